/* Mesh files as parts and as free features. A file is read once, and again only when its keys change. */
#include <string.h>

#include "base/hash.h"
#include "mesh/mesh.h"
#include "part/reader.h"
#include "record/names.h"

typedef struct source {
    const char *file;
    const char *object; /* Empty for all of them. */
    double model_unit;  /* In millimetres. */
    double file_unit;   /* In millimetres, for a format that names none. */
    uint64_t key;
} source;

static vdes_status read_source(vd_reader *reader, source *s) {
    const vd_record *record = reader->record;
    *s = (source){"", "", vd_model_unit(vd_record_model(record)), 0, 0};
    VD_TRY(vd_record_text(record, "file", &s->file, reader->error));
    VD_TRY(vd_record_text(record, "object", &s->object, reader->error));
    VD_TRY(vd_record_number(record, "unit", &s->file_unit, reader->error));
    if (vd_record_has(record, "unit") && s->file_unit <= 0)
        return vd_fail_at_key(reader->error, record, "unit", VDES_ERROR_GEOMETRY,
                              "the unit is a length of more than zero, such as 1in");
    s->file_unit *= s->model_unit;
    uint64_t unit_bits[2];
    memcpy(unit_bits, (double[]){s->model_unit, s->file_unit}, sizeof unit_bits);
    s->key = vd_hash_combine(vd_hash_bytes(s->file, strlen(s->file)), vd_hash_bytes(s->object, strlen(s->object)));
    s->key = vd_hash_combine(vd_hash_combine(s->key, unit_bits[0]), unit_bits[1]);
    return VDES_OK;
}

/* One mesh of the parts from `first` to before `end`, where they stand. */
static vdes_status merge(vd_reader *reader, const vdes_parts *parts, uint32_t first, uint32_t end, vdes_mesh **mesh) {
    vdes_pose still = {.rotation = {0, 0, 0, 1}};
    if (end - first == 1 &&
        vd_hash_bytes(vdes_parts_pose(parts, first), sizeof still) == vd_hash_bytes(&still, sizeof still)) {
        *mesh = vdes_mesh_retain(vdes_parts_mesh(parts, first));
        return VDES_OK;
    }
    size_t triangle_count = 0;
    for (uint32_t i = first; i < end; i++) triangle_count += vdes_parts_mesh(parts, i)->info.triangle_count;
    if (triangle_count > UINT32_MAX / 3)
        return vd_fail(reader->error, VDES_ERROR_LIMIT, "the file has too many triangles for one part");
    vd_vec3 *corners = VD_ARENA_NEW(&reader->scratch, vd_vec3, 3 * triangle_count);
    if (!corners) return vd_fail_memory(reader->error);
    vdes_mesh_input input = {.struct_size = sizeof input,
                             .flags = VDES_MESH_KEEP_ORIENTATION,
                             .triangle_count = (uint32_t)triangle_count,
                             .vertices = corners};
    for (uint32_t i = first; i < end; i++) {
        const vdes_mesh *piece = vdes_parts_mesh(parts, i);
        vd_transform place = vd_transform_load(vdes_parts_pose(parts, i));
        input.rounding_error = vd_max(input.rounding_error, piece->info.rounding_error);
        for (uint32_t k = 0; k < 3 * piece->info.triangle_count; k++)
            corners[input.vertex_count++] =
                vd_transform_apply(&place, piece->vertices[piece->triangles[k / 3].corner[k % 3]]);
    }
    vdes_progress progress = vd_monitor_nested(reader->monitor);
    return vdes_mesh_create(reader->part->context, &input, &progress, mesh, reader->error);
}

static vdes_status choose_object(vd_reader *reader, const source *s, const vdes_parts *parts, vdes_mesh **mesh) {
    if (!s->object[0]) return merge(reader, parts, 0, vdes_parts_count(parts), mesh);
    uint32_t index = vdes_parts_find(parts, s->object);
    if (index != VDES_NO_INDEX) return merge(reader, parts, index, index + 1, mesh);
    vd_nearest nearest = {.wanted = vd_span_of(s->object)};
    for (uint32_t i = 0; i < vdes_parts_count(parts); i++)
        vd_nearest_offer(&nearest, vd_span_of(vdes_parts_name(parts, i)));
    return vd_fail(reader->error, VDES_ERROR_NOT_FOUND, "the file has no object `%s`%s", s->object,
                   vd_nearest_hint(&nearest).text);
}

static vdes_status load(vd_reader *reader, const source *s, vdes_mesh **mesh) {
    if (!reader->resolver)
        return vd_fail_at_key(reader->error, reader->record, "file", VDES_ERROR_IO,
                              "this model is not allowed to read files");
    vdes_context *context = reader->part->context;
    vdes_read_options options = {.struct_size = sizeof options, .unit = s->file_unit, .resolver = reader->resolver};
    vdes_progress progress = vd_monitor_nested(reader->monitor);
    vdes_parts *read = NULL;
    vdes_parts *converted = NULL;
    vdes_status status = vdes_parts_load(context, &s->file, 1, &options, &progress, &read, reader->error);
    if (status == VDES_OK) status = vdes_parts_create(context, s->model_unit, &converted, reader->error);
    if (status == VDES_OK) status = vdes_parts_append(converted, read, reader->error);
    if (status == VDES_OK) status = choose_object(reader, s, converted, mesh);
    if (status != VDES_OK) vd_record_locate(reader->record, "file", reader->error);
    vdes_parts_destroy(read);
    vdes_parts_destroy(converted);
    return status;
}

static bool holds(const vd_part *part, const source *s) {
    return part->file_mesh && part->file_key == s->key;
}

static vdes_status find_mesh(vd_reader *reader, const source *s, vdes_mesh **mesh) {
    const vd_part *holder = holds(reader->part, s) ? reader->part : reader->previous;
    if (!holder || !holds(holder, s)) return load(reader, s, mesh);
    *mesh = vdes_mesh_retain(holder->file_mesh);
    return VDES_OK;
}

vdes_status vd_read_file_mesh(vd_reader *reader, vdes_mesh **mesh, uint64_t *key) {
    source s;
    VD_TRY(read_source(reader, &s));
    *key = s.key;
    return find_mesh(reader, &s, mesh);
}

vdes_status vd_read_file_form(vd_reader *reader, uint32_t *form) {
    source s;
    VD_TRY(read_source(reader, &s));
    VD_TRY(vd_reader_find_form(reader, s.key, form));
    if (*form != VDES_NO_INDEX) return VDES_OK;
    vdes_mesh *mesh;
    VD_TRY(find_mesh(reader, &s, &mesh));
    vd_form made = {.key = s.key};
    vdes_progress progress = vd_monitor_nested(reader->monitor);
    vdes_status status =
        vdes_operand_create_from_mesh(reader->part->context, mesh, &progress, &made.operand, reader->error);
    vdes_mesh_release(mesh);
    if (status == VDES_OK) return vd_reader_add_form(reader, made, form);
    vd_record_locate(reader->record, "file", reader->error);
    return status;
}
