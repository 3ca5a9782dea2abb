/* The inside of a mechanism. A handle is an index plus one, and the place of what is removed is never used again. */
#ifndef VD_MATE_MECHANISM_H
#define VD_MATE_MECHANISM_H

#include "base/error.h"
#include "base/map.h"
#include "base/memory.h"
#include "mate/conditions.h"

/* A small motion of a link: the shift of its centre, then its turn times its size. So all six are lengths. */
typedef struct vd_twist {
    double at[6];
} vd_twist;

/* An orthonormal basis of the twists that a link can make, and where its centre stood when they were found. */
typedef struct vd_motions {
    vd_twist basis[6];
    vd_vec3 centre;
    uint32_t count;
} vd_motions;

typedef struct vd_link {
    vd_vec3 centre;
    double size;
    uint32_t first_mate; /* Of those that hold it, removed ones too; VDES_NO_INDEX ends the list. */
    uint32_t degree;
    bool fixed, removed, size_given;
} vd_link;

typedef struct vd_mate {
    vd_conditions conditions;
    uint32_t links[2]; /* Those of the two frames. */
    uint32_t next[2];  /* In the list of each. */
    int32_t kind;
    uint32_t findings; /* VDES_MATE_REDUNDANT and VDES_MATE_IN_CONFLICT. */
    double tolerance;
    bool from_plane; /* It is an angle mate of a plane and an axis. */
    bool removed;
} vd_mate;

typedef VD_ARRAY(uint32_t) vd_index_list;

struct vdes_mechanism {
    vdes_context *context;
    VD_ARRAY(vd_link) links;
    VD_ARRAY(vd_pose) poses; /* One for each link. */
    VD_ARRAY(vd_mate) mates;
    vd_map pair_counts;  /* How many mates move one link onto another. */
    vd_motions *motions; /* For the first `motion_count` links, from the last solve. */
    size_t motion_count;
};

/* Which of the mate's two frames is on this link. */
static inline int vd_mate_side(const vd_mate *mate, uint32_t link) {
    return mate->links[1] == link;
}

static inline uint32_t vd_mate_other(const vd_mate *mate, uint32_t link) {
    return mate->links[mate->links[0] == link];
}

/* The link that is mated, and the one that it is mated onto. */
static inline uint32_t vd_mate_a(const vd_mate *mate) {
    return mate->links[mate->conditions.swapped];
}
static inline uint32_t vd_mate_b(const vd_mate *mate) {
    return mate->links[!mate->conditions.swapped];
}

/* Walks the mates that hold a link: start with `previous` as VDES_NO_INDEX, which also comes last. */
uint32_t vd_next_mate(const vdes_mechanism *mechanism, uint32_t link, uint32_t previous);

vdes_status vd_find_link(const vdes_mechanism *mechanism, vdes_link link, uint32_t *index, vdes_error *error);

/* The direction in which a link leaves those that it is mated onto, or zero. */
vd_vec3 vd_free_direction(const vdes_mechanism *mechanism, uint32_t link, bool *either_way);

/* Sorts a link's motions into slides and turns. */
void vd_describe_motions(const vd_motions *motions, double size, vdes_free_axis axes[6]);

#endif
