#include "sync/wire.h"

#include <math.h>

#include "meshio/bytes.h"

enum {
    LONGEST_NUMBER = 10,  /* Bytes: 64 bits at seven each. */
    KEPT_BUFFER = 1 << 20 /* A larger buffer is given back once it is empty. */
};

static void fail(vd_wire *wire) {
    wire->at = wire->end;
    wire->failed = true;
}

uint64_t vd_wire_number(vd_wire *wire) {
    uint64_t number = 0;
    for (int shift = 0; shift < 64 && wire->at < wire->end; shift += 7) {
        uint64_t byte = (unsigned char)*wire->at++;
        if (shift == 63 && byte > 1) break;
        number |= (byte & 0x7F) << shift;
        if (byte < 0x80) return number;
    }
    fail(wire);
    return 0;
}

static vd_span take(vd_wire *wire, uint64_t size) {
    if (size > vd_wire_rest(*wire).size) {
        fail(wire);
        size = 0;
    }
    wire->at += size;
    return (vd_span){wire->at - size, (size_t)size};
}

double vd_wire_double(vd_wire *wire) {
    vd_span bytes = take(wire, sizeof(double));
    uint64_t bits = bytes.size ? vd_load_u64(bytes.data) : 0;
    double number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

vd_span vd_wire_bytes(vd_wire *wire) {
    return take(wire, vd_wire_number(wire));
}

const char *vd_wire_optional_text(vd_wire *wire) {
    vd_span text = vd_wire_bytes(wire);
    if (!text.size) return NULL;
    if (memchr(text.data, 0, text.size) == text.data + text.size - 1) return text.data;
    fail(wire);
    return "";
}

const char *vd_wire_text(vd_wire *wire) {
    const char *text = vd_wire_optional_text(wire);
    if (text) return text;
    fail(wire);
    return "";
}

bool vd_wire_frame(vd_wire *wire, vd_frame *frame) {
    if (wire->at == wire->end) return false;
    const char *start = wire->at;
    frame->type = vd_wire_number(wire);
    vd_span body = vd_wire_bytes(wire);
    frame->body = vd_wire_of(body.data, body.size);
    frame->whole = (vd_span){start, (size_t)(wire->at - start)};
    return !wire->failed;
}

vdes_status vd_wire_check(const vd_wire *wire, vdes_error *error) {
    return wire->failed ? vd_fail(error, VDES_ERROR_FORMAT, "a message is cut short or malformed") : VDES_OK;
}

vdes_status vd_frame_skip(const vd_frame *frame, vdes_error *error) {
    if (frame->type >= VD_FIRST_OPTIONAL_FRAME) return VDES_OK;
    return vd_fail(error, VDES_ERROR_UNSUPPORTED, "this release expects no message of type %u here",
                   (unsigned)frame->type);
}

static size_t encode(uint64_t number, char bytes[LONGEST_NUMBER]) {
    size_t size = 0;
    for (; number >= 0x80; number >>= 7) bytes[size++] = (char)(number | 0x80);
    bytes[size] = (char)number;
    return size + 1;
}

void vd_put_number(vd_text *out, uint64_t number) {
    char bytes[LONGEST_NUMBER];
    vd_text_bytes(out, bytes, encode(number, bytes));
}

void vd_put_double(vd_text *out, double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    vd_text_u32(out, (uint32_t)bits);
    vd_text_u32(out, (uint32_t)(bits >> 32));
}

void vd_put_bytes(vd_text *out, const void *bytes, size_t size) {
    vd_put_number(out, size);
    if (size) vd_text_bytes(out, bytes, size);
}

void vd_put_text(vd_text *out, const char *text) {
    vd_put_bytes(out, text, text ? strlen(text) + 1 : 0);
}

size_t vd_frame_open(vd_text *out, vd_frame_type type) {
    vd_put_number(out, type);
    return out->size;
}

void vd_frame_close(vd_text *out, size_t start) {
    char bytes[LONGEST_NUMBER];
    size_t body_size = out->size - start;
    size_t size = encode(body_size, bytes);
    if (!vd_text_extend(out, size)) return;
    memmove(out->data + start + size, out->data + start, body_size);
    memcpy(out->data + start, bytes, size);
}

void vd_text_cut(vd_text *text, size_t size) {
    text->failed = false;
    text->size = size;
    if (text->data) text->data[size] = '\0';
    if (!size && text->capacity > KEPT_BUFFER) vd_text_free(text);
}

vdes_status vd_text_settle(vd_text *text, size_t size, vdes_error *error) {
    if (!text->failed) return VDES_OK;
    vd_text_cut(text, size);
    return vd_fail_memory(error);
}

/* Refuses a message by its heading, so that nobody has to wait for the rest. */
static vdes_status check_heading(vd_wire wire, size_t longest, vdes_error *error) {
    size_t available = vd_wire_rest(wire).size;
    vd_wire_number(&wire);
    uint64_t size = vd_wire_number(&wire);
    if (available >= (size_t)2 * LONGEST_NUMBER) VD_TRY(vd_wire_check(&wire, error));
    if (size <= longest) return VDES_OK;
    return vd_fail(error, VDES_ERROR_LIMIT, "a message has more than %zu bytes", longest);
}

vdes_status vd_stream_receive(vd_stream *stream, vd_span bytes, const size_t *longest, vd_frame_fn take_frame,
                              void *user, vdes_error *error) {
    if (!bytes.size) return VDES_OK;
    vd_text *input = &stream->input;
    vd_text_bytes(input, bytes.data, bytes.size);
    if (input->failed) return vd_fail_memory(error);
    vd_wire rest = vd_wire_of(input->data, input->size);
    for (;;) {
        VD_TRY(check_heading(rest, *longest, error));
        vd_wire ahead = rest;
        vd_frame frame;
        if (!vd_wire_frame(&ahead, &frame)) break;
        VD_TRY(take_frame(user, &frame, error));
        rest = ahead;
    }
    vd_span left = vd_wire_rest(rest);
    if (left.data != input->data) memmove(input->data, left.data, left.size);
    vd_text_cut(input, left.size);
    return VDES_OK;
}

vd_span vd_stream_output(const vd_stream *stream) {
    if (stream->sent == stream->output.size) return (vd_span){"", 0};
    return (vd_span){stream->output.data + stream->sent, stream->output.size - stream->sent};
}

void vd_stream_sent(vd_stream *stream, uint64_t size) {
    if (size < stream->output.size - stream->sent) {
        stream->sent += (size_t)size;
        return;
    }
    stream->sent = 0;
    vd_text_cut(&stream->output, 0);
}

void vd_stream_free(vd_stream *stream) {
    vd_text_free(&stream->input);
    vd_text_free(&stream->output);
    stream->input.failed = stream->output.failed = false;
    stream->sent = 0;
}

void vd_allowance_refill(vd_allowance *allowance, double now, double per_second, double most) {
    allowance->left = fmin(most, allowance->left + fmax(0, now - allowance->counted_at) * per_second);
    allowance->counted_at = now;
}
