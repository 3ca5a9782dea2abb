/* What the writers of a concept share. */
#ifndef VD_REPORT_CONCEPT_H
#define VD_REPORT_CONCEPT_H

#include <vdes/report.h>

#include "base/memory.h"
#include "record/record.h"
#include "report/report.h"

extern const char *const vd_entity_state_names[];
extern const char *const vd_constraint_status_names[];

/* The dotted name of a record that is there. */
vd_path_text vd_report_concept_name(const vdes_concept *concept_model, vdes_record record);

typedef VD_ARRAY(vdes_record) vd_end_list;

/* Replaces the list's items by the entities that a constraint joins. */
vdes_status vd_report_find_ends(const vdes_concept *concept_model, vdes_record constraint, vd_end_list *ends,
                                vdes_error *error);

#endif
