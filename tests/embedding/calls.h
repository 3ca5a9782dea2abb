/* Every public call as data, so that a test can watch, repeat and spoil the calls that an operation makes.
 * public_calls.cmake writes the table from the headers. */
#ifndef TESTS_EMBEDDING_CALLS_H
#define TESTS_EMBEDDING_CALLS_H

#include <stdbool.h>
#include <stddef.h>

#include "base/text.h"

/* A parameter that is a pointer, other than `progress` and `error`. */
typedef struct call_pointer {
    const char *name;
    const char *type;
    size_t at;         /* Its place in the frame, which holds the arguments of one call. */
    size_t size;       /* Of a struct that starts with `struct_size`, or else zero. */
    size_t first_size; /* Of that struct, in the release that brought it. */
} call_pointer;

typedef struct public_call {
    const char *name;
    bool returns_status;
    bool is_const; /* It takes no object but the context as other than `const`. */
    vdes_status (*invoke)(void *frame);
    void (*record)(const void *frame, vd_text *text); /* Appends the numbers and text that the call gave. */
    const call_pointer *pointers;                     /* The last has no name. */
    size_t progress_at, error_at;                     /* Zero where it takes none. */
} public_call;

extern const public_call public_calls[];
extern const size_t public_call_count;

void *frame_get(const void *frame, size_t at);
void frame_set(void *frame, size_t at, const void *pointer);

/* Any field may be zero. */
typedef struct watcher {
    /* Makes the call in place of `invoke`. `may_fail` says that the operation passed an error of its own. */
    vdes_status (*intercept)(void *user, const public_call *call, void *frame, bool may_fail);
    void *user;
    const vdes_progress *progress; /* Given to each call that takes one. */
    vd_text *transcript;           /* Gets each call's name and results. */
} watcher;

/* Sets the watcher of this thread's calls, and returns the last. It does not see the calls within a call. */
const watcher *watch_calls(const watcher *next);

/* What the wrappers do. A call without an error of its own must work, or else the program ends. */
void make_call(const public_call *call, void *frame);
void record_string(const char *string, vd_text *text);
void record_buffer(const vdes_buffer *buffer, vd_text *text);

/* Returns the name of the first call in which two transcripts differ, or NULL. It lasts as `wanted` does. */
const char *first_difference(const vd_text *transcript, const vd_text *wanted);

#endif
