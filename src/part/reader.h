/* Reading the records of a part into its history. */
#ifndef VD_PART_READER_H
#define VD_PART_READER_H

#include <vdes/feature_units.h>

#include "base/task.h"
#include "part/history.h"

typedef struct vd_reader {
    vd_part *part;           /* Under construction. */
    const vd_part *previous; /* Whose forms may be shared, or NULL. */
    const vdes_resolver *resolver;
    vd_monitor *monitor;
    vdes_error *error;       /* Never NULL. */
    const vd_record *record; /* The feature being read. */
    vd_arena scratch;        /* Lasts for one feature. */
    uint64_t vertex_count;   /* Of the steps so far, and of any that were refused for their size. */
    vd_map used_sections;    /* By id. */

    /* For finding what moves a face; all zeros otherwise. */
    const vd_map *only;     /* The ids of the features to read. */
    vd_driver_array *seen;  /* Gets each number that is read. */
    const vd_value *nudged; /* Reads as `nudge` more than it is. */
    double nudge;
} vd_reader;

/* Makes `reader->part` with the features and steps of a `part` record, and no solid yet. Release the part afterwards,
 * whether or not this works. */
vdes_status vd_read_history(vd_reader *reader, vdes_context *context, const vd_record *record);

/* Lists `reader->error` as the failure of a record, unless it is one that ends the whole build. */
vdes_status vd_reader_note_failure(vd_reader *reader, uint64_t id, vdes_status status);

/* ---- Numbers. Every dimension is read through these, so that it can be nudged. An absent key changes nothing. ---- */

vdes_status vd_read_numbers(vd_reader *reader, const vd_value *value, uint32_t count, double *numbers);
vdes_status vd_read_number(vd_reader *reader, const vd_record *record, const char *key, double *number);
vdes_status vd_read_vector(vd_reader *reader, const vd_value *value, vd_vec3 *vector);

/* From `rotate` and `at`. */
vdes_status vd_read_pose(vd_reader *reader, const vd_record *record, vd_pose *pose);

/* From the feature's `axis`, which is two points; by default the z axis. The direction has unit length. */
vdes_status vd_read_axis(vd_reader *reader, vd_vec3 *centre, vd_vec3 *direction);

/* Fails where both keys of a record are given, or with `required` neither. */
vdes_status vd_read_either(vd_reader *reader, const vd_record *record, const char *first, const char *second,
                           bool required);

/* A tuple of numbers is one point, and not a list of them. */
static inline uint32_t vd_point_count(const vd_value *points) {
    return points && vd_value_count(points) > 0 && vd_value_item(points, 0)->type == VD_VALUE_NUMBER
               ? 1
               : vd_value_count(points);
}

static inline const vd_value *vd_point_item(const vd_value *points, uint32_t index) {
    return vd_value_item(points, 0)->type == VD_VALUE_NUMBER ? points : vd_value_item(points, index);
}

/* A pose whose quaternion is scaled to whole numbers where it can be, so that quarter turns are exact. */
vdes_pose vd_pose_exact(vd_pose pose);

/* ---- Sections and paths, in the scratch arena ---- */

/* A line or an arc of a list of points. */
typedef struct vd_stroke {
    vd_vec3 start, end;
    vd_vec3 centre, axis;
    double angle;    /* Zero for a line. */
    uint32_t corner; /* The index of the corner that it starts from, or that it rounds. */
    bool is_fillet;
} vd_stroke;

typedef struct vd_strokes {
    vd_stroke *items;
    uint32_t count;
    uint32_t corner_count;
    vd_vec3 start;
} vd_strokes;

/* Reads points of two or three coordinates, with `arc(...)` and `fillet(...)` among them. A list that ends at its first
 * point is closed in any case. */
vdes_status vd_read_strokes(vd_reader *reader, const vd_value *points, uint32_t dimensions, bool closed,
                            vd_strokes *strokes);

vdes_status vd_read_section(vd_reader *reader, const vd_record *record, vdes_section *section);

/* ---- Features ---- */

/* The unit of a sweep, revolve, blend or free feature, without its faceting. */
vdes_status vd_read_unit(vd_reader *reader, vdes_feature_unit *unit);

/* What a feature's place decides. Each that is not zero overrides the record. */
typedef struct vd_form_overrides {
    double height;
    uint32_t facets;
    const double *lag; /* See vd_operand_from_unit. */
} vd_form_overrides;

/* The index among the part's forms of the feature's. */
vdes_status vd_read_form(vd_reader *reader, vd_form_overrides overrides, uint32_t *form);

/* Whether it has `facets` or `chord`. The record may be NULL. */
bool vd_says_its_faceting(const vd_record *record);

/* The form, or the mesh and its key, of the record's `file`. */
vdes_status vd_read_file_form(vd_reader *reader, uint32_t *form);
vdes_status vd_read_file_mesh(vd_reader *reader, vdes_mesh **mesh, uint64_t *key);

/* Finds a form that this part or the previous one has; `*form` is VDES_NO_INDEX where neither has. */
vdes_status vd_reader_find_form(vd_reader *reader, uint64_t key, uint32_t *form);

/* Takes over the reference to the form's operand, even where it fails. */
vdes_status vd_reader_add_form(vd_reader *reader, vd_form made, uint32_t *form);

/* Gives the feature's form and pose to a step that has its operation. */
vdes_status vd_read_placed_form(vd_reader *reader, vd_step *step);

/* Facets a round step in step with the earlier ones that it coincides with. That may change its form and pose. */
vdes_status vd_line_up_facets(vd_reader *reader, double height, vd_step *step);

/* Appends the pattern's copies to the part's steps. */
vdes_status vd_read_pattern(vd_reader *reader);

/* The index of the feature that a reference names, which must come earlier and have been built. */
vdes_status vd_read_earlier_feature(vd_reader *reader, const vd_value *reference, uint32_t *feature);

/* The axis of a round face of an earlier feature. */
vdes_status vd_read_face_axis(vd_reader *reader, const vd_value *reference, vd_vec3 *centre, vd_vec3 *direction);

#endif
