/* Sockets, the clock and random numbers. Each socket is non-blocking and sends small messages at once. */
#ifndef CLI_NET_H
#define CLI_NET_H

#include "cli.h"

typedef struct cli_listener {
    int fd;
    bool is_loopback;
    char address[80]; /* HOST:PORT in numbers, with the port that was picked. */
} cli_listener;

/* `address` is HOST:PORT, [IPV6]:PORT, or a port alone for loopback. Unless `beyond_loopback` is NULL, any other host
 * is refused with that as the reason, before anything listens. */
bool cli_listen(cli_run *run, const char *address, const char *beyond_loopback, cli_listener *listener);

/* -1 where nobody waits. */
int cli_accept(int listener);

/* Fails with VDES_ERROR_IO in `run->error.status` where the address is well formed but does not answer. */
bool cli_connect(cli_run *run, const char *address, double seconds, int *fd);

enum {
    CLI_CLOSED = -1
};

/* The bytes moved, 0 where that would block, or CLI_CLOSED. */
long cli_receive(int fd, void *bytes, size_t size);
long cli_send(int fd, const void *bytes, size_t size);

/* Seconds from some start. */
double cli_now(void);

/* Not zero. */
bool cli_random(cli_run *run, uint64_t *number);

#endif
