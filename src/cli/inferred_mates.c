/* Giving an imported assembly the mates that its parts' positions imply. */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <float.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <vdes/assembly.h>

#include "cli.h"

/* The first mate is onto the largest part, which holds the rest still unless something does already. */
static bool fix_base(cli_run *run, vdes_prototype *model, const vdes_proposal *first) {
    vdes_instance instance = {.struct_size = sizeof instance};
    vdes_link_state state = {.struct_size = sizeof state};
    for (uint32_t i = 0; vdes_prototype_get_freedom(model, i, &state, NULL) == VDES_OK; i++)
        if (state.freedom < 6) return true;
    vdes_record record;
    if (vdes_prototype_get_instance(model, first->b, &instance, &run->error) != VDES_OK) return false;
    /* A part of a subassembly cannot be fixed from outside. */
    if (vdes_prototype_find(model, 0, "instance", instance.name, &record, NULL) != VDES_OK ||
        (instance.record && record != instance.record))
        return true;
    return vdes_prototype_set(model, record, "fixed", "", &run->error) == VDES_OK;
}

bool cli_infer_mates(cli_run *run, vdes_prototype *model) {
    vdes_recognise_options options = {.struct_size = sizeof options};
    if (run->has_tolerance) options.reach = fmax(run->tolerance, DBL_MIN); /* Zero would mean the default. */
    vdes_proposals *proposals = NULL;
    if (vdes_prototype_infer_mates(model, &options, &run->progress, &proposals, &run->error) != VDES_OK) return false;
    bool ok = vdes_prototype_begin(model, &run->error) == VDES_OK;
    for (uint32_t i = 0; ok && i < vdes_proposals_count(proposals); i++) {
        vdes_proposal proposal = {.struct_size = sizeof proposal};
        ok = vdes_proposals_get(proposals, i, &proposal, &run->error) == VDES_OK &&
             vdes_prototype_add_mate(model, &proposal, NULL, NULL, &run->error) == VDES_OK &&
             (i > 0 || fix_base(run, model, &proposal));
    }
    vdes_proposals_destroy(proposals);
    return ok && vdes_prototype_commit(model, "infer mates", &run->progress, &run->error) == VDES_OK;
}

static bool import_through(cli_run *run, const char *path, vdes_prototype **model) {
    return cli_write_inputs_as_model(run, path) &&
           vdes_prototype_create(run->context, NULL, model, &run->error) == VDES_OK &&
           vdes_prototype_load(*model, path, 0, &run->progress, &run->error) == VDES_OK && cli_infer_mates(run, *model);
}

static void remove_folder_of_files(const char *path) {
    DIR *folder = opendir(path);
    if (!folder) return;
    for (const struct dirent *entry; (entry = readdir(folder));) unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
    rmdir(path);
}

bool cli_import_with_mates(cli_run *run, const char *path, vdes_prototype **model) {
    if (path) return import_through(run, path, model) && cli_write_model(run, NULL, *model, NULL, path);

    /* A model's parts are files, so without one to keep they go through a folder of their own. */
    const char *temporary = getenv("TMPDIR");
    char folder[PATH_MAX];
    char inside[PATH_MAX + 16];
    snprintf(folder, sizeof folder, "%s/vdes-XXXXXX", temporary && *temporary ? temporary : "/tmp");
    if (!mkdtemp(folder)) return cli_fail(run, "%s: cannot make a folder: %s", folder, strerror(errno));
    snprintf(inside, sizeof inside, "%s/model.vdes", folder);
    bool ok = import_through(run, inside, model);
    snprintf(inside, sizeof inside, "%s/model_parts", folder);
    remove_folder_of_files(inside);
    remove_folder_of_files(folder);
    return ok;
}
