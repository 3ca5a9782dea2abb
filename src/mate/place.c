#include "mate/place.h"

/* Directions nearer than this sine count as parallel, and leave what little differs to the numerical solver. */
#define PARALLEL 1e-3

/* A limit or a distance that comes into play as the link shifts takes another round. */
#define SHIFT_ROUNDS 3

typedef struct placing {
    vd_system *system;
    uint32_t link;
    vd_indices mates;
    unsigned variant;
    unsigned choices;
} placing;

/* A mate as the moving link sees it, in the world frame. */
typedef struct held {
    const vd_conditions *conditions;
    vd_frame own, other;
    bool first; /* The link has the mate's first frame. */
} held;

static const vd_mate *mate_at(const placing *p, uint32_t index) {
    return &p->system->mechanism->mates.items[p->mates.items[index]];
}

static held hold(const placing *p, uint32_t index) {
    const vd_mate *mate = mate_at(p, index);
    int side = vd_mate_side(mate, p->link);
    return (held){&mate->conditions, vd_frame_placed(&mate->conditions.frames[side], &p->system->poses[p->link]),
                  vd_frame_placed(&mate->conditions.frames[!side], &p->system->poses[mate->links[!side]]), side == 0};
}

static void turn(const placing *p, vd_quat by) {
    vd_pose *pose = &p->system->poses[p->link];
    *pose = vd_link_moved(&p->system->mechanism->links.items[p->link], *pose, by, vd_vec(0, 0, 0));
}

/* The mate whose axes are lined up first: one that states its sense, if there is any. */
static uint32_t find_leading_mate(const placing *p) {
    uint32_t found = VDES_NO_INDEX;
    for (uint32_t i = 0; i < p->mates.count; i++) {
        const vd_conditions *conditions = &mate_at(p, i)->conditions;
        if (!vd_conditions_find(conditions, VD_ALIGNED)) continue;
        if (conditions->sense) return i;
        if (found == VDES_NO_INDEX) found = i;
    }
    return found;
}

/* Returns the axis, about which the link can still spin. */
static vd_vec3 line_up(placing *p, const held *mate) {
    double sense = mate->conditions->sense;
    if (sense == 0) {
        p->choices |= VD_PLACE_OTHER_SENSE;
        sense = (vd_dot(mate->own.axis, mate->other.axis) < 0) == !(p->variant & VD_PLACE_OTHER_SENSE) ? -1 : 1;
    }
    vd_vec3 target = vd_scale(mate->other.axis, sense);
    turn(p, vd_quat_between(mate->own.axis, target));
    return target;
}

/* The angle about `axis` from one vector to another. */
static double spin_between(vd_vec3 from, vd_vec3 to, vd_vec3 axis) {
    return atan2(vd_dot(vd_cross(from, to), axis), vd_dot(vd_reject(from, axis), to));
}

static double choose_spin(placing *p, double one, double another) {
    one = remainder(one, 2 * VD_PI);
    another = remainder(another, 2 * VD_PI);
    p->choices |= VD_PLACE_OTHER_SPIN;
    return (fabs(one) <= fabs(another)) == !(p->variant & VD_PLACE_OTHER_SPIN) ? one : another;
}

static bool crosses(vd_vec3 direction, vd_vec3 axis) {
    return vd_length_squared(vd_cross(direction, axis)) > PARALLEL * PARALLEL;
}

/* The spin that brings the angle between the mate's axes into its range. By the law of cosines on the sphere, the
 * cosine of that angle is `along` plus `across` times the cosine of the spin from where they are nearest. */
static bool spin_for_swing(placing *p, const held *mate, const vd_condition *swing, vd_vec3 axis, double *spin) {
    double present = acos(vd_clamp(vd_dot(mate->own.axis, mate->other.axis), -1, 1));
    double wanted = vd_clamp(present, swing->low, swing->high);
    if (wanted == present && swing->low != swing->high) return false;
    double along = vd_dot(mate->own.axis, axis) * vd_dot(mate->other.axis, axis);
    double across = vd_length(vd_cross(mate->own.axis, axis)) * vd_length(vd_cross(mate->other.axis, axis));
    double nearest = spin_between(mate->own.axis, mate->other.axis, axis);
    double aside = acos(vd_clamp((cos(wanted) - along) / across, -1, 1));
    *spin = choose_spin(p, nearest - aside, nearest + aside);
    return true;
}

/* False where the mate's directions leave the spin open. */
static bool spin_for_direction(placing *p, const held *mate, vd_vec3 axis, double *spin) {
    if (!crosses(mate->own.axis, axis) || !crosses(mate->other.axis, axis)) return false;
    const vd_condition *swing = vd_conditions_find(mate->conditions, VD_SWING);
    if (swing) return spin_for_swing(p, mate, swing, axis, spin);
    if (!vd_conditions_find(mate->conditions, VD_ALIGNED)) return false;
    double same = spin_between(mate->own.axis, mate->other.axis, axis);
    /* Axes that lean towards the spin axis can meet in one sense only. */
    double lean = vd_dot(mate->own.axis, axis) * vd_dot(mate->other.axis, axis);
    double sense = mate->conditions->sense ? mate->conditions->sense : fabs(lean) > PARALLEL * PARALLEL ? lean : 0;
    *spin = sense > 0 ? same : sense < 0 ? same + VD_PI : choose_spin(p, same, same + VD_PI);
    return true;
}

static bool spin_for_twist(const held *mate, vd_vec3 axis, double *spin) {
    const vd_condition *twist = vd_conditions_find(mate->conditions, VD_TWIST);
    if (!twist || twist->high - twist->low >= 2 * VD_PI) return false;
    const vd_frame *a = mate->first ? &mate->own : &mate->other;
    const vd_frame *b = mate->first ? &mate->other : &mate->own;
    double present = vd_twist_angle(a, b, twist);
    double change = vd_clamp(present, twist->low, twist->high) - present;
    *spin = (vd_dot(b->axis, axis) > 0) == mate->first ? change : -change;
    return change != 0 || twist->low == twist->high;
}

/* Two pins along the axis, or points, that are apart fix the spin. */
static bool spin_for_pins(const placing *p, vd_vec3 axis, double *spin) {
    double least = PARALLEL * p->system->mechanism->links.items[p->link].size;
    held first = {0};
    for (uint32_t i = 0; i < p->mates.count; i++) {
        held mate = hold(p, i);
        vd_vec3 along = mate.first ? mate.other.axis : mate.own.axis;
        if (!vd_conditions_find(mate.conditions, VD_AT_POINT) &&
            (!vd_conditions_find(mate.conditions, VD_ON_AXIS) || crosses(along, axis)))
            continue;
        if (!first.conditions) first = mate;
        vd_vec3 own = vd_reject(vd_sub(mate.own.origin, first.own.origin), axis);
        if (vd_length(own) < least) continue;
        *spin = spin_between(own, vd_sub(mate.other.origin, first.other.origin), axis);
        return true;
    }
    return false;
}

static bool find_spin(placing *p, vd_vec3 axis, double *spin) {
    if (p->mates.count > 1 && spin_for_pins(p, axis, spin)) return true;
    for (uint32_t i = 0; i < p->mates.count; i++) {
        held mate = hold(p, i);
        if (spin_for_direction(p, &mate, axis, spin) || spin_for_twist(&mate, axis, spin)) return true;
    }
    return false;
}

/* With no axes to line up, each angle is set by the shortest turn. */
static void set_swings(const placing *p) {
    for (uint32_t i = 0; i < p->mates.count; i++) {
        const vd_condition *swing = vd_conditions_find(&mate_at(p, i)->conditions, VD_SWING);
        if (!swing) continue;
        held mate = hold(p, i);
        vd_vec3 axis;
        double present = vd_angle_between(mate.own.axis, mate.other.axis, mate.other.reference, &axis);
        double change = vd_clamp(present, swing->low, swing->high) - present;
        if (change != 0) turn(p, vd_quat_from_axis_angle(axis, change));
    }
}

/* The shortest shift that meets the equations so far, and an orthonormal basis of the directions that they fix. */
typedef struct shifting {
    vd_vec3 shift;
    vd_vec3 fixed[3];
    int count;
} shifting;

static void meet_row(shifting *s, vd_vec3 direction, double residual) {
    vd_vec3 fresh = direction;
    for (int i = 0; i < s->count; i++) fresh = vd_reject(fresh, s->fixed[i]);
    double length = vd_length(fresh);
    if (length < PARALLEL || s->count == 3) return;
    s->fixed[s->count++] = fresh = vd_scale(fresh, 1 / length);
    s->shift = vd_add_scaled(s->shift, fresh, -(residual + vd_dot(direction, s->shift)) / length);
}

/* Returns whether another round could do more. */
static bool shift(const placing *p) {
    shifting s = {0};
    bool linear = true;
    for (uint32_t m = 0; m < p->mates.count; m++) {
        const vd_mate *mate = mate_at(p, m);
        vd_mate_rows rows;
        vd_evaluate_mate(p->system->mechanism, p->system->poses, mate, &rows);
        for (int i = 0; i < rows.count; i++) {
            const vd_row *row = &rows.items[i];
            if (row->angular) continue;
            linear &= vd_row_is_equation(row);
            if (vd_row_is_equation(row) || vd_row_residual(row) != 0)
                meet_row(&s, vd_twist_shift(&row->gradient[vd_mate_side(mate, p->link)]), vd_row_residual(row));
        }
        linear &= !vd_conditions_find(&mate->conditions, VD_AXIS_DISTANCE) &&
                  !vd_conditions_find(&mate->conditions, VD_POINT_DISTANCE);
    }
    vd_pose *pose = &p->system->poses[p->link];
    pose->position = vd_add(pose->position, s.shift);
    return !linear;
}

unsigned vd_place_link(vd_system *system, uint32_t link, vd_indices mates, unsigned variant) {
    placing p = {system, link, mates, variant, 0};
    uint32_t leading = find_leading_mate(&p);
    if (leading == VDES_NO_INDEX) {
        set_swings(&p);
    } else {
        held mate = hold(&p, leading);
        vd_vec3 axis = line_up(&p, &mate);
        double spin;
        if (find_spin(&p, axis, &spin)) turn(&p, vd_quat_from_axis_angle(axis, spin));
    }
    for (int round = 0; round < SHIFT_ROUNDS && shift(&p); round++) continue;
    return p.choices;
}
