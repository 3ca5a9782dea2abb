#include "collide/answers.h"

#include "collide/peer.h"
#include "mesh/mesh.h"
#include "support/brute_force.h"

enum {
    /* Brute force also checks the first poses, as all libraries could be wrong alike. */
    ALWAYS_CHECKED = 3,
    /* A peer that counts pairs in its own way differs at nearly every pose, and a sample of those is enough. */
    MOST_CHECKED_FOR_COUNTS = 40
};

typedef struct truth {
    double value;
    bool buried; /* One solid is inside the other, and their surfaces do not meet. */
} truth;

/* How one peer differs from libvdes. */
typedef struct difference {
    uint32_t poses;
    uint32_t buried;
    uint32_t too_high;
} difference;

static bool agree(const workload *work, int query, double a, double b) {
    double size = vd_box_diagonal(vd_mesh_box(work->meshes[0])) + vd_box_diagonal(vd_mesh_box(work->meshes[1]));
    return query == QUERY_DISTANCE ? fabs(a - b) <= 1e-9 * size : a == b;
}

static truth find_truth(const workload *work, int query, const brute_mesh *still, uint32_t pose) {
    brute_mesh moved = brute_place(work->meshes[1], &work->poses[pose]);
    brute_pairs pairs = brute_find_pairs(still, &moved);
    truth found = {(double)pairs.count, query != QUERY_PAIRS && !pairs.count && brute_is_buried(still, &moved)};
    bool hit = pairs.count || found.buried;
    if (query == QUERY_HIT) found.value = hit;
    if (query == QUERY_DISTANCE) found.value = hit ? 0 : brute_gap(still, &moved);
    vd_array_free(NULL, &pairs);
    brute_free(&moved);
    return found;
}

static void explain(const char *row, const char *library, int query, difference found, uint32_t pose_count) {
    static const char *const reasons[QUERY_COUNT][2] = {
        [QUERY_HIT] = {"misses a touch", "finds a touch across a gap"},
        [QUERY_PAIRS] = {"counts too few pairs", "counts too many"},
        [QUERY_DISTANCE] = {"gives too short a distance", "gives too long a one"}};
    uint32_t too_low = found.poses - found.buried - found.too_high;
    if (query == QUERY_PAIRS)
        bench_note(
            "%s: %s differs at %u of %u poses, as it rounds or leaves out triangles that only touch: it %s at %u "
            "and %s at %u.",
            row, library, found.poses, pose_count, reasons[query][0], too_low, reasons[query][1], found.too_high);
    else
        bench_note("%s: %s differs at %u of %u poses: it misses a buried solid at %u, %s at %u and %s at %u.", row,
                   library, found.poses, pose_count, found.buried, reasons[query][0], too_low, reasons[query][1],
                   found.too_high);
}

uint32_t answers_compare(bench_run *run, const char *row, const workload *work, int query, const answers *all,
                         int count) {
    brute_mesh still = brute_place(work->meshes[0], NULL);
    difference differences[BENCH_MOST_CELLS] = {0};
    uint32_t disputed = 0;
    for (uint32_t pose = 0; pose < work->pose_count; pose++) {
        double own = all[0].values[pose];
        int dissenters = 0;
        for (int i = 1; i < count; i++) dissenters += !agree(work, query, own, all[i].values[pose]);
        disputed += dissenters > 0;

        bool confirmed =
            dissenters == 0 || (query == QUERY_PAIRS && dissenters < count - 1 && disputed > MOST_CHECKED_FOR_COUNTS);
        truth right = confirmed && pose >= ALWAYS_CHECKED ? (truth){own, false} : find_truth(work, query, &still, pose);
        if (!agree(work, query, own, right.value))
            bench_fail(run, "%s, pose %u: libvdes gives %.17g, and brute force %.17g", row, pose, own, right.value);

        for (int i = 1; i < count; i++) {
            if (agree(work, query, right.value, all[i].values[pose])) continue;
            differences[i].poses++;
            differences[i].buried += right.buried;
            differences[i].too_high += !right.buried && all[i].values[pose] > right.value;
        }
    }
    for (int i = 1; i < count; i++)
        if (differences[i].poses) explain(row, all[i].library, query, differences[i], work->pose_count);
    brute_free(&still);
    return disputed;
}
