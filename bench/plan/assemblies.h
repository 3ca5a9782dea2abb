/* The real assemblies: a folder of folders, each with one STL file for each part and an expected.json. */
#ifndef BENCH_PLAN_ASSEMBLIES_H
#define BENCH_PLAN_ASSEMBLIES_H

#include <glob.h>
#include <vdes/mesh.h>

#include "bench.h"

/* clang-format off */
#define BENCH_ASSEMBLIES_OPTION \
    {"--assemblies", "a folder of folders, each with one STL file for each part and an expected.json"}
/* clang-format on */

typedef struct bench_assembly {
    char folder[1024];
    const char *name;
    double tolerance;
    uint32_t floor; /* The pieces that a plan should reach. */
} bench_assembly;

void bench_visit_assemblies(bench_run *run, void (*visit)(bench_run *run, const bench_assembly *assembly));
glob_t bench_list_assembly(const bench_assembly *assembly); /* Its STL files; the caller frees the list. */
vdes_parts *bench_read_assembly(vdes_context *context, const bench_assembly *assembly);

#endif
