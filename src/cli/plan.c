/* vdes plan: the order and the paths to take a product apart and put it together. */
#include "plan.h"

#include <math.h>

/* Without --all. */
enum {
    MOST_WAIVERS = 12,
    MOST_NAMES = 6 /* In one line. */
};

bool cli_emit_plan(cli_run *run, const vdes_plan *plan, vdes_plan_info *info) {
    *info = (vdes_plan_info){.struct_size = sizeof *info};
    if (vdes_plan_get_info(plan, info, &run->error) != VDES_OK) return false;
    run->finding = info->outcome >= VDES_PLAN_INCOMPLETE;
    vdes_buffer *json = NULL;
    if (cli_wants_json(run) && (vdes_plan_write_json(plan, &json, &run->error) != VDES_OK || !cli_emit_json(run, json)))
        return false;
    if (!cli_output_is(run, ".glb")) return cli_write_page(run, (vdes_page_options){.plan = plan});
    vdes_buffer *glb;
    return vdes_report_plan_glb(run->context, run->parts, plan, &run->progress, &glb, &run->error) == VDES_OK &&
           cli_write_output(run, glb);
}

bool cli_print_waivers(cli_run *run, const vdes_plan *plan, const vdes_plan_info *info) {
    if (info->waiver_count == 0) return true;
    cli_print_styled(run, CLI_YELLOW, "%u pair%s where %s, and may go no deeper:\n", info->waiver_count,
                     info->waiver_count == 1 ? " clashes" : "s clash",
                     info->waiver_count == 1 ? "it stands" : "they stand");
    uint32_t shown = info->waiver_count <= MOST_WAIVERS || cli_value(run, "--all") ? info->waiver_count : MOST_WAIVERS;
    for (uint32_t i = 0; i < shown; i++) {
        vdes_plan_waiver waiver = {.struct_size = sizeof waiver};
        if (vdes_plan_get_waiver(plan, i, &waiver, &run->error) != VDES_OK) return false;
        cli_print(run, "  %s and %s, by %.3g %s\n", vdes_plan_part_name(plan, waiver.a),
                  vdes_plan_part_name(plan, waiver.b), waiver.depth, cli_unit(run));
    }
    if (shown < info->waiver_count)
        cli_print_styled(run, CLI_DIM, "  and %u more; --all lists them\n", info->waiver_count - shown);
    cli_print(run, "\n");
    return true;
}

static void print_listed(cli_run *run, const vdes_plan *plan, uint32_t part, uint32_t at, uint32_t count) {
    if (at < MOST_NAMES || cli_value(run, "--all"))
        cli_print(run, "%s%s", at ? ", " : "", vdes_plan_part_name(plan, part));
    else if (at == MOST_NAMES)
        cli_print(run, " and %u more", count - MOST_NAMES);
}

static void print_blockers(cli_run *run, const vdes_plan *plan, const vdes_plan_stuck *stuck) {
    for (uint32_t first = 0, count = 0; first < stuck->blocker_count; first += count) {
        const vdes_plan_blocker *rows = &stuck->blockers[first];
        for (count = 1; first + count < stuck->blocker_count && rows[count].part == rows->part;) count++;
        cli_print(run, "  %s: along ", vdes_plan_part_name(plan, rows->part));
        cli_print(run, "%s", cli_direction_text(rows->direction).text);
        cli_print(run, rows->blocker == VDES_NO_INDEX ? " no part is in its way" : " it is blocked by ");
        for (uint32_t i = 0; rows->blocker != VDES_NO_INDEX && i < count; i++)
            print_listed(run, plan, rows[i].blocker, i, count);
        cli_print(run, "\n");
    }
}

bool cli_print_stuck(cli_run *run, const vdes_plan *plan, const vdes_plan_info *info) {
    for (uint32_t at = 0; at < info->stuck_count; at++) {
        vdes_plan_stuck stuck = {.struct_size = sizeof stuck};
        if (vdes_plan_get_stuck(plan, at, &stuck, &run->error) != VDES_OK) return false;
        cli_print_styled(run, CLI_RED, "%u parts stay together: ", stuck.part_count);
        for (uint32_t i = 0; i < stuck.part_count; i++) print_listed(run, plan, stuck.parts[i], i, stuck.part_count);
        cli_print(run, "\n");
        print_blockers(run, plan, &stuck);
        cli_print(run, "\n");
    }
    return true;
}

/* Prints the numbers of the steps of assembly that must come before this one. */
static bool print_needs(cli_run *run, const vdes_plan *plan, const vdes_plan_info *info, uint32_t step) {
    uint32_t printed = 0;
    for (uint32_t i = info->precedence_count; i-- > 0;) {
        vdes_plan_precedence edge = {.struct_size = sizeof edge};
        if (vdes_plan_get_precedence(plan, i, &edge, &run->error) != VDES_OK) return false;
        if (edge.before == step)
            cli_print_styled(run, CLI_DIM, "%s%u", printed++ ? ", " : " [after ", info->step_count - edge.after);
    }
    if (printed) cli_print_styled(run, CLI_DIM, "]");
    return true;
}

static bool print_steps(cli_run *run, const vdes_plan *plan, const vdes_plan_info *info) {
    if (info->step_count == 0) return true;
    bool removes = cli_value(run, "--remove");
    cli_print_styled(run, CLI_BOLD, "To %s, with lengths in %s; to %s, undo the steps from the last:\n",
                     removes ? "refit" : "assemble", cli_unit_word(run), removes ? "remove" : "take apart");
    int width = (int)log10(info->step_count) + 3;
    for (uint32_t at = info->step_count; at-- > 0;) {
        vdes_plan_step step = {.struct_size = sizeof step};
        if (vdes_plan_get_step(plan, at, &step, &run->error) != VDES_OK) return false;
        cli_print(run, "%*u. %s", width, info->step_count - at, step.instruction);
        if (cli_value(run, "--precedence") && !print_needs(run, plan, info, at)) return false;
        cli_print(run, "\n");
    }
    cli_print(run, "\n");
    return true;
}

static bool has_binding_rules(const cli_run *run) {
    return cli_value(run, "--base") || cli_value(run, "--forbid") || cli_value(run, "--before") ||
           cli_value(run, "--tool");
}

static void print_outcome(cli_run *run, const vdes_plan_info *info) {
    if (info->outcome == VDES_PLAN_INCOMPLETE)
        cli_print_styled(run, CLI_RED, "Incomplete");
    else
        cli_print_styled(run, info->waiver_count ? CLI_YELLOW : CLI_GREEN,
                         info->waiver_count ? "Complete with waivers" : "Complete");
    cli_print(run, ": %u piece%s from %u part%s in %u step%s, at a tolerance of %.3g %s.\n", info->piece_count,
              cli_plural(info->piece_count), info->part_count, cli_plural(info->part_count), info->step_count,
              cli_plural(info->step_count), info->tolerance, cli_unit(run));
    cli_print_lone_part(run);
    if (info->timed_out)
        cli_print(run, "The time ran out; a longer --time-limit may find more.\n");
    else if (info->outcome == VDES_PLAN_INCOMPLETE)
        cli_print(run,
                  "No way was found for the rest, which is no proof that there is none. Parts that belong together,\n"
                  "such as those of a bought unit, can be declared with --rigid.\n");
    if (info->outcome == VDES_PLAN_INCOMPLETE && has_binding_rules(run))
        cli_print(run, "The rules that were given may be what leaves no way; try without one of them.\n");
}

static bool run_plan(cli_run *run) {
    cli_plan_request request = {0};
    vdes_plan *plan = NULL;
    vdes_plan_info info;
    bool ok = cli_time_limit(run, &request.options.time_limit) && cli_count(run, "--seed", &request.options.seed) &&
              cli_load_scene(run, run->operand_count) && cli_read_plan_request(run, &request);
    if (cli_value(run, "--straight")) request.options.flags |= VDES_PLAN_STRAIGHT_ONLY;
    ok = ok && cli_make_plan(run, &request, &plan) && cli_emit_plan(run, plan, &info) &&
         print_steps(run, plan, &info) && cli_print_waivers(run, plan, &info) && cli_print_stuck(run, plan, &info);
    if (ok) print_outcome(run, &info);
    vdes_plan_destroy(plan);
    cli_free_plan_request(&request);
    return ok;
}

static const cli_option options[] = {
    {"--time-limit", "S", "return the best plan so far after this many seconds (default: 60)"},
    CLI_PLAN_OPTIONS,
    {"--precedence", NULL, "show after each step which others it must follow"},
    {"--straight", NULL, "try only straight pulls, which is the quickest"},
    {"--seed", "N", "vary the sampled search"},
    {0}};

const cli_command cli_plan_command = {
    .name = "plan",
    .operands = "INPUT...",
    .summary = "find the order and the paths to take apart and put together",
    .details =
        "Prints the steps of assembly, and for parts that stay together, who blocks whom. No two parts go deeper\n"
        "than the tolerance; a pair that already clashes goes no deeper than it started. Exit 1 means that the\n"
        "plan is incomplete. A PART may be a pattern, such as 'screw_*', and each rule may be given many times.\n",
    .common = CLI_TOLERANCE | CLI_MESHES | CLI_SET | CLI_JSON,
    .outputs = ".html .glb",
    .options = options,
    .run = run_plan};
