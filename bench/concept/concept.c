/* The cost of an edit against what it affects, in concepts of 1,000 to 100,000 entities.
 *
 * A product is a tree with ten members to each whole and a mass budget over all. Each leaf has a mass, and a heat that
 * a constraint ties to its neighbour's, in runs of ten. A time is that of one committed edit and reading its result. */
#include <math.h>
#include <stdio.h>
#include <vdes/concept_edit.h>

#include "base/text.h"
#include "bench.h"

enum {
    FAN_OUT = 10,
    GROUP_COUNT = 4 /* Parameters that 10, 100, 1,000 and 10,000 leaves follow. */
};

typedef struct product {
    bench_run *run;
    vdes_context *context;
    vdes_prototype *prototype;
    int count;
    int fan_out;
    const char *name; /* Of what is edited. */
    const char *texts[2];
    uint64_t edits;
    vdes_record budget;
    double heaviest;
} product;

static int first_leaf(const product *p) {
    return (p->count - 2) / p->fan_out + 1;
}

static void write_product(const product *p, vd_text *text) {
    for (int k = 0; k < GROUP_COUNT; k++) vd_text_format(text, "param group%d = 1\n", k);
    vd_text_format(text, "budget total of=mass max=%d g\n", 10 * p->count);
    for (int i = 0; i < p->count; i++) {
        int leaf = i - first_leaf(p);
        vd_text_format(text, "entity e%d", i);
        if (i) vd_text_format(text, " of=e%d", (i - 1) / p->fan_out);
        vd_text_string(text, leaf < 0 ? " { attribute mass }\n" : " {\n attribute mass = (1..2) g");
        if (leaf < 0) continue;
        for (int k = 0, size = 10; k < GROUP_COUNT; k++, size *= 10)
            if (leaf < size) vd_text_format(text, " * group%d", k);
        vd_text_string(text, "\n attribute heat = 0..50 K\n}\n");
        if (leaf % 10) vd_text_format(text, "constraint c%d = e%d.heat + 1 K <= e%d.heat\n", i, i - 1, i);
    }
}

static const vdes_concept *concept_of(const product *p) {
    const vdes_concept *model;
    vdes_error error;
    bench_require(vdes_prototype_get_concept(p->prototype, NULL, &model, &error), &error);
    return model;
}

static void read_budget(product *p) {
    vdes_constraint budget = {.struct_size = sizeof budget};
    vdes_error error;
    bench_require(vdes_concept_get_constraint(concept_of(p), p->budget, &budget, &error), &error);
    p->heaviest = budget.value.high;
}

static void assign(void *user) {
    product *p = user;
    vdes_error error;
    bench_require(vdes_prototype_assign(p->prototype, p->name, p->texts[p->edits++ % 2], &error), &error);
    read_budget(p);
}

static void expand_or_undo(void *user) {
    product *p = user;
    vdes_error error;
    vdes_record entity;
    vdes_expansion plan = {sizeof plan, VDES_EDGES_COPIED, 2, .names = (const char *[]){"left", "right"}};
    bench_require(vdes_prototype_find(p->prototype, 0, "entity", p->name, &entity, &error), &error);
    bench_require(vdes_prototype_expand_entity(p->prototype, entity, &plan, NULL, &error), &error);
    bench_require(vdes_prototype_undo(p->prototype, NULL, &error), &error);
    p->edits += 2;
    read_budget(p);
}

static double terms_so_far(const product *p) {
    vdes_concept_info info = {.struct_size = sizeof info};
    bench_require(vdes_concept_get_info(concept_of(p), &info, NULL), NULL);
    return (double)info.work;
}

/* The first text adds `gain` grams to the most that the product can weigh, and the second takes that back. */
static void measure(product *p, const char *label, void (*edit)(void *), const char *name, const char *first,
                    const char *second, double gain) {
    char row[BENCH_LONGEST_NAME];
    snprintf(row, sizeof row, "%s/%d", label, p->count);
    if (!bench_wants(p->run, row)) return;
    p->name = name;
    p->texts[0] = first;
    p->texts[1] = second;
    p->edits = 0;
    double before = terms_so_far(p);
    double plain = 2.0 * (p->count - first_leaf(p));
    edit(p);
    if (fabs(p->heaviest - plain - gain) > 1e-6 * plain) bench_fail(p->run, "%s: the total is wrong", row);
    double terms = terms_so_far(p) - before;
    bench_add_figure(bench_add_row(p->run, row, bench_measure(p->run, edit, p)), "terms", terms);
    if (p->edits % 2) edit(p);
}

static void load(product *p, const char *label) {
    vd_text text = {0};
    vdes_error error;
    write_product(p, &text);
    bench_require_memory(!text.failed);
    bench_require(vdes_context_create(&(vdes_context_options){sizeof(vdes_context_options), .thread_count = 1},
                                      &p->context, &error),
                  &error);
    double start = bench_cpu_microseconds();
    bench_require(vdes_prototype_create(p->context, NULL, &p->prototype, &error), &error);
    bench_require(vdes_prototype_read(p->prototype, NULL, text.data, text.size, 0, NULL, &error), &error);
    char name[BENCH_LONGEST_NAME];
    snprintf(name, sizeof name, "%s/%d", label, p->count);
    bench_row *row = bench_add_row(p->run, name, bench_cpu_microseconds() - start);
    bench_add_figure(row, "terms", terms_so_far(p));
    bench_add_figure(row, "bytes_per_entity", (double)vdes_context_memory_used(p->context) / p->count);
    bench_require(vdes_prototype_find(p->prototype, 0, "budget", "total", &p->budget, &error), &error);
    vd_text_free(&text);
}

static void run_product(bench_run *run, int count, bool is_flat, bool with_groups) {
    product p = {.run = run, .count = count, .fan_out = is_flat ? count : FAN_OUT};
    load(&p, is_flat ? "flat/load" : "load");
    char names[3][32];
    snprintf(names[0], sizeof names[0], "e%d.mass", count - 5);
    snprintf(names[1], sizeof names[1], "e%d.heat", count - 5);
    snprintf(names[2], sizeof names[2], "e%d", count - 5);
    measure(&p, is_flat ? "flat/one-mass" : "one-mass", assign, names[0], "1..3 g", "1..2 g", 1);
    measure(&p, is_flat ? "flat/one-heat" : "one-heat", assign, names[1], "20..50 K", "0..50 K", 0);
    if (!is_flat) measure(&p, "expand-and-undo", expand_or_undo, names[2], NULL, NULL, 0);
    for (int k = 0, size = 10; with_groups && k < GROUP_COUNT && size < count; k++, size *= 10) {
        snprintf(names[0], sizeof names[0], "%d-masses", size);
        snprintf(names[1], sizeof names[1], "group%d", k);
        measure(&p, names[0], assign, names[1], "2", "1", 2.0 * size);
    }
    vdes_prototype_destroy(p.prototype);
    vdes_context_destroy(p.context);
}

static void run_concept(bench_run *run) {
    int most = run->quick ? 10000 : 100000;
    for (int count = 1000; count <= most; count *= 10) run_product(run, count, false, count == most);
    run_product(run, most, true, false);
}

const bench_command bench_concept = {"edits of a large concept, by how much they affect", run_concept, NULL};
