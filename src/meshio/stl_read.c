/* STL, binary and text. Normals are ignored: programs write anything there, and the order of corners says the same. */
#include "base/context.h"
#include "meshio/bytes.h"
#include "meshio/scanner.h"

enum {
    COUNT_OFFSET = 80,
    HEADER_SIZE = 84,
    TRIANGLE_SIZE = 50,
    NORMAL_SIZE = 12
};

typedef struct text_reader {
    vd_import *import;
    vd_scanner scanner;
    vd_point_array polygon;
    vd_index_array scratch;
} text_reader;

/* What the header implies. */
static uint64_t binary_size(vd_span file) {
    return HEADER_SIZE +
           (file.size < HEADER_SIZE ? 0 : (uint64_t)TRIANGLE_SIZE * vd_load_u32(file.data + COUNT_OFFSET));
}

bool vd_stl_has_binary_size(vd_span file) {
    /* Text of 84 bytes would imply gigabytes, so an exact match is no accident. */
    return binary_size(file) == file.size;
}

static vdes_status count_triangles(const vd_import *import, vd_span file, size_t *count, vdes_error *error) {
    if (file.size < HEADER_SIZE)
        return vd_fail(error, VDES_ERROR_FORMAT, "the file is cut short at byte %zu, within the header of a binary STL",
                       file.size);
    size_t present = (file.size - HEADER_SIZE) / TRIANGLE_SIZE;
    *count = vd_load_u32(file.data + COUNT_OFFSET);
    if (*count > present)
        return vd_fail(error, VDES_ERROR_FORMAT,
                       "the file is cut short at byte %zu: its header promises %zu triangles, and it holds %zu",
                       file.size, *count, present);
    if (*count == present) return VDES_OK;
    /* A program that streams its triangles may never go back to write their number. */
    if (!*count && (file.size - HEADER_SIZE) % TRIANGLE_SIZE == 0)
        *count = present;
    else
        vd_warn(import->context, "%s: %zu bytes after the last triangle are ignored", import->file,
                file.size - (size_t)binary_size(file));
    return VDES_OK;
}

static vdes_status read_binary(vd_import *import, vd_span file, vdes_error *error) {
    size_t count = 0;
    uint32_t soup = 0;
    VD_TRY(count_triangles(import, file, &count, error));
    VD_TRY(vd_import_add_soup(import, &soup, error));
    vd_point_array *corners = &import->soups.items[soup].corners;
    if (!vd_array_reserve(import->context, corners, 3 * count)) return vd_fail_memory(error);
    for (size_t i = 0; i < count; i++) {
        const char *at = file.data + HEADER_SIZE + i * TRIANGLE_SIZE + NORMAL_SIZE;
        for (int k = 0; k < 3; k++, at += 3 * sizeof(float)) {
            vd_vec3 corner = {vd_load_float(at), vd_load_float(at + 4), vd_load_float(at + 8)};
            if (!vd_vec_finite(corner))
                return vd_fail(error, VDES_ERROR_FORMAT,
                               "byte %td: triangle %zu has a corner that is not a finite number", at - file.data,
                               i + 1);
            corners->items[corners->count++] = corner;
        }
    }
    return vd_import_place(import, (vd_span){0}, soup, NULL, error);
}

/* The next word on any line; empty at the end of the file. */
static vdes_status next_word(vd_scanner *scanner, vd_span *word, vdes_error *error) {
    for (*word = vd_scan_word(scanner); !word->size && scanner->at < scanner->end; *word = vd_scan_word(scanner))
        VD_TRY(vd_scan_next_line(scanner, error));
    return VDES_OK;
}

/* Takes the keyword if `*word` is it, also where it is written in two, as `end loop`; `*word` is then the next. */
static vdes_status take_keyword(vd_scanner *scanner, vd_span *word, const char *keyword, vdes_error *error) {
    bool in_two = vd_span_is(*word, "end") && strncmp(keyword, "end", 3) == 0;
    if (in_two) *word = vd_scan_word(scanner);
    if (vd_span_is(*word, keyword + (in_two ? 3 : 0))) return next_word(scanner, word, error);
    char quoted[16] = "`";
    strncat(strncat(quoted, keyword, sizeof quoted - 3), "`", 2);
    return vd_scan_expected(scanner, quoted, *word, error);
}

/* From after `facet` to the word that follows `endfacet`. */
static vdes_status read_facet(text_reader *reader, vd_span *word, vdes_error *error) {
    vd_scanner *scanner = &reader->scanner;
    vd_import *import = reader->import;
    for (int skipped = 0; skipped <= 4 && !vd_span_is(*word, "outer"); skipped++)
        VD_TRY(next_word(scanner, word, error));
    VD_TRY(take_keyword(scanner, word, "outer", error));
    VD_TRY(take_keyword(scanner, word, "loop", error));
    reader->polygon.count = 0;
    while (vd_span_is(*word, "vertex")) {
        vd_vec3 corner;
        VD_TRY(vd_scan_point(scanner, &corner, error));
        if (!vd_array_push(import->context, &reader->polygon, corner)) return vd_fail_memory(error);
        VD_TRY(next_word(scanner, word, error));
    }
    if (reader->polygon.count < 3) return vd_scan_expected(scanner, "`vertex`", *word, error);
    VD_TRY(vd_import_add_polygon(import, &import->soups.items[import->soups.count - 1], &reader->polygon,
                                 &reader->scratch, error));
    VD_TRY(take_keyword(scanner, word, "endloop", error));
    return take_keyword(scanner, word, "endfacet", error);
}

/* The name runs to the end of the line, unless the facets start on that line too. */
static vd_span read_solid_name(vd_scanner *scanner) {
    vd_span name = {0};
    for (;;) {
        vd_scanner before = *scanner;
        vd_span word = vd_scan_word(scanner);
        vd_scanner ahead = *scanner;
        if (!word.size || (vd_span_is(word, "facet") && vd_span_is(vd_scan_word(&ahead), "normal"))) {
            *scanner = before;
            return name;
        }
        if (!name.data) name.data = word.data;
        name.size = (size_t)(scanner->at - name.data);
    }
}

/* Many programs write a solid for each face of one body, so the solids make one part unless asked otherwise. */
static vdes_status start_solid(text_reader *reader, vdes_error *error) {
    vd_span name = read_solid_name(&reader->scanner);
    bool split = reader->import->options->flags & VDES_READ_SPLIT;
    if (!split && reader->import->soups.count) return VDES_OK;
    uint32_t soup = 0;
    VD_TRY(vd_import_add_soup(reader->import, &soup, error));
    return vd_import_place(reader->import, split ? name : (vd_span){0}, soup, NULL, error);
}

/* Some programs leave no space between a keyword and the name after it. */
static vdes_status read_solids(text_reader *reader, vdes_error *error) {
    vd_scanner *scanner = &reader->scanner;
    vd_span word;
    VD_TRY(next_word(scanner, &word, error));
    do {
        if (!vd_span_starts_with(word, "solid")) return vd_scan_expected(scanner, "`solid`", word, error);
        VD_TRY(start_solid(reader, error));
        VD_TRY(next_word(scanner, &word, error));
        while (vd_span_is(word, "color")) { /* Some programs give the solid one. */
            vd_scan_rest(scanner);
            VD_TRY(next_word(scanner, &word, error));
        }
        while (vd_span_is(word, "facet")) VD_TRY(read_facet(reader, &word, error));
        reader->import->lacks_end = !word.size;
        bool ends = vd_span_is(word, "end") ? vd_span_starts_with(vd_scan_word(scanner), "solid")
                                            : vd_span_starts_with(word, "endsolid");
        if (word.size && !ends) return vd_scan_expected(scanner, "`facet` or `endsolid`", word, error);
        vd_scan_rest(scanner);
        VD_TRY(next_word(scanner, &word, error));
    } while (word.size);
    return VDES_OK;
}

static vdes_status read_text(vd_import *import, vd_scanner scanner, vdes_error *error) {
    text_reader reader = {.import = import, .scanner = scanner};
    vdes_status status = read_solids(&reader, error);
    if (status != VDES_OK) vd_locate_in_text(error, import->file, scanner.start, reader.scanner.word);
    vd_array_free(import->context, &reader.polygon);
    vd_array_free(import->context, &reader.scratch);
    return status;
}

/* A binary header may start with "solid" too, but the number of triangles after it has a zero byte. In text, zero
 * bytes may pad the name, and then the first facet follows. */
static bool looks_binary(vd_span text) {
    enum {
        SEARCHED_BYTES = 1024
    };
    if (!memchr(text.data, 0, text.size < 2 * HEADER_SIZE ? text.size : 2 * HEADER_SIZE)) return false;
    for (size_t at = 0; at < text.size && at < SEARCHED_BYTES; at++)
        if (vd_span_starts_with((vd_span){text.data + at, text.size - at}, "endfacet")) return false;
    return true;
}

vdes_status vd_stl_read(vd_import *import, vd_span file, vdes_error *error) {
    if (vd_stl_has_binary_size(file)) return read_binary(import, file, error);
    vd_text storage = {.context = import->context};
    vd_span text = {0};
    vdes_status status = vd_decode_text(file, &storage, &text, error);
    bool binary = status == VDES_OK ? looks_binary(text) : status == VDES_ERROR_FORMAT && binary_size(file) < file.size;
    if (binary)
        status = read_binary(import, file, error);
    else if (status == VDES_OK)
        status = read_text(import, vd_scanner_start(import, text), error);
    vd_text_free(&storage);
    return status;
}
