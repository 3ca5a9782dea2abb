/* The mesh files of a shared model: contents by their hash, and names for them. */
#ifndef VD_SYNC_FILES_H
#define VD_SYNC_FILES_H

#include <vdes/meshio.h>

#include "base/map.h"
#include "base/memory.h"
#include "base/task.h"
#include "record/record.h"
#include "sync/sha256.h"
#include "sync/wire.h"

enum {
    VD_LONGEST_PATH = 1023,
    VD_MOST_BLOB_BYTES = 1 << 30 /* Of all together. */
};

typedef struct vd_blob {
    vd_digest digest;
    uint32_t index;
    uint32_t name_count; /* The confirmed names that stand for it. */
    size_t size;
    char bytes[];
} vd_blob;

/* `{.context = context}` is an empty one. A blob stays for as long as the store does. */
typedef struct vd_blobs {
    vdes_context *context;
    VD_ARRAY(vd_blob *) all;
    vd_name_map indices; /* By digest. */
    size_t total_size;
} vd_blobs;

/* Gives the one that is there already, where the contents are the same. */
vdes_status vd_blobs_add(vd_blobs *blobs, vd_span contents, vd_blob **blob, vdes_error *error);
vd_blob *vd_blobs_find(const vd_blobs *blobs, vd_span digest);
void vd_blobs_free(vd_blobs *blobs);
void vd_blob_write(const vd_blob *blob, vd_text *out);
vdes_status vd_blob_read(vd_blobs *blobs, vd_frame *frame, vd_blob **blob, vdes_error *error);

typedef struct vd_named_file {
    char *name;
    vd_blob *blob;
} vd_named_file;

/* All zeros is an empty one. */
typedef struct vd_file_table {
    VD_ARRAY(vd_named_file) all;
    vd_name_map indices;
} vd_file_table;

vd_blob *vd_file_table_find(const vd_file_table *table, const char *name);

/* Finds the name, or adds it without a blob. NULL where memory runs out. */
vd_named_file *vd_file_table_need(vdes_context *context, vd_file_table *table, const char *name);

/* Takes away the names that were added after the first `count`. */
void vd_file_table_cut(vdes_context *context, vd_file_table *table, size_t count);
void vd_file_table_free(vdes_context *context, vd_file_table *table);

void vd_file_item_write(const char *name, const vd_blob *blob, vd_text *out);

/* Checks the name, and that the contents have come. */
vdes_status vd_file_item_read(vd_wire item, const vd_blobs *blobs, const char **name, vd_blob **blob,
                              vdes_error *error);

typedef struct vd_shared_path {
    char text[VD_LONGEST_PATH + 1];
} vd_shared_path;

/* The one spelling of a path, without `.` and `..`. Fails where it leads out of the model's folder on any system. */
vdes_status vd_shared_path_of(const char *name, vd_shared_path *path, vdes_error *error);

/* The text of a record's `file`, or NULL. */
const char *vd_record_file(const vd_record *record);

/* Finds what a mesh file needs, such as the buffers of a glTF file, by reading it. */
typedef struct vd_gathering {
    vd_blobs *blobs;
    const vd_file_table *known; /* Files that need not be asked for; may be NULL. */
    const vdes_resolver *resolver;
    vd_file_table found;
} vd_gathering;

vdes_status vd_gather_file(vd_gathering *gathering, const char *name, const vdes_progress *progress, vdes_error *error);

#endif
