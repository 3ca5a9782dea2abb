#include "prototype/worst_case.h"

#include <stdio.h>
#include <string.h>
#include <vdes/repair.h>

#include "assembly/causes.h"
#include "assembly/variation.h"
#include "base/number.h"
#include "base/sort.h"
#include "mesh/mesh.h"
#include "record/names.h"

enum {
    MOST_DIMENSIONS = 1000
};

typedef struct listed_stack_up {
    vdes_stack_up stack_up;
    vdes_body bodies[2]; /* Zero for a failure. */
} listed_stack_up;

struct vdes_worst_case {
    vdes_context *context;
    vdes_worst_case_info info;
    vdes_check *check;
    VD_ARRAY(listed_stack_up) list;
    vd_arena text;
};

/* A pair to judge at a corner. */
typedef struct visit {
    const vd_corner *corner;
    const vd_body *bodies[2];
    uint32_t leaves[2];
} visit;

typedef struct analysis {
    vd_variations variations;
    const vdes_scene *scene;
    VD_ARRAY(visit) visits;
    vdes_worst_case *result;
    vdes_error *error;
} analysis;

/* Limits inside other limits are covered by those. */
static bool is_enclosed(const vd_record *record, const vd_value *inner) {
    const vd_value *outer;
    for (uint32_t i = 0; (outer = vd_record_limits(record, i)); i++)
        if (outer != inner && outer->field == inner->field && outer->start <= inner->start && outer->end >= inner->end)
            return true;
    return false;
}

static vdes_status list_dimension(analysis *a, const vd_record *record, uint32_t index) {
    const vd_value *value = vd_record_limits(record, index);
    vd_varied varied = {.unit = vd_value_unit_suffix(value),
                        .record = vd_record_id(record),
                        .index = index,
                        .nominal = value->number,
                        .limits = {value->low, value->high},
                        .far_side = value->high - value->number >= value->number - value->low};
    if (!varied.unit || !isfinite(value->high - value->low) || varied.limits[varied.far_side] == value->number ||
        is_enclosed(record, value))
        return VDES_OK;
    if (a->variations.dimensions.count == MOST_DIMENSIONS)
        return vd_fail_at_value(a->error, value, VDES_ERROR_LIMIT, "a worst case takes at most %d numbers with limits",
                                MOST_DIMENSIONS);
    varied.name = vd_value_name(&a->result->text, value);
    return varied.name && vd_array_push(a->result->context, &a->variations.dimensions, varied)
               ? VDES_OK
               : vd_fail_memory(a->error);
}

static vdes_status list_dimensions(analysis *a) {
    const vd_record *record = vd_model_top(a->variations.trials.prototype->model);
    while ((record = vd_record_following(record))) {
        vd_span kind = vd_span_of(vd_class_kind(vd_record_class(record)));
        if (!vd_words_contain("parameter part section surface feature instance mate", kind)) continue;
        for (uint32_t i = 0; vd_record_limits(record, i); i++) VD_TRY(list_dimension(a, record, i));
    }
    return VDES_OK;
}

/* Inside a trial. All values are looked up before the first is replaced. */
static vdes_status build_corner(analysis *a, const vd_corner *corner) {
    vd_variations *v = &a->variations;
    vd_model *model = v->trials.prototype->model;
    const vd_value *values[MOST_DIMENSIONS];
    size_t count = v->dimensions.count;
    for (size_t i = 0; i < count; i++)
        values[i] =
            vd_record_limits(vd_model_record(model, v->dimensions.items[i].record), v->dimensions.items[i].index);
    for (size_t i = 0; i < count; i++) {
        if (!corner[i]) continue;
        const vd_varied *varied = &v->dimensions.items[i];
        char text[48];
        (void)snprintf(text, sizeof text, "(%s%s)", vd_number_exact(varied->limits[corner[i] > 0]).text, varied->unit);
        VD_TRY(vd_model_replace(model, values[i], text, a->error));
    }
    return vd_trials_rebuild(&v->trials);
}

static bool describe_corner(analysis *a, const vd_corner *corner, vdes_stack_up *stack_up) {
    const vd_variations *v = &a->variations;
    size_t count = 0;
    for (size_t i = 0; i < v->dimensions.count; i++) count += corner[i] != 0;
    vdes_limit *limits = VD_ARENA_NEW(&a->result->text, vdes_limit, count);
    *stack_up = (vdes_stack_up){.pair = VDES_NO_INDEX, .limits = limits};
    for (size_t i = 0; limits && i < v->dimensions.count; i++) {
        const vd_varied *varied = &v->dimensions.items[i];
        if (corner[i])
            limits[stack_up->limit_count++] =
                (vdes_limit){varied->name, varied->nominal, varied->limits[corner[i] > 0]};
    }
    return limits != NULL;
}

/* Lists why a corner could not be built, unless that has been said. */
static vdes_status note_failure(analysis *a, const vd_corner *corner, vdes_status status) {
    vdes_worst_case *result = a->result;
    if (status == VDES_OK || vd_is_fatal(status)) return status;
    for (size_t i = 0; i < result->list.count; i++)
        if (vd_texts_equal(result->list.items[i].stack_up.failure, a->error->message)) return VDES_OK;
    listed_stack_up failed = {0};
    bool described = describe_corner(a, corner, &failed.stack_up);
    failed.stack_up.failure = vd_arena_text(&result->text, a->error->message, strlen(a->error->message));
    result->info.failure_count++;
    return described && failed.stack_up.failure && vd_array_push(result->context, &result->list, failed)
               ? VDES_OK
               : vd_fail_memory(a->error);
}

/* Notes how far each leaf has moved in the trial, and keeps the assembly unless none has. */
static bool keep_variant(analysis *a, vd_varied *varied) {
    vd_variations *v = &a->variations;
    const vd_assembly *variant = v->trials.prototype->assembly;
    for (uint32_t i = 0; i < variant->leaves.count; i++) {
        const vd_leaf *was = &v->trials.base->leaves.items[i];
        const vd_leaf *is = &variant->leaves.items[i];
        if (!vd_part_mesh(was->part) || !vd_trials_changed(&v->trials, i)) continue;
        uint32_t map = vd_map_get(&varied->face_maps, is->part_id);
        if (map == VDES_NO_INDEX && vd_part_mesh(was->part) != vd_part_mesh(is->part)) {
            map = (uint32_t)v->face_maps.count;
            const uint32_t *faces = vd_match_faces(&v->arena, vd_part_mesh(was->part), vd_part_mesh(is->part));
            if (!faces || !vd_array_push(v->arena.context, &v->face_maps, faces) ||
                !vd_map_put(v->arena.context, &varied->face_maps, is->part_id, map))
                return false;
        }
        v->reaches[i] += vd_leaf_movement(was, is, map == VDES_NO_INDEX ? NULL : v->face_maps.items[map]);
        if (!varied->assembly) varied->assembly = vd_assembly_retain(variant);
    }
    return true;
}

/* The near limit is built only to learn whether it can be, or where the far one cannot. */
static vdes_status vary(analysis *a, vd_varied *varied, vd_corner *corner, vd_corner *own) {
    vdes_prototype *prototype = a->variations.trials.prototype;
    int far_side = varied->far_side;
    bool matters = false;
    for (int side = far_side, turn = 0; turn < 2 && (!turn || matters); side = !side, turn++) {
        if (varied->limits[side] == varied->nominal) continue;
        *own = (vd_corner)(side ? 1 : -1);
        VD_TRY(vdes_prototype_begin(prototype, a->error));
        vdes_status status = build_corner(a, corner);
        if (status == VDES_OK && !varied->assembly) {
            varied->far_side = side;
            if (!keep_variant(a, varied)) status = vd_fail_memory(a->error);
        }
        vdes_prototype_rollback(prototype);
        matters |= status != VDES_OK || varied->assembly;
        VD_TRY(note_failure(a, corner, status));
    }
    *own = 0;
    a->result->info.dimension_count += matters;
    return VDES_OK;
}

static vdes_status vary_each(analysis *a) {
    vd_variations *v = &a->variations;
    vd_corner *corner = VD_ARENA_NEW(&v->arena, vd_corner, v->dimensions.count);
    v->reaches = VD_ARENA_NEW(&v->arena, double, v->trials.base->leaves.count + 1);
    if (!corner || !v->reaches) return vd_fail_memory(a->error);
    for (size_t i = 0; i < v->dimensions.count; i++) {
        if (!vd_monitor_report(&v->trials.monitor, "varying dimensions", (double)i / (double)v->dimensions.count))
            return vd_fail_cancelled(a->error);
        VD_TRY(vary(a, &v->dimensions.items[i], corner, &corner[i]));
    }
    return VDES_OK;
}

/* The worst that is known of the pair so far. */
static vdes_check_pair known_of(const analysis *a, const visit *at) {
    const vdes_check *all = a->result->check;
    return vd_check_pair_at(all, vd_check_find_pair(all, at->bodies[0]->handle, at->bodies[1]->handle));
}

static vdes_status plan_pair(analysis *a, vd_index_pair pair) {
    const vd_assembly *base = a->variations.trials.base;
    visit next = {.bodies = {vd_scene_body(a->scene, pair.a), vd_scene_body(a->scene, pair.b)}};
    for (int side = 0; side < 2; side++) {
        next.leaves[side] = vd_trials_find_leaf(&a->variations.trials, next.bodies[side]->name);
        if (next.leaves[side] == VDES_NO_INDEX) return VDES_OK;
        if (vdes_shape_mesh(next.bodies[side]->placed.shape)->info.face_count !=
            vd_part_mesh(base->leaves.items[next.leaves[side]].part)->info.face_count)
            return vd_fail(a->error, VDES_ERROR_ARGUMENT, "the scene's `%s` is not the prototype's part as it stands",
                           next.bodies[side]->name);
    }
    const vd_corner *corners[VD_MOST_CORNERS] = {0};
    uint32_t count;
    VD_TRY(vd_find_worst_corners(&a->variations, next.bodies, next.leaves, known_of(a, &next).depth, corners, &count));
    for (uint32_t i = 0; i < count; i++) {
        next.corner = corners[i];
        if (!vd_array_push(a->result->context, &a->visits, next)) return vd_fail_memory(a->error);
    }
    return VDES_OK;
}

static bool corner_before(const void *first, const void *second, void *size) {
    return memcmp(((const visit *)first)->corner, ((const visit *)second)->corner, *(const size_t *)size) < 0;
}

static vdes_status plan_visits(analysis *a) {
    vd_variations *v = &a->variations;
    double reach = 0;
    double faceting = 0;
    for (size_t i = 0; i < v->trials.base->leaves.count; i++) reach = vd_max(reach, v->reaches[i]);
    VD_TRY(vdes_scene_get_tolerance(a->scene, &faceting, a->error));
    vd_index_pairs pairs = {0};
    VD_TRY(vd_scene_find_candidates(a->scene, VDES_NO_INDEX, 2.5 * reach + faceting + v->trials.options.clearance,
                                    &pairs, a->error));
    vdes_status status = VDES_OK;
    for (size_t i = 0; status == VDES_OK && i < pairs.count; i++) status = plan_pair(a, pairs.items[i]);
    vd_array_free(vd_scene_context(a->scene), &pairs);
    VD_TRY(status);
    return vd_sort(a->result->context, a->visits.items, a->visits.count, sizeof(visit), corner_before,
                   &v->dimensions.count)
               ? VDES_OK
               : vd_fail_memory(a->error);
}

static bool is_worse(const vdes_check_pair *pair, const vdes_check_pair *known) {
    if (pair->kind == VDES_CLASH) return known->kind != VDES_CLASH || pair->depth > known->depth + pair->tolerance;
    /* Parts that are designed to touch are not too near when they come apart a little. */
    return pair->kind == VDES_NEAR &&
           (known->kind == VDES_CLEAR || (known->kind == VDES_NEAR && pair->gap < known->gap - pair->tolerance));
}

/* Puts the pair of a check at a corner into the result, with its faces as the designed parts have them. */
static bool adopt(analysis *a, const visit *at, vdes_check *check, int32_t kind) {
    vd_variations *v = &a->variations;
    vdes_worst_case *result = a->result;
    uint32_t *maps[2];
    for (int side = 0; side < 2; side++) {
        const vdes_mesh *mesh = vd_part_mesh(v->trials.prototype->assembly->leaves.items[at->leaves[side]].part);
        maps[side] = vd_match_faces(&v->arena, mesh, vd_part_mesh(v->trials.base->leaves.items[at->leaves[side]].part));
        if (!maps[side]) return false;
        for (uint32_t i = 0; i < mesh->info.face_count; i++)
            if (maps[side][i] == VDES_NO_INDEX) maps[side][i] = 0;
    }
    listed_stack_up listed = {.bodies = {at->bodies[0]->handle, at->bodies[1]->handle}};
    if (!describe_corner(a, at->corner, &listed.stack_up) ||
        !vd_check_take_pair(result->check, check, kind, at->bodies, (const uint32_t *[]){maps[0], maps[1]}))
        return false;
    for (size_t i = 0; i < result->list.count; i++) {
        if (memcmp(result->list.items[i].bodies, listed.bodies, sizeof listed.bodies) != 0) continue;
        result->list.items[i] = listed;
        return true;
    }
    return vd_array_push(result->context, &result->list, listed);
}

static vdes_status judge_visit(analysis *a, const visit *at) {
    vdes_check *check;
    VD_TRY(vd_trials_check_pair(&a->variations.trials, at->leaves, &check));
    vdes_check_pair pair = vd_check_pair_at(check, 0);
    vdes_check_pair known = known_of(a, at);
    /* A gap that must be kept is too small, too, where the limits just close it. */
    if (pair.kind == VDES_CONTACT && a->variations.trials.options.clearance > 0) pair.kind = VDES_NEAR;
    bool done = !is_worse(&pair, &known) || adopt(a, at, check, pair.kind);
    vdes_check_destroy(check);
    return done ? VDES_OK : vd_fail_memory(a->error);
}

/* Visits that share a corner share its rebuild. */
static vdes_status make_visits(analysis *a) {
    vd_trials *trials = &a->variations.trials;
    const visit *visits = a->visits.items;
    for (size_t first = 0, end = 0; first < a->visits.count; first = end) {
        if (!vd_monitor_report(&trials->monitor, "building worst cases", (double)first / (double)a->visits.count))
            return vd_fail_cancelled(a->error);
        while (end < a->visits.count && !corner_before(&visits[first], &visits[end], &a->variations.dimensions.count))
            end++;
        VD_TRY(vdes_prototype_begin(trials->prototype, a->error));
        vdes_status status = build_corner(a, visits[first].corner);
        for (size_t i = first; status == VDES_OK && i < end; i++) status = judge_visit(a, &visits[i]);
        vdes_prototype_rollback(trials->prototype);
        VD_TRY(note_failure(a, visits[first].corner, status));
    }
    return VDES_OK;
}

static bool pair_before(const void *first, const void *second, void *user) {
    (void)user;
    return ((const listed_stack_up *)first)->stack_up.pair < ((const listed_stack_up *)second)->stack_up.pair;
}

static vdes_status analyse(analysis *a) {
    vd_trials *trials = &a->variations.trials;
    vdes_worst_case *result = a->result;
    VD_TRY(vdes_check_create(a->scene, &trials->options, trials->monitor.progress, &result->check, a->error));
    result->info.check = result->check;
    VD_TRY(list_dimensions(a));
    if (!a->variations.dimensions.count) return VDES_OK;
    VD_TRY(vary_each(a));
    VD_TRY(plan_visits(a));
    VD_TRY(make_visits(a));
    for (size_t i = 0; i < result->list.count; i++) {
        listed_stack_up *listed = &result->list.items[i];
        listed->stack_up.pair = vd_check_find_pair(result->check, listed->bodies[0], listed->bodies[1]);
    }
    result->info.stack_up_count = (uint32_t)result->list.count;
    return vd_sort(result->context, result->list.items, result->list.count, sizeof(listed_stack_up), pair_before, NULL)
               ? VDES_OK
               : vd_fail_memory(a->error);
}

vdes_status vdes_worst_case_create(vdes_prototype *prototype, const vdes_scene *scene,
                                   const vdes_check_options *options, const vdes_progress *progress,
                                   vdes_worst_case **worst_case, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(scene, error);
    VD_REQUIRE(worst_case, error);
    vdes_context *context = prototype->context;
    if (vd_scene_context(scene) != context)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the scene and the prototype must share their context");
    analysis a = {.scene = scene, .result = VD_NEW(context, vdes_worst_case, 1)};
    if (!a.result) return vd_fail_memory(error);
    vd_variations *v = &a.variations;
    a.result->context = a.result->text.context = v->arena.context = context;
    a.error = &v->trials.error;
    vdes_status status = vd_trials_start(&v->trials, prototype, options, progress);
    if (status == VDES_OK) status = analyse(&a);
    for (size_t i = 0; i < v->dimensions.count; i++) {
        vd_assembly_release(v->dimensions.items[i].assembly);
        vd_map_free(context, &v->dimensions.items[i].face_maps);
    }
    vd_array_free(context, &v->dimensions);
    vd_array_free(context, &v->face_maps);
    vd_array_free(context, &a.visits);
    vd_arena_free(&v->arena);
    if (status == VDES_OK)
        *worst_case = a.result;
    else
        vdes_worst_case_destroy(a.result);
    return vd_trials_finish(&v->trials, status, error);
}

void vdes_worst_case_destroy(vdes_worst_case *worst_case) {
    if (!worst_case) return;
    vdes_check_destroy(worst_case->check);
    vd_array_free(worst_case->context, &worst_case->list);
    vd_arena_free(&worst_case->text);
    vd_free(worst_case->context, worst_case);
}

vdes_status vdes_worst_case_get_info(const vdes_worst_case *worst_case, vdes_worst_case_info *info, vdes_error *error) {
    VD_REQUIRE(worst_case, error);
    VD_TRY(VD_RESULT_CHECK(vdes_worst_case_info, info, error));
    vd_result_write(info, &worst_case->info, sizeof worst_case->info);
    return VDES_OK;
}

vdes_status vdes_worst_case_get_stack_up(const vdes_worst_case *worst_case, uint32_t index, vdes_stack_up *stack_up,
                                         vdes_error *error) {
    VD_REQUIRE(worst_case, error);
    VD_TRY(VD_RESULT_CHECK(vdes_stack_up, stack_up, error));
    if (index >= worst_case->list.count)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "there is no stack-up %u; there are %zu", index,
                       worst_case->list.count);
    vd_result_write(stack_up, &worst_case->list.items[index].stack_up, sizeof(vdes_stack_up));
    return VDES_OK;
}
