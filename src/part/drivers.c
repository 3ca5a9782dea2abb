/* The numbers that move a face. Each that its feature reads is nudged in turn, the feature is made again without any
 * booleans, and the face is compared; so every class, constraint and pattern is covered without a rule of its own. */
#include "base/sort.h"
#include "mesh/mesh.h"
#include "mesh/surface.h"
#include "part/reader.h"
#include "record/names.h"

/* As a share of the part's size, or of a hundred degrees. Far above the units' precision, and small enough that a face
 * moves in proportion. */
static const double NUDGE = 1e-5;

/* A face that moves by less than this share of the nudge stands still, but for its curvature and rounding. */
static const double LEAST_EFFECT = 2e-3;

typedef struct probe {
    const vd_part *part;
    const vd_record *record;
    vd_map only;      /* The features that the face's rests on. */
    uint64_t feature; /* The face's. */
    uint32_t copy;    /* Its step among that feature's. */
    const char *name; /* Within its operand. */
    vd_vec3 point;
    double size;
    vdes_error error;
} probe;

/* Features refer only to earlier ones, so one pass backwards finds all that the face's feature rests on. */
static bool gather_features(probe *p) {
    static const char *const keys[] = {"on", "coaxial", "from", "to", "of", "around"};
    const vd_part *part = p->part;
    if (!vd_map_put(part->context, &p->only, p->feature, 0)) return false;
    for (size_t i = part->features.count; i-- > 0;) {
        const vd_feature *feature = &part->features.items[i];
        if (feature->failed || vd_map_get(&p->only, feature->id) == VDES_NO_INDEX) continue;
        const vd_record *record = vd_model_record(vd_record_model(p->record), feature->id);
        for (size_t k = 0; k < VD_COUNT(keys); k++) {
            const vd_value *references = vd_record_value(record, keys[k]);
            for (uint32_t r = 0; r < vd_value_count(references); r++)
                if (!vd_map_put(part->context, &p->only, vd_record_id(vd_value_target(vd_value_item(references, r))),
                                0))
                    return false;
        }
    }
    return true;
}

/* The probe's face in a history that was read again. */
typedef struct trial {
    vd_part *part;
    const vd_step *step; /* NULL where the face is not made. */
    uint32_t face;
} trial;

static vdes_status run_trial(probe *p, vd_reader reader, trial *t) {
    reader.only = &p->only;
    reader.error = &p->error;
    vdes_status status = vd_read_history(&reader, p->part->context, p->record);
    *t = (trial){.part = reader.part};
    VD_TRY(status);
    const vd_feature *feature = &t->part->features.items[vd_map_get(&t->part->feature_by_id, p->feature)];
    if (p->copy >= feature->step_count) return VDES_OK;
    const vd_step *step = &t->part->steps.items[feature->first_step + p->copy];
    const vdes_operand *operand = vd_step_operand(t->part, step);
    while (t->face < operand->face_count && !vd_name_equal(operand->faces[t->face].name, p->name)) t->face++;
    if (t->face < operand->face_count) t->step = step;
    return VDES_OK;
}

static vd_vec3 placed_vertex(const trial *t, uint32_t vertex) {
    return vd_pose_apply(t->step->pose, vd_step_operand(t->part, t->step)->vertices[vertex]);
}

/* For a face without a formula: how far the facet nearest to the point moves out. */
static double facet_movement(const probe *p, const trial *before, const trial *after) {
    const vdes_operand *operand = vd_step_operand(before->part, before->step);
    if (operand->vertex_count != vd_step_operand(after->part, after->step)->vertex_count) return 0;
    double nearest = HUGE_VAL;
    double movement = 0;
    for (uint32_t facet = 0; facet < operand->facet_count; facet++) {
        if (operand->facet_faces[facet] != before->face) continue;
        const vd_side *sides = operand->sides.items + operand->facet_starts[facet];
        uint32_t count = operand->facet_starts[facet + 1] - operand->facet_starts[facet];
        vd_vec3 centre = {0, 0, 0};
        vd_vec3 shift = {0, 0, 0};
        vd_vec3 normal = {0, 0, 0};
        for (const vd_side *side = sides; side < sides + count; side++) {
            vd_vec3 from = placed_vertex(before, side->from);
            centre = vd_add_scaled(centre, from, 1.0 / count);
            shift = vd_add_scaled(shift, vd_sub(placed_vertex(after, side->from), from), 1.0 / count);
            normal = vd_add(normal, vd_triangle_normal(p->point, from, placed_vertex(before, side->to)));
        }
        if (vd_distance(centre, p->point) >= nearest) continue;
        nearest = vd_distance(centre, p->point);
        movement = vd_dot(shift, vd_normalize(normal));
    }
    return before->step->operation == VDES_SOLID_CUT ? -movement : movement;
}

static double movement(const probe *p, const trial *before, const trial *after) {
    vdes_face from = vd_step_surface(before->part, before->step, before->face);
    vdes_face to = vd_step_surface(after->part, after->step, after->face);
    if (from.surface == VDES_SURFACE_OTHER || to.surface == VDES_SURFACE_OTHER) return facet_movement(p, before, after);
    return vd_surface_distance(&from, p->point, NULL) - vd_surface_distance(&to, p->point, NULL);
}

/* Leaves the rate zero where the number has no effect, or can be nudged neither way. */
static vdes_status measure(probe *p, const trial *before, vd_driver *driver) {
    vd_span key = vd_span_of(vd_value_key(driver->value));
    double nudge = NUDGE * (vd_words_contain("rotate angle", key) ? 100 : vd_words_contain("turns", key) ? 1 : p->size);
    for (int attempt = 0; attempt < 2 && driver->rate == 0; attempt++, nudge = -nudge) {
        trial after;
        vdes_status status =
            run_trial(p, (vd_reader){.previous = before->part, .nudged = driver->value, .nudge = nudge}, &after);
        bool made = status == VDES_OK && after.step;
        double moved = made ? movement(p, before, &after) : 0;
        if (made && fabs(moved) > LEAST_EFFECT * NUDGE * p->size) {
            driver->rate = moved / nudge;
            driver->is_size =
                after.part->forms.items[after.step->form].key != before->part->forms.items[before->step->form].key &&
                !vd_words_contain("at rotate axis", key);
        }
        vd_part_release(after.part);
        if (status != VDES_OK || made) return status;
    }
    return VDES_OK;
}

static bool driver_before(const void *first, const void *second, void *user) {
    const vd_driver *a = first;
    const vd_driver *b = second;
    const vd_map *order = &((const probe *)user)->part->feature_by_id;
    if (a->feature != b->feature) return vd_map_get(order, a->feature) > vd_map_get(order, b->feature);
    return a->is_size && !b->is_size;
}

static vdes_status find_drivers(probe *p, vd_driver_array *found) {
    if (!gather_features(p)) return vd_fail_memory(&p->error);
    trial before;
    vdes_status status = run_trial(p, (vd_reader){.previous = p->part, .seen = found}, &before);
    size_t kept = 0;
    for (size_t i = 0; status == VDES_OK && before.step && i < found->count; i++) {
        status = measure(p, &before, &found->items[i]);
        if (found->items[i].rate != 0) found->items[kept++] = found->items[i];
    }
    found->count = kept;
    vd_part_release(before.part);
    VD_TRY(status);
    return vd_sort(p->part->context, found->items, kept, sizeof *found->items, driver_before, p)
               ? VDES_OK
               : vd_fail_memory(&p->error);
}

static vd_vec3 point_of_face(const vdes_mesh *mesh, uint32_t face) {
    uint32_t triangle = 0;
    while (triangle + 1 < mesh->info.triangle_count && mesh->triangle_faces[triangle] != face) triangle++;
    vd_vec3 corners[3];
    vd_mesh_corners(mesh, triangle, corners);
    return vd_triangle_centre(corners);
}

vdes_status vd_part_find_drivers(const vd_part *part, const vd_record *record, uint32_t face, const vd_vec3 *point,
                                 vd_driver_array *drivers, vdes_error *error) {
    uint64_t feature = vd_part_face_feature(part, face);
    if (feature == part->id) return VDES_OK;
    const vdes_mesh *mesh = vd_part_mesh(part);
    vd_step_face source = vd_history_trace_face(part, face);
    const vd_step *step = &part->steps.items[source.step];
    probe p = {.part = part,
               .record = record,
               .feature = feature,
               .copy = source.step - part->features.items[step->feature].first_step,
               .name = vd_step_operand(part, step)->faces[source.face].name,
               .point = point ? *point : point_of_face(mesh, face),
               .size = vd_box_diagonal(vd_mesh_box(mesh))};
    vd_driver_array found = {0};
    vdes_status status = find_drivers(&p, &found);
    if (status == VDES_OK && !vd_array_reserve(part->context, drivers, drivers->count + found.count))
        status = vd_fail_memory(&p.error);
    for (size_t i = 0; status == VDES_OK && i < found.count; i++) drivers->items[drivers->count++] = found.items[i];
    if (status != VDES_OK && error) *error = p.error;
    vd_array_free(part->context, &found);
    vd_map_free(part->context, &p.only);
    return status;
}
