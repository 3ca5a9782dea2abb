/* The library of generation operators. The figures are rough ranges for early design, and each summary states its own.
 */
#include "concept/network.h"

/* `factor` times each input to its power, plus `base`. Inputs count as not negative. */
typedef struct monomial {
    vdes_range factor;
    double powers[4];
    vdes_range base;
} monomial;

static vdes_range size_of(vdes_range input) {
    return (vdes_range){fmax(input.low, 0), fmax(input.high, 0)};
}

static vdes_range scaled(vdes_range a, double low, double high) {
    return vd_range_multiply(a, (vdes_range){low, high});
}

static vdes_status run_monomial(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)error;
    const monomial *formula = user;
    vdes_range result = formula->factor;
    for (size_t i = 0; i < VD_COUNT(formula->powers) && formula->powers[i] != 0; i++)
        result = vd_range_multiply(result, vd_range_power(size_of(call->inputs[i]), formula->powers[i]));
    call->outputs[0] = vd_range_add(result, formula->base);
    return VDES_OK;
}

static vdes_range product_of(const vdes_operator_call *call, int a, int b) {
    return vd_range_multiply(size_of(call->inputs[a]), size_of(call->inputs[b]));
}

/* Of a box whose sides are the first three inputs, in cm^2 and cm^3. */
static vdes_range box_area(const vdes_operator_call *call) {
    return scaled(vd_range_add(vd_range_add(product_of(call, 0, 1), product_of(call, 1, 2)), product_of(call, 0, 2)), 2,
                  2);
}

static vdes_range box_volume(const vdes_operator_call *call) {
    return vd_range_multiply(product_of(call, 0, 1), size_of(call->inputs[2]));
}

static vdes_status run_box_area(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)user, (void)error;
    call->outputs[0] = box_area(call);
    return VDES_OK;
}

static vdes_status run_housing(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)user, (void)error;
    vdes_range wall = isfinite(call->inputs[3].high) ? size_of(call->inputs[3]) : (vdes_range){0.15, 0.25};
    call->outputs[0] = scaled(vd_range_multiply(box_area(call), wall), 1.0, 1.4);
    return VDES_OK;
}

static vdes_status run_fits_box(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)user, (void)error;
    call->outputs[0] = vd_range_subtract(box_volume(call), call->inputs[3]);
    return VDES_OK;
}

static vdes_status run_plausible_density(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)user, (void)error;
    vdes_range density = vd_range_divide(size_of(call->inputs[0]), size_of(call->inputs[1]));
    call->outputs[0] =
        (vdes_range){fmin(density.low - 0.01, 22.6 - density.high), fmin(density.high - 0.01, 22.6 - density.low)};
    return VDES_OK;
}

static vdes_status run_passive_cooling(void *user, vdes_operator_call *call, vdes_error *error) {
    (void)user, (void)error;
    call->outputs[0] = vd_range_subtract(scaled(box_area(call), 0.016, 0.024), call->inputs[3]);
    return VDES_OK;
}

#define SIDES "width:cm depth:cm height:cm"
#define MONOMIAL(kind, name, inputs, outputs, summary, ...)                                                            \
    {                                                                                                                  \
        sizeof(vdes_operator), VDES_OPERATOR_##kind, name, summary, inputs, outputs, run_monomial,                     \
            (void *)&(const monomial) {                                                                                \
            __VA_ARGS__                                                                                                \
        }                                                                                                              \
    }
#define CODED(kind, name, inputs, outputs, summary, run)                                                               \
    { sizeof(vdes_operator), VDES_OPERATOR_##kind, name, summary, inputs, outputs, run, NULL }

const vdes_operator vd_generation_library[] = {
    MONOMIAL(INTERPRET, "box_volume", SIDES, "volume:cm^3", "width x depth x height", {1, 1}, {1, 1, 1}, {0, 0}),
    CODED(INTERPRET, "box_area", SIDES, "area:cm^2", "the six sides of a box", run_box_area),
    MONOMIAL(INTERPRET, "solid_mass", "volume:cm^3 density:g/cm^3", "mass:g", "volume x density", {1, 1}, {1, 1},
             {0, 0}),
    MONOMIAL(INTERPRET, "stored_energy", "capacity:Ah voltage:V", "energy:Wh", "capacity x voltage", {1, 1}, {1, 1},
             {0, 0}),
    MONOMIAL(INTERPRET, "electric_power", "voltage:V current:A", "power:W", "voltage x current", {1, 1}, {1, 1},
             {0, 0}),

    MONOMIAL(SUPPLEMENT, "plastic", "", "density:g/cm^3", "moulded plastics, 0.9 to 1.4 g/cm^3", {0.9, 1.4}, {0},
             {0, 0}),
    MONOMIAL(SUPPLEMENT, "aluminium", "", "density:g/cm^3", "its alloys, 2.6 to 2.85 g/cm^3", {2.6, 2.85}, {0}, {0, 0}),
    MONOMIAL(SUPPLEMENT, "steel", "", "density:g/cm^3", "7.7 to 8.05 g/cm^3", {7.7, 8.05}, {0}, {0, 0}),
    MONOMIAL(SUPPLEMENT, "li_ion_mass", "energy:Wh", "mass:g", "a lithium-ion pack of 150 to 220 Wh/kg",
             {1000.0 / 220, 1000.0 / 150}, {1}, {0, 0}),
    MONOMIAL(SUPPLEMENT, "li_ion_volume", "energy:Wh", "volume:cm^3", "a lithium-ion pack of 300 to 500 Wh/L",
             {1000.0 / 500, 1000.0 / 300}, {1}, {0, 0}),
    MONOMIAL(SUPPLEMENT, "li_ion_cost", "energy:Wh", "cost:USD", "1 to 2 USD, and 0.3 to 0.6 USD for each Wh",
             {0.3, 0.6}, {1}, {1, 2}),
    MONOMIAL(SUPPLEMENT, "board_mass", "width:cm depth:cm", "mass:g",
             "a circuit board with its parts, 0.35 to 0.7 g/cm^2", {0.35, 0.7}, {1, 1}, {0, 0}),
    MONOMIAL(SUPPLEMENT, "lcd_mass", "width:cm depth:cm", "mass:g", "a display module, 0.5 to 0.9 g/cm^2", {0.5, 0.9},
             {1, 1}, {0, 0}),
    MONOMIAL(SUPPLEMENT, "lcd_power", "width:cm depth:cm", "power:mW", "a backlit display, 5 to 12 mW/cm^2", {5, 12},
             {1, 1}, {0, 0}),
    CODED(SUPPLEMENT, "housing_mass", SIDES " wall?:cm", "mass:g",
          "a closed plastic box of 1 to 1.4 g/cm^3; by default its wall is 1.5 to 2.5 mm", run_housing),
    MONOMIAL(SUPPLEMENT, "moulding_cost", "mass:g", "cost:USD", "0.3 to 1 USD, and 5 to 12 USD for each kg",
             {0.005, 0.012}, {1}, {0.3, 1}),
    MONOMIAL(SUPPLEMENT, "battery_life", "energy:Wh power:W", "runtime:h", "80 to 95 % of the energy reaches the load",
             {0.8, 0.95}, {1, -1}, {0, 0}),

    CODED(VERIFY, "fits_box", SIDES " volume:cm^3", "margin:cm^3", "the volume fits within the three sides",
          run_fits_box),
    CODED(VERIFY, "plausible_density", "mass:g volume:cm^3", "margin:g/cm^3",
          "mass over volume lies between foam, 0.01 g/cm^3, and osmium, 22.6", run_plausible_density),
    CODED(VERIFY, "passive_cooling", SIDES " power:W", "margin:W",
          "a box in still air sheds 8 to 12 W/m^2 for each K, and may warm by 20 K", run_passive_cooling),

    MONOMIAL(PLAN, "energy_for_runtime", "power:W runtime:h", "energy:Wh", "80 to 95 % of the energy reaches the load",
             {1 / 0.95, 1 / 0.8}, {1, 1}, {0, 0}),
    MONOMIAL(PLAN, "height_for_volume", "volume:mm^3 width:mm depth:mm", "height:mm", "a box on the given footprint",
             {1, 1}, {1, -1, -1}, {0, 0}),
    MONOMIAL(PLAN, "volume_for_mass", "mass:g", "volume:cm^3", "a packed device of 0.8 to 1.6 g/cm^3",
             {1 / 1.6, 1 / 0.8}, {1}, {0, 0}),
    MONOMIAL(PLAN, "room_for_contents", "volume:cm^3", "volume:cm^3", "contents fill 50 to 75 % of a housing",
             {1 / 0.75, 1 / 0.5}, {1}, {0, 0}),
    {0},
};
