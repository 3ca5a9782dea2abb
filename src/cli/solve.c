/* vdes solve: poses, freedom and assembly degrees from the mates. */
#include <math.h>
#include <string.h>
#include <vdes/assembly.h>

#include "cli.h"

static const char *instance_name(const vdes_prototype *model, uint32_t index) {
    vdes_instance instance = {.struct_size = sizeof instance, .name = "a subassembly"};
    vdes_prototype_get_instance(model, index, &instance, NULL);
    return instance.name;
}

typedef struct phrase {
    char text[320];
} phrase;

/* An axis has no sign. */
static cli_direction axis_name(const double direction[3]) {
    cli_direction name = cli_direction_text(direction);
    if (name.text[0] != '(') memmove(name.text, name.text + 1, strlen(name.text));
    return name;
}

static phrase describe_freedom(const vdes_link_state *state) {
    phrase made = {""};
    if (state->freedom == 6) return (phrase){"free"};
    size_t size = 0;
    for (uint32_t i = 0; i < state->freedom; i++) {
        const vdes_free_axis *axis = &state->axes[i];
        bool starts = i == 0 || axis->turns != axis[-1].turns;
        const char *verb = !axis->turns ? "slides along " : axis->pitch != 0 ? "screws along " : "turns about ";
        size += (size_t)snprintf(made.text + size, sizeof made.text - size, "%s%s%s",
                                 !i       ? ""
                                 : starts ? "; "
                                          : ", ",
                                 starts ? verb : "", axis_name(axis->direction).text);
    }
    return made;
}

static bool print_parts(cli_run *run, const vdes_prototype *model, const vdes_prototype_info *info) {
    cli_table table = {.headings = {"Part", ">X", ">Y", ">Z", ">Degree", "Comes off", "Freedom"}};
    int decimals = (int)fmax(2 + round(log10(info->unit)), 0); /* About a hundredth of a millimetre. */
    bool ok = true;
    for (uint32_t i = 0; ok && i < info->instance_count; i++) {
        vdes_link_state state = {.struct_size = sizeof state};
        ok = vdes_prototype_get_freedom(model, i, &state, &run->error) == VDES_OK;
        cli_table_add(&table, CLI_PLAIN, "%s", instance_name(model, i));
        for (const double *at = state.pose.position; at < state.pose.position + 3; at++)
            cli_table_add(&table, CLI_DIM, "%.*f", decimals, fabs(*at) < pow(10, -decimals) / 2 ? 0 : *at);
        cli_table_add(&table, state.degree ? CLI_PLAIN : CLI_GREEN, "%u", state.degree);
        const double *way = state.free_direction;
        if (way[0] == 0 && way[1] == 0 && way[2] == 0)
            cli_table_add(&table, CLI_PLAIN, "%s", "");
        else
            cli_table_add(&table, CLI_PLAIN, "%s%s", state.either_way ? "±" : "",
                          state.either_way ? axis_name(way).text : cli_direction_text(way).text);
        cli_table_add(&table, CLI_PLAIN, "%s", state.freedom ? describe_freedom(&state).text : "none");
    }
    return cli_table_print(run, &table) && ok;
}

/* With a `flag` of zero, all mates. */
static bool print_mates(cli_run *run, const vdes_prototype *model, uint32_t flag, cli_style style, const char *title) {
    cli_table table = {.headings = {"Mate", "Class", "Moves", "Onto"}};
    bool ok = true;
    for (uint32_t i = 0; ok && i < vdes_prototype_mate_count(model); i++) {
        vdes_applied_mate mate = {.struct_size = sizeof mate};
        vdes_mate_state state = {.struct_size = sizeof state};
        ok = vdes_prototype_get_mate(model, i, &mate, &state, &run->error) == VDES_OK;
        if (!ok || (state.flags & flag) != flag) continue;
        cli_table_add(&table, CLI_PLAIN, "%s", mate.name);
        cli_table_add(&table, CLI_PLAIN, "%s", vdes_mate_kind_name(mate.kind));
        cli_table_add(&table, CLI_PLAIN, "%s", instance_name(model, mate.a));
        cli_table_add(&table, CLI_PLAIN, "%s", instance_name(model, mate.b));
    }
    if (!table.count && !table.failed) return ok;
    cli_print_styled(run, style, "\n%s\n", title);
    return cli_table_print(run, &table) && ok;
}

static void print_outcome(cli_run *run, const vdes_solution *solution, uint32_t part_count, uint32_t mate_count) {
    if (solution->outcome != VDES_SOLVED) {
        cli_print_styled(run, CLI_RED, solution->outcome == VDES_SOLVE_CONFLICT ? "\nConflict" : "\nNot solved");
        cli_print(run, solution->outcome == VDES_SOLVE_CONFLICT
                           ? ": the parts stand where they are put. Change or remove one of these mates.\n"
                           : ": the search ran out of steps. Put the parts nearer to where they belong.\n");
        return;
    }
    cli_print_styled(run, CLI_GREEN, "\nSolved");
    cli_print(run, ": %u part%s by %u mate%s, with %u degree%s of freedom left.\n", part_count, cli_plural(part_count),
              mate_count, cli_plural(mate_count), solution->freedom, cli_plural(solution->freedom));
    if (solution->redundant_count && !cli_value(run, "--all"))
        cli_print(run, "%u of the mates repeat%s some of what others say, which is no fault; --all lists them.\n",
                  solution->redundant_count, solution->redundant_count == 1 ? "s" : "");
    if (!mate_count && part_count > 1 && !cli_value(run, "--infer") && run->prototype)
        cli_print(run, "--infer finds mates from where the parts stand.\n");
}

static bool report_solution(cli_run *run, const vdes_prototype *model) {
    vdes_solution solution = {.struct_size = sizeof solution};
    vdes_prototype_info info = {.struct_size = sizeof info};
    vdes_buffer *json = NULL;
    if (vdes_prototype_get_solution(model, &solution, &run->error) != VDES_OK ||
        vdes_prototype_get_info(model, &info, &run->error) != VDES_OK)
        return false;
    if (!info.instance_count) return cli_fail(run, "%s: the model has no parts", run->operands[0]);
    if (cli_wants_json(run) &&
        (vdes_report_solution_json(model, &json, &run->error) != VDES_OK || !cli_emit_json(run, json)))
        return false;
    run->finding = solution.outcome != VDES_SOLVED;
    bool all = cli_value(run, "--all");
    if (!print_parts(run, model, &info) || (all && !print_mates(run, model, 0, CLI_BOLD, "Mates")) ||
        (all && !print_mates(run, model, VDES_MATE_REDUNDANT, CLI_BOLD, "Mates that repeat some of what others say")) ||
        !print_mates(run, model, VDES_MATE_IN_CONFLICT, CLI_RED, "Mates that cannot be met together"))
        return false;
    print_outcome(run, &solution, info.instance_count, vdes_prototype_mate_count(model));
    return true;
}

static bool run_solve(cli_run *run) {
    bool saves = cli_output_is(run, ".vdes");
    vdes_prototype *imported = NULL;
    bool ok;
    if (run->operand_count == 1 && !cli_is_folder(run->operands[0]) && !vdes_format_from_name(run->operands[0]))
        ok = cli_load_model(run) && (!cli_value(run, "--infer") || cli_infer_mates(run, run->prototype)) &&
             (!saves || cli_write_model(run, run->operands[0], run->prototype, NULL, run->output));
    else
        ok = cli_import_with_mates(run, saves ? run->output : NULL, &imported);
    ok = ok && report_solution(run, imported ? imported : run->prototype);
    if (ok && saves) cli_print(run, "Wrote the model %s.\n", run->output);
    vdes_prototype_destroy(imported);
    return ok;
}

static const cli_option options[] = {
    {"--infer", NULL, "add mates from where the parts stand, as is always done for meshes"},
    {"--all", NULL, "list every mate"},
    {0}};

const cli_command cli_solve_command = {
    .name = "solve",
    .operands = "INPUT...",
    .summary = "place the parts by their mates, and show what is still free",
    .details = "Prints where each part stands, its assembly degree (how many parts are mated onto it), the direction\n"
               "in which it comes off, and how it can still move. For meshes the mates are inferred,\n"
               "between faces that are within the tolerance, and -o NAME.vdes saves them in a model. Exits with 1\n"
               "where the mates cannot be met, and then names a smallest set that conflicts.\n",
    .common = CLI_TOLERANCE | CLI_MESHES | CLI_SET | CLI_JSON,
    .outputs = ".vdes",
    .options = options,
    .run = run_solve};
