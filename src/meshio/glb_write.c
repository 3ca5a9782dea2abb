#include "meshio/glb_write.h"

#include "base/map.h"
#include "geom/pose.h"
#include "mesh/mesh.h"
#include "meshio/bytes.h"
#include "meshio/gltf.h"

enum {
    VERTEX_TARGET = 34962,
    INDEX_TARGET = 34963
};

/* Linear RGB. Like parts share a mesh, and so a colour. */
static const double palette[][4] = {{0.27, 0.42, 0.64, 1}, {0.72, 0.52, 0.24, 1}, {0.28, 0.52, 0.36, 1},
                                    {0.5, 0.36, 0.62, 1},  {0.22, 0.54, 0.6, 1},  {0.64, 0.36, 0.28, 1},
                                    {0.52, 0.56, 0.24, 1}, {0.5, 0.52, 0.56, 1}};

static uint32_t add_accessor(vd_glb *glb, vd_glb_accessor accessor) {
    if (!vd_array_push(glb->binary.context, &glb->accessors, accessor)) glb->binary.failed = true;
    return (uint32_t)glb->accessors.count - 1;
}

static vd_glb_accessor start_floats(const vd_glb *glb, uint32_t width, uint32_t target) {
    return (vd_glb_accessor){
        .offset = glb->binary.size, .width = width, .component_type = VD_GLTF_FLOAT, .target = target};
}

static void add_element(vd_glb *glb, vd_glb_accessor *accessor, const double *values) {
    for (uint32_t k = 0; k < accessor->width; k++) {
        double stored = (float)values[k];
        vd_text_float(&glb->binary, stored);
        accessor->least[k] = accessor->count ? vd_min(accessor->least[k], stored) : stored;
        accessor->greatest[k] = accessor->count ? vd_max(accessor->greatest[k], stored) : stored;
    }
    accessor->count++;
}

uint32_t vd_glb_add_floats(vd_glb *glb, const double *values, size_t count, uint32_t width) {
    vd_glb_accessor accessor = start_floats(glb, width, 0);
    for (size_t i = 0; i < count; i++) add_element(glb, &accessor, values + i * width);
    return add_accessor(glb, accessor);
}

vd_vec3 vd_glb_origin(const vd_glb *glb, const vdes_mesh *mesh) {
    return glb->centred ? vd_box_centre(vd_mesh_box(mesh)) : vd_vec(0, 0, 0);
}

static uint32_t add_positions(vd_glb *glb, const vdes_mesh *mesh) {
    vd_glb_accessor accessor = start_floats(glb, 3, VERTEX_TARGET);
    vd_vec3 origin = vd_glb_origin(glb, mesh);
    for (uint32_t i = 0; i < mesh->info.vertex_count; i++) {
        double position[3];
        vd_vec_store(position, vd_scale(vd_sub(mesh->vertices[i], origin), glb->to_metres));
        add_element(glb, &accessor, position);
    }
    return add_accessor(glb, accessor);
}

static uint32_t add_indices(vd_glb *glb, const vdes_mesh *mesh) {
    vd_glb_accessor accessor = {.offset = glb->binary.size,
                                .count = 3 * (size_t)mesh->info.triangle_count,
                                .width = 1,
                                .component_type = VD_GLTF_UINT32,
                                .target = INDEX_TARGET};
    for (size_t i = 0; i < accessor.count; i++) vd_text_u32(&glb->binary, mesh->triangles[i / 3].corner[i % 3]);
    return add_accessor(glb, accessor);
}

static void write_mesh(vd_glb *glb, const char *name, const vdes_mesh *mesh, size_t index) {
    vd_json_writer *json = &glb->json;
    vd_json_open_object(json, NULL);
    vd_json_put_string(json, "name", name);
    vd_json_open_array(json, "primitives");
    vd_json_open_object(json, NULL);
    vd_json_open_object(json, "attributes");
    vd_json_put_number(json, "POSITION", add_positions(glb, mesh));
    vd_json_close(json);
    vd_json_put_number(json, "indices", add_indices(glb, mesh));
    vd_json_put_number(json, "material", (double)(index % VD_COUNT(palette)));
    vd_json_close(json);
    vd_json_close(json);
    vd_json_close(json);
}

static vdes_status write_meshes(vd_glb *glb, const vdes_parts *parts, vd_map *index_of_mesh, vd_monitor *monitor,
                                vdes_error *error) {
    uint32_t count = vdes_parts_count(parts);
    if (!vd_map_reserve(glb->binary.context, index_of_mesh, count)) return vd_fail_memory(error);
    vd_json_open_array(&glb->json, "meshes");
    for (uint32_t i = 0; i < count; i++) {
        const vdes_mesh *mesh = vdes_parts_mesh(parts, i);
        if (!vd_monitor_report(monitor, "writing", (double)i / count)) return vd_fail_cancelled(error);
        if (vd_map_get(index_of_mesh, (uintptr_t)mesh) != VDES_NO_INDEX) continue;
        write_mesh(glb, vdes_parts_name(parts, i), mesh, index_of_mesh->count);
        vd_map_put(glb->binary.context, index_of_mesh, (uintptr_t)mesh, (uint32_t)index_of_mesh->count);
    }
    vd_json_close(&glb->json);
    return VDES_OK;
}

static void write_materials(vd_json_writer *json, size_t mesh_count) {
    vd_json_open_array(json, "materials");
    for (size_t i = 0; i < VD_COUNT(palette) && i < mesh_count; i++) {
        vd_json_open_object(json, NULL);
        vd_json_open_object(json, "pbrMetallicRoughness");
        vd_json_put_numbers(json, "baseColorFactor", palette[i], 4);
        vd_json_put_number(json, "metallicFactor", 0.1);
        vd_json_put_number(json, "roughnessFactor", 0.6);
        vd_json_close(json);
        vd_json_close(json);
    }
    vd_json_close(json);
}

static void write_nodes(vd_glb *glb, const vdes_parts *parts, const vd_map *index_of_mesh) {
    vd_json_writer *json = &glb->json;
    vd_json_open_array(json, "nodes");
    for (uint32_t i = 0; i < vdes_parts_count(parts); i++) {
        const vdes_mesh *mesh = vdes_parts_mesh(parts, i);
        vd_pose pose = vd_pose_load(vdes_parts_pose(parts, i));
        pose.position = vd_scale(vd_pose_apply(pose, vd_glb_origin(glb, mesh)), glb->to_metres);
        vdes_pose numbers = vd_pose_public(pose);
        vd_json_open_object(json, NULL);
        vd_json_put_string(json, "name", vdes_parts_name(parts, i));
        vd_json_put_number(json, "mesh", vd_map_get(index_of_mesh, (uintptr_t)mesh));
        vd_json_put_numbers(json, "translation", numbers.position, 3);
        vd_json_put_numbers(json, "rotation", numbers.rotation, 4);
        vd_json_close(json);
    }
    vd_json_close(json);
}

static void write_header(vd_json_writer *json, uint32_t node_count) {
    vd_json_open_object(json, NULL);
    vd_json_open_object(json, "asset");
    vd_json_put_string(json, "version", "2.0");
    vd_json_put_string(json, "generator", "libvdes");
    vd_json_close(json);
    vd_json_put_number(json, "scene", 0);
    vd_json_open_array(json, "scenes");
    vd_json_open_object(json, NULL);
    vd_json_open_array(json, "nodes");
    for (uint32_t i = 0; i < node_count; i++) vd_json_put_number(json, NULL, i);
    vd_json_close(json);
    vd_json_close(json);
    vd_json_close(json);
}

vdes_status vd_glb_begin(vd_glb *glb, vdes_context *context, const vdes_parts *parts, bool centred, vd_monitor *monitor,
                         vdes_error *error) {
    *glb = (vd_glb){.json = {.text = {.context = context}},
                    .binary = {.context = context},
                    .to_metres = vdes_parts_unit(parts) / VD_GLTF_UNIT,
                    .centred = centred};
    vd_map index_of_mesh = {0};
    write_header(&glb->json, vdes_parts_count(parts));
    vdes_status status = write_meshes(glb, parts, &index_of_mesh, monitor, error);
    if (status == VDES_OK) {
        write_materials(&glb->json, index_of_mesh.count);
        write_nodes(glb, parts, &index_of_mesh);
    } else {
        vd_glb_free(glb);
    }
    vd_map_free(context, &index_of_mesh);
    return status;
}

/* Each accessor has a view of its own, and every component takes four bytes. */
static void write_layout(vd_glb *glb) {
    vd_json_writer *json = &glb->json;
    vd_json_open_array(json, "accessors");
    for (size_t i = 0; i < glb->accessors.count; i++) {
        const vd_glb_accessor *accessor = &glb->accessors.items[i];
        vd_json_open_object(json, NULL);
        vd_json_put_number(json, "bufferView", (double)i);
        vd_json_put_number(json, "componentType", accessor->component_type);
        vd_json_put_number(json, "count", (double)accessor->count);
        vd_json_put_string(json, "type", vd_gltf_type_name(accessor->width));
        if (accessor->component_type == VD_GLTF_FLOAT) {
            vd_json_put_numbers(json, "min", accessor->least, accessor->width);
            vd_json_put_numbers(json, "max", accessor->greatest, accessor->width);
        }
        vd_json_close(json);
    }
    vd_json_close(json);
    vd_json_open_array(json, "bufferViews");
    for (size_t i = 0; i < glb->accessors.count; i++) {
        const vd_glb_accessor *accessor = &glb->accessors.items[i];
        vd_json_open_object(json, NULL);
        vd_json_put_number(json, "buffer", 0);
        vd_json_put_number(json, "byteOffset", (double)accessor->offset);
        vd_json_put_number(json, "byteLength", (double)(4 * accessor->count * accessor->width));
        if (accessor->target) vd_json_put_number(json, "target", accessor->target);
        vd_json_close(json);
    }
    vd_json_close(json);
    vd_json_open_array(json, "buffers");
    vd_json_open_object(json, NULL);
    vd_json_put_number(json, "byteLength", (double)glb->binary.size);
    vd_json_close(json);
    vd_json_close(json);
}

static void write_chunk(vd_text *file, uint32_t type, const vd_text *contents) {
    vd_text_u32(file, (uint32_t)contents->size);
    vd_text_u32(file, type);
    vd_text_bytes(file, contents->data, contents->size);
    file->failed |= contents->failed;
}

vdes_status vd_glb_finish(vd_glb *glb, vdes_buffer **file, vdes_error *error) {
    vd_text *json = &glb->json.text;
    write_layout(glb);
    vd_json_close(&glb->json);
    vd_text_bytes(json, "   ", (4 - json->size % 4) % 4);
    uint64_t size = VD_GLB_HEADER_SIZE + 2 * VD_GLB_CHUNK_HEADER_SIZE + (uint64_t)json->size + glb->binary.size;
    if (size > UINT32_MAX) {
        vd_glb_free(glb);
        return vd_fail(error, VDES_ERROR_LIMIT, "a GLB file cannot hold more than 4 GiB");
    }
    vd_text whole = {.context = json->context};
    vd_text_u32(&whole, VD_GLB_MAGIC);
    vd_text_u32(&whole, 2);
    vd_text_u32(&whole, (uint32_t)size);
    write_chunk(&whole, VD_GLB_JSON_CHUNK, json);
    write_chunk(&whole, VD_GLB_BINARY_CHUNK, &glb->binary);
    vd_glb_free(glb);
    return vd_text_finish(&whole, file, error);
}

void vd_glb_free(vd_glb *glb) {
    vd_array_free(glb->binary.context, &glb->accessors);
    vd_text_free(&glb->json.text);
    vd_text_free(&glb->binary);
}
