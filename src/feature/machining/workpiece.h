/* The state of one recognition, and its stages. Normals point into the waste, and so out of the part. */
#ifndef VD_FEATURE_MACHINING_WORKPIECE_H
#define VD_FEATURE_MACHINING_WORKPIECE_H

#include "feature/machining/machining.h"
#include "solid/buckets.h"

/* What the whole part says about one of its faces. */
typedef struct vd_face_traits {
    uint32_t surface; /* The first face that has the same true surface. */
    uint32_t pilot;   /* The wall of a hole that opens in it, or VDES_NO_INDEX. */
    bool encloses;    /* A cylinder or cone of which more than half a turn is left. */
    bool inclined;    /* A plane that is square neither to the part nor to the stock. */
    bool bevels;      /* It takes the place of an edge between two others. */
} vd_face_traits;

enum {
    VD_MOST_BOUNDS = 8192 /* Of one cell: twice the most facets that a circle can have. */
};

typedef struct vd_workpiece {
    vdes_context *context;
    const vdes_mesh *part, *stock;
    const vd_face_origin *origins;
    vd_monitor *monitor;
    vdes_error *error;
    vd_arena arena;
    double size;
    double tolerance; /* Of the booleans. */
    double margin;    /* What reaches no further than this into a space only touches it. */
    double angle;     /* Directions that differ by less are the same. */
    vd_vec3 frame[3]; /* What most of the part's flat area is square to. */
    vd_face_traits *traits;
    vd_box_tree part_triangles;
    vd_vec3 *polygons[2]; /* Room for clipping. */
    vd_index_array found;
} vd_workpiece;

static inline const vdes_face *vd_face_of(const vd_workpiece *w, uint32_t face) {
    return &w->part->faces[face];
}

static inline vd_vec3 vd_face_axis(const vd_workpiece *w, uint32_t face) {
    return vd_vec_load(w->part->faces[face].axis);
}

static inline bool vd_is_flat(const vd_workpiece *w, uint32_t face) {
    return w->part->faces[face].surface == VDES_SURFACE_PLANE;
}

/* Flat or concave, so that each of its facets has the rest in front of it. */
static inline bool vd_is_hollow(const vd_workpiece *w, uint32_t face) {
    return vd_is_flat(w, face) || w->part->faces[face].flags & VDES_FACE_CONCAVE;
}

static inline bool vd_is_bore(const vd_workpiece *w, uint32_t face) {
    return w->traits[face].encloses && vd_is_hollow(w, face);
}

static inline bool vd_is_shaft(const vd_workpiece *w, uint32_t face) {
    return w->traits[face].encloses && !vd_is_hollow(w, face) && w->part->faces[face].surface == VDES_SURFACE_CYLINDER;
}

/* Either way round. */
static inline bool vd_are_parallel(const vd_workpiece *w, vd_vec3 a, vd_vec3 b) {
    return vd_length_squared(vd_cross(a, b)) <= w->angle * w->angle;
}

static inline vd_box vd_box_of_triangle(const vd_vec3 corners[3]) {
    return vd_box_include(vd_box_include((vd_box){corners[0], corners[0]}, corners[1]), corners[2]);
}

/* ---- traits.c ---- */

vdes_status vd_find_traits(vd_workpiece *w);

/* Whether a face is a surface of revolution about the axis of the round face `round`. */
bool vd_turns_about(const vd_workpiece *w, uint32_t face, uint32_t round);

/* The directions, to a degree, that some vectors have round an axis. `{.axis = axis}` is an empty one. */
typedef struct vd_compass {
    vd_vec3 axis;
    bool marks[360];
} vd_compass;

void vd_compass_mark(vd_compass *compass, vd_vec3 vector);

/* The two widest gaps between marks, in degrees. The first is 360 where there is at most one mark. */
void vd_compass_gaps(const vd_compass *compass, int gaps[2]);

/* ---- lump.c ---- */

typedef VD_ARRAY(vd_lump) vd_lump_array;

void vd_lump_free(vdes_context *context, vd_lump *lump);
void vd_lumps_free(vdes_context *context, vd_lump_array *lumps);
bool vd_lump_append(vdes_context *context, vd_lump *lump, const vd_lump *more);

/* A whole mesh; with VD_ROLE_PART it is turned inside out, as the waste round it sees it. */
bool vd_lump_from_mesh(vdes_context *context, const vdes_mesh *mesh, vd_role role, vd_lump *lump);

/* Appends the connected pieces of a surface, each with the cavities in it. Slivers of no thickness are left out. */
bool vd_lump_separate(const vd_workpiece *w, const vd_lump *lump, vd_lump_array *pieces);

/* Appends the pieces of a boolean between two lumps. The faces that come from `tool` get `role`. */
vdes_status vd_lump_combine(const vd_workpiece *w, const vd_lump *lump, int32_t operation, const vd_lump *tool,
                            vd_role role, vd_lump_array *pieces);

/* ---- survey.c ---- */

/* Connected triangles of a lump that are not open and share a true surface. */
typedef struct vd_patch {
    uint32_t face;   /* One of those that it lies on. */
    uint32_t island; /* For the wall of something that stands in the middle of a flat patch, its number from 1. */
    uint32_t floor;  /* That flat patch. */
    double area;
} vd_patch;

/* Where two patches meet. Each is listed from both sides. */
typedef struct vd_border {
    uint32_t patch, other;
    uint32_t side; /* The longest. */
    bool reflex;   /* The waste is not convex there: it is an outer edge of the part. */
} vd_border;

/* A loop in the middle of a flat patch, behind which the waste goes on into the part. */
typedef struct vd_rim {
    uint32_t first, count; /* In `rim_sides`, which belong to that patch. */
} vd_rim;

/* Side `3 t + k` runs from corner k of triangle t to the next. */
typedef struct vd_survey {
    const vd_lump *lump;
    vd_arena arena;
    uint32_t *twins;
    vd_vec3 *normals; /* Zero for an open sliver. */
    double *areas;
    uint32_t *triangle_patches; /* VDES_NO_INDEX for an open triangle. */
    VD_ARRAY(vd_patch) patches;
    VD_ARRAY(vd_border) borders;
    vd_buckets patch_triangles, patch_borders;
    VD_ARRAY(vd_rim) rims;
    vd_index_array rim_sides;
    uint32_t island_count;
} vd_survey;

/* Free the survey whether or not this works. */
bool vd_survey_lump(const vd_workpiece *w, const vd_lump *lump, vd_survey *survey);
void vd_survey_free(vd_survey *survey);

static inline uint32_t vd_next_side(uint32_t side) {
    return side % 3 == 2 ? side - 2 : side + 1;
}

static inline uint32_t vd_side_corner(const vd_lump *lump, uint32_t side) {
    return lump->triangles.items[side / 3].corner[side % 3];
}

static inline vd_vec3 vd_side_start(const vd_lump *lump, uint32_t side) {
    return lump->points.items[vd_side_corner(lump, side)];
}

/* The least and greatest coordinates along three axes. */
typedef struct vd_extent {
    vd_mat3 axes;
    vd_box box;
} vd_extent;

static inline void vd_extent_include(vd_extent *extent, vd_vec3 point) {
    extent->box = vd_box_include(extent->box, vd_mat3_apply(&extent->axes, point));
}

/* An empty one whose z is `up`, and whose x is as near to `across` as it can be. */
static inline vd_extent vd_extent_along(vd_vec3 up, vd_vec3 across) {
    across = vd_reject(across, up);
    across = vd_length(across) > 1e-3 ? vd_normalize(across) : vd_perpendicular(up);
    return (vd_extent){{{across, vd_cross(up, across), up}}, vd_box_empty()};
}

/* ---- cell.c ---- */

typedef struct vd_bound {
    vd_plane plane;
    uint32_t face; /* Of the part. */
} vd_bound;

/* The convex space in front of all its bounds. */
typedef VD_ARRAY(vd_bound) vd_cell;

/* The corners of what is left of a triangle at least `inset` inside each bound. They last until the next call. */
uint32_t vd_clip_triangle(const vd_workpiece *w, const vd_bound *bounds, size_t count, double inset,
                          const vd_vec3 triangle[3], const vd_vec3 **polygon);

/* The cell as a lump, cut off outside the stock, the further for a larger `reach`. It stays empty where nothing is
 * left. */
bool vd_cell_to_lump(const vd_workpiece *w, const vd_cell *cell, double reach, vd_lump *lump);

/* The space that a tool passes through to reach a triangle. */
typedef struct vd_lane {
    vd_bound bounds[4];
    vd_box box;
} vd_lane;

/* False where the tool, which comes from `way_out`, sees the triangle edge-on or from behind. */
bool vd_lane_over(const vd_workpiece *w, const vd_vec3 triangle[3], vd_vec3 way_out, vd_lane *lane);

/* Replaces `w->found` with the items whose boxes may reach into the lane. */
bool vd_lane_search(vd_workpiece *w, const vd_lane *lane, const vd_box_tree *tree);
bool vd_lane_meets(const vd_workpiece *w, const vd_lane *lane, const vd_vec3 triangle[3]);

/* ---- The stages ---- */

/* Parts the lump along its rims (rims.c). It appends nothing where no rim parts it. */
bool vd_part_at_rims(const vd_workpiece *w, const vd_survey *survey, vd_lump_array *pieces);

/* Appends the pieces of the best split by a cell, or nothing where there is none (splits.c). A rough split may cut
 * through other features. */
vdes_status vd_split_by_cell(vd_workpiece *w, const vd_survey *survey, bool may_be_rough, vd_lump_array *pieces);

/* Whether the lump is one feature, if it is any (classes.c). */
bool vd_is_one_feature(const vd_workpiece *w, const vd_survey *survey);

/* Finds the class, way out and pilot of the lump as a whole (classes.c). */
bool vd_classify_lump(vd_workpiece *w, const vd_survey *survey, vd_removal *removal);

/* Finds its position and parameters (parameters.c). */
void vd_measure_removal(const vd_workpiece *w, const vd_survey *survey, vd_removal *removal);

/* Whether a straight tool from `way_out` reaches all of the lump, and whether some tool reaches each face (reach.c). */
bool vd_find_reach(vd_workpiece *w, const vd_survey *survey, vd_vec3 way_out, bool *reaches);
bool vd_find_any_reach(vd_workpiece *w, const vd_survey *survey, bool *reaches);

/* Puts the features in order, and finds which must wait for which (sequence.c). */
vdes_status vd_sequence(vd_workpiece *w, vd_machining *machining);

#endif
