#include "sync/pieces.h"

#include "meshio/bytes.h"
#include "meshio/zip.h"

/* A heading is the mark, the size of the contents, their checksum, and the checksum of those twelve bytes. */
static const char mark[4] = {'v', 'd', 'e', 's'};

enum {
    STORED_VERSION = 1,
    SIZE_AT = 4,
    CONTENTS_SUM_AT = 8,
    HEADING_SUM_AT = 12,
    HEADING = 16
};

size_t vd_piece_open(vd_text *out, const char *kind) {
    size_t start = out->size;
    vd_text_extend(out, HEADING);
    size_t format = vd_frame_open(out, VD_FRAME_FORMAT);
    vd_put_text(out, kind);
    vd_put_number(out, STORED_VERSION);
    vd_frame_close(out, format);
    return start;
}

void vd_piece_close(vd_text *out, size_t start) {
    if (out->failed) return;
    char *heading = out->data + start;
    size_t size = out->size - start - HEADING;
    out->failed = size > UINT32_MAX;
    memcpy(heading, mark, sizeof mark);
    vd_store_u32(heading + SIZE_AT, (uint32_t)size);
    vd_store_u32(heading + CONTENTS_SUM_AT, vd_crc32(heading + HEADING, size));
    vd_store_u32(heading + HEADING_SUM_AT, vd_crc32(heading, HEADING_SUM_AT));
}

/* The bytes that the piece at `at` claims, or 0 where no sound heading stands there. */
static uint64_t claimed_size(vd_span bytes, size_t at) {
    const char *heading = bytes.data + at;
    bool sound = bytes.size - at >= HEADING && memcmp(heading, mark, sizeof mark) == 0 &&
                 vd_load_u32(heading + HEADING_SUM_AT) == vd_crc32(heading, HEADING_SUM_AT);
    return sound ? (uint64_t)HEADING + vd_load_u32(heading + SIZE_AT) : 0;
}

static bool is_whole(vd_span bytes, size_t at, uint64_t size) {
    const char *heading = bytes.data + at;
    return size && size <= bytes.size - at &&
           vd_load_u32(heading + CONTENTS_SUM_AT) == vd_crc32(heading + HEADING, (size_t)size - HEADING);
}

/* A piece is written only once the one before is safe. So where another follows, a bad one is damaged and not torn. */
static bool is_last(vd_span bytes, size_t at) {
    uint64_t size = claimed_size(bytes, at);
    for (uint64_t next = at + (size ? size : 1); next < bytes.size; next++)
        if (claimed_size(bytes, (size_t)next)) return false;
    return true;
}

static vdes_status read_format(vd_wire *messages, const char *kind, vdes_error *error) {
    vd_frame frame;
    if (!vd_wire_frame(messages, &frame) || frame.type != VD_FRAME_FORMAT ||
        strcmp(vd_wire_text(&frame.body), kind) != 0)
        return vd_fail(error, VDES_ERROR_FORMAT, "these are not the bytes of a %s", kind);
    uint64_t version = vd_wire_number(&frame.body);
    if (version <= STORED_VERSION) return vd_wire_check(&frame.body, error);
    return vd_fail(error, VDES_ERROR_UNSUPPORTED, "it has version %llu, and needs a newer release",
                   (unsigned long long)version);
}

static vdes_status read_messages(vd_wire messages, const char *kind, vd_frame_fn take, void *user, vdes_error *error) {
    VD_TRY(read_format(&messages, kind, error));
    for (vd_frame frame; vd_wire_frame(&messages, &frame);) VD_TRY(take(user, &frame, error));
    return vd_wire_check(&messages, error);
}

vdes_status vd_pieces_read(vd_span bytes, const char *kind, vd_frame_fn take, void *user, vd_monitor *monitor,
                           size_t *sound_size, vdes_error *error) {
    size_t at = 0;
    while (at < bytes.size) {
        if (!vd_monitor_report(monitor, "reading", (double)at / (double)bytes.size)) return vd_fail_cancelled(error);
        uint64_t size = claimed_size(bytes, at);
        if (!is_whole(bytes, at, size)) {
            if (sound_size && is_last(bytes, at)) break;
            return vd_fail(error, VDES_ERROR_FORMAT, "the piece at byte %zu is damaged: its checksum is wrong", at);
        }
        vdes_status status =
            read_messages(vd_wire_of(bytes.data + at + HEADING, (size_t)size - HEADING), kind, take, user, error);
        if (status != VDES_OK) {
            vd_error_prefix(error, "the piece at byte %zu", at);
            return status;
        }
        at += (size_t)size;
    }
    if (sound_size) *sound_size = at;
    return VDES_OK;
}
