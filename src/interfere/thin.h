/* Walls so thin that another part could pass through them within the tolerance. */
#ifndef VD_INTERFERE_THIN_H
#define VD_INTERFERE_THIN_H

#include <vdes/interfere.h>

#include "collide/scene.h"
#include "interfere/face_index.h"

/* Samples every face for a wall thinner than `limit`, and sets the face, thickness and point of the thinnest.
 * The face is VDES_NO_INDEX where there is none. */
vdes_status vd_find_thin_wall(const vd_body *body, const vd_face_index *index, double limit, vdes_check_thin *thin,
                              vdes_error *error);

#endif
