/* Chooses the tolerance, and runs the stages until the surface closes. */
#include "base/context.h"
#include "base/number.h"
#include "solid/boolean/arrangement.h"

/* The default tolerance as a share of the added material's radius: above the noise of floats and of positions written
 * with eight digits, and far below anything that is made. */
#define SHARE_OF_PART 1e-7

/* Small features of a large part keep their shape. */
#define MOST_OF_OPERAND 1e-5

/* The least tolerance as a share of the largest coordinate: well above rounding and the flatness of facets. */
#define LEAST_OF_COORDINATE 0x1p-40

/* Factors on the tolerance. A detail of about its size is first told apart, then merged; finer ones follow. */
static const double tolerance_factors[] = {1, 0.2, 5, 5e-3, 1e-4, 0};

enum {
    /* Then the operands are shifted a little at random. Nothing coincides any more, so the finest tolerances serve. */
    NUDGED_ATTEMPTS = 16
};

typedef struct extent {
    vd_vec3 centre; /* The mean of the vertices which, unlike the middle of a box, turns with the operand. */
    double radius;
} extent;

static extent measure_step(const vd_step *step) {
    const vdes_operand *operand = step->operand;
    vd_vec3 sum = {0, 0, 0};
    for (uint32_t i = 0; i < operand->vertex_count; i++) sum = vd_add(sum, operand->vertices[i]);
    vd_vec3 centre = vd_scale(sum, 1.0 / operand->vertex_count);
    double farthest = 0;
    for (uint32_t i = 0; i < operand->vertex_count; i++)
        farthest = vd_max(farthest, vd_length_squared(vd_sub(operand->vertices[i], centre)));
    return (extent){vd_transform_apply(&step->placement, centre), sqrt(farthest)};
}

typedef struct tolerances {
    double usual, least;
} tolerances;

static tolerances choose_tolerances(const vd_history *history, double wanted) {
    extent added = {{0, 0, 0}, 0};
    double smallest = HUGE_VAL;
    double rounding = 0;
    double reach = 0;
    for (uint32_t i = 0; i < history->step_count; i++) {
        const vd_step *step = &history->steps[i];
        extent own = measure_step(step);
        smallest = vd_min(smallest, own.radius);
        rounding = vd_max(rounding, step->operand->rounding_error);
        reach =
            vd_max(reach, vd_max(vd_length(own.centre), vd_distance(own.centre, step->placement.shift)) + own.radius);
        if (step->operation != VDES_SOLID_ADD) continue;
        if (added.radius == 0) added.centre = own.centre;
        added.radius = vd_max(added.radius, vd_distance(own.centre, added.centre) + own.radius);
    }
    if (wanted == 0) wanted = vd_max(vd_min(SHARE_OF_PART * added.radius, MOST_OF_OPERAND * smallest), 4 * rounding);
    double least = vd_max(LEAST_OF_COORDINATE * reach, 1e-60);
    return (tolerances){vd_max(wanted, least), least};
}

/* Frees all but the points and the room for searches. */
static void free_cutting(vd_arrangement *a) {
    vd_arena_free(&a->arena);
    vd_array_free(a->context, &a->cuts);
    vd_array_free(a->context, &a->wireframe.edges);
    vd_array_free(a->context, &a->wireframe.pieces);
    vd_map_free(a->context, &a->wireframe.edge_map);
}

static bool run_stages(vd_arrangement *a, double nudge, uint64_t seed, vd_boundary *boundary) {
    const char *stage = "booleans";
    bool kept = vd_monitor_report(a->monitor, stage, 0) && vd_place_operands(a, nudge, seed) &&
                vd_monitor_report(a->monitor, stage, 0.15) && vd_cut_facets(a) &&
                vd_monitor_report(a->monitor, stage, 0.35) && vd_wireframe_build(a) &&
                vd_monitor_report(a->monitor, stage, 0.6) &&
                vd_array_reserve(a->context, &boundary->sides, a->side_count) &&
                vd_array_reserve(a->context, &boundary->facets, a->facet_count) && vd_keep_regions(a, boundary) &&
                vd_keep_patches(a, boundary);
    /* Fresh pages cost as much as the work that is done in them, so the last stages get the used ones. */
    free_cutting(a);
    return kept && vd_monitor_report(a->monitor, stage, 0.9) && vd_stitch(a, boundary) &&
           vd_triangulate_facets(a, boundary);
}

static void free_arrangement(vd_arrangement *a) {
    free_cutting(a);
    vd_array_free(a->context, &a->points);
    vd_array_free(a->context, &a->found_steps);
    vd_array_free(a->context, &a->found_facets);
    vd_array_free(a->context, &a->found_sides);
}

vdes_status vd_boolean(vdes_context *context, const vd_history *history, double tolerance, vd_monitor *monitor,
                       vd_boundary *boundary, vdes_error *error) {
    tolerances chosen = choose_tolerances(history, tolerance);
    for (uint32_t attempt = 0; attempt < VD_COUNT(tolerance_factors) + NUDGED_ATTEMPTS; attempt++) {
        bool nudged = attempt >= VD_COUNT(tolerance_factors);
        double nudge = nudged ? vd_max(chosen.usual, 1e5 * chosen.least) : 0;
        vd_arrangement a = {.context = context, .monitor = monitor, .history = history, .arena = {.context = context}};
        a.tolerance = nudged ? chosen.least * (1 + attempt % 3 * 3)
                             : vd_max(chosen.usual * tolerance_factors[attempt], chosen.least);
        bool done = run_stages(&a, nudge, attempt, boundary);
        free_arrangement(&a);
        if (done) {
            boundary->attempts = attempt + 1;
            boundary->tolerance = a.tolerance;
            if (nudged)
                vd_warn(context, "features that nearly coincide were shifted by up to %s to tell them apart",
                        vd_number_short(nudge).text);
            return VDES_OK;
        }
        if (a.overgrown)
            return vd_fail(
                error, VDES_ERROR_LIMIT,
                "the features cross each other in millions of places; use fewer that overlap, or fewer facets");
        if (!a.contradicted) return vd_monitor_poll(monitor) ? vd_fail_memory(error) : vd_fail_cancelled(error);
        vd_boundary_free(context, boundary);
    }
    return vd_fail(error, VDES_ERROR_GEOMETRY, "the features enclose no definite space: one of them may cross itself");
}

void vd_boundary_free(vdes_context *context, vd_boundary *boundary) {
    vd_array_free(context, &boundary->points);
    vd_array_free(context, &boundary->sides);
    vd_array_free(context, &boundary->facets);
    vd_array_free(context, &boundary->triangles);
    vd_array_free(context, &boundary->triangle_facets);
    vd_free(context, boundary->facet_starts);
    *boundary = (vd_boundary){0};
}
