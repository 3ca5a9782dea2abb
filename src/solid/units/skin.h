/* The polyhedron of a feature unit under construction. After memory runs out, adding does nothing and settling fails,
 * so a builder checks once. */
#ifndef VD_SOLID_UNITS_SKIN_H
#define VD_SOLID_UNITS_SKIN_H

#include "geom/polygon.h"
#include "solid/operand.h"
#include "solid/units/job.h"

/* `{.job = job}` is an empty one. Polygons may all face inwards. */
typedef struct vd_skin {
    vd_unit_job *job;
    const vd_vec3 *vertices; /* The builder's, which it sets before adding polygons. */
    uint32_t vertex_count;
    vd_index_array corners;
    VD_ARRAY(vd_operand_polygon) polygons;
    VD_ARRAY(vdes_face) faces;
    double tolerance; /* Set with the vertices. */
    bool failed;
} vd_skin;

void vd_skin_set_vertices(vd_skin *skin, const vd_vec3 *vertices, uint32_t count);

/* Adds a face whose surface is proposed, and returns its index. VDES_SURFACE_OTHER proposes none. */
uint32_t vd_skin_add_face(vd_skin *skin, vdes_face surface, const char *name);

/* Corners may repeat. */
void vd_skin_add_polygon(vd_skin *skin, const uint32_t *corners, uint32_t count, uint32_t face);

/* A warped quadrilateral is split from its first corner, or with `other_diagonal` from its second. */
void vd_skin_add_quad(vd_skin *skin, const uint32_t corners[4], bool other_diagonal, uint32_t face);

/* A flat end with a face of its own. `loops` gives vertices, the outline first. */
void vd_skin_add_cap(vd_skin *skin, const vd_loops *loops, bool reversed, const char *name);

/* Keeps each proposed surface that its face's vertices lie on, finds the planes among the others, and turns all of them
 * outwards. A face without area gets no name, and is dropped by vd_skin_finish. */
vdes_status vd_skin_settle(vd_skin *skin);

/* Whether two settled faces lie on one true surface. */
bool vd_skin_same_surface(const vd_skin *skin, uint32_t a, uint32_t b);

vdes_status vd_skin_finish(vd_skin *skin, bool may_meet_itself, vdes_operand **operand);
void vd_skin_free(vd_skin *skin);

/* The plane, cylinder or cone that the line from `a` to `b` sweeps out round the unit `axis` through `centre`. */
vdes_face vd_surface_of_turned_line(vd_vec3 a, vd_vec3 b, vd_vec3 centre, vd_vec3 axis);

static inline vdes_face vd_surface_about(int32_t kind, vd_vec3 origin, vd_vec3 axis, double radius) {
    return (vdes_face){
        .surface = kind, .origin = {origin.x, origin.y, origin.z}, .axis = {axis.x, axis.y, axis.z}, .radius = radius};
}

#endif
