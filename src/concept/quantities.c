#include "concept/quantities.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "record/scan.h"

enum {
    HIGHEST_POWER = 9
};

/* Multiplies by the factor at `at`, or with a `sign` of -1 divides. Returns its end, or NULL where there is none. */
static const char *apply_factor(const char *at, const char *end, int sign, double length_unit, vd_parsed_unit *result) {
    const char *next = vd_skip_identifier(at, end);
    const vd_unit *unit = next > at ? vd_unit_find((vd_span){at, (size_t)(next - at)}) : NULL;
    if (!unit) return NULL;
    int power = sign;
    if (end - next >= 2 && next[0] == '^' && vd_is_digit(next[1])) {
        power *= next[1] - '0';
        next += 2;
    }
    vd_dimension dimension;
    for (int base = 0; base < VD_BASE_COUNT; base++) {
        int total = result->dimension.powers[base] + power * unit->dimension.powers[base];
        if (abs(total) > HIGHEST_POWER) return NULL;
        dimension.powers[base] = (int8_t)total;
    }
    result->dimension = dimension;
    result->size *= pow(vd_unit_size(unit, length_unit), power);
    return next;
}

vd_parsed_unit vd_unit_parse(vd_span text, double length_unit) {
    vd_parsed_unit result = {.text = {text.data, 0}, .size = 1};
    if (!text.size) return result;
    if (*text.data == '%') return (vd_parsed_unit){.text = {text.data, 1}, .size = 0.01};
    const char *end = text.data + text.size;
    const char *at = *text.data == '1' ? text.data + 1 : apply_factor(text.data, end, 1, length_unit, &result);
    while (at) {
        result.text.size = (size_t)(at - text.data);
        if (at == end || (*at != '*' && *at != '/')) break;
        at = apply_factor(at + 1, end, *at == '*' ? 1 : -1, length_unit, &result);
    }
    return result;
}

vd_parsed_unit vd_unit_written(const char *expression, vd_dimension dimension, double length_unit) {
    vd_parsed_unit found = {.text = {expression, 0}, .size = 1};
    const char *end = expression + strlen(expression);
    for (const char *at = expression; at < end;) {
        const char *next = vd_skip_identifier(at, end);
        if (next > at) {
            at = next;
            continue;
        }
        bool may_precede = vd_is_digit(*at) || *at == ')';
        at = vd_skip_spaces(at + 1, end);
        if (!may_precede || vd_skip_identifier(at, end) == at) continue;
        vd_parsed_unit unit = vd_unit_parse((vd_span){at, (size_t)(end - at)}, length_unit);
        if (unit.text.size && vd_dimension_equal(unit.dimension, dimension)) found = unit;
        at += unit.text.size;
    }
    return found;
}

const char *vd_unit_customary(vd_dimension dimension) {
    static const char *const units[] = {"g",  "cm^3", "cm^2", "g/cm^3", "W",   "Wh",   "V",   "mA",    "mAh",
                                        "Hz", "s",    "N",    "N/mm",   "MPa", "mm/s", "ohm", "deg/s", "K/W"};
    for (size_t i = 0; i < VD_COUNT(units); i++)
        if (vd_dimension_equal(vd_unit_parse(vd_span_of(units[i]), 1).dimension, dimension)) return units[i];
    return NULL;
}

const vd_quantity *vd_quantity_find(const char *name) {
    static const vd_quantity quantities[] = {
        {"mass", "g", true, VD_MEASURE_MASS},       {"cost", "USD", true, VD_MEASURE_NONE},
        {"power", "W", true, VD_MEASURE_NONE},      {"volume", "cm^3", true, VD_MEASURE_VOLUME},
        {"width", "mm", false, VD_MEASURE_WIDTH},   {"depth", "mm", false, VD_MEASURE_DEPTH},
        {"height", "mm", false, VD_MEASURE_HEIGHT}, {"area", "cm^2", false, VD_MEASURE_AREA},
        {"length", "mm", false, VD_MEASURE_NONE},   {"diameter", "mm", false, VD_MEASURE_NONE},
        {"wall", "mm", false, VD_MEASURE_NONE},     {"density", "g/cm^3", false, VD_MEASURE_NONE},
        {"energy", "Wh", false, VD_MEASURE_NONE},   {"capacity", "mAh", false, VD_MEASURE_NONE},
        {"runtime", "h", false, VD_MEASURE_NONE},   {"frequency", "Hz", false, VD_MEASURE_NONE}};
    for (size_t i = 0; i < VD_COUNT(quantities); i++)
        if (vd_span_is(vd_span_of(name), quantities[i].name)) return &quantities[i];
    return NULL;
}

vdes_status vd_ports_parse(const char *text, double length_unit, vd_ports *ports, vdes_error *error) {
    ports->count = 0;
    for (vd_span word; vd_words_next(&text, &word);) {
        if (ports->count == VD_COUNT(ports->items))
            return vd_fail(error, VDES_ERROR_LIMIT, "an operator has at most %zu inputs or outputs",
                           VD_COUNT(ports->items));
        vd_port *port = &ports->items[ports->count++];
        const char *end = word.data + word.size;
        const char *at = vd_skip_identifier(word.data, end);
        size_t length = (size_t)(at - word.data);
        *port = (vd_port){.is_optional = *at == '?'};
        at += port->is_optional;
        at += *at == ':';
        port->unit = vd_unit_parse((vd_span){at, (size_t)(end - at)}, length_unit);
        if (!length || length >= sizeof port->name || at + port->unit.text.size != end)
            return vd_fail(error, VDES_ERROR_ARGUMENT, "`%.*s` is not a short name and a unit, such as `mass:g`",
                           VD_SPAN_ARGUMENTS(word));
        memcpy(port->name, word.data, length);
    }
    return VDES_OK;
}
