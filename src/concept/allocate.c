/* Constraint planning, which turns a budget into explicit constraints (definition 16 of V-desModel), and the pass that
 * carries the limits of later stages back to earlier ones (its figure 5). */
#include <string.h>

#include "base/number.h"
#include "concept/editor.h"

typedef struct share {
    const vd_element *attribute;
    double weight; /* Negative where it gets no share of its own, and NaN where its uncertainty decides. */
    vdes_range limits;
} share;

typedef struct allocation {
    vd_editor *editor;
    const vd_element *budget;
    vd_node_list terms;
    VD_ARRAY(share) shares;
} allocation;

/* Four digits, on the side of `value` that `direction` says. */
static double round_towards(double value, double direction) {
    if (value == 0) return 0;
    double step = pow(10, floor(log10(fabs(value))) - 3);
    return direction * ceil(direction * value / step - 1e-7) * step;
}

static void write_limit(vd_text *text, double value, const vd_shown_unit *unit) {
    bool is_spelled = *unit->name && *unit->name != '%' && *unit->name != '1';
    vd_text_string(text, vd_number_rounded(*unit->name == '%' ? value / 100 : value, 12).text);
    if (is_spelled) vd_text_format(text, " %s", unit->name);
    if (*unit->name == '1') vd_text_format(text, " / (1 %s)", unit->name + 2);
}

/* Adds `constraint NAME = attribute <= limit from=origin`. The limits are in the attribute's unit. */
static vdes_status add_limits(vd_editor *editor, const vd_element *attribute, vdes_range limits,
                              const vd_record *origin, const char *first, const char *second, const vd_record **last) {
    const vd_record *edge;
    VD_TRY(vd_editor_add(editor, vd_record_parent(*last), vd_record_next(*last), "constraint", first, second, &edge));
    *last = edge;
    if (vd_range_is_bounded(limits)) {
        write_limit(&editor->text, limits.low, attribute->variable.unit);
        vd_text_string(&editor->text, " <= ");
    }
    vd_editor_spell(editor, attribute->record, edge);
    vd_text_string(&editor->text, isfinite(limits.high) ? " <= " : " >= ");
    write_limit(&editor->text, isfinite(limits.high) ? limits.high : limits.low, attribute->variable.unit);
    VD_TRY(vd_editor_set(editor, edge, "value"));
    vd_editor_spell(editor, origin, edge);
    return vd_editor_set(editor, edge, "from");
}

static vdes_status withdraw_from(vd_editor *editor, const vd_record *origin) {
    editor->mentions.count = 0;
    if (!vd_mentions_of(origin, &editor->mentions)) return vd_fail_memory(editor->error);
    for (size_t i = 0; i < editor->mentions.count; i++)
        if (vd_name_equal(editor->mentions.items[i].key, "from"))
            VD_TRY(vd_model_delete(editor->model, editor->mentions.items[i].record, editor->error));
    return VDES_OK;
}

/* Puts the summands of a term in its place. */
static vdes_status open_term(allocation *a, size_t index) {
    const vd_rule *sum = a->terms.items[index]->rules[VD_RULE_SUM];
    a->terms.items[index] = sum->terms[1].use.node;
    for (uint32_t i = 2; i < sum->count - 2; i++) VD_TRY(VD_EDITOR_PUSH(a->editor, &a->terms, sum->terms[i].use.node));
    return VDES_OK;
}

/* Opens the totals above an entity until its own attribute is one of the terms. */
static vdes_status reach(allocation *a, const vd_element *holder) {
    for (size_t i = 0; i < a->terms.count; i++) {
        while (a->terms.items[i]->home != holder && vd_node_is_whole_of(a->terms.items[i]->home, holder) &&
               a->terms.items[i]->rules[VD_RULE_SUM] && !vd_record_has(a->budget->record, "each"))
            VD_TRY(open_term(a, i));
        if (a->terms.items[i]->home == holder) return VDES_OK;
    }
    return vd_fail(a->editor->error, VDES_ERROR_MODEL, "`%s` has no `%s` that counts towards `%s`",
                   vd_record_path(holder->record).text, vd_key_text(a->budget->record, "of"),
                   vd_record_path(a->budget->record).text);
}

static vdes_status list_shares(allocation *a, const vdes_record *entities, const double *weights, uint32_t count) {
    vd_editor *editor = a->editor;
    if (!vd_budget_terms(editor->network, a->budget, &a->terms)) return vd_fail_memory(editor->error);
    if (!a->terms.count)
        return vd_fail_at_key(editor->error, a->budget->record, "of", VDES_ERROR_MODEL,
                              "no entity has this attribute yet");
    while (!count && a->terms.count == 1 && a->terms.items[0]->rules[VD_RULE_SUM]) VD_TRY(open_term(a, 0));
    for (uint32_t i = 0; i < count; i++) {
        const vd_record *entity;
        VD_TRY(vd_editor_find(editor, entities[i], VD_ROLE_ENTITY, VD_ROLE_FEATURE, &entity));
        if (weights && !(weights[i] >= 0 && isfinite(weights[i])))
            return vd_fail(editor->error, VDES_ERROR_ARGUMENT, "the weight of `%s` must be finite and not negative",
                           vd_record_name(entity));
        VD_TRY(reach(a, vd_node_of(editor->network, entity)));
    }
    if (!vd_nodes_sort(editor->network, &a->terms)) return vd_fail_memory(editor->error);
    uint32_t named = 0;
    for (size_t i = 0; i < a->terms.count; i++) {
        share next = {a->terms.items[i], count ? -1 : NAN, vd_range_all()};
        for (uint32_t k = 0; k < count; k++)
            if (entities[k] == next.attribute->home->id) next.weight = weights ? weights[k] : NAN;
        named += !(next.weight < 0);
        VD_TRY(VD_EDITOR_PUSH(editor, &a->shares, next));
    }
    if (named >= count) return VDES_OK;
    return vd_fail(editor->error, VDES_ERROR_ARGUMENT, "an entity is given twice, or together with its whole");
}

/* A lower limit is an upper one on the negated numbers. */
static vdes_range signed_range(const share *s, double sign) {
    vdes_range range = s->attribute->variable.layers[VD_BY_SOURCES];
    return sign > 0 ? range : vd_range_negate(range);
}

/* What a share starts from, and what is kept for an attribute without one. */
static double base_of(const share *s, double sign) {
    vdes_range range = signed_range(s, sign);
    double base = s->weight < 0 && isfinite(range.high) ? range.high : range.low;
    return isfinite(base) ? base : isfinite(range.high) ? range.high : 0;
}

static double weight_of(const share *s, double sign, double room, int attempt) {
    vdes_range range = signed_range(s, sign);
    if (s->weight < 0) return 0;
    if (attempt == 0) return isnan(s->weight) ? fmin(range.high - range.low, fabs(room)) : s->weight;
    return attempt == 1 ? fabs(base_of(s, sign)) : 1;
}

static vdes_status share_out(allocation *a, double limit, double sign) {
    bool takes_each = vd_record_has(a->budget->record, "each");
    double room = limit;
    bool can_fall = true; /* No share has a least value, so together they can give up any amount. */
    for (size_t i = 0; i < a->shares.count; i++) {
        room -= base_of(&a->shares.items[i], sign);
        can_fall &= a->shares.items[i].weight < 0 || isinf(signed_range(&a->shares.items[i], sign).low);
    }
    if (!takes_each && !can_fall && vd_clearly_less(limit, limit - room))
        return vd_fail_at_key(a->editor->error, a->budget->record, sign > 0 ? "max" : "min", VDES_ERROR_MODEL,
                              "nothing is left to share out");
    int attempt = -1;
    double total = 0;
    while (total <= 0) {
        attempt++;
        for (size_t i = 0; i < a->shares.count; i++) total += weight_of(&a->shares.items[i], sign, room, attempt);
    }
    for (share *s = a->shares.items; s < a->shares.items + a->shares.count; s++) {
        double size = s->attribute->variable.unit->size;
        double base = base_of(s, sign) / size;
        double most = base + room / size * weight_of(s, sign, room, attempt) / total;
        most = takes_each ? limit / size : fmax(round_towards(most, -1), fmin(base, most));
        *(sign > 0 ? &s->limits.high : &s->limits.low) = sign * most + 0.0;
    }
    return VDES_OK;
}

/* The budget's rule has each `max`, then each `min`. A limit that is itself uncertain counts at its strictest. */
static vdes_status find_limit(allocation *a, vd_operator comparison, double *limit) {
    const vd_rule *rule = a->budget->rules[VD_RULE_STATED];
    vd_term_cell *cells = VD_NEW(a->editor->context, vd_term_cell, rule->count);
    if (!cells) return vd_fail_memory(a->editor->error);
    vd_terms_evaluate(rule->terms, rule->count, VD_BY_SOURCES, cells);
    *limit = HUGE_VAL;
    for (uint32_t i = rule->terms[rule->count - 1].operand_count, at = rule->count - 2; i--;
         at = vd_term_before(rule->terms, at))
        if (rule->terms[at].operation == comparison)
            *limit = comparison == VD_AT_MOST ? cells[at - 1].range.low : -cells[at - 1].range.high;
    vd_free(a->editor->context, cells);
    if (*limit > -HUGE_VAL) return VDES_OK;
    return vd_fail_at_key(a->editor->error, a->budget->record, NULL, VDES_ERROR_MODEL, "its limit is still unknown");
}

static vdes_status allocate(allocation *a, const vdes_record *entities, const double *weights, uint32_t count) {
    const vd_record *budget = a->budget->record;
    VD_TRY(list_shares(a, entities, weights, count));
    for (int sign = 1; sign >= -1; sign -= 2) {
        double limit;
        VD_TRY(find_limit(a, sign > 0 ? VD_AT_MOST : VD_AT_LEAST, &limit));
        if (isfinite(limit)) VD_TRY(share_out(a, limit, sign));
    }
    VD_TRY(withdraw_from(a->editor, budget));
    const vd_record *last = budget;
    for (const share *s = a->shares.items; s < a->shares.items + a->shares.count; s++)
        if (!(s->weight < 0))
            VD_TRY(add_limits(a->editor, s->attribute, s->limits, budget, vd_record_name(budget),
                              vd_record_name(s->attribute->home->record), &last));
    return VDES_OK;
}

vdes_status vd_allocate_budget(vd_editor *editor, vdes_record budget, const vdes_record *entities,
                               const double *weights, uint32_t count) {
    const vd_record *record;
    VD_TRY(vd_editor_find(editor, budget, VD_ROLE_BUDGET, VD_ROLE_BUDGET, &record));
    if (count) VD_REQUIRE(entities, editor->error);
    if (count > VD_MOST_MEMBERS)
        return vd_fail(editor->error, VDES_ERROR_LIMIT, "at most %d entities can be named", VD_MOST_MEMBERS);
    allocation a = {editor, vd_node_of(editor->network, record), {0}, {0}};
    vdes_status status = allocate(&a, entities, weights, count);
    vd_array_free(editor->context, &a.terms);
    vd_array_free(editor->context, &a.shares);
    return status;
}

vdes_status vd_withdraw_limits(vd_editor *editor) {
    for (size_t i = 0; i < editor->network->nodes.count; i++) {
        const vd_element *node = editor->network->nodes.items[i];
        if (node->record && node->role == VD_ROLE_EDGE &&
            vd_role_holds(vd_role_of(vd_key_target(node->record, "from"))))
            VD_TRY(vd_model_delete(editor->model, node->record, editor->error));
    }
    return VDES_OK;
}

/* A budget that has been planned keeps its shares, which someone may have chosen. */
vdes_status vd_allocate_budgets(vd_editor *editor) {
    const vdes_concept *network = editor->network;
    for (size_t i = 0; i < network->budgets.count; i++) {
        const vd_element *budget = network->budgets.items[i];
        if (!budget->rules[VD_RULE_STATED] || vd_node_status(budget) == VDES_CONSTRAINT_VIOLATED ||
            !vd_range_is_bounded(budget->verdict.limit) || vd_range_equal(budget->verdict.value, vd_range_all()))
            continue;
        editor->mentions.count = 0;
        if (!vd_mentions_of(budget->record, &editor->mentions)) return vd_fail_memory(editor->error);
        if (!editor->mentions.count) VD_TRY(vd_allocate_budget(editor, budget->id, NULL, NULL, 0));
    }
    return VDES_OK;
}

static bool has_later_stage(const vd_element *entity) {
    for (int kind = VD_TIE_WHOLE; kind <= VD_TIE_REFINES; kind++)
        for (const vd_element *below = entity->holder.ties[kind].first; below; below = below->holder.ties[kind].next)
            if (!below->home &&
                (kind == VD_TIE_REFINES || below->holder.stage != entity->holder.stage || has_later_stage(below)))
                return true;
    return false;
}

vdes_status vd_carry_limits(vd_editor *editor) {
    const vd_record *top = vd_model_top(editor->model);
    for (const vd_record *entity = vd_record_first(top); entity; entity = vd_record_next(entity)) {
        const vd_element *holder = vd_role_of(entity) == VD_ROLE_ENTITY ? vd_node_of(editor->network, entity) : NULL;
        if (!holder || !has_later_stage(holder)) continue;
        const vd_record *last = entity;
        for (const vd_record *inner = entity; inner; inner = vd_record_next_within(inner, entity)) {
            const vd_element *node = vd_role_of(inner) == VD_ROLE_ATTRIBUTE ? vd_node_of(editor->network, inner) : NULL;
            if (!node || !node->variable.unit) continue;
            vdes_range range = vd_range_in(node->variable.layers[VD_BY_SOURCES], node->variable.unit->size);
            vdes_range allowed = vd_range_in(node->variable.layers[VD_ALLOWED], node->variable.unit->size);
            vdes_range limits = {vd_clearly_less(range.low, allowed.low) ? round_towards(allowed.low, -1) : -HUGE_VAL,
                                 vd_clearly_less(allowed.high, range.high) ? round_towards(allowed.high, 1) : HUGE_VAL};
            if (!vd_range_equal(limits, vd_range_all()))
                VD_TRY(add_limits(editor, node, limits, entity, vd_record_name(entity), vd_record_name(inner), &last));
        }
    }
    return VDES_OK;
}
