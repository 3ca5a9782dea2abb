/* The inside of a client. It holds the records twice: the ledger, as the server has confirmed them, and the prototype.
 * When the ledger moves on, the pending transactions are tried on it, the prototype is made to match the outcome, and
 * the trial is rolled back. So with nothing pending the prototype is the ledger, whatever happened on the way.
 *
 * client.c makes, saves and restores it, rebase.c does the above, exchange.c talks to the server, and losses.c and
 * presence.c keep what the host reads. */
#ifndef VD_SYNC_CLIENT_H
#define VD_SYNC_CLIENT_H

#include <vdes/sync.h>

#include "sync/ledger.h"
#include "sync/presence.h"

typedef struct vd_pending {
    uint64_t number;
    uint64_t base; /* The last entry that the prototype showed when it was made. */
    vd_text items;
    bool may_have_gone; /* Then its number is for good. */
} vd_pending;

/* Ids, each once. */
typedef struct vd_id_set {
    VD_ARRAY(uint64_t) ids;
    vd_map listed;
} vd_id_set;

typedef enum vd_link_phase {
    VD_LINK_OFFLINE,
    VD_LINK_GREETING,
    VD_LINK_AWAITING_SNAPSHOT,
    VD_LINK_CATCHING_UP,
    VD_LINK_CAUGHT_UP
} vd_link_phase;

/* What lasts for one connection. */
typedef struct vd_link {
    vd_link_phase phase;
    vd_stream stream;
    uint64_t goal;     /* The server's last entry at the welcome. */
    size_t sent_count; /* Of the pending transactions. */
    vd_map sent_blobs;
    vd_allowance allowance;
    double heard_at, spoke_at, patience;
    bool has_heard; /* Since the last update. */
    bool is_live;
} vd_link;

struct vdes_client {
    vdes_context *context;
    uint64_t identity;
    char *name, *token;
    vdes_resolver resolver;
    vd_blobs blobs;
    vd_ledger ledger;
    vd_file_table offered; /* Files that pending transactions name. */

    vdes_prototype *prototype;
    size_t captured; /* Entries of its log that have been looked at. */
    uint64_t shown;  /* The last entry that it shows. */
    uint64_t base;   /* Of the edits that are not yet captured. */
    VD_ARRAY(vd_pending) pending;
    uint64_t last_number;

    vd_id_set unsettled; /* The records that may differ between the ledger and the prototype. */
    bool all_unsettled;
    bool is_behind;     /* The ledger has changed since the prototype was made to match. */
    bool files_changed; /* So what was built from files is stale. */
    bool is_merging;    /* Other people's edits never make the host's resolver open a file. */

    vd_text losses; /* As messages. */
    VD_ARRAY(size_t) loss_starts;
    vd_company company;
    vd_link link;
};

/* rebase.c */

bool vd_client_unsettle(vdes_client *client, uint64_t id);

/* Makes pending transactions of what has been committed here. */
vdes_status vd_client_capture(vdes_client *client, const vdes_progress *progress, vdes_error *error);

/* Makes the prototype show the ledger with the pending transactions on top. All edits must have been captured. */
vdes_status vd_client_rebase(vdes_client *client, const vdes_progress *progress, vdes_error *error);

/* Drops the pending transactions up to this number. */
void vd_client_confirm(vdes_client *client, uint64_t number);

/* exchange.c */

void vd_pending_write(const vd_pending *pending, vd_text *out);

/* losses.c */

/* Lists the losses that the notices among these items bring, as far as they are news. */
vdes_status vd_client_take_notices(vdes_client *client, vd_wire items, vdes_error *error);
vdes_status vd_client_restore_loss(vdes_client *client, const vd_frame *frame, vdes_error *error);

/* Takes back those after the first `count`. */
void vd_client_cut_losses(vdes_client *client, size_t count);

#endif
