/* Letters that may be stored whole or in pieces, as macOS stores `é` in a file's name as `e` and an accent. */
#ifndef VD_BASE_ACCENTS_H
#define VD_BASE_ACCENTS_H

#include <stdint.h>

/* The one character that stands for these two, or 0. */
uint32_t vd_compose(uint32_t letter, uint32_t mark);

#endif
