/* The library of presentation operators: stand-in shapes, sounds and touch. */
#include <vdes/feature_units.h>

#include "concept/network.h"
#include "geom/vec.h"

static const double USUAL_DENSITY = 1.2; /* g/cm^3, of a packed device. */

/* The middle of an input, or `otherwise` where it is unknown. */
static double given(const vdes_operator_call *call, int index, double otherwise) {
    vdes_range input = call->inputs[index];
    return isfinite(input.high) && input.high > 0 ? (fmax(input.low, 0) + input.high) / 2 : otherwise;
}

/* In mm^3, from the inputs volume, mass and density that start at `first`; NaN where they say nothing. */
static double given_volume(const vdes_operator_call *call, int first) {
    return 1000 * given(call, first, given(call, first + 1, NAN) / given(call, first + 2, USUAL_DENSITY));
}

static vdes_status make_operand(const vdes_operator_call *call, vdes_primitive primitive, vdes_operand **operand,
                                vdes_error *error) {
    primitive.struct_size = sizeof primitive;
    double *lengths[] = {&primitive.size[0],          &primitive.size[1],         &primitive.size[2],
                         &primitive.diameter,         &primitive.height,          primitive.pose.position,
                         &primitive.pose.position[1], &primitive.pose.position[2]};
    for (size_t i = 0; i < VD_COUNT(lengths); i++) {
        if (isnan(*lengths[i]))
            return vd_fail(error, VDES_ERROR_GEOMETRY, "nothing limits its size yet; give sizes, a volume or a mass");
        *lengths[i] /= call->unit;
    }
    primitive.pose.rotation[3] = 1;
    vdes_feature_unit *unit;
    VD_TRY(vdes_feature_unit_create_from_primitive(call->context, &primitive, &unit, error));
    vdes_status status = vdes_operand_create_from_unit(call->context, unit, NULL, operand, error);
    vdes_feature_unit_destroy(unit);
    return status;
}

/* The first primitive less the second, if there are two. Their lengths are in millimetres. */
static vdes_status make_mesh(vdes_operator_call *call, const vdes_primitive *primitives, uint32_t count,
                             vdes_error *error) {
    vdes_operand *operands[2] = {0};
    vdes_solid_step steps[2];
    vdes_status status = VDES_OK;
    for (uint32_t i = 0; i < count && status == VDES_OK; i++) {
        status = make_operand(call, primitives[i], &operands[i], error);
        steps[i] = (vdes_solid_step){sizeof steps[i], i ? VDES_SOLID_CUT : VDES_SOLID_ADD, operands[i], NULL,
                                     i ? "inside" : NULL};
    }
    vdes_solid *solid = NULL;
    if (status == VDES_OK) status = vdes_solid_create(call->context, steps, count, NULL, NULL, &solid, error);
    if (status == VDES_OK && vdes_solid_mesh(solid)) call->mesh = vdes_mesh_retain(vdes_solid_mesh(solid));
    vdes_solid_release(solid);
    for (uint32_t i = 0; i < count; i++) vdes_operand_release(operands[i]);
    return status;
}

/* The sides that are not given share what the volume leaves equally. */
static vdes_primitive find_box(vdes_operator_call *call) {
    vdes_primitive box = {.kind = VDES_PRIMITIVE_BOX};
    double rest = given_volume(call, 3);
    int missing = 0;
    for (int k = 0; k < 3; k++) {
        box.size[k] = given(call, k, NAN);
        missing += isnan(box.size[k]) != 0;
        if (!isnan(box.size[k])) rest /= box.size[k];
    }
    for (int k = 0; k < 3; k++) {
        if (isnan(box.size[k])) box.size[k] = pow(rest, 1.0 / missing);
        call->outputs[k] = vd_range_point(box.size[k]);
    }
    return box;
}

static vdes_status run_block(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)user;
    vdes_primitive box = find_box(call);
    return make_mesh(call, &box, 1, error);
}

static vdes_status run_tray(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)user;
    vdes_primitive boxes[2] = {find_box(call)};
    double wall = given(call, 6, 2);
    boxes[1] = (vdes_primitive){.kind = VDES_PRIMITIVE_BOX,
                                .size = {boxes[0].size[0] - 2 * wall, boxes[0].size[1] - 2 * wall, boxes[0].size[2]},
                                .pose.position = {wall, wall, wall}};
    if (boxes[1].size[0] <= 0 || boxes[1].size[1] <= 0 || boxes[0].size[2] <= wall)
        return vd_fail(error, VDES_ERROR_GEOMETRY, "its walls leave no room inside");
    return make_mesh(call, boxes, 2, error);
}

static vdes_status run_rod(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)user;
    double volume = given_volume(call, 2) * 4 / VD_PI;
    double height = given(call, 1, NAN);
    double diameter = given(call, 0, isnan(height) ? cbrt(volume) : sqrt(volume / height));
    if (isnan(height)) height = volume / (diameter * diameter);
    call->outputs[0] = vd_range_point(diameter);
    call->outputs[1] = vd_range_point(height);
    return make_mesh(call, &(vdes_primitive){.kind = VDES_PRIMITIVE_CYLINDER, .diameter = diameter, .height = height},
                     1, error);
}

static vdes_status run_ball(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)user;
    double diameter = given(call, 0, cbrt(given_volume(call, 1) * 6 / VD_PI));
    call->outputs[0] = vd_range_point(diameter);
    return make_mesh(call, &(vdes_primitive){.kind = VDES_PRIMITIVE_SPHERE, .diameter = diameter}, 1, error);
}

static vdes_range given_range(const vdes_operator_call *call, int index, double low, double high) {
    vdes_range input = call->inputs[index];
    return isfinite(input.high) ? (vdes_range){fmax(input.low, 0), fmax(input.high, 0)} : (vdes_range){low, high};
}

static vdes_range times(vdes_range a, double factor) {
    return vd_range_multiply(a, vd_range_point(factor));
}

static vdes_status run_beep(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)user, (void)error;
    call->outputs[0] = given_range(call, 0, 2000, 4000);
    call->outputs[1] = given_range(call, 1, 80, 120);
    return VDES_OK;
}

static vdes_status run_hum(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)user, (void)error;
    call->outputs[0] = vd_range_multiply(call->inputs[0], given_range(call, 1, 1, 1));
    call->outputs[1] = vd_range_point(1000);
    return VDES_OK;
}

/* The lowest mode of a simply supported plate: f = pi / (4 sqrt 3) c h (1/a^2 + 1/b^2), with c the speed of sound. */
static vdes_status run_knock(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)user, (void)error;
    vdes_range spans = vd_range_add(vd_range_power(given_range(call, 0, 0, HUGE_VAL), -2),
                                    vd_range_power(given_range(call, 1, 0, HUGE_VAL), -2));
    vdes_range stiffness = vd_range_multiply(given_range(call, 2, 0.0015, 0.0025), given_range(call, 3, 1400, 1700));
    call->outputs[0] = times(vd_range_multiply(spans, stiffness), VD_PI / (4 * sqrt(3)));
    call->outputs[1] = (vdes_range){20, 60};
    return VDES_OK;
}

static vdes_status run_key(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)user, (void)error;
    call->outputs[0] = given_range(call, 0, 1.5, 2.5);
    call->outputs[1] = given_range(call, 1, 0.2, 0.5);
    call->outputs[2] = vd_range_divide(call->outputs[0], call->outputs[1]);
    return VDES_OK;
}

static vdes_status run_heft(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)user, (void)error;
    call->outputs[0] = times(call->inputs[0], 9.80665);
    return VDES_OK;
}

static vdes_status run_warmth(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)user, (void)error;
    call->outputs[0] = vd_range_divide(call->inputs[0], vd_range_multiply(call->inputs[1], (vdes_range){8, 12}));
    return VDES_OK;
}

#define BULK "volume?:cm^3 mass?:g density?:g/cm^3"
#define SIDES "width:mm depth:mm height:mm"
#define TONE "frequency:Hz duration:ms"
#define OPERATOR(kind, name, inputs, outputs, summary)                                                                 \
    { sizeof(vdes_operator), VDES_OPERATOR_##kind, #name, summary, inputs, outputs, run_##name, NULL }

const vdes_operator vd_presentation_library[] = {
    OPERATOR(SHAPE, block, "width?:mm depth?:mm height?:mm " BULK, SIDES,
             "a box from the origin; missing sides follow from the volume, or the mass at 1.2 g/cm^3"),
    OPERATOR(SHAPE, tray, "width?:mm depth?:mm height?:mm " BULK " wall?:mm", SIDES,
             "likewise, hollow and open at the top; by default its wall is 2 mm"),
    OPERATOR(SHAPE, rod, "diameter?:mm height?:mm " BULK, "diameter:mm height:mm", "a cylinder on +z, sized likewise"),
    OPERATOR(SHAPE, ball, "diameter?:mm " BULK, "diameter:mm", "a sphere about the origin, sized likewise"),
    OPERATOR(SOUND, beep, "frequency?:Hz duration?:ms", TONE,
             "a buzzer; by default 2 to 4 kHz for a tenth of a second"),
    OPERATOR(SOUND, hum, "speed:turn/s blades?", TONE, "a rotor's tone: its speed times its blades or teeth"),
    OPERATOR(SOUND, knock, "width:m depth:m wall?:m sound_speed?:m/s", TONE,
             "the lowest note of a flat wall; by default of plastic, 1.5 to 2.5 mm thick"),
    OPERATOR(TOUCH, key, "force?:N travel?:mm", "force:N travel:mm stiffness:N/mm",
             "a push button; by default a dome switch of 1.5 to 2.5 N and 0.2 to 0.5 mm"),
    OPERATOR(TOUCH, heft, "mass:kg", "weight:N", "the pull on the hand that holds it"),
    OPERATOR(TOUCH, warmth, "power:W area:m^2", "rise:K",
             "how much its surface warms in still air, at 8 to 12 W/m^2/K"),
    {0},
};
