/* The gzip program does the compressing and the checksums, so that neither comes from the code under test. */
#include <stdio.h>
#include <unistd.h>

#include "base/hash.h"
#include "meshio/bytes.h"
#include "meshio/files.h"
#include "meshio/inflate.h"
#include "meshio/zip.h"

#define MESH                                                                                                           \
    "<mesh><vertices><vertex x='0' y='0' z='0'/><vertex x=\"1\" y = '0' z='0'></vertex>\n"                             \
    "<vertex z='0' y='2' x='0'/><vertex x='0' y='0' z=' 3.0 '/></vertices><triangles>\n"                               \
    "<triangle v1='0' v2='2' v3='1'/><triangle v1='0' v2='1' v3='3' pid='7'/>\n"                                       \
    "<triangle v1='0' v2='3' v3='2'/><triangle v1='1' v2='2' v3='3'/></triangles></mesh>"

static const char sample[] = "<?xml version='1.0'?><!-- <item objectid='9'/> -->\n"
                             "<model unit='inch' xmlns:p='urn:x/production/2015/06' "
                             "xmlns:b='urn:x/beamlattice/2017/02' requiredextensions='p'>\n"
                             "<metadata><![CDATA[<object>]]></metadata><resources><b:object id='1'><mesh/></b:object>\n"
                             "<object id='1' name='R&amp;D &#x8F74;&#33;'>" MESH "</object></resources>\n"
                             "<build><item objectid='1'/></build></model>";
static const char pin_model[] =
    "<model><resources><object id='1'>" MESH "</object></resources><build><item objectid='1'/></build></model>";
static const char relationships[] =
    "<Relationships><Relationship Type='urn:x/thumbnail' Target='/none.png'/>"
    "<Relationship Type='urn:x/3dmodel' Target='/3D/Main%20Part.model'/></Relationships>";

enum {
    GZIP_HEADER = 10,
    GZIP_TRAILER = 8 /* The checksum and the size. */
};

static vd_text gzipped(vd_span plain, int level) {
    char path[] = "/tmp/vdes-test-XXXXXX";
    int file = mkstemp(path);
    require(file >= 0 && write(file, plain.data, plain.size) == (ssize_t)plain.size && close(file) == 0,
            "cannot write %s", path);
    char command[64];
    snprintf(command, sizeof command, "gzip -%d -n <%s", level, path);
    FILE *pipe = popen(command, "r");
    require(pipe, "cannot run gzip");
    vd_text packed = {0};
    for (int c = getc(pipe); c != EOF; c = getc(pipe)) vd_text_char(&packed, (char)c);
    require(pclose(pipe) == 0 && unlink(path) == 0 && packed.size > GZIP_HEADER + GZIP_TRAILER, "gzip failed");
    return packed;
}

static vd_span deflated_part(const vd_text *gzip) {
    return (vd_span){gzip->data + GZIP_HEADER, gzip->size - GZIP_HEADER - GZIP_TRAILER};
}

/* `widths` has a digit for each value: its bytes. */
static void add_fields(vd_text *text, const char *widths, const uint64_t *values) {
    for (; *widths; widths++, values++)
        for (int i = 0; i < *widths - '0'; i++) vd_text_char(text, (char)(*values >> 8 * i));
}

enum {
    STORE = 1,
    ZIP64 = 2,
    NO_RELATIONSHIPS = 4
};

static void add_entry(vd_text *zip, vd_text *directory, const char *name, const char *contents, unsigned style) {
    vd_span plain = {contents, strlen(contents)};
    vd_text gzip = gzipped(plain, 6);
    vd_span data = style & STORE ? plain : deflated_part(&gzip);
    uint64_t method = style & STORE ? 0 : 8;
    uint64_t checksum = vd_load_u32(gzip.data + gzip.size - GZIP_TRAILER);
    uint64_t wide = style & ZIP64 ? UINT32_MAX : 0;
    add_fields(directory, "44224444222444",
               (uint64_t[]){0x02014B50, 45, 8, method, 0, checksum, data.size | wide, plain.size | wide, strlen(name),
                            wide ? 28 : 0, 0, 0, 0, zip->size | wide});
    vd_text_string(directory, name);
    if (wide) add_fields(directory, "22888", (uint64_t[]){1, 24, plain.size, data.size, zip->size});
    add_fields(zip, "42228822", (uint64_t[]){0x04034B50, 45, 8, method, 0, 0, strlen(name), 0});
    vd_text_string(zip, name);
    vd_text_bytes(zip, data.data, data.size);
    vd_text_free(&gzip);
}

static vd_text archive;

/* Valid until the next call. */
static test_file package_with(const char *model, unsigned style, const char *other_name, const char *other) {
    vd_text directory = {0};
    vd_text_free(&archive);
    add_entry(&archive, &directory, "3d/main part.model", model, style);
    add_entry(&archive, &directory, other_name, other, style);
    add_entry(&archive, &directory, style & NO_RELATIONSHIPS ? "notes" : "_rels/.rels", relationships, style);
    uint64_t start = archive.size;
    uint64_t wide = style & ZIP64 ? UINT32_MAX : 0;
    vd_text_bytes(&archive, directory.data, directory.size);
    if (wide)
        add_fields(&archive, "484888884484",
                   (uint64_t[]){0x06064B50, 44, 45, 0, 3, 3, directory.size, start, 0x07064B50, 0, archive.size, 1});
    add_fields(&archive, "4422442",
               (uint64_t[]){0x06054B50, 0, 3 | wide, 3 | wide, directory.size | wide, start | wide, 0});
    vd_text_free(&directory);
    return built_file("a.3mf", &archive);
}

static test_file package(const char *model, unsigned style) {
    return package_with(model, style, "3D/Objects/pin.model", pin_model);
}

TEST(inflates_what_gzip_deflates) {
    /* Noise gives stored blocks, a few bytes the fixed code, and skewed bytes with repeats long codes and far matches.
     */
    static const size_t sizes[] = {0, 30, 300000};
    vd_random random = {1};
    for (unsigned round = 0; round < 12; round++) {
        size_t size = sizes[round % 3];
        char *plain = vd_allocate(NULL, size, 1);
        char *out = vd_allocate(NULL, size, 1);
        require(plain && out, "out of memory");
        for (size_t i = 0; i < size;) {
            bool repeats = round >= 3 && i && vd_random_below(&random, 20) == 0;
            size_t back = repeats ? 1 + vd_random_below(&random, (uint32_t)(i < 32768 ? i : 32768)) : 0;
            for (size_t left = repeats ? vd_random_below(&random, 400) : 0; left && i + 1 < size; left--, i++)
                plain[i] = plain[i - back];
            plain[i++] = (char)(round < 3 ? vd_random_below(&random, 256)
                                          : (uint32_t)(-3 * log(vd_random_between(&random, 1e-9, 1))));
        }
        vd_text gzip = gzipped((vd_span){plain, size}, 1 + (int)round % 9);
        assert_ok(vd_inflate(deflated_part(&gzip), out, size, NULL, &error));
        assert_memory_equal(out, plain, size);
        assert_int_equal(vd_crc32(plain, size), vd_load_u32(gzip.data + gzip.size - GZIP_TRAILER));
        if (size)
            assert_fails(vd_inflate(deflated_part(&gzip), out, size - 1, NULL, &error), VDES_ERROR_FORMAT, "damaged");
        vd_text_free(&gzip);
        vd_free(NULL, plain);
        vd_free(NULL, out);
    }
}

TEST(reads_every_kind_of_archive) {
    for (unsigned style = 0; style <= (STORE | ZIP64); style++) assert_sample(package(sample, style), "R&D 轴!");
    vdes_parts *parts = read_parts(package(sample, 0));
    assert_near(vdes_parts_unit(parts), 25.4, 0);
    vdes_parts_destroy(parts);
}

static test_file assembly(unsigned style) {
    return package(
        replaced(
            sample, "</resources>\n<build><item objectid='1'/>",
            "<object id='2' name='pair'><components><component objectid='1' transform='0 1 0 -1 0 0 0 0 1 10 0 0'/>"
            "<component p:path='/3D/Objects/pin.model' objectid='1'/></components></object></resources>"
            "<build><item objectid='2' transform='1 0 0 0 1 0 0 0 1 0 0 5'/><item objectid='1'/>"),
        style);
}

TEST(places_components_from_every_model) {
    vdes_parts *parts = read_parts(assembly(0));
    assert_int_equal(vdes_parts_count(parts), 3);
    assert_bounds(parts, 0, vd_vec(8, 0, 5), vd_vec(10, 1, 8));
    assert_string_equal(vdes_parts_name(parts, 1), "pair");
    assert_bounds(parts, 1, vd_vec(0, 0, 5), vd_vec(1 / 25.4, 2 / 25.4, 5 + 3 / 25.4));
    assert_ptr_equal(vdes_parts_mesh(parts, 0), vdes_parts_mesh(parts, 2));
    vdes_parts_destroy(parts);
}

TEST(names_the_place_and_cause_of_what_it_refuses) {
    static const struct {
        const char *old, *new;
        vdes_status status;
        const char *words;
    } cases[] = {{"y='2'", "y='2,5'", VDES_ERROR_FORMAT,
                  "a.3mf: 3d/main part.model:5:19: `y` must be 1 number with a decimal point"},
                 {"y='2'", "y='1e999'", VDES_ERROR_FORMAT, "`y` must be"},
                 {"v3='1'", "v3='4'", VDES_ERROR_FORMAT, "uses vertex 4"},
                 {"inch", "cubit", VDES_ERROR_FORMAT, "`cubit` is not a unit"},
                 {"objectid='1'", "objectid='5'", VDES_ERROR_FORMAT, "no object with the id 5"},
                 {"objectid='1'", "objectid='1' p:path='/gone'", VDES_ERROR_FORMAT, "has no /gone"},
                 {"objectid='1'", "objectid='1' transform='1 0'", VDES_ERROR_FORMAT, "12 numbers"},
                 {"</vertices>", "</vertex>", VDES_ERROR_FORMAT, "does not end"},
                 {"</model>", "", VDES_ERROR_FORMAT, "the XML ends"},
                 {"<model", "<!DOCTYPE a><model", VDES_ERROR_FORMAT, "document type"},
                 {"='p'", "='p b'", VDES_ERROR_UNSUPPORTED, "beamlattice"},
                 {"</object>", "<components><component objectid='1'/></components></object>", VDES_ERROR_LIMIT,
                  "contains itself"}};
    for (size_t i = 0; i < VD_COUNT(cases); i++)
        assert_fails(try_reading(package(replaced(sample, cases[i].old, cases[i].new), 0), &error), cases[i].status,
                     cases[i].words);
}

TEST(checks_the_directory_against_the_data) {
    test_file file = package(sample, STORE);
    char *first_listed = archive.data + vd_load_u32(archive.data + archive.size - 6);
    first_listed[16] ^= 1;
    assert_fails(try_reading(file, &error), VDES_ERROR_FORMAT, "checksum");
    vd_store_u32(first_listed + 24, 1U << 30);
    assert_fails(try_reading(file, &error), VDES_ERROR_LIMIT, "expands");
    first_listed[8] |= 1;
    assert_fails(try_reading(file, &error), VDES_ERROR_UNSUPPORTED, "encrypted");
}

TEST(refuses_every_cut_of_the_model) {
    char cut[sizeof sample];
    for (int size = 0; size < (int)strlen(sample); size += size < 300 ? 1 : 7) {
        snprintf(cut, sizeof cut, "%.*s", size, sample);
        assert_fails(try_reading(package(cut, STORE), &error), VDES_ERROR_FORMAT, "a.3mf: ");
    }
}

TEST(survives_damage_and_faults) {
    test_file file = assembly(ZIP64);
    assert_survives_damage(file, file.bytes.size);
    assert_survives_faults(file);
}

TEST(finds_the_model_without_relationships) {
    assert_sample(package_with("", NO_RELATIONSHIPS, "3D/3dmodel.model", pin_model), "a");
    assert_fails(try_reading(package_with("", NO_RELATIONSHIPS, "pin.stl", ""), &error), VDES_ERROR_FORMAT,
                 "unpack it");
    assert_fails(try_reading(package(replaced(sample, "<item objectid='1'/>", ""), 0), &error), VDES_ERROR_FORMAT,
                 "places none of its objects");
}

TEST(names_a_numbered_body_after_the_object_that_wraps_it) {
    static const char model[] = "<model><resources><object id='1' name='body418'>" MESH "</object>"
                                "<object id='2' name='lid'><components><component objectid='1'/></components></object>"
                                "</resources><build><item objectid='2'/></build></model>";
    assert_sample(package(model, 0), "lid");
    assert_sample(package(replaced(model, "body418", "body"), 0), "body");
}

TEST(takes_names_and_roles_from_a_slicers_components) {
    static const char model[] =
        "<model><resources><object id='1'>" MESH "</object><object id='2'><components><component objectid='1'/>"
        "<component objectid='1' transform='1 0 0 0 1 0 0 0 1 9 0 0'/></components></object></resources>"
        "<build><item objectid='2'/></build></model>";
    static const char settings[] =
        "<config><object id='2'><part id='1' subtype='normal_part'><metadata key='name' value='left'/></part>"
        "<part id='1' subtype='modifier_part'><metadata key='name' value='right'/></part>"
        "<metadata key='name' value='R&amp;D'/></object><plate><metadata key='name' value='1'/></plate></config>";
    static const char entry[] = "Metadata/model_settings.config";
    test_file file = package_with(model, 0, entry, settings);
    assert_sample(file, "R&D");
    assert_non_null(strstr(warnings_of(file), "modifiers and support volumes are left out"));
    assert_survives_faults(file);

    vdes_parts *parts = read_parts(package_with(model, 0, entry, replaced(settings, "modifier", "normal")));
    assert_string_equal(vdes_parts_name(parts, 0), "left");
    assert_string_equal(vdes_parts_name(parts, 1), "right");
    vdes_parts_destroy(parts);
    file = package_with(model, 0, entry, replaced(settings, "</config>", ""));
    assert_non_null(strstr(warnings_of(file), "the slicer's settings are ignored"));
}

TEST(takes_names_and_roles_from_a_slicers_runs_of_triangles) {
    static const char settings[] =
        "<config><object id='1'><metadata type='object' key='name' value='clip'/>"
        "<volume firstid='0' lastid='0'><metadata key='volume_type' value='NegativeVolume'/></volume>"
        "<volume firstid='1' lastid='4'><metadata key='name' value='x'/><metadata key='volume_type' value='ModelPart'/>"
        "</volume><volume firstid='5' lastid='5'><metadata key='modifier' value='1'/></volume>"
        "<volume firstid='6' lastid='9'><metadata key='volume_type' "
        "value='SupportBlocker'/></volume></object></config>";
    const char *model = replaced(pin_model, "<triangles>", "<triangles><triangle v1='0' v2='1' v3='2'/>");
    model = replaced(model, "</triangles>", "<triangle v1='0' v2='2' v3='3'/></triangles>");
    test_file file = package_with(model, 0, "Metadata/Slic3r_PE_model.config", settings);
    assert_sample(file, "clip");
    assert_non_null(strstr(warnings_of(file), "negative volumes are left out, and are not cut"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(inflates_what_gzip_deflates),
        cmocka_unit_test(reads_every_kind_of_archive),
        cmocka_unit_test(places_components_from_every_model),
        cmocka_unit_test(names_the_place_and_cause_of_what_it_refuses),
        cmocka_unit_test(checks_the_directory_against_the_data),
        cmocka_unit_test(refuses_every_cut_of_the_model),
        cmocka_unit_test(survives_damage_and_faults),
        cmocka_unit_test(finds_the_model_without_relationships),
        cmocka_unit_test(names_a_numbered_body_after_the_object_that_wraps_it),
        cmocka_unit_test(takes_names_and_roles_from_a_slicers_components),
        cmocka_unit_test(takes_names_and_roles_from_a_slicers_runs_of_triangles),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
