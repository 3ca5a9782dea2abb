/* Area and mass properties, summed over the tetrahedra between each triangle and the centre of the bounds. */
#include "geom/matrix.h"
#include "geom/predicates.h"
#include "mesh/build.h"

static bool is_on_one_line(const vd_vec3 corners[3]) {
    for (int axis = 0; axis < 3; axis++) {
        vd_vec2 flat[3];
        for (int i = 0; i < 3; i++)
            flat[i] = (vd_vec2){vd_component(corners[i], axis), vd_component(corners[i], (axis + 1) % 3)};
        if (vd_orient2d(flat[0], flat[1], flat[2])) return false;
    }
    return true;
}

/* `spread` is the integral of p pᵀ over the solid, about its centroid. */
static void store_inertia(double inertia[3][3], const vd_mat3 *spread) {
    double trace = spread->row[0].x + spread->row[1].y + spread->row[2].z;
    for (int i = 0; i < 3; i++) vd_vec_store(inertia[i], vd_sub(vd_scale(vd_axis(i), trace), spread->row[i]));
}

void vd_mesh_measure(vdes_mesh *mesh) {
    vd_vec3 centre = vd_box_centre(vd_mesh_box(mesh));
    double size = vd_box_diagonal(vd_mesh_box(mesh));
    double twice_area = 0;
    double six_volumes = 0;
    vd_vec3 area_moment = {0, 0, 0};
    vd_vec3 volume_moment = {0, 0, 0};
    vd_mat3 spread = {0};
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++) {
        vd_vec3 corners[3];
        vd_mesh_corners(mesh, t, corners);
        vd_vec3 normal = vd_triangle_normal(corners[0], corners[1], corners[2]);
        double length = vd_length(normal);
        mesh->info.degenerate_count += length <= 1e-14 * size * size && is_on_one_line(corners);

        for (int i = 0; i < 3; i++) corners[i] = vd_sub(corners[i], centre);
        vd_vec3 sum = vd_add(vd_add(corners[0], corners[1]), corners[2]);
        double determinant = vd_dot(corners[0], normal);
        twice_area += length;
        six_volumes += determinant;
        area_moment = vd_add_scaled(area_moment, sum, length);
        volume_moment = vd_add_scaled(volume_moment, sum, determinant);
        vd_mat3_add_outer(&spread, sum, determinant);
        for (int i = 0; i < 3; i++) vd_mat3_add_outer(&spread, corners[i], determinant);
    }

    mesh->info.area = twice_area / 2;
    vd_vec3 offset = vd_scale(area_moment, twice_area > 0 ? 1 / (3 * twice_area) : 0);
    if (fabs(six_volumes) > 1e-14 * twice_area * size) {
        mesh->info.volume = six_volumes / 6;
        offset = vd_scale(volume_moment, 1 / (4 * six_volumes));
        for (int i = 0; i < 3; i++) spread.row[i] = vd_scale(spread.row[i], 1.0 / 120);
        vd_mat3_add_outer(&spread, offset, -mesh->info.volume);
        store_inertia(mesh->info.inertia, &spread);
    }
    vd_vec_store(mesh->info.centroid, vd_add(centre, offset));
}
