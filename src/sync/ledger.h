/* The model as the server has confirmed it. The server and each client hold one, and change it only by entries.
 *
 * An entry says what each record became, and not how: no reference is followed and nothing is checked on applying it.
 * So replicas agree even where their releases know different classes, and a journal reads the same for good. */
#ifndef VD_SYNC_LEDGER_H
#define VD_SYNC_LEDGER_H

#include "record/store.h"
#include "sync/files.h"

typedef struct vd_ledger {
    vdes_context *context;
    vd_blobs *blobs;
    vd_model *model;
    vd_file_table files;
    uint64_t identity; /* Of the model; zero in a client that has never joined. */
    uint64_t sequence;
    uint64_t chain; /* A hash of all entries, which tells apart two histories of one length. */
} vd_ledger;

vdes_status vd_ledger_init(vd_ledger *ledger, vd_blobs *blobs, vdes_error *error);
void vd_ledger_free(vd_ledger *ledger);

typedef struct vd_entry {
    uint64_t sequence;
    uint64_t author; /* A client's identity; zero for the server. */
    uint64_t number; /* The author's own count. */
    vd_wire items;
} vd_entry;

vd_entry vd_entry_read(vd_wire body);

/* Both are all or nothing, and pass over the items that only a server or only a client keeps. */
vdes_status vd_ledger_apply(vd_ledger *ledger, vd_wire entry, vdes_error *error);
vdes_status vd_ledger_load(vd_ledger *ledger, vd_wire snapshot, vdes_error *error);

/* The items of a snapshot. */
vd_wire vd_snapshot_items(vd_wire snapshot);

/* Starts a snapshot, to which the caller adds its own items before vd_frame_close. */
size_t vd_ledger_open_snapshot(const vd_ledger *ledger, vd_text *out);

enum {
    VD_SEAT_DELETED = 1,
    VD_SEAT_RENAMED = 2, /* By the entry's author. */
    VD_SET_RESPELLED = 1 /* Only because a record that it names was renamed. */
};

typedef struct vd_seat_item {
    uint64_t record, parent, flags;
    const char *class_name, *name, *position;
} vd_seat_item;

typedef struct vd_set_item {
    uint64_t record, flags;
    const char *key, *text;
} vd_set_item;

vd_seat_item vd_seat_item_of(const vd_record *record);
vd_seat_item vd_seat_item_read(vd_wire *item);
vd_set_item vd_set_item_read(vd_wire *item);
void vd_seat_item_write(vd_seat_item seat, vd_text *out);
void vd_set_item_write(vd_set_item set, vd_text *out);

/* These merge, by the fewest changes. A record's parent must have its own seat first. */
vdes_status vd_seat_item_apply(vd_model *model, vd_seat_item seat, vdes_error *error);
vdes_status vd_set_item_apply(vd_model *model, vd_set_item set, vdes_error *error);

size_t vd_record_depth(const vd_record *record);

/* What the server tells one client of an edit that did not stand. */
typedef struct vd_notice {
    uint64_t sequence, client;
    uint64_t cause;  /* A VDES_LOSS_ constant. */
    uint64_t number; /* Of a refused transaction. */
    uint64_t record;
    const char *key; /* NULL for the record's name. */
    const char *value;
    const char *reason; /* Who won, or why it was refused. */
} vd_notice;

vd_notice vd_notice_read(vd_wire *item);
void vd_notice_write(vd_notice notice, vd_text *out);

#endif
