/* The public calls that read the solution of a prototype's mates. */
#include "prototype/assembly.h"

#include <string.h>

vdes_status vd_assembly_check_instance(const vd_assembly *assembly, uint32_t instance, vdes_error *error) {
    if (instance < assembly->leaves.count) return VDES_OK;
    return vd_fail(error, VDES_ERROR_ARGUMENT, "there is no instance %u; there are %zu", instance,
                   assembly->leaves.count);
}

vdes_status vdes_prototype_get_solution(const vdes_prototype *prototype, vdes_solution *solution, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_TRY(VD_RESULT_CHECK(vdes_solution, solution, error));
    vd_result_write(solution, &prototype->assembly->solution, sizeof(vdes_solution));
    return VDES_OK;
}

uint32_t vdes_prototype_find_instance(const vdes_prototype *prototype, const char *name) {
    for (uint32_t i = 0; prototype && name && i < prototype->assembly->leaves.count; i++)
        if (strcmp(prototype->assembly->leaves.items[i].name, name) == 0) return i;
    return VDES_NO_INDEX;
}

vdes_status vdes_prototype_get_freedom(const vdes_prototype *prototype, uint32_t instance, vdes_link_state *state,
                                       vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_TRY(VD_RESULT_CHECK(vdes_link_state, state, error));
    VD_TRY(vd_assembly_check_instance(prototype->assembly, instance, error));
    vd_result_write(state, &prototype->assembly->leaves.items[instance].state, sizeof(vdes_link_state));
    return VDES_OK;
}

uint32_t vdes_prototype_mate_count(const vdes_prototype *prototype) {
    return prototype ? (uint32_t)prototype->assembly->mates.count : 0;
}

vdes_status vdes_prototype_get_mate(const vdes_prototype *prototype, uint32_t index, vdes_applied_mate *mate,
                                    vdes_mate_state *state, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    if (mate) VD_TRY(VD_RESULT_CHECK(vdes_applied_mate, mate, error));
    if (state) VD_TRY(VD_RESULT_CHECK(vdes_mate_state, state, error));
    if (index >= prototype->assembly->mates.count)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "there is no mate %u; there are %zu", index,
                       prototype->assembly->mates.count);
    const vd_applied_mate *found = &prototype->assembly->mates.items[index];
    vdes_applied_mate full = {.kind = found->kind,
                              .a = found->leaves[0],
                              .b = found->leaves[1],
                              .face_a = found->faces[0],
                              .face_b = found->faces[1],
                              .record = found->id,
                              .name = found->name};
    if (mate) vd_result_write(mate, &full, sizeof full);
    if (state) vd_result_write(state, &found->state, sizeof found->state);
    return VDES_OK;
}
