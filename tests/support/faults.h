/* Fails each allocation, read or write of an operation in turn, or cancels it at each report. */
#ifndef SUPPORT_FAULTS_H
#define SUPPORT_FAULTS_H

#include <stdbool.h>
#include <vdes/base.h>

typedef enum faults_kind {
    FAULTS_ALLOCATION = 1,
    FAULTS_CANCELLATION = 2,
    FAULTS_READ = 4,
    FAULTS_WRITE = 8
} faults_kind;

/* Does some work with `context` and `progress`, and frees all that it made, whether or not it fails. */
typedef vdes_status (*faults_operation)(vdes_context *context, const vdes_progress *progress, void *user,
                                        vdes_error *error);

/* Each returns NULL where every fault gave its own status and leaked nothing, at least one fault was reached, and the
 * run without a fault worked. Otherwise it returns what went wrong: `require(!problem, "%s", problem)`. */
const char *faults_fail_each_allocation(faults_operation operation, void *user);
const char *faults_cancel_at_each_report(faults_operation operation, void *user);

/* The pieces of those, for a driver of its own. The context has one thread, and the allocator below. */
vdes_context *faults_create_context(void);
void *faults_allocate(void *user, uint64_t size);
void faults_deallocate(void *user, void *block, uint64_t size);
extern const vdes_progress faults_progress;
vdes_status faults_status(faults_kind kind);

/* Fails the chance numbered `chosen` from now on, and with `lasting` all after it too. -1 fails none. */
void faults_choose(faults_kind kind, long chosen, bool lasting);
bool faults_reached(void);

/* Whether this chance is the one to fail. What reads or writes for the operation asks before each step. */
bool faults_strike(faults_kind kind);

/* While paused, nothing fails or is counted: for an operation's own set-up and checks. */
void faults_pause(bool paused);

#endif
