/* The inside of a feature relation graph: a sparse matrix whose cells are linked along their rows and columns. */
#ifndef VD_FEATURE_GRAPH_H
#define VD_FEATURE_GRAPH_H

#include <vdes/feature_graph.h>

#include "base/error.h"
#include "base/map.h"
#include "base/memory.h"

enum {
    VD_ROW,
    VD_COLUMN
};

/* A cell stays once it has been filled, even where its relations are taken away again. */
typedef struct vd_graph_cell {
    uint32_t ends[2]; /* Its row and its column. */
    uint32_t next[2]; /* In its row and in its column, or VDES_NO_INDEX. */
    uint32_t types;
} vd_graph_cell;

typedef struct vd_graph_node {
    const char *name;
    int32_t kind;
    uint32_t first[2];   /* Of its row and of its column. */
    uint32_t lengths[2]; /* How many cells each has. */
    uint32_t row_types;  /* All that its row has ever held, to spare a search the walk along it. */
} vd_graph_node;

struct vdes_feature_graph {
    vdes_context *context;
    vd_arena names;
    VD_ARRAY(vd_graph_node) nodes;
    VD_ARRAY(vd_graph_cell) cells;
    vd_name_map node_by_name;
    vd_map cell_by_pair; /* Only of the cells whose row and column are both long. */
};

bool vd_relation_is_directed(int32_t type);

vdes_status vd_graph_check_feature(const vdes_feature_graph *graph, uint32_t feature, vdes_error *error);

/* Orders the features of a kind by the relations of one type. With `breaks_cycles` it never fails over a cycle, and
 * takes the lowest number that is left. `order` has room for every feature. */
vdes_status vd_graph_order(const vdes_feature_graph *graph, int32_t kind, int32_t type, bool breaks_cycles,
                           uint32_t *order, uint32_t *count, vdes_error *error);

#endif
