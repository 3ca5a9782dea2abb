/* `sweep`, `revolve`, `blend` and `free` records as feature units. */
#include "part/reader.h"

static vdes_status read_sections(vd_reader *reader, const char *key, vdes_feature_unit *unit) {
    const vd_value *references = vd_record_value(reader->record, key);
    vdes_section *sections = VD_ARENA_NEW(&reader->scratch, vdes_section, vd_value_count(references));
    if (!sections) return vd_fail_memory(reader->error);
    unit->sections = sections;
    unit->section_count = vd_value_count(references);
    if (unit->kind != VDES_FEATURE_UNIT_BLEND && unit->section_count != 1)
        return vd_fail_at_value(reader->error, references, VDES_ERROR_FORMAT,
                                "it takes one section; a `blend` joins several");
    for (uint32_t i = 0; i < unit->section_count; i++) {
        const vd_record *section;
        VD_TRY(vd_value_record(vd_value_item(references, i), &section, reader->error));
        VD_TRY(vd_read_section(reader, section, &sections[i]));
    }
    return VDES_OK;
}

static vdes_path_leg leg_of(vd_screw screw) {
    vdes_path_leg leg = {.struct_size = sizeof leg, .angle = screw.angle};
    vd_vec_store(leg.shift, screw.shift);
    vd_vec_store(leg.centre, screw.centre);
    vd_vec_store(leg.axis, screw.axis);
    return leg;
}

static vdes_status set_one_leg(vd_reader *reader, vd_screw screw, vdes_feature_unit *unit) {
    vdes_path_leg *leg = VD_ARENA_NEW(&reader->scratch, vdes_path_leg, 1);
    if (!leg) return vd_fail_memory(reader->error);
    *leg = leg_of(screw);
    unit->legs = leg;
    unit->leg_count = 1;
    return VDES_OK;
}

static vdes_status read_path(vd_reader *reader, vdes_feature_unit *unit) {
    const vd_value *path = vd_record_value(reader->record, "path");
    vd_strokes strokes;
    VD_TRY(vd_read_strokes(reader, path, 3, vd_record_has(reader->record, "closed"), &strokes));
    if (strokes.count == 0)
        return vd_fail_at_value(reader->error, path, VDES_ERROR_GEOMETRY,
                                "the path has no length; it needs two different points");
    vdes_path_leg *legs = VD_ARENA_NEW(&reader->scratch, vdes_path_leg, strokes.count);
    if (!legs) return vd_fail_memory(reader->error);
    for (uint32_t i = 0; i < strokes.count; i++) {
        const vd_stroke *stroke = &strokes.items[i];
        vd_vec3 shift = stroke->angle == 0 ? vd_sub(stroke->end, stroke->start) : vd_vec(0, 0, 0);
        legs[i] = leg_of((vd_screw){stroke->centre, stroke->axis, stroke->angle, shift});
    }
    unit->legs = legs;
    unit->leg_count = strokes.count;
    vd_vec_store(unit->path_start, strokes.start);
    return VDES_OK;
}

static vdes_status read_helix(vd_reader *reader, vdes_feature_unit *unit) {
    const vd_record *record = reader->record;
    double pitch = 0;
    double height = 0;
    double turns = 0;
    vd_screw screw;
    VD_TRY(vd_read_either(reader, record, "turns", "height", true));
    VD_TRY(vd_read_number(reader, record, "pitch", &pitch));
    VD_TRY(vd_read_number(reader, record, "height", &height));
    VD_TRY(vd_read_number(reader, record, "turns", &turns));
    VD_TRY(vd_read_axis(reader, &screw.centre, &screw.axis));
    if (pitch <= 0)
        return vd_fail_at_key(reader->error, record, "pitch", VDES_ERROR_GEOMETRY,
                              "the pitch must be more than zero; `left_hand` winds the other way");
    if (turns == 0) turns = height / pitch;
    screw.angle = (vd_record_has(record, "left_hand") ? -2 : 2) * VD_PI * turns;
    screw.shift = vd_scale(screw.axis, turns * pitch);
    return set_one_leg(reader, screw, unit);
}

static vdes_status read_sweep(vd_reader *reader, vdes_feature_unit *unit) {
    static const char *const companions[][2] = {
        {"closed", "path"}, {"turns", "pitch"}, {"axis", "pitch"}, {"left_hand", "pitch"}};
    const vd_record *record = reader->record;
    for (size_t i = 0; i < VD_COUNT(companions); i++)
        if (vd_record_has(record, companions[i][0]) && !vd_record_has(record, companions[i][1]))
            return vd_fail_at_key(reader->error, record, companions[i][0], VDES_ERROR_FORMAT, "`%s` goes with `%s`",
                                  companions[i][0], companions[i][1]);
    VD_TRY(vd_read_either(reader, record, "path", "pitch", false));
    VD_TRY(read_sections(reader, "section", unit));
    if (vd_record_has(record, "pitch")) return read_helix(reader, unit);
    VD_TRY(vd_read_either(reader, record, "path", "height", true));
    if (vd_record_has(record, "path")) return read_path(reader, unit);
    double height = 0;
    VD_TRY(vd_read_number(reader, record, "height", &height));
    vd_transform place = vd_transform_load(unit->sections->pose);
    return set_one_leg(reader, (vd_screw){.shift = vd_mat3_apply(&place.rotation, vd_vec(0, 0, height))}, unit);
}

static vdes_status read_revolve(vd_reader *reader, vdes_feature_unit *unit) {
    double degrees = 360;
    vd_screw screw = {0};
    VD_TRY(read_sections(reader, "section", unit));
    VD_TRY(vd_read_axis(reader, &screw.centre, &screw.axis));
    VD_TRY(vd_read_number(reader, reader->record, "angle", &degrees));
    screw.angle = degrees / 180 * VD_PI;
    return set_one_leg(reader, screw, unit);
}

/* Its `points` are one list for a polygon, or a list of rows for a grid. */
static vdes_status read_patch(vd_reader *reader, const vd_record *record, vdes_patch *patch) {
    vd_pose pose;
    VD_TRY(vd_record_check(record, reader->error));
    VD_TRY(vd_read_pose(reader, record, &pose));
    vdes_pose exact = vd_pose_exact(pose);
    const vd_value *given = vd_record_value(record, "points");
    bool is_grid = vd_point_count(given) > 0 && vd_point_count(vd_point_item(given, 0)) > 1;
    uint32_t rows = is_grid ? given->count : 1;
    uint32_t columns = vd_point_count(is_grid ? given->items : given);
    for (uint32_t row = 1; row < rows; row++)
        if (vd_point_count(&given->items[row]) != columns)
            return vd_fail_at_value(reader->error, &given->items[row], VDES_ERROR_FORMAT,
                                    "each row needs %u points, as the first has", columns);
    double *points = VD_ARENA_NEW(&reader->scratch, double, (size_t)3 * rows * columns);
    if (!points) return vd_fail_memory(reader->error);
    *patch = (vdes_patch){sizeof *patch, 0, rows, columns, points, vd_record_name(record)};
    for (uint32_t i = 0; i < rows * columns; i++) {
        double point[3] = {0, 0, 0};
        VD_TRY(vd_read_numbers(reader, vd_point_item(is_grid ? &given->items[i / columns] : given, i % columns), 3,
                               point));
        vdes_pose_apply(&exact, point, points + (size_t)3 * i);
    }
    return VDES_OK;
}

static vdes_status read_free(vd_reader *reader, vdes_feature_unit *unit) {
    const vd_value *references = vd_record_value(reader->record, "surfaces");
    vdes_patch *patches = VD_ARENA_NEW(&reader->scratch, vdes_patch, vd_value_count(references));
    if (!patches) return vd_fail_memory(reader->error);
    unit->patches = patches;
    unit->patch_count = vd_value_count(references);
    for (uint32_t i = 0; i < unit->patch_count; i++) {
        const vd_record *surface;
        VD_TRY(vd_value_record(vd_value_item(references, i), &surface, reader->error));
        VD_TRY(read_patch(reader, surface, &patches[i]));
    }
    return VDES_OK;
}

vdes_status vd_read_unit(vd_reader *reader, vdes_feature_unit *unit) {
    *unit = (vdes_feature_unit){.struct_size = sizeof *unit};
    switch (vd_record_class(reader->record)->tag) {
    case VD_CLASS_SWEEP: unit->kind = VDES_FEATURE_UNIT_SWEEP; return read_sweep(reader, unit);
    case VD_CLASS_REVOLVE: unit->kind = VDES_FEATURE_UNIT_REVOLVE; return read_revolve(reader, unit);
    case VD_CLASS_BLEND: unit->kind = VDES_FEATURE_UNIT_BLEND; return read_sections(reader, "sections", unit);
    default: unit->kind = VDES_FEATURE_UNIT_FREE; return read_free(reader, unit);
    }
}
