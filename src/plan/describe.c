/* Puts a step into words. A fitter reads it backwards, as a step of assembly. */
#include "base/number.h"
#include "base/text.h"
#include "plan/plan.h"

enum {
    MOST_NAMES = 4,  /* A larger subassembly is named by its first parts. */
    MOST_STROKES = 6 /* A longer path is not spelt out. */
};

/* Consecutive legs along one screw, the way that they are travelled in assembly. */
typedef struct stroke {
    vd_vec3 axis, shift;
    double angle;
    double drift; /* How far the parts' centre travels. */
} stroke;

static bool continues(const stroke *last, const stroke *next) {
    if ((last->angle > 0) != (next->angle > 0)) return false;
    if (next->angle == 0) return vd_dot(vd_normalize(last->shift), vd_normalize(next->shift)) > 1 - 1e-6;
    vd_vec3 last_lead = vd_scale(last->shift, 1 / last->angle);
    vd_vec3 next_lead = vd_scale(next->shift, 1 / next->angle);
    return vd_dot(last->axis, next->axis) > 1 - 1e-6 &&
           vd_distance(last_lead, next_lead) <= 0.01 * vd_length(last_lead) + 1e-6 * next->drift;
}

/* Returns how many strokes there are, of which the first MOST_STROKES are stored. */
static uint32_t find_strokes(const vdes_plan_step *step, vd_vec3 centre, stroke strokes[MOST_STROKES]) {
    uint32_t count = 0;
    stroke last = {0};
    for (uint32_t i = step->pose_count - 1; i > 0; i--) {
        vd_pose from = vd_pose_load(&step->path[i]);
        vd_pose to = vd_pose_load(&step->path[i - 1]);
        vd_screw screw = vd_leg_screw(from, to);
        stroke next = {screw.axis, screw.shift, screw.angle,
                       vd_distance(vd_pose_apply(from, centre), vd_pose_apply(to, centre))};
        if (next.angle == 0 && next.drift == 0) continue;
        if (count > 0 && continues(&last, &next)) {
            last.shift = vd_add(last.shift, next.shift);
            last.angle += next.angle;
        } else {
            last = next;
            count++;
        }
        if (count <= MOST_STROKES) strokes[count - 1] = last;
    }
    return count;
}

static void put_direction(vd_text *text, vd_vec3 direction) {
    direction = vd_normalize(direction);
    for (int axis = 0; axis < 3; axis++) {
        double component = vd_component(direction, axis);
        if (fabs(component) < 1 - 1e-5) continue;
        vd_text_format(text, "%c%c", component > 0 ? '+' : '-', "XYZ"[axis]);
        return;
    }
    for (int axis = 0; axis < 3; axis++) {
        double rounded = round(vd_component(direction, axis) * 100) / 100;
        vd_text_format(text, "%s%s", axis ? ", " : "(", vd_number_short(rounded == 0 ? 0 : rounded).text);
    }
    vd_text_char(text, ')');
}

static bool is_thread(const stroke *s, double tolerance) {
    return s->angle > VD_PI / 2 && vd_length(s->shift) > tolerance;
}

static void put_stroke(vd_text *text, const stroke *s, double tolerance) {
    if (is_thread(s, tolerance)) {
        double turns = s->angle / (2 * VD_PI);
        vd_text_format(text, "screw %s turns %s along ", vd_number_short(round(turns * 10) / 10).text,
                       vd_dot(s->axis, s->shift) > 0 ? "clockwise" : "anticlockwise");
        put_direction(text, s->shift);
        vd_text_format(text, " (lead %s)", vd_number_rounded(vd_length(s->shift) / turns, 3).text);
        return;
    }
    if (s->angle > 0) {
        vd_text_format(text, "turn %s degrees about ", vd_number_rounded(s->angle * 180 / VD_PI, 3).text);
        put_direction(text, s->axis);
        if (vd_length(s->shift) <= tolerance) return;
        vd_text_string(text, " and ");
    }
    vd_text_format(text, "move %s along ", vd_number_rounded(vd_length(s->shift), 4).text);
    put_direction(text, s->shift);
}

static void put_parts(vd_text *text, const vdes_plan *plan, const vdes_plan_step *step) {
    if (step->part_count > 1) vd_text_string(text, "the subassembly of ");
    uint32_t named = step->part_count <= MOST_NAMES ? step->part_count : MOST_NAMES - 1;
    for (uint32_t i = 0; i < named; i++) {
        if (i > 0) vd_text_string(text, i + 1 == step->part_count ? " and " : ", ");
        vd_text_string(text, plan->names.items[step->parts[i]]);
    }
    if (named < step->part_count) vd_text_format(text, " and %u more", step->part_count - named);
}

bool vd_describe_step(vdes_plan *plan, vdes_plan_step *step, vd_vec3 centre, uint32_t partner) {
    stroke strokes[MOST_STROKES];
    uint32_t count = find_strokes(step, centre, strokes);
    bool straight_first = count > 0 && strokes[0].angle == 0;
    if (count == 0 || (count == 1 && straight_first))
        step->motion = VDES_MOTION_STRAIGHT;
    else if (count == 1U + straight_first && is_thread(&strokes[count - 1], plan->tolerance))
        step->motion = VDES_MOTION_SCREW;
    else
        step->motion = VDES_MOTION_LEGS;

    vd_text text = {.context = plan->arena.context};
    bool stays = step->flags & VDES_STEP_STAYS;
    vd_text_string(&text, stays ? "Shift " : "Fit ");
    put_parts(&text, plan, step);
    if (!stays && partner != VDES_NO_INDEX) vd_text_format(&text, " to %s", plan->names.items[partner]);
    if (count > MOST_STROKES) vd_text_format(&text, ": ease it in along its path of %u legs", count);
    for (uint32_t i = 0; count <= MOST_STROKES && i < count; i++) {
        vd_text_string(&text, i ? ", then " : ": ");
        put_stroke(&text, &strokes[i], plan->tolerance);
    }
    vd_text_char(&text, '.');
    step->instruction = text.failed ? NULL : vd_arena_text(&plan->arena, text.data, text.size);
    vd_text_free(&text);
    return step->instruction != NULL;
}
