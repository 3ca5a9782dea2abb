#include "solid/boolean/planar_map.h"

#include "base/sets.h"
#include "base/sort.h"

#define NONE VDES_NO_INDEX

/* A side as it lies in the plane. */
typedef struct spoke {
    vd_vec2 start;
    double angle;
    uint32_t clockwise; /* The next side from the same point, up to the one of least angle. */
} spoke;

/* A connected set of edges, with a ray that runs left from its leftmost point. */
typedef struct island {
    vd_vec2 leftmost;
    double rise; /* The angle of the highest side from there, which has the outside on its left. */
    double hit_x;
    uint32_t hit_cycle;
    uint32_t shore; /* The cycle that runs round its outside. */
    uint32_t root;
} island;

typedef struct tracer {
    vd_planar_map *map;
    spoke *spokes;
    uint32_t *islands_by_cycle; /* Disjoint sets. */
    uint32_t point_count;
} tracer;

/* Each side is followed by the first one clockwise from its twin. */
static void link_sides(tracer *t, uint32_t *first_spokes) {
    vd_side *sides = t->map->sides;
    spoke *spokes = t->spokes;
    for (uint32_t i = 0; i < t->map->side_count; i++) {
        vd_vec2 end = spokes[i ^ 1U].start;
        spokes[i].angle = vd_pseudo_angle(end.x - spokes[i].start.x, end.y - spokes[i].start.y);
        uint32_t *link = &first_spokes[sides[i].from];
        t->point_count += *link == NONE;
        while (*link != NONE && spokes[*link].angle > spokes[i].angle) link = &spokes[*link].clockwise;
        spokes[i].clockwise = *link;
        *link = i;
    }
    for (uint32_t i = 0; i < t->map->side_count; i++) {
        uint32_t following = spokes[i ^ 1U].clockwise;
        sides[i].next = following != NONE ? following : first_spokes[sides[i].to];
        sides[i].facet = NONE;
    }
    for (uint32_t i = 0; i < t->map->side_count; i++) first_spokes[sides[i].from] = NONE;
}

/* Each cycle starts as a region of its own. */
static void number_cycles(vd_planar_map *map) {
    map->region_count = VD_OUTSIDE + 1;
    for (uint32_t start = 0; start < map->side_count; start++) {
        if (map->sides[start].facet != NONE) continue;
        for (uint32_t i = start; map->sides[i].facet == NONE; i = map->sides[i].next)
            map->sides[i].facet = map->region_count;
        map->region_count++;
    }
}

/* Fills `islands` at the index of each one's lowest cycle, then packs them. Returns their number. */
static uint32_t find_islands(const tracer *t, island *islands) {
    const vd_planar_map *map = t->map;
    vd_sets_reset(t->islands_by_cycle, map->region_count);
    for (uint32_t i = 0; i < map->side_count; i += 2)
        vd_sets_join(t->islands_by_cycle, map->sides[i].facet, map->sides[i + 1].facet);
    for (uint32_t i = 0; i < map->side_count; i++) {
        uint32_t root = vd_sets_find(t->islands_by_cycle, map->sides[i].facet);
        const spoke *own = &t->spokes[i];
        if (islands[root].root == root && own->start.x > islands[root].leftmost.x) continue;
        double rise = own->angle < 2 ? own->angle : own->angle - 4;
        if (islands[root].root != root || own->start.x < islands[root].leftmost.x || rise > islands[root].rise)
            islands[root] = (island){own->start, rise, -HUGE_VAL, VD_OUTSIDE, map->sides[i].facet, root};
    }
    uint32_t count = 0;
    for (uint32_t i = VD_OUTSIDE + 1; i < map->region_count; i++)
        if (islands[i].root == i) islands[count++] = islands[i];
    return count;
}

static bool island_below(const void *first, const void *second, void *user) {
    (void)user;
    return ((const island *)first)->leftmost.y < ((const island *)second)->leftmost.y;
}

/* Holds each side that runs downwards, and so has its region to the right, against the rays at its height. */
static void shoot_rays(const tracer *t, island *islands, uint32_t count) {
    for (uint32_t i = 0; i < t->map->side_count; i++) {
        vd_vec2 top = t->spokes[i].start;
        vd_vec2 bottom = t->spokes[i ^ 1U].start;
        if (top.y <= bottom.y) continue;
        uint32_t first = 0;
        for (uint32_t end = count; first < end;) {
            uint32_t middle = first + (end - first) / 2;
            if (islands[middle].leftmost.y < bottom.y)
                first = middle + 1;
            else
                end = middle;
        }
        uint32_t cycle = t->map->sides[i].facet;
        for (island *ray = islands + first; ray < islands + count && ray->leftmost.y < top.y; ray++) {
            double x = bottom.x + (top.x - bottom.x) * (ray->leftmost.y - bottom.y) / (top.y - bottom.y);
            if (x >= ray->leftmost.x || x <= ray->hit_x || vd_sets_find(t->islands_by_cycle, cycle) == ray->root)
                continue;
            ray->hit_x = x;
            ray->hit_cycle = cycle;
        }
    }
}

bool vd_planar_map_build(vd_arrangement *a, vd_arena *arena, vd_vec3 normal, uint32_t *spokes, vd_planar_map *map) {
    tracer t = {.map = map, .spokes = VD_ARENA_NEW(arena, spoke, map->side_count)};
    if (!t.spokes) return false;
    /* On skew axes, no ray runs through a point by design. */
    vd_vec3 x_axis = vd_skew_tangent(normal);
    vd_vec3 y_axis = vd_cross(normal, x_axis);
    for (uint32_t i = 0; i < map->side_count; i++) {
        vd_vec3 start = a->points.items[map->sides[i].from];
        t.spokes[i].start = (vd_vec2){vd_dot(start, x_axis), vd_dot(start, y_axis)};
    }
    link_sides(&t, spokes);
    number_cycles(map);

    t.islands_by_cycle = VD_ARENA_NEW(arena, uint32_t, map->region_count);
    uint32_t *regions = VD_ARENA_NEW(arena, uint32_t, map->region_count);
    island *islands = VD_ARENA_NEW(arena, island, map->region_count);
    if (!t.islands_by_cycle || !regions || !islands) return false;
    uint32_t island_count = find_islands(&t, islands);
    /* Euler's formula fails where edges cross. */
    if (t.point_count + map->region_count - 1 != map->side_count / 2 + 2 * island_count)
        return vd_arrangement_contradict(a);
    if (!vd_sort(a->context, islands, island_count, sizeof *islands, island_below, NULL)) return false;
    if (island_count > 1) shoot_rays(&t, islands, island_count);

    vd_sets_reset(regions, map->region_count);
    for (uint32_t i = 0; i < island_count; i++) vd_sets_join(regions, islands[i].shore, islands[i].hit_cycle);
    for (uint32_t i = 0; i < map->side_count; i++) map->sides[i].facet = vd_sets_find(regions, map->sides[i].facet);
    return vd_buckets_fill(arena, &map->sides->facet, sizeof *map->sides, map->side_count, map->region_count,
                           &map->regions);
}
