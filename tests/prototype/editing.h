/* Prototypes from text, and looking at them through the public calls alone. */
#ifndef TESTS_PROTOTYPE_EDITING_H
#define TESTS_PROTOTYPE_EDITING_H

#include <vdes/part.h>

#include "base/text.h"
#include "support/testing.h"

/* A plate with a hole, a bolt, and a mated instance of each. */
extern const char bolted_plate[];

/* Of a circle's 64 facets. */
double disc_area(double diameter);

/* The text is that of the file "test.vdes", and must build. */
vdes_prototype *read_prototype(vdes_context *context, uint32_t client, const char *text);
vdes_status read_again(vdes_prototype *prototype, const char *text, uint32_t flags, vdes_error *error);

/* By a dotted name, which a class and a space may precede. */
vdes_record record_named(const vdes_prototype *prototype, const char *name);

vdes_prototype_info prototype_info(const vdes_prototype *prototype);
vdes_instance instance_at(const vdes_prototype *prototype, uint32_t index);

/* Of the solid of a part, feature or stock. */
vdes_solid_info solid_named(const vdes_prototype *prototype, const char *name);

/* The model file, and then each instance with its pose and sizes, and each failure. */
vd_text describe_prototype(const vdes_prototype *prototype);
void assert_described(const vdes_prototype *prototype, const vd_text *wanted);

/* The derived results must be those of a prototype that reads this one's file afresh. */
void assert_like_a_fresh_reading(const vdes_prototype *prototype);

/* Merges the local entries of one log from `*sent` on, and moves that past them. */
vdes_status send_changes(const vdes_prototype *from, uint64_t *sent, vdes_prototype *to, const vdes_progress *progress,
                         vdes_error *error);

#endif
