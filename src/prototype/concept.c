/* Keeping a prototype's concept current, and its stand-ins among the parts.
 *
 * The concept is not rolled back. The records that a rolled-back transaction had changed stay listed instead, and the
 * next update follows them again. */
#include <string.h>
#include <vdes/concept_edit.h>

#include "prototype/prototype.h"

vdes_status vd_prototype_note_for_concept(vdes_prototype *prototype, const vd_record *record, vdes_error *error) {
    if (!vd_role_has_node(vd_role_of(record))) return VDES_OK;
    return vd_array_push(prototype->context, &prototype->concept_ids, vd_record_id(record)) ? VDES_OK
                                                                                            : vd_fail_memory(error);
}

vdes_status vd_prototype_update_concept(vdes_prototype *prototype, const vdes_progress *progress, vdes_error *error) {
    size_t count = prototype->concept_ids.count - prototype->concept_followed;
    VD_TRY(vd_concept_update(prototype->network,
                             count ? prototype->concept_ids.items + prototype->concept_followed : NULL, count, progress,
                             error));
    prototype->concept_followed = prototype->concept_ids.count;
    return VDES_OK;
}

void vd_prototype_rewind_concept(vdes_prototype *prototype, size_t id_count) {
    if (prototype->concept_ids.count > id_count) vd_concept_mark_stale(prototype->network);
    if (prototype->concept_followed > id_count) prototype->concept_followed = id_count;
    size_t done = prototype->concept_followed;
    if (prototype->checkpoints.count || !done) return;
    prototype->concept_ids.count -= done;
    memmove(prototype->concept_ids.items, prototype->concept_ids.items + done,
            prototype->concept_ids.count * sizeof *prototype->concept_ids.items);
    prototype->concept_followed = 0;
}

static vdes_pose pose_of(const vdes_prototype *prototype, const vd_stand_in *stand_in) {
    for (size_t i = 0; stand_in->on && i < prototype->assembly->leaves.count; i++) {
        const vd_leaf *leaf = &prototype->assembly->leaves.items[i];
        if (leaf->instance == stand_in->on) return vd_pose_public(vd_pose_compose(leaf->pose, stand_in->pose));
    }
    return vd_pose_public(stand_in->pose);
}

vdes_status vd_prototype_list_stand_ins(const vdes_prototype *prototype, vdes_parts *parts, vdes_error *error) {
    for (size_t i = 0; prototype->summary && i < prototype->summary->stand_ins.count; i++) {
        const vd_stand_in *stand_in = &prototype->summary->stand_ins.items[i];
        vdes_pose pose = pose_of(prototype, stand_in);
        VD_TRY(vdes_parts_add(parts, stand_in->name, stand_in->mesh, &pose, error));
    }
    return VDES_OK;
}

vdes_status vd_prototype_stage_stand_ins(const vdes_prototype *prototype, vdes_scene *scene,
                                         const vdes_progress *progress, vdes_error *error) {
    if (!prototype->summary || !prototype->summary->stand_ins.count) return VDES_OK;
    vdes_parts *parts;
    VD_TRY(vdes_parts_create(prototype->context, vd_model_unit(prototype->model), &parts, error));
    vdes_status status = vd_prototype_list_stand_ins(prototype, parts, error);
    if (status == VDES_OK) status = vdes_scene_add_parts(scene, parts, progress, error);
    vdes_parts_destroy(parts);
    return status;
}

vdes_status vdes_prototype_get_concept(vdes_prototype *prototype, const vdes_progress *progress,
                                       const vdes_concept **concept_model, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(concept_model, error);
    VD_TRY(prototype->checkpoints.count ? vdes_prototype_rebuild(prototype, progress, error)
                                        : vd_prototype_update_concept(prototype, progress, error));
    *concept_model = prototype->network;
    return VDES_OK;
}

vdes_status vdes_prototype_add_operator(vdes_prototype *prototype, const vdes_operator *info, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(info, error);
    vdes_operator full;
    VD_TRY(VD_OPTIONS_READ(vdes_operator, &full, info, error));
    if (prototype->checkpoints.count)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "a transaction is open; commit it or roll it back first");
    VD_TRY(vd_concept_add_operator(prototype->network, &full, error));
    vdes_status status = vdes_prototype_begin(prototype, error);
    if (status == VDES_OK) status = vdes_prototype_commit(prototype, NULL, NULL, error);
    if (status != VDES_OK) vd_concept_drop_operator(prototype->network);
    return status;
}
