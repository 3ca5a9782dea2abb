/* A sparse upper triangular matrix of 6×6 blocks, one block row for each link. It holds either the Cholesky factor of
 * the normal equations or the R of a QR factorisation, which have the same pattern. */
#ifndef VD_MATE_SPARSE_H
#define VD_MATE_SPARSE_H

#include "mate/mechanism.h"

/* Two nodes that share a block. */
typedef struct vd_coupling {
    uint32_t first, second;
} vd_coupling;

/* All zeros is an empty one. It keeps its memory from one layout to the next. */
typedef struct vd_sparse {
    uint32_t count;
    vd_index_list place;   /* Of each node in the order of elimination. All else goes by place. */
    vd_index_list starts;  /* Block row k is `columns` from starts[k] up to starts[k + 1]. */
    vd_index_list columns; /* Rising, so the diagonal is first. */
    VD_ARRAY(double) values;
} vd_sparse;

/* One block row: six rows of `width` numbers. */
typedef struct vd_panel {
    double *values;
    const uint32_t *columns;
    size_t blocks, width;
} vd_panel;

static inline vd_panel vd_sparse_panel(const vd_sparse *sparse, uint32_t place) {
    size_t start = sparse->starts.items[place];
    size_t blocks = sparse->starts.items[place + 1] - start;
    return (vd_panel){sparse->values.items + 36 * start, sparse->columns.items + start, blocks, 6 * blocks};
}

/* Where in each of the panel's rows a block starts that it is known to have. */
static inline size_t vd_panel_offset(const vd_panel *panel, uint32_t column) {
    size_t block = 0;
    while (panel->columns[block] != column) block++;
    return 6 * block;
}

/* Orders `count` nodes by least degree, and lays out the blocks with their fill. False where memory runs out. */
bool vd_sparse_lay_out(vdes_context *context, vd_sparse *sparse, uint32_t count, const vd_coupling *couplings,
                       size_t coupling_count);
void vd_sparse_free(vdes_context *context, vd_sparse *sparse);
void vd_sparse_clear(vd_sparse *sparse);

/* Adds the outer product of a row that has a gradient at one or two places; the other is VDES_NO_INDEX. */
void vd_sparse_add_row(vd_sparse *sparse, const uint32_t places[2], const vd_twist gradient[2]);

/* Adds the damping to the diagonal, factors the matrix, and replaces the right-hand side by the solution. */
void vd_sparse_solve(vd_sparse *sparse, double shift_damping, double turn_damping, vd_twist *sides);

#endif
