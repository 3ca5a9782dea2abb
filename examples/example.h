/* The examples end at the first error. An application would handle the status instead. */
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <stdio.h>
#include <stdlib.h>
#include <vdes/vdes.h>

static inline void require(vdes_status status, const vdes_error *error) {
    if (status == VDES_OK) return;
    fprintf(stderr, "%s\n", error->message);
    exit(2);
}

#endif
