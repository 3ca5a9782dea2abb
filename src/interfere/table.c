#include "interfere/table.h"

#include "base/sort.h"
#include "collide/triangle.h"

enum {
    POLL_INTERVAL = 1 << 14 /* Triangle pairs. */
};

/* A face that looks straight at the other may be this much less deep than one edge-on to it, and still come first.
 * The end of a shaft is as deep in a tight bore as its side, but the side is to blame. */
static const double FACING_BONUS = 0.08;

typedef struct close_search {
    vd_table *table;
    const uint32_t *triangle_faces[2];
    int32_t kind;
    uint64_t settled_key; /* The last two faces that needed no more; runs of pairs share their faces. */
    uint32_t pair_count;
    vdes_status status;
} close_search;

typedef VD_ARRAY(uint32_t) triangle_list;

vd_row *vd_table_find(const vd_table *table, uint32_t face_a, uint32_t face_b) {
    uint32_t number = vd_map_get(&table->row_numbers, vd_pair_key(face_a, face_b));
    return number < table->rows.count ? &table->rows.items[number] : NULL;
}

vd_row vd_table_row(const vd_table *table, const uint32_t triangles[2], int32_t kind, double separation,
                    vd_vec3 point) {
    vd_row row = {.kind = kind, .separation = separation, .point = point};
    vd_vec3 normals[2];
    for (int side = 0; side < 2; side++) {
        const vdes_mesh *mesh = table->indices[side]->mesh;
        row.faces[side] = mesh->triangle_faces[triangles[side]];
        normals[side] = vd_mat3_apply(&table->bodies[side]->placed.world.rotation,
                                      vd_normalize(vd_mesh_normal(mesh, triangles[side])));
    }
    row.facing = -vd_dot(normals[0], normals[1]);
    return row;
}

bool vd_table_add(vd_table *table, vd_row row) {
    vd_row *known = vd_table_find(table, row.faces[0], row.faces[1]);
    if (known) {
        if (row.kind > known->kind || (row.kind == known->kind && row.separation < known->separation)) *known = row;
        return true;
    }
    return vd_array_push(table->context, &table->rows, row) &&
           vd_map_put(table->context, &table->row_numbers, vd_pair_key(row.faces[0], row.faces[1]),
                      (uint32_t)table->rows.count - 1);
}

static bool wants_pair(void *user, uint32_t triangle_a, uint32_t triangle_b) {
    close_search *search = user;
    if (++search->pair_count % POLL_INTERVAL == 0 && !vd_monitor_poll(search->table->monitor))
        search->status = VDES_ERROR_CANCELLED;
    if (search->kind == VDES_NEAR || search->status != VDES_OK) return true; /* Only a visit can end the search. */
    uint64_t key = vd_pair_key(search->triangle_faces[0][triangle_a], search->triangle_faces[1][triangle_b]);
    if (key != search->settled_key && vd_map_get(&search->table->row_numbers, key) == VDES_NO_INDEX) return true;
    search->settled_key = key;
    return false;
}

static bool add_pair(void *user, const vd_witness *near) {
    close_search *search = user;
    vd_row row = vd_table_row(search->table, (uint32_t[]){near->triangle_a, near->triangle_b}, search->kind,
                              near->length, vd_lerp(near->point_a, near->point_b, 0.5));
    if (search->status == VDES_OK && !vd_table_add(search->table, row)) search->status = VDES_ERROR_MEMORY;
    return search->status == VDES_OK;
}

vdes_status vd_table_add_close(vd_table *table, int32_t kind, double reach, vdes_error *error) {
    close_search search = {
        .table = table,
        .triangle_faces = {table->indices[0]->mesh->triangle_faces, table->indices[1]->mesh->triangle_faces},
        .kind = kind,
        .settled_key = UINT64_MAX};
    vd_near_visitor visitor = {wants_pair, add_pair, &search};
    vd_visit_near_triangles(&table->bodies[0]->placed, &table->bodies[1]->placed, reach, &visitor);
    return search.status == VDES_OK ? VDES_OK : vd_fail(error, search.status, "%s", vdes_status_text(search.status));
}

static bool list_triangles_in_box(vd_table *table, int side, uint32_t face, vd_box box, triangle_list *list) {
    const vd_face_index *index = table->indices[side];
    list->count = 0;
    if (!vd_box_overlaps(index->bounds[face], box)) return true;
    for (uint32_t i = index->starts[face]; i < index->starts[face + 1]; i++)
        if (vd_box_overlaps(vd_triangle_box(index->mesh, index->triangles[i]), box) &&
            !vd_array_push(table->context, list, index->triangles[i]))
            return false;
    return true;
}

static bool both_exact(const vd_table *table, const vd_row *row) {
    return vd_face_is_exact(&table->indices[0]->mesh->faces[row->faces[0]]) &&
           vd_face_is_exact(&table->indices[1]->mesh->faces[row->faces[1]]);
}

static uint32_t nearest_listed(const vd_placed *placed, const triangle_list *list, vd_vec3 point) {
    vd_vec3 own = vd_transform_undo(&placed->world, point);
    uint32_t nearest = list->items[0];
    double least = HUGE_VAL;
    for (size_t i = 0; i < list->count; i++) {
        vd_vec3 corners[3];
        vd_mesh_corners(vdes_shape_mesh(placed->shape), list->items[i], corners);
        double distance = vd_triangle_approach(corners, own).distance;
        if (distance < least) nearest = list->items[i];
        least = vd_min(least, distance);
    }
    return nearest;
}

static vdes_status add_deep_faces(vd_table *table, int side, double threshold, bool inexact_only, triangle_list *list,
                                  vdes_error *error) {
    const vd_placed *own = &table->bodies[side]->placed;
    const vd_placed *other = &table->bodies[!side]->placed;
    vd_transform into_own = vd_transform_between(&other->world, &own->world);
    vd_box core = vd_transform_box(&into_own, vd_box_inflate(vd_mesh_box(table->indices[!side]->mesh), -threshold / 2));
    for (uint32_t face = 0; face < table->indices[side]->mesh->info.face_count; face++) {
        if (!list_triangles_in_box(table, side, face, core, list)) return vd_fail_memory(error);
        if (!list->count) continue;
        if (!vd_monitor_poll(table->monitor)) return vd_fail_cancelled(error);
        vd_witness deepest;
        if (!vd_find_triangles_depth(own, list->items, list->count, other, threshold, &deepest)) continue;
        uint32_t triangles[2];
        /* The deepest point is often on an edge, where the witness may name the face across it. */
        bool is_own = table->indices[side]->mesh->triangle_faces[deepest.triangle_a] == face;
        triangles[side] = is_own ? deepest.triangle_a : nearest_listed(own, list, deepest.point_a);
        triangles[!side] = deepest.triangle_b;
        vd_row row = vd_table_row(table, triangles, VDES_CLASH, -deepest.length, deepest.point_a);
        if (!(inexact_only && both_exact(table, &row)) && !vd_table_add(table, row)) return vd_fail_memory(error);
    }
    return VDES_OK;
}

vdes_status vd_table_add_deep(vd_table *table, double threshold, bool inexact_only, vdes_error *error) {
    triangle_list list = {0};
    vdes_status status = add_deep_faces(table, 0, threshold, inexact_only, &list, error);
    if (status == VDES_OK) status = add_deep_faces(table, 1, threshold, inexact_only, &list, error);
    vd_array_free(table->context, &list);
    return status;
}

/* Larger is worse. Among contacts, faces that lie on each other come before those that only meet at an edge. */
static double badness(const vd_row *row) {
    if (row->kind == VDES_CONTACT) return row->facing;
    return -row->separation + FACING_BONUS * fabs(row->separation) * vd_max(row->facing, 0);
}

static bool is_worse(const void *first, const void *second, void *user) {
    (void)user;
    const vd_row *a = first;
    const vd_row *b = second;
    return a->kind != b->kind ? a->kind > b->kind : badness(a) > badness(b);
}

bool vd_table_sort(vd_table *table) {
    vd_rows *rows = &table->rows;
    vd_map_free(table->context, &table->row_numbers);
    if (!vd_sort(table->context, rows->items, rows->count, sizeof(vd_row), is_worse, NULL)) return false;
    while (rows->count && rows->items[rows->count - 1].kind == VDES_CLEAR) rows->count--;

    /* A row that its facing moved up takes on the length of those that it passed, which is within its accuracy. */
    for (size_t i = rows->count; i-- > 1;) {
        vd_row *row = &rows->items[i - 1];
        if (row->kind != VDES_CONTACT && row->kind == row[1].kind)
            row->separation = vd_min(row->separation, row[1].separation);
    }
    return true;
}

void vd_table_clear(vd_table *table) {
    vd_array_free(table->context, &table->rows);
    vd_map_free(table->context, &table->row_numbers);
}
