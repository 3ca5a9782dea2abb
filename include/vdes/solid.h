/** @file
 * Solids made by adding, cutting and intersecting operands in order, and their boundary representation.
 *
 * A solid is always closed and manifold. Faces that are flush to within the tolerance leave no skin, and material
 * that merely touches along an edge or at a point is kept apart there.
 */
#ifndef VDES_SOLID_H
#define VDES_SOLID_H

#include <vdes/mesh.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A closed, faceted shape with named faces, ready for booleans. It never changes, and is shared by counting
 * references. */
typedef struct vdes_operand vdes_operand;

/** Makes an operand of the space that a closed mesh encloses. Its shells may touch and cross. A face without a name
 * is called `f1`, `f2` and so on, by its index. */
VDES_API vdes_status vdes_operand_create_from_mesh(vdes_context *context, const vdes_mesh *mesh,
                                                   const vdes_progress *progress, vdes_operand **operand,
                                                   vdes_error *error);

/** Adds a reference, and returns the operand. */
VDES_API vdes_operand *vdes_operand_retain(const vdes_operand *operand);

/** Drops a reference; the last one frees the operand. NULL is ignored. */
VDES_API void vdes_operand_release(vdes_operand *operand);

/** Values of vdes_solid_step::operation. */
enum {
    VDES_SOLID_ADD = 0,      /**< Adds the operand's space. */
    VDES_SOLID_CUT = 1,      /**< Removes it. */
    VDES_SOLID_INTERSECT = 2 /**< Removes all else. */
};

/** One feature in the history of a solid, which starts as empty space. */
typedef struct vdes_solid_step {
    uint32_t struct_size;        /**< `sizeof(vdes_solid_step)`. */
    int32_t operation;           /**< One of the `VDES_SOLID_` constants. */
    const vdes_operand *operand; /**< The shape. */
    const vdes_pose *pose;       /**< Where it stands. Default: where it was made. */
    const char *name;            /**< Its faces are named `name.face`. Default: `face` alone. */
} vdes_solid_step;

/** How a solid is built. */
typedef struct vdes_solid_options {
    uint32_t struct_size; /**< `sizeof(vdes_solid_options)`. */
    uint32_t reserved;    /**< Zero. */
    double tolerance;     /**< Points, edges and faces this close coincide. Default: a ten-millionth of the radius of
                               the added material, or more where an operand was stored in floats. */
} vdes_solid_options;

/** The sizes of a solid. Shells, faces, loops, edges and vertices are each numbered from 0. */
typedef struct vdes_solid_info {
    uint32_t struct_size;  /**< `sizeof(vdes_solid_info)`. */
    uint32_t shell_count;  /**< Zero where nothing is left. */
    uint32_t face_count;   /**< Each piece of a split face counts. */
    uint32_t loop_count;   /**< Of all faces. */
    uint32_t edge_count;   /**< Each is shared by two loops. */
    uint32_t vertex_count; /**< Ends of edges; fewer than the mesh has. */
    uint32_t genus;        /**< Handles, summed over the shells. */
    uint32_t attempts;     /**< More than 1 where details about as small as the tolerance called for another one. */
    double volume;         /**< Of the faceted solid. */
    double area;           /**< Likewise. */
    double tolerance;      /**< The one that was used. */
} vdes_solid_info;

/** A connected, closed surface. */
typedef struct vdes_solid_shell {
    uint32_t struct_size; /**< `sizeof(vdes_solid_shell)`. */
    uint32_t first_face;  /**< Its faces are numbered in a row from this one. */
    uint32_t face_count;  /**< At least one. */
    uint32_t genus;       /**< Handles. */
    double volume;        /**< Negative for the wall of a cavity. */
} vdes_solid_shell;

/** A connected piece of one face of one operand. Where flush faces overlap, the step that last changed the material
 * there owns the piece. */
typedef struct vdes_solid_face {
    uint32_t struct_size; /**< `sizeof(vdes_solid_face)`. */
    uint32_t shell;       /**< The shell that it is part of. */
    uint32_t step;        /**< The index of the step that made it. */
    uint32_t mesh_face;   /**< Gives its true surface through vdes_mesh_get_face(). All pieces of a face share one. */
    uint32_t first_loop;  /**< Its loops are numbered in a row from this one. A plane face's outline comes first. */
    uint32_t loop_count;  /**< Zero for a whole sphere or torus. */
    double area;          /**< Of this piece's facets. */
    const char *name;     /**< Its lasting name, which all pieces of a face share. */
} vdes_solid_face;

/** A closed chain of edges that has its face on the left, seen from outside. */
typedef struct vdes_solid_loop {
    uint32_t struct_size;  /**< `sizeof(vdes_solid_loop)`. */
    uint32_t face;         /**< The face that it bounds. */
    uint64_t edge_count;   /**< At least one. */
    const uint32_t *edges; /**< In order. The loop runs along those whose `loops[0]` it is, and against the others. */
} vdes_solid_loop;

/** The line along which two faces meet, from one vertex to the next. */
typedef struct vdes_solid_edge {
    uint32_t struct_size;   /**< `sizeof(vdes_solid_edge)`. */
    uint32_t point_count;   /**< Two for a straight edge. */
    uint32_t vertices[2];   /**< Its start and end. A ring, such as the rim of a hole, has one vertex for both. */
    uint32_t loops[2];      /**< The loop that runs along it, and the one that runs against it. */
    const uint32_t *points; /**< Indices of the mesh's vertices, from start to end. */
} vdes_solid_edge;

/** A point where edges end. */
typedef struct vdes_solid_vertex {
    uint32_t struct_size;  /**< `sizeof(vdes_solid_vertex)`. */
    uint32_t edge_count;   /**< A ring counts twice. */
    double position[3];    /**< In the solid's frame. */
    const uint32_t *edges; /**< The edges that end here. */
} vdes_solid_vertex;

/** A boundary representation with its triangle mesh. It never changes, and is shared by counting references.
 * Pointers that are read from it last as long as it does. */
typedef struct vdes_solid vdes_solid;

/** Builds the solid that is left after `step_count` steps; a smaller count gives the solid after an earlier feature.
 * It keeps no reference to the operands. A history that leaves nothing gives a solid without shells. */
VDES_API vdes_status vdes_solid_create(vdes_context *context, const vdes_solid_step *steps, uint32_t step_count,
                                       const vdes_solid_options *options, const vdes_progress *progress,
                                       vdes_solid **solid, vdes_error *error);

/** Adds a reference, and returns the solid. */
VDES_API vdes_solid *vdes_solid_retain(const vdes_solid *solid);

/** Drops a reference; the last one frees the solid. NULL is ignored. */
VDES_API void vdes_solid_release(vdes_solid *solid);

/** Returns the solid's mesh, or NULL where nothing is left. Its faces carry the names and true surfaces, in the order
 * of the steps. Retain it to keep it longer than the solid. */
VDES_API const vdes_mesh *vdes_solid_mesh(const vdes_solid *solid);

/** Reads the counts, volume and area. */
VDES_API vdes_status vdes_solid_get_info(const vdes_solid *solid, vdes_solid_info *info, vdes_error *error);

/** Reads one shell. */
VDES_API vdes_status vdes_solid_get_shell(const vdes_solid *solid, uint32_t index, vdes_solid_shell *shell,
                                          vdes_error *error);

/** Reads one face. */
VDES_API vdes_status vdes_solid_get_face(const vdes_solid *solid, uint32_t index, vdes_solid_face *face,
                                         vdes_error *error);

/** Reads one loop. */
VDES_API vdes_status vdes_solid_get_loop(const vdes_solid *solid, uint32_t index, vdes_solid_loop *loop,
                                         vdes_error *error);

/** Reads one edge. */
VDES_API vdes_status vdes_solid_get_edge(const vdes_solid *solid, uint32_t index, vdes_solid_edge *edge,
                                         vdes_error *error);

/** Reads one vertex. */
VDES_API vdes_status vdes_solid_get_vertex(const vdes_solid *solid, uint32_t index, vdes_solid_vertex *vertex,
                                           vdes_error *error);

#ifdef __cplusplus
}
#endif
#endif
