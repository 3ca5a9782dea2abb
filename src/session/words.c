/* Matching phrases and names against an utterance. */
#include "session/words.h"

#include <string.h>

#include "base/number.h"
#include "base/utf8.h"
#include "record/names.h"

enum {
    LONGEST_CHARACTER = 12 /* Bytes. */
};

/* Of a letter with its accents. */
static size_t character_size(const char *at) {
    vd_span text = {at, 1};
    while (text.size < LONGEST_CHARACTER && (unsigned char)at[text.size] >= 0x80) text.size++;
    vd_take_character(&text);
    return (size_t)(text.data - at);
}

/* A point or dash is a pause unless it belongs to a number, as it does not in "twenty-five" or "base.hole". */
static size_t pause_size(const char *at) {
    static const char *const wide[] = {"，", "。", "、", "！", "？", "；", "：", "　", "\xEF\xBB\xBF"};
    if (*at == '.' || *at == '-') return !vd_is_digit(at[1]) && !(*at == '-' && at[1] == '.');
    if (*at && strchr(" \t\r\n,;:!?_()\"", *at)) return 1;
    for (size_t i = 0; (unsigned char)*at >= 0x80 && i < VD_COUNT(wide); i++)
        if (strncmp(at, wide[i], 3) == 0) return 3;
    return 0;
}

const char *vd_skip_pauses(const char *at) {
    for (size_t size; (size = pause_size(at)) > 0;) at += size;
    return at;
}

bool vd_next_phrase(const char **phrases, vd_span *phrase) {
    if (!**phrases) return false;
    *phrase = (vd_span){*phrases, strcspn(*phrases, "|")};
    *phrases += phrase->size + ((*phrases)[phrase->size] == '|');
    return true;
}

static size_t word_size(const char *at) {
    size_t size = 0;
    while (vd_is_ascii_letter(at[size]) && character_size(at + size) == 1) size++;
    if (size > 0) return size;
    while (vd_is_digit(at[size])) size++;
    return size > 0 || !*at ? size : character_size(at);
}

static bool take_word(const char **at, vd_span word) {
    const char *start = vd_skip_pauses(*at);
    vd_span found = {start, word_size(start)};
    if (!vd_span_equal(found, word)) return false;
    *at = start + found.size;
    return true;
}

bool vd_take_phrase(const char **at, vd_span phrase) {
    const char *rest = *at;
    for (const char *word = phrase.data; word < phrase.data + phrase.size; word += word_size(word))
        if (*word != ' ' && !take_word(&rest, (vd_span){word, word_size(word)})) return false;
    *at = rest;
    return true;
}

int vd_take_term(const char **at, const vd_term *terms, int32_t language) {
    int found = -1;
    const char *start = *at;
    for (int i = 0; terms[i].phrases[0]; i++) {
        vd_span phrase;
        for (const char *phrases = terms[i].phrases[language]; vd_next_phrase(&phrases, &phrase);) {
            const char *rest = start;
            if (!vd_take_phrase(&rest, phrase) || rest <= *at) continue;
            *at = rest;
            found = i;
        }
    }
    return found;
}

bool vd_next_name_word(const char **name, vd_span *word) {
    while (**name == '.' || **name == '-' || pause_size(*name)) *name += character_size(*name);
    *word = (vd_span){*name, word_size(*name)};
    *name += word->size;
    return word->size > 0;
}

/* Figures in a name may follow a point or dash, as in `bolt-2`, or be spoken. */
static bool take_name_figures(const char **at, vd_span word) {
    const char *rest = *at + (**at == '.' || **at == '-');
    double wanted = 0;
    double heard = 0;
    vd_numerals numerals = {0};
    vd_number_parse(word.data, word.size, &wanted);
    if (!take_word(&rest, word) &&
        !(vd_take_numerals(&rest, &numerals) && vd_numerals_value(&numerals, &heard) && heard == wanted))
        return false;
    *at = rest;
    return true;
}

bool vd_take_name(const char **at, const char *name) {
    const char *rest = *at;
    vd_span word;
    while (vd_next_name_word(&name, &word))
        if (!(vd_is_digit(*word.data) ? take_name_figures(&rest, word) : take_word(&rest, word))) return false;
    bool found = rest > *at;
    *at = rest;
    return found;
}
