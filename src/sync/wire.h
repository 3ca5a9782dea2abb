/* The bytes of the protocol, the journal and snapshots. docs/protocol.md is their specification, and nothing here may
 * change its meaning: new things get new types, or new fields at the end of a frame. */
#ifndef VD_SYNC_WIRE_H
#define VD_SYNC_WIRE_H

#include "base/encoding.h"

enum {
    VD_PROTOCOL_VERSION = 1,
    VD_LONGEST_GREETING = 1 << 16, /* Bytes of a message before the server knows who sends it. */
    VD_LONGEST_FROM_CLIENT = 1 << 28,
    VD_LONGEST_FROM_SERVER = 1 << 30,
    VD_LONGEST_PRESENCE = 1 << 19,
    VD_MOST_CONNECTIONS = 1024,
    VD_MOST_POSES = 1024,
    VD_DEFAULT_PATIENCE = 30, /* Seconds. */
    VD_PINGS_PER_PATIENCE = 6
};

/* Messages, and the items inside them. */
typedef enum vd_frame_type {
    VD_FRAME_HELLO = 1,
    VD_FRAME_WELCOME = 2,
    VD_FRAME_ERROR = 3,
    VD_FRAME_PROPOSAL = 4,
    VD_FRAME_ENTRY = 5,
    VD_FRAME_SNAPSHOT = 6,
    VD_FRAME_BLOB = 7,
    VD_FRAME_FORMAT = 8,
    VD_FRAME_SAVED = 9,
    VD_FRAME_LOSS = 10,

    VD_FRAME_CHANGE = 16,
    VD_FRAME_MEANS = 17,
    VD_FRAME_FILE = 18,
    VD_FRAME_SEAT = 19,
    VD_FRAME_SET = 20,
    VD_FRAME_NOTICE = 21,
    VD_FRAME_WRITER = 22,
    VD_FRAME_CLIENT = 23,

    VD_FIRST_OPTIONAL_FRAME = 64, /* A reader that does not know one of these passes over it. */
    VD_FRAME_PING = 64,
    VD_FRAME_PRESENCE = 65,
    VD_FRAME_ROSTER = 66,
    VD_FRAME_POSE = 67
} vd_frame_type;

/* Bytes that are being read. After a fault every read gives zero or empty text, so a reader checks once. */
typedef struct vd_wire {
    const char *at, *end;
    bool failed;
} vd_wire;

typedef struct vd_frame {
    uint64_t type;
    vd_wire body;
    vd_span whole; /* With its type and size. */
} vd_frame;

static inline vd_wire vd_wire_of(const void *bytes, size_t size) {
    const char *start = size ? bytes : "";
    return (vd_wire){start, start + size, false};
}

static inline vd_span vd_wire_rest(vd_wire wire) {
    return (vd_span){wire.at, (size_t)(wire.end - wire.at)};
}

uint64_t vd_wire_number(vd_wire *wire);
double vd_wire_double(vd_wire *wire);
vd_span vd_wire_bytes(vd_wire *wire);

/* Text points into the bytes. Only the second may give NULL. */
const char *vd_wire_text(vd_wire *wire);
const char *vd_wire_optional_text(vd_wire *wire);

/* False at the end, and after a fault. */
bool vd_wire_frame(vd_wire *wire, vd_frame *frame);

vdes_status vd_wire_check(const vd_wire *wire, vdes_error *error);

/* For a frame that has no meaning where it stands: fails unless it is optional. */
vdes_status vd_frame_skip(const vd_frame *frame, vdes_error *error);

void vd_put_number(vd_text *out, uint64_t number);
void vd_put_double(vd_text *out, double number);
void vd_put_bytes(vd_text *out, const void *bytes, size_t size);
void vd_put_text(vd_text *out, const char *text);

/* Write the body between these two. */
size_t vd_frame_open(vd_text *out, vd_frame_type type);
void vd_frame_close(vd_text *out, size_t start);

/* Takes back all that was appended after `size` bytes, and a failure to append it. */
void vd_text_cut(vd_text *text, size_t size);

/* Where memory ran out while appending, cuts the text back to `size` and fails. */
vdes_status vd_text_settle(vd_text *text, size_t size, vdes_error *error);

/* One end of a connection. */
typedef struct vd_stream {
    vd_text input, output;
    size_t sent; /* Of the output. */
} vd_stream;

typedef vdes_status (*vd_frame_fn)(void *user, vd_frame *frame, vdes_error *error);

/* Hands over each message that these bytes complete. `*longest` is read anew for each. */
vdes_status vd_stream_receive(vd_stream *stream, vd_span bytes, const size_t *longest, vd_frame_fn take, void *user,
                              vdes_error *error);
vd_span vd_stream_output(const vd_stream *stream);
void vd_stream_sent(vd_stream *stream, uint64_t size);
void vd_stream_free(vd_stream *stream);

/* A token bucket, in messages. */
typedef struct vd_allowance {
    double left, counted_at;
} vd_allowance;

void vd_allowance_refill(vd_allowance *allowance, double now, double per_second, double most);

#endif
