/* A libFuzzer target for the commands of a session, and for its recordings. */
#include <stdlib.h>
#include <string.h>
#include <vdes/session.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const char model[] = "vdes 1\nparam bore = 4\n"
                            "part base facets=8 {\n box plate size=(20, 20, 5)\n"
                            " cylinder hole cut diameter=bore height=5 at=(10, 10, 0)\n}\n"
                            "part peg facets=8 {\n cylinder rod diameter=4 height=9\n}\n"
                            "instance frame of=base fixed\ninstance pin of=peg at=(10, 10, 0)\n"
                            "fits axis a=pin.rod.side b=frame.hole.side\n";

/* A recording may bring its own model, which must not reach the disk. */
static vdes_status open_nothing(void *user, const char *name, const void **bytes, uint64_t *size, vdes_error *error) {
    (void)user;
    (void)name;
    *bytes = NULL;
    *size = 0;
    if (error) *error = (vdes_error){.status = VDES_ERROR_IO};
    return VDES_ERROR_IO;
}

static int32_t runs_out(void *reports_left, const char *stage, double fraction) {
    (void)stage;
    (void)fraction;
    return --*(int *)reports_left < 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    vdes_context_options options = {.struct_size = sizeof options, .thread_count = 1, .memory_limit = 8 << 20};
    vdes_resolver resolver = {.open = open_nothing};
    vdes_prototype_options own = {.struct_size = sizeof own, .resolver = &resolver};
    vdes_context *context = NULL;
    vdes_prototype *prototype = NULL;
    vdes_session *session = NULL;
    if (vdes_context_create(&options, &context, NULL) || vdes_prototype_create(context, &own, &prototype, NULL) ||
        vdes_prototype_read(prototype, NULL, model, strlen(model), 0, NULL, NULL) ||
        vdes_session_create(prototype, NULL, NULL, &session, NULL))
        abort();
    int reports_left = 2000;
    vdes_error error = {0};
    vdes_status status =
        vdes_session_replay(session, "script", data, size, &(vdes_progress){runs_out, &reports_left}, &error);
    vdes_prototype_info info = {.struct_size = sizeof info};
    if ((status != VDES_OK && status != error.status) || vdes_prototype_get_info(prototype, &info, NULL) ||
        info.open_count)
        abort();
    vdes_session_destroy(session);
    vdes_prototype_destroy(prototype);
    if (vdes_context_memory_used(context)) abort();
    vdes_context_destroy(context);
    return 0;
}
