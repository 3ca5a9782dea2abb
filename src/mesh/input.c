/* Reading the caller's arrays, with the welding of equal vertices. */
#include <string.h>

#include "base/hash.h"
#include "base/memory.h"
#include "base/number.h"
#include "mesh/build.h"

enum {
    MOST_TRIANGLES = 1 << 30, /* Keeps each half-edge's index within 32 bits. */
    KNOWN_FLAGS = VDES_MESH_FLOAT32 | VDES_MESH_NO_WELD | VDES_MESH_KEEP_ORIENTATION | VDES_MESH_ONE_FACE
};

/* The inertia grows with the fifth power of a coordinate, and the collision trees hold their squares in floats. */
static const double LARGEST_COORDINATE = 1e15;

static vdes_status check_length(double length, const char *name, vdes_error *error) {
    if (length >= 0 && isfinite(length)) return VDES_OK;
    return vd_fail(error, VDES_ERROR_ARGUMENT, "%s is %s; it must be finite and not negative", name,
                   vd_number_short(length).text);
}

static vdes_status settle_stride(uint32_t *stride, size_t packed, const char *name, vdes_error *error) {
    if (!*stride) *stride = (uint32_t)packed;
    if (*stride >= packed) return VDES_OK;
    return vd_fail(error, VDES_ERROR_ARGUMENT, "%s is %u, but one item takes %zu bytes", name, *stride, packed);
}

static vdes_status check_input(vdes_mesh_input *input, vdes_error *error) {
    if (input->flags & ~(uint32_t)KNOWN_FLAGS)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "vdes_mesh_input.flags has unknown bits: 0x%x", input->flags);
    if (!input->triangle_count) return vd_fail(error, VDES_ERROR_ARGUMENT, "the mesh has no triangles");
    if (input->triangle_count > MOST_TRIANGLES)
        return vd_fail(error, VDES_ERROR_LIMIT, "the mesh has %u triangles; the most is %d", input->triangle_count,
                       MOST_TRIANGLES);
    if (!input->vertices) return vd_fail(error, VDES_ERROR_ARGUMENT, "vdes_mesh_input.vertices is NULL");
    if (!input->triangles && input->vertex_count / 3 < input->triangle_count)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "%u triangles without indices need %u vertices, but there are %u",
                       input->triangle_count, 3 * input->triangle_count, input->vertex_count);
    if (!input->triangle_faces != !input->faces)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "`faces` and `triangle_faces` must be given together");
    VD_TRY(check_length(input->weld_distance, "weld_distance", error));
    VD_TRY(check_length(input->rounding_error, "rounding_error", error));
    size_t coordinate_size = input->flags & VDES_MESH_FLOAT32 ? sizeof(float) : sizeof(double);
    VD_TRY(settle_stride(&input->vertex_stride, 3 * coordinate_size, "vertex_stride", error));
    return settle_stride(&input->triangle_stride, sizeof(vd_triangle), "triangle_stride", error);
}

static vdes_status read_triangles(vdes_mesh *mesh, const vdes_mesh_input *input, vdes_error *error) {
    mesh->triangles = vd_allocate(mesh->context, input->triangle_count, sizeof(vd_triangle));
    if (!mesh->triangles) return vd_fail_memory(error);
    mesh->info.triangle_count = input->triangle_count;
    for (uint32_t t = 0; t < input->triangle_count; t++) {
        vd_triangle triangle = {{3 * t, 3 * t + 1, 3 * t + 2}};
        if (input->triangles)
            memcpy(&triangle, (const char *)input->triangles + (size_t)t * input->triangle_stride, sizeof triangle);
        for (int i = 0; i < 3; i++)
            if (triangle.corner[i] >= input->vertex_count)
                return vd_fail(error, VDES_ERROR_ARGUMENT, "triangle %u uses vertex %u, but there are only %u", t,
                               triangle.corner[i], input->vertex_count);
        mesh->triangles[t] = triangle;
    }
    return VDES_OK;
}

static inline vd_vec3 load_vertex(const vdes_mesh_input *input, uint32_t index) {
    const char *bytes = (const char *)input->vertices + (size_t)index * input->vertex_stride;
    vd_vec3 vertex;
    if (input->flags & VDES_MESH_FLOAT32) {
        float narrow[3];
        memcpy(narrow, bytes, sizeof narrow);
        vertex = vd_vec(narrow[0], narrow[1], narrow[2]);
    } else {
        memcpy(&vertex, bytes, sizeof vertex);
    }
    return vertex;
}

static inline bool is_usable(vd_vec3 v) {
    return fabs(v.x) <= LARGEST_COORDINATE && fabs(v.y) <= LARGEST_COORDINATE && fabs(v.z) <= LARGEST_COORDINATE;
}

static vdes_status refuse_vertex(const vdes_mesh_input *input, uint32_t index, vdes_error *error) {
    if (!vd_vec_finite(load_vertex(input, index)))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "vertex %u has a coordinate that is not finite", index);
    return vd_fail(error, VDES_ERROR_LIMIT, "vertex %u has a coordinate beyond %s", index,
                   vd_number_short(LARGEST_COORDINATE).text);
}

static vdes_status copy_vertices(vdes_mesh *mesh, const vdes_mesh_input *input, vdes_error *error) {
    mesh->vertices = vd_allocate(mesh->context, input->vertex_count, sizeof(vd_vec3));
    if (!mesh->vertices) return vd_fail_memory(error);
    mesh->info.vertex_count = input->vertex_count;
    for (uint32_t v = 0; v < input->vertex_count; v++) {
        mesh->vertices[v] = load_vertex(input, v);
        if (!is_usable(mesh->vertices[v])) return refuse_vertex(input, v, error);
    }
    return VDES_OK;
}

static inline uint64_t hash_vertex(vd_vec3 vertex) {
    vertex = vd_add(vertex, vd_vec(0, 0, 0)); /* Makes -0 into 0. */
    uint64_t bits[3];
    memcpy(bits, &vertex, sizeof bits);
    /* Short numbers differ only in their high bits, which the rotations bring down before they are multiplied. */
    return vd_hash_mix((bits[0] >> 29 | bits[0] << 35) * 0xD6E8FEB86659FD93U +
                       (bits[1] >> 29 | bits[1] << 35) * 0x9E3779B97F4A7C15U + bits[2]);
}

/* Changes `numbers` from a mark on each used vertex to its number among the distinct ones. `firsts` gets the first
 * input vertex of each number; `slots` is an empty hash table of numbers. */
static vdes_status number_vertices(vdes_mesh *mesh, const vdes_mesh_input *input, uint32_t *numbers, uint32_t *firsts,
                                   uint32_t *slots, size_t slot_count, vdes_error *error) {
    uint32_t count = 0;
    for (uint32_t v = 0; v < input->vertex_count; v++) {
        if (!numbers[v]) continue;
        vd_vec3 vertex = load_vertex(input, v);
        if (!is_usable(vertex)) return refuse_vertex(input, v, error);
        size_t slot = hash_vertex(vertex) & (slot_count - 1);
        while (slots[slot] != VDES_NO_INDEX && !vd_vec_equal(load_vertex(input, firsts[slots[slot]]), vertex))
            slot = (slot + 1) & (slot_count - 1);
        if (slots[slot] == VDES_NO_INDEX) {
            firsts[count] = v;
            slots[slot] = count++;
        }
        numbers[v] = slots[slot];
    }

    mesh->vertices = vd_allocate(mesh->context, count, sizeof(vd_vec3));
    if (!mesh->vertices) return vd_fail_memory(error);
    mesh->info.vertex_count = count;
    for (uint32_t v = 0; v < count; v++) mesh->vertices[v] = load_vertex(input, firsts[v]);
    for (uint32_t t = 0; t < input->triangle_count; t++)
        for (int i = 0; i < 3; i++) mesh->triangles[t].corner[i] = numbers[mesh->triangles[t].corner[i]];
    return VDES_OK;
}

/* Drops the vertices that no triangle uses. The others keep their order. */
static vdes_status weld_equal_vertices(vdes_mesh *mesh, const vdes_mesh_input *input, vdes_error *error) {
    size_t most = input->vertex_count / 3 < input->triangle_count ? input->vertex_count : 3 * input->triangle_count;
    size_t slot_count = 16;
    while (slot_count < most + most / 4) slot_count *= 2;
    uint32_t *numbers = vd_allocate(mesh->context, input->vertex_count + most + slot_count, sizeof(uint32_t));
    if (!numbers) return vd_fail_memory(error);
    uint32_t *firsts = numbers + input->vertex_count;
    uint32_t *slots = memset(firsts + most, 0xFF, slot_count * sizeof(uint32_t));

    memset(numbers, 0, input->vertex_count * sizeof(uint32_t));
    for (uint32_t t = 0; t < input->triangle_count; t++)
        for (int i = 0; i < 3; i++) numbers[mesh->triangles[t].corner[i]] = 1;
    vdes_status status = number_vertices(mesh, input, numbers, firsts, slots, slot_count, error);
    vd_free(mesh->context, numbers);
    return status;
}

vdes_status vd_mesh_read_input(vdes_mesh *mesh, vdes_mesh_input *input, vdes_error *error) {
    VD_TRY(check_input(input, error));
    VD_TRY(read_triangles(mesh, input, error));
    return input->flags & VDES_MESH_NO_WELD ? copy_vertices(mesh, input, error)
                                            : weld_equal_vertices(mesh, input, error);
}
