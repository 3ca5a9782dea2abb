/* Design features: the steps of a part's history, with the faces that they still own and their sizes. */
#include "feature/features.h"
#include "part/history.h"

#define NONE VDES_NO_INDEX

static const char *const size_keys[] = {"diameter", "top_diameter", "tube_diameter", "height",
                                        "angle",    "pitch",        "turns"};

static bool read_parameters(vd_finder *f, const vd_record *record, vdes_design_feature *design) {
    static const char *const sides[] = {"size.x", "size.y", "size.z"};
    vdes_feature_parameter found[VD_COUNT(size_keys) + VD_COUNT(sides)];
    uint32_t count = 0;
    const vd_value *size = vd_record_value(record, "size");
    for (uint32_t i = 0; i < vd_value_count(size) && i < VD_COUNT(sides); i++)
        found[count++] = (vdes_feature_parameter){sides[i], vd_value_item(size, i)->number};
    for (size_t i = 0; i < VD_COUNT(size_keys); i++) {
        const vd_value *value = vd_record_value(record, size_keys[i]);
        if (value && value->type == VD_VALUE_NUMBER)
            found[count++] = (vdes_feature_parameter){size_keys[i], value->number};
    }
    vdes_feature_parameter *kept = VD_ARENA_NEW(&f->features->arena, vdes_feature_parameter, count);
    for (uint32_t i = 0; kept && i < count; i++) kept[i] = found[i];
    design->parameters = kept;
    design->parameter_count = count;
    return kept;
}

/* `form_designs` has the first design feature of each form, whose sizes a pattern's copies share. */
static vdes_status add_step(vd_finder *f, uint32_t index, uint32_t *form_designs) {
    vdes_features *features = f->features;
    const vd_step *step = &f->part->steps.items[index];
    const vd_feature *feature = &f->part->features.items[step->feature];
    uint32_t number = features->info.design_count++;
    vdes_design_feature *design = &features->designs[number];
    *design = (vdes_design_feature){.operation = step->operation, .record = feature->id, .name = step->name};
    design->meaning = step->operation != VDES_SOLID_ADD ? "cut" : number ? "boss" : "base";
    f->design_steps[number] = index;
    f->step_designs[index] = number;
    if (form_designs[step->form] == NONE) form_designs[step->form] = number;
    const vd_record *record = vd_model_record(vd_record_model(f->record), feature->id);
    if (record && vd_record_class(record)->tag == VD_CLASS_PATTERN) {
        design->parameters = features->designs[form_designs[step->form]].parameters;
        design->parameter_count = features->designs[form_designs[step->form]].parameter_count;
    } else if (record && !read_parameters(f, record, design)) {
        return vd_fail_memory(f->error);
    }
    return VDES_OK;
}

static vdes_status add_steps(vd_finder *f) {
    const vd_part *part = f->part;
    uint32_t *form_designs = vd_unset_indices(&f->scratch, part->forms.count);
    f->design_steps = VD_ARENA_NEW(&f->scratch, uint32_t, part->steps.count);
    f->step_designs = vd_unset_indices(&f->scratch, part->steps.count);
    if (!form_designs || !f->design_steps || !f->step_designs) return vd_fail_memory(f->error);
    for (uint32_t i = 0; i < part->steps.count; i++)
        if (!part->features.items[part->steps.items[i].feature].failed) VD_TRY(add_step(f, i, form_designs));
    return VDES_OK;
}

static bool give_out_faces(vd_finder *f) {
    uint32_t count = f->mesh ? f->mesh->info.face_count : 0;
    f->face_designs = VD_ARENA_NEW(&f->scratch, uint32_t, count);
    if (!f->face_designs) return false;
    for (uint32_t i = 0; f->step_designs && i < count; i++)
        f->face_designs[i] = f->step_designs[f->part->face_steps[i]];
    vd_buckets owned;
    uint32_t design_count = f->features->info.design_count;
    if (!vd_buckets_fill(&f->features->arena, f->face_designs, sizeof(uint32_t), count, design_count, &owned))
        return false;
    for (uint32_t i = 0; i < design_count; i++) {
        f->features->designs[i].faces = owned.items + owned.starts[i];
        f->features->designs[i].face_count = owned.starts[i + 1] - owned.starts[i];
    }
    return true;
}

vdes_status vd_find_design_features(vd_finder *f) {
    vdes_features *features = f->features;
    features->designs = VD_ARENA_NEW(&features->arena, vdes_design_feature, f->part->steps.count + 1);
    if (!features->designs) return vd_fail_memory(f->error);
    if (f->part->solid)
        VD_TRY(add_steps(f));
    else
        features->designs[features->info.design_count++] =
            (vdes_design_feature){.record = f->part->id, .meaning = "base"};
    if (!give_out_faces(f)) return vd_fail_memory(f->error);
    for (uint32_t i = 0; i < features->info.design_count; i++) {
        /* A mesh file has no name of its own, and a quoted name can be that of a pattern's copy. */
        const char **name = &features->designs[i].name;
        if (!*name || vdes_feature_graph_find(features->graph, *name) != NONE)
            *name = vd_finder_name(f, f->record, "DF", i);
        if (!*name) return vd_fail_memory(f->error);
        VD_TRY(vdes_feature_graph_add(features->graph, VDES_FEATURE_DESIGN, *name, NULL, f->error));
    }
    return VDES_OK;
}
