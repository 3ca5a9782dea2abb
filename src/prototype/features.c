/* The features of a prototype's parts. */
#include "feature/features.h"

#include <vdes/part.h>

#include "prototype/prototype.h"

vdes_status vd_prototype_find_built(const vdes_prototype *prototype, vdes_record id, const vd_record **record,
                                    const vd_part **part, vdes_error *error) {
    VD_TRY(vd_prototype_record(prototype, id, false, record, error));
    if (!vd_record_is(*record, "part"))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "`%s` is no part", vd_record_path(*record).text);
    const vd_built_part *built = vd_prototype_part(prototype, id);
    if (!built || !vd_model_is_evaluated(prototype->model) ||
        prototype->followed < vd_model_changed_count(prototype->model))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the model has been edited since the last rebuild");
    *part = built->part;
    return VDES_OK;
}

vdes_status vdes_prototype_create_features(const vdes_prototype *prototype, vdes_record part,
                                           const vdes_progress *progress, vdes_features **features, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(features, error);
    const vd_record *record;
    const vd_part *built;
    VD_TRY(vd_prototype_find_built(prototype, part, &record, &built, error));
    return vd_features_create(prototype->context, record, built, prototype->assembly, progress, features, error);
}
