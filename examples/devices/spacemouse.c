/* A 6-DOF mouse through libspnav and spacenavd. The cap sets the speed of the right hand, the first button grabs, and
 * the second is "undo". */
#include <math.h>
#include <poll.h>
#include <spnav.h>
#include <stdio.h>

#include "host.h"

/* At full deflection, the hand crosses the product in two seconds and turns by a radian in one. */
#define FULL_DEFLECTION 350.0
#define CROSSING_SECONDS 2.0

/* The time since the last event, which after a rest is no time of motion. */
#define LONGEST_PERIOD 0.05

typedef struct mouse {
    const char *fault;
    double speed;
    vdes_pose hand;
    uint32_t buttons;
} mouse;

/* The daemon's axes are right, up and away, which is left-handed; the model's are right, away and up. */
static void move(mouse *m, const struct spnav_event_motion *motion) {
    double rate = fmin(motion->period / 1000.0, LONGEST_PERIOD) / FULL_DEFLECTION;
    const int push[3] = {motion->x, motion->z, motion->y};
    vdes_pose turn = turn_by(-motion->rx * rate, -motion->rz * rate, -motion->ry * rate);
    vdes_pose turned;
    vdes_pose_compose(&turn, &m->hand, &turned);
    for (int i = 0; i < 3; i++) turned.position[i] = m->hand.position[i] + push[i] * rate * m->speed;
    m->hand = turned;
}

/* One event at a time, so that the session sweeps each move and sees each press where it happened. */
static vdes_status read_mouse(void *user, vdes_input *input, vdes_error *error) {
    mouse *m = user;
    spnav_event event;
    struct pollfd daemon = {spnav_fd(), POLLIN, 0};
    bool has_news = daemon.fd >= 0 && poll(&daemon, 1, 0) > 0;
    int kind = has_news ? spnav_poll_event(&event) : 0;
    /* To libspnav, a daemon that has gone looks like one with nothing to tell. */
    if (kind == 0 && daemon.revents & POLLHUP) {
        m->fault = "spacenavd has stopped";
        spnav_close();
    }
    if (kind == SPNAV_EVENT_DEV) m->fault = event.dev.op == SPNAV_DEV_RM ? "it is unplugged" : NULL;
    if (kind == SPNAV_EVENT_MOTION) move(m, &event.motion);
    if (kind == SPNAV_EVENT_BUTTON) {
        const double *at = m->hand.position;
        if (event.button.press) printf("The hand is at (%.4g, %.4g, %.4g).\n", at[0], at[1], at[2]);
        if (event.button.bnum == 0) m->buttons = event.button.press ? VDES_BUTTON_GRAB : 0;
        if (event.button.bnum == 1 && event.button.press) input->words = "undo";
    }
    if (m->fault) m->buttons = 0;
    input->tracked = 1U << VDES_TRACKER_RIGHT;
    input->poses[VDES_TRACKER_RIGHT] = m->hand;
    input->buttons[VDES_TRACKER_RIGHT] = m->buttons;
    return m->fault ? host_lose(error, m->fault) : VDES_OK;
}

int main(int count, char **arguments) {
    host h;
    host_open(&h, count, arguments);
    /* The hand starts above the middle of the parts, and points down at them. */
    vdes_frame frame = host_frame(&h);
    mouse m = {.speed = frame_size(&frame) / CROSSING_SECONDS, .hand = turn_by(0, 0, 0)};
    for (int i = 0; i < 2; i++) m.hand.position[i] = (frame.bounds[0][i] + frame.bounds[1][i]) / 2;
    m.hand.position[2] = frame.bounds[1][2];
    if (spnav_open() == -1) m.fault = "spacenavd is not running";
    host_plug(&h, (vdes_device){.name = "The 6-DOF mouse", .user = &m, .read = read_mouse});
    while (host_update(&h)) poll(&(struct pollfd){spnav_fd(), POLLIN, 0}, 1, 10);
    host_close(&h);
    spnav_close();
    return 0;
}
