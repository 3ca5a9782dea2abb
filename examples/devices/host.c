#include "host.h"

#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static volatile sig_atomic_t is_interrupted;

static void interrupt(int number) {
    is_interrupted = number;
}

static void must(vdes_status status, const vdes_error *error) {
    if (status == VDES_OK) return;
    fprintf(stderr, "%s\n", error->message);
    exit(2);
}

static uint64_t count_changes(const host *h) {
    vdes_prototype_info info = {.struct_size = sizeof info};
    vdes_prototype_get_info(h->prototype, &info, NULL);
    return info.change_count;
}

static vdes_status save(void *user, vdes_error *error) {
    host *h = user;
    vdes_status status = vdes_prototype_save(h->prototype, h->path, 0, error);
    if (status == VDES_OK) h->saved_changes = count_changes(h);
    return status;
}

static vdes_status read_terminal(void *user, vdes_input *input, vdes_error *error) {
    (void)error;
    host *h = user;
    char typed;
    while (h->has_input && !input->words && poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, 0) > 0) {
        h->has_input = read(STDIN_FILENO, &typed, 1) == 1;
        if (h->has_input && typed != '\n') {
            if (h->typed_size + 1 < sizeof h->typed) h->typed[h->typed_size++] = typed;
            continue;
        }
        h->typed[h->typed_size] = '\0';
        h->typed_size = 0;
        input->words = h->typed;
    }
    return VDES_OK;
}

static void print_cue(void *user, const vdes_cue *cue) {
    (void)user;
    printf("%s\n", cue->text);
    fflush(stdout);
}

void host_plug(host *h, vdes_device device) {
    vdes_error error;
    device.struct_size = sizeof device;
    must(vdes_session_add_device(h->session, &device, &error), &error);
}

void host_open(host *h, int count, char **arguments) {
    if (count < 2) {
        fprintf(stderr, "Usage: %s MODEL [COMMAND...]\n", arguments[0]);
        exit(2);
    }
    vdes_error error;
    *h = (host){.path = arguments[1], .has_input = true};
    vdes_session_options options = {.struct_size = sizeof options, .user = h, .save = save};
    must(vdes_prototype_create(NULL, NULL, &h->prototype, &error), &error);
    must(vdes_prototype_load(h->prototype, h->path, 0, NULL, &error), &error);
    must(vdes_session_create(h->prototype, &options, NULL, &h->session, &error), &error);
    h->saved_changes = count_changes(h);
    host_plug(h, (vdes_device){.name = "The terminal", .user = h, .read = read_terminal, .cue = print_cue});
    for (int i = 2; i < count; i++) must(vdes_session_say(h->session, arguments[i], NULL, &error), &error);
    struct sigaction action = {.sa_handler = interrupt};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    signal(SIGPIPE, SIG_IGN);
}

static vdes_session_info info_of(const host *h) {
    vdes_session_info info = {.struct_size = sizeof info};
    vdes_session_get_info(h->session, &info, NULL);
    return info;
}

bool host_update(host *h) {
    vdes_error error;
    bool has_failed = vdes_session_update(h->session, NULL, &error) != VDES_OK;
    if (has_failed) fprintf(stderr, "%s\n", error.message);
    return !has_failed && !is_interrupted && !info_of(h).wants_to_quit;
}

void host_sleep(int milliseconds) {
    poll(NULL, 0, milliseconds);
}

vdes_frame host_frame(host *h) {
    vdes_error error;
    vdes_frame frame = {.struct_size = sizeof frame};
    must(vdes_session_get_frame(h->session, &frame, &error), &error);
    return frame;
}

/* Writes the first of MODEL.1.ENDING, MODEL.2.ENDING and so on that is not there yet. */
static void keep(const host *h, const char *ending, vdes_buffer *bytes) {
    char path[4200];
    vdes_error error;
    for (int n = 1; snprintf(path, sizeof path, "%s.%d.%s", h->path, n, ending) > 0 && access(path, F_OK) == 0;) n++;
    must(vdes_file_replace(path, vdes_buffer_data(bytes), vdes_buffer_size(bytes), &error), &error);
    printf("Wrote %s.\n", path);
    vdes_buffer_destroy(bytes);
}

void host_close(host *h) {
    vdes_error error;
    vdes_buffer *bytes;
    if (count_changes(h) != h->saved_changes) {
        must(vdes_prototype_write(h->prototype, 0, &bytes, &error), &error);
        keep(h, "vdes", bytes);
    }
    if (info_of(h).step_count > 0) {
        vdes_plan *plan;
        must(vdes_session_create_plan(h->session, NULL, &plan, &error), &error);
        must(vdes_plan_write_json(plan, &bytes, &error), &error);
        keep(h, "json", bytes);
        vdes_plan_destroy(plan);
    }
    vdes_session_destroy(h->session);
    vdes_prototype_destroy(h->prototype);
}

vdes_status host_lose(vdes_error *error, const char *reason) {
    snprintf(error->message, sizeof error->message, "%s", reason);
    return VDES_ERROR_IO;
}

double frame_size(const vdes_frame *frame) {
    const double(*bounds)[3] = frame->bounds;
    return hypot(hypot(bounds[1][0] - bounds[0][0], bounds[1][1] - bounds[0][1]), bounds[1][2] - bounds[0][2]);
}

vdes_pose turn_by(double x, double y, double z) {
    double angle = hypot(hypot(x, y), z);
    double share = angle > 0 ? sin(angle / 2) / angle : 0;
    return (vdes_pose){{0, 0, 0}, {x * share, y * share, z * share, cos(angle / 2)}};
}
