#include "record/names.h"

#include <stdio.h>
#include <string.h>

enum {
    COMPARED_CHARACTERS = 64 /* Longer names are judged by their start. */
};

bool vd_texts_equal(const char *a, const char *b) {
    return a && b ? strcmp(a, b) == 0 : a == b;
}

bool vd_span_spells(vd_span span, const char *text) {
    return strncmp(span.data, text, span.size) == 0 && !text[span.size];
}

bool vd_words_next(const char **words, vd_span *word) {
    if (!*words || !**words) return false;
    *word = (vd_span){*words, strcspn(*words, " ")};
    *words += word->size + ((*words)[word->size] == ' ');
    return true;
}

bool vd_words_contain(const char *words, vd_span word) {
    for (vd_span next; vd_words_next(&words, &next);)
        if (vd_span_equal(next, word)) return true;
    return false;
}

static uint32_t fold_start(vd_span name, uint32_t characters[COMPARED_CHARACTERS]) {
    uint32_t count = 0;
    while (name.size && count < COMPARED_CHARACTERS) characters[count++] = vd_take_folded(&name);
    return count;
}

static uint32_t least(uint32_t a, uint32_t b) {
    return a < b ? a : b;
}

/* The optimal string alignment distance, keeping three rows of its table. */
static uint32_t edit_distance(vd_span from, vd_span to) {
    uint32_t a[COMPARED_CHARACTERS];
    uint32_t b[COMPARED_CHARACTERS];
    uint32_t a_count = fold_start(from, a);
    uint32_t b_count = fold_start(to, b);
    uint32_t rows[3][COMPARED_CHARACTERS + 1] = {{0}};
    for (uint32_t j = 0; j <= b_count; j++) rows[0][j] = j;
    for (uint32_t i = 1; i <= a_count; i++) {
        uint32_t *row = rows[i % 3];
        const uint32_t *above = rows[(i + 2) % 3];
        row[0] = i;
        for (uint32_t j = 1; j <= b_count; j++) {
            row[j] = least(least(above[j], row[j - 1]) + 1, above[j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                row[j] = least(row[j], rows[(i + 1) % 3][j - 2] + 1);
        }
    }
    return rows[a_count % 3][b_count];
}

static bool abbreviates(vd_span part, vd_span whole) {
    return part.size >= 3 && part.size < whole.size && vd_span_equal(part, (vd_span){whole.data, part.size});
}

void vd_nearest_offer(vd_nearest *nearest, vd_span name) {
    uint32_t distance = edit_distance(nearest->wanted, name);
    /* `diam` is nearer to `diameter` than its four missing letters suggest. */
    if (abbreviates(nearest->wanted, name) || abbreviates(name, nearest->wanted)) distance = least(distance, 2);
    if (nearest->best.data && distance >= nearest->distance) return;
    nearest->best = name;
    nearest->distance = distance;
}

void vd_nearest_offer_words(vd_nearest *nearest, const char *words) {
    for (vd_span word; vd_words_next(&words, &word);) vd_nearest_offer(nearest, word);
}

bool vd_nearest_is_slip(const vd_nearest *nearest) {
    return nearest->best.data && nearest->distance <= (nearest->wanted.size + nearest->best.size < 10 ? 1U : 2U);
}

vd_hint vd_nearest_hint(const vd_nearest *nearest) {
    vd_hint hint = {""};
    int length = (int)nearest->best.size;
    if (vd_nearest_is_slip(nearest))
        snprintf(hint.text, sizeof hint.text, "; did you mean `%.*s`?", length, nearest->best.data);
    else if (nearest->best.data)
        snprintf(hint.text, sizeof hint.text, "; the nearest is `%.*s`", length, nearest->best.data);
    return hint;
}
