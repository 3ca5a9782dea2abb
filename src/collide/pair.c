#include "collide/pair.h"

static vd_float_transform narrow_transform(const vd_mat3 *rotation, vd_vec3 shift) {
    const vd_vec3 *row = rotation->row;
    return (vd_float_transform){{vd_narrow(row[0]), vd_narrow(row[1]), vd_narrow(row[2])}, vd_narrow(shift)};
}

static double magnitude_of(const vd_placed *placed) {
    const vd_tree *tree = &placed->shape->tree;
    return vd_largest_component(placed->world.shift) + vd_largest_component(tree->middle) + tree->radius;
}

double vd_pair_rounding(const vd_placed *a, const vd_placed *b) {
    return 0x1p-48 * (magnitude_of(a) + magnitude_of(b));
}

bool vd_tree_pair_start(const vd_placed *a, const vd_placed *b, double distance, vd_tree_pair *trees) {
    const vd_tree *tree_a = &a->shape->tree;
    const vd_tree *tree_b = &b->shape->tree;
    vd_vec3 a_to_b =
        vd_sub(vd_transform_apply(&b->world, tree_b->middle), vd_transform_apply(&a->world, tree_a->middle));
    double apart = vd_length(a_to_b);
    double radii = tree_a->radius + tree_b->radius;
    double rounding = vd_pair_rounding(a, b);
    if (apart > radii + distance + 2 * rounding) return false;
    vd_mat3 back = vd_mat3_transpose(&a->world.rotation);
    vd_mat3 b_into_a = vd_mat3_multiply(&back, &b->world.rotation);
    vd_mat3 a_into_b = vd_mat3_transpose(&b_into_a);
    trees->tree[0] = tree_a;
    trees->tree[1] = tree_b;
    trees->into_other[0] = narrow_transform(&a_into_b, vd_mat3_apply_transposed(&b->world.rotation, vd_negate(a_to_b)));
    trees->into_other[1] = narrow_transform(&b_into_a, vd_mat3_apply(&back, a_to_b));
    trees->box_margin = (float)(VD_BOX_ERROR * (radii + apart) + 2 * rounding) + 1e-30F;
    trees->triangle_margin = (float)(VD_TRIANGLE_ERROR * (radii + apart) + 2 * rounding) + 1e-30F;
    return true;
}

vdes_status vd_length_check(double length, const char *name, vdes_error *error) {
    return length >= 0 ? VDES_OK : vd_fail(error, VDES_ERROR_ARGUMENT, "`%s` is negative or not a number", name);
}

void vd_witness_write(const vd_witness *witness, vdes_witness *result) {
    vdes_witness full = {
        .triangle_a = witness->triangle_a, .triangle_b = witness->triangle_b, .length = witness->length};
    vd_vec_store(full.point_a, witness->point_a);
    vd_vec_store(full.point_b, witness->point_b);
    vd_result_write(result, &full, sizeof full);
}
