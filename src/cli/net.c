#include "net.h"

#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    HIGHEST_PORT = 65535
};

static bool resolve(cli_run *run, const char *address, struct addrinfo **found) {
    const char *colon = strrchr(address, ':');
    const char *port = colon ? colon + 1 : address;
    int length = colon ? (int)(colon - address) : 0;
    int bracketed = length >= 2 && address[0] == '[' && address[length - 1] == ']';
    char host[256] = "127.0.0.1";
    run->error.status = VDES_ERROR_ARGUMENT;
    if (!*port || strlen(port) > 5 || port[strspn(port, "0123456789")] || strtol(port, NULL, 10) > HIGHEST_PORT ||
        length >= (int)sizeof host)
        return cli_fail(run, "expected HOST:PORT, such as 127.0.0.1:7466, but found `%s`", address);
    if (length) snprintf(host, sizeof host, "%.*s", length - 2 * bracketed, address + bracketed);
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    int cause = getaddrinfo(host, port, &hints, found);
    run->error.status = VDES_ERROR_IO;
    return !cause || cli_fail(run, "cannot find the host `%s`: %s", host, gai_strerror(cause));
}

static int prepare(int fd) {
    if (fd < 0) return fd;
    int on = 1;
    fcntl(fd, F_SETFD, FD_CLOEXEC);
    fcntl(fd, F_SETFL, O_NONBLOCK);
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    return fd;
}

static bool is_loopback(const struct addrinfo *info) {
    const void *address = info->ai_addr;
    if (info->ai_family == AF_INET) return ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> 24 == 127;
    return info->ai_family == AF_INET6 && IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)address)->sin6_addr);
}

/* These return 0 or an errno. */

static int listen_on(const struct addrinfo *info, cli_listener *listener) {
    int on = 1;
    struct sockaddr_storage bound;
    socklen_t size = sizeof bound;
    char host[64];
    char port[8];
    int fd = prepare(socket(info->ai_family, info->ai_socktype, info->ai_protocol));
    if (fd < 0) return errno;
    if (setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) || bind(fd, info->ai_addr, info->ai_addrlen) ||
        listen(fd, SOMAXCONN) || getsockname(fd, (struct sockaddr *)&bound, &size) ||
        getnameinfo((struct sockaddr *)&bound, size, host, sizeof host, port, sizeof port,
                    NI_NUMERICHOST | NI_NUMERICSERV)) {
        int cause = errno;
        close(fd);
        return cause ? cause : EINVAL;
    }
    *listener = (cli_listener){.fd = fd, .is_loopback = is_loopback(info)};
    snprintf(listener->address, sizeof listener->address, strchr(host, ':') ? "[%s]:%s" : "%s:%s", host, port);
    return 0;
}

static int connect_to(const struct addrinfo *info, double seconds, int *connected) {
    int fd = prepare(socket(info->ai_family, info->ai_socktype, info->ai_protocol));
    if (fd < 0) return errno;
    int cause = connect(fd, info->ai_addr, info->ai_addrlen) ? errno : 0;
    if (cause == EINPROGRESS) {
        socklen_t size = sizeof cause;
        int ready = poll(&(struct pollfd){fd, POLLOUT, 0}, 1, (int)(1000 * seconds));
        if (ready <= 0 || getsockopt(fd, SOL_SOCKET, SO_ERROR, &cause, &size)) cause = ready ? errno : ETIMEDOUT;
    }
    if (cause)
        close(fd);
    else
        *connected = fd;
    return cause;
}

bool cli_listen(cli_run *run, const char *address, const char *beyond_loopback, cli_listener *listener) {
    struct addrinfo *found = NULL;
    if (!resolve(run, address, &found)) return false;
    bool allowed = false;
    int cause = EADDRNOTAVAIL;
    for (const struct addrinfo *info = found; info && cause; info = info->ai_next) {
        if (beyond_loopback && !is_loopback(info)) continue;
        allowed = true;
        cause = listen_on(info, listener);
    }
    freeaddrinfo(found);
    return !cause || cli_fail(run, "cannot listen on %s: %s", address, allowed ? strerror(cause) : beyond_loopback);
}

int cli_accept(int listener) {
    return prepare(accept(listener, NULL, NULL));
}

bool cli_connect(cli_run *run, const char *address, double seconds, int *fd) {
    struct addrinfo *found = NULL;
    if (!resolve(run, address, &found)) return false;
    int cause = EADDRNOTAVAIL;
    for (const struct addrinfo *info = found; info && cause; info = info->ai_next)
        cause = connect_to(info, seconds, fd);
    freeaddrinfo(found);
    return !cause || cli_fail(run, "cannot connect: %s", strerror(cause));
}

static long outcome(ssize_t moved) {
    if (moved >= 0) return moved;
    return errno == EAGAIN || errno == EINTR ? 0 : CLI_CLOSED;
}

long cli_receive(int fd, void *bytes, size_t size) {
    ssize_t moved = recv(fd, bytes, size, 0);
    return moved ? outcome(moved) : CLI_CLOSED;
}

long cli_send(int fd, const void *bytes, size_t size) {
    return size ? outcome(send(fd, bytes, size, MSG_NOSIGNAL)) : 0;
}

double cli_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool cli_random(cli_run *run, uint64_t *number) {
    int fd = open("/dev/urandom", O_RDONLY | O_CLOEXEC);
    bool ok = fd >= 0 && read(fd, number, sizeof *number) == sizeof *number;
    if (fd >= 0) close(fd);
    if (ok) *number |= 1;
    return ok || cli_fail(run, "/dev/urandom: cannot read: %s", strerror(errno));
}
