#include "support/served.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum {
    LONGEST_LIFE = 900 /* Seconds, so that no server outlives a test that crashed. */
};

static void become_server(const served *server, const char *model, const char *log, int output) {
    char address[32];
    snprintf(address, sizeof address, "127.0.0.1:%d", server->port);
    dup2(output, STDOUT_FILENO);
    dup2(open(log, O_WRONLY | O_CREAT | O_TRUNC, 0666), STDERR_FILENO);
    if (server->largest_file) setrlimit(RLIMIT_FSIZE, &(struct rlimit){server->largest_file, server->largest_file});
    alarm(LONGEST_LIFE);
    execl(VDES_BINARY_DIR "/vdes", "vdes", "serve", model, "--listen", address, "--patience",
          server->patience ? server->patience : "30", (char *)NULL);
    _exit(127);
}

bool served_start(served *server, const char *model, const char *log) {
    int ends[2];
    if (pipe(ends) != 0) return false;
    server->process = fork();
    if (server->process == 0) become_server(server, model, log, ends[1]);
    close(ends[1]);
    char line[64] = "";
    bool listens = read(ends[0], line, sizeof line - 1) > 0 && strstr(line, "listening on 127.0.0.1:") == line;
    close(ends[0]);
    if (listens) server->port = (int)strtol(strchr(line, ':') + 1, NULL, 10);
    return listens;
}

int served_stop(served *server, int signal) {
    int status = 0;
    if (server->process <= 0) return -1;
    if (signal) kill(server->process, signal);
    waitpid(server->process, &status, 0);
    server->process = 0;
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

int served_dial(const served *server) {
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons((uint16_t)server->port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
    int on = 1;
    int fd = socket(AF_INET, SOCK_STREAM, 0);
    if (fd < 0) return -1;
    if (connect(fd, (struct sockaddr *)&address, sizeof address) == 0 && fcntl(fd, F_SETFL, O_NONBLOCK) == 0 &&
        fcntl(fd, F_SETFD, FD_CLOEXEC) == 0 && setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on) == 0)
        return fd;
    close(fd);
    return -1;
}

double served_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

vdes_client_info wired_info(const wired *w) {
    vdes_client_info info = {.struct_size = sizeof info};
    vdes_client_get_info(w->client, &info, NULL);
    return info;
}

bool wired_join(wired *w, const served *server, uint64_t identity) {
    vdes_client_options options = {.struct_size = sizeof options, .identity = identity};
    if (w->client)
        close(w->socket);
    else if (vdes_client_create(NULL, &options, NULL, &w->client, &w->error) != VDES_OK)
        return false;
    w->model = vdes_client_prototype(w->client);
    w->socket = served_dial(server);
    bool ok =
        w->socket >= 0 && vdes_client_connect(w->client, served_now(), &w->error) == VDES_OK && wired_exchange(w, 0);
    while (ok && wired_info(w).state != VDES_CLIENT_LIVE) ok = wired_exchange(w, 100);
    return ok;
}

bool wired_exchange(wired *w, int milliseconds) {
    char bytes[1 << 16];
    if (milliseconds) poll(&(struct pollfd){w->socket, POLLIN, 0}, 1, milliseconds);
    ssize_t received = recv(w->socket, bytes, sizeof bytes, 0);
    bool is_open = received > 0 || (received < 0 && errno == EAGAIN);
    if (received > 0) {
        w->bytes_received += (size_t)received;
        is_open = vdes_client_receive(w->client, bytes, (uint64_t)received, &w->error) == VDES_OK;
    }
    if (vdes_client_update(w->client, served_now(), NULL, &w->error) != VDES_OK || !is_open) return false;
    uint64_t size;
    const void *output = vdes_client_output(w->client, &size);
    ssize_t sent = size ? send(w->socket, output, size, MSG_NOSIGNAL) : 0;
    if (sent <= 0) return true;
    vdes_client_mark_sent(w->client, (uint64_t)sent);
    w->bytes_sent += (size_t)sent;
    return true;
}

void wired_free(wired *w) {
    if (w->client) close(w->socket);
    vdes_client_destroy(w->client);
    *w = (wired){0};
}
