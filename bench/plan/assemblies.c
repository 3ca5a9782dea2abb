#include "plan/assemblies.h"

#include <stdio.h>
#include <string.h>
#include <vdes/meshio.h>

#include "base/json_reader.h"

/* False where the file asks nothing of a plan. */
static bool read_expected(const char *path, bench_assembly *assembly) {
    vdes_error error;
    vdes_resolver disk;
    vdes_resolver_from_disk(NULL, &disk);
    const void *bytes;
    uint64_t size;
    bench_require(disk.open(disk.user, path, &bytes, &size, &error), &error);
    vd_arena arena = {0};
    const vd_json *root;
    bench_require(vd_json_parse(&arena, bytes, (size_t)size, path, &root, &error), &error);
    const vd_json *tolerance = vd_json_member(vd_json_member(root, "plan"), "tolerance");
    const vd_json *pieces = vd_json_member(vd_json_member(root, "plan"), "pieces");
    bool found = vd_json_is(tolerance, VD_JSON_NUMBER) && vd_json_is(pieces, VD_JSON_NUMBER);
    if (found) {
        assembly->tolerance = tolerance->number;
        assembly->floor = (uint32_t)pieces->number;
    }
    vd_arena_free(&arena);
    disk.close(disk.user, bytes, size);
    return found;
}

void bench_visit_assemblies(bench_run *run, void (*visit)(bench_run *run, const bench_assembly *assembly)) {
    char pattern[1024];
    snprintf(pattern, sizeof pattern, "%s/*/expected.json",
             bench_option_value(run, "--assemblies", VDES_SOURCE_DIR "/../shared/assemblies"));
    glob_t found;
    if (glob(pattern, 0, NULL, &found) != 0) {
        bench_note("the real assemblies are skipped, as there is no %s", pattern);
        return;
    }
    for (size_t i = 0; i < found.gl_pathc; i++) {
        const char *path = found.gl_pathv[i];
        bench_assembly assembly;
        snprintf(assembly.folder, sizeof assembly.folder, "%.*s", (int)(strrchr(path, '/') - path), path);
        assembly.name = strrchr(assembly.folder, '/') + 1;
        if (read_expected(path, &assembly)) visit(run, &assembly);
    }
    globfree(&found);
}

glob_t bench_list_assembly(const bench_assembly *assembly) {
    char pattern[sizeof assembly->folder + 8];
    snprintf(pattern, sizeof pattern, "%s/*.stl", assembly->folder);
    glob_t files;
    if (glob(pattern, 0, NULL, &files) != 0) bench_give_up("an assembly has no STL files");
    return files;
}

vdes_parts *bench_read_assembly(vdes_context *context, const bench_assembly *assembly) {
    glob_t files = bench_list_assembly(assembly);
    vdes_error error;
    vdes_parts *parts;
    bench_require(vdes_parts_load(context, (const char *const *)files.gl_pathv, (uint32_t)files.gl_pathc, NULL, NULL,
                                  &parts, &error),
                  &error);
    globfree(&files);
    return parts;
}
