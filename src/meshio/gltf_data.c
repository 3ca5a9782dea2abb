/* The binary data of glTF: buffers from the GLB, from data URIs and from files; views; and accessors. */
#include "meshio/bytes.h"
#include "meshio/gltf.h"

/* Elements in a buffer view, checked to lie within it. */
typedef struct strided {
    const char *first;
    size_t stride;
    uint32_t component_type;
} strided;

static bool is_count(const vd_json *value) {
    return vd_json_is(value, VD_JSON_NUMBER) && value->number >= 0 && value->number <= UINT32_MAX &&
           value->number == floor(value->number);
}

vdes_status vd_gltf_follow(vd_gltf *gltf, const vd_json *reference, const char *array, const vd_json **item,
                           uint32_t *index, vdes_error *error) {
    const vd_json *items = vd_json_member(gltf->root, array);
    if (reference) gltf->place = reference;
    if (!is_count(reference)) return vd_fail(error, VDES_ERROR_FORMAT, "expected an index into `%s`", array);
    uint32_t number = (uint32_t)reference->number;
    *item = vd_json_item(items, number);
    if (!*item)
        return vd_fail(error, VDES_ERROR_FORMAT, "there is no %s[%u]; the file has %u", array, number,
                       vd_json_length(items));
    if (!vd_json_is(*item, VD_JSON_OBJECT))
        return vd_gltf_fail(gltf, *item, error, "%s[%u] is not an object", array, number);
    gltf->place = *item;
    if (index) *index = number;
    return VDES_OK;
}

vdes_status vd_gltf_count(vd_gltf *gltf, const vd_json *object, const char *key, uint32_t *value, vdes_error *error) {
    const vd_json *member = vd_json_member(object, key);
    if (!member) return VDES_OK;
    if (!is_count(member)) return vd_gltf_fail(gltf, member, error, "`%s` must be a whole number below 2^32", key);
    *value = (uint32_t)member->number;
    return VDES_OK;
}

/* Both the standard alphabet and the one for URLs. */
static int base64_digit(char c) {
    if (c >= 'A' && c <= 'Z') return c - 'A';
    if (c >= 'a' && c <= 'z') return c - 'a' + 26;
    if (c >= '0' && c <= '9') return c - '0' + 52;
    return c == '+' || c == '-' ? 62 : c == '/' || c == '_' ? 63 : -1;
}

static vdes_status decode_data_uri(vd_gltf *gltf, const vd_json *uri, vd_span *bytes, vdes_error *error) {
    const char *text = strstr(uri->string, ";base64,");
    if (!text) return vd_fail(error, VDES_ERROR_FORMAT, "the data URI is not in base64");
    char *out = vd_arena_allocate(&gltf->import->arena, uri->count / 4 + 1, 3);
    if (!out) return vd_fail_memory(error);
    *bytes = (vd_span){out, 0};
    uint32_t bits = 0;
    int bit_count = 0;
    for (text += strlen(";base64,"); *text && *text != '='; text++) {
        int digit = base64_digit(*text);
        if (digit < 0 && strchr(" \r\n", *text)) continue;
        if (digit < 0)
            return vd_fail(error, VDES_ERROR_FORMAT, "character %td of the data URI is not base64",
                           text - uri->string + 1);
        bits = bits << 6 | (uint32_t)digit;
        bit_count += 6;
        if (bit_count < 8) continue;
        bit_count -= 8;
        out[bytes->size++] = (char)(bits >> bit_count);
    }
    return VDES_OK;
}

static vdes_status open_buffer_file(vd_gltf *gltf, const vd_json *uri, vd_gltf_buffer *buffer, vdes_error *error) {
    vd_import *import = gltf->import;
    size_t folder_length = (size_t)(vd_path_base(import->file) - import->file);
    char *path = vd_arena_allocate(&import->arena, folder_length + uri->count + 1, 1);
    if (!path) return vd_fail_memory(error);
    memcpy(path, import->file, folder_length);
    char *relative = path + folder_length;
    vd_unescape_path((vd_span){uri->string, uri->count}, relative);
    if (relative[0] == '/' || uri->string[strcspn(uri->string, ":/")] == ':')
        return vd_fail(error, VDES_ERROR_UNSUPPORTED,
                       "the buffer `%s` is not a relative path; put its file beside this one, or export a .glb",
                       uri->string);
    uint32_t twin = vd_name_map_get(&gltf->buffer_of_path, path, strlen(path));
    if (twin != VDES_NO_INDEX) {
        buffer->bytes = gltf->buffers[twin].bytes;
        return VDES_OK;
    }
    if (!vd_name_map_put(import->context, &gltf->buffer_of_path, path, strlen(path),
                         (uint32_t)(buffer - gltf->buffers)))
        return vd_fail_memory(error);
    VD_TRY(vd_resolver_open(import->options->resolver, path, &buffer->bytes, error));
    buffer->from_resolver = true;
    gltf->buffer_bytes += buffer->bytes.size;
    if (gltf->buffer_bytes >= VD_IMPORT_LARGEST_FILE)
        return vd_fail(error, VDES_ERROR_LIMIT, "the buffers are 4 GiB or larger together");
    import->triangles_left += (uint64_t)buffer->bytes.size * VD_IMPORT_TRIANGLES_PER_BYTE;
    return VDES_OK;
}

static vdes_status load_buffer(vd_gltf *gltf, const vd_json *reference, vd_span *bytes, vdes_error *error) {
    const vd_json *json = NULL;
    uint32_t index = 0;
    VD_TRY(vd_gltf_follow(gltf, reference, "buffers", &json, &index, error));
    vd_gltf_buffer *buffer = &gltf->buffers[index];
    const vd_json *uri = vd_json_member(json, "uri");
    if (!buffer->loaded) {
        if (!uri && index == 0 && gltf->binary_chunk.data)
            buffer->bytes = gltf->binary_chunk;
        else if (!vd_json_is(uri, VD_JSON_STRING))
            return vd_fail(error, VDES_ERROR_FORMAT, "buffers[%u] has no `uri`, and no binary chunk holds it", index);
        else if (uri->count > 5 && vd_span_is((vd_span){uri->string, 5}, "data:"))
            VD_TRY(decode_data_uri(gltf, uri, &buffer->bytes, error));
        else
            VD_TRY(open_buffer_file(gltf, uri, buffer, error));
        buffer->loaded = true;
    }
    *bytes = buffer->bytes;
    return VDES_OK;
}

/* 0 for an unknown type. */
static size_t component_size(uint32_t type) {
    if (type == VD_GLTF_INT8 || type == VD_GLTF_UINT8) return 1;
    if (type == VD_GLTF_INT16 || type == VD_GLTF_UINT16) return 2;
    return type == VD_GLTF_UINT32 || type == VD_GLTF_FLOAT ? 4 : 0;
}

static double load_component(const char *at, uint32_t type) {
    switch (type) {
    case VD_GLTF_INT8: return (signed char)*at;
    case VD_GLTF_UINT8: return (unsigned char)*at;
    case VD_GLTF_INT16: return (int16_t)vd_load_u16(at);
    case VD_GLTF_UINT16: return vd_load_u16(at);
    case VD_GLTF_UINT32: return vd_load_u32(at);
    default: return vd_load_float(at);
    }
}

/* The integer that stands for 1 in a normalised accessor. */
static double full_scale(uint32_t type) {
    switch (type) {
    case VD_GLTF_INT8: return INT8_MAX;
    case VD_GLTF_UINT8: return UINT8_MAX;
    case VD_GLTF_INT16: return INT16_MAX;
    case VD_GLTF_UINT16: return UINT16_MAX;
    default: return UINT32_MAX;
    }
}

/* `owner` has the `bufferView` and `byteOffset`; `typed` has the `componentType`. */
static vdes_status find_elements(vd_gltf *gltf, const vd_json *owner, const vd_json *typed, uint32_t count,
                                 uint32_t width, strided *elements, vdes_error *error) {
    const vd_json *view = NULL;
    uint32_t view_index = 0, view_offset = 0, view_length = 0, stride = 0, offset = 0, type = 0;
    VD_TRY(vd_gltf_count(gltf, owner, "byteOffset", &offset, error));
    VD_TRY(vd_gltf_count(gltf, typed, "componentType", &type, error));
    if (!component_size(type)) return vd_fail(error, VDES_ERROR_FORMAT, "%u is not a `componentType`", type);
    VD_TRY(vd_gltf_follow(gltf, vd_json_member(owner, "bufferView"), "bufferViews", &view, &view_index, error));
    VD_TRY(vd_gltf_count(gltf, view, "byteOffset", &view_offset, error));
    VD_TRY(vd_gltf_count(gltf, view, "byteLength", &view_length, error));
    VD_TRY(vd_gltf_count(gltf, view, "byteStride", &stride, error));
    vd_span buffer;
    VD_TRY(load_buffer(gltf, vd_json_member(view, "buffer"), &buffer, error));
    uint64_t view_end = (uint64_t)view_offset + view_length;
    if (view_end > buffer.size)
        return vd_gltf_fail(gltf, view, error, "bufferViews[%u] ends at byte %llu, but its buffer is cut short at %zu",
                            view_index, (unsigned long long)view_end, buffer.size);
    size_t size = width * component_size(type);
    if (stride && stride < size)
        return vd_gltf_fail(gltf, view, error, "the `byteStride` is less than an element's %zu bytes", size);
    *elements = (strided){NULL, stride ? stride : size, type};
    if (!count) return VDES_OK;
    if (offset + (uint64_t)(count - 1) * elements->stride + size > view_length)
        return vd_gltf_fail(gltf, owner, error, "%u elements reach past the end of bufferViews[%u]", count, view_index);
    elements->first = buffer.data + view_offset + offset;
    return VDES_OK;
}

static void load_element(const strided *elements, size_t index, uint32_t width, double *to) {
    const char *at = elements->first + index * elements->stride;
    size_t size = component_size(elements->component_type);
    for (uint32_t k = 0; k < width; k++) to[k] = load_component(at + k * size, elements->component_type);
}

static vdes_status apply_sparse(vd_gltf *gltf, const vd_json *accessor, const vd_gltf_array *shape, double *values,
                                vdes_error *error) {
    const vd_json *sparse = vd_json_member(accessor, "sparse");
    const vd_json *indices = vd_json_member(sparse, "indices");
    uint32_t count = 0;
    VD_TRY(vd_gltf_count(gltf, sparse, "count", &count, error));
    if (!count) return VDES_OK;
    if (count > shape->count) return vd_gltf_fail(gltf, sparse, error, "there are more sparse elements than elements");
    strided places, replacements;
    gltf->place = sparse;
    VD_TRY(find_elements(gltf, indices, indices, count, 1, &places, error));
    VD_TRY(find_elements(gltf, vd_json_member(sparse, "values"), accessor, count, shape->width, &replacements, error));
    for (uint32_t i = 0; i < count; i++) {
        double place = 0;
        load_element(&places, i, 1, &place);
        if (!(place >= 0 && place < shape->count))
            return vd_gltf_fail(gltf, sparse, error, "sparse index %u is out of range", i);
        load_element(&replacements, i, shape->width, values + (size_t)place * shape->width);
    }
    return VDES_OK;
}

static vdes_status decode_accessor(vd_gltf *gltf, const vd_json *accessor, vd_gltf_array *array, vdes_error *error) {
    uint32_t type = 0;
    strided elements = {0};
    VD_TRY(vd_gltf_count(gltf, accessor, "count", &array->count, error));
    VD_TRY(vd_gltf_count(gltf, accessor, "componentType", &type, error));
    if (vd_json_member(accessor, "bufferView"))
        VD_TRY(find_elements(gltf, accessor, accessor, array->count, array->width, &elements, error));
    gltf->place = accessor;
    size_t total = (size_t)array->count * array->width;
    VD_TRY(vd_import_spend(gltf->import, (uint64_t)array->count * array->width / 9,
                           error)); /* A triangle is nine numbers. */
    double *values = vd_arena_allocate(&gltf->import->arena, array->count, array->width * sizeof *values);
    if (!values) return vd_fail_memory(error);
    for (size_t i = 0; elements.first && i < array->count; i++)
        load_element(&elements, i, array->width, values + i * array->width);
    VD_TRY(apply_sparse(gltf, accessor, array, values, error));

    const vd_json *flag = vd_json_member(accessor, "normalized");
    bool normalized = vd_json_is(flag, VD_JSON_BOOL) && flag->boolean && type != VD_GLTF_FLOAT;
    for (size_t i = 0; i < total; i++) {
        if (!isfinite(values[i]))
            return vd_gltf_fail(gltf, accessor, error, "element %zu of the accessor is not a finite number",
                                i / array->width);
        if (normalized) values[i] = vd_max(values[i] / full_scale(type), -1);
    }
    array->values = values;
    return VDES_OK;
}

vdes_status vd_gltf_read_array(vd_gltf *gltf, const vd_json *reference, uint32_t width, vd_gltf_array *array,
                               vdes_error *error) {
    const char *type = vd_gltf_type_name(width);
    const vd_json *accessor = NULL;
    uint32_t index = 0;
    VD_TRY(vd_gltf_follow(gltf, reference, "accessors", &accessor, &index, error));
    if (strcmp(vd_json_string_or(vd_json_member(accessor, "type"), ""), type) != 0)
        return vd_fail(error, VDES_ERROR_FORMAT, "accessors[%u] must be of type %s to serve as `%s`", index, type,
                       reference->key);
    vd_gltf_array *decoded = &gltf->arrays[index];
    decoded->width = width;
    if (!decoded->values) VD_TRY(decode_accessor(gltf, accessor, decoded, error));
    *array = *decoded;
    return VDES_OK;
}
