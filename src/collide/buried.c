/* Where the surfaces of two solids do not meet, each shell is wholly inside the other solid or wholly outside it.
 * Where they do, a vertex found inside is a shared point all the same. */
#include "collide/pair.h"

typedef struct near_rooms {
    const vd_placed *placed;
    uint32_t count;
    uint8_t indices[VD_MOST_ROOMS];
} near_rooms;

static bool one_room_holds(const near_rooms *near, vd_float3 first, vd_float3 second, float margin) {
    const vd_rooms *rooms = &near->placed->shape->rooms;
    for (uint32_t i = 0; i < near->count; i++)
        if (vd_room_excess(rooms, near->indices[i], first) <= margin &&
            vd_room_excess(rooms, near->indices[i], second) <= margin)
            return true;
    return false;
}

static uint32_t find_buried_triangle(const near_rooms *inner, const near_rooms *outer, float margin, vd_vec3 *point) {
    if (!outer->placed->shape->solid) return VDES_NO_INDEX;
    const vd_rooms *rooms = &inner->placed->shape->rooms;
    const vd_vec3 *vertices = inner->placed->shape->mesh->vertices;
    vd_transform into_outer = vd_transform_between(&inner->placed->world, &outer->placed->world);
    into_outer.shift = vd_sub(into_outer.shift, outer->placed->shape->tree.middle);
    for (uint32_t i = 0; i < inner->count; i++) {
        const vd_room *room = &rooms->items[inner->indices[i]];
        for (uint32_t k = 0; k < room->anchor_count; k++) {
            const vd_anchor *anchor = &rooms->anchors[room->first_anchor + k];
            vd_float3 first = vd_narrow(vd_transform_apply(&into_outer, vertices[anchor->ends[0]]));
            vd_float3 second = vd_narrow(vd_transform_apply(&into_outer, vertices[anchor->ends[1]]));
            if (!one_room_holds(outer, first, second, margin)) continue;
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
    for (int side = 0; side < 2; side++) {
        vd_vec3 point;
        uint32_t triangles[2];
        triangles[side] = find_buried_triangle(&near[side], &near[!side], 2 * trees->box_margin, &point);
        if (triangles[side] == VDES_NO_INDEX) continue;
        if (!shared) return true;
        const vd_placed *outer = near[!side].placed;
        triangles[!side] = vd_shape_nearest(outer->shape, vd_transform_undo(&outer->world, point)).triangle;
        *shared = (vd_witness){triangles[0], triangles[1], 0, point, point, false};
        return true;
    }
    return false;
}
