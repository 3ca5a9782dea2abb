/* Where a feature stands: `rotate` and `at`, corrected as little as its constraints on earlier faces demand. */
#include "base/number.h"
#include "part/reader.h"
#include "solid/units/job.h"

vdes_status vd_read_earlier_feature(vd_reader *reader, const vd_value *reference, uint32_t *feature) {
    if (reference->type != VD_VALUE_REFERENCE)
        return vd_fail_at_value(reader->error, reference, VDES_ERROR_FORMAT, "it takes one name here");
    const vd_part *part = reader->part;
    const vd_record *target = vd_value_target(reference);
    *feature = vd_map_get(&part->feature_by_id, vd_record_id(target));
    if (*feature == VDES_NO_INDEX || target == reader->record)
        return vd_fail_at_value(reader->error, reference, VDES_ERROR_MODEL,
                                "`%s` is not an earlier feature of this part", vd_record_name(target));
    if (part->features.items[*feature].failed)
        return vd_fail_at_value(reader->error, reference, VDES_ERROR_GEOMETRY, "it rests on `%s`, which failed",
                                vd_record_name(target));
    return VDES_OK;
}

/* A face serves as a datum even where later features have cut it away. */
static vdes_status read_surface(vd_reader *reader, const vd_value *reference, vdes_face *surface) {
    uint32_t feature;
    vd_step_face found;
    VD_TRY(vd_read_earlier_feature(reader, reference, &feature));
    vdes_status status = vd_history_find_face(reader->part, feature, reference->text, &found, reader->error);
    if (status == VDES_OK)
        *surface = vd_step_surface(reader->part, &reader->part->steps.items[found.step], found.face);
    else
        vd_value_locate(reference, reader->error);
    return status;
}

static vdes_status read_plane(vd_reader *reader, const vd_value *reference, vd_vec3 *point, vd_vec3 *normal) {
    vdes_face surface;
    VD_TRY(read_surface(reader, reference, &surface));
    if (surface.surface != VDES_SURFACE_PLANE)
        return vd_fail_at_value(reader->error, reference, VDES_ERROR_GEOMETRY, "the face is not flat");
    *point = vd_vec_load(surface.origin);
    *normal = vd_vec_load(surface.axis);
    return VDES_OK;
}

vdes_status vd_read_face_axis(vd_reader *reader, const vd_value *reference, vd_vec3 *centre, vd_vec3 *direction) {
    vdes_face surface;
    VD_TRY(read_surface(reader, reference, &surface));
    if (surface.surface == VDES_SURFACE_PLANE || surface.surface == VDES_SURFACE_OTHER)
        return vd_fail_at_value(reader->error, reference, VDES_ERROR_GEOMETRY,
                                "the face has no axis; name a round one");
    *centre = vd_vec_load(surface.origin);
    *direction = vd_vec_load(surface.axis);
    return VDES_OK;
}

/* A pose, with the directions in which its position is settled. They are at right angles to each other. */
typedef struct placing {
    vd_reader *reader;
    vd_pose pose;
    vd_vec3 settled[3];
    uint32_t settled_count;
} placing;

/* Moves the origin into a plane without undoing an earlier constraint. */
static vdes_status move_into_plane(placing *p, const vd_value *constraint, vd_vec3 point, vd_vec3 normal) {
    vd_vec3 open = normal;
    for (uint32_t i = 0; i < p->settled_count; i++) open = vd_reject(open, p->settled[i]);
    double gap = vd_dot(vd_sub(point, p->pose.position), normal);
    if (vd_length(open) > 1e-6) {
        p->pose.position = vd_add_scaled(p->pose.position, open, gap / vd_dot(open, normal));
        p->settled[p->settled_count++] = vd_normalize(open);
    } else if (fabs(gap) > VD_UNIT_PRECISION * (vd_length(point) + vd_length(p->pose.position))) {
        return vd_fail_at_value(p->reader->error, constraint, VDES_ERROR_GEOMETRY,
                                "the other constraints hold the feature %s away from this one",
                                vd_number_short(fabs(gap)).text);
    }
    return VDES_OK;
}

static vd_vec3 own_z(const placing *p) {
    return vd_quat_apply(p->pose.rotation, vd_axis(2));
}

/* By the shortest turn; where that is half a turn, about the feature's own x axis. */
static void point_z_along(placing *p, vd_vec3 direction) {
    if (vd_length(vd_add(own_z(p), direction)) < 1e-6)
        p->pose.rotation = vd_quat_multiply(p->pose.rotation, (vd_quat){1, 0, 0, 0});
    p->pose.rotation = vd_quat_normalize(vd_quat_multiply(vd_quat_between(own_z(p), direction), p->pose.rotation));
}

static vdes_status put_on_face(placing *p, const vd_value *on) {
    vd_vec3 point;
    vd_vec3 normal;
    double offset = 0;
    VD_TRY(read_plane(p->reader, on, &point, &normal));
    VD_TRY(vd_read_number(p->reader, p->reader->record, "offset", &offset));
    point_z_along(p, normal);
    return move_into_plane(p, on, vd_add_scaled(point, normal, offset), normal);
}

static vdes_status put_on_axis(placing *p, const vd_value *coaxial) {
    vd_vec3 centre;
    vd_vec3 axis;
    VD_TRY(vd_read_face_axis(p->reader, coaxial, &centre, &axis));
    if (p->settled_count > 0 && vd_length(vd_cross(own_z(p), axis)) > VD_UNIT_PRECISION)
        return vd_fail_at_value(p->reader->error, coaxial, VDES_ERROR_GEOMETRY,
                                "the axis is not at right angles to the face of `on`");
    point_z_along(p, vd_dot(own_z(p), axis) < -VD_UNIT_PRECISION ? vd_negate(axis) : axis);
    vd_vec3 across = vd_perpendicular(axis);
    VD_TRY(move_into_plane(p, coaxial, centre, across));
    return move_into_plane(p, coaxial, centre, vd_cross(axis, across));
}

static vdes_status keep_distances(placing *p) {
    const vd_record *record = p->reader->record;
    const vd_value *faces = vd_record_value(record, "from");
    const vd_value *distances = vd_record_value(record, "distance");
    if (distances && vd_value_count(distances) != vd_value_count(faces))
        return vd_fail_at_value(p->reader->error, distances, VDES_ERROR_FORMAT,
                                "it takes one distance for each face of `from`");
    for (uint32_t i = 0; i < vd_value_count(faces); i++) {
        vd_vec3 point;
        vd_vec3 normal;
        double distance = 0;
        VD_TRY(read_plane(p->reader, vd_value_item(faces, i), &point, &normal));
        if (distances) VD_TRY(vd_read_numbers(p->reader, vd_value_item(distances, i), 1, &distance));
        VD_TRY(move_into_plane(p, vd_value_item(faces, i), vd_add_scaled(point, normal, -distance), normal));
    }
    return VDES_OK;
}

static vdes_status constrain(placing *p) {
    const vd_record *record = p->reader->record;
    VD_TRY(vd_read_pose(p->reader, record, &p->pose));
    if (vd_record_has(record, "offset") && !vd_record_has(record, "on"))
        return vd_fail_at_key(p->reader->error, record, "offset", VDES_ERROR_FORMAT, "`offset` goes with `on`");
    if (vd_record_has(record, "on")) VD_TRY(put_on_face(p, vd_record_value(record, "on")));
    if (vd_record_has(record, "coaxial")) VD_TRY(put_on_axis(p, vd_record_value(record, "coaxial")));
    return keep_distances(p);
}

/* From the feature's origin, along `direction`, to the plane of `to`. */
static vdes_status read_reach(placing *p, vd_vec3 direction, double *height) {
    const vd_value *to = vd_record_value(p->reader->record, "to");
    vd_vec3 point;
    vd_vec3 normal;
    VD_TRY(read_plane(p->reader, to, &point, &normal));
    double slope = vd_dot(direction, normal);
    *height = fabs(slope) > 1e-6 ? vd_dot(vd_sub(point, p->pose.position), normal) / slope : 0;
    if (*height > 0) return VDES_OK;
    return vd_fail_at_value(p->reader->error, to, VDES_ERROR_GEOMETRY,
                            "the face does not lie ahead of the feature, which runs along %s",
                            vd_point_short(direction).text);
}

static double highest_point(const vdes_operand *operand) {
    double highest = -HUGE_VAL;
    for (uint32_t i = 0; i < operand->vertex_count; i++) highest = vd_max(highest, operand->vertices[i].z);
    return highest;
}

vdes_status vd_read_placed_form(vd_reader *reader, vd_step *step) {
    const vd_record *record = reader->record;
    int tag = vd_record_class(record)->tag;
    placing p = {.reader = reader};
    VD_TRY(constrain(&p));

    /* A cut on a face goes into the material. A sphere or torus stays centred on the face. */
    bool sunk = step->operation == VDES_SOLID_CUT && vd_record_has(record, "on") && tag != VD_CLASS_SPHERE &&
                tag != VD_CLASS_TORUS;
    double height = 0;
    if (vd_record_has(record, "to")) VD_TRY(read_reach(&p, sunk ? vd_negate(own_z(&p)) : own_z(&p), &height));
    VD_TRY(vd_read_form(reader, (vd_form_overrides){.height = height}, &step->form));
    step->pose = p.pose;
    if (sunk)
        step->pose.position =
            vd_add_scaled(p.pose.position, own_z(&p), -highest_point(vd_step_operand(reader->part, step)));
    return vd_line_up_facets(reader, height, step);
}
