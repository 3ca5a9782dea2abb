/* A scene's bodies: adding, changing, finding and removing them. */
#include <float.h>
#include <stdio.h>
#include <string.h>

#include "base/names.h"
#include "base/task.h"
#include "collide/scene_store.h"
#include "mesh/mesh.h"

/* Keeps the tree's node numbers within 32 bits. */
enum {
    MOST_BODIES = 1 << 30
};

vdes_status vdes_scene_create(vdes_context *context, vdes_scene **scene, vdes_error *error) {
    VD_REQUIRE(scene, error);
    vdes_scene *made = VD_NEW(context, vdes_scene, 1);
    if (!made) return vd_fail_memory(error);
    made->context = context;
    *scene = made;
    return VDES_OK;
}

static void free_entry(vdes_context *context, vd_scene_entry *entry) {
    vdes_shape_release((vdes_shape *)entry->body.placed.shape);
    vd_array_free(context, &entry->ignored);
    vd_free(context, entry);
}

void vdes_scene_destroy(vdes_scene *scene) {
    if (!scene) return;
    vdes_context *context = scene->context;
    for (size_t i = 0; i < scene->entries.count; i++) free_entry(context, scene->entries.items[i]);
    vd_array_free(context, &scene->entries);
    vd_array_free(context, &scene->handles);
    vd_box_tree_free(context, &scene->tree);
    vd_map_free(context, &scene->names);
    vd_free(context, scene);
}

/* The place in rising `handles` where `handle` is, or belongs. */
static size_t place_of(const vdes_body *handles, size_t count, vdes_body handle) {
    size_t low = 0;
    while (low < count) {
        size_t middle = low + (count - low) / 2;
        if (handles[middle] < handle)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

vdes_status vd_scene_index(const vdes_scene *scene, vdes_body body, uint32_t *index, vdes_error *error) {
    size_t place = place_of(scene->handles.items, scene->handles.count, body);
    if (place == scene->handles.count || scene->handles.items[place] != body)
        return vd_fail(error, VDES_ERROR_NOT_FOUND, "body %llu %s", (unsigned long long)body,
                       body && body <= scene->last_handle ? "was removed from the scene" : "is not in the scene");
    *index = (uint32_t)place;
    return VDES_OK;
}

vdes_status vd_scene_get_entry(const vdes_scene *scene, vdes_body body, vd_scene_entry **entry, vdes_error *error) {
    if (!scene) return vd_fail(error, VDES_ERROR_ARGUMENT, "`scene` is NULL");
    uint32_t index;
    VD_TRY(vd_scene_index(scene, body, &index, error));
    *entry = scene->entries.items[index];
    return VDES_OK;
}

uint32_t vd_scene_entry_index(const vdes_scene *scene, const vd_scene_entry *entry) {
    return (uint32_t)place_of(scene->handles.items, scene->handles.count, entry->body.handle);
}

/* The margin covers the rounding of the moved box and of each placed vertex: a few units in the last place of the
 * largest number that either sum meets. */
static void place_body(vd_body *body, const vdes_pose *pose) {
    body->pose = pose ? *pose : vd_pose_public(vd_pose_identity());
    body->placed.world = vd_transform_load(&body->pose);
    vd_box local = vd_mesh_box(vdes_shape_mesh(body->placed.shape));
    double largest = vd_max(vd_largest_component(local.low), vd_largest_component(local.high)) +
                     vd_largest_component(body->placed.world.shift);
    body->bounds = vd_box_inflate(vd_transform_box(&body->placed.world, local), 32 * DBL_EPSILON * largest);
}

static vdes_status reserve_bodies(vdes_scene *scene, size_t more, vdes_error *error) {
    size_t count = scene->entries.count + more;
    if (count > MOST_BODIES) return vd_fail(error, VDES_ERROR_LIMIT, "a scene holds at most %d bodies", MOST_BODIES);
    vdes_context *context = scene->context;
    bool reserved = vd_array_reserve(context, &scene->entries, count) &&
                    vd_array_reserve(context, &scene->handles, count) &&
                    vd_box_tree_reserve(context, &scene->tree, count) && vd_map_reserve(context, &scene->names, count);
    return reserved ? VDES_OK : vd_fail_memory(error);
}

static vd_scene_entry *find_named(const vdes_scene *scene, const char *name) {
    uint32_t leaf = vd_label_map_get(&scene->names, name);
    return leaf == VDES_NO_INDEX ? NULL : scene->tree.nodes.items[leaf].item;
}

/* The table has room for every body, so this cannot fail. */
static void list_name(vdes_scene *scene, const vd_scene_entry *entry) {
    (void)vd_label_map_put(scene->context, &scene->names, entry->name, entry->leaf);
}

/* Room for the body is reserved. */
static vdes_status append_body(vdes_scene *scene, const vdes_body_info *info, const vdes_pose *pose,
                               vdes_error *error) {
    vdes_body handle = scene->last_handle + 1;
    char default_name[32];
    const char *name = info->name;
    if (!name) {
        snprintf(default_name, sizeof default_name, "body_%llu", (unsigned long long)handle);
        name = default_name;
    }
    size_t name_size = strlen(name) + 1;
    vd_scene_entry *entry = vd_allocate_zeroed(scene->context, 1, sizeof *entry + name_size);
    if (!entry) return vd_fail_memory(error);
    memcpy(entry->name, name, name_size);
    entry->body = (vd_body){.handle = handle,
                            .name = entry->name,
                            .placed.shape = vdes_shape_retain(info->shape),
                            .groups = info->groups,
                            .ignored_groups = info->ignored_groups};
    place_body(&entry->body, pose);

    entry->leaf = vd_box_tree_add(&scene->tree, entry->body.bounds, entry);
    if (!find_named(scene, name)) list_name(scene, entry);
    scene->entries.items[scene->entries.count++] = entry;
    scene->handles.items[scene->handles.count++] = handle;
    scene->last_handle = handle;
    return VDES_OK;
}

static bool is_all_zeros(const vdes_pose *pose) {
    const double *q = pose->rotation;
    return vd_vec_equal(vd_vec_load(pose->position), vd_vec(0, 0, 0)) && q[0] == 0 && q[1] == 0 && q[2] == 0 &&
           q[3] == 0;
}

vdes_status vdes_scene_add(vdes_scene *scene, const vdes_body_info *info, vdes_body *body, vdes_error *error) {
    VD_REQUIRE(scene, error);
    VD_REQUIRE(info, error);
    vdes_body_info full;
    VD_TRY(VD_OPTIONS_READ(vdes_body_info, &full, info, error));
    if (!full.shape) return vd_fail(error, VDES_ERROR_ARGUMENT, "vdes_body_info.shape is NULL");
    const vdes_pose *pose = is_all_zeros(&full.pose) ? NULL : &full.pose;
    VD_TRY(vd_pose_check(pose, "vdes_body_info.pose", error));
    VD_TRY(reserve_bodies(scene, 1, error));
    VD_TRY(append_body(scene, &full, pose, error));
    if (body) *body = scene->last_handle;
    return VDES_OK;
}

/* Hands the entry's name on to the next body that has it. There is none where all names differ. */
static void unlist_name(vdes_scene *scene, size_t index) {
    const vd_scene_entry *entry = scene->entries.items[index];
    if (vd_label_map_get(&scene->names, entry->name) != entry->leaf) return;
    bool all_differ = scene->names.count == scene->entries.count;
    vd_label_map_remove(&scene->names, entry->name);
    for (size_t i = index + 1; !all_differ && i < scene->entries.count; i++) {
        if (!vd_span_reads_same(vd_span_of(scene->entries.items[i]->name), vd_span_of(entry->name))) continue;
        list_name(scene, scene->entries.items[i]);
        return;
    }
}

static void remove_body(vdes_scene *scene, size_t index) {
    vd_scene_entry *entry = scene->entries.items[index];
    unlist_name(scene, index);
    vd_box_tree_remove(&scene->tree, entry->leaf);
    size_t later = scene->entries.count - index - 1;
    memmove(&scene->entries.items[index], &scene->entries.items[index + 1], later * sizeof *scene->entries.items);
    memmove(&scene->handles.items[index], &scene->handles.items[index + 1], later * sizeof *scene->handles.items);
    scene->handles.count = --scene->entries.count;
    free_entry(scene->context, entry);
}

vdes_status vdes_scene_remove(vdes_scene *scene, vdes_body body, vdes_error *error) {
    VD_REQUIRE(scene, error);
    uint32_t index;
    VD_TRY(vd_scene_index(scene, body, &index, error));
    remove_body(scene, index);
    return VDES_OK;
}

/* The shapes of a list of parts. Only the first part that has a mesh gets one. */
typedef struct part_shapes {
    vdes_context *context;
    const vdes_parts *parts;
    vd_monitor monitor;
    vd_map first_parts; /* From a mesh's address. */
    vdes_shape **shapes;
} part_shapes;

static uint32_t first_with_mesh_of(const part_shapes *job, uint32_t part) {
    return vd_map_get(&job->first_parts, (uintptr_t)vdes_parts_mesh(job->parts, part));
}

static vdes_status build_part_shape(void *data, size_t index, vdes_error *error) {
    part_shapes *job = data;
    uint32_t part = (uint32_t)index;
    if (first_with_mesh_of(job, part) != part) return VDES_OK;
    vdes_progress nested = vd_monitor_nested(&job->monitor);
    return vdes_shape_create(job->context, vdes_parts_mesh(job->parts, part), NULL, &nested, &job->shapes[part], error);
}

static vdes_status build_part_shapes(part_shapes *job, uint32_t count, vdes_error *error) {
    for (uint32_t i = count; i-- > 0;)
        if (!vd_map_put(job->context, &job->first_parts, (uintptr_t)vdes_parts_mesh(job->parts, i), i))
            return vd_fail_memory(error);
    return vd_parallel_for(job->context, count, build_part_shape, job, &job->monitor, "building trees", error);
}

static vdes_status append_parts(vdes_scene *scene, const part_shapes *job, uint32_t count, vdes_error *error) {
    for (uint32_t i = 0; i < count; i++) {
        vdes_body_info info = {.shape = job->shapes[first_with_mesh_of(job, i)],
                               .name = vdes_parts_name(job->parts, i)};
        vdes_status status = append_body(scene, &info, vdes_parts_pose(job->parts, i), error);
        if (status == VDES_OK) continue;
        for (uint32_t added = 0; added < i; added++) remove_body(scene, scene->entries.count - 1);
        scene->last_handle -= i;
        return status;
    }
    return VDES_OK;
}

vdes_status vdes_scene_add_parts(vdes_scene *scene, const vdes_parts *parts, const vdes_progress *progress,
                                 vdes_error *error) {
    VD_REQUIRE(scene, error);
    VD_REQUIRE(parts, error);
    uint32_t count = vdes_parts_count(parts);
    VD_TRY(reserve_bodies(scene, count, error));
    part_shapes job = {.context = scene->context, .parts = parts, .monitor.progress = progress};
    job.shapes = VD_NEW(job.context, vdes_shape *, count);
    if (!job.shapes) return vd_fail_memory(error);

    vdes_status status = build_part_shapes(&job, count, error);
    if (status == VDES_OK) status = append_parts(scene, &job, count, error);
    if (status == VDES_OK) vd_scene_set_unit(scene, vdes_parts_unit(parts));

    for (uint32_t i = 0; i < count; i++) vdes_shape_release(job.shapes[i]);
    vd_free(job.context, job.shapes);
    vd_map_free(job.context, &job.first_parts);
    return status;
}

vdes_status vdes_scene_set_pose(vdes_scene *scene, vdes_body body, const vdes_pose *pose, vdes_error *error) {
    vd_scene_entry *entry;
    VD_TRY(vd_scene_get_entry(scene, body, &entry, error));
    VD_TRY(vd_pose_check(pose, "pose", error));
    place_body(&entry->body, pose);
    vd_box_tree_move(&scene->tree, entry->leaf, entry->body.bounds);
    return VDES_OK;
}

vdes_status vdes_scene_set_shape(vdes_scene *scene, vdes_body body, const vdes_shape *shape, vdes_error *error) {
    vd_scene_entry *entry;
    VD_TRY(vd_scene_get_entry(scene, body, &entry, error));
    VD_REQUIRE(shape, error);
    vdes_shape *old = (vdes_shape *)entry->body.placed.shape;
    entry->body.placed.shape = vdes_shape_retain(shape);
    vdes_shape_release(old);
    vdes_pose pose = entry->body.pose;
    return vdes_scene_set_pose(scene, body, &pose, error);
}

vdes_status vdes_scene_set_groups(vdes_scene *scene, vdes_body body, uint64_t groups, uint64_t ignored_groups,
                                  vdes_error *error) {
    vd_scene_entry *entry;
    VD_TRY(vd_scene_get_entry(scene, body, &entry, error));
    entry->body.groups = groups;
    entry->body.ignored_groups = ignored_groups;
    return VDES_OK;
}

/* Sets `*place` to where `earlier` is, or belongs, among the bodies that `later` ignores. */
static bool ignores(const vd_scene_entry *later, vdes_body earlier, size_t *place) {
    *place = place_of(later->ignored.items, later->ignored.count, earlier);
    return *place < later->ignored.count && later->ignored.items[*place] == earlier;
}

vdes_status vdes_scene_set_ignored(vdes_scene *scene, vdes_body a, vdes_body b, int32_t ignored, vdes_error *error) {
    vd_scene_entry *earlier;
    vd_scene_entry *later;
    VD_TRY(vd_scene_get_entry(scene, a < b ? a : b, &earlier, error));
    VD_TRY(vd_scene_get_entry(scene, a < b ? b : a, &later, error));
    if (a == b) return vd_fail(error, VDES_ERROR_ARGUMENT, "a pair needs two bodies, but both are `%s`", later->name);
    size_t place;
    if (ignores(later, earlier->body.handle, &place) == (ignored != 0)) return VDES_OK;

    if (ignored && !vd_array_push(scene->context, &later->ignored, 0)) return vd_fail_memory(error);
    vdes_body *slot = &later->ignored.items[place];
    size_t size_after = (later->ignored.count - place - 1) * sizeof *slot;
    if (ignored) {
        memmove(slot + 1, slot, size_after);
        *slot = earlier->body.handle;
    } else {
        memmove(slot, slot + 1, size_after);
        later->ignored.count--;
    }
    return VDES_OK;
}

bool vd_scene_entries_are_paired(const vd_scene_entry *a, const vd_scene_entry *b) {
    if (a == b || a->body.groups & b->body.ignored_groups || b->body.groups & a->body.ignored_groups) return false;
    size_t place;
    return a->body.handle < b->body.handle ? !ignores(b, a->body.handle, &place) : !ignores(a, b->body.handle, &place);
}

bool vd_scene_is_paired(const vdes_scene *scene, uint32_t a, uint32_t b) {
    return vd_scene_entries_are_paired(scene->entries.items[a], scene->entries.items[b]);
}

vdes_context *vd_scene_context(const vdes_scene *scene) {
    return scene->context;
}

double vd_scene_unit(const vdes_scene *scene) {
    return scene->unit;
}

void vd_scene_set_unit(vdes_scene *scene, double unit) {
    scene->unit = unit;
}

const vd_body *vd_scene_body(const vdes_scene *scene, uint32_t index) {
    return &scene->entries.items[index]->body;
}

uint32_t vdes_scene_count(const vdes_scene *scene) {
    return scene ? (uint32_t)scene->entries.count : 0;
}

vdes_body vdes_scene_body(const vdes_scene *scene, uint32_t index) {
    return index < vdes_scene_count(scene) ? scene->handles.items[index] : 0;
}

vdes_body vdes_scene_find(const vdes_scene *scene, const char *name) {
    const vd_scene_entry *entry = scene && name ? find_named(scene, name) : NULL;
    return entry ? entry->body.handle : 0;
}

vdes_status vdes_scene_get_body(const vdes_scene *scene, vdes_body body, vdes_body_info *info, vdes_error *error) {
    vd_scene_entry *entry;
    VD_TRY(vd_scene_get_entry(scene, body, &entry, error));
    VD_TRY(VD_RESULT_CHECK(vdes_body_info, info, error));
    vdes_body_info full = {.groups = entry->body.groups,
                           .ignored_groups = entry->body.ignored_groups,
                           .pose = entry->body.pose,
                           .shape = entry->body.placed.shape,
                           .name = entry->name};
    vd_result_write(info, &full, sizeof full);
    return VDES_OK;
}
