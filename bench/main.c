/* The command line of vdes-bench. */
#include <stdio.h>
#include <string.h>

#include "base/number.h"
#include "bench.h"

#define BENCH_COMMAND(name) extern const bench_command bench_##name;
#include "commands.inc"
#undef BENCH_COMMAND

static const struct {
    const char *name;
    const bench_command *command;
} commands[] = {
#define BENCH_COMMAND(name) {#name, &bench_##name},
#include "commands.inc"
    {NULL, NULL}};

static const double DEFAULT_SECONDS = 0.5;
static const double QUICK_SECONDS = 0.05;

static void print_usage(FILE *to) {
    fputs("Usage: vdes-bench SUBJECT [ROW...] [OPTION...]\n\n"
          "Times libvdes on one thread beside its peers, and compares their answers.\n"
          "With ROW, only the rows whose names contain that text run.\n\nSubjects:\n",
          to);
    for (int i = 0; commands[i].command; i++) {
        fprintf(to, "  %-14s%s\n", commands[i].name, commands[i].command->summary);
        for (const bench_option *option = commands[i].command->options; option && option->name; option++)
            fprintf(to, "    %-14s%s\n", option->name, option->help);
    }
    fputs("\nOptions:\n"
          "  --quick       smaller workloads and fewer repeats\n"
          "  --alone       leave the peers out, as for profiling\n"
          "  --seconds S   repeat each measurement for this long (0.5)\n"
          "  --json        print one JSON object\n\n"
          "Exit 0: all is well. Exit 1: a wrong answer. Exit 2: bad usage or input.\n",
          to);
}

bool bench_wants(const bench_run *run, const char *row) {
    for (size_t i = 0; i < run->filters.count; i++)
        if (strstr(row, run->filters.items[i])) return true;
    return run->filters.count == 0;
}

const char *bench_option_value(const bench_run *run, const char *name, const char *otherwise) {
    for (size_t i = 0; i < run->own_options.count; i += 2)
        if (strcmp(run->own_options.items[i], name) == 0) return run->own_options.items[i + 1];
    return otherwise;
}

static const bench_command *find_command(const char *name) {
    for (int i = 0; commands[i].name; i++)
        if (strcmp(commands[i].name, name) == 0) return commands[i].command;
    return NULL;
}

static bool has_option(const bench_command *command, const char *name) {
    for (const bench_option *option = command->options; option && option->name; option++)
        if (strcmp(option->name, name) == 0) return true;
    return false;
}

static bool read_valued_option(const bench_command *command, const char *name, const char *value, bench_run *run) {
    bool is_seconds = strcmp(name, "--seconds") == 0;
    if (!is_seconds && !has_option(command, name)) {
        bench_note("vdes-bench: unknown option %s; see --help", name);
        return false;
    }
    if (!value ||
        (is_seconds && (vd_number_parse(value, strlen(value), &run->seconds) != strlen(value) || run->seconds <= 0))) {
        bench_note("vdes-bench: %s needs %s", name, is_seconds ? "a positive number" : "a value");
        return false;
    }
    bench_require_memory(vd_array_push(NULL, &run->own_options, name) && vd_array_push(NULL, &run->own_options, value));
    return true;
}

/* `words` ends with NULL. */
static bool read_arguments(const bench_command *command, char **words, bench_run *run) {
    for (; *words; words++) {
        if (strcmp(*words, "--quick") == 0)
            run->quick = true;
        else if (strcmp(*words, "--alone") == 0)
            run->peers = false;
        else if (strcmp(*words, "--json") == 0)
            run->json = true;
        else if (**words != '-')
            bench_require_memory(vd_array_push(NULL, &run->filters, *words));
        else if (read_valued_option(command, words[0], words[1], run))
            words++;
        else
            return false;
    }
    if (run->seconds == 0) run->seconds = run->quick ? QUICK_SECONDS : DEFAULT_SECONDS;
    return true;
}

static int run_command(const bench_command *command, bench_run *run) {
    command->run(run);
    if (run->rows.count == 0 && !run->failed) {
        bench_note("vdes-bench: no row was run");
        return 2;
    }
    if (run->json)
        bench_print_json(run);
    else
        bench_print_table(run);
    return run->failed;
}

int main(int argc, char **argv) {
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "--help") != 0) continue;
        print_usage(stdout);
        return 0;
    }
    const bench_command *command = argc > 1 ? find_command(argv[1]) : NULL;
    if (!command) {
        print_usage(stderr);
        return 2;
    }
    bench_run run = {.peers = true};
    int code = read_arguments(command, argv + 2, &run) ? run_command(command, &run) : 2;
    vd_array_free(NULL, &run.filters);
    vd_array_free(NULL, &run.own_options);
    vd_array_free(NULL, &run.rows);
    return code;
}
