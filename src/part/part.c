/* A part's solid, from its history. */
#include <string.h>

#include "mesh/mesh.h"
#include "part/reader.h"

static bool is_live(const vd_part *part, const vd_step *step) {
    return !part->features.items[step->feature].failed;
}

static vdes_solid_step solid_step(const vd_part *part, const vd_step *step, vdes_pose *pose) {
    *pose = vd_pose_exact(step->pose);
    return (vdes_solid_step){sizeof(vdes_solid_step), step->operation, vd_step_operand(part, step), pose, step->name};
}

/* Of the first `feature_count` features, without those that failed. */
static vdes_status combine(const vd_part *part, size_t feature_count, const vdes_progress *progress, vdes_solid **solid,
                           vdes_error *error) {
    vdes_solid_step *steps = VD_NEW(part->context, vdes_solid_step, part->steps.count);
    vdes_pose *poses = VD_NEW(part->context, vdes_pose, part->steps.count);
    uint32_t count = 0;
    for (size_t i = 0; steps && poses && i < part->steps.count; i++) {
        const vd_step *step = &part->steps.items[i];
        if (step->feature >= feature_count || !is_live(part, step)) continue;
        steps[count] = solid_step(part, step, &poses[count]);
        count++;
    }
    vdes_status status = steps && poses ? vdes_solid_create(part->context, steps, count, NULL, progress, solid, error)
                                        : vd_fail_memory(error);
    vd_free(part->context, steps);
    vd_free(part->context, poses);
    return status;
}

/* The whole history fails, and an empty one does not: finds by halving a feature at which that changes, and fails it.
 */
static vdes_status fail_one_feature(vd_reader *reader, const vd_model *model, const vdes_progress *progress) {
    vd_part *part = reader->part;
    size_t good = 0;
    size_t bad = part->features.count;
    while (bad - good > 1) {
        size_t middle = good + (bad - good) / 2;
        vdes_solid *trial = NULL;
        vdes_status status = combine(part, middle, progress, &trial, reader->error);
        vdes_solid_release(trial);
        if (vd_is_fatal(status)) return status;
        *(status == VDES_OK ? &good : &bad) = middle;
    }
    vd_feature *feature = &part->features.items[good];
    feature->failed = true;
    vd_record_locate(vd_model_record(model, feature->id), NULL, reader->error);
    return vd_reader_note_failure(reader, feature->id, reader->error->status);
}

static bool same_step(const vd_part *part, const vd_step *a, const vd_part *other, const vd_step *b) {
    vd_quat p = a->pose.rotation;
    vd_quat q = b->pose.rotation;
    bool same_pose =
        vd_vec_equal(a->pose.position, b->pose.position) && p.x == q.x && p.y == q.y && p.z == q.z && p.w == q.w;
    bool same_name = a->name && b->name ? strcmp(a->name, b->name) == 0 : a->name == b->name;
    return same_pose && same_name && a->operation == b->operation &&
           vd_step_operand(part, a) == vd_step_operand(other, b) && is_live(other, b);
}

static bool same_steps(const vd_part *part, const vd_part *other) {
    if (!other || !other->solid || other->steps.count != part->steps.count) return false;
    for (size_t i = 0; i < part->steps.count; i++)
        if (!same_step(part, &part->steps.items[i], other, &other->steps.items[i])) return false;
    return true;
}

static vdes_status make_solid(vd_reader *reader, const vd_model *model) {
    vd_part *part = reader->part;
    if (same_steps(part, reader->previous)) {
        part->solid = vdes_solid_retain(reader->previous->solid);
        return VDES_OK;
    }
    vdes_progress progress = vd_monitor_nested(reader->monitor);
    for (size_t failed = 0;; failed++) {
        vdes_status status = combine(part, part->features.count, &progress, &part->solid, reader->error);
        if (status == VDES_OK || vd_is_fatal(status) || failed == part->features.count) return status;
        VD_TRY(fail_one_feature(reader, model, &progress));
    }
}

static vdes_status trace_faces(vd_part *part, vdes_error *error) {
    const vdes_mesh *mesh = vdes_solid_mesh(part->solid);
    if (!mesh) return VDES_OK;
    uint32_t *live_steps = VD_ARENA_NEW(&part->arena, uint32_t, part->steps.count);
    part->face_steps = VD_ARENA_NEW(&part->arena, uint32_t, mesh->info.face_count);
    if (!live_steps || !part->face_steps) return vd_fail_memory(error);
    for (uint32_t i = 0, count = 0; i < part->steps.count; i++)
        if (is_live(part, &part->steps.items[i])) live_steps[count++] = i;
    vdes_solid_info info = {.struct_size = sizeof info};
    VD_TRY(vdes_solid_get_info(part->solid, &info, error));
    for (uint32_t i = 0; i < info.face_count; i++) {
        vdes_solid_face face = {.struct_size = sizeof face};
        VD_TRY(vdes_solid_get_face(part->solid, i, &face, error));
        part->face_steps[face.mesh_face] = live_steps[face.step];
    }
    return VDES_OK;
}

static vdes_status build(vd_reader *reader, vdes_context *context, const vd_record *record) {
    if (!vd_monitor_report(reader->monitor, "reading features", 0)) return vd_fail_cancelled(reader->error);
    VD_TRY(vd_read_history(reader, context, record));
    if (reader->part->file_mesh && reader->part->features.count == 0) return VDES_OK;
    if (!vd_monitor_report(reader->monitor, "combining features", 0)) return vd_fail_cancelled(reader->error);
    VD_TRY(make_solid(reader, vd_record_model(record)));
    return trace_faces(reader->part, reader->error);
}

vdes_status vd_part_build(vdes_context *context, const vd_record *record, const vd_part *previous,
                          const vdes_resolver *resolver, const vdes_progress *progress, vd_part **part,
                          vdes_error *error) {
    vdes_error fault;
    vd_monitor monitor = {.progress = progress};
    vd_reader reader = {.previous = previous, .resolver = resolver, .monitor = &monitor, .error = &fault};
    vdes_status status = build(&reader, context, record);
    if (status == VDES_OK) {
        *part = reader.part;
        return VDES_OK;
    }
    vd_part_release(reader.part);
    if (error) *error = fault;
    return status;
}

vd_part *vd_part_retain(const vd_part *part) {
    vd_part *shared = (vd_part *)part;
    if (shared) atomic_fetch_add(&shared->references, 1);
    return shared;
}

void vd_part_release(vd_part *part) {
    if (!part || atomic_fetch_sub(&part->references, 1) > 1) return;
    vdes_context *context = part->context;
    for (size_t i = 0; i < part->forms.count; i++) vdes_operand_release(part->forms.items[i].operand);
    vd_array_free(context, &part->forms);
    vd_array_free(context, &part->features);
    vd_array_free(context, &part->steps);
    vd_array_free(context, &part->failures);
    vd_map_free(context, &part->form_by_key);
    vd_map_free(context, &part->feature_by_id);
    vdes_mesh_release(part->file_mesh);
    vdes_solid_release(part->solid);
    vd_arena_free(&part->arena);
    vd_free(context, part);
}

const vdes_mesh *vd_part_mesh(const vd_part *part) {
    return part->solid ? vdes_solid_mesh(part->solid) : part->file_mesh;
}

const vdes_solid *vd_part_solid(const vd_part *part) {
    return part->solid;
}

uint32_t vd_part_failure_count(const vd_part *part) {
    return (uint32_t)part->failures.count;
}

const vd_part_failure *vd_part_failure_at(const vd_part *part, uint32_t index) {
    return &part->failures.items[index];
}

vdes_status vd_part_whole_solid(const vd_part *part, const vdes_progress *progress, vdes_solid **solid,
                                vdes_error *error) {
    if (part->solid) {
        *solid = vdes_solid_retain(part->solid);
        return VDES_OK;
    }
    vdes_operand *operand;
    VD_TRY(vdes_operand_create_from_mesh(part->context, part->file_mesh, progress, &operand, error));
    vdes_solid_step step = {.struct_size = sizeof step, .operand = operand};
    vdes_status status = vdes_solid_create(part->context, &step, 1, NULL, progress, solid, error);
    vdes_operand_release(operand);
    return status;
}

vdes_status vd_part_solid_after(const vd_part *part, uint64_t feature, const vdes_progress *progress,
                                vdes_solid **solid, vdes_error *error) {
    uint32_t index = vd_map_get(&part->feature_by_id, feature);
    if (index == VDES_NO_INDEX)
        return vd_fail(error, VDES_ERROR_NOT_FOUND, "part `%s` has no such feature", part->name);
    if (index + 1 < part->features.count) return combine(part, index + 1, progress, solid, error);
    *solid = vdes_solid_retain(part->solid);
    return VDES_OK;
}

vdes_status vd_part_stock(const vd_part *part, const vdes_progress *progress, vdes_solid **solid, vdes_error *error) {
    if (!part->has_stock) return vd_fail(error, VDES_ERROR_NOT_FOUND, "part `%s` has no stock", part->name);
    vdes_pose pose;
    vdes_solid_step step = solid_step(part, &part->stock, &pose);
    return vdes_solid_create(part->context, &step, 1, NULL, progress, solid, error);
}
