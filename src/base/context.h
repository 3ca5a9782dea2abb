/* The inside of a context, and its log. */
#ifndef VD_BASE_CONTEXT_H
#define VD_BASE_CONTEXT_H

#include <stdatomic.h>

#include "base/error.h"

typedef struct vd_pool vd_pool;

struct vdes_context {
    vdes_context_options options;
    atomic_size_t memory_used;
    vd_pool *pool; /* NULL with one thread, or where the host schedules. */
};

/* Tells the host of something that it may want to show but that fails nothing. */
void vd_warn(const vdes_context *context, const char *format, ...) VD_PRINTF(2, 3);

#endif
