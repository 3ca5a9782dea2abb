/* A libFuzzer target for the protocol on both sides, the journal, snapshots and saved clients. The input is taken as
 * messages. Whatever the server accepts of them must replay, and must reach another client. */
#include <stdlib.h>
#include <string.h>
#include <vdes/sync.h>

#include "sync/pieces.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const char model[] = "vdes 1\nparam a = 1 id=1\nparam b = a id=2\ngroup g id=3 {\nnote n id=4\n}\n";

static void must(vdes_status status) {
    if (status != VDES_OK) abort();
}

static vdes_client *create_client(vdes_context *context) {
    vdes_client *client = NULL;
    must(vdes_client_create(context, &(vdes_client_options){.struct_size = sizeof(vdes_client_options), .identity = 5},
                            NULL, &client, NULL));
    return client;
}

static vdes_connection greet(vdes_server *server, vdes_client *client) {
    vdes_connection connection = 0;
    uint64_t size = 0;
    must(vdes_server_connect(server, 0, &connection, NULL));
    must(vdes_client_connect(client, 0, NULL));
    const void *hello = vdes_client_output(client, &size);
    must(vdes_server_receive(server, connection, 0, hello, size, NULL));
    vdes_client_mark_sent(client, size);
    return connection;
}

static void store_and_answer(vdes_server *server, vd_text *journal, vdes_connection connection, vdes_client *client) {
    uint64_t size = 0;
    const void *bytes = vdes_server_journal(server, &size);
    vd_text_bytes(journal, bytes, size);
    vdes_server_mark_stored(server);
    if (vdes_server_get_output(server, connection, 0, &bytes, &size, NULL) != VDES_OK) return;
    must(vdes_client_receive(client, bytes, size, NULL));
    vdes_server_mark_sent(server, connection, size);
}

static vdes_status recover(vdes_context *context, vd_span snapshot, vd_span journal) {
    vdes_server *server = NULL;
    vdes_server_options options = {sizeof options, 0,           1, NULL, 0, snapshot.data, snapshot.size,
                                   journal.data,   journal.size};
    vdes_status status = vdes_server_create(context, &options, NULL, &server, NULL);
    vdes_server_destroy(server);
    return status;
}

static void talk(vdes_context *context, vd_span input) {
    vdes_server *server = NULL;
    vdes_buffer *snapshot = NULL;
    vdes_connection stranger = 0;
    vd_text journal = {0};
    vdes_client *client = create_client(context);
    must(vdes_server_create(context, &(vdes_server_options){.struct_size = sizeof(vdes_server_options), .identity = 1},
                            NULL, &server, NULL));
    must(vdes_server_read(server, NULL, model, strlen(model), 0, NULL, NULL, NULL));
    vdes_connection connection = greet(server, client);
    store_and_answer(server, &journal, connection, client);
    must(vdes_server_connect(server, 0, &stranger, NULL));
    size_t half = input.size / 2;
    if (vdes_server_receive(server, stranger, 0, input.data, half, NULL) == VDES_OK)
        vdes_server_receive(server, stranger, 0, input.data + half, input.size - half, NULL);
    vdes_server_disconnect(server, stranger);
    store_and_answer(server, &journal, greet(server, client), client);
    must(vdes_server_write_snapshot(server, &snapshot, NULL));
    must(recover(context, (vd_span){NULL, 0}, (vd_span){journal.data, journal.size}));
    must(recover(context, (vd_span){vdes_buffer_data(snapshot), vdes_buffer_size(snapshot)}, (vd_span){NULL, 0}));

    vdes_client_receive(client, input.data, input.size, NULL);
    vdes_client_update(client, 0, NULL, NULL);
    vdes_buffer_destroy(snapshot);
    vd_text_free(&journal);
    vdes_client_destroy(client);
    vdes_server_destroy(server);
}

/* No changed input would get past a checksum, so it gets a fresh one. */
static vd_text as_piece(const char *format, vd_span input) {
    vd_text piece = {0};
    vd_piece_open(&piece, format);
    vd_text_bytes(&piece, input.data, input.size);
    vd_piece_close(&piece, 0);
    return piece;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    vd_span input = {size ? (const char *)data : "", size};
    vd_span none = {NULL, 0};
    vdes_context *context = NULL;
    vdes_client *client = NULL;
    must(vdes_context_create(&(vdes_context_options){.struct_size = sizeof(vdes_context_options),
                                                     .thread_count = 1,
                                                     .memory_limit = 64 << 20},
                             &context, NULL));
    talk(context, input);
    vd_text pieces[] = {as_piece(VD_STORED_JOURNAL, input), as_piece(VD_STORED_SNAPSHOT, input),
                        as_piece(VD_STORED_CLIENT, input)};
    recover(context, none, input);
    recover(context, none, (vd_span){pieces[0].data, pieces[0].size});
    recover(context, (vd_span){pieces[1].data, pieces[1].size}, none);
    vdes_client_options options = {
        .struct_size = sizeof options, .snapshot = pieces[2].data, .snapshot_size = pieces[2].size};
    vdes_client_create(context, &options, NULL, &client, NULL);
    vdes_client_destroy(client);
    for (size_t i = 0; i < VD_COUNT(pieces); i++) vd_text_free(&pieces[i]);
    if (vdes_context_memory_used(context)) abort();
    vdes_context_destroy(context);
    return 0;
}
