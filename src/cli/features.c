/* vdes features: each part's process sheet, and the relations of its features. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <vdes/part.h>

#include "cli.h"

/* The matrix is printed in full, so its text grows with the square of this. */
enum {
    LARGEST_MATRIX = 500
};

typedef struct sheet {
    cli_run *run;
    const vdes_features *features;
    const vdes_feature_graph *graph;
    vdes_features_info info;
} sheet;

/* One cell's worth of a list. What does not fit is left out, with dots in its place. */
typedef struct list {
    char text[200];
    bool is_full;
} list;

static void list_add(list *items, const char *format, ...) CLI_PRINTF(2, 3);
static void list_add(list *items, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *item = items->is_full ? NULL : cli_format(format, arguments);
    va_end(arguments);
    size_t used = strlen(items->text);
    bool fits = item && used + strlen(item) + sizeof ", , ..." <= (used ? 64 : sizeof items->text);
    if (!items->is_full)
        snprintf(items->text + used, sizeof items->text - used, "%s%s", used ? ", " : "", fits ? item : "...");
    items->is_full = !fits;
    free(item);
}

static list list_parameters(const vdes_feature_parameter *parameters, uint32_t count) {
    list items = {0};
    for (uint32_t i = 0; i < count; i++) list_add(&items, "%s %g", parameters[i].name, parameters[i].value);
    return items;
}

/* Without the name of the feature that owns them, where that is given. */
static list list_faces(const sheet *s, const uint32_t *faces, uint32_t count, const char *owner) {
    list items = {0};
    for (uint32_t i = 0; i < count && !items.is_full; i++) {
        char label[160] = "";
        vdes_report_face_label(s->info.mesh, faces[i], label, sizeof label, NULL);
        size_t length = owner ? strlen(owner) : 0;
        list_add(&items, "%s",
                 owner && strncmp(label, owner, length) == 0 && label[length] == '.' ? label + length + 1 : label);
    }
    return items;
}

static list list_related(const sheet *s, uint32_t feature, uint32_t types, int32_t way) {
    list items = {0};
    uint32_t found[32];
    uint32_t count = 0;
    vdes_feature_graph_find_neighbours(s->graph, feature, types, way, found, CLI_COUNT(found), &count, NULL);
    for (uint32_t i = 0; i < count && i < CLI_COUNT(found); i++)
        list_add(&items, "%s", vdes_feature_graph_name(s->graph, found[i]));
    return items;
}

static void add_direction(cli_table *table, const double direction[3]) {
    for (int k = 0; k < 3; k++) {
        if (fabs(direction[k]) < 1 - 1e-9) continue;
        cli_table_add(table, CLI_PLAIN, "%c%c", direction[k] > 0 ? '+' : '-', "xyz"[k]);
        return;
    }
    if (direction[0] == 0 && direction[1] == 0 && direction[2] == 0)
        cli_table_add(table, CLI_DIM, "none");
    else
        cli_table_add(table, CLI_PLAIN, "(%.2f, %.2f, %.2f)", direction[0], direction[1], direction[2]);
}

static bool print_table(const sheet *s, const char *title, cli_table *table, bool ok) {
    if (table->count) cli_print_styled(s->run, CLI_BOLD, "\n%s\n", title);
    return (!table->count && !table->failed && ok) || (cli_table_print(s->run, table) && ok);
}

static bool print_designs(const sheet *s) {
    cli_table table = {.headings = {"Name", "Meaning", "Sizes", "Located by", "Intersects", "Faces left"}};
    bool ok = true;
    for (uint32_t i = 0; ok && i < s->info.design_count; i++) {
        vdes_design_feature design = {.struct_size = sizeof design};
        ok = vdes_features_get_design(s->features, i, &design, &s->run->error) == VDES_OK;
        if (!ok) break;
        cli_table_add(&table, CLI_PLAIN, "%s", design.name);
        cli_table_add(&table, CLI_PLAIN, "%s", design.meaning);
        cli_table_add(&table, CLI_PLAIN, "%s", list_parameters(design.parameters, design.parameter_count).text);
        cli_table_add(&table, CLI_PLAIN, "%s",
                      list_related(s, i, 1U << VDES_RELATION_LOCATING, VDES_NEIGHBOURS_TO).text);
        cli_table_add(&table, CLI_PLAIN, "%s",
                      list_related(s, i, 1U << VDES_RELATION_INTERSECTING, VDES_NEIGHBOURS_TO).text);
        cli_table_add(&table, CLI_DIM, "%s",
                      design.face_count ? list_faces(s, design.faces, design.face_count, design.name).text : "none");
    }
    return print_table(s, "Design features", &table, ok);
}

static void add_origin(const sheet *s, cli_table *table, uint32_t node) {
    static const char *const phrases[] = {"equivalent to", "complementary to", "composite of", "independent, on"};
    for (int type = VDES_RELATION_EQUIVALENT; type <= VDES_RELATION_INDEPENDENT; type++) {
        list related = list_related(s, node, 1U << type, VDES_NEIGHBOURS_FROM);
        if (type == VDES_RELATION_COMPLEMENTARY &&
            strcmp(related.text, list_related(s, node, 7U << VDES_RELATION_EQUIVALENT, VDES_NEIGHBOURS_FROM).text) != 0)
            continue;
        if (!related.text[0] && type < VDES_RELATION_INDEPENDENT) continue;
        cli_table_add(table, CLI_DIM, "%s %s", phrases[type - VDES_RELATION_EQUIVALENT], related.text);
        return;
    }
}

static bool print_machining(const sheet *s) {
    cli_table table = {.headings = {"Name", "Class", "Sizes", "Tool", "At", ">Volume", "Design"}};
    bool ok = true;
    double least = 1e-9 * cbrt(s->info.stock_volume);
    for (uint32_t i = 0; ok && i < s->info.machining_count; i++) {
        vdes_machining_feature feature = {.struct_size = sizeof feature};
        ok = vdes_features_get_machining(s->features, i, &feature, &s->run->error) == VDES_OK;
        if (!ok) break;
        double *at = feature.position;
        for (int k = 0; k < 3; k++) at[k] = fabs(at[k]) < least ? 0 : at[k];
        cli_table_add(&table, CLI_PLAIN, "%s", feature.name);
        cli_table_add(&table, feature.kind >= VDES_MACHINING_OTHER ? CLI_YELLOW : CLI_PLAIN, "%s",
                      vdes_machining_kind_name(feature.kind));
        cli_table_add(&table, CLI_PLAIN, "%s", list_parameters(feature.parameters, feature.parameter_count).text);
        add_direction(&table, feature.direction);
        cli_table_add(&table, CLI_DIM, "(%.4g, %.4g, %.4g)", at[0], at[1], at[2]);
        cli_table_add(&table, CLI_PLAIN, "%g", feature.volume);
        add_origin(s, &table, s->info.design_count + i);
    }
    return print_table(s, "Machining, in order", &table, ok);
}

static bool print_tolerances(const sheet *s) {
    cli_table table = {.headings = {"Name", "Class", ">Zone", "Face", "Datums"}};
    bool ok = true;
    for (uint32_t i = 0; ok && i < s->info.tolerance_count; i++) {
        vdes_feature_tolerance tolerance = {.struct_size = sizeof tolerance};
        ok = vdes_features_get_tolerance(s->features, i, &tolerance, &s->run->error) == VDES_OK;
        if (!ok) break;
        cli_table_add(&table, CLI_PLAIN, "%s", tolerance.name);
        cli_table_add(&table, CLI_PLAIN, "%s", tolerance.class_name);
        cli_table_add(&table, CLI_PLAIN, "%g", tolerance.zone);
        cli_table_add(&table, tolerance.problem ? CLI_YELLOW : CLI_PLAIN, "%s",
                      tolerance.problem ? "cannot hold" : list_faces(s, &tolerance.face, 1, NULL).text);
        cli_table_add(&table, CLI_PLAIN, "%s", list_faces(s, tolerance.datums, tolerance.datum_count, NULL).text);
    }
    return print_table(s, "Tolerances", &table, ok);
}

static bool print_assembly(const sheet *s) {
    cli_table table = {.headings = {"Name", "Face", "Mate", "Partner", "Fit"}};
    bool ok = true;
    for (uint32_t i = 0; ok && i < s->info.assembly_count; i++) {
        vdes_assembly_feature feature = {.struct_size = sizeof feature};
        ok = vdes_features_get_assembly(s->features, i, &feature, &s->run->error) == VDES_OK;
        if (!ok) break;
        cli_table_add(&table, CLI_PLAIN, "%s", feature.name);
        cli_table_add(&table, CLI_PLAIN, "%s", list_faces(s, &feature.face, 1, NULL).text);
        cli_table_add(&table, CLI_PLAIN, "%s %s", feature.mate_class, feature.mate_name);
        cli_table_add(&table, CLI_PLAIN, "%s %s", feature.partner_name ? feature.partner_name : "none",
                      feature.partner_feature ? feature.partner_feature : "");
        if (!feature.fit || (feature.least_clearance == 0 && feature.most_clearance == 0))
            cli_table_add(&table, CLI_PLAIN, "%s", feature.fit ? feature.fit : "");
        else if (feature.least_clearance == feature.most_clearance)
            cli_table_add(&table, CLI_PLAIN, "%s, %g", feature.fit, feature.least_clearance);
        else
            cli_table_add(&table, CLI_PLAIN, "%s, %g to %g", feature.fit, feature.least_clearance,
                          feature.most_clearance);
    }
    return print_table(s, "Assembly, in order", &table, ok);
}

static bool print_sheet(const sheet *s) {
    const vdes_features_info *info = &s->info;
    if (info->stock_volume > 0)
        cli_print(s->run, ": %g %s³ of %s%s, less %g, leaves %g.\n", info->stock_volume, cli_unit(s->run),
                  info->stock ? "the stock " : "its bounding box", info->stock ? info->stock : "", info->removed_volume,
                  info->part_volume - info->missing_volume);
    else
        cli_print(s->run, ": %s, so nothing is machined.\n", info->mesh ? "its mesh is open" : "it has no material");
    return print_designs(s) && print_tolerances(s) && print_machining(s) && print_assembly(s);
}

static vdes_feature_cell cell_at(const sheet *s, uint32_t row, uint32_t column) {
    vdes_feature_cell cell = {.struct_size = sizeof cell};
    vdes_feature_graph_get_cell(s->graph, row, column, &cell, NULL);
    return cell;
}

/* As the paper prints it: each row has a line of pairs and a line of types. */
static void print_matrix(const sheet *s) {
    uint32_t count = vdes_feature_graph_count(s->graph);
    size_t widths[LARGEST_MATRIX] = {0};
    for (uint32_t column = 0; column < count; column++) {
        for (uint32_t row = 0; row < count; row++) {
            vdes_feature_cell cell = cell_at(s, row, column);
            if (cli_text_width(cell.pair) > widths[column]) widths[column] = cli_text_width(cell.pair);
            if (strlen(cell.types) > widths[column]) widths[column] = strlen(cell.types);
        }
    }
    for (uint32_t line = 0; line < 2 * count; line++) {
        cli_print(s->run, "\n");
        for (uint32_t column = 0; column < count; column++) {
            vdes_feature_cell cell = cell_at(s, line / 2, column);
            const char *text = line % 2 ? cell.types : cell.pair;
            cli_print_styled(s->run, strcmp(cell.types, "0") == 0 ? CLI_DIM : CLI_BOLD, "%s", text);
            if (column + 1 < count) cli_print(s->run, "%*s", (int)(widths[column] + 3 - cli_text_width(text)), "");
        }
    }
    cli_print(s->run, "\n");
}

static void warn(const sheet *s) {
    if (s->info.missing_volume > 0)
        cli_note("warning: %g %s³ of part `%s` is outside its stock `%s`", s->info.missing_volume, cli_unit(s->run),
                 s->info.name, s->info.stock);
    vdes_feature_tolerance tolerance = {.struct_size = sizeof tolerance};
    for (uint32_t i = 0; vdes_features_get_tolerance(s->features, i, &tolerance, NULL) == VDES_OK; i++)
        if (tolerance.problem) cli_note("warning: %s", tolerance.problem);
}

static bool print_part(cli_run *run, const vdes_features *features, bool is_first) {
    sheet s = {run, features, vdes_features_graph(features), {.struct_size = sizeof s.info}};
    if (vdes_features_get_info(features, &s.info, &run->error) != VDES_OK) return false;
    warn(&s);
    if (run->json) return true;
    bool as_matrix = cli_value(run, "--matrix");
    if (as_matrix && vdes_feature_graph_count(s.graph) > LARGEST_MATRIX)
        return cli_fail(
            run, "part `%s` has %u features, and --matrix prints at most %d; --json lists the cells that are not empty",
            s.info.name, vdes_feature_graph_count(s.graph), LARGEST_MATRIX);
    cli_print_styled(run, CLI_BOLD, "%sPart %s", is_first ? "" : "\n", s.info.name);
    if (as_matrix) print_matrix(&s);
    return as_matrix || print_sheet(&s);
}

static bool report(cli_run *run, const vdes_features *const *features, uint32_t count) {
    vdes_buffer *file = NULL;
    if (cli_output_is(run, ".dot") &&
        (vdes_report_features_dot(run->context, features, count, &file, &run->error) != VDES_OK ||
         !cli_write_output(run, file)))
        return false;
    if (cli_output_is(run, ".vdes") && !cli_write_model(run, run->operands[0], run->prototype, NULL, run->output))
        return false;
    if (!cli_write_page(run, (vdes_page_options){.features = features, .features_count = count})) return false;
    if (cli_wants_json(run) && (vdes_report_features_json(run->context, features, count, vdes_parts_unit(run->parts),
                                                          &file, &run->error) != VDES_OK ||
                                !cli_emit_json(run, file)))
        return false;
    if (count == 0) cli_print(run, "The model has no parts.\n");
    for (uint32_t i = 0; i < count; i++)
        if (!print_part(run, features[i], i == 0)) return false;
    return true;
}

/* Gives the next part after `*record`, or with zero the first. */
static bool next_part(cli_run *run, vdes_record *record) {
    vdes_record_info info = {.struct_size = sizeof info, .next = vdes_prototype_first(run->prototype, 0)};
    if (*record) vdes_prototype_get_record(run->prototype, *record, &info, NULL);
    while ((*record = info.next) && vdes_prototype_get_record(run->prototype, *record, &info, NULL) == VDES_OK)
        if (strcmp(info.class_name, "part") == 0) return true;
    return false;
}

/* For the page, the parts stand in a row that has come as far as `*end`, whether or not the assembly has them. */
static bool list_part(cli_run *run, vdes_record part, double *end, vdes_features **features) {
    vdes_features_info info = {.struct_size = sizeof info};
    if (vdes_prototype_create_features(run->prototype, part, &run->progress, features, &run->error) != VDES_OK ||
        vdes_features_get_info(*features, &info, &run->error) != VDES_OK)
        return false;
    double bounds[2][3];
    if (!info.mesh) return true;
    if (vdes_mesh_get_bounds(info.mesh, NULL, bounds, &run->error) != VDES_OK) return false;
    vdes_pose pose = {{*end - bounds[0][0], 0, 0}, {0, 0, 0, 1}};
    *end += 1.2 * (bounds[1][0] - bounds[0][0]);
    return vdes_parts_add(run->parts, info.name, info.mesh, &pose, &run->error) == VDES_OK;
}

static void print_changes(cli_run *run, uint64_t first) {
    vdes_change change = {.struct_size = sizeof change};
    vdes_record_info record = {.struct_size = sizeof record};
    for (uint64_t i = first; vdes_prototype_get_change(run->prototype, i, &change, NULL) == VDES_OK; i++)
        if (vdes_prototype_get_record(run->prototype, change.record, &record, NULL) == VDES_OK)
            cli_print(run, "Changed %s %s: %s=%s, from %s.\n", record.class_name, record.name, change.key, change.after,
                      change.before);
}

/* `name` is PART.FEATURE.SIZE, and is cut up in place. */
static bool edit_size(cli_run *run, char *name, const char *text) {
    char *size = strrchr(name, '.');
    if (size) *size++ = '\0';
    char *feature = strrchr(name, '.');
    if (!feature) return cli_fail_usage(run, "--edit takes PART.FEATURE.SIZE=VALUE, such as base.MF2.depth=6");
    *feature++ = '\0';
    vdes_record part;
    vdes_value value = {.struct_size = sizeof value};
    vdes_prototype_info info = {.struct_size = sizeof info};
    if (vdes_prototype_get_info(run->prototype, &info, &run->error) != VDES_OK ||
        vdes_prototype_find(run->prototype, 0, "part", name, &part, &run->error) != VDES_OK ||
        vdes_prototype_evaluate(run->prototype, text, &value, &run->error) != VDES_OK)
        return false;
    if (value.unit[0] && strcmp(value.unit, cli_unit(run)) != 0) return cli_fail(run, "`%s` is no length", text);
    if (vdes_prototype_edit_machining(run->prototype, part, feature, size, value.number, cli_value(run, "--via"),
                                      &run->progress, &run->error) != VDES_OK)
        return strstr(run->error.message, "say whether") ? cli_fail(run, "%s, with --via", run->error.message) : false;
    print_changes(run, info.change_count);
    cli_print(run, cli_output_is(run, ".vdes") ? "\n" : "This is not saved; -o MODEL saves it.\n\n");
    return true;
}

static bool apply_edit(cli_run *run) {
    const char *edit = cli_value(run, "--edit");
    if (cli_nth_value(run, "--edit", 1))
        return cli_fail_usage(run, "give one --edit at a time, since an edit can renumber the features");
    if (!edit) return !cli_value(run, "--via") || cli_fail_usage(run, "--via needs --edit");
    const char *equals = strchr(edit, '=');
    char *name = strndup(edit, equals ? (size_t)(equals - edit) : 0);
    bool ok = name ? edit_size(run, name, equals ? equals + 1 : "") : cli_fail(run, "out of memory");
    free(name);
    return ok;
}

static bool run_features(cli_run *run) {
    vdes_prototype_info info = {.struct_size = sizeof info};
    vdes_record only = 0;
    if (!cli_load_model(run) || vdes_prototype_get_info(run->prototype, &info, &run->error) != VDES_OK ||
        vdes_parts_create(run->context, info.unit, &run->parts, &run->error) != VDES_OK)
        return false;
    if (cli_value(run, "--part") &&
        vdes_prototype_find(run->prototype, 0, "part", cli_value(run, "--part"), &only, &run->error) != VDES_OK)
        return false;
    if (!apply_edit(run)) return false;
    vdes_error reason;
    for (uint32_t i = 0; vdes_prototype_get_failure(run->prototype, i, NULL, &reason, NULL) == VDES_OK; i++)
        cli_note("warning: left out: %s", reason.message);
    uint32_t count = 0;
    for (vdes_record part = 0; next_part(run, &part);) count++;
    vdes_features **features = calloc(count + 1, sizeof *features);
    bool ok = features || cli_fail(run, "out of memory");
    double end = 0;
    count = 0;
    for (vdes_record part = 0; features && ok && next_part(run, &part);)
        if (!only || part == only) ok = list_part(run, part, &end, &features[count++]);
    ok = ok && report(run, (const vdes_features *const *)features, count);
    while (count) vdes_features_destroy(features[--count]);
    free(features);
    return ok;
}

static const cli_option options[] = {
    {"--part", "NAME", "only this part"},
    {"--matrix", NULL, "print the matrix of relations in place of the process sheet"},
    {"--edit", "PART.MF2.SIZE=VALUE", "change the design so that a machining feature has this size; -o MODEL saves it"},
    {"--via", "NAME", "the parameter or dimension to change, where --edit is ambiguous"},
    {0}};

const cli_command cli_features_command = {
    .name = "features",
    .operands = "MODEL",
    .summary = "list design, machining and assembly features and their relations",
    .details =
        "Splits what must be removed from each part's stock, or else from its bounding box, into holes, pockets,\n"
        "slots and the like, and lists them in an order of machining with the design features that they\n"
        "come from. The page shows the volumes, and the .dot file is the relation graph for Graphviz.\n",
    .common = CLI_SET | CLI_JSON,
    .outputs = ".html .dot .vdes",
    .options = options,
    .run = run_features};
