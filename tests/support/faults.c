#include "support/faults.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

/* Counts chances to fail, and takes the one numbered `chosen`. */
typedef struct trigger {
    long seen;
    long chosen;
} trigger;

static bool is_paused;

void faults_pause(bool paused) {
    is_paused = paused;
}

static bool fires(trigger *fault) {
    return !is_paused && fault->seen++ == fault->chosen;
}

static void *allocate(void *user, uint64_t size) {
    return fires(user) ? NULL : malloc(size);
}

static void deallocate(void *user, void *block, uint64_t size) {
    (void)user;
    (void)size;
    free(block);
}

static int32_t report(void *user, const char *stage, double fraction) {
    (void)stage;
    (void)fraction;
    return fires(user);
}

static const char *inject_each(faults_operation operation, void *user, vdes_status wanted) {
    static char problem[1200];
    for (long chosen = 0;; chosen++) {
        trigger allocation = {0, -1};
        trigger cancellation = {0, -1};
        vdes_context_options options = {.struct_size = sizeof options,
                                        .thread_count = 1,
                                        .allocate = allocate,
                                        .deallocate = deallocate,
                                        .user = &allocation};
        vdes_context *context = NULL;
        if (vdes_context_create(&options, &context, NULL) != VDES_OK) return "no context";
        trigger *fault = wanted == VDES_ERROR_MEMORY ? &allocation : &cancellation;
        *fault = (trigger){0, chosen};

        vdes_progress progress = {report, &cancellation};
        vdes_error error = {0};
        vdes_status status = operation(context, &progress, user, &error);
        unsigned long long leaked = vdes_context_memory_used(context);
        vdes_context_destroy(context);

        bool fired = fault->seen > chosen;
        if (leaked || status != (fired ? wanted : VDES_OK) || error.status != status) {
            snprintf(problem, sizeof problem, "fault %ld (%s): returned %s, said \"%s\", leaked %llu bytes", chosen,
                     fired ? "reached" : "not reached", vdes_status_text(status), error.message, leaked);
            return problem;
        }
        if (!fired) return chosen ? NULL : "the operation never reached a fault";
    }
}

const char *faults_fail_each_allocation(faults_operation operation, void *user) {
    return inject_each(operation, user, VDES_ERROR_MEMORY);
}

const char *faults_cancel_at_each_report(faults_operation operation, void *user) {
    return inject_each(operation, user, VDES_ERROR_CANCELLED);
}
