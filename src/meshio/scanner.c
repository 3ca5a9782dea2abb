#include "meshio/scanner.h"

#include <string.h>

#include "base/number.h"

enum {
    LINES_PER_POLL = 4096,
    LONGEST_QUOTE = 40
};

static bool is_blank(char c) {
    return c == ' ' || c == '\t' || c == '\v' || c == '\f' || c == '\0';
}

/* The length of the white space at `at`, or 0. Text that was pasted or joined has no-break spaces and byte-order
 * marks in it. */
static size_t blank_length(const char *at, const char *end) {
    size_t left = (size_t)(end - at);
    if (is_blank(*at)) return 1;
    if (*at == '\xC2') return left >= 2 && at[1] == '\xA0' ? 2 : 0;
    if (*at == '\xEF') return left >= 3 && at[1] == '\xBB' && at[2] == '\xBF' ? 3 : 0;
    if (*at != '\\') return 0;
    size_t length = 1;
    while (length < left && is_blank(at[length])) length++;
    if (length == left || !vd_is_line_end(at[length])) return 0;
    return length + 1 + (at[length] == '\r' && length + 1 < left && at[length + 1] == '\n');
}

static bool at_word_end(const char *at, const char *end) {
    return at == end || vd_is_line_end(*at) || blank_length(at, end);
}

static void skip_blanks(vd_scanner *scanner) {
    const char *at = scanner->at;
    for (size_t length = 1; length && at < scanner->end; at += length) length = blank_length(at, scanner->end);
    scanner->word = scanner->at = at;
}

vd_scanner vd_scanner_start(const vd_import *import, vd_span text) {
    while (text.size && (text.data[text.size - 1] == '\0' || text.data[text.size - 1] == '\x1A')) text.size--;
    return (vd_scanner){import, text.data, text.data, text.data + text.size, text.data, 0};
}

vd_span vd_scan_word(vd_scanner *scanner) {
    skip_blanks(scanner);
    const char *at = scanner->at;
    while (!at_word_end(at, scanner->end)) at++;
    scanner->at = at;
    return (vd_span){scanner->word, (size_t)(at - scanner->word)};
}

vd_span vd_scan_rest(vd_scanner *scanner) {
    skip_blanks(scanner);
    const char *at = scanner->at;
    while (at < scanner->end && !vd_is_line_end(*at)) at++;
    scanner->at = at;
    while (at > scanner->word && is_blank(at[-1])) at--;
    return (vd_span){scanner->word, (size_t)(at - scanner->word)};
}

vdes_status vd_scan_next_line(vd_scanner *scanner, vdes_error *error) {
    const char *at = scanner->at;
    while (at < scanner->end && !vd_is_line_end(*at)) at++;
    while (at < scanner->end && vd_is_line_end(*at)) at++;
    scanner->at = at;
    if (++scanner->lines_since_poll < LINES_PER_POLL) return VDES_OK;
    scanner->lines_since_poll = 0;
    double fraction = (double)(at - scanner->start) / (double)(scanner->end - scanner->start);
    return vd_monitor_report(scanner->import->monitor, "reading", fraction) ? VDES_OK : vd_fail_cancelled(error);
}

vdes_status vd_scan_expected(const vd_scanner *scanner, const char *what, vd_span found, vdes_error *error) {
    if (!found.size)
        return vd_fail(error, VDES_ERROR_FORMAT, "the %s ends where %s should follow",
                       scanner->at == scanner->end ? "file" : "line", what);
    bool cut = found.size > LONGEST_QUOTE;
    return vd_fail(error, VDES_ERROR_FORMAT, "expected %s, found `%.*s%s`", what, cut ? LONGEST_QUOTE : (int)found.size,
                   found.data, cut ? "..." : "");
}

static vdes_status scan_number(vd_scanner *scanner, double *value, vdes_error *error) {
    skip_blanks(scanner);
    const char *after = scanner->at + vd_number_parse(scanner->at, (size_t)(scanner->end - scanner->at), value);
    if (after > scanner->at && at_word_end(after, scanner->end) && isfinite(*value)) {
        scanner->at = after;
        return VDES_OK;
    }
    vd_span word = vd_scan_word(scanner);
    bool comma = word.size && memchr(word.data, ',', word.size);
    return vd_scan_expected(scanner, comma ? "a number with a decimal point and no comma" : "a finite number", word,
                            error);
}

vdes_status vd_scan_point(vd_scanner *scanner, vd_vec3 *point, vdes_error *error) {
    VD_TRY(scan_number(scanner, &point->x, error));
    VD_TRY(scan_number(scanner, &point->y, error));
    return scan_number(scanner, &point->z, error);
}

void vd_locate_in_text(vdes_error *error, const char *file, const char *text, const char *place) {
    uint32_t line = 1;
    uint32_t column = 1;
    for (const char *at = text; place && at < place; at++) {
        if (*at == '\r' || (*at == '\n' && (at == text || at[-1] != '\r'))) line++;
        column = vd_is_line_end(*at) ? 1 : column + ((*at & 0xC0) != 0x80);
    }
    vd_error_locate(error, file, place ? line : 0, place ? column : 0);
}
