/* What a subcommand of vdes-bench is given: its options, a timer, and a table for its results.
 *
 *     if (!bench_wants(run, "chain/100")) return;
 *     bench_row *row = bench_add_row(run, "chain/100", bench_measure(run, solve_chain, &chain));
 *     if (run->peers) bench_add_peer(row, "libslvs", bench_measure(run, solve_with_peer, &chain));
 *     bench_add_figure(row, "iterations", chain.iterations);
 *     if (!chain.solved) bench_fail(run, "chain/100: not solved");
 */
#ifndef BENCH_BENCH_H
#define BENCH_BENCH_H

#include <stdbool.h>

#include "base/error.h"
#include "base/memory.h"

enum {
    BENCH_MOST_CELLS = 16,
    BENCH_LONGEST_NAME = 64
};

/* A named number in a row. The name is borrowed. */
typedef struct bench_cell {
    const char *name;
    double value;
} bench_cell;

typedef struct bench_cells {
    bench_cell items[BENCH_MOST_CELLS];
    int count;
} bench_cells;

typedef struct bench_row {
    char name[BENCH_LONGEST_NAME];
    double microseconds;
    bench_cells peers; /* Their microseconds. */
    bench_cells figures;
} bench_row;

typedef struct bench_run {
    bool quick; /* Smaller workloads and fewer repeats: enough to compare answers and see the ratios. */
    bool peers; /* False where libvdes is to run alone, as under a profiler. */
    bool json;
    bool failed;
    double seconds; /* How long each measurement goes on repeating. */
    VD_ARRAY(const char *) filters;
    VD_ARRAY(const char *) own_options; /* Each name, then its value. */
    VD_ARRAY(bench_row) rows;
} bench_run;

/* An option that only one subcommand has. Each takes a value. */
typedef struct bench_option {
    const char *name; /* Such as "--simd". */
    const char *help;
} bench_option;

typedef struct bench_command {
    const char *summary;
    void (*run)(bench_run *run);
    const bench_option *options; /* Ends with a NULL name; may itself be NULL. */
} bench_command;

/* Whether the command line asks for this row. */
bool bench_wants(const bench_run *run, const char *row);

/* The value given for one of the subcommand's own options, or `otherwise`. */
const char *bench_option_value(const bench_run *run, const char *name, const char *otherwise);

/* The CPU time that the calling thread has used. Unlike wall time, it leaves out other processes. */
double bench_cpu_microseconds(void);

/* Calls `work` again and again for the run's `seconds`, and returns the least CPU microseconds of one call. Only the
 * calling thread is counted, so the work must use no other. */
double bench_measure(const bench_run *run, void (*work)(void *user), void *user);

/* Adds a row with libvdes's time. It is valid until the next is added. */
bench_row *bench_add_row(bench_run *run, const char *name, double microseconds);
void bench_add_peer(bench_row *row, const char *peer, double microseconds);

/* Adds a column to the table and a key to the JSON, such as "bytes_per_triangle". */
void bench_add_figure(bench_row *row, const char *key, double value);

/* A line on standard error, such as why a row is skipped. */
void bench_note(const char *format, ...) VD_PRINTF(1, 2);

/* Likewise for a wrong answer: the run goes on, and exits with 1. */
void bench_fail(bench_run *run, const char *format, ...) VD_PRINTF(2, 3);

/* Exits with 2. */
_Noreturn void bench_give_up(const char *cause);

/* Gives up where a call that the benchmark rests on has failed. */
static inline void bench_require(vdes_status status, const vdes_error *error) {
    if (status != VDES_OK) bench_give_up(error ? error->message : vdes_status_text(status));
}

static inline void bench_require_memory(bool allocated) {
    if (!allocated) bench_give_up("out of memory");
}

void bench_print_table(const bench_run *run);
void bench_print_json(const bench_run *run);

#endif
