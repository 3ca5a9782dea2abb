/* vdes check: clashes, contacts and gaps that are too small. */
#include <math.h>
#include <vdes/report.h>

#include "advice.h"

/* Without --all. */
enum {
    SHOWN_FACE_PAIRS = 3,
    SHOWN_CONTACTS = 20,
    SHOWN_THIN_WALLS = 5
};

typedef struct listing {
    cli_run *run;
    const vdes_check *check;
    const cli_advice *advice;
    vdes_check_info info;
    bool all;
    int decimals; /* Of coordinates. */
} listing;

static bool add_face(cli_run *run, cli_table *table, const char *part, uint32_t face) {
    char label[120];
    const vdes_mesh *mesh = vdes_parts_mesh(run->parts, vdes_parts_find(run->parts, part));
    if (vdes_report_face_label(mesh, face, label, sizeof label, &run->error) != VDES_OK) return false;
    cli_table_add(table, CLI_PLAIN, "%s", label);
    return true;
}

static void add_point(const listing *list, cli_table *table, const double point[3]) {
    double step = pow(10, -list->decimals);
    for (int k = 0; k < 3; k++)
        cli_table_add(table, CLI_DIM, "%.*f", list->decimals, fabs(point[k]) < step / 2 ? 0 : point[k]);
}

/* The rows of faces that stand as the pair does; the others of a clash merely touch. */
static bool add_pair(const listing *list, cli_table *table, uint32_t index) {
    cli_run *run = list->run;
    vdes_check_pair pair = {.struct_size = sizeof pair};
    if (vdes_check_get_pair(list->check, index, &pair, &run->error) != VDES_OK) return false;
    uint32_t most = list->all ? pair.face_pair_count : pair.kind == VDES_CLASH ? SHOWN_FACE_PAIRS : 1;
    for (uint32_t i = 0; i < pair.face_pair_count && i < most; i++) {
        vdes_check_faces row = {.struct_size = sizeof row};
        if (vdes_check_get_faces(list->check, index, i, &row, &run->error) != VDES_OK) return false;
        if (i && row.kind != pair.kind) break;
        cli_table_add(table, CLI_PLAIN, "%s", i ? "" : pair.name_a);
        cli_table_add(table, CLI_PLAIN, "%s", i ? "" : pair.name_b);
        if (!add_face(run, table, pair.name_a, row.face_a) || !add_face(run, table, pair.name_b, row.face_b))
            return false;
        if (pair.kind == VDES_CLASH) cli_table_add(table, i ? CLI_PLAIN : CLI_RED, "%.3g", row.depth);
        if (pair.kind == VDES_NEAR) cli_table_add(table, i ? CLI_PLAIN : CLI_YELLOW, "%.3g", row.gap);
        add_point(list, table, row.point);
    }
    return true;
}

static bool print_pairs(const listing *list, const char *title, const char *measure, uint32_t first, uint32_t count) {
    if (!count) return true;
    cli_table measured = {.headings = {"Part", "Part", "Face", "Face", measure, ">X", ">Y", ">Z"}};
    cli_table touching = {.headings = {"Part", "Part", "Face", "Face", ">X", ">Y", ">Z"}};
    cli_table *table = measure ? &measured : &touching;
    uint32_t shown = measure || list->all || count <= SHOWN_CONTACTS ? count : SHOWN_CONTACTS;
    bool ok = true;
    for (uint32_t i = 0; ok && i < shown; i++) ok = add_pair(list, table, first + i);
    cli_print_styled(list->run, CLI_BOLD, "\n%s\n", title);
    if (!cli_table_print(list->run, table) || !ok) return false;
    if (shown < count) cli_print_styled(list->run, CLI_DIM, "  and %u more; --all lists them\n", count - shown);
    return true;
}

static bool print_thin_walls(const listing *list) {
    cli_run *run = list->run;
    uint32_t count = list->info.thin_count;
    if (!count) return true;
    uint32_t shown = list->all || count <= SHOWN_THIN_WALLS ? count : SHOWN_THIN_WALLS;
    cli_table table = {.headings = {"Part", "Face", ">Wall", ">X", ">Y", ">Z"}};
    bool ok = true;
    for (uint32_t i = 0; ok && i < shown; i++) {
        vdes_check_thin thin = {.struct_size = sizeof thin};
        ok = vdes_check_get_thin(list->check, i, &thin, &run->error) == VDES_OK;
        if (!ok) break;
        cli_table_add(&table, CLI_PLAIN, "%s", thin.name);
        ok = add_face(run, &table, thin.name, thin.face);
        cli_table_add(&table, CLI_YELLOW, "%.3g", thin.thickness);
        add_point(list, &table, thin.point);
    }
    cli_print_styled(run, CLI_YELLOW,
                     "\nWarning: a clash can hide in these walls, which are thinner than twice the tolerance\n");
    if (!cli_table_print(run, &table) || !ok) return false;
    if (shown < count) cli_print_styled(run, CLI_DIM, "  and %u more; --all lists them\n", count - shown);
    return true;
}

static void print_verdict(const listing *list) {
    cli_run *run = list->run;
    const vdes_check_info *info = &list->info;
    if (info->clash_count)
        cli_print_styled(run, CLI_RED, "\n%u clash%s", info->clash_count, info->clash_count == 1 ? "" : "es");
    else
        cli_print_styled(run, info->near_count ? CLI_BOLD : CLI_GREEN, "\nNo clashes");
    if (info->clearance > 0)
        cli_print_styled(run, info->near_count ? CLI_YELLOW : CLI_PLAIN, ", %u gap%s under %g %s", info->near_count,
                         cli_plural(info->near_count), info->clearance, cli_unit(run));
    cli_print(run, ", %u contact%s.\n", info->contact_count, cli_plural(info->contact_count));
    cli_print_lone_part(run);
}

static bool print_check(listing *list) {
    cli_run *run = list->run;
    const vdes_check_info *info = &list->info;
    uint32_t count = vdes_parts_count(run->parts);
    list->all = cli_value(run, "--all");
    list->decimals = 2 + (int)lround(log10(vdes_parts_unit(run->parts))); /* About a hundredth of a millimetre. */
    if (list->decimals < 0) list->decimals = 0;
    cli_print(run, "%u part%s, in %s. ", count, cli_plural(count), cli_unit_word(run));
    if (run->has_tolerance)
        cli_print(run, "Tolerance %g.\n", info->tolerance);
    else
        cli_print(run, "Each pair has its own tolerance, up to %.3g; --tolerance sets one for all.\n", info->tolerance);
    if (!print_pairs(list, "Clashes, the deepest first", ">Depth", 0, info->clash_count) ||
        !print_pairs(list, "Gaps under the clearance, the smallest first", ">Gap", info->clash_count,
                     info->near_count) ||
        !print_pairs(list, "Contacts", NULL, info->clash_count + info->near_count, info->contact_count) ||
        !print_thin_walls(list) || !cli_print_stack_ups(run, list->advice) || !cli_print_repairs(run, list->advice))
        return false;
    print_verdict(list);
    return true;
}

static bool emit_json(cli_run *run, const cli_advice *advice) {
    vdes_buffer *json = NULL;
    vdes_check_advice besides = {.struct_size = sizeof besides,
                                 .prototype = run->prototype,
                                 .repairs = advice->repairs,
                                 .worst_case = advice->worst_case};
    return vdes_report_check_json(run->context, run->parts, advice->check, &besides, &json, &run->error) == VDES_OK &&
           cli_emit_json(run, json);
}

static bool report_check(cli_run *run, const cli_advice *advice) {
    const vdes_check *check = advice->check;
    listing list = {.run = run, .check = check, .advice = advice, .info = {.struct_size = sizeof list.info}};
    if (vdes_check_get_info(check, &list.info, &run->error) != VDES_OK) return false;
    run->finding |= list.info.clash_count || list.info.near_count;
    if (list.info.clearance > 0 && list.info.clearance <= list.info.tolerance)
        cli_note(
            "warning: a gap within the tolerance, here %s%.3g, is a contact; the clearance needs a smaller --tolerance",
            run->has_tolerance ? "" : "up to ", list.info.tolerance);
    if (!cli_write_page(run, (vdes_page_options){.check = check})) return false;
    if (cli_wants_json(run) && !emit_json(run, advice)) return false;
    return run->json || print_check(&list);
}

static bool run_check(cli_run *run) {
    vdes_check_options options = {.struct_size = sizeof options,
                                  .flags = run->has_tolerance ? VDES_CHECK_TOLERANCE_SET : 0,
                                  .tolerance = run->tolerance};
    if (!cli_number(run, "--clearance", &options.clearance) || !cli_load_scene(run, run->operand_count)) return false;
    cli_advice advice = {0};
    bool ok = cli_check_with_advice(run, &options, &advice) && report_check(run, &advice);
    cli_free_advice(&advice);
    return ok;
}

static const cli_option options[] = {
    {"--clearance", "C", "also report gaps that are larger than the tolerance but under this"},
    {"--worst-case", NULL, "judge each pair of a model at its worst within the limits of the dimensions"},
    {"--time-limit", "S", "search this many seconds for a model's repairs (default: 20)"},
    {"--all", NULL, "list every contact and every pair of faces"},
    {0}};

const cli_command cli_check_command = {
    .name = "check",
    .operands = "INPUT...",
    .summary = "find clashes, contacts and gaps that are too small",
    .details = "Judges every pair of parts where they stand. A pair clashes where one reaches deeper into the other\n"
               "than the tolerance, and is in contact where neither depth nor gap exceeds it. Lengths are in the\n"
               "input's own unit. Exits with 1 on a clash, or on a gap under the clearance. For each clash in\n"
               "a model, it names the dimension behind it and prints the smallest change that clears it.\n",
    .common = CLI_TOLERANCE | CLI_MESHES | CLI_SET | CLI_JSON,
    .outputs = ".html",
    .options = options,
    .run = run_check};
