/* A determinant is summed exactly as an expansion: doubles of rising size whose bits do not overlap. */
#include "geom/predicates.h"

/* A value that is exactly high + low. */
typedef struct two_doubles {
    double high, low;
} two_doubles;

/* Six products of three two-part differences have 6 x 8 x 4 parts. */
typedef struct expansion {
    int count;
    double parts[192];
} expansion;

static two_doubles exact_sum(double a, double b) {
    double sum = a + b;
    double b_share = sum - a;
    return (two_doubles){sum, (a - (sum - b_share)) + (b - b_share)};
}

/* Halves of 26 bits each, so that their products are exact. */
static two_doubles split(double value) {
    double scaled = (0x1p27 + 1) * value;
    double high = scaled - (scaled - value);
    return (two_doubles){high, value - high};
}

static two_doubles exact_product(double a, double b) {
    double product = a * b;
    two_doubles x = split(a);
    two_doubles y = split(b);
    return (two_doubles){product, x.low * y.low - (((product - x.high * y.high) - x.low * y.high) - x.high * y.low)};
}

static void add(expansion *sum, double value) {
    if (value == 0) return;
    int kept = 0;
    for (int i = 0; i < sum->count; i++) {
        two_doubles step = exact_sum(value, sum->parts[i]);
        if (step.low != 0) sum->parts[kept++] = step.low;
        value = step.high;
    }
    if (value != 0) sum->parts[kept++] = value;
    sum->count = kept;
}

static void add_product(expansion *sum, double a, two_doubles b) {
    if (a == 0) return;
    const double factors[2] = {b.low, b.high};
    for (int i = 0; i < 2; i++) {
        if (factors[i] == 0) continue;
        two_doubles product = exact_product(a, factors[i]);
        add(sum, product.low);
        add(sum, product.high);
    }
}

/* minor = a d - b c */
static void set_minor(expansion *minor, two_doubles a, two_doubles b, two_doubles c, two_doubles d) {
    minor->count = 0;
    add_product(minor, a.low, d);
    add_product(minor, -b.low, c);
    add_product(minor, a.high, d);
    add_product(minor, -b.high, c);
}

static int sign_of(const expansion *sum) {
    return sum->count == 0 ? 0 : sum->parts[sum->count - 1] > 0 ? 1 : -1;
}

int vd_orient2d_exactly(vd_vec2 a, vd_vec2 b, vd_vec2 c) {
    expansion sum;
    set_minor(&sum, exact_sum(b.x, -a.x), exact_sum(b.y, -a.y), exact_sum(c.x, -a.x), exact_sum(c.y, -a.y));
    return sign_of(&sum);
}

int vd_orient3d_exactly(vd_vec3 a, vd_vec3 b, vd_vec3 c, vd_vec3 d) {
    const vd_vec3 ends[3] = {b, c, d};
    two_doubles m[3][3];
    for (int row = 0; row < 3; row++)
        for (int axis = 0; axis < 3; axis++)
            m[row][axis] = exact_sum(vd_component(ends[row], axis), -vd_component(a, axis));
    expansion sum;
    sum.count = 0;
    for (int i = 0; i < 3; i++) {
        if (m[2][i].high == 0) continue;
        int j = (i + 1) % 3;
        int k = (i + 2) % 3;
        expansion minor;
        set_minor(&minor, m[0][j], m[0][k], m[1][j], m[1][k]);
        for (int part = 0; part < minor.count; part++) add_product(&sum, minor.parts[part], m[2][i]);
    }
    return sign_of(&sum);
}
