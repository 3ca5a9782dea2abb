/* What the device examples share: a session on a model, commands typed in the terminal, and keeping the work. */
#ifndef HOST_H
#define HOST_H

#include <stdbool.h>
#include <stddef.h>
#include <vdes/vdes.h>

typedef struct host {
    const char *path;
    vdes_prototype *prototype;
    vdes_session *session;
    uint64_t saved_changes;
    char typed[4096];
    size_t typed_size;
    bool has_input;
} host;

/* The arguments are a model, and then any commands to begin with. It ends the program where they are wrong. */
void host_open(host *h, int count, char **arguments);
void host_plug(host *h, vdes_device device);

/* Updates the session once. False after "quit" or Ctrl-C. */
bool host_update(host *h);
void host_sleep(int milliseconds);
vdes_frame host_frame(host *h);

/* Writes edits that were not saved, and recorded steps, into new files beside the model. */
void host_close(host *h);

/* For a device's `read`. */
vdes_status host_lose(vdes_error *error, const char *reason);

/* From the least to the greatest corner of the parts. */
double frame_size(const vdes_frame *frame);

/* A turn by the length of a vector, in radians, about it. */
vdes_pose turn_by(double x, double y, double z);

#endif
