#include "designs.h"

#include <vdes/collide.h>

#include "mesh/mesh.h"
#include "record/names.h"

static void write_words(design *d, const char *line, const double *numbers) {
    for (; *line; line++)
        if (*line == '#')
            vd_text_number(&d->text, *numbers++);
        else
            vd_text_char(&d->text, *line);
}

void write_line(design *d, const char *line, const double *numbers) {
    write_words(d, line, numbers);
    vd_text_char(&d->text, '\n');
}

void write_placed(design *d, const char *line, const double *numbers, heading way, vd_vec3 at) {
    const vd_quat turns[] = {{0, 0, 0, 1}, {0.5, 0.5, 0.5, 0.5}, {-0.5, -0.5, -0.5, 0.5}};
    vd_pose pose = vd_pose_compose(d->pose, (vd_pose){at, turns[way]});
    vd_mat3 m = vd_quat_to_matrix(pose.rotation);
    double level = hypot(m.row[0].x, m.row[1].x);
    double angles[] = {level > 1e-9 ? atan2(m.row[2].y, m.row[2].z) : atan2(-m.row[1].z, m.row[1].y),
                       atan2(-m.row[2].x, level), level > 1e-9 ? atan2(m.row[1].x, m.row[0].x) : 0};
    for (int k = 0; k < 3; k++) angles[k] *= 180 / VD_PI;
    write_words(d, line, numbers);
    write_words(d, " rotate=(#, #, #)", angles);
    write_line(d, " at=(#, #, #)", NUMBERS(pose.position.x, pose.position.y, pose.position.z));
}

void write_box(design *d, const char *head, vd_vec3 low, vd_vec3 size) {
    vd_text_string(&d->text, head);
    write_placed(d, " size=(#, #, #)", NUMBERS(size.x, size.y, size.z), ALONG_Z, low);
}

void write_cylinder(design *d, const char *head, heading way, vd_vec3 at, double diameter, double height) {
    vd_text_string(&d->text, head);
    write_placed(d, " diameter=# height=#", NUMBERS(diameter, height), way, at);
}

void recognise_again(recognised *r) {
    vdes_features_destroy(r->features);
    assert_ok(vdes_prototype_create_features(r->prototype, r->part, NULL, &r->features, &error));
    r->info.struct_size = sizeof r->info;
    assert_ok(vdes_features_get_info(r->features, &r->info, &error));
    r->graph = vdes_features_graph(r->features);
}

recognised recognise_model(const char *text) {
    recognised r = {0};
    assert_ok(vdes_prototype_create(NULL, NULL, &r.prototype, &error));
    assert_ok(vdes_prototype_read(r.prototype, "test.vdes", text, strlen(text), 0, NULL, &error));
    assert_ok(vdes_prototype_find(r.prototype, 0, "part", "p", &r.part, &error));
    recognise_again(&r);
    return r;
}

recognised recognise_lines(const char *lines) {
    vd_text text = {0};
    vd_text_format(&text, "vdes 1\nunits mm\npart p {\n%s\n}\n", lines);
    require(!text.failed, "out of memory");
    recognised r = recognise_model(text.data);
    vd_text_free(&text);
    return r;
}

recognised recognise_design(design *d) {
    recognised r = recognise_lines(d->text.data);
    vd_text_free(&d->text);
    return r;
}

void free_recognised(recognised *r) {
    vdes_features_destroy(r->features);
    vdes_prototype_destroy(r->prototype);
}

vdes_machining_feature machining_at(const recognised *r, uint32_t index) {
    vdes_machining_feature feature = {.struct_size = sizeof feature};
    assert_ok(vdes_features_get_machining(r->features, index, &feature, &error));
    return feature;
}

/* Shows the model and its features, so that a random case can be run again by hand. */
static void show(const recognised *r) {
    vdes_buffer *file;
    assert_ok(vdes_prototype_write(r->prototype, 0, &file, &error));
    for (const char *line = vdes_buffer_data(file); *line; line += strcspn(line, "\n") + 1)
        print_error("%.*s\n", (int)strcspn(line, "\n"), line);
    vdes_buffer_destroy(file);
    for (uint32_t i = 0; i < r->info.machining_count; i++)
        print_error("# %s %g\n", vdes_machining_kind_name(machining_at(r, i).kind), machining_at(r, i).volume);
}

static uint32_t find_class(const recognised *r, vd_span class_name, uint32_t nth) {
    for (uint32_t i = 0; i < r->info.machining_count; i++)
        if (vd_span_spells(class_name, vdes_machining_kind_name(machining_at(r, i).kind)) && nth-- == 0) return i;
    show(r);
    require(false, "too few features are of the class %.*s", (int)class_name.size, class_name.data);
}

vdes_machining_feature machining_of(const recognised *r, const char *class_name, uint32_t nth) {
    return machining_at(r, find_class(r, vd_span_of(class_name), nth));
}

double parameter_of(const vdes_machining_feature *feature, const char *name) {
    for (uint32_t i = 0; i < feature->parameter_count; i++)
        if (strcmp(feature->parameters[i].name, name) == 0) return feature->parameters[i].value;
    require(false, "%s has no %s", feature->name, name);
}

void assert_classes(const recognised *r, const char *classes) {
    uint32_t count = 0;
    vd_span word;
    for (const char *rest = classes; vd_words_next(&rest, &word); count++) {
        uint32_t later = 0;
        vd_span other;
        for (const char *more = rest; vd_words_next(&more, &other);) later += vd_span_equal(word, other);
        find_class(r, word, later);
    }
    if (count != r->info.machining_count) show(r);
    require(count == r->info.machining_count, "there are more features than %s", classes);
}

void assert_related(const recognised *r, const char *from, const char *to, const char *types) {
    vdes_feature_cell cell = {.struct_size = sizeof cell};
    assert_ok(vdes_feature_graph_get_cell(r->graph, vdes_feature_graph_find(r->graph, from),
                                          vdes_feature_graph_find(r->graph, to), &cell, &error));
    require(strcmp(cell.types, types) == 0, "(%s) is \"%s\"; wanted \"%s\"", cell.pair, cell.types, types);
}

static vdes_shape *take_shape(vdes_solid *solid) {
    vdes_shape *shape;
    assert_ok(vdes_shape_create(NULL, vdes_solid_mesh(solid), NULL, NULL, &shape, &error));
    vdes_solid_release(solid);
    return shape;
}

static int contains(const vdes_shape *shape, vd_vec3 point) {
    int32_t inside;
    assert_ok(vdes_shape_contains(shape, NULL, NUMBERS(point.x, point.y, point.z), &inside, &error));
    return inside;
}

void assert_partition(const recognised *r, int samples) {
    vdes_solid *solid;
    vdes_shape *stock = NULL;
    if (r->info.stock) {
        vdes_record record;
        assert_ok(vdes_prototype_find(r->prototype, r->part, "stock", r->info.stock, &record, &error));
        assert_ok(vdes_prototype_create_solid(r->prototype, record, NULL, &solid, &error));
        stock = take_shape(solid);
    }
    vd_box box = vd_mesh_box(stock ? vdes_shape_mesh(stock) : r->info.mesh);
    vd_vec3 size = vd_sub(box.high, box.low);
    double whole = stock ? vdes_shape_mesh(stock)->info.volume : size.x * size.y * size.z;
    uint32_t count = r->info.machining_count;
    vdes_shape **shapes = calloc(count + 1, sizeof *shapes);
    require(shapes, "out of memory");
    assert_ok(vdes_shape_create(NULL, r->info.mesh, NULL, NULL, &shapes[count], &error));
    double sum = r->info.mesh->info.volume;
    for (uint32_t i = 0; i < count; i++) {
        vdes_error fault;
        if (vdes_features_create_volume(r->features, i, NULL, &solid, &fault) != VDES_OK) {
            show(r);
            require(false, "MF%u: %s", i + 1, fault.message);
        }
        shapes[i] = take_shape(solid);
        assert_true(vdes_shape_mesh(shapes[i])->info.closed);
        assert_near(vdes_shape_mesh(shapes[i])->info.volume, machining_at(r, i).volume, 1e-7 * whole);
        sum += machining_at(r, i).volume;
    }
    if (fabs(sum - whole) > 1e-7 * whole) show(r);
    assert_near(sum, whole, 1e-7 * whole);
    vd_random random = {count};
    for (int n = 0; n < samples; n++) {
        /* Each volume gets its share of the points, however small it is. */
        vd_box near = vd_mesh_box(vdes_shape_mesh(shapes[(uint32_t)n % (count + 1)]));
        vd_vec3 point = {vd_random_between(&random, near.low.x, near.high.x), 0, 0};
        point.y = vd_random_between(&random, near.low.y, near.high.y);
        point.z = vd_random_between(&random, near.low.z, near.high.z);
        int holders = 0;
        for (uint32_t i = 0; i <= count; i++) holders += contains(shapes[i], point);
        assert_int_equal(holders, !stock || contains(stock, point));
    }
    for (uint32_t i = 0; i <= count; i++) vdes_shape_release(shapes[i]);
    vdes_shape_release(stock);
    free(shapes);
}

uint32_t round_count(uint32_t usual) {
    const char *given = getenv("VDES_FEATURE_ROUNDS");
    return given ? (uint32_t)strtoul(given, NULL, 10) : usual;
}
