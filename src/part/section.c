/* `section` records. */
#include <stdio.h>
#include <string.h>

#include "part/reader.h"
#include "record/names.h"
#include "solid/units/job.h"

static vdes_status read_polygon(vd_reader *reader, uint32_t sides, double diameter, vd_strokes *strokes) {
    *strokes = (vd_strokes){VD_ARENA_NEW(&reader->scratch, vd_stroke, sides), sides, sides, {0, 0, 0}};
    if (!strokes->items) return vd_fail_memory(reader->error);
    double radius = diameter / 2 / cos(VD_PI / sides);
    for (uint32_t i = 0; i < sides; i++) {
        vd_vec2 corner = vd_unit_circle_point(VD_PI * (2.0 * i - 1) / sides);
        strokes->items[i].corner = i;
        strokes->items[i].start = strokes->items[(i + sides - 1) % sides].end =
            vd_vec(radius * corner.x, radius * corner.y, 0);
    }
    return VDES_OK;
}

/* No strokes at all stand for a point. */
static vdes_status read_outline(vd_reader *reader, const vd_record *record, vd_strokes *strokes) {
    VD_TRY(vd_record_check(record, reader->error));
    VD_TRY(vd_read_either(reader, record, "points", "diameter", true));
    VD_TRY(vd_read_either(reader, record, "points", "sides", false));
    if (!vd_map_put(reader->part->context, &reader->used_sections, vd_record_id(record), 0))
        return vd_fail_memory(reader->error);
    if (vd_record_has(record, "points"))
        return vd_read_strokes(reader, vd_record_value(record, "points"), 2, true, strokes);

    double diameter = 0;
    uint32_t sides = 0;
    VD_TRY(vd_read_number(reader, record, "diameter", &diameter));
    VD_TRY(vd_record_integer(record, "sides", 3, VD_MOST_FACETS, &sides, reader->error));
    if (diameter < 0)
        return vd_fail_at_key(reader->error, record, "diameter", VDES_ERROR_GEOMETRY, "the diameter is negative");
    if (sides > 0 && diameter > 0) return read_polygon(reader, sides, diameter, strokes);
    vd_vec3 start = {diameter / 2, 0, 0};
    *strokes = (vd_strokes){VD_ARENA_NEW(&reader->scratch, vd_stroke, 1), diameter > 0, sides ? sides : 1, start};
    if (!strokes->items) return vd_fail_memory(reader->error);
    *strokes->items = (vd_stroke){.start = start, .end = start, .axis = {0, 0, 1}, .angle = 2 * VD_PI};
    return VDES_OK;
}

/* The outline or one of the holes, with its place within the section. */
typedef struct loop {
    const vd_record *record;
    vd_strokes strokes;
    vd_transform place;
} loop;

/* Edges are counted by the corners that they start from, so a new fillet renames nothing. */
static const char *name_edge(vd_reader *reader, const loop *l, bool is_hole, const vd_stroke *stroke) {
    const vd_value *given = vd_record_value(l->record, "edges");
    const char *ending = stroke->is_fillet ? "_fillet" : "";
    char name[VD_LONGEST_NAME + 32];
    if (stroke->corner < vd_value_count(given))
        (void)snprintf(name, sizeof name, "%s%s", vd_value_item(given, stroke->corner)->text, ending);
    else
        (void)snprintf(name, sizeof name, "%s%se%u%s", is_hole ? vd_record_name(l->record) : "", is_hole ? "." : "",
                       stroke->corner + 1, ending);
    return vd_arena_text(&reader->scratch, name, strlen(name));
}

static vdes_status add_edges(vd_reader *reader, const loop *l, bool is_hole, vdes_section_edge *edges) {
    const vd_value *names = vd_record_value(l->record, "edges");
    if (vd_value_count(names) > l->strokes.corner_count)
        return vd_fail_at_value(reader->error, names, VDES_ERROR_FORMAT, "there are %u names for %u edges",
                                vd_value_count(names), l->strokes.corner_count);
    for (uint32_t i = 0; i < vd_value_count(names); i++)
        if (vd_value_item(names, i)->type != VD_VALUE_TEXT)
            return vd_fail_at_value(reader->error, vd_value_item(names, i), VDES_ERROR_FORMAT,
                                    "each edge takes one name");
    for (uint32_t i = 0; i < l->strokes.count; i++) {
        const vd_stroke *stroke = &l->strokes.items[i];
        vd_vec3 start = vd_transform_apply(&l->place, stroke->start);
        vd_vec3 end = vd_transform_apply(&l->place, stroke->end);
        vd_vec3 centre = vd_transform_apply(&l->place, stroke->centre);
        int32_t arc =
            vd_mat3_apply(&l->place.rotation, stroke->axis).z > 0 ? VDES_SECTION_ARC : VDES_SECTION_CLOCKWISE_ARC;
        edges[i] = (vdes_section_edge){sizeof *edges,        stroke->angle == 0 ? VDES_SECTION_LINE : arc,
                                       {start.x, start.y},   {end.x, end.y},
                                       {centre.x, centre.y}, name_edge(reader, l, is_hole, stroke)};
        if (!edges[i].name) return vd_fail_memory(reader->error);
    }
    return VDES_OK;
}

static vdes_status read_hole(vd_reader *reader, const vd_value *reference, loop *hole) {
    vd_pose pose;
    VD_TRY(vd_value_record(reference, &hole->record, reader->error));
    VD_TRY(read_outline(reader, hole->record, &hole->strokes));
    VD_TRY(vd_read_pose(reader, hole->record, &pose));
    vdes_pose exact = vd_pose_exact(pose);
    hole->place = vd_transform_load(&exact);
    const char *name = vd_record_name(hole->record);
    if (vd_record_has(hole->record, "holes"))
        return vd_fail_at_value(reader->error, reference, VDES_ERROR_GEOMETRY, "the hole `%s` has holes of its own",
                                name);
    if (pose.position.z != 0 || hypot(hole->place.rotation.row[2].x, hole->place.rotation.row[2].y) > VD_UNIT_PRECISION)
        return vd_fail_at_value(
            reader->error, reference, VDES_ERROR_GEOMETRY,
            "the hole `%s` leaves the XY plane; a hole is placed within its section, and moves with it", name);
    return VDES_OK;
}

vdes_status vd_read_section(vd_reader *reader, const vd_record *record, vdes_section *section) {
    loop outline = {record, {0}, vd_transform_load(NULL)};
    vd_pose pose;
    VD_TRY(read_outline(reader, record, &outline.strokes));
    VD_TRY(vd_read_pose(reader, record, &pose));
    const vd_value *references = vd_record_value(record, "holes");
    uint32_t hole_count = outline.strokes.count ? vd_value_count(references) : 0;
    loop *holes = VD_ARENA_NEW(&reader->scratch, loop, hole_count);
    if (!holes) return vd_fail_memory(reader->error);
    size_t edge_count = outline.strokes.count;
    for (uint32_t i = 0; i < hole_count; edge_count += holes[i++].strokes.count)
        VD_TRY(read_hole(reader, vd_value_item(references, i), &holes[i]));

    vdes_section_edge *edges = VD_ARENA_NEW(&reader->scratch, vdes_section_edge, edge_count + 1);
    vdes_pose *placed = VD_ARENA_NEW(&reader->scratch, vdes_pose, 1);
    if (!edges || !placed) return vd_fail_memory(reader->error);
    vd_vec3 point = outline.strokes.start;
    edges[0] =
        (vdes_section_edge){.struct_size = sizeof *edges, .start = {point.x, point.y}, .end = {point.x, point.y}};
    *placed = vd_pose_exact(pose);
    *section =
        (vdes_section){sizeof *section, edge_count ? (uint32_t)edge_count : 1, edges, placed, vd_record_name(record)};
    VD_TRY(add_edges(reader, &outline, false, edges));
    edges += outline.strokes.count;
    for (uint32_t i = 0; i < hole_count; edges += holes[i++].strokes.count)
        VD_TRY(add_edges(reader, &holes[i], true, edges));
    return VDES_OK;
}
