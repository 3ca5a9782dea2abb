/* The rows of a run, and their printing as a table or as JSON. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/json_writer.h"
#include "base/number.h"
#include "bench.h"

enum {
    NUMBER_WIDTH = 10,
    TABLE_DIGITS = 3
};

void bench_note(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
}

void bench_fail(bench_run *run, const char *format, ...) {
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    bench_note("FAILED: %s", message);
    run->failed = true;
}

void bench_give_up(const char *cause) {
    bench_note("vdes-bench: %s", cause);
    exit(2);
}

bench_row *bench_add_row(bench_run *run, const char *name, double microseconds) {
    bench_row row = {.microseconds = microseconds};
    snprintf(row.name, sizeof row.name, "%s", name);
    if (!vd_array_push(NULL, &run->rows, row)) bench_give_up("out of memory");
    return &run->rows.items[run->rows.count - 1];
}

static const bench_cell *find_cell(const bench_cells *cells, const char *name) {
    for (int i = 0; i < cells->count; i++)
        if (strcmp(cells->items[i].name, name) == 0) return &cells->items[i];
    return NULL;
}

static void add_cell(bench_cells *cells, const char *name, double value) {
    if (cells->count == BENCH_MOST_CELLS) bench_give_up("too many columns");
    cells->items[cells->count++] = (bench_cell){name, value};
}

void bench_add_peer(bench_row *row, const char *peer, double microseconds) {
    add_cell(&row->peers, peer, microseconds);
}

void bench_add_figure(bench_row *row, const char *key, double value) {
    add_cell(&row->figures, key, value);
}

static const bench_cell *fastest_peer(const bench_row *row) {
    const bench_cell *fastest = NULL;
    for (int i = 0; i < row->peers.count; i++)
        if (!fastest || row->peers.items[i].value < fastest->value) fastest = &row->peers.items[i];
    return fastest;
}

static void add_new_columns(bench_cells *columns, const bench_cells *cells) {
    for (int i = 0; i < cells->count; i++)
        if (!find_cell(columns, cells->items[i].name)) add_cell(columns, cells->items[i].name, 0);
}

static int column_width(const char *heading) {
    int length = (int)strlen(heading);
    return length > NUMBER_WIDTH ? length : NUMBER_WIDTH;
}

/* Large numbers keep all their whole digits, so that no exponent shows. */
static void print_number(int width, double value) {
    if (fabs(value) >= 100)
        printf(" %*.0f", width, value);
    else
        printf(" %*s", width, vd_number_rounded(value, TABLE_DIGITS).text);
}

static void print_headings(const bench_cells *columns) {
    for (int i = 0; i < columns->count; i++) printf(" %*s", NUMBER_WIDTH, columns->items[i].name);
}

static void print_cells(const bench_cells *columns, const bench_cells *cells) {
    for (int i = 0; i < columns->count; i++) {
        int width = column_width(columns->items[i].name);
        const bench_cell *cell = find_cell(cells, columns->items[i].name);
        if (cell)
            print_number(width, cell->value);
        else
            printf(" %*s", width, "-");
    }
}

void bench_print_table(const bench_run *run) {
    static const char corner[] = "CPU microseconds";
    bench_cells peers = {0};
    bench_cells figures = {0};
    int name_width = (int)strlen(corner);
    for (size_t i = 0; i < run->rows.count; i++) {
        const bench_row *row = &run->rows.items[i];
        add_new_columns(&peers, &row->peers);
        add_new_columns(&figures, &row->figures);
        if ((int)strlen(row->name) > name_width) name_width = (int)strlen(row->name);
    }

    printf("%-*s %*s", name_width, corner, NUMBER_WIDTH, "libvdes");
    print_headings(&peers);
    if (peers.count) printf(" %*s", NUMBER_WIDTH, "speed-up");
    print_headings(&figures);
    putchar('\n');
    for (size_t i = 0; i < run->rows.count; i++) {
        const bench_row *row = &run->rows.items[i];
        const bench_cell *peer = fastest_peer(row);
        printf("%-*s", name_width, row->name);
        print_number(NUMBER_WIDTH, row->microseconds);
        print_cells(&peers, &row->peers);
        if (peer)
            print_number(NUMBER_WIDTH, peer->value / row->microseconds);
        else if (peers.count)
            printf(" %*s", NUMBER_WIDTH, "-");
        print_cells(&figures, &row->figures);
        putchar('\n');
    }
}

static void put_cells(vd_json_writer *json, const bench_cells *cells) {
    for (int i = 0; i < cells->count; i++) vd_json_put_number(json, cells->items[i].name, cells->items[i].value);
}

void bench_print_json(const bench_run *run) {
    vd_json_writer json = {.broken_depth = 2};
    vd_json_open_object(&json, NULL);
    vd_json_open_array(&json, "rows");
    for (size_t i = 0; i < run->rows.count; i++) {
        const bench_row *row = &run->rows.items[i];
        const bench_cell *peer = fastest_peer(row);
        vd_json_open_object(&json, NULL);
        vd_json_put_string(&json, "name", row->name);
        vd_json_put_number(&json, "vdes_us", row->microseconds);
        vd_json_put_string(&json, "peer", peer ? peer->name : NULL);
        vd_json_put_number(&json, "peer_us", peer ? peer->value : NAN);
        vd_json_open_object(&json, "peers");
        put_cells(&json, &row->peers);
        vd_json_close(&json);
        put_cells(&json, &row->figures);
        vd_json_close(&json);
    }
    vd_json_close(&json);
    vd_json_close(&json);

    vdes_buffer *text = NULL;
    bench_require(vd_json_finish(&json, &text, NULL), NULL);
    fputs(vdes_buffer_data(text), stdout);
    vdes_buffer_destroy(text);
}
