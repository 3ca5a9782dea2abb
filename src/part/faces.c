/* Faces by their lasting names. A name finds the face that bears it, or else one that lies where it does, and never one
 * that is merely like it. */
#include <stdio.h>
#include <string.h>

#include "mesh/mesh.h"
#include "mesh/surface.h"
#include "part/history.h"
#include "record/names.h"

enum {
    LONGEST_LIST = 160
};

typedef struct face_name {
    char text[4 * VD_LONGEST_NAME];
} face_name;

static face_name join_names(const char *owner, const char *face) {
    face_name name;
    (void)snprintf(name.text, sizeof name.text, "%s%s%s", owner ? owner : "", owner && face[0] ? "." : "", face);
    return name;
}

/* Where `name` is `start`, and perhaps a dot and more, this is the dot or the end. Otherwise it is NULL. */
static const char *after_start(const char *name, const char *start) {
    vd_span rest = vd_span_of(name);
    return vd_span_take_start(&rest, vd_span_of(start)) && (!rest.size || *rest.data == '.') ? rest.data : NULL;
}

vdes_face vd_step_surface(const vd_part *part, const vd_step *step, uint32_t face) {
    vdes_face surface = vd_step_operand(part, step)->faces[face];
    vd_vec3 axis = vd_quat_apply(step->pose.rotation, vd_vec_load(surface.axis));
    if (step->operation == VDES_SOLID_CUT) {
        if (surface.surface == VDES_SURFACE_PLANE)
            axis = vd_negate(axis);
        else
            surface.flags ^= VDES_FACE_CONCAVE;
    }
    vd_vec_store(surface.origin, vd_pose_apply(step->pose, vd_vec_load(surface.origin)));
    vd_vec_store(surface.axis, axis);
    return surface;
}

/* The faces of one feature that a name may mean. */
typedef struct search {
    face_name wanted;
    uint32_t exact_count;
    uint32_t longer_count; /* Those whose names go on from it, as the legs of a sweep do. */
    vd_step_face exact;
    face_name nearest;
    uint32_t nearest_distance;
    char choices[LONGEST_LIST]; /* The names that are offered in an error. */
} search;

static void offer(search *s, const face_name *name) {
    static const char more[] = ", ...";
    size_t used = strlen(s->choices);
    if (used && s->choices[used - 1] != '`') return;
    if (used + strlen(name->text) + 4 + sizeof more > sizeof s->choices)
        (void)snprintf(s->choices + used, sizeof s->choices - used, "%s", used ? more : "...");
    else
        (void)snprintf(s->choices + used, sizeof s->choices - used, "%s`%.*s`", used ? ", " : "", LONGEST_LIST - 8,
                       name->text);
}

static void consider(search *s, const face_name *name, vd_step_face face) {
    if (vd_name_equal(name->text, s->wanted.text)) {
        s->exact = face;
        s->exact_count++;
    } else if (after_start(name->text, s->wanted.text)) {
        s->longer_count++;
        offer(s, name);
    }
}

static void consider_as_slip(search *s, const face_name *name, vd_step_face face) {
    (void)face;
    offer(s, name);
    vd_nearest nearest = {.wanted = vd_span_of(s->wanted.text)};
    vd_nearest_offer(&nearest, vd_span_of(name->text));
    if (s->nearest.text[0] && nearest.distance >= s->nearest_distance) return;
    s->nearest = *name;
    s->nearest_distance = nearest.distance;
}

static void visit_faces(const vd_part *part, const vd_feature *feature, search *s,
                        void (*visit)(search *, const face_name *, vd_step_face)) {
    for (uint32_t i = feature->first_step; i < feature->first_step + feature->step_count; i++) {
        const vd_step *step = &part->steps.items[i];
        const vdes_operand *operand = vd_step_operand(part, step);
        for (uint32_t face = 0; face < operand->face_count; face++) {
            face_name name = join_names(step->name, operand->faces[face].name);
            visit(s, &name, (vd_step_face){i, face});
        }
    }
}

vdes_status vd_history_find_face(const vd_part *part, uint32_t feature, const char *name, vd_step_face *found,
                                 vdes_error *error) {
    const vd_feature *owner = &part->features.items[feature];
    search s = {.wanted = join_names(owner->name, name)};
    if (owner->failed)
        return vd_fail(error, VDES_ERROR_NOT_FOUND, "the face `%s` is lost: its feature failed", s.wanted.text);
    visit_faces(part, owner, &s, consider);
    if (s.exact_count == 1) {
        *found = s.exact;
        return VDES_OK;
    }
    if (s.exact_count > 1)
        return vd_fail(error, VDES_ERROR_NOT_FOUND, "the face `%s` is ambiguous: %u edges have that name",
                       s.wanted.text, s.exact_count);
    if (s.longer_count > 1)
        return vd_fail(error, VDES_ERROR_NOT_FOUND, "the face `%s` is ambiguous: name one of %s", s.wanted.text,
                       s.choices);
    s.choices[0] = '\0';
    visit_faces(part, owner, &s, consider_as_slip);
    vd_nearest nearest = {.wanted = vd_span_of(s.wanted.text)};
    if (s.nearest.text[0]) vd_nearest_offer(&nearest, vd_span_of(s.nearest.text));
    return vd_fail(error, VDES_ERROR_NOT_FOUND, "the face `%s` is lost or misspelt: its feature makes %s%s",
                   s.wanted.text, s.choices[0] ? s.choices : "none", vd_nearest_hint(&nearest).text);
}

static bool is_remnant_of(const vd_part *part, uint32_t face, vd_step_face source) {
    if (part->face_steps[face] != source.step) return false;
    const vd_step *step = &part->steps.items[source.step];
    const char *own_name = vd_part_mesh(part)->faces[face].name + (step->name ? strlen(step->name) + 1 : 0);
    return strcmp(own_name, vd_step_operand(part, step)->faces[source.face].name) == 0;
}

/* Whether a triangle of the face `own` is on the surface `wanted` too, and has its material on the same side. */
static bool lies_on(const vdes_face *wanted, const vdes_face *own, const vd_vec3 corners[3], double tolerance) {
    for (int k = 0; k < 3; k++) {
        vd_vec3 normals[2];
        double apart =
            vd_surface_distance(wanted, corners[k], &normals[0]) - vd_surface_distance(own, corners[k], &normals[1]);
        if (fabs(apart) > tolerance || vd_distance(normals[0], normals[1]) > 1e-6) return false;
    }
    return true;
}

/* Where flush faces overlap, the solid gives the common piece to one of them. A hub that goes right through its flange
 * thus has no bottom of its own, though anyone can point to it. Finds the face that has taken its place. */
static bool find_flush_face(const vd_part *part, vd_step_face source, uint32_t *face) {
    const vdes_mesh *mesh = vd_part_mesh(part);
    const vd_step *step = &part->steps.items[source.step];
    const vdes_operand *operand = vd_step_operand(part, step);
    vdes_face wanted = vd_step_surface(part, step, source.face);
    vdes_solid_info info = {.struct_size = sizeof info};
    if (!mesh || wanted.surface == VDES_SURFACE_OTHER || vdes_solid_get_info(part->solid, &info, NULL) != VDES_OK)
        return false;
    vd_box extent = vd_box_empty();
    for (const vd_side *side = operand->sides.items; side < operand->sides.items + operand->sides.count; side++)
        if (operand->facet_faces[side->facet] == source.face)
            extent = vd_box_include(extent, operand->vertices[side->from]);
    extent = vd_box_inflate(extent, info.tolerance);
    vd_pose into_step = vd_pose_invert(step->pose);
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++) {
        const vdes_face *own = &mesh->faces[mesh->triangle_faces[t]];
        vd_vec3 corners[3];
        vd_mesh_corners(mesh, t, corners);
        if (own->surface != wanted.surface || !lies_on(&wanted, own, corners, info.tolerance)) continue;
        /* Drawn in towards its middle, so that a face which only borders on the lost one does not count. */
        vd_vec3 middle = vd_triangle_centre(corners);
        vd_box box = vd_box_empty();
        for (int k = 0; k < 3; k++)
            box = vd_box_include(box, vd_pose_apply(into_step, vd_lerp(corners[k], middle, 0.01)));
        if (!vd_box_overlaps(extent, box)) continue;
        *face = mesh->triangle_faces[t];
        return true;
    }
    return false;
}

vd_step_face vd_history_trace_face(const vd_part *part, uint32_t face) {
    vd_step_face source = {part->face_steps[face], 0};
    uint32_t count = vd_step_operand(part, &part->steps.items[source.step])->face_count;
    while (source.face + 1 < count && !is_remnant_of(part, face, source)) source.face++;
    return source;
}

/* The faces of a mesh file are `f1`, `f2` and so on. */
static vdes_status find_numbered_face(const vd_part *part, const char *name, uint32_t *face, vdes_error *error) {
    uint32_t count = part->file_mesh->info.face_count;
    uint64_t number = 0;
    const char *digit = name + (name[0] == 'f' || name[0] == 'F');
    for (; digit > name && *digit >= '0' && *digit <= '9' && number <= count; digit++)
        number = 10 * number + (uint64_t)(*digit - '0');
    if (*digit || number == 0 || number > count)
        return vd_fail(error, VDES_ERROR_NOT_FOUND, "part `%s` has no face `%s`; those of its file are `f1` to `f%u`",
                       part->name, name, count);
    *face = (uint32_t)number - 1;
    return VDES_OK;
}

/* Finds the feature that a whole name starts with, and moves `*name` past it. */
static vdes_status split_name(const vd_part *part, const char **name, uint32_t *feature, vdes_error *error) {
    vd_nearest nearest = {.wanted = {*name, strcspn(*name, ".")}};
    for (uint32_t i = 0; i < part->features.count; i++) {
        const char *own = part->features.items[i].name;
        const char *rest = own ? after_start(*name, own) : NULL;
        if (!rest) continue;
        *name = rest + (*rest == '.');
        *feature = i;
        return VDES_OK;
    }
    *feature = vd_map_get(&part->feature_by_id, part->id);
    if (*feature != VDES_NO_INDEX && !strchr(*name, '.')) return VDES_OK;
    for (uint32_t i = 0; i < part->features.count; i++)
        if (part->features.items[i].name) vd_nearest_offer(&nearest, vd_span_of(part->features.items[i].name));
    return vd_fail(error, VDES_ERROR_NOT_FOUND, "the face `%s` is lost or misspelt: part `%s` has no such feature%s",
                   *name, part->name, vd_nearest_hint(&nearest).text);
}

vdes_status vd_part_find_face(const vd_part *part, uint64_t feature, const char *name, uint32_t *face,
                              vdes_error *error) {
    if (!part->solid) return find_numbered_face(part, name, face, error);
    uint32_t index = vd_map_get(&part->feature_by_id, feature);
    if (feature == 0 || feature == part->id) VD_TRY(split_name(part, &name, &index, error));
    if (index == VDES_NO_INDEX)
        return vd_fail(error, VDES_ERROR_NOT_FOUND, "the face `%s` is lost: part `%s` no longer has its feature", name,
                       part->name);
    vd_step_face source;
    VD_TRY(vd_history_find_face(part, index, name, &source, error));
    const vdes_mesh *mesh = vd_part_mesh(part);
    for (uint32_t i = 0; mesh && i < mesh->info.face_count; i++) {
        if (!is_remnant_of(part, i, source)) continue;
        *face = i;
        return VDES_OK;
    }
    if (find_flush_face(part, source, face)) return VDES_OK;
    return vd_fail(error, VDES_ERROR_NOT_FOUND, "the face `%s` is lost: none of it is on the surface of part `%s`",
                   join_names(part->features.items[index].name, name).text, part->name);
}

uint64_t vd_part_face_feature(const vd_part *part, uint32_t face) {
    return part->solid ? part->features.items[part->steps.items[part->face_steps[face]].feature].id : part->id;
}
