/** @file
 * Results as JSON, DOT and CSV, as a web page and as an animation.
 *
 * A call that takes parts takes those that the result's scene was made from, and finds them there by name.
 */
#ifndef VDES_REPORT_H
#define VDES_REPORT_H

#include <vdes/concept_edit.h>
#include <vdes/feature.h>
#include <vdes/interfere.h>
#include <vdes/plan.h>
#include <vdes/repair.h>
#include <vdes/simulation.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Writes the sizes, health and mass properties of the parts where they stand, as `vdes info --json` prints them. */
VDES_API vdes_status vdes_report_parts_json(vdes_context *context, const vdes_parts *parts, vdes_buffer **json,
                                            vdes_error *error);

/** What a check of a prototype has besides its pairs. */
typedef struct vdes_check_advice {
    uint32_t struct_size;              /**< `sizeof(vdes_check_advice)`. */
    uint32_t reserved;                 /**< Zero. */
    const vdes_prototype *prototype;   /**< Needed with `repairs`. */
    const vdes_repairs *repairs;       /**< Those for the check's clashes. */
    const vdes_worst_case *worst_case; /**< The one that the check is from. */
} vdes_check_advice;

/** Writes a check as `vdes check --json` prints it. `advice` may be NULL. */
VDES_API vdes_status vdes_report_check_json(vdes_context *context, const vdes_parts *parts, const vdes_check *check,
                                            const vdes_check_advice *advice, vdes_buffer **json, vdes_error *error);

/** Writes the solution of a prototype's mates as `vdes solve --json` prints it. */
VDES_API vdes_status vdes_report_solution_json(const vdes_prototype *prototype, vdes_buffer **json, vdes_error *error);

/** Writes the features of `count` parts as `vdes features --json` prints them. `unit` is the model's, in millimetres.
 */
VDES_API vdes_status vdes_report_features_json(vdes_context *context, const vdes_features *const *features,
                                               uint32_t count, double unit, vdes_buffer **json, vdes_error *error);

/** Writes their relation graphs in Graphviz's DOT language. */
VDES_API vdes_status vdes_report_features_dot(vdes_context *context, const vdes_features *const *features,
                                              uint32_t count, vdes_buffer **dot, vdes_error *error);

/** Writes a concept as `vdes concept --json` prints it. `simulation` may be NULL. Each of `variants` is tried in turn
 * and listed under "alternatives"; see vdes_prototype_choose_variant(). The prototype stays as it is. */
VDES_API vdes_status vdes_report_concept_json(vdes_prototype *prototype, const vdes_simulation *simulation,
                                              const char *const *variants, uint32_t variant_count,
                                              const vdes_progress *progress, vdes_buffer **json, vdes_error *error);

/** Writes the entity-constraint graph for Graphviz, with one cluster for each stage. */
VDES_API vdes_status vdes_report_concept_dot(const vdes_concept *concept_model, vdes_buffer **dot, vdes_error *error);

/** Writes a trace with a line of headings. States are written by name. */
VDES_API vdes_status vdes_report_trace_csv(const vdes_simulation *simulation, vdes_buffer **csv, vdes_error *error);

/** Gives what reports call a face: its name, or else its index and kind, such as `#7 hole Ø10`. The text is cut to
 * fit `capacity` bytes with its final zero. */
VDES_API vdes_status vdes_report_face_label(const vdes_mesh *mesh, uint32_t index, char *label, uint32_t capacity,
                                            vdes_error *error);

/** Bits of vdes_page_options::flags. */
enum {
    VDES_PAGE_Y_UP = 1 /**< The view starts with Y upright, as glTF has it, and not Z. */
};

/** What a page shows besides the parts. */
typedef struct vdes_page_options {
    uint32_t struct_size;                 /**< `sizeof(vdes_page_options)`. */
    uint32_t flags;                       /**< `VDES_PAGE_` bits. */
    uint32_t features_count;              /**< Number of `features`. */
    uint32_t reserved;                    /**< Zero. */
    const char *title;                    /**< Plain text. Default: "Assembly". */
    const vdes_check *check;              /**< Its pairs are listed and marked. */
    const vdes_plan *plan;                /**< Its steps are listed and played. */
    const vdes_features *const *features; /**< Of parts in the list. Their machining volumes are listed and shown. */
    const vdes_concept *concept_model;    /**< Its graph is drawn, and its constraints are listed. */
    const vdes_simulation *simulation;    /**< Its trace is plotted. */
} vdes_page_options;

/** Writes one HTML page that needs nothing else, with a 3D view of the parts and the results. The list of
 * parts may be empty. */
VDES_API vdes_status vdes_report_page(vdes_context *context, const vdes_parts *parts, const vdes_page_options *options,
                                      const vdes_progress *progress, vdes_buffer **html, vdes_error *error);

/** Writes a GLB file, in metres, whose animation puts the parts together by the plan. */
VDES_API vdes_status vdes_report_plan_glb(vdes_context *context, const vdes_parts *parts, const vdes_plan *plan,
                                          const vdes_progress *progress, vdes_buffer **glb, vdes_error *error);

#ifdef __cplusplus
}
#endif
#endif
