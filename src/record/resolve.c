/* Binding names to records. The first step of a name is looked for in the record's own block, then in each block round
 * it; each further step is a member of the last. Every slot that is looked at is watched, so the field is evaluated
 * again exactly when the answer could change. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "record/arithmetic.h"
#include "record/evaluator.h"
#include "record/formula.h"

/* The record that a step should name. */
typedef struct query {
    const vd_name_step *step;
    const char *kinds;   /* NULL in an expression, where the next steps decide. */
    vd_dotted_name rest; /* The steps after this one. */
} query;

/* `x`, `y`, `z`, or a number from 1. Zero for any other step. */
static uint32_t item_number(vd_span name) {
    if (name.size == 1 && (name.data[0] | 0x20) >= 'x' && (name.data[0] | 0x20) <= 'z')
        return (uint32_t)(name.data[0] | 0x20) - 'x' + 1;
    uint32_t number = 0;
    for (size_t i = 0; i < name.size; i++) {
        if (!vd_is_digit(name.data[i]) || i > 8) return 0;
        number = number * 10 + (uint32_t)(name.data[i] - '0');
    }
    return number;
}

/* How well a record of this class suits the query; zero is not at all. */
static int rank(const vd_class *type, const query *wanted) {
    if (wanted->kinds) {
        const char *kinds = wanted->kinds;
        int place = VD_MOST_STEPS;
        for (vd_span kind; vd_words_next(&kinds, &kind); place--)
            if (vd_span_is(kind, vd_class_kind(type))) return place;
        return 0;
    }
    if (type->flags & VD_CLASS_UNNAMED) return 0;
    const vd_span *next = wanted->rest.count ? &wanted->rest.steps[0].name : NULL;
    if (type->flags & VD_CLASS_ASSIGNED) return !next || item_number(*next) ? 5 : 0;
    if (!next || vd_class_is_unknown(type)) return 0;
    if (vd_class_key(type, *next)) return 4;
    return type->flags & VD_CLASS_BLOCK ? 3 : type->members_key ? 2 : 1;
}

static bool spells_exactly(const vd_record *record, vd_span name) {
    return vd_span_reads_same(vd_span_of(record->seat->name), name);
}

/* Where blocks of several kinds share a name, the one that holds the next step is meant. */
static bool holds_next(const vd_record *block, const query *wanted) {
    const vd_slot *slot = wanted->rest.count ? vd_store_slot(block->model, block, wanted->rest.steps[0].name) : NULL;
    return slot && slot->holders;
}

/* Between equals. A file without ids gives them in its own order, so they decide only where two records clash anyway.
 */
static bool takes_precedence(const vd_record *record, const vd_record *rival) {
    int order = strcmp(vd_class_kind(record->type), vd_class_kind(rival->type));
    return order ? order < 0 : record->id < rival->id;
}

/* The best holder with this very spelling, or else the one that differs only in letter case. */
static const vd_record *pick(const vd_slot *slot, const query *wanted) {
    const vd_record *best = NULL;
    int best_score = 0;
    bool ambiguous = false;
    for (const vd_record *holder = slot ? slot->holders : NULL; holder; holder = holder->next_holder) {
        int score = rank(holder->type, wanted);
        if (!score) continue;
        if (!wanted->kinds && slot->holder_count > 1 && holds_next(holder, wanted)) score += 2;
        bool exact = spells_exactly(holder, wanted->step->name);
        if (exact) score += 2 * VD_MOST_STEPS;
        if (score < best_score) continue;
        ambiguous = score == best_score && !exact;
        if (!best || score > best_score || takes_precedence(holder, best)) best = holder;
        best_score = score;
    }
    return ambiguous ? NULL : best;
}

const vd_record *vd_record_child(const vd_record *parent, const char *kinds, const char *name) {
    vd_name_step step = {.name = vd_span_of(name)};
    return pick(vd_store_slot(parent->model, parent, step.name), &(query){.step = &step, .kinds = kinds});
}

static vdes_status watch(vd_evaluator *e, vd_watch interest) {
    if (!e->field || !interest.slot) return VDES_OK;
    interest.field = e->field;
    return vd_array_push(e->model->context, &e->scratch->watches, interest) ? VDES_OK : vd_fail_memory(e->error);
}

/* Watches what holds_next looked at. */
static vdes_status watch_namesakes(vd_evaluator *e, const vd_slot *slot, const query *wanted) {
    if (!e->field || wanted->kinds || !wanted->rest.count || slot->holder_count < 2) return VDES_OK;
    for (const vd_record *holder = slot->holders; holder; holder = holder->next_holder) {
        vd_slot *inner = vd_store_need_slot(e->field->record->model, holder, wanted->rest.steps[0].name);
        if (!inner) return vd_fail_memory(e->error);
        VD_TRY(watch(e, (vd_watch){.slot = inner}));
    }
    return VDES_OK;
}

/* Looks among the children of `parent`, and with `outwards` in the blocks round it too. */
static vdes_status look_up(vd_evaluator *e, const vd_record *parent, bool outwards, const query *wanted,
                           const vd_record **found) {
    vd_span name = wanted->step->name;
    *found = NULL;
    for (; parent; parent = outwards ? parent->seat->parent : NULL) {
        vd_slot *slot = e->field ? vd_store_need_slot(e->field->record->model, parent, name)
                                 : vd_store_slot(e->model, parent, name);
        if (e->field && !slot) return vd_fail_memory(e->error);
        const vd_record *holder = pick(slot, wanted);
        if (holder) VD_TRY(watch_namesakes(e, slot, wanted));
        bool exact = holder && spells_exactly(holder, name);
        if (exact || !*found) *found = holder;
        if (exact) break;
        VD_TRY(watch(e, (vd_watch){.slot = slot}));
    }
    if (!*found) return VDES_OK;
    return watch(e, (vd_watch){.slot = (*found)->seat->slot,
                               .target = *found,
                               .is_reference = wanted->kinds && !(e->key->flags & VD_KEY_SHALLOW),
                               .start = (uint32_t)(wanted->step->start - e->start),
                               .end = (uint32_t)(wanted->step->end - e->start)});
}

/* Offers a bounded number of names, so that many faults in a large model do not cost the square of its size. */
static void offer_children(const vd_record *parent, const query *wanted, vd_nearest *nearest, int *budget) {
    for (const vd_record *child = vd_record_first(parent); child && *budget > 0;
         child = vd_record_next(child), --*budget)
        if (rank(child->type, wanted)) vd_nearest_offer(nearest, vd_span_of(child->seat->name));
}

static int offer_budget(const vd_evaluator *e) {
    if (e->field && !e->field->declared) return 0;
    return e->field && e->model->fault_count >= 16 ? 64 : VD_MOST_RECORDS;
}

/* The first step names nothing suitable. */
static vdes_status fail_unknown(vd_evaluator *e, const query *wanted) {
    vd_span name = wanted->step->name;
    vd_nearest nearest = {.wanted = name};
    const vd_record *namesake = NULL;
    int budget = offer_budget(e);
    for (const vd_record *scope = e->scope; scope; scope = scope->seat->parent) {
        offer_children(scope, wanted, &nearest, &budget);
        const vd_slot *slot = vd_store_slot(e->model, scope, name);
        if (!namesake && slot && slot->holders && !rank(slot->holders->type, wanted)) namesake = slot->holders;
    }
    const char *kinds = wanted->kinds ? wanted->kinds : wanted->rest.count ? "record" : "parameter";
    vd_span kind = {kinds, strcspn(kinds, " ")};
    char aside[VD_LONGEST_NAME + 16] = "";
    if (namesake) snprintf(aside, sizeof aside, " (only a %s is)", namesake->class_name);
    return vd_evaluator_fail(e, wanted->step->start, VDES_ERROR_NOT_FOUND, "no %.*s is named `%.*s`%s%s",
                             VD_SPAN_ARGUMENTS(kind), VD_SPAN_ARGUMENTS(name), aside, vd_nearest_hint(&nearest).text);
}

static vdes_status fail_cycle(vd_evaluator *e, const vd_field *source, const char *place) {
    enum {
        SHOWN = 12
    };
    const vd_field *members[SHOWN]; /* Walking back from here, each waits for the one before it. */
    size_t count = 0;
    for (const vd_field *member = e->field; member != source; member = member->waiter, count++)
        if (count < SHOWN) members[count] = member;
    vd_text cycle = {.context = e->model->context};
    vd_text_string(&cycle, vd_field_path(source).text);
    if (count > SHOWN) vd_text_format(&cycle, " -> (%zu more)", count - SHOWN);
    for (size_t i = count < SHOWN ? count : SHOWN; i--;)
        vd_text_format(&cycle, " -> %s", vd_field_path(members[i]).text);
    vdes_status status = cycle.failed
                             ? vd_fail_memory(e->error)
                             : vd_evaluator_fail(e, place, VDES_ERROR_MODEL, "these values form a cycle: %s -> %s",
                                                 cycle.data, vd_field_path(source).text);
    vd_text_free(&cycle);
    return status;
}

/* Reads a key of another record. `*value` is NULL where that must be evaluated first. */
static vdes_status read_key(vd_evaluator *e, const vd_record *record, vd_span key, const char *place,
                            const vd_value **value) {
    vd_field *source = vd_store_field(record, key);
    VD_TRY(watch(e, (vd_watch){.slot = record->seat->slot, .target = record, .reads_key = true, .source = source}));
    *value = NULL;
    if (!source || !source->text || (source->state == VD_FIELD_DONE && !source->result))
        return vd_evaluator_fail(e, place, VDES_ERROR_NOT_FOUND, "`%s` does not give `%.*s`",
                                 vd_record_path(record).text, VD_SPAN_ARGUMENTS(key));
    if (source->state == VD_FIELD_ACTIVE) return fail_cycle(e, source, place);
    if (source->state == VD_FIELD_STALE) {
        source->waiter = e->field;
        return vd_array_push(e->model->context, &e->scratch->needed, source) ? VDES_OK : vd_fail_memory(e->error);
    }
    const vd_fault *fault = source->result->fault;
    if (!fault) {
        *value = &source->result->value;
        return VDES_OK;
    }
    e->cause = fault->cause ? fault->cause : source;
    return vd_evaluator_fail(e, place, e->cause->result->fault->status, "this rests on `%s`, which has failed: %s",
                             vd_field_path(e->cause).text, e->cause->result->fault->message);
}

/* The block whose children are the record's members, or NULL where there is none or it is not yet known. */
static vdes_status find_members(vd_evaluator *e, const vd_record *record, const char *place, const vd_record **block) {
    *block = record->type->flags & VD_CLASS_BLOCK ? record : NULL;
    if (!record->type->members_key) return VDES_OK;
    const vd_value *value;
    VD_TRY(read_key(e, record, vd_span_of(record->type->members_key), place, &value));
    *block = value && value->type == VD_VALUE_REFERENCE ? vd_value_target(value) : NULL;
    return VDES_OK;
}

static query query_at(vd_dotted_name name, uint32_t index, const char *kinds) {
    return (query){&name.steps[index], kinds, {name.steps + index + 1, name.count - index - 1}};
}

static vdes_status fail_member(vd_evaluator *e, const vd_record *record, const vd_record *block, const query *wanted) {
    vd_nearest nearest = {.wanted = wanted->step->name};
    int budget = offer_budget(e);
    if (block) offer_children(block, wanted, &nearest, &budget);
    vd_class_offer_keys(record->type, &nearest);
    const vd_slot *slot = block && !wanted->rest.count ? vd_store_slot(e->model, block, nearest.wanted) : NULL;
    if (slot && slot->holders)
        return vd_evaluator_fail(e, wanted->step->start, VDES_ERROR_NOT_FOUND, "`%s` is a %s; name one of its keys",
                                 vd_record_path(slot->holders).text, slot->holders->class_name);
    return vd_evaluator_fail(e, wanted->step->start, VDES_ERROR_NOT_FOUND, "the %s `%s` has no `%.*s`%s",
                             record->class_name, vd_record_path(record).text, VD_SPAN_ARGUMENTS(nearest.wanted),
                             vd_nearest_hint(&nearest).text);
}

vdes_status vd_resolve_key(vd_evaluator *evaluator, vd_dotted_name name, const vd_record **record, const vd_key **key,
                           uint32_t *used) {
    query wanted = query_at(name, 0, NULL);
    VD_TRY(look_up(evaluator, evaluator->scope, true, &wanted, record));
    if (!*record) return fail_unknown(evaluator, &wanted);
    for (*used = 1;; ++*used) {
        const vd_class *type = (*record)->type;
        if (type->flags & VD_CLASS_ASSIGNED) {
            *key = vd_class_key(type, vd_span_of("value"));
            return VDES_OK;
        }
        wanted = query_at(name, *used, NULL); /* A record other than a parameter is only picked where steps remain. */
        const vd_record *block = type->flags & VD_CLASS_BLOCK ? *record : NULL;
        const vd_record *member = NULL;
        *key = vd_class_key(type, wanted.step->name);
        if (!*key) VD_TRY(find_members(evaluator, *record, wanted.step->start, &block));
        if (block) VD_TRY(look_up(evaluator, block, false, &wanted, &member));
        if (!member) {
            ++*used;
            return *key ? VDES_OK : fail_member(evaluator, *record, block, &wanted);
        }
        *record = member;
    }
}

vdes_status vd_resolve_item(vd_evaluator *evaluator, vd_dotted_name name, uint32_t first, const vd_value **value) {
    for (uint32_t i = first; i < name.count; i++) {
        const vd_name_step *step = &name.steps[i];
        uint32_t number = item_number(step->name);
        if ((*value)->type != VD_VALUE_TUPLE)
            return vd_evaluator_fail(evaluator, step->start, VDES_ERROR_NOT_FOUND, "only a tuple has an item `%.*s`",
                                     VD_SPAN_ARGUMENTS(step->name));
        if (!number || number > (*value)->count)
            return vd_evaluator_fail(evaluator, step->start, VDES_ERROR_NOT_FOUND,
                                     "the tuple has no item `%.*s`; its items are 1 to %u, or x, y and z",
                                     VD_SPAN_ARGUMENTS(step->name), (*value)->count);
        *value = &(*value)->items[number - 1];
    }
    return VDES_OK;
}

static const char *step_end(const vd_evaluator *e, bool loose) {
    if (*e->at == '"') return vd_skip_quoted(e->at, e->end);
    if (loose) return vd_skip_loose_name(e->at, e->end);
    return vd_is_digit(*e->at) ? e->at + strspn(e->at, "0123456789") : vd_skip_identifier(e->at, e->end);
}

vdes_status vd_read_dotted_name(vd_evaluator *evaluator, bool loose, vd_dotted_name *name) {
    name->steps[0] = (vd_name_step){0};
    for (name->count = 0;; evaluator->at++) {
        const char *start = evaluator->at;
        const char *end = step_end(evaluator, loose);
        if (!end || end == start) return vd_evaluator_unexpected(evaluator, "a name");
        if (name->count == VD_MOST_STEPS)
            return vd_evaluator_fail(evaluator, start, VDES_ERROR_LIMIT, "a name has at most %d steps", VD_MOST_STEPS);
        vd_span text = {start, (size_t)(end - start)};
        if (*start == '"') {
            char *unquoted = vd_evaluator_allocate(evaluator, text.size + 1);
            if (!unquoted) return vd_fail_memory(evaluator->error);
            text = (vd_span){unquoted, vd_unquote(text, unquoted)};
        }
        name->steps[name->count++] = (vd_name_step){text, start, end};
        evaluator->at = end;
        if (end[0] != '.' || end[1] == '.') return VDES_OK;
    }
}

static vdes_status name_variable(vd_evaluator *e, const vd_record *record, vd_value *value) {
    const vd_record **path = vd_evaluator_allocate(e, sizeof *path);
    if (!path) return vd_fail_memory(e->error);
    *path = record;
    *value = (vd_value){.type = VD_VALUE_REFERENCE, .count = 1, .path = path, .text = ""};
    return watch(e, (vd_watch){.slot = record->seat->slot, .target = record, .is_reference = true});
}

vdes_status vd_read_named_value(vd_evaluator *evaluator, vd_value *value) {
    vd_name_step steps[VD_MOST_STEPS];
    vd_dotted_name name = {steps, 0};
    VD_TRY(vd_read_dotted_name(evaluator, false, &name));
    const vd_record *record;
    const vd_key *key;
    uint32_t used;
    const vd_value *found;
    VD_TRY(vd_resolve_key(evaluator, name, &record, &key, &used));
    bool is_variable = record->type->flags & VD_CLASS_VARIABLE;
    if (is_variable && used == name.count && (evaluator->key->flags & VD_KEY_FORMULA))
        return name_variable(evaluator, record, value);
    VD_TRY(read_key(evaluator, record, vd_span_of(key->name), steps[0].start, &found));
    if (found && is_variable && (found->type != VD_VALUE_NUMBER || !isfinite(found->number)))
        return vd_evaluator_fail(evaluator, steps[0].start, VDES_ERROR_MODEL,
                                 "`%s` is a formula, and only an attribute that is given as a number can stand here",
                                 vd_record_path(record).text);
    /* A stand-in lets the reading go on, and find all the stale fields that it needs in one pass. */
    *value = vd_number_value(1);
    if (!found) return VDES_OK;
    VD_TRY(vd_resolve_item(evaluator, name, used, &found));
    *value = *found;
    value->origin = found;
    value->has_limits = false;
    return VDES_OK;
}

vdes_status vd_is_parameter(vd_evaluator *evaluator, vd_span name, bool *found) {
    vd_name_step step = {name, name.data, name.data}; /* An empty place, as this is not yet a mention. */
    const vd_record *record;
    VD_TRY(look_up(evaluator, evaluator->scope, true, &(query){.step = &step}, &record));
    *found = record != NULL;
    return VDES_OK;
}

/* The steps from `first` on, joined by dots. */
static const char *join_steps(vd_evaluator *e, vd_dotted_name name, uint32_t first) {
    if (first == name.count) return "";
    char *joined = vd_evaluator_allocate(e, (size_t)(name.steps[name.count - 1].end - name.steps[first].start) + 1);
    char *at = joined;
    for (uint32_t i = first; joined && i < name.count; i++) {
        memcpy(at, name.steps[i].name.data, name.steps[i].name.size);
        at += name.steps[i].name.size;
        *at++ = i + 1 < name.count ? '.' : '\0';
    }
    return joined;
}

vdes_status vd_read_reference(vd_evaluator *evaluator, vd_value *value) {
    vd_name_step steps[VD_MOST_STEPS];
    vd_dotted_name name = {steps, 0};
    VD_TRY(vd_read_dotted_name(evaluator, true, &name));
    const vd_record **path = vd_evaluator_allocate(evaluator, name.count * sizeof *path);
    if (!path) return vd_fail_memory(evaluator->error);
    query wanted = query_at(name, 0, evaluator->key->words);
    VD_TRY(look_up(evaluator, evaluator->scope, true, &wanted, &path[0]));
    if (!path[0]) return fail_unknown(evaluator, &wanted);
    uint32_t count = 1;
    for (; count < name.count; count++) {
        const vd_record *block;
        VD_TRY(find_members(evaluator, path[count - 1], steps[count].start, &block));
        if (!block) break;
        wanted = query_at(name, count, evaluator->key->words);
        VD_TRY(look_up(evaluator, block, false, &wanted, &path[count]));
        if (!path[count]) break;
    }
    *value = (vd_value){
        .type = VD_VALUE_REFERENCE, .count = count, .path = path, .text = join_steps(evaluator, name, count)};
    return value->text ? VDES_OK : vd_fail_memory(evaluator->error);
}
