/* A real `vdes serve` on loopback, and clients on sockets to it. */
#ifndef SUPPORT_SERVED_H
#define SUPPORT_SERVED_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>
#include <vdes/sync.h>

typedef struct served {
    pid_t process;
    int port;            /* Zero picks one, which a restart then keeps. */
    size_t largest_file; /* Stands in for a full disk; zero is no limit. */
    const char *patience;
} served;

/* Returns once it listens; false where it exits first. Its standard error goes to `log`. */
bool served_start(served *server, const char *model, const char *log);

/* Sends the signal unless that is zero, and returns the exit code; or -1 where a signal ended it. */
int served_stop(served *server, int signal);

/* A non-blocking socket, or -1. */
int served_dial(const served *server);

double served_now(void);

typedef struct wired {
    vdes_client *client;
    vdes_prototype *model;
    int socket;
    size_t bytes_sent, bytes_received;
    vdes_error error; /* Why the last connection ended. */
} wired;

/* Makes the client where there is none yet, connects it, and waits until it is live. */
bool wired_join(wired *w, const served *server, uint64_t identity);

/* Waits up to `milliseconds` for news, takes them in, and sends. False once the connection has ended. */
bool wired_exchange(wired *w, int milliseconds);
vdes_client_info wired_info(const wired *w);
void wired_free(wired *w);

#endif
