/* Models as inputs, with the changes that --set asks for. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "link.h"

bool cli_is_model(const char *path) {
    return cli_is_shared(path) || (cli_has_extension(path, ".vdes") && !cli_is_folder(path));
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

/* In one transaction with the changes, so that the parts are built once and a change can mend the model. */
static bool open_file(cli_run *run, const char *path) {
    if (vdes_prototype_create(run->context, NULL, &run->models[run->model_count], &run->error) != VDES_OK) return false;
    vdes_prototype *model = run->models[run->model_count++];
    return vdes_prototype_begin(model, &run->error) == VDES_OK &&
           vdes_prototype_load(model, path, 0, &run->progress, &run->error) == VDES_OK;
}

/* Changes stay here unless the command pumps or flushes the link. */
static bool open_shared(cli_run *run, const char *url) {
    cli_link **link = &run->links[run->model_count];
    if (!cli_link_create(run, url, (vdes_client_options){0}, link)) return false;
    vdes_prototype *model = run->models[run->model_count++] = vdes_client_prototype(cli_link_client(*link));
    return cli_link_join(run, *link) && vdes_prototype_begin(model, &run->error) == VDES_OK;
}

bool cli_open_models(cli_run *run, size_t count, bool all_are_models) {
    run->models = calloc(count + 1, sizeof *run->models);
    run->links = calloc(count + 1, sizeof *run->links);
    if (!run->models || !run->links) return cli_fail(run, "out of memory");
    for (size_t i = 0; i < count; i++) {
        const char *path = run->operands[i];
        if (all_are_models && (cli_is_folder(path) || vdes_format_from_name(path) != VDES_FORMAT_UNKNOWN))
            return cli_fail_usage(run, "`%s` is no model; `vdes export %s -o NAME.vdes` makes one of it", path, path);
        if (i && strchr(path, '=') && !strchr(path, '/') && access(path, F_OK) != 0 && run->model_count)
            return cli_fail_usage(run, "there is no file `%s`; did you mean `--set %s`?", path, path);
        if (!all_are_models && !cli_is_model(path)) continue;
        if (!(cli_is_shared(path) ? open_shared(run, path) : open_file(run, path))) return false;
    }
    if (count == 1) run->prototype = run->models[0];
    if (count == 1) run->link = run->links[0];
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
    for (size_t i = 0; i < run->model_count; i++) {
        if (!run->links[i]) vdes_prototype_destroy(run->models[i]);
        cli_link_destroy(run->links[i]);
    }
    free(run->models);
    free(run->links);
}
