/* One pair of bodies under judgement, and the table of their faces. Side 0 is the pair's `a`, and side 1 its `b`. */
#ifndef VD_INTERFERE_TABLE_H
#define VD_INTERFERE_TABLE_H

#include <vdes/interfere.h>

#include "base/map.h"
#include "base/task.h"
#include "collide/scene.h"
#include "interfere/face_index.h"

typedef struct vd_row {
    int32_t kind;
    uint32_t faces[2];
    double separation; /* The gap, or minus the depth. */
    double facing;     /* From -1 where the two faces look the same way to 1 where they look at each other. */
    vd_vec3 point;
} vd_row;

typedef VD_ARRAY(vd_row) vd_rows;

typedef struct vd_table {
    vdes_context *context;
    vd_monitor *monitor;
    const vd_body *bodies[2];
    const vd_face_index *indices[2];
    vd_rows rows;
    vd_map row_numbers; /* By the two faces. */
    vd_rows deep_faces; /* For each, a clash row with the face nearest above its deepest point. */
} vd_table;

/* The row of two faces, or NULL. It is valid until another is added. */
vd_row *vd_table_find(const vd_table *table, uint32_t face_a, uint32_t face_b);

/* A row for the faces of two triangles. */
vd_row vd_table_row(const vd_table *table, const uint32_t triangles[2], int32_t kind, double separation, vd_vec3 point);

/* Adds a row, unless that of the same faces is as bad. False where memory runs out. */
bool vd_table_add(vd_table *table, vd_row row);

/* Adds a row of this kind for each two faces that come within `reach`. Contact rows get the first gap that is found,
 * and near rows the least. */
vdes_status vd_table_add_close(vd_table *table, int32_t kind, double reach, vdes_error *error);

/* Gives the verdict on the facets, and makes the table's deep faces those that are deeper than the tolerance. */
vdes_status vd_table_classify(vd_table *table, double tolerance, double clearance, vdes_verdict *verdict,
                              vdes_error *error);

/* Adds the rows of the deep faces, but for those that rounding explains. `inexact_only` leaves out the rows of two
 * exact faces. False where memory runs out. */
bool vd_table_add_deep(vd_table *table, bool inexact_only);

/* Drops the rows that are clear, and puts the worst first. False where memory runs out. */
bool vd_table_sort(vd_table *table);

/* Drops the rows, and keeps the deep faces. */
void vd_table_clear(vd_table *table);

#endif
