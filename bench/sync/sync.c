/* A real `vdes serve` with 32 clients on loopback. These are wall times, and all clients share this one thread, so an
 * edit's time includes the work of every replica in turn. It ends when the author has the server's word that the edit
 * is on disk, and each other prototype shows it. */
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/hash.h"
#include "base/sort.h"
#include "base/text.h"
#include "bench.h"
#include "support/served.h"

enum {
    CLIENTS = 32,
    IN_FLIGHT = 8 /* For each client, while the most edits a second are sought. */
};

typedef struct edit {
    double made_at;
    int shown_count;
} edit;

typedef struct room {
    served server;
    wired clients[CLIENTS];
    vdes_record parameters[CLIENTS]; /* Each client counts in its own. */
    VD_ARRAY(edit) edits[CLIENTS];
    size_t shown[CLIENTS][CLIENTS]; /* By viewer, then author. */
    size_t made_count;
    double cpu_at_start;
    VD_ARRAY(double) latencies;
} room;

static void require_client(bool ok, const wired *client) {
    if (!ok) bench_give_up(*client->error.message ? client->error.message : "the connection to the server failed");
}

/* With `drives_holes`, each client's count widens the hole in a plate of its own. */
static void write_model(const char *path, bool drives_holes) {
    vd_text text = {0};
    vd_text_string(&text, "vdes 1\n");
    for (int i = 0; i < CLIENTS; i++) {
        vd_text_format(&text, "param count%d = 0\npart plate%d {\n box block size=(20, 20, 5) at=(-10, -10, 0)\n", i,
                       i);
        vd_text_string(&text, " cylinder hole cut height=5 diameter=");
        vd_text_format(&text, drives_holes ? "(4 + count%d / 1000)\n}\n" : "4\n}\n", i);
    }
    vdes_error error;
    bench_require_memory(!text.failed);
    bench_require(vdes_file_replace(path, text.data, text.size, &error), &error);
    vd_text_free(&text);
}

static void open_room(room *r, const char *folder, const char *name, bool drives_holes) {
    char model[4200];
    char log[4200];
    snprintf(model, sizeof model, "%s/%s.vdes", folder, name);
    snprintf(log, sizeof log, "%s/%s.log", folder, name);
    write_model(model, drives_holes);
    if (!served_start(&r->server, model, log)) bench_give_up("vdes serve did not start");
    for (int i = 0; i < CLIENTS; i++) {
        char parameter[16];
        snprintf(parameter, sizeof parameter, "count%d", i);
        require_client(wired_join(&r->clients[i], &r->server, vd_hash_mix((uint64_t)i + 1)), &r->clients[i]);
        bench_require(vdes_prototype_find(r->clients[i].model, 0, NULL, parameter, &r->parameters[i], NULL), NULL);
    }
}

static void close_room(room *r) {
    for (int i = 0; i < CLIENTS; i++) {
        wired_free(&r->clients[i]);
        vd_array_free(NULL, &r->edits[i]);
    }
    vd_array_free(NULL, &r->latencies);
    served_stop(&r->server, SIGTERM);
}

static void look(room *r, int viewer) {
    wired *client = &r->clients[viewer];
    require_client(wired_exchange(client, 0), client);
    double now = served_now();
    for (int author = 0; author < CLIENTS; author++) {
        size_t count = strtoul(vdes_prototype_text(client->model, r->parameters[author], "value"), NULL, 10);
        if (author == viewer) count -= wired_info(client).pending_count;
        for (size_t *shown = &r->shown[viewer][author]; *shown < count; ++*shown) {
            edit *e = &r->edits[author].items[*shown];
            if (++e->shown_count == CLIENTS) bench_require_memory(vd_array_push(NULL, &r->latencies, now - e->made_at));
        }
    }
}

/* `made_at` is when it was due, so that a loop that falls behind does not hide that. */
static void make_edit(room *r, int author, double made_at) {
    char text[24];
    vdes_error error;
    bench_require_memory(vd_array_push(NULL, &r->edits[author], (edit){made_at, 0}));
    snprintf(text, sizeof text, "%zu", r->edits[author].count);
    bench_require(vdes_prototype_set(r->clients[author].model, r->parameters[author], "value", text, &error), &error);
    r->made_count++;
}

static void take_news(room *r, int milliseconds) {
    struct pollfd fds[CLIENTS];
    for (int i = 0; i < CLIENTS; i++) fds[i] = (struct pollfd){r->clients[i].socket, POLLIN, 0};
    int ready = poll(fds, CLIENTS, milliseconds);
    for (int i = 0; i < CLIENTS; i++)
        if (fds[i].revents || (!ready && wired_info(&r->clients[i]).pending_count)) look(r, i);
}

static bool is_less(const void *a, const void *b, void *user) {
    (void)user;
    return *(const double *)a < *(const double *)b;
}

static bench_row *add_latencies(bench_run *run, room *r, const char *name, double started_at) {
    while (r->latencies.count < r->made_count) take_news(r, 1);
    size_t count = r->latencies.count;
    double seconds = served_now() - started_at;
    if (!count) bench_give_up("no edit was made");
    bench_require_memory(vd_sort(NULL, r->latencies.items, count, sizeof(double), is_less, NULL));
    bench_row *row = bench_add_row(run, name, 1e6 * r->latencies.items[count / 2]);
    bench_add_figure(row, "p99_ms", 1e3 * r->latencies.items[count * 99 / 100]);
    bench_add_figure(row, "edits_per_second", (double)count / seconds);
    bench_add_figure(row, "clients_cpu_ms", (bench_cpu_microseconds() - r->cpu_at_start) / 1e3 / (double)count);
    return row;
}

/* Clients take turns, at a fixed pace whatever the answers do. */
static bench_row *measure_at_pace(bench_run *run, room *r, const char *name, double per_second, double seconds) {
    double start = served_now();
    while ((double)r->made_count < per_second * seconds) {
        double due = start + (double)r->made_count / per_second;
        int author = (int)(r->made_count % CLIENTS);
        take_news(r, due > served_now());
        if (served_now() < due) continue;
        make_edit(r, author, due);
        look(r, author);
    }
    return add_latencies(run, r, name, start);
}

static void measure_flat_out(bench_run *run, room *r, const char *name, double seconds) {
    double start = served_now();
    while (served_now() - start < seconds) {
        for (int i = 0; i < CLIENTS; i++) {
            while (r->edits[i].count - r->shown[i][i] < IN_FLIGHT) make_edit(r, i, served_now());
            look(r, i);
        }
        take_news(r, 1);
    }
    add_latencies(run, r, name, start);
}

static size_t bytes_received(const room *r) {
    size_t bytes = 0;
    for (int i = 0; i < CLIENTS; i++) bytes += r->clients[i].bytes_received;
    return bytes;
}

/* What one peer receives for an edit, against the changed part as binary STL. */
static void add_bytes(bench_row *row, const room *r, size_t bytes) {
    vdes_instance instance = {.struct_size = sizeof instance};
    vdes_mesh_info mesh = {.struct_size = sizeof mesh};
    bench_require(vdes_prototype_get_instance(r->clients->model, 0, &instance, NULL), NULL);
    bench_require(vdes_mesh_get_info(instance.mesh, &mesh, NULL), NULL);
    bench_add_figure(row, "edit_bytes", (double)bytes / CLIENTS / (double)r->made_count);
    bench_add_figure(row, "mesh_bytes", 84 + 50.0 * mesh.triangle_count);
}

static void run_sync(bench_run *run) {
    static const char *const names[] = {"latency/records", "latency/solids", "throughput/records"};
    double seconds = 20 * run->seconds;
    char folder[4096];
    snprintf(folder, sizeof folder, "%s/vdes-bench-XXXXXX", bench_option_value(run, "--folder", VDES_BINARY_DIR));
    if (!mkdtemp(folder)) bench_give_up("cannot make a folder for the journal");
    bench_note("The first column is the median wall time of an edit, and no CPU time.");
    for (int i = 0; i < 3; i++) {
        if (!bench_wants(run, names[i])) continue;
        room *r = calloc(1, sizeof *r);
        bench_require_memory(r != NULL);
        open_room(r, folder, (const char *[]){"a", "b", "c"}[i], i == 1);
        take_news(r, 10);
        size_t bytes = bytes_received(r);
        r->cpu_at_start = bench_cpu_microseconds();
        if (i == 0) measure_at_pace(run, r, names[i], 10 * CLIENTS, seconds);
        if (i == 1) {
            bench_row *row = measure_at_pace(run, r, names[i], CLIENTS, seconds);
            add_bytes(row, r, bytes_received(r) - bytes);
        }
        if (i == 2) measure_flat_out(run, r, names[i], seconds / 4);
        close_room(r);
        free(r);
    }
    pid_t remover = fork();
    if (remover == 0) _exit(execlp("rm", "rm", "-r", folder, (char *)NULL));
    if (remover > 0) waitpid(remover, NULL, 0);
}

static const bench_option options[] = {
    {"--folder", "where the journal goes, whose disk decides much (the build folder)"}, {0}};

const bench_command bench_sync = {"32 clients of one server on loopback, in wall time", run_sync, options};
