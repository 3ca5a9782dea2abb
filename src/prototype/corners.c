/* The limits that close the gaps of one pair most. Each gauge's reading is taken as linear in each dimension. */
#include <string.h>

#include "assembly/variation.h"
#include "interfere/table.h"
#include "prototype/worst_case.h"

/* A forecast may be off by this share of the movement, as dimensions are not quite independent. */
#define FORECAST_ERROR 0.1

/* A face that moves by less than this share of the parts' size stands still. */
#define STANDSTILL 1e-10

typedef struct forecasting {
    vd_variations *variations;
    const uint32_t *leaves;
    const vd_leaf *designed[2];
    double depth;
    double standstill;
    vd_corner *scratch;
    const vd_corner **corners;
    double gaps[VD_MOST_CORNERS];
    uint32_t count;
} forecasting;

/* How a gauge's reading changes with a dimension at its far limit. A face that is gone there says nothing. */
static double change_of_reading(const forecasting *f, const vd_varied *varied, const uint32_t faces[2],
                                const vd_gauge *gauge) {
    double reading = 0;
    for (int side = 0; side < 2; side++) {
        const vd_leaf *leaf = &varied->assembly->leaves.items[f->leaves[side]];
        uint32_t map = vd_map_get(&varied->face_maps, leaf->part_id);
        uint32_t face = map == VDES_NO_INDEX ? faces[side] : f->variations->face_maps.items[map][faces[side]];
        if (face == VDES_NO_INDEX) return 0;
        reading += vd_leaf_face_distance(leaf, face, gauge->point, NULL);
    }
    return fabs(reading - gauge->reading) > f->standstill ? reading - gauge->reading : 0;
}

/* Keeps the scratch corner among the few with the smallest gaps. False where memory runs out. */
static bool keep_corner(forecasting *f, double gap) {
    size_t size = f->variations->dimensions.count;
    uint32_t at = 0;
    while (at < f->count && memcmp(f->corners[at], f->scratch, size) != 0) at++;
    bool is_new = at == f->count;
    if (is_new && f->count < VD_MOST_CORNERS) f->gaps[f->count++] = HUGE_VAL;
    if (at == VD_MOST_CORNERS) at--;
    if (gap >= f->gaps[at]) return true;
    const vd_corner *corner = f->corners[at];
    if (is_new) corner = vd_arena_allocate(&f->variations->arena, size, 1);
    if (!corner) return false;
    memcpy((vd_corner *)corner, f->scratch, size);
    for (; at && gap < f->gaps[at - 1]; at--) {
        f->gaps[at] = f->gaps[at - 1];
        f->corners[at] = f->corners[at - 1];
    }
    f->gaps[at] = gap;
    f->corners[at] = corner;
    return true;
}

static bool forecast(forecasting *f, const uint32_t faces[2], const vd_gauge *gauge, double gap) {
    const vd_variations *v = f->variations;
    double spread = 0;
    for (size_t i = 0; i < v->dimensions.count; i++) {
        const vd_varied *varied = &v->dimensions.items[i];
        double change = varied->assembly ? change_of_reading(f, varied, faces, gauge) : 0;
        double slope = change / (varied->limits[varied->far_side] - varied->nominal);
        f->scratch[i] = (vd_corner)(slope < 0 ? 1 : slope > 0 ? -1 : 0);
        gap += slope * (varied->limits[slope < 0] - varied->nominal);
        spread += fabs(change);
    }
    return spread == 0 || gap - FORECAST_ERROR * spread >= v->trials.options.clearance || keep_corner(f, gap);
}

static vd_box world_box_of_face(const vd_body *body, uint32_t face) {
    const vdes_mesh *mesh = vdes_shape_mesh(body->placed.shape);
    vd_box box = vd_box_empty();
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++)
        if (mesh->triangle_faces[t] == face) box = vd_box_union(box, vd_triangle_box(mesh, t));
    return vd_transform_box(&body->placed.world, box);
}

static bool watch_row(forecasting *f, const vd_body *const bodies[2], const vd_row *row, double reach) {
    vd_box a = vd_box_inflate(world_box_of_face(bodies[0], row->faces[0]), reach);
    vd_box b = vd_box_inflate(world_box_of_face(bodies[1], row->faces[1]), reach);
    vd_box overlap = {{vd_max(a.low.x, b.low.x), vd_max(a.low.y, b.low.y), vd_max(a.low.z, b.low.z)},
                      {vd_min(a.high.x, b.high.x), vd_min(a.high.y, b.high.y), vd_min(a.high.z, b.high.z)}};
    double faceting = 0;
    for (int side = 0; side < 2; side++)
        faceting += vd_part_mesh(f->designed[side]->part)->faces[row->faces[side]].chord_error;
    vd_gauge gauges[VD_MOST_GAUGES];
    uint32_t count = vd_spread_gauges(f->designed, row->faces, row->point, overlap, gauges);
    /* Untrimmed surfaces may meet where the faces do not. In a clash, faces that are apart may have passed each other.
     */
    double least =
        row->separation <= (1 + FORECAST_ERROR) * f->depth + faceting ? -f->depth : row->separation - faceting;
    for (uint32_t i = 0; i < count; i++)
        if (!forecast(f, row->faces, &gauges[i], vd_max(gauges[i].reading, least))) return false;
    return true;
}

vdes_status vd_find_worst_corners(vd_variations *variations, const vd_body *const bodies[2], const uint32_t leaves[2],
                                  double depth, const vd_corner *corners[VD_MOST_CORNERS], uint32_t *count) {
    vd_trials *trials = &variations->trials;
    vdes_context *context = trials->prototype->context;
    forecasting f = {.variations = variations, .leaves = leaves, .depth = depth, .corners = corners};
    vd_face_index indices[2] = {{0}, {0}};
    double reach = 0;
    for (int side = 0; side < 2; side++) {
        f.designed[side] = &trials->base->leaves.items[leaves[side]];
        indices[side].mesh = vdes_shape_mesh(bodies[side]->placed.shape);
        f.standstill += STANDSTILL * (vd_box_diagonal(bodies[side]->bounds) + vd_length(bodies[side]->bounds.low));
        reach += (1 + FORECAST_ERROR) * variations->reaches[leaves[side]];
    }
    *count = 0;
    if (reach <= f.standstill) return VDES_OK;
    reach += (1 + FORECAST_ERROR) * depth + trials->options.clearance + indices[0].mesh->info.chord_error +
             indices[1].mesh->info.chord_error;
    f.scratch = VD_NEW(context, vd_corner, variations->dimensions.count);
    if (!f.scratch) return vd_fail_memory(&trials->error);
    vd_table table = {.context = context,
                      .monitor = &trials->monitor,
                      .bodies = {bodies[0], bodies[1]},
                      .indices = {&indices[0], &indices[1]}};
    vdes_status status = vd_table_add_close(&table, VDES_NEAR, reach, &trials->error);
    for (size_t i = 0; status == VDES_OK && i < table.rows.count; i++)
        if (!watch_row(&f, bodies, &table.rows.items[i], reach)) status = vd_fail_memory(&trials->error);
    vd_table_clear(&table);
    vd_free(context, f.scratch);
    *count = f.count;
    return status;
}
