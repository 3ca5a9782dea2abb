#include "link.h"

#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "net.h"

enum {
    READ_SIZE = 1 << 16,
    READS_AT_ONCE = 256,
    FIRST_CONNECT_SECONDS = 10,
    DRAIN_SECONDS = 5
};

static const char scheme[] = "vdes://";
static const double RETRY_SECONDS = 0.2;
static const double PACE_SECONDS = 0.02; /* While edits wait for their turn. */

struct cli_link {
    char *url, *address;
    vdes_client *client;
    int fd;
    double retry_at;
    bool is_offline;                              /* It has been lost, and has not been live since. */
    char cause[sizeof((vdes_error *)0)->message]; /* Of that. */
};

bool cli_is_shared(const char *model) {
    return strncmp(model, scheme, strlen(scheme)) == 0;
}

static const char *variable(const char *name) {
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

const char *cli_token(void) {
    return variable("VDES_TOKEN");
}

bool cli_link_create(cli_run *run, const char *url, vdes_client_options options, cli_link **link) {
    if (!cli_is_shared(url)) return cli_fail_usage(run, "expected vdes://HOST:PORT, but found `%s`", url);
    cli_link *made = calloc(1, sizeof *made);
    if (!made) return cli_fail(run, "out of memory");
    made->fd = -1;
    made->url = strdup(url);
    made->address =
        strndup(url + strlen(scheme), strlen(url + strlen(scheme)) - cli_has_extension(url + strlen(scheme), "/"));
    options.struct_size = sizeof options;
    options.token = cli_token();
    options.name = variable("VDES_USER");
    if (!options.name) options.name = getenv("USER");
    bool ok = ((made->url && made->address) || cli_fail(run, "out of memory")) && cli_random(run, &options.identity) &&
              vdes_client_create(run->context, &options, &run->progress, &made->client, &run->error) == VDES_OK;
    if (ok)
        *link = made;
    else
        cli_link_destroy(made);
    return ok;
}

void cli_link_destroy(cli_link *link) {
    if (!link) return;
    if (link->fd >= 0) close(link->fd);
    vdes_client_destroy(link->client);
    free(link->url);
    free(link->address);
    free(link);
}

vdes_client *cli_link_client(const cli_link *link) {
    return link->client;
}

vdes_client_info cli_link_info(const cli_link *link) {
    vdes_client_info info = {.struct_size = sizeof info};
    vdes_client_get_info(link->client, &info, NULL);
    return info;
}

int cli_link_socket(const cli_link *link) {
    return link->fd;
}

cli_link *cli_link_of(const cli_run *run, const vdes_prototype *model) {
    for (size_t i = 0; i < run->model_count; i++)
        if (run->models[i] == model) return run->links[i];
    return NULL;
}

static bool dial(cli_run *run, cli_link *link, double seconds) {
    return cli_connect(run, link->address, seconds, &link->fd) &&
           vdes_client_connect(link->client, cli_now(), &run->error) == VDES_OK;
}

static bool fail_closed(cli_run *run) {
    run->error.status = VDES_ERROR_IO;
    return cli_fail(run, "the server has closed the connection");
}

static bool receive_all(cli_run *run, cli_link *link) {
    char bytes[READ_SIZE];
    long size = READ_SIZE;
    for (int i = 0; link->fd >= 0 && size == READ_SIZE && i < READS_AT_ONCE; i++) {
        size = cli_receive(link->fd, bytes, sizeof bytes);
        if (size == CLI_CLOSED) return fail_closed(run);
        if (vdes_client_receive(link->client, bytes, (uint64_t)size, &run->error) != VDES_OK) return false;
    }
    return true;
}

static size_t output_size(const cli_link *link) {
    uint64_t size = 0;
    vdes_client_output(link->client, &size);
    return (size_t)size;
}

static bool update_and_send(cli_run *run, cli_link *link) {
    /* After Ctrl-C the last edits are still to go out. */
    const vdes_progress *progress = cli_interrupted() ? NULL : &run->progress;
    vdes_status status = vdes_client_update(link->client, cli_now(), progress, &run->error);
    if (status != VDES_OK) return status == VDES_ERROR_CANCELLED;
    /* Where sending fails, reading tells why. */
    long sent = cli_send(link->fd, vdes_client_output(link->client, NULL), output_size(link));
    if (sent > 0) vdes_client_mark_sent(link->client, (uint64_t)sent);
    return true;
}

static bool exchange(cli_run *run, cli_link *link, int other_fd, double seconds) {
    if (seconds > 0) {
        if (!update_and_send(run, link)) return false;
        if (link->fd < 0) seconds = fmin(seconds, RETRY_SECONDS);
        if (link->fd >= 0 && cli_link_info(link).pending_count) seconds = fmin(seconds, PACE_SECONDS);
        struct pollfd fds[] = {{link->fd, POLLIN | (output_size(link) ? POLLOUT : 0), 0}, {other_fd, POLLIN, 0}};
        poll(fds, CLI_COUNT(fds), (int)ceil(1000 * fmin(seconds, 1)));
    }
    return receive_all(run, link) && update_and_send(run, link);
}

/* Keeps the first cause, as the attempts that follow only find nobody there. Always fails, naming the server. */
static bool hang_up(cli_run *run, cli_link *link) {
    if (link->fd >= 0) close(link->fd);
    link->fd = -1;
    link->retry_at = cli_now() + RETRY_SECONDS;
    vdes_client_disconnect(link->client);
    bool lacks_token = run->error.status == VDES_ERROR_ARGUMENT && strstr(run->error.message, "token");
    cli_fail(run, "%s: %s%s", link->url, run->error.message, lacks_token ? "; VDES_TOKEN gives it" : "");
    if (!link->is_offline) memcpy(link->cause, run->error.message, sizeof link->cause);
    link->is_offline = true;
    return false;
}

bool cli_link_join(cli_run *run, cli_link *link) {
    bool ok = dial(run, link, FIRST_CONNECT_SECONDS);
    while (ok && cli_link_info(link).state != VDES_CLIENT_LIVE) ok = !cli_interrupted() && exchange(run, link, -1, 1);
    return ok || hang_up(run, link);
}

bool cli_link_pump(cli_run *run, cli_link *link, int other_fd, double seconds) {
    bool was_offline = link->is_offline;
    bool ok = link->fd >= 0 || cli_now() < link->retry_at || dial(run, link, 1);
    if (!ok || !exchange(run, link, other_fd, seconds)) {
        hang_up(run, link);
        if (run->error.status != VDES_ERROR_IO) return false;
        if (!was_offline) cli_note("%s; edits wait until it is back", link->cause);
        return update_and_send(run, link);
    }
    if (was_offline && cli_link_info(link).state == VDES_CLIENT_LIVE) {
        link->is_offline = false;
        cli_note("%s: connected", link->url);
    }
    return true;
}

bool cli_link_drain(cli_run *run, cli_link *link) {
    bool was_interrupted = cli_interrupted();
    double deadline = cli_now() + DRAIN_SECONDS;
    for (double seconds = 0;; seconds = 1) {
        if (!cli_link_pump(run, link, -1, seconds)) return false;
        if (!cli_link_info(link).pending_count) return true;
        if (cli_interrupted() && !was_interrupted) return cli_fail(run, "interrupted");
        if (!link->is_offline && !was_interrupted) deadline = cli_now() + DRAIN_SECONDS;
        if (cli_now() > deadline)
            return cli_fail(run, "the edit is not confirmed: %s",
                            link->is_offline ? link->cause : "there is no answer");
    }
}

bool cli_link_flush(cli_run *run, cli_link *link) {
    if (!cli_link_drain(run, link)) return false;
    bool ok = true;
    vdes_loss loss = {.struct_size = sizeof loss};
    for (uint32_t i = 0; vdes_client_get_loss(link->client, i, &loss, NULL) == VDES_OK; i++) {
        if (ok && loss.cause != VDES_LOSS_OVERWRITTEN)
            ok = cli_fail(run, "%s: %s", link->url, loss.message);
        else
            cli_note("%s", loss.message);
    }
    vdes_client_clear_losses(link->client);
    return ok;
}
