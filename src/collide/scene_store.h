/* How a scene keeps its bodies; for the scene's own files. */
#ifndef VD_COLLIDE_SCENE_STORE_H
#define VD_COLLIDE_SCENE_STORE_H

#include "base/map.h"
#include "collide/box_tree.h"
#include "collide/scene.h"

typedef struct vd_scene_entry {
    vd_body body;
    uint32_t leaf;               /* In the scene's tree. */
    VD_ARRAY(vdes_body) ignored; /* Bodies added before this one that it is not paired with, rising. */
    char name[];
} vd_scene_entry;

/* Handles count up from 1 and are never used again, so they sort as the bodies do and a stale one matches nothing. */
struct vdes_scene {
    vdes_context *context;
    VD_ARRAY(vd_scene_entry *) entries;
    VD_ARRAY(vdes_body) handles; /* Of the entries, side by side for searching. */
    vdes_body last_handle;
    vd_box_tree tree;   /* Its items are the entries. */
    vd_label_map names; /* From each name to the leaf of the first body that has it. */
    double unit;        /* In millimetres, or 0 where nobody said. */
};

/* Fails for a NULL scene, or a handle that is stale or of no body. */
vdes_status vd_scene_get_entry(const vdes_scene *scene, vdes_body body, vd_scene_entry **entry, vdes_error *error);
uint32_t vd_scene_entry_index(const vdes_scene *scene, const vd_scene_entry *entry);
bool vd_scene_entries_are_paired(const vd_scene_entry *a, const vd_scene_entry *b);

#endif
