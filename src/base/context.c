#include "base/context.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/pool.h"
#include "base/utf8.h"

static void *system_allocate(void *user, uint64_t size) {
    (void)user;
    return malloc((size_t)size);
}

static void system_deallocate(void *user, void *block, uint64_t size) {
    (void)user;
    (void)size;
    free(block);
}

vdes_status vdes_context_create(const vdes_context_options *options, vdes_context **context, vdes_error *error) {
    VD_REQUIRE(context, error);
    vdes_context_options full;
    VD_TRY(VD_OPTIONS_READ(vdes_context_options, &full, options, error));
    if (!full.allocate != !full.deallocate)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "give both `allocate` and `deallocate`, or neither");
    if (!full.allocate) {
        full.allocate = system_allocate;
        full.deallocate = system_deallocate;
    }

    vdes_context *made = full.allocate(full.user, sizeof *made);
    if (!made) return vd_fail_memory(error);
    made->options = full;
    made->pool = NULL;
    atomic_init(&made->memory_used, 0);
    if (!full.parallel_for && !vd_pool_create(made, full.thread_count, &made->pool)) {
        vdes_context_destroy(made);
        return vd_fail_memory(error);
    }
    *context = made;
    return VDES_OK;
}

void vdes_context_destroy(vdes_context *context) {
    if (!context) return;
    vd_pool_destroy(context, context->pool);
    context->options.deallocate(context->options.user, context, sizeof *context);
}

uint64_t vdes_context_memory_used(const vdes_context *context) {
    return context ? atomic_load(&context->memory_used) : 0;
}

void vd_warn(const vdes_context *context, const char *format, ...) {
    if (!context || !context->options.log) return;
    char raw[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(raw, sizeof raw, format, arguments);
    va_end(arguments);
    char message[sizeof raw];
    vd_utf8_copy_printable(message, sizeof message, raw);
    context->options.log(context->options.user, message);
}
