/* Reading a mate record: what it holds at either end, and its numbers. */
#include <string.h>

#include "assembly/builder.h"
#include "base/number.h"
#include "mate/conditions.h"
#include "mesh/mesh.h"
#include "record/names.h"

#define RADIANS (VD_PI / 180)

/* One end of a mate. */
typedef struct mate_end {
    uint32_t node;
    uint32_t face;
    vdes_datum datum; /* In the node's frame. */
    double uncertainty;
} mate_end;

static const struct end_keys {
    const char *holds, *rotate, *at;
} END_KEYS[2] = {{"a", "a_rotate", "a_at"}, {"b", "b_rotate", "b_at"}};

/* What every instance has besides its faces. Its name alone stands for its z axis. */
static const struct own_datum {
    const char *name;
    int32_t kind;
    int axis;
} OWN_DATUMS[] = {{"", VDES_DATUM_LINE, 2},    {"origin", VDES_DATUM_POINT, 2}, {"x", VDES_DATUM_LINE, 0},
                  {"y", VDES_DATUM_LINE, 1},   {"z", VDES_DATUM_LINE, 2},       {"yz", VDES_DATUM_PLANE, 0},
                  {"zx", VDES_DATUM_PLANE, 1}, {"xy", VDES_DATUM_PLANE, 2}};

static vdes_status find_node(vd_assembly_builder *builder, const vd_assembly *assembly, const vd_record *mate,
                             const vd_value *reference, uint32_t *node) {
    if (reference->type != VD_VALUE_REFERENCE)
        return vd_fail_at_value(&builder->error, reference, VDES_ERROR_FORMAT,
                                "name a face, such as `bolt.cap.bottom`");
    if (vd_record_parent(reference->path[0]) != vd_record_parent(mate) || !vd_record_is(reference->path[0], "instance"))
        return vd_fail_at_value(&builder->error, reference, VDES_ERROR_MODEL, "`%s` is no instance of this assembly",
                                vd_record_name(reference->path[0]));
    const vd_assembly *holder = assembly;
    uint32_t first = 0;
    for (uint32_t i = 0; holder && i < reference->count && vd_record_is(reference->path[i], "instance"); i++) {
        uint32_t own = vd_map_get(&holder->own_nodes, vd_record_id(reference->path[i]));
        if (own == VDES_NO_INDEX)
            return vd_fail_at_value(&builder->error, reference, VDES_ERROR_MODEL, "the instance `%s` has failed",
                                    vd_record_name(reference->path[i]));
        *node = first + own;
        first = *node + 1;
        uint64_t block = assembly->nodes.items[*node].block;
        holder = block ? vd_builder_block(builder, block)->assembly : NULL;
    }
    return VDES_OK;
}

static vdes_status read_face(vd_assembly_builder *builder, const vd_part *part, const vd_value *reference,
                             mate_end *end) {
    const vd_record *last = vd_value_target(reference);
    uint64_t feature = vd_record_is(last, "feature") ? vd_record_id(last) : 0;
    vdes_status status = vd_part_find_face(part, feature, reference->text, &end->face, &builder->error);
    if (status != VDES_OK) {
        vd_value_locate(reference, &builder->error);
        return status;
    }
    const vdes_mesh *mesh = vd_part_mesh(part);
    const vd_face_extent *extents = vd_face_extents(&builder->extents, mesh);
    if (!extents) return vd_fail_memory(&builder->error);
    if (!vd_face_datum(&mesh->faces[end->face], &extents[end->face], &end->datum))
        return vd_fail_at_value(&builder->error, reference, VDES_ERROR_GEOMETRY,
                                "the face is no plane, cylinder, cone, sphere or torus");
    end->uncertainty = vd_face_uncertainty(mesh, end->face);
    return VDES_OK;
}

static vdes_status read_datum(vd_assembly_builder *builder, const vd_assembly *assembly, const vd_record *mate,
                              const vd_value *reference, mate_end *end) {
    *end = (mate_end){.face = VDES_NO_INDEX};
    VD_TRY(find_node(builder, assembly, mate, reference, &end->node));
    for (size_t i = 0; vd_record_is(vd_value_target(reference), "instance") && i < VD_COUNT(OWN_DATUMS); i++) {
        if (!vd_name_equal(OWN_DATUMS[i].name, reference->text)) continue;
        end->datum = vd_datum_make(OWN_DATUMS[i].kind, vd_vec(0, 0, 0), vd_axis(OWN_DATUMS[i].axis));
        return VDES_OK;
    }
    const vd_node *node = &assembly->nodes.items[end->node];
    if (node->leaf == VDES_NO_INDEX)
        return vd_fail_at_value(&builder->error, reference, VDES_ERROR_NOT_FOUND,
                                "the subassembly `%s` has no instance `%.*s`", node->name,
                                (int)strcspn(reference->text, "."), reference->text);
    return read_face(builder, assembly->leaves.items[node->leaf].part, reference, end);
}

/* `(pin.shaft.side, pin.head.bottom)` is the axis of the first, with its origin in the plane of the second. */
static vdes_status move_into_plane(vd_assembly_builder *builder, const vd_value *pair, const mate_end *plane,
                                   mate_end *end) {
    vd_vec3 axis = vd_vec_load(end->datum.axis);
    vd_vec3 origin = vd_vec_load(end->datum.origin);
    vd_vec3 normal = vd_vec_load(plane->datum.axis);
    bool has_axis = end->datum.kind == VDES_DATUM_CYLINDER || end->datum.kind == VDES_DATUM_LINE;
    if (!has_axis || plane->datum.kind != VDES_DATUM_PLANE || plane->node != end->node ||
        fabs(vd_dot(axis, normal)) < 1e-6)
        return vd_fail_at_value(&builder->error, pair, VDES_ERROR_GEOMETRY,
                                "a pair is a round face and then a flat one that its axis crosses, both of one part");
    double along = vd_dot(vd_sub(vd_vec_load(plane->datum.origin), origin), normal) / vd_dot(axis, normal);
    vd_vec_store(end->datum.origin, vd_add_scaled(origin, axis, along));
    end->uncertainty += plane->uncertainty;
    return VDES_OK;
}

/* Turns the datum about its origin and then shifts it, both by the axes of its instance. */
static vdes_status adjust_datum(const vd_record *mate, const struct end_keys *keys, vdes_datum *datum,
                                vdes_error *error) {
    double degrees[3] = {0, 0, 0};
    double shift[3] = {0, 0, 0};
    VD_TRY(vd_record_numbers(mate, keys->rotate, 3, degrees, error));
    VD_TRY(vd_record_numbers(mate, keys->at, 3, shift, error));
    vd_vec3 origin = vd_add(vd_vec_load(datum->origin), vd_vec_load(shift));
    for (int i = 0; i < 3; i++)
        *datum = vd_datum_moved(datum, (vd_pose){{0, 0, 0}, vd_quat_from_axis_angle(vd_axis(i), degrees[i] * RADIANS)});
    vd_vec_store(datum->origin, origin);
    return VDES_OK;
}

static vdes_status read_end(vd_assembly_builder *builder, const vd_assembly *assembly, const vd_record *mate,
                            const struct end_keys *keys, mate_end *end) {
    const vd_value *value = vd_record_value(mate, keys->holds);
    uint32_t count = vd_value_count(value);
    if (count != 1 && count != 2)
        return vd_fail_at_value(&builder->error, value, VDES_ERROR_FORMAT, "it takes one face, or a pair of them");
    VD_TRY(read_datum(builder, assembly, mate, vd_value_item(value, 0), end));
    if (count == 2) {
        mate_end plane;
        VD_TRY(read_datum(builder, assembly, mate, vd_value_item(value, 1), &plane));
        VD_TRY(move_into_plane(builder, value, &plane, end));
    }
    return adjust_datum(mate, keys, &end->datum, &builder->error);
}

/* The keys of a mate's distance, or of its angle. */
typedef struct quantity {
    const char *exact, *least, *most;
    double scale;
    uint32_t flag;
} quantity;

/* A value that is given for what a joint leaves free drives the joint. */
static vdes_status read_quantity(const vd_record *mate, const quantity *q, bool is_free, double *exact,
                                 double limits[2], uint32_t *flags, vdes_error *error) {
    double low = -HUGE_VAL;
    double high = HUGE_VAL;
    VD_TRY(vd_record_number(mate, q->exact, exact, error));
    VD_TRY(vd_record_number(mate, q->least, &low, error));
    VD_TRY(vd_record_number(mate, q->most, &high, error));
    if (low > high) return vd_fail_at_key(error, mate, q->most, VDES_ERROR_MODEL, "it is less than `%s`", q->least);
    bool is_given = vd_record_has(mate, q->exact);
    if (is_given && (*exact < low || *exact > high))
        return vd_fail_at_key(error, mate, q->exact, VDES_ERROR_MODEL, "%s is past the limit `%s=%s`",
                              vd_number_short(*exact).text, *exact < low ? q->least : q->most,
                              vd_number_short(*exact < low ? low : high).text);
    *exact *= q->scale;
    limits[0] = is_given ? *exact : low * q->scale;
    limits[1] = is_given ? *exact : high * q->scale;
    if (is_given ? is_free : isfinite(low) || isfinite(high)) *flags |= q->flag;
    return VDES_OK;
}

static vdes_status read_numbers(const vd_record *mate, vdes_mate_info *info, vdes_error *error) {
    static const quantity distance = {"offset", "min_offset", "max_offset", 1, VDES_MATE_LIMIT_DISTANCE};
    static const quantity angle = {"angle", "min_angle", "max_angle", RADIANS, VDES_MATE_LIMIT_ANGLE};
    bool slides = info->kind == VDES_MATE_SLIDER || info->kind == VDES_MATE_CYLINDRICAL;
    bool turns =
        info->kind == VDES_MATE_REVOLUTE || info->kind == VDES_MATE_CYLINDRICAL || info->kind == VDES_MATE_BALL;
    VD_TRY(read_quantity(mate, &distance, slides, &info->distance, info->distance_limits, &info->flags, error));
    VD_TRY(read_quantity(mate, &angle, turns, &info->angle, info->angle_limits, &info->flags, error));
    if (info->kind == VDES_MATE_ANGLE && !info->flags && !vd_record_has(mate, "angle"))
        return vd_fail_at_key(error, mate, NULL, VDES_ERROR_MODEL, "it needs `angle=`, `min_angle=` or `max_angle=`");
    const char *sense = NULL;
    VD_TRY(vd_record_text(mate, "sense", &sense, error));
    if (sense) info->sense = vd_name_equal(sense, "same") ? VDES_SENSE_SAME : VDES_SENSE_OPPOSED;
    VD_TRY(vd_record_number(mate, "tolerance", &info->tolerance, error));
    if (info->tolerance < 0) return vd_fail_at_key(error, mate, "tolerance", VDES_ERROR_MODEL, "it is negative");
    return VDES_OK;
}

static vdes_status check_mate(const vd_assembly *assembly, const vd_record *record, const vd_applied_mate *mate,
                              vdes_error *error) {
    if (mate->nodes[0] == mate->nodes[1])
        return vd_fail_at_key(error, record, "b", VDES_ERROR_MODEL, "a part cannot be mated onto itself");
    if (mate->info.a == mate->info.b)
        return vd_fail_at_key(error, record, "b", VDES_ERROR_MODEL,
                              "both ends move as one with `%s`; mate them inside its assembly, or make it `flexible`",
                              assembly->nodes.items[assembly->links.items[mate->info.a - 1].node].name);
    vd_conditions conditions;
    if (vd_conditions_from_mate(&mate->info, &conditions, error) == VDES_OK) return VDES_OK;
    vd_record_locate(record, NULL, error);
    return error->status = VDES_ERROR_MODEL;
}

vdes_status vd_builder_add_mate(vd_assembly_builder *builder, vd_assembly *assembly, const vd_record *record) {
    vd_applied_mate mate = {.id = vd_record_id(record), .kind = vd_record_class(record)->tag};
    mate.info = (vdes_mate_info){.struct_size = sizeof mate.info, .kind = mate.kind};
    for (int side = 0; side < 2; side++) {
        mate_end end;
        VD_TRY(read_end(builder, assembly, record, &END_KEYS[side], &end));
        const vd_node *node = &assembly->nodes.items[end.node];
        mate.nodes[side] = end.node;
        mate.leaves[side] = node->leaf;
        mate.faces[side] = end.face;
        mate.info.tolerance += end.uncertainty;
        *(side ? &mate.info.b : &mate.info.a) = node->link + 1U;
        *(side ? &mate.info.datum_b : &mate.info.datum_a) = vd_datum_moved(&end.datum, node->offset);
    }
    VD_TRY(read_numbers(record, &mate.info, &builder->error));
    VD_TRY(check_mate(assembly, record, &mate, &builder->error));
    mate.name = vd_arena_text(&assembly->names, vd_record_name(record), strlen(vd_record_name(record)));
    return mate.name && vd_array_push(builder->context, &assembly->mates, mate) ? VDES_OK
                                                                                : vd_fail_memory(&builder->error);
}
