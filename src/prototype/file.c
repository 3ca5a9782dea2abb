/* The model file of a prototype, and the files that it names. */
#include "record/file.h"

#include <string.h>

#include "meshio/import.h"
#include "prototype/prototype.h"

static bool is_absolute(const char *name) {
    return name[0] == '/' || name[0] == '\\' || (name[0] && name[1] == ':');
}

static vdes_status open_named(void *user, const char *name, const void **bytes, uint64_t *size, vdes_error *error) {
    const vdes_prototype *prototype = user;
    if (!prototype->resolver.open) return vd_fail(error, VDES_ERROR_IO, "cannot read: the resolver opens no files");
    vd_text path = {.context = prototype->context};
    if (prototype->folder && !is_absolute(name)) vd_text_string(&path, prototype->folder);
    /* A model that was written on Windows then works everywhere. */
    for (const char *at = name; *at; at++) vd_text_bytes(&path, *at == '\\' ? "/" : at, 1);
    vdes_status status = vd_text_extend(&path, 0)
                             ? prototype->resolver.open(prototype->resolver.user, path.data, bytes, size, error)
                             : vd_fail_memory(error);
    vd_text_free(&path);
    return status;
}

static void close_named(void *user, const void *bytes, uint64_t size) {
    const vdes_prototype *prototype = user;
    vd_resolver_close(&prototype->resolver, (vd_span){bytes, (size_t)size});
}

vdes_resolver vd_prototype_resolver(vdes_prototype *prototype) {
    return (vdes_resolver){open_named, close_named, prototype};
}

static vdes_status check_flags(uint32_t flags, uint32_t allowed, vdes_error *error) {
    return flags & ~allowed
               ? vd_fail(error, VDES_ERROR_ARGUMENT, "the flags 0x%x have no meaning here", flags & ~allowed)
               : VDES_OK;
}

static vdes_status read_as_edit(vdes_prototype *prototype, const char *name, vd_span file, uint32_t flags,
                                const vdes_progress *progress, vdes_error *error) {
    VD_TRY(vdes_prototype_begin(prototype, error));
    if (flags & VDES_MODEL_KEEP_FAILED) prototype->keeps_failed = true;
    vd_monitor monitor = {.progress = progress};
    return vd_prototype_end_edit(prototype, vd_model_read(prototype->model, name, file, &monitor, error),
                                 "read the file", progress, error);
}

vdes_status vdes_prototype_read(vdes_prototype *prototype, const char *name, const void *bytes, uint64_t size,
                                uint32_t flags, const vdes_progress *progress, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    if (size) VD_REQUIRE(bytes, error);
    VD_TRY(check_flags(flags, VDES_MODEL_KEEP_FAILED, error));
    vd_span file = {size ? bytes : "", size > SIZE_MAX ? SIZE_MAX : (size_t)size};
    if (vd_refuse_foreign_file(name ? name : "", file, error) != VDES_OK) {
        vd_error_locate(error, name, 0, 0);
        return VDES_ERROR_UNSUPPORTED;
    }
    if (!name || vd_record_first(vd_model_top(prototype->model)))
        return read_as_edit(prototype, name, file, flags, progress, error);

    char *old_folder = prototype->folder;
    char *folder = vd_duplicate_text(prototype->context, name, (size_t)(vd_path_base(name) - name));
    if (!folder) return vd_fail_memory(error);
    prototype->folder = folder;
    vdes_status status = read_as_edit(prototype, name, file, flags, progress, error);
    if (status != VDES_OK) prototype->folder = old_folder;
    vd_free(prototype->context, status == VDES_OK ? old_folder : folder);
    return status;
}

vdes_status vdes_prototype_load(vdes_prototype *prototype, const char *name, uint32_t flags,
                                const vdes_progress *progress, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(name, error);
    vd_span file;
    VD_TRY(vd_resolver_open(&prototype->resolver, name, &file, error));
    vdes_status status = vdes_prototype_read(prototype, name, file.data, file.size, flags, progress, error);
    vd_resolver_close(&prototype->resolver, file);
    return status;
}

vdes_status vdes_prototype_write(const vdes_prototype *prototype, uint32_t flags, vdes_buffer **file,
                                 vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(file, error);
    VD_TRY(check_flags(flags, VDES_MODEL_WRITE_IDS, error));
    vd_text text = {.context = prototype->context};
    vd_model_write(prototype->model, flags & VDES_MODEL_WRITE_IDS, &text);
    return vd_text_finish(&text, file, error);
}

vdes_status vdes_prototype_save(const vdes_prototype *prototype, const char *path, uint32_t flags, vdes_error *error) {
    VD_REQUIRE(path, error);
    vdes_buffer *file = NULL;
    VD_TRY(vdes_prototype_write(prototype, flags, &file, error));
    vdes_status status = vdes_file_replace(path, vdes_buffer_data(file), vdes_buffer_size(file), error);
    vdes_buffer_destroy(file);
    return status;
}
