/* The one table of commands, from which come the parser, the help and the recogniser's grammar. */
#ifndef VD_SESSION_COMMANDS_H
#define VD_SESSION_COMMANDS_H

#include "session/session.h"

/* What may stand in angle brackets in a phrase. */
typedef enum vd_slot {
    VD_SLOT_PART,
    VD_SLOT_FEATURE, /* Of the part before it. */
    VD_SLOT_SHAPE,
    VD_SLOT_SIZE,
    VD_SLOT_WAY,
    VD_SLOT_AXIS,
    VD_SLOT_NUMBER,
    VD_SLOT_NUMERALS, /* Goes on from the words of a number that were said before. */
    VD_SLOT_VECTOR,   /* From here on they are typed, and not in the grammar. */
    VD_SLOT_ASSIGNMENT,
    VD_SLOT_NAME,
    VD_SLOT_COUNT
} vd_slot;

typedef struct vd_slot_kind {
    const char *name;     /* In phrases, and of its rule in the grammar. */
    vd_term label;        /* In the help. */
    const vd_term *terms; /* What it chooses from, or NULL. */
} vd_slot_kind;

extern const vd_slot_kind vd_slots[VD_SLOT_COUNT];

/* Takes the next piece off a phrase: literal words, or a slot, for which `*slot` is under VD_SLOT_COUNT. */
bool vd_next_piece(vd_span *phrase, vd_span *words, vd_slot *slot);

/* What the slots of one command hold. */
typedef struct vd_heard {
    unsigned slots; /* A bit for each that is there. */
    const vd_shown *body;
    const vd_record *feature;
    int choices[VD_SLOT_COUNT];
    double number;
    vd_vec3 vector;
    vd_numerals numerals;
    const char *text; /* The rest of the utterance. */
} vd_heard;

static inline bool vd_has_slot(const vd_heard *heard, vd_slot slot) {
    return heard->slots >> slot & 1;
}

/* Bits of vd_command::needs. */
enum {
    VD_IN_MODELLING = 1 << VDES_MODE_MODELLING,
    VD_IN_ASSEMBLING = 1 << VDES_MODE_ASSEMBLING,
    VD_IN_PLANNING = 1 << VDES_MODE_PLANNING,
    VD_IN_ANY_MODE = 7,
    VD_EMPTY_HANDS = 8,
    VD_A_PART = 16,      /* One that it names, which becomes the selected one; or else that. */
    VD_ALONE = 32,       /* No other command in the utterance. */
    VD_KEEPS_NUMBER = 64 /* Any other command forgets the words of a number so far. */
};

typedef struct vd_command {
    vd_term phrases;
    vd_term help;
    unsigned needs;
    int variant; /* Tells apart the commands of one function. */
    vdes_status (*obey)(vdes_session *session, const vd_heard *heard, int variant);
} vd_command;

/* It ends with {0}. */
extern const vd_command vd_commands[];

/* The way with index `i` is along axis `i / 2`, forwards for an even one. */
extern const vd_term vd_way_terms[];
extern const vd_term vd_axis_terms[];

void vd_write_help(vd_text *help, int32_t language);

#endif
