/* glTF 2.0 and its GLB container: each node of the scene that has a mesh becomes a part. */
#include "base/context.h"
#include "geom/pose.h"
#include "meshio/bytes.h"
#include "meshio/gltf.h"

enum {
    MODE_TRIANGLES = 4,
    MODE_STRIP = 5,
    MODE_FAN = 6
};

static vdes_status split_container(vd_span file, vd_span *json, vd_span *binary, vdes_error *error) {
    if (file.size < VD_GLB_HEADER_SIZE)
        return vd_fail(error, VDES_ERROR_FORMAT, "the file is cut short at byte %zu, within its header", file.size);
    uint32_t version = vd_load_u32(file.data + 4);
    size_t length = vd_load_u32(file.data + 8);
    if (version != 2)
        return vd_fail(error, VDES_ERROR_UNSUPPORTED, "this is a GLB of version %u; export it as glTF 2.0", version);
    if (length > file.size)
        return vd_fail(error, VDES_ERROR_FORMAT, "the file is cut short at byte %zu of %zu", file.size, length);
    for (size_t at = VD_GLB_HEADER_SIZE; at + VD_GLB_CHUNK_HEADER_SIZE <= length;) {
        vd_span chunk = {file.data + at + VD_GLB_CHUNK_HEADER_SIZE, vd_load_u32(file.data + at)};
        uint32_t type = vd_load_u32(file.data + at + 4);
        if (chunk.size > length - at - VD_GLB_CHUNK_HEADER_SIZE)
            return vd_fail(error, VDES_ERROR_FORMAT, "byte %zu: the chunk reaches past the end of the file", at);
        if (type == VD_GLB_JSON_CHUNK && !json->data) *json = chunk;
        if (type == VD_GLB_BINARY_CHUNK && !binary->data) *binary = chunk;
        at += VD_GLB_CHUNK_HEADER_SIZE + chunk.size;
    }
    if (!json->data) return vd_fail(error, VDES_ERROR_FORMAT, "byte %d: the GLB has no JSON chunk", VD_GLB_HEADER_SIZE);
    while (json->size && !json->data[json->size - 1]) json->size--; /* Some programs pad with zeros. */
    return VDES_OK;
}

/* Those that are implemented, and those that only change how a surface looks. */
static bool is_harmless(const char *extension) {
    static const char *const starts[] = {"KHR_mesh_quantization", "EXT_mesh_gpu_instancing",
                                         "KHR_materials_",        "KHR_texture_",
                                         "EXT_texture_",          "MSFT_texture_",
                                         "KHR_lights_",           "EXT_lights_",
                                         "KHR_techniques_",       "KHR_xmp"};
    for (size_t i = 0; i < VD_COUNT(starts); i++)
        if (strncmp(extension, starts[i], strlen(starts[i])) == 0) return true;
    return false;
}

static vdes_status check_version(vd_gltf *gltf, vdes_error *error) {
    const vd_json *version = vd_json_member(vd_json_member(gltf->root, "asset"), "version");
    if (!vd_json_is(version, VD_JSON_STRING))
        return vd_fail(error, VDES_ERROR_FORMAT, "the JSON is not glTF: it has no `asset.version`");
    gltf->place = version;
    if (version->string[0] != '2')
        return vd_fail(error, VDES_ERROR_UNSUPPORTED, "this is glTF %s; export it as glTF 2.0", version->string);
    const vd_json *required = vd_json_member(gltf->root, "extensionsRequired");
    for (uint32_t i = 0; i < vd_json_length(required); i++) {
        gltf->place = vd_json_item(required, i);
        const char *name = vd_json_string_or(gltf->place, "");
        if (is_harmless(name)) continue;
        return vd_fail(error, VDES_ERROR_UNSUPPORTED,
                       "the file needs the extension %s, which is not supported; export it without %s", name,
                       strstr(name, "compression") ? "mesh compression" : "that");
    }
    return VDES_OK;
}

/* Which of a primitive's vertices is a corner of one of its triangles. Every other triangle of a strip is turned. */
static size_t corner_position(uint32_t mode, size_t triangle, size_t corner) {
    if (mode == MODE_TRIANGLES) return 3 * triangle + corner;
    if (mode == MODE_FAN) return corner ? triangle + corner : 0;
    return triangle + (corner && triangle % 2 ? 3 - corner : corner);
}

static vdes_status add_triangles(vd_gltf *gltf, uint32_t mode, const vd_gltf_array *positions,
                                 const vd_gltf_array *indices, vd_point_array *corners, vdes_error *error) {
    size_t count = indices->values ? indices->count : positions->count;
    if (mode == MODE_TRIANGLES && count % 3)
        return vd_fail(error, VDES_ERROR_FORMAT, "the primitive has %zu corners, which is no whole number of triangles",
                       count);
    size_t triangle_count = mode == MODE_TRIANGLES ? count / 3 : count < 3 ? 0 : count - 2;
    VD_TRY(vd_import_spend(gltf->import, triangle_count, error));
    if (!vd_array_reserve(gltf->import->context, corners, corners->count + 3 * triangle_count))
        return vd_fail_memory(error);
    for (size_t i = 0; i < triangle_count; i++) {
        size_t vertices[3];
        for (size_t k = 0; k < 3; k++) {
            size_t position = corner_position(mode, i, k);
            double vertex = indices->values ? indices->values[position] : (double)position;
            if (vertex < 0 || vertex >= positions->count)
                return vd_fail(error, VDES_ERROR_FORMAT, "index %zu of the primitive is past its %u vertices", position,
                               positions->count);
            vertices[k] = (size_t)vertex;
        }
        /* A repeated index is how strips are stitched together. */
        if (mode == MODE_STRIP &&
            (vertices[0] == vertices[1] || vertices[1] == vertices[2] || vertices[0] == vertices[2]))
            continue;
        for (size_t k = 0; k < 3; k++)
            corners->items[corners->count++] = vd_vec_load(positions->values + 3 * vertices[k]);
    }
    return VDES_OK;
}

/* A file that fails to require Draco would otherwise give a mesh of zeros. */
static vdes_status refuse_if_only_compressed(vd_gltf *gltf, const vd_json *primitive, const vd_json *position,
                                             vdes_error *error) {
    if (!vd_json_member(vd_json_member(primitive, "extensions"), "KHR_draco_mesh_compression")) return VDES_OK;
    const vd_json *accessor = NULL;
    VD_TRY(vd_gltf_follow(gltf, position, "accessors", &accessor, NULL, error));
    if (vd_json_member(accessor, "bufferView")) return VDES_OK;
    return vd_fail(error, VDES_ERROR_UNSUPPORTED,
                   "the mesh is compressed with Draco; export it without mesh compression");
}

static vdes_status add_primitive(vd_gltf *gltf, const vd_json *primitive, vd_point_array *corners, vdes_error *error) {
    uint32_t mode = MODE_TRIANGLES;
    VD_TRY(vd_gltf_count(gltf, primitive, "mode", &mode, error));
    if (mode > MODE_FAN) return vd_gltf_fail(gltf, primitive, error, "%u is not a `mode` of a primitive", mode);
    const vd_json *position = vd_json_member(vd_json_member(primitive, "attributes"), "POSITION");
    const vd_json *index = vd_json_member(primitive, "indices");
    gltf->skipped_primitives |= mode < MODE_TRIANGLES;
    if (mode < MODE_TRIANGLES || !position) return VDES_OK;
    VD_TRY(refuse_if_only_compressed(gltf, primitive, position, error));
    vd_gltf_array positions = {0};
    vd_gltf_array indices = {0};
    VD_TRY(vd_gltf_read_array(gltf, position, 3, &positions, error));
    if (index) VD_TRY(vd_gltf_read_array(gltf, index, 1, &indices, error));
    gltf->place = primitive;
    gltf->deforms |= vd_json_member(primitive, "targets") != NULL;
    return add_triangles(gltf, mode, &positions, &indices, corners, error);
}

static vdes_status load_mesh(vd_gltf *gltf, const vd_json *reference, const vd_json **mesh, uint32_t *soup,
                             vdes_error *error) {
    uint32_t index = 0;
    VD_TRY(vd_gltf_follow(gltf, reference, "meshes", mesh, &index, error));
    if (gltf->mesh_soups[index]) {
        *soup = gltf->mesh_soups[index] - 1;
        return VDES_OK;
    }
    VD_TRY(vd_import_add_soup(gltf->import, soup, error));
    gltf->mesh_soups[index] = *soup + 1;
    const vd_json *primitives = vd_json_member(*mesh, "primitives");
    for (uint32_t i = 0; i < vd_json_length(primitives); i++)
        VD_TRY(add_primitive(gltf, vd_json_item(primitives, i), &gltf->import->soups.items[*soup].corners, error));
    return VDES_OK;
}

/* The three parts of a transform, which nodes and instances name alike but for the letter case. */
static const struct {
    const char *of_node;
    const char *of_instance;
    uint32_t width;
    double neutral[4];
} transform_parts[3] = {{"translation", "TRANSLATION", 3, {0, 0, 0}},
                        {"rotation", "ROTATION", 4, {0, 0, 0, 1}},
                        {"scale", "SCALE", 3, {1, 1, 1}}};

static vdes_status join_transform(const double *const parts[3], vd_affine *affine, vdes_error *error) {
    vd_quat turn = {parts[1][0], parts[1][1], parts[1][2], parts[1][3]};
    if (turn.x == 0 && turn.y == 0 && turn.z == 0 && turn.w == 0)
        return vd_fail(error, VDES_ERROR_FORMAT, "the rotation is a quaternion of zero");
    vd_mat3 rotation = vd_quat_to_matrix(turn);
    vd_mat3 scale = {{{parts[2][0], 0, 0}, {0, parts[2][1], 0}, {0, 0, parts[2][2]}}};
    *affine = (vd_affine){vd_mat3_multiply(&rotation, &scale), vd_vec_load(parts[0])};
    return VDES_OK;
}

static vdes_status node_transform(vd_gltf *gltf, const vd_json *node, vd_affine *affine, vdes_error *error) {
    const vd_json *matrix = vd_json_member(node, "matrix");
    if (matrix) {
        double m[16];
        if (!vd_json_get_numbers(matrix, m, 16))
            return vd_gltf_fail(gltf, matrix, error, "`matrix` must be 16 numbers");
        *affine = (vd_affine){{{{m[0], m[4], m[8]}, {m[1], m[5], m[9]}, {m[2], m[6], m[10]}}}, vd_vec_load(m + 12)};
        return VDES_OK;
    }
    double given[3][4];
    const double *parts[3];
    for (int k = 0; k < 3; k++) {
        const vd_json *member = vd_json_member(node, transform_parts[k].of_node);
        if (member && !vd_json_get_numbers(member, given[k], transform_parts[k].width))
            return vd_gltf_fail(gltf, member, error, "`%s` must be %u numbers", member->key, transform_parts[k].width);
        parts[k] = member ? given[k] : transform_parts[k].neutral;
    }
    return join_transform(parts, affine, error);
}

/* EXT_mesh_gpu_instancing. */
static vdes_status place_instances(vd_gltf *gltf, const vd_json *attributes, vd_span name, uint32_t soup,
                                   const vd_affine *node, vdes_error *error) {
    vd_gltf_array arrays[3] = {{0}};
    uint32_t count = 0;
    for (int k = 0; k < 3; k++) {
        const vd_json *reference = vd_json_member(attributes, transform_parts[k].of_instance);
        if (reference) VD_TRY(vd_gltf_read_array(gltf, reference, transform_parts[k].width, &arrays[k], error));
        if (arrays[k].count > count) count = arrays[k].count;
    }
    gltf->place = attributes;
    if (!count) return vd_import_place(gltf->import, name, soup, node, error);
    for (uint32_t i = 0; i < count; i++) {
        const double *parts[3];
        for (int k = 0; k < 3; k++) {
            if (arrays[k].values && arrays[k].count != count)
                return vd_fail(error, VDES_ERROR_FORMAT, "the attributes of the instances differ in length");
            parts[k] = arrays[k].values ? arrays[k].values + (size_t)i * arrays[k].width : transform_parts[k].neutral;
        }
        vd_affine local;
        VD_TRY(join_transform(parts, &local, error));
        vd_affine world = vd_affine_compose(node, &local);
        VD_TRY(vd_import_place(gltf->import, name, soup, &world, error));
    }
    return VDES_OK;
}

static vd_span name_or(const vd_json *object, vd_span fallback) {
    const vd_json *name = vd_json_member(object, "name");
    return vd_json_is(name, VD_JSON_STRING) && name->count ? (vd_span){name->string, name->count} : fallback;
}

/* A node without a name takes that of a parent that does nothing but hold it. */
static vdes_status visit_node(vd_gltf *gltf, const vd_json *node, const vd_affine *parent, vd_span name, uint32_t depth,
                              vdes_error *error) {
    gltf->place = node;
    name = name_or(node, name);
    VD_TRY(vd_import_visit(gltf->import, depth, error));
    vd_affine local;
    VD_TRY(node_transform(gltf, node, &local, error));
    vd_affine world = vd_affine_compose(parent, &local);
    const vd_json *mesh = vd_json_member(node, "mesh");
    if (mesh) {
        uint32_t soup = 0;
        VD_TRY(load_mesh(gltf, mesh, &mesh, &soup, error));
        gltf->deforms |= vd_json_member(node, "skin") != NULL;
        const vd_json *instancing = vd_json_member(vd_json_member(node, "extensions"), "EXT_mesh_gpu_instancing");
        VD_TRY(place_instances(gltf, vd_json_member(instancing, "attributes"), name, soup, &world, error));
    }
    const vd_json *children = vd_json_member(node, "children");
    for (uint32_t i = 0; i < vd_json_length(children); i++) {
        const vd_json *child = NULL;
        VD_TRY(vd_gltf_follow(gltf, vd_json_item(children, i), "nodes", &child, NULL, error));
        VD_TRY(visit_node(gltf, child, &world, mesh || children->count > 1 ? (vd_span){0} : name, depth + 1, error));
    }
    return VDES_OK;
}

/* A file without scenes is a library. Its nodes without a parent are shown. */
static vdes_status visit_loose_nodes(vd_gltf *gltf, const vd_affine *origin, vdes_error *error) {
    const vd_json *nodes = vd_json_member(gltf->root, "nodes");
    bool *has_parent = VD_ARENA_NEW(&gltf->import->arena, bool, vd_json_length(nodes));
    if (!has_parent) return vd_fail_memory(error);
    for (uint32_t i = 0; i < vd_json_length(nodes); i++) {
        const vd_json *children = vd_json_member(vd_json_item(nodes, i), "children");
        for (uint32_t k = 0; k < vd_json_length(children); k++) {
            const vd_json *child = NULL;
            uint32_t index = 0;
            VD_TRY(vd_gltf_follow(gltf, vd_json_item(children, k), "nodes", &child, &index, error));
            has_parent[index] = true;
        }
    }
    for (uint32_t i = 0; i < vd_json_length(nodes); i++)
        if (!has_parent[i]) VD_TRY(visit_node(gltf, vd_json_item(nodes, i), origin, (vd_span){0}, 1, error));
    return VDES_OK;
}

static vdes_status visit_scene(vd_gltf *gltf, vdes_error *error) {
    vd_affine origin = vd_affine_identity();
    const vd_json *chosen = vd_json_member(gltf->root, "scene");
    const vd_json *scene = vd_json_item(vd_json_member(gltf->root, "scenes"), 0);
    if (chosen) VD_TRY(vd_gltf_follow(gltf, chosen, "scenes", &scene, NULL, error));
    if (!scene) return visit_loose_nodes(gltf, &origin, error);
    const vd_json *roots = vd_json_member(scene, "nodes");
    for (uint32_t i = 0; i < vd_json_length(roots); i++) {
        const vd_json *node = NULL;
        VD_TRY(vd_gltf_follow(gltf, vd_json_item(roots, i), "nodes", &node, NULL, error));
        VD_TRY(visit_node(gltf, node, &origin, (vd_span){0}, 1, error));
    }
    return VDES_OK;
}

static vdes_status read_document(vd_gltf *gltf, vdes_error *error) {
    vd_import *import = gltf->import;
    uint32_t buffer_count = vd_json_length(vd_json_member(gltf->root, "buffers"));
    gltf->buffers = VD_ARENA_NEW(&import->arena, vd_gltf_buffer, buffer_count);
    gltf->arrays = VD_ARENA_NEW(&import->arena, vd_gltf_array, vd_json_length(vd_json_member(gltf->root, "accessors")));
    gltf->mesh_soups = VD_ARENA_NEW(&import->arena, uint32_t, vd_json_length(vd_json_member(gltf->root, "meshes")));
    if (!gltf->buffers || !gltf->arrays || !gltf->mesh_soups) return vd_fail_memory(error);
    vdes_status status = check_version(gltf, error);
    if (status == VDES_OK) status = visit_scene(gltf, error);
    for (uint32_t i = 0; i < buffer_count; i++)
        if (gltf->buffers[i].from_resolver) vd_resolver_close(import->options->resolver, gltf->buffers[i].bytes);
    vd_map_free(import->context, &gltf->buffer_of_path);
    if (status != VDES_OK) {
        const vd_json *place = gltf->place ? gltf->place : gltf->root;
        vd_error_locate(error, import->file, place->line, place->column);
        return status;
    }
    if (gltf->skipped_primitives) vd_warn(import->context, "%s: points and lines are left out", import->file);
    if (gltf->deforms) vd_warn(import->context, "%s: skins and morph targets are not applied", import->file);
    return VDES_OK;
}

vdes_status vd_gltf_read(vd_import *import, vd_span file, vdes_error *error) {
    vd_gltf gltf = {.import = import};
    vd_span json = {0};
    import->unit = VD_GLTF_UNIT;
    if (file.size >= 4 && vd_load_u32(file.data) == VD_GLB_MAGIC)
        VD_TRY(split_container(file, &json, &gltf.binary_chunk, error));
    else
        json = file;
    vd_text storage = {.context = import->context};
    vdes_status status = vd_decode_text(json, &storage, &json, error);
    if (status == VDES_OK)
        status = vd_json_parse(&import->arena, json.data, json.size, import->file, &gltf.root, error);
    vd_text_free(&storage);
    return status == VDES_OK ? read_document(&gltf, error) : status;
}
