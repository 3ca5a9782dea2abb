/* How the relation graph and recognition grow. Where they follow the relations and not the square of the features, the
 * figures for each cell or feature stay level from row to row. */
#include <stdio.h>
#include <stdlib.h>
#include <vdes/part.h>

#include "base/hash.h"
#include "base/text.h"
#include "bench.h"

/* Counts the most bytes held at once. */
typedef struct meter {
    vdes_context *context;
    uint64_t held, peak;
} meter;

static void *allocate(void *user, uint64_t size) {
    meter *m = user;
    m->held += size;
    if (m->held > m->peak) m->peak = m->held;
    return malloc(size);
}

static void deallocate(void *user, void *block, uint64_t size) {
    ((meter *)user)->held -= size;
    free(block);
}

static void start_meter(meter *m) {
    vdes_context_options options = {
        .struct_size = sizeof options, .thread_count = 1, .allocate = allocate, .deallocate = deallocate, .user = m};
    bench_require(vdes_context_create(&options, &m->context, NULL), NULL);
}

/* ---- The matrix ---- */

typedef struct matrix_work {
    meter memory;
    uint32_t count, locators; /* Features, and earlier ones that locate each design feature. */
    uint32_t *order;
    uint64_t cells, bytes;
    uint32_t ordered, affected;
} matrix_work;

/* Half are design features, each with a machining feature. It is built, read row by row, ordered and searched. */
static void use_matrix(void *user) {
    matrix_work *work = user;
    vdes_error error;
    vdes_feature_graph *graph;
    vd_random random = {1};
    uint64_t before = work->memory.held;
    bench_require(vdes_feature_graph_create(work->memory.context, &graph, &error), &error);
    for (uint32_t i = 0; i < work->count; i++) {
        char name[16];
        snprintf(name, sizeof name, "%s%u", i % 2 ? "MF" : "DF", i / 2);
        bench_require(vdes_feature_graph_add(graph, (int32_t)(i % 2), name, NULL, &error), &error);
        if (i % 2) bench_require(vdes_feature_graph_relate(graph, i - 1, i, VDES_RELATION_EQUIVALENT, &error), &error);
        if (i < 2) continue;
        if (i % 2)
            bench_require(vdes_feature_graph_relate(graph, i - 2, i, VDES_RELATION_MACHINING_ORDER, &error), &error);
        for (uint32_t k = 0; i % 2 == 0 && k < work->locators; k++)
            bench_require(vdes_feature_graph_relate(graph, 2 * vd_random_below(&random, i / 2), i,
                                                    VDES_RELATION_LOCATING, &error),
                          &error);
    }
    work->bytes = work->memory.held - before;
    work->cells = 0;
    for (uint32_t i = 0, count; i < work->count; work->cells += count, i++)
        bench_require(vdes_feature_graph_find_neighbours(graph, i, 0, VDES_NEIGHBOURS_FROM, NULL, 0, &count, &error),
                      &error);
    bench_require(
        vdes_feature_graph_find_order(graph, VDES_FEATURE_DESIGN, work->order, work->count, &work->ordered, &error),
        &error);
    bench_require(vdes_feature_graph_find_affected(graph, 0, work->order, work->count, &work->affected, &error),
                  &error);
    vdes_feature_graph_destroy(graph);
}

static void bench_matrix(bench_run *run, uint32_t count, uint32_t locators) {
    char name[BENCH_LONGEST_NAME];
    snprintf(name, sizeof name, "matrix/%u/%u", count, locators);
    if (!bench_wants(run, name)) return;
    matrix_work work = {.count = count, .locators = locators, .order = calloc(count, sizeof(uint32_t))};
    bench_require_memory(work.order);
    start_meter(&work.memory);
    bench_row *row = bench_add_row(run, name, bench_measure(run, use_matrix, &work));
    bench_add_figure(row, "features", count);
    bench_add_figure(row, "cells", (double)work.cells);
    bench_add_figure(row, "us_per_cell", row->microseconds / (double)work.cells);
    bench_add_figure(row, "bytes_per_cell", (double)work.bytes / (double)work.cells);
    if (work.ordered != count / 2 || work.affected != count - 1) bench_fail(run, "%s: features are missing", name);
    vdes_context_destroy(work.memory.context);
    free(work.order);
}

/* ---- Recognition ---- */

typedef struct part_work {
    meter memory;
    vdes_prototype *prototype;
    vdes_features_info info;
    uint32_t classes[VDES_MACHINING_UNREACHABLE + 1];
    uint64_t cells;
} part_work;

static void recognise(void *user) {
    part_work *work = user;
    vdes_error error;
    vdes_features *features;
    vdes_record part;
    bench_require(vdes_prototype_find(work->prototype, 0, "part", "p", &part, &error), &error);
    bench_require(vdes_prototype_create_features(work->prototype, part, NULL, &features, &error), &error);
    bench_require(vdes_features_get_info(features, &work->info, &error), &error);
    for (size_t i = 0; i < VD_COUNT(work->classes); i++) work->classes[i] = 0;
    vdes_machining_feature feature = {.struct_size = sizeof feature};
    for (uint32_t i = 0; vdes_features_get_machining(features, i, &feature, NULL) == VDES_OK; i++)
        work->classes[feature.kind]++;
    const vdes_feature_graph *graph = vdes_features_graph(features);
    work->cells = 0;
    for (uint32_t i = 0, count; i < vdes_feature_graph_count(graph); work->cells += count, i++)
        bench_require(vdes_feature_graph_find_neighbours(graph, i, 0, VDES_NEIGHBOURS_FROM, NULL, 0, &count, &error),
                      &error);
    vdes_features_destroy(features);
}

/* Each tile of the plate has a counterbored hole, a pocket, and two blind holes of which one breaks into the pocket. */
static void write_plate(vd_text *text, uint32_t columns, uint32_t rows) {
    vd_text_format(text, "vdes 1\npart p {\nbox plate size=(%u, %u, 20)\nstock blank size=(%u, %u, 22)\n", 50 * columns,
                   30 * rows, 50 * columns, 30 * rows);
    vd_text_format(
        text,
        "cylinder hole cut diameter=6 height=20 at=(10, 10, 0)\n"
        "cylinder bore cut diameter=10 height=4 at=(10, 10, 16)\n"
        "box pocket cut size=(20, 12, 5) at=(20, 4, 15)\n"
        "cylinder corner cut diameter=5 height=9 at=(40, 10, 11)\n"
        "cylinder tap cut diameter=4 height=8 at=(20, 24, 12)\n"
        "pattern tiles of=(hole, bore, pocket, corner, tap) count=(%u, %u) step=((50, 0, 0), (0, 30, 0))\n}\n",
        columns, rows);
}

static void bench_plate(bench_run *run, uint32_t columns, uint32_t rows) {
    uint32_t tiles = columns * rows;
    char name[BENCH_LONGEST_NAME];
    snprintf(name, sizeof name, "recognise/%u", 5 * tiles);
    if (!bench_wants(run, name)) return;
    vd_text text = {0};
    write_plate(&text, columns, rows);
    bench_require_memory(!text.failed);
    vdes_error error;
    part_work work = {.info = {.struct_size = sizeof work.info}};
    start_meter(&work.memory);
    bench_require(vdes_prototype_create(work.memory.context, NULL, &work.prototype, &error), &error);
    bench_require(vdes_prototype_read(work.prototype, NULL, text.data, text.size, 0, NULL, &error), &error);
    uint64_t before = work.memory.peak = work.memory.held;
    bench_row *row = bench_add_row(run, name, bench_measure(run, recognise, &work));
    bench_add_figure(row, "features", work.info.design_count + work.info.machining_count);
    bench_add_figure(row, "cells", (double)work.cells);
    bench_add_figure(row, "us_per_cell", row->microseconds / (double)work.cells);
    bench_add_figure(row, "bytes_per_cell", (double)(work.memory.peak - before) / (double)work.cells);
    const uint32_t *found = work.classes;
    if (work.info.machining_count != 5 * tiles + 1 || found[VDES_MACHINING_THROUGH_HOLE] != tiles ||
        found[VDES_MACHINING_COUNTERBORE] != tiles || found[VDES_MACHINING_POCKET] != tiles ||
        found[VDES_MACHINING_BLIND_HOLE] != 2 * tiles)
        bench_fail(run, "%s: the classes are wrong", name);
    vdes_prototype_destroy(work.prototype);
    vdes_context_destroy(work.memory.context);
    vd_text_free(&text);
}

static void run_features(bench_run *run) {
    for (uint32_t count = 1000; count <= 100000; count *= 10) bench_matrix(run, count, 2);
    bench_matrix(run, 10000, 50);
    bench_plate(run, 2, 1);
    bench_plate(run, 5, 4);
    bench_plate(run, 20, 10);
}

const bench_command bench_features = {"a relation matrix of up to 100,000 features, and recognition of up to 1,000",
                                      run_features, NULL};
