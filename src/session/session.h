/* The inside of a session.
 *
 * Each input is one act. An act changes `now`, which is plain data, and may edit the model inside one transaction, so
 * a failure is taken back by a copy and a rollback. Undo keeps such copies too. All else is derived from the two, and
 * brought up to date by vd_refresh(). Parts are remembered by the hashes of their names, which outlast rebuilds. */
#ifndef VD_SESSION_SESSION_H
#define VD_SESSION_SESSION_H

#include <vdes/assembly.h>
#include <vdes/interfere.h>
#include <vdes/session.h>

#include "base/json_reader.h"
#include "base/number.h"
#include "plan/planner.h"
#include "prototype/prototype.h"
#include "session/words.h"

/* Well within what the collision queries take. */
#define VD_FARTHEST_HAND 1e12

/* A vector as the public calls take it. */
#define VD_XYZ(v) ((const double[]){(v).x, (v).y, (v).z})

enum {
    VD_HAND_COUNT = 2,
    VD_MODE_COUNT = VDES_MODE_PLANNING + 1,
    VD_LONGEST_UTTERANCE = 4096,
    VD_MOST_HANDLES = 3,
    VD_MOST_WALLS = 12
};

/* What a dimension is called; an index of vd_size_terms. */
typedef enum vd_size_word {
    VD_SIZE_RADIUS,
    VD_SIZE_DIAMETER,
    VD_SIZE_HEIGHT,
    VD_SIZE_LENGTH,
    VD_SIZE_WIDTH,
    VD_SIZE_TOP_RADIUS,
    VD_SIZE_TUBE_RADIUS,
    VD_SIZE_OTHER
} vd_size_word;

/* A dimension with its control point. */
typedef struct vd_size {
    vd_path_text name;      /* Such as "bolt.shaft.diameter"; empty for none. */
    vd_path_text parameter; /* What is assigned to change it: that name, or a parameter behind it. */
    vd_size_word word;
    double value;   /* As the model has it: a diameter, also where the word is "radius". */
    vd_vec3 point;  /* The control point at that value, in the part's frame. */
    vd_vec3 growth; /* How it moves for each unit that the value grows. */
} vd_size;

/* The other side of the clash that the selected dimension is behind. */
typedef struct vd_rival {
    uint64_t body; /* Zero outside a repair. */
    bool has_value;
    double value;            /* Of its matching dimension, as the model has it. */
    vd_size_word word;       /* Of that dimension. */
    vd_path_text suggestion; /* For the parameter, verified to clear the clash; or empty. */
} vd_rival;

/* What undo puts back, besides the model. */
typedef struct vd_stage {
    int32_t mode;
    bool shows_clashes;
    bool awaits_planning; /* Planning starts by itself once the last clash is repaired. */
    bool is_unguided;
    uint64_t body;    /* The selected part, or zero. */
    uint64_t feature; /* The id of its selected feature, or zero. */
    vd_size size;
    vd_rival rival;
    uint32_t last_step;  /* VD_NONE before the first. */
    uint64_t steps_suit; /* The `geometry` on which the steps are known to be valid. */
} vd_stage;

typedef enum vd_hold_kind {
    VD_HOLD_NONE,
    VD_HOLD_PART,    /* It is carried as its mates allow. */
    VD_HOLD_FEATURE, /* The selected one. */
    VD_HOLD_SIZE,    /* The selected dimension's control point. */
    VD_HOLD_SWEPT,   /* A part that is being taken off. */
    VD_HOLD_LOOSE    /* A part that is off already. */
} vd_hold_kind;

/* The line that a part is held to. Travel counts from where it stood when it was grabbed. */
typedef struct vd_rail {
    vd_vec3 direction;  /* Zero where the part moves freely. */
    double back, ahead; /* The travels at which it is clear of its mates. */
} vd_rail;

typedef struct vd_wall {
    vd_vec3 point, normal;
} vd_wall;

/* The contacts that have stopped a part near one place. */
typedef struct vd_walls {
    vd_wall items[VD_MOST_WALLS];
    uint32_t count;
    bool is_deep; /* The last stopped it at once. */
    vd_vec3 place;
} vd_walls;

/* Motions are in the world frame, from where the thing was when it was grabbed. */
typedef struct vd_hold {
    vd_hold_kind kind;
    bool is_exact; /* It has been moved by numbers and not by hand, so nothing is rounded. */
    bool has_moved;
    bool is_joined; /* The part has mates, so `grab` gives its pose. */
    uint64_t body;
    vd_pose start;       /* Of the part. */
    vd_vec3 point;       /* Where it was grabbed. */
    vd_pose wanted;      /* The motion that the hand asks for. */
    vd_pose anchor_hand; /* A pose of the hand, */
    vd_pose anchor;      /* and what was wanted then. */
    vd_pose motion;      /* The motion that it has made. */
    uint64_t proposal;   /* A hash of what letting go would do, or zero. */
    vd_rail rail;        /* The rest is for a swept part. */
    size_t corner_count; /* Of `path`, which leads on to `motion`. */
    uint32_t blocker;    /* The body that stopped its last move, or VD_NONE. */
    vd_vec3 impact_point;
    vd_walls walls;
} vd_hold;

typedef struct vd_tracker {
    bool is_known;
    uint32_t buttons;
    vd_pose pose;
} vd_tracker;

typedef struct vd_state {
    vd_stage stage;
    vd_hold holds[VD_HAND_COUNT];
    vd_tracker trackers[VD_HAND_COUNT + 1];
    vd_numerals numerals; /* Of a number that "done" will end. */
    int32_t language;
    bool wants_to_quit;
    uint32_t hint; /* A step that is shown and not taken, or VD_NONE. */
} vd_state;

typedef enum vd_step_kind {
    VD_STEP_SEPARATES,
    VD_STEP_STAYS,
    VD_STEP_LAYS_DOWN /* A part that is off is put elsewhere; no step of the plan. */
} vd_step_kind;

/* Steps are only ever added. Each names the one before it, so that undo and redo just choose the last. */
typedef struct vd_hand_step {
    vd_step_kind kind;
    uint32_t previous;
    uint32_t body_count, pose_count;
    const uint64_t *bodies;
    const vdes_pose *path;
} vd_hand_step;

/* An instance with material. Its index is that in the scene and the planner. */
typedef struct vd_shown {
    uint64_t key;
    uint32_t instance;
    const vd_leaf *leaf;
    const vdes_shape *shape;
    vd_pose pose;    /* Where the steps have left it; a hold may show it elsewhere. */
    vd_pose aside;   /* The part of that by which its group was carried off. */
    uint32_t degree; /* Among the parts that are still on. */
    bool is_off;
    bool clashes;
} vd_shown;

typedef struct vd_entry {
    vd_stage stage;
    size_t edit_count; /* The prototype's steps of undo that go with it. */
} vd_entry;

typedef VD_ARRAY(vd_entry) vd_entries;

typedef struct vd_plugged {
    vdes_device device;
    bool is_lost, is_removed;
    uint32_t pressed; /* A bit for each hand whose button it holds down. */
} vd_plugged;

typedef struct vd_queued_cue {
    vdes_cue cue;
    size_t offset; /* Of its text. */
} vd_queued_cue;

/* A few words in one language, returned by value. */
typedef struct vd_phrase {
    char text[64];
} vd_phrase;

/* What a recording says of a part. */
typedef struct vd_part_state {
    vd_pose pose;
    vd_vec3 centroid; /* In its own frame. */
    double area, volume;
} vd_part_state;

typedef struct vd_part_states {
    VD_ARRAY(vd_part_state) all;
    vd_map index_by_key;
} vd_part_states;

/* The recording that is being played. It outlasts a call, so that a host can play line by line. */
typedef struct vd_replayed {
    vd_phrase other_release; /* That made it; empty where this one did, or none is named. */
    vd_part_states parts;
    bool has_parted; /* A difference has been told of. */
} vd_replayed;

struct vdes_session {
    vdes_context *context;
    vdes_prototype *prototype;
    vdes_session_options options;
    VD_ARRAY(vd_plugged) devices;
    vd_state now;
    vd_arena step_arena;
    VD_ARRAY(vd_hand_step) steps;
    vd_path path; /* Of the swept part. */
    vd_part_states recorded;
    vd_text part_line; /* Room to write one in. */
    vd_replayed replayed;

    vd_stage settled; /* The stage at the end of the last step of undo. */
    vd_entries undoable, redoable;
    size_t model_undo_count, model_log_count; /* As the last act left them. */

    /* The act under way. */
    const vdes_progress *progress;
    vdes_error *error; /* Never NULL in an act. */
    uint32_t hand;     /* VD_NONE for words. */
    bool is_editing;
    bool is_refused; /* The error is in the user's language already. */
    bool is_one_off; /* It leaves no step of undo, and no line in the recording. */
    bool moves_history;
    bool has_carried; /* It has changed `grab`, which no copy puts back. */
    VD_ARRAY(vd_queued_cue) cues;
    vd_text cue_text;
    vdes_force forces[VD_HAND_COUNT]; /* To be sent where `struct_size` is set. */

    /* Derived. */
    vd_assembly *assembly;
    vdes_scene *scene;
    VD_ARRAY(vd_shown) bodies;
    vd_map body_by_key;
    size_t stand_in_count; /* Those of a concept, which are no bodies. */
    uint64_t geometry;     /* A hash of the bodies' names, shapes and poses. */
    vd_box bounds;
    vd_size sizes[VD_MOST_HANDLES]; /* Of the selected feature. */
    uint32_t size_count;
    vdes_check *check; /* NULL until it is needed. */
    uint32_t clash_count;
    vd_planner *planner; /* Likewise. */
    bool is_laid_out;
    uint32_t laid_out_step;
    vdes_grab *grab;      /* While a part is carried. */
    vd_assembly *preview; /* What letting go would make, or NULL. */
    vd_text proposal;     /* The same in words. */
    VD_ARRAY(vdes_draw_item) items;
    vd_arena frame_text;
};

/* Fails the act for lack of memory unless `fine`. */
#define vd_need(session, fine) ((fine) ? (vdes_status)VDES_OK : vd_fail_memory((session)->error))

static inline bool vd_is_same_turn(vd_pose a, vd_pose b) {
    return a.rotation.x == b.rotation.x && a.rotation.y == b.rotation.y && a.rotation.z == b.rotation.z &&
           a.rotation.w == b.rotation.w;
}

/* ---- act.c ---- */

/* Selects nothing, and forgets the steps, the trackers and the history. */
void vd_session_reset(vdes_session *session, int32_t mode);

typedef vdes_status (*vd_act_fn)(vdes_session *session, const void *data);

/* Follows outside changes, then runs `act` as a whole or not at all. `line` is what the recording gets, or NULL. */
vdes_status vd_session_act(vdes_session *session, vd_act_fn act, const void *data, const char *line,
                           const vdes_progress *progress, vdes_error *error);

/* Opens the act's transaction, unless that is open. vd_show_edits() builds what has been edited since. */
vdes_status vd_begin_edits(vdes_session *session);
vdes_status vd_show_edits(vdes_session *session);

/* Makes the model that of a recording, as an edit by the host or as one merged from elsewhere. */
vdes_status vd_adopt_model(vdes_session *session, const char *text, bool is_merged, const vdes_progress *progress,
                           vdes_error *error);
vdes_status vd_undo(vdes_session *session, bool redo);

/* ---- cues.c ---- */

/* Queues a cue in the user's language. Both formats take the same arguments. */
void vd_cue(vdes_session *session, int32_t kind, const char *english, const char *chinese, ...) VD_PRINTF(3, 5);

/* Likewise as the act's error. */
void vd_set_refusal(vdes_session *session, const char *english, const char *chinese, ...) VD_PRINTF(2, 4);
#define vd_refuse(session, ...) (vd_set_refusal(session, __VA_ARGS__), (vdes_status)VDES_ERROR_ARGUMENT)

/* Appends "WORDS NAME" to a list of what was recognised. */
void vd_add_finding(const vdes_session *session, vd_text *said, const char *english, const char *chinese,
                    const char *name);

void vd_drop_cues(vdes_session *session);
void vd_deliver(vdes_session *session);

vd_phrase vd_term_phrase(const vdes_session *session, const vd_term *term);

static inline const char *vd_either(const vdes_session *session, const char *english, const char *chinese) {
    return session->now.language == VDES_LANGUAGE_CHINESE ? chinese : english;
}

/* ---- bodies.c ---- */

vdes_status vd_refresh(vdes_session *session);
void vd_forget_hand_work(vdes_session *session);
void vd_forget_derived(vdes_session *session);
uint64_t vd_body_key(const char *name);

/* NULL where there is no such part, as for the key zero. */
vd_shown *vd_find_body(const vdes_session *session, uint64_t key);

/* NULL for an instance without material, and for VDES_NO_INDEX. */
vd_shown *vd_body_of_instance(const vdes_session *session, uint32_t instance);

static inline uint32_t vd_body_index(const vdes_session *session, const vd_shown *body) {
    return (uint32_t)(body - session->bodies.items);
}
static inline const vdes_mesh *vd_body_mesh(const vd_shown *body) {
    return vd_part_mesh(body->leaf->part);
}
static inline double vd_body_size(const vd_shown *body) {
    return vd_box_diagonal(vd_mesh_box(vd_body_mesh(body)));
}

/* Where it is drawn, with what the hands do to it. */
vd_pose vd_body_pose(const vdes_session *session, const vd_shown *body);
vd_vec3 vd_body_centre(const vdes_session *session, const vd_shown *body);
uint64_t vd_state_hash(const vdes_session *session);

/* ---- picking.c ---- */

typedef struct vd_pick {
    const vd_shown *body; /* NULL where the hand finds nothing. */
    uint32_t face;
    vd_vec3 point;
    bool is_handle;
    vd_size size; /* Of the control point. */
} vd_pick;

/* What a hand touches, or else what it points at. */
vd_pick vd_pick_by_hand(const vdes_session *session, vd_pose hand);
vd_pick vd_pick_nearest(const vdes_session *session, const vd_shown *body, vd_vec3 point);

/* ---- hands.c. These act with the hand of the act, or for words with the right. ---- */

static inline vd_hold *vd_own_hold(vdes_session *session) {
    return &session->now.holds[session->hand == VD_NONE ? VDES_TRACKER_RIGHT : session->hand];
}

bool vd_holds(const vdes_session *session, vd_hold_kind kind);
bool vd_holds_anything(const vdes_session *session);

/* Selects what is picked, as the mode has it, and with vd_grab() also takes hold of it. */
vdes_status vd_select(vdes_session *session, const vd_pick *pick);
vdes_status vd_grab(vdes_session *session, const vd_pick *pick);

/* Asks for a motion from where the held thing is now. */
vdes_status vd_move_by(vdes_session *session, vd_pose motion);
vdes_status vd_release(vdes_session *session);

/* Puts back what the hands hold. */
void vd_drop_holds(vdes_session *session);

typedef struct vd_sample {
    uint32_t tracker, buttons;
    vdes_pose pose;
} vd_sample;

/* A refused grab or release is a cue, and no failure. */
vdes_status vd_session_track(vdes_session *session, const vd_sample *sample, const vdes_progress *progress,
                             vdes_error *error);

/* Edits the model as letting go would, and says in `said` what was recognised. */
typedef vdes_status (*vd_outcome_fn)(vdes_session *session, const vd_hold *hold, vd_text *said);

/* ---- assembling.c ---- */

vdes_status vd_carry(vdes_session *session, vd_hold *hold);
/* Leads the held parts to the hands once more, after the grab was lost to an edit or a failure. */
vdes_status vd_carry_again(vdes_session *session);
vdes_status vd_put_part(vdes_session *session, const vd_hold *hold, vd_text *said);
vdes_status vd_detach(vdes_session *session, const vd_shown *body);
vdes_status vd_scatter(vdes_session *session);
vdes_status vd_set_fixed(vdes_session *session, const vd_shown *body, bool is_fixed);

/* ---- snapping.c ---- */

/* Adds the mates that a part suggests where the records now put it. */
vdes_status vd_snap_part(vdes_session *session, const vd_shown *body, vd_text *said);

/* ---- modelling.c ---- */

extern const vd_term vd_shape_terms[];

/* A model that shows each part once gets an instance for each, so that they can be placed. */
vdes_status vd_ensure_instances(vdes_session *session);
vdes_status vd_new_part(vdes_session *session, int shape);
vdes_status vd_new_feature(vdes_session *session, int shape, bool cuts);
vdes_status vd_delete_selected(vdes_session *session);

bool vd_is_primitive(const vd_record *feature);

/* NULL where there is none. */
const vd_record *vd_selected_feature(const vdes_session *session);

/* ---- placing.c ---- */

/* The greatest power of ten within a hundredth of a size; and a number rounded to such a step, as the file gets it. */
double vd_grid_step(double size);
vd_number_text vd_on_grid(double value, double step);

/* Where a feature stands in its part, and the box round it there. False where it makes no one solid. */
bool vd_feature_frame(const vd_part *part, uint64_t feature, vd_pose *pose, vd_box *box);

/* Puts a feature of the body's part near a pose in that, with the constraints that this suggests. `box` is its own. */
vdes_status vd_place_feature(vdes_session *session, const vd_shown *body, const vd_record *feature, vd_pose pose,
                             vd_box box, bool is_exact, vd_text *said);
vdes_status vd_put_feature(vdes_session *session, const vd_hold *hold, vd_text *said);

/* Finds a flat face of an earlier feature that lies across `direction` within `reach` of a point. Appends its name,
 * and gives how far along that is. */
bool vd_find_end_face(const vd_part *part, const vd_record *feature, vd_vec3 point, vd_vec3 direction, double reach,
                      vd_text *name, double *beyond);

/* ---- sizing.c ---- */

extern const vd_term vd_size_terms[];

/* The control points of the selected feature, or the one of a repair. */
uint32_t vd_list_sizes(const vdes_session *session, vd_size sizes[VD_MOST_HANDLES]);

/* The word for a key of the model, and a value as that word counts it. */
vd_size_word vd_size_word_of(const char *name);
vd_number_text vd_spoken_value(vd_size_word word, double value);

/* Brings the control points up to date, and the selected dimension, which may be gone. */
vdes_status vd_follow_sizes(vdes_session *session);
vdes_status vd_choose_size(vdes_session *session, vd_size_word word);

/* Sets the selected dimension to a number as its word counts it. */
vdes_status vd_set_size(vdes_session *session, double spoken);
vdes_status vd_put_size(vdes_session *session, const vd_hold *hold, vd_text *said);

/* ---- repair.c ---- */

vdes_status vd_ensure_check(vdes_session *session);
vdes_status vd_report_clashes(vdes_session *session);
vdes_check_pair vd_clash_at(const vdes_session *session, uint32_t index, vd_shown *sides[2]);

/* Selects the dimension behind the body's worst clash. */
vdes_status vd_start_repair(vdes_session *session, const vd_shown *body);
vdes_status vd_accept_repair(vdes_session *session);

/* After an edit while clashes are shown: says what is left, and goes on to planning where that waits. */
vdes_status vd_review_clashes(vdes_session *session);

extern const vd_term vd_mode_terms[];
void vd_set_mode(vdes_session *session, int32_t mode);

/* The static check comes first, and unless clashes are waived they lead to modelling. */
vdes_status vd_enter_planning(vdes_session *session, bool waives);

/* ---- steps.c ---- */

/* Gives the bodies the poses and degrees that the steps leave them with. Steps that no longer suit are dropped. */
vdes_status vd_lay_out(vdes_session *session);
void vd_forget_planner(vdes_session *session);
bool vd_is_removable(const vdes_session *session, const vd_shown *body);
uint32_t vd_count_steps(const vdes_session *session);
vdes_status vd_add_step(vdes_session *session, vd_step_kind kind, const vd_shown *body, const vd_pose *path,
                        size_t count);
vdes_status vd_make_plan(vdes_session *session, vdes_plan **plan);

/* Has the planner take the rest apart, or show one step. */
vdes_status vd_ask_planner(vdes_session *session, bool only_hints);
vdes_status vd_report_plan(vdes_session *session);

/* ---- guiding.c ---- */

vdes_status vd_start_sweeping(vdes_session *session, const vd_shown *body, vd_hold *hold);

/* The motion that takes the held part straight out until it is clear of the rest. */
vdes_status vd_find_pull(vdes_session *session, const vd_hold *hold, vd_pose *motion);

/* Keeps the path as a step. */
vdes_status vd_end_sweeping(vdes_session *session, vd_hold *hold);

/* ---- dragging.c ---- */

vdes_status vd_drag_swept(vdes_session *session, vd_hold *hold);

/* Whether nothing stops a part that goes on for good in one direction after a motion. */
vdes_status vd_is_way_out(vdes_session *session, uint32_t body, vd_pose start, vd_vec3 direction, bool *is_free);

/* Drops the corners of `path` that add little, where the leg that skips them is free. */
vdes_status vd_thin_path(vdes_session *session, uint32_t body, vd_path *path);

/* ---- commands.c, recording.c, frame.c ---- */

vdes_status vd_build_frame(vdes_session *session, vdes_frame *frame, vdes_error *error);
vdes_status vd_session_obey(vdes_session *session, const char *words, const vdes_progress *progress, vdes_error *error);

/* A command or a sample. The other lines of a recording are refused. */
vdes_status vd_session_play_line(vdes_session *session, const char *line, const vdes_progress *progress,
                                 vdes_error *error);

/* These do nothing unless there is a recording. */
vdes_status vd_recording_start(vdes_session *session, vdes_error *error);
void vd_recording_add(const vdes_session *session, const char *line);
vdes_status vd_recording_add_model(vdes_session *session, bool is_merged, vdes_error *error);

/* The line for a sample; empty where nothing is recorded. */
typedef struct vd_sample_line {
    char text[7 * sizeof(vd_number_text) + 32];
} vd_sample_line;

void vd_spell_sample(const vdes_session *session, const vd_sample *sample, vd_sample_line *line);

/* ---- states.c ---- */

/* As a recording spells them. */
extern const char *const vd_mode_words[VD_MODE_COUNT];

typedef struct vd_script_place {
    const char *name; /* May be NULL. */
    uint32_t line;
} vd_script_place;

/* Records the parts that have changed since the last time, and a check. That follows an act which has taken effect and
 * so must not fail: room is made whenever the bodies are listed. */
bool vd_recording_make_room(vdes_session *session);
void vd_recording_add_state(vdes_session *session);

/* These play the two kinds of line that it writes. */
vdes_status vd_expect_part(vdes_session *session, const vd_json *part, vdes_error *error);
vdes_status vd_expect_state(vdes_session *session, int32_t mode, double count, vd_script_place place,
                            vdes_error *error);
void vd_part_states_free(vdes_context *context, vd_part_states *states);

#endif
