/* Alternatives side by side. */
#include <stdlib.h>
#include <string.h>

#include "concept.h"

enum {
    MOST_VARIANTS = 200,
    COLUMNS = 4 /* Of variants in one table, beside the model as it is. */
};

static bool add_variant(cli_run *run, cli_variants *variants, const char *start, int length, const char *rest,
                        int rest_length) {
    if (variants->count == MOST_VARIANTS) return cli_fail(run, "at most %d variants can be compared", MOST_VARIANTS);
    size_t size = (size_t)length + (size_t)rest_length + 1;
    char *text = variants->items[variants->count++] = malloc(size);
    if (!text) return cli_fail(run, "out of memory");
    snprintf(text, size, "%.*s%.*s", length, start, rest_length, rest);
    return true;
}

/* NAME=A,B,C, where commas in parentheses belong to one value. */
static bool add_variations(cli_run *run, cli_variants *variants, const char *given) {
    const char *equals = strchr(given, '=');
    if (!equals) return cli_fail_usage(run, "--vary takes NAME=VALUE,VALUE..., not `%s`", given);
    const char *start = equals + 1;
    int depth = 0;
    for (const char *at = start;; at++) {
        depth += (*at == '(') - (*at == ')');
        if (*at && (*at != ',' || depth > 0)) continue;
        if (!add_variant(run, variants, given, (int)(equals + 1 - given), start, (int)(at - start))) return false;
        if (!*at) return true;
        start = at + 1;
    }
}

bool cli_list_variants(cli_run *run, const vdes_concept *concept_model, cli_variants *variants) {
    variants->items = calloc(MOST_VARIANTS, sizeof *variants->items);
    if (!variants->items) return cli_fail(run, "out of memory");
    if (cli_value(run, "--compare")) {
        for (vdes_record record = 0; (record = vdes_concept_next(concept_model, VDES_ITEM_ALTERNATIVE, record)) != 0;) {
            const char *name = cli_record_name(run, record);
            if (!add_variant(run, variants, name, (int)strlen(name), "", 0)) return false;
        }
        if (!variants->count && !cli_value(run, "--vary"))
            return cli_fail_usage(run, "the model has no `alternative`; --vary NAME=A,B compares values without one");
    }
    for (size_t i = 0; cli_nth_value(run, "--vary", i); i++)
        if (!add_variations(run, variants, cli_nth_value(run, "--vary", i))) return false;
    return true;
}

void cli_free_variants(cli_variants *variants) {
    for (uint32_t i = 0; i < variants->count; i++) free(variants->items[i]);
    free(variants->items);
}

typedef struct cell {
    char text[100];
    cli_style style;
} cell;

/* A constraint or attribute in each column. */
typedef struct row {
    vdes_record record;
    bool is_constraint;
    char name[256];
    cell cells[COLUMNS + 1];
} row;

typedef struct comparison {
    cli_run *run;
    row *rows;
    size_t count;
    uint32_t violated[COLUMNS + 1];
} comparison;

static bool list_rows(comparison *c, const vdes_concept *model) {
    static const int32_t kinds[] = {VDES_ITEM_ATTRIBUTE, VDES_ITEM_CONSTRAINT};
    size_t count = 0;
    for (size_t k = 0; k < CLI_COUNT(kinds); k++)
        for (vdes_record record = 0; (record = vdes_concept_next(model, kinds[k], record)) != 0;) count++;
    c->rows = calloc(count + 1, sizeof *c->rows);
    if (!c->rows) return cli_fail(c->run, "out of memory");
    for (size_t k = 0; k < CLI_COUNT(kinds); k++)
        for (vdes_record record = 0; (record = vdes_concept_next(model, kinds[k], record)) != 0;)
            c->rows[c->count++] = (row){.record = record, .is_constraint = kinds[k] == VDES_ITEM_CONSTRAINT};
    return true;
}

static bool fill_cell(cli_run *run, const vdes_concept *model, row *line, cell *to) {
    vdes_attribute attribute = {.struct_size = sizeof attribute};
    vdes_constraint constraint = {.struct_size = sizeof constraint};
    if (!line->is_constraint) {
        if (vdes_concept_get_attribute(model, line->record, &attribute, &run->error) != VDES_OK) return false;
        memcpy(line->name, attribute.name, sizeof line->name);
        snprintf(to->text, sizeof to->text, "%.99s", cli_range_text(attribute.range, attribute.unit).text);
        return true;
    }
    if (vdes_concept_get_constraint(model, line->record, &constraint, &run->error) != VDES_OK) return false;
    memcpy(line->name, constraint.name, sizeof line->name);
    to->style = cli_status_styles[constraint.state];
    snprintf(to->text, sizeof to->text, "%s%s%.80s", cli_status_names[constraint.state],
             *constraint.comparison ? ", " : "",
             *constraint.comparison ? cli_range_text(constraint.margin, constraint.unit).text : "");
    return true;
}

/* `variant` is NULL for the model as it is. */
static bool fill_column(comparison *c, size_t column, const char *variant) {
    cli_run *run = c->run;
    const vdes_concept *model;
    vdes_concept_info info = {.struct_size = sizeof info};
    if (vdes_prototype_begin(run->prototype, &run->error) != VDES_OK) return false;
    bool ok = (!variant || vdes_prototype_choose_variant(run->prototype, variant, &run->error) == VDES_OK) &&
              vdes_prototype_get_concept(run->prototype, &run->progress, &model, &run->error) == VDES_OK &&
              vdes_concept_get_info(model, &info, &run->error) == VDES_OK && (c->rows || list_rows(c, model));
    for (size_t i = 0; ok && i < c->count; i++) ok = fill_cell(run, model, &c->rows[i], &c->rows[i].cells[column]);
    c->violated[column] = info.violated_count;
    vdes_prototype_rollback(run->prototype);
    return ok || !variant ? ok : cli_fail(run, "%s: %s", variant, run->error.message);
}

static bool print_columns(const comparison *c, char *const *variants, size_t count) {
    cli_table table = {.headings = {"", "as it is"}};
    for (size_t k = 0; k < count; k++) table.headings[k + 2] = variants[k];
    for (size_t i = 0; i < c->count; i++) {
        const row *line = &c->rows[i];
        bool differs = cli_value(c->run, "--all");
        for (size_t k = 1; k <= count; k++) differs |= strcmp(line->cells[k].text, line->cells[0].text) != 0;
        if (!differs) continue;
        cli_table_add(&table, line->is_constraint ? CLI_BOLD : CLI_PLAIN, "%s", line->name);
        for (size_t k = 0; k <= count; k++) cli_table_add(&table, line->cells[k].style, "%s", line->cells[k].text);
    }
    cli_table_add(&table, CLI_BOLD, "Violated");
    for (size_t k = 0; k <= count; k++)
        cli_table_add(&table, c->violated[k] ? CLI_RED : CLI_GREEN, "%u", c->violated[k]);
    cli_print(c->run, "\n");
    return cli_table_print(c->run, &table);
}

bool cli_print_variants(cli_run *run, const cli_variants *variants) {
    comparison c = {.run = run};
    cli_print(run, "The attributes that differ, then the constraints with their margins.\n");
    bool ok = fill_column(&c, 0, NULL);
    for (size_t first = 0; ok && first < variants->count; first += COLUMNS) {
        size_t count = variants->count - first < COLUMNS ? variants->count - first : COLUMNS;
        for (size_t k = 0; ok && k < count; k++) ok = fill_column(&c, k + 1, variants->items[first + k]);
        ok = ok && print_columns(&c, variants->items + first, count);
    }
    free(c.rows);
    return ok;
}
