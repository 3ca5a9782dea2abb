/* From a planner's moves to a plan, and from given steps to a planner's moves. */
#ifndef VD_PLAN_RESULT_H
#define VD_PLAN_RESULT_H

#include "plan/search.h"

/* result.c. False and NULL mean that memory ran out. */

/* A plan with the planner's names, tolerance and goals, and nothing else yet. */
vdes_plan *vd_result_begin(const vd_planner *planner);

/* Applies a move, and adds it as a step with its exit spelt out. */
bool vd_result_add_move(vd_planner *planner, vd_move *move, vdes_plan *plan);

/* Adds the waivers, the precedence graph, the groups that are still open and the outcome. The plan has one step for
 * each of the planner's moves, unless it has faults. With a `search`, stuck groups get their blockers. */
vdes_status vd_result_finish(vd_planner *planner, const vd_search *search, vdes_plan *plan, vdes_error *error);

/* replay.c. Applies steps as the planner's first moves, and adds them to the plan with their faults. Their parts are
 * those of `stored`, or with NULL those of the scene. With `strict`, only the stored waivers count. */
vdes_status vd_replay_steps(vd_planner *planner, const vdes_plan_step *steps, size_t count, const vdes_plan *stored,
                            bool strict, vdes_plan *plan, vdes_error *error);

#endif
