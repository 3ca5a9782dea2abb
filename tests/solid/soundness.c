#include "soundness.h"

#include "base/map.h"
#include "base/sets.h"
#include "support/testing.h"

typedef struct inspection {
    const vdes_solid *solid;
    vdes_solid_info info;
    const vdes_mesh *mesh;
    const uint32_t *corners;
    vd_map sides; /* From a pair of vertices to the corner that the side starts at. */
    uint32_t *scratch;
} inspection;

static uint32_t next_corner(uint32_t corner) {
    return corner % 3 == 2 ? corner - 2 : corner + 1;
}

static const char *manifold_problem(inspection *in) {
    uint32_t count = 3 * in->mesh->info.triangle_count;
    for (uint32_t i = 0; i < count; i++) {
        uint64_t key = vd_pair_key(in->corners[i], in->corners[next_corner(i)]);
        if (vd_map_get(&in->sides, key) != VDES_NO_INDEX) return "an edge has more than two triangles";
        require(vd_map_put(NULL, &in->sides, key, i), "out of memory");
    }
    uint32_t *fans = in->scratch;
    uint32_t fan_count = count;
    uint32_t *shells = in->scratch + count;
    uint32_t shell_count = count / 3;
    vd_sets_reset(fans, fan_count);
    vd_sets_reset(shells, shell_count);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t twin = vd_map_get(&in->sides, vd_pair_key(in->corners[next_corner(i)], in->corners[i]));
        if (twin == VDES_NO_INDEX || twin == i) return "an edge is open";
        fan_count -= vd_sets_join(fans, i, next_corner(twin));
        shell_count -= vd_sets_join(shells, i / 3, twin / 3);
    }
    if (fan_count != in->mesh->info.vertex_count) return "a vertex is pinched or unused";
    if (shell_count != in->info.shell_count) return "the shell count is not the mesh's";
    if (2 * shell_count + count / 6 != fan_count + 2 * in->info.genus) return "the genus is not the mesh's";
    return NULL;
}

/* Triangles lie on their planes and none is folded over. */
static const char *plane_problem(const inspection *in) {
    for (uint32_t i = 0; i < in->mesh->info.triangle_count; i++) {
        const vdes_face *face = &in->mesh->faces[in->mesh->triangle_faces[i]];
        if (face->surface != VDES_SURFACE_PLANE) continue;
        vd_vec3 at[3];
        vd_mesh_corners(in->mesh, i, at);
        vd_vec3 axis = vd_vec_load(face->axis);
        double slack = 1e-4 * vd_box_diagonal(vd_mesh_box(in->mesh)) + 10 * in->info.tolerance;
        if (fabs(vd_dot(axis, vd_sub(at[0], vd_vec_load(face->origin)))) > slack) return "a triangle is off its plane";
        double girth = vd_distance(at[0], at[1]) + vd_distance(at[1], at[2]);
        if (vd_dot(axis, vd_triangle_normal(at[0], at[1], at[2])) < -4 * in->info.tolerance * girth)
            return "a triangle faces inwards";
    }
    return NULL;
}

/* Whether the mesh has a vertex in the middle of an edge's first stretch, as where edges touch. */
static bool is_touched(const inspection *in, const vdes_solid_edge *edge) {
    const vd_vec3 *vertices = in->mesh->vertices;
    vd_vec3 middle = vd_lerp(vertices[edge->points[0]], vertices[edge->points[1]], 0.5);
    for (uint32_t i = 0; i < in->mesh->info.vertex_count; i++)
        if (vd_distance(vertices[i], middle) < in->info.tolerance) return true;
    return false;
}

static const char *loop_problem(const inspection *in, uint32_t index, uint32_t face_index, uint32_t mesh_face) {
    vdes_solid_loop loop = {.struct_size = sizeof loop};
    assert_ok(vdes_solid_get_loop(in->solid, index, &loop, &error));
    if (loop.face != face_index || loop.edge_count == 0) return "a loop is empty or of another face";
    uint32_t reached = VDES_NO_INDEX;
    for (uint64_t i = 0; i <= loop.edge_count; i++) {
        vdes_solid_edge edge = {.struct_size = sizeof edge};
        assert_ok(vdes_solid_get_edge(in->solid, loop.edges[i % loop.edge_count], &edge, &error));
        int against = edge.loops[0] != index;
        if (edge.loops[against] != index || edge.loops[!against] == index) return "an edge does not know its loops";
        if (i > 0 && edge.vertices[against] != reached) return "a loop is broken";
        reached = edge.vertices[!against];
        uint32_t side = vd_map_get(&in->sides, vd_pair_key(edge.points[against], edge.points[!against]));
        if ((side == VDES_NO_INDEX || in->mesh->triangle_faces[side / 3] != mesh_face) && !is_touched(in, &edge))
            return "a loop has its face on the right";
    }
    return NULL;
}

static const char *face_problem(const inspection *in) {
    uint32_t face_count = 0;
    uint32_t loop_count = 0;
    double area = 0;
    double volume = 0;
    for (uint32_t i = 0; i < in->info.shell_count; i++) {
        vdes_solid_shell shell = {.struct_size = sizeof shell};
        assert_ok(vdes_solid_get_shell(in->solid, i, &shell, &error));
        if (shell.first_face != face_count || shell.face_count == 0) return "the shells' faces are not in a row";
        volume += shell.volume;
        for (; face_count < shell.first_face + shell.face_count; face_count++) {
            vdes_solid_face face = {.struct_size = sizeof face};
            assert_ok(vdes_solid_get_face(in->solid, face_count, &face, &error));
            if (face.shell != i || strcmp(face.name, in->mesh->faces[face.mesh_face].name) != 0)
                return "a face has the wrong shell or name";
            area += face.area;
            for (uint32_t k = 0; k < face.loop_count; k++, loop_count++) {
                const char *problem = loop_problem(in, face.first_loop + k, face_count, face.mesh_face);
                if (problem) return problem;
            }
        }
    }
    if (face_count != in->info.face_count || loop_count != in->info.loop_count) return "faces or loops are missing";
    double slack = 10 * in->info.tolerance;
    if (fabs(volume - in->info.volume) > slack * area) return "the shells' volumes do not add up";
    return fabs(area - in->info.area) > 100 * slack * sqrt(area) + 1e-5 * area ? "the faces' areas do not add up"
                                                                               : NULL;
}

static const char *vertex_problem(const inspection *in) {
    uint32_t end_count = 0;
    for (uint32_t i = 0; i < in->info.vertex_count; i++) {
        vdes_solid_vertex vertex = {.struct_size = sizeof vertex};
        assert_ok(vdes_solid_get_vertex(in->solid, i, &vertex, &error));
        end_count += vertex.edge_count;
        for (uint32_t k = 0; k < vertex.edge_count; k++) {
            vdes_solid_edge edge = {.struct_size = sizeof edge};
            assert_ok(vdes_solid_get_edge(in->solid, vertex.edges[k], &edge, &error));
            if (edge.vertices[0] != i && edge.vertices[1] != i) return "a vertex lists an edge that ends elsewhere";
            uint32_t point = edge.points[edge.vertices[0] == i ? 0 : edge.point_count - 1];
            if (!vd_vec_equal(in->mesh->vertices[point], vd_vec_load(vertex.position)))
                return "an edge does not end at its vertex";
        }
    }
    return end_count != 2 * in->info.edge_count ? "the vertices miss an edge" : NULL;
}

const char *solid_problem(const vdes_solid *solid) {
    inspection in = {.solid = solid, .info = {.struct_size = sizeof in.info}, .mesh = vdes_solid_mesh(solid)};
    assert_ok(vdes_solid_get_info(solid, &in.info, &error));
    if (!in.mesh) return in.info.shell_count || in.info.face_count ? "there are shells but no mesh" : NULL;
    in.corners = vdes_mesh_triangles(in.mesh);
    in.scratch = VD_NEW(NULL, uint32_t, 4 * (size_t)in.mesh->info.triangle_count);
    require(in.scratch, "out of memory");
    const char *problem = in.mesh->info.closed ? manifold_problem(&in) : "the mesh is open";
    if (!problem && (in.mesh->info.shell_count != in.info.shell_count || in.mesh->info.genus != (int)in.info.genus))
        problem = "the mesh counts other shells or handles";
    if (!problem) problem = plane_problem(&in);
    if (!problem) problem = face_problem(&in);
    if (!problem) problem = vertex_problem(&in);
    vd_free(NULL, in.scratch);
    vd_map_free(NULL, &in.sides);
    return problem;
}

vdes_solid *sound_solid(const test_history *history, const char *label) {
    vdes_solid *solid = NULL;
    vdes_error error;
    require(history_build(NULL, history, NULL, &solid, &error) == VDES_OK, "%s: %s", label, error.message);
    const char *problem = solid_problem(solid);
    require(!problem, "%s: %s", label, problem);
    return solid;
}

vdes_solid_info sound_info(const test_history *history, const char *label) {
    vdes_solid *solid = sound_solid(history, label);
    vdes_solid_info info = {.struct_size = sizeof info};
    assert_ok(vdes_solid_get_info(solid, &info, &error));
    vdes_solid_release(solid);
    return info;
}

bool triangles_enclose(const vd_vec3 *vertices, const vd_triangle *triangles, uint32_t count, vd_vec3 point) {
    double half_angles = 0;
    for (uint32_t i = 0; i < count; i++) {
        vd_vec3 to[3];
        for (int k = 0; k < 3; k++) to[k] = vd_normalize(vd_sub(vertices[triangles[i].corner[k]], point));
        half_angles += atan2(vd_dot(to[0], vd_cross(to[1], to[2])),
                             1 + vd_dot(to[0], to[1]) + vd_dot(to[1], to[2]) + vd_dot(to[2], to[0]));
    }
    return half_angles > VD_PI;
}
