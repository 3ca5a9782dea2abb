#include "building.h"

#include <stdio.h>

#include "base/hash.h"
#include "mesh/surface.h"

test_part load_part(const char *text, const vdes_resolver *resolver) {
    static const vd_class *const tables[] = {vd_part_classes, NULL};
    test_part built;
    assert_ok(vd_model_parse(NULL, tables, "test.vdes", text, strlen(text), &built.model, &error));
    built.record = vd_record_first(vd_model_top(built.model));
    while (!vd_record_is(built.record, "part")) built.record = vd_record_next(built.record);
    assert_ok(vd_part_build(NULL, built.record, NULL, resolver, NULL, &built.part, &error));
    return built;
}

static test_part load_lines(const char *lines) {
    char text[8000];
    assert_in_range(snprintf(text, sizeof text, "vdes 1\npart p {\n%s\n}\n", lines), 1, sizeof text - 1);
    return load_part(text, NULL);
}

test_part build_part(const char *lines) {
    test_part built = load_lines(lines);
    require(vd_part_failure_count(built.part) == 0, "%s\n%s", vd_part_failure_at(built.part, 0)->error.message, lines);
    return built;
}

void free_part(test_part *built) {
    vd_part_release(built->part);
    vd_model_destroy(built->model);
}

vd_part *edit_part(test_part *built, const char *name, const char *value) {
    vd_part *before = built->part;
    assert_ok(vd_model_begin(built->model, &error));
    assert_ok(vd_model_assign(built->model, name, value, &error));
    assert_ok(vd_model_evaluate(built->model, &error));
    assert_ok(vd_model_commit(built->model, "edit", &error));
    assert_ok(vd_part_build(NULL, built->record, before, NULL, NULL, &built->part, &error));
    return before;
}

uint64_t feature_id(const test_part *built, const char *name) {
    const vd_record *feature = vd_record_child(built->record, "feature", name);
    require(feature, "there is no feature %s", name);
    return vd_record_id(feature);
}

vdes_solid_info solid_info(const vdes_solid *solid) {
    vdes_solid_info info = {.struct_size = sizeof info};
    assert_ok(vdes_solid_get_info(solid, &info, &error));
    return info;
}

vdes_face find_face(const test_part *built, const char *name) {
    uint32_t face = 0;
    assert_ok(vd_part_find_face(built->part, 0, name, &face, &error));
    return vd_part_mesh(built->part)->faces[face];
}

static void assert_on_true_surfaces(const vdes_mesh *mesh, const char *lines) {
    double size = vd_box_diagonal(vd_mesh_box(mesh));
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++) {
        const vdes_face *face = &mesh->faces[mesh->triangle_faces[t]];
        if (face->surface == VDES_SURFACE_OTHER) continue;
        vd_vec3 corners[3];
        vd_vec3 outwards;
        vd_mesh_corners(mesh, t, corners);
        vd_vec3 middle = vd_scale(vd_add(vd_add(corners[0], corners[1]), corners[2]), 1.0 / 3);
        double distance = fabs(vd_surface_distance(face, middle, &outwards));
        vd_vec3 normal = vd_triangle_normal(corners[0], corners[1], corners[2]);
        require(distance <= (face->surface == VDES_SURFACE_PLANE ? 1e-6 : 2e-3) * size, "%s is %g off\n%s", face->name,
                distance, lines);
        require(vd_dot(normal, outwards) >= 0.9 * vd_length(normal) - 1e-9, "%s faces wrongly\n%s", face->name, lines);
    }
}

static vdes_solid_info check_solid(const char *lines, const expected_solid *expected) {
    test_part built = build_part(lines);
    vdes_solid_info info = solid_info(vd_part_solid(built.part));
    require(fabs(info.volume / expected->volume - 1) <= vd_max(expected->slack, 1e-9), "volume %.10g, not %.10g\n%s",
            info.volume, expected->volume, lines);
    require(info.genus == expected->genus && info.shell_count == (expected->shells ? expected->shells : 1),
            "genus %u, %u shells\n%s", info.genus, info.shell_count, lines);
    require(!expected->faces || info.face_count == expected->faces, "%u faces\n%s", info.face_count, lines);
    assert_true(vd_part_mesh(built.part)->info.closed);
    assert_on_true_surfaces(vd_part_mesh(built.part), lines);
    free_part(&built);
    return info;
}

void assert_solid(const char *lines, expected_solid expected) {
    vd_random random = {vd_hash_bytes(lines, strlen(lines))};
    const char *asked = getenv("VDES_PART_ROTATIONS");
    long rounds = !strchr(lines, '@') ? 0 : asked ? strtol(asked, NULL, 10) : 3;
    double area = 0;
    for (long round = 0; round <= rounds; round++) {
        vd_text text = {0};
        uint32_t n[6];
        for (int i = 0; i < 6; i++) n[i] = vd_random_below(&random, 360000);
        for (const char *c = lines; *c; c++) {
            if (*c != '@')
                vd_text_char(&text, *c);
            else if (round > 0)
                vd_text_format(&text, "rotate=(%ue-3, %ue-3, %ue-3) at=(%ue-4, %ue-4, %ue-4)", n[0], n[1], n[2], n[3],
                               n[4], n[5]);
        }
        vdes_solid_info info = check_solid(text.data, &expected);
        if (round == 0) area = info.area;
        assert_near(info.area, area, 1e-8 * area);
        vd_text_free(&text);
    }
}

void assert_part_fails(const char *lines, const char *words) {
    test_part built = load_lines(lines);
    require(vd_part_failure_count(built.part) > 0, "nothing failed in\n%s", lines);
    const char *message = vd_part_failure_at(built.part, 0)->error.message;
    require(strstr(message, words) && strstr(message, "test.vdes:"), "got \"%s\"; wanted a place and \"%s\"", message,
            words);
    free_part(&built);
}
