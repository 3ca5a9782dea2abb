#include "solid/units/matching.h"

#include "base/sort.h"

enum {
    MOST_PAIRS_TRIED = 1024,
    MOST_SAMPLES = 256
};

/* A loop with a parameter that runs once round it from 0 to 1. */
typedef struct circuit {
    const vd_vec3 *points;
    const uint32_t *edges;
    double *places; /* The parameter at each point, and 1 after the last. */
    uint32_t count; /* 1 for a point. */
    uint32_t edge_count;
    double offset; /* Its own parameter where the blend's is 0. */
} circuit;

static double wrapped(double place) {
    return place - floor(place);
}

static uint32_t segment_at(const circuit *c, double place) {
    uint32_t low = 0;
    for (uint32_t high = c->count; high - low > 1;) {
        uint32_t middle = low + (high - low) / 2;
        *(c->places[middle] <= place ? &low : &high) = middle;
    }
    return low;
}

/* Gives a corner itself where `place` is within `snap` of it. */
static vd_vec3 point_at(const circuit *c, double place, double snap) {
    place = wrapped(place);
    uint32_t i = segment_at(c, place);
    vd_vec3 next = c->points[i + 1 < c->count ? i + 1 : 0];
    if (place - c->places[i] <= snap) return c->points[i];
    if (c->places[i + 1] - place <= snap) return next;
    return vd_lerp(c->points[i], next, (place - c->places[i]) / (c->places[i + 1] - c->places[i]));
}

static void measure(circuit *c, bool by_edges) {
    for (uint32_t start = 0, end = 0; start < c->count; start = end) {
        while (end < c->count && c->edges[end] == c->edges[start]) end++;
        for (uint32_t i = start; i < end; i++)
            c->places[i + 1] = c->places[i] + vd_distance(c->points[i], c->points[(i + 1) % c->count]);
        double length = c->places[end] - c->places[start];
        for (uint32_t i = start + 1; by_edges && length > 0 && i <= end; i++)
            c->places[i] = c->places[start] + (c->places[i] - c->places[start]) / length;
    }
    for (uint32_t i = 1; i < c->count; i++) c->places[i] /= c->places[c->count];
    c->places[c->count] = 1;
}

/* Two sections, each seen from its centre and turned to face as the other does. */
typedef struct pairing {
    const circuit *sides[2];
    vd_vec3 centres[2];
    vd_quat turn; /* From the second's facing to the first's. */
} pairing;

/* Grows as the points that are joined lie in the same directions, where the second's parameter leads by `lead`. */
static double likeness(const pairing *pair, double lead) {
    double sum = 0;
    for (int side = 0; side < 2; side++) {
        const circuit *sampled = pair->sides[side];
        uint32_t stride = sampled->count / MOST_SAMPLES + 1;
        for (uint32_t i = 0; i < sampled->count; i += stride) {
            double place = sampled->places[i] - side * lead;
            uint32_t before = i ? i : sampled->count;
            double weight =
                sampled->places[i + 1] - sampled->places[i] + sampled->places[before] - sampled->places[before - 1];
            vd_vec3 first = vd_sub(point_at(pair->sides[0], place, 0), pair->centres[0]);
            vd_vec3 second = vd_sub(point_at(pair->sides[1], place + lead, 0), pair->centres[1]);
            sum += weight * stride * vd_dot(first, vd_quat_apply(pair->turn, second));
        }
    }
    return sum;
}

static vd_vec3 circuit_centre(const circuit *c) {
    vd_vec3 centre = {0, 0, 0};
    for (uint32_t i = 0; i < c->count; i++)
        centre = vd_add_scaled(centre, vd_lerp(c->points[i], c->points[(i + 1) % c->count], 0.5),
                               c->places[i + 1] - c->places[i]);
    return centre;
}

static bool starts_edge(const circuit *c, uint32_t i) {
    return i == 0 || c->edge_count == 1 || c->edges[i] != c->edges[i - 1];
}

/* Tries the ways to join a corner to a corner. The first of equally good ones wins, whatever the rounding. */
static double best_lead(const circuit *a, const circuit *b, vd_quat turn, bool by_edges) {
    pairing pair = {{a, b}, {circuit_centre(a), circuit_centre(b)}, turn};
    bool try_all = !by_edges && (double)a->count * b->count <= MOST_PAIRS_TRIED;
    double best = 0;
    double most = likeness(&pair, 0);
    for (uint32_t i = 0; i < (by_edges ? 1 : a->count); i++) {
        for (uint32_t j = 0; j < (i == 0 || try_all ? b->count : 1); j++) {
            if (!starts_edge(a, i) || !starts_edge(b, j)) continue;
            double lead = b->places[j] - a->places[i];
            double found = likeness(&pair, lead);
            if (found <= most + VD_UNIT_PRECISION * fabs(most)) continue;
            best = lead;
            most = found;
        }
    }
    return best;
}

static vdes_status load_circuits(vd_unit_job *job, const vd_profile *profiles, uint32_t loop, circuit *circuits) {
    uint32_t edge_count = 0;
    bool by_edges = true;
    for (uint32_t k = 0; k < job->unit.section_count; k++) {
        const vd_profile *profile = &profiles[k];
        circuit *c = &circuits[k];
        uint32_t start = profile->count > 1 ? vd_loops_start(&profile->loops, loop) : 0;
        *c = (circuit){profile->points + start,
                       profile->edges + start,
                       NULL,
                       profile->count > 1 ? profile->loops.loop_ends[loop] - start : 1,
                       1,
                       0};
        c->places = VD_ARENA_NEW(&job->arena, double, c->count + 1);
        if (!c->places) return vd_fail_memory(job->error);
        for (uint32_t i = 1; i < c->count; i++) c->edge_count += c->edges[i] != c->edges[i - 1];
        if (c->count == 1) continue;
        by_edges = by_edges && (edge_count == 0 || edge_count == c->edge_count);
        edge_count = c->edge_count;
    }
    for (uint32_t k = 0; k < job->unit.section_count; k++) {
        if (!vd_monitor_poll(&job->monitor)) return vd_fail_cancelled(job->error);
        circuit *c = &circuits[k];
        measure(c, by_edges);
        if (k == 0 || c->count == 1 || c[-1].count == 1) continue;
        c->offset =
            c[-1].offset + best_lead(c - 1, c, vd_quat_between(profiles[k].normal, profiles[k - 1].normal), by_edges);
    }
    return VDES_OK;
}

static bool place_before(const void *a, const void *b, void *user) {
    (void)user;
    return *(const double *)a < *(const double *)b;
}

vdes_status vd_match_loops(vd_unit_job *job, const vd_profile *profiles, uint32_t loop, uint32_t naming,
                           vd_matching *matching) {
    uint32_t section_count = job->unit.section_count;
    circuit *circuits = VD_ARENA_NEW(&job->arena, circuit, section_count);
    if (!circuits) return vd_fail_memory(job->error);
    VD_TRY(load_circuits(job, profiles, loop, circuits));

    /* Corners that nearly face each other share a column, but never two corners of one section. */
    size_t total = 0;
    double snap = 1e-3;
    for (const circuit *c = circuits; c < circuits + section_count; total += c++->count)
        for (uint32_t i = 0; i < c->count; i++) snap = vd_min(snap, (c->places[i + 1] - c->places[i]) / 4);
    double *places = VD_ARENA_NEW(&job->arena, double, total);
    if (!places) return vd_fail_memory(job->error);
    total = 0;
    for (const circuit *c = circuits; c < circuits + section_count; c++)
        for (uint32_t i = 0; c->count > 1 && i < c->count; i++) places[total++] = wrapped(c->places[i] - c->offset);
    if (!vd_sort(job->arena.context, places, total, sizeof *places, place_before, NULL))
        return vd_fail_memory(job->error);
    uint32_t count = 1;
    for (size_t i = 1; i < total; i++)
        if (places[i] - places[count - 1] > snap && 1 - places[i] > snap) places[count++] = places[i];

    VD_TRY(vd_unit_check_size(job, (double)count * section_count));
    *matching = (vd_matching){count, VD_ARENA_NEW(&job->arena, vd_vec3, (size_t)count * section_count),
                              VD_ARENA_NEW(&job->arena, uint32_t, count)};
    if (!matching->points || !matching->edges) return vd_fail_memory(job->error);
    for (uint32_t column = 0; column < count; column++) {
        for (uint32_t k = 0; k < section_count; k++)
            matching->points[k * count + column] = point_at(&circuits[k], places[column] + circuits[k].offset, snap);
        const circuit *named = &circuits[naming];
        matching->edges[column] = named->edges[segment_at(named, wrapped(places[column] + snap + named->offset))];
    }
    return VDES_OK;
}
