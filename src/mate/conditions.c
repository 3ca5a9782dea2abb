#include "mate/conditions.h"

#include "base/error.h"

/* Keeps squares of lengths finite. */
#define LONGEST 1e30

/* An angle this near to none or to half a turn is taken as exactly that. */
#define STRAIGHT 1e-12

enum {
    DISTANCE = VDES_MATE_LIMIT_DISTANCE,
    ANGLE = VDES_MATE_LIMIT_ANGLE
};

/* What a datum counts as. */
typedef enum extent {
    POINT,
    LINE,
    PLANE
} extent;

typedef struct range {
    double low, high;
} range;

static const struct {
    const char *name;
    uint32_t limits; /* Those that it can take. */
} KINDS[] = {{"against", DISTANCE},
             {"fits", 0},
             {"flush", DISTANCE},
             {"offset", DISTANCE},
             {"parallel", 0},
             {"perpendicular", 0},
             {"angle", ANGLE},
             {"tangent", 0},
             {"point_on", 0},
             {"fixed", 0},
             {"revolute", DISTANCE | ANGLE},
             {"slider", DISTANCE},
             {"cylindrical", DISTANCE | ANGLE},
             {"ball", ANGLE}};

static const char *const DATUM_NAMES[] = {"point", "line", "plane", "cylinder", "sphere"};

static const range ANY = {-HUGE_VAL, HUGE_VAL};

const char *vdes_mate_kind_name(int32_t kind) {
    return kind >= 0 && (size_t)kind < VD_COUNT(KINDS) ? KINDS[kind].name : NULL;
}

vd_vec3 vd_default_reference(vd_vec3 axis) {
    return vd_normalize(vd_reject(vd_axis(fabs(axis.x) > 0.9), axis));
}

static extent extent_of(const vdes_datum *datum) {
    if (datum->kind == VDES_DATUM_PLANE) return PLANE;
    return datum->kind == VDES_DATUM_LINE || datum->kind == VDES_DATUM_CYLINDER ? LINE : POINT;
}

static bool is_round(const vdes_datum *datum) {
    return datum->kind == VDES_DATUM_CYLINDER || datum->kind == VDES_DATUM_SPHERE;
}

static range exactly(double value) {
    return (range){value, value};
}

static vdes_status read_frame(const vdes_datum *datum, const char *name, vd_frame *frame, vdes_error *error) {
    if (datum->kind < 0 || (size_t)datum->kind >= VD_COUNT(DATUM_NAMES))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "`%s` is of the unknown kind %d", name, datum->kind);
    vd_vec3 origin = vd_vec_load(datum->origin);
    vd_vec3 axis = vd_normalize(vd_vec_load(datum->axis));
    vd_vec3 reference = vd_normalize(vd_vec_load(datum->reference));
    if (!(vd_length(origin) + vd_length(axis) + vd_length(reference) + fabs(datum->radius) <= LONGEST))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "`%s` has a number that is not finite, or is beyond 1e30", name);
    if (datum->radius < 0) return vd_fail(error, VDES_ERROR_ARGUMENT, "the radius of `%s` is negative", name);
    if (vd_length(axis) < 0.5) {
        if (extent_of(datum) != POINT)
            return vd_fail(error, VDES_ERROR_ARGUMENT, "`%s` is a %s without an axis", name, DATUM_NAMES[datum->kind]);
        axis = vd_axis(2);
    }
    vd_vec3 across = vd_length(reference) < 0.5 ? vd_default_reference(axis) : vd_reject(reference, axis);
    if (vd_length(across) < 1e-6)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the reference of `%s` is along its axis", name);
    *frame = (vd_frame){origin, axis, vd_normalize(across)};
    return VDES_OK;
}

static vdes_status check_limits(const vdes_mate_info *info, uint32_t which, const double limits[2], vdes_error *error) {
    const char *what = which == DISTANCE ? "distance" : "angle";
    if (!(info->flags & which)) return VDES_OK;
    if (!(KINDS[info->kind].limits & which))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "`%s` has no %s to limit", KINDS[info->kind].name, what);
    if (!(limits[0] <= limits[1] && limits[0] <= LONGEST && limits[1] >= -LONGEST))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the least %s must not exceed the greatest", what);
    return VDES_OK;
}

static vdes_status check_numbers(const vdes_mate_info *info, vdes_error *error) {
    if (!vdes_mate_kind_name(info->kind))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "%d is no kind of mate", info->kind);
    if (info->sense < VDES_SENSE_EITHER || info->sense > VDES_SENSE_OPPOSED)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "%d is no sense of a mate", info->sense);
    if (!(fabs(info->distance) + fabs(info->angle) + info->tolerance <= LONGEST) || info->tolerance < 0)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "a mate's distance, angle or tolerance is out of range");
    VD_TRY(check_limits(info, DISTANCE, info->distance_limits, error));
    return check_limits(info, ANGLE, info->angle_limits, error);
}

/* What was probably meant by `against`, `flush` or `fits` on ends that do not suit it. */
static const char *better_kind(const vdes_mate_info *info) {
    int planes = (info->datum_a.kind == VDES_DATUM_PLANE) + (info->datum_b.kind == VDES_DATUM_PLANE);
    if (info->kind != VDES_MATE_AGAINST && info->kind != VDES_MATE_FLUSH && info->kind != VDES_MATE_FITS) return "";
    if (planes == 2) return "; `against` puts flat faces together";
    if (planes == 0) return "; `fits` puts round faces on one axis, and a cone or torus counts as its axis";
    return is_round(&info->datum_a) || is_round(&info->datum_b) ? "; `tangent` rests a round face on a flat one" : "";
}

static vdes_status wrong_datums(const vdes_mate_info *info, const char *needs, vdes_error *error) {
    return vd_fail(error, VDES_ERROR_ARGUMENT, "`%s` needs %s, not a %s and a %s%s", KINDS[info->kind].name, needs,
                   DATUM_NAMES[info->datum_a.kind], DATUM_NAMES[info->datum_b.kind], better_kind(info));
}

static range distance_or(const vdes_mate_info *info, range otherwise) {
    return info->flags & DISTANCE ? (range){info->distance_limits[0], info->distance_limits[1]} : otherwise;
}

static range angle_or(const vdes_mate_info *info, range otherwise) {
    return info->flags & ANGLE ? (range){info->angle_limits[0], info->angle_limits[1]} : otherwise;
}

static void add(vd_conditions *conditions, vd_condition_kind kind, range within) {
    conditions->items[conditions->count++] = (vd_condition){kind, within.low, within.high};
}

/* The angle between two axes has no gradient at either end of its range, where it takes two freedoms and not one. */
static vdes_status add_swing(vd_conditions *conditions, range within, vdes_error *error) {
    if (within.low == within.high) within = exactly(fabs(remainder(within.low, 2 * VD_PI)));
    if (within.high < 0 || within.low > VD_PI + STRAIGHT)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the limits of the angle are beyond what two directions can make");
    if (within.high <= STRAIGHT || within.low >= VD_PI - STRAIGHT) {
        conditions->sense = within.high <= STRAIGHT ? 1 : -1;
        add(conditions, VD_ALIGNED, exactly(0));
    } else {
        add(conditions, VD_SWING, within);
    }
    return VDES_OK;
}

/* Keeps two datums parallel, with their distance in a range. It is measured from the one of greater extent. */
static vdes_status add_distance(vd_conditions *conditions, extent a, extent b, range within, vdes_error *error) {
    conditions->swapped = a > b;
    extent lesser = a > b ? b : a;
    extent greater = a > b ? a : b;
    if (lesser == greater && lesser != POINT) add(conditions, VD_ALIGNED, exactly(0));
    if (lesser == LINE && greater == PLANE) add(conditions, VD_SWING, exactly(VD_PI / 2));
    if (greater == PLANE)
        add(conditions, VD_HEIGHT, within);
    else if (within.high < 0)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "only a distance from a plane can be negative");
    else if (within.high == 0)
        add(conditions, greater == LINE ? VD_ON_AXIS : VD_AT_POINT, exactly(0));
    else
        add(conditions, greater == LINE ? VD_AXIS_DISTANCE : VD_POINT_DISTANCE, within);
    return VDES_OK;
}

static vdes_status add_tangent(const vdes_mate_info *info, vd_conditions *conditions, vdes_error *error) {
    const vdes_datum *a = &info->datum_a;
    const vdes_datum *b = &info->datum_b;
    double radius_a = is_round(a) ? a->radius : 0;
    double radius_b = is_round(b) ? b->radius : 0;
    bool hollow_a = is_round(a) && a->concave;
    bool hollow_b = is_round(b) && b->concave;
    double distance = radius_a + radius_b + info->distance;
    if (hollow_a || hollow_b) {
        distance = (hollow_a ? radius_a - radius_b : radius_b - radius_a) - info->distance;
        bool nests = hollow_a ? extent_of(b) <= extent_of(a) : extent_of(a) <= extent_of(b);
        if (hollow_a == hollow_b || !nests || distance < -STRAIGHT * (radius_a + radius_b))
            return vd_fail(error, VDES_ERROR_ARGUMENT, "only what fits into a hole or socket can be tangent to it");
        if (distance < STRAIGHT * (radius_a + radius_b)) distance = 0;
    }
    if (extent_of(a) == PLANE && extent_of(b) == PLANE) conditions->sense = -1;
    return add_distance(conditions, extent_of(a), extent_of(b), exactly(distance), error);
}

static vdes_status add_direction(const vdes_mate_info *info, vd_conditions *conditions, vdes_error *error) {
    extent a = extent_of(&info->datum_a);
    extent b = extent_of(&info->datum_b);
    if (a == POINT || b == POINT) return wrong_datums(info, "planes or axes", error);
    if (info->kind == VDES_MATE_ANGLE) {
        range within = angle_or(info, exactly(info->angle));
        if (a != b) within = (range){VD_PI / 2 - within.high, VD_PI / 2 - within.low};
        return add_swing(conditions, within, error);
    }
    /* An axis is parallel to a plane where it is at right angles to the normal. */
    if ((info->kind == VDES_MATE_PARALLEL) != (a == b)) return add_swing(conditions, exactly(VD_PI / 2), error);
    add(conditions, VD_ALIGNED, exactly(0));
    return VDES_OK;
}

static void add_axial_joint(const vdes_mate_info *info, vd_conditions *conditions) {
    bool slides = info->kind == VDES_MATE_SLIDER || info->kind == VDES_MATE_CYLINDRICAL;
    bool turns = info->kind == VDES_MATE_REVOLUTE || info->kind == VDES_MATE_CYLINDRICAL;
    range height = distance_or(info, slides ? ANY : exactly(info->distance));
    range twist = angle_or(info, turns ? ANY : exactly(info->angle));
    if (info->kind == VDES_MATE_FIXED && !conditions->sense) conditions->sense = 1;
    /* A limit on one side only leaves half a turn on the other. */
    if (isinf(twist.low) != isinf(twist.high))
        twist = (range){isinf(twist.low) ? vd_min(-VD_PI, twist.high) : twist.low,
                        isinf(twist.high) ? vd_max(VD_PI, twist.low) : twist.high};
    add(conditions, VD_ALIGNED, exactly(0));
    add(conditions, VD_TWIST, twist);
    if (height.low != height.high) add(conditions, VD_ON_AXIS, exactly(0));
    add(conditions, height.low == height.high ? VD_AT_POINT : VD_HEIGHT, height);
}

static vdes_status add_conditions(const vdes_mate_info *info, vd_conditions *conditions, vdes_error *error) {
    extent a = extent_of(&info->datum_a);
    extent b = extent_of(&info->datum_b);
    range distance = distance_or(info, exactly(info->distance));
    switch (info->kind) {
    case VDES_MATE_AGAINST:
    case VDES_MATE_FLUSH:
        if (a != PLANE || b != PLANE) return wrong_datums(info, "two planes", error);
        conditions->sense = info->kind == VDES_MATE_FLUSH ? 1 : -1;
        return add_distance(conditions, a, b, distance, error);
    case VDES_MATE_FITS:
        if (a == PLANE || b == PLANE) return wrong_datums(info, "axes or centres", error);
        return add_distance(conditions, a, b, exactly(0), error);
    case VDES_MATE_OFFSET: return add_distance(conditions, a, b, distance, error);
    case VDES_MATE_PARALLEL:
    case VDES_MATE_PERPENDICULAR:
    case VDES_MATE_ANGLE: return add_direction(info, conditions, error);
    case VDES_MATE_TANGENT: return add_tangent(info, conditions, error);
    case VDES_MATE_POINT_ON:
        return add_distance(conditions, POINT, b, exactly(is_round(&info->datum_b) ? info->datum_b.radius : 0), error);
    case VDES_MATE_BALL:
        add(conditions, VD_AT_POINT, exactly(0));
        return add_swing(conditions, angle_or(info, ANY), error);
    default: add_axial_joint(info, conditions); return VDES_OK;
    }
}

vdes_status vd_conditions_from_mate(const vdes_mate_info *info, vd_conditions *conditions, vdes_error *error) {
    vd_frame a;
    vd_frame b;
    VD_TRY(check_numbers(info, error));
    VD_TRY(read_frame(&info->datum_a, "datum_a", &a, error));
    VD_TRY(read_frame(&info->datum_b, "datum_b", &b, error));
    *conditions = (vd_conditions){.sense = info->sense == VDES_SENSE_OPPOSED ? -1 : info->sense};
    VD_TRY(add_conditions(info, conditions, error));
    conditions->frames[conditions->swapped] = a;
    conditions->frames[!conditions->swapped] = b;
    return VDES_OK;
}
