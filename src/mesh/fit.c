/* The axis comes from the normals (Pottmann and Randrup, 1998), the profile from the vertices about that axis, and
 * Gauss-Newton steps on the true distances then settle both. */
#include "mesh/fit.h"

enum {
    MOST_FREEDOM = 7,
    MOST_STEPS = 12
};

/* The normals single out no axis where the best direction's squares are more than this share of the next one's. */
static const double MOST_SCATTER = 0.1;

/* The normal equations of a linear least-squares problem; the lower triangle is kept. */
typedef struct least_squares {
    uint32_t size;
    double matrix[MOST_FREEDOM][MOST_FREEDOM];
    double right[MOST_FREEDOM];
} least_squares;

static inline void add_equation(least_squares *system, uint32_t size, const double *row, double value) {
    system->size = size;
    for (uint32_t i = 0; i < size; i++) {
        for (uint32_t j = 0; j <= i; j++) system->matrix[i][j] += row[i] * row[j];
        system->right[i] += row[i] * value;
    }
}

/* By LDLᵀ, in place. An unknown that the others leave nothing to decide stays zero. Returns by how much the solution
 * lowers the sum of squares. */
static double solve(least_squares *system, double solution[MOST_FREEDOM]) {
    double inverse[MOST_FREEDOM] = {0};
    double gain = 0;
    for (uint32_t i = 0; i < system->size; i++) {
        double *row = system->matrix[i];
        double pivot = row[i];
        for (uint32_t j = 0; j < i; j++) {
            for (uint32_t k = 0; k < j; k++) row[j] -= row[k] * system->matrix[j][k] * inverse[k];
            pivot -= row[j] * row[j] * inverse[j];
            system->right[i] -= row[j] * inverse[j] * system->right[j];
        }
        inverse[i] = pivot > 1e-13 * row[i] ? 1 / pivot : 0;
        gain += system->right[i] * system->right[i] * inverse[i];
    }
    for (uint32_t i = system->size; i-- > 0;) {
        solution[i] = system->right[i];
        for (uint32_t j = i + 1; j < system->size; j++) solution[i] -= system->matrix[j][i] * solution[j];
        solution[i] *= inverse[i];
    }
    return gain;
}

void vd_normal_lines_add(vd_normal_lines *lines, const vd_vec3 corners[3]) {
    vd_vec3 a = vd_sub(corners[1], corners[0]);
    vd_vec3 b = vd_sub(corners[2], corners[0]);
    vd_vec3 normal = vd_cross(a, b);
    double squared = vd_length_squared(normal);
    if (squared == 0) return;
    vd_vec3 blend = vd_sub(vd_scale(b, vd_length_squared(a)), vd_scale(a, vd_length_squared(b)));
    vd_vec3 to_centre = vd_scale(vd_cross(blend, normal), 0.5 / squared);

    /* A flat, obtuse triangle has a distant circumcentre and an unsure normal, and counts for little. */
    double length = sqrt(squared);
    double weight =
        length * vd_min(1, vd_max(vd_length_squared(a), vd_length_squared(b)) / vd_length_squared(to_centre));
    normal = vd_scale(normal, 1 / length);
    vd_vec3 moment = vd_cross(vd_add(vd_sub(corners[0], lines->origin), to_centre), normal);
    lines->weight += weight;
    lines->normal = vd_add_scaled(lines->normal, normal, weight);
    vd_mat3_add_outer(&lines->normal_normal, normal, weight);
    vd_mat3_add_outer(&lines->moment_moment, moment, weight);
    for (int i = 0; i < 3; i++)
        lines->moment_normal.row[i] =
            vd_add_scaled(lines->moment_normal.row[i], normal, weight * vd_component(moment, i));
}

uint32_t vd_fit_freedom(int32_t kind) {
    switch (kind) {
    case VDES_SURFACE_SPHERE: return 4;
    case VDES_SURFACE_CYLINDER: return 5;
    case VDES_SURFACE_CONE: return 6;
    default: return MOST_FREEDOM;
    }
}

/* A cylinder's normals are square to its axis, and a cone's all lean on it alike. A line with direction n and moment m
 * meets the axis with direction a and moment b where a·m + b·n = 0; for a torus, b is eliminated from the squares. */
static bool guess_direction(int32_t kind, const vd_normal_lines *lines, vd_vec3 *direction) {
    double values[3];
    vd_mat3 form = lines->normal_normal;
    if (kind == VDES_SURFACE_CONE) vd_mat3_add_outer(&form, lines->normal, -1 / lines->weight);
    vd_mat3 axes = vd_mat3_eigen(&form, values);
    *direction = axes.row[0];
    if (kind != VDES_SURFACE_TORUS) return values[0] <= MOST_SCATTER * values[1];
    form = lines->moment_moment;
    for (int i = 0; i < 3; i++)
        if (values[i] > 1e-12 * values[2])
            vd_mat3_add_outer(&form, vd_mat3_apply(&lines->moment_normal, axes.row[i]), -1 / values[i]);
    *direction = vd_mat3_eigen(&form, values).row[0];
    return values[0] <= MOST_SCATTER * values[1];
}

/* The point of the axis, from the same condition with its direction known. */
static bool guess_position(const vd_normal_lines *lines, vd_surface *surface) {
    vd_vec3 u = vd_perpendicular(surface->axis);
    vd_vec3 v = vd_cross(surface->axis, u);
    vd_vec3 right = vd_negate(vd_mat3_apply_transposed(&lines->moment_normal, surface->axis));
    vd_vec3 of_u = vd_mat3_apply(&lines->normal_normal, u);
    double uu = vd_dot(of_u, u);
    double uv = vd_dot(of_u, v);
    double vv = vd_dot(vd_mat3_apply(&lines->normal_normal, v), v);
    double determinant = uu * vv - uv * uv;
    if (!(determinant > 1e-12 * (uu + vv) * (uu + vv))) return false;
    vd_vec3 moment = vd_add_scaled(vd_scale(u, vv * vd_dot(right, u) - uv * vd_dot(right, v)), v,
                                   uu * vd_dot(right, v) - uv * vd_dot(right, u));
    surface->origin = vd_add_scaled(lines->origin, vd_cross(surface->axis, moment), 1 / determinant);
    return true;
}

/* The algebraic fit of a circle or sphere, about the first point. Returns the radius. */
static double guess_round(const vd_vec3 *points, uint32_t count, vd_vec3 (*project)(const vd_surface *, vd_vec3),
                          const vd_surface *surface, vd_vec3 *centre) {
    least_squares system = {0};
    vd_vec3 first = project(surface, points[0]);
    for (uint32_t i = 0; i < count; i++) {
        vd_vec3 p = vd_sub(project(surface, points[i]), first);
        add_equation(&system, 4, (double[]){1, 2 * p.x, 2 * p.y, 2 * p.z}, vd_length_squared(p));
    }
    double solution[MOST_FREEDOM] = {0};
    solve(&system, solution);
    vd_vec3 offset = vd_vec_load(solution + 1);
    *centre = vd_add(first, offset);
    return sqrt(vd_max(0, solution[0] + vd_length_squared(offset)));
}

static vd_vec3 in_space(const vd_surface *surface, vd_vec3 point) {
    (void)surface;
    return point;
}

static vd_vec3 in_section(const vd_surface *surface, vd_vec3 point) {
    vd_vec3 u = vd_perpendicular(surface->axis);
    return vd_vec(vd_dot(point, u), vd_dot(point, vd_cross(surface->axis, u)), 0);
}

static vd_vec3 in_profile(const vd_surface *surface, vd_vec3 point) {
    vd_vec3 offset = vd_sub(point, surface->origin);
    return vd_vec(vd_length(vd_reject(offset, surface->axis)), vd_dot(offset, surface->axis), 0);
}

/* The line nearest to the points of the profile. */
static void guess_slope(const vd_vec3 *points, uint32_t count, vd_surface *surface) {
    vd_vec3 first = in_profile(surface, points[0]);
    vd_vec3 mean = {0, 0, 0};
    vd_mat3 spread = {0};
    for (uint32_t i = 0; i < count; i++) {
        vd_vec3 p = vd_sub(in_profile(surface, points[i]), first);
        mean = vd_add_scaled(mean, p, 1.0 / count);
        vd_mat3_add_outer(&spread, p, 1);
    }
    vd_mat3_add_outer(&spread, mean, -(double)count);
    double lean = atan2(2 * spread.row[0].y, spread.row[1].y - spread.row[0].x) / 2;
    surface->slope = (vd_vec2){cos(lean), -sin(lean)};
    surface->radius = first.x + mean.x;
    surface->origin = vd_add_scaled(surface->origin, surface->axis, first.y + mean.y);
}

bool vd_fit_guess(int32_t kind, const vd_normal_lines *lines, const vd_vec3 *points, uint32_t count,
                  vd_surface *surface) {
    *surface = (vd_surface){.kind = kind, .side = 1, .origin = lines->origin, .axis = {0, 0, 1}, .slope = {1, 0}};
    if (lines->weight == 0 || count < vd_fit_freedom(kind)) return false;
    if (kind == VDES_SURFACE_SPHERE) {
        surface->radius = guess_round(points, count, in_space, surface, &surface->origin);
        return surface->radius > 0;
    }

    if (!guess_direction(kind, lines, &surface->axis)) return false;
    vd_vec3 centre;
    if (kind == VDES_SURFACE_CYLINDER) {
        surface->radius = guess_round(points, count, in_section, surface, &centre);
        vd_vec3 shift = vd_sub(centre, in_section(surface, lines->origin));
        vd_vec3 u = vd_perpendicular(surface->axis);
        surface->origin = vd_add_scaled(vd_add_scaled(lines->origin, u, shift.x), vd_cross(surface->axis, u), shift.y);
        return surface->radius > 0;
    }
    if (!guess_position(lines, surface)) return false;
    if (kind == VDES_SURFACE_CONE) {
        guess_slope(points, count, surface);
    } else {
        surface->tube_radius = guess_round(points, count, in_profile, surface, &centre);
        surface->radius = centre.x;
        surface->origin = vd_add_scaled(surface->origin, surface->axis, centre.y);
    }
    return true;
}

bool vd_fit_inscribed(const vd_normal_lines *lines, const vd_vec3 *points, const vd_vec3 *normals, uint32_t count,
                      vd_surface *surface) {
    *surface = (vd_surface){.kind = VDES_SURFACE_CYLINDER, .slope = {1, 0}};
    if (lines->weight == 0 || !guess_direction(VDES_SURFACE_CYLINDER, lines, &surface->axis)) return false;
    vd_vec3 u = vd_perpendicular(surface->axis);
    vd_vec3 v = vd_cross(surface->axis, u);
    least_squares system = {0};
    for (uint32_t i = 0; i < count; i++)
        add_equation(&system, 3, (double[]){1, vd_dot(normals[i], u), vd_dot(normals[i], v)},
                     vd_dot(normals[i], vd_sub(points[i], lines->origin)));
    double solution[MOST_FREEDOM] = {0};
    solve(&system, solution);
    surface->origin = vd_add_scaled(vd_add_scaled(lines->origin, u, solution[1]), v, solution[2]);
    surface->radius = fabs(solution[0]);
    surface->side = solution[0] < 0 ? -1 : 1;
    return surface->radius > 0;
}

/* The unknowns: the radius; shifts along u and v; then for a sphere the shift along the axis, and for the others tilts
 * towards u and v, followed by a cone's lean, or by a torus's shift along the axis and its tube radius. Each row holds
 * how fast they lower one point's distance. Returns the sum of squares. */
static double linearise(const vd_surface *surface, vd_vec3 u, vd_vec3 v, const vd_vec3 *points, uint32_t count,
                        least_squares *system, double *worst) {
    double squares = 0;
    *worst = 0;
    for (uint32_t i = 0; i < count; i++) {
        vd_surface_place at = vd_surface_locate(surface, points[i]);
        double along_u = vd_dot(at.outward, u);
        double along_v = vd_dot(at.outward, v);
        double lever = at.slope.x * at.height - at.slope.y * at.radius;
        double row[] = {
            at.slope.x, at.slope.x * along_u, at.slope.x * along_v, lever * along_u, lever * along_v, at.slope.y, 1};
        if (surface->kind == VDES_SURFACE_CYLINDER) {
            add_equation(system, 5, row, at.distance);
        } else if (surface->kind == VDES_SURFACE_CONE) {
            row[5] = lever + at.slope.y * surface->radius;
            add_equation(system, 6, row, at.distance);
        } else if (surface->kind == VDES_SURFACE_SPHERE) {
            row[3] = vd_dot(at.outward, surface->axis);
            add_equation(system, 4, row, at.distance);
        } else {
            add_equation(system, 7, row, at.distance);
        }
        squares += at.distance * at.distance;
        *worst = vd_max(*worst, fabs(at.distance));
    }
    return squares;
}

static void take_step(vd_surface *surface, vd_vec3 u, vd_vec3 v, const double step[MOST_FREEDOM]) {
    surface->radius += step[0];
    surface->origin = vd_add_scaled(vd_add_scaled(surface->origin, u, step[1]), v, step[2]);
    if (surface->kind == VDES_SURFACE_SPHERE) {
        surface->origin = vd_add_scaled(surface->origin, surface->axis, step[3]);
        return;
    }
    if (surface->kind == VDES_SURFACE_TORUS) {
        surface->origin = vd_add_scaled(surface->origin, surface->axis, step[5]);
        surface->tube_radius += step[6];
    } else if (surface->kind == VDES_SURFACE_CONE) {
        vd_vec2 old = surface->slope;
        double scale = 1 / sqrt(1 + step[5] * step[5]);
        surface->slope = (vd_vec2){scale * (old.x + step[5] * old.y), scale * (old.y - step[5] * old.x)};
    }
    surface->axis = vd_normalize(vd_add_scaled(vd_add_scaled(surface->axis, u, step[3]), v, step[4]));
}

double vd_fit_refine(vd_surface *surface, const vd_vec3 *points, uint32_t count, double tolerance) {
    vd_surface trial = *surface;
    double best_squares = HUGE_VAL;
    double best_worst = HUGE_VAL;
    double enough = count * tolerance * tolerance;
    for (int i = 0, setbacks = 0; i < MOST_STEPS && setbacks < 2; i++) {
        vd_vec3 u = vd_perpendicular(trial.axis);
        vd_vec3 v = vd_cross(trial.axis, u);
        least_squares system = {0};
        double worst;
        double squares = linearise(&trial, u, v, points, count, &system, &worst);
        if (squares < best_squares) {
            best_squares = squares;
            best_worst = worst;
            *surface = trial;
        } else {
            setbacks++;
        }
        double step[MOST_FREEDOM] = {0};
        double gain = solve(&system, step);
        bool settled = gain <= 0.01 * squares || squares <= 1e-16 * enough;
        bool hopeless = squares - gain > enough && gain < 0.9 * squares;
        if (settled || hopeless) break;
        take_step(&trial, u, v, step);
    }
    return best_worst;
}
