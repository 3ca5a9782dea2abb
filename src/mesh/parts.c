/* Lists of named, placed meshes. */
#include <stdio.h>
#include <string.h>

#include "base/error.h"
#include "base/map.h"
#include "base/memory.h"
#include "base/number.h"
#include "geom/pose.h"
#include "mesh/mesh.h"

enum {
    SUFFIX_ROOM = sizeof "_4294967295"
};

typedef struct part {
    char *name;
    vdes_mesh *mesh;
    vdes_pose pose;
    uint32_t namesake;    /* The part whose name this one asked for, or VDES_NO_INDEX. */
    uint32_t last_suffix; /* That a namesake of this part was given; it spares each from trying them all. */
} part;

struct vdes_parts {
    vdes_context *context;
    double unit;
    VD_ARRAY(part) list;
    vd_label_map indices;
};

vdes_status vdes_parts_create(vdes_context *context, double unit, vdes_parts **parts, vdes_error *error) {
    VD_REQUIRE(parts, error);
    if (!(unit > 0) || !isfinite(unit))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "the unit is %s mm; it must be positive and finite",
                       vd_number_short(unit).text);
    vdes_parts *made = VD_NEW(context, vdes_parts, 1);
    if (!made) return vd_fail_memory(error);
    made->context = context;
    made->unit = unit;
    *parts = made;
    return VDES_OK;
}

static void truncate_parts(vdes_parts *parts, size_t count) {
    while (parts->list.count > count) {
        part *last = &parts->list.items[--parts->list.count];
        if (last->namesake != VDES_NO_INDEX) parts->list.items[last->namesake].last_suffix = 1;
        vd_label_map_remove(&parts->indices, last->name);
        vd_free(parts->context, last->name);
        vdes_mesh_release(last->mesh);
    }
}

void vdes_parts_destroy(vdes_parts *parts) {
    if (!parts) return;
    truncate_parts(parts, 0);
    vd_array_free(parts->context, &parts->list);
    vd_map_free(parts->context, &parts->indices);
    vd_free(parts->context, parts);
}

vdes_status vdes_parts_add(vdes_parts *parts, const char *name, const vdes_mesh *mesh, const vdes_pose *pose,
                           vdes_error *error) {
    VD_REQUIRE(parts, error);
    VD_REQUIRE(name, error);
    VD_REQUIRE(mesh, error);
    VD_TRY(vd_pose_check(pose, "pose", error));
    size_t length = strlen(name);
    part added = {.name = vd_allocate(parts->context, length + SUFFIX_ROOM, 1),
                  .pose = pose ? *pose : vd_pose_public(vd_pose_identity()),
                  .namesake = vdes_parts_find(parts, name),
                  .last_suffix = 1};
    if (!added.name) return vd_fail_memory(error);
    memcpy(added.name, name, length + 1);
    uint32_t suffix = added.namesake == VDES_NO_INDEX ? 0 : parts->list.items[added.namesake].last_suffix;
    while (vdes_parts_find(parts, added.name) != VDES_NO_INDEX)
        snprintf(added.name + length, SUFFIX_ROOM, "_%u", ++suffix);

    if (!vd_array_reserve(parts->context, &parts->list, parts->list.count + 1) ||
        !vd_label_map_put(parts->context, &parts->indices, added.name, vdes_parts_count(parts))) {
        vd_free(parts->context, added.name);
        return vd_fail_memory(error);
    }
    if (added.namesake != VDES_NO_INDEX) parts->list.items[added.namesake].last_suffix = suffix;
    added.mesh = vdes_mesh_retain(mesh);
    parts->list.items[parts->list.count++] = added;
    return VDES_OK;
}

/* `converted` leads from each mesh that was scaled to a part that holds its copy. */
static vdes_status add_scaled(vdes_parts *parts, part original, double factor, vd_map *converted, vdes_error *error) {
    if (factor == 1) return vdes_parts_add(parts, original.name, original.mesh, &original.pose, error);
    vd_vec_store(original.pose.position, vd_scale(vd_vec_load(original.pose.position), factor));
    uint32_t holder = vd_map_get(converted, (uintptr_t)original.mesh);
    if (holder != VDES_NO_INDEX)
        return vdes_parts_add(parts, original.name, vdes_parts_mesh(parts, holder), &original.pose, error);

    if (!vd_map_put(parts->context, converted, (uintptr_t)original.mesh, vdes_parts_count(parts)))
        return vd_fail_memory(error);
    vdes_mesh *scaled = NULL;
    VD_TRY(vd_mesh_scale(parts->context, original.mesh, factor, &scaled, error));
    vdes_status status = vdes_parts_add(parts, original.name, scaled, &original.pose, error);
    vdes_mesh_release(scaled);
    return status;
}

vdes_status vdes_parts_append(vdes_parts *parts, const vdes_parts *more, vdes_error *error) {
    VD_REQUIRE(parts, error);
    VD_REQUIRE(more, error);
    size_t count_before = parts->list.count;
    size_t count = more->list.count; /* Read once, as the two lists may be the same. */
    vd_map converted = {0};
    vdes_status status = VDES_OK;
    for (size_t i = 0; status == VDES_OK && i < count; i++)
        status = add_scaled(parts, more->list.items[i], more->unit / parts->unit, &converted, error);
    vd_map_free(parts->context, &converted);
    if (status != VDES_OK) truncate_parts(parts, count_before);
    return status;
}

double vdes_parts_unit(const vdes_parts *parts) {
    return parts ? parts->unit : 0;
}

uint32_t vdes_parts_count(const vdes_parts *parts) {
    return parts ? (uint32_t)parts->list.count : 0;
}

const char *vdes_parts_name(const vdes_parts *parts, uint32_t index) {
    return index < vdes_parts_count(parts) ? parts->list.items[index].name : NULL;
}

const vdes_mesh *vdes_parts_mesh(const vdes_parts *parts, uint32_t index) {
    return index < vdes_parts_count(parts) ? parts->list.items[index].mesh : NULL;
}

const vdes_pose *vdes_parts_pose(const vdes_parts *parts, uint32_t index) {
    return index < vdes_parts_count(parts) ? &parts->list.items[index].pose : NULL;
}

uint32_t vdes_parts_find(const vdes_parts *parts, const char *name) {
    return parts && name ? vd_label_map_get(&parts->indices, name) : VDES_NO_INDEX;
}
