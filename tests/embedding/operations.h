/* Short jobs on tiny subjects, which between them make every public call. The tests of this folder run them with
 * faults, with bad arguments, on many threads, and against the headers of a later release.
 *
 * Each public call goes through calls.h. So an operation passes NULL for `progress` and `error`, checks no status and
 * keeps no result. It passes an error of its own only to a call that may fail: one that is to be refused, or one whose
 * failure has an effect, from which the operation then recovers as a host would. */
#ifndef TESTS_EMBEDDING_OPERATIONS_H
#define TESTS_EMBEDDING_OPERATIONS_H

/* This must come before any header of the library. */
#include "watched_names.h"

#include <vdes/vdes.h>

#include "base/memory.h"
#include "calls.h"
#include "support/faults.h"
#include "support/testing.h"

#define SIZED(type, ...) (&(type){.struct_size = sizeof(type), __VA_ARGS__})
#define POSE_AT(x, y, z) (&(vdes_pose){{x, y, z}, {0, 0, 0, 1}})
#define BYTES(text) text, strlen(text)
#define MAY_FAIL (&(vdes_error){0})

/* What an operation works on. It has only some of these. */
typedef struct subject {
    vdes_context *context;
    bool has_files;   /* In the current folder. */
    bool has_concept; /* In `prototype`. */
    vdes_prototype *prototype;
    vdes_parts *parts;
    vdes_scene *scene;
    vdes_check *check;
    vdes_plan *plan;
    vdes_proposals *proposals;
    vdes_repairs *repairs;
    vdes_worst_case *worst_case;
    vdes_features *features;
    vdes_feature_graph *graph;
    vdes_mechanism *mechanism;
    vdes_link links[3];
    vdes_mate mates[3];
    vdes_grab *grab;
    const vdes_concept *concept_model;
    vdes_simulation *simulation;
    vdes_adapter *adapter;
    vdes_session *session;
    vdes_server *server;
    vdes_client *clients[2];
    vdes_connection connections[2];
} subject;

typedef struct operation {
    const char *name;
    void (*prepare)(subject *s); /* May be NULL. */
    void (*change)(subject *s);
    void (*look)(const subject *s); /* In place of `change`. It frees all that it makes, and many may run at once. */
} operation;

#define CHANGES(preparation, function)                                                                                 \
    { .name = #function, .prepare = (preparation), .change = (function) }
#define LOOKS(preparation, function)                                                                                   \
    { .name = #function, .prepare = (preparation), .look = (function) }

/* The last of each has no name. */
extern const operation mesh_operations[], collision_operations[], solid_operations[], assembly_operations[],
    model_operations[], concept_operations[], sharing_operations[], session_operations[];

/* Returns NULL past the last. */
const operation *nth_operation(size_t index);

subject subject_make(const operation *job, vdes_context *context);
void subject_run(subject *s, const operation *job, const watcher *by);
void subject_free(subject *s);

/* Appends all that can be seen of the objects that can change, and the files. */
void subject_describe(const subject *s, vd_text *text);

/* Runs `test` for each operation, which is its state, and then `last` if given; all in a scratch folder. A word in
 * VDES_OPERATION keeps to the operations that have it in their names. Returns the number of failures. */
int test_each_operation(CMUnitTestFunction test, const struct CMUnitTest *last);
int enter_scratch_folder(void **state);
int leave_scratch_folder(void **state);

/* Steps that several areas share. */
void write_files(subject *s);
void read_model(subject *s, const char *text);
void make_two_blocks(subject *s); /* `parts` and `scene`: a cube that stands on another. */
vdes_record record_named(const vdes_prototype *prototype, const char *class_name, const char *name);
void destroy_buffers(vdes_buffer **buffers, size_t count);

/* Each reads all of an object, and so describes it. */
void look_at_parts(const subject *s);
void look_at_scene(const subject *s);
void look_at_graph(const subject *s);
void look_at_mechanism(const subject *s);
void look_at_grab(const subject *s);
void look_at_prototype(const vdes_prototype *prototype);
void look_at_concept(const vdes_concept *concept_model);
void look_at_simulation(const subject *s);
void look_at_replicas(const subject *s);

#endif
