#define _POSIX_C_SOURCE 200809L /* NOLINT(bugprone-reserved-identifier): for clock_gettime */
#include "base/task.h"

#include <time.h>

#include "base/pool.h"

typedef struct item_loop {
    vd_item_fn item;
    void *data;
    size_t count;
    vd_monitor *monitor;
    const char *stage;
    atomic_size_t done;
    atomic_size_t first_failed; /* `count` while none has. */
    atomic_bool recording;
    vdes_error failure;
} item_loop;

bool vd_monitor_report(vd_monitor *monitor, const char *stage, double fraction) {
    if (!monitor || !monitor->progress || !monitor->progress->report) return true;
    /* A thread that finds another one reporting goes back to work. */
    if (!atomic_load(&monitor->cancelled) && !atomic_exchange(&monitor->reporting, true)) {
        if (stage) {
            monitor->stage = stage;
            monitor->fraction = fraction;
        }
        if (monitor->progress->report(monitor->progress->user, monitor->stage ? monitor->stage : "", monitor->fraction))
            atomic_store(&monitor->cancelled, true);
        atomic_store(&monitor->reporting, false);
    }
    return !atomic_load(&monitor->cancelled);
}

bool vd_monitor_poll(vd_monitor *monitor) {
    return vd_monitor_report(monitor, NULL, 0);
}

static int32_t poll_outer_call(void *monitor, const char *stage, double fraction) {
    (void)stage;
    (void)fraction;
    return !vd_monitor_poll(monitor);
}

vdes_progress vd_monitor_nested(vd_monitor *monitor) {
    return (vdes_progress){poll_outer_call, monitor};
}

static void record_failure(item_loop *loop, size_t index, const vdes_error *error) {
    while (atomic_exchange(&loop->recording, true)) continue;
    if (index < atomic_load(&loop->first_failed)) {
        loop->failure = *error;
        atomic_store(&loop->first_failed, index);
    }
    atomic_store(&loop->recording, false);
}

static void run_item(void *argument, uint64_t index) {
    item_loop *loop = argument;
    if (index > atomic_load(&loop->first_failed)) return;
    vdes_error error;
    error.message[0] = error.file[0] = '\0';
    error.line = error.column = 0;
    double fraction = (double)atomic_fetch_add(&loop->done, 1) / (double)loop->count;
    bool go_on = vd_monitor_report(loop->monitor, loop->stage, fraction);
    error.status = go_on ? loop->item(loop->data, (size_t)index, &error) : vd_fail_cancelled(&error);
    if (error.status != VDES_OK) record_failure(loop, (size_t)index, &error);
}

vdes_status vd_parallel_for(vdes_context *context, size_t count, vd_item_fn item, void *data, vd_monitor *monitor,
                            const char *stage, vdes_error *error) {
    item_loop loop = {
        .item = item, .data = data, .count = count, .monitor = monitor, .stage = stage, .first_failed = count};
    if (count > 1 && context && context->options.parallel_for)
        context->options.parallel_for(context->options.user, count, run_item, &loop);
    else if (count > 1 && context && context->pool)
        vd_pool_run(context->pool, count, run_item, &loop);
    else
        for (size_t i = 0; i < count; i++) run_item(&loop, i);

    if (atomic_load(&loop.first_failed) == count) return VDES_OK;
    if (error) *error = loop.failure;
    return loop.failure.status;
}

double vd_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
