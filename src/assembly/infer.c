/* The mates of an assembly whose parts already stand where they belong. */
#include "assembly/pairing.h"
#include "base/sort.h"
#include "base/task.h"
#include "mate/rows.h"
#include "mesh/mesh.h"

#define REACH_SHARE 2e-4

/* Only a first sieve: the motion that a turn makes over the face must be within the reach, too. */
#define WIDEST_ANGLE 0.02

/* A mate takes freedom away where this much of one of its unit equations is new. */
#define NEW_SHARE 0.02

/* An orthonormal basis of the equations that the mates of a pair impose so far. */
typedef struct restraint {
    vd_twist basis[6];
    int count;
    vd_vec3 centre;
    double size;
} restraint;

static bool restrain(restraint *r, vd_vec3 force, vd_vec3 torque) {
    vd_twist row = vd_twist_from(force, torque);
    for (int i = 0; i < r->count; i++) vd_twist_add(&row, &r->basis[i], -vd_twist_dot(&row, &r->basis[i]));
    double fresh = sqrt(vd_twist_dot(&row, &row));
    if (fresh < NEW_SHARE || r->count == 6) return false;
    vd_twist_add(&r->basis[r->count++], &row, 1 / fresh);
    return true;
}

static bool takes_freedom(restraint *r, const vdes_proposal *mate) {
    vd_vec3 axis = vd_vec_load(mate->datum_a.axis);
    vd_vec3 reference = vd_vec_load(mate->datum_a.reference);
    const vd_vec3 directions[3] = {reference, vd_cross(axis, reference), axis};
    vd_vec3 lever = vd_scale(vd_sub(vd_vec_load(mate->datum_a.origin), r->centre), 1 / r->size);
    bool takes = false;
    for (int i = 0; i < 2; i++) takes |= restrain(r, vd_vec(0, 0, 0), directions[i]);
    for (int i = 0; i < 3; i++)
        if ((i == 2) == (mate->kind == VDES_MATE_AGAINST))
            takes |= restrain(r, directions[i], vd_cross(lever, directions[i]));
    return takes;
}

/* Axes come first, so that no bolt is left to be held by faces alone. */
static bool is_firmer(const void *first, const void *second, void *user) {
    (void)user;
    const vdes_proposal *a = first;
    const vdes_proposal *b = second;
    return a->kind != b->kind ? a->kind == VDES_MATE_FITS : a->area > b->area;
}

/* The solver measures a mate at the origin of its first datum, and its turn at the radius of the smaller part. */
static void cover_miss(const vd_standing *a, const vd_standing *b, double size, vdes_proposal *mate) {
    vdes_datum own = vd_datum_moved(&mate->datum_a, a->pose);
    vdes_datum other = vd_datum_moved(&mate->datum_b, b->pose);
    vd_pose snap = vd_snap(&own, &other);
    vd_vec3 origin = vd_vec_load(own.origin);
    double miss =
        vd_distance(origin, vd_pose_apply(snap, origin)) + size * vd_length(vd_quat_to_rotation_vector(snap.rotation));
    if (miss > 1e-10 * size) mate->tolerance = vd_max(mate->tolerance, 2 * miss);
}

static bool infer_pair(vd_pairing *pairing, const vd_standing *a, const vd_standing *b, double reach) {
    vd_proposal_array *found = &pairing->found;
    size_t first = found->count;
    vd_pairing_limits limits = {VDES_MATE_FITS, reach, WIDEST_ANGLE, true};
    if (!vd_pair_faces(pairing, a, b, &limits)) return false;
    limits.kind = VDES_MATE_AGAINST;
    if (!vd_pair_faces(pairing, a, b, &limits)) return false;
    if (found->count == first) return true;
    if (!vd_sort(pairing->context, found->items + first, found->count - first, sizeof *found->items, is_firmer, NULL))
        return false;
    restraint r = {.centre = vd_box_centre(vd_mesh_box(a->mesh)), .size = vd_box_diagonal(vd_mesh_box(a->mesh)) / 2};
    size_t kept = first;
    for (size_t i = first; i < found->count; i++) {
        if (!takes_freedom(&r, &found->items[i])) continue;
        cover_miss(a, b, r.size, &found->items[i]);
        found->items[kept++] = found->items[i];
    }
    found->count = kept;
    return true;
}

static double reach_of(const vd_pairing *pairing, const vd_standing *part) {
    if (pairing->options.reach > 0) return pairing->options.reach;
    return vd_max(REACH_SHARE * vd_box_diagonal(vd_mesh_box(part->mesh)), 4 * part->mesh->info.rounding_error);
}

/* By volume, which is rounded so that copies of a part keep the order of the list. */
static bool is_larger(const vdes_parts *parts, uint32_t a, uint32_t b) {
    int exponent_a;
    int exponent_b;
    double first = round(1000 * frexp(fabs(vdes_parts_mesh(parts, a)->info.volume), &exponent_a));
    double second = round(1000 * frexp(fabs(vdes_parts_mesh(parts, b)->info.volume), &exponent_b));
    first = ldexp(first, exponent_a);
    second = ldexp(second, exponent_b);
    return first != second ? first > second : a < b;
}

static bool is_onto_larger(const void *first, const void *second, void *parts) {
    const vdes_proposal *p = first;
    const vdes_proposal *q = second;
    return p->b != q->b ? is_larger(parts, p->b, q->b) : is_larger(parts, p->a, q->a);
}

static bool starts_further_left(const void *a, const void *b, void *user) {
    (void)user;
    return ((const vd_standing *)a)->box.low.x < ((const vd_standing *)b)->box.low.x;
}

static vdes_status infer(vd_pairing *pairing, const vdes_parts *parts, vd_monitor *monitor, vdes_error *error) {
    uint32_t count = vdes_parts_count(parts);
    vd_standing *all = VD_ARENA_NEW(&pairing->extents.arena, vd_standing, count + 1U);
    if (!all) return vd_fail_memory(error);
    for (uint32_t i = 0; i < count; i++) all[i] = vd_standing_at(parts, i, vd_pose_load(vdes_parts_pose(parts, i)));
    if (!vd_sort(pairing->context, all, count, sizeof *all, starts_further_left, NULL)) return vd_fail_memory(error);
    for (uint32_t i = 0; i < count; i++) {
        if (!vd_monitor_report(monitor, "inferring mates", (double)i / count)) return vd_fail_cancelled(error);
        vd_box near = vd_box_inflate(all[i].box, reach_of(pairing, &all[i]));
        for (uint32_t j = i + 1; j < count && all[j].box.low.x <= near.high.x; j++) {
            if (!vd_box_overlaps(near, all[j].box)) continue;
            bool onto_first = is_larger(parts, all[i].index, all[j].index);
            double reach = vd_min(reach_of(pairing, &all[i]), reach_of(pairing, &all[j]));
            if (!infer_pair(pairing, &all[onto_first ? j : i], &all[onto_first ? i : j], reach))
                return vd_fail_memory(error);
        }
    }
    bool sorted = vd_sort(pairing->context, pairing->found.items, pairing->found.count, sizeof(vdes_proposal),
                          is_onto_larger, (void *)parts);
    return sorted ? VDES_OK : vd_fail_memory(error);
}

vdes_status vdes_mates_infer(vdes_context *context, const vdes_parts *parts, const vdes_recognise_options *options,
                             const vdes_progress *progress, vdes_proposals **proposals, vdes_error *error) {
    VD_REQUIRE(parts, error);
    VD_REQUIRE(proposals, error);
    vd_pairing pairing;
    VD_TRY(vd_pairing_start(context, options, &pairing, error));
    vd_monitor monitor = {.progress = progress};
    return vd_pairing_finish(&pairing, infer(&pairing, parts, &monitor, error), proposals, error);
}
