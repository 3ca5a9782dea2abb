/** @file
 * Triangle meshes with their topology, mass properties and faces, and lists of named, placed meshes.
 */
#ifndef VDES_MESH_H
#define VDES_MESH_H

#include <vdes/geom.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Values of vdes_face::surface. */
enum {
    VDES_SURFACE_OTHER = 0,    /**< A smooth surface of no simple kind. */
    VDES_SURFACE_PLANE = 1,    /**< Through `origin`; `axis` is the normal that points out of the solid. */
    VDES_SURFACE_CYLINDER = 2, /**< Of `radius`, round the line through `origin` along `axis`. */
    VDES_SURFACE_CONE = 3,     /**< With its apex at `origin`, opening along `axis` by `half_angle`. */
    VDES_SURFACE_SPHERE = 4,   /**< Of `radius`, round `origin`. */
    VDES_SURFACE_TORUS = 5     /**< A tube of `tube_radius` on the circle of `radius` round `origin` and `axis`. */
};

/** Bits of vdes_face::flags. */
enum {
    VDES_FACE_CONCAVE = 1, /**< The material is outside the curved surface, as round a hole. */
    VDES_FACE_MODELLED = 2 /**< The surface is the design's own, and not a fit to the triangles. */
};

/** A planar or smooth region of a mesh, with the true surface that its triangles stand for. */
typedef struct vdes_face {
    uint32_t struct_size;    /**< `sizeof(vdes_face)`. */
    int32_t surface;         /**< One of the `VDES_SURFACE_` constants. */
    uint32_t flags;          /**< `VDES_FACE_` bits. */
    uint32_t triangle_count; /**< How many triangles it has. Worked out by the library. */
    double origin[3];        /**< See `surface`; in the mesh's frame. */
    double axis[3];          /**< See `surface`; of unit length. */
    double radius;           /**< See `surface`. */
    double tube_radius;      /**< Of a torus. */
    double half_angle;       /**< Of a cone, in radians. */
    double area;             /**< Of its triangles. Worked out by the library. */
    double chord_error;      /**< How far its triangles stray from the true surface. Worked out where it is zero. */
    const char *name;        /**< A modelled face's lasting name, or NULL. Copied on the way in. */
} vdes_face;

/** Bits of vdes_mesh_input::flags. */
enum {
    VDES_MESH_FLOAT32 = 1,          /**< `vertices` holds floats and not doubles. */
    VDES_MESH_NO_WELD = 2,          /**< Keep the vertices and their numbering exactly as given. */
    VDES_MESH_KEEP_ORIENTATION = 4, /**< Turn no triangle round, even in a mesh that is inside out. */
    VDES_MESH_ONE_FACE = 8 /**< Recognise no faces, which is most of the work. The mesh then shows no chord error, so
                                state each tolerance; and a plan finds no axes in it. */
};

/** The caller's arrays. They are copied, and the triangles keep their order and number, degenerate ones too. */
typedef struct vdes_mesh_input {
    uint32_t struct_size;           /**< `sizeof(vdes_mesh_input)`. */
    uint32_t flags;                 /**< `VDES_MESH_` bits. */
    uint32_t vertex_count;          /**< Number of vertices. */
    uint32_t triangle_count;        /**< Number of triangles; at least one. */
    uint32_t vertex_stride;         /**< Bytes from one vertex to the next. Default: packed. */
    uint32_t triangle_stride;       /**< Bytes from one triangle's indices to the next's. Default: packed. */
    uint32_t face_count;            /**< Number of `faces`. */
    uint32_t reserved;              /**< Zero. */
    double weld_distance;           /**< Equal vertices are always joined, and those on open edges within this
                                         distance. Default: a millionth of the mesh's size, or what rounding explains. */
    double rounding_error;          /**< How far rounding may have moved a vertex, where the numbers no longer show it,
                                         as after scaling floats. Default: what their digits show. */
    const void *vertices;           /**< x, y, z of each vertex. */
    const uint32_t *triangles;      /**< Three indices each, anticlockwise from outside. NULL takes the vertices
                                         three at a time. */
    const uint32_t *triangle_faces; /**< Each triangle's index in `faces`. Default: faces are recognised. */
    const vdes_face *faces;         /**< Given together with `triangle_faces`. */
} vdes_mesh_input;

/** Sizes, health and mass properties of a mesh, in its own frame and unit. */
typedef struct vdes_mesh_info {
    uint32_t struct_size;      /**< `sizeof(vdes_mesh_info)`. */
    uint32_t vertex_count;     /**< After welding. */
    uint32_t triangle_count;   /**< As given. */
    uint32_t face_count;       /**< Planar or smooth regions. */
    int32_t closed;            /**< 1 where each edge is used equally often in both directions. */
    uint32_t shell_count;      /**< Connected surfaces, after splitting where solids merely touch. */
    int32_t genus;             /**< Handles, summed over the shells; -1 for an open mesh. */
    uint32_t open_edge_count;  /**< Edges that are used more often in one direction than in the other. */
    uint32_t degenerate_count; /**< Triangles of no area. */
    uint32_t turned_count;     /**< Triangles that were turned round to face outwards. */
    double bounds[2][3];       /**< The least and the greatest coordinates. */
    double area;               /**< Of all triangles. */
    double volume;             /**< Enclosed; an estimate for an open mesh. */
    double centroid[3];        /**< Of the volume, or of the area where there is no volume. */
    double inertia[3][3];      /**< About the centroid, at unit density. */
    double chord_error;        /**< The largest of its faces'. */
    double rounding_error;     /**< How far rounding may have moved a vertex, as by storage in floats. */
} vdes_mesh_info;

/** A triangle mesh. It never changes, and is shared by counting references. */
typedef struct vdes_mesh vdes_mesh;

/** Makes a mesh: welds its vertices, turns its triangles outwards and finds its faces. */
VDES_API vdes_status vdes_mesh_create(vdes_context *context, const vdes_mesh_input *input,
                                      const vdes_progress *progress, vdes_mesh **mesh, vdes_error *error);

/** Adds a reference, and returns the mesh. */
VDES_API vdes_mesh *vdes_mesh_retain(const vdes_mesh *mesh);

/** Drops a reference; the last one frees the mesh. NULL is ignored. */
VDES_API void vdes_mesh_release(vdes_mesh *mesh);

/** Reads the sizes, health and mass properties. */
VDES_API vdes_status vdes_mesh_get_info(const vdes_mesh *mesh, vdes_mesh_info *info, vdes_error *error);

/** Reads one face. */
VDES_API vdes_status vdes_mesh_get_face(const vdes_mesh *mesh, uint32_t index, vdes_face *face, vdes_error *error);

/** Returns x, y, z of each vertex, packed. */
VDES_API const double *vdes_mesh_vertices(const vdes_mesh *mesh);

/** Returns three vertex indices for each triangle, packed. */
VDES_API const uint32_t *vdes_mesh_triangles(const vdes_mesh *mesh);

/** Returns the face index of each triangle. */
VDES_API const uint32_t *vdes_mesh_triangle_faces(const vdes_mesh *mesh);

/** Gives the least and the greatest coordinates of the mesh at a pose. */
VDES_API vdes_status vdes_mesh_get_bounds(const vdes_mesh *mesh, const vdes_pose *pose, double bounds[2][3],
                                          vdes_error *error);

/** Named meshes at their poses, in one unit: what a mesh file or a model holds, and what a scene is made from. */
typedef struct vdes_parts vdes_parts;

/** Makes an empty list whose unit of length is `unit` millimetres: 1 for mm, 1000 for metres. */
VDES_API vdes_status vdes_parts_create(vdes_context *context, double unit, vdes_parts **parts, vdes_error *error);

/** Frees the list and drops its references to the meshes. NULL is ignored. */
VDES_API void vdes_parts_destroy(vdes_parts *parts);

/** Adds a part, with a reference to its mesh. A name that is taken gets `_2`, `_3` and so on. */
VDES_API vdes_status vdes_parts_add(vdes_parts *parts, const char *name, const vdes_mesh *mesh, const vdes_pose *pose,
                                    vdes_error *error);

/** Adds every part of `more`, converted to this list's unit. Parts that shared a mesh still do. */
VDES_API vdes_status vdes_parts_append(vdes_parts *parts, const vdes_parts *more, vdes_error *error);

/** Returns the list's unit of length in millimetres. */
VDES_API double vdes_parts_unit(const vdes_parts *parts);

/** Returns the number of parts. */
VDES_API uint32_t vdes_parts_count(const vdes_parts *parts);

/** Returns a part's name, or NULL past the end. */
VDES_API const char *vdes_parts_name(const vdes_parts *parts, uint32_t index);

/** Returns a part's mesh, or NULL past the end. */
VDES_API const vdes_mesh *vdes_parts_mesh(const vdes_parts *parts, uint32_t index);

/** Returns a part's pose, valid until the list changes, or NULL past the end. */
VDES_API const vdes_pose *vdes_parts_pose(const vdes_parts *parts, uint32_t index);

/** Returns the index of the part with this name, or ::VDES_NO_INDEX. */
VDES_API uint32_t vdes_parts_find(const vdes_parts *parts, const char *name);

#ifdef __cplusplus
}
#endif
#endif
