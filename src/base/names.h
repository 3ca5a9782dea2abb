/* Comparing the names that people give. A letter with its accents is one character here, however it is stored. */
#ifndef VD_BASE_NAMES_H
#define VD_BASE_NAMES_H

#include "base/encoding.h"

/* Takes one character off a span that is not empty. A byte that is not UTF-8 stands for itself alone. */
uint32_t vd_take_character(vd_span *text);

/* Likewise, in lower case if it is Latin, Greek or Cyrillic. */
uint32_t vd_take_folded(vd_span *text);

/* Whether they read the same, letter case included. */
bool vd_span_reads_same(vd_span a, vd_span b);

/* Equal but for letter case. */
bool vd_name_equal(const char *a, const char *b);
bool vd_span_equal(vd_span a, vd_span b);

/* Takes `start` off a text that starts with it in that sense. Where it does not, the text stays as it is. */
bool vd_span_take_start(vd_span *text, vd_span start);

/* Equal for names that are equal in that sense. */
uint64_t vd_span_hash(vd_span name);

/* Equal for names that read the same. */
uint64_t vd_span_hash_with_case(vd_span name);

#endif
