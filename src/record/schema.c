/* The built-in classes, and finding classes and keys by name. */
#include "record/store.h"

static const vd_key parameter_keys[] = {{"value", VD_KEY_ANY, VD_KEY_REQUIRED, NULL}, {0}};
static const vd_class built_in[] = {{.name = "param",
                                     .kind = "parameter",
                                     .parents = "top part assembly",
                                     .flags = VD_CLASS_ASSIGNED,
                                     .keys = {parameter_keys}},
                                    {.name = "units"},
                                    {0}};
static const vd_class top = {.name = "top", .flags = VD_CLASS_BLOCK};
static const vd_class unknown = {.name = "unknown", .flags = VD_CLASS_BLOCK};

const vd_class *vd_class_top(void) {
    return &top;
}

bool vd_class_is_unknown(const vd_class *type) {
    return type == &unknown;
}

/* NULL after the last. */
static const vd_class *table_at(const vd_model *model, size_t index) {
    if (!index) return built_in;
    return model->tables ? model->tables[index - 1] : NULL;
}

const vd_class *vd_class_find(const vd_model *model, const vd_class *parent, vd_span name) {
    if (parent == &unknown) return &unknown;
    const vd_class *misplaced = &unknown;
    for (size_t i = 0; table_at(model, i); i++) {
        for (const vd_class *type = table_at(model, i); type->name; type++) {
            if (!vd_span_is(name, type->name)) continue;
            if (vd_class_fits_in(type, parent)) return type;
            misplaced = type;
        }
    }
    return misplaced;
}

void vd_classes_offer(const vd_model *model, vd_nearest *nearest) {
    for (size_t i = 0; table_at(model, i); i++)
        for (const vd_class *type = table_at(model, i); type->name; type++)
            vd_nearest_offer(nearest, vd_span_of(type->name));
}

bool vd_class_fits_in(const vd_class *type, const vd_class *parent) {
    if (!(parent->flags & VD_CLASS_BLOCK)) return false;
    return type == &unknown ||
           vd_words_contain(type->parents ? type->parents : "top", vd_span_of(vd_class_kind(parent)));
}

const vd_key *vd_class_key(const vd_class *type, vd_span name) {
    for (int i = 0; i < VD_KEY_TABLES; i++)
        for (const vd_key *key = type->keys[i]; key && key->name; key++)
            if (vd_span_is(name, key->name)) return key;
    return NULL;
}

void vd_class_offer_keys(const vd_class *type, vd_nearest *nearest) {
    for (int i = 0; i < VD_KEY_TABLES; i++)
        for (const vd_key *key = type->keys[i]; key && key->name; key++)
            vd_nearest_offer(nearest, vd_span_of(key->name));
}
