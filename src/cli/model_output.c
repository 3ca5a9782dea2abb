/* Writing a model file, with meshes as parts of it. */
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "link.h"
#include "store.h"

enum {
    LONGEST_KEPT_NAME = 240, /* Bytes. A record's name has at most 255, with the number that may follow. */
    FIELD_ROOM = 4 * PATH_MAX
};

typedef struct field {
    char text[FIELD_ROOM];
} field;

/* `prefix`, then the two pieces as one text in quotes. */
static field quoted(const char *prefix, const char *first, const char *second) {
    field made;
    size_t size = (size_t)snprintf(made.text, sizeof made.text, "%s\"", prefix);
    for (int piece = 0; piece < 2; piece++) {
        for (const char *at = piece ? second : first; *at && size + 4 < sizeof made.text; at++) {
            if (*at == '"' || *at == '\\') made.text[size++] = '\\';
            made.text[size++] = *at;
        }
    }
    memcpy(made.text + size, "\"", 2);
    return made;
}

static vdes_record_info info_of(const vdes_prototype *model, vdes_record record) {
    vdes_record_info info = {.struct_size = sizeof info};
    vdes_prototype_get_record(model, record, &info, NULL);
    return info;
}

/* The way from the folder of one file to that of another, such as "../parts/". */
static bool find_way(cli_run *run, const char *from_file, const char *to_file, field *way) {
    cli_folder folders[2];
    if (!cli_folder_of(run, from_file, &folders[0]) || !cli_folder_of(run, to_file, &folders[1])) return false;
    const char *from = folders[0].path;
    const char *to = folders[1].path;
    size_t shared = 0;
    for (size_t i = 0; from[i] && from[i] == to[i]; i++)
        if (from[i] == '/') shared = i + 1;
    size_t size = 0;
    for (const char *at = from + shared; *at; at++)
        if (*at == '/') size += (size_t)snprintf(way->text + size, sizeof way->text - size, "../");
    snprintf(way->text + size, sizeof way->text - size, "%s", to + shared);
    return true;
}

/* Keeps the files that the records name in reach of a model that is written to another folder. */
static bool redirect_files(cli_run *run, vdes_prototype *model, vdes_record parent, const char *way) {
    for (vdes_record record = vdes_prototype_first(model, parent); record; record = info_of(model, record).next) {
        vdes_value file = {.struct_size = sizeof file};
        bool is_relative = vdes_prototype_get_value(model, record, "file", &file, NULL) == VDES_OK &&
                           file.kind == VDES_VALUE_TEXT && file.text[0] && file.text[0] != '/' && file.text[1] != ':';
        if (is_relative &&
            vdes_prototype_set(model, record, "file", quoted("", way, file.text).text, &run->error) != VDES_OK)
            return false;
        if (!redirect_files(run, model, record, way)) return false;
    }
    return true;
}

/* A mesh file's names may be longer than a record's, and may have control characters. Returns the length. */
static size_t fit_name(const char *wanted, char *name) {
    size_t length = strnlen(wanted, LONGEST_KEPT_NAME);
    while (length && (wanted[length] & 0xC0) == 0x80) length--;
    memcpy(name, wanted, length);
    name[length] = '\0';
    for (unsigned char *at = (unsigned char *)name; *at; at++) {
        if (*at == 0xC2 && at[1] >= 0x80 && at[1] < 0xA0) at[0] = at[1] = '_';
        if (*at < ' ' || *at == 0x7F) *at = '_';
    }
    return length;
}

/* Adds a record at the top, as `wanted` or as `wanted_2`, `wanted_3` where that is taken. */
static bool add_record(cli_run *run, vdes_prototype *model, const char *class_name, const char *wanted,
                       const char *const *fields, vdes_record *record) {
    char name[LONGEST_KEPT_NAME + 16];
    size_t length = fit_name(wanted, name);
    for (unsigned number = 2; vdes_prototype_find(model, 0, class_name, name, record, NULL) == VDES_OK &&
                              strcmp(info_of(model, *record).name, name) == 0;
         number++)
        snprintf(name + length, sizeof name - length, "_%u", number);
    vdes_record_info info = {.struct_size = sizeof info, .class_name = class_name, .name = name};
    return vdes_prototype_add(model, &info, fields, record, &run->error) == VDES_OK;
}

/* Degrees about the fixed X, then Y, then Z axis. The half sum and half difference of the outer two come straight from
 * the quaternion, which stays exact near a quarter turn about Y, where they are not each determined. */
static void find_angles(const double q[4], double degrees[3]) {
    double sum = atan2(q[2] + q[0], q[3] - q[1]);
    double difference = atan2(q[2] - q[0], q[3] + q[1]);
    double tilt = 2 * atan2(hypot(q[3] + q[1], q[2] - q[0]), hypot(q[3] - q[1], q[2] + q[0])) - M_PI / 2;
    const double radians[3] = {sum - difference, tilt, sum + difference};
    for (int k = 0; k < 3; k++) degrees[k] = round(remainder(radians[k] * 180 / M_PI, 360) * 1e12) / 1e12;
}

static bool set_triple(cli_run *run, vdes_prototype *model, vdes_record record, const char *key, const double v[3],
                       double scale) {
    char text[96];
    snprintf(text, sizeof text, "(%.15g, %.15g, %.15g)", v[0] * scale + 0.0, v[1] * scale + 0.0, v[2] * scale + 0.0);
    return strcmp(text, "(0, 0, 0)") == 0 || vdes_prototype_set(model, record, key, text, &run->error) == VDES_OK;
}

static bool add_instance(cli_run *run, vdes_prototype *model, const char *name, vdes_record part, const vdes_pose *pose,
                         double scale) {
    const char *part_name = info_of(model, part).name;
    field of = quoted("of=", part_name, "");
    if (!part_name[strspn(part_name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_")])
        snprintf(of.text, sizeof of.text, "of=%s", part_name);
    double angles[3];
    find_angles(pose->rotation, angles);
    vdes_record record;
    return add_record(run, model, "instance", name, (const char *[]){of.text, NULL}, &record) &&
           set_triple(run, model, record, "rotate", angles, 1) &&
           set_triple(run, model, record, "at", pose->position, scale);
}

/* A model without instances shows each part once, which would end with the first instance of a mesh. */
static bool keep_parts_shown(cli_run *run, vdes_prototype *model) {
    vdes_instance shown = {.struct_size = sizeof shown};
    for (uint32_t i = 0; vdes_prototype_get_instance(model, i, &shown, NULL) == VDES_OK; i++)
        if (!shown.record && !add_instance(run, model, shown.name, shown.part, &shown.pose, 1)) return false;
    return true;
}

/* Lists each mesh once, in its own frame. `shape_of[i]` gets the place of part i's mesh in that list. */
static bool list_shapes(cli_run *run, const vdes_parts *meshes, vdes_parts *shapes, uint32_t *shape_of) {
    for (uint32_t i = 0; i < vdes_parts_count(meshes); i++) {
        const vdes_mesh *mesh = vdes_parts_mesh(meshes, i);
        while (shape_of[i] < vdes_parts_count(shapes) && vdes_parts_mesh(shapes, shape_of[i]) != mesh) shape_of[i]++;
        if (shape_of[i] == vdes_parts_count(shapes) &&
            vdes_parts_add(shapes, vdes_parts_name(meshes, i), mesh, NULL, &run->error) != VDES_OK)
            return false;
    }
    return true;
}

/* Writes the shapes to the folder NAME_parts beside NAME.vdes, and adds a part for each. */
static bool add_parts(cli_run *run, vdes_prototype *model, const vdes_parts *shapes, const char *path,
                      vdes_record *records) {
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s_parts/", (int)(strlen(path) - strlen(".vdes")), path);
    cli_stem *stems = NULL;
    bool ok = cli_write_folder(run, shapes, folder, &stems);
    for (uint32_t i = 0; ok && i < vdes_parts_count(shapes); i++) {
        char file[sizeof stems->text + 8];
        snprintf(file, sizeof file, "%s.stl", stems[i].text);
        field named = quoted("file=", folder + cli_folder_length(path), file);
        ok =
            add_record(run, model, "part", vdes_parts_name(shapes, i), (const char *[]){named.text, NULL}, &records[i]);
    }
    free(stems);
    return ok;
}

static bool add_meshes(cli_run *run, vdes_prototype *model, const vdes_parts *meshes, const char *path) {
    uint32_t count = vdes_parts_count(meshes);
    vdes_prototype_info info = {.struct_size = sizeof info};
    vdes_parts *shapes = NULL;
    uint32_t *shape_of = calloc(count, sizeof *shape_of);
    vdes_record *records = calloc(count, sizeof *records);
    if (!shape_of || !records) cli_fail(run, "out of memory");
    bool ok = shape_of && records && vdes_prototype_get_info(model, &info, &run->error) == VDES_OK &&
              vdes_parts_create(run->context, vdes_parts_unit(meshes), &shapes, &run->error) == VDES_OK &&
              list_shapes(run, meshes, shapes, shape_of) && add_parts(run, model, shapes, path, records) &&
              keep_parts_shown(run, model);
    for (uint32_t i = 0; ok && i < count; i++)
        ok = add_instance(run, model, vdes_parts_name(meshes, i), records[shape_of[i]], vdes_parts_pose(meshes, i),
                          vdes_parts_unit(meshes) / info.unit);
    vdes_parts_destroy(shapes);
    free(shape_of);
    free(records);
    return ok;
}

bool cli_write_model(cli_run *run, const char *origin, vdes_prototype *model, const vdes_parts *meshes,
                     const char *path) {
    field way = {""};
    cli_link *link = cli_link_of(run, model);
    cli_folder folder;
    if (cli_is_shared(path))
        return link && origin && strcmp(origin, path) == 0
                   ? cli_link_flush(run, link)
                   : cli_fail(run, "%s: only its own edits can be written to a shared model", path);
    if (link && !(cli_folder_of(run, path, &folder) && cli_write_shared_files(run, cli_link_client(link), &folder)))
        return false;
    if (!link && origin && !find_way(run, path, origin, &way)) return false;
    /* These edits make sense only in the file that is written, so they are never built here. */
    if (vdes_prototype_begin(model, &run->error) != VDES_OK) return false;
    vdes_buffer *file = NULL;
    bool ok = (!way.text[0] || redirect_files(run, model, 0, way.text)) &&
              (!meshes || add_meshes(run, model, meshes, path)) &&
              vdes_prototype_write(model, 0, &file, &run->error) == VDES_OK &&
              cli_write_file(run, path, vdes_buffer_data(file), (size_t)vdes_buffer_size(file));
    vdes_buffer_destroy(file);
    vdes_prototype_rollback(model);
    return ok;
}

/* An empty model in the unit of the meshes, or in millimetres where that unit has no name. */
static bool start_model(cli_run *run) {
    const char *unit = vdes_unit_name(vdes_parts_unit(run->parts));
    vdes_record record;
    return vdes_prototype_create(run->context, NULL, &run->models[run->model_count++], &run->error) == VDES_OK &&
           add_record(run, run->models[0], "units", unit ? unit : "mm", NULL, &record);
}

bool cli_write_inputs_as_model(cli_run *run, const char *path) {
    size_t count = run->operand_count;
    if (!cli_open_models(run, count, false) || !cli_build_models(run)) return false;
    /* The first model stays a model, and all other inputs join it as meshes. */
    const char *origin = NULL;
    for (size_t i = count; i--;)
        if (cli_is_model(run->operands[i])) origin = run->operands[i];
    return cli_gather_parts(run, count, true) && (origin || start_model(run)) &&
           cli_write_model(run, origin, run->models[0], run->parts, path);
}

bool cli_export_model(cli_run *run) {
    if (!cli_write_inputs_as_model(run, run->output)) return false;
    uint32_t mesh_count = vdes_parts_count(run->parts);
    cli_print(run, "Wrote the model %s", run->output);
    if (mesh_count)
        cli_print(run, ", with %u part%s from meshes in %.*s_parts/", mesh_count, cli_plural(mesh_count),
                  (int)(strlen(run->output) - strlen(".vdes")), run->output);
    cli_print(run, ".\n");
    return true;
}
