/* The inside of a model, shared by the files of this module.
 *
 * All state hangs on pointers to blocks that never change: a record's seat and fault, a field's text and result. A step
 * swaps one pointer and keeps the old block in the journal, and every index is an intrusive list. So rolling back is
 * swapping back, which needs no memory, and the cost of an edit follows what it touches. */
#ifndef VD_RECORD_STORE_H
#define VD_RECORD_STORE_H

#include <vdes/record.h>

#include "base/map.h"
#include "base/memory.h"
#include "record/model.h"
#include "record/names.h"

enum {
    VD_MOST_RECORDS = 4000000, /* Tombstones included. */
    VD_MOST_FIELDS = 256,      /* Of one record. */
    VD_LONGEST_VALUE = 1 << 24,
    VD_MOST_NAMESAKES = 64 /* Records of one parent whose names differ in letter case at most. */
};

typedef struct vd_source vd_source;

/* One name in one parent, whatever its letter case: who has it, and who has looked for it. */
typedef struct vd_slot {
    uint64_t parent;
    vd_span name;
    vd_record *holders;
    uint32_t holder_count;
    struct vd_watch *watches;
    uint64_t seen; /* The last evaluation that woke all of its watches. */
} vd_slot;

/* A field's interest in a slot. Misses count too, as a new record may fill or shadow a name. */
typedef struct vd_watch {
    vd_slot *slot;
    struct vd_watch *previous, *next;
    vd_field *field;
    const vd_record *target; /* The record that bytes `start` to `end` of the field's text name, or NULL. */
    uint32_t start, end;
    bool is_reference; /* The target is a step of a reference. */
    bool reads_key;    /* The field reads a key of the target: `source`, or with NULL one that it lacks. */
    const vd_field *source;
} vd_watch;

typedef struct vd_fault {
    vdes_status status;
    uint32_t offset;       /* In the field's text. */
    const vd_field *cause; /* Where a field fails only because another does: the first one to fail. */
    const vd_field *field; /* Where a record fails over one of its keys. */
    char message[];
} vd_fault;

/* A piece of memory that a result's value points into. */
typedef struct vd_piece {
    struct vd_piece *next;
    _Alignas(vd_value) char bytes[];
} vd_piece;

/* A number that is written with limits or as a range. */
typedef struct vd_limits {
    vd_value value;
    const struct vd_limits *next;
} vd_limits;

typedef struct vd_result {
    vd_value value; /* Unless it has a fault. */
    vd_fault *fault;
    vd_piece *pieces;
    const vd_limits *limits; /* From the last in the text to the first. */
    size_t watch_count;
    vd_watch watches[];
} vd_result;

typedef enum vd_field_state {
    VD_FIELD_DONE,
    VD_FIELD_STALE,
    VD_FIELD_ACTIVE /* Waits for the fields that it reads. */
} vd_field_state;

/* A key or flag. It stays with its record once it has been set, so that it keeps its place in the line. */
struct vd_field {
    vd_record *record;
    vd_field *next;
    const vd_key *declared; /* NULL where the class has no such key. */
    char *text;             /* NULL while it is absent; empty for a flag. */
    vd_result *result;
    vd_field_state state;   /* VD_FIELD_DONE between evaluations. */
    const vd_field *waiter; /* The active field that needs this one. */
    char key[];
};

/* A record's name and place. A tombstone keeps its place among its siblings, and leaves only its slot. */
typedef struct vd_seat {
    vd_record *parent;
    bool deleted;
    vd_slot *slot;
    const char *name;
    const char *position;
} vd_seat;

struct vd_record {
    vd_model *model;
    uint64_t id;
    const vd_class *type;
    vd_seat *seat;
    vd_field *fields;
    vd_fault *fault; /* Of the record as a whole. */
    uint64_t stamp, own_stamp;
    uint64_t checked;  /* The last evaluation that looked for that fault. */
    bool id_is_chosen; /* By the caller, so it is always saved. */
    vd_record *previous, *next, *first, *last;
    vd_record *next_holder;
    char class_name[];
};

typedef enum vd_step_kind {
    VD_STEP_SEAT, /* Without an old seat, the record is new. */
    VD_STEP_NEW_FIELD,
    VD_STEP_TEXT,
    VD_STEP_RESULT,
    VD_STEP_FAULT,
    VD_STEP_STAMP,
    VD_STEP_SOURCE
} vd_step_kind;

typedef struct vd_step {
    vd_step_kind kind;
    bool follows_rename; /* The text was respelled, not edited. */
    vd_record *record;
    vd_field *field;
    union {
        void *block; /* The seat, text, result, fault or source that was replaced. */
        uint64_t stamp;
    } old;
    union {
        vd_record *previous; /* The sibling that the old seat followed. */
        uint64_t own_stamp;
    } also;
} vd_step;

/* What the open transaction does to the undo history. */
typedef enum vd_purpose {
    VD_PURPOSE_EDIT,
    VD_PURPOSE_UNDO,
    VD_PURPOSE_REDO,
    VD_PURPOSE_LOAD,
    VD_PURPOSE_MERGE
} vd_purpose;

/* The model's state that is not in the journal, and is copied at each savepoint. */
typedef struct vd_tally {
    size_t evaluated;       /* The values reflect this many steps. */
    const vd_record *units; /* The record that sets the unit, or NULL. */
    double length_unit;
    vd_purpose purpose;
} vd_tally;

typedef struct vd_savepoint {
    size_t steps, changes, changed;
    vd_tally tally;
} vd_savepoint;

/* A committed run of the log. */
typedef struct vd_transaction {
    size_t first, count;
    char *label;
} vd_transaction;

typedef VD_ARRAY(size_t) vd_history;

struct vd_model {
    vdes_context *context;
    const vd_class *const *tables;
    uint32_t client, counter;
    vd_record *top;
    VD_ARRAY(vd_record *) records;
    vd_map record_indices; /* By id. */
    VD_ARRAY(vd_slot *) slots;
    vd_map slot_indices;
    vd_arena slot_memory;
    vd_source *source; /* The layout of the file that it was read from, or NULL. */
    size_t fault_count;
    bool renames_verbatim; /* While another replica's state is copied, which brings its own spelling of references. */
    bool reads_quietly;    /* In a merge of files, whose outcome is read again and warned of then. */

    VD_ARRAY(vd_step) journal;
    VD_ARRAY(vd_savepoint) savepoints; /* One for each open transaction. */
    VD_ARRAY(const vd_record *) changed;
    vd_tally tally;
    uint64_t clock;            /* Gives out stamps, and numbers the evaluations. */
    uint64_t evaluation_count; /* Of fields. */

    VD_ARRAY(vdes_change *) log;
    VD_ARRAY(vd_transaction) transactions;
    vd_history undoable, redoable; /* Indices of transactions. */
    size_t merged_until;           /* No transaction from this index on was merged. */
};

/* The model is the one owner of its records, so whoever may edit it may edit them. */
static inline vd_record *vd_model_own(vd_model *model, const vd_record *record) {
    (void)model;
    return (vd_record *)record;
}

/* store.c */

/* Tombstones too. Id 0 is the top. */
vd_record *vd_store_record(const vd_model *model, uint64_t id);
vd_field *vd_store_field(const vd_record *record, vd_span key);
vd_slot *vd_store_slot(const vd_model *model, const vd_record *parent, vd_span name);

/* Makes the slot where there is none. NULL where memory runs out. */
vd_slot *vd_store_need_slot(vd_model *model, const vd_record *parent, vd_span name);

/* The next record in the order of the file that is inside `root`, tombstones too. */
vd_record *vd_store_walk(const vd_record *record, const vd_record *root);

/* Takes the status and message of `error`. NULL where memory runs out. */
vd_fault *vd_fault_create(vdes_context *context, const vdes_error *error);
void vd_pieces_free(vdes_context *context, vd_piece *pieces);
void vd_result_destroy(vdes_context *context, vd_result *result);

/* The fault of a field that counts against its record, or NULL. */
const vd_fault *vd_field_fault(const vd_field *field);

/* schema.c */

/* Anything in a block of an unknown class is unknown too. */
const vd_class *vd_class_find(const vd_model *model, const vd_class *parent, vd_span name);
const vd_class *vd_class_top(void);
bool vd_class_is_unknown(const vd_class *type);
bool vd_class_fits_in(const vd_class *type, const vd_class *parent);
const vd_key *vd_class_key(const vd_class *type, vd_span name);
void vd_class_offer_keys(const vd_class *type, vd_nearest *nearest);
void vd_classes_offer(const vd_model *model, vd_nearest *nearest);

/* journal.c. Each step takes over the new block, and frees it where memory runs out. */

vd_savepoint vd_journal_mark(const vd_model *model);
void vd_journal_rewind(vd_model *model, vd_savepoint savepoint);

/* Frees what the steps replaced, once no transaction is open. */
void vd_journal_forget(vd_model *model);

/* Puts the record after `previous`. A record without a seat is new, and is taken over too. */
bool vd_step_seat(vd_record *record, vd_seat *seat, vd_record *previous);
vd_field *vd_step_new_field(vd_record *record, vd_span key);
bool vd_step_text(vd_field *field, char *text, bool follows_rename);
bool vd_step_result(vd_field *field, vd_result *result);
bool vd_step_fault(vd_record *record, vd_fault *fault);
bool vd_step_stamp(vd_record *record, bool own);
bool vd_step_source(vd_model *model, vd_source *source);

/* change.c */

/* Checks a change, applies it and logs it, filling in what was there before. `near` may be a sibling that a new or
 * moved record is known not to follow, to spare the search. A failure may leave steps to rewind. */
vdes_status vd_change_apply(vd_model *model, vdes_change change, vd_record *near, vdes_error *error);

/* position.c */

/* Appends a position after `low` and before `high`, either of which may be NULL. No other client makes the same. */
void vd_position_between(const char *low, const char *high, uint32_t client, vd_text *position);

/* rename.c */

/* Writes `name` wherever the record is mentioned. The model is evaluated. */
vdes_status vd_respell_mentions(const vd_record *record, const char *name, vdes_error *error);

/* Fails where a name in a field that was evaluated since step `first` now means another record than it did. */
vdes_status vd_check_mentions_hold(const vd_model *model, size_t first, vdes_error *error);

/* Logs a key as set to the text that it has, so that an undo gives it that text again. */
vdes_status vd_change_restate(const vd_field *field, vdes_error *error);

/* validate.c */

/* Whether its name is a flag that it could take and lacks, as where the name is left out of `box cut size=...`. */
bool vd_record_is_named_as_flag(const vd_record *record);

/* Looks for what is wrong with a record apart from its values. `*culprit` may get the field at fault. */
vdes_status vd_record_validate(const vd_record *record, const vd_field **culprit, vdes_error *error);

/* locate.c */

/* Fills in the error from a fault, with its place. */
vdes_status vd_field_report(const vd_field *field, vdes_error *error);
vdes_status vd_record_report(const vd_record *record, vdes_error *error);

/* "bore" for a parameter's value, and "base.hole.diameter" for any other field. */
vd_path_text vd_field_path(const vd_field *field);

#endif
