/* An assembly in a random world frame, to plan and to judge without the sweep that the planner uses. */
#ifndef TESTS_PLAN_RIG_H
#define TESTS_PLAN_RIG_H

#include <vdes/plan.h>

#include "plan/solids.h"
#include "support/testing.h"

#define RIG_TOLERANCE 0.05

enum {
    RIG_MOST_RULES = 16
};

typedef struct rig {
    vdes_scene *scene;
    vd_pose frame;
    bool bakes; /* The frame goes into the vertices, rounded to floats, and not into the bodies' poses. */
    vdes_plan_options options;
    vdes_plan_rule rules[RIG_MOST_RULES];
    vdes_plan *plan;
    vdes_plan_info info;
} rig;

/* Seed 0 is the world's own frame. Odd seeds bake theirs. The context may be NULL. */
void rig_begin(rig *r, vdes_context *context, uint64_t seed);
void rig_end(rig *r);

/* Each uses up its shape. */
vdes_body rig_add(rig *r, const char *name, test_shape shape);
vdes_shape *rig_make_shape(const rig *r, test_shape shape, vdes_pose *pose);

/* The direction is in the rig's frame. Either name may be NULL. */
vdes_plan_rule *rig_add_rule(rig *r, int32_t kind, const char *body, const char *other, vd_vec3 direction);

/* Plans, and fails the test unless the outcome is as wanted and both rig_judge and vdes_plan_verify accept it. */
void rig_plan(rig *r, int32_t outcome);

/* Marches sample points of each part along every step. Returns NULL, or what is wrong. */
const char *rig_judge(const rig *r, const vdes_plan *plan);

vdes_plan_step rig_step(const rig *r, uint32_t index);

/* The index of the first step that moves a part, or VDES_NO_INDEX. */
uint32_t rig_step_of(const rig *r, const char *name);

/* A step's last shift in the rig's frame, at unit length. */
vd_vec3 rig_exit(const rig *r, uint32_t index);

#endif
