/* Checking a scene: every candidate pair is judged on its own, in parallel, and the results are put in order. */
#include "interfere/check.h"

#include <string.h>

#include "base/number.h"
#include "base/sort.h"
#include "interfere/judge.h"
#include "interfere/thin.h"

typedef struct finding {
    vdes_check_pair pair;
    vd_row *rows;
} finding;

struct vdes_check {
    vdes_context *context;
    vdes_check_info info;
    finding *findings;
    vdes_check_thin *thin_walls;
    vd_arena names;
};

typedef struct checker {
    const vdes_scene *scene;
    vdes_check *check;
    vdes_check_options options;
    vd_monitor monitor;
    uint32_t body_count;
    VD_ARRAY(vd_face_index) indices; /* One for each distinct mesh. */
    uint32_t *index_numbers;         /* Of each body. */
    double *tolerances;              /* The largest that each body was judged by. */
    vd_index_pairs candidates;
} checker;

static vdes_status read_options(const vdes_check_options *given, vdes_check_options *options, vdes_error *error) {
    VD_TRY(VD_OPTIONS_READ(vdes_check_options, options, given, error));
    if (options->flags & ~(uint32_t)VDES_CHECK_TOLERANCE_SET)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "vdes_check_options.flags has unknown bits: 0x%x", options->flags);
    const double lengths[] = {options->tolerance, options->clearance};
    for (int i = 0; i < 2; i++)
        if (!(lengths[i] >= 0) || !isfinite(lengths[i]))
            return vd_fail(error, VDES_ERROR_ARGUMENT, "the %s is %s; it must be finite and not negative",
                           i ? "clearance" : "tolerance", vd_number_short(lengths[i]).text);
    if (options->tolerance > 0) options->flags |= VDES_CHECK_TOLERANCE_SET;
    return VDES_OK;
}

static bool list_meshes(checker *c) {
    vdes_context *context = c->check->context;
    vd_map numbers = {0};
    bool ok = true;
    for (uint32_t i = 0; ok && i < c->body_count; i++) {
        const vdes_mesh *mesh = vdes_shape_mesh(vd_scene_body(c->scene, i)->placed.shape);
        c->index_numbers[i] = vd_map_get(&numbers, (uintptr_t)mesh);
        if (c->index_numbers[i] != VDES_NO_INDEX) continue;
        c->index_numbers[i] = (uint32_t)c->indices.count;
        ok = vd_map_put(context, &numbers, (uintptr_t)mesh, c->index_numbers[i]) &&
             vd_array_push(context, &c->indices, (vd_face_index){.mesh = mesh});
    }
    vd_map_free(context, &numbers);
    return ok;
}

static vdes_status index_mesh(void *data, size_t number, vdes_error *error) {
    checker *c = data;
    return vd_face_index_build(c->check->context, &c->indices.items[number]) ? VDES_OK : vd_fail_memory(error);
}

static vdes_status judge_candidate(void *data, size_t number, vdes_error *error) {
    checker *c = data;
    vd_index_pair bodies = c->candidates.items[number];
    vd_table table = {
        .context = c->check->context,
        .monitor = &c->monitor,
        .bodies = {vd_scene_body(c->scene, bodies.a), vd_scene_body(c->scene, bodies.b)},
        .indices = {&c->indices.items[c->index_numbers[bodies.a]], &c->indices.items[c->index_numbers[bodies.b]]}};
    finding *found = &c->check->findings[number];
    vdes_status status = vd_judge_pair(&table, &c->options, &found->pair, error);
    if (status == VDES_OK && found->pair.kind != VDES_CLEAR) {
        found->pair.face_pair_count = (uint32_t)table.rows.count;
        found->rows = table.rows.items;
        table.rows.items = NULL;
    }
    vd_table_clear(&table);
    return status;
}

static vdes_status measure_walls(void *data, size_t number, vdes_error *error) {
    checker *c = data;
    return vd_find_thin_wall(vd_scene_body(c->scene, (uint32_t)number), &c->indices.items[c->index_numbers[number]],
                             2 * c->tolerances[number], &c->check->thin_walls[number], error);
}

static const char *copy_name(vdes_check *check, const vd_body *body) {
    return vd_arena_text(&check->names, body->name, strlen(body->name));
}

static bool is_worse(const void *first, const void *second, void *user) {
    (void)user;
    static const int ranks[] = {[VDES_CLASH] = 0, [VDES_NEAR] = 1, [VDES_CONTACT] = 2, [VDES_CLEAR] = 3};
    const vdes_check_pair *a = &((const finding *)first)->pair;
    const vdes_check_pair *b = &((const finding *)second)->pair;
    if (a->kind != b->kind) return ranks[a->kind] < ranks[b->kind];
    return a->kind == VDES_CLASH ? a->depth > b->depth : a->kind == VDES_NEAR && a->gap < b->gap;
}

static bool collect_pairs(checker *c) {
    vdes_check *check = c->check;
    bool tolerance_given = c->options.flags & VDES_CHECK_TOLERANCE_SET;
    for (uint32_t i = 0; i < c->body_count; i++) c->tolerances[i] = c->options.tolerance;
    for (size_t i = 0; i < c->candidates.count; i++) {
        vd_index_pair bodies = c->candidates.items[i];
        vdes_check_pair *pair = &check->findings[i].pair;
        if (!tolerance_given) {
            c->tolerances[bodies.a] = vd_max(c->tolerances[bodies.a], pair->tolerance);
            c->tolerances[bodies.b] = vd_max(c->tolerances[bodies.b], pair->tolerance);
            check->info.tolerance = vd_max(check->info.tolerance, pair->tolerance);
        }
        if (pair->kind == VDES_CLEAR) continue;
        check->info.clash_count += pair->kind == VDES_CLASH;
        check->info.near_count += pair->kind == VDES_NEAR;
        check->info.contact_count += pair->kind == VDES_CONTACT;
        pair->a = vd_scene_body(c->scene, bodies.a)->handle;
        pair->b = vd_scene_body(c->scene, bodies.b)->handle;
        pair->name_a = copy_name(check, vd_scene_body(c->scene, bodies.a));
        pair->name_b = copy_name(check, vd_scene_body(c->scene, bodies.b));
        if (!pair->name_a || !pair->name_b) return false;
    }
    if (!vd_sort(check->context, check->findings, c->candidates.count, sizeof(finding), is_worse, NULL)) return false;
    check->info.pair_count = check->info.clash_count + check->info.near_count + check->info.contact_count;
    return true;
}

static bool collect_thin_walls(checker *c) {
    vdes_check *check = c->check;
    for (uint32_t i = 0; i < c->body_count; i++) {
        vdes_check_thin thin = check->thin_walls[i];
        if (thin.face == VDES_NO_INDEX) continue;
        thin.body = vd_scene_body(c->scene, i)->handle;
        thin.name = copy_name(check, vd_scene_body(c->scene, i));
        if (!thin.name) return false;
        check->thin_walls[check->info.thin_count++] = thin;
    }
    return true;
}

static vdes_status run_check(checker *c, vdes_error *error) {
    vdes_check *check = c->check;
    vdes_context *context = check->context;
    double faceting = 0;
    VD_TRY(vdes_scene_get_tolerance(c->scene, &faceting, error));
    double margin = vd_max(c->options.tolerance, c->options.clearance) + faceting;
    c->index_numbers = VD_NEW(context, uint32_t, c->body_count);
    c->tolerances = VD_NEW(context, double, c->body_count);
    check->thin_walls = VD_NEW(context, vdes_check_thin, c->body_count);
    if (!c->index_numbers || !c->tolerances || !check->thin_walls || !list_meshes(c)) return vd_fail_memory(error);
    VD_TRY(vd_scene_find_candidates(c->scene, VDES_NO_INDEX, margin, &c->candidates, error));
    check->findings = VD_NEW(context, finding, c->candidates.count);
    if (!check->findings) return vd_fail_memory(error);
    check->info.pair_count = (uint32_t)c->candidates.count; /* So that a failure frees all their rows. */
    check->info.clearance = c->options.clearance;
    bool by_default = !(c->options.flags & VDES_CHECK_TOLERANCE_SET);
    check->info.tolerance = by_default && !c->candidates.count ? faceting : c->options.tolerance;

    VD_TRY(vd_parallel_for(context, c->indices.count, index_mesh, c, &c->monitor, NULL, error));
    VD_TRY(vd_parallel_for(context, c->candidates.count, judge_candidate, c, &c->monitor, "checking pairs", error));
    if (!collect_pairs(c)) return vd_fail_memory(error);
    VD_TRY(vd_parallel_for(context, c->body_count, measure_walls, c, &c->monitor, "measuring walls", error));
    return collect_thin_walls(c) ? VDES_OK : vd_fail_memory(error);
}

vdes_status vdes_check_create(const vdes_scene *scene, const vdes_check_options *options, const vdes_progress *progress,
                              vdes_check **check, vdes_error *error) {
    VD_REQUIRE(scene, error);
    VD_REQUIRE(check, error);
    checker c = {.scene = scene, .monitor = {.progress = progress}, .body_count = vdes_scene_count(scene)};
    VD_TRY(read_options(options, &c.options, error));
    vdes_context *context = vd_scene_context(scene);
    c.check = VD_NEW(context, vdes_check, 1);
    if (!c.check) return vd_fail_memory(error);
    c.check->context = c.check->names.context = context;

    vdes_status status = run_check(&c, error);
    for (size_t i = 0; i < c.indices.count; i++) vd_face_index_free(context, &c.indices.items[i]);
    vd_array_free(context, &c.indices);
    vd_array_free(context, &c.candidates);
    vd_free(context, c.index_numbers);
    vd_free(context, c.tolerances);
    if (status == VDES_OK)
        *check = c.check;
    else
        vdes_check_destroy(c.check);
    return status;
}

uint32_t vd_check_find_pair(const vdes_check *check, vdes_body a, vdes_body b) {
    for (uint32_t i = 0; i < check->info.pair_count; i++)
        if (check->findings[i].pair.a == a && check->findings[i].pair.b == b) return i;
    return VDES_NO_INDEX;
}

static uint32_t *count_of(vdes_check_info *info, int32_t kind) {
    return kind == VDES_CLASH ? &info->clash_count : kind == VDES_NEAR ? &info->near_count : &info->contact_count;
}

bool vd_check_take_pair(vdes_check *check, vdes_check *source, int32_t kind, const vd_body *const bodies[2],
                        const uint32_t *const face_maps[2]) {
    vdes_check_info *info = &check->info;
    finding taken = source->findings[0];
    taken.pair.kind = kind;
    taken.pair.a = bodies[0]->handle;
    taken.pair.b = bodies[1]->handle;
    taken.pair.name_a = copy_name(check, bodies[0]);
    taken.pair.name_b = copy_name(check, bodies[1]);
    finding *findings = VD_NEW(check->context, finding, info->pair_count + 1U);
    if (!findings || !taken.pair.name_a || !taken.pair.name_b) {
        vd_free(check->context, findings);
        return false;
    }
    source->findings[0].rows = NULL;
    for (uint32_t i = 0; i < 2 * taken.pair.face_pair_count; i++)
        taken.rows[i / 2].faces[i % 2] = face_maps[i % 2][taken.rows[i / 2].faces[i % 2]];
    uint32_t replaced = vd_check_find_pair(check, taken.pair.a, taken.pair.b);
    uint32_t count = 0;
    for (uint32_t i = 0; i < info->pair_count; i++)
        if (i != replaced) findings[count++] = check->findings[i];
    if (replaced != VDES_NO_INDEX) {
        --*count_of(info, check->findings[replaced].pair.kind);
        vd_free(check->context, check->findings[replaced].rows);
    }
    ++*count_of(info, taken.pair.kind);
    info->pair_count = count + 1;
    for (; count && is_worse(&taken, &findings[count - 1], NULL); count--) findings[count] = findings[count - 1];
    findings[count] = taken;
    vd_free(check->context, check->findings);
    check->findings = findings;
    return true;
}

void vdes_check_destroy(vdes_check *check) {
    if (!check) return;
    for (uint32_t i = 0; i < check->info.pair_count; i++) vd_free(check->context, check->findings[i].rows);
    vd_free(check->context, check->findings);
    vd_free(check->context, check->thin_walls);
    vd_arena_free(&check->names);
    vd_free(check->context, check);
}

static vdes_status check_index(uint32_t index, uint32_t count, const char *what, vdes_error *error) {
    return index < count ? VDES_OK
                         : vd_fail(error, VDES_ERROR_ARGUMENT, "there is no %s %u; there are %u", what, index, count);
}

vdes_status vdes_check_get_info(const vdes_check *check, vdes_check_info *info, vdes_error *error) {
    VD_REQUIRE(check, error);
    VD_TRY(VD_RESULT_CHECK(vdes_check_info, info, error));
    vd_result_write(info, &check->info, sizeof check->info);
    return VDES_OK;
}

vdes_status vdes_check_get_pair(const vdes_check *check, uint32_t index, vdes_check_pair *pair, vdes_error *error) {
    VD_REQUIRE(check, error);
    VD_TRY(VD_RESULT_CHECK(vdes_check_pair, pair, error));
    VD_TRY(check_index(index, check->info.pair_count, "pair", error));
    vd_result_write(pair, &check->findings[index].pair, sizeof(vdes_check_pair));
    return VDES_OK;
}

vdes_status vdes_check_get_faces(const vdes_check *check, uint32_t pair, uint32_t index, vdes_check_faces *faces,
                                 vdes_error *error) {
    VD_REQUIRE(check, error);
    VD_TRY(VD_RESULT_CHECK(vdes_check_faces, faces, error));
    VD_TRY(check_index(pair, check->info.pair_count, "pair", error));
    VD_TRY(check_index(index, check->findings[pair].pair.face_pair_count, "row", error));
    const vd_row *row = &check->findings[pair].rows[index];
    vdes_check_faces full = {.kind = row->kind,
                             .face_a = row->faces[0],
                             .face_b = row->faces[1],
                             .depth = vd_max(-row->separation, 0),
                             .gap = vd_max(row->separation, 0)};
    vd_vec_store(full.point, row->point);
    vd_result_write(faces, &full, sizeof full);
    return VDES_OK;
}

vdes_status vdes_check_get_thin(const vdes_check *check, uint32_t index, vdes_check_thin *thin, vdes_error *error) {
    VD_REQUIRE(check, error);
    VD_TRY(VD_RESULT_CHECK(vdes_check_thin, thin, error));
    VD_TRY(check_index(index, check->info.thin_count, "thin wall", error));
    vd_result_write(thin, &check->thin_walls[index], sizeof(vdes_check_thin));
    return VDES_OK;
}
