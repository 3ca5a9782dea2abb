/* The glTF 2.0 reader: gltf_read.c walks the scene, and gltf_data.c decodes the arrays that it points to. */
#ifndef VD_MESHIO_GLTF_H
#define VD_MESHIO_GLTF_H

#include "base/json_reader.h"
#include "base/map.h"
#include "meshio/import.h"

/* Numbers that the format fixes. */
enum {
    VD_GLB_MAGIC = 0x46546C67,
    VD_GLB_JSON_CHUNK = 0x4E4F534A,
    VD_GLB_BINARY_CHUNK = 0x004E4942,
    VD_GLB_HEADER_SIZE = 12,
    VD_GLB_CHUNK_HEADER_SIZE = 8,
    VD_GLTF_INT8 = 5120,
    VD_GLTF_UINT8 = 5121,
    VD_GLTF_INT16 = 5122,
    VD_GLTF_UINT16 = 5123,
    VD_GLTF_UINT32 = 5125,
    VD_GLTF_FLOAT = 5126,
    VD_GLTF_UNIT = 1000 /* Millimetres in a metre. */
};

/* The `type` of an accessor of one, three or four components. */
static inline const char *vd_gltf_type_name(uint32_t width) {
    return width == 1 ? "SCALAR" : width == 3 ? "VEC3" : "VEC4";
}

typedef struct vd_gltf_buffer {
    vd_span bytes;
    bool loaded;
    bool from_resolver;
} vd_gltf_buffer;

/* The values of an accessor, `width` to an element. */
typedef struct vd_gltf_array {
    const double *values;
    uint32_t count;
    uint32_t width;
} vd_gltf_array;

/* Buffers and accessors are decoded when first used, so that a missing texture or animation does no harm. */
typedef struct vd_gltf {
    vd_import *import;
    const vd_json *root;
    vd_span binary_chunk;
    vd_gltf_buffer *buffers;
    vd_name_map buffer_of_path;
    uint64_t buffer_bytes; /* Of those from the resolver. */
    vd_gltf_array *arrays;
    uint32_t *mesh_soups; /* Each mesh's soup plus one, or 0. */
    bool skipped_primitives;
    bool deforms;
    const vd_json *place; /* The value last looked at: the place of an error. */
} vd_gltf;

/* Fails with a message at a value of the JSON. */
#define vd_gltf_fail(gltf, value, error, ...) ((gltf)->place = (value), vd_fail(error, VDES_ERROR_FORMAT, __VA_ARGS__))

/* Follows an index into one of the root's arrays. `index` may be NULL. */
vdes_status vd_gltf_follow(vd_gltf *gltf, const vd_json *reference, const char *array, const vd_json **item,
                           uint32_t *index, vdes_error *error);

/* A member that is a whole number. Without it, `*value` stays as it is. */
vdes_status vd_gltf_count(vd_gltf *gltf, const vd_json *object, const char *key, uint32_t *value, vdes_error *error);

/* Decodes the accessor that `reference` points to, which must be of `width` components. */
vdes_status vd_gltf_read_array(vd_gltf *gltf, const vd_json *reference, uint32_t width, vd_gltf_array *array,
                               vdes_error *error);

#endif
