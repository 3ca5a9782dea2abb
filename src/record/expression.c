/* The grammar of values, from the loosest binding to the tightest:
 *
 *     comparison   bounded [(< | <= | > | >= | == | !=) bounded]
 *     bounded      sum [.. sum | +/- term [%]]
 *     sum          term {(+ | -) term}
 *     term         signed {(* | / | %) signed}
 *     signed       (- | +) signed | primary [^ signed]
 *     primary      number [unit] | (items) [unit] | name(items) | dotted.name | "text"
 */
#include <math.h>
#include <string.h>

#include "base/number.h"
#include "geom/vec.h"
#include "record/arithmetic.h"
#include "record/evaluator.h"
#include "record/formula.h"

typedef vdes_status (*item_reader)(vd_evaluator *e, vd_value *value);

typedef struct operator_spelling {
    const char *text;
    vd_operator operation;
} operator_spelling;

static vdes_status read_comparison(vd_evaluator *e, vd_value *value);
static vdes_status read_signed(vd_evaluator *e, vd_value *value);

vd_evaluator vd_evaluator_start(const vd_record *scope, const char *text, vd_scratch *scratch, vdes_error *error) {
    static const vd_key any = {"", VD_KEY_ANY, 0, NULL};
    scratch->items.count = scratch->watches.count = 0;
    return (vd_evaluator){.model = scope->model,
                          .scope = scope,
                          .key = &any,
                          .start = text,
                          .at = text,
                          .end = text + strlen(text),
                          .scratch = scratch,
                          .fault_at = text,
                          .error = error};
}

void vd_scratch_free(vdes_context *context, vd_scratch *scratch) {
    vd_array_free(context, &scratch->items);
    vd_array_free(context, &scratch->watches);
    vd_array_free(context, &scratch->needed);
}

void *vd_evaluator_allocate(vd_evaluator *evaluator, size_t size) {
    vd_piece *piece = vd_allocate(evaluator->model->context, 1, sizeof *piece + size);
    if (!piece) return NULL;
    piece->next = evaluator->pieces;
    evaluator->pieces = piece;
    evaluator->piece_bytes += size;
    return piece->bytes;
}

/* Where the next word starts. `at` itself stays at the end of the last one. */
static const char *ahead(const vd_evaluator *e) {
    return vd_skip_trivia(e->at, e->end);
}

static bool sees(const vd_evaluator *e, const char *text) {
    return strncmp(ahead(e), text, strlen(text)) == 0;
}

static bool take(vd_evaluator *e, const char *text) {
    if (!sees(e, text)) return false;
    e->at = ahead(e) + strlen(text);
    return true;
}

vdes_status vd_evaluator_unexpected(vd_evaluator *evaluator, const char *wanted) {
    const char *at = ahead(evaluator);
    if (at == evaluator->end)
        return vd_evaluator_fail(evaluator, at, VDES_ERROR_FORMAT, "expected %s at the end", wanted);
    vd_span found = {at, (size_t)(vd_skip_identifier(at, evaluator->end) - at)};
    if (!found.size) found = vd_character_at(at, evaluator->end);
    return vd_evaluator_fail(evaluator, at, VDES_ERROR_FORMAT, "expected %s, found `%.*s`%s", wanted,
                             VD_SPAN_ARGUMENTS(found), vd_character_hint(evaluator->start, at, evaluator->end));
}

/* Notes that the value is written from `start` to here. */
static void place(const vd_evaluator *e, const char *start, vd_value *value) {
    value->field = e->field;
    value->start = (uint32_t)(start - e->start);
    value->end = (uint32_t)(e->at - e->start);
}

static vdes_status note_limits(vd_evaluator *e, const vd_value *value) {
    if (!value->has_limits) return VDES_OK;
    vd_limits *limits = vd_evaluator_allocate(e, sizeof *limits);
    if (!limits) return vd_fail_memory(e->error);
    *limits = (vd_limits){*value, e->limits};
    e->limits = limits;
    return VDES_OK;
}

/* `value` becomes `value operation right`, which is written from `start` to here. */
static vdes_status operate(vd_evaluator *e, const char *start, vd_operator operation, vd_value right, vd_value *value) {
    e->fault_at = start;
    bool compares = operation >= VD_LESS && operation <= VD_UNEQUAL;
    if ((e->key->flags & VD_KEY_FORMULA) && (compares || vd_value_is_symbolic(value) || vd_value_is_symbolic(&right)))
        VD_TRY(vd_formula_node(e, (vd_value[]){*value, right}, 2, "", (int)operation, value));
    else
        VD_TRY(vd_tuple_operate(e, (int)operation, *value, right, value));
    place(e, start, value);
    return note_limits(e, value);
}

/* Reads up to the closing parenthesis, and leaves the items on the scratch stack. */
static vdes_status read_items(vd_evaluator *e, item_reader read_item, bool *is_list) {
    *is_list = sees(e, ")");
    while (!take(e, ")")) {
        vd_value item;
        VD_TRY(read_item(e, &item));
        if (!vd_array_push(e->model->context, &e->scratch->items, item)) return vd_fail_memory(e->error);
        if (take(e, ","))
            *is_list = true;
        else if (!sees(e, ")"))
            return vd_evaluator_unexpected(e, "`,` or `)`");
    }
    return VDES_OK;
}

/* After an opening parenthesis: a tuple, or one value that is merely grouped. */
static vdes_status read_group(vd_evaluator *e, item_reader read_item, vd_value *value) {
    size_t first = e->scratch->items.count;
    bool is_list;
    VD_TRY(read_items(e, read_item, &is_list));
    if (is_list) return vd_tuple_gather(e, first, value);
    *value = e->scratch->items.items[--e->scratch->items.count];
    return VDES_OK;
}

static vd_span unit_name_at(const vd_evaluator *e, const char *at) {
    static const char degree_sign[] = "\u00B0";
    if (strncmp(at, degree_sign, sizeof degree_sign - 1) == 0) return (vd_span){at, sizeof degree_sign - 1};
    return (vd_span){at, (size_t)(vd_skip_identifier(at, e->end) - at)};
}

/* One unit with its power, such as `cm^3`. */
static vdes_status read_unit(vd_evaluator *e, vd_span name, vd_value *factor) {
    const vd_unit *unit = vd_unit_find(name);
    if (!unit) {
        vd_nearest nearest = {.wanted = name};
        vd_units_offer(&nearest);
        return vd_evaluator_fail(e, name.data, VDES_ERROR_FORMAT,
                                 "`%.*s` is no unit, and no operator stands before it%s", VD_SPAN_ARGUMENTS(name),
                                 vd_nearest_is_slip(&nearest) ? vd_nearest_hint(&nearest).text : "");
    }
    *factor = vd_number_value(vd_unit_size(unit, e->model->tally.length_unit));
    factor->dimension = unit->dimension;
    e->at = name.data + name.size;
    if (e->at[0] != '^' || !vd_is_digit(e->at[1])) return VDES_OK;
    e->at += 2;
    e->fault_at = name.data;
    return vd_operate(VD_POWER, *factor, vd_number_value(e->at[-1] - '0'), factor, e->error);
}

/* Applies the units that follow a number or group, such as `g/cm^3`. */
static vdes_status read_units(vd_evaluator *e, const char *start, vd_value *value) {
    vd_span name = unit_name_at(e, vd_skip_spaces(e->at, e->end));
    for (vd_operator operation = VD_MULTIPLY; name.size;) {
        vd_value factor;
        VD_TRY(read_unit(e, name, &factor));
        bool had_limits = value->has_limits;
        VD_TRY(operate(e, start, operation, factor, value));
        if (had_limits && e->limits) {
            value->has_limits = true;
            e->limits = e->limits->next; /* The number is noted again, with its unit. */
            VD_TRY(note_limits(e, value));
        }
        if (*e->at != '/' && *e->at != '*') break;
        operation = *e->at == '/' ? VD_DIVIDE : VD_MULTIPLY;
        name = unit_name_at(e, e->at + 1);
        bool hidden = false;
        if (!vd_unit_find(name) || name.data[name.size] == '(' || name.data[name.size] == '.') break;
        VD_TRY(vd_is_parameter(e, name, &hidden));
        if (hidden) break;
    }
    return VDES_OK;
}

static vdes_status read_number(vd_evaluator *e, vd_value *value) {
    const char *start = e->at;
    const char *digits_end = start + strspn(start, "0123456789");
    bool range_follows = digits_end[0] == '.' && digits_end[1] == '.';
    double number = 0;
    e->at += vd_number_parse(start, (size_t)((range_follows ? digits_end : e->end) - start), &number);
    if (!isfinite(number)) return vd_evaluator_fail(e, start, VDES_ERROR_LIMIT, "this number is too large");
    *value = vd_number_value(number);
    return read_units(e, start, value);
}

static vdes_status keep_text(vd_evaluator *e, vd_span written, vd_value *value) {
    char *text = vd_evaluator_allocate(e, written.size + 1);
    if (!text) return vd_fail_memory(e->error);
    vd_unquote(written, text);
    *value = (vd_value){.type = VD_VALUE_TEXT, .text = text};
    return VDES_OK;
}

/* Takes the text from here to `end`. */
static vdes_status read_text(vd_evaluator *e, const char *end, vd_value *value) {
    if (!end) return vd_evaluator_fail(e, e->at, VDES_ERROR_FORMAT, "this `\"` is not closed");
    vd_span written = {e->at, (size_t)(end - e->at)};
    e->at = end;
    return keep_text(e, written, value);
}

/* Gives the word of the list that `name` spells. */
static bool find_word(const char *words, vd_span name, vd_span *word) {
    while (vd_words_next(&words, word))
        if (vd_span_equal(*word, name)) return true;
    return false;
}

static vdes_status call_function(vd_evaluator *e, vd_span name, size_t first, vd_value *value) {
    const vd_function *function = vd_function_find(name);
    e->fault_at = name.data;
    if (!function) {
        vd_nearest nearest = {.wanted = name};
        vd_nearest_offer_words(&nearest, e->key->words);
        vd_functions_offer(&nearest);
        return vd_fail(e->error, VDES_ERROR_NOT_FOUND, "no function is named `%.*s`%s", VD_SPAN_ARGUMENTS(name),
                       vd_nearest_hint(&nearest).text);
    }
    const vd_value *arguments = e->scratch->items.items ? e->scratch->items.items + first : NULL;
    uint32_t count = (uint32_t)(e->scratch->items.count - first);
    e->scratch->items.count = first;
    for (uint32_t i = 0; arguments && i < count; i++) {
        if (arguments[i].type == VD_VALUE_NUMBER) continue;
        if (!(e->key->flags & VD_KEY_FORMULA))
            return vd_evaluator_fail(e, e->start + arguments[i].start, VDES_ERROR_MODEL, "`%.*s` takes numbers",
                                     VD_SPAN_ARGUMENTS(name));
        VD_TRY(keep_text(e, name, value));
        return vd_formula_node(e, arguments, count, value->text, 0, value);
    }
    VD_TRY(vd_function_call(function, arguments, count, value, e->error));
    place(e, name.data, value);
    return note_limits(e, value);
}

/* After `name(`. */
static vdes_status read_call(vd_evaluator *e, vd_span name, vd_value *value) {
    size_t first = e->scratch->items.count;
    bool is_list;
    VD_TRY(read_items(e, read_comparison, &is_list));
    vd_span tag;
    if (!find_word(e->key->words, name, &tag)) return call_function(e, name, first, value);
    vd_value tag_text;
    VD_TRY(keep_text(e, tag, &tag_text));
    VD_TRY(vd_tuple_gather(e, first, value));
    value->text = tag_text.text;
    return VDES_OK;
}

static vdes_status read_word(vd_evaluator *e, vd_span name, vd_value *value) {
    e->at = name.data + name.size;
    if (take(e, "(")) return read_call(e, name, value);
    if (vd_span_is(name, "pi") && (e->at[0] != '.' || e->at[1] == '.')) {
        bool hidden;
        VD_TRY(vd_is_parameter(e, name, &hidden));
        *value = vd_number_value(VD_PI);
        if (!hidden) return VDES_OK;
    }
    e->at = name.data;
    return vd_read_named_value(e, value);
}

static vdes_status read_primary(vd_evaluator *e, vd_value *value) {
    const char *start = e->at = ahead(e);
    vd_span name = {start, (size_t)(vd_skip_identifier(start, e->end) - start)};
    if (vd_is_digit(start[0]) || (start[0] == '.' && vd_is_digit(start[1]))) {
        VD_TRY(read_number(e, value));
    } else if (take(e, "(")) {
        VD_TRY(read_group(e, read_comparison, value));
        VD_TRY(read_units(e, start, value));
    } else if (name.size) {
        VD_TRY(read_word(e, name, value));
    } else if (*start == '"') {
        const char *end = vd_skip_quoted(start, e->end);
        VD_TRY(end && *end == '.' ? vd_read_named_value(e, value) : read_text(e, end, value));
    } else {
        return vd_evaluator_unexpected(e, "a number, a name or `(`");
    }
    place(e, start, value);
    return VDES_OK;
}

static vdes_status read_power(vd_evaluator *e, vd_value *value) {
    const char *start = ahead(e);
    bool negative = take(e, "-");
    if (negative || take(e, "+")) {
        VD_TRY(read_signed(e, value));
        return negative ? operate(e, start, VD_MULTIPLY, vd_number_value(-1), value) : VDES_OK;
    }
    VD_TRY(read_primary(e, value));
    if (!take(e, "^") && !take(e, "**")) return VDES_OK;
    vd_value exponent;
    VD_TRY(read_signed(e, &exponent));
    return operate(e, start, VD_POWER, exponent, value);
}

/* Every recursion of the grammar passes through here. */
static vdes_status read_nested(vd_evaluator *e, item_reader read, vd_value *value) {
    if (e->depth > VD_DEEPEST_NESTING)
        return vd_evaluator_fail(e, e->at, VDES_ERROR_LIMIT, "the value nests more than %d deep", VD_DEEPEST_NESTING);
    e->depth++;
    vdes_status status = read(e, value);
    e->depth--;
    return status;
}

static vdes_status read_signed(vd_evaluator *e, vd_value *value) {
    return read_nested(e, read_power, value);
}

/* A `%` with no operand after it is a percentage. */
static bool sees_percentage(const vd_evaluator *e) {
    if (!sees(e, "%")) return false;
    const char *next = vd_skip_trivia(ahead(e) + 1, e->end);
    return next == e->end || *next == ')' || *next == ',';
}

/* The list ends with {0}, and has each spelling before those that it starts with. */
static vdes_status read_chain(vd_evaluator *e, const operator_spelling *operators, item_reader read_operand,
                              vd_value *value) {
    const char *start = ahead(e);
    VD_TRY(read_operand(e, value));
    while (!sees(e, "+/-") && !sees_percentage(e)) {
        const operator_spelling *found = operators;
        while (found->text && !take(e, found->text)) found++;
        if (!found->text) break;
        vd_value right;
        VD_TRY(read_operand(e, &right));
        VD_TRY(operate(e, start, found->operation, right, value));
    }
    return VDES_OK;
}

static vdes_status read_term(vd_evaluator *e, vd_value *value) {
    static const operator_spelling operators[] = {{"*", VD_MULTIPLY}, {"/", VD_DIVIDE}, {"%", VD_REMAINDER}, {0}};
    return read_chain(e, operators, read_signed, value);
}

static vdes_status read_sum(vd_evaluator *e, vd_value *value) {
    static const operator_spelling operators[] = {{"+", VD_ADD}, {"-", VD_SUBTRACT}, {0}};
    return read_chain(e, operators, read_term, value);
}

/* In `50..80 g`, a bare number before the dots takes the unit of the number after them. */
static vdes_status share_unit(vd_evaluator *e, const char *start, vd_value *low) {
    const char *dots = e->at - 2;
    const char *digits = ahead(e) + (*ahead(e) == '-');
    if (start + strspn(start, "+-.0123456789 ") < dots || !vd_is_digit(*digits)) return VDES_OK;
    double number;
    e->at = digits + vd_number_parse(digits, (size_t)(e->end - digits), &number);
    size_t watch_count = e->scratch->watches.count;
    VD_TRY(read_units(e, start, low));
    e->scratch->watches.count = watch_count;
    e->at = dots + 2;
    return VDES_OK;
}

static vdes_status read_bounded(vd_evaluator *e, vd_value *value) {
    const char *start = ahead(e);
    VD_TRY(read_sum(e, value));
    vd_value right;
    if (take(e, "..")) {
        VD_TRY(share_unit(e, start, value));
        VD_TRY(read_sum(e, &right));
        return operate(e, start, VD_RANGE, right, value);
    }
    if (!take(e, "+/-") && !take(e, "\u00B1")) return VDES_OK;
    VD_TRY(read_term(e, &right));
    if (take(e, "%")) {
        vd_value hundredth = vd_number_value(fabs(value->number) / 100);
        hundredth.dimension = value->dimension;
        if (vd_value_is_symbolic(value)) {
            hundredth = *value;
            VD_TRY(operate(e, start, VD_DIVIDE, vd_number_value(100), &hundredth));
        }
        VD_TRY(operate(e, start, VD_MULTIPLY, hundredth, &right));
    }
    return operate(e, start, VD_PLUS_MINUS, right, value);
}

static vdes_status read_comparison(vd_evaluator *e, vd_value *value) {
    static const operator_spelling operators[] = {{"<=", VD_AT_MOST},
                                                  {"<", VD_LESS},
                                                  {">=", VD_AT_LEAST},
                                                  {">", VD_GREATER},
                                                  {"==", VD_EQUAL},
                                                  {"!=", VD_UNEQUAL},
                                                  {0}};
    return read_chain(e, operators, read_bounded, value);
}

static vdes_status read_choice(vd_evaluator *e, vd_value *value) {
    vd_span name = vd_span_of(value->text);
    vd_span choice;
    if (find_word(e->key->words, name, &choice)) return keep_text(e, choice, value);
    vd_nearest nearest = {.wanted = name};
    vd_nearest_offer_words(&nearest, e->key->words);
    return vd_fail(e->error, VDES_ERROR_NOT_FOUND, "`%.*s` is not one of: %s%s", VD_SPAN_ARGUMENTS(name), e->key->words,
                   vd_nearest_hint(&nearest).text);
}

static vdes_status read_literal(vd_evaluator *e, vd_value *value);

static vdes_status read_literal_group(vd_evaluator *e, vd_value *value) {
    return read_group(e, read_literal, value);
}

static const char *bare_text_end(const vd_evaluator *e) {
    if (e->key->type == VD_KEY_NAME) return vd_skip_loose_name(e->at, e->end);
    return e->depth ? e->at + strcspn(e->at, ",) \t\r\n") : e->end;
}

/* The value of a key that holds text, names or references, where there is no arithmetic. */
static vdes_status read_literal(vd_evaluator *e, vd_value *value) {
    const char *start = e->fault_at = e->at = ahead(e);
    if (take(e, "(")) {
        VD_TRY(read_nested(e, read_literal_group, value));
    } else if (e->key->type == VD_KEY_REFERENCE) {
        VD_TRY(vd_read_reference(e, value));
    } else {
        const char *end = *start == '"' ? vd_skip_quoted(start, e->end) : bare_text_end(e);
        if (end == start) return vd_evaluator_unexpected(e, "a name");
        VD_TRY(read_text(e, end, value));
        if (e->key->type == VD_KEY_NAME && e->key->words) VD_TRY(read_choice(e, value));
    }
    place(e, start, value);
    return VDES_OK;
}

vdes_status vd_evaluator_run(vd_evaluator *evaluator, vd_value *value) {
    const vd_key *key = evaluator->key;
    if (key->type == VD_KEY_FLAG) {
        *value = (vd_value){.type = VD_VALUE_FLAG, .field = evaluator->field};
        if (!*evaluator->start) return VDES_OK;
        return vd_fail(evaluator->error, VDES_ERROR_FORMAT, "`%s` is a flag: write it alone, or leave it out",
                       key->name);
    }
    if (!*evaluator->start && *key->name)
        return vd_fail(evaluator->error, VDES_ERROR_FORMAT, "`%s` needs `=` and a value", key->name);
    bool is_literal = !vd_key_is_numeric(key);
    VD_TRY(is_literal ? read_literal(evaluator, value) : read_comparison(evaluator, value));
    if (ahead(evaluator) < evaluator->end)
        return vd_evaluator_unexpected(evaluator, is_literal ? "the end of the value" : "an operator");
    return is_literal || (key->flags & VD_KEY_FORMULA) ? VDES_OK : vd_tuple_check(evaluator, value, key->type);
}
