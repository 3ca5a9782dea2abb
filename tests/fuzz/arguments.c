/* A libFuzzer target for the command's options and operands, one to a line of the input. No command is run. */
#include "base/memory.h"

/* The parser is no part of the library. */
#include "cli/arguments.c" /* NOLINT(bugprone-suspicious-include) */

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Only the help asks for this. */
cli_kinds cli_output_kinds(const cli_command *command) {
    (void)command;
    abort();
}

void cli_note(const char *format, ...) {
    (void)format;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const cli_option options[] = {{"--clearance", "C", ""}, {"--all", NULL, ""}, {0}};
    static const cli_command commands[] = {{.name = "many", .operands = "INPUT...", .options = options},
                                           {.name = "few", .operands = "MODEL [NAME]"}};
    char *text = vd_duplicate_text(NULL, (const char *)data, size);
    char **arguments = VD_NEW(NULL, char *, size + 1);
    if (!text || !arguments) abort();
    int count = 0;
    for (char *at = text; *at;) {
        arguments[count++] = at;
        at += strcspn(at, "\n");
        if (*at) *at++ = '\0';
    }
    for (size_t i = 0; i < CLI_COUNT(commands); i++) {
        cli_run run = {.command = &commands[i]};
        bool parsed = cli_parse_arguments(&run, count, arguments);
        if (parsed == (run.error.message[0] != '\0') || run.operand_count + run.given_count > (size_t)count) abort();
        if (parsed && !(isfinite(run.tolerance) && run.tolerance >= 0)) abort();
        free(run.operands);
        free(run.given);
    }
    vd_free(NULL, arguments);
    vd_free(NULL, text);
    return 0;
}
