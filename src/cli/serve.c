/* vdes serve: one thread and one loop. Each round reads a little from every client, stores all that came with one
 * fsync, and only then answers. */
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "follow.h"
#include "link.h"
#include "net.h"

enum {
    MOST_CLIENTS = 1024,
    READ_SIZE = 1 << 14, /* For each client and round, so that none holds up the others. */
    SENDS_AT_ONCE = 4,
    ROUND_MS = 50,
    LEAST_JOURNAL = 1 << 20, /* Bytes that are not worth a snapshot. */
    LONGEST_STALE_SECONDS = 10
};

static const double QUIET_SECONDS = 0.2; /* The model file is written in a lull. */
static const char default_address[] = "127.0.0.1:7466";

typedef struct serving {
    cli_run *run;
    const char *path;
    cli_folder folder;
    cli_follower follower;
    vdes_server *server;
    bool is_new;

    int journal;
    size_t journal_size, snapshot_at;

    /* The listener, then the clients. */
    struct pollfd fds[MOST_CLIENTS + 1];
    vdes_connection connections[MOST_CLIENTS + 1];
    size_t count;

    uint64_t sequence;
    double changed_at, fresh_at, looked_at;
} serving;

static cli_path journal_path(const serving *s) {
    return cli_path_of("%s.journal", s->path);
}

static cli_path snapshot_path(const serving *s) {
    return cli_path_of("%s.snapshot", s->path);
}

static vdes_server_info info_of(const serving *s) {
    vdes_server_info info = {.struct_size = sizeof info};
    vdes_server_get_info(s->server, &info, NULL);
    return info;
}

static bool fail_journal(const serving *s) {
    return cli_fail(s->run, "%s: cannot write: %s", journal_path(s).text, strerror(errno));
}

static bool cut_journal(serving *s, size_t size) {
    if (ftruncate(s->journal, (off_t)size) != 0 || fdatasync(s->journal) != 0) return fail_journal(s);
    s->journal_size = size;
    return true;
}

static bool store_snapshot(serving *s) {
    vdes_buffer *snapshot = NULL;
    bool ok = vdes_server_write_snapshot(s->server, &snapshot, &s->run->error) == VDES_OK &&
              cli_store_file(s->run, snapshot_path(s).text, vdes_buffer_data(snapshot), vdes_buffer_size(snapshot));
    s->snapshot_at = LEAST_JOURNAL + (size_t)vdes_buffer_size(snapshot);
    vdes_buffer_destroy(snapshot);
    return ok;
}

static bool append_to_journal(serving *s, const char *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t written = pwrite(s->journal, bytes + done, size - done, (off_t)(s->journal_size + done));
        if (written < 0 && errno != EINTR) return fail_journal(s);
        if (written > 0) done += (size_t)written;
    }
    if (fdatasync(s->journal) != 0) return fail_journal(s);
    s->journal_size += size;
    return true;
}

/* A new model starts with a snapshot, so that one which fails to load leaves nothing behind. */
static bool store(void *user) {
    serving *s = user;
    uint64_t size = 0;
    const char *bytes = vdes_server_journal(s->server, &size);
    if (s->is_new ? !store_snapshot(s) : size && !append_to_journal(s, bytes, (size_t)size)) return false;
    vdes_server_mark_stored(s->server);
    s->is_new = false;
    return true;
}

/* The journal holds everything, so the server can go on without a new snapshot. */
static bool compact(serving *s) {
    if (s->journal_size < s->snapshot_at) return true;
    if (store_snapshot(s)) return cut_journal(s, 0);
    cli_note("warning: %s", s->run->error.message);
    s->snapshot_at += s->journal_size;
    return true;
}

static bool write_model(void *user, vdes_buffer **file) {
    const serving *s = user;
    return vdes_server_write(s->server, file, &s->run->error) == VDES_OK;
}

static bool read_model(void *user, cli_bytes file, uint64_t base) {
    serving *s = user;
    vdes_resolver resolver = cli_folder_resolver(&s->folder);
    return vdes_server_read(s->server, s->path, file.data, file.size, base, &resolver, NULL, &s->run->error) == VDES_OK;
}

static uint64_t sequence_of(void *user) {
    return info_of(user).sequence;
}

static bool create_server(serving *s, vdes_server_options options, cli_bytes snapshot, cli_bytes journal) {
    cli_run *run = s->run;
    if (!snapshot.size && journal.size)
        return cli_fail(run, "%s is missing, and %s is of no use without it", snapshot_path(s).text,
                        journal_path(s).text);
    s->is_new = !snapshot.size;
    s->snapshot_at = LEAST_JOURNAL + snapshot.size;
    options.snapshot = snapshot.data;
    options.snapshot_size = snapshot.size;
    options.journal = journal.data;
    options.journal_size = journal.size;
    if (vdes_server_create(run->context, &options, &run->progress, &s->server, &run->error) != VDES_OK)
        return cli_fail(run, "%s: %s", s->path, run->error.message);
    s->journal = open(journal_path(s).text, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    if (s->journal < 0) return fail_journal(s);
    size_t sound_size = (size_t)info_of(s).sound_size;
    if (sound_size < journal.size)
        cli_note("%s: the last %zu bytes were never finished, and are dropped", journal_path(s).text,
                 journal.size - sound_size);
    /* What a killed server wrote may not have reached the disk, and clients are about to hear of it. */
    return cut_journal(s, sound_size) && cli_make_durable(run, journal_path(s).text);
}

static bool open_model(serving *s, vdes_server_options options) {
    cli_run *run = s->run;
    cli_bytes snapshot = {0};
    cli_bytes journal = {0};
    if (access(s->path, F_OK) != 0 && access(snapshot_path(s).text, F_OK) != 0)
        return cli_fail(run, "%s: cannot read: %s", s->path, strerror(errno));
    bool ok =
        cli_folder_of(run, s->path, &s->folder) &&
        cli_follower_open(run, s->path, (cli_followed){write_model, read_model, sequence_of, store, s}, &s->follower) &&
        cli_read_file(run, snapshot_path(s).text, &snapshot) && cli_read_file(run, journal_path(s).text, &journal) &&
        cli_random(run, &options.identity) && create_server(s, options, snapshot, journal);
    cli_bytes_free(&snapshot);
    cli_bytes_free(&journal);
    return ok && cli_follower_start(&s->follower, s->is_new) && store(s);
}

static void drop(serving *s, size_t index) {
    close(s->fds[index].fd);
    vdes_server_disconnect(s->server, s->connections[index]);
    s->count--;
    s->fds[index] = s->fds[s->count];
    s->connections[index] = s->connections[s->count];
}

/* False where the client is to be dropped. */
static bool send_to(serving *s, size_t index, double now, vdes_error *error) {
    s->fds[index].events = POLLIN | POLLOUT;
    for (int i = 0; i < SENDS_AT_ONCE; i++) {
        const void *bytes = NULL;
        uint64_t size = 0;
        if (vdes_server_get_output(s->server, s->connections[index], now, &bytes, &size, error) != VDES_OK)
            return false;
        if (!size) s->fds[index].events = POLLIN;
        long sent = cli_send(s->fds[index].fd, bytes, (size_t)size);
        if (sent <= 0) break; /* Where it is closed, the next read says so. */
        vdes_server_mark_sent(s->server, s->connections[index], (uint64_t)sent);
    }
    return true;
}

/* The last words go out if they can at once. */
static void dismiss(serving *s, size_t index, double now, const vdes_error *cause) {
    if (cause) cli_note("dropped a client: %s", cause->message);
    send_to(s, index, now, NULL);
    drop(s, index);
}

static void read_clients(serving *s, double now) {
    for (size_t i = s->count; i-- > 1;) {
        if (!(s->fds[i].revents & (POLLIN | POLLHUP | POLLERR))) continue;
        char bytes[READ_SIZE];
        vdes_error cause;
        long size = cli_receive(s->fds[i].fd, bytes, sizeof bytes);
        if (size == CLI_CLOSED)
            drop(s, i);
        else if (vdes_server_receive(s->server, s->connections[i], now, bytes, (uint64_t)size, &cause) != VDES_OK)
            dismiss(s, i, now, &cause);
    }
}

static void answer_clients(serving *s, double now) {
    for (size_t i = s->count; i-- > 1;) {
        vdes_error cause;
        if (!send_to(s, i, now, &cause)) dismiss(s, i, now, &cause);
    }
}

static void accept_clients(serving *s, double now) {
    bool has_waiting = s->fds[0].revents & POLLIN;
    size_t count = s->count;
    for (int fd; has_waiting && s->count <= MOST_CLIENTS && (fd = cli_accept(s->fds[0].fd)) >= 0;) {
        if (vdes_server_connect(s->server, now, &s->connections[s->count], NULL) != VDES_OK) {
            close(fd);
            break;
        }
        s->fds[s->count++] = (struct pollfd){fd, POLLIN, 0};
    }
    /* Without room or descriptors the listener sits out a round, or the loop would spin. */
    s->fds[0].events = has_waiting && s->count == count ? 0 : POLLIN;
}

static void follow_file(serving *s, double now) {
    if (info_of(s).sequence != s->sequence) {
        s->sequence = info_of(s).sequence;
        s->changed_at = now;
        s->follower.is_stale = true;
    }
    if (!s->follower.is_stale) s->fresh_at = now;
    if (now - s->looked_at < ROUND_MS / 1000.0) return;
    s->looked_at = now;
    bool may_write = now - s->changed_at >= QUIET_SECONDS || now - s->fresh_at >= LONGEST_STALE_SECONDS;
    if (cli_follower_step(&s->follower, may_write)) return;
    /* The journal is what counts, and it fails in its own time. */
    cli_note("warning: %s", s->run->error.message);
    s->follower.is_stale = true;
    s->looked_at = now + LONGEST_STALE_SECONDS;
}

static bool serve(serving *s) {
    bool ok = true;
    while (ok && !cli_interrupted()) {
        if (poll(s->fds, (nfds_t)s->count, ROUND_MS) < 0) continue;
        double now = cli_now();
        read_clients(s, now);
        accept_clients(s, now);
        ok = store(s);
        if (!ok) break;
        answer_clients(s, now);
        ok = compact(s);
        if (ok) follow_file(s, now);
    }
    char reason[sizeof s->run->error.message + 64];
    snprintf(reason, sizeof reason, "the server stops%s%s",
             ok ? "" : ", as it cannot store edits: ", ok ? "" : s->run->error.message);
    vdes_server_stop(s->server, reason);
    while (s->count > 1) dismiss(s, s->count - 1, cli_now(), NULL);
    if (!ok) return cli_fail(s->run, "%s; every edit that was confirmed is safe", s->run->error.message);
    return cli_follower_finish(&s->follower);
}

static bool start(serving *s) {
    cli_run *run = s->run;
    const char *address = cli_value(run, "--listen");
    vdes_server_options options = {.struct_size = sizeof options, .token = cli_token()};
    const char *beyond_loopback =
        options.token ? NULL : "other machines could reach it, so it needs a token; set VDES_TOKEN";
    cli_listener listener;
    if (!cli_number(run, "--patience", &options.patience) ||
        !cli_listen(run, address ? address : default_address, beyond_loopback, &listener))
        return false;
    s->fds[s->count++] = (struct pollfd){listener.fd, POLLIN, 0};
    if (!open_model(s, options)) return false;
    cli_clear_progress();
    printf(run->json ? "{\"listening\": \"%s\"}\n" : "listening on %s\n", listener.address);
    fflush(stdout);
    return true;
}

static bool run_serve(cli_run *run) {
    const char *path = run->operands[0];
    if (cli_is_shared(path)) return cli_fail_usage(run, "%s is served already; `vdes sync` makes a file of it", path);
    if (cli_is_folder(path) || vdes_format_from_name(path) != VDES_FORMAT_UNKNOWN)
        return cli_fail_usage(run, "`%s` is no model; `vdes export %s -o NAME.vdes` makes one of it", path, path);
    if (cli_value(run, "--set")) return cli_fail_usage(run, "a shared model is changed with `vdes set`, not --set");
    serving *s = calloc(1, sizeof *s);
    if (!s) return cli_fail(run, "out of memory");
    s->run = run;
    s->path = path;
    s->journal = -1;
    /* A full disk or a closed log is an error to report, and no reason to die. */
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
    bool ok = start(s) && serve(s);
    if (s->count) close(s->fds[0].fd);
    if (s->journal >= 0) close(s->journal);
    if (s->is_new) unlink(journal_path(s).text);
    cli_follower_close(&s->follower);
    vdes_server_destroy(s->server);
    free(s);
    return ok;
}

static const cli_option serve_options[] = {
    {"--listen", "HOST:PORT", "where to listen; port 0 picks one (default: 127.0.0.1:7466)"},
    {"--patience", "S", "drop a client that is silent or stuck for this many seconds (default: 30)"},
    {0}};

const cli_command cli_serve_command = {
    .name = "serve",
    .operands = "MODEL",
    .summary = "share a model, so that many can edit it at once",
    .details = "Prints `listening on HOST:PORT` once it is ready, and runs until Ctrl-C. Every command then takes\n"
               "vdes://HOST:PORT as its model. An edit is confirmed once it is safe in MODEL.journal; MODEL follows\n"
               "a moment later, and may be edited too. Any address but loopback needs a token, which\n"
               "the server and its clients take from VDES_TOKEN.\n",
    .options = serve_options,
    .run = run_serve};
