/* The public calls on a part's features. */
#include "feature/features.h"

#include <stdio.h>
#include <string.h>

#include "part/history.h"
#include "record/names.h"

const char *vd_finder_keep(vd_finder *f, const char *text) {
    return vd_arena_text(&f->features->arena, text, strlen(text));
}

const char *vd_finder_name(vd_finder *f, const vd_record *part, const char *prefix, uint32_t index) {
    char name[VD_LONGEST_NAME + 2] = "";
    size_t length = (size_t)snprintf(name, sizeof name, "%s%u", prefix, index + 1);
    while (length + 1 < sizeof name && part && vd_record_child(part, "feature", name)) name[length++] = '_';
    return vd_finder_keep(f, name);
}

static vdes_status find_all(vd_finder *f, const vd_assembly *assembly) {
    vdes_features_info *info = &f->features->info;
    info->part = f->part->id;
    info->failed = vd_part_failure_count(f->part) ? vd_part_failure_at(f->part, 0)->id : 0;
    info->name = f->part->name;
    info->stock = f->part->has_stock ? f->part->stock.name : NULL;
    info->mesh = f->mesh;
    if (!vd_monitor_report(&f->monitor, "relating features", 0)) return vd_fail_cancelled(f->error);
    VD_TRY(vdes_feature_graph_create(f->features->context, &f->features->graph, f->error));
    VD_TRY(vd_find_design_features(f));
    VD_TRY(vd_relate_design_features(f));
    VD_TRY(vd_find_tolerances(f));
    VD_TRY(vd_find_machining_features(f));
    return vd_find_assembly_features(f, assembly);
}

vdes_status vd_features_create(vdes_context *context, const vd_record *record, const vd_part *part,
                               const vd_assembly *assembly, const vdes_progress *progress, vdes_features **features,
                               vdes_error *error) {
    vdes_features *made = VD_NEW(context, vdes_features, 1);
    if (!made) return vd_fail_memory(error);
    made->context = made->arena.context = context;
    made->part = vd_part_retain(part);
    vd_finder f = {.features = made,
                   .part = part,
                   .record = record,
                   .mesh = vd_part_mesh(part),
                   .monitor = {.progress = progress},
                   .error = error,
                   .scratch = {.context = context}};
    vdes_status status = find_all(&f, assembly);
    vd_arena_free(&f.scratch);
    if (status == VDES_OK)
        *features = made;
    else
        vdes_features_destroy(made);
    return status;
}

void vdes_features_destroy(vdes_features *features) {
    if (!features) return;
    vd_machining_free(features->context, &features->machining);
    vdes_feature_graph_destroy(features->graph);
    vdes_solid_release(features->stock);
    vd_part_release(features->part);
    vd_arena_free(&features->arena);
    vd_free(features->context, features);
}

vdes_status vdes_features_get_info(const vdes_features *features, vdes_features_info *info, vdes_error *error) {
    VD_REQUIRE(features, error);
    VD_TRY(VD_RESULT_CHECK(vdes_features_info, info, error));
    vd_result_write(info, &features->info, sizeof *info);
    return VDES_OK;
}

const vdes_feature_graph *vdes_features_graph(const vdes_features *features) {
    return features ? features->graph : NULL;
}

static vdes_status check_index(const char *what, uint32_t index, uint32_t count, vdes_error *error) {
    if (index < count) return VDES_OK;
    return vd_fail(error, VDES_ERROR_ARGUMENT, "there is no %s %u: the part has %u", what, index, count);
}

vdes_status vdes_features_get_design(const vdes_features *features, uint32_t index, vdes_design_feature *feature,
                                     vdes_error *error) {
    VD_REQUIRE(features, error);
    VD_TRY(VD_RESULT_CHECK(vdes_design_feature, feature, error));
    VD_TRY(check_index("design feature", index, features->info.design_count, error));
    vd_result_write(feature, &features->designs[index], sizeof *feature);
    return VDES_OK;
}

vdes_status vdes_features_get_machining(const vdes_features *features, uint32_t index, vdes_machining_feature *feature,
                                        vdes_error *error) {
    VD_REQUIRE(features, error);
    VD_TRY(VD_RESULT_CHECK(vdes_machining_feature, feature, error));
    VD_TRY(check_index("machining feature", index, features->info.machining_count, error));
    vd_result_write(feature, &features->machined[index], sizeof *feature);
    return VDES_OK;
}

vdes_status vdes_features_get_assembly(const vdes_features *features, uint32_t index, vdes_assembly_feature *feature,
                                       vdes_error *error) {
    VD_REQUIRE(features, error);
    VD_TRY(VD_RESULT_CHECK(vdes_assembly_feature, feature, error));
    VD_TRY(check_index("assembly feature", index, features->info.assembly_count, error));
    vd_result_write(feature, &features->mated[index], sizeof *feature);
    return VDES_OK;
}

vdes_status vdes_features_get_tolerance(const vdes_features *features, uint32_t index,
                                        vdes_feature_tolerance *tolerance, vdes_error *error) {
    VD_REQUIRE(features, error);
    VD_TRY(VD_RESULT_CHECK(vdes_feature_tolerance, tolerance, error));
    VD_TRY(check_index("tolerance", index, features->info.tolerance_count, error));
    vd_result_write(tolerance, &features->tolerances[index], sizeof *tolerance);
    return VDES_OK;
}

vdes_status vdes_features_create_volume(const vdes_features *features, uint32_t index, const vdes_progress *progress,
                                        vdes_solid **solid, vdes_error *error) {
    VD_REQUIRE(features, error);
    VD_REQUIRE(solid, error);
    VD_TRY(check_index("machining feature", index, features->info.machining_count, error));
    return vd_lump_create_solid(features->context, &features->machining.removals.items[index].lump, features->info.mesh,
                                vdes_solid_mesh(features->stock), features->machining.tolerance, progress, solid,
                                error);
}
