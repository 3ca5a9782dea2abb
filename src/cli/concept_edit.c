/* The operations of `vdes concept` on the entity-constraint graph. */
#include <stdlib.h>
#include <string.h>

#include "concept.h"

enum {
    MOST_WORDS = 1000
};

/* What follows the operation's name. */
typedef struct words {
    const char *const *items;
    uint32_t count;
} words;

static bool find(cli_run *run, const char *class_name, const char *name, vdes_record *record) {
    return vdes_prototype_find(run->prototype, 0, class_name, name, record, &run->error) == VDES_OK;
}

/* An entity, or with a dotted name one of its features. */
static bool find_holder(cli_run *run, const char *name, vdes_record *record) {
    return find(run, "entity", name, record) || (strchr(name, '.') && find(run, "view-feature", name, record));
}

static bool read_mode(cli_run *run, int32_t *mode) {
    static const char *const modes[] = {"copied", "dealt", "single"};
    const char *given = cli_value(run, "--edges");
    *mode = cli_value(run, "--give") ? VDES_EDGES_DEALT : VDES_EDGES_ANY;
    for (size_t i = 0; given && i < CLI_COUNT(modes); i++) {
        *mode = VDES_EDGES_COPIED + (int32_t)i;
        if (strcmp(given, modes[i]) == 0) return true;
    }
    return !given || cli_fail_usage(run, "--edges takes copied, dealt or single, not `%s`", given);
}

/* Splits NAME=VALUE at its last `=`, and returns VALUE or NULL. */
static const char *split(const char *given, cli_phrase *name) {
    const char *equals = strrchr(given, '=');
    snprintf(name->text, sizeof name->text, "%.*s", equals ? (int)(equals - given) : (int)strlen(given), given);
    return equals ? equals + 1 : NULL;
}

static bool expand(cli_run *run, words given) {
    vdes_record edges[MOST_WORDS];
    uint32_t takers[MOST_WORDS];
    vdes_record entity;
    vdes_expansion plan = {.struct_size = sizeof plan,
                           .member_count = given.count - 1,
                           .names = given.items + 1,
                           .edges = edges,
                           .takers = takers,
                           .link = cli_value(run, "--type")};
    if (!find(run, "entity", given.items[0], &entity) || !read_mode(run, &plan.mode) ||
        (cli_value(run, "--stage") && !find(run, "stage", cli_value(run, "--stage"), &plan.stage)))
        return false;
    for (const char *deal; (deal = cli_nth_value(run, "--give", plan.deal_count)) != NULL; plan.deal_count++) {
        cli_phrase edge;
        const char *member = split(deal, &edge);
        uint32_t taker = 0;
        while (member && taker < plan.member_count && strcmp(plan.names[taker], member) != 0) taker++;
        if (!member || taker == plan.member_count || plan.deal_count == MOST_WORDS)
            return cli_fail_usage(run, "--give takes EDGE=MEMBER with one of the new members, not `%s`", deal);
        takers[plan.deal_count] = taker;
        if (!find(run, "edge", edge.text, &edges[plan.deal_count])) return false;
    }
    return vdes_prototype_expand_entity(run->prototype, entity, &plan, NULL, &run->error) == VDES_OK;
}

static bool find_each(cli_run *run, const char *class_name, words given, vdes_record *records) {
    for (uint32_t i = 0; i < given.count; i++)
        if (!(class_name ? find(run, class_name, given.items[i], &records[i])
                         : find_holder(run, given.items[i], &records[i])))
            return false;
    return true;
}

static bool aggregate(cli_run *run, words given) {
    vdes_record entities[MOST_WORDS];
    int32_t mode;
    return find_each(run, "entity", given, entities) && read_mode(run, &mode) &&
           vdes_prototype_aggregate_entities(run->prototype, entities, given.count, mode, cli_value(run, "--name"),
                                             NULL, &run->error) == VDES_OK;
}

static bool generate_edge(cli_run *run, words given) {
    vdes_record ends[MOST_WORDS];
    return find_each(run, NULL, (words){given.items + 1, given.count - 1}, ends) &&
           vdes_prototype_generate_edge(run->prototype, given.items[0], cli_value(run, "--type"), ends, given.count - 1,
                                        cli_value(run, "--holds"), NULL, &run->error) == VDES_OK;
}

static bool merge(cli_run *run, words given) {
    vdes_record edges[MOST_WORDS];
    return find_each(run, "edge", given, edges) &&
           vdes_prototype_aggregate_edges(run->prototype, edges, given.count, cli_value(run, "--name"), NULL,
                                          &run->error) == VDES_OK;
}

static bool absorb(cli_run *run, words given) {
    vdes_record edge;
    return find(run, "edge", given.items[0], &edge) &&
           vdes_prototype_absorb_edge(run->prototype, edge, &run->error) == VDES_OK;
}

static bool allocate(cli_run *run, words given) {
    vdes_record budget;
    vdes_record entities[MOST_WORDS];
    double weights[MOST_WORDS];
    bool has_weights = false;
    if (!find(run, "budget", given.items[0], &budget)) return false;
    for (uint32_t i = 1; i < given.count; i++) {
        cli_phrase name;
        const char *weight = split(given.items[i], &name);
        char *end = NULL;
        weights[i - 1] = weight ? strtod(weight, &end) : 1;
        has_weights |= weight != NULL;
        if (weight && (end == weight || *end))
            return cli_fail_usage(run, "expected ENTITY or ENTITY=WEIGHT with a plain number, not `%s`",
                                  given.items[i]);
        if (!find_holder(run, name.text, &entities[i - 1])) return false;
    }
    return vdes_prototype_allocate_budget(run->prototype, budget, given.count > 1 ? entities : NULL,
                                          has_weights ? weights : NULL, given.count - 1, &run->error) == VDES_OK;
}

static bool carry(cli_run *run, words given) {
    (void)given;
    return vdes_prototype_carry_limits(run->prototype, &run->progress, &run->error) == VDES_OK;
}

static bool present(cli_run *run, words given) {
    vdes_record entity;
    return find_holder(run, given.items[0], &entity) &&
           vdes_prototype_request_presentation(run->prototype, entity, given.items[1], cli_value(run, "--name"), NULL,
                                               &run->error) == VDES_OK;
}

static bool choose(cli_run *run, words given) {
    return vdes_prototype_choose_variant(run->prototype, given.items[0], &run->error) == VDES_OK;
}

static const struct operation {
    const char *name, *short_name, *operands;
    uint32_t least, most;
    bool (*run)(cli_run *run, words given);
} operations[] = {{"expand", "VE", "ENTITY MEMBER...", 2, MOST_WORDS, expand},
                  {"aggregate", "VA", "ENTITY...", 1, MOST_WORDS, aggregate},
                  {"link", "EG", "NAME [ENTITY...]", 1, MOST_WORDS, generate_edge},
                  {"merge", "EA", "EDGE EDGE...", 2, MOST_WORDS, merge},
                  {"absorb", "ED", "EDGE", 1, 1, absorb},
                  {"allocate", "CP", "BUDGET [ENTITY[=WEIGHT]...]", 1, MOST_WORDS, allocate},
                  {"carry", "carry", "nothing more", 0, 0, carry},
                  {"present", "present", "ENTITY OPERATOR", 2, 2, present},
                  {"choose", "choose", "ALTERNATIVE", 1, 1, choose}};

static void print_change(cli_run *run, const vdes_change *change, vdes_record *last_made) {
    vdes_record_info info = {.struct_size = sizeof info};
    if (vdes_prototype_get_record(run->prototype, change->record, &info, NULL) != VDES_OK) return;
    if (change->kind == VDES_CHANGE_CREATE) *last_made = change->record;
    if (change->kind == VDES_CHANGE_SET && change->record == *last_made) return;
    const char *verb = change->kind == VDES_CHANGE_CREATE ? "added"
                       : change->kind == VDES_CHANGE_MOVE ? "moved"
                                                          : "changed";
    cli_print_styled(run, CLI_DIM, "  %-8s", verb);
    cli_print(run, "%s %s%s%s", info.class_name, cli_record_name(run, info.parent), info.parent ? "." : "", info.name);
    for (uint32_t i = 0; i < info.key_count; i++) {
        const char *key = vdes_prototype_key(run->prototype, info.id, i);
        const char *text = vdes_prototype_text(run->prototype, info.id, key);
        cli_print(run, " %s%s%s", strcmp(key, "value") == 0 ? "" : key, strcmp(key, "value") == 0 ? "= " : "=", text);
    }
    cli_print(run, "\n");
}

static void print_changes(cli_run *run, uint64_t first) {
    vdes_change change = {.struct_size = sizeof change};
    vdes_record last_made = 0;
    size_t deleted = 0;
    uint64_t index = first;
    for (; vdes_prototype_get_change(run->prototype, index, &change, NULL) == VDES_OK; index++) {
        deleted += change.kind == VDES_CHANGE_DELETE;
        print_change(run, &change, &last_made);
    }
    if (deleted) cli_print(run, "  deleted %zu record%s\n", deleted, cli_plural(deleted));
    if (index == first) cli_print(run, "  nothing needed to change\n");
}

bool cli_edit_concept(cli_run *run) {
    const struct operation *op = operations;
    const char *name = run->operands[1];
    while (op < operations + CLI_COUNT(operations) && strcmp(op->name, name) != 0 && strcmp(op->short_name, name) != 0)
        op++;
    if (op == operations + CLI_COUNT(operations))
        return cli_fail_usage(
            run, "`%s` is none of expand, aggregate, link, merge, absorb, allocate, carry, present and choose", name);
    if (run->operand_count - 2 < op->least || run->operand_count - 2 > op->most)
        return cli_fail_usage(run, "`%s` takes %s", op->name, op->operands);
    bool saves = !cli_value(run, "--dry-run");
    if (saves && (cli_value(run, "--set") || cli_value(run, "--alternative")))
        return cli_fail_usage(
            run, "--set and --alternative last for one run, so an operation takes them only with --dry-run");
    vdes_prototype_info before = {.struct_size = sizeof before};
    if (vdes_prototype_get_info(run->prototype, &before, &run->error) != VDES_OK ||
        !op->run(run, (words){run->operands + 2, (uint32_t)run->operand_count - 2}))
        return false;
    const char *path = cli_output_is(run, ".vdes") ? run->output : run->operands[0];
    if (saves && !cli_write_model(run, run->operands[0], run->prototype, NULL, path)) return false;
    cli_print(run, saves ? "In %s:\n" : "Not saved, in %s:\n", path);
    print_changes(run, before.change_count);
    cli_print(run, "\n");
    return true;
}
