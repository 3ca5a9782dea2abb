/* Reading from a mesh's coordinates how coarsely they were once stored. */
#include <float.h>

#include "mesh/build.h"

enum {
    SAMPLE_COUNT = 128, /* Vertices whose decimal digits are counted. */
    FEWEST_DIGITS = 5,  /* Shorter numbers are what a designer typed, and so exact. */
    FEWEST_DECIMALS = 3,
    FEWEST_LONG_NUMBERS = 12, /* Rounding fills the digits of many numbers; a few are dimensions such as 10.005. */
    DOUBLE_DIGITS = 11,       /* Any double passes for a decimal much longer than this, */
    FLOAT_DIGITS = 6          /* and any float for one longer than this. */
};

static const double HALF_DIAGONAL = 0.8660254037844387; /* Of a unit cube: how far rounding to its corners moves. */

typedef struct decimal {
    double value;
    int digits;     /* The significant ones. */
    int last_place; /* The power of ten of the last. */
} decimal;

/* False where the number is no short decimal. */
static bool count_digits(double value, bool is_float, decimal *number) {
    *number = (decimal){value = fabs(value), 0, 0};
    if (value < 1e-30) return true;
    number->digits = is_float ? FLOAT_DIGITS : DOUBLE_DIGITS;
    number->last_place = (int)floor(log10(value)) + 1 - number->digits;
    double scaled = value * pow(10, -number->last_place);
    double whole = round(scaled);
    for (uint64_t rest = (uint64_t)whole; number->digits > 1 && rest % 10 == 0; rest /= 10) {
        number->digits--;
        number->last_place++;
    }
    return fabs(scaled - whole) <= (is_float ? FLT_EPSILON : 4 * DBL_EPSILON) * scaled;
}

/* The value of the last digit of the coarsest numbers that were cut short, or zero where nothing shows that any was.
 * The text may have kept a fixed number of decimals or of significant digits. */
static double find_decimal_step(const vdes_mesh *mesh, bool is_float) {
    uint32_t count = mesh->info.vertex_count < SAMPLE_COUNT ? mesh->info.vertex_count : SAMPLE_COUNT;
    decimal samples[3 * SAMPLE_COUNT];
    int most_digits = 0;
    int finest_place = 0;
    for (uint32_t i = 0; i < 3 * count; i++) {
        vd_vec3 vertex = mesh->vertices[(uint64_t)(i / 3) * mesh->info.vertex_count / count];
        if (!count_digits(vd_component(vertex, (int)(i % 3)), is_float, &samples[i])) return 0;
        if (samples[i].digits > most_digits) most_digits = samples[i].digits;
        if (samples[i].last_place < finest_place) finest_place = samples[i].last_place;
    }
    if (most_digits < FEWEST_DIGITS || -finest_place < FEWEST_DECIMALS) return 0;

    int coarsest_place = finest_place;
    double long_numbers[FEWEST_LONG_NUMBERS];
    int long_count = 0;
    for (uint32_t i = 0; i < 3 * count; i++) {
        decimal sample = samples[i];
        if (sample.digits == most_digits && sample.last_place > coarsest_place) coarsest_place = sample.last_place;
        bool is_new = sample.digits == most_digits || sample.last_place == finest_place;
        for (int k = 0; k < long_count; k++) is_new &= long_numbers[k] != sample.value;
        if (is_new && long_count < FEWEST_LONG_NUMBERS) long_numbers[long_count++] = sample.value;
    }
    return long_count == FEWEST_LONG_NUMBERS ? pow(10, coarsest_place) : 0;
}

static bool fits_floats(const vdes_mesh *mesh) {
    for (uint32_t i = 0; i < mesh->info.vertex_count; i++) {
        vd_vec3 v = mesh->vertices[i];
        if ((float)v.x != v.x || (float)v.y != v.y || (float)v.z != v.z) return false;
    }
    return true;
}

double vd_mesh_detect_rounding(const vdes_mesh *mesh, const vdes_mesh_input *input) {
    vd_box box = vd_mesh_box(mesh);
    double reach = vd_max(vd_largest_component(box.low), vd_largest_component(box.high));
    /* Doubles that come with their faces come from a modeller, whose short numbers are exact. */
    if (input->faces && !(input->flags & VDES_MESH_FLOAT32)) return HALF_DIAGONAL * DBL_EPSILON * reach;
    bool is_float = fits_floats(mesh);
    double step = find_decimal_step(mesh, is_float);
    /* Most programs that write short decimals held floats before. */
    return HALF_DIAGONAL * (step + (is_float || step > 0 ? FLT_EPSILON : DBL_EPSILON) * reach);
}
