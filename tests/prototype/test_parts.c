/* The solids and faces of a prototype's parts, and the files that it names. */
#include <stdio.h>

#include "editing.h"

static vdes_face face_named(const vdes_prototype *prototype, const char *part, const char *name) {
    vdes_record record = record_named(prototype, part);
    uint32_t index = 0;
    vdes_face face = {.struct_size = sizeof face};
    assert_ok(vdes_prototype_find_face(prototype, record, name, &index, &error));
    assert_ok(vdes_mesh_get_face(vdes_prototype_mesh(prototype, record), index, &face, &error));
    return face;
}

TEST(the_solid_of_a_part_after_each_feature_and_of_its_stock) {
    vdes_prototype *prototype = read_prototype(NULL, 1, bolted_plate);
    vdes_solid_info whole = solid_named(prototype, "base");
    assert_true(whole.face_count == 7 && whole.edge_count == 14 && whole.loop_count == 10 && whole.genus == 1);
    assert_near(solid_named(prototype, "base.plate").volume, 32000, 1e-9);
    assert_near(solid_named(prototype, "base.hole").volume, 32000 - 10 * disc_area(8), 1e-9);
    assert_near(solid_named(prototype, "base.blank").volume, 38400, 1e-9);
    vdes_solid *solid = NULL;
    assert_fails(vdes_prototype_create_solid(prototype, record_named(prototype, "bore"), NULL, &solid, &error),
                 VDES_ERROR_ARGUMENT, "no part, feature or stock");
    assert_null(vdes_prototype_mesh(prototype, record_named(prototype, "bore")));

    assert_ok(vdes_prototype_create_solid(prototype, record_named(prototype, "base"), NULL, &solid, &error));
    vdes_prototype_destroy(prototype);
    vdes_solid_face face = {.struct_size = sizeof face};
    assert_ok(vdes_solid_get_face(solid, 6, &face, &error));
    assert_string_equal(face.name, "hole.side");
    vdes_solid_release(solid);
}

TEST(a_face_knows_its_feature_through_a_rename) {
    vdes_prototype *prototype = read_prototype(NULL, 1, bolted_plate);
    vdes_record base = record_named(prototype, "base");
    vdes_record hole = record_named(prototype, "base.hole");
    assert_ok(vdes_prototype_rename(prototype, hole, "drilled", &error));
    uint32_t face = 0;
    assert_ok(vdes_prototype_find_face(prototype, hole, "side", &face, &error));
    assert_true(vdes_prototype_face_feature(prototype, base, face) == hole);
    assert_int_equal(vdes_prototype_face_feature(prototype, base, 7), 0);
    assert_near(face_named(prototype, "base", "drilled.side").radius, 4, 0);
    assert_fails(vdes_prototype_find_face(prototype, base, "hole.side", &face, &error), VDES_ERROR_NOT_FOUND, "lost");
    assert_fails(vdes_prototype_find_face(prototype, hole, "top", &face, &error), VDES_ERROR_NOT_FOUND, "lost");
    vdes_prototype_destroy(prototype);
}

static void assert_mated_faces(const vdes_prototype *prototype, double top, double radius) {
    assert_near(face_named(prototype, "base", "plate.top").origin[2], top, 1e-12);
    assert_near(face_named(prototype, "base", "hole.side").radius, radius, 1e-12);
    assert_near(instance_at(prototype, 1).pose.position[2], top - 25, 1e-9);
}

TEST(names_and_their_mates_survive_resizing_inserting_splitting_and_saving) {
    vdes_prototype *prototype = read_prototype(NULL, 1, bolted_plate);
    assert_ok(vdes_prototype_assign(prototype, "thickness", "14", &error));
    assert_ok(vdes_prototype_assign(prototype, "bore", "6", &error));
    assert_mated_faces(prototype, 14, 3);

    vdes_record_info info = {.struct_size = sizeof info,
                             .parent = record_named(prototype, "base"),
                             .next = record_named(prototype, "base.plate"),
                             .class_name = "box",
                             .name = "foot"};
    assert_ok(
        vdes_prototype_add(prototype, &info, (const char *[]){"size=(9, 9, 9)", "at=(0, 0, -9)", NULL}, NULL, &error));
    assert_mated_faces(prototype, 14, 3);

    info.next = 0;
    info.name = "slit";
    uint32_t face_count = solid_named(prototype, "base").face_count;
    assert_ok(vdes_prototype_add(prototype, &info, (const char *[]){"cut", "size=(1, 40, 14)", "at=(19.5, 0, 0)", NULL},
                                 NULL, &error));
    assert_int_equal(solid_named(prototype, "base").face_count, face_count + 9);
    assert_mated_faces(prototype, 14, 3);
    assert_like_a_fresh_reading(prototype);
    vdes_prototype_destroy(prototype);
}

static const char tetrahedron[] = "v 0 0 0\nv 6 0 0\nv 0 6 0\nv 0 0 6\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 3 1 4\n";
static const char with_files[] = "part tip file=\"meshes\\tip.obj\"\n"
                                 "part sheet file=sheet.obj\n"
                                 "part cut_tip file=\"meshes/tip.obj\" { box off cut size=(9, 9, 9) at=(0, 0, 3) }\n";

static vdes_status open_file(void *user, const char *name, const void **bytes, uint64_t *size, vdes_error *error) {
    ++*(int *)user;
    *bytes = strcmp(name, "shop/a.vdes") == 0           ? with_files
             : strcmp(name, "shop/meshes/tip.obj") == 0 ? tetrahedron
             : strcmp(name, "shop/sheet.obj") == 0      ? "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
                                                        : NULL;
    *size = *bytes ? strlen(*bytes) : 0;
    if (!*bytes) (void)snprintf(error->message, sizeof error->message, "there is no %s", name);
    return *bytes ? VDES_OK : VDES_ERROR_IO;
}

TEST(mesh_files_count_from_the_models_folder_and_are_read_once) {
    int opened = 0;
    vdes_resolver resolver = {open_file, NULL, &opened};
    vdes_prototype *prototype = NULL;
    assert_ok(vdes_prototype_create(NULL, &(vdes_prototype_options){sizeof(vdes_prototype_options), 0, &resolver},
                                    &prototype, &error));
    assert_fails(vdes_prototype_load(prototype, "b.vdes", 0, NULL, &error), VDES_ERROR_IO, "b.vdes");
    assert_ok(vdes_prototype_load(prototype, "shop/a.vdes", 0, NULL, &error));
    assert_near(solid_named(prototype, "tip").volume, 36, 1e-12);
    assert_near(solid_named(prototype, "cut_tip").volume, 36 - 4.5, 1e-12);
    assert_true(vdes_prototype_face_feature(prototype, record_named(prototype, "tip"), 0) ==
                record_named(prototype, "tip"));
    vdes_solid *solid = NULL;
    assert_fails(vdes_prototype_create_solid(prototype, record_named(prototype, "sheet"), NULL, &solid, &error),
                 VDES_ERROR_GEOMETRY, "sheet.obj");

    opened = 0;
    assert_ok(vdes_prototype_assign(prototype, "cut_tip.off.at.z", "4", &error));
    assert_near(solid_named(prototype, "cut_tip").volume, 36 - 8.0 / 6, 1e-12);
    assert_int_equal(opened, 0);
    assert_fails(vdes_prototype_assign(prototype, "tip.file", "gone.obj", &error), VDES_ERROR_IO, "gone.obj");
    vdes_prototype_destroy(prototype);
}

TEST(renaming_the_original_of_a_mated_copy_needs_the_mate_changed_too) {
    vdes_prototype *prototype =
        read_prototype(NULL, 1,
                       "part p {\nbox b size=(50, 20, 5)\ncylinder hole cut diameter=4 height=5 at=(5, 5, 0)\n"
                       "pattern row of=hole count=3 step=(10, 0, 0)\n}\ninstance u of=p fixed\ninstance v of=p\n"
                       "fits f a=v.row.hole_3.side b=u.hole.side");
    vdes_record hole = record_named(prototype, "p.hole");
    assert_fails(vdes_prototype_rename(prototype, hole, "bore", &error), VDES_ERROR_NOT_FOUND, "`row.bore_3.side`");
    assert_ok(vdes_prototype_begin(prototype, &error));
    assert_ok(vdes_prototype_rename(prototype, hole, "bore", &error));
    assert_ok(vdes_prototype_set(prototype, record_named(prototype, "f"), "a", "v.row.bore_3.side", &error));
    assert_ok(vdes_prototype_commit(prototype, NULL, NULL, &error));
    assert_near(instance_at(prototype, 1).pose.position[0], -20, 1e-9);
    vdes_prototype_destroy(prototype);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_solid_of_a_part_after_each_feature_and_of_its_stock),
        cmocka_unit_test(a_face_knows_its_feature_through_a_rename),
        cmocka_unit_test(names_and_their_mates_survive_resizing_inserting_splitting_and_saving),
        cmocka_unit_test(mesh_files_count_from_the_models_folder_and_are_read_once),
        cmocka_unit_test(renaming_the_original_of_a_mated_copy_needs_the_mate_changed_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
