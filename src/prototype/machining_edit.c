/* Editing a machining feature by changing the design. Each number that moves one of its faces is tried: the part is
 * built and recognised again, and the number counts only if the feature then has the wanted size and is otherwise as it
 * was. So the answer holds for any way in which the feature was modelled. */
#include <string.h>
#include <vdes/part.h>

#include "base/number.h"
#include "feature/features.h"
#include "prototype/repair.h"
#include "record/names.h"

#define NONE VDES_NO_INDEX

typedef struct setting {
    const vd_knob *knob; /* NULL where there is none. */
    double change;
} setting;

/* One way to make the edit. */
typedef struct choice {
    setting settings[2]; /* A second is the size that goes along with a position, or an edge's other corner. */
    uint64_t feature;
    bool is_size;
    bool is_harmless; /* It changes no other feature, and overwrites no expression. */
} choice;

typedef struct stamped {
    const vd_record *record;
    uint64_t stamp;
} stamped;

typedef struct editor {
    vd_trials trials;
    vd_arena arena;
    uint64_t part;
    vdes_features *before;
    const vd_removal *removal;
    const char *feature, *via;
    uint32_t parameter;
    double value;
    VD_ARRAY(vd_cause) causes; /* `rate` is that of the edited size. */
    VD_ARRAY(choice) choices;
    VD_ARRAY(stamped) changed;
} editor;

/* ---- Trials ---- */

static vdes_status recognise(editor *e, vdes_features **features) {
    const vd_record *record;
    const vd_part *part;
    vdes_progress progress = vd_monitor_nested(&e->trials.monitor);
    VD_TRY(vd_prototype_find_built(e->trials.prototype, e->part, &record, &part, &e->trials.error));
    return vd_features_create(e->arena.context, record, part, NULL, &progress, features, &e->trials.error);
}

/* Whether a machining feature has a face that was there before, moved perhaps but not tilted. */
static bool leaves_face(const vdes_features *features, uint32_t index, const vdes_face *before) {
    for (uint32_t i = 0; i < features->machined[index].face_count; i++) {
        const vdes_face *face = &features->info.mesh->faces[features->machined[index].faces[i]];
        if (vd_texts_equal(face->name, before->name))
            return face->surface == before->surface &&
                   vd_distance(vd_vec_load(face->axis), vd_vec_load(before->axis)) < 1e-9;
    }
    return false;
}

/* How far the edited size is from the wanted one, or NaN where the feature has changed otherwise. A pocket's length and
 * width change places where the one outgrows the other. */
static double find_miss(const editor *e, const vd_removal *after) {
    const vd_removal *before = e->removal;
    double margin = 8 * e->before->machining.tolerance;
    if (after->kind != before->kind || after->parameter_count != before->parameter_count) return NAN;
    bool is_milled = before->kind <= VDES_MACHINING_PASSAGE;
    bool has_sides = strcmp(before->parameters[0].name, "length") == 0;
    uint32_t swap = has_sides && e->parameter < 2 &&
                    fabs(after->parameters[!e->parameter].value - before->parameters[!e->parameter].value) > margin;
    for (uint32_t i = 0; is_milled && i < before->parameter_count; i++)
        if (i != e->parameter &&
            fabs(after->parameters[i < 2 ? i ^ swap : i].value - before->parameters[i].value) > margin)
            return NAN;
    return after->parameters[e->parameter ^ swap].value - e->value;
}

static vdes_status measure(editor *e, double *miss) {
    const uint32_t *bounds = e->removal->bounds[e->parameter];
    const vdes_face *faces = e->before->info.mesh->faces;
    vdes_features *after;
    VD_TRY(recognise(e, &after));
    for (uint32_t i = 0; i < after->info.machining_count; i++) {
        bool is_same = true;
        for (int k = 0; k < 2; k++) is_same &= bounds[k] == NONE || leaves_face(after, i, &faces[bounds[k]]);
        double own = is_same ? find_miss(e, &after->machining.removals.items[i]) : NAN;
        if (isnan(*miss) || fabs(own) < fabs(*miss)) *miss = own;
    }
    vdes_features_destroy(after);
    return VDES_OK;
}

static vdes_status assign(editor *e, const choice *option) {
    for (const setting *s = option->settings; s < option->settings + 2 && s->knob; s++) {
        VD_TRY(vd_model_assign(e->trials.prototype->model, s->knob->name,
                               vd_knob_setting(s->knob, s->knob->value + s->change).text, &e->trials.error));
        VD_TRY(vd_model_evaluate(e->trials.prototype->model, &e->trials.error));
    }
    return VDES_OK;
}

static vdes_status note_changes(editor *e, size_t first, uint64_t feature) {
    const vd_model *model = e->trials.prototype->model;
    e->changed.count = 0;
    for (size_t i = first; i < vd_model_changed_count(model); i++) {
        const vd_record *record = vd_model_changed(model, i);
        if (vd_record_id(record) == feature || vd_record_is(record, "parameter") || vd_record_is(record, "section"))
            continue;
        if (!vd_array_push(e->arena.context, &e->changed, (stamped){record, vd_record_own_stamp(record)}))
            return vd_fail_memory(&e->trials.error);
    }
    return VDES_OK;
}

static vdes_status run_trial(editor *e, choice *option, double *miss) {
    vdes_prototype *prototype = e->trials.prototype;
    vdes_progress progress = vd_monitor_nested(&e->trials.monitor);
    size_t first = vd_model_changed_count(prototype->model);
    *miss = NAN;
    e->changed.count = 0;
    VD_TRY(vdes_prototype_begin(prototype, &e->trials.error));
    vdes_status status = assign(e, option);
    if (status == VDES_OK) status = vdes_prototype_rebuild(prototype, &progress, &e->trials.error);
    if (status == VDES_OK) status = note_changes(e, first, option->feature);
    if (status == VDES_OK) status = measure(e, miss);
    vdes_prototype_rollback(prototype);
    for (size_t i = 0; i < e->changed.count; i++)
        option->is_harmless &= vd_record_own_stamp(e->changed.items[i].record) == e->changed.items[i].stamp;
    return vd_is_fatal(status) ? status : VDES_OK;
}

/* Rates are measured, so the first guess is corrected along the line through what it gives. */
static vdes_status try_choice(editor *e, choice option, bool *works) {
    double wanted = e->value - e->removal->parameters[e->parameter].value;
    for (int attempt = 0; attempt < 3; attempt++) {
        double miss;
        VD_TRY(run_trial(e, &option, &miss));
        *works = fabs(miss) <= e->before->machining.tolerance;
        if (*works)
            return vd_array_push(e->arena.context, &e->choices, option) ? VDES_OK : vd_fail_memory(&e->trials.error);
        if (!(fabs(wanted + miss) > 1e-3 * fabs(wanted))) break;
        for (int k = 0; k < 2; k++) option.settings[k].change *= wanted / (wanted + miss);
    }
    return VDES_OK;
}

/* ---- What to try ---- */

static bool add_cause(editor *e, const vd_value *value, uint64_t feature, double rate, bool is_size) {
    vd_cause cause = {.dimension = vd_value_name(&e->arena, value),
                      .record = feature,
                      .value = value->number,
                      .rate = rate,
                      .depth = 1,
                      .is_size = is_size};
    return cause.dimension && vd_find_knobs(&e->arena, value, &cause) &&
           vd_array_push(e->arena.context, &e->causes, cause);
}

/* The sizes that do not move the face have no rate. */
static bool add_companions(editor *e, const vd_record *feature) {
    static const char *const keys[] = {"size", "height"};
    for (size_t k = 0; feature && k < VD_COUNT(keys); k++) {
        const vd_value *sizes = vd_record_value(feature, keys[k]);
        for (uint32_t i = 0; i < vd_value_count(sizes); i++)
            if (!add_cause(e, vd_value_item(sizes, i), vd_record_id(feature), 0, true)) return false;
    }
    return true;
}

static vdes_status find_causes(editor *e, uint32_t face) {
    const vd_model *model = e->trials.prototype->model;
    const vd_part *part = e->before->part;
    uint64_t owner = vd_part_face_feature(part, face);
    bool is_diameter = strcmp(e->removal->parameters[e->parameter].name, "diameter") == 0;
    double scale = !is_diameter ? -1 : e->before->info.mesh->faces[face].flags & VDES_FACE_CONCAVE ? -2 : 2;
    vd_driver_array drivers = {0};
    vdes_status status =
        vd_part_find_drivers(part, vd_model_record(model, e->part), face, NULL, &drivers, &e->trials.error);
    bool done = true;
    for (size_t i = 0; done && i < drivers.count; i++) {
        const vd_driver *driver = &drivers.items[i];
        /* A pattern's copy takes its sizes from the original. */
        bool is_own = driver->feature == owner || driver->is_size;
        if (!is_own || (is_diameter && !driver->is_size) || strcmp(vd_value_key(driver->value), "rotate") == 0)
            continue;
        done = add_cause(e, driver->value, driver->feature, round(1e4 * scale * driver->rate) / 1e4, driver->is_size);
    }
    vd_array_free(e->arena.context, &drivers);
    VD_TRY(status);
    return done && add_companions(e, vd_model_record(model, owner)) ? VDES_OK : vd_fail_memory(&e->trials.error);
}

static bool was_tried(const editor *e, const vd_knob *knob) {
    for (size_t i = 0; i < e->choices.count; i++)
        if (strcmp(e->choices.items[i].settings[0].knob->name, knob->name) == 0) return true;
    return false;
}

/* Moving a cut alone would lift its mouth out of the part or sink it in, so one of its sizes goes along if it can. */
static vdes_status try_with_companions(editor *e, choice option, bool *works) {
    double wanted = e->value - e->removal->parameters[e->parameter].value;
    for (const vd_cause *size = e->causes.items; !*works && size < e->causes.items + e->causes.count; size++) {
        if (size->rate != 0 || size->record != option.feature || size->knob_count == 0) continue;
        choice both = option;
        both.settings[1] = (setting){&size->knobs[size->knob_count - 1], copysign(option.settings[0].change, wanted)};
        both.is_harmless &= size->knob_count == 1;
        VD_TRY(try_choice(e, both, works));
    }
    return VDES_OK;
}

static vdes_status try_knob(editor *e, const vd_cause *cause, const vd_knob *knob) {
    if (was_tried(e, knob) || (e->via && !vd_name_equal(e->via, knob->name))) return VDES_OK;
    double gain;
    VD_TRY(vd_knob_gain(&e->trials, cause, knob, &gain));
    if (gain == 0) return VDES_OK;
    double wanted = e->value - e->removal->parameters[e->parameter].value;
    bool is_parameter = knob != &cause->knobs[cause->knob_count - 1];
    double rate = round(1e6 * cause->rate * gain) / 1e6;
    choice option = {{{knob, wanted / (rate != 0 ? rate : cause->rate * gain)}},
                     cause->record,
                     cause->is_size,
                     is_parameter || cause->knob_count == 1};
    bool works = false;
    if (!cause->is_size && !is_parameter) VD_TRY(try_with_companions(e, option, &works));
    if (!works) VD_TRY(try_choice(e, option, &works));
    return !works && !cause->is_size && is_parameter ? try_with_companions(e, option, &works) : VDES_OK;
}

/* An edge of a section stays parallel only if both of its corners move. */
static vdes_status try_corners(editor *e, const vd_cause *first, const vd_cause *second) {
    if (first->record != second->record || !first->is_size || !second->is_size || first->rate * second->rate <= 0 ||
        !first->knob_count || !second->knob_count || !strstr(first->dimension, ".points."))
        return VDES_OK;
    const vd_knob *knobs[] = {&first->knobs[first->knob_count - 1], &second->knobs[second->knob_count - 1]};
    if (was_tried(e, knobs[0]) || (e->via && !vd_name_equal(e->via, knobs[0]->name))) return VDES_OK;
    double rate = round(1e2 * (first->rate + second->rate)) / 1e2;
    double change = (e->value - e->removal->parameters[e->parameter].value) / rate;
    bool works;
    choice option = {
        {{knobs[0], change}, {knobs[1], change}}, first->record, true, first->knob_count + second->knob_count == 2};
    return rate != 0 ? try_choice(e, option, &works) : VDES_OK;
}

static vdes_status try_causes(editor *e) {
    if (e->causes.count == 0) return VDES_OK;
    const vd_cause *end = e->causes.items + e->causes.count;
    for (const vd_cause *cause = e->causes.items; cause < end; cause++)
        for (uint32_t i = 0; cause->rate != 0 && i < cause->knob_count; i++)
            VD_TRY(try_knob(e, cause, &cause->knobs[i]));
    for (const vd_cause *cause = e->causes.items; cause < end; cause++)
        for (const vd_cause *other = cause + 1; other < end && other <= cause + 3; other++)
            VD_TRY(try_corners(e, cause, other));
    return VDES_OK;
}

/* ---- Deciding ---- */

static vdes_status refuse_as_ambiguous(editor *e, const char *reason) {
    vd_text names = {.context = e->arena.context};
    for (size_t i = 0; i < e->choices.count; i++)
        vd_text_format(&names, "%s`%s`",
                       i == 0                     ? ""
                       : i + 1 < e->choices.count ? ", "
                                                  : " or ",
                       e->choices.items[i].settings[0].knob->name);
    vdes_status status = names.failed
                             ? vd_fail_memory(&e->trials.error)
                             : vd_fail(&e->trials.error, VDES_ERROR_MODEL,
                                       "the edit is ambiguous, as %s; say whether to change %s", reason, names.data);
    vd_text_free(&names);
    return status;
}

static vdes_status decide(editor *e, const choice **chosen) {
    const char *name = e->removal->parameters[e->parameter].name;
    if (e->choices.count == 0)
        return vd_fail(
            &e->trials.error, VDES_ERROR_MODEL, "%s%s%s gives it a %s of %s and leaves it the same %s otherwise",
            e->via ? "no value of `" : "no one dimension of the design", e->via ? e->via : "", e->via ? "`" : "", name,
            vd_number_short(e->value).text, vdes_machining_kind_name(e->removal->kind));
    *chosen = NULL;
    for (const choice *option = e->choices.items; option < e->choices.items + e->choices.count; option++) {
        if (!option->is_harmless && !e->via) continue;
        if (*chosen && (*chosen)->feature != option->feature)
            return refuse_as_ambiguous(e, "more than one design feature can give way");
        if (!*chosen || (option->is_size && !(*chosen)->is_size)) *chosen = option;
    }
    return *chosen ? VDES_OK : refuse_as_ambiguous(e, "the size follows from parameters that other features share");
}

static vdes_status find_parameter(editor *e, const char *parameter) {
    const vdes_features *before = e->before;
    vdes_error *error = &e->trials.error;
    uint32_t index = 0;
    while (index < before->info.machining_count && !vd_name_equal(before->machined[index].name, e->feature)) index++;
    if (index == before->info.machining_count)
        return vd_fail(error, VDES_ERROR_NOT_FOUND, "part `%s` has no such machining feature; it has %u",
                       before->info.name, index);
    const vd_removal *removal = e->removal = &before->machining.removals.items[index];
    const char *kind = vdes_machining_kind_name(removal->kind);
    vd_nearest nearest = {.wanted = vd_span_of(parameter)};
    for (; e->parameter < removal->parameter_count && !vd_name_equal(removal->parameters[e->parameter].name, parameter);
         e->parameter++)
        vd_nearest_offer(&nearest, vd_span_of(removal->parameters[e->parameter].name));
    if (e->parameter == removal->parameter_count)
        return vd_fail(error, VDES_ERROR_NOT_FOUND, "this %s has no `%s`%s", kind, parameter,
                       vd_nearest_hint(&nearest).text);
    if (removal->kind == VDES_MACHINING_FACING)
        return vd_fail(
            error, VDES_ERROR_MODEL,
            "the edit is ambiguous, as a facing is what the stock has to spare; change either the stock or the part");
    if (removal->bounds[e->parameter][0] == NONE && removal->bounds[e->parameter][1] == NONE)
        return vd_fail(error, VDES_ERROR_MODEL, "no face of this %s sets its %s, which follows from what is round it",
                       kind, parameter);
    return VDES_OK;
}

static vdes_status edit(editor *e, const char *parameter) {
    vdes_prototype *prototype = e->trials.prototype;
    VD_TRY(recognise(e, &e->before));
    VD_TRY(find_parameter(e, parameter));
    if (fabs(e->value - e->removal->parameters[e->parameter].value) <= e->before->machining.tolerance) return VDES_OK;
    const uint32_t *bounds = e->removal->bounds[e->parameter];
    for (int k = 0; k < 2; k++)
        if (bounds[k] != NONE) VD_TRY(find_causes(e, bounds[k]));
    VD_TRY(try_causes(e));
    const choice *chosen;
    VD_TRY(decide(e, &chosen));
    VD_TRY(vdes_prototype_begin(prototype, &e->trials.error));
    return vd_prototype_end_edit(prototype, assign(e, chosen), "edit machining", e->trials.monitor.progress,
                                 &e->trials.error);
}

vdes_status vdes_prototype_edit_machining(vdes_prototype *prototype, vdes_record part, const char *feature,
                                          const char *parameter, double value, const char *via,
                                          const vdes_progress *progress, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(feature, error);
    VD_REQUIRE(parameter, error);
    editor e = {.arena = {.context = prototype->context}, .part = part, .feature = feature, .via = via, .value = value};
    vdes_status status = vd_trials_start(&e.trials, prototype, NULL, progress);
    if (status == VDES_OK && !(value > 0 && isfinite(value)))
        status = vd_fail(&e.trials.error, VDES_ERROR_ARGUMENT, "a size must be finite and more than 0");
    if (status == VDES_OK) status = edit(&e, parameter);
    if (status != VDES_OK && !vd_is_fatal(status)) vd_error_prefix(&e.trials.error, "%s.%s", feature, parameter);
    vdes_features_destroy(e.before);
    vd_array_free(prototype->context, &e.causes);
    vd_array_free(prototype->context, &e.choices);
    vd_array_free(prototype->context, &e.changed);
    vd_arena_free(&e.arena);
    return vd_trials_finish(&e.trials, status, error);
}
