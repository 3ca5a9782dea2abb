/* The verdict on one pair of bodies, with its rows. */
#ifndef VD_INTERFERE_JUDGE_H
#define VD_INTERFERE_JUDGE_H

#include "interfere/table.h"

/* Fills an empty table, worst row first, and gives the pair's kind, lengths, tolerance and point. A pair that is
 * clear gets no rows. */
vdes_status vd_judge_pair(vd_table *table, const vdes_check_options *options, vdes_check_pair *pair, vdes_error *error);

#endif
