/** @file
 * An interactive session on a prototype: modelling, assembling and planning by hand and voice.
 *
 * Poses, buttons and words come in, from devices or by direct calls. Frames, cues and forces go out. Poses are in the
 * model's frame and unit, and a hand or head points along its own -z, with +y up. A session is used from one thread at
 * a time, and a device's callbacks must not call it. Between two calls no transaction is open, so the host may edit
 * the prototype or merge changes into it; the session follows.
 */
#ifndef VDES_SESSION_H
#define VDES_SESSION_H

#include <vdes/plan.h>
#include <vdes/prototype.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The mode, the selection, what the hands hold, the recorded steps and the undo history of one user. */
typedef struct vdes_session vdes_session;

/** What a hand does to a part. */
enum {
    VDES_MODE_MODELLING = 0,  /**< It places and sizes the part's features, and repairs its clashes. */
    VDES_MODE_ASSEMBLING = 1, /**< It carries the part through the others, and mates it where it is let go. */
    VDES_MODE_PLANNING = 2    /**< It takes the part off, along a path that is swept and recorded. */
};

/** Languages of commands and replies. */
enum {
    VDES_LANGUAGE_ENGLISH = 0, /**< English. */
    VDES_LANGUAGE_CHINESE = 1  /**< Mandarin, in simplified characters. */
};

/** What is tracked. */
enum {
    VDES_TRACKER_RIGHT = 0, /**< The right hand, which commands such as "grab" also use. */
    VDES_TRACKER_LEFT = 1,  /**< The left hand. */
    VDES_TRACKER_HEAD = 2   /**< Midway between the eyes. */
};

/** Bits of a hand's buttons. */
enum {
    VDES_BUTTON_GRAB = 1 /**< Selects what the hand touches or points at, and holds it while it is down. */
};

/** @name Devices
 * @{ */

/** What a device has to tell. It arrives zeroed, but for `struct_size`. */
typedef struct vdes_input {
    uint32_t struct_size; /**< `sizeof(vdes_input)`. */
    uint32_t tracked;     /**< The bit `1 << tracker` for each `VDES_TRACKER_` that is given. The others stay. */
    uint32_t buttons[2];  /**< `VDES_BUTTON_` bits of each hand. */
    vdes_pose poses[3];   /**< Of each tracker. */
    const char *words;    /**< An utterance, or NULL. It must last until the device is next called. */
} vdes_input;

/** Values of vdes_cue::kind. Each suits a sound of its own. */
enum {
    VDES_CUE_REPLY = 0,    /**< Words to speak, with no sound. */
    VDES_CUE_TEXT = 1,     /**< A line of a list, to show and not to speak. */
    VDES_CUE_REFUSED = 2,  /**< A command or grab was not understood or not possible, and changed nothing. */
    VDES_CUE_GRABBED = 3,  /**< A hand took hold. */
    VDES_CUE_RELEASED = 4, /**< It let go. */
    VDES_CUE_PROPOSED = 5, /**< Letting go now would make other mates or constraints than before. */
    VDES_CUE_SNAPPED = 6,  /**< They were made. */
    VDES_CUE_BLOCKED = 7,  /**< A part ran into another. */
    VDES_CUE_CLASH = 8,    /**< The static check found a clash. */
    VDES_CUE_DONE = 9,     /**< The last clash is repaired, or a part or the whole product is taken apart. */
    VDES_CUE_LOST = 10     /**< A device stopped working. */
};

/** Something to hear. */
typedef struct vdes_cue {
    uint32_t struct_size; /**< `sizeof(vdes_cue)`. */
    int32_t kind;         /**< One of the `VDES_CUE_` constants. */
    int32_t language;     /**< That of the last command. */
    uint32_t hand;        /**< The hand that caused it, or ::VDES_NO_INDEX. */
    double point[3];      /**< Where that hand holds. */
    const char *text;     /**< One line, valid during the callback. */
} vdes_cue;

/** What a hand should feel: a spring from where it is to where its part has stayed. */
typedef struct vdes_force {
    uint32_t struct_size; /**< `sizeof(vdes_force)`. */
    uint32_t hand;        /**< ::VDES_TRACKER_RIGHT or ::VDES_TRACKER_LEFT. */
    double force[3];      /**< In newtons, along the model's axes. */
    double torque[3];     /**< In newton metres. */
    double strength;      /**< The larger of the two as a share of its limit, from 0 to 1, as for a vibration. */
} vdes_force;

/** Values of vdes_draw_item::kind. */
enum {
    VDES_DRAW_MESH = 0,  /**< `mesh` at `pose`, or only its `face`. */
    VDES_DRAW_LINE = 1,  /**< From the position of `pose` to `end`, over everything else. */
    VDES_DRAW_POINT = 2, /**< A marker at the position of `pose`, over everything else. */
    VDES_DRAW_LABEL = 3  /**< `text` beside the position of `pose`. */
};

/** Values of vdes_draw_item::role. */
enum {
    VDES_ROLE_PART = 0,      /**< Any other part. */
    VDES_ROLE_SELECTED = 1,  /**< The part, face or control point that is selected or held. */
    VDES_ROLE_REMOVABLE = 2, /**< A part of assembly degree zero. */
    VDES_ROLE_CLASH = 3,     /**< A part or face that clashes, or the point at which a move is blocked. */
    VDES_ROLE_REMOVED = 4,   /**< A part that has been taken off. */
    VDES_ROLE_PROPOSAL = 5,  /**< Where a part would snap to, and the faces that would mate. */
    VDES_ROLE_HANDLE = 6,    /**< A control point, and its dimension. */
    VDES_ROLE_PATH = 7,      /**< A recorded path, a free moving direction or a hint. */
    VDES_ROLE_HAND = 8       /**< A hand, and where it points. */
};

/** One thing to draw. */
typedef struct vdes_draw_item {
    uint32_t struct_size;  /**< `sizeof(vdes_draw_item)`. */
    int32_t kind;          /**< One of the `VDES_DRAW_` constants. */
    int32_t role;          /**< One of the `VDES_ROLE_` constants. */
    uint32_t face;         /**< Of the mesh, or ::VDES_NO_INDEX for all of it. */
    double colour[4];      /**< Red, green, blue and opacity from 0 to 1, as suggested for the role. */
    vdes_pose pose;        /**< See `kind`. */
    double end[3];         /**< See `kind`. */
    const vdes_mesh *mesh; /**< Retain it to use its address as the key of a vertex buffer. */
    const char *text;      /**< A label, the name of a mesh's part, or NULL. */
} vdes_draw_item;

/** The draw list. It is valid until the next call that takes the session as other than `const`. */
typedef struct vdes_frame {
    uint32_t struct_size;        /**< `sizeof(vdes_frame)`. */
    int32_t mode;                /**< One of the `VDES_MODE_` constants. */
    uint32_t item_count;         /**< Number of `items`. */
    uint32_t item_stride;        /**< Bytes from one of `items` to the next. */
    vdes_pose head;              /**< As last tracked; at first, where it sees all the parts. */
    double bounds[2][3];         /**< Round the parts as the model places them. */
    const vdes_draw_item *items; /**< Parts first, then faces, see-through meshes, and the rest. */
    const char *status;          /**< A line for the foot of the view, such as the dimensions of a repair. */
} vdes_frame;

/** A device: any of these callbacks, each of which may be NULL. */
typedef struct vdes_device {
    uint32_t struct_size; /**< `sizeof(vdes_device)`. */
    uint32_t reserved;    /**< Zero. */
    const char *name;     /**< For messages. Copied. */
    void *user;           /**< Passed to each callback. */
    /** Gives what is new, without waiting. A failure is told once, and its hands let go where they are. The device is
     * still asked at each update, so it can come back. */
    vdes_status (*read)(void *user, vdes_input *input, vdes_error *error);
    void (*draw)(void *user, const vdes_frame *frame);  /**< Called at the end of each update. */
    void (*cue)(void *user, const vdes_cue *cue);       /**< Called once the cause of a cue has taken effect. */
    void (*force)(void *user, const vdes_force *force); /**< Called for each swept move, and with zero at its end. */
} vdes_device;

/** @}
 * @name The session
 * @{ */

/** Bits of vdes_session_options::flags. */
enum {
    VDES_SESSION_TOLERANCE_SET = 1 /**< `tolerance` is given, even where it is zero. */
};

/** How a session behaves. */
typedef struct vdes_session_options {
    uint32_t struct_size; /**< `sizeof(vdes_session_options)`. */
    uint32_t flags;       /**< `VDES_SESSION_` bits. */
    int32_t mode;         /**< To start in: modelling or assembling. */
    int32_t language;     /**< Of replies, until the first command. */
    double tolerance;     /**< Of the static check and the plan. Default: theirs. */
    double time_limit;    /**< Seconds that the planner has for "hint" and "finish". Default: 10. */
    double stiffness;     /**< Of the spring, in newtons for each millimetre. Default: 0.5. */
    double force_limit;   /**< In newtons. Default: 3. */
    void *user;           /**< Passed to the callbacks. */
    /** Carries out the command "save". Default: it is refused. */
    vdes_status (*save)(void *user, vdes_error *error);
    /** Gets each line of the recording, without its end, as it happens. See vdes_session_replay(). */
    void (*record)(void *user, const char *line);
} vdes_session_options;

/** Starts a session on a prototype, which must outlive it. */
VDES_API vdes_status vdes_session_create(vdes_prototype *prototype, const vdes_session_options *options,
                                         const vdes_progress *progress, vdes_session **session, vdes_error *error);

/** Frees a session. Its edits stay in the prototype. NULL is ignored. */
VDES_API void vdes_session_destroy(vdes_session *session);

/** Plugs a device in. */
VDES_API vdes_status vdes_session_add_device(vdes_session *session, const vdes_device *device, vdes_error *error);

/** Takes out each device that has this `user`. What its hands hold is let go at the next update. */
VDES_API void vdes_session_remove_device(vdes_session *session, const void *user);

/** Follows the model, reads each device and acts on it, and draws. A refused command and a lost device are cues, and
 * no errors. After a failure, the inputs before it have taken effect. */
VDES_API vdes_status vdes_session_update(vdes_session *session, const vdes_progress *progress, vdes_error *error);

/** Gives a tracker's pose and buttons, as a device would. */
VDES_API vdes_status vdes_session_track(vdes_session *session, uint32_t tracker, const vdes_pose *pose,
                                        uint32_t buttons, const vdes_progress *progress, vdes_error *error);

/** Carries out an utterance of up to 4,096 bytes: one command or several, in either language, as one step of undo.
 * Where any is refused, none takes effect; the reason is both the error and a cue. */
VDES_API vdes_status vdes_session_say(vdes_session *session, const char *words, const vdes_progress *progress,
                                      vdes_error *error);

/** Plays the lines of a recording, or of a script of commands, and stops at the first that is refused; those before it
 * have taken effect. A recording makes the model what it was then, and checks as it goes that every part comes out the
 * same but for rounding. A difference is an error, or one warning where another release made the recording; a newer
 * version of the format is ::VDES_ERROR_UNSUPPORTED. `name` stands in messages and may be NULL. */
VDES_API vdes_status vdes_session_replay(vdes_session *session, const char *name, const void *bytes, uint64_t size,
                                         const vdes_progress *progress, vdes_error *error);

/** How a session stands. Its text is valid as a frame's is. */
typedef struct vdes_session_info {
    uint32_t struct_size;  /**< `sizeof(vdes_session_info)`. */
    int32_t mode;          /**< One of the `VDES_MODE_` constants. */
    int32_t language;      /**< That of the last command. */
    int32_t wants_to_quit; /**< 1 where the last command was "quit". */
    uint32_t clash_count;  /**< Of the static check, while it is shown. */
    uint32_t step_count;   /**< Recorded steps of taking apart. */
    uint32_t undo_count;   /**< Steps that "undo" can take back. */
    uint32_t redo_count;   /**< Steps that "redo" can do again. */
    uint64_t state_hash;   /**< Of the mode, and the name, shape and pose of each part as it is shown. */
    const char *selected;  /**< The name of the selected part, or NULL. */
    const char *dimension; /**< What a number would set, as vdes_prototype_assign() names it, or NULL. */
    const char *held[2];   /**< The name of the part in each hand, or NULL. */
} vdes_session_info;

/** Reads how the session stands after the last call. */
VDES_API vdes_status vdes_session_get_info(const vdes_session *session, vdes_session_info *info, vdes_error *error);

/** Gives the draw list, for a host that draws at its own rate. */
VDES_API vdes_status vdes_session_get_frame(vdes_session *session, vdes_frame *frame, vdes_error *error);

/** Finds the control point that a ray passes, or else where it first meets a part as that is shown: the place to put a
 * hand for a mouse click. The result's `distance` is `HUGE_VAL` where there is neither. */
VDES_API vdes_status vdes_session_cast_ray(const vdes_session *session, const double origin[3],
                                           const double direction[3], vdes_surface_point *result, vdes_error *error);

/** Makes an ordinary plan of the recorded steps, and verifies it. */
VDES_API vdes_status vdes_session_create_plan(vdes_session *session, const vdes_progress *progress, vdes_plan **plan,
                                              vdes_error *error);

/** @}
 * @name The commands
 * @{ */

/** Writes each command's phrases and meaning, as lines of text. */
VDES_API vdes_status vdes_session_write_help(vdes_context *context, int32_t language, vdes_buffer **help,
                                             vdes_error *error);

/** Returns non-zero where a speech recogniser can pronounce the word, which is in lower case. */
typedef int32_t (*vdes_knows_word_fn)(void *user, const char *word);

/** Writes the spoken commands as a JSGF 1.0 grammar, with the names of the model's parts and features. Where
 * `knows_word` is given, a name or phrase with an unknown word is left out. Chinese has one character to a word. */
VDES_API vdes_status vdes_session_write_grammar(const vdes_session *session, int32_t language,
                                                vdes_knows_word_fn knows_word, void *user, vdes_buffer **grammar,
                                                vdes_error *error);

/** @}
 * @name Projections
 * @{ */

/** Bits of vdes_display::flags. */
enum {
    VDES_DISPLAY_WALL = 1,       /**< The screen stands still at `corners`. Without this it moves with the head. */
    VDES_DISPLAY_ZERO_TO_ONE = 2 /**< Depth runs from 0 to 1, as in Vulkan and Direct3D, and not from -1 to 1. */
};

/** A screen. Lengths are in the model's unit. */
typedef struct vdes_display {
    uint32_t struct_size; /**< `sizeof(vdes_display)`. */
    uint32_t flags;       /**< `VDES_DISPLAY_` bits. */
    double near_distance; /**< Of the near plane from the eye; above zero. */
    double far_distance;  /**< Of the far plane. Default: there is none. */
    double eye_distance;  /**< Between the eyes. */
    double focus;         /**< How far ahead of the head both pictures agree, as on a monitor. Default: infinity. */
    double angles[4];     /**< Radians from straight ahead to the left, right, lower and upper edge; left and down are
                               negative. Not used for a wall. */
    double corners[3][3]; /**< The lower left, lower right and upper left corner of a wall. */
} vdes_display;

/** What one eye sees. The matrices are stored column by column, as OpenGL takes them. */
typedef struct vdes_view {
    uint32_t struct_size;  /**< `sizeof(vdes_view)`. */
    uint32_t reserved;     /**< Zero. */
    vdes_pose eye;         /**< Where it is, turned to look straight at the screen's plane. */
    double view[16];       /**< From the model's frame to the eye's. */
    double projection[16]; /**< From there to clip space. */
} vdes_view;

/** Gives the view of the left eye for a `side` of -1, of the right for 1, and from between them for 0. A wall's is
 * off-axis: its corners stay at the picture's corners wherever the head goes in front of it. */
VDES_API vdes_status vdes_display_get_view(const vdes_display *display, const vdes_pose *head, int32_t side,
                                           vdes_view *view, vdes_error *error);

/** @} */

#ifdef __cplusplus
}
#endif
#endif
