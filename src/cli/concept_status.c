/* A concept as text: its entities, attributes and constraints, and the chain behind each violation. */
#include <math.h>
#include <string.h>

#include "concept.h"

/* Without --all. */
enum {
    SHOWN_ROWS = 40,
    SHOWN_CHAINS = 5,
    SHOWN_LINKS = 30,
    MOST_LINKS = 1000
};

const char *const cli_status_names[] = {"met", "open", "violated"};
const cli_style cli_status_styles[] = {CLI_GREEN, CLI_YELLOW, CLI_RED};

typedef struct number_text {
    char text[32];
} number_text;

/* Four digits, or all of those before the point. */
static number_text number_of(double value) {
    number_text result;
    snprintf(result.text, sizeof result.text, fabs(value) >= 1e4 && fabs(value) < 1e12 ? "%.0f" : "%.4g", value + 0.0);
    return result;
}

cli_phrase cli_range_text(vdes_range range, const char *unit) {
    cli_phrase result = {"unknown"};
    number_text low = number_of(range.low);
    number_text high = number_of(range.high);
    const char *space = *unit ? " " : "";
    if (isfinite(range.low) && isinf(range.high))
        snprintf(result.text, sizeof result.text, "%s%s%.64s or more", low.text, space, unit);
    else if (isinf(range.low) && isfinite(range.high))
        snprintf(result.text, sizeof result.text, "up to %s%s%.64s", high.text, space, unit);
    else if (strcmp(low.text, high.text) == 0)
        snprintf(result.text, sizeof result.text, "%s%s%.64s", low.text, space, unit);
    else if (isfinite(range.low))
        snprintf(result.text, sizeof result.text, "%s..%s%s%.64s", low.text, high.text, space, unit);
    return result;
}

const char *cli_record_name(const cli_run *run, vdes_record record) {
    vdes_record_info info = {.struct_size = sizeof info};
    return record && vdes_prototype_get_record(run->prototype, record, &info, NULL) == VDES_OK ? info.name : "";
}

static cli_phrase origin_of(const vdes_attribute *attribute) {
    static const char *const origins[] = {"",        "solid of",       "refined as", "sum",        "stated",
                                          "formula", "inherited from", "estimate",   "estimate by"};
    bool is_derived = attribute->origin == VDES_FROM_OPERATOR && !(attribute->flags & VDES_CONCEPT_ESTIMATED);
    bool is_cited = attribute->origin == VDES_FROM_ESTIMATE || attribute->origin == VDES_FROM_STATEMENT ||
                    attribute->origin == VDES_FROM_FORMULA;
    cli_phrase result;
    snprintf(result.text, sizeof result.text, "%s%s%.200s%s", is_derived ? "by" : origins[attribute->origin],
             !*attribute->source ? ""
             : is_cited          ? ": "
                                 : " ",
             attribute->source, attribute->flags & VDES_CONCEPT_GAVE_WAY ? ", in place of its estimate" : "");
    return result;
}

static bool add_entity(cli_run *run, const vdes_concept *model, vdes_record record, cli_table *table) {
    static const char *const states[] = {"virtual", "grey", "real"};
    static const cli_style styles[] = {CLI_DIM, CLI_PLAIN, CLI_GREEN};
    vdes_entity entity = {.struct_size = sizeof entity};
    vdes_subject subject = {.struct_size = sizeof subject, .view = ""};
    if (vdes_concept_get_entity(model, record, &entity, &run->error) != VDES_OK ||
        (entity.subject && vdes_concept_get_subject(model, entity.subject, &subject, &run->error) != VDES_OK))
        return false;
    cli_table_add(table, CLI_PLAIN, "%s", entity.name);
    cli_table_add(table, styles[entity.state], "%s", states[entity.state]);
    cli_table_add(table, CLI_DIM, "%u of %u", entity.real_count, entity.attribute_count);
    cli_table_add(table, CLI_PLAIN, "%s", cli_record_name(run, entity.stage));
    cli_table_add(table, CLI_PLAIN, "%s", subject.view);
    vdes_record above = entity.refines ? entity.refines : entity.whole;
    cli_table_add(table, CLI_DIM, "%s%s%s%s%s",
                  entity.refines ? "refines "
                  : above        ? "in "
                                 : "",
                  cli_record_name(run, above), above && entity.part ? ", " : "", entity.part ? "part " : "",
                  cli_record_name(run, entity.part));
    return true;
}

static bool add_attribute(cli_run *run, const vdes_concept *model, vdes_record record, cli_table *table) {
    vdes_attribute attribute = {.struct_size = sizeof attribute};
    if (vdes_concept_get_attribute(model, record, &attribute, &run->error) != VDES_OK) return false;
    cli_phrase range = cli_range_text(attribute.range, attribute.unit);
    cli_phrase allowed = cli_range_text(attribute.allowed, attribute.unit);
    cli_table_add(table, CLI_PLAIN, "%s", attribute.name);
    cli_table_add(table, attribute.flags & VDES_CONCEPT_REAL ? CLI_GREEN : CLI_PLAIN, "%s", range.text);
    cli_table_add(table, CLI_YELLOW, "%s", strcmp(range.text, allowed.text) == 0 ? "" : allowed.text);
    cli_table_add(table, CLI_DIM, "%s", origin_of(&attribute).text);
    return true;
}

static bool add_constraint(cli_run *run, const vdes_concept *model, vdes_record record, cli_table *table) {
    vdes_constraint constraint = {.struct_size = sizeof constraint};
    if (vdes_concept_get_constraint(model, record, &constraint, &run->error) != VDES_OK) return false;
    bool has_numbers = *constraint.comparison;
    cli_table_add(table, CLI_PLAIN, "%s", constraint.name);
    cli_table_add(table, cli_status_styles[constraint.state], "%s", cli_status_names[constraint.state]);
    cli_table_add(table, CLI_PLAIN, "%s", has_numbers ? cli_range_text(constraint.value, constraint.unit).text : "");
    cli_table_add(table, CLI_PLAIN, "%s%s%s", constraint.comparison, has_numbers ? " " : "",
                  has_numbers ? cli_range_text(constraint.limit, constraint.unit).text : "");
    cli_table_add(table, CLI_PLAIN, "%s", has_numbers ? cli_range_text(constraint.margin, constraint.unit).text : "");
    cli_table_add(table, CLI_DIM, "%s",
                  constraint.flags & VDES_CONCEPT_JOINTLY     ? "with other constraints"
                  : constraint.flags & VDES_CONCEPT_ESTIMATED ? "on estimates"
                                                              : constraint.type);
    return true;
}

static bool add_presentation(cli_run *run, const vdes_concept *model, vdes_record record, cli_table *table) {
    static const char *const kinds[] = {"shape", "sound", "touch"};
    vdes_presentation made = {.struct_size = sizeof made};
    if (vdes_concept_get_presentation(model, record, &made, &run->error) != VDES_OK) return false;
    char properties[VDES_OPERATOR_PORTS * 200] = "";
    for (uint32_t i = 0; i < made.property_count; i++)
        snprintf(properties + strlen(properties), 200, "%s%s %.150s", i ? ", " : "", made.properties[i],
                 cli_range_text(made.values[i], made.units[i]).text);
    bool gave_way = made.flags & VDES_CONCEPT_GAVE_WAY;
    cli_table_add(table, CLI_PLAIN, "%s", made.name);
    cli_table_add(table, CLI_DIM, "%s by %s", kinds[made.kind - VDES_OPERATOR_SHAPE], made.by);
    cli_table_add(table,
                  gave_way        ? CLI_DIM
                  : *made.problem ? CLI_YELLOW
                                  : CLI_PLAIN,
                  "%s",
                  gave_way        ? "has given way"
                  : *made.problem ? made.problem
                                  : properties);
    return true;
}

static bool is_violated(const vdes_concept *model, vdes_record record) {
    vdes_constraint constraint = {.struct_size = sizeof constraint};
    return vdes_concept_get_constraint(model, record, &constraint, NULL) == VDES_OK &&
           constraint.state == VDES_CONSTRAINT_VIOLATED;
}

/* An attribute is news where the constraints leave it less room than its sources. */
static bool is_narrowed(const vdes_concept *model, vdes_record record) {
    vdes_attribute attribute = {.struct_size = sizeof attribute};
    return vdes_concept_get_attribute(model, record, &attribute, NULL) == VDES_OK &&
           strcmp(cli_range_text(attribute.range, "").text, cli_range_text(attribute.allowed, "").text) != 0;
}

typedef bool (*row_adder)(cli_run *run, const vdes_concept *model, vdes_record record, cli_table *table);

static bool print_items(cli_run *run, const vdes_concept *model, int32_t kind, row_adder add, cli_table table) {
    bool all = cli_value(run, "--all");
    bool ok = true;
    size_t shown = 0;
    size_t hidden = 0;
    for (vdes_record record = 0; ok && (record = vdes_concept_next(model, kind, record)) != 0;) {
        if (!all && kind == VDES_ITEM_ATTRIBUTE && !is_narrowed(model, record)) continue;
        bool is_shown = all || shown < SHOWN_ROWS || (kind == VDES_ITEM_CONSTRAINT && is_violated(model, record));
        if (is_shown) ok = add(run, model, record, &table);
        ++*(is_shown ? &shown : &hidden);
    }
    if (!shown) return ok;
    cli_print(run, "\n");
    if (!cli_table_print(run, &table) || !ok) return false;
    if (hidden) cli_print_styled(run, CLI_DIM, "  and %zu more; --all lists them\n", hidden);
    return true;
}

bool cli_print_chain(cli_run *run, const vdes_concept *concept_model, vdes_record record) {
    vdes_chain_link links[MOST_LINKS];
    uint32_t most = cli_value(run, "--all") ? MOST_LINKS : SHOWN_LINKS;
    uint32_t count;
    if (vdes_concept_get_chain(concept_model, record, links, most, &count, &run->error) != VDES_OK) return false;
    vdes_attribute own = {.struct_size = sizeof own};
    if (vdes_concept_get_attribute(concept_model, record, &own, NULL) == VDES_OK)
        cli_print(run, "  %s = %s  (%s)\n", own.name, cli_range_text(own.range, own.unit).text,
                  own.origin ? origin_of(&own).text : "not given");
    for (uint32_t i = 0; i < count; i++) {
        vdes_attribute attribute = {.struct_size = sizeof attribute};
        vdes_constraint rival = {.struct_size = sizeof rival};
        cli_print(run, "%*s", 2 + 2 * (int)(links[i].depth + (*own.name != '\0')), "");
        if (links[i].kind == VDES_ITEM_CONSTRAINT) {
            if (vdes_concept_get_constraint(concept_model, links[i].record, &rival, &run->error) != VDES_OK)
                return false;
            cli_print(run, "it cannot hold together with %s\n", rival.name);
            continue;
        }
        if (vdes_concept_get_attribute(concept_model, links[i].record, &attribute, &run->error) != VDES_OK)
            return false;
        cli_print(run, "%s = %s", attribute.name, cli_range_text(attribute.range, attribute.unit).text);
        cli_print_styled(run, CLI_DIM, "  (%s)\n", attribute.origin ? origin_of(&attribute).text : "not given");
    }
    if (count == most) cli_print_styled(run, CLI_DIM, "  and perhaps more\n");
    return true;
}

static bool print_violations(cli_run *run, const vdes_concept *model) {
    size_t shown = 0;
    for (vdes_record record = 0; (record = vdes_concept_next(model, VDES_ITEM_CONSTRAINT, record)) != 0;) {
        vdes_constraint constraint = {.struct_size = sizeof constraint};
        if (vdes_concept_get_constraint(model, record, &constraint, &run->error) != VDES_OK) return false;
        if (constraint.state != VDES_CONSTRAINT_VIOLATED) continue;
        if (shown++ == SHOWN_CHAINS && !cli_value(run, "--all")) break;
        cli_print_styled(run, CLI_RED, "\n%s is violated", constraint.name);
        if (constraint.margin.high < 0)
            cli_print(
                run, " by %s",
                cli_range_text((vdes_range){-constraint.margin.high, -constraint.margin.low}, constraint.unit).text);
        cli_print(run, *constraint.comparison ? ":\n" : ", as its `status` says.\n");
        if (!cli_print_chain(run, model, record)) return false;
    }
    return true;
}

bool cli_print_concept(cli_run *run, const vdes_concept *concept_model) {
    vdes_concept_info info = {.struct_size = sizeof info};
    if (vdes_concept_get_info(concept_model, &info, &run->error) != VDES_OK) return false;
    cli_print(run, "%u entit%s, %u stand-in shape%s.\n", info.entity_count, info.entity_count == 1 ? "y" : "ies",
              info.stand_in_count, cli_plural(info.stand_in_count));
    if (!info.entity_count) cli_print(run, "A concept starts with a line such as `entity product`.\n");
    bool ok = print_items(run, concept_model, VDES_ITEM_ENTITY, add_entity,
                          (cli_table){.headings = {"Entity", "State", ">Real", "Stage", "View", ""}}) &&
              print_items(run, concept_model, VDES_ITEM_ATTRIBUTE, add_attribute,
                          (cli_table){.headings = {"Attribute", "Value", "Constraints allow", "From"}}) &&
              (!cli_value(run, "--all") || print_items(run, concept_model, VDES_ITEM_PRESENTATION, add_presentation,
                                                       (cli_table){.headings = {"Presentation", "", ""}})) &&
              print_items(run, concept_model, VDES_ITEM_CONSTRAINT, add_constraint,
                          (cli_table){.headings = {"Constraint", "Status", "Value", "Limit", "Margin", ""}}) &&
              print_violations(run, concept_model);
    if (!ok) return false;
    cli_print_styled(run, info.violated_count ? CLI_RED : CLI_GREEN, "\n%u violated", info.violated_count);
    cli_print(run, ", %u open, %u met.\n", info.open_count,
              info.constraint_count - info.open_count - info.violated_count);
    return true;
}
