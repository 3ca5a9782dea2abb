/* Wavefront OBJ: vertices, faces and objects. Every other line is passed over. A face may come before its vertices,
 * so the vertices are read in a pass of their own. */
#include <string.h>

#include "base/context.h"
#include "meshio/scanner.h"

typedef struct obj_reader {
    vd_import *import;
    vd_scanner scanner;
    vd_point_array vertices;
    size_t vertices_so_far; /* What a negative index counts back from. */
    vd_span name;
    uint32_t soup; /* VDES_NO_INDEX until the object has a face. */
    bool has_surfaces;
    vd_point_array polygon;
    vd_index_array scratch;
} obj_reader;

/* ZBrush writes single zero bytes, which count as white space. Several in a row mean damage, or a compiler's .obj. */
static const char *find_zero_run(const char *at, const char *end) {
    for (; (at = memchr(at, 0, (size_t)(end - at))) && end - at >= 4; at++)
        if (!at[1] && !at[2] && !at[3]) return at;
    return NULL;
}

static vdes_status read_vertices(obj_reader *reader, vdes_error *error) {
    vd_scanner *scanner = &reader->scanner;
    const char *zeros = find_zero_run(scanner->start, scanner->end);
    if (zeros) {
        scanner->word = zeros;
        return vd_fail(error, VDES_ERROR_FORMAT,
                       "a run of zero bytes; the file is damaged, or is not Wavefront OBJ text");
    }
    while (scanner->at < scanner->end) {
        if (vd_span_is(vd_scan_word(scanner), "v")) {
            vd_vec3 vertex;
            VD_TRY(vd_scan_point(scanner, &vertex, error));
            if (!vd_array_push(reader->import->context, &reader->vertices, vertex)) return vd_fail_memory(error);
        }
        VD_TRY(vd_scan_next_line(scanner, error));
    }
    return VDES_OK;
}

/* A corner reads `vertex`, `vertex/texture`, `vertex//normal` or `vertex/texture/normal`. */
static vdes_status add_corner(obj_reader *reader, vd_span word, vdes_error *error) {
    bool backwards = word.data[0] == '-';
    size_t first = backwards || word.data[0] == '+';
    size_t end = first;
    uint64_t number = 0;
    for (; end < word.size && vd_is_digit(word.data[end]); end++)
        if (number <= UINT32_MAX) number = 10 * number + (uint64_t)(word.data[end] - '0');
    if (!number || (end < word.size && word.data[end] != '/' && word.data[end] != '#'))
        return vd_scan_expected(&reader->scanner, "the number of a vertex, from 1", word, error);
    size_t available = backwards ? reader->vertices_so_far : reader->vertices.count;
    if (number > available)
        return vd_fail(error, VDES_ERROR_FORMAT, "the face uses vertex %.*s, but there are only %zu%s", (int)end,
                       word.data, available, backwards ? " before it" : "");
    vd_vec3 corner = reader->vertices.items[backwards ? available - number : number - 1];
    return vd_array_push(reader->import->context, &reader->polygon, corner) ? VDES_OK : vd_fail_memory(error);
}

static vdes_status read_face(obj_reader *reader, vdes_error *error) {
    vd_import *import = reader->import;
    reader->polygon.count = 0;
    for (vd_span word = vd_scan_word(&reader->scanner); word.size && word.data[0] != '#';
         word = vd_scan_word(&reader->scanner)) {
        VD_TRY(add_corner(reader, word, error));
        if (memchr(word.data, '#', word.size)) break;
    }
    if (reader->soup == VDES_NO_INDEX) {
        VD_TRY(vd_import_add_soup(import, &reader->soup, error));
        VD_TRY(vd_import_place(import, reader->name, reader->soup, NULL, error));
    }
    return vd_import_add_polygon(import, &import->soups.items[reader->soup], &reader->polygon, &reader->scratch, error);
}

static vdes_status read_objects(obj_reader *reader, vdes_error *error) {
    vd_scanner *scanner = &reader->scanner;
    bool split = reader->import->options->flags & VDES_READ_SPLIT;
    for (scanner->at = scanner->start; scanner->at < scanner->end;) {
        vd_span keyword = vd_scan_word(scanner);
        reader->vertices_so_far += vd_span_is(keyword, "v");
        reader->has_surfaces |= vd_span_is(keyword, "surf");
        if (vd_span_is(keyword, "f") || vd_span_is(keyword, "fo")) {
            VD_TRY(read_face(reader, error));
        } else if (vd_span_is(keyword, "o") || (split && vd_span_is(keyword, "g"))) {
            reader->name = vd_scan_rest(scanner);
            reader->soup = VDES_NO_INDEX;
        }
        VD_TRY(vd_scan_next_line(scanner, error));
    }
    return VDES_OK;
}

static vdes_status read_text(vd_import *import, vd_span text, vdes_error *error) {
    obj_reader reader = {.import = import, .scanner = vd_scanner_start(import, text), .soup = VDES_NO_INDEX};
    vdes_status status = read_vertices(&reader, error);
    if (status == VDES_OK) status = read_objects(&reader, error);
    vd_array_free(import->context, &reader.vertices);
    vd_array_free(import->context, &reader.polygon);
    vd_array_free(import->context, &reader.scratch);
    if (status != VDES_OK) {
        vd_locate_in_text(error, import->file, text.data, reader.scanner.word);
        return status;
    }
    if (reader.has_surfaces && !import->placements.count)
        return vd_fail(error, VDES_ERROR_UNSUPPORTED,
                       "the file has free-form surfaces and no triangles; export it as polygons");
    if (reader.has_surfaces)
        vd_warn(import->context, "%s: free-form surfaces are left out; export them as polygons", import->file);
    return VDES_OK;
}

vdes_status vd_obj_read(vd_import *import, vd_span file, vdes_error *error) {
    vd_text storage = {.context = import->context};
    vd_span text = {0};
    vdes_status status = vd_decode_text(file, &storage, &text, error);
    if (status == VDES_OK) status = read_text(import, text, error);
    vd_text_free(&storage);
    return status;
}
