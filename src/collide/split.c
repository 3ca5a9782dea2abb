/* Large sets are binned (Wald, "On fast Construction of SAH-based Bounding Volume Hierarchies", 2007). Small ones are
 * sorted, so that the cut can fall where it fills the leaves. */
#include "collide/split.h"

#include <string.h>

#define BIN_COUNT 16

typedef struct cut {
    float cost;
    float area[2];
    int axis;
    uint32_t place;
} cut;

typedef struct bin {
    vd_extent extent;
    uint32_t count;
} bin;

typedef struct binning {
    float low[3], scale[3];
} binning;

static uint32_t leaves_for(uint32_t triangles) {
    return (triangles + VD_WIDTH - 1) / VD_WIDTH;
}

static float key_of(const vd_extent *extent, int axis) {
    return extent->low.at[axis] + extent->high.at[axis];
}

static void consider(cut *best, int axis, uint32_t place, const float area[2], uint32_t before, uint32_t after) {
    float cost = area[0] * (float)leaves_for(before) + area[1] * (float)leaves_for(after);
    if (cost < best->cost) *best = (cut){cost, {area[0], area[1]}, axis, place};
}

static vd_cluster divide(vd_cluster *cluster, uint32_t count, const float area[2]) {
    vd_cluster second = {cluster->indices + count, cluster->extents + count, cluster->count - count, area[1]};
    cluster->count = count;
    cluster->area = area[0];
    return second;
}

/* Each triangle's place is the number of smaller keys, which takes no branch to count. */
static void sort_along(const vd_cluster *cluster, int axis, uint8_t order[VD_NODE_TRIANGLES]) {
    int32_t keys[VD_NODE_TRIANGLES];
    uint32_t padded = leaves_for(cluster->count) * VD_WIDTH;
    float low = HUGE_VALF;
    float high = -HUGE_VALF;
    for (uint32_t i = 0; i < cluster->count; i++) {
        float key = key_of(&cluster->extents[i], axis);
        low = key < low ? key : low;
        high = key > high ? key : high;
    }
    double scale = high > low ? 0x1p12 / ((double)high - low) : 0;
    for (uint32_t i = 0; i < cluster->count; i++)
        keys[i] = (int32_t)((key_of(&cluster->extents[i], axis) - low) * scale + 0.5) * VD_NODE_TRIANGLES + (int32_t)i;
    for (uint32_t i = cluster->count; i < padded; i++) keys[i] = INT32_MAX;
    for (uint32_t i = 0; i < cluster->count; i++) {
        int32_t place = 0;
        for (uint32_t k = 0; k < padded; k++) place += keys[k] < keys[i];
        order[place] = (uint8_t)i;
    }
}

static vd_cluster split_sorted(vd_cluster *cluster) {
    uint32_t count = cluster->count;
    uint8_t orders[3][VD_NODE_TRIANGLES] = {0};
    cut best = {HUGE_VALF, {cluster->area, cluster->area}, 0, VD_WIDTH};
    for (int axis = 0; axis < 3; axis++) {
        const uint8_t *order = orders[axis];
        sort_along(cluster, axis, orders[axis]);
        vd_extent from[VD_NODE_TRIANGLES];
        vd_extent extent = vd_extent_empty();
        for (uint32_t i = count; i-- > 0;) {
            vd_extent_include(&extent, &cluster->extents[order[i]]);
            from[i] = extent;
        }
        extent = vd_extent_empty();
        for (uint32_t i = 1; i < count; i++) {
            vd_extent_include(&extent, &cluster->extents[order[i - 1]]);
            if (leaves_for(i) + leaves_for(count - i) > leaves_for(count)) continue;
            consider(&best, axis, i, (float[]){vd_extent_area(&extent), vd_extent_area(&from[i])}, i, count - i);
        }
    }
    uint32_t indices[VD_NODE_TRIANGLES];
    vd_extent extents[VD_NODE_TRIANGLES];
    memcpy(indices, cluster->indices, count * sizeof *indices);
    memcpy(extents, cluster->extents, count * sizeof *extents);
    for (uint32_t i = 0; i < count; i++) {
        cluster->indices[i] = indices[orders[best.axis][i]];
        cluster->extents[i] = extents[orders[best.axis][i]];
    }
    return divide(cluster, best.place, best.area);
}

static binning binning_for(const vd_cluster *cluster) {
    vd_extent keys = vd_extent_empty();
    for (uint32_t i = 0; i < cluster->count; i++) {
        vd_extent key;
        for (int axis = 0; axis < 4; axis++) key.low.at[axis] = key.high.at[axis] = key_of(&cluster->extents[i], axis);
        vd_extent_include(&keys, &key);
    }
    binning bins;
    for (int axis = 0; axis < 3; axis++) {
        float range = keys.high.at[axis] - keys.low.at[axis];
        bins.low[axis] = keys.low.at[axis];
        bins.scale[axis] = range > 1e-30F ? (BIN_COUNT - 0.01F) / range : 0;
    }
    return bins;
}

static uint32_t bin_of(const binning *bins, const vd_extent *extent, int axis) {
    return (uint32_t)(int32_t)((key_of(extent, axis) - bins->low[axis]) * bins->scale[axis]);
}

static void consider_bins(const bin bins[BIN_COUNT], int axis, uint32_t count, cut *best) {
    float area_from[BIN_COUNT];
    vd_extent extent = vd_extent_empty();
    for (int i = BIN_COUNT; i-- > 0;) {
        vd_extent_include(&extent, &bins[i].extent);
        area_from[i] = vd_extent_area(&extent);
    }
    extent = vd_extent_empty();
    uint32_t before = 0;
    for (uint32_t i = 1; i < BIN_COUNT; i++) {
        vd_extent_include(&extent, &bins[i - 1].extent);
        before += bins[i - 1].count;
        if (before > 0 && before < count)
            consider(best, axis, i, (float[]){vd_extent_area(&extent), area_from[i]}, before, count - before);
    }
}

/* Moves the triangles before the cut to the front, and returns their number. */
static uint32_t partition(const vd_cluster *cluster, const binning *scales, const cut *chosen) {
    uint32_t before = 0;
    for (uint32_t i = 0; i < cluster->count; i++) {
        vd_extent extent = cluster->extents[i];
        uint32_t index = cluster->indices[i];
        cluster->extents[i] = cluster->extents[before];
        cluster->indices[i] = cluster->indices[before];
        cluster->extents[before] = extent;
        cluster->indices[before] = index;
        before += bin_of(scales, &extent, chosen->axis) < chosen->place;
    }
    return before;
}

static vd_cluster split_evenly(vd_cluster *cluster) {
    return divide(cluster, cluster->count / 2, (float[]){cluster->area / 2, cluster->area / 2});
}

static vd_cluster split_binned(vd_cluster *cluster) {
    binning scales = binning_for(cluster);
    bin bins[3][BIN_COUNT];
    for (int axis = 0; axis < 3; axis++)
        for (int i = 0; i < BIN_COUNT; i++) bins[axis][i] = (bin){vd_extent_empty(), 0};
    for (uint32_t i = 0; i < cluster->count; i++) {
        vd_extent extent = cluster->extents[i];
        for (int axis = 0; axis < 3; axis++) {
            bin *into = &bins[axis][bin_of(&scales, &extent, axis)];
            vd_extent_include(&into->extent, &extent);
            into->count++;
        }
    }
    cut best = {.cost = HUGE_VALF};
    for (int axis = 0; axis < 3; axis++) consider_bins(bins[axis], axis, cluster->count, &best);
    if (best.place == 0) return split_evenly(cluster);
    return divide(cluster, partition(cluster, &scales, &best), best.area);
}

vd_cluster vd_cluster_split(vd_cluster *cluster, bool evenly) {
    if (cluster->count <= VD_NODE_TRIANGLES) return split_sorted(cluster);
    return evenly ? split_evenly(cluster) : split_binned(cluster);
}
