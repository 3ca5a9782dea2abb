/* Each class on seeded random sizes and orientations: alone, and crossed by a slot and by a hole. */
#include "designs.h"

/* A block of `size`, and the sizes of a feature in the middle of its top. */
typedef struct sizes {
    vd_vec3 size;
    double length, width, depth;
} sizes;

typedef struct expectation {
    const char *classes; /* The first is the one under test. */
    double volume;
    const char *parameter;
    double value;
} expectation;

typedef expectation (*writer)(design *d, const sizes *s);

static vd_vec3 below_middle(const sizes *s, double depth) {
    return vd_vec(s->size.x / 2, s->size.y / 2, s->size.z - depth);
}

static vd_vec3 corner_of(const sizes *s, double depth) {
    return vd_sub(below_middle(s, depth), vd_vec(s->length / 2, s->width / 2, 0));
}

static expectation through_hole(design *d, const sizes *s) {
    write_cylinder(d, "cylinder f cut", ALONG_Z, below_middle(s, s->size.z), s->width, s->size.z);
    return (expectation){"through_hole", disc(s->width) * s->size.z, "diameter", s->width};
}

static expectation blind_hole(design *d, const sizes *s) {
    write_cylinder(d, "cylinder f cut", ALONG_Z, below_middle(s, s->depth), s->width, s->depth + 3);
    return (expectation){"blind_hole", disc(s->width) * s->depth, "depth", s->depth};
}

static expectation drilled_hole(design *d, const sizes *s) {
    blind_hole(d, s);
    write_placed(d, "cone tip cut diameter=0 top_diameter=# height=3", &s->width, ALONG_Z,
                 below_middle(s, s->depth + 3));
    return (expectation){"blind_hole", disc(s->width) * (s->depth + 1), "depth", s->depth};
}

static expectation counterbore(design *d, const sizes *s) {
    write_cylinder(d, "cylinder pilot cut", ALONG_Z, below_middle(s, s->size.z), s->width / 2, s->size.z);
    blind_hole(d, s);
    return (expectation){"counterbore through_hole", disc(s->width) * s->depth, "diameter", s->width};
}

static expectation countersink(design *d, const sizes *s) {
    double pilot = s->width / 2;
    write_cylinder(d, "cylinder pilot cut", ALONG_Z, below_middle(s, s->size.z), pilot, s->size.z);
    write_placed(d, "cone f cut diameter=# top_diameter=# height=#", NUMBERS(pilot, s->width, s->depth), ALONG_Z,
                 below_middle(s, s->depth));
    return (expectation){"countersink through_hole", disc(pilot) * s->depth * 4 / 3, "diameter", s->width};
}

static expectation pocket(design *d, const sizes *s) {
    write_box(d, "box f cut", corner_of(s, s->depth), vd_vec(s->length, s->width, s->depth));
    return (expectation){"pocket", s->length * s->width * s->depth, "length", s->length};
}

static expectation rounded_pocket(design *d, const sizes *s) {
    double l = s->length;
    double w = s->width;
    write_placed(d, "section o points=(fillet(0, 0, 2), fillet(#, 0, 2), fillet(#, #, 2), fillet(0, #, 2))",
                 NUMBERS(l, l, w, w), ALONG_Z, corner_of(s, s->depth));
    write_line(d, "sweep f cut section=o height=#", &s->depth);
    return (expectation){"pocket", (l * w - 16 + disc(4)) * s->depth, "width", w};
}

static expectation passage(design *d, const sizes *s) {
    write_box(d, "box f cut", corner_of(s, s->size.z + 1), vd_vec(s->length, s->width, s->size.z + 2));
    return (expectation){"passage", s->length * s->width * s->size.z, "width", s->width};
}

static expectation through_slot(design *d, const sizes *s) {
    write_box(d, "box f cut", vd_vec(s->size.x / 3, 0, s->size.z - s->depth), vd_vec(s->width, s->size.y, s->depth));
    return (expectation){"through_slot", s->size.y * s->width * s->depth, "width", s->width};
}

static expectation slot_between_ribs(design *d, const sizes *s) {
    write_box(d, "box top cut", vd_vec(0, 0, s->size.z - s->depth), s->size);
    write_box(d, "box rib1", vd_vec(0, 0, s->size.z - s->depth), vd_vec(10, s->size.y, s->depth));
    write_box(d, "box rib2", vd_vec(10 + s->width, 0, s->size.z - s->depth),
              vd_vec(s->size.x - 10 - s->width, s->size.y, s->depth));
    return (expectation){"through_slot", s->size.y * s->width * s->depth, "width", s->width};
}

static expectation blind_slot(design *d, const sizes *s) {
    double length = 0.7 * s->size.y;
    write_box(d, "box f cut", vd_vec(s->size.x / 3, 0, s->size.z - s->depth), vd_vec(s->width, length, s->depth));
    return (expectation){"blind_slot", length * s->width * s->depth, "width", s->width};
}

static expectation step(design *d, const sizes *s) {
    write_box(d, "box f cut", vd_vec(0, 0, s->size.z - s->depth), vd_vec(s->width, s->size.y, s->depth));
    return (expectation){"step", s->size.y * s->width * s->depth, "length", s->size.y};
}

static expectation groove(design *d, const sizes *s) {
    write_line(d, "section hole diameter=#", NUMBERS(s->width));
    write_placed(d, "section ring diameter=# holes=hole", NUMBERS(s->width + 6), ALONG_Z, below_middle(s, s->depth));
    write_line(d, "sweep f cut section=ring height=#", &s->depth);
    return (expectation){"groove", (disc(s->width + 6) - disc(s->width)) * s->depth, "width", 3};
}

static expectation chamfer(design *d, const sizes *s) {
    write_placed(d, "section o points=((0, 0), (0, #), (#, 0))", NUMBERS(s->depth, -s->depth), ALONG_Y,
                 vd_vec(0, 0, s->size.z));
    write_line(d, "sweep f cut section=o height=#", &s->size.y);
    return (expectation){"chamfer", s->depth * s->depth / 2 * s->size.y, "angle", 45};
}

static expectation facing(design *d, const sizes *s) {
    write_box(d, "box f cut", vd_vec(0, 0, 0), vd_vec(s->depth, s->size.y, s->size.z));
    return (expectation){"facing", s->depth * s->size.y * s->size.z, "depth", s->depth};
}

static const writer writers[] = {through_hole, blind_hole,     drilled_hole, counterbore,  countersink,
                                 pocket,       rounded_pocket, passage,      through_slot, slot_between_ribs,
                                 blind_slot,   step,           groove,       chamfer,      facing};

typedef enum crossing {
    ALONE,
    BY_SLOT,
    BY_HOLE
} crossing;

/* Both run the length of the block through the feature, and are too small to hide it. Gives their volume. */
static double write_crossing(design *d, const sizes *s, crossing kind) {
    if (kind == BY_SLOT)
        write_box(d, "box across cut", vd_vec(0, s->size.y / 2 - 1, s->size.z - 2), vd_vec(s->size.x, 2.5, 2));
    if (kind == BY_HOLE)
        write_cylinder(d, "cylinder across cut", ALONG_X, vd_vec(0, s->size.y / 2 + 0.3, s->size.z - 3), 2.5,
                       s->size.x);
    return s->size.x * (kind == BY_SLOT ? 5 : kind == BY_HOLE ? disc(2.5) : 0);
}

static void try_class(writer write, crossing kind, uint32_t round) {
    vd_random random = {round * 977 + kind};
    sizes s = {.size = {vd_random_between(&random, 60, 100), 0, 0}};
    s.size.y = vd_random_between(&random, 40, 60);
    s.size.z = vd_random_between(&random, 20, 30);
    s.width = vd_random_between(&random, 10, 18);
    s.length = vd_random_between(&random, 20, 40);
    s.depth = vd_random_between(&random, 6, 12);
    design d = {.pose = round ? random_pose(&random, 100) : vd_pose_identity()};
    write_box(&d, "stock blank", vd_vec(0, 0, 0), s.size);
    write_box(&d, "box block", vd_vec(0, 0, 0), s.size);
    bool crossing_is_first = round % 2 && write != slot_between_ribs;
    double shared = crossing_is_first ? write_crossing(&d, &s, kind) : 0;
    expectation wanted = write(&d, &s);
    if (!crossing_is_first) shared = write_crossing(&d, &s, kind);

    recognised r = recognise_design(&d);
    vd_text classes = {0};
    vd_text_format(&classes, "%s%s", wanted.classes,
                   kind == BY_SLOT   ? " through_slot"
                   : kind == BY_HOLE ? " through_hole"
                                     : "");
    assert_classes(&r, classes.data);
    classes.data[strcspn(classes.data, " ")] = '\0';
    /* The crossing feature may be of the same class, and is the smaller. */
    vdes_machining_feature found = machining_of(&r, classes.data, 0);
    for (uint32_t i = 0; i < r.info.machining_count; i++)
        if (machining_at(&r, i).kind == found.kind && machining_at(&r, i).volume > found.volume)
            found = machining_at(&r, i);
    if (write != counterbore || kind == ALONE) assert_near(found.volume, wanted.volume - shared / 2, shared / 2 + 1e-6);
    assert_near(parameter_of(&found, wanted.parameter), wanted.value, 1e-6);
    assert_partition(&r, 40);
    vd_text_free(&classes);
    free_recognised(&r);
}

static void try_classes(crossing kind) {
    for (uint32_t round = 0; round < round_count(4); round++)
        for (size_t i = 0; i < VD_COUNT(writers); i++) try_class(writers[i], kind, round);
}

TEST(each_class_is_recognised_alone) {
    try_classes(ALONE);
}

TEST(each_class_is_recognised_where_a_slot_crosses_it) {
    try_classes(BY_SLOT);
}

TEST(each_class_is_recognised_where_a_hole_crosses_it) {
    try_classes(BY_HOLE);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_class_is_recognised_alone),
        cmocka_unit_test(each_class_is_recognised_where_a_slot_crosses_it),
        cmocka_unit_test(each_class_is_recognised_where_a_hole_crosses_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
