/* A libFuzzer target for record lines. What can be read must be written in both forms, and as OpenSCAD. */
#include <stdlib.h>
#include <vdes/adapter.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    vdes_context_options options = {.struct_size = sizeof options, .thread_count = 1, .memory_limit = 8 << 20};
    vdes_context *context = NULL;
    vdes_prototype *model = NULL;
    vdes_buffer *texts[3] = {NULL, NULL, NULL};
    vdes_error error = {0};
    if (vdes_context_create(&options, &context, NULL) || vdes_prototype_create(context, NULL, &model, NULL)) abort();
    vdes_status status = vdes_prototype_read_lines(model, NULL, data, size, "p", NULL, &error);
    if (status != error.status) abort();
    if (status == VDES_OK) status = vdes_prototype_write_lines(model, NULL, 0, VDES_LINES_TRANSFER, &texts[0], NULL);
    if (status == VDES_OK) {
        vdes_prototype_write_lines(model, "p", 0, 0, &texts[1], NULL);
        vdes_prototype_write_openscad(model, &texts[2], NULL);
        /* The second time, each line meets a record. */
        vdes_prototype_read_lines(model, NULL, vdes_buffer_data(texts[0]), vdes_buffer_size(texts[0]), "p", NULL, NULL);
    }
    for (int i = 0; i < 3; i++) vdes_buffer_destroy(texts[i]);
    vdes_prototype_destroy(model);
    if (vdes_context_memory_used(context)) abort();
    vdes_context_destroy(context);
    return 0;
}
