/* vdes set: changes to a model's parameters, saved in place. */
#include "cli.h"

static bool run_set(cli_run *run) {
    if (cli_value(run, "--set")) return cli_fail_usage(run, "`vdes set` takes NAME=VALUE without --set");
    if (!cli_open_models(run, 1, true)) return false;
    for (size_t i = 1; i < run->operand_count; i++)
        if (!cli_assign(run, run->operands[i])) return false;
    const char *path = run->output ? run->output : run->operands[0];
    if (!cli_build_models(run) || !cli_write_model(run, run->operands[0], run->prototype, NULL, path)) return false;
    for (size_t i = 1; i < run->operand_count; i++) cli_print(run, "%s%s", i > 1 ? ", " : "Set ", run->operands[i]);
    cli_print(run, " in %s.\n", path);
    return true;
}

const cli_command cli_set_command = {
    .name = "set",
    .operands = "MODEL NAME=VALUE...",
    .summary = "change a model's parameters for good",
    .details = "Changes the values and saves the model, with its comments and spacing as they were. NAME is a\n"
               "parameter, or a key or item such as base.hole.diameter or base.plate.size.z; VALUE may be an\n"
               "expression. Where the changed model cannot be built, the file stays as it is.\n",
    .common = CLI_FILES,
    .outputs = ".vdes",
    .run = run_set};
