/* Edits the bracket of examples/models: changes a dimension, adds a hole, walks the faces, and undoes it all.
 * Usage: edit_model BRACKET_FILE */
#include "example.h"

static vdes_solid *solid_of(const vdes_prototype *model, vdes_record record, vdes_solid_info *info) {
    vdes_error error;
    vdes_solid *solid;
    *info = (vdes_solid_info){.struct_size = sizeof *info};
    require(vdes_prototype_create_solid(model, record, NULL, &solid, &error), &error);
    require(vdes_solid_get_info(solid, info, &error), &error);
    return solid;
}

static void show(const vdes_prototype *model, vdes_record part, const char *label) {
    vdes_solid_info info;
    vdes_solid_release(solid_of(model, part, &info));
    printf("%s: volume %.0f, genus %u\n", label, info.volume, info.genus);
}

static void list_faces(const vdes_prototype *model, vdes_record part, vdes_record feature) {
    vdes_error error;
    vdes_solid_info info;
    vdes_solid *solid = solid_of(model, part, &info);
    for (uint32_t i = 0; i < info.face_count; i++) {
        vdes_solid_face face = {.struct_size = sizeof face};
        vdes_face surface = {.struct_size = sizeof surface};
        require(vdes_solid_get_face(solid, i, &face, &error), &error);
        require(vdes_mesh_get_face(vdes_solid_mesh(solid), face.mesh_face, &surface, &error), &error);
        if (vdes_prototype_face_feature(model, part, face.mesh_face) == feature)
            printf("%s: radius %g, %u loops\n", face.name, surface.radius, face.loop_count);
    }
    vdes_solid_release(solid);
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("Usage: edit_model BRACKET_FILE\n", stderr);
        return 2;
    }
    vdes_error error;
    vdes_prototype *model;
    vdes_record part;
    require(vdes_prototype_create(NULL, NULL, &model, &error), &error);
    require(vdes_prototype_load(model, argv[1], 0, NULL, &error), &error);
    require(vdes_prototype_find(model, 0, "part", "bracket", &part, &error), &error);
    show(model, part, "As loaded");

    /* An edit that cannot be built changes nothing. */
    if (vdes_prototype_assign(model, "height", "5", &error) != VDES_OK) printf("Refused: %s\n", error.message);

    /* These two are built once, and undone as one. */
    vdes_record vent;
    vdes_record_info info = {.struct_size = sizeof info, .parent = part, .class_name = "cylinder", .name = "vent"};
    const char *fields[] = {"cut", "diameter=bore / 2", "on=base.top", "to=base.bottom", "at=(50, 8, 0)", NULL};
    require(vdes_prototype_begin(model, &error), &error);
    require(vdes_prototype_assign(model, "length", "100", &error), &error);
    require(vdes_prototype_add(model, &info, fields, &vent, &error), &error);
    require(vdes_prototype_commit(model, "lengthen and vent", NULL, &error), &error);
    show(model, part, "Edited");
    list_faces(model, part, vent);

    require(vdes_prototype_undo(model, NULL, &error), &error);
    show(model, part, "Undone");
    vdes_prototype_destroy(model);
    return 0;
}
