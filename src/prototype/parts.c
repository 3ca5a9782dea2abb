/* The solids and faces of a prototype's parts. */
#include <vdes/part.h>

#include "mesh/mesh.h"
#include "prototype/prototype.h"

static const vd_part *part_by_id(const vdes_prototype *prototype, vdes_record id) {
    const vd_built_part *built = prototype ? vd_prototype_part(prototype, id) : NULL;
    return built ? built->part : NULL;
}

/* Finds the record, and what was built from the part that it is or is in. */
static vdes_status find_holder(const vdes_prototype *prototype, vdes_record id, const vd_record **record,
                               const vd_part **part, vdes_error *error) {
    VD_TRY(vd_prototype_record(prototype, id, false, record, error));
    bool is_inside = vd_record_is(*record, "feature") || vd_record_is(*record, "stock");
    if (!is_inside && !vd_record_is(*record, "part"))
        return vd_fail_at_key(error, *record, NULL, VDES_ERROR_ARGUMENT, "it is no part, feature or stock");
    *part = part_by_id(prototype, is_inside ? vd_record_id(vd_record_parent(*record)) : id);
    return *part ? VDES_OK
                 : vd_fail_at_key(error, *record, NULL, VDES_ERROR_NOT_FOUND, "it is newer than the last rebuild");
}

const vdes_mesh *vdes_prototype_mesh(const vdes_prototype *prototype, vdes_record part) {
    const vd_part *built = part_by_id(prototype, part);
    return built ? vd_part_mesh(built) : NULL;
}

vdes_status vdes_prototype_create_solid(const vdes_prototype *prototype, vdes_record record,
                                        const vdes_progress *progress, vdes_solid **solid, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(solid, error);
    const vd_record *found;
    const vd_part *part;
    VD_TRY(find_holder(prototype, record, &found, &part, error));
    if (vd_record_is(found, "stock")) return vd_part_stock(part, progress, solid, error);
    if (vd_record_is(found, "feature")) return vd_part_solid_after(part, record, progress, solid, error);
    vdes_status status = vd_part_whole_solid(part, progress, solid, error);
    if (status == VDES_ERROR_GEOMETRY) vd_record_locate(found, "file", error);
    return status;
}

vdes_status vdes_prototype_find_face(const vdes_prototype *prototype, vdes_record record, const char *name,
                                     uint32_t *face, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(name, error);
    VD_REQUIRE(face, error);
    const vd_record *found;
    const vd_part *part;
    VD_TRY(find_holder(prototype, record, &found, &part, error));
    if (vd_record_is(found, "stock"))
        return vd_fail_at_key(error, found, NULL, VDES_ERROR_ARGUMENT, "a stock makes no face of its part");
    return vd_part_find_face(part, record, name, face, error);
}

vdes_record vdes_prototype_face_feature(const vdes_prototype *prototype, vdes_record part, uint32_t face) {
    const vdes_mesh *mesh = vdes_prototype_mesh(prototype, part);
    return mesh && face < mesh->info.face_count ? vd_part_face_feature(part_by_id(prototype, part), face) : 0;
}
