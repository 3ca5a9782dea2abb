#include "record/units.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "geom/vec.h"

/* Powers of length, angle, mass, time and current. */
#define POWERS(...)                                                                                                    \
    {                                                                                                                  \
        { __VA_ARGS__ }                                                                                                \
    }
#define LENGTH POWERS(1)
#define VOLUME POWERS(3)
#define ANGLE POWERS(0, 1)
#define MASS POWERS(0, 0, 1)
#define TIME POWERS(0, 0, 0, 1)
#define FREQUENCY POWERS(0, 0, 0, -1)
#define CURRENT POWERS(0, 0, 0, 0, 1)
#define CHARGE POWERS(0, 0, 0, 1, 1)
#define FORCE POWERS(1, 0, 1, -2)
#define PRESSURE POWERS(-1, 0, 1, -2)
#define ENERGY POWERS(2, 0, 1, -2)
#define POWER POWERS(2, 0, 1, -3)
#define VOLTAGE POWERS(2, 0, 1, -3, -1)
#define RESISTANCE POWERS(2, 0, 1, -3, -2)

static const vd_unit units[] = {{"mm millimetre millimetres millimeter millimeters", 1, LENGTH},
                                {"cm centimetre centimetres centimeter centimeters", 10, LENGTH},
                                {"m metre metres meter meters", 1000, LENGTH},
                                {"km", 1e6, LENGTH},
                                {"um \u00B5m \u03BCm micron microns", 1e-3, LENGTH},
                                {"in inch inches", 25.4, LENGTH},
                                {"ft foot feet", 304.8, LENGTH},
                                {"mil thou", 0.0254, LENGTH},
                                {"mL", 1e3, VOLUME},
                                {"L", 1e6, VOLUME},
                                {"deg degree degrees \u00B0", 1, ANGLE},
                                {"rad", 180 / VD_PI, ANGLE},
                                {"turn turns", 360, ANGLE},
                                {"mg", 1e-6, MASS},
                                {"g", 1e-3, MASS},
                                {"kg", 1, MASS},
                                {"tonne", 1e3, MASS},
                                {"oz", 0.028349523125, MASS},
                                {"lb", 0.45359237, MASS},
                                {"us", 1e-6, TIME},
                                {"ms", 1e-3, TIME},
                                {"s", 1, TIME},
                                {"min", 60, TIME},
                                {"h", 3600, TIME},
                                {"Hz", 1, FREQUENCY},
                                {"kHz", 1e3, FREQUENCY},
                                {"MHz", 1e6, FREQUENCY},
                                {"GHz", 1e9, FREQUENCY},
                                {"uA", 1e-6, CURRENT},
                                {"mA", 1e-3, CURRENT},
                                {"A", 1, CURRENT},
                                {"mAh", 3.6, CHARGE},
                                {"Ah", 3600, CHARGE},
                                {"N", 1e3, FORCE},
                                {"kN", 1e6, FORCE},
                                {"Pa", 1e-3, PRESSURE},
                                {"kPa", 1, PRESSURE},
                                {"bar", 100, PRESSURE},
                                {"MPa", 1e3, PRESSURE},
                                {"GPa", 1e6, PRESSURE},
                                {"J Nm", 1e6, ENERGY},
                                {"kJ", 1e9, ENERGY},
                                {"mWh", 3.6e6, ENERGY},
                                {"Wh", 3.6e9, ENERGY},
                                {"kWh", 3.6e12, ENERGY},
                                {"mW", 1e3, POWER},
                                {"W", 1e6, POWER},
                                {"kW", 1e9, POWER},
                                {"MW", 1e12, POWER},
                                {"mV", 1e3, VOLTAGE},
                                {"V", 1e6, VOLTAGE},
                                {"ohm", 1e6, RESISTANCE},
                                {"kohm", 1e9, RESISTANCE},
                                {"K", 1, POWERS([VD_BASE_TEMPERATURE] = 1)},
                                {"USD", 1, POWERS([VD_BASE_USD] = 1)},
                                {"EUR", 1, POWERS([VD_BASE_EUR] = 1)},
                                {"GBP", 1, POWERS([VD_BASE_GBP] = 1)},
                                {"CNY", 1, POWERS([VD_BASE_CNY] = 1)},
                                {"JPY", 1, POWERS([VD_BASE_JPY] = 1)}};

const vd_unit *vd_unit_find(vd_span name) {
    const vd_unit *similar = NULL;
    int similar_count = 0;
    for (size_t i = 0; i < VD_COUNT(units); i++) {
        const char *names = units[i].names;
        for (vd_span word; vd_words_next(&names, &word);) {
            if (!vd_span_equal(word, name)) continue;
            if (memcmp(word.data, name.data, name.size) == 0) return &units[i];
            similar = &units[i];
            similar_count++;
        }
    }
    return similar_count == 1 ? similar : NULL;
}

void vd_units_offer(vd_nearest *nearest) {
    for (size_t i = 0; i < VD_COUNT(units); i++) vd_nearest_offer_words(nearest, units[i].names);
}

double vd_unit_size(const vd_unit *unit, double length_unit) {
    return unit->size / pow(length_unit, unit->dimension.powers[VD_BASE_LENGTH]);
}

vd_dimension vd_dimension_of(vd_base_unit base) {
    vd_dimension dimension = {{0}};
    dimension.powers[base] = 1;
    return dimension;
}

bool vd_dimension_equal(vd_dimension a, vd_dimension b) {
    return memcmp(a.powers, b.powers, sizeof a.powers) == 0;
}

bool vd_dimension_is_none(vd_dimension dimension) {
    return vd_dimension_equal(dimension, (vd_dimension){{0}});
}

bool vd_dimension_is_implied(vd_dimension dimension) {
    if (vd_dimension_equal(dimension, vd_dimension_of(VD_BASE_ANGLE))) return true;
    dimension.powers[VD_BASE_LENGTH] = 0;
    return vd_dimension_is_none(dimension);
}

/* Appends the units whose powers have this sign. */
static size_t write_units(vd_dimension dimension, const char *length, int sign, vd_dimension_text *result,
                          size_t used) {
    const char *const names[VD_BASE_COUNT] = {length, "deg", "kg", "s", "A", "K", "USD", "EUR", "GBP", "CNY", "JPY"};
    for (int base = 0; base < VD_BASE_COUNT; base++) {
        int power = dimension.powers[base] * sign;
        if (power <= 0) continue;
        const char *joint = sign > 0 ? (used ? "*" : "") : (used ? "/" : "1/");
        used += (size_t)snprintf(result->text + used, sizeof result->text - used, "%s%.8s", joint, names[base]);
        if (power > 1) used += (size_t)snprintf(result->text + used, sizeof result->text - used, "^%d", power);
    }
    return used;
}

vd_dimension_text vd_dimension_units(vd_dimension dimension, const char *length) {
    vd_dimension_text result = {""};
    write_units(dimension, length, -1, &result, write_units(dimension, length, 1, &result, 0));
    return result;
}

vd_dimension_text vd_dimension_describe(vd_dimension dimension) {
    static const struct {
        const char *words;
        vd_dimension dimension;
    } known[] = {{"a plain number", POWERS(0)},
                 {"a length", LENGTH},
                 {"an area", POWERS(2)},
                 {"a volume", VOLUME},
                 {"an angle", ANGLE},
                 {"a mass", MASS},
                 {"a time", TIME},
                 {"a current", CURRENT},
                 {"a force", FORCE},
                 {"an energy", ENERGY},
                 {"a power", POWER},
                 {"a voltage", VOLTAGE}};
    vd_dimension_text result;
    snprintf(result.text, sizeof result.text, "an amount of %.100s", vd_dimension_units(dimension, "mm").text);
    for (size_t i = 0; i < VD_COUNT(known); i++)
        if (vd_dimension_equal(dimension, known[i].dimension))
            snprintf(result.text, sizeof result.text, "%s", known[i].words);
    return result;
}
