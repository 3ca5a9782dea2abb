/* The words of record lines, and sections to and from curves in space. */
#include "sync/lines.h"

#include <math.h>
#include <string.h>

#include "assembly/spelling.h"
#include "base/number.h"
#include "record/scan.h"
#include "record/store.h"

/* Lines are often written with three decimals. */
#define SLACK 2e-3
#define DIGITS 13

const char *const vd_mark_words[7] = {"UNCHG", "CADWR", "CADMD", "CADDL", "NETWR", "NETMD", "NETDL"};
const char *const vd_operation_words[4] = {"", "CREATE", "MODIFY", "DELETE"};
const char *const vd_curve_words[VD_CURVE_KINDS] = {"POINT", "LINE", "ARC", "CIRCLE"};

const vd_line_class vd_line_classes[] = {
    {"SWEEP", "sweep", {"section", "path"}},
    {"REVOLVE", "revolve", {"section", "axis"}},
    {"BLEND", "blend", {"sections"}},
    {"FREE", "free", {"surfaces"}},
    {"SURF", "surface", {"points"}},
    {"SEC", "section", {NULL}},
    {0},
};

bool vd_line_id_read(const char *text, size_t size, uint32_t *id) {
    uint64_t number = 0;
    for (size_t i = 0; i < size; i++) {
        if (!vd_is_digit(text[i])) return false;
        number = number * 10 + (uint64_t)(text[i] - '0');
        if (number > UINT32_MAX) return false;
    }
    *id = (uint32_t)number;
    return size > 0;
}

static bool read_edge_id(const vd_record *section, uint32_t index, uint32_t *id) {
    const vd_value *edges = vd_record_value(section, "edges");
    if (index >= vd_value_count(edges) || vd_value_item(edges, index)->type != VD_VALUE_TEXT) return false;
    const char *name = vd_value_item(edges, index)->text;
    return name[0] == 'c' && vd_line_id_read(name + 1, strlen(name + 1), id);
}

static bool read_point(const vd_value *points, uint32_t index, vd_pose pose, vd_vec3 *point, bool *is_on_arc) {
    const vd_value *item = vd_value_item(points, index % vd_value_count(points));
    double xy[2];
    if (vd_value_numbers(item, 2, xy, NULL) != VDES_OK) return false;
    *point = vd_pose_apply(pose, vd_vec(xy[0], xy[1], 0));
    *is_on_arc = item->text != NULL;
    return true;
}

/* Reads the edge that starts at point `*index`, and moves that on. */
static bool read_edge(const vd_value *points, uint32_t *index, vd_pose pose, vd_curve *curve) {
    bool is_on_arc;
    if (!read_point(points, (*index)++, pose, &curve->points[0], &is_on_arc) || is_on_arc ||
        !read_point(points, *index, pose, &curve->points[1], &is_on_arc))
        return false;
    curve->kind = is_on_arc ? VD_CURVE_ARC : VD_CURVE_LINE;
    return !is_on_arc || (read_point(points, ++*index, pose, &curve->points[2], &is_on_arc) && !is_on_arc);
}

bool vd_section_list_curves(vdes_context *context, const vd_record *section, vd_curve_array *curves) {
    vd_pose pose;
    vd_curve curve = {0};
    double diameter = 0;
    if (vd_record_check(section, NULL) != VDES_OK || vd_record_has(section, "sides") ||
        vd_record_has(section, "holes") || vd_placement_read(section, &pose, NULL) != VDES_OK ||
        !read_edge_id(section, 0, &curve.id))
        return true;
    const vd_value *points = vd_record_value(section, "points");
    if (!points) {
        vd_record_number(section, "diameter", &diameter, NULL);
        curve.kind = diameter > 0 ? VD_CURVE_CIRCLE : VD_CURVE_POINT;
        curve.points[0] = pose.position;
        curve.points[1] = vd_pose_apply(pose, vd_vec(0, diameter / 2, 0));
        curve.points[2] = vd_pose_apply(pose, vd_vec(diameter / 2, 0, 0));
        return vd_array_push(context, curves, curve);
    }
    size_t first = curves->count;
    for (uint32_t index = 0; index < vd_value_count(points);) {
        if (!read_edge_id(section, (uint32_t)(curves->count - first), &curve.id) ||
            !read_edge(points, &index, pose, &curve)) {
            curves->count = first;
            return true;
        }
        if (!vd_array_push(context, curves, curve)) return false;
    }
    return true;
}

static vd_vec3 *end_of(vd_curve *curve) {
    return &curve->points[vd_curve_point_count(curve->kind) - 1];
}

static double gap_to(vd_vec3 point, vd_curve *curve) {
    return vd_min(vd_distance(point, curve->points[0]), vd_distance(point, *end_of(curve)));
}

static void reverse(vd_curve *curve) {
    vd_vec3 start = curve->points[0];
    curve->points[0] = *end_of(curve);
    *end_of(curve) = start;
}

static vdes_status chain(vd_curve_array curves, vdes_error *error) {
    vd_curve *first = curves.items;
    vd_curve *second = &curves.items[1 % curves.count];
    if (gap_to(first->points[0], second) < gap_to(*end_of(first), second)) reverse(first);
    for (size_t i = 0; i < curves.count; i++) {
        vd_curve *curve = &curves.items[i];
        vd_curve *next = &curves.items[(i + 1) % curves.count];
        if (curve->kind != VD_CURVE_LINE && curve->kind != VD_CURVE_ARC)
            return vd_fail(error, VDES_ERROR_GEOMETRY, "the %s %04u must be its section's only curve",
                           vd_curve_words[curve->kind], curve->id);
        if (next != first && vd_distance(*end_of(curve), *end_of(next)) < vd_distance(*end_of(curve), next->points[0]))
            reverse(next);
        if (!(vd_distance(*end_of(curve), next->points[0]) <= SLACK))
            return vd_fail(error, VDES_ERROR_GEOMETRY, "the section is open between %04u and %04u", curve->id,
                           next->id);
    }
    return VDES_OK;
}

/* The frame follows from the plane alone, so that moving a corner within it changes nothing else. */
static vdes_status find_plane(vd_curve_array curves, vd_pose *pose, vdes_error *error) {
    vd_vec3 origin = curves.items->points[0];
    vd_vec3 normal = {0, 0, 0};
    for (size_t i = 0; i < curves.count; i++)
        for (uint32_t k = 1; k < vd_curve_point_count(curves.items[i].kind); k++)
            normal =
                vd_add(normal, vd_triangle_normal(origin, curves.items[i].points[k - 1], curves.items[i].points[k]));
    if (!(vd_length(normal) > 0) || !isfinite(vd_length(normal)))
        return vd_fail(error, VDES_ERROR_GEOMETRY, "the section encloses no area");
    normal = vd_normalize(normal);
    if (vd_max(normal.x, vd_max(normal.y, normal.z)) < vd_largest_component(normal)) normal = vd_negate(normal);
    *pose = (vd_pose){vd_scale(normal, vd_dot(normal, origin)), vd_quat_between(vd_axis(2), normal)};
    return VDES_OK;
}

static vdes_status write_outline(vd_curve_array curves, vd_pose *pose, vd_text *text, vdes_error *error) {
    VD_TRY(chain(curves, error));
    VD_TRY(find_plane(curves, pose, error));
    for (size_t i = 0; i < curves.count; i++) {
        for (uint32_t k = 0; k + 1 < vd_curve_point_count(curves.items[i].kind); k++) {
            vd_vec3 flat = vd_pose_apply(vd_pose_invert(*pose), curves.items[i].points[k]);
            double noise = 1e-13 * vd_length(curves.items[i].points[k]);
            if (!(fabs(flat.z) <= SLACK))
                return vd_fail(error, VDES_ERROR_GEOMETRY, "%04u leaves the section's plane", curves.items[i].id);
            vd_text_format(text, "%s%s(%s, %s)", i || k ? ", " : "(", k ? "arc" : "",
                           vd_number_rounded(fabs(flat.x) > noise ? flat.x : 0, DIGITS).text,
                           vd_number_rounded(fabs(flat.y) > noise ? flat.y : 0, DIGITS).text);
        }
    }
    vd_text_char(text, ')');
    return VDES_OK;
}

static vdes_status write_circle(const vd_curve *circle, vd_pose *pose, vd_text *text, vdes_error *error) {
    *pose = vd_pose_shift(circle->points[0]);
    double radius = 0;
    if (circle->kind == VD_CURVE_CIRCLE) {
        vd_vec3 y = vd_sub(circle->points[1], pose->position);
        vd_vec3 x = vd_sub(circle->points[2], pose->position);
        vd_vec3 z = vd_cross(x, y);
        radius = vd_length(x);
        if (!(fabs(vd_length(y) - radius) <= SLACK) || !(vd_length(z) > 1e-9 * radius * radius))
            return vd_fail(
                error, VDES_ERROR_GEOMETRY,
                "the circle %04u needs two points that are equally far from its centre, and not in line with it",
                circle->id);
        x = vd_normalize(x);
        z = vd_normalize(z);
        vd_mat3 back = {{x, vd_cross(z, x), z}};
        pose->rotation = vd_quat_conjugate(vd_quat_from_matrix(&back));
    }
    vd_text_string(text, vd_number_rounded(2 * radius, DIGITS).text);
    return VDES_OK;
}

vdes_status vd_section_put_curves(vd_model *model, const vd_record *section, vd_curve_array curves, vdes_error *error) {
    if (!curves.count) return vd_fail(error, VDES_ERROR_FORMAT, "a section needs the IDs of its curves");
    vd_text shape = {.context = model->context};
    vd_text edges = {.context = model->context};
    for (size_t i = 0; i < curves.count; i++) vd_text_format(&edges, "%sc%04u", i ? ", " : "(", curves.items[i].id);
    vd_text_char(&edges, ')');
    vd_pose pose;
    bool is_round =
        curves.count == 1 && (curves.items->kind == VD_CURVE_CIRCLE || curves.items->kind == VD_CURVE_POINT);
    vdes_status status =
        is_round ? write_circle(curves.items, &pose, &shape, error) : write_outline(curves, &pose, &shape, error);
    if (status == VDES_OK && (shape.failed || edges.failed)) status = vd_fail_memory(error);
    const char *const keys[][2] = {{"diameter", is_round ? shape.data : NULL},
                                   {"points", is_round ? NULL : shape.data},
                                   {"edges", edges.data},
                                   {"sides", NULL},
                                   {"holes", NULL}};
    for (size_t i = 0; status == VDES_OK && i < VD_COUNT(keys); i++)
        status = vd_model_set(model, section, keys[i][0], keys[i][1], error);
    vd_text_free(&shape);
    vd_text_free(&edges);
    return status == VDES_OK ? vd_placement_write(model, section, pose, error) : status;
}
