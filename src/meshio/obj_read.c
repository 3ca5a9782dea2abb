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
    vd_span group;      /* The last one, unless an object has begun since. */
    size_t group_start; /* The vertices before it. */
    uint32_t soup;      /* VDES_NO_INDEX until the object has a face. */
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

/* Onshape and SketchUp say so in the first lines. OBJ itself has no unit, so the comment decides nothing. */
static void warn_of_other_unit(const vd_import *import, vd_scanner scanner) {
    static const char *const words[] = {"file", "units", "="};
    for (size_t i = 0; i < VD_COUNT(words); i++)
        if (!vd_span_is(vd_scan_word(&scanner), words[i])) return;
    vd_span word = vd_scan_word(&scanner);
    char name[16] = "";
    if (word.size < sizeof name) memcpy(name, word.data, word.size);
    double unit = vdes_unit_from_name(name);
    if (unit != 0 && unit != import->unit)
        vd_warn(import->context,
                "%s: a comment says that the file is in %s, but it is not read so; give its unit as `%s`", import->file,
                name, vdes_unit_name(unit));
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
        vd_span keyword = vd_scan_word(scanner);
        if (!reader->vertices.count && vd_span_is(keyword, "#")) warn_of_other_unit(reader->import, *scanner);
        if (vd_span_is(keyword, "v")) {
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

/* Onshape writes a part as a group with all its vertices, and each of its faces as an object `mesh0`, `mesh1` and so
 * on, which has none of its own. */
static bool is_face_of_group(const obj_reader *reader, vd_span name) {
    if (!reader->group.size || name.size <= strlen("mesh") || !vd_span_starts_with(name, "mesh")) return false;
    for (size_t i = strlen("mesh"); i < name.size; i++)
        if (!vd_is_digit(name.data[i])) return false;
    vd_scanner ahead = reader->scanner;
    ahead.at = vd_skip_line_end(ahead.at, ahead.end);
    vd_span next = vd_scan_word(&ahead);
    return reader->vertices_so_far > reader->group_start && (vd_span_is(next, "f") || vd_span_is(next, "usemtl"));
}

static void start_object(obj_reader *reader) {
    vd_span name = vd_scan_rest(&reader->scanner);
    if (is_face_of_group(reader, name))
        name = reader->group;
    else
        reader->group = (vd_span){0};
    if (name.data != reader->name.data) reader->soup = VDES_NO_INDEX;
    reader->name = name;
}

static void start_group(obj_reader *reader) {
    reader->group = vd_scan_rest(&reader->scanner);
    reader->group_start = reader->vertices_so_far;
    if (!(reader->import->options->flags & VDES_READ_SPLIT)) return;
    reader->name = reader->group;
    reader->soup = VDES_NO_INDEX;
}

static vdes_status read_objects(obj_reader *reader, vdes_error *error) {
    vd_scanner *scanner = &reader->scanner;
    for (scanner->at = scanner->start; scanner->at < scanner->end;) {
        vd_span keyword = vd_scan_word(scanner);
        reader->vertices_so_far += vd_span_is(keyword, "v");
        reader->has_surfaces |= vd_span_is(keyword, "surf");
        if (vd_span_is(keyword, "f") || vd_span_is(keyword, "fo")) {
            VD_TRY(read_face(reader, error));
        } else if (vd_span_is(keyword, "o")) {
            start_object(reader);
        } else if (vd_span_is(keyword, "g")) {
            start_group(reader);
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
