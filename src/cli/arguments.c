/* Options and operands, their help, and usage errors. */
#include <float.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"

enum {
    MOST_THREADS = 1024,
    LONGEST_WORD = 32 /* Of those that cli_edit_distance compares. */
};

static const struct {
    cli_option option;
    unsigned listed_with; /* 0: always. */
} common_options[] = {
    {{"--tolerance", "T", "overlap or gap that still counts as contact (default: from the meshes)"}, CLI_TOLERANCE},
    {{"--units", "UNIT", "unit of STL and OBJ files: um, mm, cm, m, in or ft (default: mm)"}, CLI_MESHES},
    {{"--split", NULL, "make a part of each OBJ group and of each solid in a text STL"}, CLI_MESHES},
    {{"--set", "NAME=VALUE", "change a model's parameter for this run; may be repeated"}, CLI_SET},
    {{"--json", NULL, "print one JSON object in place of the text"}, 0},
    {{"--output", "FILE", NULL}, 0},
    {{"--threads", "N", "threads to use (default: one for each core)"}, 0},
    {{"--help", NULL, "show this help"}, 0}};

bool cli_fail(cli_run *run, const char *format, ...) {
    char message[sizeof run->error.message]; /* An argument may point into the old message. */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    memcpy(run->error.message, message, sizeof message);
    return false;
}

bool cli_fail_usage(cli_run *run, const char *format, ...) {
    char cause[sizeof run->error.message / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    return cli_fail(run, "%s\nUsage: vdes %s %s [OPTION...]; `vdes %s --help` tells more.", cause, run->command->name,
                    run->command->operands, run->command->name);
}

size_t cli_edit_distance(const char *a, const char *b) {
    size_t length = strlen(b);
    if (length > LONGEST_WORD) return SIZE_MAX;
    size_t row[LONGEST_WORD + 1];
    for (size_t k = 0; k <= length; k++) row[k] = k;
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t k = 1; k <= length; k++) {
            size_t replaced = diagonal + ((*a | 0x20) != (b[k - 1] | 0x20));
            size_t shifted = 1 + (row[k] < row[k - 1] ? row[k] : row[k - 1]);
            diagonal = row[k];
            row[k] = replaced < shifted ? replaced : shifted;
        }
    }
    return row[length];
}

/* The command's own options, then the common ones, then NULL. */
static const cli_option *nth_option(const cli_command *command, size_t index) {
    for (const cli_option *own = command->options; own && own->name; own++, index--)
        if (!index) return own;
    return index < CLI_COUNT(common_options) ? &common_options[index].option : NULL;
}

static const cli_option *find_option(cli_run *run, const char *argument) {
    char name[2 * LONGEST_WORD];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(argument, "="), argument);
    const char *wanted = strcmp(name, "-o") == 0 ? "--output" : strcmp(name, "-h") == 0 ? "--help" : name;
    const cli_option *nearest = NULL;
    size_t least = 3;
    for (size_t i = 0; nth_option(run->command, i); i++) {
        const cli_option *option = nth_option(run->command, i);
        if (strcmp(option->name, wanted) == 0) return option;
        bool shortened = strlen(name) > 3 && strncmp(option->name, name, strlen(name)) == 0;
        size_t distance = shortened ? 1 : cli_edit_distance(name, option->name);
        if (distance >= least) continue;
        least = distance;
        nearest = option;
    }
    if (nearest)
        cli_fail_usage(run, "there is no option `%s`; did you mean `%s`?", name, nearest->name);
    else
        cli_fail_usage(run, "there is no option `%s`", name);
    return NULL;
}

const char *cli_nth_value(const cli_run *run, const char *option, size_t index) {
    for (size_t i = 0; i < run->given_count; i++)
        if (strcmp(run->given[i].option->name, option) == 0 && index-- == 0) return run->given[i].value;
    return NULL;
}

const char *cli_value(const cli_run *run, const char *option) {
    for (size_t i = run->given_count; i-- > 0;)
        if (strcmp(run->given[i].option->name, option) == 0) return run->given[i].value;
    return NULL;
}

bool cli_number(cli_run *run, const char *option, double *value) {
    const char *text = cli_value(run, option);
    if (!text) return true;
    char *end = NULL;
    double number = strtod(text, &end);
    if (*end == ',') return cli_fail_usage(run, "%s takes a number with a decimal point, not `%s`", option, text);
    if (end == text || *end || !isfinite(number) || number < 0)
        return cli_fail_usage(run, "%s takes a plain number, zero or more, not `%s`", option, text);
    *value = number;
    return true;
}

bool cli_count(cli_run *run, const char *option, uint32_t *value) {
    const char *text = cli_value(run, option);
    if (!text) return true;
    unsigned long long number = strtoull(text, NULL, 10);
    if (!*text || text[strspn(text, "0123456789")] || number > UINT32_MAX)
        return cli_fail_usage(run, "%s takes a whole number, not `%s`", option, text);
    *value = (uint32_t)number;
    return true;
}

bool cli_time_limit(cli_run *run, double *seconds) {
    if (!cli_number(run, "--time-limit", seconds)) return false;
    if (cli_value(run, "--time-limit")) *seconds = fmax(*seconds, DBL_MIN);
    return true;
}

/* A script may pass the same options to every command, so these are no errors. Each command refuses --set itself. */
static void warn_of_idle_options(const cli_run *run) {
    for (size_t i = 0; i < CLI_COUNT(common_options); i++)
        if ((common_options[i].listed_with & ~(run->command->common | CLI_SET)) &&
            cli_value(run, common_options[i].option.name))
            cli_note("warning: %s has no effect on `vdes %s`", common_options[i].option.name, run->command->name);
}

static bool read_common_options(cli_run *run) {
    run->json = cli_value(run, "--json");
    run->output = cli_value(run, "--output");
    run->has_tolerance = cli_value(run, "--tolerance");
    if (!cli_number(run, "--tolerance", &run->tolerance) || !cli_count(run, "--threads", &run->thread_count))
        return false;
    if (run->thread_count > MOST_THREADS) return cli_fail_usage(run, "--threads takes at most %d", MOST_THREADS);
    const char *unit = cli_value(run, "--units");
    run->read = (vdes_read_options){.struct_size = sizeof run->read,
                                    .flags = cli_value(run, "--split") ? VDES_READ_SPLIT : 0,
                                    .unit = vdes_unit_from_name(unit)};
    if (unit && run->read.unit == 0)
        return cli_fail_usage(run, "--units takes um, mm, cm, m, in or ft, not `%s`", unit);
    return true;
}

static bool check_operand_count(cli_run *run) {
    const char *word = run->command->operands;
    size_t required = 0;
    for (; *word && *word != '['; required++) {
        size_t length = strcspn(word, " ");
        int shown = (int)length - (length > 3 && word[length - 1] == '.' ? 3 : 0);
        if (required == run->operand_count) return cli_fail_usage(run, "%.*s is missing", shown, word);
        word += length + (word[length] == ' ');
    }
    if (run->operand_count > required + (*word == '[') && !strstr(run->command->operands, "..."))
        return cli_fail_usage(run, "`%s` is one argument too many", run->operands[run->operand_count - 1]);
    return true;
}

bool cli_parse_arguments(cli_run *run, int count, char **arguments) {
    run->operands = calloc((size_t)count + 1, sizeof *run->operands);
    run->given = calloc((size_t)count + 1, sizeof *run->given);
    if (!run->operands || !run->given) return cli_fail(run, "out of memory");
    bool options_ended = false;
    size_t given_count = 0;
    for (int i = 0; i < count; i++) {
        const char *argument = arguments[i];
        if (options_ended || argument[0] != '-' || !argument[1]) {
            run->operands[run->operand_count++] = argument;
            continue;
        }
        options_ended = strcmp(argument, "--") == 0;
        if (options_ended) continue;
        const cli_option *option = find_option(run, argument);
        if (!option) return false;
        const char *equals = strchr(argument, '=');
        if (equals && !option->value) return cli_fail_usage(run, "%s takes no value", option->name);
        if (!equals && option->value && i + 1 == count)
            return cli_fail_usage(run, "%s needs a value: %s %s", argument, argument, option->value);
        run->given[given_count++] = (cli_given){option, equals ? equals + 1 : option->value ? arguments[++i] : ""};
    }
    run->given_count = given_count;
    run->help = cli_value(run, "--help");
    if (run->help) return true;
    if (!read_common_options(run) || !check_operand_count(run)) return false;
    warn_of_idle_options(run);
    return true;
}

bool cli_list_option(const cli_command *command, size_t index, cli_listed_option *listed) {
    const cli_option *option = NULL;
    for (const cli_option *own = command->options; !option && own && own->name; own++)
        if (index-- == 0) option = own;
    cli_kinds kinds = cli_output_kinds(command);
    for (size_t i = 0; !option && i < CLI_COUNT(common_options); i++) {
        bool is_idle_output = !common_options[i].option.help && !*kinds.text;
        if (!(common_options[i].listed_with & ~command->common) && !is_idle_output && index-- == 0)
            option = &common_options[i].option;
    }
    if (!option) return false;
    *listed = (cli_listed_option){
        .name = option->name, .prefix = option->help ? "" : "-o, ", .value = option->value ? option->value : ""};
    snprintf(listed->help, sizeof listed->help, "%s%s", option->help ? "" : "write ",
             option->help ? option->help : kinds.text);
    return true;
}
