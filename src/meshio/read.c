/* The public calls that read one file or many. */
#include "meshio/import.h"

typedef struct file_batch {
    vdes_context *context;
    const char *const *names;
    const vdes_read_options *options;
    vd_monitor *monitor;
    bool alone; /* One file reports its own progress; many report how many are done. */
    vdes_parts **lists;
} file_batch;

static vdes_status read_options(const vdes_read_options *given, vdes_read_options *options, vdes_error *error) {
    VD_TRY(VD_OPTIONS_READ(vdes_read_options, options, given, error));
    if (!(options->unit >= 0 && isfinite(options->unit)))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "vdes_read_options.unit is negative or not finite");
    if (options->flags & ~(uint32_t)(VDES_READ_SPLIT | VDES_READ_ONE_FACE))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "vdes_read_options.flags has an unknown bit");
    if (options->unit == 0) options->unit = 1;
    return VDES_OK;
}

static vdes_status run_reader(vd_import *import, vd_span file, vdes_error *error) {
    int32_t format = VDES_FORMAT_UNKNOWN;
    VD_TRY(vd_import_detect(import->file, file, &format, error));
    switch (format) {
    case VDES_FORMAT_STL: return vd_stl_read(import, file, error);
    case VDES_FORMAT_OBJ: return vd_obj_read(import, file, error);
    case VDES_FORMAT_GLTF: return vd_gltf_read(import, file, error);
    default: return vd_3mf_read(import, file, error);
    }
}

static vdes_status read_bytes(vdes_context *context, const char *name, vd_span file, const vdes_read_options *options,
                              const vdes_progress *progress, vdes_parts **parts, vdes_error *error) {
    vd_monitor monitor = {.progress = progress, .stage = "reading"};
    vd_import import = {.context = context,
                        .file = name,
                        .options = options,
                        .monitor = &monitor,
                        .arena = {.context = context},
                        .unit = options->unit,
                        .triangles_left =
                            VD_IMPORT_FREE_TRIANGLES + (uint64_t)file.size * VD_IMPORT_TRIANGLES_PER_BYTE};
    vdes_error cause; /* The readers may look into theirs, so it is never NULL. */
    vdes_status status = run_reader(&import, file, &cause);
    if (status == VDES_OK) status = vd_import_finish(&import, parts, &cause);
    vd_import_free(&import);
    if (status == VDES_OK) return VDES_OK;
    if (!cause.file[0] && !cause.line) vd_error_locate(&cause, name, 0, 0);
    if (error) *error = cause;
    return status;
}

vdes_status vdes_parts_read(vdes_context *context, const char *name, const void *bytes, uint64_t size,
                            const vdes_read_options *options, const vdes_progress *progress, vdes_parts **parts,
                            vdes_error *error) {
    VD_REQUIRE(name, error);
    VD_REQUIRE(parts, error);
    if (size) VD_REQUIRE(bytes, error);
    if (size >= VD_IMPORT_LARGEST_FILE)
        return vd_fail(error, VDES_ERROR_LIMIT, "%s: the file is 4 GiB or larger", name);
    vdes_read_options full;
    VD_TRY(read_options(options, &full, error));
    return read_bytes(context, name, (vd_span){bytes, (size_t)size}, &full, progress, parts, error);
}

static vdes_status read_file(void *data, size_t index, vdes_error *error) {
    const file_batch *batch = data;
    vd_span file;
    VD_TRY(vd_resolver_open(batch->options->resolver, batch->names[index], &file, error));
    vdes_progress nested = vd_monitor_nested(batch->monitor);
    vdes_status status = read_bytes(batch->context, batch->names[index], file, batch->options,
                                    batch->alone ? batch->monitor->progress : &nested, &batch->lists[index], error);
    vd_resolver_close(batch->options->resolver, file);
    return status;
}

static vdes_status join_lists(vdes_context *context, vdes_parts *const *lists, uint32_t count, vdes_parts **parts,
                              vdes_error *error) {
    double unit = count ? vdes_parts_unit(lists[0]) : 1;
    for (uint32_t i = 1; i < count; i++)
        if (vdes_parts_unit(lists[i]) != unit) unit = 1;
    vdes_parts *joined = NULL;
    vdes_status status = vdes_parts_create(context, unit, &joined, error);
    for (uint32_t i = 0; status == VDES_OK && i < count; i++) status = vdes_parts_append(joined, lists[i], error);
    if (status == VDES_OK)
        *parts = joined;
    else
        vdes_parts_destroy(joined);
    return status;
}

vdes_status vdes_parts_load(vdes_context *context, const char *const *names, uint32_t count,
                            const vdes_read_options *options, const vdes_progress *progress, vdes_parts **parts,
                            vdes_error *error) {
    VD_REQUIRE(parts, error);
    if (count) VD_REQUIRE(names, error);
    for (uint32_t i = 0; i < count; i++) VD_REQUIRE(names[i], error);
    vdes_read_options full;
    VD_TRY(read_options(options, &full, error));
    vdes_resolver disk;
    vdes_resolver_from_disk(context, &disk);
    if (!full.resolver) full.resolver = &disk;

    vd_monitor monitor = {.progress = progress};
    file_batch batch = {context, names, &full, &monitor, count == 1, VD_NEW(context, vdes_parts *, count)};
    if (!batch.lists) return vd_fail_memory(error);
    vdes_status status = vd_parallel_for(context, count, read_file, &batch, &monitor, "reading", error);
    if (status == VDES_OK) status = join_lists(context, batch.lists, count, parts, error);
    for (uint32_t i = 0; i < count; i++) vdes_parts_destroy(batch.lists[i]);
    vd_free(context, batch.lists);
    return status;
}
