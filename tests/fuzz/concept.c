/* A libFuzzer target for concepts: their comparisons, formulas and behaviour, an operator's list of ports, and a
 * variant. The first line of the input is taken as the ports, the second as the variant, and the rest as the model. */
#include <stdlib.h>
#include <string.h>
#include <vdes/vdes.h>

#include "base/error.h"
#include "base/memory.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static vdes_status give_ones(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)user;
    (void)error;
    for (size_t i = 0; i < VD_COUNT(call->outputs); i++) call->outputs[i] = (vdes_range){1, 1};
    return VDES_OK;
}

static int32_t runs_out(void *reports_left, const char *stage, double fraction) {
    (void)stage;
    (void)fraction;
    return --*(int *)reports_left < 0;
}

/* Ends the first line, and returns the next. */
static char *cut_line(char *text) {
    char *end = text + strcspn(text, "\n");
    if (*end) *end++ = '\0';
    return end;
}

static void simulate_and_report(vdes_prototype *prototype, const char *variant, const vdes_progress *progress) {
    vdes_simulation *simulation = NULL;
    vdes_buffer *files[3] = {NULL, NULL, NULL};
    const vdes_concept *concept_model = NULL;
    vdes_simulation_options options = {.struct_size = sizeof options, .step = 0.5};
    if (vdes_simulation_create(prototype, &options, &simulation, NULL) == VDES_OK) {
        vdes_simulation_advance(simulation, 2, progress, NULL);
        vdes_report_trace_csv(simulation, &files[0], NULL);
    }
    vdes_report_concept_json(prototype, simulation, &variant, *variant != '\0', NULL, &files[1], NULL);
    if (vdes_prototype_get_concept(prototype, progress, &concept_model, NULL) == VDES_OK)
        vdes_report_concept_dot(concept_model, &files[2], NULL);
    for (size_t i = 0; i < VD_COUNT(files); i++) vdes_buffer_destroy(files[i]);
    vdes_simulation_destroy(simulation);
}

static vdes_status open_nothing(void *user, const char *name, const void **bytes, uint64_t *size, vdes_error *error) {
    (void)user;
    (void)name;
    *bytes = NULL;
    *size = 0;
    return vd_fail(error, VDES_ERROR_IO, "there is no such file");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    vdes_context_options options = {.struct_size = sizeof options, .thread_count = 1, .memory_limit = 4 << 20};
    vdes_resolver resolver = {.open = open_nothing};
    vdes_prototype_options own = {.struct_size = sizeof own, .resolver = &resolver};
    vdes_context *context = NULL;
    vdes_prototype *prototype = NULL;
    char *ports = vd_duplicate_text(NULL, (const char *)data, size);
    if (!ports || vdes_context_create(&options, &context, NULL) ||
        vdes_prototype_create(context, &own, &prototype, NULL))
        abort();
    char *variant = cut_line(ports);
    const char *model = cut_line(variant);

    vdes_operator ones = {sizeof ones, VDES_OPERATOR_SUPPLEMENT, "ones", NULL, ports, "mass:g", give_ones, NULL};
    vdes_error error = {0};
    if (vdes_prototype_add_operator(prototype, &ones, &error) != error.status) abort();
    int reports_left = 500;
    vdes_progress progress = {runs_out, &reports_left};
    if (vdes_prototype_read(prototype, NULL, model, strlen(model), VDES_MODEL_KEEP_FAILED, &progress, NULL) ==
        VDES_OK) {
        simulate_and_report(prototype, variant, &progress);
        vdes_prototype_carry_limits(prototype, &progress, NULL);
    }
    vdes_prototype_info info = {.struct_size = sizeof info};
    if (vdes_prototype_get_info(prototype, &info, NULL) || info.open_count) abort();
    vdes_prototype_destroy(prototype);
    if (vdes_context_memory_used(context)) abort();
    vdes_context_destroy(context);
    vd_free(NULL, ports);
    return 0;
}
