/* What can be told of each face from the whole part, and would be lost once the waste is in pieces. */
#include "base/sort.h"
#include "feature/machining/workpiece.h"

#define NONE VDES_NO_INDEX

/* Faces within about three degrees of a right angle count as square. */
static const double SQUARE = 0.05;

enum {
    FRAME_CANDIDATES = 8,
    BEVEL_NEIGHBOURS = 12
};

void vd_compass_mark(vd_compass *compass, vd_vec3 vector) {
    /* The zero is skew, so that rounding cannot part two marks of a direction that a design is likely to have. */
    vd_vec3 east = vd_skew_tangent(compass->axis);
    double angle = atan2(vd_dot(vector, vd_cross(compass->axis, east)), vd_dot(vector, east));
    compass->marks[(int)(angle * 180 / VD_PI + 360) % 360] = true;
}

void vd_compass_gaps(const vd_compass *compass, int gaps[2]) {
    int first = 0;
    while (first < 360 && !compass->marks[first]) first++;
    gaps[0] = first == 360 ? 360 : 0;
    gaps[1] = 0;
    for (int i = first + 1, last = first; first < 360 && i <= first + 360; i++) {
        if (!compass->marks[i % 360]) continue;
        int gap = i - last;
        if (gap > gaps[1]) gaps[1] = gap > gaps[0] ? gaps[0] : gap;
        if (gap > gaps[0]) gaps[0] = gap;
        last = i;
    }
}

static double distance_from_axis(const vdes_face *round, vd_vec3 point) {
    return vd_length(vd_reject(vd_sub(point, vd_vec_load(round->origin)), vd_vec_load(round->axis)));
}

bool vd_turns_about(const vd_workpiece *w, uint32_t face, uint32_t round) {
    const vdes_face *own = vd_face_of(w, face);
    if (own->surface == VDES_SURFACE_OTHER) return false;
    if (own->surface != VDES_SURFACE_SPHERE && !vd_are_parallel(w, vd_face_axis(w, face), vd_face_axis(w, round)))
        return false;
    return own->surface == VDES_SURFACE_PLANE ||
           distance_from_axis(vd_face_of(w, round), vd_vec_load(own->origin)) <= w->angle * w->size;
}

/* ---- Faces that share a surface ---- */

typedef struct keyed_face {
    double key;
    uint32_t face;
} keyed_face;

static bool key_before(const void *first, const void *second, void *user) {
    (void)user;
    return ((const keyed_face *)first)->key < ((const keyed_face *)second)->key;
}

/* A length that equal surfaces share, and that others seldom do. */
static double surface_key(const vd_workpiece *w, const vdes_face *face) {
    vd_vec3 landmark = vd_add_scaled(vd_box_centre(vd_mesh_box(w->part)), vd_vec(0.7311, 0.4177, 0.2593), w->size);
    if (face->surface == VDES_SURFACE_PLANE)
        return vd_dot(vd_sub(landmark, vd_vec_load(face->origin)), vd_vec_load(face->axis));
    return distance_from_axis(face, landmark) + face->radius;
}

static bool same_surface(const vd_workpiece *w, uint32_t a, uint32_t b) {
    const vdes_face *p = vd_face_of(w, a);
    const vdes_face *q = vd_face_of(w, b);
    if (p->surface != q->surface || (p->flags ^ q->flags) & VDES_FACE_CONCAVE || !vd_turns_about(w, a, b)) return false;
    if (p->surface == VDES_SURFACE_CYLINDER) return fabs(p->radius - q->radius) <= w->margin;
    vd_vec3 between = vd_sub(vd_vec_load(p->origin), vd_vec_load(q->origin));
    return vd_dot(vd_face_axis(w, a), vd_face_axis(w, b)) > 0 && fabs(p->half_angle - q->half_angle) <= w->angle &&
           fabs(vd_dot(between, vd_face_axis(w, a))) <= w->margin;
}

static bool find_surfaces(vd_workpiece *w, vd_arena *scratch) {
    keyed_face *faces = VD_ARENA_NEW(scratch, keyed_face, w->part->info.face_count);
    if (!faces) return false;
    size_t count = 0;
    for (uint32_t i = 0; i < w->part->info.face_count; i++) {
        int32_t surface = vd_face_of(w, i)->surface;
        w->traits[i] = (vd_face_traits){.surface = i, .pilot = NONE};
        if (surface >= VDES_SURFACE_PLANE && surface <= VDES_SURFACE_CONE)
            faces[count++] = (keyed_face){surface_key(w, vd_face_of(w, i)), i};
    }
    if (!vd_sort(w->context, faces, count, sizeof *faces, key_before, NULL)) return false;
    /* The first of each surface moves up to `kept`, so only those are searched. */
    for (size_t i = 0, kept = 0; i < count; i++) {
        uint32_t *surface = &w->traits[faces[i].face].surface;
        for (size_t k = kept; k-- > 0 && *surface == faces[i].face && faces[i].key - faces[k].key <= 4 * w->margin;)
            if (same_surface(w, faces[i].face, faces[k].face)) *surface = faces[k].face;
        if (*surface == faces[i].face) faces[kept++] = faces[i];
    }
    return true;
}

static bool find_enclosures(vd_workpiece *w, const vd_survey *s, vd_arena *scratch) {
    uint32_t face_count = w->part->info.face_count;
    vd_compass **compasses = VD_ARENA_NEW(scratch, vd_compass *, face_count);
    if (!compasses) return false;
    for (uint32_t i = 0; i < w->part->info.triangle_count; i++) {
        uint32_t surface = w->traits[w->part->triangle_faces[i]].surface;
        int32_t kind = vd_face_of(w, surface)->surface;
        if ((kind != VDES_SURFACE_CYLINDER && kind != VDES_SURFACE_CONE) || s->areas[i] == 0) continue;
        if (!compasses[surface]) compasses[surface] = VD_ARENA_NEW(scratch, vd_compass, 1);
        if (!compasses[surface]) return false;
        compasses[surface]->axis = vd_face_axis(w, surface);
        vd_compass_mark(compasses[surface], s->normals[i]);
    }
    for (uint32_t i = 0; i < face_count; i++) {
        int gaps[2] = {360, 0};
        if (compasses[w->traits[i].surface]) vd_compass_gaps(compasses[w->traits[i].surface], gaps);
        w->traits[i].encloses = gaps[0] < 179;
    }
    return true;
}

/* ---- The part's own directions ---- */

static bool lies_along(const vd_workpiece *w, const vd_vec3 frame[3], vd_vec3 direction) {
    return vd_are_parallel(w, frame[0], direction) || vd_are_parallel(w, frame[1], direction) ||
           vd_are_parallel(w, frame[2], direction);
}

static bool has_direction(const vdes_face *face) {
    return face->surface == VDES_SURFACE_PLANE || face->surface == VDES_SURFACE_CYLINDER;
}

static double area_along(const vd_workpiece *w, const vd_vec3 frame[3]) {
    double area = 0;
    for (uint32_t i = 0; i < w->part->info.face_count; i++)
        if (has_direction(vd_face_of(w, i)) && lies_along(w, frame, vd_face_axis(w, i))) area += vd_face_of(w, i)->area;
    return area;
}

/* The direction of the largest face that has none of the first `count`. */
static bool find_next_direction(const vd_workpiece *w, vd_vec3 *directions, int count) {
    double largest = 0;
    for (uint32_t i = 0; i < w->part->info.face_count; i++) {
        bool is_new = has_direction(vd_face_of(w, i)) && vd_face_of(w, i)->area > largest;
        for (int k = 0; is_new && k < count; k++) is_new = !vd_are_parallel(w, directions[k], vd_face_axis(w, i));
        if (!is_new) continue;
        largest = vd_face_of(w, i)->area;
        directions[count] = vd_face_axis(w, i);
    }
    return largest > 0;
}

static void find_frame(vd_workpiece *w) {
    vd_vec3 directions[FRAME_CANDIDATES];
    for (int k = 0; k < 3; k++) w->frame[k] = vd_axis(k);
    double best = area_along(w, w->frame);
    for (int i = 0; i < FRAME_CANDIDATES && find_next_direction(w, directions, i); i++) {
        for (int k = 0; k <= i; k++) {
            if (k < i && fabs(vd_dot(directions[i], directions[k])) > w->angle) continue;
            vd_extent trial = vd_extent_along(directions[i], directions[k]);
            double area = area_along(w, trial.axes.row);
            if (area <= best * (1 + 1e-9)) continue;
            best = area;
            for (int axis = 0; axis < 3; axis++) w->frame[axis] = trial.axes.row[axis];
        }
    }
}

static bool is_inclined(const vd_workpiece *w, uint32_t face) {
    if (!vd_is_flat(w, face) || lies_along(w, w->frame, vd_face_axis(w, face))) return false;
    for (uint32_t i = 0; i < w->stock->info.face_count; i++)
        if (vd_are_parallel(w, vd_vec_load(w->stock->faces[i].axis), vd_face_axis(w, face))) return false;
    return true;
}

/* ---- Neighbours ---- */

/* A plane bevels where it leans between two neighbours that are square to each other, and a cone round the outside
 * wherever it lies between two. */
static bool patch_bevels(const vd_workpiece *w, const vd_survey *s, uint32_t patch) {
    uint32_t face = s->patches.items[patch].face;
    vd_vec3 normals[BEVEL_NEIGHBOURS];
    int count = 0;
    for (uint32_t i = s->patch_borders.starts[patch]; i < s->patch_borders.starts[patch + 1]; i++) {
        const vd_border *border = &s->borders.items[s->patch_borders.items[i]];
        vd_vec3 normal = s->normals[s->twins[border->side] / 3];
        if (border->reflex && count < BEVEL_NEIGHBOURS && vd_dot(normal, s->normals[border->side / 3]) > SQUARE)
            normals[count++] = normal;
    }
    if (vd_face_of(w, face)->surface == VDES_SURFACE_CONE) return count >= 2;
    for (int i = 0; w->traits[face].inclined && i < count; i++)
        for (int k = 0; k < i; k++)
            if (fabs(vd_dot(normals[i], normals[k])) < SQUARE &&
                fabs(vd_dot(vd_cross(normals[i], normals[k]), vd_face_axis(w, face))) < SQUARE)
                return true;
    return false;
}

static void find_neighbours(vd_workpiece *w, const vd_survey *s) {
    for (uint32_t patch = 0; patch < s->patches.count; patch++) {
        if (!patch_bevels(w, s, patch)) continue;
        for (uint32_t i = s->patch_triangles.starts[patch]; i < s->patch_triangles.starts[patch + 1]; i++)
            w->traits[w->part->triangle_faces[s->patch_triangles.items[i]]].bevels = true;
    }
    for (const vd_border *border = s->borders.items; border < s->borders.items + s->borders.count; border++) {
        uint32_t face = w->part->triangle_faces[border->side / 3];
        uint32_t hole = w->part->triangle_faces[s->twins[border->side] / 3];
        bool is_mouth = vd_is_flat(w, face) || (vd_face_of(w, face)->surface == VDES_SURFACE_CONE &&
                                                vd_face_of(w, hole)->surface == VDES_SURFACE_CYLINDER);
        if (border->reflex && is_mouth && vd_is_bore(w, hole) && vd_turns_about(w, face, hole))
            w->traits[face].pilot = hole;
    }
}

static bool build_tree(vd_workpiece *w) {
    uint32_t count = w->part->info.triangle_count;
    vd_box_item *items = VD_ARENA_NEW(&w->arena, vd_box_item, count);
    for (uint32_t i = 0; items && i < count; i++) {
        vd_vec3 corners[3];
        vd_mesh_corners(w->part, i, corners);
        items[i] = (vd_box_item){vd_box_of_triangle(corners), i};
    }
    return items && vd_box_tree_build(&w->arena, items, count, &w->part_triangles);
}

vdes_status vd_find_traits(vd_workpiece *w) {
    vd_arena scratch = {.context = w->context};
    vd_lump outside = {0};
    vd_survey survey = {0};
    w->traits = VD_ARENA_NEW(&w->arena, vd_face_traits, w->part->info.face_count);
    bool done = w->traits && find_surfaces(w, &scratch) && build_tree(w) &&
                vd_lump_from_mesh(w->context, w->part, VD_ROLE_PART, &outside) &&
                vd_survey_lump(w, &outside, &survey) && find_enclosures(w, &survey, &scratch);
    if (done) {
        find_frame(w);
        for (uint32_t i = 0; i < w->part->info.face_count; i++) w->traits[i].inclined = is_inclined(w, i);
        find_neighbours(w, &survey);
    }
    vd_survey_free(&survey);
    vd_lump_free(w->context, &outside);
    vd_arena_free(&scratch);
    return done ? VDES_OK : vd_fail_memory(w->error);
}
