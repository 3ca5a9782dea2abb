/* Runs the built command as a user would, from a shell in a scratch folder. */
#ifndef TESTS_CLI_COMMAND_H
#define TESTS_CLI_COMMAND_H

#include "base/json_reader.h"
#include "support/shapes.h"
#include "support/testing.h"

/* The setup and teardown of a group of tests. They put `vdes` on the PATH too. */
int enter_scratch_folder(void **state);
int leave_scratch_folder(void **state);

/* Runs a shell command, and fails the test unless it exits with `code`. All that the functions below return is valid
 * until the group ends. */
typedef struct command_output {
    const char *out;
    const char *err;
} command_output;
command_output run_expecting(int code, const char *command);

/* The command must exit with 2, print nothing, and say `words` on standard error. */
void assert_refused(const char *command, const char *words);

#define assert_contains(text, words) require(strstr(text, words), "`%s` is not in:\n%s", words, text)

const vd_json *parse_json(const char *text);

/* Follows a path such as "parts.0.name", which must lead to a value of that kind. */
const vd_json *json_at(const vd_json *root, const char *path, vd_json_kind kind);
double json_number(const vd_json *root, const char *path);
const char *json_string(const vd_json *root, const char *path);

const char *read_text_file(const char *path);
void write_text_file(const char *path, const char *text);

/* Writes a shape as text STL, and frees it. */
void write_shape(const char *path, test_shape shape);

#endif
