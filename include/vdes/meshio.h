/** @file
 * Mesh files to and from lists of parts: STL, OBJ, glTF and 3MF in; STL, OBJ and GLB out.
 */
#ifndef VDES_MESHIO_H
#define VDES_MESHIO_H

#include <vdes/mesh.h>

#ifdef __cplusplus
extern "C" {
#endif

/** File formats. */
enum {
    VDES_FORMAT_UNKNOWN = 0, /**< None of these. */
    VDES_FORMAT_STL = 1,     /**< Read as binary or text, written as binary in millimetres. */
    VDES_FORMAT_OBJ = 2,     /**< Written in millimetres. */
    VDES_FORMAT_GLTF = 3,    /**< glTF 2.0 in metres. Read as `.gltf` or `.glb`, written as `.glb`. */
    VDES_FORMAT_3MF = 4      /**< Read only. */
};

/** Returns the format that a file name's extension stands for, in any letter case. */
VDES_API int32_t vdes_format_from_name(const char *name);

/** Returns the millimetres in `um`, `mm`, `cm`, `m`, `in` or `ft`, which may be spelled out; 0 for another word. */
VDES_API double vdes_unit_from_name(const char *name);

/** Returns the symbol of a unit of so many millimetres, or NULL where it has none. */
VDES_API const char *vdes_unit_name(double unit);

/** Gives the whole contents of a file, or else fills in `error`, which is never NULL, with a message that need not
 * name the file. Called from any thread. */
typedef vdes_status (*vdes_open_fn)(void *user, const char *name, const void **bytes, uint64_t *size,
                                    vdes_error *error);

/** Takes back what a ::vdes_open_fn gave. */
typedef void (*vdes_close_fn)(void *user, const void *bytes, uint64_t size);

/** Where files come from. A file that another refers to is asked for by its path from the other's folder, joined on. */
typedef struct vdes_resolver {
    vdes_open_fn open;   /**< Gives a file. */
    vdes_close_fn close; /**< May be NULL. */
    void *user;          /**< Passed to both. */
} vdes_resolver;

/** Gives the resolver that reads from the file system, into memory of `context`. */
VDES_API void vdes_resolver_from_disk(vdes_context *context, vdes_resolver *resolver);

/** Writes a file in one step, so that nobody sees half of it and a failure keeps the old one. A file keeps its
 * permissions, and a link stays a link. */
VDES_API vdes_status vdes_file_replace(const char *path, const void *bytes, uint64_t size, vdes_error *error);

/** Bits of vdes_read_options::flags. */
enum {
    VDES_READ_SPLIT = 1,   /**< Each group of an OBJ file and each solid of a text STL file is a part of its own. */
    VDES_READ_ONE_FACE = 2 /**< Meshes are made with ::VDES_MESH_ONE_FACE. */
};

/** How files are read. */
typedef struct vdes_read_options {
    uint32_t struct_size; /**< `sizeof(vdes_read_options)`. */
    uint32_t flags;       /**< `VDES_READ_` bits. */
    double unit;          /**< The millimetres in one unit of STL and OBJ files, which name none. Default: 1. */
    const vdes_resolver *resolver; /**< Default: none for vdes_parts_read(), the disk for vdes_parts_load(). */
} vdes_read_options;

/** Reads one file's bytes into a list in the file's own unit and axes. `name` is the file's: it tells the format where
 * the bytes do not, names the parts that have no name, and stands in messages. A file with no triangles is an error. */
VDES_API vdes_status vdes_parts_read(vdes_context *context, const char *name, const void *bytes, uint64_t size,
                                     const vdes_read_options *options, const vdes_progress *progress,
                                     vdes_parts **parts, vdes_error *error);

/** Reads files, in parallel, into one list in the order given. It has their unit, or millimetres where they differ. */
VDES_API vdes_status vdes_parts_load(vdes_context *context, const char *const *names, uint32_t count,
                                     const vdes_read_options *options, const vdes_progress *progress,
                                     vdes_parts **parts, vdes_error *error);

/** Writes the parts where they stand as one file of a `VDES_FORMAT_`, converted to that format's unit. */
VDES_API vdes_status vdes_parts_write(vdes_context *context, const vdes_parts *parts, int32_t format,
                                      const vdes_progress *progress, vdes_buffer **file, vdes_error *error);

#ifdef __cplusplus
}
#endif
#endif
