/* The last resort: a seeded tree of one unit's poses. It grows from where it is sparse, as expansive space trees do
 * (Hsu, Latombe and Motwani, 1997), and a step that is stopped slides on along its contacts. */
#include "base/hash.h"
#include "plan/search.h"

enum {
    SLIDES = 5,     /* Sweeps that one step may use. */
    TOURNAMENT = 6, /* Nodes that are drawn, of which the least worn grows. */
    PROJECTIONS = 12
};

static const uint64_t budgets[2] = {600, 12000};

/* The work after which a search ends where it has reached no farther in any direction, as in a closed case. */
#define PATIENCE 2000

/* A cell of the grid that measures sparseness, as a share of the unit's radius. */
#define CELL_SHARE 0.08

/* A slide leans away from its contacts by this angle, as curved faces would soon stop it again. */
#define LEAN 0.01

/* A velocity of the unit's centre, and a spin times the unit's radius, so that both are lengths. */
typedef struct twist {
    vd_vec3 slide, spin;
} twist;

typedef struct node {
    vd_pose pose;
    twist arrival;
    uint32_t parent, cell, tries;
    bool is_dead; /* The leg to it, or to an ancestor, did not pass when swept by itself. */
} node;

typedef struct tree {
    vd_probe *probe;
    vd_part_set set;
    const vd_ways *ways;
    vd_vec3 centre;
    double radius;
    vd_random random;
    VD_ARRAY(node) nodes;
    vd_box reached;    /* By the centre, and a cell more. */
    uint64_t grown_at; /* The work when that last grew. */
    vd_map cell_of_key;
    vd_indices crowding; /* For each cell: its nodes, and the steps tried from them. */
} tree;

static double twist_dot(twist a, twist b) {
    return vd_dot(a.slide, b.slide) + vd_dot(a.spin, b.spin);
}

static twist twist_add_scaled(twist a, twist b, double s) {
    return (twist){vd_add_scaled(a.slide, b.slide, s), vd_add_scaled(a.spin, b.spin, s)};
}

static twist twist_normalize(twist t) {
    double length = sqrt(twist_dot(t, t));
    return twist_add_scaled((twist){0}, t, length > 0 ? 1 / length : 0);
}

static vd_vec3 random_vector(vd_random *random) {
    for (;;) {
        double x = vd_random_between(random, -1, 1);
        double y = vd_random_between(random, -1, 1);
        vd_vec3 v = {x, y, vd_random_between(random, -1, 1)};
        if (vd_length_squared(v) <= 1) return v;
    }
}

static vd_vec3 random_way(tree *t, vd_pose pose) {
    vd_way way = t->ways->list.items[vd_random_below(&t->random, t->ways->main_count)];
    vd_vec3 direction = vd_way_direction(&t->probe->planner->axes, way);
    return vd_random_below(&t->random, 2) ? direction : vd_quat_apply(pose.rotation, direction);
}

static twist random_twist(tree *t, const node *from) {
    twist noise = {random_vector(&t->random), {0, 0, 0}};
    noise.spin = random_vector(&t->random);
    switch (vd_random_below(&t->random, 8)) {
    case 0: return (twist){.slide = noise.slide};
    case 1: return (twist){.slide = random_way(t, from->pose)};
    case 2: return (twist){vd_scale(noise.slide, 0.3), random_way(t, from->pose)};
    case 3:
    case 4: return noise;
    default: return twist_add_scaled(from->arrival, noise, 0.3);
    }
}

/* The pose after following a constant twist for a length. */
static vd_pose advance(const tree *t, vd_pose from, twist heading, double length) {
    double spin = vd_length(heading.spin);
    double angle = spin * length / t->radius;
    if (angle < 1e-4) return vd_pose_compose(vd_pose_shift(vd_scale(heading.slide, length)), from);
    vd_vec3 axis = vd_scale(heading.spin, 1 / spin);
    vd_vec3 centre = vd_add_scaled(vd_pose_apply(from, t->centre), vd_cross(axis, heading.slide), t->radius / spin);
    vd_screw screw = {centre, axis, angle, vd_scale(axis, vd_dot(axis, heading.slide) * length)};
    return vd_pose_compose(vd_screw_at(&screw, 1), from);
}

static uint32_t find_cell(tree *t, vd_pose pose) {
    vd_vec3 places[2] = {vd_scale(vd_sub(vd_pose_apply(pose, t->centre), t->centre), 1 / t->radius),
                         vd_scale(vd_quat_to_rotation_vector(pose.rotation), 0.5)};
    uint64_t key = 0;
    for (int i = 0; i < 6; i++)
        key = vd_hash_combine(key, (uint64_t)llround(vd_component(places[i / 3], i % 3) / CELL_SHARE));
    uint32_t cell = vd_map_get(&t->cell_of_key, key);
    if (cell != VD_NONE) return cell;
    cell = (uint32_t)t->crowding.count;
    bool fine = vd_probe_push(t->probe, &t->crowding, 0) &&
                vd_probe_need(t->probe, vd_map_put(t->probe->planner->context, &t->cell_of_key, key, cell));
    return fine ? cell : VD_NONE;
}

static bool add_node(tree *t, uint32_t parent, vd_pose pose, twist arrival) {
    uint32_t cell = find_cell(t, pose);
    if (cell == VD_NONE || !vd_probe_push(t->probe, &t->nodes, (node){pose, arrival, parent, cell, 0, false}))
        return false;
    t->crowding.items[cell]++;
    vd_vec3 centre = vd_pose_apply(pose, t->centre);
    if (vd_box_contains(t->reached, centre)) return true;
    t->reached = vd_box_union(t->reached, vd_box_inflate((vd_box){centre, centre}, CELL_SHARE * t->radius));
    t->grown_at = t->probe->work;
    return true;
}

static uint32_t pick_node(tree *t) {
    uint32_t best = 0;
    double least = HUGE_VAL;
    for (int i = 0; i < TOURNAMENT; i++) {
        /* The newest nodes are the likeliest to be on the frontier. */
        uint32_t count = (uint32_t)t->nodes.count;
        uint32_t index = count - 1 - vd_random_below(&t->random, i < 2 && count > 8 ? 8 : count);
        const node *n = &t->nodes.items[index];
        double away = vd_distance(vd_pose_apply(n->pose, t->centre), t->centre) / t->radius;
        double wear = (t->crowding.items[n->cell] + n->tries) / (CELL_SHARE + away);
        if (n->is_dead || wear >= least) continue;
        least = wear;
        best = index;
    }
    return best;
}

/* Sweeps the legs to the newest node by themselves, as each was found as the start of a longer one. */
static bool trace(tree *t, vd_path *path) {
    vd_indices chain = {0};
    for (uint32_t at = (uint32_t)t->nodes.count - 1; at != VD_NONE; at = t->nodes.items[at].parent)
        vd_probe_push(t->probe, &chain, at);
    bool fine = t->probe->status == VDES_OK;
    for (size_t i = chain.count; i-- > 0;) {
        node *n = &t->nodes.items[chain.items[i]];
        fine =
            fine && !n->is_dead &&
            (path->count == 0 || vd_find_leg_blocker(t->probe, t->set, vd_path_end(path), n->pose, NULL) == VD_NONE) &&
            vd_probe_push(t->probe, path, n->pose);
        n->is_dead = !fine;
    }
    vd_array_free(t->probe->planner->context, &chain);
    return fine;
}

static void try_exit(tree *t, vd_vec3 exit) {
    vd_pose pose = t->nodes.items[t->nodes.count - 1].pose;
    if (t->probe->moves.count > 0 || vd_length(exit) < 0.5 || !vd_rules_allow_shift(t->probe->planner, t->set, exit) ||
        vd_find_exit_blocker(t->probe, t->set, pose, exit) != VD_NONE)
        return;
    vd_path path = {0};
    if (trace(t, &path)) {
        vd_shorten_path(t->probe, t->set, &path, exit, true);
        vd_probe_add_move(t->probe, t->set, path.items + 1, path.count - 1, exit);
    }
    vd_array_free(t->probe->planner->context, &path);
}

/* The nearest twist that leads into no contact, by cyclic projection; zero where little is left of it. */
static twist project(twist heading, const twist *contacts, uint32_t count) {
    for (int round = 0; round < PROJECTIONS; round++)
        for (uint32_t i = 0; i < count; i++)
            heading = twist_add_scaled(heading, contacts[i], vd_max(LEAN - twist_dot(heading, contacts[i]), 0));
    return twist_dot(heading, heading) > 0.01 ? twist_normalize(heading) : (twist){0};
}

static void grow(tree *t) {
    const vd_planner *planner = t->probe->planner;
    uint32_t at = pick_node(t);
    t->nodes.items[at].tries++;
    t->crowding.items[t->nodes.items[at].cell]++;
    twist wanted = twist_normalize(random_twist(t, &t->nodes.items[at]));
    double length = t->radius * exp(vd_random_between(&t->random, log(CELL_SHARE), 0));
    twist contacts[SLIDES];
    for (uint32_t count = 0; count < SLIDES && t->probe->moves.count == 0; count++) {
        twist heading = project(wanted, contacts, count);
        vd_pose from = t->nodes.items[at].pose;
        vd_pose to = advance(t, from, heading, length);
        if (twist_dot(heading, heading) == 0 || !vd_rules_allow_leg(planner, t->set, from, to)) return;
        vdes_impact impact;
        bool is_stopped = vd_find_leg_blocker(t->probe, t->set, from, to, &impact) != VD_NONE;
        double gone = impact.fraction * length;
        if (t->probe->status != VDES_OK) return;
        if (gone > planner->tolerance) {
            if (!add_node(t, at, advance(t, from, heading, gone), heading)) return;
            at = (uint32_t)t->nodes.count - 1;
            if (t->crowding.items[t->nodes.items[at].cell] == 1) {
                try_exit(t, vd_normalize(heading.slide));
                try_exit(t, random_way(t, t->nodes.items[at].pose));
            }
        }
        if (!is_stopped) return;
        vd_vec3 normal = vd_vec_load(impact.normal);
        vd_vec3 arm = vd_sub(vd_vec_load(impact.point), vd_pose_apply(t->nodes.items[at].pose, t->centre));
        contacts[count] = twist_normalize((twist){normal, vd_scale(vd_cross(arm, normal), 1 / t->radius)});
    }
}

void vd_try_sampled(vd_probe *probe, const vd_attempt *attempt) {
    const vd_planner *planner = probe->planner;
    vd_part_set set = vd_unit_set(planner, attempt->unit);
    vd_box box = vd_set_box(planner, set);
    tree t = {.probe = probe,
              .set = set,
              .ways = &attempt->search->parts[attempt->unit].ways,
              .centre = vd_box_centre(box),
              .radius = vd_max(vd_box_diagonal(box) / 2, planner->tolerance),
              .reached = vd_box_empty(),
              .random = {vd_hash_combine(planner->options.seed, vd_pair_key(attempt->unit, attempt->effort))}};
    if (vd_probe_may_move(probe, set) && add_node(&t, VD_NONE, vd_pose_identity(), (twist){0}))
        for (uint64_t step = 0; probe->moves.count == 0 && vd_probe_goes_on(probe); step++) {
            /* A unit that has found little room to move in gets little more time. */
            uint64_t earned = budgets[0] / 4 + 40 * (uint64_t)t.crowding.count * (1 + attempt->effort);
            if (probe->work + step > (earned < budgets[attempt->effort] ? earned : budgets[attempt->effort])) break;
            if (probe->work > t.grown_at + PATIENCE) break;
            grow(&t);
        }
    vd_array_free(planner->context, &t.nodes);
    vd_array_free(planner->context, &t.crowding);
    vd_map_free(planner->context, &t.cell_of_key);
}
