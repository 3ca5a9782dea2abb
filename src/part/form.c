/* The forms of features. Each is faceted once, and found again by a hash of its unit. */
#include <stddef.h>
#include <string.h>

#include "base/hash.h"
#include "part/reader.h"
#include "solid/units/job.h"

static uint64_t hash_more(uint64_t hash, const void *bytes, size_t size) {
    return vd_hash_combine(hash, vd_hash_bytes(bytes, size));
}

static uint64_t hash_name(uint64_t hash, const char *name) {
    return hash_more(hash, name, name ? strlen(name) : 0);
}

/* The structs have no padding, and their pointers come last. */
static uint64_t hash_unit(const vdes_feature_unit *unit) {
    uint64_t hash = hash_name(hash_more(0, unit, offsetof(vdes_feature_unit, sections)), unit->start_name);
    hash = hash_more(hash, unit->legs, unit->leg_count * sizeof *unit->legs);
    for (uint32_t k = 0; k < unit->section_count; k++) {
        const vdes_section *section = &unit->sections[k];
        hash = hash_more(hash, section->pose, sizeof *section->pose);
        for (uint32_t i = 0; i < section->edge_count; i++)
            hash = hash_name(hash_more(hash, &section->edges[i], offsetof(vdes_section_edge, name)),
                             section->edges[i].name);
    }
    for (uint32_t k = 0; k < unit->patch_count; k++) {
        const vdes_patch *patch = &unit->patches[k];
        hash = hash_name(hash_more(hash, patch, offsetof(vdes_patch, points)), patch->name);
        hash = hash_more(hash, patch->points, sizeof(double[3]) * patch->row_count * patch->column_count);
    }
    return hash;
}

vdes_status vd_reader_add_form(vd_reader *reader, vd_form made, uint32_t *form) {
    vd_part *part = reader->part;
    *form = (uint32_t)part->forms.count;
    made.box = vd_box_empty();
    for (uint32_t i = 0; i < made.operand->vertex_count; i++)
        made.box = vd_box_include(made.box, made.operand->vertices[i]);
    if (!vd_array_push(part->context, &part->forms, made)) {
        vdes_operand_release(made.operand);
        return vd_fail_memory(reader->error);
    }
    return vd_map_put(part->context, &part->form_by_key, made.key, *form) ? VDES_OK : vd_fail_memory(reader->error);
}

vdes_status vd_reader_find_form(vd_reader *reader, uint64_t key, uint32_t *form) {
    *form = vd_map_get(&reader->part->form_by_key, key);
    uint32_t earlier = reader->previous ? vd_map_get(&reader->previous->form_by_key, key) : VDES_NO_INDEX;
    if (*form != VDES_NO_INDEX || earlier == VDES_NO_INDEX) return VDES_OK;
    vd_form shared = reader->previous->forms.items[earlier];
    vdes_operand_retain(shared.operand);
    return vd_reader_add_form(reader, shared, form);
}

static bool holds_axis(const vdes_section *section, vd_vec3 centre, vd_vec3 axis) {
    vd_pose pose = vd_pose_load(section->pose);
    vd_vec3 normal = vd_quat_apply(pose.rotation, vd_axis(2));
    vd_vec3 apart = vd_sub(centre, pose.position);
    return fabs(vd_dot(normal, axis)) <= VD_UNIT_PRECISION &&
           fabs(vd_dot(normal, apart)) <= VD_UNIT_PRECISION * vd_length(apart);
}

/* Fills in the axis of a form that is round. */
static vdes_status find_axis(vd_reader *reader, const vdes_feature_unit *unit, vd_form *form) {
    if (unit->kind == VDES_FEATURE_UNIT_REVOLVE) {
        form->centre = vd_vec_load(unit->legs->centre);
        form->axis = vd_scale(vd_vec_load(unit->legs->axis), unit->legs->angle > 0 ? 1 : -1);
        form->is_sector = fabs(unit->legs->angle) != 2 * VD_PI;
        if (form->is_sector && !holds_axis(unit->sections, form->centre, form->axis)) return VDES_OK;
    } else {
        vdes_primitive primitive = {.struct_size = sizeof primitive};
        VD_TRY(vdes_primitive_from_unit(reader->part->context, unit, &primitive, reader->error));
        if (primitive.kind == VDES_PRIMITIVE_NONE || primitive.kind == VDES_PRIMITIVE_BOX) return VDES_OK;
        vd_pose pose = vd_pose_load(&primitive.pose);
        form->centre = pose.position;
        form->axis = vd_quat_apply(pose.rotation, vd_axis(2));
    }
    for (uint32_t i = 0; i < form->operand->vertex_count; i++) {
        vd_vec3 spoke = vd_reject(vd_sub(form->operand->vertices[i], form->centre), form->axis);
        if (vd_length_squared(spoke) > vd_length_squared(form->spoke) * (1 + VD_UNIT_PRECISION)) form->spoke = spoke;
    }
    return vd_unit_count_facets(reader->part->context, unit, vd_length(form->spoke), &form->facets, reader->error);
}

bool vd_says_its_faceting(const vd_record *record) {
    return record && (vd_record_has(record, "facets") || vd_record_has(record, "chord"));
}

/* The feature, or else the first of its sections that says anything about faceting, or else its part. */
static const vd_record *find_faceting(const vd_record *feature) {
    if (vd_says_its_faceting(feature)) return feature;
    const vd_value *sections = vd_record_value(feature, vd_record_has(feature, "section") ? "section" : "sections");
    for (uint32_t i = 0; sections && i < vd_value_count(sections); i++)
        if (vd_says_its_faceting(vd_value_target(vd_value_item(sections, i))))
            return vd_value_target(vd_value_item(sections, i));
    return vd_record_parent(feature);
}

static vdes_status read_faceting(vd_reader *reader, vdes_feature_unit *unit) {
    const vd_record *record = find_faceting(reader->record);
    VD_TRY(vd_record_integer(record, "facets", 3, VD_MOST_FACETS, &unit->facets, reader->error));
    VD_TRY(vd_record_number(record, "chord", &unit->chord, reader->error));
    if (vd_record_has(record, "chord") && unit->chord <= 0)
        return vd_fail_at_key(reader->error, record, "chord", VDES_ERROR_GEOMETRY,
                              "the chord error must be more than zero");
    return VDES_OK;
}

/* The kernels know nothing of records, so their errors get the feature's place here. */
static vdes_status located(vd_reader *reader, vdes_status status) {
    if (status != VDES_OK) vd_record_locate(reader->record, NULL, reader->error);
    return status;
}

static vdes_status make_form(vd_reader *reader, vdes_feature_unit *unit, vd_form_overrides overrides, uint32_t *form) {
    unit->facets = overrides.facets;
    if (overrides.facets == 0) VD_TRY(read_faceting(reader, unit));
    vd_form made = {.key = hash_more(hash_unit(unit), overrides.lag, overrides.lag ? sizeof(double) : 0)};
    VD_TRY(vd_reader_find_form(reader, made.key, form));
    if (*form != VDES_NO_INDEX) return VDES_OK;
    vdes_progress progress = vd_monitor_nested(reader->monitor);
    VD_TRY(located(reader, vd_operand_from_unit(reader->part->context, unit, overrides.lag, &progress, &made.operand,
                                                reader->error)));
    VD_TRY(vd_reader_add_form(reader, made, form));
    return find_axis(reader, unit, &reader->part->forms.items[*form]);
}

/* Returns VDES_PRIMITIVE_NONE for a feature that is a unit. */
static int32_t primitive_kind(const vd_record *record) {
    switch (vd_record_class(record)->tag) {
    case VD_CLASS_BOX: return VDES_PRIMITIVE_BOX;
    case VD_CLASS_CYLINDER: return VDES_PRIMITIVE_CYLINDER;
    case VD_CLASS_CONE: return VDES_PRIMITIVE_FRUSTUM;
    case VD_CLASS_SPHERE: return VDES_PRIMITIVE_SPHERE;
    case VD_CLASS_TORUS: return VDES_PRIMITIVE_TORUS;
    case VD_CLASS_STOCK: return vd_record_has(record, "size") ? VDES_PRIMITIVE_BOX : VDES_PRIMITIVE_CYLINDER;
    default: return VDES_PRIMITIVE_NONE;
    }
}

static vdes_status read_sizes(vd_reader *reader, vdes_primitive *primitive) {
    const vd_record *record = reader->record;
    if (vd_record_class(record)->tag == VD_CLASS_STOCK) {
        VD_TRY(vd_read_either(reader, record, "size", "diameter", true));
        VD_TRY(vd_read_either(reader, record, "size", "height", true));
    } else if (primitive->kind == VDES_PRIMITIVE_CYLINDER || primitive->kind == VDES_PRIMITIVE_FRUSTUM) {
        VD_TRY(vd_read_either(reader, record, "height", "to", true));
    }
    VD_TRY(vd_read_numbers(reader, vd_record_value(record, "size"), 3, primitive->size));
    VD_TRY(vd_read_number(reader, record, "diameter", &primitive->diameter));
    VD_TRY(vd_read_number(reader, record, "top_diameter", &primitive->top_diameter));
    VD_TRY(vd_read_number(reader, record, "tube_diameter", &primitive->tube_diameter));
    return vd_read_number(reader, record, "height", &primitive->height);
}

vdes_status vd_read_form(vd_reader *reader, vd_form_overrides overrides, uint32_t *form) {
    if (vd_record_class(reader->record)->tag == VD_CLASS_FREE) {
        VD_TRY(vd_read_either(reader, reader->record, "file", "surfaces", true));
        if (vd_record_has(reader->record, "file")) return vd_read_file_form(reader, form);
    }
    vdes_primitive primitive = {
        .struct_size = sizeof primitive, .kind = primitive_kind(reader->record), .height = overrides.height};
    if (primitive.kind == VDES_PRIMITIVE_NONE) {
        vdes_feature_unit unit;
        VD_TRY(vd_read_unit(reader, &unit));
        return make_form(reader, &unit, overrides, form);
    }
    vdes_feature_unit *unit;
    VD_TRY(read_sizes(reader, &primitive));
    VD_TRY(located(reader,
                   vdes_feature_unit_create_from_primitive(reader->part->context, &primitive, &unit, reader->error)));
    vdes_status status = make_form(reader, unit, overrides, form);
    vdes_feature_unit_destroy(unit);
    return status;
}
