#include "support/shapes.h"

#include <stdio.h>
#include <stdlib.h>

#include "geom/predicates.h"

static _Noreturn void give_up(const char *reason) {
    fprintf(stderr, "test shape: %s\n", reason);
    abort();
}

/* Makes room for one more item. An array doubles each time that its count reaches a power of two. */
static void *grown(void *items, uint32_t count, size_t item_size) {
    if (items && (count & (count - 1))) return items;
    void *block = realloc(items, (count ? 2 * (size_t)count : 1) * item_size);
    if (!block) give_up("out of memory");
    return block;
}

static void add_face(test_shape *shape, vdes_face face) {
    face.struct_size = sizeof face;
    face.flags |= VDES_FACE_MODELLED;
    shape->faces = grown(shape->faces, shape->face_count, sizeof face);
    shape->faces[shape->face_count++] = face;
}

static void add_plane(test_shape *shape, vd_vec3 origin, vd_vec3 normal) {
    vdes_face face = {.surface = VDES_SURFACE_PLANE};
    vd_vec_store(face.origin, origin);
    vd_vec_store(face.axis, vd_normalize(normal));
    add_face(shape, face);
}

uint32_t shape_add_vertex(test_shape *shape, vd_vec3 vertex) {
    shape->vertices = grown(shape->vertices, shape->vertex_count, sizeof vertex);
    shape->vertices[shape->vertex_count] = vertex;
    return shape->vertex_count++;
}

void shape_add_triangle(test_shape *shape, uint32_t a, uint32_t b, uint32_t c) {
    if (!shape->face_count) add_face(shape, (vdes_face){.surface = VDES_SURFACE_OTHER});
    shape->triangles = grown(shape->triangles, shape->triangle_count, sizeof(vd_triangle));
    shape->triangle_faces = grown(shape->triangle_faces, shape->triangle_count, sizeof(uint32_t));
    shape->triangles[shape->triangle_count] = (vd_triangle){{a, b, c}};
    shape->triangle_faces[shape->triangle_count++] = shape->face_count - 1;
}

/* Where two corners are one vertex, it is a triangle. */
static void add_quad(test_shape *shape, uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
    if (a != b) shape_add_triangle(shape, a, b, c);
    if (c != d) shape_add_triangle(shape, a, c, d);
}

static bool is_ear(const vd_vec2 *outline, const uint32_t *next, uint32_t a) {
    uint32_t b = next[a];
    uint32_t c = next[b];
    if (vd_orient2d(outline[a], outline[b], outline[c]) <= 0) return false;
    for (uint32_t p = next[c]; p != a; p = next[p])
        if (vd_orient2d(outline[a], outline[b], outline[p]) >= 0 &&
            vd_orient2d(outline[b], outline[c], outline[p]) >= 0 &&
            vd_orient2d(outline[c], outline[a], outline[p]) >= 0)
            return false;
    return true;
}

/* Clips ears. Vertex 2i is point i of the outline at the bottom, and 2i + 1 at the top. */
static void add_cap(test_shape *shape, const vd_vec2 *outline, uint32_t count, bool top) {
    uint32_t *next = count < 3 ? NULL : calloc(count, sizeof *next);
    if (!next) give_up("an outline needs three points");
    for (uint32_t i = 0; i < count; i++) next[i] = (i + 1) % count;
    uint32_t a = 0;
    for (uint32_t left = count; left > 2; left--) {
        for (uint32_t tries = 0; !is_ear(outline, next, a); a = next[a])
            if (++tries > left) give_up("the outline is clockwise or crosses itself");
        uint32_t b = next[a];
        uint32_t c = next[a] = next[b];
        shape_add_triangle(shape, 2 * a + top, 2 * (top ? b : c) + top, 2 * (top ? c : b) + top);
    }
    free(next);
}

test_shape shape_prism(const vd_vec2 *outline, uint32_t count, double bottom, double top) {
    test_shape shape = {0};
    for (uint32_t i = 0; i < 2 * count; i++)
        shape_add_vertex(&shape, vd_vec(outline[i / 2].x, outline[i / 2].y, i % 2 ? top : bottom));
    add_plane(&shape, vd_vec(0, 0, bottom), vd_vec(0, 0, -1));
    add_cap(&shape, outline, count, false);
    add_plane(&shape, vd_vec(0, 0, top), vd_vec(0, 0, 1));
    add_cap(&shape, outline, count, true);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t j = (i + 1) % count;
        add_plane(&shape, vd_vec(outline[i].x, outline[i].y, bottom),
                  vd_vec(outline[j].y - outline[i].y, outline[i].x - outline[j].x, 0));
        add_quad(&shape, 2 * i, 2 * j, 2 * j + 1, 2 * i + 1);
    }
    return shape;
}

test_shape shape_box(vd_vec3 low, vd_vec3 high) {
    const vd_vec2 outline[] = {{low.x, low.y}, {high.x, low.y}, {high.x, high.y}, {low.x, high.y}};
    return shape_prism(outline, 4, low.z, high.z);
}

/* A circle of vertices about z, or one vertex on the axis. */
typedef struct ring {
    uint32_t first, count;
} ring;

static ring add_ring(test_shape *shape, vd_vec2 at, uint32_t round) {
    ring added = {shape->vertex_count, at.x == 0 ? 1 : round};
    for (uint32_t i = 0; i < added.count; i++)
        shape_add_vertex(shape, vd_vec(at.x * cos(2 * VD_PI * i / round), at.x * sin(2 * VD_PI * i / round), at.y));
    return added;
}

static void add_band(test_shape *shape, ring from, ring to, uint32_t round) {
    for (uint32_t i = 0; i < round; i++)
        add_quad(shape, from.first + i % from.count, from.first + (i + 1) % from.count, to.first + (i + 1) % to.count,
                 to.first + i % to.count);
}

static void add_turned_face(test_shape *shape, vd_vec2 from, vd_vec2 to) {
    vd_vec2 step = {to.x - from.x, to.y - from.y};
    vdes_face face = {.flags = step.y < 0 ? VDES_FACE_CONCAVE : 0, .origin = {0, 0, from.y}, .axis = {0, 0, 1}};
    if (step.y == 0) {
        face.surface = VDES_SURFACE_PLANE;
        face.axis[2] = step.x > 0 ? -1 : 1;
    } else if (step.x == 0) {
        face.surface = VDES_SURFACE_CYLINDER;
        face.radius = from.x;
    } else {
        face.surface = VDES_SURFACE_CONE;
        face.origin[2] -= from.x * step.y / step.x;
        face.axis[2] = step.x * step.y > 0 ? 1 : -1;
        face.half_angle = atan(fabs(step.x / step.y));
    }
    add_face(shape, face);
}

test_shape shape_lathe(const vd_vec2 *profile, uint32_t count, uint32_t round, uint32_t along) {
    test_shape shape = {0};
    ring first = add_ring(&shape, profile[0], round);
    ring last = first;
    for (uint32_t i = 0; i < count; i++) {
        vd_vec2 from = profile[i];
        vd_vec2 to = profile[(i + 1) % count];
        bool on_axis = from.x == 0 && to.x == 0;
        if (!on_axis) add_turned_face(&shape, from, to);
        uint32_t steps = from.x == to.x && !on_axis ? along : 1;
        for (uint32_t step = 1; step <= steps; step++) {
            vd_vec2 at = step == steps ? to : (vd_vec2){from.x, from.y + (to.y - from.y) * step / steps};
            ring next = step == steps && i + 1 == count ? first : add_ring(&shape, at, round);
            add_band(&shape, last, next, round);
            last = next;
        }
    }
    return shape;
}

test_shape shape_cylinder(double diameter, double height, uint32_t round, uint32_t along) {
    return shape_bush(diameter, 0, height, round, along);
}

test_shape shape_bush(double diameter, double bore, double height, uint32_t round, uint32_t along) {
    const vd_vec2 profile[] = {{bore / 2, 0}, {diameter / 2, 0}, {diameter / 2, height}, {bore / 2, height}};
    return shape_lathe(profile, 4, round, along);
}

test_shape shape_sphere(double diameter, uint32_t round, uint32_t along) {
    test_shape shape = {0};
    double radius = diameter / 2;
    add_face(&shape, (vdes_face){.surface = VDES_SURFACE_SPHERE, .axis = {0, 0, 1}, .radius = radius});
    ring last = add_ring(&shape, (vd_vec2){0, -radius}, round);
    for (uint32_t i = 1; i <= along; i++) {
        double angle = VD_PI * i / along;
        ring next = add_ring(&shape, (vd_vec2){i == along ? 0 : radius * sin(angle), -radius * cos(angle)}, round);
        add_band(&shape, last, next, round);
        last = next;
    }
    return shape;
}

test_shape shape_torus(double diameter, double tube_diameter, uint32_t round, uint32_t round_tube) {
    test_shape shape = {0};
    double radius = diameter / 2;
    double tube = tube_diameter / 2;
    add_face(&shape,
             (vdes_face){.surface = VDES_SURFACE_TORUS, .axis = {0, 0, 1}, .radius = radius, .tube_radius = tube});
    ring first = add_ring(&shape, (vd_vec2){radius + tube, 0}, round);
    ring last = first;
    for (uint32_t i = 1; i <= round_tube; i++) {
        double angle = 2 * VD_PI * i / round_tube;
        vd_vec2 at = {radius + tube * cos(angle), tube * sin(angle)};
        ring next = i == round_tube ? first : add_ring(&shape, at, round);
        add_band(&shape, last, next, round);
        last = next;
    }
    return shape;
}

test_shape shape_moved(test_shape shape, vd_pose pose) {
    vd_transform motion = vd_transform_from_pose(pose);
    for (uint32_t i = 0; i < shape.vertex_count; i++)
        shape.vertices[i] = vd_transform_apply(&motion, shape.vertices[i]);
    for (uint32_t i = 0; i < shape.face_count; i++) {
        vdes_face *face = &shape.faces[i];
        vd_vec_store(face->origin, vd_transform_apply(&motion, vd_vec_load(face->origin)));
        vd_vec_store(face->axis, vd_mat3_apply(&motion.rotation, vd_vec_load(face->axis)));
    }
    return shape;
}

test_shape shape_shifted(test_shape shape, double x, double y, double z) {
    return shape_moved(shape, vd_pose_shift(vd_vec(x, y, z)));
}

test_shape shape_inside_out(test_shape shape) {
    for (uint32_t t = 0; t < shape.triangle_count; t++) {
        const uint32_t *corner = shape.triangles[t].corner;
        shape.triangles[t] = (vd_triangle){{corner[0], corner[2], corner[1]}};
    }
    for (uint32_t i = 0; i < shape.face_count; i++) {
        vdes_face *face = &shape.faces[i];
        if (face->surface == VDES_SURFACE_PLANE)
            vd_vec_store(face->axis, vd_negate(vd_vec_load(face->axis)));
        else
            face->flags ^= VDES_FACE_CONCAVE;
    }
    return shape;
}

test_shape shape_mirrored(test_shape shape) {
    for (uint32_t i = 0; i < shape.vertex_count; i++) shape.vertices[i].x *= -1;
    for (uint32_t i = 0; i < shape.face_count; i++) {
        shape.faces[i].origin[0] *= -1;
        shape.faces[i].axis[0] *= -1;
    }
    return shape;
}

test_shape shape_in_floats(test_shape shape) {
    for (uint32_t i = 0; i < shape.vertex_count; i++) {
        /* Volatile, so that no optimiser drops the round trip. */
        volatile float narrow[3] = {(float)shape.vertices[i].x, (float)shape.vertices[i].y, (float)shape.vertices[i].z};
        shape.vertices[i] = vd_vec(narrow[0], narrow[1], narrow[2]);
    }
    return shape;
}

test_shape shape_merged(test_shape first, test_shape second) {
    uint32_t base = first.vertex_count;
    uint32_t face_base = first.face_count;
    for (uint32_t i = 0; i < second.vertex_count; i++) shape_add_vertex(&first, second.vertices[i]);
    for (uint32_t i = 0; i < second.face_count; i++) add_face(&first, second.faces[i]);
    for (uint32_t t = 0; t < second.triangle_count; t++) {
        const uint32_t *corner = second.triangles[t].corner;
        shape_add_triangle(&first, base + corner[0], base + corner[1], base + corner[2]);
        first.triangle_faces[first.triangle_count - 1] = face_base + second.triangle_faces[t];
    }
    shape_free(second);
    return first;
}

vdes_mesh_input shape_input(const test_shape *shape) {
    return (vdes_mesh_input){.struct_size = sizeof(vdes_mesh_input),
                             .vertex_count = shape->vertex_count,
                             .triangle_count = shape->triangle_count,
                             .vertices = shape->vertices,
                             .triangles = (const uint32_t *)shape->triangles};
}

static vdes_mesh *make_mesh(test_shape shape, const vdes_mesh_input *input) {
    vdes_mesh *mesh = NULL;
    vdes_error error;
    if (vdes_mesh_create(NULL, input, NULL, &mesh, &error) != VDES_OK) give_up(error.message);
    shape_free(shape);
    return mesh;
}

vdes_mesh *shape_mesh(test_shape shape) {
    vdes_mesh_input input = shape_input(&shape);
    return make_mesh(shape, &input);
}

vdes_mesh *shape_modelled_mesh(test_shape shape) {
    vdes_mesh_input input = shape_input(&shape);
    input.face_count = shape.face_count;
    input.faces = shape.faces;
    input.triangle_faces = shape.triangle_faces;
    return make_mesh(shape, &input);
}

void shape_free(test_shape shape) {
    free(shape.vertices);
    free(shape.triangles);
    free(shape.triangle_faces);
    free(shape.faces);
}
