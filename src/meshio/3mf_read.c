/* 3MF with its production extension: each mesh object that the build reaches, through any components, is a part. */
#include <stdio.h>
#include <string.h>

#include "base/context.h"
#include "base/number.h"
#include "meshio/3mf.h"
#include "meshio/scanner.h"

typedef enum element {
    DOCUMENT,
    IGNORED,
    MODEL,
    RESOURCES,
    OBJECT,
    MESH,
    VERTICES,
    TRIANGLES,
    COMPONENTS,
    BUILD
} element;

static vdes_status read_numbers(vd_3mf *self, const char *name, double *values, size_t count, vdes_error *error) {
    vd_span text = vd_xml_attribute_value(&self->xml, name, false);
    if (!text.data) return vd_fail(error, VDES_ERROR_FORMAT, "the element has no `%s`", name);
    size_t at = 0;
    size_t found = 0;
    for (size_t used = 1; used; at += used) {
        while (at < text.size && vd_xml_is_space(text.data[at])) at++;
        used = found < count ? vd_number_parse(text.data + at, text.size - at, &values[found]) : 0;
        if (used && !isfinite(values[found++])) break;
    }
    if (found == count && at == text.size) return VDES_OK;
    self->xml.place = text.data + at;
    return vd_fail(error, VDES_ERROR_FORMAT, "`%s` must be %zu number%s%s, not `%.*s`", name, count,
                   count == 1 ? "" : "s", memchr(text.data, ',', text.size) ? " with a decimal point" : "",
                   text.size < 80 ? (int)text.size : 80, text.data);
}

vdes_status vd_3mf_read_index(vd_3mf *self, const char *name, uint32_t *index, vdes_error *error) {
    double value = 0;
    VD_TRY(read_numbers(self, name, &value, 1, error));
    if (value < 0 || value > INT32_MAX || value != floor(value))
        return vd_fail(error, VDES_ERROR_FORMAT, "`%s` must be a whole number", name);
    *index = (uint32_t)value;
    return VDES_OK;
}

vdes_status vd_3mf_read_text(vd_3mf *self, const char *name, bool prefixed, vd_span *text, vdes_error *error) {
    return vd_xml_unescape(&self->import->arena, vd_xml_attribute_value(&self->xml, name, prefixed), text)
               ? VDES_OK
               : vd_fail_memory(error);
}

/* Materials and named sets of triangles leave the shape as it is. */
static vdes_status check_extension(vd_3mf *self, vd_span prefix, vdes_error *error) {
    for (uint32_t i = 0; i < self->xml.attribute_count; i++) {
        const vd_xml_attribute *attribute = &self->xml.attributes[i];
        if (!vd_span_is(attribute->name.prefix, "xmlns") || !vd_span_same_bytes(attribute->name.local, prefix))
            continue;
        vd_span uri;
        if (!vd_xml_unescape(&self->import->arena, attribute->value, &uri)) return vd_fail_memory(error);
        if (strstr(uri.data, "/production/") || strstr(uri.data, "/material/") || strstr(uri.data, "/trianglesets/"))
            return VDES_OK;
        return vd_fail(error, VDES_ERROR_UNSUPPORTED,
                       "the file needs the extension %s, which is not supported; export it as plain meshes", uri.data);
    }
    return vd_fail(error, VDES_ERROR_FORMAT, "the required extension `%.*s` is not declared", (int)prefix.size,
                   prefix.data);
}

static vdes_status start_model(vd_3mf *self, vdes_error *error) {
    vd_span name, required;
    VD_TRY(vd_3mf_read_text(self, "unit", false, &name, error));
    double unit = name.size ? vdes_unit_from_name(name.data) : 1;
    if (unit == 0) return vd_fail(error, VDES_ERROR_FORMAT, "`%s` is not a unit", name.data);
    if (self->entry == self->root_entry) self->import->unit = unit;
    self->scale = unit / self->import->unit;
    VD_TRY(vd_3mf_read_text(self, "requiredextensions", false, &required, error));
    for (const char *at = required.data; *(at += strspn(at, " \t\r\n"));) {
        vd_span prefix = {at, strcspn(at, " \t\r\n")};
        VD_TRY(check_extension(self, prefix, error));
        at += prefix.size;
    }
    return VDES_OK;
}

static vdes_status start_object(vd_3mf *self, vdes_error *error) {
    vdes_context *context = self->import->context;
    vd_3mf_object made = {.soup = VDES_NO_INDEX, .first_component = self->components.count};
    uint32_t id = 0;
    VD_TRY(vd_3mf_read_index(self, "id", &id, error));
    VD_TRY(vd_3mf_read_text(self, "name", false, &made.name, error));
    uint64_t key = vd_pair_key(self->entry, id);
    if (vd_map_get(&self->object_of_key, key) != VDES_NO_INDEX)
        return vd_fail(error, VDES_ERROR_FORMAT, "two objects have the id %u", id);
    bool added = vd_map_put(context, &self->object_of_key, key, (uint32_t)self->objects.count) &&
                 vd_array_push(context, &self->objects, made);
    return added ? VDES_OK : vd_fail_memory(error);
}

static vd_3mf_object *current_object(const vd_3mf *self) {
    return &self->objects.items[self->objects.count - 1];
}

static vdes_status start_mesh(vd_3mf *self, vdes_error *error) {
    self->vertices.count = 0;
    return vd_import_add_soup(self->import, &current_object(self)->soup, error);
}

static vdes_status add_vertex(vd_3mf *self, vdes_error *error) {
    vd_vec3 vertex;
    VD_TRY(read_numbers(self, "x", &vertex.x, 1, error));
    VD_TRY(read_numbers(self, "y", &vertex.y, 1, error));
    VD_TRY(read_numbers(self, "z", &vertex.z, 1, error));
    return vd_array_push(self->import->context, &self->vertices, vd_scale(vertex, self->scale)) ? VDES_OK
                                                                                                : vd_fail_memory(error);
}

static vdes_status add_triangle(vd_3mf *self, vdes_error *error) {
    static const char *const names[] = {"v1", "v2", "v3"};
    vd_point_array *corners = &self->import->soups.items[current_object(self)->soup].corners;
    for (int k = 0; k < 3; k++) {
        uint32_t vertex = 0;
        VD_TRY(vd_3mf_read_index(self, names[k], &vertex, error));
        if (vertex >= self->vertices.count)
            return vd_fail(error, VDES_ERROR_FORMAT, "the triangle uses vertex %u, but there are only %zu, from 0",
                           vertex, self->vertices.count);
        if (!vd_array_push(self->import->context, corners, self->vertices.items[vertex])) return vd_fail_memory(error);
    }
    return vd_import_spend(self->import, 1, error);
}

/* A transform multiplies row vectors, so its rows are the columns of ours. */
static vdes_status read_use(vd_3mf *self, vd_3mf_use *use, vdes_error *error) {
    double m[12] = {1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0};
    vd_span path;
    VD_TRY(vd_3mf_read_index(self, "objectid", &use->id, error));
    if (vd_xml_attribute_value(&self->xml, "transform", false).size)
        VD_TRY(read_numbers(self, "transform", m, 12, error));
    use->affine = (vd_affine){{{{m[0], m[3], m[6]}, {m[1], m[4], m[7]}, {m[2], m[5], m[8]}}},
                              vd_scale(vd_vec_load(m + 9), self->scale)};
    use->entry = self->entry;
    VD_TRY(vd_3mf_read_text(self, "path", true, &path, error));
    return path.size ? vd_zip_find(&self->zip, path, &use->entry, error) : VDES_OK;
}

static vdes_status add_component(vd_3mf *self, vdes_error *error) {
    vd_3mf_use use = {0};
    VD_TRY(read_use(self, &use, error));
    if (!vd_array_push(self->import->context, &self->components, use)) return vd_fail_memory(error);
    current_object(self)->component_count++;
    return VDES_OK;
}

static vdes_status add_item(vd_3mf *self, vdes_error *error) {
    if (self->entry != self->root_entry) return VDES_OK; /* Only the root model's build counts. */
    vd_3mf_use use = {0};
    VD_TRY(read_use(self, &use, error));
    return vd_array_push(self->import->context, &self->items, use) ? VDES_OK : vd_fail_memory(error);
}

/* Elements of other namespaces, and all within them, are passed over. */
static vdes_status read_model_element(vd_3mf *self, vdes_error *error) {
    static const struct {
        const char *name;
        element parent, kind;
        vd_3mf_element_fn start;
    } grammar[] = {{"triangle", TRIANGLES, IGNORED, add_triangle},
                   {"vertex", VERTICES, IGNORED, add_vertex},
                   {"model", DOCUMENT, MODEL, start_model},
                   {"resources", MODEL, RESOURCES, NULL},
                   {"object", RESOURCES, OBJECT, start_object},
                   {"mesh", OBJECT, MESH, start_mesh},
                   {"vertices", MESH, VERTICES, NULL},
                   {"triangles", MESH, TRIANGLES, NULL},
                   {"components", OBJECT, COMPONENTS, NULL},
                   {"component", COMPONENTS, IGNORED, add_component},
                   {"build", MODEL, BUILD, NULL},
                   {"item", BUILD, IGNORED, add_item}};
    const vd_xml *xml = &self->xml;
    element parent = self->open[xml->depth - 1];
    if (parent == DOCUMENT) self->core_prefix = xml->name.prefix;
    self->has_lattice |= parent == MESH && vd_span_is(xml->name.local, "beamlattice");
    self->open[xml->depth] = IGNORED;
    if (!vd_span_same_bytes(xml->name.prefix, self->core_prefix)) return VDES_OK;
    for (size_t i = 0; i < VD_COUNT(grammar); i++) {
        if (grammar[i].parent != parent || !vd_span_is(xml->name.local, grammar[i].name)) continue;
        self->open[xml->depth] = (uint8_t)grammar[i].kind;
        return grammar[i].start ? grammar[i].start(self, error) : VDES_OK;
    }
    return parent == DOCUMENT ? vd_fail(error, VDES_ERROR_FORMAT, "expected a <model>") : VDES_OK;
}

static vdes_status read_relationship(vd_3mf *self, vdes_error *error) {
    vd_span type, target;
    VD_TRY(vd_3mf_read_text(self, "type", false, &type, error));
    if (!vd_span_is(self->xml.name.local, "relationship") || strcmp(vd_path_base(type.data), "3dmodel") != 0)
        return VDES_OK;
    VD_TRY(vd_3mf_read_text(self, "target", false, &target, error));
    return vd_zip_find(&self->zip, target, &self->root_entry, error);
}

static vdes_status read_elements(vd_3mf *self, vd_span text, vd_3mf_element_fn each, vdes_error *error) {
    self->xml = (vd_xml){.at = text.data, .end = text.data + text.size};
    for (;;) {
        VD_TRY(vd_xml_next(&self->xml, error));
        if (!self->xml.depth) return VDES_OK;
        VD_TRY(each(self, error));
    }
}

vdes_status vd_3mf_read_entry(vd_3mf *self, uint32_t entry, vd_3mf_element_fn each, vdes_error *error) {
    vd_import *import = self->import;
    vd_text contents = {.context = import->context};
    vd_text storage = {.context = import->context};
    vd_span text = {0};
    self->entry = entry;
    self->is_read[entry] = true;
    vdes_status status = vd_zip_extract(&self->zip, entry, import->monitor, &contents, error);
    if (status == VDES_OK) status = vd_decode_text((vd_span){contents.data, contents.size}, &storage, &text, error);
    if (status == VDES_OK) status = read_elements(self, text, each, error);
    if (status != VDES_OK) {
        vd_locate_in_text(error, self->zip.entries[entry].name, text.data, text.data ? self->xml.place : NULL);
        vd_error_prefix(error, "%s", import->file);
        snprintf(error->file, sizeof error->file, "%s", import->file);
    }
    vd_text_free(&contents);
    vd_text_free(&storage);
    return status;
}

/* SolidWorks wraps `body418` in an object that has the name that people know. */
static bool is_numbered_body(vd_span name) {
    size_t size = name.size;
    while (size && vd_is_digit(name.data[size - 1])) size--;
    return size < name.size && vd_span_is((vd_span){name.data, size}, "body");
}

/* Reading another model moves the arrays, so uses and objects travel by value. */
static vdes_status place_object(vd_3mf *self, vd_3mf_use use, const vd_affine *parent, vd_span name, bool is_alone,
                                uint32_t depth, vdes_error *error) {
    VD_TRY(vd_import_visit(self->import, depth, error));
    if (use.is_left_out) return VDES_OK;
    if (!self->is_read[use.entry]) VD_TRY(vd_3mf_read_entry(self, use.entry, read_model_element, error));
    uint32_t index = vd_map_get(&self->object_of_key, vd_pair_key(use.entry, use.id));
    if (index == VDES_NO_INDEX)
        return vd_fail(error, VDES_ERROR_FORMAT, "%s has no object with the id %u", self->zip.entries[use.entry].name,
                       use.id);
    vd_3mf_object found = self->objects.items[index];
    vd_affine world = vd_affine_compose(parent, &use.affine);
    if (use.name.size) name = use.name;
    if (found.name.size && !(is_alone && name.size && is_numbered_body(found.name))) name = found.name;
    if (found.soup != VDES_NO_INDEX) VD_TRY(vd_import_place(self->import, name, found.soup, &world, error));
    for (size_t i = 0; i < found.component_count; i++)
        VD_TRY(place_object(self, self->components.items[found.first_component + i], &world, name,
                            found.component_count == 1, depth + 1, error));
    return VDES_OK;
}

/* Packing a folder by hand easily loses the hidden `.rels`, so the usual place of the model is tried too. */
static vdes_status find_root_model(vd_3mf *self, vdes_error *error) {
    uint32_t relationships = vd_zip_lookup(&self->zip, "_rels/.rels");
    if (relationships != VDES_NO_INDEX) VD_TRY(vd_3mf_read_entry(self, relationships, read_relationship, error));
    if (self->root_entry == VDES_NO_INDEX) self->root_entry = vd_zip_lookup(&self->zip, "3d/3dmodel.model");
    if (self->root_entry != VDES_NO_INDEX) return VDES_OK;
    return vd_fail(error, VDES_ERROR_FORMAT,
                   "this ZIP archive has no 3MF model; if it holds mesh files, unpack it and give the folder");
}

static vdes_status read_package(vd_3mf *self, vd_span file, vdes_error *error) {
    vd_import *import = self->import;
    VD_TRY(vd_zip_open(&self->zip, &import->arena, file, error));
    self->is_read = VD_ARENA_NEW(&import->arena, bool, self->zip.entry_count);
    if (!self->is_read) return vd_fail_memory(error);
    VD_TRY(find_root_model(self, error));
    VD_TRY(vd_3mf_read_entry(self, self->root_entry, read_model_element, error));
    VD_TRY(vd_3mf_apply_slicer_settings(self, error));
    if (self->objects.count && !self->items.count)
        return vd_fail(error, VDES_ERROR_FORMAT, "the file has no triangles: its <build> places none of its objects");
    vd_affine origin = vd_affine_identity();
    for (size_t i = 0; i < self->items.count; i++)
        VD_TRY(place_object(self, self->items.items[i], &origin, (vd_span){0}, false, 1, error));
    if (self->has_lattice) vd_warn(import->context, "%s: beam lattices are left out", import->file);
    return VDES_OK;
}

vdes_status vd_3mf_read(vd_import *import, vd_span file, vdes_error *error) {
    vd_3mf self = {.import = import, .root_entry = VDES_NO_INDEX};
    vdes_status status = read_package(&self, file, error);
    vd_zip_close(&self.zip);
    vd_map_free(import->context, &self.object_of_key);
    vd_array_free(import->context, &self.objects);
    vd_array_free(import->context, &self.components);
    vd_array_free(import->context, &self.items);
    vd_array_free(import->context, &self.notes);
    vd_array_free(import->context, &self.vertices);
    return status;
}
