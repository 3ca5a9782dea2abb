/* vdes concept: how a concept's constraints stand, its alternatives and its behaviour. */
#include "concept.h"

#include <stdlib.h>
#include <string.h>

enum {
    DEFAULT_STEPS = 1000
};

typedef struct session {
    cli_run *run;
    const vdes_concept *model;
    vdes_simulation *simulation;
    cli_variants variants;
} session;

static bool refresh(session *s) {
    return vdes_prototype_get_concept(s->run->prototype, &s->run->progress, &s->model, &s->run->error) == VDES_OK;
}

/* A plain number is in seconds. */
static bool read_time(cli_run *run, const char *option, const char *text, double *seconds) {
    vdes_value value = {.struct_size = sizeof value};
    if (vdes_prototype_evaluate(run->prototype, text, &value, &run->error) != VDES_OK)
        return cli_fail_usage(run, "%s: %s", option, run->error.message);
    *seconds = value.number;
    return ((!*value.unit || strcmp(value.unit, "s") == 0) && value.number >= 0) ||
           cli_fail_usage(run, "%s takes a time such as 90, 500ms or 2h, not `%s`", option, text);
}

/* By its whole name, or by its own where that is the only one. */
static bool find_event(session *s, const char *name, size_t length, vdes_record *event) {
    vdes_signal signal = {.struct_size = sizeof signal};
    size_t found = 0;
    for (uint32_t i = 0; vdes_simulation_get_signal(s->simulation, i, &signal, NULL) == VDES_OK; i++) {
        if (signal.kind != VDES_SIGNAL_EVENT) continue;
        bool is_whole = strlen(signal.name) == length && strncmp(signal.name, name, length) == 0;
        const char *own = cli_record_name(s->run, signal.record);
        if (!is_whole && (strlen(own) != length || strncmp(own, name, length) != 0)) continue;
        *event = signal.record;
        if (is_whole) return true;
        found++;
    }
    return found == 1 ||
           cli_fail(s->run,
                    found ? "several events are named `%.*s`; give its dotted name" : "no event is named `%.*s`",
                    (int)length, name);
}

typedef struct sending {
    double time;
    vdes_record event;
} sending;

/* In the order of their times. */
static bool read_sendings(session *s, double duration, sending *list, size_t *count) {
    for (const char *given; (given = cli_nth_value(s->run, "--send", *count)) != NULL; ++*count) {
        const char *at = strrchr(given, '@');
        sending next = {0};
        if (!find_event(s, given, at ? (size_t)(at - given) : strlen(given), &next.event) ||
            (at && !read_time(s->run, "--send", at + 1, &next.time)))
            return false;
        if (next.time > duration) return cli_fail_usage(s->run, "`%s` comes after the end of the simulation", given);
        size_t place = *count;
        for (; place && list[place - 1].time > next.time; place--) list[place] = list[place - 1];
        list[place] = next;
    }
    return true;
}

static bool simulate(session *s) {
    cli_run *run = s->run;
    double duration = 0;
    if (!read_time(run, "--simulate", cli_value(run, "--simulate"), &duration)) return false;
    vdes_simulation_options options = {.struct_size = sizeof options, .step = duration / DEFAULT_STEPS};
    if ((cli_value(run, "--step") && !read_time(run, "--step", cli_value(run, "--step"), &options.step)) ||
        vdes_simulation_create(run->prototype, &options, &s->simulation, &run->error) != VDES_OK)
        return false;
    sending *list = calloc(run->given_count + 1, sizeof *list);
    size_t count = 0;
    bool ok = list ? read_sendings(s, duration, list, &count) : cli_fail(run, "out of memory");
    double now = 0;
    for (size_t i = 0; ok && list && i <= count; i++) {
        double until = i < count ? list[i].time : duration;
        ok = vdes_simulation_advance(s->simulation, until - now, &run->progress, &run->error) == VDES_OK &&
             (i == count || vdes_simulation_send(s->simulation, list[i].event, &run->error) == VDES_OK);
        now = until;
    }
    free(list);
    return ok;
}

static void add_reading(cli_table *table, const vdes_signal *signal, double value) {
    if (signal->state_count)
        cli_table_add(table, CLI_PLAIN, "%s", signal->states[(uint32_t)value]);
    else
        cli_table_add(table, CLI_PLAIN, "%.6g", value);
}

static bool print_simulation(const session *s) {
    cli_run *run = s->run;
    vdes_simulation_info info = {.struct_size = sizeof info};
    if (vdes_simulation_get_info(s->simulation, &info, &run->error) != VDES_OK) return false;
    cli_print(run, "Simulated %g s, with each range at its middle.\n\n", info.time);
    cli_table table = {.headings = {"Signal", ">Start", ">End", ">Least", ">Most", ""}};
    vdes_signal signal = {.struct_size = sizeof signal};
    for (uint32_t i = 0; vdes_simulation_get_signal(s->simulation, i, &signal, NULL) == VDES_OK; i++) {
        if (!signal.varies && !cli_value(run, "--all")) continue;
        cli_table_add(&table, CLI_PLAIN, "%s", signal.name);
        add_reading(&table, &signal, info.trace[i + 1]);
        add_reading(&table, &signal, signal.value);
        for (int k = 0; k < 2; k++) {
            if (signal.kind >= VDES_SIGNAL_ATTRIBUTE)
                add_reading(&table, &signal, k ? signal.most : signal.least);
            else
                cli_table_add(&table, CLI_PLAIN, "%s", "");
        }
        cli_table_add(&table, CLI_DIM, "%s", signal.kind == VDES_SIGNAL_EVENT ? "times" : signal.unit);
    }
    if (!table.count) cli_print(run, "Nothing changed.\n");
    if (table.count && !cli_table_print(run, &table)) return false;
    size_t width = info.signal_count + 1;
    size_t shown = 0;
    for (size_t at = width; at < info.row_count * width; at++) {
        uint32_t column = (uint32_t)(at % width);
        if (!column || info.trace[at] == info.trace[at - width] ||
            vdes_simulation_get_signal(s->simulation, column - 1, &signal, NULL) != VDES_OK || !signal.state_count)
            continue;
        if (shown++ == 20 && !cli_value(run, "--all")) {
            cli_print_styled(run, CLI_DIM, "  and more; --all lists them\n");
            break;
        }
        cli_print(run, "%s  at %g s, %s becomes %s\n", shown == 1 ? "\n" : "", info.trace[at - column], signal.name,
                  signal.states[(uint32_t)info.trace[at]]);
    }
    return true;
}

static bool print_operators(const session *s) {
    static const char *const kinds[] = {"", "interpret", "supplement", "verify", "plan", "shape", "sound", "touch"};
    vdes_operator known = {.struct_size = sizeof known};
    for (uint32_t i = 0; vdes_concept_get_operator(s->model, i, &known, NULL) == VDES_OK; i++) {
        cli_print_styled(s->run, CLI_BOLD, "%-20s", known.name);
        cli_print(s->run, "%-11s%s%s-> %s\n", kinds[known.kind], known.inputs, *known.inputs ? " " : "", known.outputs);
        cli_print_styled(s->run, CLI_DIM, "%31s%s\n", "", known.summary);
    }
    return true;
}

static bool print_reason(const session *s, const char *name) {
    cli_run *run = s->run;
    vdes_record record;
    if (vdes_prototype_find(run->prototype, 0, "edge", name, &record, NULL) != VDES_OK &&
        vdes_prototype_find(run->prototype, 0, strchr(name, '.') ? "attribute" : "edge", name, &record, &run->error) !=
            VDES_OK)
        return false;
    cli_print(run, "%s rests on:\n", name);
    return cli_print_chain(run, s->model, record);
}

static bool write_files(session *s) {
    cli_run *run = s->run;
    vdes_buffer *file = NULL;
    vdes_status status = VDES_OK;
    if (cli_output_is(run, ".dot")) status = vdes_report_concept_dot(s->model, &file, &run->error);
    if (cli_output_is(run, ".csv")) status = vdes_report_trace_csv(s->simulation, &file, &run->error);
    if (status != VDES_OK || (file && !cli_write_output(run, file))) return false;
    if (cli_output_is(run, ".html") &&
        (vdes_prototype_create_parts(run->prototype, &run->parts, &run->error) != VDES_OK ||
         !cli_write_page(run, (vdes_page_options){.concept_model = s->model, .simulation = s->simulation})))
        return false;
    return !cli_wants_json(run) ||
           (vdes_report_concept_json(run->prototype, s->simulation, (const char *const *)s->variants.items,
                                     s->variants.count, &run->progress, &file, &run->error) == VDES_OK &&
            cli_emit_json(run, file));
}

static bool check_usage(cli_run *run) {
    static const char *const for_operations[] = {"--edges", "--give",  "--stage",  "--name",
                                                 "--type",  "--holds", "--dry-run"};
    if (!cli_value(run, "--simulate") &&
        (cli_value(run, "--step") || cli_value(run, "--send") || cli_output_is(run, ".csv")))
        return cli_fail_usage(run, "--step, --send and a .csv trace need --simulate TIME");
    if (run->operand_count > 1) return true;
    for (size_t i = 0; i < CLI_COUNT(for_operations); i++)
        if (cli_value(run, for_operations[i])) return cli_fail_usage(run, "%s needs an operation", for_operations[i]);
    return !cli_output_is(run, ".vdes") || cli_fail_usage(run, "only an operation writes a model");
}

static bool run_session(session *s) {
    cli_run *run = s->run;
    if (!check_usage(run) || !cli_load_model(run)) return false;
    for (size_t i = 0; cli_nth_value(run, "--alternative", i); i++)
        if (vdes_prototype_choose_variant(run->prototype, cli_nth_value(run, "--alternative", i), &run->error) !=
            VDES_OK)
            return false;
    vdes_concept_info info = {.struct_size = sizeof info};
    if ((run->operand_count > 1 && !cli_edit_concept(run)) || (cli_value(run, "--simulate") && !simulate(s)) ||
        !refresh(s) || vdes_concept_get_info(s->model, &info, &run->error) != VDES_OK ||
        !cli_list_variants(run, s->model, &s->variants))
        return false;
    run->finding = info.violated_count > 0;
    if (cli_value(run, "--operators")) return print_operators(s) && write_files(s);
    if (cli_value(run, "--why")) return print_reason(s, cli_value(run, "--why")) && write_files(s);
    if (s->simulation && !print_simulation(s)) return false;
    if (s->variants.count && !run->json && !(cli_print_variants(run, &s->variants) && refresh(s))) return false;
    if (!s->simulation && !s->variants.count) return (run->json || cli_print_concept(run, s->model)) && write_files(s);
    if (run->finding)
        cli_print_styled(run, CLI_RED, "\nThe model violates %u constraint%s.\n", info.violated_count,
                         cli_plural(info.violated_count));
    return write_files(s);
}

static bool run_concept(cli_run *run) {
    session s = {.run = run};
    bool ok = run_session(&s);
    vdes_simulation_destroy(s.simulation);
    cli_free_variants(&s.variants);
    return ok;
}

static const cli_option options[] = {
    {"--all", NULL, "list every attribute and presentation, and shorten nothing"},
    {"--why", "NAME", "show what a constraint or attribute rests on"},
    {"--operators", NULL, "list the operators that `by=` can name"},
    {"--compare", NULL, "put the model's alternatives side by side"},
    {"--vary", "NAME=A,B", "likewise, for these values of an attribute or parameter"},
    {"--alternative", "NAME", "take an alternative for this run"},
    {"--simulate", "TIME", "run the behaviour for this long, such as 90s or 8h"},
    {"--step", "TIME", "the longest time step (default: a thousandth of the whole)"},
    {"--send", "EVENT@TIME", "make an event happen; may be repeated"},
    {"--edges", "copied|dealt|single", "expand, aggregate: how the members share the edges"},
    {"--give", "EDGE=MEMBER", "expand: deal this edge to that member; may be repeated"},
    {"--stage", "STAGE", "expand: the members' stage (default: the entity's)"},
    {"--type", "TYPE", "link: the edge's type; expand: join the members by such relations"},
    {"--holds", "CONDITION", "link: the comparisons that must hold"},
    {"--name", "NAME", "aggregate, merge, present: the name of the result"},
    {"--dry-run", NULL, "show what an operation would do, and save nothing"},
    {0}};

static const cli_option operations[] = {
    {"expand", "ENTITY MEMBER...", "split an entity; the members take over its edges (VE)"},
    {"aggregate", "ENTITY...", "join entities into their whole, or into --name (VA)"},
    {"link", "NAME [ENTITY...]", "add a relation, or with --holds a constraint (EG)"},
    {"merge", "EDGE EDGE...", "make one edge of several (EA)"},
    {"absorb", "EDGE", "make an edge an inner relation of its ends' whole (ED)"},
    {"allocate", "BUDGET [ENTITY[=WEIGHT]...]", "share a budget out as explicit constraints (CP)"},
    {"carry", NULL, "allocate each budget, and carry limits back to earlier stages"},
    {"present", "ENTITY OPERATOR", "request a stand-in shape, a sound or a touch"},
    {"choose", "ALTERNATIVE", "make an alternative's changes"},
    {0}};

const cli_command cli_concept_command = {
    .name = "concept",
    .operands = "MODEL [OPERATION...]",
    .summary = "budgets, margins and behaviour of a design that is still unknown in part",
    .details =
        "Lists the entities, and each constraint as met, open or violated, with its margin and the chain behind\n"
        "a violation. Exit 1: a constraint is violated. An operation changes the model and saves it.\n",
    .common = CLI_SET | CLI_JSON,
    .outputs = ".html .dot .csv .vdes",
    .options = options,
    .operations = operations,
    .run = run_concept};
