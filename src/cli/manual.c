/* The man page, in roff, made from the same tables as --help. */
#include <string.h>

#include "cli.h"

/* Writes plain text so that roff takes none of it for a request or an escape. `Quoted` words become bold. */
static void print_text(const char *text) {
    bool bold = false;
    for (const char *at = text; *at; at++) {
        bool starts_line = at == text || at[-1] == '\n';
        if (starts_line && *at == '.') fputs("\\&", stdout);
        switch (*at) {
        case '\\': fputs("\\e", stdout); break;
        case '-': fputs("\\-", stdout); break;
        case '\'': fputs("\\(aq", stdout); break;
        case '`':
            bold = !bold;
            fputs(bold ? "\\fB" : "\\fR", stdout);
            break;
        default: putchar(*at); break;
        }
    }
}

/* A word in bold, and what it takes in italics. */
static void print_usage(const char *prefix, const char *name, const char *arguments) {
    fputs("\\fB", stdout);
    print_text(prefix);
    print_text(name);
    fputs(*arguments ? "\\fR \\fI" : "", stdout);
    print_text(arguments);
    fputs("\\fR\n", stdout);
}

static void print_entry(const char *prefix, const char *name, const char *value, const char *meaning) {
    fputs(".TP\n", stdout);
    print_usage(prefix, name, value);
    print_text(meaning);
    putchar('\n');
}

static void print_command(const cli_command *command) {
    printf(".SS %s\n", command->name);
    print_usage("vdes ", command->name, command->operands);
    fputs(".PP\n", stdout);
    print_text(command->details);
    for (const cli_option *each = command->operations; each && each->name; each++)
        print_entry("", each->name, each->value ? each->value : "", each->help);
    cli_listed_option option;
    for (size_t i = 0; cli_list_option(command, i, &option); i++)
        if (strcmp(option.name, "--help") != 0) print_entry(option.prefix, option.name, option.value, option.help);
}

static void print_term(const char *term, const char *meaning) {
    print_entry("", term, "", meaning);
}

void cli_print_manual(const cli_command *const *commands, size_t count) {
    printf(".TH VDES 1 \"\" \"libvdes %s\"\n", vdes_version_text());
    fputs(".SH NAME\nvdes \\- tell whether the parts of a product fit, and how they go together\n.SH SYNOPSIS\n",
          stdout);
    print_usage("", "vdes", "COMMAND ARGUMENT... [OPTION...]");
    fputs(".SH DESCRIPTION\n", stdout);
    print_text(
        "An INPUT is a mesh file (STL, OBJ, glTF, GLB or 3MF), a folder of them, or a MODEL. A MODEL is a .vdes\n"
        "file, or vdes://HOST:PORT for a shared one.\n"
        "Parts from mesh files must stand in their assembled position. Lengths are in the input's unit.\n"
        "Options may stand anywhere after the command, as `--name value` or `--name=value`; `--` ends them.\n"
        "`vdes COMMAND --help` describes one command, and `vdes --version` gives the version.\n");
    for (size_t i = 0; i < count; i++) print_term(commands[i]->name, commands[i]->summary);
    fputs(".SH COMMANDS\n", stdout);
    for (size_t i = 0; i < count; i++) print_command(commands[i]);
    fputs(".SH ENVIRONMENT\n", stdout);
    print_term("NO_COLOR", "Turns colour off.");
    print_term("TMPDIR", "Where `vdes solve` keeps meshes while it infers their mates.");
    print_term("VDES_TOKEN", "The secret that `vdes serve` demands, and that its clients give.");
    print_term("VDES_USER", "The name that the others see in a shared model. Default: `USER`.");
    fputs(".SH EXIT STATUS\n", stdout);
    print_term("0", "All is well.");
    print_term("1", "A finding, such as a clash or an incomplete plan.");
    print_term("2", "Bad usage or input. Standard error names the file, the place and the cause.");
    print_term("130", "Interrupted by Ctrl-C, unless that is how the command ends, as `vdes serve` does.");
    fputs(".SH EXAMPLES\n", stdout);
    print_term("vdes check parts/ --clearance 0.5",
               "Lists the clashes, and the gaps under 0.5, of a folder of meshes.");
    print_term("vdes plan gearbox.glb -o plan.html", "Writes a page that plays the assembly step by step.");
    fputs(".SH SEE ALSO\n", stdout);
    print_text("The guides in `share/doc/vdes`, under the folder that vdes is installed in.\n");
}
