/* Simple solids for tests and benchmarks. They are built as plain arrays, which a test may change at will, and they
 * end the program where memory runs out or a mesh is refused. */
#ifndef SUPPORT_SHAPES_H
#define SUPPORT_SHAPES_H

#include "geom/pose.h"
#include "mesh/mesh.h"

/* Indexed triangles, anticlockwise from outside, with the true surface of each. All zeros is an empty shape. */
typedef struct test_shape {
    vd_vec3 *vertices;
    vd_triangle *triangles;
    uint32_t *triangle_faces;
    vdes_face *faces;
    uint32_t vertex_count;
    uint32_t triangle_count;
    uint32_t face_count;
} test_shape;

/* Its faces are bottom, top, front, right, back and left. */
test_shape shape_box(vd_vec3 low, vd_vec3 high);

/* The outline runs anticlockwise and may be concave. The faces are bottom, top, and one for each edge. */
test_shape shape_prism(const vd_vec2 *outline, uint32_t count, double bottom, double top);

/* Turns a closed, anticlockwise profile of (radius, z) points about z, with a vertex on +x. Each edge that is not on
 * the axis makes one face; those parallel to the axis are cut into `along` rings. */
test_shape shape_lathe(const vd_vec2 *profile, uint32_t count, uint32_t round, uint32_t along);

/* These stand on the origin along +z. The faces are bottom, side, top and, for the bush, bore. */
test_shape shape_cylinder(double diameter, double height, uint32_t round, uint32_t along);
test_shape shape_bush(double diameter, double bore, double height, uint32_t round, uint32_t along);

/* These are centred on the origin and have one face. `along` counts the bands from pole to pole. */
test_shape shape_sphere(double diameter, uint32_t round, uint32_t along);
test_shape shape_torus(double diameter, double tube_diameter, uint32_t round, uint32_t round_tube);

/* Each of these uses up the shapes that it is given, so calls nest. */
test_shape shape_moved(test_shape shape, vd_pose pose);
test_shape shape_shifted(test_shape shape, double x, double y, double z);
test_shape shape_inside_out(test_shape shape); /* Merged into a solid, this is a cavity. */
test_shape shape_mirrored(test_shape shape);   /* Negates x and keeps the corners' order, so it is inside out too. */
test_shape shape_in_floats(test_shape shape);  /* Rounds the vertices as an STL file would. */
test_shape shape_merged(test_shape first, test_shape second);
vdes_mesh *shape_mesh(test_shape shape);          /* With recognised faces, as if read from a file. */
vdes_mesh *shape_modelled_mesh(test_shape shape); /* With its own faces, flagged VDES_FACE_MODELLED. */
void shape_free(test_shape shape);

/* The vertices and triangles as input for vdes_mesh_create, which borrows them. */
vdes_mesh_input shape_input(const test_shape *shape);

uint32_t shape_add_vertex(test_shape *shape, vd_vec3 vertex);

/* Adds a triangle to the shape's last face. */
void shape_add_triangle(test_shape *shape, uint32_t a, uint32_t b, uint32_t c);

#endif
