/* What --help prints, wrapped to the terminal. */
#include <string.h>
#include <sys/ioctl.h>

#include "cli.h"

enum {
    NARROWEST = 60,
    WIDEST = 100,
    USAGE_COLUMN = 25 /* Where the help of an option starts. */
};

static int width_of(FILE *to) {
    struct winsize size = {0};
    if (ioctl(fileno(to), TIOCGWINSZ, &size) != 0 || !size.ws_col || size.ws_col > WIDEST) return WIDEST;
    return size.ws_col < NARROWEST ? NARROWEST : size.ws_col;
}

/* Fills lines with words, from the column `indent`, where the cursor stands. */
static void print_paragraph(FILE *to, int indent, const char *text) {
    int width = width_of(to);
    int column = indent;
    while (*text) {
        int length = (int)strcspn(text, " \n");
        if (column > indent && column + 1 + length >= width) column = fprintf(to, "\n%*s", indent, "") - 1;
        column += fprintf(to, "%s%.*s", column > indent ? " " : "", length, text);
        text += length + (text[length] != '\0');
    }
    fputc('\n', to);
}

/* A term that is too long for its column gets a line of its own. */
static void print_entry(FILE *to, int column, const char *term, const char *meaning) {
    int used = fprintf(to, "  %s", term);
    fprintf(to, "%s%*s", used + 2 > column ? "\n" : "", used + 2 > column ? column : column - used, "");
    print_paragraph(to, column, meaning);
}

void cli_print_overview(FILE *to, const cli_command *const *commands, size_t count) {
    print_paragraph(to, 0, "vdes tells whether the parts of a product fit, and how they go together.");
    fputs("\nUsage: vdes COMMAND ARGUMENT... [OPTION...]\n\nCommands:\n", to);
    for (size_t i = 0; i < count; i++) print_entry(to, 13, commands[i]->name, commands[i]->summary);
    fputc('\n', to);
    print_paragraph(to, 0,
                    "An INPUT is a mesh file (.stl .obj .gltf .glb .3mf), a folder of them, or a MODEL. A MODEL is a "
                    ".vdes file or vdes://HOST:PORT.");
    print_paragraph(to, 0, "Exit 0: all is well. Exit 1: a finding, such as a clash. Exit 2: bad usage or input.");
    print_paragraph(to, 0, "`vdes COMMAND --help` tells more, and `vdes --version` gives the version.");
}

static void print_usage(const char *prefix, const char *name, const char *value, const char *help) {
    char usage[128];
    snprintf(usage, sizeof usage, "%s%s%s%s", prefix, name, *value ? " " : "", value);
    print_entry(stdout, USAGE_COLUMN, usage, help);
}

void cli_print_command_help(const cli_command *command) {
    printf("Usage: vdes %s %s [OPTION...]\n\n", command->name, command->operands);
    print_paragraph(stdout, 0, command->details);
    if (command->operations) fputs("\nOperations:\n", stdout);
    for (const cli_option *each = command->operations; each && each->name; each++)
        print_usage("", each->name, each->value ? each->value : "", each->help);
    fputs("\nOptions:\n", stdout);
    cli_listed_option option;
    for (size_t i = 0; cli_list_option(command, i, &option); i++)
        print_usage(option.prefix, option.name, option.value, option.help);
}
