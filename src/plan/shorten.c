/* Makes a found path short and smooth. Each new leg is swept, so the path stays valid. */
#include <string.h>

#include "plan/search.h"

enum {
    CUTTING_ROUNDS = 3
};

/* No leg turns further, to stay well clear of half a turn. */
#define LONGEST_TURN (0.75 * VD_PI)

static bool is_free(vd_probe *probe, vd_part_set set, vd_pose from, vd_pose to) {
    return vd_leg_screw(from, to).angle <= LONGEST_TURN && vd_rules_allow_leg(probe->planner, set, from, to) &&
           vd_find_leg_blocker(probe, set, from, to, NULL) == VD_NONE;
}

static void leave_earlier(vd_probe *probe, vd_part_set set, vd_path *path, vd_vec3 exit) {
    for (size_t i = 0; i + 1 < path->count; i++)
        if (vd_find_exit_blocker(probe, set, path->items[i], exit) == VD_NONE) path->count = i + 1;
}

/* From each pose, goes straight to the farthest that a search by halving finds free. */
static void drop_poses(vd_probe *probe, vd_part_set set, vd_path *path) {
    vd_pose *poses = path->items;
    for (size_t from = 0; from + 2 < path->count; from++) {
        size_t skipped = path->count - from - 2;
        while (skipped > 0 && !is_free(probe, set, poses[from], poses[from + skipped + 1])) skipped = skipped * 2 / 3;
        path->count -= skipped;
        memmove(&poses[from + 1], &poses[from + skipped + 1], (path->count - from - 1) * sizeof *poses);
    }
}

/* Draws each corner towards the middle of its neighbours, which straightens it and may let it be dropped. */
static void ease_corners(vd_probe *probe, vd_part_set set, vd_path *path) {
    vd_pose *poses = path->items;
    for (size_t i = 1; i + 1 < path->count; i++) {
        vd_pose middle = vd_pose_interpolate(poses[i - 1], poses[i + 1], 0.5);
        for (int halvings = 1; halvings <= 3; halvings++) {
            vd_pose eased = vd_pose_interpolate(poses[i], middle, ldexp(1, -halvings));
            if (!is_free(probe, set, poses[i - 1], eased) || !is_free(probe, set, eased, poses[i + 1])) continue;
            poses[i] = eased;
            break;
        }
    }
}

void vd_shorten_path(vd_probe *probe, vd_part_set set, vd_path *path, vd_vec3 exit, bool cut_corners) {
    leave_earlier(probe, set, path, exit);
    for (int round = 0; cut_corners && round < CUTTING_ROUNDS; round++) {
        drop_poses(probe, set, path);
        ease_corners(probe, set, path);
    }
    if (cut_corners) drop_poses(probe, set, path);
}
