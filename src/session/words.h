/* The words of an utterance, and the numbers among them.
 *
 * Each vd_take_ function skips the spaces and punctuation before what it looks for, and moves `*at` only where it finds
 * that. Chinese needs no spaces, and may have them anywhere, as recognisers cut it into words in different ways. */
#ifndef VD_SESSION_WORDS_H
#define VD_SESSION_WORDS_H

#include <vdes/session.h>

#include "base/encoding.h"

enum {
    VD_LANGUAGE_COUNT = 2,
    VD_MOST_NUMERALS = 47
};

/* One meaning in each language; `|` parts its synonyms, of which the first is used in replies. */
typedef struct vd_term {
    const char *phrases[VD_LANGUAGE_COUNT];
} vd_term;

/* Takes the first synonym off a list. False at its end. */
bool vd_next_phrase(const char **phrases, vd_span *phrase);

vdes_status vd_language_check(int32_t language, vdes_error *error);

const char *vd_skip_pauses(const char *at);
bool vd_take_phrase(const char **at, vd_span phrase);

/* The index of the term with the longest phrase, or -1. The list ends with {0}. */
int vd_take_term(const char **at, const vd_term *terms, int32_t language);

/* A name as it is written or spoken: "upper screw three" is `upper_screw_3`. */
bool vd_take_name(const char **at, const char *name);

/* Takes the next run of letters, run of digits or other character off a name. False at its end. */
bool vd_next_name_word(const char **name, vd_span *word);

/* The words of a number so far, which may have come in several utterances. All zeros is none. */
typedef struct vd_numerals {
    uint8_t count;
    uint8_t symbols[VD_MOST_NUMERALS];
} vd_numerals;

/* Appends the number words and figures that come next, in either language. False where there are none or too many. */
bool vd_take_numerals(const char **at, vd_numerals *numerals);

/* Returned by value. Empty where the words make no number, and otherwise what vd_number_parse reads, such as "3.". */
typedef struct vd_figures {
    char text[VD_MOST_NUMERALS + 16];
} vd_figures;

vd_figures vd_numerals_spell(const vd_numerals *numerals);
bool vd_numerals_value(const vd_numerals *numerals, double *value);

/* One number in figures, such as -2.5e3. */
bool vd_take_figures(const char **at, double *value);

/* One number in figures or in words. */
bool vd_take_number(const char **at, double *value);

/* The words of the numbers below 100, or in Chinese below 10, as spoken in a name; NULL for any other. */
const char *vd_number_word(unsigned number, int32_t language);

/* The JSGF rules <number> and <numerals>, which is any piece of one. */
void vd_write_number_rules(vd_text *grammar, int32_t language);

#endif
