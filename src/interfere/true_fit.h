/* Judging two modelled bodies by their true surfaces, below the error of their facets. */
#ifndef VD_INTERFERE_TRUE_FIT_H
#define VD_INTERFERE_TRUE_FIT_H

#include "interfere/table.h"

typedef struct vd_fit_scales {
    double chord_errors[2]; /* The largest of each body's faces near the other. */
    double accuracy;
    double depth; /* The true depth is no more than this. */
    double gap;   /* Nor is the true gap. */
} vd_fit_scales;

/* Adds a row for each two exact faces that look at each other across such a gap or overlap, with its true separation.
 * Their kind is left clear. */
vdes_status vd_table_add_true_fits(vd_table *table, const vd_fit_scales *scales, vdes_error *error);

#endif
