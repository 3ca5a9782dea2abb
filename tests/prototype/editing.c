#include "editing.h"

#include <stdio.h>

#include "base/memory.h"
#include "support/example_model.h"

const char bolted_plate[] =
    EXAMPLE_PARAMETERS "param cost      = 3 USD\n\n"
                       "part base {\n" EXAMPLE_PLATE EXAMPLE_HOLE
                       "  stock    blank size=(80, 40, 12)\n}\n\n" EXAMPLE_BOLT "\n" EXAMPLE_INSTANCES "\n"
                       "against seat a=screw.cap.bottom b=frame.plate.top\n"
                       "fits    axis a=screw.shaft.side b=frame.hole.side\n";

double disc_area(double diameter) {
    return 8 * diameter * diameter * sin(VD_PI / 32);
}

vdes_status read_again(vdes_prototype *prototype, const char *text, uint32_t flags, vdes_error *error) {
    return vdes_prototype_read(prototype, "test.vdes", text, strlen(text), flags, NULL, error);
}

vdes_prototype *read_prototype(vdes_context *context, uint32_t client, const char *text) {
    vdes_prototype *prototype = NULL;
    vdes_prototype_options options = {.struct_size = sizeof options, .client = client};
    assert_ok(vdes_prototype_create(context, &options, &prototype, &error));
    assert_ok(read_again(prototype, text, 0, &error));
    return prototype;
}

vdes_record record_named(const vdes_prototype *prototype, const char *name) {
    char class_name[32];
    const char *space = strchr(name, ' ');
    (void)snprintf(class_name, sizeof class_name, "%.*s", space ? (int)(space - name) : 0, name);
    vdes_record record = 0;
    assert_ok(vdes_prototype_find(prototype, 0, space ? class_name : NULL, space ? space + 1 : name, &record, &error));
    return record;
}

vdes_prototype_info prototype_info(const vdes_prototype *prototype) {
    vdes_prototype_info info = {.struct_size = sizeof info};
    assert_ok(vdes_prototype_get_info(prototype, &info, &error));
    return info;
}

vdes_instance instance_at(const vdes_prototype *prototype, uint32_t index) {
    vdes_instance instance = {.struct_size = sizeof instance};
    assert_ok(vdes_prototype_get_instance(prototype, index, &instance, &error));
    return instance;
}

vdes_solid_info solid_named(const vdes_prototype *prototype, const char *name) {
    vdes_solid *solid = NULL;
    vdes_solid_info info = {.struct_size = sizeof info};
    assert_ok(vdes_prototype_create_solid(prototype, record_named(prototype, name), NULL, &solid, &error));
    assert_ok(vdes_solid_get_info(solid, &info, &error));
    vdes_solid_release(solid);
    return info;
}

static void describe_mesh(const vdes_mesh *mesh, vd_text *text) {
    vdes_mesh_info info = {.struct_size = sizeof info};
    assert_ok(vdes_mesh_get_info(mesh, &info, &error));
    vd_text_format(text, " volume %a area %a", info.volume, info.area);
    for (uint32_t i = 0; i < info.face_count; i++) {
        vdes_face face = {.struct_size = sizeof face};
        assert_ok(vdes_mesh_get_face(mesh, i, &face, &error));
        vd_text_format(text, " %s", face.name);
    }
}

vd_text describe_prototype(const vdes_prototype *prototype) {
    vd_text text = {0};
    vdes_buffer *file = NULL;
    assert_ok(vdes_prototype_write(prototype, 0, &file, &error));
    vd_text_string(&text, vdes_buffer_data(file));
    vdes_buffer_destroy(file);
    vdes_prototype_info info = prototype_info(prototype);
    for (uint32_t i = 0; i < info.instance_count; i++) {
        vdes_instance instance = instance_at(prototype, i);
        vd_text_format(&text, "\n%s%s", instance.name, instance.failed ? " failed" : "");
        for (int k = 0; k < 3; k++) vd_text_format(&text, " %a", instance.pose.position[k]);
        for (int k = 0; k < 4; k++) vd_text_format(&text, " %a", instance.pose.rotation[k]);
        if (instance.mesh) describe_mesh(instance.mesh, &text);
    }
    for (uint32_t i = 0; i < info.failure_count; i++) {
        vdes_record_info failed = {.struct_size = sizeof failed};
        assert_ok(vdes_prototype_get_failure(prototype, i, &failed.id, NULL, &error));
        assert_ok(vdes_prototype_get_record(prototype, failed.id, &failed, &error));
        vd_text_format(&text, "\nfailed: %s", failed.name);
    }
    require(vd_text_extend(&text, 0), "out of memory");
    return text;
}

void assert_described(const vdes_prototype *prototype, const vd_text *wanted) {
    vd_text text = describe_prototype(prototype);
    require(strcmp(text.data, wanted->data) == 0, "got:\n%s\nwanted:\n%s", text.data, wanted->data);
    vd_text_free(&text);
}

void assert_like_a_fresh_reading(const vdes_prototype *prototype) {
    vdes_buffer *file = NULL;
    assert_ok(vdes_prototype_write(prototype, 0, &file, &error));
    vdes_prototype *fresh = NULL;
    assert_ok(vdes_prototype_create(NULL, NULL, &fresh, &error));
    assert_ok(read_again(fresh, vdes_buffer_data(file), VDES_MODEL_KEEP_FAILED, &error));
    vd_text wanted = describe_prototype(fresh);
    assert_described(prototype, &wanted);
    vd_text_free(&wanted);
    vdes_prototype_destroy(fresh);
    vdes_buffer_destroy(file);
}

vdes_status send_changes(const vdes_prototype *from, uint64_t *sent, vdes_prototype *to, const vdes_progress *progress,
                         vdes_error *error) {
    VD_ARRAY(vdes_change) changes = {0};
    uint64_t end = prototype_info(from).change_count;
    for (uint64_t i = *sent; i < end; i++) {
        vdes_change change = {.struct_size = sizeof change};
        assert_int_equal(vdes_prototype_get_change(from, i, &change, NULL), VDES_OK);
        if (change.origin != VDES_ORIGIN_MERGED) require(vd_array_push(NULL, &changes, change), "out of memory");
    }
    vdes_status status = vdes_prototype_merge(to, changes.items, changes.count, progress, error);
    vd_array_free(NULL, &changes);
    if (status == VDES_OK) *sent = end;
    return status;
}
