/* What planning and verifying both work on: the parts, the joints between them, the rules, and the groups that the
 * moves so far have made. Tasks only read it; it changes between their batches. */
#ifndef VD_PLAN_PLANNER_H
#define VD_PLAN_PLANNER_H

#include "base/task.h"
#include "collide/box_tree.h"
#include "collide/scene.h"
#include "mesh/mesh.h"
#include "plan/axes.h"
#include "plan/plan.h"

#define VD_NONE VDES_NO_INDEX

enum {
    VD_STAMP_BITS = (64 - VD_WAY_BITS) / 2,
    VD_PART_LINES = 8,
    VD_JOINT_LINES = 6,
    VD_THREAD_FACETS = 24 /* A joint with fewer facets is no thread. */
};

typedef VD_ARRAY(uint32_t) vd_indices;
typedef VD_ARRAY(vd_pose) vd_path;
typedef VD_ARRAY(vd_vec3) vd_vectors;

/* Borrowed indices of parts, rising. */
typedef struct vd_part_set {
    const uint32_t *parts;
    uint32_t count;
} vd_part_set;

static inline vd_part_set vd_set_of(const vd_indices *indices) {
    return (vd_part_set){indices->items, (uint32_t)indices->count};
}

bool vd_set_contains(vd_part_set set, uint32_t part);

/* Sorts indices and drops repeats. False where memory runs out. */
bool vd_indices_make_set(vdes_context *context, vd_indices *indices);

/* A body of the scene or, from index `part_count` on, a tool. */
typedef struct vd_plan_part {
    const vdes_shape *shape;
    const vdes_mesh *mesh;
    vd_pose home, pose; /* Where it stood at the start, and where it stands now. */
    vd_box box;         /* Tight, at `pose`. */
    double size;        /* The diagonal of its own bounds. */
    uint32_t stamp;     /* Names the part at its pose, in the cache of pulls. */
    uint32_t group, member, leaf;
    uint32_t next_tool;           /* Its first tool, or for a tool the next one; or VD_NONE. */
    vd_indices joints;            /* Indices of its joints. */
    vd_line lines[VD_PART_LINES]; /* The main normals and axes of its faces, at `home`. */
    uint32_t line_count;
    bool is_fastener;

    /* A unit is a part, or parts that a rule keeps together. The first of them stands for it and holds these. */
    uint32_t unit;
    vd_indices unit_parts;
    vd_indices awaits;     /* Units that it never moves away from. */
    vd_indices awaited_by; /* The same edges from their other end. */
    vd_indices holds;      /* Units that it fastens and needs its tool to leave. */
    vd_vectors forbidden;
    vd_vectors hints;
    uint32_t hint_rank; /* Counted from 1 in the order of the rules; 0 for a unit without a hint. */
    bool is_base, is_target;
} vd_plan_part;

/* Two parts that touch, nearly touch or overlap at the start. Directions are as they were then. */
typedef struct vd_joint {
    uint32_t a, b; /* a < b */
    double depth;
    double allowance; /* The depth that sweeps allow a waived pair; zero for any other. */
    double area;
    vd_line normals[VD_JOINT_LINES]; /* Of the faces in contact, out of `a`. */
    vd_line lines[VD_JOINT_LINES];   /* Along which the two might part. */
    uint32_t normal_count, line_count;
    uint32_t facet_count;     /* Of distinct facets in contact; a thread has many. */
    bool is_fit;              /* One is round and sits in the other, along each of the `round` lines. */
    atomic_bool is_no_thread; /* Set by any task that finds so, which only spares later ones the search. */
} vd_joint;

static inline uint32_t vd_joint_other(const vd_joint *joint, uint32_t part) {
    return joint->a == part ? joint->b : joint->a;
}

/* How far a group reached along a direction when it had so many members. */
typedef struct vd_known_reach {
    vd_vec3 direction;
    double reach;
    size_t member_count;
} vd_known_reach;

typedef struct vd_group {
    vd_indices members;
    vd_box_tree tree; /* Of the members' boxes, where there are two or more. */
    VD_ARRAY(vd_known_reach) reaches;
    uint32_t target_count;
} vd_group;

/* A step in the making. */
typedef struct vd_move {
    vd_indices parts; /* Rising. */
    vd_path path;     /* The identity first. */
    vd_vec3 exit;     /* Unless zero, a last leg follows along it, as long as it needs to be. It is free for good. */
    vd_way way;       /* The number of `exit` where that is the only leg; else VD_NONE. */
    bool stays;
    uint32_t group, new_group; /* Set when it is applied. */
} vd_move;

typedef VD_ARRAY(vd_move) vd_moves;

typedef struct vd_planner {
    vdes_context *context;
    const vdes_scene *scene;
    vdes_plan_options options;
    vd_monitor monitor;
    double deadline;
    atomic_bool timed_out;
    double tolerance; /* The plan's. */
    double allowance; /* That of sweeps: less by what export may add. */

    uint32_t part_count;
    VD_ARRAY(vd_plan_part) parts;
    VD_ARRAY(vd_joint) joints;
    vd_map joint_of_pair;
    vd_vectors forbidden; /* For every part. */
    bool has_targets;

    vd_group *groups; /* Room for one for each part. */
    uint32_t group_count;
    uint32_t next_stamp;
    vd_moves moves;
    size_t given_count; /* The first moves, which the caller gave. */

    vd_axis_table axes;
    vd_map pulls; /* 1 or 0: whether a part pulled along a way meets another. */
} vd_planner;

/* planner.c. Destroy it after a failure too. `stored`, which may be NULL, gives the default tolerance
 * and the goals. */
vdes_status vd_planner_init(vd_planner *planner, const vdes_scene *scene, const vdes_plan_options *options,
                            const vdes_plan *stored, const vdes_progress *progress, vdes_error *error);
void vd_planner_destroy(vd_planner *planner);

static inline vd_plan_part *vd_part_at(const vd_planner *planner, uint32_t index) {
    return &planner->parts.items[index];
}
static inline vd_part_set vd_unit_set(const vd_planner *planner, uint32_t part) {
    return vd_set_of(&vd_part_at(planner, vd_part_at(planner, part)->unit)->unit_parts);
}
static inline const vd_joint *vd_joint_at(const vd_planner *planner, uint32_t part, size_t index) {
    return &planner->joints.items[vd_part_at(planner, part)->joints.items[index]];
}

static inline bool vd_planner_has_enough_steps(const vd_planner *planner) {
    return planner->options.step_limit > 0 &&
           planner->moves.count - planner->given_count >= planner->options.step_limit;
}

/* The motion that has taken a part from its home. */
static inline vd_pose vd_part_displacement(const vd_plan_part *part) {
    return vd_pose_compose(part->pose, vd_pose_invert(part->home));
}

/* The angle by which a direction can be off and cost a part of this size only a small share of the tolerance. */
static inline double vd_angle_slack(const vd_planner *planner, double size) {
    return vd_min(0.2 * planner->tolerance / size, 1e-3);
}

/* The scene's part that has the name of a part of another plan, or VD_NONE. */
uint32_t vd_planner_match(const vd_planner *planner, const vdes_plan *stored, uint32_t part);

bool vd_planner_add_part(vd_planner *planner, const vdes_shape *shape, vd_pose pose);
vd_box vd_placed_box(const vdes_mesh *mesh, vd_pose pose);
vd_box vd_set_box(const vd_planner *planner, vd_part_set set);

/* The farthest that a part reaches along a direction after a motion. */
double vd_part_reach(const vd_plan_part *part, vd_pose motion, vd_vec3 direction);

/* joints.c */
vdes_status vd_find_joints(vd_planner *planner, vdes_error *error);
const vd_joint *vd_joint_between(const vd_planner *planner, uint32_t a, uint32_t b);

/* A plane or cylinder, or a single triangle of any other face, that lies against the other part of a pair. */
typedef struct vd_facet {
    uint32_t part;
    const vdes_face *face;
    vd_vec3 point;  /* The middle of one of its triangles. */
    vd_vec3 normal; /* There, out of `part`. */
    double area;
} vd_facet;

typedef VD_ARRAY(vd_facet) vd_facets;

/* Lists the facets of two parts where they stand now. False where memory runs out. */
bool vd_find_facets(const vd_planner *planner, uint32_t a, uint32_t b, double depth, vd_facets *facets);

/* The axis or normal of a face at a pose; of no weight where the face has none. */
vd_line vd_face_line(const vdes_face *face, vd_pose pose, double weight);

/* rules.c. Rules are read before the joints are found, and bound to them after. */
vdes_status vd_rules_read(vd_planner *planner, const vdes_plan *stored, vdes_error *error);
bool vd_rules_bind_tools(vd_planner *planner);
bool vd_rules_allow_shift(const vd_planner *planner, vd_part_set set, vd_vec3 shift);
bool vd_rules_allow_leg(const vd_planner *planner, vd_part_set set, vd_pose from, vd_pose to);

/* Returns a part that a rule forbids `set` to move with, or to leave behind in its group; or VD_NONE. */
uint32_t vd_rules_find_objector(const vd_planner *planner, vd_part_set set);

/* groups.c. False means that memory ran out. */
bool vd_groups_reset(vd_planner *planner);
bool vd_groups_replay(vd_planner *planner); /* Resets, and applies the planner's moves. */
bool vd_groups_apply(vd_planner *planner, vd_move *move);
void vd_groups_free(vd_planner *planner);
void vd_move_free(vdes_context *context, vd_move *move);
void vd_moves_free(vdes_context *context, vd_moves *moves);

/* Whether `set` is some, and only some, of one group. */
bool vd_set_is_separable(const vd_planner *planner, vd_part_set set);

/* Whether a group has more than one unit, and is to be taken apart. */
bool vd_group_is_open(const vd_planner *planner, uint32_t index);

/* The other unit, where a part's group has just two; or else VD_NONE. */
uint32_t vd_sole_partner(const vd_planner *planner, uint32_t part);

/* The member of the greatest volume. */
uint32_t vd_group_largest(const vd_planner *planner, uint32_t group);

/* Moves a part and its tools, but not its leaf in the group's tree. */
void vd_part_shift(vd_planner *planner, uint32_t index, vd_pose motion);

/* How far the parts of an applied move, at the end of its path, are from having a plane across `direction` between
 * them and the group that they left; negative where there is a gap. */
double vd_move_shortfall(const vd_planner *planner, const vd_move *move, vd_vec3 direction);

/* No less than that, and quick where a large group is asked about one direction step after step. */
double vd_move_shortfall_bound(vd_planner *planner, const vd_move *move, vd_vec3 direction);

static inline vd_pose vd_path_end(const vd_path *path) {
    return path->items[path->count - 1];
}

#endif
