/* Dimensions, poses and axes from records. */
#include <string.h>

#include "part/reader.h"

static vdes_status note_seen(vd_reader *reader, const vd_value *number) {
    for (size_t i = 0; i < reader->seen->count; i++)
        if (reader->seen->items[i].value == number) return VDES_OK;
    vd_driver driver = {.value = number, .feature = vd_record_id(reader->record)};
    return vd_array_push(reader->part->context, reader->seen, driver) ? VDES_OK : vd_fail_memory(reader->error);
}

vdes_status vd_read_numbers(vd_reader *reader, const vd_value *value, uint32_t count, double *numbers) {
    if (!value) return VDES_OK;
    VD_TRY(vd_value_numbers(value, count, numbers, reader->error));
    for (uint32_t i = 0; i < count; i++) {
        const vd_value *number = vd_value_item(value, i);
        if (number == reader->nudged) numbers[i] += reader->nudge;
        if (reader->seen) VD_TRY(note_seen(reader, number));
    }
    return VDES_OK;
}

vdes_status vd_read_number(vd_reader *reader, const vd_record *record, const char *key, double *number) {
    return vd_read_numbers(reader, vd_record_value(record, key), 1, number);
}

vdes_status vd_read_vector(vd_reader *reader, const vd_value *value, vd_vec3 *vector) {
    double numbers[3] = {vector->x, vector->y, vector->z};
    VD_TRY(vd_read_numbers(reader, value, 3, numbers));
    *vector = vd_vec_load(numbers);
    return VDES_OK;
}

static vd_quat turn_about(int axis, double degrees) {
    double rest = fmod(degrees, 360);
    if (fabs(rest) != 180) return vd_quat_from_axis_angle(vd_axis(axis), rest * (VD_PI / 180));
    return (vd_quat){axis == 0, axis == 1, axis == 2, 0};
}

vdes_status vd_read_pose(vd_reader *reader, const vd_record *record, vd_pose *pose) {
    double degrees[3] = {0, 0, 0};
    *pose = vd_pose_identity();
    VD_TRY(vd_read_vector(reader, vd_record_value(record, "at"), &pose->position));
    VD_TRY(vd_read_numbers(reader, vd_record_value(record, "rotate"), 3, degrees));
    if (vd_largest_component(pose->position) > 1e15)
        return vd_fail_at_key(reader->error, record, "at", VDES_ERROR_GEOMETRY, "the position is beyond 1e15");
    for (int axis = 0; axis < 3; axis++)
        pose->rotation = vd_quat_multiply(turn_about(axis, degrees[axis]), pose->rotation);
    return VDES_OK;
}

vdes_status vd_placement_read(const vd_record *record, vd_pose *pose, vdes_error *error) {
    return vd_read_pose(&(vd_reader){.error = error}, record, pose);
}

vdes_pose vd_pose_exact(vd_pose pose) {
    vdes_pose result = vd_pose_public(pose);
    double largest = vd_max(vd_largest_component(vd_vec_load(result.rotation)), fabs(result.rotation[3]));
    double whole[4];
    for (int i = 0; i < 4; i++) {
        whole[i] = round(result.rotation[i] / largest);
        if (fabs(result.rotation[i] / largest - whole[i]) > 1e-14) return result;
    }
    memcpy(result.rotation, whole, sizeof whole);
    return result;
}

vdes_status vd_read_axis(vd_reader *reader, vd_vec3 *centre, vd_vec3 *direction) {
    const vd_value *axis = vd_record_value(reader->record, "axis");
    vd_vec3 ends[2] = {{0, 0, 0}, {0, 0, 1}};
    if (axis && vd_point_count(axis) != 2)
        return vd_fail_at_value(reader->error, axis, VDES_ERROR_FORMAT,
                                "an axis is two points, such as ((0, 0, 0), (0, 0, 1))");
    for (uint32_t i = 0; axis && i < 2; i++) VD_TRY(vd_read_vector(reader, vd_point_item(axis, i), &ends[i]));
    vd_vec3 along = vd_sub(ends[1], ends[0]);
    double length = vd_length(along);
    if (!(length > 0 && isfinite(length)))
        return vd_fail_at_key(reader->error, reader->record, "axis", VDES_ERROR_GEOMETRY,
                              "the two points of the axis give it no direction");
    *centre = ends[0];
    *direction = vd_vec(along.x / length, along.y / length, along.z / length);
    return VDES_OK;
}

vdes_status vd_read_either(vd_reader *reader, const vd_record *record, const char *first, const char *second,
                           bool required) {
    int given = vd_record_has(record, first) + vd_record_has(record, second);
    if (given == 2)
        return vd_fail_at_key(reader->error, record, second, VDES_ERROR_FORMAT, "give `%s` or `%s`, not both", first,
                              second);
    if (given == 0 && required)
        return vd_fail_at_key(reader->error, record, NULL, VDES_ERROR_FORMAT, "it needs `%s` or `%s`", first, second);
    return VDES_OK;
}
