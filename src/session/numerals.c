/* Numbers as people say them: "three point five six", "two hundred and five", "one two", "三点五六", "一百五". */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/number.h"
#include "session/words.h"

/* A symbol is an index of `words`. Those below twenty are their own value. */
enum {
    FIRST_TENS = 20,
    TIMES_TEN = 28,
    HUNDRED,
    THOUSAND,
    MYRIAD,
    POINT,
    MINUS,
    AND,
    MOST_DIGITS = 15
};

/* clang-format off */
static const vd_term words[] = {
    {{"zero|oh", "零|〇|０"}}, {{"one", "一|幺|１"}}, {{"two", "二|两|２"}}, {{"three", "三|３"}}, {{"four", "四|４"}},
    {{"five", "五|５"}}, {{"six", "六|６"}}, {{"seven", "七|７"}}, {{"eight", "八|８"}}, {{"nine", "九|９"}},
    {{"ten", ""}}, {{"eleven", ""}}, {{"twelve", ""}}, {{"thirteen", ""}}, {{"fourteen", ""}},
    {{"fifteen", ""}}, {{"sixteen", ""}}, {{"seventeen", ""}}, {{"eighteen", ""}}, {{"nineteen", ""}},
    {{"twenty", ""}}, {{"thirty", ""}}, {{"forty", ""}}, {{"fifty", ""}},
    {{"sixty", ""}}, {{"seventy", ""}}, {{"eighty", ""}}, {{"ninety", ""}},
    {{"", "十"}}, {{"hundred", "百"}}, {{"thousand", "千"}}, {{"", "万"}},
    {{"point", "点|．"}}, {{"minus|negative", "负"}}, {{"and", ""}}, {{0}}};
/* clang-format on */

/* Chinese symbols carry this bit, since 一百五 is 150 and "one hundred five" is 105. */
enum {
    CHINESE = 0x80
};

static int take_symbol(const char **at) {
    const char *start = vd_skip_pauses(*at);
    if (vd_is_digit(*start) || *start == '.' || *start == '-') {
        *at = start + 1;
        return vd_is_digit(*start) ? *start - '0' : *start == '.' ? POINT : MINUS;
    }
    int symbol = vd_take_term(at, words, VDES_LANGUAGE_ENGLISH);
    if (symbol >= 0) return symbol;
    symbol = vd_take_term(at, words, VDES_LANGUAGE_CHINESE);
    return symbol < 0 ? symbol : symbol | CHINESE;
}

bool vd_take_numerals(const char **at, vd_numerals *numerals) {
    vd_numerals more = *numerals;
    const char *end = *at;
    for (const char *rest = end;; end = rest) {
        /* "3,5" is neither 35 nor, everywhere, three and a half. */
        if (end > *at && vd_is_digit(end[-1]) && *end == ',' && vd_is_digit(end[1])) return false;
        int symbol = take_symbol(&rest);
        int last = more.count ? more.symbols[more.count - 1] : -1;
        if (symbol < 0 || (symbol == AND && last != HUNDRED && last != THOUSAND)) break;
        if (more.count == VD_MOST_NUMERALS) return false;
        more.symbols[more.count++] = (uint8_t)symbol;
    }
    if (end == *at) return false;
    *numerals = more;
    *at = end;
    return true;
}

static int symbol_at(const vd_numerals *numerals, int index) {
    return index < numerals->count ? numerals->symbols[index] & ~CHINESE : -1;
}

/* Reads figures, or up to 99 in English words, and moves on past them. Gives -1 where there are none. */
static double read_small(const vd_numerals *numerals, int *at, int *digits) {
    int symbol = symbol_at(numerals, *at);
    *digits = 2;
    if (symbol < 0 || symbol >= TIMES_TEN) return -1;
    ++*at;
    if (symbol >= FIRST_TENS) {
        int units = symbol_at(numerals, *at);
        return 10 * (symbol - FIRST_TENS + 2) + (units >= 1 && units <= 9 ? (++*at, units) : 0);
    }
    double value = symbol;
    if (symbol >= 10) return value;
    for (*digits = 1; (symbol = symbol_at(numerals, *at)) >= 0 && symbol <= 9; ++*at, ++*digits)
        value = 10 * value + symbol;
    return value;
}

/* Each scale word multiplies all that is smaller before it. Gives -1 for words that make no whole number. */
static double read_whole(const vd_numerals *numerals, int *at) {
    double terms[VD_MOST_NUMERALS];
    double scales[VD_MOST_NUMERALS];
    int count = 0;
    int digits;
    for (;; count++) {
        *at += count > 0 && symbol_at(numerals, *at) == AND;
        double small = read_small(numerals, at, &digits);
        int symbol = symbol_at(numerals, *at);
        if (symbol < TIMES_TEN || symbol > MYRIAD) {
            bool is_clipped = count > 0 && digits == 1 && numerals->symbols[*at - 1] & CHINESE;
            double total = small < 0 ? 0 : is_clipped ? small * scales[count - 1] / 10 : small;
            if (count > 0 && total >= scales[count - 1]) return -1;
            while (count > 0) total += terms[--count];
            return total;
        }
        ++*at;
        double scale = pow(10, symbol - TIMES_TEN + 1);
        double factor = small < 0 ? 0 : small;
        bool is_bare = small < 0;
        for (; count > 0 && scales[count - 1] < scale; is_bare = false) factor += terms[--count];
        terms[count] = (is_bare ? 1 : factor) * scale;
        if (count > 0 && terms[count] >= scales[count - 1]) return -1;
        scales[count] = scale;
    }
}

vd_figures vd_numerals_spell(const vd_numerals *numerals) {
    vd_figures figures = {""};
    int at = symbol_at(numerals, 0) == MINUS;
    int sign = at;
    double whole = read_whole(numerals, &at);
    if (whole < 0 || whole >= pow(10, MOST_DIGITS) || numerals->count == 0) return figures;
    size_t size = (size_t)snprintf(figures.text, sizeof figures.text, "%s", sign ? "-" : "");
    if (at > sign || at < numerals->count)
        size += (size_t)snprintf(figures.text + size, sizeof figures.text - size, "%llu", (unsigned long long)whole);
    if (symbol_at(numerals, at) == POINT) {
        figures.text[size++] = '.';
        at++;
        /* Digit by digit, or as in "point twenty five". */
        for (int symbol, digits; (symbol = symbol_at(numerals, at)) >= 0 && symbol < TIMES_TEN;) {
            int value = symbol < 10 ? (at++, symbol) : (int)read_small(numerals, &at, &digits);
            if (size + 3 > sizeof figures.text) return (vd_figures){""};
            size += (size_t)snprintf(figures.text + size, 3, "%d", value % 100);
        }
    }
    return at == numerals->count ? figures : (vd_figures){""};
}

bool vd_numerals_value(const vd_numerals *numerals, double *value) {
    vd_figures figures = vd_numerals_spell(numerals);
    size_t size = strlen(figures.text);
    return size > 0 && vd_is_digit(figures.text[size - 1]) && vd_number_parse(figures.text, size, value) == size;
}

bool vd_take_figures(const char **at, double *value) {
    const char *start = vd_skip_pauses(*at);
    size_t size = vd_number_parse(start, strlen(start), value);
    if (size == 0 || !isfinite(*value)) return false;
    *at = start + size;
    return true;
}

bool vd_take_number(const char **at, double *value) {
    if (vd_take_figures(at, value)) return true;
    const char *rest = *at;
    vd_numerals numerals = {0};
    if (!vd_take_numerals(&rest, &numerals) || !vd_numerals_value(&numerals, value)) return false;
    *at = rest;
    return true;
}

const char *vd_number_word(unsigned number, int32_t language) {
    if (number >= 100 || (number > FIRST_TENS && number % 10)) return NULL;
    const char *phrases = words[number < FIRST_TENS ? number : FIRST_TENS + number / 10 - 2].phrases[language];
    return *phrases ? phrases : NULL;
}

static void write_rule(vd_text *grammar, const char *name, int first, int last, int32_t language) {
    vd_text_format(grammar, "<%s> =", name);
    for (int symbol = first; symbol <= last; symbol++) {
        const char *phrases = words[symbol].phrases[language];
        vd_text_format(grammar, "%s %.*s", symbol > first ? " |" : "", (int)strcspn(phrases, "|"), phrases);
    }
    vd_text_string(grammar, ";\n");
}

void vd_write_number_rules(vd_text *grammar, int32_t language) {
    write_rule(grammar, "digit", 0, 9, language);
    write_rule(grammar, "point", POINT, POINT, language);
    write_rule(grammar, "minus", MINUS, MINUS, language);
    if (language == VDES_LANGUAGE_ENGLISH) {
        write_rule(grammar, "teen", 10, FIRST_TENS - 1, language);
        write_rule(grammar, "tens", FIRST_TENS, TIMES_TEN - 1, language);
        vd_text_string(grammar, "<small> = <digit> | <teen> | <tens> [<digit>];\n"
                                "<hundreds> = <small> | <digit> hundred [[and] <small>];\n"
                                "<whole> = <hundreds> | <small> thousand [<hundreds>];\n");
    } else {
        write_rule(grammar, "scale", TIMES_TEN, MYRIAD, language);
        vd_text_string(grammar, "<whole> = (<digit> | 两 | <scale>)+;\n");
    }
    vd_text_string(grammar, "<number> = [<minus>] (<whole> [<point> <digit>+] | <point> <digit>+);\n"
                            "<numerals> = <number> | <point> | <minus>;\n");
}
