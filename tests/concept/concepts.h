/* Concepts from text, and looking at them through the public calls alone. */
#ifndef TESTS_CONCEPT_CONCEPTS_H
#define TESTS_CONCEPT_CONCEPTS_H

#include <vdes/report.h>

#include "base/text.h"
#include "support/testing.h"

/* The text must build. */
vdes_prototype *open_concept(const char *text);

/* The text must be refused with a message that holds the words. */
void assert_model_refused(const char *text, const char *words);

const vdes_concept *concept_of(vdes_prototype *prototype);
vdes_record id_of(const vdes_prototype *prototype, const char *class_name, const char *name);
vdes_concept_info counts_of(vdes_prototype *prototype);
vdes_entity entity_named(vdes_prototype *prototype, const char *name);
vdes_attribute attribute_named(vdes_prototype *prototype, const char *name);

/* An edge, or else the agreement of an attribute's sources. */
vdes_constraint constraint_named(vdes_prototype *prototype, const char *name);

#define assert_range(range, wanted_low, wanted_high)                                                                   \
    assert_range_near(#range, range, (vdes_range){wanted_low, wanted_high})
void assert_range_near(const char *what, vdes_range range, vdes_range wanted);

typedef struct name_list {
    char text[1024];
} name_list;

/* The names of an edge's ends, or of the links of a chain, with spaces between them. */
name_list ends_of(vdes_prototype *prototype, const char *edge);
name_list chain_of(vdes_prototype *prototype, const char *edge);

/* The caller destroys it. */
vdes_buffer *file_of(const vdes_prototype *prototype);
void assert_file_is(const vdes_prototype *prototype, const char *text);

/* How often a property test repeats: `quick`, or with VDES_CONCEPT_LONG in the environment 100 times that. */
int trial_count(int quick);

#endif
