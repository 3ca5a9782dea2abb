#include "collide/rooms.h"

#include "base/memory.h"

/* Open shells belong together across a crack of up to this share of their size. */
#define WIDEST_CRACK 0.02

/* Each shell is compared with each room, so that takes a bounded number of them. */
#define MOST_SORTED_SHELLS 1024

static bool lie_together(vd_box a, vd_box b) {
    return vd_box_overlaps(vd_box_inflate(a, WIDEST_CRACK * vd_min(vd_box_diagonal(a), vd_box_diagonal(b))), b);
}

/* Gives each shell the lowest index among those of its room. */
static void find_leaders(const vdes_mesh *mesh, uint16_t leaders[MOST_SORTED_SHELLS]) {
    const vd_shell *shells = mesh->shells;
    for (uint32_t i = 0; i < mesh->info.shell_count; i++) {
        leaders[i] = (uint16_t)i;
        for (uint32_t k = 0; k < i && shells[i].open; k++) {
            if (!shells[k].open || leaders[k] == leaders[i] || !lie_together(shells[i].bounds, shells[k].bounds))
                continue;
            uint16_t kept = leaders[k] < leaders[i] ? leaders[k] : leaders[i];
            uint16_t dropped = leaders[k] < leaders[i] ? leaders[i] : leaders[k];
            for (uint32_t m = 0; m <= i; m++) leaders[m] = leaders[m] == dropped ? kept : leaders[m];
        }
    }
}

/* Takes the shells that follow `leader`, or all where `leaders` is NULL. */
static void add_room(const vdes_mesh *mesh, const uint16_t *leaders, uint32_t leader, vd_vec3 middle, vd_rooms *rooms) {
    uint32_t index = rooms->count++;
    vd_room room = {0, 0};
    vd_box bounds = vd_box_empty();
    if (index > 0) room.first_anchor = rooms->items[index - 1].first_anchor + rooms->items[index - 1].anchor_count;
    for (uint32_t i = leader; i < mesh->info.shell_count; i++) {
        if (leaders && leaders[i] != leader) continue;
        const vd_shell *shell = &mesh->shells[i];
        uint32_t first_vertex = mesh->triangles[shell->first_triangle].corner[0];
        bounds = vd_box_union(bounds, shell->bounds);
        rooms->anchors[room.first_anchor + room.anchor_count++] =
            (vd_anchor){{first_vertex, shell->far_vertex}, shell->first_triangle};
    }
    rooms->items[index] = room;
    vd_vec3 centre = vd_box_centre(bounds);
    vd_room_group *group = &rooms->groups[index / VD_WIDTH];
    vd_points8_set(&group->centre, (int)(index % VD_WIDTH), vd_narrow(vd_sub(centre, middle)));
    vd_points8_set(&group->half, (int)(index % VD_WIDTH), vd_narrow(vd_sub(bounds.high, centre)));
}

bool vd_rooms_build(vdes_context *context, const vdes_mesh *mesh, vd_vec3 middle, vd_rooms *rooms) {
    uint32_t shell_count = mesh->info.shell_count;
    uint16_t leaders[MOST_SORTED_SHELLS];
    uint32_t count = 0;
    if (shell_count <= MOST_SORTED_SHELLS) {
        find_leaders(mesh, leaders);
        for (uint32_t i = 0; i < shell_count; i++) count += leaders[i] == i;
    }
    bool single = shell_count > MOST_SORTED_SHELLS || count > VD_MOST_ROOMS;
    if (single) count = 1;
    size_t group_count = (count + VD_WIDTH - 1) / VD_WIDTH;
    *rooms =
        (vd_rooms){0, VD_NEW(context, vd_room, count), vd_allocate_aligned(context, group_count, sizeof(vd_room_group)),
                   VD_NEW(context, vd_anchor, shell_count)};
    if (!rooms->items || !rooms->groups || !rooms->anchors) return false;
    for (size_t i = 0; i < group_count; i++) rooms->groups[i] = (vd_room_group){0};
    if (single) add_room(mesh, NULL, 0, middle, rooms);
    for (uint32_t i = 0; !single && i < shell_count; i++)
        if (leaders[i] == i) add_room(mesh, leaders, i, middle, rooms);
    return true;
}

void vd_rooms_free(vdes_context *context, vd_rooms *rooms) {
    vd_free(context, rooms->items);
    vd_free(context, rooms->groups);
    vd_free(context, rooms->anchors);
}

/* Twice the excess of an offset over a half side, or zero; without a branch, so that it vectorises. */
static float twice_outside(float offset, float half) {
    float excess = fabsf(offset) - half;
    return excess + fabsf(excess);
}

uint32_t vd_rooms_near(const vd_rooms *rooms, vd_float3 point, float reach, uint8_t near[VD_MOST_ROOMS]) {
    float squares[VD_MOST_ROOMS];
    for (uint32_t first = 0; first < rooms->count; first += VD_WIDTH) {
        const vd_room_group *group = &rooms->groups[first / VD_WIDTH];
        float *out = squares + first;
        for (int i = 0; i < VD_WIDTH; i++) {
            float x = twice_outside(group->centre.x[i] - point.x, group->half.x[i]);
            float y = twice_outside(group->centre.y[i] - point.y, group->half.y[i]);
            float z = twice_outside(group->centre.z[i] - point.z, group->half.z[i]);
            out[i] = x * x + y * y + z * z;
        }
    }
    float limit = 4 * reach * reach + 1e-30F;
    uint32_t count = 0;
    for (uint32_t i = 0; i < rooms->count; i++) {
        near[count] = (uint8_t)i;
        count += squares[i] <= limit;
    }
    return count;
}
