/* Stored bytes: the journal, a snapshot and a saved client are each a run of checksummed pieces that hold messages. */
#ifndef VD_SYNC_PIECES_H
#define VD_SYNC_PIECES_H

#include "base/task.h"
#include "sync/wire.h"

/* Write messages between these two. Closing again after more of them is fine. */
size_t vd_piece_open(vd_text *out);
void vd_piece_close(vd_text *out, size_t start);

/* Hands over each message. With `sound_size`, the last piece may be torn, and that gets the bytes before it. */
vdes_status vd_pieces_read(vd_span bytes, vd_frame_fn take, void *user, vd_monitor *monitor, size_t *sound_size,
                           vdes_error *error);

/* The first message of a snapshot or saved client, which says what it is. */
void vd_format_write(const char *what, vd_text *out);
vdes_status vd_format_check(vd_frame *frame, const char *what, vdes_error *error);

#endif
