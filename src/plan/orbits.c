/* A screw motion keeps each point on a helix of its own, its orbit. An orbit is named by its radius and its phase: the
 * height at which it passes angle zero, modulo the lead. In those two and the height, the motion is a straight line. So
 * a grid over the orbits holds the greatest height of one part's surface, and a triangle of the other that starts above
 * that in all of its cells never meets it. Triangles are first sunk by the allowed depth, so that flanks may touch. */
#include "plan/orbits.h"

enum {
    MOST_CELLS = 1 << 19,
    MOST_PIECES = 1 << 22,
    KEPT_SHARE = 3 /* Where more than one triangle in this many is kept, the whole solid is as quick to sweep. */
};

/* The side of a cell as a share of the allowed depth, and how far a piece may bend in the grid as a share of that. */
#define CELL_SHARE 0.3
#define BEND_SHARE 0.6

typedef struct orbit_grid {
    vd_mat3 frame; /* Its last row is the direction of travel. */
    vd_vec3 centre;
    double lead; /* Negative where the angle falls as the height rises. */
    double row_step, column_step;
    int rows, columns;
    double *tops;
    bool raising; /* Triangles raise the tops, and are not tested against them. */
    uint32_t pieces_left;
} orbit_grid;

/* A small triangle, which is almost straight in radius (x) and phase (y). */
typedef struct piece {
    vd_vec2 corners[3];
    double radius_error, phase_error;
    double low, high;
} piece;

static double radius_of(vd_vec3 point) {
    return sqrt(point.x * point.x + point.y * point.y);
}

/* The least and the greatest phase of a piece between two radii. */
static void phase_range(const piece *p, double inner, double outer, double range[2]) {
    range[0] = HUGE_VAL;
    range[1] = -HUGE_VAL;
    for (int i = 0; i < 3; i++) {
        vd_vec2 from = p->corners[i];
        vd_vec2 to = p->corners[(i + 1) % 3];
        if (vd_max(from.x, to.x) < inner || vd_min(from.x, to.x) > outer) continue;
        for (int end = 0; end < 2; end++) {
            double share = from.x == to.x ? end : vd_clamp(((end ? outer : inner) - from.x) / (to.x - from.x), 0, 1);
            range[0] = vd_min(range[0], from.y + share * (to.y - from.y) - p->phase_error);
            range[1] = vd_max(range[1], from.y + share * (to.y - from.y) + p->phase_error);
        }
    }
}

static bool cover_row(const orbit_grid *grid, const piece *p, int row) {
    double range[2];
    phase_range(p, row * grid->row_step - p->radius_error, (row + 1) * grid->row_step + p->radius_error, range);
    if (range[0] > range[1]) return true;
    double first = floor(range[0] / grid->column_step);
    int count = (int)vd_min(floor(range[1] / grid->column_step) - first + 1, grid->columns);
    int column = (int)(first - grid->columns * floor(first / grid->columns));
    double *tops = grid->tops + (size_t)row * (size_t)grid->columns;
    for (int i = 0; i < count; i++, column = column + 1 < grid->columns ? column + 1 : 0)
        if (grid->raising)
            tops[column] = vd_max(tops[column], p->high);
        else if (tops[column] >= p->low)
            return false;
    return true;
}

static bool cover_piece(const orbit_grid *grid, piece *p, const vd_vec3 corners[3]) {
    double first_angle = atan2(corners[0].y, corners[0].x);
    vd_box box = vd_box_empty();
    for (int i = 0; i < 3; i++) {
        double turn = i == 0 ? 0
                             : atan2(corners[0].x * corners[i].y - corners[0].y * corners[i].x,
                                     corners[0].x * corners[i].x + corners[0].y * corners[i].y);
        p->corners[i].y = corners[i].z - grid->lead * (first_angle + turn) / (2 * VD_PI);
        box = vd_box_include(box, vd_vec(p->corners[i].x, 0, corners[i].z));
    }
    p->low = box.low.z;
    p->high = box.high.z;
    int last = (int)vd_min((box.high.x + p->radius_error) / grid->row_step, grid->rows - 1);
    for (int row = (int)vd_clamp((box.low.x - p->radius_error) / grid->row_step, 0, grid->rows); row <= last; row++)
        if (!cover_row(grid, p, row)) return false;
    return true;
}

/* False where a tested triangle may meet the surface, or where the pieces have run out. */
static bool cover_triangle(orbit_grid *grid, const vd_vec3 corners[3]) {
    if (grid->pieces_left == 0) return false;
    grid->pieces_left--;
    piece p;
    double width = 0;
    double least = HUGE_VAL;
    int longest = 0;
    for (int i = 0; i < 3; i++) {
        double edge = radius_of(vd_sub(corners[(i + 1) % 3], corners[i]));
        longest = edge > width ? i : longest;
        width = vd_max(width, edge);
        p.corners[i].x = radius_of(corners[i]);
        least = vd_min(least, p.corners[i].x);
    }
    least -= width;
    if (least > grid->rows * grid->row_step) return true;

    /* Linear interpolation errs by at most a sixth of the width squared times the second derivative, which is 1 / r
     * for the radius and 1 / r² for the angle. Round the axis, any phase is possible. */
    bool is_central = least <= width;
    p.radius_error = is_central ? width : width * width / (6 * least);
    p.phase_error = fabs(grid->lead) * (is_central ? 1 : p.radius_error / (2 * VD_PI * least));
    if (width <= grid->row_step || vd_max(p.radius_error, p.phase_error) <= BEND_SHARE * grid->row_step)
        return cover_piece(grid, &p, corners);
    vd_vec3 middle = vd_lerp(corners[longest], corners[(longest + 1) % 3], 0.5);
    return cover_triangle(grid, (vd_vec3[]){corners[longest], middle, corners[(longest + 2) % 3]}) &&
           cover_triangle(grid, (vd_vec3[]){middle, corners[(longest + 1) % 3], corners[(longest + 2) % 3]});
}

static vd_transform into_grid(const orbit_grid *grid, const vd_plan_part *part) {
    vd_transform world = vd_transform_from_pose(part->pose);
    return (vd_transform){vd_mat3_multiply(&grid->frame, &world.rotation),
                          vd_mat3_apply(&grid->frame, vd_sub(world.shift, grid->centre))};
}

static bool cover_sunk(orbit_grid *grid, const vdes_mesh *mesh, const vd_transform *placement, uint32_t triangle,
                       double depth) {
    vd_vec3 corners[3];
    vd_mesh_corners(mesh, triangle, corners);
    vd_vec3 normal = vd_normalize(vd_mesh_normal(mesh, triangle));
    for (int i = 0; i < 3; i++) corners[i] = vd_transform_apply(placement, vd_add_scaled(corners[i], normal, -depth));
    return cover_triangle(grid, corners);
}

/* False where no shape could be made; only a lack of memory fails the probe. */
static bool make_surface(vd_probe *probe, const vd_vectors *corners, vdes_shape **shape) {
    vdes_context *context = probe->planner->context;
    uint32_t count = (uint32_t)(corners->count / 3);
    uint32_t *faces = VD_NEW(context, uint32_t, count);
    vdes_mesh_input input = {.struct_size = sizeof input,
                             .flags = VDES_MESH_NO_WELD | VDES_MESH_KEEP_ORIENTATION,
                             .vertex_count = 3 * count,
                             .triangle_count = count,
                             .face_count = 1,
                             .vertices = corners->items,
                             .triangle_faces = faces,
                             .faces = &(vdes_face){.struct_size = sizeof(vdes_face)}};
    vdes_shape_options options = {.struct_size = sizeof options, .flags = VDES_SHAPE_HOLLOW};
    vdes_mesh *mesh = NULL;
    vdes_status status = faces ? vdes_mesh_create(context, &input, NULL, &mesh, NULL) : VDES_ERROR_MEMORY;
    if (status == VDES_OK) status = vdes_shape_create(context, mesh, &options, NULL, shape, NULL);
    vdes_mesh_release(mesh);
    vd_free(context, faces);
    return vd_probe_need(probe, status != VDES_ERROR_MEMORY) && status == VDES_OK;
}

static bool thin_side(vd_probe *probe, orbit_grid *grid, const vd_plan_part *mover, const vd_plan_part *other,
                      vdes_shape **kept) {
    for (int i = 0; i < grid->rows * grid->columns; i++) grid->tops[i] = -HUGE_VAL;
    grid->raising = true;
    vd_transform placement = into_grid(grid, other);
    for (uint32_t t = 0; t < other->mesh->info.triangle_count; t++)
        if (!cover_sunk(grid, other->mesh, &placement, t, 0)) return false;

    grid->raising = false;
    placement = into_grid(grid, mover);
    size_t most = 3 * (size_t)(mover->mesh->info.triangle_count / KEPT_SHARE);
    vd_vectors corners = {0};
    for (uint32_t t = 0; t < mover->mesh->info.triangle_count && corners.count <= most; t++) {
        if (cover_sunk(grid, mover->mesh, &placement, t, 0.98 * probe->planner->allowance)) continue;
        for (int i = 0; i < 3; i++)
            vd_probe_push(probe, &corners, mover->mesh->vertices[mover->mesh->triangles[t].corner[i]]);
    }
    bool gains = corners.count <= most && vd_probe_goes_on(probe);
    if (gains && corners.count > 0) gains = make_surface(probe, &corners, kept);
    vd_array_free(probe->planner->context, &corners);
    return gains;
}

static double outer_radius(const orbit_grid *grid, const vd_plan_part *part) {
    vd_transform placement = into_grid(grid, part);
    double radius = 0;
    for (uint32_t i = 0; i < part->mesh->info.vertex_count; i++)
        radius = vd_max(radius, radius_of(vd_transform_apply(&placement, part->mesh->vertices[i])));
    return radius;
}

bool vd_thin_pair(vd_probe *probe, uint32_t a, uint32_t b, const vd_helix *helix, vd_thinned_pair *pair) {
    const vd_planner *planner = probe->planner;
    const vd_plan_part *parts[2] = {vd_part_at(planner, a), vd_part_at(planner, b)};
    vd_vec3 travel = vd_scale(helix->axis, copysign(1, helix->lead));
    vd_vec3 across = vd_perpendicular(travel);
    orbit_grid grid = {.frame = {{across, vd_cross(travel, across), travel}},
                       .centre = helix->centre,
                       .lead = helix->lead,
                       .pieces_left = MOST_PIECES};
    double radius = vd_min(outer_radius(&grid, parts[0]), outer_radius(&grid, parts[1])) + planner->allowance;
    double pitch = fabs(helix->lead);
    grid.row_step = vd_max(vd_max(CELL_SHARE * planner->allowance, sqrt(radius * pitch / MOST_CELLS)),
                           (radius + pitch) / MOST_CELLS);
    grid.rows = (int)ceil(radius / grid.row_step);
    grid.columns = (int)ceil(pitch / grid.row_step);
    grid.column_step = pitch / grid.columns;
    grid.tops = vd_allocate(planner->context, (size_t)grid.rows * (size_t)grid.columns, sizeof *grid.tops);

    *pair = (vd_thinned_pair){.a = a, .b = b};
    bool gains = grid.tops != NULL;
    vd_probe_need(probe, gains);
    for (int side = 0; side < 2 && gains; side++) {
        gains = thin_side(probe, &grid, parts[side], parts[!side], &pair->surfaces[side]);
        /* Half a turn about the first row reverses the travel and keeps the hand. */
        for (int row = 1; row < 3; row++) grid.frame.row[row] = vd_negate(grid.frame.row[row]);
    }
    vd_free(planner->context, grid.tops);
    if (!gains) vd_thinned_pair_free(pair);
    return gains;
}

void vd_thinned_pair_free(vd_thinned_pair *pair) {
    for (int side = 0; side < 2; side++) vdes_shape_release(pair->surfaces[side]);
    *pair = (vd_thinned_pair){0};
}
