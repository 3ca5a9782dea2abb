/* The draw list. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/utf8.h"
#include "session/session.h"

enum {
    MOST_CLASHES_SHOWN = 64,
    PIECES_OF_A_TURN = 12
};

static const double role_colours[][4] = {
    [VDES_ROLE_SELECTED] = {1, 0.72, 0.2, 1},   [VDES_ROLE_REMOVABLE] = {0.3, 0.78, 0.42, 1},
    [VDES_ROLE_CLASH] = {0.92, 0.22, 0.2, 1},   [VDES_ROLE_REMOVED] = {0.7, 0.72, 0.76, 0.4},
    [VDES_ROLE_PROPOSAL] = {0.2, 0.75, 1, 0.5}, [VDES_ROLE_HANDLE] = {1, 1, 1, 1},
    [VDES_ROLE_PATH] = {0.45, 0.8, 1, 1},       [VDES_ROLE_HAND] = {1, 0.9, 0.6, 1}};

/* Muted, so that the colours of roles stand out. */
static const double part_colours[][4] = {{0.6, 0.64, 0.7, 1},  {0.5, 0.58, 0.72, 1},  {0.72, 0.68, 0.6, 1},
                                         {0.64, 0.58, 0.7, 1}, {0.52, 0.64, 0.68, 1}, {0.76, 0.76, 0.78, 1}};

typedef struct drawing {
    vdes_session *session;
    const vd_stage *stage;
    const vd_hold *hold; /* Of the first hand that holds something, or NULL. */
    bool failed;
} drawing;

static void add_item(drawing *d, vdes_draw_item item, const double colour[4]) {
    item.struct_size = sizeof item;
    memcpy(item.colour, colour, sizeof item.colour);
    d->failed |= !vd_array_push(d->session->context, &d->session->items, item);
}

static void add_mark(drawing *d, int32_t kind, int32_t role, vd_vec3 point, vd_vec3 end, const char *text) {
    vdes_draw_item item = {.kind = kind, .role = role, .face = VD_NONE, .text = text};
    item.pose = vd_pose_public(vd_pose_shift(point));
    vd_vec_store(item.end, end);
    add_item(d, item, role_colours[role]);
}

static void add_mesh(drawing *d, const vd_leaf *leaf, vd_pose pose, uint32_t face, int32_t role, double opacity) {
    vdes_draw_item item = {.kind = VDES_DRAW_MESH, .role = role, .face = face, .pose = vd_pose_public(pose)};
    item.mesh = vd_part_mesh(leaf->part);
    item.text = leaf->name;
    const double *base =
        role == VDES_ROLE_PART ? part_colours[leaf->part_id % VD_COUNT(part_colours)] : role_colours[role];
    if (item.mesh) add_item(d, item, (const double[]){base[0], base[1], base[2], vd_min(base[3], opacity)});
}

static const char *text_of(drawing *d, const char *format, ...) VD_PRINTF(2, 3);
static const char *text_of(drawing *d, const char *format, ...) {
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    const char *kept = vd_arena_text(&d->session->frame_text, text, vd_utf8_valid_length(text, strlen(text)));
    d->failed |= !kept;
    return kept ? kept : "";
}

/* While a feature or size is dragged, the parts are shown as they would then be. */
static const vd_assembly *reshaped(const drawing *d) {
    const vd_assembly *preview = d->session->preview;
    bool fits = preview && preview->leaves.count == d->session->assembly->leaves.count;
    return fits && d->hold && d->hold->kind != VD_HOLD_PART ? preview : NULL;
}

static const vd_leaf *leaf_of(const drawing *d, const vd_shown *body, vd_pose *pose) {
    const vd_leaf *leaf = reshaped(d) ? &reshaped(d)->leaves.items[body->instance] : body->leaf;
    *pose = reshaped(d) ? leaf->pose : vd_body_pose(d->session, body);
    return leaf;
}

static int32_t role_of(const drawing *d, const vd_shown *body) {
    const vd_hold *holds = d->session->now.holds;
    bool is_held = (holds[0].kind && holds[0].body == body->key) || (holds[1].kind && holds[1].body == body->key);
    bool is_selected = d->stage->body == body->key && d->stage->mode != VDES_MODE_PLANNING;
    if (d->stage->shows_clashes && body->clashes) return VDES_ROLE_CLASH;
    if ((is_held || is_selected) && !d->stage->feature) return VDES_ROLE_SELECTED;
    if (body->is_off) return VDES_ROLE_REMOVED;
    return vd_is_removable(d->session, body) ? VDES_ROLE_REMOVABLE : VDES_ROLE_PART;
}

/* Clashes lie inside, so the other parts turn to glass while they are shown. */
static void add_bodies(drawing *d, bool see_through) {
    for (size_t i = 0; i < d->session->bodies.count; i++) {
        const vd_shown *body = &d->session->bodies.items[i];
        int32_t role = role_of(d, body);
        double opacity = !d->stage->shows_clashes ? 1 : role == VDES_ROLE_CLASH ? 0.55 : 0.22;
        vd_pose pose;
        const vd_leaf *leaf = leaf_of(d, body, &pose);
        if (see_through == (opacity < 1 || role == VDES_ROLE_REMOVED)) add_mesh(d, leaf, pose, VD_NONE, role, opacity);
    }
}

static void add_feature_faces(drawing *d) {
    const vd_shown *body = vd_find_body(d->session, d->stage->body);
    if (!body || !d->stage->feature) return;
    vd_pose pose;
    const vd_leaf *leaf = leaf_of(d, body, &pose);
    const vdes_mesh *mesh = vd_part_mesh(leaf->part);
    for (uint32_t face = 0; mesh && face < mesh->info.face_count; face++)
        if (vd_part_face_feature(leaf->part, face) == d->stage->feature)
            add_mesh(d, leaf, pose, face, VDES_ROLE_SELECTED, 1);
}

static void add_clashes(drawing *d, bool marks) {
    const vdes_session *session = d->session;
    for (uint32_t i = 0; d->stage->shows_clashes && i < session->clash_count && i < MOST_CLASHES_SHOWN; i++) {
        vd_shown *sides[2];
        vdes_check_pair pair = vd_clash_at(session, i, sides);
        vdes_check_faces row = {.struct_size = sizeof row};
        if (marks)
            add_mark(d, VDES_DRAW_POINT, VDES_ROLE_CLASH, vd_vec_load(pair.point), vd_vec_load(pair.point), NULL);
        if (marks || d->hold || vdes_check_get_faces(session->check, i, 0, &row, NULL) != VDES_OK) continue;
        add_mesh(d, sides[0]->leaf, sides[0]->pose, row.face_a, VDES_ROLE_CLASH, 1);
        add_mesh(d, sides[1]->leaf, sides[1]->pose, row.face_b, VDES_ROLE_CLASH, 1);
    }
}

/* The part where it would snap to, and the faces that it would be mated onto. New mates come last. */
static void add_proposal(drawing *d) {
    const vd_assembly *preview = d->session->preview;
    for (const vd_hold *hold = d->session->now.holds; preview && hold < d->session->now.holds + VD_HAND_COUNT; hold++) {
        if (hold->kind != VD_HOLD_PART || !hold->proposal) continue;
        const vd_leaf *held = &preview->leaves.items[vd_find_body(d->session, hold->body)->instance];
        for (size_t i = d->session->assembly->mates.count; i < preview->mates.count; i++) {
            const vd_shown *other = vd_body_of_instance(d->session, preview->mates.items[i].leaves[1]);
            if (other)
                add_mesh(d, other->leaf, vd_body_pose(d->session, other), preview->mates.items[i].faces[1],
                         VDES_ROLE_PROPOSAL, 1);
        }
        add_mesh(d, held, held->pose, VD_NONE, VDES_ROLE_PROPOSAL, 1);
    }
}

static void add_handles(drawing *d) {
    vd_size sizes[VD_MOST_HANDLES];
    uint32_t count = vd_holds(d->session, VD_HOLD_SIZE) || !d->hold ? vd_list_sizes(d->session, sizes) : 0;
    for (const vd_size *size = sizes; size < sizes + count; size++) {
        const vd_shown *body = vd_find_body(d->session, d->stage->body);
        bool is_selected = strcmp(size->name.text, d->stage->size.name.text) == 0;
        int32_t role = is_selected ? VDES_ROLE_SELECTED : VDES_ROLE_HANDLE;
        vd_vec3 point = vd_pose_apply(body->pose, size->point);
        if (d->hold && !is_selected) continue;
        if (d->hold) {
            vd_vec3 way = vd_normalize(vd_quat_apply(body->pose.rotation, size->growth));
            vd_vec3 shift = vd_sub(vd_pose_apply(d->hold->wanted, d->hold->point), d->hold->point);
            point = vd_add_scaled(point, way, vd_dot(shift, way));
        }
        add_mark(d, VDES_DRAW_POINT, role, point, point, NULL);
        vd_size_word word = is_selected ? d->stage->size.word : size->word;
        if (!d->hold)
            add_mark(d, VDES_DRAW_LABEL, role, point, point,
                     text_of(d, "%s %s", vd_term_phrase(d->session, &vd_size_terms[word]).text,
                             vd_spoken_value(word, size->value).text));
    }
}

static void add_leg(drawing *d, vd_vec3 point, vd_pose from, vd_pose to) {
    int count = vd_leg_screw(from, to).angle > 0.1 ? PIECES_OF_A_TURN : 1;
    vd_vec3 last = vd_pose_apply(from, point);
    for (int i = 1; i <= count; i++) {
        vd_vec3 next = vd_pose_apply(vd_pose_interpolate(from, to, (double)i / count), point);
        add_mark(d, VDES_DRAW_LINE, VDES_ROLE_PATH, last, next, NULL);
        last = next;
    }
}

/* Of the middle of its first part: a step that has been taken leads to that, and a hint away from it. */
static void add_step_path(drawing *d, const vd_hand_step *step, bool is_taken) {
    const vd_shown *body = vd_find_body(d->session, step->bodies[0]);
    if (!body) return;
    vd_pose end = vd_pose_load(&step->path[step->pose_count - 1]);
    vd_vec3 point = vd_pose_apply(body->pose, vd_box_centre(vd_mesh_box(vd_body_mesh(body))));
    if (is_taken) point = vd_pose_apply(vd_pose_invert(end), point);
    for (uint32_t i = 1; i < step->pose_count; i++)
        add_leg(d, point, vd_pose_load(&step->path[i - 1]), vd_pose_load(&step->path[i]));
    if (!is_taken) add_mesh(d, body->leaf, vd_pose_compose(end, body->pose), VD_NONE, VDES_ROLE_PROPOSAL, 1);
}

static void add_paths(drawing *d) {
    const vdes_session *session = d->session;
    if (d->stage->mode != VDES_MODE_PLANNING) return;
    if (session->now.hint != VD_NONE && session->steps.items[session->now.hint].previous == d->stage->last_step)
        add_step_path(d, &session->steps.items[session->now.hint], false);
    else if (!d->hold && d->stage->last_step != VD_NONE && session->steps.items[d->stage->last_step].body_count == 1)
        add_step_path(d, &session->steps.items[d->stage->last_step], true);
    const vd_hold *hold = d->hold;
    if (!hold || hold->kind != VD_HOLD_SWEPT) return;
    if (vd_length_squared(hold->rail.direction) > 0)
        add_mark(d, VDES_DRAW_LINE, VDES_ROLE_PATH, hold->point,
                 vd_add_scaled(hold->point, hold->rail.direction, hold->rail.ahead), NULL);
    if (hold->blocker != VD_NONE)
        add_mark(d, VDES_DRAW_POINT, VDES_ROLE_CLASH, hold->impact_point, hold->impact_point, NULL);
}

static void add_hands(drawing *d, double size) {
    for (int hand = 0; hand < VD_HAND_COUNT; hand++) {
        const vd_tracker *tracker = &d->session->now.trackers[hand];
        const vd_hold *hold = &d->session->now.holds[hand];
        if (!tracker->is_known) continue;
        vd_vec3 end = hold->kind == VD_HOLD_NONE ? vd_pose_apply(tracker->pose, vd_vec(0, 0, -size / 8))
                                                 : vd_pose_apply(hold->motion, hold->point);
        add_mark(d, VDES_DRAW_LINE, VDES_ROLE_HAND, tracker->pose.position, end, NULL);
        add_mark(d, VDES_DRAW_POINT, VDES_ROLE_HAND, tracker->pose.position, end, NULL);
    }
}

static const char *size_status(drawing *d, const vd_shown *body, vd_size_word word, double value) {
    return text_of(d, "  |  %s: %s %s", body->leaf->name, vd_term_phrase(d->session, &vd_size_terms[word]).text,
                   vd_spoken_value(word, value).text);
}

static const char *status_of(drawing *d) {
    const vdes_session *session = d->session;
    const vd_stage *stage = d->stage;
    const vd_shown *body = vd_find_body(session, stage->body);
    const vd_shown *rival = stage->rival.has_value ? vd_find_body(session, stage->rival.body) : NULL;
    const char *own = body ? text_of(d, "  |  %s", body->leaf->name) : "";
    if (body && stage->size.name.text[0]) own = size_status(d, body, stage->size.word, stage->size.value);
    const char *more = "";
    if (session->now.numerals.count > 0) more = text_of(d, "  |  %s_", vd_numerals_spell(&session->now.numerals).text);
    if (d->hold && d->hold->proposal && session->proposal.data) more = text_of(d, "  |  %s", session->proposal.data);
    return text_of(d, "%s%s%s%s", vd_term_phrase(session, &vd_mode_terms[stage->mode]).text, own,
                   rival ? size_status(d, rival, stage->rival.word, stage->rival.value) : "", more);
}

/* From the front, the right and above, with z up. */
static vd_pose overview(vd_box bounds) {
    vd_quat turn =
        vd_quat_multiply(vd_quat_from_axis_angle(vd_axis(2), 0.5), vd_quat_from_axis_angle(vd_axis(0), 1.05));
    return (vd_pose){vd_add(vd_box_centre(bounds), vd_quat_apply(turn, vd_vec(0, 0, 1.4 * vd_box_diagonal(bounds)))),
                     turn};
}

vdes_status vd_build_frame(vdes_session *session, vdes_frame *frame, vdes_error *error) {
    const vd_hold *holds = session->now.holds;
    drawing d = {session, &session->now.stage, holds[0].kind ? &holds[0] : holds[1].kind ? &holds[1] : NULL, false};
    double empty = 100 / vd_model_unit(session->prototype->model);
    vd_box bounds = session->bodies.count ? session->bounds : (vd_box){{-empty, -empty, 0}, {empty, empty, empty}};
    session->items.count = 0;
    vd_arena_free(&session->frame_text);
    session->frame_text.context = session->context;
    add_bodies(&d, false);
    add_feature_faces(&d);
    add_clashes(&d, false);
    add_proposal(&d);
    add_bodies(&d, true);
    add_paths(&d);
    add_clashes(&d, true);
    add_handles(&d);
    add_hands(&d, vd_box_diagonal(bounds));
    const vd_tracker *head = &session->now.trackers[VDES_TRACKER_HEAD];
    *frame = (vdes_frame){.struct_size = sizeof *frame,
                          .mode = d.stage->mode,
                          .item_count = (uint32_t)session->items.count,
                          .item_stride = sizeof(vdes_draw_item),
                          .head = vd_pose_public(head->is_known ? head->pose : overview(bounds)),
                          .items = session->items.items,
                          .status = status_of(&d)};
    vd_vec_store(frame->bounds[0], bounds.low);
    vd_vec_store(frame->bounds[1], bounds.high);
    return d.failed ? vd_fail_memory(error) : VDES_OK;
}
