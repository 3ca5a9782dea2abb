/* A simulation's trace, as CSV and as JSON. */
#include <string.h>

#include "base/number.h"
#include "concept/simulation.h"
#include "report/concept.h"

enum {
    DIGITS = 10,
    PLOTTED_RUNS = 1000 /* JSON keeps the first, least, most and last value of each. */
};

/* As RFC 4180 has it. A spreadsheet would run a cell that starts like a formula, so an apostrophe goes before that. */
static void put_cell(vd_text *text, const char *name, const char *unit) {
    bool is_formula = *name && strchr("=+-@", *name);
    bool is_quoted = is_formula || strpbrk(name, ",\";");
    vd_text_string(text, is_formula ? ",\"'" : is_quoted ? ",\"" : ",");
    for (; *name; name++) vd_text_bytes(text, *name == '"' ? "\"\"" : name, *name == '"' ? 2 : 1);
    if (*unit) vd_text_format(text, " [%s]", unit);
    if (is_quoted) vd_text_char(text, '"');
}

vdes_status vdes_report_trace_csv(const vdes_simulation *simulation, vdes_buffer **csv, vdes_error *error) {
    VD_REQUIRE(csv, error);
    vdes_simulation_info info = {.struct_size = sizeof info};
    VD_TRY(vdes_simulation_get_info(simulation, &info, error));
    const vd_sim_signal *signals = simulation->signals.items;
    vd_text text = {.context = simulation->context};
    vd_text_string(&text, "time [s]");
    for (uint32_t k = 0; k < info.signal_count; k++) put_cell(&text, signals[k].info.name, signals[k].info.unit);
    vd_text_char(&text, '\n');
    const double *value = info.trace;
    for (uint64_t row = 0; row < info.row_count; row++) {
        vd_text_string(&text, vd_number_rounded(*value++, DIGITS).text);
        for (uint32_t k = 0; k < info.signal_count; k++, value++) {
            if (signals[k].info.state_count)
                put_cell(&text, signals[k].info.states[(uint32_t)*value], "");
            else
                vd_text_format(&text, ",%s", vd_number_rounded(*value, DIGITS).text);
        }
        vd_text_char(&text, '\n');
    }
    return vd_text_finish(&text, csv, error);
}

static void put_point(vd_json_writer *json, const double *row, uint32_t column) {
    vd_json_begin_value(json, NULL);
    vd_text_format(&json->text, "[%s,%s]", vd_number_rounded(row[0], DIGITS).text,
                   vd_number_rounded(row[column], DIGITS).text);
}

/* Leaves out the points that a plot would not show. */
static void put_points(vd_json_writer *json, const vdes_simulation_info *info, uint32_t column) {
    size_t width = info->signal_count + 1;
    size_t run = (size_t)info->row_count / PLOTTED_RUNS + 1;
    const double *values = info->trace + column;
    vd_json_open_array(json, "points");
    for (size_t first = 0; first < info->row_count; first += run) {
        size_t last = (first + run < info->row_count ? first + run : (size_t)info->row_count) - 1;
        size_t least = first;
        size_t most = first;
        for (size_t i = first; i <= last; i++) {
            if (values[i * width] < values[least * width]) least = i;
            if (values[i * width] > values[most * width]) most = i;
        }
        bool is_level = first > 0 && last + 1 < info->row_count && least == most &&
                        values[(first - 1) * width] == values[first * width] &&
                        values[(last + 1) * width] == values[first * width];
        for (size_t i = first; i <= last && !is_level; i++)
            if (i == first || i == last || i == least || i == most) put_point(json, info->trace + i * width, column);
    }
    vd_json_close(json);
}

vdes_status vd_report_put_simulation(vd_json_writer *json, const char *key, const vdes_simulation *simulation,
                                     vdes_error *error) {
    static const char *const kinds[] = {"state", "event", "attribute", "motion"};
    vdes_simulation_info info = {.struct_size = sizeof info};
    VD_TRY(vdes_simulation_get_info(simulation, &info, error));
    vd_json_open_object(json, key);
    vd_json_put_number(json, "time", info.time);
    vd_json_open_array(json, "signals");
    for (uint32_t i = 0; i < info.signal_count; i++) {
        vdes_signal signal = {.struct_size = sizeof signal};
        VD_TRY(vdes_simulation_get_signal(simulation, i, &signal, error));
        vd_json_open_object(json, NULL);
        vd_json_put_string(json, "name", signal.name);
        vd_json_put_string(json, "kind", kinds[signal.kind]);
        vd_json_put_string(json, "unit", signal.unit);
        vd_json_put_number(json, "value", signal.value);
        vd_json_put_numbers(json, "range", (double[]){signal.least, signal.most}, 2);
        vd_json_put_bool(json, "varies", signal.varies);
        vd_json_open_array(json, "states");
        for (uint32_t k = 0; k < signal.state_count; k++) vd_json_put_string(json, NULL, signal.states[k]);
        vd_json_close(json);
        put_points(json, &info, i + 1);
        vd_json_close(json);
    }
    vd_json_close(json);
    vd_json_close(json);
    return VDES_OK;
}
