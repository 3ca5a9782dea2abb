#include "interfere/table.h"

#include "base/sort.h"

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

typedef struct deep_search {
    vd_table *table;
    vd_map numbers; /* Of the deep faces, by side and face. */
    vdes_status status;
} deep_search;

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

static vdes_status report(vdes_status status, vdes_error *error) {
    return status == VDES_OK ? VDES_OK : vd_fail(error, status, "%s", vdes_status_text(status));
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
    vd_near_visitor visitor = {wants_pair, add_pair, &search, kind != VDES_NEAR};
    vd_visit_near_triangles(&table->bodies[0]->placed, &table->bodies[1]->placed, reach, &visitor);
    return report(search.status, error);
}

static vd_row *find_deep_face(const deep_search *search, int side, uint32_t face) {
    const vd_rows *deep_faces = &search->table->deep_faces;
    uint32_t number = vd_map_get(&search->numbers, vd_pair_key((uint32_t)side, face));
    return number < deep_faces->count ? &deep_faces->items[number] : NULL;
}

static double depth_of_face(void *user, int side, uint32_t face) {
    const vd_row *row = find_deep_face(user, side, face);
    return row ? -row->separation : 0;
}

static bool keep_deep_face(void *user, const vd_witness *deep) {
    deep_search *search = user;
    vd_table *table = search->table;
    int side = deep->b_is_deep;
    vd_row row = vd_table_row(table, (uint32_t[]){deep->triangle_a, deep->triangle_b}, VDES_CLASH, -deep->length,
                              side ? deep->point_b : deep->point_a);
    vd_row *known = find_deep_face(search, side, row.faces[side]);
    if (known)
        *known = row;
    else if (!vd_monitor_poll(table->monitor))
        search->status = VDES_ERROR_CANCELLED;
    else if (!vd_array_push(table->context, &table->deep_faces, row) ||
             !vd_map_put(table->context, &search->numbers, vd_pair_key((uint32_t)side, row.faces[side]),
                         (uint32_t)table->deep_faces.count - 1))
        search->status = VDES_ERROR_MEMORY;
    return search->status == VDES_OK;
}

vdes_status vd_table_classify(vd_table *table, double tolerance, double clearance, vdes_verdict *verdict,
                              vdes_error *error) {
    deep_search search = {.table = table};
    vd_face_keeper keeper = {depth_of_face, keep_deep_face, &search};
    table->deep_faces.count = 0;
    *verdict = vd_pair_classify(&table->bodies[0]->placed, &table->bodies[1]->placed, tolerance, clearance, &keeper);
    vd_map_free(table->context, &search.numbers);
    return report(search.status, error);
}

static bool both_exact(const vd_table *table, const vd_row *row) {
    return vd_face_is_exact(&table->indices[0]->mesh->faces[row->faces[0]]) &&
           vd_face_is_exact(&table->indices[1]->mesh->faces[row->faces[1]]);
}

bool vd_table_add_deep(vd_table *table, bool inexact_only) {
    double rounding = vd_body_pair_rounding(table->bodies[0], table->bodies[1]);
    for (size_t i = 0; i < table->deep_faces.count; i++) {
        const vd_row *row = &table->deep_faces.items[i];
        if (-row->separation <= rounding || (inexact_only && both_exact(table, row))) continue;
        if (!vd_table_add(table, *row)) return false;
    }
    return true;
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
