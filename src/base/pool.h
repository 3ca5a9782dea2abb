/* The built-in thread pool, for hosts that have no scheduler of their own. */
#ifndef VD_BASE_POOL_H
#define VD_BASE_POOL_H

#include "base/context.h"

/* False where memory runs out. `*pool` stays NULL where one thread is all there is to be. */
bool vd_pool_create(vdes_context *context, uint32_t thread_count, vd_pool **pool);
void vd_pool_destroy(vdes_context *context, vd_pool *pool);

/* The caller works too, so loops may nest and may be started from several threads at once. */
void vd_pool_run(vd_pool *pool, uint64_t count, vdes_task_fn task, void *data);

#endif
