/* What `vdes plan` and `vdes verify` share. */
#ifndef CLI_PLAN_H
#define CLI_PLAN_H

#include <vdes/plan.h>

#include "cli.h"

/* The rows that both commands' option tables have. */
/* clang-format off */
#define CLI_PLAN_OPTIONS \
    {"--base", "PART", "this part never moves"}, \
    {"--rigid", "PART,PART...", "these parts stay together, as in a bought servo"}, \
    {"--forbid", "[PART:]DIRECTION", "nothing comes off in this direction, such as -z or 0,1,-1"}, \
    {"--before", "PART,PART...", "each comes off before the next, and goes on after it"}, \
    {"--remove", "PART", "free only this part, by the fewest removals"}, \
    {"--tool", "PART=SOLID", "a mesh file or another part, in place, that must have room to move with PART"}, \
    {"--all", NULL, "list every waiver, and every part that is stuck"}
/* clang-format on */

/* All zeros is an empty one. */
typedef struct cli_plan_request {
    vdes_plan_options options;
    vdes_plan_rule *rules;       /* Each holds a reference to its tool. */
    vdes_plan_rule *model_rules; /* What a model suggests; they count only once they are added to `rules`. */
    uint32_t model_rule_count;
} cli_plan_request;

/* Reads the tolerance, the rules and a model's tools, for a scene that is loaded. Free the request even on failure. */
bool cli_read_plan_request(cli_run *run, cli_plan_request *request);
bool cli_add_plan_rule(cli_run *run, cli_plan_request *request, vdes_plan_rule rule);
bool cli_add_model_rules(cli_run *run, cli_plan_request *request, int32_t kind);
void cli_free_plan_request(cli_plan_request *request);

/* Plans the scene, with the hints and the base that a model's mates give (plan_mates.c). */
bool cli_make_plan(cli_run *run, cli_plan_request *request, vdes_plan **plan);

/* Sends a plan to wherever the options ask for JSON or a report, and makes an unfinished one a finding. */
bool cli_emit_plan(cli_run *run, const vdes_plan *plan, vdes_plan_info *info);

/* These print nothing where the plan has none. */
bool cli_print_waivers(cli_run *run, const vdes_plan *plan, const vdes_plan_info *info);
bool cli_print_stuck(cli_run *run, const vdes_plan *plan, const vdes_plan_info *info);

#endif
