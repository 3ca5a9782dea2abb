/* Slicers keep their objects' names in an entry of their own, which also tells the solids from the meshes that only
 * steer the printing. Bambu Studio and OrcaSlicer make each of those a component, and call it a <part>. PrusaSlicer
 * joins them into one mesh, and calls each run of its triangles a <volume>. */
#include "base/context.h"
#include "meshio/3mf.h"

static vd_3mf_role role_named(vd_span word) {
    if (vd_span_starts_with(word, "negative")) return VD_3MF_NEGATIVE;
    bool helps = vd_span_starts_with(word, "support") || vd_span_is(word, "modifier_part") ||
                 vd_span_is(word, "parametermodifier");
    return helps ? VD_3MF_HELPER : VD_3MF_SOLID;
}

static vdes_status read_metadata(vd_3mf *self, vd_3mf_note *note, vdes_error *error) {
    vd_span key = vd_xml_attribute_value(&self->xml, "key", false);
    vd_span value = vd_xml_attribute_value(&self->xml, "value", false);
    if (vd_span_is(key, "volume_type")) note->role = role_named(value);
    if (vd_span_is(key, "modifier") && vd_span_is(value, "1") && note->role == VD_3MF_SOLID) note->role = VD_3MF_HELPER;
    return vd_span_is(key, "name") ? vd_3mf_read_text(self, "value", false, &note->name, error) : VDES_OK;
}

/* `open` tells here whether an element has a note. */
static vdes_status read_element(vd_3mf *self, vdes_error *error) {
    const vd_xml *xml = &self->xml;
    bool in_object = xml->depth == 3 && self->open[2];
    vd_3mf_note note = {.role = role_named(vd_xml_attribute_value(xml, "subtype", false))};
    self->open[xml->depth] = false;
    if (xml->depth > 2 && self->open[xml->depth - 1] && vd_span_is(xml->name.local, "metadata")) {
        size_t index = in_object ? self->whole_note : self->notes.count - 1;
        return read_metadata(self, &self->notes.items[index], error);
    }
    if (xml->depth == 2 && vd_span_is(xml->name.local, "object")) {
        self->whole_note = self->notes.count;
        VD_TRY(vd_3mf_read_index(self, "id", &note.first, error));
    } else if (in_object && vd_span_is(xml->name.local, "part")) {
        note.kind = VD_3MF_COMPONENT;
        VD_TRY(vd_3mf_read_index(self, "id", &note.first, error));
    } else if (in_object && vd_span_is(xml->name.local, "volume")) {
        note.kind = VD_3MF_TRIANGLES;
        VD_TRY(vd_3mf_read_index(self, "firstid", &note.first, error));
        VD_TRY(vd_3mf_read_index(self, "lastid", &note.last, error));
    } else {
        return VDES_OK;
    }
    self->open[xml->depth] = true;
    return vd_array_push(self->import->context, &self->notes, note) ? VDES_OK : vd_fail_memory(error);
}

/* The notes are in the order of the components. An only solid goes by the name of the whole. */
static void apply_to_components(vd_3mf *self, const vd_3mf_object *object, const vd_3mf_note *notes, size_t count,
                                bool left_out[]) {
    size_t solid_count = 0;
    for (size_t i = 0; i < count; i++) solid_count += notes[i].role == VD_3MF_SOLID;
    for (size_t i = 0; i < count && i < object->component_count; i++) {
        vd_3mf_use *use = &self->components.items[object->first_component + i];
        if (notes[i].kind != VD_3MF_COMPONENT || notes[i].first != use->id) continue;
        if (solid_count > 1 || !object->name.size) use->name = notes[i].name;
        use->is_left_out = notes[i].role != VD_3MF_SOLID;
        left_out[notes[i].role] = true;
    }
}

/* The runs are in rising order. One that does not fit the mesh is passed over. */
static void apply_to_triangles(vd_point_array *corners, const vd_3mf_note *notes, size_t count, bool left_out[]) {
    size_t kept = 0;
    size_t next = 0;
    for (const vd_3mf_note *run = notes; run < notes + count; run++) {
        size_t start = 3 * (size_t)run->first;
        if (run->kind != VD_3MF_TRIANGLES || run->role == VD_3MF_SOLID || run->last >= corners->count / 3 ||
            run->first > run->last || start < next)
            continue;
        while (next < start) corners->items[kept++] = corners->items[next++];
        next = 3 * ((size_t)run->last + 1);
        left_out[run->role] = true;
    }
    if (kept == next) return;
    while (next < corners->count) corners->items[kept++] = corners->items[next++];
    corners->count = kept;
}

static void apply_notes(vd_3mf *self) {
    bool left_out[VD_3MF_NEGATIVE + 1] = {false};
    for (size_t start = 0, end = 0; start < self->notes.count; start = end) {
        const vd_3mf_note *whole = &self->notes.items[start];
        for (end = start + 1; end < self->notes.count && self->notes.items[end].kind != VD_3MF_WHOLE;) end++;
        uint32_t index = vd_map_get(&self->object_of_key, vd_pair_key(self->root_entry, whole->first));
        if (index == VDES_NO_INDEX || self->objects.items[index].has_note) continue;
        vd_3mf_object *object = &self->objects.items[index];
        object->has_note = true;
        if (!object->name.size) object->name = whole->name;
        apply_to_components(self, object, whole + 1, end - start - 1, left_out);
        if (object->soup != VDES_NO_INDEX)
            apply_to_triangles(&self->import->soups.items[object->soup].corners, whole + 1, end - start - 1, left_out);
    }
    const vd_import *import = self->import;
    if (left_out[VD_3MF_HELPER])
        vd_warn(import->context, "%s: the slicer's modifiers and support volumes are left out", import->file);
    if (left_out[VD_3MF_NEGATIVE])
        vd_warn(import->context, "%s: the slicer's negative volumes are left out, and are not cut from the parts",
                import->file);
}

vdes_status vd_3mf_apply_slicer_settings(vd_3mf *self, vdes_error *error) {
    uint32_t entry = vd_zip_lookup(&self->zip, "metadata/model_settings.config");
    if (entry == VDES_NO_INDEX) entry = vd_zip_lookup(&self->zip, "metadata/slic3r_pe_model.config");
    if (entry == VDES_NO_INDEX) return VDES_OK;
    vdes_status status = vd_3mf_read_entry(self, entry, read_element, error);
    if (status == VDES_OK) apply_notes(self);
    if (status != VDES_ERROR_FORMAT) return status;
    vd_warn(self->import->context, "%s; the slicer's settings are ignored", error->message);
    return VDES_OK;
}
