/* Who is there, and the poses that they show for the moment. None of it is stored. */
#ifndef VD_SYNC_PRESENCE_H
#define VD_SYNC_PRESENCE_H

#include <vdes/sync.h>

#include "base/memory.h"
#include "sync/wire.h"

/* A message that has been checked. */
typedef struct vd_presence {
    uint64_t id;
    const char *name;
    vd_wire items;
    uint32_t pose_count;
} vd_presence;

vdes_status vd_presence_read(vd_wire body, vd_presence *presence, vdes_error *error);

/* The caller adds the items and closes the frame. */
size_t vd_presence_open(uint64_t id, const char *name, vd_text *out);

typedef struct vd_peer {
    char *message; /* The presence points into it. */
    vd_presence presence;
} vd_peer;

/* What a client knows of the others, and shows to them. */
typedef struct vd_company {
    vdes_context *context;
    VD_ARRAY(vd_peer) peers;
    vd_text own_poses; /* As items. */
    bool has_news;     /* They have changed since they were sent. */
} vd_company;

vdes_status vd_company_take_presence(vd_company *company, vd_wire body, vdes_error *error);

/* Forgets the peers that are not listed. */
void vd_company_take_roster(vd_company *company, vd_wire ids);
uint32_t vd_company_pose_count(const vd_company *company);
void vd_company_free(vd_company *company);

#endif
