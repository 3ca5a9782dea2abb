/* What the writers of reports share. */
#ifndef VD_REPORT_REPORT_H
#define VD_REPORT_REPORT_H

#include <vdes/report.h>

#include "base/json_writer.h"

/* Finds a part that a result names. */
vdes_status vd_report_find_part(const vdes_parts *parts, const char *name, uint32_t *index, vdes_error *error);

/* Writes a mesh as one value, which is a MeshData of page/data.js. */
void vd_report_put_mesh(vd_json_writer *json, const char *key, const vdes_mesh *mesh);

/* Writes the object of vdes_report_check_json as one value. */
vdes_status vd_report_put_check(vd_json_writer *json, const char *key, const vdes_parts *parts, const vdes_check *check,
                                vdes_error *error);

/* Writes repairs and stack-ups into the object of a check, which is open. */
void vd_report_put_advice(vd_json_writer *json, const vdes_check_advice *advice);

/* Writes what the page needs of a plan as one value. */
vdes_status vd_report_put_plan(vd_json_writer *json, const char *key, const vdes_parts *parts, const vdes_plan *plan,
                               vdes_error *error);

/* Writes the list of parts of vdes_report_features_json as one value; or with `shown`, what the page needs of it. */
vdes_status vd_report_put_features(vd_json_writer *json, const char *key, const vdes_parts *shown,
                                   const vdes_features *const *features, uint64_t count, vdes_error *error);

/* Appends text to a label that is open between double quotes. */
void vd_report_dot_text(vd_text *dot, const char *text);

/* Each writes one value: the object of vdes_report_concept_json, and its "simulation". */
vdes_status vd_report_put_concept(vd_json_writer *json, const char *key, const vdes_concept *concept_model,
                                  vdes_error *error);
vdes_status vd_report_put_simulation(vd_json_writer *json, const char *key, const vdes_simulation *simulation,
                                     vdes_error *error);

#endif
