/* Judges a plan by the depth of sample points, with nothing of the collision module but its point queries. */
#include <stdio.h>

#include "base/hash.h"
#include "plan/rig.h"

enum {
    SAMPLES = 240,
    MOST_PARTS = 64
};

/* A sample that is near a surface moves by at most this share of the smaller part between two looks. */
#define STRIDE_SHARE 0.01

typedef struct judged {
    const char *name;
    const vdes_shape *shape;
    const vdes_mesh *mesh;
    vd_pose pose;
    uint32_t group;
    vd_vec3 samples[SAMPLES]; /* In its own frame: corners, edges and faces in turn. */
} judged;

static void take_samples(judged *part) {
    vd_random random = {1};
    for (int i = 0; i < SAMPLES; i++) {
        vd_vec3 c[3];
        vd_mesh_corners(part->mesh, vd_random_below(&random, part->mesh->info.triangle_count), c);
        uint32_t first = vd_random_below(&random, 3);
        vd_vec3 p = c[first];
        for (uint32_t k = 1; k <= (uint32_t)i % 3; k++)
            p = vd_lerp(p, c[(first + k) % 3], vd_random_between(&random, 0, 1));
        part->samples[i] = p;
    }
}

/* Positive inside. */
static double signed_depth(const judged *part, vd_vec3 own_point, double sure_below) {
    double p[3];
    vd_vec_store(p, own_point);
    vdes_surface_point nearest = {.struct_size = sizeof nearest};
    int32_t inside = 0;
    assert_ok(vdes_shape_find_nearest(part->shape, NULL, p, &nearest, &error));
    if (nearest.distance <= sure_below) return nearest.distance;
    assert_ok(vdes_shape_contains(part->shape, NULL, p, &inside, &error));
    return inside ? nearest.distance : -nearest.distance;
}

/* Whether a sample of `a` goes deeper into `b` than allowed, while the pose of `a` in the frame of `b` follows a screw.
 */
static bool goes_deeper(const judged *a, const judged *b, vd_pose from, vd_pose to, double allowed) {
    vd_screw screw = vd_screw_from_pose(vd_pose_compose(to, vd_pose_invert(from)));
    double stride = STRIDE_SHARE * vd_min(vd_box_diagonal(vd_mesh_box(a->mesh)), vd_box_diagonal(vd_mesh_box(b->mesh)));
    for (int i = 0; i < SAMPLES; i++) {
        vd_vec3 start = vd_pose_apply(from, a->samples[i]);
        double speed =
            hypot(vd_length(screw.shift), screw.angle * vd_length(vd_reject(vd_sub(start, screw.centre), screw.axis)));
        for (double gone = 0, done = 0; done < 1;) {
            done = gone < speed ? gone / speed : 1;
            double depth = signed_depth(b, vd_pose_apply(vd_screw_at(&screw, done), start), allowed);
            if (depth > allowed) return true;
            gone += vd_max(allowed - depth, stride);
        }
    }
    return false;
}

static bool collides(const judged *a, const judged *b, const vdes_plan_step *step, double allowed) {
    vd_pose back = vd_pose_invert(b->pose);
    for (uint32_t i = 1; i < step->pose_count; i++) {
        vd_pose from = vd_pose_compose(back, vd_pose_compose(vd_pose_load(&step->path[i - 1]), a->pose));
        vd_pose to = vd_pose_compose(back, vd_pose_compose(vd_pose_load(&step->path[i]), a->pose));
        if (goes_deeper(a, b, from, to, allowed) ||
            goes_deeper(b, a, vd_pose_invert(from), vd_pose_invert(to), allowed))
            return true;
    }
    return false;
}

static double allowed_depth(const vdes_plan *plan, const vdes_plan_info *info, uint32_t a, uint32_t b) {
    for (uint32_t i = 0; i < info->waiver_count; i++) {
        vdes_plan_waiver waiver = {.struct_size = sizeof waiver};
        assert_ok(vdes_plan_get_waiver(plan, i, &waiver, &error));
        if (waiver.a == (a < b ? a : b) && waiver.b == (a < b ? b : a)) return 1.15 * waiver.depth;
    }
    return info->tolerance;
}

static bool is_moved(const vdes_plan_step *step, uint32_t part) {
    for (uint32_t i = 0; i < step->part_count; i++)
        if (step->parts[i] == part) return true;
    return false;
}

static bool is_clear_along(const judged *parts, uint32_t count, const vdes_plan_step *step, vd_vec3 direction) {
    double tail = HUGE_VAL;
    double reach = -HUGE_VAL;
    for (uint32_t i = 0; i < count; i++) {
        bool moved = is_moved(step, i);
        vd_pose pose = vd_pose_compose(vd_pose_load(moved ? &step->path[step->pose_count - 1] : NULL), parts[i].pose);
        for (uint32_t v = 0; parts[i].group == step->group && v < parts[i].mesh->info.vertex_count; v++) {
            double height = vd_dot(vd_pose_apply(pose, parts[i].mesh->vertices[v]), direction);
            if (moved) tail = vd_min(tail, height);
            if (!moved) reach = vd_max(reach, height);
        }
    }
    return tail >= reach && isfinite(reach);
}

static bool ends_clear(const judged *parts, uint32_t count, const vdes_plan_step *step) {
    const vdes_pose *last = &step->path[step->pose_count - 1];
    vd_vec3 shift =
        vd_screw_from_pose(vd_pose_compose(vd_pose_load(last), vd_pose_invert(vd_pose_load(last - 1)))).shift;
    bool clear = vd_length(shift) > 0 && is_clear_along(parts, count, step, vd_normalize(shift));
    for (int i = 0; i < 6; i++)
        clear = clear || is_clear_along(parts, count, step, vd_scale(vd_axis(i / 2), i % 2 ? -1 : 1));
    return clear;
}

static const char *judge_step(judged *parts, const vdes_plan *plan, const vdes_plan_info *info,
                              const vdes_plan_step *step) {
    static char problem[256];
    for (const uint32_t *a = step->parts; a < step->parts + step->part_count; a++) {
        if (parts[*a].group != step->group) return "a step moves parts of another group";
        for (uint32_t b = 0; b < info->part_count; b++) {
            if (parts[b].group != step->group || is_moved(step, b) ||
                !collides(&parts[*a], &parts[b], step, allowed_depth(plan, info, *a, b)))
                continue;
            snprintf(problem, sizeof problem, "%s goes too deep into %s", parts[*a].name, parts[b].name);
            return problem;
        }
    }
    bool stays = step->flags & VDES_STEP_STAYS;
    if (!stays && !ends_clear(parts, info->part_count, step)) return "a step does not end clear";
    for (const uint32_t *a = step->parts; a < step->parts + step->part_count; a++) {
        parts[*a].group = step->new_group;
        if (stays) parts[*a].pose = vd_pose_compose(vd_pose_load(&step->path[step->pose_count - 1]), parts[*a].pose);
    }
    return NULL;
}

const char *rig_judge(const rig *r, const vdes_plan *plan) {
    static judged parts[MOST_PARTS];
    vdes_plan_info info = {.struct_size = sizeof info};
    assert_ok(vdes_plan_get_info(plan, &info, &error));
    require(info.part_count <= MOST_PARTS, "too many parts to judge");
    for (uint32_t i = 0; i < info.part_count; i++) {
        vdes_body_info body = {.struct_size = sizeof body};
        assert_ok(vdes_scene_get_body(r->scene, vdes_scene_body(r->scene, i), &body, &error));
        parts[i] = (judged){.name = body.name,
                            .shape = body.shape,
                            .mesh = vdes_shape_mesh(body.shape),
                            .pose = vd_pose_load(&body.pose)};
        take_samples(&parts[i]);
    }
    const char *problem = NULL;
    for (uint32_t at = 0; !problem && at < info.step_count; at++) {
        vdes_plan_step step = {.struct_size = sizeof step};
        assert_ok(vdes_plan_get_step(plan, at, &step, &error));
        problem = judge_step(parts, plan, &info, &step);
    }
    return problem;
}
