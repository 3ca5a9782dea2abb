/* Record lines, `mark ID class attribute parameters`, and how they stand for records; docs/cad.md has the table.
 *
 * A numbered line's ID is the lower half of its record's id, so it outlasts a rename. The curves of a section are no
 * records of their own: their IDs are the names of its edges, and so a new radius is one change to one record. */
#ifndef VD_SYNC_LINES_H
#define VD_SYNC_LINES_H

#include "base/memory.h"
#include "base/text.h"
#include "geom/vec.h"
#include "record/record.h"

/* By the VDES_MARK_ constants, and by vd_mark_deed. */
extern const char *const vd_mark_words[7];
extern const char *const vd_operation_words[4];

enum {
    VD_NUMBERED_TAG = 0xFAB, /* The top twelve bits of the id of a record that came from a numbered line. */
    VD_NUMBERED_SHIFT = 52
};

static inline bool vd_is_numbered(uint64_t id) {
    return id >> VD_NUMBERED_SHIFT == VD_NUMBERED_TAG;
}

/* A class of lines whose parameters are IDs. With two keys each takes one; a single key takes a list. */
typedef struct vd_line_class {
    const char *word, *class_name;
    const char *keys[2];
} vd_line_class;

/* Ends with {0}. */
extern const vd_line_class vd_line_classes[];

typedef enum vd_curve_kind {
    VD_CURVE_POINT,
    VD_CURVE_LINE,   /* Two points, or more for a trajectory. */
    VD_CURVE_ARC,    /* Its start, a point on it, and its end. */
    VD_CURVE_CIRCLE, /* Its centre, and two points on it. */
    VD_CURVE_KINDS
} vd_curve_kind;

extern const char *const vd_curve_words[VD_CURVE_KINDS];

typedef struct vd_curve {
    uint32_t id;
    vd_curve_kind kind;
    vd_vec3 points[3];
} vd_curve;

static inline uint32_t vd_curve_point_count(vd_curve_kind kind) {
    return kind >= VD_CURVE_ARC ? 3 : kind == VD_CURVE_LINE ? 2 : 1;
}

typedef VD_ARRAY(vd_curve) vd_curve_array;

/* False where the text is not digits alone, or too large. */
bool vd_line_id_read(const char *text, size_t size, uint32_t *id);

/* Appends a section's curves, in its part's frame. It appends none where lines cannot say all that the section does. */
bool vd_section_list_curves(vdes_context *context, const vd_record *section, vd_curve_array *curves);

/* Makes the section one circle, one point, or a closed run of lines and arcs that may each run either way. */
vdes_status vd_section_put_curves(vd_model *model, const vd_record *section, vd_curve_array curves, vdes_error *error);

#endif
