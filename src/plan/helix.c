/* A screw motion (ω, v) slides along a surface where n · (ω × p + v) = 0. Robust least squares on that gives the thread
 * to about a hundredth. The lead must be far better to last many turns, so it is then measured from flank to flank. */
#include "plan/helix.h"

#include "base/sort.h"

enum {
    MOST_SAMPLES = 4096,
    REWEIGHTINGS = 8,
    LEAD_RAYS = 128,
    MOST_CROSSINGS = 4
};

/* A face's axis within this angle of the fitted one is probably the thread's true axis. */
#define SNAP_ANGLE 0.05

/* The least cosine between a flank's normal and the axis. */
#define FLANK 0.3

/* Half of the facets must follow the motion to within this angle. */
#define WORST_MEDIAN 0.08

typedef struct fit {
    vd_probe *probe;
    vd_facet *facets;
    size_t count;
    vd_vec3 origin;
    double *weights, *scratch;
    double median; /* Of the angles between the facets and the motion. */
} fit;

static double median_of(vd_probe *probe, double *numbers, size_t count) {
    vd_probe_need(probe, vd_sort(probe->planner->context, numbers, count, sizeof *numbers, vd_number_before, NULL));
    return numbers[count / 2];
}

/* The inverse of a symmetric matrix on the directions that it does not flatten. */
static vd_mat3 pseudo_inverse(const vd_mat3 *matrix) {
    double values[3];
    vd_mat3 vectors = vd_mat3_eigen(matrix, values);
    vd_mat3 inverse = {0};
    for (int i = 0; i < 3; i++)
        if (values[i] > 1e-4 * values[2]) vd_mat3_add_outer(&inverse, vectors.row[i], 1 / values[i]);
    return inverse;
}

/* Minimises the sum of w (m · ω + n · v)², with m = p × n, over v and, unless it is given, a unit ω. */
static vd_helix solve(const fit *f, const vd_vec3 *given_axis) {
    vd_mat3 mm = {0};
    vd_mat3 nn = {0};
    vd_mat3 nm = {0};
    for (size_t i = 0; i < f->count; i++) {
        vd_vec3 n = f->facets[i].normal;
        vd_vec3 m = vd_cross(vd_sub(f->facets[i].point, f->origin), n);
        vd_mat3_add_outer(&mm, m, f->weights[i]);
        vd_mat3_add_outer(&nn, n, f->weights[i]);
        for (int k = 0; k < 3; k++) nm.row[k] = vd_add_scaled(nm.row[k], m, f->weights[i] * vd_component(n, k));
    }
    vd_mat3 inverse = pseudo_inverse(&nn);
    vd_mat3 response = vd_mat3_multiply(&inverse, &nm); /* v = -response ω */
    vd_mat3 mn = vd_mat3_transpose(&nm);
    vd_mat3 absorbed = vd_mat3_multiply(&mn, &response);
    for (int k = 0; k < 3; k++) mm.row[k] = vd_sub(mm.row[k], absorbed.row[k]);
    double values[3];
    vd_vec3 axis = given_axis ? *given_axis : vd_mat3_eigen(&mm, values).row[0];
    vd_vec3 v = vd_negate(vd_mat3_apply(&response, axis));
    return (vd_helix){axis, vd_add(f->origin, vd_cross(axis, v)), 2 * VD_PI * vd_dot(axis, v)};
}

static double misfit(const vd_helix *helix, const vd_facet *facet) {
    vd_vec3 velocity = vd_add_scaled(vd_cross(helix->axis, vd_sub(facet->point, helix->centre)), helix->axis,
                                     helix->lead / (2 * VD_PI));
    return fabs(vd_dot(facet->normal, vd_normalize(velocity)));
}

/* Cauchy weights leave out the seat, the chamfers and the thread's run-out. */
static vd_helix solve_robustly(fit *f, const vd_vec3 *given_axis) {
    vd_helix helix = solve(f, given_axis);
    for (int round = 0; round < REWEIGHTINGS; round++) {
        for (size_t i = 0; i < f->count; i++) f->scratch[i] = misfit(&helix, &f->facets[i]);
        f->median = median_of(f->probe, f->scratch, f->count);
        for (size_t i = 0; i < f->count; i++) {
            double relative = misfit(&helix, &f->facets[i]) / (3 * f->median + 1e-4);
            f->weights[i] = 1 / (1 + relative * relative);
        }
        helix = solve(f, given_axis);
    }
    return helix;
}

/* How far along the axis a flank's own surface next faces the same way; zero where it never does. */
static double flank_spacing(const vd_planner *planner, const vd_facet *facet, vd_vec3 along, double lead) {
    const vd_plan_part *part = vd_part_at(planner, facet->part);
    vdes_pose pose = vd_pose_public(part->pose);
    double direction[3];
    vd_vec_store(direction, along);
    double travelled = 0;
    for (int crossing = 0; crossing < MOST_CROSSINGS; crossing++) {
        double origin[3];
        travelled += 1e-3 * lead;
        vd_vec_store(origin, vd_add_scaled(facet->point, along, travelled));
        vdes_surface_point hit = {.struct_size = sizeof hit};
        if (vdes_shape_cast_ray(part->shape, &pose, origin, direction, 2 * lead, &hit, NULL) != VDES_OK ||
            hit.triangle == VD_NONE)
            return 0;
        travelled += hit.distance;
        if (vd_dot(vd_vec_load(hit.normal), facet->normal) > 0.9) return travelled;
    }
    return 0;
}

static void measure_lead(const fit *f, vd_helix *helix) {
    double spacings[LEAD_RAYS];
    size_t found = 0;
    size_t stride = f->count / LEAD_RAYS + 1;
    for (size_t i = 0; i < f->count; i += stride) {
        const vd_facet *facet = &f->facets[i];
        if (fabs(vd_dot(facet->normal, helix->axis)) < FLANK || f->weights[i] < 0.5) continue;
        vd_vec3 along = vd_scale(helix->axis, i / stride % 2 ? -1 : 1);
        spacings[found] = flank_spacing(f->probe->planner, facet, along, fabs(helix->lead));
        found += spacings[found] > 0;
    }
    if (found < 3) return;
    double pitch = median_of(f->probe, spacings, found);
    double starts = round(fabs(helix->lead) / pitch);
    if (starts >= 1) helix->lead = copysign(starts * pitch, helix->lead);
}

static bool is_thread(const fit *f, const vd_helix *helix) {
    size_t flanks = 0;
    for (size_t i = 0; i < f->count; i++)
        flanks += f->weights[i] > 0.5 && fabs(vd_dot(f->facets[i].normal, helix->axis)) > FLANK;
    return f->median < WORST_MEDIAN && fabs(helix->lead) > 2 * f->probe->planner->tolerance &&
           2 * flanks >= VD_THREAD_FACETS;
}

/* The line of either part's faces that is nearest in direction to the fit, a round one on the same axis if any is. */
static vd_line find_true_axis(const vd_planner *planner, const vd_joint *joint, const vd_helix *helix, double radius) {
    vd_line best = {0};
    for (int side = 0; side < 2; side++) {
        const vd_plan_part *part = vd_part_at(planner, side ? joint->b : joint->a);
        for (uint32_t i = 0; i < part->mesh->info.face_count; i++) {
            vd_line line = vd_face_line(&part->mesh->faces[i], part->pose, part->mesh->faces[i].area);
            if (line.weight == 0 || vd_length(vd_cross(line.direction, helix->axis)) > SNAP_ANGLE) continue;
            line.round = line.round &&
                         vd_length(vd_reject(vd_sub(line.point, helix->centre), line.direction)) < SNAP_ANGLE * radius;
            if (line.round > best.round || (line.round == best.round && line.weight > best.weight)) best = line;
        }
    }
    return best;
}

static uint32_t guess(fit *f, const vd_joint *joint, vd_helix guesses[VD_HELIX_GUESSES]) {
    double radius = 0;
    for (size_t i = 0; i < f->count; i++) {
        f->origin = vd_add_scaled(f->origin, f->facets[i].point, 1 / (double)f->count);
        f->weights[i] = 1;
    }
    vd_helix fitted = solve_robustly(f, NULL);
    if (!is_thread(f, &fitted)) return 0;
    for (size_t i = 0; i < f->count; i++)
        radius += vd_length(vd_reject(vd_sub(f->facets[i].point, fitted.centre), fitted.axis)) / (double)f->count;

    uint32_t count = 0;
    vd_line line = find_true_axis(f->probe->planner, joint, &fitted, radius);
    if (line.weight > 0) {
        vd_helix snapped = solve_robustly(f, &line.direction);
        measure_lead(f, &snapped);
        if (line.round) guesses[count++] = (vd_helix){snapped.axis, line.point, snapped.lead};
        guesses[count++] = snapped;
    }
    measure_lead(f, &fitted);
    guesses[count++] = fitted;
    return count;
}

uint32_t vd_find_helices(vd_probe *probe, const vd_joint *joint, vd_helix guesses[VD_HELIX_GUESSES]) {
    if (atomic_load(&joint->is_no_thread)) return 0;
    vdes_context *context = probe->planner->context;
    vd_facets facets = {0};
    vd_probe_need(probe, vd_find_facets(probe->planner, joint->a, joint->b, joint->depth, &facets));
    fit f = {
        .probe = probe, .facets = facets.items, .count = facets.count < MOST_SAMPLES ? facets.count : MOST_SAMPLES};
    for (size_t i = 0; i < f.count; i++) facets.items[i] = facets.items[i * facets.count / f.count];
    f.weights = VD_NEW(context, double, f.count);
    f.scratch = VD_NEW(context, double, f.count);
    bool fine = vd_probe_need(probe, f.weights && f.scratch) && f.count >= VD_THREAD_FACETS;
    uint32_t count = fine ? guess(&f, joint, guesses) : 0;
    if (count == 0)
        atomic_store(&probe->planner->joints.items[joint - probe->planner->joints.items].is_no_thread, true);
    vd_free(context, f.weights);
    vd_free(context, f.scratch);
    vd_array_free(context, &facets);
    return count;
}
