/* Draws a session's frame with the fixed pipeline of OpenGL, which every desktop driver has. */
#ifndef PAINTER_H
#define PAINTER_H

#include <SDL.h>
#include <SDL_opengl.h>

#include "host.h"

/* The meshes that were drawn lately, each as one display list for all of it and one for each face.
 * All zeros is an empty one. */
typedef struct painter {
    struct painted_mesh *meshes;
    size_t count;
    unsigned clock;
} painter;

/* Opens a window with a current context, or says why not and returns NULL. */
SDL_Window *painter_open_window(const char *title, int width, int height, uint32_t flags);

/* Clears and fills the viewport. Text is in ASCII capitals; `lines` ends with NULL, and stands at the foot. */
void painter_draw(painter *p, const vdes_frame *frame, const vdes_view *view, const char *const *lines);
void painter_free(painter *p);

#endif
