/* A scene under random edits, against a plain list of its bodies in which every pair is tried. */
#include <vdes/scene.h>

#include "collide/trials.h"

enum {
    SHAPE_COUNT = 6,
    MOST_BODIES = 24,
    MOST_PAIRS = MOST_BODIES * MOST_BODIES / 2,
    EDITS = 250
};

typedef struct listed_body {
    vdes_body handle;
    uint32_t serial;
    vdes_body_info info;
} listed_body;

typedef struct mirror {
    vd_random random;
    vdes_scene *scene;
    vdes_shape *shapes[SHAPE_COUNT];
    listed_body bodies[MOST_BODIES];
    uint32_t count;
    uint32_t added;
    bool ignored[EDITS][EDITS]; /* By serial. */
} mirror;

static listed_body *pick(mirror *m) {
    return &m->bodies[vd_random_below(&m->random, m->count)];
}

static bool paired(const mirror *m, const listed_body *a, const listed_body *b) {
    return a != b && !m->ignored[a->serial][b->serial] && !(a->info.groups & b->info.ignored_groups) &&
           !(b->info.groups & a->info.ignored_groups);
}

/* Grid poses bring faces exactly together, so that boxes only just touch and answers tie. */
static vdes_pose any_pose(mirror *m) {
    return vd_random_below(&m->random, 2) ? random_grid_pose(&m->random, 5)
                                          : vd_pose_public(random_pose(&m->random, 9));
}

static const vdes_shape *any_shape(mirror *m) {
    return m->shapes[vd_random_below(&m->random, SHAPE_COUNT)];
}

static void add_body(mirror *m) {
    listed_body *body = &m->bodies[m->count++];
    *body = (listed_body){.serial = m->added++, .info = {.struct_size = sizeof body->info, .pose = any_pose(m)}};
    body->info.shape = any_shape(m);
    assert_ok(vdes_scene_add(m->scene, &body->info, &body->handle, &error));
}

static void toggle_ignored(mirror *m, const listed_body *a, const listed_body *b) {
    if (a == b) return;
    bool ignored = vd_random_below(&m->random, 3) > 0;
    m->ignored[a->serial][b->serial] = m->ignored[b->serial][a->serial] = ignored;
    assert_ok(vdes_scene_set_ignored(m->scene, a->handle, b->handle, ignored, &error));
}

static void edit(mirror *m) {
    uint32_t choice = vd_random_below(&m->random, 8);
    if (m->count < 2 || (choice < 2 && m->count < MOST_BODIES)) {
        add_body(m);
        return;
    }
    listed_body *body = pick(m);
    vdes_body_info *info = &body->info;
    if (choice == 2) {
        assert_ok(vdes_scene_remove(m->scene, body->handle, &error));
        m->count--;
        memmove(body, body + 1, (size_t)(m->bodies + m->count - body) * sizeof *body);
    } else if (choice == 3) {
        info->shape = any_shape(m);
        assert_ok(vdes_scene_set_shape(m->scene, body->handle, info->shape, &error));
    } else if (choice == 4) {
        info->groups = UINT64_C(1) << (61 + vd_random_below(&m->random, 3));
        info->ignored_groups = (uint64_t)vd_random_below(&m->random, 4) << 62;
        assert_ok(vdes_scene_set_groups(m->scene, body->handle, info->groups, info->ignored_groups, &error));
    } else if (choice == 5) {
        for (int i = 0; i < 8; i++) toggle_ignored(m, body, pick(m));
    } else {
        info->pose = any_pose(m);
        assert_ok(vdes_scene_set_pose(m->scene, body->handle, &info->pose, &error));
    }
}

/* `compare` returns whether its query found something; both outcomes must come up. */
static void edit_and_compare(uint64_t seed, bool (*compare)(mirror *m)) {
    mirror *m = VD_NEW(NULL, mirror, 1);
    require(m, "out of memory");
    m->random.state = seed;
    for (int i = 0; i < SHAPE_COUNT; i++)
        m->shapes[i] = best_shape(i % 2 ? random_solid(&m->random) : centred_cube(2 + i));
    vdes_context_options options = {.struct_size = sizeof options, .thread_count = 3};
    vdes_context *context = NULL;
    assert_ok(vdes_context_create(&options, &context, &error));
    uint64_t used_by_threads = vdes_context_memory_used(context);
    assert_ok(vdes_scene_create(context, &m->scene, &error));

    int found = 0;
    for (int i = 0; i < EDITS; i++) {
        edit(m);
        assert_int_equal(vdes_scene_count(m->scene), m->count);
        for (uint32_t k = 0; k < m->count; k++) assert_int_equal(vdes_scene_body(m->scene, k), m->bodies[k].handle);
        found += compare(m);
    }
    assert_in_range(found, EDITS / 5, EDITS - 1);

    vdes_scene_destroy(m->scene);
    assert_int_equal(vdes_context_memory_used(context), used_by_threads);
    vdes_context_destroy(context);
    for (int i = 0; i < SHAPE_COUNT; i++) vdes_shape_release(m->shapes[i]);
    vd_free(NULL, m);
}

static vdes_witness gap_between(const listed_body *a, const listed_body *b) {
    vdes_witness gap = {.struct_size = sizeof gap};
    assert_ok(vdes_collide_distance(a->info.shape, &a->info.pose, b->info.shape, &b->info.pose, &gap, &error));
    return gap;
}

static bool compare_pairs(mirror *m) {
    const listed_body *only = vd_random_below(&m->random, 3) ? pick(m) : NULL;
    double distance = vd_random_below(&m->random, 2) ? 0 : vd_random_between(&m->random, 0, 3);
    vdes_body_pair wanted[MOST_PAIRS];
    uint32_t wanted_count = 0;
    for (const listed_body *a = m->bodies; a < m->bodies + m->count; a++)
        for (const listed_body *b = a + 1; b < m->bodies + m->count; b++)
            if ((!only || only == a || only == b) && paired(m, a, b) && gap_between(a, b).length <= distance)
                wanted[wanted_count++] = (vdes_body_pair){a->handle, b->handle};

    vdes_body_pair pairs[MOST_PAIRS + 1] = {0};
    uint32_t capacity = vd_random_below(&m->random, 4) ? wanted_count : wanted_count / 2;
    uint64_t count = 0;
    assert_ok(
        vdes_scene_find_pairs(m->scene, only ? only->handle : 0, distance, NULL, pairs, capacity, &count, &error));
    assert_int_equal(count, wanted_count);
    assert_memory_equal(pairs, wanted, capacity * sizeof *pairs);
    assert_int_equal(pairs[capacity].a, 0);
    return count > 0;
}

TEST(pairs_are_those_within_the_distance) {
    edit_and_compare(1, compare_pairs);
}

static bool compare_nearest(mirror *m) {
    const listed_body *own = pick(m);
    vdes_body wanted = 0;
    vdes_witness least = {.length = HUGE_VAL};
    for (const listed_body *other = m->bodies; other < m->bodies + m->count; other++) {
        vdes_witness gap = gap_between(own, other);
        if (!paired(m, own, other) || gap.length >= least.length) continue;
        least = gap;
        wanted = other->handle;
    }
    vdes_body nearest = 0;
    vdes_witness found = {.struct_size = sizeof found};
    assert_ok(vdes_scene_find_nearest(m->scene, own->handle, &nearest, &found, &error));
    assert_int_equal(nearest, wanted);
    assert_true(wanted ? same_bytes(&found, &least, sizeof found) : found.length == HUGE_VAL);
    return wanted;
}

TEST(the_nearest_body_is_nearest) {
    edit_and_compare(2, compare_nearest);
}

static bool compare_ray(mirror *m) {
    vdes_pose start = any_pose(m);
    double direction[3];
    vd_vec3 aimed = vd_sub(vd_vec_load(pick(m)->info.pose.position), vd_vec_load(start.position));
    vd_vec_store(direction,
                 vd_length(aimed) > 0 && vd_random_below(&m->random, 2) ? aimed : vd_axis((int)(m->count % 3)));
    double reach = vd_random_below(&m->random, 2) ? HUGE_VAL : 5;

    vdes_body wanted = 0;
    vdes_surface_point first = {.distance = HUGE_VAL};
    for (const listed_body *body = m->bodies; body < m->bodies + m->count; body++) {
        vdes_surface_point point = {.struct_size = sizeof point};
        assert_ok(
            vdes_shape_cast_ray(body->info.shape, &body->info.pose, start.position, direction, reach, &point, &error));
        if (point.triangle == VDES_NO_INDEX || point.distance >= first.distance) continue;
        first = point;
        wanted = body->handle;
    }
    vdes_body met = 0;
    vdes_surface_point found = {.struct_size = sizeof found};
    assert_ok(vdes_scene_cast_ray(m->scene, start.position, direction, reach, &met, &found, &error));
    assert_int_equal(met, wanted);
    assert_true(wanted ? same_bytes(&found, &first, sizeof found) : found.triangle == VDES_NO_INDEX);
    return wanted;
}

TEST(a_ray_meets_the_first_body) {
    edit_and_compare(3, compare_ray);
}

static bool compare_sweep(mirror *m) {
    const listed_body *own = pick(m);
    vdes_pose to = any_pose(m);
    if (vd_random_below(&m->random, 3)) memcpy(to.rotation, own->info.pose.rotation, sizeof to.rotation);
    vdes_sweep_options options = {sizeof options, 0, 0.01};

    vdes_body wanted = 0;
    vdes_impact first = {.fraction = HUGE_VAL};
    for (const listed_body *other = m->bodies; other < m->bodies + m->count; other++) {
        if (!paired(m, own, other)) continue;
        const vdes_pose *still = &other->info.pose;
        vdes_impact impact = {.struct_size = sizeof impact};
        assert_ok(vdes_collide_sweep(own->info.shape, &own->info.pose, &to, other->info.shape, still, still, &options,
                                     NULL, &impact, &error));
        if (!impact.blocked || impact.fraction >= first.fraction) continue;
        first = impact;
        wanted = other->handle;
    }
    vdes_body blocker = 0;
    vdes_impact found = {.struct_size = sizeof found};
    assert_ok(vdes_scene_sweep(m->scene, own->handle, &to, &options, NULL, &blocker, &found, &error));
    assert_int_equal(blocker, wanted);
    assert_true(wanted ? same_bytes(&found, &first, sizeof found) : !found.blocked && found.fraction == 1);

    options.flags = VDES_SWEEP_ANY;
    assert_ok(vdes_scene_sweep(m->scene, own->handle, &to, &options, NULL, &blocker, &found, &error));
    assert_int_equal(blocker != 0, wanted != 0);
    return wanted;
}

TEST(a_sweep_is_stopped_by_the_first_body) {
    edit_and_compare(4, compare_sweep);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pairs_are_those_within_the_distance),
        cmocka_unit_test(the_nearest_body_is_nearest),
        cmocka_unit_test(a_ray_meets_the_first_body),
        cmocka_unit_test(a_sweep_is_stopped_by_the_first_body),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
