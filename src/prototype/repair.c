/* Guided repair: for each clash and each of its parts, the cheapest change of a dimension that is proved to clear it.
 */
#include "prototype/repair.h"

#include <string.h>
#include <vdes/repair.h>

#include "mesh/mesh.h"

#define DEFAULT_TIME_LIMIT 20

/* Costs within this factor are equal, as that is how well they are known. */
#define TIE 1.06

/* Of equal changes, one of a parameter wins, as the designer has meant that to be changed. */
#define OVERRIDE_COST 1.1

/* A change to a third part must be clearly smaller. */
#define FOREIGN_COST 1.5

/* A part without a repair is not searched much beyond the cost of the other part's. */
#define HOPELESS 4

enum {
    PATIENCE = 150000, /* The work after which a clash that has a repair is not searched for a smaller one. */
    MOST_ROWS = 4      /* Of a clash's faces, that are traced to dimensions. */
};

struct vdes_repairs {
    vdes_context *context;
    vdes_repairs_info info;
    VD_ARRAY(vdes_repair) list;
    vd_arena text;
};

/* A setting that has been built and checked as a whole. Later clashes that it clears need no search of their own. */
typedef struct proof {
    const char *name;
    double value;
    bool *clears; /* For each clash of the check. */
    bool is_best;
} proof;

/* The best so far for one part of a clash. */
typedef struct remedy {
    const vd_cause *cause;
    const vd_knob *knob;
    uint32_t proof;
    double gain;
    double cost; /* The change of the dimension as a length; infinite while there is none. */
} remedy;

typedef struct repairer {
    vd_trials trials;
    const vdes_check *check;
    uint32_t clash_count;
    uint32_t (*clash_leaves)[2];
    vd_map clashes; /* By their leaves, in either order. */
    VD_ARRAY(proof) proofs;
    double deadline;
    vdes_repairs *result;

    /* Of the present clash. */
    uint32_t pair;
    uint64_t work_before;
    vd_cause_search search;
    remedy remedies[2];
} repairer;

static bool list_clashes(repairer *r) {
    vdes_context *context = r->result->context;
    while (vd_check_pair_at(r->check, r->clash_count).kind == VDES_CLASH) r->clash_count++;
    r->clash_leaves = vd_arena_allocate(&r->result->text, r->clash_count + 1U, sizeof *r->clash_leaves);
    for (uint32_t i = 0; r->clash_leaves && i < r->clash_count; i++) {
        vdes_check_pair pair = vd_check_pair_at(r->check, i);
        uint32_t a = r->clash_leaves[i][0] = vd_trials_find_leaf(&r->trials, pair.name_a);
        uint32_t b = r->clash_leaves[i][1] = vd_trials_find_leaf(&r->trials, pair.name_b);
        if (!vd_map_put(context, &r->clashes, vd_pair_key(a, b), i) ||
            !vd_map_put(context, &r->clashes, vd_pair_key(b, a), i))
            return false;
    }
    return r->clash_leaves != NULL;
}

static bool is_of_leaves(const repairer *r, uint32_t clash) {
    return r->clash_leaves[clash][0] != VDES_NO_INDEX && r->clash_leaves[clash][1] != VDES_NO_INDEX;
}

/* Builds the trial's edits, and marks the clashes that are gone. Fails where there is a new or a deeper one. */
static vdes_status survey(repairer *r, bool *clears) {
    vd_trials *trials = &r->trials;
    vdes_check *after;
    VD_TRY(vd_trials_rebuild(trials));
    VD_TRY(vd_trials_check_changed(trials, &after));
    for (uint32_t i = 0; i < r->clash_count; i++)
        clears[i] = is_of_leaves(r, i) && (vd_trials_changed(trials, r->clash_leaves[i][0]) ||
                                           vd_trials_changed(trials, r->clash_leaves[i][1]));
    bool is_worse = false;
    for (uint32_t i = 0; !is_worse && vd_check_pair_at(after, i).kind == VDES_CLASH; i++) {
        vdes_check_pair pair = vd_check_pair_at(after, i);
        uint32_t known = vd_map_get(&r->clashes, vd_pair_key(vd_trials_find_leaf(trials, pair.name_a),
                                                             vd_trials_find_leaf(trials, pair.name_b)));
        /* Depths are known to a tenth. */
        is_worse = known == VDES_NO_INDEX || pair.depth > 1.2 * vd_check_pair_at(r->check, known).depth;
        if (!is_worse) clears[known] = false;
    }
    vdes_check_destroy(after);
    return is_worse ? vd_fail(&trials->error, VDES_ERROR_MODEL, "the change makes another clash") : VDES_OK;
}

/* Adds a proof where the setting clears the present clash and harms nothing. */
static vdes_status prove(repairer *r, const vd_knob *knob, double value, uint32_t *index) {
    vd_trials *trials = &r->trials;
    proof made = {knob->name, value, VD_ARENA_NEW(&r->result->text, bool, r->clash_count), false};
    if (!made.clears) return vd_fail_memory(&trials->error);
    VD_TRY(vdes_prototype_begin(trials->prototype, &trials->error));
    vdes_status status =
        vd_model_assign(trials->prototype->model, knob->name, vd_knob_setting(knob, value).text, &trials->error);
    if (status == VDES_OK) status = survey(r, made.clears);
    vdes_prototype_rollback(trials->prototype);
    if (status != VDES_OK || !made.clears[r->pair]) return vd_is_fatal(status) ? status : VDES_OK;
    *index = (uint32_t)r->proofs.count;
    return vd_array_push(r->result->context, &r->proofs, made) ? VDES_OK : vd_fail_memory(&trials->error);
}

static uint32_t find_proof(const repairer *r, const vd_knob *knob) {
    for (uint32_t i = 0; i < r->proofs.count; i++)
        if (r->proofs.items[i].clears[r->pair] && strcmp(r->proofs.items[i].name, knob->name) == 0) return i;
    return VDES_NO_INDEX;
}

/* What one unit of the knob costs. An angle counts by how far it moves the face. */
static double price(const remedy *option) {
    return fabs(option->gain) * (option->cause->is_length ? 1 : fabs(option->cause->rate)) *
           (option->knob->is_parameter ? 1 : OVERRIDE_COST) * (option->cause->is_foreign ? FOREIGN_COST : 1);
}

/* Causes come in the order of preference, so a later one must be clearly cheaper. */
static void offer(repairer *r, int side, remedy option) {
    if (option.proof == VDES_NO_INDEX) return;
    option.cost = fabs(r->proofs.items[option.proof].value - option.knob->value) * price(&option);
    if (option.cost * TIE < r->remedies[side].cost) r->remedies[side] = option;
}

static double pair_size(const repairer *r) {
    double size = 0;
    for (int side = 0; side < 2; side++)
        size += vd_box_diagonal(vd_mesh_box(vd_part_mesh(r->trials.base->leaves.items[r->search.leaves[side]].part)));
    return size;
}

static vdes_status turn_knob(repairer *r, int side, remedy option) {
    const vd_cause *cause = option.cause;
    for (int way = -1; way <= (cause->rate != 0 ? -1 : 1); way += 2) {
        double dearest = vd_min(r->remedies[side].cost / TIE, pair_size(r));
        if (cause->rate == 0) dearest = vd_min(dearest, HOPELESS * r->remedies[!side].cost);
        vd_turning turning = {.trials = &r->trials,
                              .leaves = r->search.leaves,
                              .knob = option.knob,
                              .guess = way * cause->depth / (option.gain * (cause->rate != 0 ? cause->rate : 1)),
                              .furthest = dearest / price(&option),
                              .depth = cause->depth,
                              .deadline = r->deadline};
        double value;
        VD_TRY(vd_find_clearing_value(&turning, &value));
        option.proof = VDES_NO_INDEX;
        if (!isnan(value)) VD_TRY(prove(r, option.knob, value, &option.proof));
        offer(r, side, option);
    }
    return VDES_OK;
}

typedef enum stage {
    REUSE,  /* Settings that are proved already. */
    DIRECT, /* Dimensions that move the faces. */
    WIDER
} stage;

/* A dimension is overridden where it is written only if no parameter behind it will do. */
static vdes_status try_cause(repairer *r, int side, const vd_cause *cause, stage now) {
    for (uint32_t i = 0; i < cause->knob_count && r->remedies[side].cause != cause; i++) {
        remedy option = {cause, &cause->knobs[i], find_proof(r, &cause->knobs[i]), 0, HUGE_VAL};
        if ((option.proof != VDES_NO_INDEX) != (now == REUSE)) continue;
        if (now != REUSE && vd_seconds() > r->deadline) return VDES_OK;
        VD_TRY(vd_knob_gain(&r->trials, cause, option.knob, &option.gain));
        if (option.gain != 0 && now == REUSE) offer(r, side, option);
        if (option.gain != 0 && now != REUSE) VD_TRY(turn_knob(r, side, option));
    }
    return VDES_OK;
}

/* The parts take turns, and the likeliest cause of each is always tried. */
static vdes_status run_stage(repairer *r, stage now) {
    const vd_cause_array *causes = r->search.causes;
    for (size_t i = 0; i < causes[0].count || i < causes[1].count; i++) {
        bool has_repair = r->remedies[0].cause || r->remedies[1].cause;
        if (now != REUSE && i > 0 && has_repair && r->trials.work - r->work_before > PATIENCE) break;
        for (int side = 0; side < 2; side++)
            if (i < causes[side].count && (now == REUSE || (causes[side].items[i].rate == 0) == (now == WIDER)))
                VD_TRY(try_cause(r, side, &causes[side].items[i], now));
    }
    return VDES_OK;
}

static bool has_best_proof(const repairer *r, int side) {
    return r->remedies[side].cause && r->proofs.items[r->remedies[side].proof].is_best;
}

/* The pair is judged again here, since the check may be of a worst case. */
static vdes_status find_causes(repairer *r) {
    vdes_check *own;
    VD_TRY(vd_trials_check_pair(&r->trials, r->search.leaves, &own));
    vdes_check_faces rows[MOST_ROWS];
    uint32_t count = 0;
    for (; count < (vd_seconds() > r->deadline ? 1U : MOST_ROWS); count++) {
        rows[count].struct_size = sizeof *rows;
        if (vdes_check_get_faces(own, 0, count, &rows[count], NULL) != VDES_OK || rows[count].kind != VDES_CLASH) break;
    }
    vdes_check_destroy(own);
    for (uint32_t i = 0; i < count; i++) VD_TRY(vd_find_face_causes(&r->search, &rows[i], &r->trials.error));
    return count && vd_seconds() <= r->deadline ? vd_find_wider_causes(&r->search, rows, &r->trials.error) : VDES_OK;
}

static bool is_mated_onto(const vd_assembly *assembly, uint32_t a, uint32_t b) {
    for (size_t i = 0; i < assembly->mates.count; i++)
        if (assembly->mates.items[i].leaves[0] == a && assembly->mates.items[i].leaves[1] == b) return true;
    return false;
}

/* Of equal changes, one of a size comes first; then that of the part which is mated onto the other, or is smaller.
 */
static int better_side(const repairer *r) {
    const remedy *both = r->remedies;
    if (has_best_proof(r, 0) != has_best_proof(r, 1)) return has_best_proof(r, 1);
    if (both[0].cost * TIE < both[1].cost || both[1].cost * TIE < both[0].cost) return both[1].cost < both[0].cost;
    if (both[0].cause && both[1].cause && both[0].cause->is_size != both[1].cause->is_size)
        return both[1].cause->is_size;
    const vd_assembly *base = r->trials.base;
    const uint32_t *leaves = r->search.leaves;
    if (is_mated_onto(base, leaves[0], leaves[1])) return 0;
    return is_mated_onto(base, leaves[1], leaves[0]) || vd_part_mesh(base->leaves.items[leaves[1]].part)->info.area <=
                                                            vd_part_mesh(base->leaves.items[leaves[0]].part)->info.area;
}

/* The first dimension that moves a face of one side, or with VDES_NO_INDEX any of its faces. */
static const vd_cause *cause_behind(const repairer *r, int side, uint32_t face) {
    const vd_cause_array *causes = &r->search.causes[side];
    for (size_t i = 0; i < causes->count; i++)
        if (causes->items[i].rate != 0 && (face == VDES_NO_INDEX || causes->items[i].face == face))
            return &causes->items[i];
    return NULL;
}

/* The other part's counterpart of a dimension: its own repair where that is as large, or what moves the face opposite.
 */
static const vd_cause *matching_cause(const repairer *r, int side, const vd_cause *cause) {
    double ratio = r->remedies[!side].cost / r->remedies[side].cost;
    const vd_cause *other = r->remedies[!side].cause;
    if (other && ratio < TIE * OVERRIDE_COST && ratio > 1 / (TIE * OVERRIDE_COST) &&
        strcmp(other->dimension, cause->dimension) != 0)
        return other;
    const vd_leaf *leaves = r->trials.base->leaves.items;
    bool are_alike = vd_part_mesh(leaves[r->search.leaves[side]].part)->faces[cause->face].surface ==
                     vd_part_mesh(leaves[r->search.leaves[!side]].part)->faces[cause->other_face].surface;
    return are_alike ? cause_behind(r, !side, cause->other_face) : NULL;
}

static bool list_repair(repairer *r, int side, bool is_first) {
    const remedy *found = &r->remedies[side];
    const vd_cause *cause = found->cause ? found->cause : cause_behind(r, side, VDES_NO_INDEX);
    if (!cause) return true;
    const vd_cause *other = matching_cause(r, side, cause);
    vdes_repair repair = {.pair = r->pair,
                          .instance = r->search.leaves[side],
                          .other_instance = r->search.leaves[!side],
                          .face = cause->face,
                          .other_face = cause->other_face,
                          .record = cause->record,
                          .value = cause->value,
                          .new_value = cause->value,
                          .rate = cause->rate,
                          .other_value = other ? other->value : 0,
                          .key = cause->key,
                          .dimension = cause->dimension,
                          .other_dimension = other ? other->dimension : NULL,
                          .name = cause->dimension};
    if (found->cause) {
        proof *proved = &r->proofs.items[found->proof];
        vd_setting setting = vd_knob_setting(found->knob, proved->value);
        proved->is_best |= is_first;
        repair.flags = VDES_REPAIR_VERIFIED | (is_first ? VDES_REPAIR_BEST : 0);
        repair.name = found->knob->name;
        repair.text = vd_arena_text(&r->result->text, setting.text, strlen(setting.text));
        if (!repair.text) return false;
    }
    return vd_array_push(r->result->context, &r->result->list, repair);
}

static vdes_status repair_clash(repairer *r) {
    for (int side = 0; side < 2; side++) {
        r->search.leaves[side] = r->clash_leaves[r->pair][side];
        r->search.causes[side].count = 0;
        r->remedies[side] = (remedy){.cost = HUGE_VAL};
    }
    r->work_before = r->trials.work;
    VD_TRY(find_causes(r));
    VD_TRY(run_stage(r, REUSE));
    if (!has_best_proof(r, 0) && !has_best_proof(r, 1)) {
        VD_TRY(run_stage(r, DIRECT));
        VD_TRY(run_stage(r, WIDER));
        r->result->info.timed_out = vd_seconds() > r->deadline;
    }
    int first = better_side(r);
    size_t start = r->result->list.count;
    if (!list_repair(r, first, true) || !list_repair(r, !first, false)) return vd_fail_memory(&r->trials.error);
    for (size_t i = start; i < r->result->list.count; i++) {
        vdes_repair *repair = &r->result->list.items[i];
        if (repair->text)
            VD_TRY(vd_dimension_after(&r->trials, repair->name, repair->text, repair->dimension, &repair->new_value));
    }
    return VDES_OK;
}

static vdes_status try_together(repairer *r) {
    vd_trials *trials = &r->trials;
    vdes_repairs *result = r->result;
    bool *clears = VD_ARENA_NEW(&result->text, bool, r->clash_count + 1U);
    if (!clears) return vd_fail_memory(&trials->error);
    VD_TRY(vdes_prototype_begin(trials->prototype, &trials->error));
    vdes_status status = VDES_OK;
    for (size_t i = 0; status == VDES_OK && i < result->list.count; i++) {
        const vdes_repair *repair = &result->list.items[i];
        if (repair->flags & VDES_REPAIR_BEST)
            status = vd_model_assign(trials->prototype->model, repair->name, repair->text, &trials->error);
    }
    if (status == VDES_OK) status = survey(r, clears);
    vdes_prototype_rollback(trials->prototype);
    result->info.clears_all = status == VDES_OK;
    for (uint32_t i = 0; i < r->clash_count; i++) result->info.clears_all &= clears[i];
    return vd_is_fatal(status) ? status : VDES_OK;
}

static vdes_status repair_each(repairer *r, const vdes_repair_options *options) {
    if (!list_clashes(r)) return vd_fail_memory(&r->trials.error);
    r->search = (vd_cause_search){r->trials.prototype->model, r->trials.base, &r->result->text, {0, 0}, {{0}, {0}}};
    uint64_t end = options->pair_count ? (uint64_t)options->first_pair + options->pair_count : r->clash_count;
    for (r->pair = options->first_pair; r->pair < end && r->pair < r->clash_count; r->pair++) {
        if (!vd_monitor_report(&r->trials.monitor, "finding repairs", (double)r->pair / r->clash_count))
            return vd_fail_cancelled(&r->trials.error);
        if (is_of_leaves(r, r->pair)) VD_TRY(repair_clash(r));
    }
    r->result->info.count = (uint32_t)r->result->list.count;
    r->result->info.clears_all = !r->clash_count;
    return r->proofs.count ? try_together(r) : VDES_OK;
}

vdes_status vdes_repairs_create(vdes_prototype *prototype, const vdes_check *check, const vdes_repair_options *options,
                                const vdes_progress *progress, vdes_repairs **repairs, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(check, error);
    VD_REQUIRE(repairs, error);
    vdes_repair_options full;
    VD_TRY(VD_OPTIONS_READ(vdes_repair_options, &full, options, error));
    if (!(full.time_limit >= 0)) return vd_fail(error, VDES_ERROR_ARGUMENT, "the time limit is negative or no number");
    vdes_context *context = prototype->context;
    repairer r = {.check = check,
                  .deadline = vd_seconds() + (full.time_limit > 0 ? full.time_limit : DEFAULT_TIME_LIMIT),
                  .result = VD_NEW(context, vdes_repairs, 1)};
    if (!r.result) return vd_fail_memory(error);
    r.result->context = r.result->text.context = context;
    vdes_status status = vd_trials_start(&r.trials, prototype, full.check_options, progress);
    r.trials.options.clearance = 0;
    if (status == VDES_OK) status = repair_each(&r, &full);
    for (int side = 0; side < 2; side++) vd_array_free(context, &r.search.causes[side]);
    vd_array_free(context, &r.proofs);
    vd_map_free(context, &r.clashes);
    if (status == VDES_OK)
        *repairs = r.result;
    else
        vdes_repairs_destroy(r.result);
    return vd_trials_finish(&r.trials, status, error);
}

void vdes_repairs_destroy(vdes_repairs *repairs) {
    if (!repairs) return;
    vd_array_free(repairs->context, &repairs->list);
    vd_arena_free(&repairs->text);
    vd_free(repairs->context, repairs);
}

vdes_status vdes_repairs_get_info(const vdes_repairs *repairs, vdes_repairs_info *info, vdes_error *error) {
    VD_REQUIRE(repairs, error);
    VD_TRY(VD_RESULT_CHECK(vdes_repairs_info, info, error));
    vd_result_write(info, &repairs->info, sizeof repairs->info);
    return VDES_OK;
}

vdes_status vdes_repairs_get(const vdes_repairs *repairs, uint32_t index, vdes_repair *repair, vdes_error *error) {
    VD_REQUIRE(repairs, error);
    VD_TRY(VD_RESULT_CHECK(vdes_repair, repair, error));
    if (index >= repairs->list.count)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "there is no repair %u; there are %zu", index, repairs->list.count);
    vd_result_write(repair, &repairs->list.items[index], sizeof(vdes_repair));
    return VDES_OK;
}
