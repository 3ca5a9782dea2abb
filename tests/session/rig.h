/* A session on a model given as text, with a device that keeps all that it is told. */
#ifndef TESTS_SESSION_RIG_H
#define TESTS_SESSION_RIG_H

#include <vdes/assembly.h>
#include <vdes/session.h>

#include "base/text.h"
#include "geom/pose.h"
#include "support/testing.h"

typedef struct rig {
    vdes_prototype *prototype;
    vdes_session *session;
    vd_text heard;      /* The cues' lines since the last assert_heard. */
    vd_text transcript; /* All of them. */
    vd_text recording;
    unsigned cue_counts[VDES_CUE_LOST + 1];
    vdes_force force; /* The last. */
} rig;

/* A plate with a hole of diameter 8 at (20, 20) and a wall at x = 60, and a bolt that lies beside it, at x = -40. */
extern const char loose_bolt[];

/* The same with the bolt mated into the hole, and a loose cube of side 10 on the plate at (40, 15). */
extern const char mated_bolt[];

rig *rig_open(const char *model);
void rig_close(rig *r);

void say(rig *r, const char *words);

/* It must be refused with these words, and change nothing. */
void assert_refused_words(rig *r, const char *words, const char *reason);
void assert_heard(rig *r, const char *words);

void hand_at(rig *r, uint32_t hand, vd_pose pose, bool is_down);

/* The right hand, unturned. */
void press(rig *r, double x, double y, double z);
void lift(rig *r, double x, double y, double z);

vdes_session_info info_of(const rig *r);
vdes_frame frame_of(rig *r);

/* The first whole mesh of that name in the draw list, other than a proposal. */
vdes_draw_item drawn(rig *r, const char *name);
vd_vec3 drawn_at(rig *r, const char *name);
unsigned count_items(rig *r, int32_t kind, int32_t role);
double value_of(const rig *r, const char *name);

/* A key as the file spells it, or "" where it is absent. */
const char *key_of(const rig *r, const char *record, const char *key);

/* The caller frees it. */
char *model_text(const rig *r);

#endif
