#include "geom/matrix.h"

enum {
    MOST_SWEEPS = 16
};

/* One Jacobi rotation, which zeroes a[p][q]. */
static void rotate_away(double a[3][3], vd_vec3 vectors[3], int p, int q) {
    if (a[p][q] == 0) return;
    double theta = (a[q][q] - a[p][p]) / (2 * a[p][q]);
    double tangent = copysign(1, theta) / (fabs(theta) + sqrt(theta * theta + 1));
    double cosine = 1 / sqrt(tangent * tangent + 1);
    double sine = tangent * cosine;
    int r = 3 - p - q;
    double rp = a[r][p];
    double rq = a[r][q];
    a[p][p] -= tangent * a[p][q];
    a[q][q] += tangent * a[p][q];
    a[p][q] = a[q][p] = 0;
    a[r][p] = a[p][r] = cosine * rp - sine * rq;
    a[r][q] = a[q][r] = sine * rp + cosine * rq;
    vd_vec3 old = vectors[p];
    vectors[p] = vd_add_scaled(vd_scale(old, cosine), vectors[q], -sine);
    vectors[q] = vd_add_scaled(vd_scale(old, sine), vectors[q], cosine);
}

vd_mat3 vd_mat3_eigen(const vd_mat3 *symmetric, double values[3]) {
    double a[3][3];
    for (int i = 0; i < 3; i++) vd_vec_store(a[i], symmetric->row[i]);
    vd_mat3 vectors = vd_mat3_identity();
    for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
        double off_diagonal = fabs(a[0][1]) + fabs(a[0][2]) + fabs(a[1][2]);
        if (off_diagonal <= 1e-17 * (fabs(a[0][0]) + fabs(a[1][1]) + fabs(a[2][2]))) break;
        rotate_away(a, vectors.row, 0, 1);
        rotate_away(a, vectors.row, 0, 2);
        rotate_away(a, vectors.row, 1, 2);
    }

    int least = a[1][1] < a[0][0];
    if (a[2][2] < a[least][least]) least = 2;
    int middle = (least + 1) % 3;
    int most = (least + 2) % 3;
    if (a[most][most] < a[middle][middle]) {
        middle = most;
        most = 3 - least - middle;
    }
    values[0] = a[least][least];
    values[1] = a[middle][middle];
    values[2] = a[most][most];
    return (vd_mat3){{vectors.row[least], vectors.row[middle], vd_cross(vectors.row[least], vectors.row[middle])}};
}
