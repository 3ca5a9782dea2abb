/* Simulations of a prototype, and the mates that they drive. */
#include <vdes/concept_edit.h>

#include "concept/simulation.h"
#include "prototype/prototype.h"

static const double DEFAULT_STEP = 0.01;

static vdes_status write_drive(vdes_prototype *prototype, const vd_drive *drive, vdes_error *error) {
    const vd_record *target;
    VD_TRY(vd_prototype_record(prototype, drive->target, false, &target, error));
    vd_text text = {.context = prototype->context};
    vd_text_number(&text, drive->value);
    if (!vd_dimension_is_implied(drive->dimension)) {
        vd_dimension_text unit = vd_dimension_units(drive->dimension, vdes_unit_name(vd_model_unit(prototype->model)));
        vd_text_format(&text, *unit.text == '1' ? "/(1 %s)" : " %s", unit.text + (*unit.text == '1' ? 2 : 0));
    }
    vdes_status status =
        text.failed ? vd_fail_memory(error) : vd_model_set(prototype->model, target, drive->key, text.data, error);
    vd_text_free(&text);
    return status;
}

static vdes_status write_drives(vdes_prototype *prototype, const vd_drive *drives, size_t count, vdes_error *error) {
    for (size_t i = 0; i < count; i++) VD_TRY(write_drive(prototype, &drives[i], error));
    return VDES_OK;
}

static vdes_status try_drives(void *user, const vd_drive *drives, size_t count, vd_assembly **assembly,
                              vdes_error *error) {
    vdes_prototype *prototype = user;
    VD_TRY(vdes_prototype_begin(prototype, error));
    vdes_status status = write_drives(prototype, drives, count, error);
    if (status == VDES_OK) status = vdes_prototype_rebuild(prototype, NULL, error);
    if (status == VDES_OK) *assembly = vd_assembly_retain(prototype->assembly);
    vdes_prototype_rollback(prototype);
    return status;
}

vdes_status vdes_simulation_create(vdes_prototype *prototype, const vdes_simulation_options *options,
                                   vdes_simulation **simulation, vdes_error *error) {
    VD_REQUIRE(simulation, error);
    vdes_simulation_options full;
    VD_TRY(VD_OPTIONS_READ(vdes_simulation_options, &full, options, error));
    if (!(full.step == 0 || (full.step >= 1e-12 && isfinite(full.step))))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the time step must be finite, and at least a picosecond");
    const vdes_concept *current;
    VD_TRY(vdes_prototype_get_concept(prototype, NULL, &current, error));
    return vd_simulation_create(prototype->network, prototype->assembly, (vd_mechanism){try_drives, prototype},
                                full.step > 0 ? full.step : DEFAULT_STEP, simulation, error);
}

vdes_status vdes_simulation_apply(vdes_simulation *simulation, vdes_error *error) {
    VD_REQUIRE(simulation, error);
    vdes_prototype *prototype = simulation->mechanism.user;
    VD_TRY(vdes_prototype_begin(prototype, error));
    return vd_prototype_end_edit(prototype,
                                 write_drives(prototype, simulation->drives.items, simulation->drives.count, error),
                                 "apply the simulation", NULL, error);
}
