/* Lists of points, with arcs and fillets among them, as lines and arcs. Sections and paths share the notation. */
#include "base/number.h"
#include "part/reader.h"
#include "record/names.h"
#include "solid/units/job.h"

typedef struct corner {
    const vd_value *value;
    vd_vec3 at;
    double radius;       /* Of its fillet. */
    double setback;      /* How much of each of its edges the fillet takes. */
    const vd_value *arc; /* Where the edge after it is an arc, */
    vd_vec3 through;     /* a point on that arc. */
} corner;

typedef struct chain {
    vd_reader *reader;
    corner *corners;
    uint32_t count;
    bool closed;
    double tolerance;
} chain;

static bool has_tag(const vd_value *item, const char *tag) {
    return item->type == VD_VALUE_TUPLE && item->text && vd_name_equal(item->text, tag);
}

static vdes_status read_corners(chain *c, const vd_value *points, uint32_t dimensions) {
    vdes_error *error = c->reader->error;
    vd_box box = vd_box_empty();
    for (uint32_t i = 0; i < vd_point_count(points); i++) {
        const vd_value *item = vd_point_item(points, i);
        double numbers[4] = {0, 0, 0, 0};
        VD_TRY(vd_read_numbers(c->reader, item, dimensions + has_tag(item, "fillet"), numbers));
        vd_vec3 at = {numbers[0], numbers[1], dimensions == 3 ? numbers[2] : 0};
        box = vd_box_include(box, at);
        if (numbers[dimensions] < 0)
            return vd_fail_at_value(error, item, VDES_ERROR_GEOMETRY, "the radius is negative");
        if (!has_tag(item, "arc")) {
            c->corners[c->count++] = (corner){.value = item, .at = at, .radius = numbers[dimensions]};
            continue;
        }
        if (c->count == 0 || c->corners[c->count - 1].arc)
            return vd_fail_at_value(error, item, VDES_ERROR_FORMAT, "an arc comes after the point that it starts from");
        c->corners[c->count - 1].arc = item;
        c->corners[c->count - 1].through = at;
    }
    if (c->count == 0) return vd_fail_at_value(error, points, VDES_ERROR_FORMAT, "there are no points");
    c->tolerance = VD_UNIT_PRECISION * vd_box_diagonal(box);
    const corner *last = &c->corners[c->count - 1];
    if (c->count > 1 && !last->arc && vd_distance(last->at, c->corners->at) <= c->tolerance) {
        c->corners->radius = vd_max(c->corners->radius, last->radius);
        c->closed = true;
        c->count--;
    } else if (last->arc && !c->closed) {
        return vd_fail_at_value(error, last->arc, VDES_ERROR_FORMAT, "the arc needs a point to end at");
    }
    return VDES_OK;
}

/* Works out the corner's setback and the arc of its fillet, whose angle stays zero where there is nothing to round. */
static vdes_status round_corner(chain *c, uint32_t index, vd_stroke *fillet) {
    corner *here = &c->corners[index];
    const corner *before = &c->corners[(index + c->count - 1) % c->count];
    if (here->radius == 0) return VDES_OK;
    if (before->arc || here->arc || (!c->closed && (index == 0 || index + 1 == c->count)))
        return vd_fail_at_value(c->reader->error, here->value, VDES_ERROR_GEOMETRY,
                                "a fillet needs a straight edge on each side");
    vd_vec3 arriving = vd_normalize(vd_sub(here->at, before->at));
    vd_vec3 leaving = vd_normalize(vd_sub(c->corners[(index + 1) % c->count].at, here->at));
    vd_vec3 normal = vd_cross(arriving, leaving);
    if (vd_length(normal) <= VD_UNIT_PRECISION) return VDES_OK;
    here->setback = here->radius * vd_length(normal) / (1 + vd_dot(arriving, leaving));
    vd_vec3 start = vd_add_scaled(here->at, arriving, -here->setback);
    vd_vec3 axis = vd_normalize(normal);
    *fillet = (vd_stroke){start,
                          vd_add_scaled(here->at, leaving, here->setback),
                          vd_add_scaled(start, vd_cross(axis, arriving), here->radius),
                          axis,
                          atan2(vd_length(normal), vd_dot(arriving, leaving)),
                          index,
                          true};
    return VDES_OK;
}

static vdes_status bend_through(const chain *c, const corner *from, vd_stroke *stroke) {
    vd_vec3 a = vd_sub(stroke->start, from->through);
    vd_vec3 b = vd_sub(stroke->end, from->through);
    vd_vec3 normal = vd_cross(b, a);
    if (vd_length(normal) <= 1e-6 * vd_length(a) * vd_length(b))
        return vd_fail_at_value(c->reader->error, from->arc, VDES_ERROR_GEOMETRY,
                                "the point is in line with the ends of the arc");
    vd_vec3 weighted = vd_sub(vd_scale(a, vd_length_squared(b)), vd_scale(b, vd_length_squared(a)));
    stroke->centre = vd_add_scaled(from->through, vd_cross(weighted, normal), 0.5 / vd_length_squared(normal));
    stroke->axis = vd_normalize(normal);
    stroke->angle = 2 * atan2(vd_length(normal), -vd_dot(a, b)); /* By the angle that the chord subtends. */
    return VDES_OK;
}

/* Adds the edge after a corner, unless its fillets leave nothing of it. */
static vdes_status add_edge(const chain *c, uint32_t index, vd_strokes *strokes) {
    const corner *from = &c->corners[index];
    const corner *to = &c->corners[(index + 1) % c->count];
    vd_vec3 along = vd_normalize(vd_sub(to->at, from->at));
    double length = vd_distance(from->at, to->at);
    double left = length - from->setback - to->setback;
    if (left < -c->tolerance)
        return vd_fail_at_value(c->reader->error, (to->setback > from->setback ? to : from)->value, VDES_ERROR_GEOMETRY,
                                "the fillet is too large: an edge of length %s would lose %s",
                                vd_number_short(length).text, vd_number_short(length - left).text);
    vd_stroke stroke = {.start = vd_add_scaled(from->at, along, from->setback),
                        .end = vd_add_scaled(to->at, along, -to->setback),
                        .corner = index};
    if (from->arc) VD_TRY(bend_through(c, from, &stroke));
    if (left > c->tolerance) strokes->items[strokes->count++] = stroke;
    return VDES_OK;
}

vdes_status vd_read_strokes(vd_reader *reader, const vd_value *points, uint32_t dimensions, bool closed,
                            vd_strokes *strokes) {
    size_t most = vd_point_count(points);
    chain c = {reader, VD_ARENA_NEW(&reader->scratch, corner, most), 0, closed, 0};
    vd_stroke *fillets = VD_ARENA_NEW(&reader->scratch, vd_stroke, most);
    *strokes = (vd_strokes){.items = VD_ARENA_NEW(&reader->scratch, vd_stroke, 2 * most)};
    if (!c.corners || !fillets || !strokes->items) return vd_fail_memory(reader->error);
    VD_TRY(read_corners(&c, points, dimensions));
    for (uint32_t i = 0; i < c.count; i++) VD_TRY(round_corner(&c, i, &fillets[i]));
    for (uint32_t i = 0; i < c.count - !c.closed; i++) {
        VD_TRY(add_edge(&c, i, strokes));
        const vd_stroke *fillet = &fillets[(i + 1) % c.count];
        if (fillet->angle != 0) strokes->items[strokes->count++] = *fillet;
    }
    strokes->corner_count = c.count;
    strokes->start = strokes->count ? strokes->items->start : c.corners->at;
    return VDES_OK;
}
