/* What the readers share: collecting triangles and names within the limits. */
#include "meshio/import.h"

#include <string.h>

#include "base/context.h"
#include "base/hash.h"
#include "base/map.h"
#include "base/utf8.h"

const char *vd_path_base(const char *path) {
    const char *base = path;
    for (; *path; path++)
        if (*path == '/' || *path == '\\') base = path + 1;
    return base;
}

static vd_span file_stem(const char *path) {
    const char *base = vd_path_base(path);
    const char *dot = strrchr(base, '.');
    if (!*base) return (vd_span){"part", 4};
    return (vd_span){base, dot && dot > base ? (size_t)(dot - base) : strlen(base)};
}

/* Windows-1252 is Latin-1 but for these 32 bytes. */
static uint32_t from_windows_1252(unsigned char byte) {
    static const uint16_t from_0x80[] = {0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021,
                                         0x02C6, 0x2030, 0x0160, 0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD,
                                         0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                         0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    return byte >= 0x80 && byte < 0xA0 ? from_0x80[byte - 0x80] : byte;
}

/* A name in a legacy code page is no reason to refuse the geometry, but the guess must not be silent. */
static const char *copy_name(vd_import *import, vd_span name) {
    if (vd_utf8_valid_length(name.data, name.size) == name.size)
        return vd_arena_text(&import->arena, name.data, name.size);
    char *copy = vd_arena_allocate(&import->arena, name.size + 1, 4);
    if (!copy) return NULL;
    char *out = copy;
    for (size_t i = 0; i < name.size; i++) out += vd_utf8_encode(from_windows_1252((unsigned char)name.data[i]), out);
    if (!import->warned_of_encoding)
        vd_warn(import->context,
                "%s: a name is not UTF-8 and was read in the Windows-1252 code page, as `%s`; "
                "save it as UTF-8 if that is wrong",
                import->file, copy);
    import->warned_of_encoding = true;
    return copy;
}

vdes_status vd_import_add_soup(vd_import *import, uint32_t *soup, vdes_error *error) {
    *soup = (uint32_t)import->soups.count;
    return vd_array_push(import->context, &import->soups, (vd_soup){0}) ? VDES_OK : vd_fail_memory(error);
}

/* Triangulating takes the square of the number of times that a polygon comes back to one point. */
static vdes_status limit_returns(vd_import *import, const vd_point_array *polygon, vdes_error *error) {
    vd_map visits = {0};
    if (!vd_map_reserve(import->context, &visits, polygon->count)) return vd_fail_memory(error);
    uint32_t count = 0;
    for (size_t i = 0; i < polygon->count && count <= VD_IMPORT_MOST_RETURNS; i++) {
        vd_vec3 corner = vd_add(polygon->items[i], vd_vec(0, 0, 0)); /* No negative zero. */
        uint64_t key = vd_hash_bytes(&corner, sizeof corner);
        uint32_t before = vd_map_get(&visits, key);
        count = before == VDES_NO_INDEX ? 1 : before + 1;
        vd_map_put(import->context, &visits, key, count);
    }
    vd_map_free(import->context, &visits);
    if (count <= VD_IMPORT_MOST_RETURNS) return VDES_OK;
    return vd_fail(error, VDES_ERROR_LIMIT, "the face has more than %d corners at one point", VD_IMPORT_MOST_RETURNS);
}

vdes_status vd_import_add_polygon(vd_import *import, vd_soup *soup, const vd_point_array *polygon,
                                  vd_index_array *scratch, vdes_error *error) {
    static const uint32_t only_triangle[] = {0, 1, 2};
    if (polygon->count < 3)
        return vd_fail(error, VDES_ERROR_FORMAT, "a face needs three corners, and this has %zu", polygon->count);
    if (polygon->count > VD_IMPORT_MOST_CORNERS)
        return vd_fail(error, VDES_ERROR_LIMIT, "the face has more than %d corners", VD_IMPORT_MOST_CORNERS);
    if (polygon->count > VD_IMPORT_MOST_RETURNS) VD_TRY(limit_returns(import, polygon, error));
    const uint32_t *indices = only_triangle;
    size_t count = 3;
    if (polygon->count > 3) {
        uint32_t end = (uint32_t)polygon->count;
        scratch->count = 0;
        if (!vd_polygon_triangulate_3d(import->context, polygon->items, &(vd_loops){NULL, &end, 1}, vd_vec(0, 0, 0),
                                       scratch))
            return vd_fail_memory(error);
        indices = scratch->items;
        count = scratch->count;
    }
    for (size_t i = 0; i < count; i++)
        if (!vd_array_push(import->context, &soup->corners, polygon->items[indices[i]])) return vd_fail_memory(error);
    return VDES_OK;
}

vdes_status vd_import_place(vd_import *import, vd_span name, uint32_t soup, const vd_affine *affine,
                            vdes_error *error) {
    enum {
        LONGEST_NAME = 1000
    };
    if (import->placements.count == VD_IMPORT_MOST_PARTS)
        return vd_fail(error, VDES_ERROR_LIMIT, "the file has more than %d parts", VD_IMPORT_MOST_PARTS);
    if (name.size > LONGEST_NAME)
        return vd_fail(error, VDES_ERROR_LIMIT, "a name is longer than %d bytes", LONGEST_NAME);
    vd_placement placement = {copy_name(import, name.size ? name : file_stem(import->file)), soup,
                              affine ? *affine : vd_affine_identity()};
    return placement.name && vd_array_push(import->context, &import->placements, placement) ? VDES_OK
                                                                                            : vd_fail_memory(error);
}

vdes_status vd_import_spend(vd_import *import, uint64_t triangles, vdes_error *error) {
    if (triangles > import->triangles_left)
        return vd_fail(error, VDES_ERROR_LIMIT,
                       "the file expands to more than %d triangles and %d for each of its bytes",
                       VD_IMPORT_FREE_TRIANGLES, VD_IMPORT_TRIANGLES_PER_BYTE);
    import->triangles_left -= triangles;
    return vd_monitor_poll(import->monitor) ? VDES_OK : vd_fail_cancelled(error);
}

vdes_status vd_import_visit(vd_import *import, uint32_t depth, vdes_error *error) {
    if (depth > VD_IMPORT_MOST_DEPTH)
        return vd_fail(error, VDES_ERROR_LIMIT, "the hierarchy contains itself or is more than %d deep",
                       VD_IMPORT_MOST_DEPTH);
    if (++import->visits > VD_IMPORT_MOST_VISITS)
        return vd_fail(error, VDES_ERROR_LIMIT, "the hierarchy expands to more than %d items", VD_IMPORT_MOST_VISITS);
    return VDES_OK;
}

void vd_import_free(vd_import *import) {
    for (size_t i = 0; i < import->soups.count; i++) vd_array_free(import->context, &import->soups.items[i].corners);
    vd_array_free(import->context, &import->soups);
    vd_array_free(import->context, &import->placements);
    vd_arena_free(&import->arena);
}
