/* Solids for the planner's tests, built without the library's booleans. */
#ifndef TESTS_PLAN_SOLIDS_H
#define TESTS_PLAN_SOLIDS_H

#include <stddef.h>

#include "support/shapes.h"

/* A box that is added or, with `cuts`, taken away. Later ones win. */
typedef struct block {
    vd_vec3 low, high;
    bool cuts;
} block;

test_shape solid_of_blocks(const block *blocks, size_t count);

/* The same with x as the radius and y as the angle about z, in degrees from 0 to 360. */
test_shape solid_of_sectors(const block *blocks, size_t count);

#define BLOCK_LIST(...) (const block[]){__VA_ARGS__}, sizeof((const block[]){__VA_ARGS__}) / sizeof(block)
#define BLOCKS(...) solid_of_blocks(BLOCK_LIST(__VA_ARGS__))
#define SECTORS(...) solid_of_sectors(BLOCK_LIST(__VA_ARGS__))

typedef struct thread_form {
    double radius, depth; /* Of the crest, and from there to the root. */
    double pitch;
    int starts; /* Negative for a left-hand thread. */
} thread_form;

/* A threaded rod along z, or with an `outside` radius a nut, between two whole numbers of pitches. */
test_shape solid_thread(thread_form form, int first_pitch, int last_pitch, double outside);

#endif
