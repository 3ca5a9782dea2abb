/* Preloaded into the workbench, this puts a user's events into SDL's own queue, once the first picture is shown:
 * F3 for assembling, a drag from the middle of the window 100 pixels to the right, and "quit" typed in. */
#include <SDL.h>

int SDL_WaitEventTimeout(SDL_Event *event, int timeout) {
    (void)event;
    (void)timeout;
    static const SDL_Event script[] = {{.key = {SDL_KEYDOWN, .keysym.sym = SDLK_F3}},
                                       {.button = {SDL_MOUSEBUTTONDOWN, .button = SDL_BUTTON_LEFT, .x = 700, .y = 400}},
                                       {.motion = {SDL_MOUSEMOTION, .state = SDL_BUTTON_LMASK, .xrel = 100}},
                                       {.button = {SDL_MOUSEBUTTONUP, .button = SDL_BUTTON_LEFT}},
                                       {.text = {SDL_TEXTINPUT, .text = "quitx"}},
                                       {.key = {SDL_KEYDOWN, .keysym.sym = SDLK_BACKSPACE}},
                                       {.key = {SDL_KEYDOWN, .keysym.sym = SDLK_RETURN}}};
    static size_t sent;
    if (sent == SDL_arraysize(script)) return 0;
    SDL_Event next = script[sent++];
    return SDL_PushEvent(&next);
}
