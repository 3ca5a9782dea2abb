/* Lists of words, and finding the name that a mistyped one was meant to be. */
#ifndef VD_RECORD_NAMES_H
#define VD_RECORD_NAMES_H

#include "base/names.h"

enum {
    VD_LONGEST_NAME = 255 /* Bytes. */
};

/* Byte for byte. Either text may be NULL, which equals only NULL. */
bool vd_texts_equal(const char *a, const char *b);
bool vd_span_spells(vd_span span, const char *text);

/* Takes the first word off a list with spaces between them, which may be NULL. False at its end. */
bool vd_words_next(const char **words, vd_span *word);
bool vd_words_contain(const char *words, vd_span word);

/* Start with `{.wanted = vd_span_of(name)}`, offer each valid name, and end the message with vd_nearest_hint. */
typedef struct vd_nearest {
    vd_span wanted;
    vd_span best;      /* Its data is NULL before the first offer. */
    uint32_t distance; /* Characters to insert, delete, replace or swap. */
} vd_nearest;

void vd_nearest_offer(vd_nearest *nearest, vd_span name);
void vd_nearest_offer_words(vd_nearest *nearest, const char *words);

/* Whether the best is so near that the wanted name is probably a slip of the fingers. */
bool vd_nearest_is_slip(const vd_nearest *nearest);

typedef struct vd_hint {
    char text[VD_LONGEST_NAME + 40];
} vd_hint;

/* "; did you mean `diameter`?", a more careful phrase where the best is far off, or "" where none was offered. */
vd_hint vd_nearest_hint(const vd_nearest *nearest);

#endif
