/* A libFuzzer target for expressions and dotted names, as --set and the C API take them. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <vdes/prototype.h>

#include "base/memory.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const char model[] = "param a = 2 +/- 0.1\n"
                            "param mass = (3..4) kg\n"
                            "param t = (1, a, (3, 4))\n"
                            "part p {\n"
                            "  param d = t.y * 2\n"
                            "}\n"
                            "param x = 0 # set from outside\n";

static vdes_prototype *read_model(vdes_context *context, const char *text) {
    vdes_prototype *prototype = NULL;
    if (vdes_prototype_create(context, NULL, &prototype, NULL) != VDES_OK ||
        vdes_prototype_read(prototype, NULL, text, strlen(text), 0, NULL, NULL) != VDES_OK)
        abort();
    return prototype;
}

/* A value that is accepted stays one value: the saved file has the same records, and gives the same number. */
static void check_saved(vdes_context *context, const vdes_prototype *prototype) {
    vdes_buffer *file = NULL;
    if (vdes_prototype_write(prototype, 0, &file, NULL) != VDES_OK) abort();
    vdes_prototype *again = read_model(context, vdes_buffer_data(file));
    vdes_value values[2] = {{.struct_size = sizeof *values}, {.struct_size = sizeof *values}};
    vdes_record_info last = {.struct_size = sizeof last};
    if (vdes_prototype_evaluate(prototype, "x", &values[0], NULL) !=
            vdes_prototype_evaluate(again, "x", &values[1], NULL) ||
        values[0].number != values[1].number ||
        vdes_prototype_find(again, 0, "param", "x", &last.id, NULL) != VDES_OK ||
        vdes_prototype_get_record(again, last.id, &last, NULL) != VDES_OK || last.next || last.key_count != 1)
        abort();
    vdes_prototype_destroy(again);
    vdes_buffer_destroy(file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    vdes_context *context = NULL;
    char *text = vd_duplicate_text(NULL, (const char *)data, size);
    vdes_context_options options = {.struct_size = sizeof options, .thread_count = 1};
    if (!text || vdes_context_create(&options, &context, NULL) != VDES_OK) abort();
    vdes_prototype *prototype = read_model(context, model);

    vdes_error error = {0};
    vdes_value value = {.struct_size = sizeof value};
    vdes_status status = vdes_prototype_evaluate(prototype, text, &value, &error);
    if (status != error.status || (status == VDES_OK && (!isfinite(value.number) || !(value.low <= value.high))))
        abort();
    if (vdes_prototype_assign(prototype, "x", text, NULL) == VDES_OK) check_saved(context, prototype);
    if (vdes_prototype_assign(prototype, text, "5", NULL) == VDES_OK) check_saved(context, prototype);

    vdes_prototype_destroy(prototype);
    if (vdes_context_memory_used(context)) abort();
    vdes_context_destroy(context);
    vd_free(NULL, text);
    return 0;
}
