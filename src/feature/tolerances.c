/* Form and position tolerances. They are records of a part that change no shape; docs/features.md lists their keys. */
#include "base/number.h"
#include "feature/features.h"

#define NONE VDES_NO_INDEX

typedef enum tolerance_class {
    FLATNESS,
    STRAIGHTNESS,
    CIRCULARITY,
    CYLINDRICITY,
    PARALLELISM,
    PERPENDICULARITY,
    COAXIALITY,
    POSITION
} tolerance_class;

static const vd_key zone_keys[] = {
    {"of", VD_KEY_REFERENCE, VD_KEY_REQUIRED, "feature"}, {"zone", VD_KEY_LENGTH, VD_KEY_REQUIRED, NULL}, {0}};
static const vd_key datum_keys[] = {{"datum", VD_KEY_REFERENCE, VD_KEY_REQUIRED, "feature"}, {0}};

const vd_class vd_tolerance_classes[] = {
    {"flatness", "tolerance", "part", 0, NULL, {zone_keys}, FLATNESS},
    {"straightness", "tolerance", "part", 0, NULL, {zone_keys}, STRAIGHTNESS},
    {"circularity", "tolerance", "part", 0, NULL, {zone_keys}, CIRCULARITY},
    {"cylindricity", "tolerance", "part", 0, NULL, {zone_keys}, CYLINDRICITY},
    {"parallelism", "tolerance", "part", 0, NULL, {zone_keys, datum_keys}, PARALLELISM},
    {"perpendicularity", "tolerance", "part", 0, NULL, {zone_keys, datum_keys}, PERPENDICULARITY},
    {"coaxiality", "tolerance", "part", 0, NULL, {zone_keys, datum_keys}, COAXIALITY},
    {"position", "tolerance", "part", 0, NULL, {zone_keys, datum_keys}, POSITION},
    {0},
};

enum {
    FLAT = 1 << VDES_SURFACE_PLANE,
    AXIAL = 1 << VDES_SURFACE_CYLINDER | 1 << VDES_SURFACE_CONE,
    ROUND = AXIAL | 1 << VDES_SURFACE_SPHERE | 1 << VDES_SURFACE_TORUS,
    MOST_DATUMS = 3
};

/* The surfaces that each class is for. */
static const struct {
    unsigned surfaces;
    const char *words;
} subjects[] = {{FLAT, "a flat face"},
                {FLAT | AXIAL, "a plane, cylinder or cone"},
                {ROUND, "a round face"},
                {1 << VDES_SURFACE_CYLINDER, "a cylinder"},
                {FLAT | AXIAL, "a plane, cylinder or cone"},
                {FLAT | AXIAL, "a plane, cylinder or cone"},
                {AXIAL, "a cylinder or cone"},
                {FLAT | ROUND, "a flat or round face"}};

typedef struct checker {
    vd_finder *f;
    const vd_record *record;
    vd_buckets face_triangles;
    vdes_error problem;
} checker;

static vdes_status read_face(checker *c, const vd_value *value, uint32_t *face) {
    const vd_class *type = vd_record_class(c->record);
    if (value->type != VD_VALUE_REFERENCE || vd_record_parent(vd_value_target(value)) != c->f->record)
        return vd_fail_at_value(&c->problem, value, VDES_ERROR_MODEL, "expected one face of this part");
    vdes_status status =
        vd_part_find_face(c->f->part, vd_record_id(vd_value_target(value)), value->text, face, &c->problem);
    if (status != VDES_OK) vd_value_locate(value, &c->problem);
    if (status != VDES_OK || subjects[type->tag].surfaces >> c->f->mesh->faces[*face].surface & 1) return status;
    return vd_fail_at_value(&c->problem, value, VDES_ERROR_MODEL, "%s needs %s", type->name, subjects[type->tag].words);
}

/* The least and the greatest height of a face along a direction, from its origin. */
static vd_vec2 find_heights(const checker *c, uint32_t face, vd_vec3 direction) {
    const vdes_mesh *mesh = c->f->mesh;
    vd_vec2 heights = {HUGE_VAL, -HUGE_VAL};
    for (uint32_t i = c->face_triangles.starts[face]; i < c->face_triangles.starts[face + 1]; i++) {
        vd_vec3 corners[3];
        vd_mesh_corners(mesh, c->face_triangles.items[i], corners);
        for (int k = 0; k < 3; k++) {
            double height = vd_dot(direction, vd_sub(corners[k], vd_vec_load(mesh->faces[face].origin)));
            heights = (vd_vec2){vd_min(heights.x, height), vd_max(heights.y, height)};
        }
    }
    return heights;
}

/* The narrowest zone that holds the face or its axis as it is modelled. */
static double find_deviation(const checker *c, tolerance_class type, uint32_t face, const vdes_face *datum) {
    const vdes_face *own = &c->f->mesh->faces[face];
    vd_vec3 axis = vd_vec_load(own->axis);
    vd_vec3 datum_axis = vd_vec_load(datum->axis);
    vd_vec2 ends = find_heights(c, face, axis);
    if (type == COAXIALITY) {
        vd_vec3 offset = vd_sub(vd_vec_load(own->origin), vd_vec_load(datum->origin));
        return 2 * vd_max(vd_length(vd_reject(vd_add_scaled(offset, axis, ends.x), datum_axis)),
                          vd_length(vd_reject(vd_add_scaled(offset, axis, ends.y), datum_axis)));
    }
    /* A plane's axis is its normal, so a plane and a cylinder are parallel where their axes are square. */
    bool is_flat = own->surface == VDES_SURFACE_PLANE;
    bool axes_align = (type == PARALLELISM) == (is_flat == (datum->surface == VDES_SURFACE_PLANE));
    vd_vec3 ideal = axes_align ? datum_axis : vd_reject(axis, datum_axis);
    ideal = vd_length(ideal) > 1e-9 ? vd_normalize(ideal) : vd_perpendicular(datum_axis);
    if (!is_flat) return (ends.y - ends.x) * vd_length(vd_cross(axis, ideal));
    vd_vec2 heights = find_heights(c, face, ideal);
    return heights.y - heights.x;
}

static vdes_status check(checker *c, vdes_feature_tolerance *made, uint32_t datums[MOST_DATUMS]) {
    const vd_record *record = c->record;
    tolerance_class type = (tolerance_class)vd_record_class(record)->tag;
    VD_TRY(vd_record_check(record, &c->problem));
    VD_TRY(vd_record_number(record, "zone", &made->zone, &c->problem));
    if (!(made->zone > 0))
        return vd_fail_at_key(&c->problem, record, "zone", VDES_ERROR_MODEL, "the zone must be wider than 0");
    VD_TRY(read_face(c, vd_record_value(record, "of"), &made->face));
    const vd_value *given = vd_record_value(record, "datum");
    if (given && (vd_value_count(given) == 0 || vd_value_count(given) > MOST_DATUMS))
        return vd_fail_at_value(&c->problem, given, VDES_ERROR_MODEL, "expected one, two or three faces");
    for (uint32_t i = 0; i < vd_value_count(given); i++) {
        VD_TRY(read_face(c, vd_value_item(given, i), &datums[i]));
        if (datums[i] == made->face)
            return vd_fail_at_value(&c->problem, given, VDES_ERROR_MODEL, "a face cannot be its own datum");
    }
    made->datum_count = vd_value_count(given);
    double deviation =
        given && type != POSITION ? find_deviation(c, type, made->face, &c->f->mesh->faces[datums[0]]) : 0;
    if (deviation <= made->zone) return VDES_OK;
    return vd_fail_at_key(&c->problem, record, "zone", VDES_ERROR_MODEL,
                          "as it is modelled, the face needs a zone of %s", vd_number_short(deviation).text);
}

static vdes_status add_tolerance(checker *c, vdes_feature_tolerance *made) {
    vd_finder *f = c->f;
    uint32_t *datums = VD_ARENA_NEW(&f->features->arena, uint32_t, MOST_DATUMS);
    *made = (vdes_feature_tolerance){.feature = NONE,
                                     .record = vd_record_id(c->record),
                                     .datums = datums,
                                     .name = vd_finder_keep(f, vd_record_name(c->record)),
                                     .class_name = vd_record_class(c->record)->name};
    if (!datums || !made->name) return vd_fail_memory(f->error);
    if (check(c, made, datums) != VDES_OK) {
        made->face = NONE;
        made->datum_count = 0;
        made->problem = vd_finder_keep(f, c->problem.message);
        return made->problem ? VDES_OK : vd_fail_memory(f->error);
    }
    made->feature = f->face_designs[made->face];
    for (uint32_t i = 0; i < made->datum_count; i++)
        VD_TRY(vd_finder_relate(f, f->face_designs[datums[i]], made->feature, VDES_RELATION_TOLERANCE));
    return VDES_OK;
}

vdes_status vd_find_tolerances(vd_finder *f) {
    vdes_features *features = f->features;
    size_t count = 0;
    for (const vd_record *record = vd_record_first(f->record); record; record = vd_record_next(record))
        count += vd_record_is(record, "tolerance");
    if (count == 0) return VDES_OK;
    checker c = {.f = f};
    features->tolerances = VD_ARENA_NEW(&features->arena, vdes_feature_tolerance, count);
    if (!features->tolerances ||
        (f->mesh && !vd_buckets_fill(&f->scratch, f->mesh->triangle_faces, sizeof(uint32_t),
                                     f->mesh->info.triangle_count, f->mesh->info.face_count, &c.face_triangles)))
        return vd_fail_memory(f->error);
    for (c.record = vd_record_first(f->record); c.record; c.record = vd_record_next(c.record))
        if (vd_record_is(c.record, "tolerance"))
            VD_TRY(add_tolerance(&c, &features->tolerances[features->info.tolerance_count++]));
    return VDES_OK;
}
