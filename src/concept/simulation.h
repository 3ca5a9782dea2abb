/* The inside of a simulation: behaviour.c compiles it from the records, and simulate.c runs it. */
#ifndef VD_CONCEPT_SIMULATION_H
#define VD_CONCEPT_SIMULATION_H

#include <vdes/simulation.h>

#include "concept/concept.h"
#include "concept/terms.h"

/* A run of the simulation's terms. One of no terms is absent. */
typedef struct vd_program {
    uint32_t first, count;
} vd_program;

typedef struct vd_sim_signal {
    vdes_signal info;
    double unit_size;
    vd_program formula; /* Of an attribute that follows from others. */
    uint32_t equations; /* The last `value` equation on it, or VDES_NO_INDEX. */
    uint32_t leaf;      /* Of a motion; the four of one leaf come in a row. */
    bool is_set;        /* An equation or sensor gives it values. */
    vd_quat start_turn; /* Of a motion. */
} vd_sim_signal;

/* What of a signal changes as the simulation runs, and is put back after a failure. */
typedef struct vd_sim_value {
    vdes_range now; /* One number; terms read it. */
    double least, most;
    double since; /* Of a behaviour: when it entered its state. Of an event: the last time at which it was due. */
    bool is_pending;
} vd_sim_value;

typedef struct vd_sim_equation {
    uint32_t target;
    uint32_t machine, state; /* Where it holds only in one state; else VDES_NO_INDEX. */
    uint32_t transition;     /* Where it acts once, on a transition; else VDES_NO_INDEX. */
    uint32_t previous;       /* The `value` equation on the same target that this one overrides. */
    bool is_rate;
    vd_program program;
} vd_sim_equation;

typedef struct vd_sim_transition {
    const char *name;
    uint32_t machine;
    uint32_t from, to, on, emit; /* Each may be VDES_NO_INDEX. */
    vd_program after, when;
} vd_sim_transition;

/* An event's `at`, which then comes again `every` so often. */
typedef struct vd_sim_alarm {
    uint32_t event;
    double at, every;
} vd_sim_alarm;

typedef struct vd_drive {
    uint64_t target;
    const char *key;
    vd_dimension dimension;
    vd_program program;
    double value; /* In the model's units, as last tried. */
} vd_drive;

/* How a simulation reaches its prototype. */
typedef struct vd_mechanism {
    /* Gives a reference to the assembly as these drives would leave it. */
    vdes_status (*try_drives)(void *user, const vd_drive *drives, size_t count, vd_assembly **assembly,
                              vdes_error *error);
    void *user;
} vd_mechanism;

struct vdes_simulation {
    vdes_context *context;
    vd_mechanism mechanism;
    double step;
    vd_arena memory;
    vd_term_list terms;
    vd_term_cell *cells;
    VD_ARRAY(vd_sim_signal) signals;
    VD_ARRAY(uint32_t) order; /* The attributes that are worked out, each after its inputs. */
    VD_ARRAY(vd_sim_equation) equations;
    VD_ARRAY(vd_sim_transition) transitions;
    VD_ARRAY(vd_sim_alarm) alarms;
    VD_ARRAY(vd_drive) drives;
    size_t leaf_count;

    vdes_range time;      /* One number; terms read it. */
    vd_sim_value *values; /* Of each signal. */
    bool *spent;          /* For each transition: it has fired, and its condition has held ever since. */
    double *work;         /* Three numbers for each signal. */
    VD_ARRAY(double) trace;
};

vdes_status vd_simulation_create(vdes_concept *network, const vd_assembly *assembly, vd_mechanism mechanism,
                                 double step, vdes_simulation **simulation, vdes_error *error);

/* simulate.c */

vdes_status vd_simulation_start(vdes_simulation *simulation, vdes_error *error);

/* Sets the motions' signals from the poses. */
void vd_simulation_read_poses(vdes_simulation *simulation, const vd_assembly *assembly);

#endif
