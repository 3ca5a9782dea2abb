/* vdes export: the parts as one mesh file, as a model, or as a folder with one STL file for each. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <vdes/adapter.h>
#include <wctype.h>

#include "cli.h"

static bool is_windows_device(const char *name) {
    static const char *const devices[] = {"con", "prn", "aux", "nul", "com", "lpt"};
    for (size_t i = 0; i < CLI_COUNT(devices); i++) {
        if (strncasecmp(name, devices[i], 3) != 0) continue;
        bool numbered = name[3] >= '1' && name[3] <= '9';
        return numbered == (i >= 4) && strcspn(name, ".") == 3U + numbered;
    }
    return false;
}

/* A name that stays inside the folder, is not hidden, and is valid on Linux, macOS and Windows. */
static cli_stem safe_stem(const char *name) {
    cli_stem stem = {{0}};
    size_t length = strnlen(name, CLI_LONGEST_STEM);
    while (length && (name[length] & 0xC0) == 0x80) length--;
    snprintf(stem.text, sizeof stem.text, "%s%.*s", !length || is_windows_device(name) ? "_" : "", (int)length, name);
    for (char *at = stem.text; *at; at++)
        if ((unsigned char)*at < ' ' || strchr("/\\:*?\"<>|\x7F", *at) || (at == stem.text && *at == '.')) *at = '_';
    return stem;
}

/* Some file systems ignore letter case. Without a UTF-8 locale, or room for the result, only ASCII is folded. */
static cli_stem in_lower_case(cli_stem stem) {
    for (char *at = stem.text; *at; at++)
        if (*at >= 'A' && *at <= 'Z') *at |= 0x20;
    wchar_t letters[sizeof stem.text];
    cli_stem folded = {{0}};
    if (mbstowcs(letters, stem.text, sizeof stem.text) < sizeof stem.text) {
        for (wchar_t *at = letters; *at; at++) *at = (wchar_t)towlower((wint_t)*at);
        if (wcstombs(folded.text, letters, sizeof folded.text) < sizeof folded.text) stem = folded;
    }
    return stem;
}

/* `taken` is a set of the stems so far, in lower case. Adding to it numbers one that is there already. */
static bool choose_stem(cli_run *run, const vdes_parts *parts, uint32_t index, bool only_own_name, vdes_parts *taken,
                        cli_stem *stem) {
    const char *name = vdes_parts_name(parts, index);
    cli_stem safe = safe_stem(name);
    cli_stem key = in_lower_case(safe);
    if (only_own_name && (strcmp(safe.text, name) != 0 || vdes_parts_find(taken, key.text) != VDES_NO_INDEX))
        return true;
    if (vdes_parts_add(taken, key.text, vdes_parts_mesh(parts, index), NULL, &run->error) != VDES_OK) return false;
    size_t length = strlen(safe.text);
    *stem = safe;
    snprintf(stem->text + length, sizeof stem->text - length, "%s",
             vdes_parts_name(taken, vdes_parts_count(taken) - 1) + strlen(key.text));
    if (!only_own_name) cli_note("the part `%s` is written as `%s.stl`", name, stem->text);
    return true;
}

/* A part whose own name will do keeps it, even if it comes later. */
static bool choose_stems(cli_run *run, const vdes_parts *parts, cli_stem *stems) {
    vdes_parts *taken = NULL;
    bool ok = vdes_parts_create(run->context, 1, &taken, &run->error) == VDES_OK;
    for (int pass = 0; pass < 2; pass++)
        for (uint32_t i = 0; ok && i < vdes_parts_count(parts); i++)
            ok = stems[i].text[0] || choose_stem(run, parts, i, pass == 0, taken, &stems[i]);
    vdes_parts_destroy(taken);
    return ok;
}

static bool write_part(cli_run *run, const vdes_parts *parts, const char *folder, uint32_t index, const char *stem) {
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s%s%s.stl", folder, cli_has_extension(folder, "/") ? "" : "/", stem) >= PATH_MAX)
        return cli_fail(run, "%s: cannot write: %s", folder, strerror(ENAMETOOLONG));
    vdes_parts *single = NULL;
    vdes_buffer *file = NULL;
    bool ok = vdes_parts_create(run->context, vdes_parts_unit(parts), &single, &run->error) == VDES_OK &&
              vdes_parts_add(single, vdes_parts_name(parts, index), vdes_parts_mesh(parts, index),
                             vdes_parts_pose(parts, index), &run->error) == VDES_OK &&
              vdes_parts_write(run->context, single, VDES_FORMAT_STL, NULL, &file, &run->error) == VDES_OK &&
              cli_write_file(run, path, vdes_buffer_data(file), (size_t)vdes_buffer_size(file));
    vdes_buffer_destroy(file);
    vdes_parts_destroy(single);
    return ok;
}

static bool make_folders(cli_run *run, const char *path) {
    char folder[PATH_MAX];
    for (size_t end = 1; end <= strlen(path); end++) {
        if (path[end] && path[end] != '/') continue;
        snprintf(folder, sizeof folder, "%.*s", (int)end, path);
        if (!cli_is_folder(folder) && mkdir(folder, 0777) != 0)
            return cli_fail(run, "%s: cannot make the folder: %s", folder, strerror(errno));
    }
    return true;
}

bool cli_write_folder(cli_run *run, const vdes_parts *parts, const char *folder, cli_stem **stems) {
    uint32_t count = vdes_parts_count(parts);
    *stems = calloc(count + 1, sizeof **stems);
    if (!*stems) return cli_fail(run, "out of memory");
    bool ok = make_folders(run, folder) && choose_stems(run, parts, *stems);
    for (uint32_t i = 0; ok && i < count; i++)
        ok = !run->progress.report(run->progress.user, "writing", (double)i / count) &&
             write_part(run, parts, folder, i, (*stems)[i].text);
    return ok;
}

static bool export_openscad(cli_run *run) {
    if (run->operand_count > 1) return cli_fail_usage(run, "OpenSCAD is written from one model");
    vdes_buffer *program = NULL;
    if (!cli_open_models(run, 1, true) || !cli_build_models(run) || !cli_gather_parts(run, 1, false) ||
        vdes_prototype_write_openscad(run->prototype, &program, &run->error) != VDES_OK ||
        !cli_write_output(run, program))
        return false;
    uint32_t count = vdes_parts_count(run->parts);
    cli_print(run, "Wrote %u part%s to %s, in millimetres.\n", count, cli_plural(count), run->output);
    return true;
}

static bool run_export(cli_run *run) {
    if (!run->output) return cli_fail_usage(run, "-o is missing; it takes %s", cli_output_kinds(run->command).text);
    if (cli_output_is(run, ".vdes")) return cli_export_model(run);
    if (cli_output_is(run, ".scad")) return export_openscad(run);
    if (!cli_load_parts(run, run->operand_count)) return false;
    int32_t format = cli_output_is(run, "/") ? VDES_FORMAT_UNKNOWN : vdes_format_from_name(run->output);
    vdes_buffer *file = NULL;
    cli_stem *stems = NULL;
    bool ok = format == VDES_FORMAT_UNKNOWN
                  ? cli_write_folder(run, run->parts, run->output, &stems)
                  : vdes_parts_write(run->context, run->parts, format, &run->progress, &file, &run->error) == VDES_OK &&
                        cli_write_output(run, file);
    free(stems);
    if (!ok) return false;
    uint32_t count = vdes_parts_count(run->parts);
    bool metres = format == VDES_FORMAT_GLTF;
    cli_print(run, "Wrote %u part%s to %s, in %s.\n", count, cli_plural(count), run->output,
              metres ? "metres" : "millimetres");
    return true;
}

const cli_command cli_export_command = {
    .name = "export",
    .operands = "INPUT...",
    .summary = "write the parts as STL, OBJ, GLB, OpenSCAD or a model, or as a folder of STL files",
    .details = "Writes the parts where they stand to the file that -o names. A folder gets one binary STL for each\n"
               "part. STL and OBJ are written in millimetres and GLB in metres; the axes stay as they are.\n"
               "NAME.vdes gets the first model among the inputs, and the other inputs as meshes in NAME_parts/.\n"
               "NAME.scad gets the features of one model as an OpenSCAD program.\n",
    .common = CLI_MESHES | CLI_SET | CLI_FILES,
    .outputs = ".stl .obj .glb .vdes .scad /",
    .run = run_export};
