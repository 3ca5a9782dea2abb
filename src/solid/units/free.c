/* Free units: polygons and smooth patches, sewn together where their borders meet. */
#include "base/map.h"
#include "mesh/mesh.h"
#include "solid/units/skin.h"
#include "solid/units/spline.h"

/* Points this close, as a share of the unit's size, are one. */
static const double SEAM_PRECISION = 1e-6;
static const double MOST_STEPS = 64;

/* The curve of a grid's border between two of its given points. */
typedef struct seam {
    uint32_t first; /* Vertex. */
    uint32_t stride;
} seam;

typedef struct quilt {
    vd_unit_job *job;
    vdes_context *context;
    uint32_t steps; /* Between neighbouring points of a grid; the same in all, so that their borders match. */
    double tolerance;
    VD_ARRAY(vd_vec3) vertices;
    VD_ARRAY(seam) seams;
    vd_index_array outline;
    vd_index_array triangles;
    vd_index_array triangle_faces;
} quilt;

static const vd_vec3 *patch_points(const vdes_patch *patch) {
    return (const vd_vec3 *)patch->points;
}

static vd_spline grid_row(const vdes_patch *grid, uint32_t row) {
    return (vd_spline){patch_points(grid) + (size_t)row * grid->column_count, 1, NULL, grid->column_count, NULL};
}

/* The most that a grid bends or twists between two of its points. */
static double grid_bend(const vdes_patch *grid) {
    double most = 0;
    uint32_t columns = grid->column_count;
    for (uint32_t i = 0; i < grid->row_count * columns; i++) {
        const vd_vec3 *at = patch_points(grid) + i;
        vd_spline row = grid_row(grid, i / columns);
        vd_spline column = {patch_points(grid) + i % columns, columns, NULL, grid->row_count, NULL};
        bool goes_across = i % columns + 1 < columns;
        bool goes_down = i / columns + 1 < grid->row_count;
        if (goes_across) most = vd_max(most, vd_spline_bend(&row, i % columns));
        if (goes_down) most = vd_max(most, vd_spline_bend(&column, i / columns));
        if (!goes_across || !goes_down) continue;
        vd_vec3 first = vd_triangle_normal(at[0], at[1], at[columns]);
        vd_vec3 second = vd_triangle_normal(at[columns + 1], at[columns], at[1]);
        most = vd_max(most, atan2(vd_length(vd_cross(first, second)), fabs(vd_dot(first, second))));
    }
    return most;
}

static vdes_status choose_steps(quilt *q) {
    const vdes_feature_unit *unit = &q->job->unit;
    vd_box box = vd_box_empty();
    double bend = 0;
    double point_count = 0;
    for (const vdes_patch *patch = unit->patches; patch < unit->patches + unit->patch_count; patch++) {
        for (uint32_t i = 0; i < patch->row_count * patch->column_count; i++)
            box = vd_box_include(box, patch_points(patch)[i]);
        if (patch->row_count == 1) continue;
        bend = vd_max(bend, grid_bend(patch));
        point_count += patch->row_count * patch->column_count;
    }
    q->tolerance = SEAM_PRECISION * vd_box_diagonal(box);
    q->steps = (uint32_t)vd_min(vd_unit_bend_facets(unit, vd_box_diagonal(box), bend), MOST_STEPS);
    return vd_unit_check_size(q->job, point_count * q->steps * q->steps);
}

/* Finds a seam between two points. Its vertex after `step` steps from `from` is `*first + step * *stride`. */
static bool find_seam(const quilt *q, vd_vec3 from, vd_vec3 to, int64_t *first, int64_t *stride) {
    for (size_t i = 0; i < q->seams.count; i++) {
        seam s = q->seams.items[i];
        uint32_t ends[2] = {s.first, s.first + q->steps * s.stride};
        for (int start = 0; start < 2; start++) {
            if (vd_distance(q->vertices.items[ends[start]], from) > q->tolerance) continue;
            if (vd_distance(q->vertices.items[ends[1 - start]], to) > q->tolerance) continue;
            *first = ends[start];
            *stride = start ? -(int64_t)s.stride : s.stride;
            return true;
        }
    }
    return false;
}

/* Where another grid has this stretch of border already, this one takes its curve. */
static bool add_seams(quilt *q, uint32_t first, uint32_t stride, uint32_t count) {
    vd_vec3 *vertices = q->vertices.items;
    for (uint32_t i = 0; vertices && i < count; i++, first += q->steps * stride) {
        int64_t other = 0;
        int64_t other_stride = 0;
        if (!find_seam(q, vertices[first], vertices[first + q->steps * stride], &other, &other_stride)) {
            if (!vd_array_push(q->context, &q->seams, (seam){first, stride})) return false;
            continue;
        }
        for (uint32_t step = 1; step < q->steps; step++)
            vertices[first + step * stride] = vertices[other + step * other_stride];
    }
    return true;
}

static vd_vec3 sample(const vd_spline *curve, uint32_t index, uint32_t steps) {
    uint32_t span = index ? (index - 1) / steps : 0;
    return vd_spline_at(curve, span, (double)(index - span * steps) / steps);
}

static bool add_grid(quilt *q, const vdes_patch *grid) {
    uint32_t width = (grid->column_count - 1) * q->steps + 1;
    uint32_t height = (grid->row_count - 1) * q->steps + 1;
    uint32_t base = (uint32_t)q->vertices.count;
    vd_vec3 *rows = VD_ARENA_NEW(&q->job->arena, vd_vec3, (size_t)width * grid->row_count);
    if (!rows) return false;
    for (uint32_t i = 0; i < width * grid->row_count; i++) {
        vd_spline row = grid_row(grid, i / width);
        rows[i] = sample(&row, i % width, q->steps);
    }
    for (uint32_t i = 0; i < width * height; i++) {
        vd_spline column = {rows + i % width, width, NULL, grid->row_count, NULL};
        if (!vd_array_push(q->context, &q->vertices, sample(&column, i / width, q->steps))) return false;
        if (i % width == 0 || i < width) continue;
        uint32_t cell[4] = {base + i - width - 1, base + i - width, base + i, base + i - 1};
        uint32_t diagonal = (i % width + i / width) % 2;
        for (uint32_t k = 0; k < 6; k++)
            if (!vd_array_push(q->context, &q->triangles, cell[(diagonal + k / 3 * 2 + k % 3) % 4])) return false;
    }
    return add_seams(q, base, 1, grid->column_count - 1) &&
           add_seams(q, base + (height - 1) * width, 1, grid->column_count - 1) &&
           add_seams(q, base, width, grid->row_count - 1) && add_seams(q, base + width - 1, width, grid->row_count - 1);
}

static bool add_polygon(quilt *q, const vdes_patch *polygon) {
    q->outline.count = 0;
    for (uint32_t i = 0; i < polygon->column_count; i++) {
        vd_vec3 from = patch_points(polygon)[i];
        int64_t first = 0;
        int64_t stride = 0;
        bool curved = find_seam(q, from, patch_points(polygon)[(i + 1) % polygon->column_count], &first, &stride);
        if (!vd_array_push(q->context, &q->outline, (uint32_t)q->vertices.count)) return false;
        if (!vd_array_push(q->context, &q->vertices, from)) return false;
        for (uint32_t step = 1; curved && step < q->steps; step++)
            if (!vd_array_push(q->context, &q->outline, (uint32_t)(first + step * stride))) return false;
    }
    uint32_t count = (uint32_t)q->outline.count;
    return vd_polygon_triangulate_3d(q->context, q->vertices.items, &(vd_loops){q->outline.items, &count, 1},
                                     vd_vec(0, 0, 0), &q->triangles);
}

/* Grids go first, as polygons follow their borders. */
static bool add_patches(quilt *q) {
    const vdes_feature_unit *unit = &q->job->unit;
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t i = 0; i < unit->patch_count; i++) {
            const vdes_patch *patch = &unit->patches[i];
            if ((patch->row_count == 1) != pass) continue;
            if (!(pass ? add_polygon(q, patch) : add_grid(q, patch))) return false;
            while (3 * q->triangle_faces.count < q->triangles.count)
                if (!vd_array_push(q->context, &q->triangle_faces, i)) return false;
        }
    }
    return true;
}

/* Welds the seams and turns the patches outwards. */
static vdes_status sew(quilt *q, vdes_mesh **mesh) {
    vd_unit_job *job = q->job;
    VD_TRY(choose_steps(q));
    vdes_face *faces = VD_ARENA_NEW(&job->arena, vdes_face, job->unit.patch_count);
    if (!faces || !add_patches(q)) return vd_fail_memory(job->error);
    if (q->triangles.count == 0) return vd_fail(job->error, VDES_ERROR_GEOMETRY, "the surfaces have no area");
    for (uint32_t i = 0; i < job->unit.patch_count; i++) faces[i].struct_size = sizeof *faces;
    vdes_mesh_input input = {.struct_size = sizeof input,
                             .vertex_count = (uint32_t)q->vertices.count,
                             .triangle_count = (uint32_t)q->triangle_faces.count,
                             .face_count = job->unit.patch_count,
                             .weld_distance = q->tolerance,
                             .vertices = q->vertices.items,
                             .triangles = q->triangles.items,
                             .triangle_faces = q->triangle_faces.items,
                             .faces = faces};
    vdes_progress progress = vd_monitor_nested(&job->monitor);
    return vdes_mesh_create(q->context, &input, &progress, mesh, job->error);
}

/* Names an edge that an odd number of triangles use. */
static vdes_status fail_open(vd_unit_job *job, const vdes_mesh *mesh) {
    vd_map unpaired = {0};
    const uint32_t *corners = mesh->triangles->corner;
    uint32_t count = 3 * mesh->info.triangle_count;
    if (!vd_map_reserve(job->arena.context, &unpaired, count)) return vd_fail_memory(job->error);
    uint32_t found = VDES_NO_INDEX;
    uint32_t ends[2] = {0, 0};
    for (uint32_t i = 0; i < 2 * count && found == VDES_NO_INDEX; i++) {
        uint32_t side = i < count ? i : i - count;
        ends[0] = corners[side];
        ends[1] = corners[side % 3 == 2 ? side - 2 : side + 1];
        uint64_t key = vd_pair_key(ends[ends[0] > ends[1]], ends[ends[0] <= ends[1]]);
        if (ends[0] == ends[1]) continue;
        if (i >= count)
            found = vd_map_get(&unpaired, key);
        else if (vd_map_get(&unpaired, key) == VDES_NO_INDEX)
            vd_map_put(job->arena.context, &unpaired, key, side / 3);
        else
            vd_map_remove(&unpaired, key);
    }
    vd_map_free(job->arena.context, &unpaired);
    if (found == VDES_NO_INDEX)
        return vd_fail(job->error, VDES_ERROR_GEOMETRY, "the surfaces have no consistent inside and outside");
    return vd_fail(job->error, VDES_ERROR_GEOMETRY, "the surfaces leave a gap: nothing joins `%s` from %s to %s",
                   job->unit.patches[mesh->triangle_faces[found]].name, vd_point_short(mesh->vertices[ends[0]]).text,
                   vd_point_short(mesh->vertices[ends[1]]).text);
}

static vdes_status enclose(vd_unit_job *job, const vdes_mesh *mesh, vdes_operand **operand) {
    if (!mesh->info.closed) return fail_open(job, mesh);
    if (mesh->info.volume <= VD_UNIT_PRECISION * mesh->info.area * vd_box_diagonal(vd_mesh_box(mesh)))
        return vd_fail(job->error, VDES_ERROR_GEOMETRY, "the surfaces enclose no space");
    vd_skin skin = {.job = job};
    vd_skin_set_vertices(&skin, mesh->vertices, mesh->info.vertex_count);
    for (uint32_t i = 0; i < job->unit.patch_count; i++)
        vd_skin_add_face(&skin, (vdes_face){0}, job->unit.patches[i].name);
    for (uint32_t i = 0; i < mesh->info.triangle_count; i++)
        vd_skin_add_polygon(&skin, mesh->triangles[i].corner, 3, mesh->triangle_faces[i]);
    vdes_status status = vd_skin_settle(&skin);
    if (status == VDES_OK) status = vd_skin_finish(&skin, true, operand);
    vd_skin_free(&skin);
    return status;
}

vdes_status vd_unit_free(vd_unit_job *job, vdes_operand **operand) {
    quilt q = {.job = job, .context = job->arena.context};
    vdes_mesh *mesh = NULL;
    vdes_status status = sew(&q, &mesh);
    if (status == VDES_OK) status = enclose(job, mesh, operand);
    vdes_mesh_release(mesh);
    vd_array_free(q.context, &q.vertices);
    vd_array_free(q.context, &q.seams);
    vd_array_free(q.context, &q.outline);
    vd_array_free(q.context, &q.triangles);
    vd_array_free(q.context, &q.triangle_faces);
    return status;
}
