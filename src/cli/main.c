/* Picks the command, runs it, and turns its outcome into a message and an exit code. */
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "cli.h"

enum {
    EXIT_FINDING = 1,
    EXIT_BAD_INPUT = 2
};

/* In the order of the help. Each row stands for a `const cli_command cli_NAME_command`. */
/* clang-format off */
#define EACH_COMMAND(row) \
    row(info) \
    row(check) \
    row(plan) \
    row(verify) \
    row(solve) \
    row(features) \
    row(concept) \
    row(export) \
    row(session) \
    row(set) \
    row(serve) \
    row(sync)
/* clang-format on */

#define DECLARE(name) extern const cli_command cli_##name##_command;
#define ADDRESS(name) &cli_##name##_command,
EACH_COMMAND(DECLARE)
static const cli_command *const commands[] = {EACH_COMMAND(ADDRESS)};

static const cli_command *find_command(const char *name) {
    const cli_command *nearest = NULL;
    size_t least = 3;
    for (size_t i = 0; i < CLI_COUNT(commands); i++) {
        if (strcmp(name, commands[i]->name) == 0) return commands[i];
        size_t distance = cli_edit_distance(name, commands[i]->name);
        if (distance >= least) continue;
        least = distance;
        nearest = commands[i];
    }
    bool wants_version = strcasecmp(name, "version") == 0 || strcasecmp(name, "-v") == 0;
    if (nearest || wants_version)
        cli_note("there is no command `%s`; did you mean `%s`?", name, wants_version ? "--version" : nearest->name);
    else
        cli_note("there is no command `%s`; the command comes first, and `vdes --help` lists them", name);
    return NULL;
}

static void log_warning(void *user, const char *message) {
    (void)user;
    cli_note("warning: %s", message);
}

/* Collects the text in memory, so that the file appears whole or not at all. */
static bool run_into_text_file(cli_run *run) {
    char *text = NULL;
    size_t size = 0;
    run->out = open_memstream(&text, &size);
    if (!run->out) return cli_fail(run, "out of memory");
    bool ok = run->command->run(run);
    if (fclose(run->out) != 0 && ok) ok = cli_fail(run, "out of memory");
    run->out = stdout;
    ok = ok && cli_write_file(run, run->output, text, size);
    free(text);
    return ok;
}

/* Past this the system would end the command without a word, so the library refuses first. Zero where it is unknown. */
static uint64_t physical_memory(void) {
    long pages = sysconf(_SC_PHYS_PAGES);
    return pages > 0 ? (uint64_t)pages * (uint64_t)sysconf(_SC_PAGESIZE) : 0;
}

static bool run_command(cli_run *run) {
    vdes_context_options options = {.struct_size = sizeof options,
                                    .thread_count = run->thread_count,
                                    .memory_limit = physical_memory(),
                                    .log = log_warning};
    if (!cli_check_output(run) || vdes_context_create(&options, &run->context, &run->error) != VDES_OK) return false;
    if (!run->json && cli_output_is(run, ".txt")) return run_into_text_file(run);
    const char *no_colour = getenv("NO_COLOR");
    const char *terminal = getenv("TERM");
    run->colour = isatty(STDOUT_FILENO) && !(no_colour && *no_colour) && terminal && strcmp(terminal, "dumb") != 0;
    return run->command->run(run);
}

static int start(const cli_command *command, int count, char **arguments) {
    cli_run run = {.command = command, .out = stdout};
    cli_terminal_start(&run);
    bool ok = cli_parse_arguments(&run, count, arguments);
    if (ok && run.help)
        cli_print_command_help(command);
    else if (ok)
        ok = run_command(&run);
    cli_clear_progress();
    cli_finish_file_list(&run, ok && !run.help);
    vdes_scene_destroy(run.scene);
    vdes_parts_destroy(run.parts);
    cli_free_models(&run);
    vdes_context_destroy(run.context);
    free(run.operands);
    free(run.given);
    if (ok) return run.finding ? EXIT_FINDING : EXIT_SUCCESS;
    if (cli_interrupted()) {
        /* Dying of the signal tells a calling shell to stop its loop too. */
        cli_note("interrupted");
        signal(cli_interrupted(), SIG_DFL);
        raise(cli_interrupted());
    }
    cli_note("%s", run.error.message);
    return EXIT_BAD_INPUT;
}

static int dispatch(int count, char **arguments) {
    if (!count) {
        cli_print_overview(stderr, commands, CLI_COUNT(commands));
        return EXIT_BAD_INPUT;
    }
    const char *first = arguments[0];
    if (strcmp(first, "--version") == 0) {
        printf("vdes %s\n", vdes_version_text());
        return EXIT_SUCCESS;
    }
    if (strcmp(first, "--manual") == 0) {
        cli_print_manual(commands, CLI_COUNT(commands));
        return EXIT_SUCCESS;
    }
    if (strcmp(first, "--complete") == 0) {
        cli_complete(commands, CLI_COUNT(commands), arguments + 1, (size_t)count - 1);
        return EXIT_SUCCESS;
    }
    bool help = strcmp(first, "help") == 0 || strcmp(first, "--help") == 0 || strcmp(first, "-h") == 0;
    if (help && (count == 1 || strcmp(arguments[1], "help") == 0)) {
        cli_print_overview(stdout, commands, CLI_COUNT(commands));
        return EXIT_SUCCESS;
    }
    const cli_command *command = find_command(arguments[help]);
    if (!command) return EXIT_BAD_INPUT;
    if (!help) return start(command, count - 1, arguments + 1);
    cli_print_command_help(command);
    return EXIT_SUCCESS;
}

int main(int count, char **arguments) {
    int code = dispatch(count > 0 ? count - 1 : 0, arguments + 1);
    if (fflush(stdout) == 0 && !ferror(stdout)) return code;
    cli_note("cannot write to standard output: %s", strerror(errno));
    return EXIT_BAD_INPUT;
}
