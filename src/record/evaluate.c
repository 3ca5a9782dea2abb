/* Bringing values up to date after edits, at a cost that follows what the edits affect.
 *
 * The journal says what was edited. From there the watches lead to each field that may have changed; those are
 * evaluated, each after the ones that it reads. Last, stamps spread from the records whose values did change. */
#include <string.h>
#include <vdes/meshio.h>

#include "record/evaluator.h"
#include "record/units.h"

/* A short line can compute a long tuple, so the room for all the values of one evaluation is bounded. */
enum {
    FREE_VALUE_BYTES = 256 << 20,
    VALUE_BYTES_PER_BYTE = 200 /* Of their text, beyond the free ones. */
};

typedef VD_ARRAY(vd_record *) record_list;

typedef struct evaluation {
    vd_model *model;
    uint64_t number;    /* Stamps above it were given in this evaluation. */
    bool failed;        /* Memory ran out, or the room for values did. */
    int64_t value_room; /* In bytes. */
    bool units_changed;
    vd_field_list stale;
    record_list suspects; /* To be validated. */
    record_list touched;  /* Their stamps have moved, and have yet to spread. */
    vd_scratch scratch;
} evaluation;

static void mark_stale(evaluation *v, vd_field *field) {
    if (field->state != VD_FIELD_DONE || v->failed) return;
    if (vd_array_push(v->model->context, &v->stale, field))
        field->state = VD_FIELD_STALE;
    else
        v->failed = true;
}

static void mark_fields(evaluation *v, const vd_record *record) {
    for (vd_field *field = record->fields; field; field = field->next) mark_stale(v, field);
}

static void suspect(evaluation *v, vd_record *record) {
    if (record->checked == v->number) return;
    record->checked = v->number;
    v->failed |= !vd_array_push(v->model->context, &v->suspects, record);
}

static void touch(evaluation *v, vd_record *record, bool own) {
    if ((own ? record->own_stamp : record->stamp) > v->number || v->failed) return;
    bool is_first = record->stamp <= v->number;
    v->failed =
        !vd_step_stamp(record, own) || (is_first && !(vd_array_push(v->model->context, &v->touched, record) &&
                                                      vd_array_push(v->model->context, &v->model->changed, record)));
}

/* A record has taken or left this name. */
static void wake_slot(evaluation *v, vd_slot *slot) {
    if (!slot || slot->seen == v->number) return;
    slot->seen = v->number;
    for (const vd_watch *watch = slot->watches; watch; watch = watch->next) mark_stale(v, watch->field);
    for (vd_record *holder = slot->holders; holder; holder = holder->next_holder) suspect(v, holder);
}

static void follow_seat(evaluation *v, vd_record *record, const vd_seat *old) {
    const vd_seat *seat = record->seat;
    suspect(v, record);
    touch(v, record, true);
    v->units_changed |= vd_record_is(record, "units");
    if (!old || old->slot != seat->slot || strcmp(old->name, seat->name) != 0) {
        wake_slot(v, seat->slot);
        if (old) wake_slot(v, old->slot);
    }
    if (!old) return;
    touch(v, old->parent, false);
    if (old->deleted != seat->deleted) {
        mark_fields(v, record);
        for (vd_record *child = record->first; child; child = child->next) suspect(v, child);
    }
    if (old->parent != seat->parent)
        for (const vd_record *inner = record; inner; inner = vd_store_walk(inner, record)) mark_fields(v, inner);
}

/* The first `units` record decides. A new unit changes what each number means. */
static void follow_units(evaluation *v) {
    vd_model *model = v->model;
    model->tally.units = NULL;
    for (vd_record *record = model->top->first; record; record = record->next) {
        if (record->seat->deleted || !vd_record_is(record, "units")) continue;
        if (!model->tally.units) model->tally.units = record;
        suspect(v, record);
    }
    double size = model->tally.units ? vdes_unit_from_name(model->tally.units->seat->name) : 0;
    if (size == 0) size = 1;
    if (size == model->tally.length_unit) return;
    model->tally.length_unit = size;
    for (vd_record *record = model->top; record; record = vd_store_walk(record, model->top)) {
        mark_fields(v, record);
        touch(v, record, true);
    }
}

static void find_stale(evaluation *v) {
    vd_model *model = v->model;
    for (size_t i = model->tally.evaluated, end = model->journal.count; i < end; i++) {
        vd_step step = model->journal.items[i];
        if (step.kind == VD_STEP_SEAT) follow_seat(v, step.record, step.old.block);
        if (step.kind != VD_STEP_TEXT) continue;
        mark_stale(v, step.field);
        suspect(v, step.record);
    }
    if (v->units_changed) follow_units(v);
    for (size_t i = 0; i < v->stale.count; i++) {
        const vd_field *field = v->stale.items[i];
        const vd_slot *slot = field->record->seat->slot;
        for (const vd_watch *watch = slot ? slot->watches : NULL; watch; watch = watch->next)
            if (watch->reads_key && watch->target == field->record && (!watch->source || watch->source == field))
                mark_stale(v, watch->field);
    }
}

static bool values_equal(const vd_value *a, const vd_value *b) {
    if (a->type != b->type || a->count != b->count || a->number != b->number || a->low != b->low ||
        a->high != b->high || !vd_dimension_equal(a->dimension, b->dimension) || !vd_texts_equal(a->text, b->text))
        return false;
    for (uint32_t i = 0; i < a->count; i++)
        if (a->type == VD_VALUE_TUPLE ? !values_equal(&a->items[i], &b->items[i]) : a->path[i] != b->path[i])
            return false;
    return true;
}

static bool faults_equal(const vd_fault *a, const vd_fault *b) {
    return a && b ? a->field == b->field && strcmp(a->message, b->message) == 0 : a == b;
}

static bool results_equal(const vd_result *a, const vd_result *b) {
    if (!a || !b) return a == b;
    return a->fault || b->fault ? faults_equal(a->fault, b->fault) : values_equal(&a->value, &b->value);
}

/* Takes over the evaluator's pieces. NULL where memory runs out. */
static vd_result *make_result(const vd_evaluator *e, const vd_value *value) {
    vdes_context *context = e->model->context;
    size_t count = e->scratch->watches.count;
    vd_result *result = vd_allocate_zeroed(context, 1, sizeof *result + count * sizeof(vd_watch));
    vd_fault *fault = result && !value ? vd_fault_create(context, e->error) : NULL;
    if (!result || (!value && !fault)) {
        vd_free(context, result);
        vd_pieces_free(context, e->pieces);
        return NULL;
    }
    result->pieces = e->pieces;
    result->watch_count = count;
    if (count) memcpy(result->watches, e->scratch->watches.items, count * sizeof(vd_watch));
    if (value) {
        result->value = *value;
        result->limits = e->limits;
    } else {
        fault->offset = (uint32_t)(e->fault_at - e->start);
        fault->cause = e->cause;
        result->fault = fault;
    }
    return result;
}

static void finish_field(evaluation *v, vd_field *field, vd_result *result) {
    bool changed = !results_equal(field->result, result);
    field->state = VD_FIELD_DONE;
    v->failed |= !vd_step_result(field, result);
    if (changed) touch(v, field->record, true);
}

/* Leaves the field active where it must wait for others, which are then on top of the stack. */
static void try_field(evaluation *v, vd_field *field) {
    static const vd_key flag = {"", VD_KEY_FLAG, 0, NULL};
    if (!field->text || field->record->seat->deleted) {
        finish_field(v, field, NULL);
        return;
    }
    vdes_error error;
    vd_evaluator e = vd_evaluator_start(field->record->seat->parent, field->text, &v->scratch, &error);
    e.field = field;
    /* The keys of an unknown class are read as expressions where they can be, so that renames reach them. */
    if (field->declared || !*field->text) e.key = field->declared ? field->declared : &flag;
    field->state = VD_FIELD_ACTIVE;
    size_t waiting = v->scratch.needed.count;
    vd_value value;
    vdes_status status = vd_evaluator_run(&e, &value);
    if (v->scratch.needed.count == waiting)
        v->value_room += VALUE_BYTES_PER_BYTE * (int64_t)(e.end - e.start) - (int64_t)e.piece_bytes;
    v->failed = status == VDES_ERROR_MEMORY || v->value_room < 0;
    if (v->failed || v->scratch.needed.count > waiting) {
        vd_pieces_free(v->model->context, e.pieces);
        return;
    }
    v->model->evaluation_count++;
    vd_result *result = make_result(&e, status == VDES_OK ? &value : NULL);
    v->failed = !result;
    if (result) finish_field(v, field, result);
}

/* Depth first on a stack of its own, as a chain of parameters may be longer than the call stack is deep. */
static void evaluate_stale(evaluation *v) {
    vd_field_list *stack = &v->scratch.needed;
    for (size_t i = 0; i < v->stale.count && !v->failed; i++) {
        v->failed = !vd_array_push(v->model->context, stack, v->stale.items[i]);
        while (stack->count && !v->failed) {
            vd_field *field = stack->items[stack->count - 1];
            if (field->state == VD_FIELD_DONE)
                stack->count--;
            else
                try_field(v, field);
        }
    }
}

static void validate_suspects(evaluation *v) {
    for (size_t i = 0; i < v->suspects.count && !v->failed; i++) {
        vd_record *record = v->suspects.items[i];
        vdes_error error;
        const vd_field *culprit = NULL;
        vd_fault *fault = NULL;
        if (vd_record_validate(record, &culprit, &error) != VDES_OK) {
            fault = vd_fault_create(v->model->context, &error);
            v->failed = !fault;
            if (!fault) return;
            fault->field = culprit;
        }
        if (faults_equal(record->fault, fault)) {
            vd_free(v->model->context, fault);
            continue;
        }
        v->failed = !vd_step_fault(record, fault);
        touch(v, record, true);
    }
}

static void spread_stamps(evaluation *v) {
    while (v->touched.count && !v->failed) {
        const vd_record *record = v->touched.items[--v->touched.count];
        if (record->seat->parent) touch(v, record->seat->parent, false);
        for (const vd_watch *watch = record->seat->slot ? record->seat->slot->watches : NULL; watch;
             watch = watch->next)
            if (watch->is_reference && watch->target == record) touch(v, watch->field->record, false);
    }
}

vdes_status vd_model_evaluate(vd_model *model, vdes_error *error) {
    if (model->tally.evaluated == model->journal.count) return VDES_OK;
    vd_savepoint start = vd_journal_mark(model);
    evaluation v = {.model = model, .number = ++model->clock, .value_room = FREE_VALUE_BYTES};
    find_stale(&v);
    evaluate_stale(&v);
    validate_suspects(&v);
    spread_stamps(&v);
    model->tally.evaluated = model->journal.count;
    if (v.failed) {
        for (size_t i = 0; i < v.stale.count; i++) v.stale.items[i]->state = VD_FIELD_DONE;
        vd_journal_rewind(model, start);
    }
    vd_array_free(model->context, &v.stale);
    vd_array_free(model->context, &v.suspects);
    vd_array_free(model->context, &v.touched);
    vd_scratch_free(model->context, &v.scratch);
    if (v.value_room < 0)
        return vd_fail(error, VDES_ERROR_LIMIT, "the model's expressions expand to more than %d MiB of values",
                       FREE_VALUE_BYTES >> 20);
    return v.failed ? vd_fail_memory(error) : VDES_OK;
}

size_t vd_model_changed_count(const vd_model *model) {
    return model->changed.count;
}

const vd_record *vd_model_changed(const vd_model *model, size_t index) {
    return model->changed.items[index];
}

uint64_t vd_model_evaluation_count(const vd_model *model) {
    return model->evaluation_count;
}
