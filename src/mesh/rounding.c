/* Reading from a mesh's coordinates how coarsely they were once stored. */
#include <float.h>

#include "mesh/build.h"

enum {
    SAMPLE_COUNT = 128, /* Vertices whose decimal digits are counted. */
    FEWEST_DIGITS = 5,  /* Shorter numbers are what a designer typed, and so exact. */
    FEWEST_DECIMALS = 3,
    MOST_DIGITS = 11 /* Any double passes for a decimal much longer than this. */
};

static const double HALF_DIAGONAL = 0.8660254037844387; /* Of a unit cube: how far rounding to its corners moves. */

typedef struct decimal {
    int digits;   /* Significant ones; 0 for zero, and more than MOST_DIGITS where it is no short decimal. */
    int exponent; /* The power of ten of the first. */
} decimal;

static decimal count_digits(double value) {
    value = fabs(value);
    if (value < 1e-30) return (decimal){0, 0};
    int exponent = (int)floor(log10(value));
    double scaled = value * pow(10, MOST_DIGITS - 1 - exponent);
    double whole = round(scaled);
    if (fabs(scaled - whole) > 4 * DBL_EPSILON * scaled) return (decimal){MOST_DIGITS + 1, exponent};
    int digits = MOST_DIGITS;
    for (uint64_t rest = (uint64_t)whole; digits > 1 && rest % 10 == 0; rest /= 10) digits--;
    return (decimal){digits, exponent};
}

/* The value of the last digit of the coarsest numbers that were cut short, or zero where nothing shows that any was.
 * It is the same whether the text kept a fixed number of decimals or of significant digits. */
static double find_decimal_step(const vdes_mesh *mesh) {
    uint32_t count = mesh->info.vertex_count < SAMPLE_COUNT ? mesh->info.vertex_count : SAMPLE_COUNT;
    decimal samples[3 * SAMPLE_COUNT];
    int most_digits = 0;
    int most_decimals = 0;
    for (uint32_t i = 0; i < 3 * count; i++) {
        vd_vec3 vertex = mesh->vertices[(uint64_t)(i / 3) * mesh->info.vertex_count / count];
        decimal sample = samples[i] = count_digits(vd_component(vertex, (int)(i % 3)));
        if (sample.digits > MOST_DIGITS) return 0;
        if (sample.digits > most_digits) most_digits = sample.digits;
        if (sample.digits - 1 - sample.exponent > most_decimals) most_decimals = sample.digits - 1 - sample.exponent;
    }
    if (most_digits < FEWEST_DIGITS || most_decimals < FEWEST_DECIMALS) return 0;

    int last_place = -most_decimals;
    uint32_t long_count = 0;
    for (uint32_t i = 0; i < 3 * count; i++) {
        int place = samples[i].exponent + 1 - samples[i].digits;
        long_count += samples[i].digits >= most_digits - 1 || place == -most_decimals;
        if (samples[i].digits == most_digits && place > last_place) last_place = place;
    }
    /* Rounding fills the digits of many numbers; a few long ones are dimensions such as 10.005. */
    return most_digits > FEWEST_DIGITS || 2 * long_count > 3 * count ? pow(10, last_place) : 0;
}

static bool fits_floats(const vdes_mesh *mesh) {
    for (uint32_t i = 0; i < mesh->info.vertex_count; i++) {
        vd_vec3 v = mesh->vertices[i];
        if ((float)v.x != v.x || (float)v.y != v.y || (float)v.z != v.z) return false;
    }
    return true;
}

double vd_mesh_detect_rounding(const vdes_mesh *mesh) {
    vd_box box = vd_mesh_box(mesh);
    double reach = vd_max(vd_largest_component(box.low), vd_largest_component(box.high));
    if (fits_floats(mesh)) return HALF_DIAGONAL * FLT_EPSILON * reach;
    double step = find_decimal_step(mesh);
    /* Most programs that write short decimals held floats before. */
    return HALF_DIAGONAL * (step > 0 ? step + FLT_EPSILON * reach : DBL_EPSILON * reach);
}
