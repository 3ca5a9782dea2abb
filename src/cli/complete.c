/* Shell completion. The scripts in pkgconfig/completion ask the command, so they never fall behind it. */
#include <string.h>

#include "cli.h"

static void offer(const char *typed, const char *word, const char *description) {
    if (strncmp(word, typed, strlen(typed)) == 0) printf("%s\t%s\n", word, description);
}

static void offer_commands(const cli_command *const *commands, size_t count, const char *typed) {
    for (size_t i = 0; i < count; i++) offer(typed, commands[i]->name, commands[i]->summary);
}

static void offer_units(const char *typed) {
    static const char *const units[][2] = {{"um", "micrometres"}, {"mm", "millimetres"}, {"cm", "centimetres"},
                                           {"m", "metres"},       {"in", "inches"},      {"ft", "feet"}};
    for (size_t i = 0; i < CLI_COUNT(units); i++) offer(typed, units[i][0], units[i][1]);
}

/* A value such as "en|zh" lists all that its option takes. */
static void offer_choices(const char *typed, const cli_listed_option *option) {
    if (!strchr(option->value, '|')) return;
    char choice[32];
    int used = 0;
    for (const char *at = option->value; sscanf(at + (*at == '|'), "%31[^|]%n", choice, &used) == 1;
         at += used + (*at == '|'))
        offer(typed, choice, option->help);
}

/* `words` starts with the command's name. */
static void offer_arguments(const cli_command *command, char **words, size_t word_count) {
    const char *typed = words[word_count - 1];
    for (size_t i = 1; i + 1 < word_count; i++)
        if (strcmp(words[i], "--") == 0) return;
    if (strcmp(words[word_count - 2], "--units") == 0) offer_units(typed);
    bool follows_operand = word_count == 3 && words[1][0] != '-';
    for (const cli_option *each = command->operations; follows_operand && each && each->name; each++)
        offer(typed, each->name, each->help);
    cli_listed_option option;
    for (size_t i = 0; cli_list_option(command, i, &option); i++) {
        if (strcmp(words[word_count - 2], option.name) == 0) offer_choices(typed, &option);
        if (*typed == '-') offer(typed, option.name, option.help);
    }
}

void cli_complete(const cli_command *const *commands, size_t count, char **words, size_t word_count) {
    if (word_count == 1) {
        offer_commands(commands, count, words[0]);
        offer(words[0], "help", "describe a command");
        if (*words[0] == '-') offer(words[0], "--help", "list the commands");
        if (*words[0] == '-') offer(words[0], "--version", "give the version");
    }
    if (word_count == 2 && strcmp(words[0], "help") == 0) offer_commands(commands, count, words[1]);
    for (size_t i = 0; word_count > 1 && i < count; i++)
        if (strcmp(words[0], commands[i]->name) == 0) offer_arguments(commands[i], words, word_count);
}
