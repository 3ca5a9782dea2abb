/* Matrices of three by three. */
#ifndef VD_GEOM_MATRIX_H
#define VD_GEOM_MATRIX_H

#include "geom/vec.h"

typedef struct vd_mat3 {
    vd_vec3 row[3];
} vd_mat3;

static inline vd_mat3 vd_mat3_identity(void) {
    return (vd_mat3){{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
}

static inline vd_vec3 vd_mat3_apply(const vd_mat3 *m, vd_vec3 v) {
    return (vd_vec3){vd_dot(m->row[0], v), vd_dot(m->row[1], v), vd_dot(m->row[2], v)};
}

/* Applies the transpose, which undoes a rotation. */
static inline vd_vec3 vd_mat3_apply_transposed(const vd_mat3 *m, vd_vec3 v) {
    return vd_add_scaled(vd_add_scaled(vd_scale(m->row[0], v.x), m->row[1], v.y), m->row[2], v.z);
}

static inline vd_mat3 vd_mat3_transpose(const vd_mat3 *m) {
    const vd_vec3 *r = m->row;
    return (vd_mat3){{{r[0].x, r[1].x, r[2].x}, {r[0].y, r[1].y, r[2].y}, {r[0].z, r[1].z, r[2].z}}};
}

static inline vd_mat3 vd_mat3_multiply(const vd_mat3 *a, const vd_mat3 *b) {
    return (vd_mat3){{vd_mat3_apply_transposed(b, a->row[0]), vd_mat3_apply_transposed(b, a->row[1]),
                      vd_mat3_apply_transposed(b, a->row[2])}};
}

static inline double vd_mat3_determinant(const vd_mat3 *m) {
    return vd_dot(m->row[0], vd_cross(m->row[1], m->row[2]));
}

/* m += weight v vᵀ */
static inline void vd_mat3_add_outer(vd_mat3 *m, vd_vec3 v, double weight) {
    m->row[0] = vd_add_scaled(m->row[0], v, weight * v.x);
    m->row[1] = vd_add_scaled(m->row[1], v, weight * v.y);
    m->row[2] = vd_add_scaled(m->row[2], v, weight * v.z);
}

/* Eigenvalues of a symmetric matrix, rising, with their unit vectors as the rows of a rotation. */
vd_mat3 vd_mat3_eigen(const vd_mat3 *symmetric, double values[3]);

#endif
