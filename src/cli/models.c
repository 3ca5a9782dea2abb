/* Models as inputs, with the changes that --set asks for. */
#include <stdlib.h>
#include <string.h>

#include "cli.h"

bool cli_is_model(const char *path) {
    return cli_has_extension(path, ".vdes") && !cli_is_folder(path);
}

bool cli_assign(cli_run *run, const char *assignment) {
    const char *equals = strchr(assignment, '=');
    const char *start = assignment + strspn(assignment, " ");
    if (!equals || equals == start)
        return cli_fail_usage(run, "expected NAME=VALUE, such as bore=8, but found `%s`", assignment);
    while (equals[-1] == ' ') equals--;
    char *name = strndup(start, (size_t)(equals - start));
    if (!name) return cli_fail(run, "out of memory");
    bool found = false;
    vdes_status status = VDES_OK;
    for (size_t i = 0; i < run->model_count && (status == VDES_OK || status == VDES_ERROR_NOT_FOUND); i++) {
        status = vdes_prototype_assign(run->models[i], name, strchr(equals, '=') + 1, &run->error);
        found |= status == VDES_OK;
    }
    free(name);
    if (status == VDES_OK || (found && status == VDES_ERROR_NOT_FOUND)) return true;
    return cli_fail(run, "cannot set `%s`: %s", assignment, run->error.message);
}

bool cli_open_models(cli_run *run, size_t count, bool all_are_models) {
    run->models = calloc(count + 1, sizeof *run->models);
    if (!run->models) return cli_fail(run, "out of memory");
    for (size_t i = 0; i < count; i++) {
        const char *path = run->operands[i];
        if (strncmp(path, "vdes://", strlen("vdes://")) == 0)
            return cli_fail(run, "%s: this release reads models only from files", path);
        if (all_are_models && (cli_is_folder(path) || vdes_format_from_name(path) != VDES_FORMAT_UNKNOWN))
            return cli_fail_usage(run, "`%s` is no model; `vdes export %s -o NAME.vdes` makes one of it", path, path);
        if (!all_are_models && !cli_is_model(path)) continue;
        if (vdes_prototype_create(run->context, NULL, &run->models[run->model_count], &run->error) != VDES_OK)
            return false;
        /* In one transaction with the changes, so that the parts are built once and a change can mend the model. */
        vdes_prototype *model = run->models[run->model_count++];
        if (vdes_prototype_begin(model, &run->error) != VDES_OK ||
            vdes_prototype_load(model, path, 0, &run->progress, &run->error) != VDES_OK)
            return false;
    }
    if (count == 1) run->prototype = run->models[0];
    if (!run->model_count && cli_value(run, "--set"))
        return cli_fail_usage(run, "--set changes a model's parameter, but no INPUT is a model");
    for (size_t i = 0; cli_nth_value(run, "--set", i); i++)
        if (!cli_assign(run, cli_nth_value(run, "--set", i))) return false;
    return true;
}

bool cli_build_models(cli_run *run) {
    for (size_t i = 0; i < run->model_count; i++)
        if (vdes_prototype_commit(run->models[i], NULL, &run->progress, &run->error) != VDES_OK) return false;
    return true;
}

bool cli_load_model(cli_run *run) {
    return cli_open_models(run, 1, true) && cli_build_models(run);
}

void cli_free_models(cli_run *run) {
    for (size_t i = 0; i < run->model_count; i++) vdes_prototype_destroy(run->models[i]);
    free(run->models);
}
