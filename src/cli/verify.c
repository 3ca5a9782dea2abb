/* vdes verify: whether a stored plan still holds. */
#include "plan.h"

static bool read_plan(cli_run *run, const char *path, vdes_plan **plan) {
    vdes_resolver disk;
    vdes_resolver_from_disk(run->context, &disk);
    const void *bytes;
    uint64_t size;
    vdes_error cause;
    if (disk.open(disk.user, path, &bytes, &size, &cause) != VDES_OK)
        return cli_fail(run, "%s: %s", path, cause.message);
    bool ok = vdes_plan_read_json(run->context, path, bytes, size, plan, &run->error) == VDES_OK;
    disk.close(disk.user, bytes, size);
    return ok;
}

static bool print_faults(cli_run *run, const vdes_plan *plan, const vdes_plan_info *info) {
    for (uint32_t i = 0; i < info->fault_count; i++) {
        vdes_plan_fault fault = {.struct_size = sizeof fault};
        if (vdes_plan_get_fault(plan, i, &fault, &run->error) != VDES_OK) return false;
        cli_print(run, "Step %u of taking apart (%u of assembly): %s\n", fault.step + 1, info->step_count - fault.step,
                  fault.message);
    }
    cli_print_styled(run, CLI_RED, "\nInvalid");
    cli_print(run, ": %u fault%s in %u step%s, at a tolerance of %.3g %s.\n", info->fault_count,
              cli_plural(info->fault_count), info->step_count, cli_plural(info->step_count), info->tolerance,
              cli_unit(run));
    return true;
}

static bool print_verdict(cli_run *run, const vdes_plan *plan, const vdes_plan_info *info) {
    if (info->outcome == VDES_PLAN_INVALID) return print_faults(run, plan, info);
    if (!cli_print_waivers(run, plan, info) || !cli_print_stuck(run, plan, info)) return false;
    bool complete = info->outcome != VDES_PLAN_INCOMPLETE;
    cli_print_styled(run, complete ? CLI_GREEN : CLI_YELLOW, complete ? "Valid and complete" : "Valid, but incomplete");
    cli_print(run, ": %u piece%s from %u part%s, at a tolerance of %.3g %s.\n", info->piece_count,
              cli_plural(info->piece_count), info->part_count, cli_plural(info->part_count), info->tolerance,
              cli_unit(run));
    return true;
}

static bool run_verify(cli_run *run) {
    cli_plan_request request = {0};
    vdes_plan *stored = NULL;
    vdes_plan *plan = NULL;
    vdes_plan_info info;
    size_t input_count = run->operand_count - 1;
    const char *path = run->operands[input_count];
    if (cli_is_model(path) || cli_is_folder(path) || vdes_format_from_name(path) != VDES_FORMAT_UNKNOWN)
        return cli_fail_usage(run, "`%s` is no plan; the plan comes last", path);
    bool ok = read_plan(run, path, &stored) && cli_load_scene(run, input_count) &&
              cli_read_plan_request(run, &request) &&
              vdes_plan_verify(run->scene, stored, &request.options, &run->progress, &plan, &run->error) == VDES_OK &&
              cli_emit_plan(run, plan, &info) && print_verdict(run, plan, &info);
    vdes_plan_destroy(stored);
    vdes_plan_destroy(plan);
    cli_free_plan_request(&request);
    return ok;
}

static const cli_option options[] = {CLI_PLAN_OPTIONS, {0}};

const cli_command cli_verify_command = {
    .name = "verify",
    .operands = "INPUT... PLAN.json",
    .summary = "check a stored plan again, as after the design has changed",
    .details =
        "Sweeps every step of a plan that `vdes plan -o PLAN.json` stored, matching parts by name, and lists its\n"
        "faults. The tolerance is the plan's own unless one is given, and the steps are held to the rules that\n"
        "are given. Exit 1 means that the plan is invalid or incomplete.\n",
    .common = CLI_TOLERANCE | CLI_MESHES | CLI_SET | CLI_JSON,
    .outputs = ".html .glb",
    .options = options,
    .run = run_verify};
