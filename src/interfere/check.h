/* Putting one check together from several, as of a product at different sizes. */
#ifndef VD_INTERFERE_CHECK_H
#define VD_INTERFERE_CHECK_H

#include <vdes/interfere.h>

#include "collide/scene.h"

/* The index of the pair of these bodies, the first added first, or VDES_NO_INDEX. */
uint32_t vd_check_find_pair(const vdes_check *check, vdes_body a, vdes_body b);

/* Moves the first pair of `source` into `check` as that of `bodies` and of this `kind`, in place of the one that they
 * had. The maps turn its faces into theirs. `source` is then good only to destroy. False, with both unchanged, where
 * memory runs out. */
bool vd_check_take_pair(vdes_check *check, vdes_check *source, int32_t kind, const vd_body *const bodies[2],
                        const uint32_t *const face_maps[2]);

#endif
