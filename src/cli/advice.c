#include "advice.h"

#include <string.h>

enum {
    SHOWN_LIMITS = 8 /* Of one stack-up, without --all. */
};

bool cli_check_with_advice(cli_run *run, const vdes_check_options *options, cli_advice *advice) {
    vdes_repair_options repair = {.struct_size = sizeof repair, .check_options = options};
    if (!cli_time_limit(run, &repair.time_limit)) return false;
    if (!cli_value(run, "--worst-case")) {
        if (vdes_check_create(run->scene, options, &run->progress, &advice->own_check, &run->error) != VDES_OK)
            return false;
        advice->check = advice->own_check;
    } else {
        if (!run->prototype) return cli_fail_usage(run, "--worst-case needs one model, whose dimensions have limits");
        vdes_worst_case_info info = {.struct_size = sizeof info};
        if (vdes_worst_case_create(run->prototype, run->scene, options, &run->progress, &advice->worst_case,
                                   &run->error) != VDES_OK ||
            vdes_worst_case_get_info(advice->worst_case, &info, &run->error) != VDES_OK)
            return false;
        advice->check = info.check;
        run->finding = info.failure_count > 0;
    }
    return !run->prototype || vdes_repairs_create(run->prototype, advice->check, &repair, &run->progress,
                                                  &advice->repairs, &run->error) == VDES_OK;
}

void cli_free_advice(cli_advice *advice) {
    vdes_repairs_destroy(advice->repairs);
    vdes_worst_case_destroy(advice->worst_case);
    vdes_check_destroy(advice->own_check);
}

static bool have_same_limits(const vdes_stack_up *a, const vdes_stack_up *b) {
    for (uint32_t i = 0; a->limit_count == b->limit_count && i < a->limit_count; i++)
        if (strcmp(a->limits[i].name, b->limits[i].name) != 0 || a->limits[i].value != b->limits[i].value) return false;
    return a->limit_count == b->limit_count;
}

/* Stack-ups in a row that share their limits have them printed once. */
static bool print_stack_up(cli_run *run, const vdes_check *check, const vdes_stack_up *stack_up,
                           const vdes_stack_up *next) {
    vdes_check_pair pair = {.struct_size = sizeof pair};
    if (stack_up->failure) {
        cli_print_styled(run, CLI_RED, "  %s\n", stack_up->failure);
    } else {
        if (vdes_check_get_pair(check, stack_up->pair, &pair, &run->error) != VDES_OK) return false;
        bool clashes = pair.kind == VDES_CLASH;
        cli_print(run, "  %s and %s %s %.3g %s\n", pair.name_a, pair.name_b, clashes ? "clash by" : "come as near as",
                  clashes ? pair.depth : pair.gap, cli_unit(run));
    }
    if (have_same_limits(stack_up, next)) return true;
    uint32_t count = stack_up->limit_count;
    uint32_t shown = count <= SHOWN_LIMITS || cli_value(run, "--all") ? count : SHOWN_LIMITS;
    for (const vdes_limit *limit = stack_up->limits; limit < stack_up->limits + shown; limit++)
        cli_print(run, "    with %s at %.9g (%+.6g)\n", limit->name, limit->value, limit->value - limit->nominal);
    if (shown < count) cli_print_styled(run, CLI_DIM, "    and %u more; --all lists them\n", count - shown);
    return true;
}

bool cli_print_stack_ups(cli_run *run, const cli_advice *advice) {
    if (!advice->worst_case) return true;
    vdes_worst_case_info info = {.struct_size = sizeof info};
    if (vdes_worst_case_get_info(advice->worst_case, &info, &run->error) != VDES_OK) return false;
    cli_print_styled(run, CLI_BOLD, "\nWorst cases of %u dimension%s with limits\n", info.dimension_count,
                     cli_plural(info.dimension_count));
    if (!info.stack_up_count)
        cli_print(run, info.dimension_count ? "  None is worse than the nominal sizes.\n"
                                            : "  Write limits as 10±0.1 or limits(10, 0, 0.05).\n");
    for (uint32_t i = 0; i < info.stack_up_count; i++) {
        vdes_stack_up stack_up = {.struct_size = sizeof stack_up};
        vdes_stack_up next = stack_up;
        vdes_worst_case_get_stack_up(advice->worst_case, i + 1, &next, NULL);
        if (vdes_worst_case_get_stack_up(advice->worst_case, i, &stack_up, &run->error) != VDES_OK ||
            !print_stack_up(run, info.check, &stack_up, &next))
            return false;
    }
    return true;
}

static bool is_plain_word(const char *text) {
    for (; *text; text++)
        if ((unsigned char)*text < 0x80 &&
            !strchr("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.+-", *text))
            return false;
    return true;
}

/* In quotes where a shell needs them. */
static void print_option(cli_run *run, cli_style style, const vdes_repair *repair) {
    const char *quote = is_plain_word(repair->name) && is_plain_word(repair->text) ? "" : "'";
    cli_print_styled(run, style, "--set %s", quote);
    for (const char *rest = repair->name; *rest;) {
        int length = (int)strcspn(rest, "'");
        cli_print_styled(run, style, "%.*s%s", length, rest, rest[length] ? "'\\''" : "");
        rest += length + (rest[length] != '\0');
    }
    cli_print_styled(run, style, "=%s%s", repair->text, quote);
}

static const char *instance_name(const cli_run *run, uint32_t index) {
    vdes_instance instance = {.struct_size = sizeof instance, .name = ""};
    vdes_prototype_get_instance(run->prototype, index, &instance, NULL);
    return instance.name;
}

/* Only the best repair is printed as an option, so that a script can take every --set that it finds. */
static void print_repair(cli_run *run, const vdes_repair *repair, uint32_t more) {
    cli_print(run, "  %s against %s", instance_name(run, repair->instance), instance_name(run, repair->other_instance));
    if (more) cli_print(run, ", and %u more clash%s", more, more == 1 ? "" : "es");
    cli_print(run, ": %s is %.9g", repair->dimension, repair->value);
    if (repair->other_dimension) cli_print(run, ", and %s is %.9g", repair->other_dimension, repair->other_value);
    cli_print(run, "\n    ");
    if (repair->text)
        print_option(run, CLI_GREEN, repair);
    else
        cli_print_styled(run, CLI_YELLOW, "no change of one dimension was found that clears it and harms nothing");
    cli_print(run, "\n");
}

static vdes_repair repair_at(const cli_advice *advice, uint32_t index) {
    vdes_repair repair = {.struct_size = sizeof repair, .pair = VDES_NO_INDEX};
    vdes_repairs_get(advice->repairs, index, &repair, NULL);
    return repair;
}

/* How many of the repairs from `first` up to `end` are best for their clash and make the same change. */
static uint32_t count_alike(const cli_advice *advice, const vdes_repair *repair, uint32_t first, uint32_t end) {
    uint32_t count = 0;
    for (uint32_t i = first; repair->text && i < end; i++) {
        vdes_repair other = repair_at(advice, i);
        count += (other.flags & VDES_REPAIR_BEST) && strcmp(other.name, repair->name) == 0 &&
                 strcmp(other.text, repair->text) == 0;
    }
    return count;
}

bool cli_print_repairs(cli_run *run, const cli_advice *advice) {
    vdes_repairs_info info = {.struct_size = sizeof info};
    if (advice->repairs && vdes_repairs_get_info(advice->repairs, &info, &run->error) != VDES_OK) return false;
    if (!info.count) return true;
    cli_print_styled(run, CLI_BOLD, "\nRepairs%s, verified by rebuilding\n",
                     advice->worst_case ? " at the nominal sizes" : "");
    uint32_t change_count = 0;
    for (uint32_t i = 0; i < info.count; i++) {
        vdes_repair repair = repair_at(advice, i);
        vdes_repair second = repair_at(advice, i + 1);
        if ((i && repair_at(advice, i - 1).pair == repair.pair) || count_alike(advice, &repair, 0, i)) continue;
        print_repair(run, &repair, count_alike(advice, &repair, i + 1, info.count));
        if (second.pair == repair.pair && second.text && strcmp(second.name, repair.name) != 0)
            cli_print_styled(run, CLI_DIM, "    or else %s=%s\n", second.name, second.text);
        change_count += repair.text != NULL;
    }
    if (change_count > 1)
        cli_print(run, info.clears_all ? "  Together they clear every clash.\n"
                                       : "  Together they do not clear every clash; make one, and check again.\n");
    if (info.timed_out) cli_print(run, "  The time ran out; a longer --time-limit may find more.\n");
    return true;
}
