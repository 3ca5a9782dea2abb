/* The state of one boolean over a whole history, and its stages in the order in which they run.
 *
 * All operands are cut against each other at once, so nothing is rounded between features. Each question of
 * coincidence is one of distance against a single tolerance, which makes the answers independent of how the part is
 * turned. Where details are about as small as the tolerance the answers may contradict each other; the surface then
 * fails to close, and the caller tries again with another tolerance. */
#ifndef VD_SOLID_BOOLEAN_ARRANGEMENT_H
#define VD_SOLID_BOOLEAN_ARRANGEMENT_H

#include "base/map.h"
#include "base/task.h"
#include "solid/boolean/boolean.h"
#include "solid/box_tree.h"
#include "solid/buckets.h"

/* A step's operand where it stands. */
typedef struct vd_placed_step {
    vd_box_tree facets;
    uint32_t intersections_before; /* Earlier steps that intersect. */
} vd_placed_step;

typedef struct vd_placed_facet {
    vd_plane plane;
    double area;
    const vd_box_tree *side_tree; /* Only where the sides are many. */
    uint32_t first_side, side_count;
    uint32_t step;
    uint32_t label; /* Its face, counted through all steps. */
    uint32_t sheet; /* Flush facets that meet form a sheet, which goes by the index and plane of the largest. */
    bool touched;   /* Something other than its neighbours meets it. */
} vd_placed_facet;

/* A stretch of the line along which two facets meet. */
typedef struct vd_cut {
    vd_vec3 ends[2];
    uint32_t sheets[2];
} vd_cut;

typedef struct vd_edge {
    uint32_t ends[2];
} vd_edge;

/* An edge with a direction: twice its index, plus one where it runs from ends[1] to ends[0]. */
typedef uint32_t vd_arrow;

/* The sides of touched facets and the cuts, split so that they meet only at their ends. */
typedef struct vd_wireframe {
    VD_ARRAY(vd_edge) edges; /* First the segments, as they were before the splitting. */
    vd_map edge_map;
    uint32_t segment_count;
    uint32_t *piece_starts; /* Each segment's first piece, and then the number of pieces. */
    vd_index_array pieces;  /* Arrows. */
    uint32_t *welded;       /* What each corner of a touched facet became; VDES_NO_INDEX for other vertices. */
    vd_arrow *side_arrows;  /* VDES_NO_INDEX for a side that was welded to a point. */
    vd_arrow *cut_arrows;   /* Likewise. */
} vd_wireframe;

typedef struct vd_arrangement {
    vdes_context *context;
    vd_monitor *monitor;
    const vd_history *history;
    double tolerance;
    vd_arena arena;
    uint32_t polls;
    bool contradicted, overgrown; /* Why a stage failed, if not for memory or by cancelling. */

    vd_placed_step *steps; /* With one more at the end, for its count. */
    vd_box_tree step_tree;
    vd_placed_facet *facets;
    vd_side *sides;
    uint32_t facet_count, side_count;
    vd_point_array points; /* The operands' vertices, then those that the cuts make. */

    VD_ARRAY(vd_cut) cuts;
    vd_wireframe wireframe;
    vd_index_array found_steps, found_facets, found_sides; /* Room for searches. */
} vd_arrangement;

/* False once cancelled. Cheap enough for inner loops. */
static inline bool vd_arrangement_poll(vd_arrangement *a) {
    return ++a->polls % 4096 != 0 || vd_monitor_poll(a->monitor);
}

static inline bool vd_arrangement_contradict(vd_arrangement *a) {
    a->contradicted = true;
    return false;
}

/* Features that all overlap each other meet in a number of places that grows as the square or cube of theirs. */
enum {
    VD_MOST_PAIRS = 20000000, /* Of facets that may meet. */
    VD_MOST_CUTS = 2000000,   /* And likewise, points at which edges are split. */
    VD_MORE_FOR_EACH_FACET = 32
};

static inline bool vd_arrangement_allows(vd_arrangement *a, size_t count, uint64_t most) {
    a->overgrown = count > most + (uint64_t)VD_MORE_FOR_EACH_FACET * a->facet_count;
    return !a->overgrown;
}

/* Each stage returns false where it fails. */

/* Moves the operands to their poses, each shifted by up to `nudge` in a direction that `seed` decides. */
bool vd_place_operands(vd_arrangement *a, double nudge, uint64_t seed);

/* Replaces `found_sides` with a facet's sides, leaving out some that stay clear of the plane. */
bool vd_find_sides_near_plane(vd_arrangement *a, const vd_placed_facet *facet, const vd_plane *plane);

/* Finds the sheets, the cuts and which facets are touched. */
bool vd_cut_facets(vd_arrangement *a);

bool vd_wireframe_build(vd_arrangement *a);

static inline uint32_t vd_arrow_from(const vd_wireframe *wireframe, vd_arrow arrow) {
    return wireframe->edges.items[arrow / 2].ends[arrow % 2];
}

static inline uint32_t vd_segment_piece_count(const vd_wireframe *wireframe, vd_arrow segment) {
    return segment == VDES_NO_INDEX ? 0
                                    : wireframe->piece_starts[segment / 2 + 1] - wireframe->piece_starts[segment / 2];
}

/* The pieces come in the segment's order and direction. */
static inline vd_arrow vd_segment_piece(const vd_wireframe *wireframe, vd_arrow segment, uint32_t index) {
    const uint32_t *starts = wireframe->piece_starts + segment / 2;
    return segment % 2 ? wireframe->pieces.items[starts[1] - 1 - index] ^ 1U
                       : wireframe->pieces.items[starts[0] + index];
}

/* The segment between two welded points, or VDES_NO_INDEX. */
vd_arrow vd_wireframe_find_segment(const vd_wireframe *wireframe, uint32_t from, uint32_t to);

/* What the history leaves at one point of a sheet. */
typedef struct vd_verdict {
    uint32_t owner; /* The facet that bounds the solid there, or VDES_NO_INDEX where none does. */
    bool reversed;  /* The material is in front of the sheet's plane. */
} vd_verdict;

/* `covers` are the sheet's facets that hold the point, by rising index. */
bool vd_classify(vd_arrangement *a, vd_vec3 point, uint32_t sheet, const uint32_t *covers, size_t cover_count,
                 vd_verdict *verdict);

/* Starts a facet of the result, whose loops the caller adds. */
bool vd_keep_facet(const vd_arrangement *a, uint32_t sheet, vd_verdict verdict, vd_boundary *boundary);

/* These add the parts of touched and of untouched facets that bound the solid. */
bool vd_keep_regions(vd_arrangement *a, vd_boundary *boundary);
bool vd_keep_patches(vd_arrangement *a, vd_boundary *boundary);

/* Joins the kept facets into a manifold with vertices of its own. */
bool vd_stitch(vd_arrangement *a, vd_boundary *boundary);

/* Fills in the triangles, and proves that they are a manifold too. */
bool vd_triangulate_facets(vd_arrangement *a, vd_boundary *boundary);

#endif
