#include "support/faults.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

/* Counts the chances to fail in one way, and takes the one numbered `chosen`. */
static struct {
    faults_kind kind;
    long seen;
    long chosen;
    bool lasting;
    bool paused;
} trigger = {.chosen = -1};

void faults_pause(bool paused) {
    trigger.paused = paused;
}

void faults_choose(faults_kind kind, long chosen, bool lasting) {
    trigger.kind = kind;
    trigger.seen = 0;
    trigger.chosen = chosen;
    trigger.lasting = lasting;
    trigger.paused = false;
}

bool faults_reached(void) {
    return trigger.chosen >= 0 && trigger.seen > trigger.chosen;
}

bool faults_strike(faults_kind kind) {
    if (trigger.chosen < 0 || trigger.paused || kind != trigger.kind) return false;
    return trigger.seen++ == trigger.chosen || (trigger.lasting && faults_reached());
}

void *faults_allocate(void *user, uint64_t size) {
    (void)user;
    return faults_strike(FAULTS_ALLOCATION) ? NULL : malloc(size);
}

void faults_deallocate(void *user, void *block, uint64_t size) {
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

const vdes_progress faults_progress = {report, NULL};

vdes_context *faults_create_context(void) {
    vdes_context_options options = {
        .struct_size = sizeof options, .thread_count = 1, .allocate = faults_allocate, .deallocate = faults_deallocate};
    vdes_context *context = NULL;
    trigger.chosen = -1; /* A failed assertion may have left the last operation halfway. */
    if (vdes_context_create(&options, &context, NULL) != VDES_OK) abort();
    return context;
}

vdes_status faults_status(faults_kind kind) {
    return kind == FAULTS_ALLOCATION     ? VDES_ERROR_MEMORY
           : kind == FAULTS_CANCELLATION ? VDES_ERROR_CANCELLED
                                         : VDES_ERROR_IO;
}

static const char *inject_each(faults_kind kind, faults_operation operation, void *user) {
    static char problem[1200];
    for (long chosen = 0;; chosen++) {
        vdes_context *context = faults_create_context();
        vdes_error error = {0};
        faults_choose(kind, chosen, false);
        vdes_status status = operation(context, &faults_progress, user, &error);
        bool fired = faults_reached();
        trigger.chosen = -1;
        unsigned long long leaked = vdes_context_memory_used(context);
        vdes_context_destroy(context);

        if (leaked || status != (fired ? faults_status(kind) : VDES_OK) || error.status != status) {
            snprintf(problem, sizeof problem, "fault %ld (%s): returned %s, said \"%s\", leaked %llu bytes", chosen,
                     fired ? "reached" : "not reached", vdes_status_text(status), error.message, leaked);
            return problem;
        }
        if (!fired) return chosen ? NULL : "the operation never reached a fault";
    }
}

const char *faults_fail_each_allocation(faults_operation operation, void *user) {
    return inject_each(FAULTS_ALLOCATION, operation, user);
}

const char *faults_cancel_at_each_report(faults_operation operation, void *user) {
    return inject_each(FAULTS_CANCELLATION, operation, user);
}
