/* Seeded parts of sweeps, revolves and blends, whose whole sizes and places make them coincide all the time.
 * VDES_PART_COUNT=10000 runs the long form. */
#include "base/hash.h"
#include "building.h"

static int whole(vd_random *random, int low, int high) {
    return low + (int)vd_random_below(random, (uint32_t)(high - low + 1));
}

/* The outline lies between x = 0 and 4, so that it can be revolved about the section's y axis. */
static void write_outline(vd_random *random, vd_text *text) {
    int x = whole(random, 0, 1);
    int width = whole(random, 1, 2);
    int height = whole(random, 1, 3);
    switch (vd_random_below(random, 4)) {
    case 0: vd_text_format(text, "points=((%d, 0), (%d, 0), (%d, %d))", x, x + width, x, height); break;
    case 1: vd_text_format(text, "points=((%d, -1), arc(%d, 0), (%d, 1))", x, x + 1, x); break;
    default:
        vd_text_format(text, "points=((%d, 0), (%d, 0), (%d, %d), (%d, %d))", x, x + width, x + width, height, x,
                       height);
    }
}

/* A section's frame: its `rotate`, and the x, y and z axes that this gives. */
typedef struct frame {
    const char *rotate;
    int axes[3][3];
} frame;

static const frame frames[] = {{"(0, 0, 0)", {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}},
                               {"(90, 0, 0)", {{1, 0, 0}, {0, 0, 1}, {0, -1, 0}}},
                               {"(0, 90, 0)", {{0, 0, -1}, {0, 1, 0}, {1, 0, 0}}},
                               {"(90, 0, 90)", {{0, 1, 0}, {0, 0, 1}, {1, 0, 0}}}};

typedef struct place {
    const frame *frame;
    int origin[3];
} place;

static void write_point(const place *p, int x, int y, int z, vd_text *text) {
    const int(*axes)[3] = p->frame->axes;
    for (int i = 0; i < 3; i++)
        vd_text_format(text, "%s%d", i ? ", " : "(", p->origin[i] + x * axes[0][i] + y * axes[1][i] + z * axes[2][i]);
    vd_text_char(text, ')');
}

static void write_section(vd_random *random, char letter, int index, const place *p, int z, bool may_be_round,
                          vd_text *text) {
    vd_text_format(text, "section %c%d rotate=%s ", letter, index, p->frame->rotate);
    if (may_be_round && vd_random_below(random, 3) == 0)
        vd_text_format(text, "diameter=%d", 2 * whole(random, 1, 2));
    else
        write_outline(random, text);
    vd_text_string(text, " at=");
    write_point(p, 0, 0, z, text);
    vd_text_char(text, '\n');
}

static void write_feature(vd_random *random, int index, const place *p, vd_text *text) {
    static const int angles[] = {360, 360, 180, 90, -90, 135, 100, -30};
    uint32_t kind = vd_random_below(random, 6);
    int length = whole(random, 1, 4);
    write_section(random, 's', index, p, 0, kind > 1, text);
    if (kind <= 1) {
        vd_text_format(text, "revolve f%d section=s%d angle=%d axis=(", index, index,
                       angles[vd_random_below(random, 8)]);
        write_point(p, 0, 0, 0, text);
        vd_text_string(text, ", ");
        write_point(p, 0, 1, 0, text);
        vd_text_char(text, ')');
    } else if (kind == 2) {
        write_section(random, 't', index, p, length, true, text);
        vd_text_format(text, "blend f%d sections=(s%d, t%d)", index, index, index);
    } else if (kind == 3) {
        vd_text_format(text, "sweep f%d section=s%d path=(", index, index);
        for (int i = 0; i < 3; i++) {
            write_point(p, i == 2 ? -length - 2 : 0, 0, i ? 3 : 0, text);
            vd_text_string(text, i < 2 ? ", " : ")");
        }
    } else {
        vd_text_format(text, "sweep f%d section=s%d height=%d", index, index, length);
    }
    vd_text_format(text, " facets=16%s", index > 0 && vd_random_below(random, 5) < 2 ? " cut" : "");
}

/* Each feature's line ends with `motion`. */
static vdes_solid_info build_seeded(uint64_t seed, const char *motion, vd_text *text) {
    vd_random random = {seed};
    place p = {frames, {0, 0, 0}};
    text->size = 0;
    for (int i = 0, count = whole(&random, 2, 6); i < count; i++) {
        if (vd_random_below(&random, 2))
            p = (place){&frames[vd_random_below(&random, 4)], {whole(&random, -1, 1), whole(&random, -1, 1), 0}};
        write_feature(&random, i, &p, text);
        vd_text_format(text, " %s\n", motion);
    }
    test_part built = build_part(text->data);
    const vdes_mesh *mesh = vd_part_mesh(built.part);
    vdes_solid_info info = solid_info(vd_part_solid(built.part));
    require(!mesh || (mesh->info.closed && mesh->info.shell_count == info.shell_count &&
                      mesh->info.genus == (int32_t)info.genus),
            "the mesh is not the solid's:\n%s", text->data);
    free_part(&built);
    return info;
}

TEST(parts_keep_their_measures_when_each_feature_is_moved_alike) {
    const char *asked = getenv("VDES_PART_COUNT");
    vd_text text = {0};
    vd_text motion = {0};
    for (uint64_t seed = 0; seed < (asked ? strtoull(asked, NULL, 10) : 200); seed++) {
        vd_random random = {~seed};
        int angles[3] = {whole(&random, 0, 359999), whole(&random, 0, 359999), whole(&random, 0, 359999)};
        motion.size = 0;
        vd_text_format(&motion, "rotate=(%de-3, %de-3, %de-3) at=(3.3, -7.1, 0.9)", angles[0], angles[1], angles[2]);
        vdes_solid_info upright = build_seeded(seed, "", &text);
        vdes_solid_info moved = build_seeded(seed, motion.data, &text);
        require(fabs(moved.volume - upright.volume) < 1e-6 && fabs(moved.area - upright.area) < 1e-6 &&
                    moved.genus == upright.genus && moved.shell_count == upright.shell_count,
                "volume %.9f, area %.9f, genus %u and %u shells became %.9f, %.9f, %u and %u:\n%s", upright.volume,
                upright.area, upright.genus, upright.shell_count, moved.volume, moved.area, moved.genus,
                moved.shell_count, text.data);
    }
    vd_text_free(&text);
    vd_text_free(&motion);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(parts_keep_their_measures_when_each_feature_is_moved_alike),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
