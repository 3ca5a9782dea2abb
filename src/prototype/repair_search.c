/* The smallest change of one number that clears a pair: a guess from the depth, doubling, and then bisection among
 * round numbers. Each value is judged by rebuilding. */
#include <stdio.h>
#include <string.h>

#include "base/number.h"
#include "mesh/mesh.h"
#include "prototype/repair.h"
#include "record/lookup.h"

/* A change is found to between a 30th and a 300th of itself. */
#define STEPS_IN_CHANGE 30

/* A guess that is this near to a round number, as a share of the change, was probably meant to be that number. */
#define ROUND_SHARE 0.05

#define MOST_DOUBLINGS 14

static double power_of_ten_below(double size) {
    return pow(10, floor(log10(size)));
}

vd_setting vd_knob_setting(const vd_knob *knob, double value) {
    vd_setting setting;
    const char *unit = knob->unit;
    vd_number_text number = vd_number_rounded(value, 12);
    vd_number_text below = vd_number_rounded(knob->deviations[0], 9);
    vd_number_text above = vd_number_rounded(knob->deviations[1], 9);
    if (knob->deviations[0] == 0 && knob->deviations[1] == 0)
        (void)snprintf(setting.text, sizeof setting.text, "%s%s", number.text, unit);
    else if (below.text[0] == '-' && strcmp(below.text + 1, above.text) == 0)
        (void)snprintf(setting.text, sizeof setting.text, "%s%s±%s%s", number.text, unit, above.text, unit);
    else
        (void)snprintf(setting.text, sizeof setting.text, "limits(%s%s,%s%s,%s%s)", number.text, unit, below.text, unit,
                       above.text, unit);
    return setting;
}

vdes_status vd_dimension_after(vd_trials *trials, const char *name, const char *text, const char *dimension,
                               double *value) {
    vd_model *model = trials->prototype->model;
    VD_TRY(vdes_prototype_begin(trials->prototype, &trials->error));
    vd_address address = {0};
    vdes_status status = vd_model_assign(model, name, text, &trials->error);
    if (status == VDES_OK) status = vd_model_evaluate(model, &trials->error);
    if (status == VDES_OK) status = vd_model_find_key(model, dimension, &address, &trials->error);
    if (status == VDES_OK) status = vd_record_check(address.record, &trials->error);
    if (status == VDES_OK) {
        const vd_value *after = address.item ? address.item : vd_record_value(address.record, address.key->name);
        if (after && after->type == VD_VALUE_NUMBER) *value = after->number;
    }
    vdes_prototype_rollback(trials->prototype);
    return vd_is_fatal(status) ? status : VDES_OK;
}

vdes_status vd_knob_gain(vd_trials *trials, const vd_cause *cause, const vd_knob *knob, double *gain) {
    *gain = 1;
    if (strcmp(knob->name, cause->dimension) == 0) return VDES_OK;
    double nudge = 1e-4 * power_of_ten_below(knob->value != 0 ? fabs(knob->value) : cause->depth);
    double after = cause->value;
    VD_TRY(vd_dimension_after(trials, knob->name, vd_knob_setting(knob, knob->value + nudge).text, cause->dimension,
                              &after));
    *gain = fabs(after - cause->value) > 1e-6 * nudge ? (after - cause->value) / nudge : 0;
    return VDES_OK;
}

typedef enum outcome {
    UNSOUND, /* It cannot be built, a part falls apart or out of its bore, or the time is up. */
    CLASHES,
    GRAZES, /* The parts still overlap, but within the tolerance. */
    CLEAR
} outcome;

static bool falls_apart(const vd_trials *trials) {
    for (size_t i = 0; i < trials->base->leaves.count; i++) {
        const vdes_mesh *was = vd_part_mesh(trials->base->leaves.items[i].part);
        const vdes_mesh *is = vd_part_mesh(trials->prototype->assembly->leaves.items[i].part);
        if (was && is->info.shell_count > was->info.shell_count) return true;
    }
    return false;
}

/* The lowest and highest that a face of a leaf reaches along a direction of the world. */
static vd_vec2 span_of(const vd_leaf *leaf, uint32_t face, vd_vec3 direction) {
    const vdes_mesh *mesh = vd_part_mesh(leaf->part);
    vd_vec3 own = vd_quat_apply(vd_quat_conjugate(leaf->pose.rotation), direction);
    vd_vec2 span = {HUGE_VAL, -HUGE_VAL};
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++)
        for (int k = 0; k < 3 && mesh->triangle_faces[t] == face; k++) {
            double height =
                vd_dot(mesh->vertices[mesh->triangles[t].corner[k]], own) + vd_dot(leaf->pose.position, direction);
            span = (vd_vec2){vd_min(span.x, height), vd_max(span.y, height)};
        }
    return span;
}

/* Whether a mate is the fit of two cylinders, one of which reaches into the other. */
static bool is_engaged(const vd_assembly *assembly, size_t index) {
    const vd_applied_mate *mate = &assembly->mates.items[index];
    if (mate->kind != VDES_MATE_FITS || mate->info.datum_a.kind != VDES_DATUM_CYLINDER ||
        mate->info.datum_b.kind != VDES_DATUM_CYLINDER || mate->info.datum_a.concave == mate->info.datum_b.concave)
        return false;
    const vd_leaf *leaf = &assembly->leaves.items[mate->leaves[0]];
    vd_vec3 axis =
        vd_quat_apply(leaf->pose.rotation, vd_vec_load(vd_part_mesh(leaf->part)->faces[mate->faces[0]].axis));
    vd_vec2 a = span_of(leaf, mate->faces[0], axis);
    vd_vec2 b = span_of(&assembly->leaves.items[mate->leaves[1]], mate->faces[1], axis);
    return vd_min(a.y, b.y) - vd_max(a.x, b.x) > 1e-6 * vd_min(a.y - a.x, b.y - b.x);
}

/* Pulling a shaft right out of its bore ends any clash between them, and mends nothing. */
static bool pulls_out(const vd_turning *t) {
    const vd_assembly *was = t->trials->base;
    const vd_assembly *is = t->trials->prototype->assembly;
    for (size_t i = 0; was->mates.count == is->mates.count && i < was->mates.count; i++) {
        const uint32_t *ends = was->mates.items[i].leaves;
        bool joins_pair = vd_unordered_key(ends[0], ends[1]) == vd_unordered_key(t->leaves[0], t->leaves[1]);
        if (joins_pair && is_engaged(was, i) && !is_engaged(is, i)) return true;
    }
    return false;
}

static vdes_status judge(const vd_turning *t, double value, outcome *result) {
    vd_trials *trials = t->trials;
    VD_TRY(
        vd_model_assign(trials->prototype->model, t->knob->name, vd_knob_setting(t->knob, value).text, &trials->error));
    VD_TRY(vd_trials_rebuild(trials));
    if (pulls_out(t)) return VDES_OK;
    /* A number that moves neither part is as useless at any other value. */
    if (falls_apart(trials) || !(vd_trials_changed(trials, t->leaves[0]) || vd_trials_changed(trials, t->leaves[1])))
        return VDES_OK;
    vdes_check *check;
    VD_TRY(vd_trials_check_pair(trials, t->leaves, &check));
    vdes_check_pair pair = vd_check_pair_at(check, 0);
    vdes_check_destroy(check);
    *result = pair.kind == VDES_CLASH ? CLASHES : pair.depth > 1e-3 * t->depth ? GRAZES : CLEAR;
    return VDES_OK;
}

static vdes_status try_value(const vd_turning *t, double value, outcome *result) {
    *result = UNSOUND;
    if (vd_seconds() > t->deadline) return VDES_OK;
    VD_TRY(vdes_prototype_begin(t->trials->prototype, &t->trials->error));
    vdes_status status = judge(t, value, result);
    vdes_prototype_rollback(t->trials->prototype);
    return vd_is_fatal(status) ? status : VDES_OK;
}

/* The multiple of the largest power of ten that is within `margin` of the value. */
static double roundest_near(double value, double margin) {
    double step = 100 * power_of_ten_below(margin);
    while (fabs(round(value / step) * step - value) > margin) step /= 10;
    return round(value / step) * step;
}

/* Two values of the knob, between which the pair comes clear. */
typedef struct bracket {
    double clashing, clear;
    bool is_guessed;
} bracket;

/* A part that must move to one exact place is clear only there, so the guess is tried as it is and as a round number.
 */
static vdes_status try_guesses(const vd_turning *t, bracket *b) {
    double exact = t->knob->value + t->guess;
    const double guesses[] = {roundest_near(exact, 1e-7 * fabs(t->guess)),
                              roundest_near(exact, ROUND_SHARE * fabs(t->guess))};
    /* A guess of many digits comes from facets or a slant, and is no better than the round one. */
    bool is_short = fabs(remainder(guesses[0], power_of_ten_below(1e-3 * fabs(t->guess)))) < 1e-9 * fabs(t->guess);
    bool differ = fabs(guesses[0] - guesses[1]) > 1e-7 * fabs(t->guess);
    for (int i = !is_short; i < 2 && isnan(b->clear) && (i == 0 || differ || !is_short); i++) {
        outcome result;
        VD_TRY(try_value(t, guesses[i], &result));
        if (result >= GRAZES) *b = (bracket){b->clashing, guesses[i], true};
    }
    return VDES_OK;
}

/* Past a value that cannot be built, as a length below zero, it goes on by halves of what is left. */
static vdes_status widen(const vd_turning *t, bracket *b) {
    double start = t->knob->value;
    double reached = 0;
    double unsound = HUGE_VAL;
    int retreats = 0;
    for (int i = 0; i < MOST_DOUBLINGS && isnan(b->clear) && reached < t->furthest && retreats < 4; i++) {
        double change = vd_min(i ? 2 * vd_max(reached, fabs(t->guess)) : 1.15 * fabs(t->guess), t->furthest);
        if (change >= unsound) change = (reached + unsound) / 2, retreats++;
        double value = roundest_near(start + copysign(change, t->guess), change / STEPS_IN_CHANGE);
        outcome result;
        VD_TRY(try_value(t, value, &result));
        if (result == UNSOUND && i == 0) break;
        *(result == UNSOUND ? &unsound : &reached) = change;
        if (result != UNSOUND) *(result == CLASHES ? &b->clashing : &b->clear) = value;
    }
    return VDES_OK;
}

static vdes_status narrow(const vd_turning *t, bracket *b) {
    for (;;) {
        double step = power_of_ten_below(fabs(b->clear - t->knob->value) / STEPS_IN_CHANGE);
        double width = fabs(b->clear - b->clashing);
        /* A guess that works is most likely exact, which one step back confirms. */
        double target = b->is_guessed ? b->clear - copysign(step, t->guess) : (b->clear + b->clashing) / 2;
        double value = round(target / step) * step;
        if (vd_max(fabs(value - b->clear), fabs(value - b->clashing)) > width - 1e-3 * step) return VDES_OK;
        if (fabs(value - t->knob->value) < 1e-3 * fabs(t->guess)) return VDES_OK;
        outcome result;
        VD_TRY(try_value(t, value, &result));
        if (b->is_guessed && result != CLEAR) return VDES_OK;
        b->is_guessed = false;
        *(result >= GRAZES ? &b->clear : &b->clashing) = value;
    }
}

vdes_status vd_find_clearing_value(const vd_turning *turning, double *value) {
    bracket b = {turning->knob->value, NAN, false};
    *value = NAN;
    if (!(fabs(turning->guess) <= turning->furthest && fabs(turning->guess) > 1e-10 * fabs(turning->knob->value)))
        return VDES_OK;
    VD_TRY(try_guesses(turning, &b));
    VD_TRY(widen(turning, &b));
    if (!isnan(b.clear)) VD_TRY(narrow(turning, &b));
    *value = b.clear + 0.0;
    return VDES_OK;
}
