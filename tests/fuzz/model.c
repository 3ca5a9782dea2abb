/* A libFuzzer target for the model file, and so for the features, booleans and mates that it describes. */
#include <stdlib.h>
#include <string.h>
#include <vdes/part.h>

#include "base/error.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static vdes_status open_mesh(void *user, const char *name, const void **bytes, uint64_t *size, vdes_error *error) {
    static const char tetrahedron[] = "v 0 0 0\nv 6 0 0\nv 0 6 0\nv 0 0 6\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n";
    (void)user;
    if (strcmp(name, "tip.obj") != 0) return vd_fail(error, VDES_ERROR_IO, "there is no such file");
    *bytes = tetrahedron;
    *size = strlen(tetrahedron);
    return VDES_OK;
}

static void check_saves_as_read(const vdes_prototype *prototype, const uint8_t *data, size_t size) {
    vdes_buffer *file = NULL;
    if (vdes_prototype_write(prototype, 0, &file, NULL) != VDES_OK) return;
    if (vdes_buffer_size(file) != size || (size && memcmp(vdes_buffer_data(file), data, size) != 0)) abort();
    vdes_buffer_destroy(file);
}

static void check_parts_are_closed(const vdes_prototype *prototype) {
    vdes_instance instance = {.struct_size = sizeof instance};
    for (uint32_t i = 0; vdes_prototype_get_instance(prototype, i, &instance, NULL) == VDES_OK; i++) {
        vdes_mesh_info info = {.struct_size = sizeof info};
        if (instance.mesh && (vdes_mesh_get_info(instance.mesh, &info, NULL) != VDES_OK || !info.closed)) abort();
    }
}

/* With its ids written in, the file still says the same, so reading it changes no record. */
static void check_ids_change_nothing(vdes_prototype *prototype) {
    vdes_prototype_info before = {.struct_size = sizeof before};
    vdes_prototype_info after = before;
    vdes_buffer *file = NULL;
    if (vdes_prototype_write(prototype, VDES_MODEL_WRITE_IDS, &file, NULL) != VDES_OK) return;
    vdes_prototype_get_info(prototype, &before, NULL);
    vdes_status status = vdes_prototype_read(prototype, NULL, vdes_buffer_data(file), vdes_buffer_size(file),
                                             VDES_MODEL_KEEP_FAILED, NULL, NULL);
    vdes_prototype_get_info(prototype, &after, NULL);
    if (status != VDES_ERROR_MEMORY && (status != VDES_OK || after.change_count != before.change_count)) abort();
    vdes_buffer_destroy(file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    vdes_context_options options = {.struct_size = sizeof options, .thread_count = 1, .memory_limit = 4 << 20};
    vdes_resolver resolver = {.open = open_mesh};
    vdes_prototype_options own = {.struct_size = sizeof own, .resolver = &resolver};
    vdes_context *context = NULL;
    vdes_prototype *prototype = NULL;
    vdes_error error = {0};
    if (vdes_context_create(&options, &context, NULL) != VDES_OK ||
        vdes_prototype_create(context, &own, &prototype, NULL) != VDES_OK)
        abort();
    vdes_status status = vdes_prototype_read(prototype, "a.vdes", data, size, VDES_MODEL_KEEP_FAILED, NULL, &error);
    if (status != error.status || (status != VDES_OK && vdes_prototype_first(prototype, 0))) abort();
    if (status == VDES_OK) {
        check_saves_as_read(prototype, data, size);
        check_parts_are_closed(prototype);
        check_ids_change_nothing(prototype);
    }
    vdes_prototype_destroy(prototype);
    if (vdes_context_memory_used(context)) abort();
    vdes_context_destroy(context);
    return 0;
}
