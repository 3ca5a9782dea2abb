/* The inside of a server. server.c makes and stores it, judge.c turns transactions into entries, register.c keeps what
 * the server remembers beside the records, and connection.c talks to the clients. */
#ifndef VD_SYNC_SERVER_H
#define VD_SYNC_SERVER_H

#include <vdes/sync.h>

#include "sync/ledger.h"

/* Who last wrote a key or a name, and in which entry. */
typedef struct vd_writer {
    uint64_t record;
    const char *key; /* Empty for the name. */
    uint64_t author, sequence;
} vd_writer;

/* The last transaction of a client that has been judged. */
typedef struct vd_known_client {
    uint64_t identity, number;
} vd_known_client;

/* All of it follows from the entries, and a snapshot holds it. */
typedef struct vd_register {
    vdes_context *context;
    VD_ARRAY(vd_writer) writers;
    vd_map writer_indices;
    vd_arena keys;
    VD_ARRAY(vd_known_client) clients;
    vd_map client_indices;
    vd_text notices; /* The latest items, for clients that come back to a snapshot. */
} vd_register;

/* NULL where nobody has written it. */
const vd_writer *vd_register_writer(const vd_register *known, uint64_t record, const char *key);
uint64_t vd_register_last_number(const vd_register *known, uint64_t identity);

/* Takes in an entry, or with sequence zero the items of a snapshot, in two passes. The first makes room and leaves
 * nothing that matters behind; the second then cannot fail. */
vdes_status vd_register_prepare(vd_register *known, vd_entry entry, vdes_error *error);
void vd_register_take(vd_register *known, vd_entry entry);

/* The items of a snapshot for one client, or with zero all of them. */
void vd_register_write(const vd_register *known, uint64_t client, vd_text *out);
void vd_register_free(vd_register *known);

typedef struct vd_past_entry {
    size_t start;   /* In the server's history. */
    uint64_t chain; /* Before it. */
} vd_past_entry;

typedef struct vd_connection vd_connection;

struct vdes_server {
    vdes_context *context;
    char *token;
    double patience;
    vd_blobs blobs;
    vd_ledger ledger;
    vd_register known;

    /* The latest entries. A connection holds only its place in them, so a slow one costs no memory. */
    vd_text history;
    VD_ARRAY(vd_past_entry) past;

    vd_text journal;  /* One piece, with all that is not yet stored. */
    uint64_t offered; /* The last entry that vdes_server_journal gave out. */
    uint64_t stored;
    size_t sound_size;

    VD_ARRAY(vd_connection *) connections;
    vd_map connection_indices;
    uint64_t last_connection;
    uint64_t presence_clock; /* Counts the changes of any presence. */
    uint64_t left_at;        /* By that clock, when someone last left. */
    bool stopped;
};

/* server.c */

/* Applies an entry, given as a whole message, and keeps it for the clients. All or nothing. */
vdes_status vd_server_enter(vdes_server *server, vd_span message, bool is_new, vdes_error *error);

/* The sequence number after which the history starts. */
static inline uint64_t vd_server_horizon(const vdes_server *server) {
    return server->ledger.sequence - server->past.count;
}

/* judge.c */

typedef struct vd_author {
    uint64_t identity;
    const char *name;
} vd_author;

/* Makes an entry of a proposal, which says what it did or why it is refused. */
vdes_status vd_server_judge(vdes_server *server, vd_author author, vd_wire proposal, vdes_error *error);

/* connection.c */

void vd_connection_destroy(vd_connection *connection);

#endif
