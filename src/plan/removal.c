/* The fewest removals that free the targets. Branch and bound finds the best plan of straight pulls of single units;
 * the full search, cut down to the moves that the targets wait for, may then beat it with a thread or a subassembly. */
#include "base/sort.h"
#include "plan/precedence.h"
#include "plan/search.h"

enum {
    MOST_REMOVALS = 200, /* This bounds the recursion. */
    MOST_BRANCHES = 200000
};

/* A way out for a unit, and the units that must go first. */
typedef struct option {
    vd_way way;
    vd_indices first;
} option;

typedef struct candidate {
    VD_ARRAY(option) options; /* The least hindered first. */
    bool is_listed, is_needed;
    const option *chosen;
    uint32_t mark;
} candidate;

typedef struct removal {
    const vd_search *search;
    vd_probe *probe;
    candidate *units;
    vd_indices needed;
    size_t best; /* The count of the probe's moves, or more than are allowed. */
    uint32_t branches, mark;
} removal;

static bool fewer_before(const void *a, const void *b, void *user) {
    (void)user;
    return ((const option *)a)->first.count < ((const option *)b)->first.count;
}

static void list_options(removal *r, uint32_t unit) {
    const vd_planner *planner = r->probe->planner;
    const vd_plan_part *part = vd_part_at(planner, unit);
    const vd_ways *ways = &r->search->parts[unit].ways;
    candidate *c = &r->units[unit];
    c->is_listed = true;
    for (uint32_t i = 0; i < ways->main_count && !part->is_base; i++) {
        option out = {.way = ways->list.items[i]};
        if (!vd_rules_allow_shift(planner, vd_unit_set(planner, unit), vd_way_direction(&planner->axes, out.way)))
            continue;
        vd_list_pull_blockers(r->probe, vd_unit_set(planner, unit), out.way, &out.first);
        for (size_t k = 0; k < part->awaits.count; k++)
            if (vd_part_at(planner, part->awaits.items[k])->group == part->group)
                vd_probe_push(r->probe, &out.first, part->awaits.items[k]);
        if (!vd_probe_push(r->probe, &c->options, out)) vd_array_free(planner->context, &out.first);
    }
    vd_probe_need(r->probe,
                  vd_sort(planner->context, c->options.items, c->options.count, sizeof(option), fewer_before, NULL));
}

/* Whether any of `units` is `awaited` or waits for it, by the choices so far. */
static bool leads_to(removal *r, const vd_indices *units, uint32_t awaited) {
    for (size_t i = 0; i < units->count; i++) {
        candidate *c = &r->units[units->items[i]];
        if (units->items[i] == awaited) return true;
        if (c->mark == r->mark) continue;
        c->mark = r->mark;
        if (c->chosen && leads_to(r, &c->chosen->first, awaited)) return true;
    }
    return false;
}

static void add_pulls(removal *r, const vd_indices *units) {
    for (size_t i = 0; i < units->count; i++) {
        candidate *c = &r->units[units->items[i]];
        if (c->mark == r->mark) continue;
        c->mark = r->mark;
        add_pulls(r, &c->chosen->first);
        vd_probe_add_pull(r->probe, vd_unit_set(r->probe->planner, units->items[i]), c->chosen->way);
    }
}

static void choose(removal *r, size_t at) {
    if (r->needed.count >= r->best || r->branches++ > MOST_BRANCHES || !vd_probe_goes_on(r->probe)) return;
    if (at == r->needed.count) {
        vd_moves_free(r->probe->planner->context, &r->probe->moves);
        r->mark++;
        add_pulls(r, &r->needed);
        r->best = r->needed.count;
        return;
    }
    uint32_t unit = r->needed.items[at];
    candidate *c = &r->units[unit];
    if (!c->is_listed) list_options(r, unit);
    size_t count = r->needed.count;
    for (size_t i = 0; i < c->options.count && r->probe->status == VDES_OK; i++) {
        const vd_indices *first = &c->options.items[i].first;
        r->mark++;
        if (leads_to(r, first, unit)) continue;
        c->chosen = &c->options.items[i];
        for (size_t k = 0; k < first->count; k++)
            if (!r->units[first->items[k]].is_needed && vd_probe_push(r->probe, &r->needed, first->items[k]))
                r->units[first->items[k]].is_needed = true;
        choose(r, at + 1);
        while (r->needed.count > count) r->units[r->needed.items[--r->needed.count]].is_needed = false;
        c->chosen = NULL;
    }
}

static void find_fewest_pulls(vd_probe *probe, void *data, size_t index) {
    (void)index;
    const vd_planner *planner = probe->planner;
    removal r = {.search = data, .probe = probe, .units = VD_NEW(planner->context, candidate, planner->part_count)};
    vd_probe_need(probe, r.units != NULL);
    if (!r.units) return;
    for (uint32_t i = 0; i < planner->part_count; i++)
        if (vd_part_at(planner, i)->is_target && vd_group_is_open(planner, vd_part_at(planner, i)->group))
            r.units[i].is_needed = vd_probe_push(probe, &r.needed, i);
    /* A bound that is raised by degrees keeps a poor first choice from using up all the branches. */
    for (size_t bound = r.needed.count + 1; probe->moves.count == 0 && bound <= MOST_REMOVALS; bound += bound / 2 + 1) {
        r.best = bound;
        choose(&r, 0);
    }
    probe->merit = probe->moves.count == r.needed.count;
    for (uint32_t i = 0; i < planner->part_count; i++) {
        for (size_t k = 0; k < r.units[i].options.count; k++)
            vd_array_free(planner->context, &r.units[i].options.items[k].first);
        vd_array_free(planner->context, &r.units[i].options);
    }
    vd_array_free(planner->context, &r.needed);
    vd_free(planner->context, r.units);
}

static bool all_free(const vd_planner *planner) {
    for (uint32_t group = 0; group < planner->group_count; group++)
        if (vd_group_is_open(planner, group)) return false;
    return true;
}

/* Marks each move that takes a target off, and each that leaves one behind for good. */
static void mark_wanted(const vd_planner *planner, bool *wanted) {
    for (size_t at = 0; at < planner->moves.count; at++) {
        const vd_move *move = &planner->moves.items[at];
        wanted[at] = at < planner->given_count || planner->groups[move->group].target_count > 0;
        for (size_t i = 0; i < move->parts.count; i++)
            wanted[at] |= vd_part_at(planner, move->parts.items[i])->is_target;
    }
}

static vdes_status drop_needless_moves(vd_planner *planner, vdes_error *error) {
    vd_precedence precedence;
    vdes_status status = vd_precedence_find(planner, true, &precedence, error);
    bool *wanted = VD_NEW(planner->context, bool, planner->moves.count);
    if (status == VDES_OK && !wanted) status = vd_fail_memory(error);
    if (status == VDES_OK) {
        mark_wanted(planner, wanted);
        for (size_t at = planner->moves.count; at-- > 0;)
            for (size_t i = 0; wanted[at] && i < precedence.earlier[at].count; i++)
                wanted[precedence.earlier[at].items[i]] = true;
        size_t kept = 0;
        for (size_t at = 0; at < planner->moves.count; at++)
            if (wanted[at])
                planner->moves.items[kept++] = planner->moves.items[at];
            else
                vd_move_free(planner->context, &planner->moves.items[at]);
        planner->moves.count = kept;
        if (!vd_groups_replay(planner)) status = vd_fail_memory(error);
    }
    vd_free(planner->context, wanted);
    vd_precedence_free(planner->context, &precedence);
    return status;
}

static bool adopt(vd_planner *planner, vd_moves *pulls) {
    while (planner->moves.count > planner->given_count)
        vd_move_free(planner->context, &planner->moves.items[--planner->moves.count]);
    if (!vd_groups_replay(planner)) return false;
    for (size_t i = 0; i < pulls->count && (planner->options.step_limit == 0 || i < planner->options.step_limit); i++) {
        /* The last unit of a group is free without moving. */
        if (!vd_set_is_separable(planner, vd_set_of(&pulls->items[i].parts))) continue;
        if (!vd_array_push(planner->context, &planner->moves, pulls->items[i])) return false;
        pulls->items[i] = (vd_move){0};
        if (!vd_groups_apply(planner, &planner->moves.items[planner->moves.count - 1])) return false;
    }
    return true;
}

static vdes_status take_the_better(vd_search *search, vd_probe *pulls, vdes_error *error) {
    vd_planner *planner = search->planner;
    bool has_pulls = pulls->status == VDES_OK && pulls->moves.count > 0;
    if (!has_pulls || pulls->merit == 0) {
        VD_TRY(vd_search_run(search, error));
        if (all_free(planner)) VD_TRY(drop_needless_moves(planner, error));
        if (!has_pulls || (all_free(planner) && planner->moves.count - planner->given_count < pulls->moves.count))
            return VDES_OK;
    }
    return adopt(planner, &pulls->moves) ? VDES_OK : vd_fail_memory(error);
}

vdes_status vd_search_removal(vd_search *search, vdes_error *error) {
    vd_probe *pulls = VD_NEW(search->planner->context, vd_probe, 1);
    if (!pulls) return vd_fail_memory(error);
    vdes_status status = vd_probes_run(search->planner, pulls, 1, find_fewest_pulls, search, error);
    if (status == VDES_OK) status = take_the_better(search, pulls, error);
    vd_probes_free(search->planner, pulls, 1);
    return status;
}
