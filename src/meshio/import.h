/* What every reader makes of its file: loose triangles, and the places where they stand. */
#ifndef VD_MESHIO_IMPORT_H
#define VD_MESHIO_IMPORT_H

#include <vdes/meshio.h>

#include "base/encoding.h"
#include "base/task.h"
#include "geom/matrix.h"
#include "geom/polygon.h"

/* The limits that docs/limits.md states. */
enum {
    VD_IMPORT_MOST_PARTS = 100000,
    VD_IMPORT_MOST_VISITS = 1000000, /* Nodes or components, counted each time that they are used. */
    VD_IMPORT_MOST_DEPTH = 200,
    VD_IMPORT_MOST_CORNERS = 100000, /* Of one polygon. */
    VD_IMPORT_MOST_RETURNS = 1000,   /* Corners of one polygon at one point. */
    VD_IMPORT_FREE_TRIANGLES = 2000000,
    VD_IMPORT_TRIANGLES_PER_BYTE = 4 /* Beyond the free ones. */
};
#define VD_IMPORT_LARGEST_FILE UINT32_MAX
#define VD_IMPORT_MOST_PLACED_TRIANGLES 2000000000U

typedef VD_ARRAY(vd_vec3) vd_point_array;

/* Triangles as three corners each; making the mesh joins them. */
typedef struct vd_soup {
    vd_point_array corners;
} vd_soup;

typedef struct vd_affine {
    vd_mat3 linear;
    vd_vec3 shift;
} vd_affine;

typedef struct vd_placement {
    const char *name;
    uint32_t soup;
    vd_affine affine;
} vd_placement;

typedef struct vd_import {
    vdes_context *context;
    const char *file;
    const vdes_read_options *options;
    vd_monitor *monitor;
    vd_arena arena;
    double unit;
    uint64_t triangles_left; /* What the bytes read so far may still expand to. */
    uint32_t visits;
    bool warned_of_encoding;
    bool lacks_end; /* Either the file is cut short or its writer is careless; whether the meshes close tells which. */
    VD_ARRAY(vd_soup) soups;
    VD_ARRAY(vd_placement) placements;
} vd_import;

static inline vd_affine vd_affine_identity(void) {
    return (vd_affine){vd_mat3_identity(), {0, 0, 0}};
}

static inline vd_affine vd_affine_compose(const vd_affine *outer, const vd_affine *inner) {
    return (vd_affine){vd_mat3_multiply(&outer->linear, &inner->linear),
                       vd_add(vd_mat3_apply(&outer->linear, inner->shift), outer->shift)};
}

/* The readers. Each puts the file and the place before the message of its error, where it knows a line.
 * `error` is never NULL. */
vdes_status vd_stl_read(vd_import *import, vd_span file, vdes_error *error);
vdes_status vd_obj_read(vd_import *import, vd_span file, vdes_error *error);
vdes_status vd_gltf_read(vd_import *import, vd_span file, vdes_error *error);
vdes_status vd_3mf_read(vd_import *import, vd_span file, vdes_error *error);

/* Whether the size is just that which the header of a binary STL file implies. */
bool vd_stl_has_binary_size(vd_span file);

/* Fails, with what to do instead, for a file that is known to be of no use here, such as a STEP file. */
vdes_status vd_refuse_foreign_file(const char *name, vd_span file, vdes_error *error);

/* Chooses the format by the first bytes and the name, or says what the file is instead. */
vdes_status vd_import_detect(const char *name, vd_span file, int32_t *format, vdes_error *error);

/* Adds an empty soup, which is the last of `import->soups`. */
vdes_status vd_import_add_soup(vd_import *import, uint32_t *soup, vdes_error *error);

/* Adds a polygon, convex or not. `scratch` is the caller's to reuse and to free. */
vdes_status vd_import_add_polygon(vd_import *import, vd_soup *soup, const vd_point_array *polygon,
                                  vd_index_array *scratch, vdes_error *error);

/* Makes a part of a soup, unless that is empty at the end. An empty name stands for the file's stem. */
vdes_status vd_import_place(vd_import *import, vd_span name, uint32_t soup, const vd_affine *affine, vdes_error *error);

/* Counts triangles that are about to be made, or one use of a node at some depth, against the limits. */
vdes_status vd_import_spend(vd_import *import, uint64_t triangles, vdes_error *error);
vdes_status vd_import_visit(vd_import *import, uint32_t depth, vdes_error *error);

/* Makes the meshes, in parallel, and lists the parts. */
vdes_status vd_import_finish(vd_import *import, vdes_parts **parts, vdes_error *error);
void vd_import_free(vd_import *import);

/* A file from a resolver. An error starts with its name. */
vdes_status vd_resolver_open(const vdes_resolver *resolver, const char *name, vd_span *file, vdes_error *error);
void vd_resolver_close(const vdes_resolver *resolver, vd_span file);

/* The part of a path after its last slash or backslash. */
const char *vd_path_base(const char *path);

#endif
