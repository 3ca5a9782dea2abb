#include "sync/placed.h"

#include "part/history.h"
#include "prototype/prototype.h"

bool vd_find_placed_feature(const vdes_prototype *prototype, const vd_record *record, vd_placed_feature *placed) {
    const vd_built_part *built = vd_prototype_part(prototype, vd_record_id(vd_record_parent(record)));
    uint32_t index = built ? vd_map_get(&built->part->feature_by_id, vd_record_id(record)) : VDES_NO_INDEX;
    if (index == VDES_NO_INDEX || !built->part->features.items[index].step_count) return false;
    const vd_step *step = &built->part->steps.items[built->part->features.items[index].first_step];
    const vdes_operand *operand = vd_step_operand(built->part, step);
    *placed = (vd_placed_feature){step->pose, 0};
    for (uint32_t i = 0; i < operand->vertex_count; i++)
        placed->height = vd_max(placed->height, operand->vertices[i].z);
    return true;
}
