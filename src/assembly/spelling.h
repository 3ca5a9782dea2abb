/* Writing poses and faces as the model file spells them. */
#ifndef VD_ASSEMBLY_SPELLING_H
#define VD_ASSEMBLY_SPELLING_H

#include "assembly/assembly.h"
#include "record/model.h"

/* Sets `rotate` and `at` of any record that takes them, and removes the one that is zero. Needs an open transaction. */
vdes_status vd_placement_write(vd_model *model, const vd_record *record, vd_pose pose, vdes_error *error);

/* Appends the name by which a mate at the top of the model knows a face of a leaf: "left.bolt.cap.bottom". */
void vd_leaf_write_face(const vd_assembly *assembly, const vd_model *model, uint32_t leaf, uint32_t face,
                        vd_text *text);

#endif
