/* The parts as the session shows them, kept in step with the prototype. */
#include <string.h>

#include "base/hash.h"
#include "session/session.h"

uint64_t vd_body_key(const char *name) {
    return vd_hash_bytes(name, strlen(name)) | 1;
}

vd_shown *vd_find_body(const vdes_session *session, uint64_t key) {
    uint32_t index = vd_map_get(&session->body_by_key, key);
    return index == VD_NONE ? NULL : &session->bodies.items[index];
}

vd_shown *vd_body_of_instance(const vdes_session *session, uint32_t instance) {
    if (instance >= session->assembly->leaves.count) return NULL;
    return vd_find_body(session, vd_body_key(session->assembly->leaves.items[instance].name));
}

vd_pose vd_body_pose(const vdes_session *session, const vd_shown *body) {
    for (const vd_hold *hold = session->now.holds; hold < session->now.holds + VD_HAND_COUNT; hold++) {
        bool is_led = hold->kind == VD_HOLD_SWEPT || hold->kind == VD_HOLD_LOOSE || hold->kind == VD_HOLD_PART;
        if (hold->body == body->key && is_led && hold->has_moved && !hold->is_joined)
            return vd_pose_compose(hold->motion, hold->start);
    }
    vdes_pose carried;
    bool is_carried = session->grab && vdes_grab_get_pose(session->grab, body->instance, &carried, NULL) == VDES_OK;
    return is_carried ? vd_pose_load(&carried) : body->pose;
}

vd_vec3 vd_body_centre(const vdes_session *session, const vd_shown *body) {
    return vd_pose_apply(vd_body_pose(session, body), vd_box_centre(vd_mesh_box(vd_body_mesh(body))));
}

static uint64_t hash_numbers(uint64_t hash, const double *numbers, size_t count) {
    for (size_t i = 0; i < count; i++) {
        uint64_t bits;
        memcpy(&bits, &numbers[i], sizeof bits);
        hash = vd_hash_combine(hash, bits);
    }
    return hash;
}

static uint64_t hash_body(uint64_t hash, const vd_shown *body, vd_pose pose) {
    const vdes_mesh_info *info = &vd_body_mesh(body)->info;
    vdes_pose placed = vd_pose_public(pose);
    hash =
        hash_numbers(vd_hash_combine(hash, body->key), (double[]){info->triangle_count, info->area, info->volume}, 3);
    hash = hash_numbers(hash, info->centroid, 3);
    return hash_numbers(hash_numbers(hash, placed.position, 3), placed.rotation, 4);
}

uint64_t vd_state_hash(const vdes_session *session) {
    uint64_t hash = (uint64_t)session->now.stage.mode;
    for (size_t i = 0; i < session->bodies.count; i++)
        hash = hash_body(hash, &session->bodies.items[i], vd_body_pose(session, &session->bodies.items[i]));
    return vd_hash_mix(hash);
}

void vd_forget_hand_work(vdes_session *session) {
    vdes_grab_destroy(session->grab);
    vd_assembly_release(session->preview);
    session->grab = NULL;
    session->preview = NULL;
}

void vd_forget_derived(vdes_session *session) {
    vd_forget_hand_work(session);
    vd_forget_planner(session);
    vdes_check_destroy(session->check);
    vdes_scene_destroy(session->scene);
    vd_assembly_release(session->assembly);
    vd_array_free(session->context, &session->bodies);
    vd_map_free(session->context, &session->body_by_key);
    session->check = NULL;
    session->scene = NULL;
    session->assembly = NULL;
}

/* After a failure there are no bodies, and the next call starts again. */
static vdes_status list_bodies(vdes_session *session) {
    const vd_assembly *assembly = session->prototype->assembly;
    VD_TRY(vdes_prototype_create_scene(session->prototype, session->progress, &session->scene, session->error));
    session->geometry = 0;
    session->bounds = vd_box_empty();
    for (uint32_t i = 0; i < assembly->leaves.count; i++) {
        const vd_leaf *leaf = &assembly->leaves.items[i];
        if (!vd_part_mesh(leaf->part)) continue;
        uint32_t index = (uint32_t)session->bodies.count;
        const vd_body *placed = vd_scene_body(session->scene, index);
        vd_shown body = {.key = vd_body_key(leaf->name), .instance = i, .leaf = leaf, .shape = placed->placed.shape};
        VD_TRY(vd_need(session, vd_array_push(session->context, &session->bodies, body) &&
                                    vd_map_put(session->context, &session->body_by_key, body.key, index)));
        session->geometry = hash_body(session->geometry, &body, leaf->pose);
        session->bounds = vd_box_union(session->bounds, placed->bounds);
    }
    /* The scene may also have stand-ins for what is not designed yet, which no hand can take. */
    session->stand_in_count = vdes_scene_count(session->scene) - session->bodies.count;
    for (uint32_t count; (count = vdes_scene_count(session->scene)) > session->bodies.count;)
        VD_TRY(vdes_scene_remove(session->scene, vdes_scene_body(session->scene, count - 1), session->error));
    VD_TRY(vd_need(session, vd_recording_make_room(session)));
    session->assembly = vd_assembly_retain(assembly);
    return VDES_OK;
}

/* Lets go of what an edit has taken away. */
static vdes_status drop_what_is_gone(vdes_session *session) {
    vd_stage *stage = &session->now.stage;
    if (!vd_find_body(session, stage->body)) stage->body = 0;
    if (!stage->body || !vd_selected_feature(session)) stage->feature = 0;
    VD_TRY(vd_follow_sizes(session));
    if (!stage->size.name.text[0]) stage->rival = (vd_rival){0};
    for (vd_hold *hold = session->now.holds; hold < session->now.holds + VD_HAND_COUNT; hold++)
        if (!vd_find_body(session, hold->body) || (hold->kind == VD_HOLD_FEATURE && !stage->feature) ||
            (hold->kind == VD_HOLD_SIZE && !stage->size.name.text[0]))
            hold->kind = VD_HOLD_NONE;
    return VDES_OK;
}

vdes_status vd_refresh(vdes_session *session) {
    if (session->assembly != session->prototype->assembly) {
        vd_forget_derived(session);
        vdes_status status = list_bodies(session);
        if (status != VDES_OK) {
            vd_forget_derived(session);
            return status;
        }
    }
    VD_TRY(drop_what_is_gone(session));
    if (!vd_holds_anything(session)) vd_forget_hand_work(session);
    VD_TRY(vd_lay_out(session));
    if (!session->grab) VD_TRY(vd_carry_again(session));
    return session->now.stage.shows_clashes ? vd_ensure_check(session) : VDES_OK;
}
