/* Lines and directions: tallies that find the weightiest of many, and the table that numbers them. */
#ifndef VD_PLAN_AXES_H
#define VD_PLAN_AXES_H

#include "base/map.h"
#include "base/memory.h"
#include "geom/vec.h"

typedef struct vd_line {
    vd_vec3 direction; /* Of unit length. */
    vd_vec3 point;     /* On it, where it is `round`. */
    double weight;     /* The area that speaks for it. */
    double heaviest;   /* The largest single share of that, which gave the direction. */
    bool round;        /* It is the axis of a surface of revolution. */
} vd_line;

/* The weightiest lines, the heaviest first, in storage of the caller's. */
typedef struct vd_tally {
    vd_line *lines;
    uint32_t capacity;
    double slack;   /* Directions within this angle count as one. */
    bool is_signed; /* Opposite directions count as two. */
    uint32_t count;
} vd_tally;

void vd_tally_add(vd_tally *tally, vd_line line);

static inline void vd_tally_add_direction(vd_tally *tally, vd_vec3 direction, double weight) {
    vd_tally_add(tally, (vd_line){.direction = vd_normalize(direction), .weight = weight, .heaviest = weight});
}

/* Adds the direction that slides along both of each two planes, at `share` of the lighter one's weight. */
void vd_tally_add_crossings(vd_tally *tally, const vd_line *normals, uint32_t count, double share);

/* A numbered direction: twice the index of its axis, plus one for the negative sense. */
typedef uint32_t vd_way;

static inline vd_way vd_way_opposite(vd_way way) {
    return way ^ 1U;
}

/* Leaves room for two parts beside a way in a key of 64 bits. */
enum {
    VD_WAY_BITS = 20
};

typedef struct vd_axis_entry {
    vd_vec3 direction;
    uint32_t next; /* In its cell. */
} vd_axis_entry;

/* Directions that differ by less than matters get one number, so that parts share what is known along it. */
typedef struct vd_axis_table {
    VD_ARRAY(vd_axis_entry) entries;
    vd_map cells;
} vd_axis_table;

/* Gives the nearest way within `slack` radians of a unit direction, or a new one; VDES_NO_INDEX where the table is
 * full. False where memory runs out. */
bool vd_axis_table_intern(vdes_context *context, vd_axis_table *table, vd_vec3 direction, double slack, vd_way *way);
void vd_axis_table_free(vdes_context *context, vd_axis_table *table);

static inline vd_vec3 vd_way_direction(const vd_axis_table *table, vd_way way) {
    vd_vec3 direction = table->entries.items[way >> 1].direction;
    /* Unlike negating, subtracting gives no negative zeros to print. */
    return way & 1 ? vd_sub(vd_vec(0, 0, 0), direction) : direction;
}

#endif
