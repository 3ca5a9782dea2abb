/* Mechanisms, recognised mates, a prototype's assembly, repairs and worst cases. */
#include "operations.h"

void look_at_mechanism(const subject *s) {
    for (size_t i = 0; i < VD_COUNT(s->links); i++) {
        vdes_mechanism_get_link(s->mechanism, s->links[i], SIZED(vdes_link_state), MAY_FAIL);
        vdes_mechanism_get_mate(s->mechanism, s->mates[i], SIZED(vdes_mate_state), MAY_FAIL);
    }
}

static vdes_mate_info hinge(vdes_link a, vdes_link b, double x) {
    return *SIZED(vdes_mate_info, .kind = VDES_MATE_REVOLUTE, .a = a, .b = b, .datum_b = {.origin = {x, 0, 0}});
}

static void build_arm(subject *s) {
    vdes_mechanism_create(s->context, &s->mechanism, NULL);
    for (size_t i = 0; i < VD_COUNT(s->links); i++)
        vdes_mechanism_add_link(s->mechanism, SIZED(vdes_link_info, .flags = i ? 0 : VDES_LINK_FIXED, .size = 5),
                                &s->links[i], NULL);
    for (size_t i = 0; i < 2; i++) {
        vdes_mate_info joint = hinge(s->links[i + 1], s->links[i], 5);
        vdes_mechanism_add_mate(s->mechanism, &joint, &s->mates[i], NULL);
    }
    vdes_mechanism_solve(s->mechanism, NULL, SIZED(vdes_solution), NULL);
}

static void read_arm(const subject *s) {
    vdes_mechanism *empty = NULL;
    vdes_mechanism_get_link(s->mechanism, s->links[2], SIZED(vdes_link_state), NULL);
    vdes_mechanism_get_mate(s->mechanism, s->mates[1], SIZED(vdes_mate_state), NULL);
    vdes_mechanism_create(s->context, &empty, NULL);
    vdes_mechanism_destroy(empty);
}

static void move_arm(subject *s) {
    vdes_mechanism_drag(s->mechanism, s->links[2],
                        SIZED(vdes_drag, .flags = VDES_DRAG_POINT, .grip = {5, 0, 0}, .target = *POSE_AT(12, 3, 0)),
                        NULL);
    vdes_mate_info longer = hinge(s->links[2], s->links[1], 6);
    vdes_mechanism_set_mate(s->mechanism, s->mates[1], &longer, NULL);
    vdes_mechanism_set_pose(s->mechanism, s->links[1], POSE_AT(5, 1, 0), NULL);
    vdes_mechanism_solve(s->mechanism, NULL, SIZED(vdes_solution), NULL);
}

static void repeat_hinge(subject *s) {
    vdes_mate_info again = hinge(s->links[1], s->links[0], 5);
    vdes_mechanism_add_mate(s->mechanism, &again, &s->mates[2], NULL);
    vdes_mechanism_solve(s->mechanism, NULL, SIZED(vdes_solution), NULL);
    vdes_mechanism_remove_mate(s->mechanism, s->mates[2], NULL);
    vdes_mechanism_remove_link(s->mechanism, s->links[2], NULL);
}

static void read_and_destroy(vdes_proposals *proposals) {
    vdes_proposals_get(proposals, vdes_proposals_count(proposals) - 1, SIZED(vdes_proposal), NULL);
    vdes_proposals_destroy(proposals);
}

static void recognise_among_parts(const subject *s) {
    vdes_proposals *found[2] = {NULL, NULL};
    vdes_mates_propose(s->context, s->parts, 1, POSE_AT(1, 0, 4.2), SIZED(vdes_recognise_options, .reach = 1), NULL,
                       &found[0], NULL);
    read_and_destroy(found[0]);
    vdes_mates_infer(s->context, s->parts, SIZED(vdes_recognise_options, .reach = 0.1), NULL, &found[1], NULL);
    read_and_destroy(found[1]);
}

enum {
    KEY = 1 /* Among the instances. */
};

/* A key that reaches into a stop. */
static void read_tight_key(subject *s) {
    read_model(s, "param width = 3.4±0.1\n"
                  "part stop { box body size=(2, 2, 2) at=(3, 0, 0) }\n"
                  "part key { box body size=(width, 2, 2) }\n"
                  "assembly unit { instance key of=key }\n"
                  "instance stop of=stop fixed\n"
                  "instance unit of=unit flexible\n"
                  "against side a=unit.key.body.left b=stop.yz\n");
}

static void read_stack(subject *s) {
    read_model(s, "part block { box body size=(2, 2, 2) }\n"
                  "instance foot of=block fixed\ninstance head of=block at=(0, 0, 2)\n"
                  "tool pusher of=block for=head at=(0, 0, 2)\n");
}

static void recognise_in_model(const subject *s) {
    vdes_proposals *found[2] = {NULL, NULL};
    vdes_prototype_propose_mates(s->prototype, vdes_prototype_find_instance(s->prototype, "head"), POSE_AT(0, 0, 2.1),
                                 SIZED(vdes_recognise_options), NULL, &found[0], NULL);
    read_and_destroy(found[0]);
    vdes_prototype_infer_mates(s->prototype, SIZED(vdes_recognise_options), NULL, &found[1], NULL);
    read_and_destroy(found[1]);
}

static void propose_seat(subject *s) {
    read_stack(s);
    vdes_prototype_propose_mates(s->prototype, 1, NULL, NULL, NULL, &s->proposals, NULL);
    vdes_prototype_create_scene(s->prototype, NULL, &s->scene, NULL);
}

static void add_seat(subject *s) {
    vdes_proposal seat = {.struct_size = sizeof seat};
    vdes_record added = 0;
    vdes_proposals_get(s->proposals, 0, &seat, NULL);
    vdes_prototype_add_mate(s->prototype, &seat, "seat", &added, NULL);
}

static void seat_head(subject *s) {
    propose_seat(s);
    add_seat(s);
}

static void find_rules(subject *s) {
    vdes_plan_rule rules[4] = {{0}};
    uint32_t count = 0;
    vdes_prototype_find_plan_rules(s->prototype, s->scene, NULL, rules, sizeof *rules, 4, &count, NULL);
    require(count && rules[0].kind == VDES_RULE_TOOL && rules[count - 1].kind == VDES_RULE_BASE, "wrong rules");
}

static void place_head(subject *s) {
    vdes_prototype_place(s->prototype, 1, &(vdes_pose){{1, 0, 5}, {0, 0, 0.6, 0.8}}, NULL);
}

void look_at_grab(const subject *s) {
    vdes_pose pose;
    vdes_grab_get_pose(s->grab, KEY, &pose, NULL);
}

static void drag_key(subject *s) {
    vdes_grab_create(s->prototype, &s->grab, NULL);
    vdes_grab_drag(s->grab, KEY, SIZED(vdes_drag, .target = *POSE_AT(0, 0, 9)), NULL);
    vdes_prototype_keep_poses(s->prototype, s->grab, NULL);
}

static void read_solution(const subject *s) {
    subject own = {0};
    vdes_buffer *json = NULL;
    vdes_prototype_get_solution(s->prototype, SIZED(vdes_solution), NULL);
    vdes_prototype_get_freedom(s->prototype, KEY, SIZED(vdes_link_state), NULL);
    vdes_prototype_get_mate(s->prototype, vdes_prototype_mate_count(s->prototype) - 1, SIZED(vdes_applied_mate),
                            SIZED(vdes_mate_state), NULL);
    vdes_report_solution_json(s->prototype, &json, NULL);
    vdes_buffer_destroy(json);
    vdes_grab_create(s->prototype, &own.grab, NULL);
    look_at_grab(&own);
    vdes_grab_destroy(own.grab);
}

static void check_key(subject *s) {
    read_tight_key(s);
    vdes_prototype_create_scene(s->prototype, NULL, &s->scene, NULL);
    vdes_check_create(s->scene, NULL, NULL, &s->check, NULL);
}

static void repair_key(subject *s) {
    vdes_repairs_create(s->prototype, s->check,
                        SIZED(vdes_repair_options, .time_limit = 600, .check_options = SIZED(vdes_check_options)), NULL,
                        &s->repairs, NULL);
    vdes_repairs_get(s->repairs, 0, SIZED(vdes_repair), NULL);
}

static void find_worst_case(subject *s) {
    vdes_worst_case_create(s->prototype, s->scene, SIZED(vdes_check_options), NULL, &s->worst_case, NULL);
    vdes_worst_case_get_stack_up(s->worst_case, 0, SIZED(vdes_stack_up), NULL);
}

static void find_advice(subject *s) {
    check_key(s);
    repair_key(s);
    find_worst_case(s);
    vdes_prototype_create_parts(s->prototype, &s->parts, NULL);
}

static void report_advice(const subject *s) {
    vdes_worst_case_info worst = {.struct_size = sizeof worst};
    vdes_buffer *json = NULL;
    vdes_repairs_get_info(s->repairs, SIZED(vdes_repairs_info), NULL);
    vdes_repairs_get(s->repairs, 0, SIZED(vdes_repair), NULL);
    vdes_worst_case_get_info(s->worst_case, &worst, NULL);
    vdes_worst_case_get_stack_up(s->worst_case, 0, SIZED(vdes_stack_up), NULL);
    vdes_report_check_json(
        s->context, s->parts, worst.check,
        SIZED(vdes_check_advice, .prototype = s->prototype, .repairs = s->repairs, .worst_case = s->worst_case), &json,
        NULL);
    vdes_buffer_destroy(json);
}

const operation assembly_operations[] = {CHANGES(NULL, build_arm),
                                         LOOKS(build_arm, read_arm),
                                         CHANGES(build_arm, move_arm),
                                         CHANGES(build_arm, repeat_hinge),
                                         LOOKS(make_two_blocks, recognise_among_parts),
                                         LOOKS(read_stack, recognise_in_model),
                                         CHANGES(propose_seat, add_seat),
                                         CHANGES(seat_head, find_rules),
                                         CHANGES(read_stack, place_head),
                                         CHANGES(read_tight_key, drag_key),
                                         LOOKS(read_tight_key, read_solution),
                                         CHANGES(check_key, repair_key),
                                         CHANGES(check_key, find_worst_case),
                                         LOOKS(find_advice, report_advice),
                                         {0}};
