/* The JSON of a check, and what its faces are called. */
#include <stdio.h>
#include <string.h>
#include <vdes/meshio.h>

#include "base/number.h"
#include "base/utf8.h"
#include "mesh/mesh.h"
#include "report/report.h"

vdes_status vdes_report_face_label(const vdes_mesh *mesh, uint32_t index, char *label, uint32_t capacity,
                                   vdes_error *error) {
    static const char *const kinds[][2] = {{"surface", "surface"},  {"plane", "plane"},   {"cylinder", "hole"},
                                           {"cone", "countersink"}, {"sphere", "socket"}, {"torus", "torus"}};
    VD_REQUIRE(label, error);
    if (!capacity) return vd_fail(error, VDES_ERROR_ARGUMENT, "there is no room for the label");
    vdes_face face = {.struct_size = sizeof face};
    VD_TRY(vdes_mesh_get_face(mesh, index, &face, error));
    const char *kind =
        kinds[(size_t)face.surface < VD_COUNT(kinds) ? face.surface : 0][(face.flags & VDES_FACE_CONCAVE) != 0];
    char described[80];
    if (face.surface == VDES_SURFACE_CYLINDER || face.surface == VDES_SURFACE_SPHERE)
        snprintf(described, sizeof described, "#%u %s Ø%s", index, kind, vd_number_rounded(2 * face.radius, 4).text);
    else
        snprintf(described, sizeof described, "#%u %s", index, kind);
    vd_utf8_copy_printable(label, capacity, face.name ? face.name : described);
    return VDES_OK;
}

vdes_status vd_report_find_part(const vdes_parts *parts, const char *name, uint32_t *index, vdes_error *error) {
    *index = vdes_parts_find(parts, name);
    return *index != VDES_NO_INDEX
               ? VDES_OK
               : vd_fail(error, VDES_ERROR_NOT_FOUND, "the result names `%s`, which is not among the parts", name);
}

static vdes_status put_face(vd_json_writer *json, const char *key, const vdes_parts *parts, const char *name,
                            uint32_t face, vdes_error *error) {
    uint32_t part = 0;
    char label[256];
    VD_TRY(vd_report_find_part(parts, name, &part, error));
    VD_TRY(vdes_report_face_label(vdes_parts_mesh(parts, part), face, label, sizeof label, error));
    vd_json_put_string(json, key, label);
    return VDES_OK;
}

static void put_verdict(vd_json_writer *json, int32_t kind, double depth, double gap, const double point[3]) {
    vd_json_put_string(json, "kind", kind == VDES_CLASH ? "clash" : kind == VDES_CONTACT ? "contact" : "near");
    vd_json_put_number(json, "depth", depth);
    vd_json_put_number(json, "gap", gap);
    vd_json_put_numbers(json, "point", point, 3);
}

static vdes_status write_pair(vd_json_writer *json, const vdes_parts *parts, const vdes_check *check, uint32_t index,
                              vdes_error *error) {
    vdes_check_pair pair = {.struct_size = sizeof pair};
    VD_TRY(vdes_check_get_pair(check, index, &pair, error));
    vd_json_open_object(json, NULL);
    vd_json_put_string(json, "a", pair.name_a);
    vd_json_put_string(json, "b", pair.name_b);
    put_verdict(json, pair.kind, pair.depth, pair.gap, pair.point);
    vd_json_put_number(json, "tolerance", pair.tolerance);
    vd_json_open_array(json, "faces");
    for (uint32_t i = 0; i < pair.face_pair_count; i++) {
        vdes_check_faces row = {.struct_size = sizeof row};
        VD_TRY(vdes_check_get_faces(check, index, i, &row, error));
        vd_json_open_object(json, NULL);
        VD_TRY(put_face(json, "face_a", parts, pair.name_a, row.face_a, error));
        VD_TRY(put_face(json, "face_b", parts, pair.name_b, row.face_b, error));
        vd_json_put_number(json, "index_a", row.face_a);
        vd_json_put_number(json, "index_b", row.face_b);
        put_verdict(json, row.kind, row.depth, row.gap, row.point);
        vd_json_close(json);
    }
    vd_json_close(json);
    vd_json_close(json);
    return VDES_OK;
}

static vdes_status write_thin_wall(vd_json_writer *json, const vdes_parts *parts, const vdes_check *check,
                                   uint32_t index, vdes_error *error) {
    vdes_check_thin thin = {.struct_size = sizeof thin};
    VD_TRY(vdes_check_get_thin(check, index, &thin, error));
    vd_json_open_object(json, NULL);
    vd_json_put_string(json, "part", thin.name);
    VD_TRY(put_face(json, "face", parts, thin.name, thin.face, error));
    vd_json_put_number(json, "thickness", thin.thickness);
    vd_json_put_numbers(json, "point", thin.point, 3);
    vd_json_close(json);
    return VDES_OK;
}

static vdes_status put_members(vd_json_writer *json, const vdes_parts *parts, const vdes_check *check,
                               vdes_error *error) {
    vdes_check_info info = {.struct_size = sizeof info};
    VD_TRY(vdes_check_get_info(check, &info, error));
    vd_json_put_string(json, "units", vdes_unit_name(vdes_parts_unit(parts)));
    vd_json_put_number(json, "tolerance", info.tolerance);
    vd_json_put_number(json, "clearance", info.clearance);
    vd_json_open_array(json, "pairs");
    for (uint32_t i = 0; i < info.pair_count; i++) VD_TRY(write_pair(json, parts, check, i, error));
    vd_json_close(json);
    vd_json_open_array(json, "thin_walls");
    for (uint32_t i = 0; i < info.thin_count; i++) VD_TRY(write_thin_wall(json, parts, check, i, error));
    vd_json_close(json);
    return VDES_OK;
}

vdes_status vd_report_put_check(vd_json_writer *json, const char *key, const vdes_parts *parts, const vdes_check *check,
                                vdes_error *error) {
    vd_json_open_object(json, key);
    VD_TRY(put_members(json, parts, check, error));
    vd_json_close(json);
    return VDES_OK;
}

vdes_status vdes_report_check_json(vdes_context *context, const vdes_parts *parts, const vdes_check *check,
                                   const vdes_check_advice *advice, vdes_buffer **json, vdes_error *error) {
    VD_REQUIRE(parts, error);
    VD_REQUIRE(json, error);
    vdes_check_advice given;
    VD_TRY(VD_OPTIONS_READ(vdes_check_advice, &given, advice, error));
    if (given.repairs && !given.prototype)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "`repairs` need the `prototype` that they are for");
    vd_json_writer writer = {.text = {.context = context}, .broken_depth = 2};
    vd_json_open_object(&writer, NULL);
    vdes_status status = put_members(&writer, parts, check, error);
    if (status != VDES_OK) {
        vd_text_free(&writer.text);
        return status;
    }
    vd_report_put_advice(&writer, &given);
    vd_json_close(&writer);
    return vd_json_finish(&writer, json, error);
}
