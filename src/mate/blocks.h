/* The constraint graph cut at every link that alone joins two parts of it. Each block can be solved once the one
 * link that it hangs from is placed, so loops, conflicts and redundancy never reach beyond a block. In a tree, each
 * block is one link. All fixed links count as one node. */
#ifndef VD_MATE_BLOCKS_H
#define VD_MATE_BLOCKS_H

#include "mate/system.h"

typedef struct vd_block {
    vd_indices links; /* Those that it places; none where its mates join fixed links. */
    vd_indices mates; /* In the order given. */
    uint32_t anchor;  /* The link that it hangs from; VDES_NO_INDEX for the fixed ones. */
} vd_block;

typedef struct vd_blocks {
    vd_block *items; /* Each comes after the one that places its anchor. */
    uint32_t count;
    vd_arena arena;
} vd_blocks;

/* Splits the graph of these mates. Where no link of a group is fixed, one that is mated onto nothing stays put.
 * False where memory runs out. Free the arena either way. */
bool vd_find_blocks(const vd_system *system, vd_indices mates, vd_blocks *blocks);

#endif
