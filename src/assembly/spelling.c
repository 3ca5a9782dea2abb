#include "assembly/spelling.h"

#include <stdio.h>
#include <string.h>

#include "base/number.h"
#include "mesh/mesh.h"

/* Enough to keep mates met, and few enough to hide the rounding of a solve. */
#define DIGITS 13
#define ROUNDING 1e-13

static vdes_status write_triple(vd_model *model, const vd_record *record, const char *key, vd_vec3 v, double scale,
                                vdes_error *error) {
    vd_number_text numbers[3];
    for (int i = 0; i < 3; i++)
        numbers[i] = vd_number_rounded(fabs(vd_component(v, i)) > ROUNDING * scale ? vd_component(v, i) : 0, DIGITS);
    char text[sizeof numbers + 8];
    (void)snprintf(text, sizeof text, "(%s, %s, %s)", numbers[0].text, numbers[1].text, numbers[2].text);
    return vd_model_set(model, record, key, strcmp(text, "(0, 0, 0)") != 0 ? text : NULL, error);
}

/* The turns about X, Y and Z are taken off one at a time, so that whatever the last leaves open near a quarter turn
 * about Y, the first makes up for. */
static vd_vec3 degrees_of(vd_quat turn) {
    vd_vec3 x = vd_quat_apply(turn, vd_axis(0));
    double level = hypot(x.x, x.y);
    double about_z = level > ROUNDING ? atan2(x.y, x.x) : 0;
    double about_y = atan2(-x.z, level);
    vd_quat outer =
        vd_quat_multiply(vd_quat_from_axis_angle(vd_axis(2), about_z), vd_quat_from_axis_angle(vd_axis(1), about_y));
    vd_vec3 y = vd_quat_apply(vd_quat_multiply(vd_quat_conjugate(outer), turn), vd_axis(1));
    return vd_scale(vd_vec(atan2(y.z, y.y), about_y, about_z), 180 / VD_PI);
}

vdes_status vd_placement_write(vd_model *model, const vd_record *record, vd_pose pose, vdes_error *error) {
    VD_TRY(write_triple(model, record, "at", pose.position, vd_max(vd_length(pose.position), 1), error));
    return write_triple(model, record, "rotate", degrees_of(pose.rotation), 180, error);
}

static void write_step(const char *name, size_t length, vd_text *text) {
    char step[256];
    (void)snprintf(step, sizeof step, "%.*s", (int)length, name);
    vd_name_write(step, text);
}

/* A record that has been deleted since the last rebuild leaves a name that then fails to resolve. */
static const char *name_of(const vd_model *model, uint64_t id) {
    const vd_record *record = vd_model_record(model, id);
    return record ? vd_record_name(record) : "?";
}

/* NOLINTNEXTLINE(misc-no-recursion): subassemblies nest to a stated depth */
static void write_path(const vd_assembly *assembly, const vd_model *model, uint32_t index, vd_text *text) {
    const vd_node *node = &assembly->nodes.items[index];
    if (node->parent != VDES_NO_INDEX) write_path(assembly, model, node->parent, text);
    vd_name_write(name_of(model, node->instance ? node->instance : assembly->leaves.items[node->leaf].part_id), text);
    vd_text_char(text, '.');
}

void vd_leaf_write_face(const vd_assembly *assembly, const vd_model *model, uint32_t leaf, uint32_t face,
                        vd_text *text) {
    const vd_leaf *own = &assembly->leaves.items[leaf];
    write_path(assembly, model, own->node, text);
    const char *name = vd_part_mesh(own->part)->faces[face].name;
    if (!name) {
        vd_text_format(text, "f%u", face + 1);
        return;
    }
    /* Only the feature's own name may hold a dot. */
    uint64_t feature = vd_part_face_feature(own->part, face);
    const char *start = name_of(model, feature);
    size_t length = feature != own->part_id && strncmp(name, start, strlen(start)) == 0 ? strlen(start) : 0;
    for (length += strcspn(name + length, "."); name[length]; length = strcspn(name, ".")) {
        write_step(name, length, text);
        vd_text_char(text, '.');
        name += length + 1;
    }
    write_step(name, length, text);
}
