/* The third step of an update: the range of each attribute from its sources, and the verdict of each constraint on
 * those ranges. Constraints narrow nothing here, so none is met merely because it is demanded. */
#include <string.h>

#include "base/sort.h"
#include "concept/network.h"

enum {
    ROUNDS_IN_A_CYCLE = 100
};

typedef struct settling {
    vdes_concept *network;
    vd_node_list affected, ready;
    vd_rule_list sources;
    uint64_t mark;
} settling;

/* What one source says. */
typedef struct reading {
    vdes_range range;
    bool is_real, is_estimated;
} reading;

static reading read_rule(vdes_concept *network, const vd_rule *rule) {
    vd_terms_evaluate(rule->terms, rule->count, VD_BY_SOURCES, network->cells.items);
    network->terms_evaluated += rule->count;
    bool is_guess = rule->origin == VDES_FROM_ESTIMATE || (rule->origin == VDES_FROM_OPERATOR && !rule->is_exact);
    reading result = {network->cells.items[rule->count - 2].range, rule->is_exact && !is_guess, is_guess};
    for (uint32_t i = rule->target != NULL; i < rule->count; i++) {
        if (rule->terms[i].kind != VD_TERM_VARIABLE) continue;
        result.is_real &= rule->terms[i].use.node->variable.is_real;
        result.is_estimated |= rule->terms[i].use.node->variable.is_estimated;
    }
    result.is_real &= vd_range_is_bounded(result.range);
    return result;
}

static void set_force(vdes_concept *network, vd_rule *rule, bool in_force) {
    if (rule->in_force != in_force) vd_rule_loosen(network, rule);
    rule->in_force = in_force;
}

/* The margin as a part of the numbers' size, by which comparisons of different units are ranked. */
static double tightness(const vd_standing *verdict) {
    bool is_floor = verdict->comparison == VD_AT_LEAST || verdict->comparison == VD_GREATER;
    double margin = is_floor ? verdict->value.low - verdict->limit.high : verdict->limit.low - verdict->value.high;
    double size = fmax(fabs(vd_range_middle(verdict->value)), fabs(vd_range_middle(verdict->limit)));
    return size > 0 ? margin / size : margin;
}

static void keep_worst(vd_standing *worst, vd_operator comparison, vdes_range value, vdes_range limit,
                       const vd_shown_unit *unit) {
    vd_standing next = {
        vd_compare_ranges(comparison, value, limit), true, worst->is_estimated, comparison, value, limit, unit};
    if (!worst->has_numbers || next.status > worst->status ||
        (next.status == worst->status && tightness(&next) <= tightness(worst)))
        *worst = next;
}

/* Judges what is found further down against what another source says. */
static void check_agreement(vd_element *node, const vd_rule *rule, vdes_range found, vdes_range said) {
    const vd_shown_unit *unit = node->variable.unit;
    if (rule->origin != VDES_FROM_STATEMENT || said.low == said.high) {
        keep_worst(&node->verdict, VD_EQUAL, found, said, unit);
        return;
    }
    keep_worst(&node->verdict, VD_AT_LEAST, found, vd_range_point(said.low), unit);
    keep_worst(&node->verdict, VD_AT_MOST, found, vd_range_point(said.high), unit);
}

static bool counts_for_more(const void *left, const void *right, void *user) {
    (void)user;
    const vd_rule *a = *(vd_rule *const *)left;
    const vd_rule *b = *(vd_rule *const *)right;
    return a->origin != b->origin ? a->origin < b->origin : a->owner->id < b->owner->id;
}

static vdes_range unknown_range(const vd_element *node) {
    return (vdes_range){node->variable.is_positive ? 0 : -HUGE_VAL, HUGE_VAL};
}

static void take_source(vdes_concept *network, vd_element *node, vd_rule *rule, reading *known) {
    vd_variable *variable = &node->variable;
    reading next = read_rule(network, rule);
    bool is_estimate = rule->origin >= VDES_FROM_ESTIMATE;
    bool from_below = variable->source && variable->source->origin <= VDES_FROM_SUM;
    bool is_settled = known->is_real || (from_below && vd_range_is_bounded(known->range));
    bool contradicts = variable->source && vd_ranges_apart(known->range, next.range);
    if (variable->source && !is_estimate) check_agreement(node, rule, known->range, next.range);
    variable->gave_way |= is_estimate && (is_settled || contradicts);
    set_force(network, rule, !contradicts && !(is_estimate && is_settled));
    /* Once the parts are known, what was said of the whole is a demand on them and no longer its value. */
    if (contradicts || is_settled) return;
    bool says_more = !variable->source || !vd_range_inside(known->range, next.range);
    known->range = variable->source ? vd_range_meet(known->range, next.range) : next.range;
    known->is_real |= next.is_real;
    known->is_estimated |= says_more && next.is_estimated;
    if (says_more && (is_estimate || !from_below)) variable->source = rule;
}

/* Returns whether the attribute has changed. */
static bool settle_attribute(settling *s, vd_element *node) {
    vdes_concept *network = s->network;
    vd_variable *variable = &node->variable;
    s->sources.count = 0;
    for (vd_term *use = variable->uses; use; use = use->use.next)
        if (use->use.rule->target == node && use == use->use.rule->terms)
            vd_concept_push(network, &s->sources, use->use.rule);
    network->out_of_memory |=
        !vd_sort(network->context, s->sources.items, s->sources.count, sizeof(vd_rule *), counts_for_more, NULL);
    reading known = {unknown_range(node), false, false};
    variable->source = NULL;
    variable->gave_way = false;
    node->verdict = (vd_standing){0};
    for (size_t i = 0; i < s->sources.count; i++) take_source(network, node, s->sources.items[i], &known);
    node->verdict.is_estimated = known.is_estimated;
    bool moved = !vd_range_equal(known.range, variable->layers[VD_BY_SOURCES]);
    bool changed = moved || known.is_real != variable->is_real || known.is_estimated != variable->is_estimated;
    variable->layers[VD_BY_SOURCES] = known.range;
    variable->is_real = known.is_real;
    variable->is_estimated = known.is_estimated;
    if (moved) vd_concept_push(network, &network->loosened, node);
    return changed;
}

static void judge_constraint(vdes_concept *network, vd_element *node) {
    vd_rule *rule = node->rules[VD_RULE_STATED];
    const char *stated = node->record ? vd_key_text(node->record, "status") : "";
    node->verdict = (vd_standing){.status = VDES_CONSTRAINT_OPEN};
    if (rule) {
        node->verdict.is_estimated = read_rule(network, rule).is_estimated;
        const vd_term *terms = rule->terms;
        const vd_term_cell *cells = network->cells.items;
        for (uint32_t i = terms[rule->count - 1].operand_count, at = rule->count - 2; i--;
             at = vd_term_before(terms, at))
            keep_worst(&node->verdict, terms[at].operation, cells[vd_term_before(terms, at - 1)].range,
                       cells[at - 1].range, terms[at].unit);
        set_force(network, rule, node->verdict.status == VDES_CONSTRAINT_OPEN);
    }
    if (!*stated) return;
    int32_t status = strcmp(stated, "met") == 0    ? VDES_CONSTRAINT_MET
                     : strcmp(stated, "open") == 0 ? VDES_CONSTRAINT_OPEN
                                                   : VDES_CONSTRAINT_VIOLATED;
    if (status > node->verdict.status || (!rule && !node->fault)) node->verdict.status = status;
}

/* The node that is worked out from this use of an attribute, or NULL where the use is a rule's own target. */
static vd_element *reader_of(const vd_term *use) {
    const vd_rule *rule = use->use.rule;
    return !rule->target ? rule->owner : use == rule->terms ? NULL : rule->target;
}

static void affect(settling *s, vd_element *node) {
    if (node->mark == s->mark) return;
    node->mark = s->mark;
    if (node->role == VD_ROLE_ATTRIBUTE) node->variable.waiting = 0;
    vd_concept_push(s->network, &s->affected, node);
}

static void find_affected(settling *s) {
    for (size_t i = 0; i < s->network->unsettled.count; i++) affect(s, s->network->unsettled.items[i]);
    for (size_t i = 0; i < s->affected.count; i++) {
        const vd_element *node = s->affected.items[i];
        for (const vd_term *use = node->role == VD_ROLE_ATTRIBUTE ? node->variable.uses : NULL; use;
             use = use->use.next) {
            vd_element *reader = reader_of(use);
            if (!reader) continue;
            affect(s, reader);
            if (reader->role == VD_ROLE_ATTRIBUTE) reader->variable.waiting++;
        }
    }
}

/* Kahn's order. Attributes in a cycle, and those after one, are left waiting. */
static void settle_in_order(settling *s) {
    for (size_t i = 0; i < s->affected.count; i++)
        if (s->affected.items[i]->role == VD_ROLE_ATTRIBUTE && !s->affected.items[i]->variable.waiting)
            vd_concept_push(s->network, &s->ready, s->affected.items[i]);
    while (s->ready.count) {
        vd_element *node = s->ready.items[--s->ready.count];
        settle_attribute(s, node);
        for (const vd_term *use = node->variable.uses; use; use = use->use.next) {
            vd_element *reader = reader_of(use);
            if (reader && reader->role == VD_ROLE_ATTRIBUTE && !--reader->variable.waiting)
                vd_concept_push(s->network, &s->ready, reader);
        }
    }
}

/* A cycle, such as a harness that weighs a tenth of the whole, starts from knowing nothing. Each round is sound, so the
 * rounds may stop before they agree. Here `waiting` says that a node is in the queue. */
static void settle_cycles(settling *s) {
    vdes_concept *network = s->network;
    vd_node_list *queue = &s->ready;
    for (size_t i = 0; i < s->affected.count; i++) {
        vd_element *node = s->affected.items[i];
        if (node->role != VD_ROLE_ATTRIBUTE || !node->variable.waiting) continue;
        node->variable.layers[VD_BY_SOURCES] = unknown_range(node);
        node->variable.is_real = node->variable.is_estimated = false;
        vd_concept_push(network, queue, node);
        vd_concept_push(network, &network->loosened, node);
    }
    network->out_of_memory |= !vd_nodes_sort(network, queue);
    for (size_t i = 0, most = queue->count * ROUNDS_IN_A_CYCLE; i < queue->count && i < most; i++) {
        vd_element *node = queue->items[i];
        node->variable.waiting = 0;
        for (const vd_term *use = settle_attribute(s, node) ? node->variable.uses : NULL; use; use = use->use.next) {
            vd_element *reader = reader_of(use);
            if (!reader || reader->role != VD_ROLE_ATTRIBUTE || reader->variable.waiting) continue;
            reader->variable.waiting = 1;
            vd_concept_push(network, queue, reader);
        }
    }
}

void vd_settle_sources(vdes_concept *network) {
    settling s = {.network = network, .mark = ++network->clock};
    find_affected(&s);
    if (!network->out_of_memory) settle_in_order(&s);
    if (!network->out_of_memory) settle_cycles(&s);
    for (size_t i = 0; i < s.affected.count; i++) {
        vd_element *node = s.affected.items[i];
        if (node->role == VD_ROLE_PRESENTATION) vd_concept_push(network, &network->restyled, node);
        if (node->role == VD_ROLE_EDGE || node->role == VD_ROLE_BUDGET) judge_constraint(network, node);
    }
    vd_array_free(network->context, &s.affected);
    vd_array_free(network->context, &s.ready);
    vd_array_free(network->context, &s.sources);
}
