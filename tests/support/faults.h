/* Fails each allocation of an operation in turn, or cancels it at each report. */
#ifndef SUPPORT_FAULTS_H
#define SUPPORT_FAULTS_H

#include <stdbool.h>
#include <vdes/base.h>

/* Does some work with `context` and `progress`, and frees all that it made, whether or not it fails. */
typedef vdes_status (*faults_operation)(vdes_context *context, const vdes_progress *progress, void *user,
                                        vdes_error *error);

/* Each returns NULL where every fault gave its own status and leaked nothing, at least one fault was reached, and the
 * run without a fault worked. Otherwise it returns what went wrong: `require(!problem, "%s", problem)`. */
const char *faults_fail_each_allocation(faults_operation operation, void *user);
const char *faults_cancel_at_each_report(faults_operation operation, void *user);

/* While paused, nothing fails or is counted: for an operation's own set-up and checks. */
void faults_pause(bool paused);

#endif
