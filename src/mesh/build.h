/* The steps that make a mesh, in their order. Those that return a bool return false where memory runs out. */
#ifndef VD_MESH_BUILD_H
#define VD_MESH_BUILD_H

#include "base/task.h"
#include "mesh/facets.h"

/* Checks the caller's input, fills in its defaults, and copies the triangles and the vertices, welded where equal. */
vdes_status vd_mesh_read_input(vdes_mesh *mesh, vdes_mesh_input *input, vdes_error *error);

/* How far storage in floats or as short decimal text may have moved a vertex. */
double vd_mesh_detect_rounding(const vdes_mesh *mesh, const vdes_mesh_input *input);

/* Joins the vertices of open edges that are within `distance`, and links the edges again where it joined any. */
bool vd_mesh_weld_open_edges(vdes_mesh *mesh, vd_edges *edges, double distance);

/* Turns triangles to agree with their neighbours, and shells to face outwards. Leaves the edges paired and the
 * shells found. */
bool vd_mesh_orient(vdes_mesh *mesh, vd_edges *edges);

/* Works out the area, the mass properties and the number of degenerate triangles. */
void vd_mesh_measure(vdes_mesh *mesh);

/* Puts all triangles into one face of no known surface. */
bool vd_mesh_make_one_face(vdes_mesh *mesh);

/* Checks and copies the caller's faces. */
vdes_status vd_mesh_read_faces(vdes_mesh *mesh, const vdes_mesh_input *input, vdes_error *error);

/* Divides the triangles into faces, and fits each with its true surface. */
vdes_status vd_mesh_recognise_faces(vdes_mesh *mesh, vd_facets *facets, vd_monitor *monitor, vdes_error *error);

/* Works out each face's triangle count and area, and its chord error where that is zero. The facets are found
 * here where they are still all zeros and a free-form face needs them. */
bool vd_mesh_measure_faces(vdes_mesh *mesh, const vd_edges *edges, vd_facets *facets);

/* Gives the faces one block with copies of the names that they point to. */
bool vd_mesh_own_face_names(vdes_mesh *mesh);

#endif
