/* The public call that writes parts, and the two plain formats: binary STL and OBJ. */
#include <float.h>
#include <vdes/meshio.h>

#include "geom/pose.h"
#include "mesh/mesh.h"
#include "meshio/bytes.h"
#include "meshio/glb_write.h"

enum {
    LEAST_OBJ_TRIANGLE = 28 /* Bytes, once most vertices have numbers of eight digits. */
};

typedef struct placed_part {
    const char *name;
    const vdes_mesh *mesh;
    vd_transform transform;
    double unit;
    unsigned long long first_vertex; /* Its number in an OBJ file. */
} placed_part;

static vd_vec3 vertex_in_mm(const placed_part *part, uint32_t vertex) {
    return vd_scale(vd_transform_apply(&part->transform, part->mesh->vertices[vertex]), part->unit);
}

static void write_floats(vd_text *text, vd_vec3 v) {
    vd_text_float(text, v.x);
    vd_text_float(text, v.y);
    vd_text_float(text, v.z);
}

static void write_stl_part(vd_text *text, const placed_part *part) {
    for (uint32_t t = 0; t < part->mesh->info.triangle_count; t++) {
        vd_vec3 corners[3];
        for (int k = 0; k < 3; k++) corners[k] = vertex_in_mm(part, part->mesh->triangles[t].corner[k]);
        write_floats(text, vd_normalize(vd_triangle_normal(corners[0], corners[1], corners[2])));
        for (int k = 0; k < 3; k++) write_floats(text, corners[k]);
        vd_text_bytes(text, "\0", 2);
    }
}

/* A name stays on its line: it has no control character, and no backslash that would join the next line to it. */
static void write_obj_part(vd_text *text, const placed_part *part) {
    vd_text_string(text, "o ");
    for (const char *at = part->name; *at; at++) {
        bool harmful = (unsigned char)*at < ' ' || (*at == '\\' && !at[1 + strspn(at + 1, " ")]);
        vd_text_bytes(text, harmful ? "_" : at, 1);
    }
    for (uint32_t i = 0; i < part->mesh->info.vertex_count; i++) {
        vd_vec3 vertex = vertex_in_mm(part, i);
        vd_text_string(text, "\nv");
        for (int axis = 0; axis < 3; axis++) {
            vd_text_char(text, ' ');
            vd_text_number(text, vd_component(vertex, axis));
        }
    }
    for (uint32_t t = 0; t < part->mesh->info.triangle_count; t++) {
        const uint32_t *corner = part->mesh->triangles[t].corner;
        vd_text_format(text, "\nf %llu %llu %llu", part->first_vertex + corner[0], part->first_vertex + corner[1],
                       part->first_vertex + corner[2]);
    }
    vd_text_char(text, '\n');
}

static uint64_t count_triangles(const vdes_parts *parts) {
    uint64_t count = 0;
    for (uint32_t i = 0; i < vdes_parts_count(parts); i++) count += vdes_parts_mesh(parts, i)->info.triangle_count;
    return count;
}

static vdes_status fail_too_large(vdes_error *error) {
    return vd_fail(error, VDES_ERROR_LIMIT, "the file would be larger than 4 GiB; GLB stores repeated parts once");
}

static vdes_status write_each_part(vd_text *text, const vdes_parts *parts,
                                   void (*write)(vd_text *, const placed_part *), vd_monitor *monitor,
                                   vdes_buffer **file, vdes_error *error) {
    uint32_t count = vdes_parts_count(parts);
    unsigned long long first_vertex = 1;
    for (uint32_t i = 0; i < count; i++) {
        if (!vd_monitor_report(monitor, "writing", (double)i / count)) {
            vd_text_free(text);
            return vd_fail_cancelled(error);
        }
        placed_part part = {vdes_parts_name(parts, i), vdes_parts_mesh(parts, i),
                            vd_transform_load(vdes_parts_pose(parts, i)), vdes_parts_unit(parts), first_vertex};
        write(text, &part);
        first_vertex += part.mesh->info.vertex_count;
        if (text->size < UINT32_MAX) continue;
        vd_text_free(text);
        return fail_too_large(error);
    }
    return vd_text_finish(text, file, error);
}

static vdes_status write_stl(vd_text *text, const vdes_parts *parts, vd_monitor *monitor, vdes_buffer **file,
                             vdes_error *error) {
    uint64_t triangle_count = count_triangles(parts);
    if (triangle_count > (UINT32_MAX - 84) / 50) return fail_too_large(error);
    vd_text_format(text, "%-80s", "Binary STL in millimetres, from libvdes");
    vd_text_u32(text, (uint32_t)triangle_count);
    return write_each_part(text, parts, write_stl_part, monitor, file, error);
}

static vdes_status check_float_range(const vdes_parts *parts, vdes_error *error) {
    for (uint32_t i = 0; i < vdes_parts_count(parts); i++) {
        vd_box box = vd_mesh_box(vdes_parts_mesh(parts, i));
        double reach =
            vd_length(box.low) + vd_length(box.high) + vd_length(vd_vec_load(vdes_parts_pose(parts, i)->position));
        if (!(reach * vdes_parts_unit(parts) < FLT_MAX))
            return vd_fail(error, VDES_ERROR_LIMIT, "`%s` is too large for single-precision numbers",
                           vdes_parts_name(parts, i));
    }
    return VDES_OK;
}

vdes_status vdes_parts_write(vdes_context *context, const vdes_parts *parts, int32_t format,
                             const vdes_progress *progress, vdes_buffer **file, vdes_error *error) {
    VD_REQUIRE(parts, error);
    VD_REQUIRE(file, error);
    if (!vdes_parts_count(parts)) return vd_fail(error, VDES_ERROR_ARGUMENT, "there are no parts to write");
    VD_TRY(check_float_range(parts, error));
    vd_monitor monitor = {.progress = progress};
    vd_text text = {.context = context};
    vd_glb glb;
    switch (format) {
    case VDES_FORMAT_STL: return write_stl(&text, parts, &monitor, file, error);
    case VDES_FORMAT_OBJ:
        if (count_triangles(parts) > UINT32_MAX / LEAST_OBJ_TRIANGLE) return fail_too_large(error);
        vd_text_string(&text, "# In millimetres, from libvdes\n");
        return write_each_part(&text, parts, write_obj_part, &monitor, file, error);
    case VDES_FORMAT_GLTF:
        VD_TRY(vd_glb_begin(&glb, context, parts, false, &monitor, error));
        return vd_glb_finish(&glb, file, error);
    default: return vd_fail(error, VDES_ERROR_UNSUPPORTED, "only STL, OBJ and GLB files can be written");
    }
}
