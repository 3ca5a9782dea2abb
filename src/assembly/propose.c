/* Mates for a part that is held roughly in place. */
#include "assembly/pairing.h"
#include "base/sort.h"
#include "base/task.h"
#include "mesh/mesh.h"

#define DEFAULT_ANGLE (VD_PI / 6)

/* An axis is offered only where it is within this many radii of the hole's, beyond the share of the reach. */
#define AXIS_RADII 2
#define AXIS_SHARE 0.25

/* The motion that a mate needs beside the size of its contact, so that a near, large face comes first. A shaft whose
 * radius differs from its hole's is less likely to be meant for it. */
static double unlikelihood(const vdes_proposal *p) {
    double misfit = fabs(p->datum_a.radius - p->datum_b.radius);
    return (p->motion + 2 * misfit) / sqrt(p->area);
}

static bool is_likelier(const void *a, const void *b, void *user) {
    (void)user;
    double first = unlikelihood(a);
    double second = unlikelihood(b);
    return first != second ? first < second : ((const vdes_proposal *)a)->area > ((const vdes_proposal *)b)->area;
}

/* Adds the pairs of faces that are within the limits, and ranks all that are found. */
static vdes_status pair_with_others(vd_pairing *pairing, const vdes_parts *parts, const vd_standing *held,
                                    const vd_pairing_limits *limits, vd_monitor *monitor, vdes_error *error) {
    const char *stage = limits->kind == VDES_MATE_FITS ? "proposing fits" : "proposing seats";
    uint32_t count = vdes_parts_count(parts);
    for (uint32_t i = 0; i < count; i++) {
        if (!vd_monitor_report(monitor, stage, (double)i / count)) return vd_fail_cancelled(error);
        vd_standing other = vd_standing_at(parts, i, vd_pose_load(vdes_parts_pose(parts, i)));
        if (i != held->index && !vd_pair_faces(pairing, held, &other, limits)) return vd_fail_memory(error);
    }
    vd_proposal_array *found = &pairing->found;
    return vd_sort(pairing->context, found->items, found->count, sizeof(vdes_proposal), is_likelier, NULL)
               ? VDES_OK
               : vd_fail_memory(error);
}

static vdes_status propose(vd_pairing *pairing, const vdes_parts *parts, vd_standing held, vd_monitor *monitor,
                           vdes_error *error) {
    vd_pairing_limits limits = {.kind = VDES_MATE_FITS,
                                .reach = pairing->options.reach > 0 ? pairing->options.reach
                                                                    : vd_box_diagonal(vd_mesh_box(held.mesh)),
                                .angle = pairing->options.angle > 0 ? pairing->options.angle : DEFAULT_ANGLE};
    vd_proposal_array *found = &pairing->found;
    VD_TRY(pair_with_others(pairing, parts, &held, &limits, monitor, error));
    size_t kept = 0;
    for (size_t i = 0; i < found->count; i++)
        if (found->items[i].motion <= AXIS_RADII * found->items[i].datum_b.radius + AXIS_SHARE * limits.reach)
            found->items[kept++] = found->items[i];
    found->count = kept;
    if (kept) {
        const vdes_proposal *best = &found->items[0];
        vdes_datum own = vd_datum_moved(&best->datum_a, held.pose);
        vdes_datum other = vd_datum_moved(&best->datum_b, vd_pose_load(vdes_parts_pose(parts, best->b)));
        held = vd_standing_at(parts, held.index, vd_pose_compose(vd_snap(&own, &other), held.pose));
    }
    limits.kind = VDES_MATE_AGAINST;
    return pair_with_others(pairing, parts, &held, &limits, monitor, error);
}

vdes_status vdes_mates_propose(vdes_context *context, const vdes_parts *parts, uint32_t index, const vdes_pose *pose,
                               const vdes_recognise_options *options, const vdes_progress *progress,
                               vdes_proposals **proposals, vdes_error *error) {
    VD_REQUIRE(parts, error);
    VD_REQUIRE(proposals, error);
    if (index >= vdes_parts_count(parts))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "there is no part %u in a list of %u", index,
                       vdes_parts_count(parts));
    VD_TRY(vd_pose_check(pose, "pose", error));
    vd_pairing pairing;
    VD_TRY(vd_pairing_start(context, options, &pairing, error));
    vd_standing held = vd_standing_at(parts, index, vd_pose_load(pose ? pose : vdes_parts_pose(parts, index)));
    vd_monitor monitor = {.progress = progress};
    return vd_pairing_finish(&pairing, propose(&pairing, parts, held, &monitor, error), proposals, error);
}
