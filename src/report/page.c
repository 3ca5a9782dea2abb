/* The HTML page: a fixed template round one JSON object, whose shape page/data.js describes. A further kind of result
 * is one more member of that object, and one more section in page/main.js. */
#include <vdes/meshio.h>

#include "base/map.h"
#include "base/task.h"
#include "geom/pose.h"
#include "mesh/mesh.h"
#include "meshio/bytes.h"
#include "report/report.h"

extern const unsigned char vd_page_before_data[];
extern const unsigned char vd_page_after_data[];

/* Empties `bytes`. */
static void put_base64(vd_json_writer *json, const char *key, vd_text *bytes) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    vd_json_begin_value(json, key);
    vd_text_char(&json->text, '"');
    char *out = vd_text_extend(&json->text, (bytes->size + 2) / 3 * 4);
    for (size_t at = 0; out && at < bytes->size; at += 3) {
        size_t left = bytes->size - at;
        uint32_t group = 0;
        for (size_t k = 0; k < 3; k++) group = group << 8 | (k < left ? (unsigned char)bytes->data[at + k] : 0U);
        for (size_t k = 0; k < 4; k++) *out++ = (char)(k <= left ? digits[group >> (18 - 6 * k) & 63] : '=');
    }
    vd_text_char(&json->text, '"');
    json->text.failed |= bytes->failed;
    vd_text_free(bytes);
}

static void add_index(vd_text *bytes, uint32_t index, size_t width) {
    char stored[4];
    vd_store_u32(stored, index);
    vd_text_bytes(bytes, stored, width);
}

/* Vertices are floats from the mesh's middle, which keeps a part that is far from the origin sharp. */
void vd_report_put_mesh(vd_json_writer *json, const char *key, const vdes_mesh *mesh) {
    const vdes_mesh_info *info = &mesh->info;
    vd_vec3 middle = vd_box_centre(vd_mesh_box(mesh));
    size_t width = info->vertex_count <= UINT16_MAX && info->face_count <= UINT16_MAX ? 2 : 4;
    vd_text bytes = {.context = json->text.context};
    vd_json_open_object(json, key);
    vd_json_put_numbers(json, "middle", (double[]){middle.x, middle.y, middle.z}, 3);
    vd_json_put_number(json, "volume", info->closed ? info->volume : NAN);
    vd_json_put_number(json, "faceCount", info->face_count);
    vd_json_put_number(json, "indexBytes", (double)width);
    for (uint32_t i = 0; i < info->vertex_count; i++)
        for (int k = 0; k < 3; k++) vd_text_float(&bytes, vd_component(vd_sub(mesh->vertices[i], middle), k));
    put_base64(json, "vertices", &bytes);
    for (uint32_t t = 0; t < info->triangle_count; t++)
        for (int k = 0; k < 3; k++) add_index(&bytes, mesh->triangles[t].corner[k], width);
    put_base64(json, "triangles", &bytes);
    for (uint32_t t = 0; t < info->triangle_count; t++) add_index(&bytes, mesh->triangle_faces[t], width);
    put_base64(json, "faces", &bytes);
    vd_json_close(json);
}

static vdes_status put_parts(vd_json_writer *json, const vdes_parts *parts, vd_map *index_of_mesh, vd_monitor *monitor,
                             vdes_error *error) {
    uint32_t count = vdes_parts_count(parts);
    vd_json_open_array(json, "meshes");
    for (uint32_t i = 0; i < count; i++) {
        const vdes_mesh *mesh = vdes_parts_mesh(parts, i);
        if (!vd_monitor_report(monitor, "writing the page", (double)i / count)) return vd_fail_cancelled(error);
        if (vd_map_get(index_of_mesh, (uintptr_t)mesh) != VDES_NO_INDEX) continue;
        if (!vd_map_put(json->text.context, index_of_mesh, (uintptr_t)mesh, (uint32_t)index_of_mesh->count))
            return vd_fail_memory(error);
        vd_report_put_mesh(json, NULL, mesh);
    }
    vd_json_close(json);
    vd_json_open_array(json, "parts");
    for (uint32_t i = 0; i < count; i++) {
        vdes_pose pose = vd_pose_public(vd_pose_load(vdes_parts_pose(parts, i)));
        vd_json_open_object(json, NULL);
        vd_json_put_string(json, "name", vdes_parts_name(parts, i));
        vd_json_put_number(json, "mesh", vd_map_get(index_of_mesh, (uintptr_t)vdes_parts_mesh(parts, i)));
        vd_json_put_numbers(json, "position", pose.position, 3);
        vd_json_put_numbers(json, "rotation", pose.rotation, 4);
        vd_json_close(json);
    }
    vd_json_close(json);
    return VDES_OK;
}

static vdes_status put_data(vd_json_writer *json, const vdes_parts *parts, const vdes_page_options *options,
                            vd_monitor *monitor, vdes_error *error) {
    const char *unit = vdes_unit_name(vdes_parts_unit(parts));
    vd_json_open_object(json, NULL);
    vd_json_put_string(json, "title", options->title ? options->title : "Assembly");
    vd_json_put_string(json, "units", unit ? unit : "units");
    vd_json_put_bool(json, "yUp", options->flags & VDES_PAGE_Y_UP);
    vd_map index_of_mesh = {0};
    vdes_status status = put_parts(json, parts, &index_of_mesh, monitor, error);
    vd_map_free(json->text.context, &index_of_mesh);
    VD_TRY(status);
    if (options->features_count)
        VD_TRY(vd_report_put_features(json, "features", parts, options->features, options->features_count, error));
    if (options->check) VD_TRY(vd_report_put_check(json, "check", parts, options->check, error));
    if (options->concept_model) VD_TRY(vd_report_put_concept(json, "concept", options->concept_model, error));
    if (options->simulation) VD_TRY(vd_report_put_simulation(json, "simulation", options->simulation, error));
    if (options->plan) VD_TRY(vd_report_put_plan(json, "plan", parts, options->plan, error));
    vd_json_close(json);
    return VDES_OK;
}

vdes_status vdes_report_page(vdes_context *context, const vdes_parts *parts, const vdes_page_options *options,
                             const vdes_progress *progress, vdes_buffer **html, vdes_error *error) {
    VD_REQUIRE(html, error);
    VD_REQUIRE(parts, error);
    vdes_page_options full;
    VD_TRY(VD_OPTIONS_READ(vdes_page_options, &full, options, error));
    vd_monitor monitor = {.progress = progress};
    vd_json_writer json = {.text = {.context = context}};
    vd_text_string(&json.text, (const char *)vd_page_before_data);
    vdes_status status = put_data(&json, parts, &full, &monitor, error);
    vd_text_string(&json.text, (const char *)vd_page_after_data);
    if (status == VDES_OK) return vd_text_finish(&json.text, html, error);
    vd_text_free(&json.text);
    return status;
}
