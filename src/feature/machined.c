/* A part's machining features, and how each stands to the design features whose faces it leaves. */
#include <vdes/feature_units.h>

#include "feature/features.h"
#include "part/history.h"

#define NONE VDES_NO_INDEX

static vdes_status create_bounding_box(vd_finder *f) {
    vdes_context *context = f->features->context;
    vd_box box = vd_mesh_box(f->mesh);
    vdes_primitive primitive = {
        .struct_size = sizeof primitive, .kind = VDES_PRIMITIVE_BOX, .pose = vd_pose_public(vd_pose_shift(box.low))};
    vd_vec_store(primitive.size, vd_sub(box.high, box.low));
    vdes_feature_unit *unit;
    vdes_operand *operand;
    VD_TRY(vdes_feature_unit_create_from_primitive(context, &primitive, &unit, f->error));
    vdes_status status = vdes_operand_create_from_unit(context, unit, NULL, &operand, f->error);
    vdes_feature_unit_destroy(unit);
    VD_TRY(status);
    vdes_solid_step step = {.struct_size = sizeof step, .operand = operand};
    status = vdes_solid_create(context, &step, 1, NULL, NULL, &f->features->stock, f->error);
    vdes_operand_release(operand);
    return status;
}

static vdes_status recognise(vd_finder *f) {
    vdes_features *features = f->features;
    vdes_progress progress = vd_monitor_nested(&f->monitor);
    VD_TRY(f->part->has_stock ? vd_part_stock(f->part, &progress, &features->stock, f->error) : create_bounding_box(f));
    vd_face_origin *origins = VD_ARENA_NEW(&f->scratch, vd_face_origin, f->mesh->info.face_count);
    if (!origins) return vd_fail_memory(f->error);
    for (uint32_t i = 0; f->design_steps && i < f->mesh->info.face_count; i++) {
        const vd_step *step = &f->part->steps.items[f->part->face_steps[i]];
        origins[i] = (vd_face_origin){
            f->face_designs[i], step->operation == VDES_SOLID_CUT ? vd_step_operand(f->part, step) : NULL, step->pose};
    }
    vd_machining_input input = {f->mesh, vdes_solid_mesh(features->stock), origins};
    if (!input.stock) return VDES_OK;
    VD_TRY(vd_machining_find(features->context, &input, &f->monitor, &features->machining, f->error));
    vdes_features_info *info = &features->info;
    info->stock_volume = input.stock->info.volume;
    info->part_volume = f->mesh->info.volume;
    for (size_t i = 0; i < features->machining.removals.count; i++)
        info->removed_volume += features->machining.removals.items[i].lump.volume;
    double missing = info->part_volume + info->removed_volume - info->stock_volume;
    if (missing > 8 * features->machining.tolerance * f->mesh->info.area) info->missing_volume = missing;
    return VDES_OK;
}

typedef struct describer {
    vd_finder *f;
    uint32_t *face_marks, *design_marks; /* The last machining feature that each was listed for. */
    vd_index_array faces, designs;
    double *largest; /* For each design feature, the volume that its meaning was taken from. */
} describer;

static bool list_faces(describer *d, uint32_t index) {
    vdes_features *features = d->f->features;
    const vd_lump *lump = &features->machining.removals.items[index].lump;
    d->faces.count = d->designs.count = 0;
    for (const vd_lump_triangle *own = lump->triangles.items; own < lump->triangles.items + lump->triangles.count;
         own++) {
        if (own->role != VD_ROLE_PART || d->face_marks[own->face] == index) continue;
        uint32_t design = d->f->face_designs[own->face];
        if (!vd_array_push(features->context, &d->faces, own->face) ||
            (d->design_marks[design] != index && !vd_array_push(features->context, &d->designs, design)))
            return false;
        d->face_marks[own->face] = d->design_marks[design] = index;
    }
    uint32_t *kept = VD_ARENA_NEW(&features->arena, uint32_t, d->faces.count);
    for (size_t i = 0; kept && i < d->faces.count; i++) kept[i] = d->faces.items[i];
    features->machined[index].faces = kept;
    features->machined[index].face_count = (uint32_t)d->faces.count;
    return kept;
}

static bool stands_on(const vd_finder *f, uint32_t child, uint32_t parent) {
    const vdes_design_feature *designs = f->features->designs;
    return designs[child].operation == VDES_SOLID_ADD && designs[parent].operation == VDES_SOLID_ADD &&
           vdes_feature_graph_types(f->features->graph, parent, child) >> VDES_RELATION_SUBORDINATE & 1;
}

/* Whether all that an added feature gives to the machining feature is the face that another stands on. */
static bool is_ground(const describer *d, uint32_t design) {
    const vd_finder *f = d->f;
    const vdes_face *only = NULL;
    if (f->features->designs[design].operation != VDES_SOLID_ADD) return false;
    for (size_t i = 0; i < d->faces.count; i++) {
        if (f->face_designs[d->faces.items[i]] != design) continue;
        if (only) return false;
        only = &f->mesh->faces[d->faces.items[i]];
    }
    bool carries = false;
    for (size_t i = 0; only && only->surface == VDES_SURFACE_PLANE && i < d->designs.count; i++) {
        uint32_t other = d->designs.items[i];
        /* One wall may be sunk into another, but both are walls where they stand on the same floor. */
        if (stands_on(f, design, other)) return false;
        /* What is sunk into its parent has no seat. */
        carries |= stands_on(f, other, design) && (vd_length_squared(f->seats[other]) == 0 ||
                                                   vd_dot(f->seats[other], vd_vec_load(only->axis)) > 0.999);
    }
    return carries;
}

/* Leaves out the plate that gives the slot between two ribs its floor, and the like. */
static void drop_grounds(describer *d) {
    size_t count = d->designs.count;
    for (size_t i = 0; i < count; i++)
        if (is_ground(d, d->designs.items[i])) d->design_marks[d->designs.items[i]] = NONE;
    d->designs.count = 0;
    for (size_t i = 0; i < count; i++)
        if (d->design_marks[d->designs.items[i]] != NONE) d->designs.items[d->designs.count++] = d->designs.items[i];
}

static const char *meaning_of(int32_t kind) {
    static const char *const meanings[] = {"cut",  "cut",  "step", "slot",   "slot",    "pocket", "pocket", "hole",
                                           "hole", "hole", "hole", "groove", "chamfer", "cut",    "cut"};
    return meanings[kind];
}

/* Whether a facing or a contour lies outside all of the design, and not merely over a low part of it. */
static bool is_spare_stock(const vd_finder *f, const vd_removal *removal, const vd_index_array *faces) {
    if (removal->kind != VDES_MACHINING_FACING || faces->count == 0) return removal->kind <= VDES_MACHINING_CONTOUR;
    const vdes_face *face = &f->mesh->faces[faces->items[0]];
    vd_plane plane = vd_plane_through(vd_vec_load(face->origin), vd_vec_load(face->axis));
    for (uint32_t i = 0; i < f->mesh->info.vertex_count; i++)
        if (vd_plane_height(&plane, f->mesh->vertices[i]) > 8 * f->features->machining.tolerance) return false;
    return true;
}

static vdes_status relate_to_design(describer *d, uint32_t index) {
    vd_finder *f = d->f;
    const vd_removal *removal = &f->features->machining.removals.items[index];
    uint32_t node = f->features->info.design_count + index;
    bool is_spare = is_spare_stock(f, removal, &d->faces);
    if (!is_spare) drop_grounds(d);
    for (size_t i = 0; i < d->designs.count; i++) {
        uint32_t owner = d->designs.items[i];
        vdes_design_feature *design = &f->features->designs[owner];
        bool adds = design->operation == VDES_SOLID_ADD;
        uint32_t pilot = removal->pilot == NONE ? owner : f->face_designs[removal->pilot];
        if (adds)
            VD_TRY(
                vd_finder_relate(f, owner, node, is_spare ? VDES_RELATION_INDEPENDENT : VDES_RELATION_COMPLEMENTARY));
        if (!adds && d->designs.count == 1) VD_TRY(vd_finder_relate(f, owner, node, VDES_RELATION_EQUIVALENT));
        if (pilot != owner || (d->designs.count > 1 && !(adds && is_spare))) {
            VD_TRY(vd_finder_relate(f, owner, node, VDES_RELATION_COMPOSITE));
            VD_TRY(vd_finder_relate(f, pilot, node, VDES_RELATION_COMPOSITE));
        }
        if (adds || removal->lump.volume <= d->largest[owner]) continue;
        d->largest[owner] = removal->lump.volume;
        design->meaning = meaning_of(removal->kind);
    }
    return d->designs.count ? VDES_OK : vd_finder_relate(f, 0, node, VDES_RELATION_INDEPENDENT);
}

static vdes_status describe(describer *d) {
    vd_finder *f = d->f;
    vdes_features *features = f->features;
    uint32_t count = (uint32_t)features->machining.removals.count;
    uint32_t first = features->info.design_count;
    features->machined = VD_ARENA_NEW(&features->arena, vdes_machining_feature, count);
    d->face_marks = vd_unset_indices(&f->scratch, f->mesh->info.face_count);
    d->design_marks = vd_unset_indices(&f->scratch, first);
    d->largest = VD_ARENA_NEW(&f->scratch, double, first);
    if (!features->machined || !d->face_marks || !d->design_marks || !d->largest) return vd_fail_memory(f->error);
    for (uint32_t i = 0; i < count; i++) {
        const vd_removal *removal = &features->machining.removals.items[i];
        vdes_machining_feature *made = &features->machined[i];
        *made = (vdes_machining_feature){.kind = removal->kind,
                                         .parameter_count = removal->parameter_count,
                                         .volume = removal->lump.volume,
                                         .name = vd_finder_name(f, f->record, "MF", i),
                                         .parameters = removal->parameters};
        vd_vec_store(made->direction, vd_sub(vd_vec(0, 0, 0), removal->way_out));
        vd_vec_store(made->position, removal->position);
        if (!made->name || !list_faces(d, i)) return vd_fail_memory(f->error);
        VD_TRY(vdes_feature_graph_add(features->graph, VDES_FEATURE_MACHINING, made->name, NULL, f->error));
        VD_TRY(relate_to_design(d, i));
        if (i) VD_TRY(vd_finder_relate(f, first + i - 1, first + i, VDES_RELATION_MACHINING_ORDER));
    }
    for (size_t i = 0; i < features->machining.precedences.count; i++) {
        vd_precedence wait = features->machining.precedences.items[i];
        VD_TRY(vd_finder_relate(f, first + wait.earlier, first + wait.later, VDES_RELATION_MACHINING_ORDER));
    }
    features->info.machining_count = count;
    return VDES_OK;
}

vdes_status vd_find_machining_features(vd_finder *f) {
    if (!f->mesh || !f->mesh->info.closed || !(f->mesh->info.volume > 0)) return VDES_OK;
    VD_TRY(recognise(f));
    describer d = {.f = f};
    vdes_status status = describe(&d);
    vd_array_free(f->features->context, &d.faces);
    vd_array_free(f->features->context, &d.designs);
    return status;
}
