/* Tool access. Other waste is never in the way, as it can be removed first; only the part is. */
#include "feature/machining/workpiece.h"

enum {
    MOST_SAMPLES = 256
};

static bool find_obstacle(vd_workpiece *w, const vd_lane *lane, bool *blocked) {
    if (!vd_lane_search(w, lane, &w->part_triangles)) return false;
    *blocked = false;
    for (size_t i = 0; !*blocked && i < w->found.count; i++) {
        vd_vec3 corners[3];
        vd_mesh_corners(w->part, w->found.items[i], corners);
        *blocked = vd_lane_meets(w, lane, corners);
    }
    return true;
}

/* Where nothing overhangs, each line from the lump leaves it by an open triangle, so their lanes are all to check. */
bool vd_find_reach(vd_workpiece *w, const vd_survey *survey, vd_vec3 way_out, bool *reaches) {
    const vd_lump *lump = survey->lump;
    bool blocked = false;
    for (size_t i = 0; !blocked && i < lump->triangles.count; i++)
        blocked = !vd_is_open(&lump->triangles.items[i]) && survey->areas[i] > 0 &&
                  vd_dot(survey->normals[i], way_out) < -w->angle;
    for (size_t i = 0; !blocked && i < lump->triangles.count; i++) {
        if (lump->triangles.items[i].role != VD_ROLE_CLEARED || vd_dot(survey->normals[i], way_out) > -10 * w->angle)
            continue;
        vd_vec3 corners[3];
        vd_lane lane;
        vd_lump_corners(lump, i, corners);
        if (vd_lane_over(w, corners, way_out, &lane) && !find_obstacle(w, &lane, &blocked)) return false;
    }
    *reaches = !blocked;
    return true;
}

/* Whether a thin tool can touch the middle of a triangle: along its normal, or along one of the 26 directions to the
 * faces, edges and corners of a cube in the part's frame. */
static bool find_view(vd_workpiece *w, const vd_survey *survey, size_t triangle, bool *seen) {
    vd_vec3 corners[3];
    vd_lump_corners(survey->lump, triangle, corners);
    vd_vec3 normal = survey->normals[triangle];
    vd_vec3 spot = vd_add_scaled(vd_triangle_centre(corners), normal, 12 * w->margin);
    *seen = false;
    for (int i = 0; !*seen && i < 27; i++) {
        vd_vec3 way = i ? vd_vec(0, 0, 0) : normal;
        for (int axis = 0, digits = i; axis < 3; axis++, digits /= 3)
            way = vd_add_scaled(way, w->frame[axis], digits % 3 == 2 ? -1 : digits % 3);
        way = vd_normalize(way);
        if (vd_dot(way, normal) < -w->angle) continue;
        vd_vec3 across = vd_scale(vd_perpendicular(way), 6 * w->margin);
        vd_vec3 aside = vd_cross(way, across);
        vd_vec3 tip[3] = {vd_add(spot, across), vd_add(vd_sub(spot, across), aside),
                          vd_sub(vd_sub(spot, across), aside)};
        vd_lane lane;
        bool blocked = true;
        if (vd_lane_over(w, tip, way, &lane) && !find_obstacle(w, &lane, &blocked)) return false;
        *seen = !blocked;
    }
    return true;
}

bool vd_find_any_reach(vd_workpiece *w, const vd_survey *survey, bool *reaches) {
    const vd_lump *lump = survey->lump;
    *reaches = true;
    for (size_t i = 0; *reaches && i < lump->triangles.count; i += 1 + lump->triangles.count / MOST_SAMPLES)
        if (lump->triangles.items[i].role == VD_ROLE_PART && survey->areas[i] > 1e4 * w->margin * w->margin &&
            !find_view(w, survey, i, reaches))
            return false;
    return true;
}
