/* Which steps must come before which. */
#ifndef VD_PLAN_PRECEDENCE_H
#define VD_PLAN_PRECEDENCE_H

#include "plan/probe.h"

/* For each of the planner's moves, the earlier ones that it waits for directly, rising. */
typedef struct vd_precedence {
    vd_indices *earlier;
    size_t count;
} vd_precedence;

/* The moves must have been applied in their present order, and are so again afterwards. Where time runs out, a pair
 * that has not been swept counts as in the way. With `needs_only`, a shift waits only for what is in its
 * way: the other moves before it may be left out, though not put off. Free the result after a failure too. */
vdes_status vd_precedence_find(vd_planner *planner, bool needs_only, vd_precedence *precedence, vdes_error *error);
void vd_precedence_free(vdes_context *context, vd_precedence *precedence);

#endif
