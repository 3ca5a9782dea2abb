/* One task's questions about what is in the way of what.
 *
 * A probe only reads the planner. What it learns is merged in after its batch, in the order of the batch, so that no
 * answer depends on the threads. Once it has failed or run out of time, everything counts as blocked. */
#ifndef VD_PLAN_PROBE_H
#define VD_PLAN_PROBE_H

#include "plan/planner.h"

/* Hollow shapes of those triangles of two parts that one motion can take too deep; NULL where there are none. */
typedef struct vd_thinned_pair {
    uint32_t a, b;
    vdes_shape *surfaces[2];
} vd_thinned_pair;

typedef struct vd_probe {
    vd_planner *planner;
    vdes_status status;  /* VDES_ERROR_CANCELLED also stands for the time limit. */
    uint64_t work;       /* Sweeps so far, a turning one counting for several. */
    double leniency;     /* Allowances are widened by this share, so that a verdict of blocked is certain. */
    vd_map pulls;        /* New entries for the planner's cache. */
    vd_indices blockers; /* Every part that was in the way: the answer stands until one of them goes or moves. */
    vd_moves moves;      /* What the task found. */
    double merit;        /* Of those moves, where several tasks compete. */
    const vd_thinned_pair *thinned; /* Set only while the legs of that pair's motion are swept. */
} vd_probe;

/* Marks the probe as out of memory unless `fine`, which it returns. */
bool vd_probe_need(vd_probe *probe, bool fine);
#define vd_probe_push(probe, array, ...)                                                                               \
    vd_probe_need(probe, vd_array_push((probe)->planner->context, array, __VA_ARGS__))

/* False once the probe has failed, the call is cancelled or time is up. */
bool vd_probe_goes_on(vd_probe *probe);

void vd_probe_note_blocker(vd_probe *probe, uint32_t part);

/* Whether the rules let a set move now. A part that it has to wait for is noted as a blocker. */
bool vd_probe_may_move(vd_probe *probe, vd_part_set set);

/* Adds a move along `count` poses after the identity, and then along `exit` unless that is zero: then it stays. */
bool vd_probe_add_move(vd_probe *probe, vd_part_set set, const vd_pose *poses, size_t count, vd_vec3 exit);
bool vd_probe_add_pull(vd_probe *probe, vd_part_set set, vd_way way);

/* Runs `task` on `count` zeroed probes in parallel and merges their caches. Passing the time limit is no failure. */
typedef void (*vd_probe_fn)(vd_probe *probe, void *data, size_t index);
vdes_status vd_probes_run(vd_planner *planner, vd_probe *probes, size_t count, vd_probe_fn task, void *data,
                          vdes_error *error);
void vd_probes_free(vd_planner *planner, vd_probe *probes, size_t count);

/* Sweeps part `a` between two world poses against `b` at a third, by the pair's allowance. The start must be valid.
 * With `first`, the impact is the earliest, and its fraction is where the two come to touch. */
bool vd_sweep_pair(vd_probe *probe, uint32_t a, vd_pose from, vd_pose to, uint32_t b, vd_pose pose_b, bool first,
                   vdes_impact *impact);

/* A box that is shifted along a vector, by up to `length` times that. */
typedef struct vd_corridor {
    vd_box box;
    vd_vec3 direction;
    double length;
} vd_corridor;

/* A box round a part after a motion from where it stands. */
vd_box vd_moved_box(const vd_plan_part *part, vd_pose motion);

/* The corridor of a part that starts at a motion from where it stands, or that follows a leg between two. */
vd_corridor vd_pull_corridor(const vd_plan_part *part, vd_pose start, vd_vec3 direction);
vd_corridor vd_leg_corridor(const vd_plan_part *part, vd_pose from, vd_pose to);

/* False where the corridor misses a box, or overlaps it too thinly for any pair to be too deep. Otherwise `span` gets
 * the shifts at which it enters and leaves. */
bool vd_corridor_meets(const vd_planner *planner, const vd_corridor *corridor, vd_box box, double span[2]);

/* Appends the parts in a tree that a corridor meets. */
void vd_corridor_list(vd_probe *probe, const vd_box_tree *tree, const vd_corridor *corridor, vd_indices *parts);

/* Whether `a`, pulled for good along a way from where it stands, meets `b`. The answer is cached. */
bool vd_pull_meets(vd_probe *probe, uint32_t a, uint32_t b, vd_way way);

/* The cached answer, 1 or 0; or VD_NONE. */
uint32_t vd_pull_known(const vd_probe *probe, uint32_t a, uint32_t b, vd_way way);

/* As vd_pull_meets from any start, and not cached. */
bool vd_exit_meets(vd_probe *probe, uint32_t a, vd_pose start, vd_vec3 direction, uint32_t b);

/* blockers.c. Whether the faces in contact suggest that the joint stops `part` from moving along a direction. */
bool vd_joint_resists(const vd_joint *joint, uint32_t part, vd_vec3 direction);

/* The parts of a set, and then the tools where it is one unit. `*at` starts at zero; VD_NONE ends the list. */
uint32_t vd_next_mover(const vd_planner *planner, vd_part_set set, uint32_t *at);

/* Each returns one of the rest of the set's group that is in its way, or VD_NONE. `start`, `from` and `to` are motions
 * from where the set stands. A leg's `impact` may be NULL; otherwise it gets the earliest. */
uint32_t vd_find_pull_blocker(vd_probe *probe, vd_part_set set, vd_way way);
uint32_t vd_find_exit_blocker(vd_probe *probe, vd_part_set set, vd_pose start, vd_vec3 direction);
uint32_t vd_find_leg_blocker(vd_probe *probe, vd_part_set set, vd_pose from, vd_pose to, vdes_impact *impact);

/* Lists all the units in the way of a pull, rising. */
void vd_list_pull_blockers(vd_probe *probe, vd_part_set set, vd_way way, vd_indices *units);

#endif
