/* Turns the INPUTs of a command into one list of parts. */
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"

typedef struct path_list {
    char **paths;
    size_t count;
} path_list;

/* False where memory runs out. */
static bool add_path(path_list *list, const char *folder, const char *name) {
    size_t size = strlen(folder) + strlen(name) + 2;
    char **paths = realloc(list->paths, (list->count + 1) * sizeof *paths);
    if (paths) list->paths = paths;
    char *path = paths ? malloc(size) : NULL;
    if (!path) return false;
    snprintf(path, size, "%s%s%s", folder, *folder && !cli_has_extension(folder, "/") ? "/" : "", name);
    paths[list->count++] = path;
    return true;
}

/* Hidden files are left out, such as the `._part.stl` that macOS puts beside each file. */
static int is_mesh_file(const struct dirent *entry) {
    return entry->d_name[0] != '.' && vdes_format_from_name(entry->d_name) != VDES_FORMAT_UNKNOWN;
}

static int by_bytes(const struct dirent **a, const struct dirent **b) {
    return strcmp((*a)->d_name, (*b)->d_name);
}

static int is_step_file(const struct dirent *entry) {
    return cli_has_extension(entry->d_name, ".step") || cli_has_extension(entry->d_name, ".stp");
}

static bool add_folder(cli_run *run, path_list *list, const char *folder) {
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, is_mesh_file, by_bytes);
    if (count == 0) { /* Reading a STEP file tells how to convert it. */
        free(entries);
        count = scandir(folder, &entries, is_step_file, by_bytes);
    }
    if (count < 0) return cli_fail(run, "%s: cannot read: %s", folder, strerror(errno));
    size_t before = list->count;
    bool ok = true;
    for (int i = 0; i < count; i++) {
        ok = ok && add_path(list, folder, entries[i]->d_name);
        if (ok && cli_is_folder(list->paths[list->count - 1])) free(list->paths[--list->count]);
        free(entries[i]);
    }
    free(entries);
    if (!ok) return cli_fail(run, "out of memory");
    if (list->count > before) return true;
    return cli_fail(run, "%s: the folder holds no .stl, .obj, .gltf, .glb or .3mf file; subfolders are not searched",
                    folder);
}

static bool read_mesh_inputs(cli_run *run, const char *const *inputs, size_t count, vdes_parts **parts) {
    path_list list = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = cli_is_folder(inputs[i]) ? add_folder(run, &list, inputs[i])
                                      : add_path(&list, "", inputs[i]) || cli_fail(run, "out of memory");
    ok = ok && vdes_parts_load(run->context, (const char *const *)list.paths, (uint32_t)list.count, &run->read,
                               &run->progress, parts, &run->error) == VDES_OK;
    for (size_t i = 0; i < list.count; i++) {
        int32_t format = vdes_format_from_name(list.paths[i]);
        run->took_units |= format != VDES_FORMAT_GLTF && format != VDES_FORMAT_3MF;
        free(list.paths[i]);
    }
    free(list.paths);
    return ok;
}

static bool read_model_parts(cli_run *run, const char *path, const vdes_prototype *model, vdes_parts **parts) {
    if (vdes_prototype_create_parts(model, parts, &run->error) != VDES_OK) return false;
    return vdes_parts_count(*parts) ||
           cli_fail(run, "%s: the model has no part with a solid, so there are no triangles", path);
}

/* The lists as one, in their own unit, or in millimetres where they differ. */
static bool join_lists(cli_run *run, vdes_parts *const *lists, size_t count) {
    double unit = vdes_parts_unit(lists[0]);
    for (size_t i = 1; i < count; i++)
        if (vdes_parts_unit(lists[i]) != vdes_parts_unit(lists[0])) unit = 1;
    bool ok = vdes_parts_create(run->context, unit, &run->parts, &run->error) == VDES_OK;
    for (size_t i = 0; ok && i < count; i++) ok = vdes_parts_append(run->parts, lists[i], &run->error) == VDES_OK;
    return ok;
}

bool cli_gather_parts(cli_run *run, size_t count, bool skip_first_model) {
    vdes_parts **lists = calloc(count + 1, sizeof *lists);
    if (!lists) return cli_fail(run, "out of memory");
    size_t list_count = 0;
    size_t model = 0;
    bool ok = true;
    for (size_t start = 0, end = 0; ok && start < count; start = end) {
        while (end < count && !cli_is_model(run->operands[end])) end++;
        if (end > start) {
            ok = read_mesh_inputs(run, run->operands + start, end - start, &lists[list_count++]);
            continue;
        }
        if (model || !skip_first_model)
            ok = read_model_parts(run, run->operands[start], run->models[model], &lists[list_count++]);
        model++;
        end++;
    }
    if (ok && cli_value(run, "--units") && !run->took_units && !cli_value(run, "--tool"))
        cli_note("warning: --units has no effect, as these inputs say their own unit");
    ok = ok && (!list_count || join_lists(run, lists, list_count));
    for (size_t i = 0; i < list_count; i++) vdes_parts_destroy(lists[i]);
    free(lists);
    return ok;
}

bool cli_load_parts(cli_run *run, size_t count) {
    return cli_open_models(run, count, false) && cli_build_models(run) && cli_gather_parts(run, count, false);
}

bool cli_load_scene(cli_run *run, size_t count) {
    return cli_load_parts(run, count) && vdes_scene_create(run->context, &run->scene, &run->error) == VDES_OK &&
           vdes_scene_add_parts(run->scene, run->parts, &run->progress, &run->error) == VDES_OK;
}

const char *cli_unit(const cli_run *run) {
    const char *name = vdes_unit_name(vdes_parts_unit(run->parts));
    return name ? name : "units";
}

const char *cli_unit_word(const cli_run *run) {
    return strcmp(cli_unit(run), "in") == 0 ? "inches" : cli_unit(run);
}

void cli_print_lone_part(cli_run *run) {
    if (vdes_parts_count(run->parts) != 1) return;
    cli_print(run, "One part has nothing to meet.%s\n",
              run->prototype ? "" : " Give one file for each part, or for an OBJ or a text STL try --split.");
}
