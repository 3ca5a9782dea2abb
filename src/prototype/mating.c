/* Placing instances, and turning recognised mates into records. */
#include <stdio.h>
#include <string.h>

#include "assembly/pairing.h"
#include "assembly/spelling.h"
#include "base/number.h"
#include "mesh/mesh.h"
#include "prototype/assembly.h"

/* A model without instances shows each part once. Placing or mating one of them needs the instances to be there. */
static vdes_status spell_out_instances(vdes_prototype *prototype, vdes_error *error) {
    vd_model *model = prototype->model;
    const vd_record *top = vd_model_top(model);
    for (size_t i = 0; i < prototype->assembly->leaves.count; i++) {
        const vd_leaf *leaf = &prototype->assembly->leaves.items[i];
        const vd_record *part = leaf->instance ? NULL : vd_model_record(model, leaf->part_id);
        if (!part || vd_record_child(top, "instance", vd_record_name(part))) continue;
        const vd_record *instance;
        VD_TRY(vd_model_add(model, top, NULL, "instance", vd_record_name(part), &instance, error));
        vd_text of = {.context = prototype->context};
        vd_name_write(vd_record_name(part), &of);
        vdes_status status = of.failed ? vd_fail_memory(error) : vd_model_set(model, instance, "of", of.data, error);
        vd_text_free(&of);
        VD_TRY(status);
    }
    return VDES_OK;
}

static vdes_status place(vdes_prototype *prototype, const vd_leaf *leaf, vd_pose pose, vdes_error *error) {
    const vd_assembly *assembly = prototype->assembly;
    uint32_t holder = leaf->node;
    while (assembly->nodes.items[holder].parent != VDES_NO_INDEX) holder = assembly->nodes.items[holder].parent;
    if (holder != leaf->node)
        pose = vd_pose_compose(pose, vd_pose_compose(vd_pose_invert(leaf->pose), vd_node_pose(assembly, holder)));
    const vd_record *record = NULL;
    if (!leaf->instance) {
        VD_TRY(spell_out_instances(prototype, error));
        record = vd_record_child(vd_model_top(prototype->model), "instance", leaf->name);
    }
    if (!record) VD_TRY(vd_prototype_record(prototype, assembly->nodes.items[holder].instance, false, &record, error));
    return vd_placement_write(prototype->model, record, pose, error);
}

vdes_status vdes_prototype_place(vdes_prototype *prototype, uint32_t instance, const vdes_pose *pose,
                                 vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_TRY(vd_assembly_check_instance(prototype->assembly, instance, error));
    VD_TRY(vd_pose_check(pose, "pose", error));
    const vd_leaf *leaf = &prototype->assembly->leaves.items[instance];
    char label[300];
    (void)snprintf(label, sizeof label, "place %.256s", leaf->name);
    VD_TRY(vdes_prototype_begin(prototype, error));
    return vd_prototype_end_edit(prototype, place(prototype, leaf, vd_pose_load(pose), error), label, NULL, error);
}

/* The leaves that have material, as the list that recognition takes. */
typedef struct listing {
    const vd_assembly *assembly;
    vdes_parts *parts;
    uint32_t *leaves; /* Of each of the parts. */
    vd_map mated;     /* Pairs of leaves that a mate joins, the lower first. */
} listing;

static vdes_status list_parts(const vdes_prototype *prototype, listing *list, vdes_error *error) {
    const vd_assembly *assembly = list->assembly = prototype->assembly;
    VD_TRY(vdes_parts_create(prototype->context, vd_model_unit(prototype->model), &list->parts, error));
    list->leaves = VD_NEW(prototype->context, uint32_t, assembly->leaves.count);
    if (!list->leaves) return vd_fail_memory(error);
    for (uint32_t i = 0; i < assembly->leaves.count; i++) {
        const vd_leaf *leaf = &assembly->leaves.items[i];
        if (!vd_part_mesh(leaf->part)) continue;
        list->leaves[vdes_parts_count(list->parts)] = i;
        VD_TRY(vdes_parts_add(list->parts, leaf->name, vd_part_mesh(leaf->part), &leaf->state.pose, error));
    }
    for (size_t i = 0; i < assembly->mates.count; i++) {
        const uint32_t *ends = assembly->mates.items[i].leaves;
        if (!vd_map_put(prototype->context, &list->mated, vd_unordered_key(ends[0], ends[1]), 0))
            return vd_fail_memory(error);
    }
    return VDES_OK;
}

static bool is_there_already(const vd_assembly *assembly, const vdes_proposal *proposal) {
    for (size_t i = 0; i < assembly->mates.count; i++) {
        const vd_applied_mate *mate = &assembly->mates.items[i];
        int a = mate->leaves[0] != proposal->a;
        if (mate->leaves[a] == proposal->a && mate->leaves[!a] == proposal->b && mate->faces[a] == proposal->face_a &&
            mate->faces[!a] == proposal->face_b)
            return true;
    }
    return false;
}

/* Gives the proposals the indices of leaves, and drops those that could not be added or would add nothing. */
static void keep_new(const listing *list, bool new_pairs_only, vd_proposal_array *proposals) {
    const vd_assembly *assembly = list->assembly;
    size_t kept = 0;
    for (size_t i = 0; i < proposals->count; i++) {
        vdes_proposal proposal = proposals->items[i];
        proposal.a = list->leaves[proposal.a];
        proposal.b = list->leaves[proposal.b];
        if (assembly->nodes.items[assembly->leaves.items[proposal.a].node].link ==
            assembly->nodes.items[assembly->leaves.items[proposal.b].node].link)
            continue;
        if (vd_map_get(&list->mated, vd_unordered_key(proposal.a, proposal.b)) == VDES_NO_INDEX ||
            !(new_pairs_only || is_there_already(assembly, &proposal)))
            proposals->items[kept++] = proposal;
    }
    proposals->count = kept;
}

static void free_listing(vdes_context *context, listing *list) {
    vdes_parts_destroy(list->parts);
    vd_free(context, list->leaves);
    vd_map_free(context, &list->mated);
}

vdes_status vdes_prototype_propose_mates(const vdes_prototype *prototype, uint32_t instance, const vdes_pose *pose,
                                         const vdes_recognise_options *options, const vdes_progress *progress,
                                         vdes_proposals **proposals, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(proposals, error);
    VD_TRY(vd_assembly_check_instance(prototype->assembly, instance, error));
    const vd_leaf *leaf = &prototype->assembly->leaves.items[instance];
    if (!vd_part_mesh(leaf->part)) return vd_fail(error, VDES_ERROR_GEOMETRY, "`%s` has no material", leaf->name);
    listing list = {0};
    vdes_status status = list_parts(prototype, &list, error);
    uint32_t index = 0;
    while (status == VDES_OK && list.leaves[index] != instance) index++;
    if (status == VDES_OK)
        status = vdes_mates_propose(prototype->context, list.parts, index, pose, options, progress, proposals, error);
    if (status == VDES_OK) keep_new(&list, false, &(*proposals)->list);
    free_listing(prototype->context, &list);
    return status;
}

vdes_status vdes_prototype_infer_mates(const vdes_prototype *prototype, const vdes_recognise_options *options,
                                       const vdes_progress *progress, vdes_proposals **proposals, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(proposals, error);
    listing list = {0};
    vdes_status status = list_parts(prototype, &list, error);
    if (status == VDES_OK)
        status = vdes_mates_infer(prototype->context, list.parts, options, progress, proposals, error);
    if (status == VDES_OK) keep_new(&list, true, &(*proposals)->list);
    free_listing(prototype->context, &list);
    return status;
}

typedef struct mate_name {
    char text[256];
} mate_name;

/* "bolt_in_plate" or "bolt_on_plate", with a number where that is taken. */
static mate_name name_after_parts(const vdes_prototype *prototype, const vdes_proposal *proposal) {
    const char *a = prototype->assembly->leaves.items[proposal->a].name;
    const char *b = prototype->assembly->leaves.items[proposal->b].name;
    char stem[240] = "mate";
    bool enters = proposal->kind == VDES_MATE_FITS && proposal->datum_b.concave;
    if (strlen(a) + strlen(b) + 8 < sizeof stem)
        (void)snprintf(stem, sizeof stem, "%s_%s_%s", a, enters ? "in" : "on", b);
    for (char *dot = stem; (dot = strchr(dot, '.'));) *dot = '_';
    mate_name name;
    (void)snprintf(name.text, sizeof name.text, "%s", stem);
    for (unsigned number = 2; vd_record_child(vd_model_top(prototype->model), "mate", name.text); number++)
        (void)snprintf(name.text, sizeof name.text, "%s_%u", stem, number);
    return name;
}

static vdes_status check_proposal(const vd_assembly *assembly, const vdes_proposal *proposal, vdes_error *error) {
    if (!vdes_mate_kind_name(proposal->kind) || !(proposal->tolerance >= 0 && proposal->tolerance <= 1e30))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the proposal's kind or tolerance is out of range");
    for (int side = 0; side < 2; side++) {
        VD_TRY(vd_assembly_check_instance(assembly, side ? proposal->b : proposal->a, error));
        const vd_leaf *leaf = &assembly->leaves.items[side ? proposal->b : proposal->a];
        uint32_t face = side ? proposal->face_b : proposal->face_a;
        if (!vd_part_mesh(leaf->part) || face >= vd_part_mesh(leaf->part)->info.face_count)
            return vd_fail(error, VDES_ERROR_ARGUMENT, "`%s` has no face %u", leaf->name, face);
    }
    return VDES_OK;
}

static vdes_status set_end(vdes_prototype *prototype, const vd_record *mate, const char *key, uint32_t leaf,
                           uint32_t face, double *uncertainty, vdes_error *error) {
    vd_text text = {.context = prototype->context};
    vd_leaf_write_face(prototype->assembly, prototype->model, leaf, face, &text);
    vdes_status status =
        text.failed ? vd_fail_memory(error) : vd_model_set(prototype->model, mate, key, text.data, error);
    vd_text_free(&text);
    *uncertainty += vd_face_uncertainty(vd_part_mesh(prototype->assembly->leaves.items[leaf].part), face);
    return status;
}

static vdes_status add_mate(vdes_prototype *prototype, const vdes_proposal *proposal, const char *name,
                            const vd_record **mate, vdes_error *error) {
    vd_model *model = prototype->model;
    if (!prototype->assembly->leaves.items[proposal->a].instance) VD_TRY(spell_out_instances(prototype, error));
    VD_TRY(vd_model_add(model, vd_model_top(model), NULL, vdes_mate_kind_name(proposal->kind), name, mate, error));
    double uncertainty = 0;
    VD_TRY(set_end(prototype, *mate, "a", proposal->a, proposal->face_a, &uncertainty, error));
    VD_TRY(set_end(prototype, *mate, "b", proposal->b, proposal->face_b, &uncertainty, error));
    if (proposal->kind == VDES_MATE_FITS && proposal->sense != VDES_SENSE_EITHER)
        VD_TRY(vd_model_set(model, *mate, "sense", proposal->sense == VDES_SENSE_SAME ? "same" : "opposed", error));
    if (proposal->tolerance <= 1.001 * uncertainty) return VDES_OK;
    /* The margin makes up for the rounding to two digits. */
    return vd_model_set(model, *mate, "tolerance", vd_number_rounded(1.05 * proposal->tolerance, 2).text, error);
}

vdes_status vdes_prototype_add_mate(vdes_prototype *prototype, const vdes_proposal *proposal, const char *name,
                                    vdes_record *record, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(proposal, error);
    vdes_proposal full;
    VD_TRY(VD_OPTIONS_READ(vdes_proposal, &full, proposal, error));
    VD_TRY(check_proposal(prototype->assembly, &full, error));
    mate_name made = name_after_parts(prototype, &full);
    char label[sizeof made.text + 8];
    (void)snprintf(label, sizeof label, "add %.255s", name ? name : made.text);
    VD_TRY(vdes_prototype_begin(prototype, error));
    const vd_record *mate = NULL;
    vdes_status status = add_mate(prototype, &full, name ? name : made.text, &mate, error);
    VD_TRY(vd_prototype_end_edit(prototype, status, label, NULL, error));
    if (record) *record = vd_record_id(mate);
    return VDES_OK;
}
