/* Carrying a part through the others, and the commands on its mates. */
#include "session/session.h"

static bool is_joined(const vd_assembly *assembly, uint32_t instance) {
    for (size_t i = 0; i < assembly->mates.count; i++)
        if (assembly->mates.items[i].leaves[0] == instance || assembly->mates.items[i].leaves[1] == instance)
            return true;
    return assembly->nodes.items[assembly->leaves.items[instance].node].parent != VD_NONE;
}

/* A part on its own goes exactly where it is led. One that is joined to others goes as its mates allow. */
vdes_status vd_carry(vdes_session *session, vd_hold *hold) {
    const vd_shown *body = vd_find_body(session, hold->body);
    if (body->leaf->fixed) return vd_refuse(session, "%s is fixed.", "%s已被固定。", body->leaf->name);
    hold->motion = hold->wanted;
    hold->is_joined = is_joined(session->assembly, body->instance);
    if (!hold->is_joined) return VDES_OK;
    if (!session->grab) VD_TRY(vdes_grab_create(session->prototype, &session->grab, session->error));
    vdes_drag drag = {.struct_size = sizeof drag, .target = vd_pose_public(vd_pose_compose(hold->wanted, hold->start))};
    vd_vec_store(drag.grip, vd_pose_apply(vd_pose_invert(hold->start), hold->point));
    session->has_carried = true;
    VD_TRY(vdes_grab_drag(session->grab, body->instance, &drag, session->error));
    hold->motion = vd_pose_compose(vd_body_pose(session, body), vd_pose_invert(hold->start));
    return VDES_OK;
}

vdes_status vd_carry_again(vdes_session *session) {
    for (vd_hold *hold = session->now.holds; hold < session->now.holds + VD_HAND_COUNT; hold++) {
        vdes_status status = hold->kind == VD_HOLD_PART && hold->has_moved ? vd_carry(session, hold) : VDES_OK;
        if (vd_is_fatal(status)) return status;
        if (status != VDES_OK) hold->kind = VD_HOLD_NONE;
    }
    return VDES_OK;
}

/* What the other hand holds is put down too, since this part may be mated onto it. */
vdes_status vd_put_part(vdes_session *session, const vd_hold *hold, vd_text *said) {
    const vd_shown *body = vd_find_body(session, hold->body);
    if (session->grab) VD_TRY(vdes_prototype_keep_poses(session->prototype, session->grab, session->error));
    VD_TRY(vd_ensure_instances(session));
    for (const vd_hold *each = session->now.holds; each < session->now.holds + VD_HAND_COUNT; each++) {
        if (each->kind != VD_HOLD_PART || each->is_joined || !each->has_moved) continue;
        vdes_pose pose = vd_pose_public(vd_pose_compose(each->motion, each->start));
        VD_TRY(vdes_prototype_place(session->prototype, vd_find_body(session, each->body)->instance, &pose,
                                    session->error));
    }
    return session->now.stage.mode == VDES_MODE_ASSEMBLING ? vd_snap_part(session, body, said) : VDES_OK;
}

/* Without its mates, or once it is fixed, the part stays where it stands. */
static vdes_status pin(vdes_session *session, const vd_shown *body) {
    vdes_pose pose = vd_pose_public(body->leaf->pose);
    VD_TRY(vd_begin_edits(session));
    VD_TRY(vd_ensure_instances(session));
    return vdes_prototype_place(session->prototype, body->instance, &pose, session->error);
}

vdes_status vd_detach(vdes_session *session, const vd_shown *body) {
    uint32_t count = 0;
    VD_TRY(pin(session, body));
    for (size_t i = 0; i < session->assembly->mates.count; i++) {
        const vd_applied_mate *mate = &session->assembly->mates.items[i];
        if (mate->leaves[0] != body->instance || !vd_model_record(session->prototype->model, mate->id)) continue;
        VD_TRY(vdes_prototype_delete(session->prototype, mate->id, session->error));
        count++;
    }
    if (count == 0) return vd_refuse(session, "%s is not mated onto anything.", "%s没有匹配条件。", body->leaf->name);
    vd_cue(session, VDES_CUE_REPLY, "Detached %s.", "已解除%s的匹配。", body->leaf->name);
    return vd_show_edits(session);
}

/* Subassemblies keep the mates inside them. */
vdes_status vd_scatter(vdes_session *session) {
    size_t count = 0;
    VD_TRY(vd_begin_edits(session));
    const vd_record *next = vd_record_first(vd_model_top(session->prototype->model));
    for (const vd_record *record = next; record; record = next) {
        next = vd_record_next(record);
        if (!vd_record_is(record, "mate")) continue;
        VD_TRY(vd_model_delete(session->prototype->model, record, session->error));
        count++;
    }
    vd_cue(session, VDES_CUE_REPLY, "Mates deleted: %zu.", "已删除%zu个匹配条件。", count);
    return vd_show_edits(session);
}

vdes_status vd_set_fixed(vdes_session *session, const vd_shown *body, bool is_fixed) {
    VD_TRY(pin(session, body));
    uint64_t instance = session->prototype->assembly->leaves.items[body->instance].instance;
    VD_TRY(vdes_prototype_set(session->prototype, instance, "fixed", is_fixed ? "" : NULL, session->error));
    vd_cue(session, VDES_CUE_REPLY, is_fixed ? "Fixed %s." : "%s can move.", is_fixed ? "已固定%s。" : "%s可以移动。",
           body->leaf->name);
    return vd_show_edits(session);
}
