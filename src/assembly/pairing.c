#include "assembly/pairing.h"

#include "mesh/mesh.h"

/* A shaft's radius over its hole's: from a loose clearance hole to a screw in the core of its thread. */
#define LOOSEST_FIT 0.7
#define TIGHTEST_FIT 1.35

/* The points of one face that are looked for on another. */
#define SAMPLES 48

vdes_status vd_pairing_start(vdes_context *context, const vdes_recognise_options *options, vd_pairing *pairing,
                             vdes_error *error) {
    *pairing = (vd_pairing){.context = context, .extents = {.arena = {.context = context}}};
    VD_TRY(VD_OPTIONS_READ(vdes_recognise_options, &pairing->options, options, error));
    if (!(pairing->options.reach >= 0 && pairing->options.reach <= 1e30))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the reach is negative or not finite");
    if (!(pairing->options.angle >= 0 && pairing->options.angle < VD_PI / 2))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the angle must be less than a quarter turn, in radians");
    return VDES_OK;
}

vdes_status vd_pairing_finish(vd_pairing *pairing, vdes_status status, vdes_proposals **proposals, vdes_error *error) {
    vdes_proposals *made = status == VDES_OK ? VD_NEW(pairing->context, vdes_proposals, 1) : NULL;
    vd_extent_cache_free(&pairing->extents);
    vd_array_free(pairing->context, &pairing->faces[0]);
    vd_array_free(pairing->context, &pairing->faces[1]);
    if (!made) {
        vd_array_free(pairing->context, &pairing->found);
        return status == VDES_OK ? vd_fail_memory(error) : status;
    }
    *made = (vdes_proposals){pairing->context, pairing->found};
    *proposals = made;
    return VDES_OK;
}

uint32_t vdes_proposals_count(const vdes_proposals *proposals) {
    return proposals ? (uint32_t)proposals->list.count : 0;
}

vdes_status vdes_proposals_get(const vdes_proposals *proposals, uint32_t index, vdes_proposal *proposal,
                               vdes_error *error) {
    VD_REQUIRE(proposals, error);
    VD_TRY(VD_RESULT_CHECK(vdes_proposal, proposal, error));
    if (index >= proposals->list.count)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "there is no proposal %u in a list of %zu", index,
                       proposals->list.count);
    vd_result_write(proposal, &proposals->list.items[index], sizeof *proposal);
    return VDES_OK;
}

void vdes_proposals_destroy(vdes_proposals *proposals) {
    if (!proposals) return;
    vd_array_free(proposals->context, &proposals->list);
    vd_free(proposals->context, proposals);
}

vd_standing vd_standing_at(const vdes_parts *parts, uint32_t index, vd_pose pose) {
    const vdes_mesh *mesh = vdes_parts_mesh(parts, index);
    vd_transform world = vd_transform_from_pose(pose);
    return (vd_standing){index, mesh, pose, vd_transform_box(&world, vd_mesh_box(mesh))};
}

/* Lists the faces of one surface that reach into a box. */
static bool list_faces(vd_pairing *pairing, const vd_standing *part, int32_t surface, vd_box near,
                       vd_standing_faces *faces) {
    const vd_face_extent *extents = vd_face_extents(&pairing->extents, part->mesh);
    if (!extents) return false;
    vd_transform world = vd_transform_from_pose(part->pose);
    faces->count = 0;
    for (uint32_t f = 0; f < part->mesh->info.face_count; f++) {
        if (part->mesh->faces[f].surface != surface) continue;
        vd_standing_face face = {.index = f, .extent = &extents[f], .box = vd_transform_box(&world, extents[f].box)};
        if (!vd_box_overlaps(face.box, near) || !vd_face_datum(&part->mesh->faces[f], &extents[f], &face.datum))
            continue;
        face.datum = vd_datum_moved(&face.datum, part->pose);
        if (!vd_array_push(pairing->context, faces, face)) return false;
    }
    return true;
}

static bool is_opposed(const vdes_datum *a, const vdes_datum *b) {
    return a->kind == VDES_DATUM_PLANE || vd_dot(vd_vec_load(a->axis), vd_vec_load(b->axis)) < 0;
}

vd_pose vd_snap(const vdes_datum *a, const vdes_datum *b) {
    vd_vec3 axis = vd_vec_load(b->axis);
    vd_vec3 origin = vd_vec_load(a->origin);
    vd_quat turn = vd_quat_between(vd_vec_load(a->axis), is_opposed(a, b) ? vd_negate(axis) : axis);
    vd_vec3 apart = vd_sub(vd_vec_load(b->origin), origin);
    vd_vec3 shift = a->kind == VDES_DATUM_PLANE ? vd_scale(axis, vd_dot(apart, axis)) : vd_reject(apart, axis);
    return (vd_pose){vd_sub(vd_add(origin, shift), vd_quat_apply(turn, origin)), turn};
}

/* A face of a part. */
typedef struct side {
    const vd_standing *part;
    const vd_standing_face *face;
} side;

static const vdes_face *surface_of(side s) {
    return &s.part->mesh->faces[s.face->index];
}

/* Whether a point of the plane of a face, in its mesh's frame, is on one of its triangles. */
static bool covers(side s, vd_vec3 point, double margin) {
    if (!vd_box_contains(vd_box_inflate(s.face->extent->box, margin), point)) return false;
    vd_vec3 normal = vd_vec_load(surface_of(s)->axis);
    for (uint32_t i = 0; i < surface_of(s)->triangle_count; i++) {
        vd_vec3 corners[3];
        vd_mesh_corners(s.part->mesh, s.face->extent->triangles[i], corners);
        int inside = 0;
        while (inside < 3 && vd_dot(vd_triangle_normal(corners[inside], corners[(inside + 1) % 3], point), normal) > 0)
            inside++;
        if (inside == 3) return true;
    }
    return false;
}

/* The area that a plane face shares with a larger one once it is snapped onto that, from evenly spread points. */
static double shared_area(side small, side large) {
    vd_pose snapped = vd_pose_compose(vd_snap(&small.face->datum, &large.face->datum), small.part->pose);
    vd_transform across = vd_transform_from_pose(vd_pose_compose(vd_pose_invert(large.part->pose), snapped));
    double share = surface_of(small)->area / SAMPLES;
    double margin = 1e-3 * vd_box_diagonal(large.face->extent->box);
    double passed = 0;
    int taken = 0;
    int covered = 0;
    for (uint32_t i = 0; i < surface_of(small)->triangle_count; i++) {
        vd_vec3 c[3];
        vd_mesh_corners(small.part->mesh, small.face->extent->triangles[i], c);
        passed += vd_length(vd_triangle_normal(c[0], c[1], c[2])) / 2;
        for (; taken < SAMPLES && (taken + 0.5) * share <= passed; taken++) {
            /* Multiples of the plastic number's inverse powers fill a square evenly, which the root maps to a triangle.
             */
            double out = sqrt(fmod(0.5 + taken * 0.7548776662466927, 1));
            vd_vec3 point = vd_lerp(c[0], vd_lerp(c[1], c[2], fmod(0.5 + taken * 0.5698402909980532, 1)), out);
            covered += covers(large, vd_transform_apply(&across, point), margin);
        }
    }
    /* Faceting alone lets the tip of a shaft graze the rim of its hole. */
    return covered > 1 ? covered * share : 0;
}

/* The area of a shaft that is, or could come to be, within a hole. */
static double fitted_area(side a, side b, const vd_pairing_limits *limits) {
    const vdes_datum *shaft = a.face->datum.concave ? &b.face->datum : &a.face->datum;
    const vdes_datum *hole = a.face->datum.concave ? &a.face->datum : &b.face->datum;
    double ratio = shaft->radius / hole->radius;
    if (shaft->concave || !hole->concave || !(ratio >= LOOSEST_FIT && ratio <= TIGHTEST_FIT)) return 0;
    double length_a = a.face->extent->high - a.face->extent->low;
    double length_b = b.face->extent->high - b.face->extent->low;
    double apart = fabs(vd_dot(vd_sub(vd_vec_load(shaft->origin), vd_vec_load(hole->origin)), vd_vec_load(hole->axis)));
    double shared = vd_min(length_a, length_b);
    if (limits->engaged) shared = vd_min(shared, (length_a + length_b) / 2 - apart);
    if (limits->engaged && shared <= limits->reach) return 0;
    return shared * vd_min(surface_of(a)->area / length_a, surface_of(b)->area / length_b);
}

static bool consider(vd_pairing *pairing, side a, side b, const vd_pairing_limits *limits) {
    const vdes_datum *on_a = &a.face->datum;
    const vdes_datum *on_b = &b.face->datum;
    bool opposed = is_opposed(on_a, on_b);
    double cosine = vd_dot(vd_vec_load(on_a->axis), vd_vec_load(on_b->axis)) * (opposed ? -1 : 1);
    if (cosine < cos(limits->angle)) return true;
    /* It is measured at the smaller face, where the two would meet. */
    side small = surface_of(a)->area <= surface_of(b)->area ? a : b;
    side large = small.face == a.face ? b : a;
    vd_vec3 origin = vd_vec_load(small.face->datum.origin);
    double distance = vd_distance(origin, vd_pose_apply(vd_snap(&small.face->datum, &large.face->datum), origin));
    double sine = vd_length(vd_cross(vd_vec_load(on_a->axis), vd_vec_load(on_b->axis)));
    double motion = distance + sine * vd_box_diagonal(small.face->extent->box) / 2;
    if ((limits->engaged ? motion : distance) > limits->reach) return true;
    double area = limits->kind == VDES_MATE_FITS ? fitted_area(a, b, limits) : shared_area(small, large);
    if (!(area > 0)) return true;
    vdes_proposal found = {.kind = limits->kind,
                           .sense = opposed ? VDES_SENSE_OPPOSED : VDES_SENSE_SAME,
                           .a = a.part->index,
                           .b = b.part->index,
                           .face_a = a.face->index,
                           .face_b = b.face->index,
                           .tolerance = vd_face_uncertainty(a.part->mesh, a.face->index) +
                                        vd_face_uncertainty(b.part->mesh, b.face->index),
                           .motion = motion,
                           .area = area};
    vd_face_datum(surface_of(a), a.face->extent, &found.datum_a);
    vd_face_datum(surface_of(b), b.face->extent, &found.datum_b);
    return vd_array_push(pairing->context, &pairing->found, found);
}

bool vd_pair_faces(vd_pairing *pairing, const vd_standing *a, const vd_standing *b, const vd_pairing_limits *limits) {
    int32_t surface = limits->kind == VDES_MATE_FITS ? VDES_SURFACE_CYLINDER : VDES_SURFACE_PLANE;
    vd_box near_a = vd_box_inflate(a->box, limits->reach);
    if (!vd_box_overlaps(near_a, b->box)) return true;
    if (!list_faces(pairing, a, surface, vd_box_inflate(b->box, limits->reach), &pairing->faces[0]) ||
        !list_faces(pairing, b, surface, near_a, &pairing->faces[1]))
        return false;
    for (size_t i = 0; i < pairing->faces[0].count; i++) {
        const vd_standing_face *on_a = &pairing->faces[0].items[i];
        vd_box near = vd_box_inflate(on_a->box, limits->reach + on_a->datum.radius);
        for (size_t j = 0; j < pairing->faces[1].count; j++) {
            const vd_standing_face *on_b = &pairing->faces[1].items[j];
            if (vd_box_overlaps(near, on_b->box) && !consider(pairing, (side){a, on_a}, (side){b, on_b}, limits))
                return false;
        }
    }
    return true;
}
