#include "meshio/files.h"

#include <stdio.h>

#include "base/memory.h"
#include "base/utf8.h"
#include "support/faults.h"

const double sample_corners[4][3] = {{0, 0, 0}, {1, 0, 0}, {0, 2, 0}, {0, 0, 3}};
const uint32_t sample_triangles[4][3] = {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}};

test_file text_file(const char *name, const char *text) {
    return (test_file){.name = name, .bytes = {text, strlen(text)}};
}

test_file built_file(const char *name, const vd_text *text) {
    return (test_file){.name = name, .bytes = {text->data, text->size}};
}

static vdes_status read_in(vdes_context *context, test_file file, const vdes_progress *progress, vdes_parts **parts,
                           vdes_error *error) {
    file.options.struct_size = sizeof file.options;
    char *exact = vd_duplicate(NULL, file.bytes.data, file.bytes.size, 1); /* A sanitizer sees any read past its end. */
    vdes_status status =
        vdes_parts_read(context, file.name, exact, file.bytes.size, &file.options, progress, parts, error);
    vd_free(NULL, exact);
    return status;
}

static vdes_status read_and_drop(vdes_context *context, const vdes_progress *progress, void *file, vdes_error *error) {
    vdes_parts *parts = NULL;
    vdes_status status = read_in(context, *(test_file *)file, progress, &parts, error);
    vdes_parts_destroy(parts);
    return status;
}

vdes_parts *read_parts(test_file file) {
    vdes_parts *parts = NULL;
    assert_ok(read_in(NULL, file, NULL, &parts, &error));
    return parts;
}

vdes_status try_reading(test_file file, vdes_error *error) {
    return read_and_drop(NULL, NULL, &file, error);
}

enum {
    TEXT_ROOM = 8192
};

static void collect_warning(void *warnings, const char *message) {
    size_t used = strlen(warnings);
    snprintf((char *)warnings + used, TEXT_ROOM - used, "%s\n", message);
}

const char *warnings_of(test_file file) {
    static char warnings[TEXT_ROOM];
    warnings[0] = '\0';
    vdes_context_options options = {
        .struct_size = sizeof options, .thread_count = 1, .log = collect_warning, .user = warnings};
    vdes_context *context = NULL;
    assert_ok(vdes_context_create(&options, &context, &error));
    assert_ok(read_and_drop(context, NULL, &file, &error));
    vdes_context_destroy(context);
    return warnings;
}

const char *replaced(const char *text, const char *old, const char *new) {
    static char copies[2][TEXT_ROOM];
    static int turn;
    require(strstr(text, old), "`%s` is not in the text", old);
    char *copy = copies[turn ^= 1];
    size_t used = 0;
    for (const char *found; (found = strstr(text, old)); text = found + strlen(old)) {
        used += (size_t)snprintf(copy + used, TEXT_ROOM - used, "%.*s%s", (int)(found - text), text, new);
        require(used < TEXT_ROOM, "the text is too long");
    }
    snprintf(copy + used, TEXT_ROOM - used, "%s", text);
    return copy;
}

const vdes_mesh_info *info_of(const vdes_parts *parts, uint32_t index) {
    require(index < vdes_parts_count(parts), "there is no part %u", index);
    return &vdes_parts_mesh(parts, index)->info;
}

void assert_bounds(const vdes_parts *parts, uint32_t index, vd_vec3 low, vd_vec3 high) {
    double bounds[2][3];
    assert_ok(vdes_mesh_get_bounds(vdes_parts_mesh(parts, index), vdes_parts_pose(parts, index), bounds, &error));
    double rounding = 1e-6 * vd_distance(low, high);
    assert_vec_near(vd_vec_load(bounds[0]), low, rounding);
    assert_vec_near(vd_vec_load(bounds[1]), high, rounding);
}

void assert_sample(test_file file, const char *name) {
    vdes_parts *parts = read_parts(file);
    assert_int_equal(vdes_parts_count(parts), 1);
    assert_string_equal(vdes_parts_name(parts, 0), name);
    const vdes_mesh_info *info = info_of(parts, 0);
    assert_true(info->closed && info->triangle_count == 4 && info->turned_count == 0);
    assert_near(info->volume, SAMPLE_VOLUME, 1e-6);
    assert_near(info->area, SAMPLE_AREA, 1e-6);
    assert_bounds(parts, 0, vd_vec(0, 0, 0), vd_vec(1, 2, 3));
    vdes_parts_destroy(parts);
}

static void add_unit(vd_text *wide, uint32_t unit, size_t width, bool big_endian) {
    for (size_t i = 0; i < width; i++) vd_text_char(wide, (char)(unit >> 8 * (big_endian ? width - 1 - i : i)));
}

static vd_text widened(const char *text, size_t width, bool big_endian, bool marked) {
    vd_text wide = {0};
    if (marked) add_unit(&wide, 0xFEFF, width, big_endian);
    for (uint32_t character = 0; *text;) {
        text += vd_utf8_decode(text, strlen(text), &character);
        bool pair = width == 2 && character > 0xFFFF;
        if (pair) add_unit(&wide, 0xD7C0 + (character >> 10), width, big_endian);
        add_unit(&wide, pair ? 0xDC00 + (character & 0x3FF) : character, width, big_endian);
    }
    return wide;
}

void assert_sample_however_saved(const char *file_name, const char *text, const char *name) {
    assert_sample(text_file(file_name, text), name);
    assert_sample(text_file(file_name, replaced(text, "\n", "\r\n")), name);
    assert_sample(text_file(file_name, replaced(text, "\n", "\r")), name);
    assert_sample(text_file(file_name, replaced(text, "\n", " \t\n\n\t")), name);
    for (unsigned choice = 0; choice < 8; choice++) {
        vd_text wide = widened(text, choice & 1 ? 4 : 2, choice & 2, choice & 4);
        assert_sample(built_file(file_name, &wide), name);
        vd_text_free(&wide);
    }
    vd_text marked = {0};
    vd_text_format(&marked, "\xEF\xBB\xBF%s", text);
    assert_sample(built_file(file_name, &marked), name);
    vd_text_free(&marked);
}

static void assert_clear_outcome(test_file file, bool must_fail, size_t place) {
    vdes_error error = {0};
    vdes_status status = try_reading(file, &error);
    if (status == VDES_OK) {
        require(!must_fail, "%s passes, cut at byte %zu", file.name, place);
        return;
    }
    require(status != VDES_ERROR_MEMORY && status != VDES_ERROR_ARGUMENT &&
                strncmp(error.message, file.name, strlen(file.name)) == 0,
            "damage at byte %zu gives %s: %s", place, vdes_status_text(status), error.message);
}

void assert_survives_damage(test_file file, size_t complete) {
    size_t size = file.bytes.size;
    char *bytes = vd_duplicate(NULL, file.bytes.data, size, 1);
    require(bytes, "out of memory");
    file.bytes.data = bytes;
    for (file.bytes.size = 0; file.bytes.size < size; file.bytes.size++)
        assert_clear_outcome(file, file.bytes.size < complete, file.bytes.size);
    static const char masks[] = {0x01, 0x08, 0x7F, -1};
    for (size_t i = 0; i < size * sizeof masks; i++) {
        char *byte = &bytes[i / sizeof masks];
        char kept = *byte;
        *byte = (char)(kept ^ masks[i % sizeof masks]);
        assert_clear_outcome(file, false, i / sizeof masks);
        *byte = kept;
    }
    vd_free(NULL, bytes);
}

void assert_survives_faults(test_file file) {
    const char *problem = faults_fail_each_allocation(read_and_drop, &file);
    if (!problem) problem = faults_cancel_at_each_report(read_and_drop, &file);
    require(!problem, "%s", problem);
}
