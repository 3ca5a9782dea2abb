/** @file
 * Simulating a concept's behaviour: states, events and equations on attributes, which may drive mates.
 *
 * Times are in seconds. A simulation copies what it needs of the concept, with each range at its middle, and changes no
 * record. Where it drives mates it tries each position on its prototype, and so counts as a call that takes that as
 * other than `const`.
 */
#ifndef VDES_SIMULATION_H
#define VDES_SIMULATION_H

#include <vdes/record.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The state of a concept's behaviour at one time, and the trace up to there. */
typedef struct vdes_simulation vdes_simulation;

/** How a simulation runs. */
typedef struct vdes_simulation_options {
    uint32_t struct_size; /**< `sizeof(vdes_simulation_options)`. */
    uint32_t reserved;    /**< Zero. */
    double step;          /**< The longest time step. Events cut a step short. Default: 0.01. */
} vdes_simulation_options;

/** Starts a simulation at time zero. The prototype must outlive it. */
VDES_API vdes_status vdes_simulation_create(vdes_prototype *prototype, const vdes_simulation_options *options,
                                            vdes_simulation **simulation, vdes_error *error);

/** Frees a simulation. NULL is ignored. */
VDES_API void vdes_simulation_destroy(vdes_simulation *simulation);

/** Runs on for this long. */
VDES_API vdes_status vdes_simulation_advance(vdes_simulation *simulation, double seconds, const vdes_progress *progress,
                                             vdes_error *error);

/** Makes an `event` happen now. */
VDES_API vdes_status vdes_simulation_send(vdes_simulation *simulation, vdes_record event, vdes_error *error);

/** Gives an attribute that is a signal a value, in the signal's unit. An equation on it may change it again. */
VDES_API vdes_status vdes_simulation_set(vdes_simulation *simulation, vdes_record attribute, double value,
                                         vdes_error *error);

/** Writes the driven mates and parameters into the prototype as they stand now, as one edit. */
VDES_API vdes_status vdes_simulation_apply(vdes_simulation *simulation, vdes_error *error);

/** Where a simulation stands. */
typedef struct vdes_simulation_info {
    uint32_t struct_size;  /**< `sizeof(vdes_simulation_info)`. */
    uint32_t signal_count; /**< For vdes_simulation_get_signal(). */
    uint64_t row_count;    /**< Of `trace`. An event has a row just before it and one just after, at the same time. */
    double time;           /**< Now. */
    const double *trace;   /**< Row after row: the time, then each signal. Valid until the simulation next changes. */
} vdes_simulation_info;

/** Reads the time and the trace. */
VDES_API vdes_status vdes_simulation_get_info(const vdes_simulation *simulation, vdes_simulation_info *info,
                                              vdes_error *error);

/** Values of vdes_signal::kind. */
enum {
    VDES_SIGNAL_STATE = 0,     /**< The index of a behaviour's state. */
    VDES_SIGNAL_EVENT = 1,     /**< How often an event has happened. */
    VDES_SIGNAL_ATTRIBUTE = 2, /**< An attribute that the behaviour reads, sets or affects. */
    VDES_SIGNAL_MOTION = 3     /**< An instance's `x`, `y` or `z`, or its `turn` since the start. */
};

/** One column of the trace. Its text lasts as the simulation does. */
typedef struct vdes_signal {
    uint32_t struct_size;      /**< `sizeof(vdes_signal)`. */
    int32_t kind;              /**< One of the `VDES_SIGNAL_` constants. */
    int32_t varies;            /**< 1 where it has not kept one value throughout. */
    uint32_t state_count;      /**< Number of `states`. */
    vdes_record record;        /**< Its behaviour, event, attribute or instance. */
    double value;              /**< Now. */
    double least;              /**< So far. */
    double most;               /**< So far. */
    const char *name;          /**< Such as "battery.charge". */
    const char *unit;          /**< May be empty. */
    const char *const *states; /**< The names of a behaviour's states. */
} vdes_signal;

/** Reads a signal. */
VDES_API vdes_status vdes_simulation_get_signal(const vdes_simulation *simulation, uint32_t index, vdes_signal *signal,
                                                vdes_error *error);

#ifdef __cplusplus
}
#endif
#endif
