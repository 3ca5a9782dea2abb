/* Runs the stages. Taking parts away only frees space, so no move is ever taken back, and an attempt that failed is
 * repeated only once a part that was in its way has gone. Batches have sizes that do not depend on the threads. */
#include "plan/search.h"

enum {
    BATCH = 8,
    LARGEST_WHOLE = 64 /* More like units than this do not wait for each other. */
};

enum {
    WHOLE = 1,      /* Like units come off only if all of them can. */
    TIDY = 2,       /* No unit that has a fastener in it. */
    STEADY = 4,     /* No unit that leaves others floating, and not the largest of its group. */
    BY_KIND = 8,    /* Only like units are taken in one go, as the others are cheap to ask again. */
    WIDE = 16,      /* Needs the less likely ways. */
    DEAR = 32,      /* Of a group of two units, only one is tried; of twin groups, the first. */
    ON_GROUPS = 64, /* Its subjects are groups and not units. */
    BY_WAY = 128,   /* A batch is one group along several ways. */
    STRAIGHT = 256
};

typedef struct stage {
    const char *name;
    void (*attempt)(vd_probe *probe, const vd_attempt *attempt);
    uint32_t effort;
    uint32_t flags;
} stage;

static bool try_way(vd_probe *probe, vd_part_set set, vd_way way) {
    return vd_rules_allow_shift(probe->planner, set, vd_way_direction(&probe->planner->axes, way)) &&
           vd_find_pull_blocker(probe, set, way) == VD_NONE && vd_probe_add_pull(probe, set, way);
}

static void try_pull(vd_probe *probe, const vd_attempt *attempt) {
    vd_part_set set = vd_unit_set(probe->planner, attempt->unit);
    const vd_ways *ways = &attempt->search->parts[attempt->unit].ways;
    if (!vd_probe_may_move(probe, set)) return;
    /* Of equally natural ways, that of the last step saves a change of direction. */
    for (uint32_t i = 0; ways->hinted_count == 0 && i < ways->natural_count; i++)
        if (ways->list.items[i] == attempt->search->last_way && try_way(probe, set, ways->list.items[i])) return;
    size_t count = attempt->effort == 0 ? ways->main_count : ways->list.count;
    for (size_t i = 0; i < count; i++)
        if (try_way(probe, set, ways->list.items[i])) return;
}

static const stage stages[VD_STAGE_COUNT] = {
    {"pulling parts", try_pull, 0, STRAIGHT | BY_KIND | STEADY | TIDY | WHOLE},
    {"pulling parts", try_pull, 0, STRAIGHT | BY_KIND | STEADY | TIDY},
    {"unscrewing", vd_try_thread, 0, 0},
    {"pulling parts", try_pull, 0, STRAIGHT | BY_KIND | STEADY},
    {"pulling subassemblies", vd_try_cluster, 0, STRAIGHT},
    {"pulling parts", try_pull, 0, STRAIGHT | BY_KIND},
    {"pulling parts", try_pull, 1, STRAIGHT | BY_KIND | WIDE},
    {"pulling subassemblies", vd_try_cluster, 1, STRAIGHT},
    {"pulling subassemblies", vd_try_split, 0, STRAIGHT | ON_GROUPS | BY_WAY},
    {"unscrewing", vd_try_thread, 1, 0},
    {"trying paths of several legs", vd_try_legs, 0, WIDE | DEAR},
    {"trying interlocks", vd_try_legs, 0, ON_GROUPS | DEAR},
    {"sampling paths", vd_try_sampled, 0, WIDE | DEAR},
    {"trying paths of several legs", vd_try_legs, 1, WIDE | DEAR},
    {"trying interlocks", vd_try_legs, 1, ON_GROUPS | DEAR},
    {"sampling paths", vd_try_sampled, 1, WIDE | DEAR},
};

typedef VD_ARRAY(vd_attempt) attempts;

typedef struct batch {
    vd_search *search;
    uint32_t stage;
    attempts list;
    vd_probe *probes;
} batch;

static bool wake(vd_search *search, uint32_t index, uint32_t subject) {
    bool on_groups = stages[index].flags & ON_GROUPS;
    uint32_t *due = on_groups ? &search->groups[subject].due : &search->parts[subject].due;
    if (*due >> index & 1) return true;
    if (search->planner->options.flags & VDES_PLAN_STRAIGHT_ONLY && !(stages[index].flags & STRAIGHT)) return true;
    *due |= 1U << index;
    return vd_heap_push(search->planner->context, &search->queues[index],
                        on_groups ? subject : search->parts[subject].rank, subject);
}

static bool wake_everywhere(vd_search *search, uint32_t on_groups, uint32_t subject) {
    if (!vd_group_is_open(search->planner, on_groups ? subject : vd_part_at(search->planner, subject)->group))
        return true;
    if (on_groups) search->groups[subject].next_way = 0;
    for (uint32_t i = 0; i < VD_STAGE_COUNT; i++)
        if ((stages[i].flags & ON_GROUPS) == on_groups && !wake(search, i, subject)) return false;
    return true;
}

static bool wake_after(vd_search *search, const vd_move *move) {
    vd_choose_mainstay(search, move->group);
    vd_choose_mainstay(search, move->new_group);
    bool fine = wake_everywhere(search, ON_GROUPS, move->group) && wake_everywhere(search, ON_GROUPS, move->new_group);
    for (size_t i = 0; fine && i < move->parts.count; i++) {
        uint32_t index = move->parts.items[i];
        vd_search_part *part = &search->parts[index];
        for (size_t w = 0; fine && w < part->watches.count; w++)
            fine = wake(search, part->watches.items[w].stage, part->watches.items[w].unit);
        part->watches.count = 0;
        if (vd_part_at(search->planner, index)->unit != index) continue;
        if (move->stays) part->ways.list.count = 0;
        fine = fine && vd_ways_list(search, index, false) && wake_everywhere(search, 0, index);
    }
    return fine;
}

static bool watch(vd_search *search, uint32_t part, uint32_t unit, uint32_t index) {
    return vd_array_push(search->planner->context, &search->parts[part].watches, (vd_watch){unit, index});
}

static bool watch_neighbours(vd_search *search, uint32_t unit, uint32_t index) {
    const vd_planner *planner = search->planner;
    vd_part_set set = vd_unit_set(planner, unit);
    for (const uint32_t *part = set.parts; part < set.parts + set.count; part++)
        for (size_t i = 0; i < vd_part_at(planner, *part)->joints.count; i++) {
            uint32_t other = vd_joint_other(vd_joint_at(planner, *part, i), *part);
            if (vd_part_at(planner, other)->group == vd_part_at(planner, unit)->group &&
                !watch(search, other, unit, index))
                return false;
        }
    return true;
}

static bool is_due_later(const batch *b, uint32_t unit) {
    const vd_planner *planner = b->search->planner;
    uint32_t flags = stages[b->stage].flags;
    if (vd_part_at(planner, unit)->is_target) return false;
    return (flags & TIDY && vd_is_fastened(planner, unit)) ||
           (flags & STEADY && !vd_leaves_steady(b->search, vd_unit_set(planner, unit)));
}

static bool may_move(const vd_planner *planner, uint32_t unit) {
    return vd_group_is_open(planner, vd_part_at(planner, unit)->group) && !vd_part_at(planner, unit)->is_base;
}

/* Two units have only their relative motion, so the larger need not move where no rule holds the smaller. */
static bool is_mirrored(const vd_search *search, uint32_t unit) {
    const vd_planner *planner = search->planner;
    uint32_t other = vd_sole_partner(planner, unit);
    return other != VD_NONE && search->parts[other].rank < search->parts[unit].rank &&
           vd_unit_is_unruled(planner, other);
}

/* In a dear stage, sets a subject aside until the first twin of its group changes. */
static bool wait_for_twin(const batch *b, uint32_t group, uint32_t subject, bool *waits) {
    uint32_t twin = VD_NONE;
    if (stages[b->stage].flags & DEAR && !vd_find_first_twin(b->search, group, &twin)) return false;
    *waits = twin != VD_NONE;
    for (size_t i = 0; *waits && i < b->search->planner->groups[twin].members.count; i++)
        if (!watch(b->search, b->search->planner->groups[twin].members.items[i], subject, b->stage)) return false;
    return true;
}

static bool add_attempt(batch *b, uint32_t unit) {
    const vd_planner *planner = b->search->planner;
    const stage *now = &stages[b->stage];
    vd_attempt attempt = {b->search, unit, vd_part_at(planner, unit)->group, now->effort, VD_NONE};
    return vd_ways_list(b->search, unit, now->flags & WIDE) && vd_array_push(planner->context, &b->list, attempt);
}

static bool waits_for_its_kind(const batch *b, uint32_t unit) {
    return stages[b->stage].flags & WHOLE && b->search->parts[unit].kind_size <= LARGEST_WHOLE;
}

/* Adds the unit, with the others of its kind where it waits for them; or none, where one's turn has not come. */
static bool gather_unit(batch *b, uint32_t unit) {
    vd_search *search = b->search;
    const vd_search_part *part = &search->parts[unit];
    vd_part_set units = waits_for_its_kind(b, unit) ? (vd_part_set){search->ranked + part->kind, part->kind_size}
                                                    : (vd_part_set){&unit, 1};
    for (const uint32_t *each = units.parts; each < units.parts + units.count; each++)
        if (may_move(search->planner, *each) && is_due_later(b, *each))
            return watch_neighbours(search, *each, b->stage);
    for (const uint32_t *each = units.parts; each < units.parts + units.count; each++)
        if (may_move(search->planner, *each) && !add_attempt(b, *each)) return false;
    return true;
}

static uint32_t kind_of(const batch *b, size_t index) {
    return b->search->parts[b->list.items[index].unit].kind;
}

static bool gather_units(batch *b) {
    vd_search *search = b->search;
    uint32_t flags = stages[b->stage].flags;
    vd_heap *queue = &search->queues[b->stage];
    for (uint32_t last_kind = VD_NONE; queue->count > 0;) {
        vd_search_part *next = &search->parts[queue->items[0].index];
        bool is_gathered = next->kind == last_kind && waits_for_its_kind(b, queue->items[0].index);
        if (b->list.count >= BATCH && !is_gathered && !(flags & BY_KIND && next->kind == kind_of(b, 0))) break;
        uint32_t unit = vd_heap_pop(queue);
        next->due &= ~(1U << b->stage);
        if (is_gathered || !may_move(search->planner, unit) || (flags & DEAR && is_mirrored(search, unit))) continue;
        last_kind = next->kind;
        bool waits;
        if (!wait_for_twin(b, vd_part_at(search->planner, unit)->group, unit, &waits)) return false;
        if (!waits && !gather_unit(b, unit)) return false;
    }
    return true;
}

static bool gather_ways(batch *b, uint32_t group) {
    vd_search *search = b->search;
    vd_search_group *state = &search->groups[group];
    if (state->next_way == 0 && !vd_ways_list_for_group(search, group)) return false;
    /* Where no rule tells them apart, a way and its opposite give the same splits. */
    uint32_t stride = search->planner->options.rule_count > 0 ? 1 : 2;
    for (; state->next_way < state->ways.count && b->list.count < BATCH; state->next_way += stride)
        if (!vd_array_push(search->planner->context, &b->list,
                           (vd_attempt){search, VD_NONE, group, 0, state->ways.items[state->next_way]}))
            return false;
    return state->next_way >= state->ways.count || wake(search, b->stage, group);
}

static bool gather_groups(batch *b) {
    vd_search *search = b->search;
    vd_heap *queue = &search->queues[b->stage];
    while (queue->count > 0 && b->list.count < BATCH) {
        uint32_t group = vd_heap_pop(queue);
        search->groups[group].due &= ~(1U << b->stage);
        if (!vd_group_is_open(search->planner, group)) continue;
        if (stages[b->stage].flags & BY_WAY) return gather_ways(b, group);
        /* An interlock takes three. */
        if (vd_sole_partner(search->planner, search->planner->groups[group].members.items[0]) != VD_NONE) continue;
        bool waits;
        if (!wait_for_twin(b, group, group, &waits)) return false;
        if (!waits && !vd_array_push(search->planner->context, &b->list,
                                     (vd_attempt){search, VD_NONE, group, stages[b->stage].effort, VD_NONE}))
            return false;
    }
    return true;
}

static void run_attempt(vd_probe *probe, void *data, size_t index) {
    const batch *b = data;
    if (vd_probe_goes_on(probe)) stages[b->stage].attempt(probe, &b->list.items[index]);
}

/* What a probe found still holds after others of its batch have been taken, as long as its parts are there. */
static bool commit(vd_search *search, vd_probe *probe) {
    vd_planner *planner = search->planner;
    for (size_t i = 0; i < probe->moves.count && !vd_planner_has_enough_steps(planner); i++) {
        if (!vd_array_push(planner->context, &planner->moves, probe->moves.items[i])) return false;
        probe->moves.items[i] = (vd_move){0};
        vd_move *move = &planner->moves.items[planner->moves.count - 1];
        if (move->way != VD_NONE) search->last_way = move->way;
        if (!vd_groups_apply(planner, move) || !wake_after(search, move)) return false;
    }
    return true;
}

static bool has_found(const vd_probe *probe) {
    return probe->status == VDES_OK && probe->moves.count > 0;
}

static bool settle_unit(batch *b, size_t index, uint32_t kind) {
    vd_search *search = b->search;
    vd_probe *probe = &b->probes[index];
    uint32_t unit = b->list.items[index].unit;
    vd_part_set set = vd_set_of(&probe->moves.items[0].parts);
    uint32_t group = vd_part_at(search->planner, set.parts[0])->group;
    bool holds = (!(stages[b->stage].flags & BY_KIND) || search->parts[unit].kind == kind) &&
                 group == b->list.items[index].group && vd_group_is_open(search->planner, group) &&
                 vd_set_is_separable(search->planner, set) && !is_due_later(b, unit);
    bool fine = holds ? commit(search, probe) : wake(search, b->stage, unit);
    vd_moves_free(search->planner->context, &probe->moves);
    return fine;
}

/* A unit that found nothing watches its blockers, and holds back those that wait for it. */
static bool note_failures(batch *b) {
    for (size_t i = 0; i < b->list.count; i++) {
        const vd_probe *probe = &b->probes[i];
        for (size_t k = 0; !has_found(probe) && k < probe->blockers.count; k++)
            if (!watch(b->search, probe->blockers.items[k], b->list.items[i].unit, b->stage)) return false;
    }
    for (size_t first = 0, end = 0; first < b->list.count; first = end) {
        bool all_found = true;
        for (; end < b->list.count && kind_of(b, end) == kind_of(b, first); end++)
            all_found &= has_found(&b->probes[end]);
        for (size_t i = first; i < end && !all_found && waits_for_its_kind(b, b->list.items[i].unit); i++)
            vd_moves_free(b->search->planner->context, &b->probes[i].moves);
    }
    return true;
}

static bool settle_units(batch *b) {
    const vd_search *search = b->search;
    if (!note_failures(b)) return false;
    uint32_t kind = VD_NONE;
    for (size_t i = 0; i < b->list.count && kind == VD_NONE; i++)
        if (has_found(&b->probes[i])) kind = kind_of(b, i);
    /* Those that go the same way follow each other; a few passes keep that linear. */
    for (int pass = 0; pass <= BATCH; pass++) {
        bool may_turn = pass > 0;
        for (size_t i = 0; i < b->list.count; i++) {
            if (!has_found(&b->probes[i])) continue;
            if (!may_turn && pass < BATCH && b->probes[i].moves.items[0].way != search->last_way) continue;
            may_turn = false;
            if (!settle_unit(b, i, kind)) return false;
        }
    }
    return true;
}

static bool settle_groups(batch *b) {
    vd_probe *best = NULL;
    for (vd_probe *probe = b->probes; probe < b->probes + b->list.count; probe++) {
        if (!has_found(probe)) continue;
        if (!(stages[b->stage].flags & BY_WAY) && !commit(b->search, probe)) return false;
        if (stages[b->stage].flags & BY_WAY && (!best || probe->merit > best->merit)) best = probe;
    }
    return !best || commit(b->search, best);
}

static vdes_status run_batch(batch *b, vdes_error *error) {
    vd_planner *planner = b->search->planner;
    bool on_groups = stages[b->stage].flags & ON_GROUPS;
    if (!(on_groups ? gather_groups(b) : gather_units(b))) return vd_fail_memory(error);
    b->probes = VD_NEW(planner->context, vd_probe, b->list.count);
    if (!b->probes) return vd_fail_memory(error);
    VD_TRY(vd_probes_run(planner, b->probes, b->list.count, run_attempt, b, error));
    return (on_groups ? settle_groups(b) : settle_units(b)) ? VDES_OK : vd_fail_memory(error);
}

vdes_status vd_search_run(vd_search *search, vdes_error *error) {
    vd_planner *planner = search->planner;
    vdes_status status = VDES_OK;
    while (status == VDES_OK && !atomic_load(&planner->timed_out) && !vd_planner_has_enough_steps(planner)) {
        batch b = {.search = search};
        while (b.stage < VD_STAGE_COUNT && search->queues[b.stage].count == 0) b.stage++;
        if (b.stage == VD_STAGE_COUNT) break;
        double done = (double)planner->group_count / planner->part_count;
        status = vd_monitor_report(&planner->monitor, stages[b.stage].name, done) ? run_batch(&b, error)
                                                                                  : vd_fail_cancelled(error);
        vd_probes_free(planner, b.probes, b.list.count);
        vd_array_free(planner->context, &b.list);
    }
    return status;
}

vdes_status vd_search_init(vd_search *search, vd_planner *planner, vdes_error *error) {
    *search = (vd_search){.planner = planner,
                          .parts = VD_NEW(planner->context, vd_search_part, planner->part_count),
                          .groups = VD_NEW(planner->context, vd_search_group, planner->part_count + 1),
                          .ranked = VD_NEW(planner->context, uint32_t, planner->part_count),
                          .last_way = VD_NONE};
    bool fine = search->parts && search->groups && search->ranked && vd_rank_units(search) && vd_ways_begin(search);
    for (uint32_t i = 0; fine && i < planner->part_count; i++)
        if (vd_part_at(planner, i)->unit == i) fine = vd_ways_list(search, i, false) && wake_everywhere(search, 0, i);
    for (uint32_t i = 0; fine && i <= planner->part_count; i++) search->groups[i].mainstay = VD_NONE;
    for (uint32_t i = 0; fine && i < planner->group_count; i++) {
        vd_choose_mainstay(search, i);
        fine = wake_everywhere(search, ON_GROUPS, i);
    }
    return fine ? VDES_OK : vd_fail_memory(error);
}

void vd_search_destroy(vd_search *search) {
    vdes_context *context = search->planner->context;
    for (uint32_t i = 0; search->parts && search->groups && i < search->planner->part_count; i++) {
        vd_array_free(context, &search->parts[i].ways.list);
        vd_array_free(context, &search->parts[i].watches);
        vd_array_free(context, &search->groups[i].ways);
    }
    for (int i = 0; i < VD_STAGE_COUNT; i++) vd_array_free(context, &search->queues[i]);
    vd_free(context, search->parts);
    vd_free(context, search->groups);
    vd_free(context, search->ranked);
    vd_map_free(context, &search->first_twins);
}
