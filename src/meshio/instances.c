/* Turns a reader's placements into parts. A pose is rigid, so each placement is split into a rotation and a stretch
 * (scale, shear, mirroring). The stretch goes into the mesh, which all placements of one soup and stretch share. */
#include <float.h>

#include "base/map.h"
#include "geom/pose.h"
#include "mesh/mesh.h"
#include "meshio/import.h"

/* Stretches count as one within a relative 2^-20, which is the noise of a few products of float matrices. */
#define STEPS_PER_UNIT 0x1p20

/* Compared as bytes, so it has no padding and no negative zero. */
typedef struct variant_key {
    double soup;
    double mirrored;
    double steps[3][3];
} variant_key;

typedef struct variant {
    variant_key key;
    const vd_placement *first;
    vd_mat3 stretch;
    bool stretched;
    vdes_mesh *mesh;
} variant;

typedef struct instance {
    uint32_t variant; /* VDES_NO_INDEX where nothing is to be seen. */
    vd_pose pose;
} instance;

typedef struct instancer {
    vd_import *import;
    instance *instances;
    variant *variants;
    uint32_t variant_count;
    uint64_t triangle_count; /* Of all the instances. */
    vd_name_map variant_of_key;
} instancer;

/* Gram-Schmidt on the columns: linear = rotation × stretch, with the stretch upper triangular. */
static bool split_linear(const vd_mat3 *linear, vd_mat3 *rotation, vd_mat3 *stretch) {
    vd_mat3 columns = vd_mat3_transpose(linear);
    double box = vd_length(columns.row[0]) * vd_length(columns.row[1]) * vd_length(columns.row[2]);
    if (!(fabs(vd_mat3_determinant(linear)) > 1e-6 * box)) return false;
    vd_vec3 x = vd_normalize(columns.row[0]);
    vd_vec3 y = vd_normalize(vd_reject(columns.row[1], x));
    vd_mat3 back = {{x, y, vd_cross(x, y)}};
    *rotation = vd_mat3_transpose(&back);
    *stretch = vd_mat3_multiply(&back, linear);
    return true;
}

/* Returns whether the stretch differs from none. Adding zero makes a negative zero positive. */
static bool describe_stretch(const vd_mat3 *stretch, variant_key *key) {
    bool stretched = stretch->row[2].z < 0;
    key->mirrored = stretched;
    for (int column = 0; column < 3; column++) {
        double scale = fabs(vd_component(stretch->row[column], column));
        for (int row = 0; row <= column; row++) {
            double measure = row == column ? log(scale) : vd_component(stretch->row[row], column) / scale;
            key->steps[row][column] = round(measure * STEPS_PER_UNIT) + 0.0;
            stretched |= key->steps[row][column] != 0;
        }
    }
    return stretched;
}

static vdes_status assign_variant(instancer *self, size_t index, vdes_error *error) {
    const vd_placement *placement = &self->import->placements.items[index];
    const vd_mat3 *linear = &placement->affine.linear;
    size_t triangle_count = self->import->soups.items[placement->soup].corners.count / 3;
    double size = vd_length(linear->row[0]) + vd_length(linear->row[1]) + vd_length(linear->row[2]);
    if (!isfinite(size) || !vd_vec_finite(placement->affine.shift))
        return vd_fail(error, VDES_ERROR_FORMAT, "the transform of `%s` is too large", placement->name);
    self->instances[index].variant = VDES_NO_INDEX;
    if (!triangle_count || size == 0) return VDES_OK; /* A scale of zero is how glTF hides a node. */
    self->triangle_count += triangle_count;
    if (self->triangle_count > VD_IMPORT_MOST_PLACED_TRIANGLES)
        return vd_fail(error, VDES_ERROR_LIMIT, "the parts have more than %u triangles, counted at each use",
                       VD_IMPORT_MOST_PLACED_TRIANGLES);

    variant *next = &self->variants[self->variant_count];
    *next = (variant){.key = {.soup = placement->soup}, .first = placement, .stretch = *linear, .stretched = true};
    vd_mat3 rotation = vd_mat3_identity();
    if (split_linear(linear, &rotation, &next->stretch))
        next->stretched = describe_stretch(&next->stretch, &next->key);
    else
        next->key.soup = -1 - (double)index; /* One that is squashed flat shares with none. */

    const char *key = (const char *)&next->key;
    uint32_t found = vd_name_map_get(&self->variant_of_key, key, sizeof next->key);
    if (found == VDES_NO_INDEX) {
        if (next->stretched) VD_TRY(vd_import_spend(self->import, triangle_count, error));
        if (!vd_name_map_put(self->import->context, &self->variant_of_key, key, sizeof next->key, self->variant_count))
            return vd_fail_memory(error);
        found = self->variant_count++;
    }
    self->instances[index] = (instance){found, {placement->affine.shift, vd_quat_from_matrix(&rotation)}};
    return VDES_OK;
}

/* Returns how far the corners then reach. Mirroring turns a triangle inside out, which swapping two corners undoes. */
static double stretch_corners(const vd_mat3 *stretch, const vd_point_array *from, vd_vec3 *to) {
    size_t mirrored = vd_mat3_determinant(stretch) < 0;
    for (size_t i = 0; i < from->count; i += 3) {
        to[i] = vd_mat3_apply(stretch, from->items[i]);
        to[i + 1] = vd_mat3_apply(stretch, from->items[i + 1 + mirrored]);
        to[i + 2] = vd_mat3_apply(stretch, from->items[i + 2 - mirrored]);
    }
    double reach = 0;
    for (size_t i = 0; i < from->count; i++) reach = vd_max(reach, vd_largest_component(to[i]));
    return reach;
}

/* What would be a caller's bad argument is here a fault of the file. */
static vdes_status blame_file(vdes_status status, const char *part, vdes_error *error) {
    if (status != VDES_ERROR_ARGUMENT && status != VDES_ERROR_LIMIT) return status;
    return vd_fail(error, status == VDES_ERROR_LIMIT ? status : VDES_ERROR_FORMAT, "part `%s`: %s", part,
                   error ? error->message : "");
}

static vdes_status build_variant(void *data, size_t index, vdes_error *error) {
    const instancer *self = data;
    vdes_context *context = self->import->context;
    variant *made = &self->variants[index];
    const vd_soup *soup = &self->import->soups.items[made->first->soup];
    if (soup->corners.count > UINT32_MAX)
        return vd_fail(error, VDES_ERROR_LIMIT, "`%s` has too many triangles", made->first->name);
    vdes_mesh_input input = {.struct_size = sizeof input,
                             .flags = self->import->options->flags & VDES_READ_ONE_FACE ? VDES_MESH_ONE_FACE : 0,
                             .vertex_count = (uint32_t)soup->corners.count,
                             .triangle_count = (uint32_t)(soup->corners.count / 3),
                             .vertices = soup->corners.items};
    vd_vec3 *stretched = NULL;
    if (made->stretched) {
        input.vertices = stretched = vd_allocate(context, soup->corners.count, sizeof *stretched);
        if (!stretched) return vd_fail_memory(error);
        /* The digits no longer show that the corners, and the stretch, were floats. */
        input.rounding_error = 2 * FLT_EPSILON * stretch_corners(&made->stretch, &soup->corners, stretched);
    }
    vdes_progress progress = vd_monitor_nested(self->import->monitor);
    vdes_status status = vdes_mesh_create(context, &input, &progress, &made->mesh, error);
    vd_free(context, stretched);
    return blame_file(status, made->first->name, error);
}

static vdes_status list_parts(instancer *self, vdes_parts *parts, vdes_error *error) {
    vd_import *import = self->import;
    if (!self->instances || !self->variants) return vd_fail_memory(error);
    for (size_t i = 0; i < import->placements.count; i++) VD_TRY(assign_variant(self, i, error));
    if (!self->variant_count) return vd_fail(error, VDES_ERROR_FORMAT, "the file has no triangles");
    VD_TRY(
        vd_parallel_for(import->context, self->variant_count, build_variant, self, import->monitor, "reading", error));
    if (import->lacks_end && !self->variants[self->variant_count - 1].mesh->info.closed)
        return vd_fail(error, VDES_ERROR_FORMAT,
                       "the file is cut short: its last line is not `endsolid`, and its mesh is not closed");
    for (size_t i = 0; i < import->placements.count; i++) {
        const instance *placed = &self->instances[i];
        if (placed->variant == VDES_NO_INDEX) continue;
        vdes_pose pose = vd_pose_public(placed->pose);
        const char *name = import->placements.items[i].name;
        VD_TRY(
            blame_file(vdes_parts_add(parts, name, self->variants[placed->variant].mesh, &pose, error), name, error));
    }
    return VDES_OK;
}

vdes_status vd_import_finish(vd_import *import, vdes_parts **parts, vdes_error *error) {
    vdes_context *context = import->context;
    vdes_parts *list = NULL;
    VD_TRY(vdes_parts_create(context, import->unit, &list, error));
    instancer self = {.import = import,
                      .instances = VD_NEW(context, instance, import->placements.count),
                      .variants = VD_NEW(context, variant, import->placements.count)};
    vdes_status status = list_parts(&self, list, error);
    for (uint32_t i = 0; i < self.variant_count; i++) vdes_mesh_release(self.variants[i].mesh);
    vd_map_free(context, &self.variant_of_key);
    vd_free(context, self.instances);
    vd_free(context, self.variants);
    if (status == VDES_OK)
        *parts = list;
    else
        vdes_parts_destroy(list);
    return status;
}
