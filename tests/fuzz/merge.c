/* A libFuzzer target for the merge of three versions of a model file, which form feeds separate in the input. */
#include <stdlib.h>
#include <string.h>
#include <vdes/sync.h>

#include "base/encoding.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static vd_span take_version(vd_span *rest) {
    const char *end = memchr(rest->data, '\f', rest->size);
    if (!end) return *rest; /* The last version stands for those that are missing. */
    vd_span version = {rest->data, (size_t)(end - rest->data)};
    *rest = (vd_span){end + 1, rest->size - version.size - 1};
    return version;
}

static vdes_status merge(vdes_context *context, vd_span base, vd_span edited, vd_span current, vdes_buffer **merged) {
    vdes_file_versions versions = {.struct_size = sizeof versions,
                                   .base = base.data,
                                   .base_size = base.size,
                                   .edited = edited.data,
                                   .edited_size = edited.size,
                                   .current = current.data,
                                   .current_size = current.size};
    vdes_error error = {0};
    if (vdes_file_merge(context, &versions, NULL, merged, &error) != error.status) abort();
    return error.status;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    vdes_context_options options = {.struct_size = sizeof options, .thread_count = 1, .memory_limit = 8 << 20};
    vdes_context *context = NULL;
    vdes_buffer *merged = NULL;
    vdes_buffer *again = NULL;
    if (vdes_context_create(&options, &context, NULL)) abort();
    vd_span rest = {size ? (const char *)data : "", size};
    vd_span base = take_version(&rest);
    vd_span edited = take_version(&rest);
    if (merge(context, base, edited, rest, &merged) == VDES_OK) {
        /* What a merge writes can be read. */
        vd_span file = {vdes_buffer_data(merged), vdes_buffer_size(merged)};
        if (merge(context, file, file, file, &again) == VDES_ERROR_FORMAT) abort();
    }
    vdes_buffer_destroy(again);
    vdes_buffer_destroy(merged);
    if (vdes_context_memory_used(context)) abort();
    vdes_context_destroy(context);
    return 0;
}
