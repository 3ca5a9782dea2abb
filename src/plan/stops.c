#include "plan/stops.h"

/* A face counts as square or parallel to an axis within this sine. */
#define ALIGNED 0.02

/* With `blend`, a level that joins another moves it to their weighted mean. */
static void add_level(vd_levels *levels, vd_level level, double slack, bool blend) {
    vd_level *items = levels->items;
    uint32_t at = 0;
    while (at < levels->count && (items[at].facing != level.facing || fabs(items[at].at - level.at) > slack)) at++;
    if (at < levels->count) {
        double weight = level.weight + items[at].weight;
        level.at = items[at].at + (blend ? (level.at - items[at].at) * level.weight / weight : 0);
        level.weight = weight;
    } else if (levels->count < VD_MOST_LEVELS) {
        levels->count++;
    } else if (items[--at].weight >= level.weight) {
        return;
    }
    for (; at > 0 && items[at - 1].weight < level.weight; at--) items[at] = items[at - 1];
    items[at] = level;
}

static void add_heights(vd_levels *levels, const vdes_face *face, const vd_line *line, vd_vec3 along, double slack) {
    double cosine = vd_dot(line->direction, along);
    double height = vd_dot(line->point, along);
    if (face->surface == VDES_SURFACE_PLANE && vd_length(vd_cross(line->direction, along)) < ALIGNED)
        add_level(levels, (vd_level){height, face->area, cosine > 0 ? 1 : -1}, slack, false);
    if (face->surface != VDES_SURFACE_CYLINDER || fabs(cosine) > ALIGNED) return;
    int outward = face->flags & VDES_FACE_CONCAVE ? -1 : 1;
    for (int side = -1; side <= 1; side++)
        add_level(levels, (vd_level){height + side * face->radius, face->area / 2, side * outward}, slack, false);
}

/* A slot's wall, a lug's side and a pin all point one way round the axis, known only up to half a turn. */
static void add_heading(vd_levels *levels, const vdes_face *face, const vd_line *line, const vd_motion *motion,
                        double slack) {
    vd_vec3 pointing = {0, 0, 0};
    bool is_square = fabs(vd_dot(line->direction, motion->axis)) < ALIGNED;
    if (face->surface == VDES_SURFACE_PLANE && is_square) pointing = vd_cross(motion->axis, line->direction);
    if (face->surface == VDES_SURFACE_CYLINDER) {
        vd_vec3 offset = vd_reject(vd_sub(line->point, motion->centre), motion->axis);
        bool is_parallel = vd_length(vd_cross(line->direction, motion->axis)) < ALIGNED;
        if (is_square) pointing = line->direction;
        if (is_parallel && vd_length(offset) > face->radius / 4) pointing = offset;
    }
    if (vd_length_squared(pointing) == 0) return;
    vd_vec3 zero = vd_perpendicular(motion->axis);
    double heading = atan2(vd_dot(vd_cross(zero, pointing), motion->axis), vd_dot(zero, pointing));
    add_level(levels, (vd_level){fmod(heading + 2 * VD_PI, VD_PI), face->area, 0}, slack, false);
}

void vd_levels_add_part(vd_levels *levels, const vd_plan_part *part, vd_pose pose, const vd_motion *motion,
                        double slack) {
    for (uint32_t i = 0; i < part->mesh->info.face_count; i++) {
        const vdes_face *face = &part->mesh->faces[i];
        vd_line line = vd_face_line(face, pose, face->area);
        if (line.weight == 0) continue;
        if (motion->turns)
            add_heading(levels, face, &line, motion, slack);
        else
            add_heights(levels, face, &line, motion->axis, slack);
    }
}

void vd_find_stops(const vd_levels *movers, const vd_levels *others, const vd_motion *motion, double reach,
                   double slack, vd_levels *stops) {
    stops->count = 0;
    for (const vd_level *mover = movers->items; mover < movers->items + movers->count; mover++)
        for (const vd_level *other = others->items; other < others->items + others->count; other++) {
            double amount = other->at - mover->at;
            if (motion->turns && amount <= slack) amount += VD_PI;
            if (mover->facing != -other->facing || amount <= slack || amount > reach + slack) continue;
            add_level(stops, (vd_level){vd_min(amount, reach), vd_min(mover->weight, other->weight), 0}, slack, true);
        }
}
