/* The JSON of a list of parts. */
#include <vdes/meshio.h>
#include <vdes/report.h>

#include "base/json_writer.h"
#include "mesh/mesh.h"

static vdes_status write_part(vd_json_writer *json, const vdes_parts *parts, uint32_t index, vdes_error *error) {
    const vdes_mesh *mesh = vdes_parts_mesh(parts, index);
    const vdes_mesh_info *info = &mesh->info;
    const vdes_pose *pose = vdes_parts_pose(parts, index);
    double bounds[2][3];
    double centroid[3];
    VD_TRY(vdes_mesh_get_bounds(mesh, pose, bounds, error));
    vdes_pose_apply(pose, info->centroid, centroid);

    vd_json_open_object(json, NULL);
    vd_json_put_string(json, "name", vdes_parts_name(parts, index));
    vd_json_put_number(json, "triangles", info->triangle_count);
    vd_json_put_number(json, "area", info->area);
    vd_json_put_number(json, "volume", info->closed ? info->volume : NAN);
    vd_json_put_bool(json, "closed", info->closed);
    vd_json_put_number(json, "shells", info->shell_count);
    vd_json_put_number(json, "genus", info->closed ? (double)info->genus : NAN);
    vd_json_open_array(json, "bounds");
    vd_json_put_numbers(json, NULL, bounds[0], 3);
    vd_json_put_numbers(json, NULL, bounds[1], 3);
    vd_json_close(json);
    vd_json_put_numbers(json, "centroid", centroid, 3);
    vd_json_put_number(json, "vertices", info->vertex_count);
    vd_json_put_number(json, "faces", info->face_count);
    vd_json_put_number(json, "open_edges", info->open_edge_count);
    vd_json_put_number(json, "degenerate_triangles", info->degenerate_count);
    vd_json_put_number(json, "turned_triangles", info->turned_count);
    vd_json_put_number(json, "chord_error", info->chord_error);
    vd_json_close(json);
    return VDES_OK;
}

vdes_status vdes_report_parts_json(vdes_context *context, const vdes_parts *parts, vdes_buffer **json,
                                   vdes_error *error) {
    VD_REQUIRE(parts, error);
    VD_REQUIRE(json, error);
    vd_json_writer writer = {.text = {.context = context}, .broken_depth = 2};
    vd_json_open_object(&writer, NULL);
    vd_json_put_string(&writer, "units", vdes_unit_name(vdes_parts_unit(parts)));
    vd_json_open_array(&writer, "parts");
    vdes_status status = VDES_OK;
    for (uint32_t i = 0; status == VDES_OK && i < vdes_parts_count(parts); i++)
        status = write_part(&writer, parts, i, error);
    vd_json_close(&writer);
    vd_json_close(&writer);
    if (status == VDES_OK) return vd_json_finish(&writer, json, error);
    vd_text_free(&writer.text);
    return status;
}
