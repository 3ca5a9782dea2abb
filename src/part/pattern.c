/* Linear and circular patterns: copies of the steps of earlier features. */
#include "base/text.h"
#include "part/reader.h"

enum {
    MOST_DIRECTIONS = 3,
    MOST_STEPS = 100000 /* In one part. */
};

typedef struct layout {
    uint32_t direction_count;
    uint32_t counts[MOST_DIRECTIONS];
    vd_screw strides[MOST_DIRECTIONS]; /* From one copy to the next. */
} layout;

static vdes_status read_counts(vd_reader *reader, layout *l) {
    const vd_value *counts = vd_record_value(reader->record, "count");
    double numbers[MOST_DIRECTIONS];
    l->direction_count = vd_value_count(counts);
    if (l->direction_count == 0 || l->direction_count > MOST_DIRECTIONS)
        return vd_fail_at_value(reader->error, counts, VDES_ERROR_FORMAT,
                                "it takes one count for each of up to three directions");
    VD_TRY(vd_value_numbers(counts, l->direction_count, numbers, reader->error));
    for (uint32_t i = 0; i < l->direction_count; i++) {
        double whole = round(numbers[i]);
        if (whole < 1 || whole > MOST_STEPS || fabs(numbers[i] - whole) > 1e-9)
            return vd_fail_at_value(reader->error, vd_value_item(counts, i), VDES_ERROR_FORMAT,
                                    "a count is a whole number from 1 to %d", MOST_STEPS);
        l->counts[i] = (uint32_t)whole;
    }
    return VDES_OK;
}

static vdes_status read_circle(vd_reader *reader, vd_pose frame, layout *l) {
    const vd_record *record = reader->record;
    vd_screw *stride = l->strides;
    double degrees = 360;
    VD_TRY(vd_read_either(reader, record, "axis", "around", false));
    VD_TRY(vd_read_number(reader, record, "angle", &degrees));
    if (l->direction_count != 1)
        return vd_fail_at_key(reader->error, record, "count", VDES_ERROR_FORMAT,
                              "a pattern without `step` is circular, and takes one count");
    if (degrees == 0 || fabs(degrees) > 360)
        return vd_fail_at_key(reader->error, record, "angle", VDES_ERROR_GEOMETRY,
                              "the angle must be within a whole turn, and not zero");
    /* Over a whole turn the last copy would land on the first, so there the angle is that of one more. */
    stride->angle = degrees / 180 * VD_PI / vd_max(l->counts[0] - (fabs(degrees) < 360), 1);
    if (vd_record_has(record, "around"))
        return vd_read_face_axis(reader, vd_record_value(record, "around"), &stride->centre, &stride->axis);
    VD_TRY(vd_read_axis(reader, &stride->centre, &stride->axis));
    stride->centre = vd_pose_apply(frame, stride->centre);
    stride->axis = vd_quat_apply(frame.rotation, stride->axis);
    return VDES_OK;
}

static vdes_status read_layout(vd_reader *reader, layout *l) {
    static const char *const circular_keys[] = {"axis", "around", "angle"};
    const vd_value *steps = vd_record_value(reader->record, "step");
    vd_pose frame;
    VD_TRY(read_counts(reader, l));
    VD_TRY(vd_read_pose(reader, reader->record, &frame));
    if (!steps) return read_circle(reader, frame, l);
    for (size_t i = 0; i < VD_COUNT(circular_keys); i++)
        VD_TRY(vd_read_either(reader, reader->record, "step", circular_keys[i], false));
    if (vd_point_count(steps) != l->direction_count)
        return vd_fail_at_value(reader->error, steps, VDES_ERROR_FORMAT, "it takes one step (x, y, z) for each count");
    for (uint32_t i = 0; i < l->direction_count; i++) {
        VD_TRY(vd_read_vector(reader, vd_point_item(steps, i), &l->strides[i].shift));
        l->strides[i].shift = vd_quat_apply(frame.rotation, l->strides[i].shift);
    }
    return VDES_OK;
}

/* Marks the features that a pattern copies. One that is a pattern itself brings its originals along. */
static vdes_status mark_originals(vd_reader *reader, const vd_record *pattern, bool *marks) {
    const vd_value *references = vd_record_value(pattern, "of");
    for (uint32_t i = 0; i < vd_value_count(references); i++) {
        const vd_record *original;
        uint32_t feature;
        VD_TRY(vd_value_record(vd_value_item(references, i), &original, reader->error));
        VD_TRY(vd_read_earlier_feature(reader, vd_value_item(references, i), &feature));
        marks[feature] = true;
    }
    return VDES_OK;
}

static vdes_status find_originals(vd_reader *reader, uint32_t **originals, uint32_t *count) {
    const vd_part *part = reader->part;
    bool *marks = VD_ARENA_NEW(&reader->scratch, bool, part->features.count);
    *originals = VD_ARENA_NEW(&reader->scratch, uint32_t, part->steps.count);
    if (!marks || !*originals) return vd_fail_memory(reader->error);
    VD_TRY(mark_originals(reader, reader->record, marks));
    for (size_t i = part->features.count; i-- > 0;) {
        const vd_record *record =
            marks[i] ? vd_model_record(vd_record_model(reader->record), part->features.items[i].id) : NULL;
        if (record && vd_record_class(record)->tag == VD_CLASS_PATTERN) VD_TRY(mark_originals(reader, record, marks));
    }
    for (uint32_t i = 0; i < part->steps.count; i++)
        if (marks[part->steps.items[i].feature]) (*originals)[(*count)++] = i;
    return VDES_OK;
}

/* `copy` counts along the first direction first. */
static bool add_copy(vd_reader *reader, const layout *l, uint32_t original, uint32_t copy) {
    vd_part *part = reader->part;
    vd_step step = part->steps.items[original];
    vd_text name = {.context = part->context};
    vd_text_format(&name, "%s.%s", vd_record_name(reader->record), step.name);
    for (uint32_t i = 0; i < l->direction_count; copy /= l->counts[i++]) {
        step.pose = vd_pose_compose(vd_screw_at(&l->strides[i], copy % l->counts[i]), step.pose);
        vd_text_format(&name, "_%u", copy % l->counts[i] + 1);
    }
    step.feature = (uint32_t)part->features.count - 1;
    step.name = name.failed ? NULL : vd_arena_text(&part->arena, name.data, name.size);
    vd_text_free(&name);
    return step.name && vd_array_push(part->context, &part->steps, step);
}

vdes_status vd_read_pattern(vd_reader *reader) {
    layout l = {0};
    uint32_t *originals;
    uint32_t original_count = 0;
    VD_TRY(read_layout(reader, &l));
    VD_TRY(find_originals(reader, &originals, &original_count));
    double places = 1;
    for (uint32_t i = 0; i < l.direction_count; i++) places *= l.counts[i];
    if ((places - 1) * original_count + (double)reader->part->steps.count > MOST_STEPS)
        return vd_fail_at_key(reader->error, reader->record, "count", VDES_ERROR_LIMIT,
                              "the part would have over %d features and copies", MOST_STEPS);
    /* Feature by feature, so that the boss of one copy does not fill the hole of another. */
    for (uint32_t i = 0; i < original_count; i++)
        for (uint32_t copy = 1; copy < places; copy++)
            if (!add_copy(reader, &l, originals[i], copy)) return vd_fail_memory(reader->error);
    return VDES_OK;
}
