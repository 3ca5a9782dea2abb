/* What the commands share. A command is one file that defines a cli_command, and one row in main.c.
 * A function that returns false has left the cause in `run->error`; main() prints it and exits with 2. */
#ifndef CLI_H
#define CLI_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <vdes/prototype.h>
#include <vdes/report.h>

#define CLI_PRINTF(format_index, first_index) __attribute__((format(printf, format_index, first_index)))
#define CLI_COUNT(array) (sizeof(array) / sizeof((array)[0]))

typedef struct cli_run cli_run;
typedef struct cli_link cli_link; /* See link.h. */

typedef struct cli_option {
    const char *name;  /* With its dashes. */
    const char *value; /* What the help calls its value; NULL for a flag. */
    const char *help;
} cli_option;

/* Every command accepts the common options. These bits say which of them it has a use for, and so lists. */
enum {
    CLI_TOLERANCE = 1, /* --tolerance */
    CLI_MESHES = 2,    /* --units and --split */
    CLI_SET = 4,       /* --set */
    CLI_JSON = 8,      /* -o with .json or .txt */
    CLI_FILES = 16     /* No option: its JSON is the list of the files that it wrote. */
};

typedef struct cli_command {
    const char *name;
    const char *operands; /* Such as "INPUT..." or "MODEL FILE": "..." allows more, and a last "[WORD]" is optional. */
    const char *summary;  /* One line, for the list of commands. */
    const char *details;  /* One paragraph for its own help. Each line is ended. */
    unsigned common;
    const char *outputs; /* The extensions that it writes itself with -o, such as ".html .glb"; "/" is a folder. */
    const cli_option *options;    /* Its own, ended by {0}; may be NULL. */
    const cli_option *operations; /* Likewise, the words that may follow its first operand. */
    bool (*run)(cli_run *run);
} cli_command;

typedef struct cli_given {
    const cli_option *option;
    const char *value;
} cli_given;

/* One run of a command. */
struct cli_run {
    const cli_command *command;
    const char **operands;
    size_t operand_count;
    cli_given *given; /* The options, in order. */
    size_t given_count;

    bool help;
    bool json;
    bool has_tolerance;
    double tolerance;
    uint32_t thread_count;
    vdes_read_options read;
    bool took_units;    /* Some input had no unit of its own. */
    const char *output; /* The value of -o, or NULL. */

    vdes_context *context;
    vdes_progress progress;  /* Shows on a terminal, and cancels after Ctrl-C. */
    vdes_parts *parts;       /* After cli_load_parts. The run frees it. */
    vdes_scene *scene;       /* After cli_load_scene; likewise. */
    vdes_prototype **models; /* The operands that are models, in order. The run frees them. */
    size_t model_count;
    vdes_prototype *prototype; /* The model, where that is the only input. */
    cli_link **links;          /* For each model its connection, or NULL where it is a file. */
    cli_link *link;            /* That of `prototype`. */
    FILE *out;                 /* Where cli_print writes. */
    bool colour;
    char **written; /* With CLI_FILES, the paths so far. */
    size_t written_count;

    bool finding; /* Set by a command for exit 1. */
    vdes_error error;
};

/* Arguments (arguments.c) */

bool cli_parse_arguments(cli_run *run, int count, char **arguments);

typedef struct cli_listed_option {
    const char *prefix; /* Its short form, such as "-o, ", or "". */
    const char *name;
    const char *value; /* "" for a flag. */
    char help[256];
} cli_listed_option;

/* The options that a command's help lists, in order. False after the last. */
bool cli_list_option(const cli_command *command, size_t index, cli_listed_option *listed);

/* Both return false. A usage error also points to the command's help. */
bool cli_fail(cli_run *run, const char *format, ...) CLI_PRINTF(2, 3);
bool cli_fail_usage(cli_run *run, const char *format, ...) CLI_PRINTF(2, 3);

/* The last value given for an option, "" for a flag, or NULL. */
const char *cli_value(const cli_run *run, const char *option);

/* For options that may be repeated; NULL after the last. */
const char *cli_nth_value(const cli_run *run, const char *option, size_t index);

/* A finite number that is not negative, or a whole one. Where the option is absent, `*value` stays as it is. */
bool cli_number(cli_run *run, const char *option, double *value);
bool cli_count(cli_run *run, const char *option, uint32_t *value);

/* --time-limit as the library takes it, to which zero means the default. */
bool cli_time_limit(cli_run *run, double *seconds);

/* How many typing slips lie between two words, for "did you mean". */
size_t cli_edit_distance(const char *a, const char *b);

/* Help (help.c), the man page (manual.c) and completion (complete.c), all from the table of commands */

void cli_print_overview(FILE *to, const cli_command *const *commands, size_t count);
void cli_print_command_help(const cli_command *command);
void cli_print_manual(const cli_command *const *commands, size_t count);

/* Prints what the last of the words after `vdes` could become, each with a tab and a description. Nothing stands for
 * the name of a file. */
void cli_complete(const cli_command *const *commands, size_t count, char **words, size_t word_count);

/* Inputs (inputs.c) */

/* Reads the first `count` operands, which may be mesh files, folders and models, into `run->parts`. */
bool cli_load_parts(cli_run *run, size_t count);

/* Likewise, and then makes `run->scene` with a body for each part, in order. */
bool cli_load_scene(cli_run *run, size_t count);

/* The last step of cli_load_parts, once the models are built. `run->parts` stays NULL where the first model is skipped
 * and is all. */
bool cli_gather_parts(cli_run *run, size_t count, bool skip_first_model);

/* The symbol of the loaded parts' unit. */
const char *cli_unit(const cli_run *run);

/* The same to follow the word "in", and so spelt out for inches. */
const char *cli_unit_word(const cli_run *run);

/* Where there is only one part, says what may be amiss. */
void cli_print_lone_part(cli_run *run);

/* Models (models.c) */

bool cli_is_model(const char *path);

/* Reads the first operand into `run->prototype`, applies --set and builds it. */
bool cli_load_model(cli_run *run);

/* Its steps. The first reads the models among `count` operands and applies --set; the last builds them. In between,
 * NAME=VALUE can be applied to each model that has the name. */
bool cli_open_models(cli_run *run, size_t count, bool all_are_models);
bool cli_assign(cli_run *run, const char *assignment);
bool cli_build_models(cli_run *run);
void cli_free_models(cli_run *run);

/* Writing models (model_output.c) */

/* Writes a model that was read from `origin` to `path`, with `meshes` added as parts. Either may be NULL.
 * Where `path` is the shared model itself, waits until the server has its edits. */
bool cli_write_model(cli_run *run, const char *origin, vdes_prototype *model, const vdes_parts *meshes,
                     const char *path);

/* Writes all operands as one model; the second as that which -o names, and says so. */
bool cli_write_inputs_as_model(cli_run *run, const char *path);
bool cli_export_model(cli_run *run);

/* Inferred mates (inferred_mates.c) */

/* Adds mates between the parts that touch and have none. */
bool cli_infer_mates(cli_run *run, vdes_prototype *model);

/* Makes a model of all operands, with inferred mates, and saves it unless `path` is NULL. The caller destroys it,
 * whether or not that works. */
bool cli_import_with_mates(cli_run *run, const char *path, vdes_prototype **model);

/* Folders of parts (export.c) */

enum {
    CLI_LONGEST_STEM = 200 /* In bytes; file systems allow 255 for the whole name. */
};

typedef struct cli_stem {
    char text[CLI_LONGEST_STEM + 16];
} cli_stem;

/* Writes STEM.stl for each part. The caller frees `*stems`, whether or not that works. */
bool cli_write_folder(cli_run *run, const vdes_parts *parts, const char *folder, cli_stem **stems);

/* Output files (output.c) */

/* The length of a path's folder, with its slash. */
int cli_folder_length(const char *path);

bool cli_is_folder(const char *path);

/* In any letter case. */
bool cli_has_extension(const char *path, const char *extension);

/* Whether -o names a file with this extension, or with "/" a folder. */
bool cli_output_is(const cli_run *run, const char *extension);

typedef struct cli_kinds {
    char text[96];
} cli_kinds;

/* What -o can be for a command, in words: ".html, .json or .txt". */
cli_kinds cli_output_kinds(const cli_command *command);

/* Refuses, before the work, an -o that the command cannot write. */
bool cli_check_output(cli_run *run);

/* Replaces the file in one step, so that nobody sees half of it and a failure keeps the old one. */
bool cli_write_file(cli_run *run, const char *path, const void *bytes, size_t size);

/* Prints and frees `run->written`; where the run has not `succeeded`, only frees it. */
void cli_finish_file_list(cli_run *run, bool succeeded);

/* Writes the buffer to -o, and frees it. */
bool cli_write_output(cli_run *run, vdes_buffer *buffer);

/* Whether --json or -o asks for JSON. cli_emit_json sends it to either or both, and frees it. */
bool cli_wants_json(const cli_run *run);
bool cli_emit_json(cli_run *run, vdes_buffer *json);

/* Where -o names an .html page, writes `run->parts` and these results to it; it fills in the title (reports.c). */
bool cli_write_page(cli_run *run, vdes_page_options results);

/* The terminal (terminal.c) */

typedef enum cli_style {
    CLI_PLAIN,
    CLI_BOLD,
    CLI_DIM,
    CLI_RED,
    CLI_YELLOW,
    CLI_GREEN
} cli_style;

/* Catches Ctrl-C and SIGTERM, and sets up `run->progress`. A second signal ends the process at once. */
void cli_terminal_start(cli_run *run);

/* The signal that asked the run to stop, or 0. Blocking system calls return EINTR when it comes. */
int cli_interrupted(void);

/* Text for people; nothing with --json. Control characters other than newlines show as `?`, so a name cannot steer the
 * terminal. The command runs in the C numeric locale, so %g is safe. */
void cli_print(cli_run *run, const char *format, ...) CLI_PRINTF(2, 3);
void cli_print_styled(cli_run *run, cli_style style, const char *format, ...) CLI_PRINTF(3, 4);

/* Text in quotes for JSON, on standard output. */
void cli_put_json_string(const char *text);

/* One line on standard error, after "vdes: ". Any thread may call it. */
void cli_note(const char *format, ...) CLI_PRINTF(1, 2);

/* Formats into memory that the caller frees; NULL where there is none. */
char *cli_format(const char *format, va_list arguments) CLI_PRINTF(1, 0);

typedef struct cli_direction {
    char text[48];
} cli_direction;

/* A unit vector as "+X" or "(0, 0.34, -0.94)". */
cli_direction cli_direction_text(const double direction[3]);

/* The columns that text takes on a terminal. */
size_t cli_text_width(const char *text);

/* Takes the progress line away, as before writing to the terminal by other means. */
void cli_clear_progress(void);

static inline const char *cli_plural(size_t count) {
    return count == 1 ? "" : "s";
}

/* Tables (table.c) */

enum {
    CLI_TABLE_COLUMNS = 12
};

/* `{.headings = {"Part", ">Depth"}}` is an empty one; `>` aligns a column to the right. */
typedef struct cli_table {
    const char *headings[CLI_TABLE_COLUMNS];
    struct cli_cell *cells;
    size_t count;
    size_t capacity;
    bool failed;
} cli_table;

/* Adds the next cell, row by row. */
void cli_table_add(cli_table *table, cli_style style, const char *format, ...) CLI_PRINTF(3, 4);

/* Prints the table and frees its cells. */
bool cli_table_print(cli_run *run, cli_table *table);

#endif
