/* Parallel loops, progress and cancellation inside a long call. */
#ifndef VD_BASE_TASK_H
#define VD_BASE_TASK_H

#include <stdatomic.h>

#include "base/error.h"

/* The progress of one public call, shared by its threads. `{.progress = progress}` starts one.
 * The functions below accept a NULL monitor. */
typedef struct vd_monitor {
    const vdes_progress *progress;
    const char *stage;
    double fraction;
    atomic_bool reporting;
    atomic_bool cancelled;
} vd_monitor;

/* Tells the host how far `stage` has come. Returns false once the call is cancelled. */
bool vd_monitor_report(vd_monitor *monitor, const char *stage, double fraction);

/* Repeats the last report, so that the host can cancel in the middle of a long item. False once cancelled. */
bool vd_monitor_poll(vd_monitor *monitor);

/* A vdes_progress for a nested public call: it passes cancellation on, and keeps that call's stages to itself. */
vdes_progress vd_monitor_nested(vd_monitor *monitor);

typedef vdes_status (*vd_item_fn)(void *data, size_t index, vdes_error *error);

/* Runs each item on the context's threads, reporting as `stage`; a NULL stage only polls. Where items fail, the
 * error is that of the lowest index, whatever the thread count, and later items may be skipped. */
vdes_status vd_parallel_for(vdes_context *context, size_t count, vd_item_fn item, void *data, vd_monitor *monitor,
                            const char *stage, vdes_error *error);

/* Seconds on a clock that never steps back, for time limits. */
double vd_seconds(void);

#endif
