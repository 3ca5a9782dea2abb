#include "sync/files.h"

#include <string.h>

#include "meshio/import.h"
#include "record/scan.h"

vd_blob *vd_blobs_find(const vd_blobs *blobs, vd_span digest) {
    uint32_t index = vd_name_map_get(&blobs->indices, digest.data, digest.size);
    return index == VDES_NO_INDEX ? NULL : blobs->all.items[index];
}

vdes_status vd_blobs_add(vd_blobs *blobs, vd_span contents, vd_blob **blob, vdes_error *error) {
    if (contents.size > VD_LONGEST_FROM_CLIENT - 16)
        return vd_fail(error, VDES_ERROR_LIMIT, "a shared file has less than %d MiB", VD_LONGEST_FROM_CLIENT >> 20);
    vd_digest digest = vd_sha256(contents);
    *blob = vd_blobs_find(blobs, (vd_span){digest.bytes, sizeof digest});
    if (*blob) return VDES_OK;
    size_t size = sizeof **blob + contents.size;
    if (size > VD_MOST_BLOB_BYTES - blobs->total_size)
        return vd_fail(error, VDES_ERROR_LIMIT, "the files of a shared model have at most %d MiB together",
                       VD_MOST_BLOB_BYTES >> 20);
    vd_blob *made = vd_allocate(blobs->context, 1, size);
    if (!made) return vd_fail_memory(error);
    *made = (vd_blob){.digest = digest, .index = (uint32_t)blobs->all.count, .size = contents.size};
    if (contents.size) memcpy(made->bytes, contents.data, contents.size);
    if (!vd_array_reserve(blobs->context, &blobs->all, blobs->all.count + 1) ||
        !vd_name_map_put(blobs->context, &blobs->indices, made->digest.bytes, sizeof digest, made->index)) {
        vd_free(blobs->context, made);
        return vd_fail_memory(error);
    }
    blobs->total_size += size;
    *blob = blobs->all.items[blobs->all.count++] = made;
    return VDES_OK;
}

void vd_blobs_free(vd_blobs *blobs) {
    for (size_t i = 0; i < blobs->all.count; i++) vd_free(blobs->context, blobs->all.items[i]);
    vd_array_free(blobs->context, &blobs->all);
    vd_map_free(blobs->context, &blobs->indices);
}

void vd_blob_write(const vd_blob *blob, vd_text *out) {
    size_t start = vd_frame_open(out, VD_FRAME_BLOB);
    vd_put_bytes(out, blob->bytes, blob->size);
    vd_frame_close(out, start);
}

vdes_status vd_blob_read(vd_blobs *blobs, vd_frame *frame, vd_blob **blob, vdes_error *error) {
    vd_span contents = vd_wire_bytes(&frame->body);
    VD_TRY(vd_wire_check(&frame->body, error));
    return vd_blobs_add(blobs, contents, blob, error);
}

vd_blob *vd_file_table_find(const vd_file_table *table, const char *name) {
    uint32_t index = vd_name_map_get(&table->indices, name, strlen(name));
    return index == VDES_NO_INDEX ? NULL : table->all.items[index].blob;
}

vd_named_file *vd_file_table_need(vdes_context *context, vd_file_table *table, const char *name) {
    size_t length = strlen(name);
    uint32_t index = vd_name_map_get(&table->indices, name, length);
    if (index != VDES_NO_INDEX) return &table->all.items[index];
    char *copy = vd_duplicate_text(context, name, length);
    if (!copy || !vd_array_reserve(context, &table->all, table->all.count + 1) ||
        !vd_name_map_put(context, &table->indices, copy, length, (uint32_t)table->all.count)) {
        vd_free(context, copy);
        return NULL;
    }
    table->all.items[table->all.count] = (vd_named_file){copy, NULL};
    return &table->all.items[table->all.count++];
}

void vd_file_table_cut(vdes_context *context, vd_file_table *table, size_t count) {
    while (table->all.count > count) {
        char *name = table->all.items[--table->all.count].name;
        vd_name_map_remove(&table->indices, name, strlen(name));
        vd_free(context, name);
    }
}

void vd_file_table_free(vdes_context *context, vd_file_table *table) {
    vd_file_table_cut(context, table, 0);
    vd_array_free(context, &table->all);
    vd_map_free(context, &table->indices);
}

void vd_file_item_write(const char *name, const vd_blob *blob, vd_text *out) {
    size_t start = vd_frame_open(out, VD_FRAME_FILE);
    vd_put_text(out, name);
    vd_put_bytes(out, blob->digest.bytes, sizeof blob->digest);
    vd_frame_close(out, start);
}

vdes_status vd_file_item_read(vd_wire item, const vd_blobs *blobs, const char **name, vd_blob **blob,
                              vdes_error *error) {
    *name = vd_wire_text(&item);
    *blob = vd_blobs_find(blobs, vd_wire_bytes(&item));
    VD_TRY(vd_wire_check(&item, error));
    vd_shared_path path;
    VD_TRY(vd_shared_path_of(*name, &path, error));
    if (strcmp(path.text, *name) != 0) return vd_fail(error, VDES_ERROR_FORMAT, "`%s` is not a plain path", *name);
    return *blob ? VDES_OK : vd_fail(error, VDES_ERROR_NOT_FOUND, "the contents of `%s` have not come", *name);
}

vdes_status vd_shared_path_of(const char *name, vd_shared_path *path, vdes_error *error) {
    if (strlen(name) > VD_LONGEST_PATH)
        return vd_fail(error, VDES_ERROR_LIMIT, "the name of a shared file has at most %d bytes", VD_LONGEST_PATH);
    bool inside = *name != '/' && *name != '\\' && !strchr(name, ':') && vd_is_printable(vd_span_of(name));
    size_t size = 0;
    for (const char *at = name; inside && *at; at += strspn(at, "/\\")) {
        vd_span step = {at, strcspn(at, "/\\")};
        at += step.size;
        if (vd_span_spells(step, "..")) {
            inside = size > 0;
            while (size && path->text[--size] != '/') continue;
        } else if (!vd_span_spells(step, ".")) {
            inside = strspn(step.data, ". ") < step.size; /* Windows drops dots and spaces at the end. */
            if (size) path->text[size++] = '/';
            memcpy(path->text + size, step.data, step.size);
            size += step.size;
        }
    }
    path->text[size] = '\0';
    if (inside && size) return VDES_OK;
    return vd_fail(error, VDES_ERROR_MODEL, "a shared model can name only files inside its own folder, and not `%s`",
                   name);
}

const char *vd_record_file(const vd_record *record) {
    const vd_value *value = vd_record_value(record, "file");
    return value && value->type == VD_VALUE_TEXT ? value->text : NULL;
}

static vdes_status fetch(vd_gathering *gathering, const char *path, vd_blob **blob, vdes_error *error) {
    const vdes_resolver *resolver = gathering->resolver;
    if (!resolver || !resolver->open) return vd_fail(error, VDES_ERROR_IO, "the shared model has no such file");
    const void *bytes = NULL;
    uint64_t size = 0;
    VD_TRY(resolver->open(resolver->user, path, &bytes, &size, error));
    vd_span contents = {bytes, size > SIZE_MAX ? SIZE_MAX : (size_t)size};
    vdes_status status = vd_blobs_add(gathering->blobs, contents, blob, error);
    vd_resolver_close(resolver, contents);
    VD_TRY(status);
    vd_named_file *file = vd_file_table_need(gathering->blobs->context, &gathering->found, path);
    if (!file) return vd_fail_memory(error);
    file->blob = *blob;
    return VDES_OK;
}

static vdes_status open_and_keep(void *user, const char *name, const void **bytes, uint64_t *size, vdes_error *error) {
    vd_gathering *gathering = user;
    vd_shared_path path;
    VD_TRY(vd_shared_path_of(name, &path, error));
    vd_blob *blob = vd_file_table_find(&gathering->found, path.text);
    if (!blob && gathering->known) blob = vd_file_table_find(gathering->known, path.text);
    if (!blob) VD_TRY(fetch(gathering, path.text, &blob, error));
    *bytes = blob->bytes;
    *size = blob->size;
    return VDES_OK;
}

vdes_status vd_gather_file(vd_gathering *gathering, const char *name, const vdes_progress *progress,
                           vdes_error *error) {
    vd_shared_path path;
    VD_TRY(vd_shared_path_of(name, &path, error));
    if (vd_file_table_find(&gathering->found, path.text)) return VDES_OK;
    if (gathering->known && vd_file_table_find(gathering->known, path.text)) return VDES_OK;
    vdes_context *context = gathering->blobs->context;
    vdes_resolver resolver = {open_and_keep, NULL, gathering};
    vdes_read_options options = {.struct_size = sizeof options, .resolver = &resolver};
    vdes_parts *parts = NULL;
    size_t count = gathering->found.all.count;
    vdes_status status = vdes_parts_load(context, (const char *[]){path.text}, 1, &options, progress, &parts, error);
    vdes_parts_destroy(parts);
    /* What is no mesh is not passed on. */
    if (status != VDES_OK) vd_file_table_cut(context, &gathering->found, count);
    return status;
}
