/* The features of parts as JSON, and with their volumes for the page. */
#include <vdes/meshio.h>

#include "feature/features.h"
#include "report/report.h"

static void put_face(vd_json_writer *json, const char *key, const vdes_mesh *mesh, uint32_t face) {
    char label[1100];
    bool known = face != VDES_NO_INDEX && vdes_report_face_label(mesh, face, label, sizeof label, NULL) == VDES_OK;
    vd_json_put_string(json, key, known ? label : NULL);
}

static void put_faces(vd_json_writer *json, const char *key, const vdes_mesh *mesh, const uint32_t *faces,
                      uint32_t count) {
    vd_json_open_array(json, key);
    for (uint32_t i = 0; i < count; i++) put_face(json, NULL, mesh, faces[i]);
    vd_json_close(json);
}

static void put_parameters(vd_json_writer *json, const vdes_feature_parameter *parameters, uint32_t count) {
    vd_json_open_object(json, "parameters");
    for (uint32_t i = 0; i < count; i++) vd_json_put_number(json, parameters[i].name, parameters[i].value);
    vd_json_close(json);
}

static void put_designs(vd_json_writer *json, const vdes_features *features) {
    static const char *const operations[] = {"add", "cut", "intersect"};
    vd_json_open_array(json, "design");
    for (uint32_t i = 0; i < features->info.design_count; i++) {
        const vdes_design_feature *design = &features->designs[i];
        vd_json_open_object(json, NULL);
        vd_json_put_string(json, "name", design->name);
        vd_json_put_string(json, "meaning", design->meaning);
        vd_json_put_string(json, "operation", operations[design->operation]);
        put_parameters(json, design->parameters, design->parameter_count);
        put_faces(json, "faces", features->info.mesh, design->faces, design->face_count);
        vd_json_close(json);
    }
    vd_json_close(json);
}

static void put_tolerances(vd_json_writer *json, const vdes_features *features) {
    vd_json_open_array(json, "tolerances");
    for (uint32_t i = 0; i < features->info.tolerance_count; i++) {
        const vdes_feature_tolerance *tolerance = &features->tolerances[i];
        vd_json_open_object(json, NULL);
        vd_json_put_string(json, "name", tolerance->name);
        vd_json_put_string(json, "class", tolerance->class_name);
        vd_json_put_number(json, "zone", tolerance->zone);
        vd_json_put_string(json, "feature", vdes_feature_graph_name(features->graph, tolerance->feature));
        put_face(json, "face", features->info.mesh, tolerance->face);
        put_faces(json, "datums", features->info.mesh, tolerance->datums, tolerance->datum_count);
        vd_json_put_string(json, "problem", tolerance->problem);
        vd_json_close(json);
    }
    vd_json_close(json);
}

static vdes_status put_machining(vd_json_writer *json, const vdes_features *features, bool with_meshes,
                                 vdes_error *error) {
    vd_json_open_array(json, "machining");
    for (uint32_t i = 0; i < features->info.machining_count; i++) {
        const vdes_machining_feature *feature = &features->machined[i];
        vd_json_open_object(json, NULL);
        vd_json_put_string(json, "name", feature->name);
        vd_json_put_string(json, "class", vdes_machining_kind_name(feature->kind));
        vd_json_put_number(json, "volume", feature->volume);
        put_parameters(json, feature->parameters, feature->parameter_count);
        if (vd_length_squared(vd_vec_load(feature->direction)) > 0)
            vd_json_put_numbers(json, "direction", feature->direction, 3);
        else
            vd_json_put_null(json, "direction");
        vd_json_put_numbers(json, "point", feature->position, 3);
        put_faces(json, "faces", features->info.mesh, feature->faces, feature->face_count);
        vdes_solid *solid = NULL;
        if (with_meshes) VD_TRY(vdes_features_create_volume(features, i, NULL, &solid, error));
        if (vdes_solid_mesh(solid)) vd_report_put_mesh(json, "mesh", vdes_solid_mesh(solid));
        vdes_solid_release(solid);
        vd_json_close(json);
    }
    vd_json_close(json);
    return VDES_OK;
}

static void put_assembly(vd_json_writer *json, const vdes_features *features) {
    vd_json_open_array(json, "assembly");
    for (uint32_t i = 0; i < features->info.assembly_count; i++) {
        const vdes_assembly_feature *feature = &features->mated[i];
        vd_json_open_object(json, NULL);
        vd_json_put_string(json, "name", feature->name);
        put_face(json, "face", features->info.mesh, feature->face);
        vd_json_put_string(json, "mate", feature->mate_name);
        vd_json_put_string(json, "class", feature->mate_class);
        vd_json_put_string(json, "partner", feature->partner_name);
        vd_json_put_string(json, "partner_feature", feature->partner_feature);
        vd_json_put_string(json, "fit", feature->fit);
        vd_json_put_number(json, "least_clearance", feature->least_clearance);
        vd_json_put_number(json, "most_clearance", feature->most_clearance);
        vd_json_close(json);
    }
    vd_json_close(json);
}

static vdes_status put_relations(vd_json_writer *json, const vdes_feature_graph *graph, vdes_error *error) {
    uint32_t size = vdes_feature_graph_count(graph);
    uint32_t *columns = VD_NEW(json->text.context, uint32_t, size);
    vdes_status status = columns ? VDES_OK : vd_fail_memory(error);
    vd_json_open_array(json, "relations");
    for (uint32_t row = 0; status == VDES_OK && row < size; row++) {
        uint32_t count = 0;
        status = vdes_feature_graph_find_neighbours(graph, row, 0, VDES_NEIGHBOURS_FROM, columns, size, &count, error);
        for (uint32_t i = 0; i < count; i++) {
            uint32_t types = vdes_feature_graph_types(graph, row, columns[i]);
            vd_json_open_object(json, NULL);
            vd_json_put_string(json, "from", vdes_feature_graph_name(graph, row));
            vd_json_put_string(json, "to", vdes_feature_graph_name(graph, columns[i]));
            vd_json_open_array(json, "types");
            for (int type = 1; vdes_relation_name(type); type++)
                if (types >> type & 1) vd_json_put_number(json, NULL, type);
            vd_json_close(json);
            vd_json_close(json);
        }
    }
    vd_json_close(json);
    vd_free(json->text.context, columns);
    return status;
}

/* For the page, `shown` gives the part that displays it. */
static vdes_status put_part(vd_json_writer *json, const vdes_features *features, const vdes_parts *shown,
                            vdes_error *error) {
    VD_REQUIRE(features, error);
    const vdes_features_info *info = &features->info;
    vd_json_open_object(json, NULL);
    vd_json_put_string(json, "name", info->name);
    vd_json_put_bool(json, "as_designed", !info->failed);
    vd_json_put_string(json, "stock", info->stock);
    vd_json_put_number(json, "stock_volume", info->stock_volume);
    vd_json_put_number(json, "part_volume", info->part_volume);
    vd_json_put_number(json, "removed_volume", info->removed_volume);
    vd_json_put_number(json, "missing_volume", info->missing_volume);
    uint32_t index = 0;
    while (index < vdes_parts_count(shown) && vdes_parts_mesh(shown, index) != info->mesh) index++;
    if (index < vdes_parts_count(shown)) vd_json_put_number(json, "part", index);
    VD_TRY(put_machining(json, features, index < vdes_parts_count(shown), error));
    if (!shown) {
        put_designs(json, features);
        put_tolerances(json, features);
        put_assembly(json, features);
        VD_TRY(put_relations(json, features->graph, error));
    }
    vd_json_close(json);
    return VDES_OK;
}

vdes_status vd_report_put_features(vd_json_writer *json, const char *key, const vdes_parts *shown,
                                   const vdes_features *const *features, uint64_t count, vdes_error *error) {
    if (count) VD_REQUIRE(features, error);
    vd_json_open_array(json, key);
    for (uint64_t i = 0; i < count; i++) VD_TRY(put_part(json, features[i], shown, error));
    vd_json_close(json);
    return VDES_OK;
}

vdes_status vdes_report_features_json(vdes_context *context, const vdes_features *const *features, uint32_t count,
                                      double unit, vdes_buffer **json, vdes_error *error) {
    VD_REQUIRE(json, error);
    vd_json_writer writer = {.text = {.context = context}, .broken_depth = 4};
    vd_json_open_object(&writer, NULL);
    vd_json_put_string(&writer, "units", vdes_unit_name(unit));
    vdes_status status = vd_report_put_features(&writer, "parts", NULL, features, count, error);
    vd_json_close(&writer);
    if (status == VDES_OK) return vd_json_finish(&writer, json, error);
    vd_text_free(&writer.text);
    return status;
}
