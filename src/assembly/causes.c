#include "assembly/causes.h"

#include <string.h>

#include "mesh/mesh.h"
#include "mesh/surface.h"
#include "record/units.h"

enum {
    MOST_CAUSES = 24,  /* For each part. */
    FURTHEST_MATE = 3, /* Along the parts that one is mated onto, in turn. */
    MOST_KNOBS = 6     /* For each cause. */
};

const char *vd_value_unit_suffix(const vd_value *value) {
    if (vd_dimension_is_none(value->dimension)) return "";
    if (vd_dimension_equal(value->dimension, vd_dimension_of(VD_BASE_ANGLE))) return "deg";
    if (!vd_dimension_equal(value->dimension, vd_dimension_of(VD_BASE_LENGTH))) return NULL;
    return vdes_unit_name(vd_model_unit(vd_record_model(vd_value_owner(value))));
}

const char *vd_value_name(vd_arena *arena, const vd_value *value) {
    vd_text text = {.context = arena->context};
    vd_value_write_name(value, &text);
    const char *name = text.failed ? NULL : vd_arena_text(arena, text.data, text.size);
    vd_text_free(&text);
    return name;
}

/* NOLINTNEXTLINE(misc-no-recursion): `room` falls at each level */
static bool add_knobs(vd_arena *arena, const vd_value *value, uint32_t room, vd_cause *cause) {
    for (size_t i = 0; cause->knob_count + 1 < room && vd_value_source(value, i); i++)
        if (!add_knobs(arena, vd_value_source(value, i), room - 1, cause)) return false;
    vd_knob knob = {vd_value_name(arena, value),
                    value->number,
                    {0, 0},
                    vd_value_unit_suffix(value),
                    vd_record_is(vd_value_owner(value), "parameter")};
    if (!knob.name) return false;
    if (value->has_limits) {
        knob.deviations[0] = value->low - value->number;
        knob.deviations[1] = value->high - value->number;
    }
    /* A key gives a plain number its unit, and a parameter does not. */
    if (!knob.is_parameter) knob.unit = "";
    if (knob.unit) cause->knobs[cause->knob_count++] = knob;
    return true;
}

bool vd_find_knobs(vd_arena *arena, const vd_value *value, vd_cause *cause) {
    cause->knobs = VD_ARENA_NEW(arena, vd_knob, MOST_KNOBS);
    return cause->knobs && add_knobs(arena, value, MOST_KNOBS, cause);
}

static bool is_length(const vd_value *value) {
    const vd_class *type = vd_record_class(vd_value_owner(value));
    for (int i = 0; i < VD_KEY_TABLES; i++)
        for (const vd_key *key = type->keys[i]; key && key->name; key++)
            if (strcmp(key->name, vd_value_key(value)) == 0 && key->type == VD_KEY_LENGTH) return true;
    return vd_record_is(vd_value_owner(value), "parameter"); /* An item of a tuple parameter. */
}

/* `cause` has what it takes from its row. False where memory runs out. */
static bool add_cause(vd_cause_search *search, int side, const vd_value *value, vd_cause cause) {
    vd_cause_array *causes = &search->causes[side];
    cause.is_length = is_length(value);
    if (causes->count >= MOST_CAUSES || (cause.rate == 0 && !cause.is_length)) return true;
    cause.dimension = vd_value_name(search->arena, value);
    if (!cause.dimension) return false;
    for (size_t i = 0; i < causes->count; i++)
        if (strcmp(causes->items[i].dimension, cause.dimension) == 0 && causes->items[i].rate * cause.rate >= 0)
            return true;
    cause.key = vd_arena_text(search->arena, vd_value_key(value), strlen(vd_value_key(value)));
    cause.record = vd_record_id(vd_value_owner(value));
    cause.value = value->number;
    return cause.key && vd_find_knobs(search->arena, value, &cause) &&
           vd_array_push(search->arena->context, causes, cause);
}

static const vd_leaf *leaf_at(const vd_cause_search *search, int side) {
    return &search->assembly->leaves.items[search->leaves[side]];
}

static vd_vec3 own_point(const vd_cause_search *search, int side, const vdes_check_faces *row) {
    return vd_pose_apply(vd_pose_invert(leaf_at(search, side)->pose), vd_vec_load(row->point));
}

/* A deep clash is measured on the facets; the true surfaces say exactly how far a face must give way. */
static double true_depth(const vd_cause_search *search, const vdes_check_faces *row) {
    double depth = 0;
    for (int side = 0; side < 2; side++) {
        const vdes_face *face = &vd_part_mesh(leaf_at(search, side)->part)->faces[side ? row->face_b : row->face_a];
        if (face->surface == VDES_SURFACE_OTHER) return row->depth;
        depth -= vd_surface_distance(face, own_point(search, side, row), NULL);
    }
    return depth > row->depth / 2 && depth < 2 * row->depth ? depth : row->depth;
}

static vd_cause cause_in_row(const vd_cause_search *search, int side, const vdes_check_faces *row) {
    return (vd_cause){.depth = true_depth(search, row),
                      .face = side ? row->face_b : row->face_a,
                      .other_face = side ? row->face_a : row->face_b};
}

/* With a `point`, the face is the one that clashes. */
static vdes_status add_drivers(vd_cause_search *search, int side, const vd_leaf *leaf, uint32_t face,
                               const vd_vec3 *point, vd_cause cause, vdes_error *error) {
    vd_driver_array drivers = {0};
    vdes_status status =
        vd_part_find_drivers(leaf->part, vd_model_record(search->model, leaf->part_id), face, point, &drivers, error);
    for (size_t i = 0; status == VDES_OK && i < drivers.count; i++) {
        cause.rate = point ? drivers.items[i].rate : 0;
        cause.is_size = drivers.items[i].is_size;
        if (!add_cause(search, side, drivers.items[i].value, cause)) status = vd_fail_memory(error);
    }
    vd_array_free(search->arena->context, &drivers);
    return status;
}

vdes_status vd_find_face_causes(vd_cause_search *search, const vdes_check_faces *row, vdes_error *error) {
    for (int side = 0; side < 2; side++) {
        vd_cause cause = cause_in_row(search, side, row);
        vd_vec3 point = own_point(search, side, row);
        VD_TRY(add_drivers(search, side, leaf_at(search, side), cause.face, &point, cause, error));
    }
    return VDES_OK;
}

static bool add_key(vd_cause_search *search, int side, const vd_record *record, const char *key, vd_cause cause) {
    const vd_value *value = record ? vd_record_value(record, key) : NULL;
    for (uint32_t i = 0; i < vd_value_count(value); i++)
        if (vd_value_item(value, i)->type == VD_VALUE_NUMBER &&
            !add_cause(search, side, vd_value_item(value, i), cause))
            return false;
    return true;
}

static bool add_sizes(vd_cause_search *search, int side, vd_cause cause) {
    static const char *const keys[] = {"height", "size", "diameter"};
    const vd_record *feature =
        vd_model_record(search->model, vd_part_face_feature(leaf_at(search, side)->part, cause.face));
    cause.is_size = true;
    for (size_t i = 0; i < VD_COUNT(keys); i++)
        if (!add_key(search, side, feature, keys[i], cause)) return false;
    return true;
}

/* The offsets of a leaf's mates onto others, of their mates in turn, and so on. */
/* NOLINTNEXTLINE(misc-no-recursion): `steps` falls at each level */
static bool add_offsets(vd_cause_search *search, int side, uint32_t leaf, int steps, vd_cause cause) {
    uint32_t followed = VDES_NO_INDEX;
    for (size_t i = 0; steps && i < search->assembly->mates.count; i++) {
        const vd_applied_mate *mate = &search->assembly->mates.items[i];
        if (mate->leaves[0] != leaf) continue;
        if (!add_key(search, side, vd_model_record(search->model, mate->id), "offset", cause)) return false;
        if (mate->leaves[1] == followed || mate->leaves[1] == VDES_NO_INDEX) continue;
        followed = mate->leaves[1];
        if (!add_offsets(search, side, followed, steps - 1, cause)) return false;
    }
    return true;
}

/* What decides where the part stands: its mates onto others, with the faces at both ends, or else its own `at`. */
static vdes_status add_placing(vd_cause_search *search, int side, vd_cause cause, vdes_error *error) {
    const vd_assembly *assembly = search->assembly;
    if (!add_offsets(search, side, search->leaves[side], FURTHEST_MATE, cause)) return vd_fail_memory(error);
    for (size_t i = 0; i < 2 * assembly->mates.count && search->causes[side].count < MOST_CAUSES; i++) {
        const vd_applied_mate *mate = &assembly->mates.items[i / 2];
        if (mate->leaves[0] != search->leaves[side] || mate->faces[i % 2] == VDES_NO_INDEX) continue;
        uint32_t holder = mate->leaves[i % 2];
        int owner = holder == search->leaves[!side] ? !side : side;
        vd_cause own = cause;
        own.is_foreign = holder != search->leaves[owner];
        own.face = owner == side ? cause.face : cause.other_face;
        own.other_face = owner == side ? cause.other_face : cause.face;
        VD_TRY(add_drivers(search, owner, &assembly->leaves.items[holder], mate->faces[i % 2], NULL, own, error));
    }
    const vd_leaf *leaf = leaf_at(search, side);
    bool is_put = leaf->fixed || (leaf->state.freedom && !leaf->state.axes[0].turns);
    /* Parts that were both imported stand where their file has them, and their clashes are mended in that file. */
    bool is_designed = vd_part_solid(leaf->part) || vd_part_solid(leaf_at(search, !side)->part);
    if (!leaf->instance || !is_put || !is_designed) return VDES_OK;
    return add_key(search, side, vd_model_record(search->model, leaf->instance), "at", cause) ? VDES_OK
                                                                                              : vd_fail_memory(error);
}

vdes_status vd_find_wider_causes(vd_cause_search *search, const vdes_check_faces *row, vdes_error *error) {
    for (int side = 0; side < 2; side++)
        if (!add_sizes(search, side, cause_in_row(search, side, row))) return vd_fail_memory(error);
    for (int side = 0; side < 2; side++) VD_TRY(add_placing(search, side, cause_in_row(search, side, row), error));
    return VDES_OK;
}
