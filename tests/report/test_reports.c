/* The animation is played back here as a glTF player would, and compared with the plan that it was made from. */
#include <vdes/report.h>

#include "meshio/bytes.h"
#include "meshio/gltf.h"
#include "support/faults.h"
#include "support/random_poses.h"
#include "support/shapes.h"
#include "support/testing.h"

enum {
    BASE,
    CAP,
    PIN,
    PART_COUNT,
    TURNS = 5
};
static const double TOLERANCE = 0.01;
static const char *const names[PART_COUNT] = {"base", "cap", "</script>"};

typedef struct sample {
    vdes_parts *parts;
    vdes_scene *scene;
    vdes_check *check;
    vdes_plan *plan;
    vdes_pose unscrewing[TURNS + 1]; /* Of the cap with the pin, about an axis that is far from both. */
    vdes_pose nudging[2];            /* Of the pin, which stays. */
    vdes_pose pulling[2];            /* Of the pin, which leaves. */
} sample;

static sample make_sample(void) {
    sample made = {0};
    vd_random random = {7};
    vd_pose frame = random_pose(&random, 50);
    assert_ok(vdes_parts_create(NULL, 1, &made.parts, &error));
    for (int i = 0; i < PART_COUNT; i++) {
        vdes_mesh *mesh = shape_mesh(shape_box(vd_vec(20, 0, 5 * i), vd_vec(30, 4, 5 * i + 5)));
        vdes_pose pose = vd_pose_public(frame);
        assert_ok(vdes_parts_add(made.parts, names[i], mesh, &pose, &error));
        vdes_mesh_release(mesh);
    }
    vd_vec3 up = vd_quat_apply(frame.rotation, vd_axis(2));
    vd_screw thread = {frame.position, up, 2, vd_scale(up, 20)};
    for (int i = 0; i <= TURNS; i++) made.unscrewing[i] = vd_pose_public(vd_screw_at(&thread, i));
    made.nudging[0] = made.pulling[0] = made.unscrewing[0];
    made.nudging[1] = vd_pose_public(vd_pose_shift(vd_quat_apply(frame.rotation, vd_vec(2, 0, 0))));
    made.pulling[1] = vd_pose_public(vd_pose_shift(vd_scale(up, 40)));
    const uint32_t moved[] = {CAP, PIN};
    const vdes_plan_step steps[] = {
        {.struct_size = sizeof *steps,
         .part_count = 2,
         .parts = moved,
         .pose_count = TURNS + 1,
         .path = made.unscrewing},
        {.struct_size = sizeof *steps,
         .flags = VDES_STEP_STAYS,
         .part_count = 1,
         .parts = moved + 1,
         .pose_count = 2,
         .path = made.nudging},
        {.struct_size = sizeof *steps, .part_count = 1, .parts = moved + 1, .pose_count = 2, .path = made.pulling}};
    vdes_plan_options options = {
        .struct_size = sizeof options, .flags = VDES_PLAN_TOLERANCE_SET, .tolerance = TOLERANCE};
    assert_ok(vdes_scene_create(NULL, &made.scene, &error));
    assert_ok(vdes_scene_add_parts(made.scene, made.parts, NULL, &error));
    assert_ok(vdes_check_create(made.scene, NULL, NULL, &made.check, &error));
    assert_ok(vdes_plan_create_from_steps(made.scene, steps, VD_COUNT(steps), &options, NULL, &made.plan, &error));
    return made;
}

static void free_sample(sample *made) {
    vdes_plan_destroy(made->plan);
    vdes_check_destroy(made->check);
    vdes_scene_destroy(made->scene);
    vdes_parts_destroy(made->parts);
}

typedef struct player {
    const vd_json *root;
    const vd_json *animation;
    const char *binary;
} player;

static double number_of(const vd_json *object, const char *key) {
    const vd_json *member = vd_json_member(object, key);
    require(vd_json_is(member, VD_JSON_NUMBER), "there is no number `%s`", key);
    return member->number;
}

static const vd_json *follow(const vd_json *owner, const char *array, const vd_json *object, const char *key) {
    return vd_json_item(vd_json_member(owner, array), (size_t)number_of(object, key));
}

static double float_at(const player *self, const vd_json *accessor, size_t index) {
    const vd_json *view = follow(self->root, "bufferViews", accessor, "bufferView");
    return vd_load_float(self->binary + (size_t)number_of(view, "byteOffset") + 4 * index);
}

/* Gives the keys on either side of `time` and the fraction between them. Without a channel, `keys` stays as it is. */
static double find_keys(const player *self, int node, const char *path, size_t width, double time, double keys[2][4]) {
    const vd_json *channels = vd_json_member(self->animation, "channels");
    for (uint32_t i = 0; i < vd_json_length(channels); i++) {
        const vd_json *target = vd_json_member(&channels->items[i], "target");
        if (number_of(target, "node") != node ||
            strcmp(vd_json_string_or(vd_json_member(target, "path"), ""), path) != 0)
            continue;
        const vd_json *sampler = follow(self->animation, "samplers", &channels->items[i], "sampler");
        const vd_json *times = follow(self->root, "accessors", sampler, "input");
        const vd_json *values = follow(self->root, "accessors", sampler, "output");
        size_t count = (size_t)number_of(times, "count");
        size_t next = 1;
        while (next + 1 < count && float_at(self, times, next) <= time) next++;
        for (size_t k = 0; k < 2 * width; k++)
            keys[k / width][k % width] = float_at(self, values, (next - 1) * width + k);
        double before = float_at(self, times, next - 1);
        return vd_clamp((time - before) / (float_at(self, times, next) - before), 0, 1);
    }
    return 0;
}

static bool is_visible(const player *self, int node, double time) {
    double keys[2][4] = {{1}};
    double fraction = find_keys(self, node, "scale", 3, time, keys);
    return keys[fraction == 1][0] == 1;
}

static vd_pose node_pose(const player *self, int node, double time) {
    const vd_json *rest = vd_json_item(vd_json_member(self->root, "nodes"), (size_t)node);
    double shifts[2][4] = {{0}};
    double turns[2][4] = {{0}};
    assert_true(vd_json_get_numbers(vd_json_member(rest, "translation"), shifts[0], 3));
    for (int k = 0; k < 2; k++) assert_true(vd_json_get_numbers(vd_json_member(rest, "rotation"), turns[k], 4));
    double fraction = find_keys(self, node, "translation", 3, time, shifts);
    find_keys(self, node, "rotation", 4, time, turns);
    vd_pose ends[2];
    for (int k = 0; k < 2; k++)
        ends[k] =
            (vd_pose){{0, 0, 0}, vd_quat_normalize((vd_quat){turns[k][0], turns[k][1], turns[k][2], turns[k][3]})};
    return (vd_pose){vd_scale(vd_lerp(vd_vec_load(shifts[0]), vd_vec_load(shifts[1]), fraction), 1000),
                     vd_pose_interpolate(ends[0], ends[1], fraction).rotation};
}

/* The part's corner must stand where `motion` takes it from its assembled place. */
static void assert_shown_at(const player *self, const sample *made, int part, double time, vd_pose motion) {
    vd_vec3 assembled =
        vd_pose_apply(vd_pose_load(vdes_parts_pose(made->parts, (uint32_t)part)), vd_vec(30, 4, 5 * part));
    assert_vec_near(vd_pose_apply(node_pose(self, part, time), vd_vec(5, 2, -2.5)), vd_pose_apply(motion, assembled),
                    TOLERANCE);
}

TEST(the_animation_follows_the_plan_backwards) {
    sample made = make_sample();
    vdes_buffer *glb = NULL;
    assert_ok(vdes_report_plan_glb(NULL, made.parts, made.plan, NULL, &glb, &error));
    const char *json = vdes_buffer_data(glb) + VD_GLB_HEADER_SIZE + VD_GLB_CHUNK_HEADER_SIZE;
    uint32_t json_size = vd_load_u32(json - VD_GLB_CHUNK_HEADER_SIZE);
    vd_arena arena = {0};
    player self = {.binary = json + json_size + VD_GLB_CHUNK_HEADER_SIZE};
    assert_ok(vd_json_parse(&arena, json, json_size, NULL, &self.root, &error));
    self.animation = vd_json_item(vd_json_member(self.root, "animations"), 0);
    const vd_json *captions = vd_json_member(vd_json_member(self.animation, "extras"), "steps");
    assert_int_equal(vd_json_length(captions), 3);

    /* The pin goes onto the cap where that waits, with the base out of sight. */
    vd_pose waiting = vd_pose_load(&made.unscrewing[TURNS]);
    vd_pose nudged = vd_pose_load(&made.nudging[1]);
    assert_shown_at(&self, &made, PIN, 0,
                    vd_pose_compose(waiting, vd_pose_compose(vd_pose_load(&made.pulling[1]), nudged)));
    double seated = number_of(vd_json_item(captions, 0), "end");
    assert_shown_at(&self, &made, PIN, seated, vd_pose_compose(waiting, nudged));
    assert_shown_at(&self, &made, CAP, seated, waiting);
    assert_true(!is_visible(&self, BASE, seated) && is_visible(&self, CAP, seated) && is_visible(&self, PIN, 0));

    double start = number_of(vd_json_item(captions, 2), "start");
    double end = number_of(vd_json_item(captions, 2), "end");
    for (int i = 0; i <= 997; i++) {
        double time = end - (end - start) * i / 997;
        double along = TURNS * i / 997.0;
        int leg = i == 997 ? TURNS - 1 : (int)along;
        vd_pose motion = vd_pose_interpolate(vd_pose_load(&made.unscrewing[leg]),
                                             vd_pose_load(&made.unscrewing[leg + 1]), along - leg);
        assert_shown_at(&self, &made, CAP, time, motion);
        assert_shown_at(&self, &made, PIN, time, motion);
        assert_shown_at(&self, &made, BASE, time, vd_pose_identity());
        assert_true(is_visible(&self, BASE, time));
    }
    vd_arena_free(&arena);
    vdes_buffer_destroy(glb);
    free_sample(&made);
}

TEST(the_page_holds_its_data_as_text) {
    sample made = make_sample();
    vdes_buffer *html = NULL;
    vdes_page_options options = {
        .struct_size = sizeof options, .title = "<!--", .check = made.check, .plan = made.plan};
    assert_ok(vdes_report_page(NULL, made.parts, &options, NULL, &html, &error));
    const char *start = strstr(vdes_buffer_data(html), "{\"title\"");
    require(start, "the page has no data");
    vd_arena arena = {0};
    const vd_json *data = NULL;
    assert_ok(vd_json_parse(&arena, start, strcspn(start, "<"), NULL, &data, &error));
    assert_string_equal(vd_json_string_or(vd_json_member(data, "title"), ""), "<!--");
    assert_int_equal(vd_json_length(vd_json_member(vd_json_member(data, "check"), "pairs")), 2);
    assert_int_equal(vd_json_length(vd_json_member(vd_json_member(data, "plan"), "steps")), 3);
    vd_arena_free(&arena);
    vdes_buffer_destroy(html);

    vdes_parts *others = NULL;
    assert_ok(vdes_parts_create(NULL, 1, &others, &error));
    assert_ok(vdes_parts_add(others, "base", vdes_parts_mesh(made.parts, 0), NULL, &error));
    assert_fails(vdes_report_page(NULL, others, &options, NULL, &html, &error), VDES_ERROR_NOT_FOUND, "`cap`");
    assert_fails(vdes_report_plan_glb(NULL, others, made.plan, NULL, &html, &error), VDES_ERROR_NOT_FOUND, "`cap`");
    vdes_parts_destroy(others);
    free_sample(&made);
}

static vdes_status write_every_report(vdes_context *context, const vdes_progress *progress, void *user,
                                      vdes_error *error) {
    const sample *made = user;
    vdes_buffer *files[4] = {0};
    vdes_page_options options = {.struct_size = sizeof options, .check = made->check, .plan = made->plan};
    vdes_status status = vdes_report_parts_json(context, made->parts, &files[0], error);
    if (status == VDES_OK) status = vdes_report_check_json(context, made->parts, made->check, NULL, &files[1], error);
    if (status == VDES_OK) status = vdes_report_page(context, made->parts, &options, progress, &files[2], error);
    if (status == VDES_OK) status = vdes_report_plan_glb(context, made->parts, made->plan, progress, &files[3], error);
    for (size_t i = 0; i < VD_COUNT(files); i++) vdes_buffer_destroy(files[i]);
    return status;
}

TEST(every_report_survives_faults) {
    sample made = make_sample();
    const char *problem = faults_fail_each_allocation(write_every_report, &made);
    if (!problem) problem = faults_cancel_at_each_report(write_every_report, &made);
    require(!problem, "%s", problem);
    free_sample(&made);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_animation_follows_the_plan_backwards),
        cmocka_unit_test(the_page_holds_its_data_as_text),
        cmocka_unit_test(every_report_survives_faults),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
