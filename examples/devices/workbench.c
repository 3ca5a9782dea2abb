/* A workbench for a mouse and keyboard, through SDL2 and OpenGL, in mono or side-by-side stereo.
 *
 *     workbench [--stereo] [--picture FILE.bmp] MODEL [COMMAND...]
 *
 * With --picture it draws once, into that file. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "painter.h"

#define HALF_HEIGHT 0.27 /* The tangent of half the field of view. */
#define RADIANS_PER_PIXEL 0.008

static const char keys[] =
    "left drag: grab   shift: turn it   wheel: nearer, farther   right drag: orbit   middle drag: pan   "
    "F1 help   F2 model   F3 assemble   F4 plan   F5 stereo   ctrl-Z undo";

typedef struct workbench {
    host host;
    SDL_Window *window;
    painter painter;
    bool is_stereo, is_closed;
    int width, height; /* Of one eye's picture. */
    vdes_pose focus;   /* What the head looks at, turned as the head is. */
    double distance;   /* Of the head from that. */
    vdes_pose hand;
    uint32_t buttons;
    char typed[256];
    char entered[256];
    char reply[256];
} workbench;

static vdes_pose head_of(const workbench *w) {
    vdes_pose head;
    vdes_pose_compose(&w->focus, &(vdes_pose){{0, 0, w->distance}, {0, 0, 0, 1}}, &head);
    return head;
}

/* A vector to the right, up and back as the head sees it, in the model's frame. */
static void from_view(const workbench *w, double x, double y, double z, double result[3]) {
    vdes_pose turn = w->focus;
    memset(turn.position, 0, sizeof turn.position);
    vdes_pose_apply(&turn, (const double[]){x, y, z}, result);
}

static void shift_in_view(const workbench *w, vdes_pose *pose, double x, double y, double z) {
    double shift[3];
    from_view(w, x, y, z, shift);
    for (int i = 0; i < 3; i++) pose->position[i] += shift[i];
}

static void turn_in_place(vdes_pose *pose, const double axis[3]) {
    vdes_pose turn = turn_by(axis[0], axis[1], axis[2]);
    vdes_pose turned;
    vdes_pose_compose(&turn, pose, &turned);
    memcpy(pose->rotation, turned.rotation, sizeof turned.rotation);
}

/* The length of a pixel at a point. */
static double pixel_at(const workbench *w, const double point[3]) {
    vdes_pose head = head_of(w);
    vdes_pose back;
    double seen[3];
    vdes_pose_invert(&head, &back);
    vdes_pose_apply(&back, point, seen);
    return -seen[2] * 2 * HALF_HEIGHT / w->height;
}

/* The hand goes to what is under the pointer. */
static void press(workbench *w, int x, int y) {
    vdes_pose head = head_of(w);
    double pixel = 2 * HALF_HEIGHT / w->height;
    double direction[3];
    from_view(w, (x % w->width - w->width / 2.0) * pixel, (w->height / 2.0 - y) * pixel, -1, direction);
    vdes_surface_point met = {.struct_size = sizeof met};
    if (vdes_session_cast_ray(w->host.session, head.position, direction, &met, NULL) != VDES_OK || isinf(met.distance))
        return;
    w->hand = w->focus;
    memcpy(w->hand.position, met.point, sizeof met.point);
    w->buttons = VDES_BUTTON_GRAB;
}

static void drag(workbench *w, const SDL_MouseMotionEvent *motion) {
    double x = motion->xrel;
    double y = motion->yrel;
    double axis[3];
    if (w->buttons && SDL_GetModState() & KMOD_SHIFT) {
        from_view(w, y * RADIANS_PER_PIXEL, x * RADIANS_PER_PIXEL, 0, axis);
        turn_in_place(&w->hand, axis);
    } else if (w->buttons) {
        double pixel = pixel_at(w, w->hand.position);
        shift_in_view(w, &w->hand, x * pixel, -y * pixel, 0);
    } else if (motion->state & SDL_BUTTON_RMASK) {
        from_view(w, -y * RADIANS_PER_PIXEL, 0, 0, axis);
        turn_in_place(&w->focus, axis);
        turn_in_place(&w->focus, (const double[]){0, 0, -x * RADIANS_PER_PIXEL});
    } else if (motion->state & SDL_BUTTON_MMASK) {
        double pixel = pixel_at(w, w->focus.position);
        shift_in_view(w, &w->focus, -x * pixel, y * pixel, 0);
    }
}

/* Returns the command that the key gives, or NULL. */
static const char *strike(workbench *w, SDL_Keysym key) {
    size_t size = strlen(w->typed);
    if (key.mod & KMOD_CTRL)
        return key.sym == SDLK_z ? "undo" : key.sym == SDLK_y ? "redo" : key.sym == SDLK_s ? "save" : NULL;
    switch (key.sym) {
    case SDLK_F1: return "help";
    case SDLK_F2: return "model";
    case SDLK_F3: return "assemble";
    case SDLK_F4: return "plan";
    case SDLK_F5: w->is_stereo = !w->is_stereo; return NULL;
    case SDLK_ESCAPE: w->typed[0] = '\0'; return "cancel";
    case SDLK_BACKSPACE:
        while (size > 0 && (w->typed[--size] & 0xC0) == 0x80) {
        }
        w->typed[size] = '\0';
        return NULL;
    case SDLK_RETURN:
        memcpy(w->entered, w->typed, sizeof w->typed);
        w->typed[0] = '\0';
        return w->entered;
    default: return NULL;
    }
}

/* It stops at a button or command, so that the session sees each where it happened. */
static vdes_status read_events(void *user, vdes_input *input, vdes_error *error) {
    (void)error;
    workbench *w = user;
    uint32_t buttons = w->buttons;
    SDL_GetWindowSize(w->window, &w->width, &w->height);
    w->width = SDL_max(w->is_stereo ? w->width / 2 : w->width, 1);
    for (SDL_Event event; buttons == w->buttons && !input->words && SDL_PollEvent(&event);) {
        bool is_left = event.button.button == SDL_BUTTON_LEFT;
        if (event.type == SDL_QUIT) w->is_closed = true;
        if (event.type == SDL_MOUSEBUTTONDOWN && is_left) press(w, event.button.x, event.button.y);
        if (event.type == SDL_MOUSEBUTTONUP && is_left) w->buttons = 0;
        if (event.type == SDL_MOUSEMOTION) drag(w, &event.motion);
        if (event.type == SDL_MOUSEWHEEL && w->buttons)
            shift_in_view(w, &w->hand, 0, 0, -event.wheel.y * w->distance / 100);
        if (event.type == SDL_MOUSEWHEEL && !w->buttons) w->distance *= pow(0.9, event.wheel.y);
        if (event.type == SDL_KEYDOWN) input->words = strike(w, event.key.keysym);
        if (event.type == SDL_TEXTINPUT)
            SDL_utf8strlcpy(w->typed + strlen(w->typed), event.text.text, sizeof w->typed - strlen(w->typed));
    }
    input->tracked = buttons || w->buttons ? 1U << VDES_TRACKER_RIGHT : 0;
    input->poses[VDES_TRACKER_RIGHT] = w->hand;
    input->buttons[VDES_TRACKER_RIGHT] = w->buttons;
    return VDES_OK;
}

static void show_cue(void *user, const vdes_cue *cue) {
    workbench *w = user;
    SDL_utf8strlcpy(w->reply, cue->text, sizeof w->reply);
    SDL_SetWindowTitle(w->window, cue->text);
}

static void draw(void *user, const vdes_frame *frame) {
    workbench *w = user;
    double across = atan(HALF_HEIGHT * w->width / w->height);
    vdes_display display = {.struct_size = sizeof display,
                            .near_distance = w->distance / 50,
                            .eye_distance = w->distance / 30,
                            .focus = w->distance,
                            .angles = {-across, across, -atan(HALF_HEIGHT), atan(HALF_HEIGHT)}};
    vdes_pose head = head_of(w);
    char prompt[sizeof w->typed + 4];
    snprintf(prompt, sizeof prompt, "> %s_", w->typed);
    const char *const lines[] = {w->is_stereo ? "" : keys, prompt, w->reply, frame->status, NULL};
    for (int eye = 0; eye <= w->is_stereo; eye++) {
        vdes_view view = {.struct_size = sizeof view};
        glViewport(eye * w->width, 0, w->width, w->height);
        if (vdes_display_get_view(&display, &head, w->is_stereo ? 2 * eye - 1 : 0, &view, NULL) == VDES_OK)
            painter_draw(&w->painter, frame, &view, lines);
    }
}

static bool save_picture(const workbench *w, const char *path) {
    int width = w->is_stereo ? 2 * w->width : w->width;
    SDL_Surface *picture = SDL_CreateRGBSurfaceWithFormat(0, width, w->height, 24, SDL_PIXELFORMAT_RGB24);
    for (int row = 0; picture && row < w->height; row++)
        glReadPixels(0, w->height - 1 - row, width, 1, GL_RGB, GL_UNSIGNED_BYTE,
                     (char *)picture->pixels + row * picture->pitch);
    bool is_saved = picture && SDL_SaveBMP(picture, path) == 0;
    if (!is_saved) fprintf(stderr, "%s: %s\n", path, SDL_GetError());
    SDL_FreeSurface(picture);
    return is_saved;
}

int main(int count, char **arguments) {
    workbench w = {.hand = turn_by(0, 0, 0)};
    const char *picture = NULL;
    int skipped = 0;
    for (; skipped + 2 < count && arguments[skipped + 1][0] == '-'; skipped++) {
        if (strcmp(arguments[skipped + 1], "--stereo") == 0)
            w.is_stereo = true;
        else if (strcmp(arguments[skipped + 1], "--picture") == 0)
            picture = arguments[++skipped + 1];
        else
            break;
    }
    arguments[skipped] = arguments[0];
    host_open(&w.host, count - skipped, arguments + skipped);
    vdes_frame frame = host_frame(&w.host);
    w.focus = frame.head;
    for (int i = 0; i < 3; i++) w.focus.position[i] = (frame.bounds[0][i] + frame.bounds[1][i]) / 2;
    /* The ball round the parts just fits the view. */
    w.distance = (w.is_stereo ? 1.25 : 1) * frame_size(&frame) / 2 / sin(atan(HALF_HEIGHT));
    w.window = painter_open_window(w.host.path, 1400, 800, SDL_WINDOW_RESIZABLE);
    bool is_fine = w.window != NULL;
    if (is_fine)
        host_plug(&w.host,
                  (vdes_device){.name = "The window", .user = &w, .read = read_events, .draw = draw, .cue = show_cue});
    while (is_fine && host_update(&w.host) && !w.is_closed && !picture) {
        SDL_GL_SwapWindow(w.window);
        SDL_WaitEventTimeout(NULL, 100);
    }
    if (is_fine && picture) is_fine = save_picture(&w, picture);
    painter_free(&w.painter);
    host_close(&w.host);
    SDL_Quit();
    return is_fine ? 0 : 2;
}
