/* The fourth step of an update: what the rules together still allow of each attribute.
 *
 * Each use of an attribute remembers whether its rule has narrowed it. An edit takes back just the narrowing that may
 * rest on what changed, and propagates from there, as DnAC does for finite domains (Bessiere, 1991). Where rules cannot
 * all hold, those joined to them are admitted again from the oldest on, so that the blame does not depend on the order
 * of the edits. */
#include "base/sort.h"
#include "concept/network.h"

enum {
    MOST_REVISIONS = 200 /* Of one rule in one propagation. Ranges that creep towards a limit stop short of it. */
};

typedef struct undo_step {
    vd_term *use;
    vdes_range allowed;
    bool narrowed;
} undo_step;

typedef struct narrowing {
    vdes_concept *network;
    vd_rule_list queue;
    vd_rule_list suspects; /* They found no values left, or never came to rest. */
    vd_rule_list group;
    VD_ARRAY(undo_step) trail;
    bool keeps_trail;
} narrowing;

static void take_back(vdes_concept *network, vd_rule *rule) {
    for (vd_term *term = rule->terms; term < rule->terms + rule->count; term++) {
        if (term->narrowed) vd_concept_push(network, &network->loosened, term->use.node);
        term->narrowed = false;
    }
}

void vd_rule_loosen(vdes_concept *network, vd_rule *rule) {
    take_back(network, rule);
    if (rule->owner->role != VD_ROLE_PRESENTATION) vd_concept_push(network, &network->revised, rule->owner);
}

static void enqueue(narrowing *n, vd_rule *rule) {
    if (rule->owner->role == VD_ROLE_PRESENTATION) vd_concept_push(n->network, &n->network->restyled, rule->owner);
    if (rule->queued || !rule->in_force || rule->silenced) return;
    rule->queued = true;
    vd_concept_push(n->network, &n->queue, rule);
}

static bool revise(narrowing *n, vd_rule *rule) {
    vdes_concept *network = n->network;
    vd_term_cell *cells = network->cells.items;
    vd_terms_evaluate(rule->terms, rule->count, VD_ALLOWED, cells);
    network->terms_evaluated += rule->count;
    if (!vd_terms_require(rule->terms, rule->count, cells)) return false;
    for (uint32_t i = 0; i < rule->count; i++) {
        vd_term *term = &rule->terms[i];
        if (term->kind != VD_TERM_VARIABLE || !cells[i].shrunk) continue;
        vdes_range *allowed = &term->use.node->variable.layers[VD_ALLOWED];
        if (vd_ranges_apart(*allowed, cells[i].range)) return false;
        if (vd_range_inside(*allowed, cells[i].range)) continue;
        if (n->keeps_trail) vd_concept_push(network, &n->trail, ((undo_step){term, *allowed, term->narrowed}));
        *allowed = vd_range_meet(*allowed, cells[i].range);
        term->narrowed = true;
        for (vd_term *use = term->use.node->variable.uses; use; use = use->use.next) enqueue(n, use->use.rule);
    }
    return true;
}

static bool is_demand(const vd_rule *rule) {
    return !rule->target || (rule->origin == VDES_FROM_STATEMENT && rule->target->variable.source != rule);
}

/* Facts come first, then demands from the oldest on. */
static bool is_admitted_before(const void *left, const void *right, void *user) {
    (void)user;
    const vd_rule *a = *(vd_rule *const *)left;
    const vd_rule *b = *(vd_rule *const *)right;
    if (is_demand(a) != is_demand(b)) return is_demand(b);
    return a->owner != b->owner ? a->owner->id < b->owner->id : a->origin < b->origin;
}

static void sort_rules(vdes_concept *network, vd_rule **rules, size_t count) {
    network->out_of_memory |= !vd_sort(network->context, rules, count, sizeof(vd_rule *), is_admitted_before, NULL);
}

/* Empties the queue. With a trail, it stops at the first rule that finds no values left and returns that, and it
 * takes each round in a fixed order. */
static vd_rule *propagate(narrowing *n) {
    uint64_t mark = ++n->network->clock;
    vd_rule *failed = NULL;
    size_t round_end = 0;
    for (size_t i = 0; i < n->queue.count; i++) {
        if (n->keeps_trail && i == round_end) {
            round_end = n->queue.count;
            sort_rules(n->network, n->queue.items + i, round_end - i);
        }
        vd_rule *rule = n->queue.items[i];
        rule->queued = false;
        if (rule->revised != mark) rule->revisions = 0;
        rule->revised = mark;
        /* Where it stops depends on where it started, so its group starts afresh. */
        if (rule->revisions == MOST_REVISIONS && !n->keeps_trail) vd_concept_push(n->network, &n->suspects, rule);
        if (failed || rule->silenced || rule->revisions++ >= MOST_REVISIONS || revise(n, rule)) continue;
        if (n->keeps_trail) {
            failed = rule;
        } else {
            rule->silenced = true;
            vd_concept_push(n->network, &n->suspects, rule);
        }
    }
    n->queue.count = 0;
    return failed;
}

/* Resets the loosened attributes, and all that rules have narrowed while reading one of them. */
static void retract(narrowing *n) {
    vdes_concept *network = n->network;
    uint64_t mark = ++network->clock;
    for (size_t i = 0; i < network->loosened.count; i++) {
        vd_element *node = network->loosened.items[i];
        if (node->mark == mark) continue;
        node->mark = mark;
        node->variable.layers[VD_ALLOWED] = node->variable.layers[VD_BY_SOURCES];
        for (vd_term *use = node->variable.uses; use; use = use->use.next) {
            if (use->use.rule->visited == mark) continue;
            use->use.rule->visited = mark;
            take_back(network, use->use.rule);
            enqueue(n, use->use.rule);
        }
    }
    network->loosened.count = 0;
}

static void join_group(narrowing *n, vd_rule *rule, uint64_t mark) {
    if (rule->visited == mark || !rule->in_force) return;
    rule->visited = mark;
    vd_concept_push(n->network, &n->group, rule);
}

/* Gathers the rules that are joined to a suspect by attributes that can still vary, and resets those. */
static void gather_group(narrowing *n) {
    uint64_t mark = ++n->network->clock;
    for (size_t i = 0; i < n->suspects.count; i++) join_group(n, n->suspects.items[i], mark);
    for (size_t i = 0; i < n->group.count; i++) {
        vd_rule *rule = n->group.items[i];
        rule->silenced = true;
        for (vd_term *term = rule->terms; term < rule->terms + rule->count; term++) {
            term->narrowed = false;
            vd_element *node = term->kind == VD_TERM_VARIABLE ? term->use.node : NULL;
            if (!node || node->mark == mark || vd_range_is_exact(node->variable.layers[VD_BY_SOURCES])) continue;
            node->mark = mark;
            node->variable.layers[VD_ALLOWED] = node->variable.layers[VD_BY_SOURCES];
            for (vd_term *use = node->variable.uses; use; use = use->use.next) {
                join_group(n, use->use.rule, mark);
                if (use->use.rule->owner->role == VD_ROLE_PRESENTATION) enqueue(n, use->use.rule);
            }
        }
    }
}

/* Notes the demands whose narrowing led `failed` to find no values. */
static void blame(narrowing *n, const vd_rule *culprit, vd_rule *failed) {
    vdes_concept *network = n->network;
    vd_element *node = culprit->owner;
    if (node->conflict) return;
    node->conflict = VD_NEW(network->context, uint64_t, VD_LONGEST_CONFLICT + 1);
    network->out_of_memory |= !node->conflict;
    vd_concept_push(network, &network->conflicts, node);
    uint64_t mark = ++network->clock;
    size_t count = 0;
    failed->visited = mark;
    vd_concept_push(network, &n->queue, failed);
    for (size_t i = 0; node->conflict && i < n->queue.count && count < VD_LONGEST_CONFLICT; i++) {
        const vd_rule *rule = n->queue.items[i];
        if (rule != culprit && is_demand(rule)) node->conflict[count++] = rule->owner->id;
        for (const vd_term *term = rule->terms; term < rule->terms + rule->count; term++) {
            if (term->kind != VD_TERM_VARIABLE || term->use.node->mark == mark) continue;
            term->use.node->mark = mark;
            for (const vd_term *use = term->use.node->variable.uses; use; use = use->use.next) {
                if (!use->narrowed || use->use.rule->visited == mark) continue;
                use->use.rule->visited = mark;
                vd_concept_push(network, &n->queue, use->use.rule);
            }
        }
    }
    n->queue.count = 0;
}

/* Admits rules all at once, or where they do not hold together, by halves. */
static void admit(narrowing *n, vd_rule **rules, size_t count) {
    n->trail.count = 0;
    for (size_t i = 0; i < count; i++) {
        rules[i]->silenced = false;
        enqueue(n, rules[i]);
    }
    vd_rule *failed = propagate(n);
    if (!failed || n->network->out_of_memory) return;
    if (count == 1) blame(n, rules[0], failed);
    while (n->trail.count) {
        undo_step step = n->trail.items[--n->trail.count];
        step.use->use.node->variable.layers[VD_ALLOWED] = step.allowed;
        step.use->narrowed = step.narrowed;
    }
    for (size_t i = 0; i < count; i++) rules[i]->silenced = true;
    if (count == 1) return;
    admit(n, rules, count / 2);
    admit(n, rules + count / 2, count - count / 2);
}

/* Any edit may end a conflict, so each is tried again. */
static void reopen_conflicts(narrowing *n) {
    vdes_concept *network = n->network;
    for (size_t i = 0; i < network->conflicts.count; i++) {
        vd_element *node = network->conflicts.items[i];
        vd_free(network->context, node->conflict);
        node->conflict = NULL;
        for (int place = 0; place < VD_RULE_PLACES; place++) {
            vd_rule *rule = node->rules[place];
            if (!rule || !rule->silenced) continue;
            rule->silenced = rule->in_force;
            vd_concept_push(network, &n->suspects, rule);
        }
    }
    network->conflicts.count = 0;
}

void vd_narrow_allowed(vdes_concept *network) {
    narrowing n = {.network = network};
    reopen_conflicts(&n);
    retract(&n);
    for (size_t i = 0; i < network->revised.count; i++)
        for (int place = 0; place < VD_RULE_PLACES; place++)
            if (network->revised.items[i]->rules[place]) enqueue(&n, network->revised.items[i]->rules[place]);
    propagate(&n);
    gather_group(&n);
    sort_rules(network, n.group.items, n.group.count);
    n.keeps_trail = true;
    if (n.group.count && !network->out_of_memory) admit(&n, n.group.items, n.group.count);
    vd_array_free(network->context, &n.queue);
    vd_array_free(network->context, &n.suspects);
    vd_array_free(network->context, &n.group);
    vd_array_free(network->context, &n.trail);
}
