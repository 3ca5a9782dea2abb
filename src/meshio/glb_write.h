/* Writes a GLB file with one node for each part, in order, and leaves room to add animations to it. */
#ifndef VD_MESHIO_GLB_WRITE_H
#define VD_MESHIO_GLB_WRITE_H

#include <vdes/mesh.h>

#include "base/json_writer.h"
#include "base/memory.h"
#include "base/task.h"
#include "geom/vec.h"

typedef struct vd_glb_accessor {
    size_t offset;
    size_t count;
    uint32_t width;
    uint32_t component_type;
    uint32_t target; /* Of its view; 0 for none. */
    double least[4], greatest[4];
} vd_glb_accessor;

typedef struct vd_glb {
    vd_json_writer json; /* Stands inside the root object. */
    vd_text binary;
    VD_ARRAY(vd_glb_accessor) accessors;
    double to_metres;
    bool centred;
} vd_glb;

/* Writes the scene. With `centred`, a node's origin is the middle of its mesh, which suits turning it.
 * After a failure there is nothing to free. */
vdes_status vd_glb_begin(vd_glb *glb, vdes_context *context, const vdes_parts *parts, bool centred, vd_monitor *monitor,
                         vdes_error *error);

/* The point of a mesh that its node's translation places. */
vd_vec3 vd_glb_origin(const vd_glb *glb, const vdes_mesh *mesh);

/* Adds `count` elements of `width` floats, and returns their accessor. */
uint32_t vd_glb_add_floats(vd_glb *glb, const double *values, size_t count, uint32_t width);

/* Both free the writer. */
vdes_status vd_glb_finish(vd_glb *glb, vdes_buffer **file, vdes_error *error);
void vd_glb_free(vd_glb *glb);

#endif
