#include "calls.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static _Thread_local const watcher *current;

/* Starts each call's entry in a transcript. */
static const char entry_mark[] = "\n@call ";

void *frame_get(const void *frame, size_t at) {
    void *pointer;
    memcpy(&pointer, (const char *)frame + at, sizeof pointer);
    return pointer;
}

void frame_set(void *frame, size_t at, const void *pointer) {
    memcpy((char *)frame + at, &pointer, sizeof pointer);
}

const watcher *watch_calls(const watcher *next) {
    const watcher *last = current;
    current = next;
    return last;
}

void make_call(const public_call *call, void *frame) {
    const watcher *outer = watch_calls(NULL);
    watcher by = outer ? *outer : (watcher){0};
    vdes_error error;
    error.message[0] = '\0';
    bool may_fail = call->error_at && frame_get(frame, call->error_at);
    if (call->error_at && !may_fail) frame_set(frame, call->error_at, &error);
    if (call->progress_at && by.progress) frame_set(frame, call->progress_at, by.progress);
    vdes_status status = by.intercept ? by.intercept(by.user, call, frame, may_fail) : call->invoke(frame);
    if (status != VDES_OK && !may_fail) {
        /* CMocka's assertions serve only the main thread. */
        fprintf(stderr, "%s: %s: %s\n", call->name, vdes_status_text(status), error.message);
        abort();
    }
    if (by.transcript) {
        vd_text_string(by.transcript, entry_mark);
        record_string(call->name, by.transcript);
        if (status == VDES_OK)
            call->record(frame, by.transcript);
        else
            record_string(vdes_status_text(status), by.transcript);
    }
    watch_calls(outer);
}

void record_string(const char *string, vd_text *text) {
    if (string) vd_text_bytes(text, string, strlen(string) + 1);
}

void record_buffer(const vdes_buffer *buffer, vd_text *text) {
    vd_text_bytes(text, vdes_buffer_data(buffer), (size_t)vdes_buffer_size(buffer));
}

const char *first_difference(const vd_text *transcript, const vd_text *wanted) {
    size_t shared = transcript->size < wanted->size ? transcript->size : wanted->size;
    if (transcript->size == wanted->size && (!shared || memcmp(transcript->data, wanted->data, shared) == 0))
        return NULL;
    const char *name = "the start";
    size_t mark_size = strlen(entry_mark);
    for (size_t at = 0; at < shared && transcript->data[at] == wanted->data[at]; at++)
        if (strncmp(wanted->data + at, entry_mark, mark_size) == 0) name = wanted->data + at + mark_size;
    return name;
}
