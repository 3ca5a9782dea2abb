/* The search for moves: stages of rising cost, of which the cheapest that has something new to try always runs. */
#ifndef VD_PLAN_SEARCH_H
#define VD_PLAN_SEARCH_H

#include "plan/heap.h"
#include "plan/probe.h"

enum {
    VD_STAGE_COUNT = 16
};

/* Ways come in opposite pairs, the outward one first, and the likeliest pair first. */
typedef struct vd_ways {
    vd_indices list;
    uint32_t hinted_count;  /* At the front. */
    uint32_t natural_count; /* Up to here, they follow the main contacts. */
    uint32_t main_count;    /* Up to here, they are always tried. */
    bool is_wide;           /* The less likely ones have been added. */
} vd_ways;

/* A unit, or in a stage on groups a group, that the stage tries again once a part has gone or moved. */
typedef struct vd_watch {
    uint32_t unit, stage;
} vd_watch;

typedef struct vd_search_part {
    vd_ways ways;
    uint32_t rank; /* The lowest is taken off first. */
    uint32_t kind; /* The first rank of the units that are like it; theirs are consecutive. */
    uint32_t kind_size;
    VD_ARRAY(vd_watch) watches;
    uint32_t due; /* A bit for each stage whose queue holds it. */
} vd_search_part;

typedef struct vd_search_group {
    vd_indices ways;   /* For splitting it; listed when that begins. */
    uint32_t next_way; /* The first that has not been tried since it last changed. */
    uint32_t mainstay; /* The unit that the others are best taken off. */
    uint32_t due;
} vd_search_group;

typedef struct vd_search {
    vd_planner *planner;
    vd_search_part *parts;
    vd_search_group *groups;
    uint32_t *ranked; /* The units by rank. */
    vd_map first_twins;
    vd_heap queues[VD_STAGE_COUNT];
    vd_line lines[VD_PART_LINES]; /* The main ones of the whole assembly. */
    uint32_t line_count;
    vd_vec3 centre;
    vd_way last_way;
} vd_search;

/* search.c. Destroy it after a failure too. */
vdes_status vd_search_init(vd_search *search, vd_planner *planner, vdes_error *error);
void vd_search_destroy(vd_search *search);

/* Adds moves to the planner until nothing is left to do or to try, or a limit is reached. */
vdes_status vd_search_run(vd_search *search, vdes_error *error);

/* ways.c. These may number new directions, so no task calls them. False means that memory ran out. */
bool vd_ways_begin(vd_search *search);
bool vd_ways_list(vd_search *search, uint32_t unit, bool wide);
bool vd_ways_list_for_group(vd_search *search, uint32_t group);

/* order.c */
bool vd_rank_units(vd_search *search);

/* Keeps a group's mainstay while that is in it, and else takes its base or its largest unit. */
void vd_choose_mainstay(vd_search *search, uint32_t group);

/* Whether a unit that is no fastener still has one in it. */
bool vd_is_fastened(const vd_planner *planner, uint32_t unit);

/* Whether a set can go without the mainstay of its group, and without leaving others floating. */
bool vd_leaves_steady(const vd_search *search, vd_part_set set);

/* Puts the steps on each subassembly right after the step that takes it off. */
bool vd_order_moves(vd_planner *planner);

/* twins.c. Whether a unit may move in any way that is free. */
bool vd_unit_is_unruled(const vd_planner *planner, uint32_t unit);

/* Gives another group just like this one that was asked about first and has not changed since, or VD_NONE. False
 * means that memory ran out. */
bool vd_find_first_twin(vd_search *search, uint32_t group, uint32_t *twin);

/* One task of a stage. `effort` rises from 0 where a method is used by several stages. */
typedef struct vd_attempt {
    const vd_search *search;
    uint32_t unit; /* VD_NONE in a stage on whole groups. */
    uint32_t group;
    uint32_t effort;
    vd_way way; /* Of a split. */
} vd_attempt;

/* The methods. Each leaves what it finds in the probe's moves. */
void vd_try_cluster(vd_probe *probe, const vd_attempt *attempt); /* subassembly.c */
void vd_try_split(vd_probe *probe, const vd_attempt *attempt);
void vd_try_thread(vd_probe *probe, const vd_attempt *attempt);  /* thread.c */
void vd_try_legs(vd_probe *probe, const vd_attempt *attempt);    /* legs.c; with a whole group, interlocks */
void vd_try_sampled(vd_probe *probe, const vd_attempt *attempt); /* sampled.c */

/* shorten.c. Drops and cuts the corners of a valid path, the identity first, that ends in a free exit. */
void vd_shorten_path(vd_probe *probe, vd_part_set set, vd_path *path, vd_vec3 exit, bool cut_corners);

/* removal.c. Frees the targets by as few moves as it finds. */
vdes_status vd_search_removal(vd_search *search, vdes_error *error);

#endif
