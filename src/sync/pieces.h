/* Stored bytes: the journal, a snapshot and a saved client are each a run of checksummed pieces that hold messages. */
#ifndef VD_SYNC_PIECES_H
#define VD_SYNC_PIECES_H

#include "base/task.h"
#include "sync/wire.h"

/* The kinds of stored bytes. Each piece starts with its kind and version, so a later release can append to a journal.
 */
#define VD_STORED_JOURNAL "journal"
#define VD_STORED_SNAPSHOT "snapshot"
#define VD_STORED_CLIENT "saved client"

/* Write messages between these two. Closing again after more of them is fine. */
size_t vd_piece_open(vd_text *out, const char *kind);
void vd_piece_close(vd_text *out, size_t start);

/* Hands over each message. With `sound_size`, the last piece may be torn, and that gets the bytes before it. */
vdes_status vd_pieces_read(vd_span bytes, const char *kind, vd_frame_fn take, void *user, vd_monitor *monitor,
                           size_t *sound_size, vdes_error *error);

#endif
