#include "support/faults.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

/* Counts the chances to fail in one way, and takes the one numbered `chosen`. */
static struct {
    faults_kind kind;
    long seen;
    long chosen;
    bool paused;
} trigger = {.chosen = -1};

void faults_pause(bool paused) {
    trigger.paused = paused;
}

bool faults_strike(faults_kind kind) {
    return trigger.chosen >= 0 && !trigger.paused && kind == trigger.kind && trigger.seen++ == trigger.chosen;
}

static void *allocate(void *user, uint64_t size) {
    (void)user;
    return faults_strike(FAULTS_ALLOCATION) ? NULL : malloc(size);
}

static void deallocate(void *user, void *block, uint64_t size) {
    (void)user;
    (void)size;
    free(block);
}

static int32_t report(void *user, const char *stage, double fraction) {
    (void)user;
    (void)stage;
    (void)fraction;
    return faults_strike(FAULTS_CANCELLATION);
}

const char *faults_inject_each(faults_kind kind, faults_operation operation, void *user) {
    static char problem[1200];
    vdes_status wanted = kind == FAULTS_ALLOCATION     ? VDES_ERROR_MEMORY
                         : kind == FAULTS_CANCELLATION ? VDES_ERROR_CANCELLED
                                                       : VDES_ERROR_IO;
    for (long chosen = 0;; chosen++) {
        vdes_context_options options = {
            .struct_size = sizeof options, .thread_count = 1, .allocate = allocate, .deallocate = deallocate};
        vdes_context *context = NULL;
        trigger.chosen = -1; /* A failed assertion may have left the last operation halfway. */
        if (vdes_context_create(&options, &context, NULL) != VDES_OK) return "no context";
        trigger.kind = kind;
        trigger.seen = 0;
        trigger.chosen = chosen;
        trigger.paused = false;

        vdes_progress progress = {report, NULL};
        vdes_error error = {0};
        vdes_status status = operation(context, &progress, user, &error);
        trigger.chosen = -1;
        unsigned long long leaked = vdes_context_memory_used(context);
        vdes_context_destroy(context);

        bool fired = trigger.seen > chosen;
        if (leaked || status != (fired ? wanted : VDES_OK) || error.status != status) {
            snprintf(problem, sizeof problem, "fault %ld (%s): returned %s, said \"%s\", leaked %llu bytes", chosen,
                     fired ? "reached" : "not reached", vdes_status_text(status), error.message, leaked);
            return problem;
        }
        if (!fired) return chosen ? NULL : "the operation never reached a fault";
    }
}

const char *faults_fail_each_allocation(faults_operation operation, void *user) {
    return faults_inject_each(FAULTS_ALLOCATION, operation, user);
}

const char *faults_cancel_at_each_report(faults_operation operation, void *user) {
    return faults_inject_each(FAULTS_CANCELLATION, operation, user);
}
