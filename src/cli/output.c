/* What -o means, and files that are replaced in one step. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli.h"

enum {
    MOST_KINDS = 10
};

typedef struct extensions {
    char text[MOST_KINDS][8];
    size_t count;
} extensions;

static extensions split_extensions(const char *own, bool with_common) {
    char all[sizeof(extensions)];
    snprintf(all, sizeof all, "%s %s", own ? own : "", with_common ? ".json .txt" : "");
    extensions list = {0};
    int used = 0;
    for (const char *at = all; list.count < MOST_KINDS && sscanf(at, "%7s%n", list.text[list.count], &used) == 1;
         at += used)
        list.count++;
    return list;
}

cli_kinds cli_output_kinds(const cli_command *command) {
    extensions list = split_extensions(command->outputs, command->common & CLI_JSON);
    cli_kinds kinds = {{0}};
    for (size_t i = 0; i < list.count; i++) {
        size_t used = strlen(kinds.text);
        snprintf(kinds.text + used, sizeof kinds.text - used, "%s%s",
                 i == 0               ? ""
                 : i + 1 < list.count ? ", "
                                      : " or ",
                 list.text[i][0] == '/' ? "FOLDER/" : list.text[i]);
    }
    return kinds;
}

bool cli_has_extension(const char *path, const char *extension) {
    size_t length = strlen(path);
    return length >= strlen(extension) && strcasecmp(path + length - strlen(extension), extension) == 0;
}

bool cli_is_folder(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool cli_output_is(const cli_run *run, const char *extension) {
    return run->output && cli_has_extension(cli_is_folder(run->output) ? "/" : run->output, extension);
}

static bool output_is_among(const cli_run *run, extensions list) {
    for (size_t i = 0; i < list.count; i++)
        if (cli_output_is(run, list.text[i])) return true;
    return false;
}

/* With --json, a file of any name that the command does not claim gets the JSON. */
static bool output_takes_json(const cli_run *run) {
    if (!run->output || !(run->command->common & CLI_JSON) || cli_output_is(run, "/")) return false;
    return cli_output_is(run, ".json") ||
           (run->json && !output_is_among(run, split_extensions(run->command->outputs, false)));
}

int cli_folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* An animation holds neither the materials nor all else of the GLB that it is made from. */
static bool would_replace_input(const cli_run *run) {
    struct stat output;
    struct stat input;
    if (!cli_output_is(run, ".glb") || (run->command->common & CLI_FILES) || stat(run->output, &output) != 0)
        return false;
    for (size_t i = 0; i < run->operand_count; i++)
        if (stat(run->operands[i], &input) == 0 && input.st_dev == output.st_dev && input.st_ino == output.st_ino)
            return true;
    return false;
}

/* A link or a device is written elsewhere than in its folder. */
static bool check_folder(cli_run *run) {
    char folder[PATH_MAX];
    int length = cli_folder_length(run->output);
    snprintf(folder, sizeof folder, "%.*s.", length, run->output);
    if (!cli_is_folder(folder))
        return cli_fail(run, "%s: cannot write: there is no folder %.*s", run->output, length, run->output);
    struct stat old;
    bool is_elsewhere = lstat(run->output, &old) == 0 && !S_ISREG(old.st_mode);
    return is_elsewhere || access(folder, W_OK) == 0 ||
           cli_fail(run, "%s: cannot write: %s", run->output, strerror(errno));
}

bool cli_check_output(cli_run *run) {
    if (!run->output) return true;
    if (cli_nth_value(run, "--output", 1))
        return cli_fail_usage(run, "give -o once; beside it, `--json >FILE` keeps the JSON");
    extensions allowed = split_extensions(run->command->outputs, run->command->common & CLI_JSON);
    if (!allowed.count) return cli_fail_usage(run, "`vdes %s` writes no file, so it takes no -o", run->command->name);
    if (!output_takes_json(run) && !output_is_among(run, allowed))
        return cli_fail_usage(run, "cannot write `%s`: -o takes %s", run->output, cli_output_kinds(run->command).text);
    if (would_replace_input(run)) return cli_fail(run, "%s is an input; give the animation another name", run->output);
    return cli_output_is(run, "/") || check_folder(run);
}

static bool write_all(int file, const char *bytes, size_t size) {
    while (size) {
        ssize_t written = write(file, bytes, size);
        if (written < 0 && (errno != EINTR || cli_interrupted())) return false;
        if (written < 0) continue;
        bytes += written;
        size -= (size_t)written;
    }
    return true;
}

/* Returns 0 or an errno. */
static int write_to_device(const char *path, const void *bytes, size_t size) {
    int file = open(path, O_WRONLY);
    if (file < 0) return errno;
    int cause = write_all(file, bytes, size) ? 0 : errno;
    close(file);
    return cause;
}

static bool list_file(cli_run *run, const char *path) {
    char **paths = realloc(run->written, (run->written_count + 1) * sizeof *paths);
    if (paths) run->written = paths;
    char *copy = paths ? strdup(path) : NULL;
    if (!copy) return cli_fail(run, "out of memory");
    paths[run->written_count++] = copy;
    return true;
}

void cli_finish_file_list(cli_run *run, bool succeeded) {
    bool prints = succeeded && run->json && (run->command->common & CLI_FILES);
    if (prints) fputs("{\"files\": [", stdout);
    for (size_t i = 0; i < run->written_count; i++) {
        if (prints && i) fputs(", ", stdout);
        if (prints) cli_put_json_string(run->written[i]);
        free(run->written[i]);
    }
    if (prints) fputs("]}\n", stdout);
    free(run->written);
}

bool cli_write_file(cli_run *run, const char *path, const void *bytes, size_t size) {
    if ((run->command->common & CLI_FILES) && !list_file(run, path)) return false;
    struct stat old;
    if (stat(path, &old) != 0 || S_ISREG(old.st_mode))
        return vdes_file_replace(path, bytes, size, &run->error) == VDES_OK;
    int cause = write_to_device(path, bytes, size);
    return !cause || cli_fail(run, "%s: cannot write: %s", path, strerror(cause));
}

bool cli_write_output(cli_run *run, vdes_buffer *buffer) {
    bool ok = cli_write_file(run, run->output, vdes_buffer_data(buffer), (size_t)vdes_buffer_size(buffer));
    vdes_buffer_destroy(buffer);
    return ok;
}

bool cli_wants_json(const cli_run *run) {
    return run->json || output_takes_json(run);
}

bool cli_emit_json(cli_run *run, vdes_buffer *json) {
    size_t size = (size_t)vdes_buffer_size(json);
    bool ok = !output_takes_json(run) || cli_write_file(run, run->output, vdes_buffer_data(json), size);
    cli_clear_progress();
    if (ok && run->json) fwrite(vdes_buffer_data(json), 1, size, stdout);
    vdes_buffer_destroy(json);
    return ok;
}
