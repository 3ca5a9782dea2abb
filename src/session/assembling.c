/* Carrying a part through the others, and the mates that it snaps to. */
#include "session/session.h"

/* A part is brought near another where it is within this share of the size of the smaller. */
#define NEAR_SHARE 0.2

enum {
    MOST_TRIED = 12 /* Of the proposals. */
};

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

typedef struct snapping {
    vdes_session *session;
    const vd_shown *body;
    vdes_pose pose;     /* In the hand. */
    uint32_t fitted_to; /* The instance of the first `fits`, or VD_NONE. */
    vd_vec3 axis;       /* Of that, in the part's frame. */
} snapping;

/* Once a shaft is over its hole, it may slide all the way to its seat. */
static bool is_meant(const snapping *s, const vdes_proposal *proposal) {
    const vd_shown *other = vd_body_of_instance(s->session, proposal->b);
    if (!other) return false;
    double reach = NEAR_SHARE * vd_min(vd_body_size(s->body), vd_body_size(other));
    bool is_seat = proposal->kind == VDES_MATE_AGAINST && s->fitted_to != VD_NONE &&
                   fabs(vd_dot(s->axis, vd_vec_load(proposal->datum_a.axis))) > 0.99;
    if (is_seat && proposal->b == s->fitted_to) return true;
    if (!is_seat && proposal->motion > reach) return false;
    vdes_pose other_pose = vd_pose_public(vd_body_pose(s->session, other));
    int32_t is_near = 0;
    vdes_collide_within(s->body->shape, &s->pose, other->shape, &other_pose, reach, &is_near, NULL);
    return is_near;
}

/* Keeps the mate where it can be met beside the others, and takes some freedom away. */
static vdes_status try_mate(vdes_session *session, const vdes_proposal *proposal, bool *is_kept) {
    vdes_prototype *prototype = session->prototype;
    uint32_t freedom = prototype->assembly->solution.freedom;
    VD_TRY(vdes_prototype_begin(prototype, session->error));
    vdes_status status = vdes_prototype_add_mate(prototype, proposal, NULL, NULL, session->error);
    if (status == VDES_OK) status = vdes_prototype_rebuild(prototype, session->progress, session->error);
    const vdes_solution *solution = &prototype->assembly->solution;
    *is_kept = status == VDES_OK && solution->status == VDES_SOLVED && solution->freedom < freedom;
    if (*is_kept) return vdes_prototype_commit(prototype, NULL, session->progress, session->error);
    vdes_prototype_rollback(prototype);
    return vd_is_fatal(status) ? status : VDES_OK;
}

static void describe(const vdes_session *session, const vdes_proposal *proposal, vd_text *said) {
    const vd_shown *other = vd_body_of_instance(session, proposal->b);
    const char *face = vd_body_mesh(other)->faces[proposal->face_b].name;
    bool fits = proposal->kind == VDES_MATE_FITS;
    vd_add_finding(session, said, fits ? "fits" : "against", fits ? "轴重合于" : "反向贴合于", other->leaf->name);
    if (face) vd_text_format(said, ".%s", face);
}

static vdes_status try_kind(snapping *s, const vdes_proposals *proposals, int32_t kind, uint32_t most, vd_text *said) {
    for (uint32_t i = 0, tried = 0; most > 0 && tried < MOST_TRIED && i < vdes_proposals_count(proposals); i++) {
        vdes_proposal proposal = {.struct_size = sizeof proposal};
        bool is_kept;
        VD_TRY(vdes_proposals_get(proposals, i, &proposal, s->session->error));
        if (proposal.kind != kind || !is_meant(s, &proposal)) continue;
        tried++;
        VD_TRY(try_mate(s->session, &proposal, &is_kept));
        if (!is_kept) continue;
        most--;
        describe(s->session, &proposal, said);
        if (kind != VDES_MATE_FITS || s->fitted_to != VD_NONE) continue;
        s->fitted_to = proposal.b;
        s->axis = vd_vec_load(proposal.datum_a.axis);
    }
    return VDES_OK;
}

/* An axis, then faces, then a second axis that stops the part from turning. */
static vdes_status snap(vdes_session *session, const vd_shown *body, vd_text *said) {
    snapping s = {session, body, vd_pose_public(vd_body_pose(session, body)), VD_NONE, {0, 0, 0}};
    vdes_proposals *proposals;
    VD_TRY(vdes_prototype_rebuild(session->prototype, session->progress, session->error));
    VD_TRY(vdes_prototype_propose_mates(session->prototype, body->instance, NULL, NULL, &proposals, session->error));
    vdes_status status = try_kind(&s, proposals, VDES_MATE_FITS, 1, said);
    if (status == VDES_OK) status = try_kind(&s, proposals, VDES_MATE_AGAINST, 3, said);
    if (status == VDES_OK) status = try_kind(&s, proposals, VDES_MATE_FITS, 1, said);
    vdes_proposals_destroy(proposals);
    return status;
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
    return session->now.stage.mode == VDES_MODE_ASSEMBLING ? snap(session, body, said) : VDES_OK;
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
