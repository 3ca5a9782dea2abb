/* Where the surfaces of two solids do not meet, each shell is wholly inside the other solid or wholly outside it. */
#include "collide/pair.h"

typedef struct near_rooms {
    const vd_placed *placed;
    uint32_t count;
    uint8_t indices[VD_MOST_ROOMS];
} near_rooms;

static bool one_room_holds(const near_rooms *near, const vd_vec3 ends[2], double blur) {
    const vd_room *rooms = near->placed->shape->rooms.items;
    vd_box span = vd_box_inflate(vd_box_include((vd_box){ends[0], ends[0]}, ends[1]), -blur);
    bool held = false;
    for (uint32_t i = 0; i < near->count; i++) {
        const vd_box *room = &rooms[near->indices[i]].bounds;
        vd_vec3 below = vd_sub(room->low, span.low);
        vd_vec3 above = vd_sub(span.high, room->high);
        held |= vd_max(vd_max(vd_max(below.x, above.x), vd_max(below.y, above.y)), vd_max(below.z, above.z)) <= 0;
    }
    return held;
}

static uint32_t find_buried_triangle(const near_rooms *inner, const near_rooms *outer, double blur, vd_vec3 *point) {
    if (!outer->placed->shape->solid) return VDES_NO_INDEX;
    const vd_rooms *rooms = &inner->placed->shape->rooms;
    const vd_vec3 *vertices = inner->placed->shape->mesh->vertices;
    vd_transform into_outer = vd_transform_between(&inner->placed->world, &outer->placed->world);
    for (uint32_t i = 0; i < inner->count; i++) {
        const vd_room *room = &rooms->items[inner->indices[i]];
        for (uint32_t k = 0; k < room->anchor_count; k++) {
            const vd_anchor *anchor = &rooms->anchors[room->first_anchor + k];
            vd_vec3 ends[2] = {vd_transform_apply(&into_outer, vertices[anchor->ends[0]]),
                               vd_transform_apply(&into_outer, vertices[anchor->ends[1]])};
            if (!one_room_holds(outer, ends, blur)) continue;
            *point = vd_transform_apply(&inner->placed->world, vertices[anchor->ends[0]]);
            if (vd_placed_contains(outer->placed, *point)) return anchor->triangle;
        }
    }
    return VDES_NO_INDEX;
}

bool vd_pair_buried(const vd_placed *a, const vd_placed *b, const vd_tree_pair *trees, vd_witness *shared) {
    near_rooms near[2];
    for (int side = 0; side < 2; side++) {
        near[side].placed = side ? b : a;
        float reach = (float)trees->tree[!side]->radius + 4 * trees->box_margin;
        near[side].count =
            vd_rooms_near(&near[side].placed->shape->rooms, trees->into_other[!side].shift, reach, near[side].indices);
        if (near[side].count == 0) return false;
    }
    double blur = 4 * vd_pair_rounding(a, b);
    for (int side = 0; side < 2; side++) {
        vd_vec3 point;
        uint32_t triangles[2];
        triangles[side] = find_buried_triangle(&near[side], &near[!side], blur, &point);
        if (triangles[side] == VDES_NO_INDEX) continue;
        if (!shared) return true;
        const vd_placed *outer = near[!side].placed;
        triangles[!side] = vd_shape_nearest(outer->shape, vd_transform_undo(&outer->world, point)).triangle;
        *shared = (vd_witness){triangles[0], triangles[1], 0, point, point, false};
        return true;
    }
    return false;
}
