/* A server with its disk, and clients with their wires, all in memory. */
#ifndef TESTS_SYNC_NETWORK_H
#define TESTS_SYNC_NETWORK_H

#include <vdes/sync.h>

#include "base/text.h"
#include "support/testing.h"

enum {
    MOST_MEMBERS = 8
};

typedef struct member {
    vdes_client *client;
    vdes_prototype *model;
    vdes_connection connection; /* Zero while it has none. */
    vd_text up, down;           /* Bytes on their way. */
    size_t bytes_up, bytes_down;
} member;

typedef struct network {
    vdes_server *server;
    const vdes_resolver *resolver; /* Of the server, and of the members that are added from then on. */
    vd_text snapshot, journal;
    member members[MOST_MEMBERS];
    int count;
    double now;
} network;

/* Serves the text, and lets so many members join. Set `resolver` first, or start from zeros. */
void network_start(network *net, const char *model, int count);
void network_free(network *net);

member *network_add(network *net, const char *name);
void member_connect(network *net, member *m);
void member_disconnect(network *net, member *m);

/* Ends the client, and makes it again from what it saved. */
void member_restart(network *net, member *m);

/* The four legs of a round trip. Each moves at most `size` bytes. */
void member_speak(network *net, member *m);
void server_hear(network *net, member *m, size_t size);
void server_speak(network *net, member *m);
void member_hear(member *m, size_t size);

void server_store(network *net);
void server_take_snapshot(network *net);

/* Makes the server again from its disk. Every connection is lost. */
void server_restart(network *net);

/* One whole round trip of one member. */
void member_exchange(network *net, member *m);

/* Connects everyone, and goes on until nothing moves. */
void network_settle(network *net);

/* Each record with its id, in order, and its keys in the order of the alphabet. The caller frees it. */
vd_text describe_model(const vdes_prototype *model);

/* Every member must hold just what the server's file gives. */
void assert_converged(const network *net);

vdes_client_info member_info(const member *m);
uint64_t server_sequence(const network *net);
vdes_loss member_loss(const member *m, uint32_t index);
vdes_record find(const vdes_prototype *model, const char *name);
const char *text_of(const vdes_prototype *model, const char *name, const char *key);
vdes_record add(vdes_prototype *model, vdes_record parent, const char *class_name, const char *name, const char *field);
double first_volume(const vdes_prototype *model);

#endif
