/* What the feature units share while one of them is being faceted. */
#ifndef VD_SOLID_UNITS_JOB_H
#define VD_SOLID_UNITS_JOB_H

#include <vdes/feature_units.h>

#include "base/memory.h"
#include "base/task.h"
#include "geom/vec.h"

enum {
    VD_DEFAULT_FACETS = 64,
    VD_MOST_FACETS = 4096,
    VD_MOST_UNIT_VERTICES = 2000000
};

/* Lengths under this share of a shape's size are rounding. The booleans merge a hundred times as much. */
#define VD_UNIT_PRECISION 1e-9

/* The last facet of a turn takes in a remainder of up to this share of a whole one. */
#define VD_SHORTEST_FACET 1e-3

typedef struct vd_unit_job {
    vd_arena arena;         /* Holds all that is made on the way. */
    vdes_feature_unit unit; /* A copy whose arrays are packed, whose names are all set and whose numbers are finite. */
    vd_monitor monitor;
    vdes_error *error;
    const double *lag; /* NULL but for a sector. */
} vd_unit_job;

/* Checks and copies the caller's unit. Free the arena afterwards, whether or not it works. */
vdes_status vd_unit_job_start(vd_unit_job *job, vdes_context *context, const vdes_feature_unit *unit,
                              const vdes_progress *progress, vdes_error *error);

/* Formats a name into the arena; NULL where memory runs out. */
const char *vd_unit_name(vd_unit_job *job, const char *format, ...) VD_PRINTF(2, 3);

/* The facets of a whole circle of this radius. */
uint32_t vd_unit_circle_facets(const vdes_feature_unit *unit, double radius);

/* The facets of a turn by `angle` where a whole one has `per_circle`: at least one. */
uint32_t vd_unit_turn_facets(uint32_t per_circle, double angle);

/* The facets of a curve of this length that bends by this angle. */
uint32_t vd_unit_bend_facets(const vdes_feature_unit *unit, double length, double bend);

/* Fails with VDES_ERROR_LIMIT where the unit would have too many vertices. */
vdes_status vd_unit_check_size(vd_unit_job *job, double vertex_count);

/* The cosine and sine, exact at each quarter turn, so that a round shape has its exact extent. */
vd_vec2 vd_unit_circle_point(double angle);

/* "(1, 2, 3)", for messages. */
typedef struct vd_point_text {
    char text[104];
} vd_point_text;

vd_point_text vd_point_short(vd_vec3 point);

/* The facets that a unit gets round a circle of this radius. */
vdes_status vd_unit_count_facets(vdes_context *context, const vdes_feature_unit *unit, double radius, uint32_t *facets,
                                 vdes_error *error);

/* Like vdes_operand_create_from_unit. With a `lag`, a partial revolve is a sector of the faceted whole turn: it starts
 * that share of a facet past a corner, and its ends lie on the facets and not on the true surface. */
vdes_status vd_operand_from_unit(vdes_context *context, const vdes_feature_unit *unit, const double *lag,
                                 const vdes_progress *progress, vdes_operand **operand, vdes_error *error);

vdes_status vd_unit_sweep(vd_unit_job *job, vdes_operand **operand);
vdes_status vd_unit_revolve(vd_unit_job *job, vdes_operand **operand);
vdes_status vd_unit_blend(vd_unit_job *job, vdes_operand **operand);
vdes_status vd_unit_free(vd_unit_job *job, vdes_operand **operand);

#endif
