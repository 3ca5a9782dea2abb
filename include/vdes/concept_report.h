/** @file
 * A concept as JSON and as a DOT graph, and a simulation's trace as CSV. report.h puts both into the web page.
 */
#ifndef VDES_CONCEPT_REPORT_H
#define VDES_CONCEPT_REPORT_H

#include <vdes/concept_edit.h>
#include <vdes/simulation.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Writes a concept as `vdes concept --json` prints it. `simulation` may be NULL. Each of `variants` is tried in turn
 * and listed under "alternatives"; see vdes_prototype_choose(). The prototype stays as it is. */
VDES_API vdes_status vdes_report_concept_json(vdes_prototype *prototype, const vdes_simulation *simulation,
                                              const char *const *variants, uint32_t variant_count, vdes_buffer **json,
                                              vdes_error *error);

/** Writes the entity-constraint graph for Graphviz, with one cluster for each stage. */
VDES_API vdes_status vdes_report_concept_dot(const vdes_concept *concept_model, vdes_buffer **dot, vdes_error *error);

/** Writes a trace with a line of headings. States are written by name. */
VDES_API vdes_status vdes_report_trace_csv(const vdes_simulation *simulation, vdes_buffer **csv, vdes_error *error);

#ifdef __cplusplus
}
#endif
#endif
