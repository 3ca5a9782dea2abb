#include "plan/solids.h"

#include <stdlib.h>

enum {
    MOST_LINES = 128,
    SECTOR_DEGREES = 6,
    THREAD_ROUND = 32
};

/* The coordinates along each axis at which some block begins or ends. */
typedef struct grid {
    const block *blocks;
    size_t block_count;
    bool wraps;
    double lines[3][MOST_LINES];
    int counts[3];
} grid;

static void add_line(grid *g, int axis, double value) {
    double *lines = g->lines[axis];
    int at = 0;
    while (at < g->counts[axis] && lines[at] < value) at++;
    if (at < g->counts[axis] && lines[at] == value) return;
    if (g->counts[axis] == MOST_LINES) abort();
    for (int i = g->counts[axis]++; i > at; i--) lines[i] = lines[i - 1];
    lines[at] = value;
}

static bool is_filled(const grid *g, const int cell[3]) {
    double middle[3];
    for (int axis = 0; axis < 3; axis++) {
        int cells = g->counts[axis] - 1;
        int at = g->wraps && axis == 1 && cells > 0 ? (cell[axis] + cells) % cells : cell[axis];
        if (at < 0 || at >= cells) return false;
        middle[axis] = (g->lines[axis][at] + g->lines[axis][at + 1]) / 2;
    }
    for (size_t i = g->block_count; i-- > 0;)
        if (vd_box_contains((vd_box){g->blocks[i].low, g->blocks[i].high}, vd_vec_load(middle)))
            return !g->blocks[i].cuts;
    return false;
}

static void add_wall(test_shape *shape, const grid *g, const int cell[3], int axis, int side) {
    uint32_t corners[4];
    for (int k = 0; k < 4; k++) {
        int at[3] = {cell[0], cell[1], cell[2]};
        at[axis] += side;
        at[(axis + 1) % 3] += k == 1 || k == 2;
        at[(axis + 2) % 3] += k >= 2;
        vd_vec3 p = {g->lines[0][at[0]], g->lines[1][at[1]], g->lines[2][at[2]]};
        double angle = fmod(p.y, 360) * VD_PI / 180;
        corners[side ? k : 3 - k] =
            shape_add_vertex(shape, g->wraps ? vd_vec(p.x * cos(angle), p.x * sin(angle), p.z) : p);
    }
    shape_add_triangle(shape, corners[0], corners[1], corners[2]);
    shape_add_triangle(shape, corners[0], corners[2], corners[3]);
}

static test_shape skin(grid *g) {
    for (size_t i = 0; i < 3 * g->block_count; i++) {
        add_line(g, (int)(i % 3), vd_component(g->blocks[i / 3].low, (int)(i % 3)));
        add_line(g, (int)(i % 3), vd_component(g->blocks[i / 3].high, (int)(i % 3)));
    }
    test_shape shape = {0};
    for (int i = 0; i < g->counts[0] * g->counts[1] * g->counts[2]; i++) {
        int cell[3] = {i % g->counts[0], i / g->counts[0] % g->counts[1], i / g->counts[0] / g->counts[1]};
        if (cell[1] + 1 == g->counts[1] || !is_filled(g, cell)) continue;
        for (int wall = 0; wall < 6; wall++) {
            int beyond[3] = {cell[0], cell[1], cell[2]};
            beyond[wall / 2] += wall % 2 ? 1 : -1;
            if (!is_filled(g, beyond)) add_wall(&shape, g, cell, wall / 2, wall % 2);
        }
    }
    return shape;
}

test_shape solid_of_blocks(const block *blocks, size_t count) {
    return skin(&(grid){.blocks = blocks, .block_count = count});
}

test_shape solid_of_sectors(const block *blocks, size_t count) {
    grid g = {.blocks = blocks, .block_count = count, .wraps = true};
    for (int degrees = 0; degrees <= 360; degrees += SECTOR_DEGREES) add_line(&g, 1, degrees);
    return skin(&g);
}

/* A trapezoid: crest, flank, root and flank take a quarter of the pitch each. */
static double thread_radius(thread_form form, int phase, int period) {
    double at = (double)((phase % period + period) % period) / period;
    return form.radius - form.depth * vd_clamp(4 * fabs(at - 0.5) - 0.5, 0, 1);
}

static vd_vec3 on_ring(int corner, double radius, double z) {
    double angle = 2 * VD_PI * (corner % THREAD_ROUND) / THREAD_ROUND;
    return vd_vec(radius * cos(angle), radius * sin(angle), z);
}

static void add_loose_triangle(test_shape *shape, vd_vec3 a, vd_vec3 b, vd_vec3 c, bool reversed) {
    if (vd_vec_equal(a, b) || vd_vec_equal(b, c) || vd_vec_equal(a, c)) return;
    uint32_t first = shape_add_vertex(shape, a);
    uint32_t second = shape_add_vertex(shape, reversed ? c : b);
    shape_add_triangle(shape, first, second, shape_add_vertex(shape, reversed ? b : c));
}

/* `corners` run anticlockwise, and are cut along the diagonal from the first, or with `other` from the second. */
static void add_loose_quad(test_shape *shape, const vd_vec3 corners[4], bool other, bool reversed) {
    add_loose_triangle(shape, corners[other], corners[other + 1], corners[other + 2], reversed);
    add_loose_triangle(shape, corners[other], corners[other + 2], corners[(other + 3) % 4], reversed);
}

test_shape solid_thread(thread_form form, int first_pitch, int last_pitch, double outside) {
    /* Each ring is the one below turned by one corner, so the diagonals follow the helix. */
    int period = THREAD_ROUND / abs(form.starts);
    int hand = form.starts > 0 ? 1 : -1;
    int ends[2] = {first_pitch * period, last_pitch * period};
    bool is_nut = outside > 0;
    test_shape shape = {0};
    for (int i = 0; i < THREAD_ROUND; i++) {
        vd_vec3 rim[4] = {0};
        for (int ring = ends[0]; ring < ends[1]; ring++) {
            vd_vec3 quad[4];
            for (int k = 0; k < 4; k++) {
                int corner = i + (k == 1 || k == 2);
                int level = ring + (k >= 2);
                quad[k] =
                    on_ring(corner, thread_radius(form, corner - hand * level, period), form.pitch * level / period);
                if (level == ends[k >= 2]) rim[k] = quad[k];
            }
            add_loose_quad(&shape, quad, hand < 0, is_nut);
        }
        vd_vec3 far[4];
        for (int k = 0; k < 4; k++) far[k] = on_ring(i + (k == 1 || k == 2), outside, rim[k].z);
        if (is_nut) add_loose_quad(&shape, far, false, false);
        add_loose_quad(&shape, (vd_vec3[]){far[0], far[1], rim[1], rim[0]}, false, is_nut);
        add_loose_quad(&shape, (vd_vec3[]){rim[3], rim[2], far[2], far[3]}, false, is_nut);
    }
    return shape;
}
