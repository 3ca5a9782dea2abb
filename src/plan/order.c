/* Which of the valid orders is the sensible one. */
#include "base/sort.h"
#include "plan/search.h"

enum {
    LARGEST_FLOATER = 32 /* A piece of more parts than this is taken to stand by itself. */
};

/* Parts whose volumes and areas agree to this share are alike. */
#define ALIKE 2e-3

typedef struct ranked {
    uint32_t unit;
    uint32_t urgency; /* Targets, hinted units, fasteners, the rest. */
    uint32_t hint_rank;
    uint32_t kind;
    double volume, area;
} ranked;

static bool smaller_before(const void *first, const void *second, void *user) {
    (void)user;
    const ranked *a = first;
    const ranked *b = second;
    return a->volume < b->volume;
}

static bool sooner_before(const void *first, const void *second, void *user) {
    (void)user;
    const ranked *a = first;
    const ranked *b = second;
    if (a->urgency != b->urgency) return a->urgency < b->urgency;
    if (a->hint_rank != b->hint_rank) return a->hint_rank < b->hint_rank;
    return a->kind != b->kind ? a->kind < b->kind : a->unit < b->unit;
}

static ranked measure_unit(const vd_planner *planner, uint32_t index) {
    const vd_plan_part *unit = vd_part_at(planner, index);
    ranked result = {.unit = index,
                     .urgency = unit->is_target     ? 0
                                : unit->hint_rank   ? 1
                                : unit->is_fastener ? 2
                                                    : 3,
                     .hint_rank = unit->hint_rank};
    for (size_t i = 0; i < unit->unit_parts.count; i++) {
        const vdes_mesh_info *info = &vd_part_at(planner, unit->unit_parts.items[i])->mesh->info;
        result.volume += fabs(info->volume);
        result.area += info->area;
    }
    return result;
}

bool vd_rank_units(vd_search *search) {
    const vd_planner *planner = search->planner;
    ranked *units = VD_NEW(planner->context, ranked, planner->part_count);
    if (!units) return false;
    uint32_t count = 0;
    for (uint32_t i = 0; i < planner->part_count; i++)
        if (vd_part_at(planner, i)->unit == i) units[count++] = measure_unit(planner, i);
    bool fine = vd_sort(planner->context, units, count, sizeof *units, smaller_before, NULL);
    for (uint32_t i = 1; i < count; i++) {
        const ranked *first = &units[units[i - 1].kind];
        bool alike =
            units[i].volume <= (1 + ALIKE) * first->volume && fabs(units[i].area - first->area) <= ALIKE * first->area;
        units[i].kind = alike ? first->kind : i;
    }
    fine = fine && vd_sort(planner->context, units, count, sizeof *units, sooner_before, NULL);
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        while (end < count && units[end].kind == units[first].kind && units[end].urgency == units[first].urgency) end++;
        for (uint32_t i = first; i < end; i++) {
            vd_search_part *part = &search->parts[search->ranked[i] = units[i].unit];
            part->rank = i;
            part->kind = first;
            part->kind_size = end - first;
        }
    }
    vd_free(planner->context, units);
    return fine;
}

void vd_choose_mainstay(vd_search *search, uint32_t group) {
    const vd_planner *planner = search->planner;
    const vd_indices *members = &planner->groups[group].members;
    uint32_t *mainstay = &search->groups[group].mainstay;
    if (members->count == 0 || (*mainstay != VD_NONE && vd_part_at(planner, *mainstay)->group == group)) return;
    double most = -1;
    for (size_t i = 0; i < members->count; i++) {
        uint32_t unit = members->items[i];
        if (vd_part_at(planner, unit)->unit != unit) continue;
        double weight = vd_part_at(planner, unit)->is_base ? HUGE_VAL : measure_unit(planner, unit).volume;
        if (weight < most) continue;
        most = weight;
        *mainstay = unit;
    }
}

static bool is_listed(const uint32_t *list, uint32_t count, uint32_t part) {
    for (uint32_t i = 0; i < count; i++)
        if (list[i] == part) return true;
    return false;
}

static bool remains(const vd_planner *planner, uint32_t part, vd_part_set gone) {
    return vd_part_at(planner, part)->group == vd_part_at(planner, gone.parts[0])->group &&
           !vd_set_contains(gone, part);
}

/* Lists the piece that holds `start` once a set has gone. False where it is too large to float. */
static bool find_piece(const vd_planner *planner, uint32_t start, vd_part_set gone, uint32_t *piece, uint32_t *count) {
    piece[0] = start;
    *count = 1;
    for (uint32_t at = 0; at < *count; at++) {
        const vd_plan_part *part = vd_part_at(planner, piece[at]);
        if (part->joints.count > 4 * (size_t)LARGEST_FLOATER || vd_part_at(planner, part->unit)->is_base) return false;
        for (size_t i = 0; i < part->joints.count; i++) {
            uint32_t other = vd_joint_other(vd_joint_at(planner, piece[at], i), piece[at]);
            if (!remains(planner, other, gone) || is_listed(piece, *count, other)) continue;
            if (*count == LARGEST_FLOATER) return false;
            piece[(*count)++] = other;
        }
    }
    return true;
}

bool vd_is_fastened(const vd_planner *planner, uint32_t unit) {
    if (vd_part_at(planner, unit)->is_fastener) return false;
    vd_part_set set = vd_unit_set(planner, unit);
    for (const uint32_t *part = set.parts; part < set.parts + set.count; part++)
        for (size_t i = 0; i < vd_part_at(planner, *part)->joints.count; i++) {
            const vd_joint *joint = vd_joint_at(planner, *part, i);
            uint32_t other = vd_joint_other(joint, *part);
            if (joint->is_fit && vd_part_at(planner, other)->is_fastener && remains(planner, other, set)) return true;
        }
    return false;
}

bool vd_leaves_steady(const vd_search *search, vd_part_set set) {
    const vd_planner *planner = search->planner;
    if (vd_set_contains(set, search->groups[vd_part_at(planner, set.parts[0])->group].mainstay)) return false;
    uint32_t piece[LARGEST_FLOATER];
    uint32_t piece_size = 0;
    bool has_firm_neighbour = false;
    for (const uint32_t *part = set.parts; part < set.parts + set.count; part++)
        for (size_t i = 0; i < vd_part_at(planner, *part)->joints.count; i++) {
            uint32_t other = vd_joint_other(vd_joint_at(planner, *part, i), *part);
            if (!remains(planner, other, set)) continue;
            /* All neighbours must be firm, or all in one small piece. */
            if (piece_size > 0 && !is_listed(piece, piece_size, other)) return false;
            if (piece_size > 0) continue;
            bool is_small = find_piece(planner, other, set, piece, &piece_size);
            if (is_small && has_firm_neighbour) return false;
            has_firm_neighbour |= !is_small;
            if (!is_small) piece_size = 0;
        }
    return true;
}

bool vd_order_moves(vd_planner *planner) {
    vd_moves *moves = &planner->moves;
    uint32_t *first = VD_NEW(planner->context, uint32_t, planner->group_count);
    uint32_t *next = VD_NEW(planner->context, uint32_t, moves->count);
    uint32_t *stack = VD_NEW(planner->context, uint32_t, planner->group_count);
    vd_move *old = vd_duplicate(planner->context, moves->items, moves->count, sizeof *old);
    bool fine = first && next && stack && old;
    for (uint32_t group = 0; fine && group < planner->group_count; group++) first[group] = VD_NONE;
    for (size_t i = moves->count; fine && i-- > planner->given_count;) {
        next[i] = first[old[i].group];
        first[old[i].group] = (uint32_t)i;
    }
    size_t placed = planner->given_count;
    for (uint32_t root = 0; fine && root < planner->group_count; root++) {
        stack[0] = root;
        for (uint32_t depth = 1; depth > 0;) {
            uint32_t at = first[stack[depth - 1]];
            if (at == VD_NONE) {
                depth--;
                continue;
            }
            first[old[at].group] = next[at];
            moves->items[placed++] = old[at];
            if (!old[at].stays) stack[depth++] = old[at].new_group;
        }
    }
    vd_free(planner->context, first);
    vd_free(planner->context, next);
    vd_free(planner->context, stack);
    vd_free(planner->context, old);
    return fine && vd_groups_replay(planner);
}
