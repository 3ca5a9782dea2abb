/* A program written against libvdes 1.0. It must build and pass, unchanged, with every later release.
 * Its argument is the clamp.vdes beside it. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vdes/vdes.h>

static vdes_error error;

static void expect(int holds, int line, const char *what) {
    if (holds) return;
    fprintf(stderr, "client.c:%d: %s %s\n", line, what, error.message);
    exit(EXIT_FAILURE);
}

#define EXPECT(condition) expect(condition, __LINE__, #condition)
#define EXPECT_NEAR(value, wanted) EXPECT(fabs((value) - (wanted)) < 1e-6)
#define CALL(call) EXPECT((call) == VDES_OK)

static vdes_pose at(double x, double y, double z) {
    return (vdes_pose){{x, y, z}, {0, 0, 0, 1}};
}

static void expect_text(vdes_buffer *buffer, const char *words) {
    EXPECT(strstr(vdes_buffer_data(buffer), words) != NULL);
    vdes_buffer_destroy(buffer);
}

/* A cube of side 2, from the caller's arrays. */
static vdes_shape *make_cube(vdes_context *context) {
    static const float corners[] = {0, 0, 0, 2, 0, 0, 2, 2, 0, 0, 2, 0, 0, 0, 2, 2, 0, 2, 2, 2, 2, 0, 2, 2};
    static const uint32_t triangles[] = {0, 3, 2, 0, 2, 1, 4, 5, 6, 4, 6, 7, 0, 1, 5, 0, 5, 4,
                                         1, 2, 6, 1, 6, 5, 2, 3, 7, 2, 7, 6, 3, 0, 4, 3, 4, 7};
    vdes_mesh_input input = {.struct_size = sizeof input,
                             .flags = VDES_MESH_FLOAT32,
                             .vertex_count = 8,
                             .triangle_count = 12,
                             .vertices = corners,
                             .triangles = triangles};
    vdes_mesh *mesh;
    vdes_shape *cube;
    vdes_mesh_info info = {.struct_size = sizeof info};
    CALL(vdes_mesh_create(context, &input, NULL, &mesh, &error));
    CALL(vdes_mesh_get_info(mesh, &info, &error));
    EXPECT(info.closed && info.face_count == 6);
    EXPECT_NEAR(info.volume, 8);
    CALL(vdes_shape_create(context, mesh, NULL, NULL, &cube, &error));
    vdes_mesh_release(mesh);
    return cube;
}

static void query_pairs(vdes_context *context, const vdes_shape *cube) {
    const vdes_pose poses[] = {at(5, 0, 0), at(2, 0, 0), at(1.5, 0, 0), at(-5, 0, 0)};
    vdes_witness gap = {.struct_size = sizeof gap};
    CALL(vdes_collide_distance(cube, NULL, cube, &poses[0], &gap, &error));
    EXPECT_NEAR(gap.length, 3);

    vdes_batch batch = {.struct_size = sizeof batch, .count = 3, .a = cube, .b = cube, .poses_b = poses};
    vdes_verdict verdicts[3];
    CALL(vdes_batch_classify(context, &batch, 0.01, 0, NULL, verdicts, sizeof *verdicts, &error));
    EXPECT(verdicts[0].kind == VDES_CLEAR && verdicts[1].kind == VDES_CONTACT && verdicts[2].kind == VDES_CLASH);

    vdes_impact impact = {.struct_size = sizeof impact};
    CALL(vdes_collide_sweep(cube, &poses[0], &poses[3], cube, NULL, NULL, NULL, NULL, &impact, &error));
    EXPECT_NEAR(impact.fraction, 0.3);
}

static void cut_a_solid(vdes_context *context, const vdes_shape *cube) {
    vdes_primitive box = {.struct_size = sizeof box, .kind = VDES_PRIMITIVE_BOX, .size = {4, 4, 4}};
    vdes_feature_unit *unit;
    vdes_operand *block, *corner;
    CALL(vdes_feature_unit_create_from_primitive(context, &box, &unit, &error));
    CALL(vdes_operand_create_from_unit(context, unit, NULL, &block, &error));
    CALL(vdes_operand_create_from_mesh(context, vdes_shape_mesh(cube), NULL, &corner, &error));
    vdes_solid_step steps[] = {{.struct_size = sizeof *steps, .operand = block},
                               {.struct_size = sizeof *steps, .operation = VDES_SOLID_CUT, .operand = corner}};
    vdes_solid *solid;
    vdes_solid_info info = {.struct_size = sizeof info};
    CALL(vdes_solid_create(context, steps, 2, NULL, NULL, &solid, &error));
    CALL(vdes_solid_get_info(solid, &info, &error));
    EXPECT_NEAR(info.volume, 64 - 8);
    EXPECT(info.face_count == 9);
    vdes_solid_release(solid);
    vdes_operand_release(corner);
    vdes_operand_release(block);
    vdes_feature_unit_destroy(unit);
}

static void solve_a_hinge(vdes_context *context) {
    vdes_link_info ground = {.struct_size = sizeof ground, .flags = VDES_LINK_FIXED};
    vdes_datum axis = {.kind = VDES_DATUM_LINE, .axis = {0, 0, 1}};
    vdes_mate_info hinge = {.struct_size = sizeof hinge, .kind = VDES_MATE_REVOLUTE, .datum_a = axis, .datum_b = axis};
    hinge.datum_b.origin[0] = 7;
    vdes_mechanism *mechanism;
    vdes_solution solution = {.struct_size = sizeof solution};
    vdes_link_state door = {.struct_size = sizeof door};
    CALL(vdes_mechanism_create(context, &mechanism, &error));
    CALL(vdes_mechanism_add_link(mechanism, NULL, &hinge.a, &error));
    CALL(vdes_mechanism_add_link(mechanism, &ground, &hinge.b, &error));
    CALL(vdes_mechanism_add_mate(mechanism, &hinge, NULL, &error));
    CALL(vdes_mechanism_solve(mechanism, NULL, &solution, &error));
    CALL(vdes_mechanism_get_link(mechanism, hinge.a, &door, &error));
    EXPECT(solution.outcome == VDES_SOLVED && solution.freedom == 1);
    EXPECT_NEAR(door.pose.position[0], 7);
    vdes_mechanism_destroy(mechanism);
}

static void repair_a_clash(vdes_context *context, vdes_prototype *clamp) {
    CALL(vdes_prototype_assign(clamp, "bore", "7", &error));
    vdes_parts *parts;
    vdes_scene *scene;
    vdes_check *check;
    vdes_check_pair pair = {.struct_size = sizeof pair};
    CALL(vdes_prototype_create_parts(clamp, &parts, &error));
    CALL(vdes_prototype_create_scene(clamp, NULL, &scene, &error));
    CALL(vdes_check_create(scene, NULL, NULL, &check, &error));
    CALL(vdes_check_get_pair(check, 0, &pair, &error));
    EXPECT(pair.kind == VDES_CLASH && fabs(pair.depth - 0.5) < 0.1);

    vdes_repairs *repairs;
    vdes_repair repair = {.struct_size = sizeof repair};
    CALL(vdes_repairs_create(clamp, check, NULL, NULL, &repairs, &error));
    CALL(vdes_repairs_get(repairs, 0, &repair, &error));
    EXPECT((repair.flags & VDES_REPAIR_VERIFIED) != 0);
    EXPECT_NEAR(fabs(repair.new_value - repair.value), 1);

    vdes_check_advice advice = {.struct_size = sizeof advice, .prototype = clamp, .repairs = repairs};
    vdes_buffer *json;
    CALL(vdes_report_check_json(context, parts, check, &advice, &json, &error));
    expect_text(json, "\"repairs\"");
    CALL(vdes_prototype_undo(clamp, NULL, &error));
    vdes_repairs_destroy(repairs);
    vdes_check_destroy(check);
    vdes_scene_destroy(scene);
    vdes_parts_destroy(parts);
}

static void plan_the_assembly(vdes_prototype *clamp) {
    vdes_scene *scene;
    vdes_plan *plan;
    vdes_plan_rule rules[7];
    vdes_plan_options options = {.struct_size = sizeof options, .rules = rules};
    vdes_plan_info info = {.struct_size = sizeof info};
    CALL(vdes_prototype_create_scene(clamp, NULL, &scene, &error));
    CALL(vdes_prototype_find_plan_rules(clamp, scene, NULL, rules, sizeof *rules, 7, &options.rule_count, &error));
    EXPECT(options.rule_count > 0 && options.rule_count <= 7);
    EXPECT(rules[options.rule_count - 1].body == vdes_scene_find(scene, "frame"));
    CALL(vdes_plan_create(scene, &options, NULL, &plan, &error));
    CALL(vdes_plan_get_info(plan, &info, &error));
    EXPECT(info.outcome == VDES_PLAN_COMPLETE && info.piece_count == 3);
    vdes_plan_destroy(plan);
    vdes_scene_destroy(scene);
}

static void find_the_hole(const vdes_prototype *clamp) {
    vdes_record base;
    vdes_features *features;
    vdes_machining_feature hole = {.struct_size = sizeof hole};
    CALL(vdes_prototype_find(clamp, 0, "part", "base", &base, &error));
    CALL(vdes_prototype_create_features(clamp, base, NULL, &features, &error));
    CALL(vdes_features_get_machining(features, 0, &hole, &error));
    EXPECT(hole.kind == VDES_MACHINING_THROUGH_HOLE);
    const vdes_feature_graph *graph = vdes_features_graph(features);
    uint32_t types = vdes_feature_graph_types(graph, vdes_feature_graph_find(graph, hole.name), 1);
    EXPECT((types & 1U << VDES_RELATION_EQUIVALENT) != 0);
    vdes_features_destroy(features);
}

static void break_the_budget(vdes_prototype *clamp) {
    const vdes_concept *concept_model;
    vdes_concept_info info = {.struct_size = sizeof info};
    CALL(vdes_prototype_choose_variant(clamp, "holder.mass=185 g", &error));
    CALL(vdes_prototype_get_concept(clamp, NULL, &concept_model, &error));
    CALL(vdes_concept_get_info(concept_model, &info, &error));
    EXPECT(info.violated_count == 1);
}

static void edit_by_voice(vdes_prototype *clamp) {
    vdes_session *session;
    vdes_value value = {.struct_size = sizeof value};
    vdes_buffer *program;
    CALL(vdes_session_create(clamp, NULL, NULL, &session, &error));
    CALL(vdes_session_say(session, "set thickness=11", NULL, &error));
    CALL(vdes_prototype_evaluate(clamp, "base.plate.size.z", &value, &error));
    EXPECT_NEAR(value.number, 11);
    CALL(vdes_prototype_write_openscad(clamp, &program, &error));
    expect_text(program, "module");
    vdes_session_destroy(session);
}

int main(int argc, char **argv) {
    EXPECT(argc == 2 && strncmp(vdes_version_text(), "1.", 2) == 0);
    vdes_context_options options = {.struct_size = sizeof options, .thread_count = 2};
    vdes_context *context;
    CALL(vdes_context_create(&options, &context, &error));
    uint64_t idle_memory = vdes_context_memory_used(context);

    vdes_shape *cube = make_cube(context);
    query_pairs(context, cube);
    cut_a_solid(context, cube);
    vdes_shape_release(cube);
    solve_a_hinge(context);

    vdes_prototype *clamp;
    CALL(vdes_prototype_create(context, NULL, &clamp, &error));
    CALL(vdes_prototype_load(clamp, argv[1], 0, NULL, &error));
    repair_a_clash(context, clamp);
    plan_the_assembly(clamp);
    find_the_hole(clamp);
    break_the_budget(clamp);
    edit_by_voice(clamp);
    EXPECT(vdes_prototype_assign(clamp, "thickness", "thickness + 1", &error) == VDES_ERROR_MODEL);
    vdes_prototype_destroy(clamp);

    EXPECT(vdes_context_memory_used(context) == idle_memory);
    vdes_context_destroy(context);
    puts("The program of 1.0 works.");
}
