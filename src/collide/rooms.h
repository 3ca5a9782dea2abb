/* Boxes that hold all of the inside of a shape. They spare most rays of the test for a buried solid. */
#ifndef VD_COLLIDE_ROOMS_H
#define VD_COLLIDE_ROOMS_H

#include "collide/tree.h"

/* A mesh that would have more gets one room round everything. */
#define VD_MOST_ROOMS 128

/* A closed shell, or open ones that lie so close that they may enclose something together. */
typedef struct vd_room {
    uint32_t first_anchor, anchor_count;
} vd_room;

/* Two vertices at far ends of a shell. */
typedef struct vd_anchor {
    uint32_t ends[2];
    uint32_t triangle; /* Has the first. */
} vd_anchor;

/* The boxes of eight rooms, from the middle of the mesh. */
typedef struct vd_room_group {
    vd_points8 centre, half;
} vd_room_group;

typedef struct vd_rooms {
    uint32_t count;
    vd_room *items;
    vd_room_group *groups;
    vd_anchor *anchors; /* One for each shell, room by room. */
} vd_rooms;

/* False where memory runs out; free them either way. */
bool vd_rooms_build(vdes_context *context, const vdes_mesh *mesh, vd_vec3 middle, vd_rooms *rooms);
void vd_rooms_free(vdes_context *context, vd_rooms *rooms);

/* Lists the rooms that may be within `reach` of a point, which is given from the middle of the mesh. */
uint32_t vd_rooms_near(const vd_rooms *rooms, vd_float3 point, float reach, uint8_t near[VD_MOST_ROOMS]);

/* How far a point, given likewise, is outside a room along any one axis; negative inside. */
static inline float vd_room_excess(const vd_rooms *rooms, uint32_t room, vd_float3 point) {
    const vd_room_group *group = &rooms->groups[room / VD_WIDTH];
    uint32_t i = room % VD_WIDTH;
    float x = fabsf(point.x - group->centre.x[i]) - group->half.x[i];
    float y = fabsf(point.y - group->centre.y[i]) - group->half.y[i];
    float z = fabsf(point.z - group->centre.z[i]) - group->half.z[i];
    float most = x > y ? x : y;
    return most > z ? most : z;
}

#endif
