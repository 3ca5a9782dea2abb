/* Assembly features: the faces of a part that mates hold, with their fits. */
#include "feature/features.h"

#define NONE VDES_NO_INDEX

/* One end of a mate that holds a face. */
typedef struct hold {
    const vd_applied_mate *mate;
    int end;
    uint32_t partner_index;
} hold;

typedef struct collector {
    vd_finder *f;
    const vd_assembly *assembly;
    VD_ARRAY(hold) holds; /* On this part. */
    vd_map seen;          /* Mates, which come again with each instance of their subassembly. */
    vd_map counts;        /* For each part, its assembly features so far. */
} collector;

static const vd_leaf *leaf_at(const collector *c, const vd_applied_mate *mate, int end) {
    return mate->leaves[end] == NONE ? NULL : &c->assembly->leaves.items[mate->leaves[end]];
}

static bool collect_mate(collector *c, const vd_applied_mate *mate) {
    vdes_context *context = c->f->features->context;
    if (vd_map_get(&c->seen, mate->id) != NONE) return true;
    uint32_t indices[2] = {NONE, NONE};
    for (int end = 0; end < 2; end++) {
        if (!leaf_at(c, mate, end) || mate->faces[end] == NONE) continue;
        uint32_t count = vd_map_get(&c->counts, leaf_at(c, mate, end)->part_id);
        indices[end] = count == NONE ? 0 : count;
        if (!vd_map_put(context, &c->counts, leaf_at(c, mate, end)->part_id, indices[end] + 1)) return false;
    }
    for (int end = 0; end < 2; end++)
        if (indices[end] != NONE && leaf_at(c, mate, end)->part == c->f->part &&
            !vd_array_push(context, &c->holds, (hold){mate, end, indices[!end]}))
            return false;
    return vd_map_put(context, &c->seen, mate->id, 0);
}

static const vd_record *record_of(const collector *c, uint64_t id) {
    return vd_model_record(vd_record_model(c->f->record), id);
}

/* Narrows or widens a fit's clearance by as much as the limits on the sizes of one of its round faces allow. */
static vdes_status apply_limits(const collector *c, const vd_leaf *leaf, uint32_t face, vdes_assembly_feature *made) {
    const vd_record *record = record_of(c, leaf->part_id);
    vd_driver_array drivers = {0};
    vdes_status status = record ? vd_part_find_drivers(leaf->part, record, face, NULL, &drivers, c->f->error) : VDES_OK;
    for (size_t i = 0; i < drivers.count; i++) {
        const vd_driver *driver = &drivers.items[i];
        if (!driver->is_size || driver->feature != vd_part_face_feature(leaf->part, face)) continue;
        /* The rate is measured; that of a diameter or a radius is exactly a half or a whole. */
        double rate = round(2e4 * driver->rate) / 1e4;
        double at_low = rate * (driver->value->low - driver->value->number);
        double at_high = rate * (driver->value->high - driver->value->number);
        made->least_clearance -= vd_max(at_low, at_high);
        made->most_clearance -= vd_min(at_low, at_high);
    }
    vd_array_free(c->f->features->context, &drivers);
    return status;
}

static vdes_status find_fit(const collector *c, const vd_applied_mate *mate, vdes_assembly_feature *made) {
    if (made->partner_index == NONE) return VDES_OK;
    const vdes_face *a = &vd_part_mesh(leaf_at(c, mate, 0)->part)->faces[mate->faces[0]];
    const vdes_face *b = &vd_part_mesh(leaf_at(c, mate, 1)->part)->faces[mate->faces[1]];
    bool is_round = a->surface == b->surface && (a->flags ^ b->flags) & VDES_FACE_CONCAVE &&
                    (a->surface == VDES_SURFACE_CYLINDER || a->surface == VDES_SURFACE_SPHERE);
    if (mate->kind == VDES_MATE_AGAINST) {
        const vd_value *offset = record_of(c, mate->id) ? vd_record_value(record_of(c, mate->id), "offset") : NULL;
        bool has_range = mate->info.flags & VDES_MATE_LIMIT_DISTANCE;
        made->least_clearance = offset ? offset->low : has_range ? mate->info.distance_limits[0] : 0;
        made->most_clearance = offset ? offset->high : has_range ? mate->info.distance_limits[1] : 0;
    } else if (is_round && (mate->kind == VDES_MATE_FITS || mate->kind >= VDES_MATE_FIXED)) {
        made->least_clearance = made->most_clearance =
            (a->flags & VDES_FACE_CONCAVE ? 2 : -2) * (a->radius - b->radius);
        for (int end = 0; end < 2; end++) VD_TRY(apply_limits(c, leaf_at(c, mate, end), mate->faces[end], made));
    } else {
        return VDES_OK;
    }
    if (fabs(made->least_clearance) <= 1e-9 * a->radius) made->least_clearance = 0;
    if (fabs(made->most_clearance) <= 1e-9 * a->radius) made->most_clearance = 0;
    if (made->least_clearance >= 0)
        made->fit = made->most_clearance > 0 ? "clearance" : "contact";
    else
        made->fit = made->most_clearance > 0 ? "transition" : "interference";
    return VDES_OK;
}

static vdes_status add_feature(const collector *c, uint32_t index) {
    vd_finder *f = c->f;
    const hold *own = &c->holds.items[index];
    const vd_leaf *partner = leaf_at(c, own->mate, !own->end);
    const vd_record *mate = record_of(c, own->mate->id);
    const vd_record *other = partner ? record_of(c, partner->part_id) : NULL;
    bool has_feature = own->partner_index != NONE;
    vdes_assembly_feature *made = &f->features->mated[index];
    *made = (vdes_assembly_feature){.face = own->mate->faces[own->end],
                                    .partner_index = own->partner_index,
                                    .mate = own->mate->id,
                                    .partner = partner ? partner->part_id : 0,
                                    .least_clearance = NAN,
                                    .most_clearance = NAN,
                                    .name = vd_finder_name(f, f->record, "AF", index),
                                    .mate_name = vd_finder_keep(f, mate ? vd_record_name(mate) : own->mate->name),
                                    .mate_class = vdes_mate_kind_name(own->mate->kind),
                                    .partner_name = other ? vd_finder_keep(f, vd_record_name(other)) : NULL,
                                    .partner_feature =
                                        has_feature ? vd_finder_name(f, other, "AF", own->partner_index) : NULL};
    if (!made->name || !made->mate_name || (other && !made->partner_name) || (has_feature && !made->partner_feature))
        return vd_fail_memory(f->error);
    VD_TRY(find_fit(c, own->mate, made));
    uint32_t node;
    VD_TRY(vdes_feature_graph_add(f->features->graph, VDES_FEATURE_ASSEMBLY, made->name, &node, f->error));
    VD_TRY(vd_finder_relate(f, f->face_designs[made->face], node, VDES_RELATION_COMPOSITE));
    return index ? vd_finder_relate(f, node - 1, node, VDES_RELATION_ASSEMBLY_ORDER) : VDES_OK;
}

static vdes_status collect(collector *c) {
    vdes_features *features = c->f->features;
    for (size_t i = 0; i < c->assembly->mates.count; i++)
        if (!collect_mate(c, &c->assembly->mates.items[i])) return vd_fail_memory(c->f->error);
    features->mated = VD_ARENA_NEW(&features->arena, vdes_assembly_feature, c->holds.count);
    if (!features->mated) return vd_fail_memory(c->f->error);
    for (uint32_t i = 0; i < c->holds.count; i++) VD_TRY(add_feature(c, i));
    features->info.assembly_count = (uint32_t)c->holds.count;
    return VDES_OK;
}

vdes_status vd_find_assembly_features(vd_finder *f, const vd_assembly *assembly) {
    if (!assembly) return VDES_OK;
    collector c = {.f = f, .assembly = assembly};
    vdes_status status = collect(&c);
    vd_array_free(f->features->context, &c.holds);
    vd_map_free(f->features->context, &c.seen);
    vd_map_free(f->features->context, &c.counts);
    return status;
}
