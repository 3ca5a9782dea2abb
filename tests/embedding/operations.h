/* The library's jobs from end to end, through the public calls alone, on one small model in a scratch folder. */
#ifndef TESTS_EMBEDDING_OPERATIONS_H
#define TESTS_EMBEDDING_OPERATIONS_H

#include <vdes/vdes.h>

#include "base/text.h"
#include "support/faults.h"
#include "support/testing.h"

/* The setup and teardown of a group of tests. */
int enter_folder_of_files(void **state);
int leave_folder_of_files(void **state);

/* A plate with a peg that is too wide for its hole, and a spare part from a mesh file. */
typedef struct subject {
    vdes_context *context;
    vdes_prototype *prototype;
    vdes_parts *parts;
    vdes_scene *scene;
    vdes_check *check;
    vdes_plan *plan;
} subject;

subject subject_make(vdes_context *context);
void subject_free(subject *made);

/* Appends the model, the bodies of the scene and the files of the folder. */
void subject_describe(const subject *made, vd_text *text);

typedef struct operation {
    const char *name;
    /* Appends what comes out to `result`, and frees all else that it made. */
    vdes_status (*run)(const subject *made, const vdes_progress *progress, vd_text *result, vdes_error *error);
    unsigned faults; /* The `FAULTS_` bits of the ways in which it can fail. */
    bool is_const;   /* It changes nothing of the subject, so many may run at once. */
} operation;

/* The last has no name. */
extern const operation operations[];

#endif
