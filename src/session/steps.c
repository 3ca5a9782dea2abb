/* The recorded steps of taking apart: where they leave the parts, the plan that they make, and the planner's help. */
#include <string.h>

#include "session/session.h"

/* Indices of steps, from the first to the last. */
static vdes_status list_steps(vdes_session *session, vd_indices *chain) {
    size_t count = 0;
    for (uint32_t at = session->now.stage.last_step; at != VD_NONE; at = session->steps.items[at].previous) count++;
    VD_TRY(vd_need(session, vd_array_reserve(session->context, chain, count + 1)));
    chain->count = count;
    for (uint32_t at = session->now.stage.last_step; count > 0; at = session->steps.items[at].previous)
        chain->items[--count] = at;
    return VDES_OK;
}

uint32_t vd_count_steps(const vdes_session *session) {
    uint32_t count = 0;
    for (uint32_t at = session->now.stage.last_step; at != VD_NONE; at = session->steps.items[at].previous)
        count += session->steps.items[at].kind != VD_STEP_LAYS_DOWN;
    return count;
}

/* Stores a step after the last, without making it the last. Its bodies and path are copied. */
static vdes_status store_step(vdes_session *session, vd_step_kind kind, vd_part_set set, const vdes_pose *path,
                              size_t pose_count, uint32_t *index) {
    uint64_t *bodies = VD_ARENA_NEW(&session->step_arena, uint64_t, set.count);
    vdes_pose *poses = VD_ARENA_NEW(&session->step_arena, vdes_pose, pose_count);
    vd_hand_step step = {kind, session->now.stage.last_step, set.count, (uint32_t)pose_count, bodies, poses};
    VD_TRY(vd_need(session, bodies && poses && vd_array_push(session->context, &session->steps, step)));
    for (uint32_t i = 0; i < set.count; i++) bodies[i] = session->bodies.items[set.parts[i]].key;
    memcpy(poses, path, pose_count * sizeof *poses);
    *index = (uint32_t)session->steps.count - 1;
    return VDES_OK;
}

vdes_status vd_add_step(vdes_session *session, vd_step_kind kind, const vd_shown *body, const vd_pose *path,
                        size_t count) {
    uint32_t index = vd_body_index(session, body);
    vdes_pose *poses = VD_NEW(session->context, vdes_pose, count);
    VD_TRY(vd_need(session, poses));
    for (size_t i = 0; i < count; i++) poses[i] = vd_pose_public(path[i]);
    vdes_status status =
        store_step(session, kind, (vd_part_set){&index, 1}, poses, count, &session->now.stage.last_step);
    vd_free(session->context, poses);
    return status;
}

/* ---- The plan ---- */

static vdes_plan_options plan_options(const vdes_session *session) {
    return (vdes_plan_options){.struct_size = sizeof(vdes_plan_options),
                               .flags =
                                   session->options.flags & VDES_SESSION_TOLERANCE_SET ? VDES_PLAN_TOLERANCE_SET : 0,
                               .tolerance = session->options.tolerance,
                               .time_limit = session->options.time_limit};
}

/* The steps as a plan takes them. */
typedef struct draft {
    vd_arena arena;
    vd_indices chain;
    vdes_plan_step *steps;
    uint32_t *origins; /* For each, the first recorded step in it; one more for where the list was cut short. */
    uint32_t count;
} draft;

/* A part that is let go and grabbed again makes one step. */
static bool join_steps(draft *d, vdes_plan_step *first, const vdes_plan_step *second) {
    uint32_t count = first->pose_count + second->pose_count - 1;
    vdes_pose *path = VD_ARENA_NEW(&d->arena, vdes_pose, count);
    if (!path) return false;
    memcpy(path, first->path, first->pose_count * sizeof *path);
    for (uint32_t i = 1; i < second->pose_count; i++)
        vdes_pose_compose(&second->path[i], &first->path[first->pose_count - 1], &path[first->pose_count - 1 + i]);
    first->flags = second->flags;
    first->pose_count = count;
    first->path = path;
    return true;
}

/* Stops before the first step of a part that is gone. */
static vdes_status fill_draft(vdes_session *session, draft *d) {
    VD_TRY(list_steps(session, &d->chain));
    d->steps = VD_ARENA_NEW(&d->arena, vdes_plan_step, d->chain.count + 1);
    d->origins = VD_ARENA_NEW(&d->arena, uint32_t, d->chain.count + 1);
    VD_TRY(vd_need(session, d->steps && d->origins));
    for (size_t i = 0; i < d->chain.count; i++) {
        const vd_hand_step *step = &session->steps.items[d->chain.items[i]];
        uint32_t *parts = VD_ARENA_NEW(&d->arena, uint32_t, step->body_count);
        VD_TRY(vd_need(session, parts));
        d->origins[d->count] = d->chain.items[i];
        for (uint32_t b = 0; b < step->body_count; b++)
            if ((parts[b] = vd_map_get(&session->body_by_key, step->bodies[b])) == VD_NONE) return VDES_OK;
        if (step->kind == VD_STEP_LAYS_DOWN) continue;
        vdes_plan_step made = {.struct_size = sizeof made,
                               .flags = step->kind == VD_STEP_STAYS ? VDES_STEP_STAYS : 0,
                               .part_count = step->body_count,
                               .pose_count = step->pose_count,
                               .parts = parts,
                               .path = step->path};
        vdes_plan_step *last = &d->steps[d->count > 0 ? d->count - 1 : 0];
        if (d->count > 0 && last->flags && last->part_count == 1 && made.part_count == 1 && last->parts[0] == parts[0])
            VD_TRY(vd_need(session, join_steps(d, last, &made)));
        else
            d->steps[d->count++] = made;
    }
    d->origins[d->count] = VD_NONE;
    return VDES_OK;
}

/* `first_bad` gets the first recorded step that is not valid, or VD_NONE. */
static vdes_status make_plan(vdes_session *session, vdes_plan **plan, uint32_t *first_bad) {
    draft d = {.arena = {.context = session->context}};
    vdes_plan_options options = plan_options(session);
    vdes_status status = fill_draft(session, &d);
    if (status == VDES_OK)
        status = vdes_plan_create_from_steps(session->scene, d.steps, d.count, &options, session->progress, plan,
                                             session->error);
    if (status == VDES_OK) *first_bad = d.origins[(*plan)->faults.count ? (*plan)->faults.items[0].step : d.count];
    vd_arena_free(&d.arena);
    vd_array_free(session->context, &d.chain);
    return status;
}

vdes_status vd_make_plan(vdes_session *session, vdes_plan **plan) {
    uint32_t first_bad;
    return make_plan(session, plan, &first_bad);
}

/* ---- Where the steps leave the parts ---- */

void vd_forget_planner(vdes_session *session) {
    if (session->planner) vd_planner_destroy(session->planner);
    vd_free(session->context, session->planner);
    session->planner = NULL;
    session->is_laid_out = false;
}

static vdes_status ensure_planner(vdes_session *session) {
    if (session->planner) return VDES_OK;
    VD_TRY(vd_need(session, session->planner = VD_NEW(session->context, vd_planner, 1)));
    vdes_plan_options options = plan_options(session);
    vdes_status status =
        vd_planner_init(session->planner, session->scene, &options, NULL, session->progress, session->error);
    session->planner->monitor.progress = NULL;
    if (status != VDES_OK) vd_forget_planner(session);
    return status;
}

/* After the design has changed, the steps are kept as far as they are still valid. */
static vdes_status drop_bad_steps(vdes_session *session) {
    vd_stage *stage = &session->now.stage;
    if (stage->last_step != VD_NONE) {
        vdes_plan *plan;
        uint32_t first_bad;
        uint32_t count = vd_count_steps(session);
        VD_TRY(make_plan(session, &plan, &first_bad));
        vdes_plan_destroy(plan);
        if (first_bad != VD_NONE) stage->last_step = session->steps.items[first_bad].previous;
        if (vd_count_steps(session) < count)
            vd_cue(session, VDES_CUE_REPLY, "The design has changed; steps that are still valid: %u of %u.",
                   "设计已更改，仍然有效的步骤：%u个，原有%u个。", vd_count_steps(session), count);
    }
    stage->steps_suit = session->geometry;
    return VDES_OK;
}

static bool apply_step(vdes_session *session, const vd_hand_step *step) {
    vd_pose end = vd_pose_load(&step->path[step->pose_count - 1]);
    vd_move move = {.stays = step->kind == VD_STEP_STAYS};
    bool fine = vd_array_push(session->context, &move.path, end);
    for (uint32_t i = 0; fine && i < step->body_count; i++) {
        vd_shown *body = vd_find_body(session, step->bodies[i]);
        if (!body) continue;
        if (step->kind == VD_STEP_SEPARATES) body->aside = vd_pose_compose(body->aside, end);
        if (step->kind == VD_STEP_LAYS_DOWN) body->aside = vd_pose_compose(end, body->aside);
        fine = vd_array_push(session->context, &move.parts, vd_body_index(session, body));
    }
    fine = fine && (step->kind == VD_STEP_LAYS_DOWN || vd_groups_apply(session->planner, &move));
    vd_move_free(session->context, &move);
    return fine;
}

/* Mating P onto Q raises Q's degree by one, however many mates join them. */
static bool count_degrees(vdes_session *session) {
    vd_map pairs = {0};
    bool fine = true;
    for (size_t i = 0; fine && i < session->assembly->mates.count; i++) {
        const vd_applied_mate *mate = &session->assembly->mates.items[i];
        const vd_shown *mated = vd_body_of_instance(session, mate->leaves[0]);
        vd_shown *holder = vd_body_of_instance(session, mate->leaves[1]);
        uint64_t pair = (uint64_t)mate->leaves[0] << 32 | mate->leaves[1];
        if (!mated || !holder || mated->is_off || vd_map_get(&pairs, pair) != VD_NONE) continue;
        holder->degree++;
        fine = vd_map_put(session->context, &pairs, pair, 0);
    }
    vd_map_free(session->context, &pairs);
    return fine;
}

static vdes_status apply_steps(vdes_session *session) {
    vd_indices chain = {0};
    VD_TRY(list_steps(session, &chain));
    bool fine = vd_groups_reset(session->planner);
    for (size_t i = 0; fine && i < chain.count; i++) fine = apply_step(session, &session->steps.items[chain.items[i]]);
    vd_array_free(session->context, &chain);
    for (uint32_t i = 0; fine && session->bodies.items && i < session->bodies.count; i++) {
        vd_shown *body = &session->bodies.items[i];
        body->pose = vd_pose_compose(body->aside, vd_part_at(session->planner, i)->pose);
        body->is_off = vd_part_at(session->planner, i)->group != 0;
    }
    return vd_need(session, fine && count_degrees(session));
}

vdes_status vd_lay_out(vdes_session *session) {
    const vd_stage *stage = &session->now.stage;
    bool is_planning = stage->mode == VDES_MODE_PLANNING;
    if (is_planning && stage->steps_suit != session->geometry) VD_TRY(drop_bad_steps(session));
    /* Outside planning, the product is shown whole. */
    uint32_t wanted = is_planning ? stage->last_step : VD_NONE - 1;
    if (session->is_laid_out && session->laid_out_step == wanted) return VDES_OK;
    session->is_laid_out = false;
    for (vd_shown *body = session->bodies.items; body && body < session->bodies.items + session->bodies.count; body++) {
        body->pose = body->leaf->pose;
        body->aside = vd_pose_identity();
        body->degree = 0;
        body->is_off = false;
    }
    if (is_planning) VD_TRY(ensure_planner(session));
    if (is_planning) VD_TRY(apply_steps(session));
    session->is_laid_out = true;
    session->laid_out_step = wanted;
    return VDES_OK;
}

bool vd_is_removable(const vdes_session *session, const vd_shown *body) {
    if (session->now.stage.mode != VDES_MODE_PLANNING || body->is_off || body->degree > 0) return false;
    const vd_indices *members = &session->planner->groups[0].members;
    /* Fixed parts come last. */
    for (size_t i = 0; body->leaf->fixed && i < members->count; i++)
        if (!session->bodies.items[members->items[i]].leaf->fixed) return false;
    return members->count > 1;
}

/* ---- The planner's help ---- */

/* The mates' hints are given, but no base, since a hand may have moved it. */
static vdes_status continue_plan(vdes_session *session, const vdes_plan *start, uint32_t step_limit, vdes_plan **plan) {
    vdes_plan_rule *rules = VD_NEW(session->context, vdes_plan_rule, session->bodies.count);
    VD_TRY(vd_need(session, rules));
    vdes_plan_options options = plan_options(session);
    for (uint32_t i = 0; i < session->bodies.count; i++) {
        const vd_shown *body = &session->bodies.items[i];
        const double *way = body->leaf->state.free_direction;
        if (vd_is_removable(session, body) && vd_length_squared(vd_vec_load(way)) > 0)
            rules[options.rule_count++] = (vdes_plan_rule){.struct_size = sizeof *rules,
                                                           .kind = VDES_RULE_HINT,
                                                           .body = vdes_scene_body(session->scene, i),
                                                           .direction = {way[0], way[1], way[2]}};
    }
    options.rules = rules;
    options.start = start;
    options.step_limit = step_limit;
    vdes_status status = vdes_plan_create(session->scene, &options, session->progress, plan, session->error);
    vd_free(session->context, rules);
    return status;
}

static vdes_status take_steps(vdes_session *session, const vdes_plan *plan, size_t first, bool only_hints) {
    if (plan->steps.count == first)
        return plan->outcome == VDES_PLAN_INCOMPLETE
                   ? vd_refuse(session, "The planner found no way to go on.", "规划器没有找到可行的拆卸方法。")
                   : vd_refuse(session, "Everything is apart.", "拆卸已经完成。");
    for (size_t i = first; i < (only_hints ? first + 1 : plan->steps.count); i++) {
        const vdes_plan_step *step = &plan->steps.items[i];
        VD_TRY(store_step(session, step->flags & VDES_STEP_STAYS ? VD_STEP_STAYS : VD_STEP_SEPARATES,
                          (vd_part_set){step->parts, step->part_count}, step->path, step->pose_count,
                          only_hints ? &session->now.hint : &session->now.stage.last_step));
    }
    const vdes_plan_step *next = &plan->steps.items[first];
    const char *name = plan->names.items[next->parts[0]];
    size_t count = plan->steps.count - first;
    if (only_hints && next->part_count == 1)
        vd_cue(session, VDES_CUE_REPLY, "Move %s along the path shown.", "请沿显示的路径移动%s。", name);
    else if (only_hints)
        vd_cue(session, VDES_CUE_REPLY, "%s and %u more come off together; say \"finish\".",
               "%s须与另外%u个零件一起拆下，请说“自动完成”。", name, next->part_count - 1);
    else if (plan->outcome == VDES_PLAN_INCOMPLETE)
        vd_cue(session, VDES_CUE_REPLY, "Steps added by the planner: %zu. It found no way for the rest.",
               "规划器添加了%zu个步骤，其余零件未能拆开。", count);
    else
        vd_cue(session, VDES_CUE_DONE, "Everything is apart. Steps added by the planner: %zu.",
               "拆卸完成，规划器添加了%zu个步骤。", count);
    return VDES_OK;
}

vdes_status vd_ask_planner(vdes_session *session, bool only_hints) {
    vdes_plan *start;
    vdes_plan *plan = NULL;
    VD_TRY(vd_make_plan(session, &start));
    vdes_status status = continue_plan(session, start, only_hints ? 1 : 0, &plan);
    if (status == VDES_OK) status = take_steps(session, plan, start->steps.count, only_hints);
    vdes_plan_destroy(plan);
    vdes_plan_destroy(start);
    return status;
}

vdes_status vd_report_plan(vdes_session *session) {
    if (vd_count_steps(session) == 0) return vd_refuse(session, "No step is recorded yet.", "还没有记录任何步骤。");
    vdes_plan *plan;
    VD_TRY(vd_make_plan(session, &plan));
    size_t count = plan->steps.count;
    for (size_t i = 1; i <= count; i++) {
        const vdes_plan_step *step = &plan->steps.items[count - i];
        const char *chinese = step->flags & VDES_STEP_STAYS ? "%zu. 将%s移回原位" : "%zu. 装上%s";
        vd_cue(session, VDES_CUE_TEXT, "%zu. %s", chinese, i,
               vd_either(session, step->instruction, plan->names.items[step->parts[0]]));
    }
    if (plan->faults.count > 0)
        vd_cue(session, VDES_CUE_REPLY, "The plan no longer suits the design: %s", "该方案已不适用于当前设计：%s",
               plan->faults.items[0].message);
    else if (plan->outcome == VDES_PLAN_INCOMPLETE)
        vd_cue(session, VDES_CUE_REPLY, "The plan is valid, but some parts are still together.",
               "方案有效，但还有零件没有拆开。");
    else
        vd_cue(session, VDES_CUE_DONE, "The assembly plan is complete and verified. Steps: %zu.",
               "装配方案完整且已通过验证，共%zu步。", count);
    vdes_plan_destroy(plan);
    return VDES_OK;
}
