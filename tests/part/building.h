/* Parts from the text of their records. */
#ifndef TESTS_PART_BUILDING_H
#define TESTS_PART_BUILDING_H

#include "mesh/mesh.h"
#include "part/part.h"
#include "record/model.h"
#include "support/testing.h"

/* The area of a circle's 64 facets, as a share of its own. */
#define FACETED (sin(VD_PI / 32) / (VD_PI / 32))

typedef struct test_part {
    vd_model *model;
    const vd_record *record;
    vd_part *part;
} test_part;

/* The first part of a whole model file. Its features may fail. */
test_part load_part(const char *text, const vdes_resolver *resolver);

/* The part `p` with these lines, all of which must build. */
test_part build_part(const char *lines);
void free_part(test_part *built);

/* Sets a value as `--set` would, and rebuilds. Returns the part as it was, for the caller to release. */
vd_part *edit_part(test_part *built, const char *name, const char *value);

uint64_t feature_id(const test_part *built, const char *name);
vdes_solid_info solid_info(const vdes_solid *solid);

/* By its whole name, which must be found. */
vdes_face find_face(const test_part *built, const char *name);

typedef struct expected_solid {
    double volume;
    double slack; /* As a share of the volume. Default: rounding. */
    uint32_t genus;
    uint32_t shells; /* Default: 1. */
    uint32_t faces;  /* Not checked where zero. */
} expected_solid;

/* Checks the solid of some lines, and that each modelled face lies on its true surface and faces as that does. Then
 * does so again with a random `rotate` and `at`, the same for all, in place of each `@`. */
void assert_solid(const char *lines, expected_solid expected);

/* The first failure of the part with these lines must contain `words`. */
void assert_part_fails(const char *lines, const char *words);

#endif
