#include "solid/units/job.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/number.h"
#include "geom/pose.h"

/* Keeps products of three coordinates, and so the exact predicates, well within range. */
static const double LARGEST_NUMBER = 1e15;

const char *vd_unit_name(vd_unit_job *job, const char *format, ...) {
    char name[600];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    return vd_arena_text(&job->arena, name, strlen(name));
}

uint32_t vd_unit_circle_facets(const vdes_feature_unit *unit, double radius) {
    if (unit->chord == 0) return unit->facets ? unit->facets : VD_DEFAULT_FACETS;
    /* A multiple of four keeps the circle's extent in x and y. */
    double quarter = ceil(VD_PI / 4 / acos(vd_max(1 - unit->chord / vd_max(radius, unit->chord), 0)));
    return (uint32_t)vd_max(4 * vd_clamp(quarter, 2, VD_MOST_UNIT_VERTICES), unit->facets);
}

uint32_t vd_unit_turn_facets(uint32_t per_circle, double angle) {
    return (uint32_t)vd_clamp(ceil(fabs(angle) / (2 * VD_PI) * per_circle - VD_SHORTEST_FACET), 1,
                              2.0 * VD_MOST_UNIT_VERTICES);
}

uint32_t vd_unit_bend_facets(const vdes_feature_unit *unit, double length, double bend) {
    return bend > VD_UNIT_PRECISION ? vd_unit_turn_facets(vd_unit_circle_facets(unit, length / bend), bend) : 1;
}

vdes_status vd_unit_check_size(vd_unit_job *job, double vertex_count) {
    if (vertex_count <= VD_MOST_UNIT_VERTICES) return VDES_OK;
    return vd_fail(job->error, VDES_ERROR_LIMIT, "the shape would have over %d vertices; ask for fewer facets",
                   VD_MOST_UNIT_VERTICES);
}

vd_vec2 vd_unit_circle_point(double angle) {
    double quarters = round(angle / (VD_PI / 2));
    double rest = angle - quarters * (VD_PI / 2);
    vd_vec2 point = fabs(rest) < 1e-14 * (1 + fabs(angle)) ? (vd_vec2){1, 0} : (vd_vec2){cos(rest), sin(rest)};
    for (int turns = (int)(quarters - 4 * floor(quarters / 4)); turns > 0; turns--)
        point = (vd_vec2){0 - point.y, point.x};
    return point;
}

vd_point_text vd_point_short(vd_vec3 point) {
    vd_number_text parts[3];
    for (int axis = 0; axis < 3; axis++) {
        double value = vd_component(point, axis);
        parts[axis] = vd_number_short(fabs(value) > 1e-12 * vd_largest_component(point) ? value : 0);
    }
    vd_point_text result;
    (void)snprintf(result.text, sizeof result.text, "(%s, %s, %s)", parts[0].text, parts[1].text, parts[2].text);
    return result;
}

static bool in_range(const double *numbers, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!(fabs(numbers[i]) <= LARGEST_NUMBER)) return false;
    return true;
}

/* Copies an array whose stride is its first item's struct_size. */
static vdes_status pack(vd_unit_job *job, const void *given, uint32_t count, const vd_struct_type *type,
                        void **packed) {
    if (count == 0) return vd_fail(job->error, VDES_ERROR_ARGUMENT, "there must be at least one %s", type->name);
    VD_TRY(vd_result_check(given, type, job->error));
    uint32_t stride;
    memcpy(&stride, given, sizeof stride);
    char *items = vd_arena_allocate(&job->arena, count, type->size);
    if (!items) return vd_fail_memory(job->error);
    for (size_t i = 0; i < count; i++)
        VD_TRY(vd_options_read(items + i * type->size, (const char *)given + i * stride, type, job->error));
    *packed = items;
    return VDES_OK;
}

static vdes_status fail_range(vd_unit_job *job, const char *what, uint32_t index) {
    return vd_fail(job->error, VDES_ERROR_ARGUMENT, "%s %u has a number that is not finite, or is beyond 1e15", what,
                   index + 1);
}

static vdes_status pack_edges(vd_unit_job *job, vdes_section *section) {
    void *packed;
    VD_TRY(vd_pose_check(section->pose, "pose", job->error));
    VD_TRY(pack(job, section->edges, section->edge_count, VD_STRUCT_TYPE(vdes_section_edge), &packed));
    vdes_section_edge *edges = packed;
    section->edges = edges;
    for (uint32_t i = 0; i < section->edge_count; i++) {
        vdes_section_edge *edge = &edges[i];
        if (edge->kind < VDES_SECTION_LINE || edge->kind > VDES_SECTION_CLOCKWISE_ARC)
            return vd_fail(job->error, VDES_ERROR_ARGUMENT, "edge %u is of the unknown kind %d", i + 1, edge->kind);
        if (!in_range(edge->start, 2) || !in_range(edge->end, 2) || !in_range(edge->centre, 2))
            return fail_range(job, "edge", i);
        if (!edge->name) edge->name = vd_unit_name(job, "e%u", i + 1);
        if (!edge->name) return vd_fail_memory(job->error);
    }
    return VDES_OK;
}

static vdes_status pack_sections(vd_unit_job *job) {
    void *packed;
    VD_TRY(pack(job, job->unit.sections, job->unit.section_count, VD_STRUCT_TYPE(vdes_section), &packed));
    vdes_section *sections = packed;
    job->unit.sections = sections;
    for (uint32_t i = 0; i < job->unit.section_count; i++) {
        vdes_section *section = &sections[i];
        section->name =
            section->name ? vd_unit_name(job, "section `%s`", section->name) : vd_unit_name(job, "section %u", i + 1);
        if (!section->name) return vd_fail_memory(job->error);
        vdes_status status = pack_edges(job, section);
        if (status != VDES_OK) vd_error_prefix(job->error, "%s", section->name);
        VD_TRY(status);
    }
    return VDES_OK;
}

static vdes_status pack_legs(vd_unit_job *job) {
    void *packed;
    VD_TRY(pack(job, job->unit.legs, job->unit.leg_count, VD_STRUCT_TYPE(vdes_path_leg), &packed));
    job->unit.legs = packed;
    for (uint32_t i = 0; i < job->unit.leg_count; i++) {
        const vdes_path_leg *leg = &job->unit.legs[i];
        if (!in_range(leg->shift, 3) || !in_range(leg->centre, 3) || !in_range(leg->axis, 3) ||
            !in_range(&leg->angle, 1) || !in_range(job->unit.path_start, 3))
            return fail_range(job, "leg", i);
        if (leg->angle != 0 && vd_length(vd_vec_load(leg->axis)) == 0)
            return vd_fail(job->error, VDES_ERROR_GEOMETRY, "the axis has no direction");
    }
    return VDES_OK;
}

static vdes_status pack_patches(vd_unit_job *job) {
    void *packed;
    VD_TRY(pack(job, job->unit.patches, job->unit.patch_count, VD_STRUCT_TYPE(vdes_patch), &packed));
    vdes_patch *patches = packed;
    job->unit.patches = patches;
    for (uint32_t i = 0; i < job->unit.patch_count; i++) {
        vdes_patch *patch = &patches[i];
        if (!patch->name) patch->name = vd_unit_name(job, "s%u", i + 1);
        if (!patch->name) return vd_fail_memory(job->error);
        if (!patch->points || patch->row_count == 0 || patch->column_count < (patch->row_count == 1 ? 3 : 2))
            return vd_fail(job->error, VDES_ERROR_ARGUMENT, "surface `%s` needs three points, or two rows of two",
                           patch->name);
        VD_TRY(vd_unit_check_size(job, (double)patch->row_count * patch->column_count));
        if (!in_range(patch->points, (size_t)3 * patch->row_count * patch->column_count))
            return fail_range(job, "surface", i);
    }
    return VDES_OK;
}

/* Whether facets may stray both across the unit and along it. The two errors add up. */
static bool curves_both_ways(const vdes_feature_unit *unit) {
    bool along = unit->kind == VDES_FEATURE_UNIT_BLEND && unit->section_count > 2;
    bool across = false;
    for (uint32_t i = 0; unit->kind != VDES_FEATURE_UNIT_BLEND && i < unit->leg_count; i++)
        along = along || unit->legs[i].angle != 0;
    for (uint32_t k = 0; k < unit->section_count; k++)
        for (uint32_t i = 0; i < unit->sections[k].edge_count; i++)
            across = across || unit->sections[k].edges[i].kind != VDES_SECTION_LINE;
    return along && across;
}

static vdes_status pack_arrays(vd_unit_job *job) {
    const vdes_feature_unit *unit = &job->unit;
    switch (unit->kind) {
    case VDES_FEATURE_UNIT_SWEEP:
    case VDES_FEATURE_UNIT_REVOLVE:
        if (unit->section_count != 1)
            return vd_fail(job->error, VDES_ERROR_ARGUMENT, "a sweep or revolve takes one section");
        VD_TRY(pack_legs(job));
        return pack_sections(job);
    case VDES_FEATURE_UNIT_BLEND:
        if (unit->section_count < 2)
            return vd_fail(job->error, VDES_ERROR_ARGUMENT, "a blend takes two sections or more");
        return pack_sections(job);
    case VDES_FEATURE_UNIT_FREE: return pack_patches(job);
    default: return vd_fail(job->error, VDES_ERROR_ARGUMENT, "%d is no kind of feature unit", unit->kind);
    }
}

vdes_status vd_unit_job_start(vd_unit_job *job, vdes_context *context, const vdes_feature_unit *unit,
                              const vdes_progress *progress, vdes_error *error) {
    *job = (vd_unit_job){.arena = {.context = context}, .monitor = {.progress = progress}, .error = error};
    vdes_feature_unit *copy = &job->unit;
    VD_TRY(VD_OPTIONS_READ(vdes_feature_unit, copy, unit, error));
    if (copy->facets != 0 && (copy->facets < 3 || copy->facets > VD_MOST_FACETS))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "`facets` is %u; it must be from 3 to %d", copy->facets,
                       VD_MOST_FACETS);
    if (!(copy->chord >= 0) || !isfinite(copy->chord))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "`chord` is negative or not finite");
    if (!copy->start_name) copy->start_name = "start";
    if (!copy->end_name) copy->end_name = "end";
    VD_TRY(pack_arrays(job));
    if (copy->kind == VDES_FEATURE_UNIT_FREE || curves_both_ways(copy)) copy->chord /= 2;
    return VDES_OK;
}

vdes_status vd_unit_count_facets(vdes_context *context, const vdes_feature_unit *unit, double radius, uint32_t *facets,
                                 vdes_error *error) {
    vd_unit_job job;
    vdes_status status = vd_unit_job_start(&job, context, unit, NULL, error);
    if (status == VDES_OK) *facets = vd_unit_circle_facets(&job.unit, radius);
    vd_arena_free(&job.arena);
    return status;
}

static vdes_status run(vd_unit_job *job, vdes_operand **operand) {
    if (!vd_monitor_report(&job->monitor, "faceting", 0)) return vd_fail_cancelled(job->error);
    switch (job->unit.kind) {
    case VDES_FEATURE_UNIT_SWEEP: return vd_unit_sweep(job, operand);
    case VDES_FEATURE_UNIT_REVOLVE: return vd_unit_revolve(job, operand);
    case VDES_FEATURE_UNIT_BLEND: return vd_unit_blend(job, operand);
    default: return vd_unit_free(job, operand);
    }
}

vdes_status vd_operand_from_unit(vdes_context *context, const vdes_feature_unit *unit, const double *lag,
                                 const vdes_progress *progress, vdes_operand **operand, vdes_error *error) {
    vd_unit_job job;
    vdes_status status = vd_unit_job_start(&job, context, unit, progress, error);
    job.lag = lag;
    if (status == VDES_OK) status = run(&job, operand);
    vd_arena_free(&job.arena);
    return status;
}

vdes_status vdes_operand_create_from_unit(vdes_context *context, const vdes_feature_unit *unit,
                                          const vdes_progress *progress, vdes_operand **operand, vdes_error *error) {
    VD_REQUIRE(unit, error);
    VD_REQUIRE(operand, error);
    return vd_operand_from_unit(context, unit, NULL, progress, operand, error);
}
