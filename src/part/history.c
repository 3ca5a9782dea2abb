/* Reading a part's records, in order, into features and steps. */
#include <string.h>

#include "part/reader.h"
#include "solid/units/profile.h"

/* The booleans need some hundreds of bytes for each. */
enum {
    MOST_PART_VERTICES = 5000000
};

vdes_status vd_reader_note_failure(vd_reader *reader, uint64_t id, vdes_status status) {
    if (status == VDES_OK || vd_is_fatal(status)) return status;
    vd_part *part = reader->part;
    return vd_array_push(part->context, &part->failures, (vd_part_failure){id, *reader->error})
               ? VDES_OK
               : vd_fail_memory(reader->error);
}

static const char *copy_name(vd_part *part, const vd_record *record) {
    return vd_arena_text(&part->arena, vd_record_name(record), strlen(vd_record_name(record)));
}

static vdes_status read_steps(vd_reader *reader) {
    vd_part *part = reader->part;
    const vd_record *record = reader->record;
    uint32_t feature = (uint32_t)part->features.count - 1;
    vd_step step = {.feature = feature, .pose = vd_pose_identity(), .name = part->features.items[feature].name};
    VD_TRY(vd_record_check(record, reader->error));
    if (vd_record_class(record)->tag == VD_CLASS_PATTERN) return vd_read_pattern(reader);
    VD_TRY(vd_read_either(reader, record, "cut", "intersect", false));
    if (vd_record_has(record, "cut")) step.operation = VDES_SOLID_CUT;
    if (vd_record_has(record, "intersect")) step.operation = VDES_SOLID_INTERSECT;
    VD_TRY(step.name ? vd_read_placed_form(reader, &step) : vd_read_file_form(reader, &step.form));
    return vd_array_push(part->context, &part->steps, step) ? VDES_OK : vd_fail_memory(reader->error);
}

static vdes_status check_size(const vd_reader *reader) {
    if (reader->vertex_count <= MOST_PART_VERTICES) return VDES_OK;
    return vd_fail_at_key(reader->error, reader->record, NULL, VDES_ERROR_LIMIT,
                          "the part's features would have over %d vertices; ask for fewer facets or copies",
                          MOST_PART_VERTICES);
}

/* Once the part is too large, no further feature is even faceted. */
static vdes_status read_steps_within_limit(vd_reader *reader) {
    const vd_part *part = reader->part;
    size_t first = part->steps.count;
    VD_TRY(check_size(reader));
    VD_TRY(read_steps(reader));
    for (size_t i = first; i < part->steps.count; i++)
        reader->vertex_count += vd_step_operand(part, &part->steps.items[i])->vertex_count;
    return check_size(reader);
}

/* Such a cut is nearly always misplaced, as a hole that rises from the top of its plate. */
static void mark_cuts_that_miss(vd_part *part) {
    vd_box material = vd_box_empty();
    for (vd_feature *feature = part->features.items; feature < part->features.items + part->features.count; feature++) {
        feature->misses = !feature->failed && feature->step_count > 0;
        for (uint32_t i = 0; i < feature->step_count; i++) {
            const vd_step *step = &part->steps.items[feature->first_step + i];
            vd_box box = vd_step_box(part, step);
            if (step->operation == VDES_SOLID_ADD) material = vd_box_union(material, box);
            if (step->operation != VDES_SOLID_CUT ||
                vd_box_overlaps(material, vd_box_inflate(box, -1e-9 * vd_box_diagonal(box))))
                feature->misses = false;
        }
    }
}

/* The record is a feature, or a part whose features go on from a mesh file. */
static vdes_status read_feature(vd_reader *reader) {
    vd_part *part = reader->part;
    uint32_t index = (uint32_t)part->features.count;
    vd_feature feature = {.id = vd_record_id(reader->record), .first_step = (uint32_t)part->steps.count};
    if (feature.id != part->id) {
        feature.name = copy_name(part, reader->record);
        if (!feature.name) return vd_fail_memory(reader->error);
    }
    if (!vd_array_push(part->context, &part->features, feature) ||
        !vd_map_put(part->context, &part->feature_by_id, feature.id, index))
        return vd_fail_memory(reader->error);
    vdes_status status = read_steps_within_limit(reader);
    part->features.items[index].step_count = (uint32_t)part->steps.count - feature.first_step;
    part->features.items[index].failed = status != VDES_OK;
    return status;
}

static vdes_status read_stock(vd_reader *reader) {
    vd_part *part = reader->part;
    VD_TRY(vd_record_check(reader->record, reader->error));
    if (part->has_stock)
        return vd_fail_at_key(reader->error, reader->record, NULL, VDES_ERROR_MODEL,
                              "the part has the stock `%s` already", part->stock.name);
    part->stock.name = copy_name(part, reader->record);
    if (!part->stock.name) return vd_fail_memory(reader->error);
    VD_TRY(vd_read_placed_form(reader, &part->stock));
    part->has_stock = true;
    return VDES_OK;
}

/* The faults of a section that is in use are those of its features. */
static vdes_status check_unused_section(vd_reader *reader) {
    if (vd_map_get(&reader->used_sections, vd_record_id(reader->record)) != VDES_NO_INDEX) return VDES_OK;
    vdes_section section;
    VD_TRY(vd_read_section(reader, reader->record, &section));
    vdes_status status = vd_section_check(reader->part->context, &section, reader->error);
    if (status != VDES_OK) vd_record_locate(reader->record, NULL, reader->error);
    return status;
}

static vdes_status read_own_keys(vd_reader *reader) {
    const vd_record *record = reader->record;
    VD_TRY(vd_record_check(record, reader->error));
    if (!vd_record_has(record, "file")) return VDES_OK;
    VD_TRY(vd_read_file_mesh(reader, &reader->part->file_mesh, &reader->part->file_key));
    for (const vd_record *child = vd_record_first(record); child; child = vd_record_next(child))
        if (vd_record_is(child, "feature")) return read_feature(reader);
    return VDES_OK;
}

static vdes_status read_record(vd_reader *reader, const vd_record *record, vdes_status (*read)(vd_reader *)) {
    if (reader->only && vd_map_get(reader->only, vd_record_id(record)) == VDES_NO_INDEX) return VDES_OK;
    if (!vd_monitor_poll(reader->monitor)) return vd_fail_cancelled(reader->error);
    reader->record = record;
    reader->scratch = (vd_arena){.context = reader->part->context};
    vdes_status status = read(reader);
    vd_arena_free(&reader->scratch);
    return vd_reader_note_failure(reader, vd_record_id(record), status);
}

static vdes_status read_records(vd_reader *reader, const vd_record *record) {
    VD_TRY(read_record(reader, record, read_own_keys));
    for (const vd_record *child = vd_record_first(record); child; child = vd_record_next(child)) {
        if (vd_record_is(child, "feature")) VD_TRY(read_record(reader, child, read_feature));
        if (vd_record_is(child, "stock")) VD_TRY(read_record(reader, child, read_stock));
    }
    for (const vd_record *child = vd_record_first(record); child; child = vd_record_next(child))
        if (vd_record_is(child, "section")) VD_TRY(read_record(reader, child, check_unused_section));
    if (reader->part->features.count) mark_cuts_that_miss(reader->part);
    return VDES_OK;
}

vdes_status vd_read_history(vd_reader *reader, vdes_context *context, const vd_record *record) {
    vd_part *part = reader->part = VD_NEW(context, vd_part, 1);
    if (!part) return vd_fail_memory(reader->error);
    atomic_init(&part->references, 1);
    part->context = part->arena.context = context;
    part->id = vd_record_id(record);
    part->name = copy_name(part, record);
    vdes_status status = part->name ? read_records(reader, record) : vd_fail_memory(reader->error);
    vd_map_free(context, &reader->used_sections);
    return status;
}
