/* Directions are compared by their angle and not by a cross product, so a part that is upside down has the largest
 * residual and a gradient that leads out of it. */
#include "mate/rows.h"

/* A mate is met within this share of its links' size, plus the rounding of their coordinates. */
#define MET_SHARE 1e-9
#define ROUNDING_SHARE 1e-14

/* A mate where its links stand. */
typedef struct placed_mate {
    vd_frame a, b;
    vd_vec3 across; /* The third direction of `b`. */
    vd_vec3 centres[2];
    double per_size[2];
    vd_mate_rows *rows;
} placed_mate;

/* A length that grows as the point `at_a` of the first link moves along `direction` from `at_b` of the second. */
static void add_length(const placed_mate *mate, vd_vec3 direction, vd_vec3 at_a, vd_vec3 at_b, double value, double low,
                       double high) {
    vd_vec3 turn_a = vd_scale(vd_cross(vd_sub(at_a, mate->centres[0]), direction), mate->per_size[0]);
    vd_vec3 turn_b = vd_scale(vd_cross(vd_sub(at_b, mate->centres[1]), direction), -mate->per_size[1]);
    mate->rows->items[mate->rows->count++] = (vd_row){
        {vd_twist_from(direction, turn_a), vd_twist_from(vd_negate(direction), turn_b)}, value, low, high, false};
}

/* An angle that grows as the first link turns about `axis`. */
static void add_angle(const placed_mate *mate, vd_vec3 axis, double value, double low, double high) {
    double length = mate->rows->length;
    vd_vec3 none = {0, 0, 0};
    mate->rows->items[mate->rows->count++] =
        (vd_row){{vd_twist_from(none, vd_scale(axis, length * mate->per_size[0])),
                  vd_twist_from(none, vd_scale(axis, -length * mate->per_size[1]))},
                 value * length,
                 low * length,
                 high * length,
                 true};
}

double vd_angle_between(vd_vec3 first, vd_vec3 second, vd_vec3 fallback, vd_vec3 *axis) {
    vd_vec3 cross = vd_cross(second, first);
    double sine = vd_length(cross);
    double cosine = vd_dot(first, second);
    *axis = sine > 1e-14 ? vd_scale(cross, 1 / sine) : fallback;
    /* A small angle equals its sine to rounding. */
    return sine < 1e-8 && cosine > 0 ? sine : atan2(sine, cosine);
}

double vd_twist_angle(const vd_frame *a, const vd_frame *b, const vd_condition *twist) {
    double angle = atan2(vd_dot(a->reference, vd_cross(b->axis, b->reference)), vd_dot(a->reference, b->reference));
    if (isinf(twist->low)) return angle;
    double middle = (twist->low + twist->high) / 2;
    return fabs(angle - middle) <= VD_PI ? angle : middle + remainder(angle - middle, 2 * VD_PI);
}

static void add_aligned(const placed_mate *mate, int sense) {
    bool opposed = sense ? sense < 0 : vd_dot(mate->a.axis, mate->b.axis) < 0;
    vd_vec3 axis;
    double angle =
        vd_angle_between(mate->a.axis, opposed ? vd_negate(mate->b.axis) : mate->b.axis, mate->b.reference, &axis);
    add_angle(mate, mate->b.reference, angle * vd_dot(axis, mate->b.reference), 0, 0);
    add_angle(mate, mate->across, angle * vd_dot(axis, mate->across), 0, 0);
    mate->rows->angle = opposed ? VD_PI - angle : angle;
}

static void add_twist(const placed_mate *mate, const vd_condition *twist) {
    mate->rows->angle = vd_twist_angle(&mate->a, &mate->b, twist);
    if (twist->high - twist->low >= 2 * VD_PI) return;
    /* The gradient has a pole where the reference stands along the axis, which is far from any solution. */
    vd_vec3 gradient = vd_reject(mate->b.axis, mate->a.reference);
    gradient = vd_scale(gradient, 1 / vd_max(vd_length_squared(gradient), 0.01));
    add_angle(mate, gradient, mate->rows->angle, twist->low, twist->high);
}

static void add_distance(const placed_mate *mate, vd_vec3 apart, const vd_condition *condition) {
    double distance = vd_length(apart);
    vd_vec3 direction = distance > 1e-14 * mate->rows->length ? vd_scale(apart, 1 / distance) : mate->b.reference;
    add_length(mate, direction, mate->a.origin, mate->a.origin, distance, condition->low, condition->high);
    mate->rows->distance = distance;
}

static void add_condition(const placed_mate *mate, const vd_condition *condition, int sense) {
    vd_vec3 origin = mate->a.origin;
    vd_vec3 apart = vd_sub(origin, mate->b.origin);
    double height = vd_dot(apart, mate->b.axis);
    vd_vec3 axis;
    switch (condition->kind) {
    case VD_ALIGNED: add_aligned(mate, sense); break;
    case VD_TWIST: add_twist(mate, condition); break;
    case VD_SWING:
        mate->rows->angle = vd_angle_between(mate->a.axis, mate->b.axis, mate->b.reference, &axis);
        add_angle(mate, axis, mate->rows->angle, condition->low, condition->high);
        break;
    case VD_ON_AXIS:
        add_length(mate, mate->b.reference, origin, origin, vd_dot(apart, mate->b.reference), 0, 0);
        add_length(mate, mate->across, origin, origin, vd_dot(apart, mate->across), 0, 0);
        mate->rows->distance = height;
        break;
    case VD_AT_POINT: {
        vd_vec3 target = vd_add_scaled(mate->b.origin, mate->b.axis, condition->low);
        for (int i = 0; i < 3; i++)
            add_length(mate, vd_axis(i), origin, target, vd_component(vd_sub(origin, target), i), 0, 0);
        mate->rows->distance = height;
        break;
    }
    case VD_HEIGHT:
        add_length(mate, mate->b.axis, origin, origin, height, condition->low, condition->high);
        mate->rows->distance = height;
        break;
    case VD_AXIS_DISTANCE: add_distance(mate, vd_reject(apart, mate->b.axis), condition); break;
    case VD_POINT_DISTANCE: add_distance(mate, apart, condition); break;
    }
}

void vd_evaluate_mate(const vdes_mechanism *mechanism, const vd_pose *poses, const vd_mate *mate, vd_mate_rows *rows) {
    const vd_conditions *conditions = &mate->conditions;
    const vd_link *a = &mechanism->links.items[mate->links[0]];
    const vd_link *b = &mechanism->links.items[mate->links[1]];
    const vd_pose *pose_a = &poses[mate->links[0]];
    const vd_pose *pose_b = &poses[mate->links[1]];
    placed_mate placed = {.a = vd_frame_placed(&conditions->frames[0], pose_a),
                          .b = vd_frame_placed(&conditions->frames[1], pose_b),
                          .centres = {vd_pose_apply(*pose_a, a->centre), vd_pose_apply(*pose_b, b->centre)},
                          .per_size = {1 / a->size, 1 / b->size},
                          .rows = rows};
    placed.across = vd_cross(placed.b.axis, placed.b.reference);
    double reach = vd_largest_component(placed.b.origin) + vd_largest_component(pose_a->position) +
                   vd_largest_component(pose_b->position);
    rows->count = 0;
    rows->distance = rows->angle = 0;
    rows->length = vd_min(a->size, b->size);
    rows->tolerance = vd_max(mate->tolerance, MET_SHARE * rows->length + ROUNDING_SHARE * reach);
    for (int i = 0; i < conditions->count; i++) add_condition(&placed, &conditions->items[i], conditions->sense);

    double squared = 0;
    for (int i = 0; i < rows->count; i++)
        squared += vd_row_residual(&rows->items[i]) * vd_row_residual(&rows->items[i]);
    rows->miss = sqrt(squared);
}
