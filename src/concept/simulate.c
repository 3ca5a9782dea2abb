/* Running a simulation: classical Runge-Kutta steps, each cut short at the moment of an event or a transition. */
#include <string.h>

#include "base/number.h"
#include "base/task.h"
#include "concept/simulation.h"

enum {
    MOST_TRACE_VALUES = 1 << 25,
    MOST_ROUNDS = 1000, /* Of transitions at one instant. */
    MOST_CUTS = 100000, /* Of one step. */
    HALVINGS = 40       /* To find the moment at which a condition comes true. */
};

/* Times closer than this part of their size are one instant. */
static const double SIMULTANEOUS = 1e-12;

static bool has_come(const vdes_simulation *s, double time) {
    return time <= s->time.low * (1 + SIMULTANEOUS);
}

/* NaN where it has no finite value. */
static double run(vdes_simulation *s, vd_program program) {
    vdes_range result = vd_terms_evaluate(s->terms.items + program.first, program.count, VD_BY_SOURCES, s->cells);
    return vd_range_is_bounded(result) ? vd_range_middle(result) : NAN;
}

static double value_of(const vdes_simulation *s, size_t signal) {
    return s->values[signal].now.low;
}

static void assign(vdes_simulation *s, size_t signal, double value) {
    s->values[signal].now = vd_range_point(value);
}

static bool is_active(const vdes_simulation *s, const vd_sim_equation *equation) {
    return equation->state == VDES_NO_INDEX || value_of(s, equation->machine) == equation->state;
}

static void work_out(vdes_simulation *s) {
    for (size_t i = 0; i < s->order.count; i++) {
        const vd_sim_signal *signal = &s->signals.items[s->order.items[i]];
        uint32_t k = signal->equations;
        while (k != VDES_NO_INDEX && !is_active(s, &s->equations.items[k])) k = s->equations.items[k].previous;
        vd_program program = k == VDES_NO_INDEX ? signal->formula : s->equations.items[k].program;
        if (program.count) assign(s, s->order.items[i], run(s, program));
    }
}

/* The rates on one attribute add up. */
static void find_rates(vdes_simulation *s, double *rates) {
    memset(rates, 0, s->signals.count * sizeof *rates);
    for (size_t i = 0; i < s->equations.count; i++) {
        const vd_sim_equation *equation = &s->equations.items[i];
        if (equation->is_rate && is_active(s, equation)) rates[equation->target] += run(s, equation->program);
    }
}

static void move_to(vdes_simulation *s, double time, const double *rates, double span) {
    s->time = vd_range_point(time);
    for (size_t i = 0; i < s->signals.count; i++) assign(s, i, s->work[i] + span * rates[i]);
    work_out(s);
}

/* From the values at `start`, which are the first third of `work`. */
static void integrate(vdes_simulation *s, double start, double end) {
    static const double offsets[] = {0, 0.5, 0.5, 1};
    static const double weights[] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
    size_t count = s->signals.count;
    double *rates = s->work + count;
    double *mean = rates + count;
    memset(rates, 0, 2 * count * sizeof *rates);
    for (size_t stage = 0; stage < VD_COUNT(offsets); stage++) {
        move_to(s, start + offsets[stage] * (end - start), rates, offsets[stage] * (end - start));
        find_rates(s, rates);
        for (size_t i = 0; i < count; i++) mean[i] += weights[stage] * rates[i];
    }
    move_to(s, end, mean, end - start);
}

static bool is_from_here(const vdes_simulation *s, const vd_sim_transition *transition) {
    double state = value_of(s, transition->machine);
    if (transition->from != VDES_NO_INDEX) return state == transition->from;
    return transition->on != VDES_NO_INDEX || state != transition->to;
}

static double timeout_of(vdes_simulation *s, const vd_sim_transition *transition) {
    return s->values[transition->machine].since + run(s, transition->after);
}

static bool is_enabled(vdes_simulation *s, const vd_sim_transition *transition) {
    return is_from_here(s, transition) && (transition->on == VDES_NO_INDEX || s->values[transition->on].is_pending) &&
           (!transition->after.count || has_come(s, timeout_of(s, transition))) &&
           (!transition->when.count || run(s, transition->when) > 0.5);
}

static bool can_fire(vdes_simulation *s) {
    for (size_t i = 0; i < s->transitions.count; i++)
        if (!s->spent[i] && is_enabled(s, &s->transitions.items[i])) return true;
    return false;
}

static void fire(vdes_simulation *s, uint32_t index) {
    const vd_sim_transition *transition = &s->transitions.items[index];
    for (size_t i = 0; i < s->equations.count; i++)
        if (s->equations.items[i].transition == index)
            assign(s, s->equations.items[i].target, run(s, s->equations.items[i].program));
    if (transition->to != VDES_NO_INDEX) {
        assign(s, transition->machine, transition->to);
        s->values[transition->machine].since = s->time.low;
    }
}

static void raise_event(vdes_simulation *s, uint32_t event) {
    s->values[event].is_pending = true;
    assign(s, event, value_of(s, event) + 1);
}

/* Each behaviour takes its first enabled transition, all on the same values. Returns one of those, or NULL. */
static const vd_sim_transition *take_round(vdes_simulation *s) {
    double *chosen = s->work + s->signals.count;
    for (size_t i = 0; i < s->signals.count; i++) chosen[i] = -1;
    for (uint32_t i = 0; i < s->transitions.count; i++) {
        const vd_sim_transition *transition = &s->transitions.items[i];
        bool enabled = is_enabled(s, transition);
        s->spent[i] &= enabled;
        if (enabled && !s->spent[i] && chosen[transition->machine] < 0) chosen[transition->machine] = i;
    }
    for (size_t i = 0; i < s->signals.count; i++) s->values[i].is_pending = false;
    const vd_sim_transition *fired = NULL;
    for (size_t i = 0; i < s->signals.count; i++) {
        if (chosen[i] < 0) continue;
        uint32_t index = (uint32_t)chosen[i];
        fired = &s->transitions.items[index];
        fire(s, index);
        s->spent[index] = fired->on == VDES_NO_INDEX;
        if (fired->emit != VDES_NO_INDEX) raise_event(s, fired->emit);
    }
    work_out(s);
    return fired;
}

static vdes_status fail_now(const vdes_simulation *s, vdes_status status, vdes_error *error) {
    if (status != VDES_ERROR_MEMORY) vd_error_prefix(error, "at %s s", vd_number_short(s->time.low).text);
    return status;
}

void vd_simulation_read_poses(vdes_simulation *simulation, const vd_assembly *assembly) {
    for (size_t i = 0; i < simulation->signals.count; i++) {
        const vd_sim_signal *signal = &simulation->signals.items[i];
        if (signal->info.kind != VDES_SIGNAL_MOTION) continue;
        vd_pose pose = assembly->leaves.items[signal->leaf].pose;
        vd_quat turn = vd_quat_multiply(pose.rotation, vd_quat_conjugate(signal->start_turn));
        double values[] = {pose.position.x, pose.position.y, pose.position.z,
                           vd_length(vd_quat_to_rotation_vector(turn)) * 180 / VD_PI};
        /* The solver's rounding would make a part that stands still seem to move. */
        for (size_t k = 0; k < VD_COUNT(values); k++) assign(simulation, i + k, round(values[k] * 1e9) / 1e9 + 0.0);
        i += VD_COUNT(values) - 1;
    }
}

static vdes_status move_mechanism(vdes_simulation *s, vdes_error *error) {
    bool moved = false;
    for (vd_drive *drive = s->drives.items; drive && drive < s->drives.items + s->drives.count; drive++) {
        double value = run(s, drive->program);
        if (isnan(value))
            return vd_fail(error, VDES_ERROR_MODEL, "the `%s` of a drive has no finite value", drive->key);
        moved |= value != drive->value;
        drive->value = value;
    }
    if (!moved) return VDES_OK;
    vd_assembly *assembly;
    VD_TRY(s->mechanism.try_drives(s->mechanism.user, s->drives.items, s->drives.count, &assembly, error));
    vdes_status status = VDES_OK;
    if (assembly->leaves.count != s->leaf_count)
        status = vd_fail(error, VDES_ERROR_MODEL, "the model's instances have changed since the simulation began");
    else if (assembly->solution.outcome != VDES_SOLVED)
        status = vd_fail(error, VDES_ERROR_MODEL, "the mates cannot follow the drives");
    else
        vd_simulation_read_poses(s, assembly);
    vd_assembly_release(assembly);
    work_out(s);
    return status;
}

static vdes_status record_row(vdes_simulation *s, vdes_error *error) {
    size_t width = s->signals.count + 1;
    if (s->trace.count + width > MOST_TRACE_VALUES)
        return vd_fail(error, VDES_ERROR_LIMIT, "a trace holds at most %d values; take longer steps",
                       MOST_TRACE_VALUES);
    if (!vd_array_reserve(s->context, &s->trace, s->trace.count + width)) return vd_fail_memory(error);
    double *row = s->trace.items + s->trace.count;
    row[0] = s->time.low;
    for (size_t i = 0; i < s->signals.count; i++) {
        double value = row[i + 1] = value_of(s, i) / s->signals.items[i].unit_size + 0.0;
        if (!isfinite(value))
            return vd_fail(error, VDES_ERROR_MODEL,
                           "`%s` has no finite value, as after a division by zero or with too long a step",
                           s->signals.items[i].info.name);
        s->values[i].least = fmin(s->values[i].least, value);
        s->values[i].most = fmax(s->values[i].most, value);
    }
    if (s->trace.count < width || memcmp(row, row - width, width * sizeof *row) != 0) s->trace.count += width;
    return VDES_OK;
}

/* Takes all transitions that are due now, with a row before them and one after. */
static vdes_status react(vdes_simulation *s, vdes_error *error) {
    const vd_sim_transition *fired;
    for (int round = 0; (fired = take_round(s)) != NULL; round++) {
        if (round == MOST_ROUNDS)
            return vd_fail(error, VDES_ERROR_MODEL, "transitions such as `%s` follow each other without end",
                           fired->name);
        VD_TRY(move_mechanism(s, error));
    }
    return record_row(s, error);
}

/* The first time at which the alarm rings after the event was last due. */
static double next_ring(const vdes_simulation *s, const vd_sim_alarm *alarm) {
    double last = s->values[alarm->event].since * (1 + SIMULTANEOUS);
    if (alarm->at > last) return alarm->at;
    if (alarm->every <= 0) return HUGE_VAL;
    double ring = alarm->at + (floor((last - alarm->at) / alarm->every) + 1) * alarm->every;
    return ring > last ? ring : ring + alarm->every;
}

static vdes_status arrive(vdes_simulation *s, vdes_error *error) {
    VD_TRY(move_mechanism(s, error));
    VD_TRY(record_row(s, error));
    for (size_t i = 0; i < s->alarms.count; i++) {
        const vd_sim_alarm *alarm = &s->alarms.items[i];
        if (!has_come(s, next_ring(s, alarm))) continue;
        s->values[alarm->event].since = s->time.low;
        raise_event(s, alarm->event);
    }
    return react(s, error);
}

static double next_stop(vdes_simulation *s, double end) {
    end = fmin(end, (floor(s->time.low / s->step * (1 + SIMULTANEOUS)) + 1) * s->step);
    for (size_t i = 0; i < s->alarms.count; i++) end = fmin(end, next_ring(s, &s->alarms.items[i]));
    for (size_t i = 0; i < s->transitions.count; i++) {
        const vd_sim_transition *transition = &s->transitions.items[i];
        double timeout = transition->after.count && is_from_here(s, transition) ? timeout_of(s, transition) : 0;
        if (!has_come(s, timeout)) end = fmin(end, timeout);
    }
    return end;
}

static vdes_status take_step(vdes_simulation *s, double end, vdes_error *error) {
    double start = s->time.low;
    end = next_stop(s, end);
    for (size_t i = 0; i < s->signals.count; i++) s->work[i] = value_of(s, i);
    integrate(s, start, end);
    if (can_fire(s)) {
        double early = start;
        double late = end;
        for (int i = 0; i < HALVINGS; i++) {
            double middle = early / 2 + late / 2;
            integrate(s, start, middle);
            *(can_fire(s) ? &late : &early) = middle;
        }
        integrate(s, start, end - late <= VD_RANGE_TOLERANCE * (end - start) + 2 * SIMULTANEOUS * end ? end : late);
    }
    return arrive(s, error);
}

vdes_status vd_simulation_start(vdes_simulation *simulation, vdes_error *error) {
    work_out(simulation);
    vdes_status status = arrive(simulation, error);
    return status == VDES_OK ? VDES_OK : fail_now(simulation, status, error);
}

/* What a failed call puts back. */
typedef struct snapshot {
    vdes_range time;
    size_t trace_count;
    vd_sim_value *values;
    bool *spent;
    vd_drive *drives;
} snapshot;

static vdes_status save(const vdes_simulation *s, snapshot *saved, vdes_error *error) {
    *saved =
        (snapshot){s->time, s->trace.count, vd_duplicate(s->context, s->values, s->signals.count, sizeof *s->values),
                   vd_duplicate(s->context, s->spent, s->transitions.count, sizeof *s->spent),
                   vd_duplicate(s->context, s->drives.items, s->drives.count, sizeof *s->drives.items)};
    return saved->values && saved->spent && saved->drives ? VDES_OK : vd_fail_memory(error);
}

static vdes_status conclude(vdes_simulation *s, snapshot *saved, vdes_status status, vdes_error *error) {
    if (status != VDES_OK && saved->values && saved->spent && saved->drives) {
        fail_now(s, status, error);
        s->time = saved->time;
        s->trace.count = saved->trace_count;
        memcpy(s->values, saved->values, s->signals.count * sizeof *s->values);
        memcpy(s->spent, saved->spent, s->transitions.count * sizeof *s->spent);
        for (size_t i = 0; i < s->drives.count; i++) s->drives.items[i] = saved->drives[i];
    }
    vd_free(s->context, saved->values);
    vd_free(s->context, saved->spent);
    vd_free(s->context, saved->drives);
    return status;
}

static vdes_status run_until(vdes_simulation *s, double end, vd_monitor *monitor, vdes_error *error) {
    double start = s->time.low;
    double mark = start;
    for (uint32_t cuts = 0; !has_come(s, end); cuts++) {
        if (!vd_monitor_report(monitor, "simulating", (s->time.low - start) / (end - start)))
            return vd_fail_cancelled(error);
        if (s->time.low >= mark + s->step) mark = s->time.low, cuts = 0;
        if (cuts == MOST_CUTS)
            return vd_fail(error, VDES_ERROR_LIMIT,
                           "more than %d events fall into one step; a condition may need a gap between on and off",
                           MOST_CUTS);
        VD_TRY(take_step(s, end, error));
    }
    return VDES_OK;
}

vdes_status vdes_simulation_advance(vdes_simulation *simulation, double seconds, const vdes_progress *progress,
                                    vdes_error *error) {
    VD_REQUIRE(simulation, error);
    if (!(seconds >= 0 && isfinite(seconds)))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the time to simulate must be finite and not negative");
    if (seconds / simulation->step * (double)(simulation->signals.count + 1) > MOST_TRACE_VALUES)
        return vd_fail(error, VDES_ERROR_LIMIT, "a trace holds at most %d values; take longer steps",
                       MOST_TRACE_VALUES);
    snapshot saved;
    vdes_status status = save(simulation, &saved, error);
    if (status == VDES_OK)
        status = run_until(simulation, simulation->time.low + seconds, &(vd_monitor){.progress = progress}, error);
    return conclude(simulation, &saved, status, error);
}

/* Raises an event, or sets an attribute. */
static vdes_status disturb(vdes_simulation *s, int32_t kind, vdes_record record, double value, vdes_error *error) {
    uint32_t index = 0;
    while (index < s->signals.count &&
           (s->signals.items[index].info.record != record || s->signals.items[index].info.kind != kind))
        index++;
    if (index == s->signals.count)
        return vd_fail(error, VDES_ERROR_NOT_FOUND, "the record %u:%u is no %s of this simulation",
                       (uint32_t)(record >> 32), (uint32_t)record, kind == VDES_SIGNAL_EVENT ? "event" : "attribute");
    snapshot saved;
    vdes_status status = save(s, &saved, error);
    if (status != VDES_OK) return conclude(s, &saved, status, error);
    if (kind == VDES_SIGNAL_EVENT)
        raise_event(s, index);
    else
        assign(s, index, value * s->signals.items[index].unit_size);
    work_out(s);
    status = move_mechanism(s, error);
    return conclude(s, &saved, status == VDES_OK ? react(s, error) : status, error);
}

vdes_status vdes_simulation_send(vdes_simulation *simulation, vdes_record event, vdes_error *error) {
    VD_REQUIRE(simulation, error);
    return disturb(simulation, VDES_SIGNAL_EVENT, event, 0, error);
}

vdes_status vdes_simulation_set(vdes_simulation *simulation, vdes_record attribute, double value, vdes_error *error) {
    VD_REQUIRE(simulation, error);
    if (!isfinite(value)) return vd_fail(error, VDES_ERROR_ARGUMENT, "the value must be finite");
    return disturb(simulation, VDES_SIGNAL_ATTRIBUTE, attribute, value, error);
}

vdes_status vdes_simulation_get_info(const vdes_simulation *simulation, vdes_simulation_info *info, vdes_error *error) {
    VD_REQUIRE(simulation, error);
    VD_TRY(VD_RESULT_CHECK(vdes_simulation_info, info, error));
    vdes_simulation_info full = {.signal_count = (uint32_t)simulation->signals.count,
                                 .row_count = simulation->trace.count / (simulation->signals.count + 1),
                                 .time = simulation->time.low,
                                 .trace = simulation->trace.items};
    vd_result_write(info, &full, sizeof full);
    return VDES_OK;
}

vdes_status vdes_simulation_get_signal(const vdes_simulation *simulation, uint32_t index, vdes_signal *signal,
                                       vdes_error *error) {
    VD_REQUIRE(simulation, error);
    VD_TRY(VD_RESULT_CHECK(vdes_signal, signal, error));
    if (index >= simulation->signals.count)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "there are only %zu signals", simulation->signals.count);
    vdes_signal full = simulation->signals.items[index].info;
    full.value = value_of(simulation, index) / simulation->signals.items[index].unit_size;
    full.least = simulation->values[index].least;
    full.most = simulation->values[index].most;
    full.varies = vd_clearly_less(full.least, full.most);
    vd_result_write(signal, &full, sizeof full);
    return VDES_OK;
}
