/* The facets only say which faces come near each other, and about where. Points of each triangle are lifted onto its
 * face's true surface and measured against the true surfaces of the other body, so every depth that is found is that
 * of a real point.
 *
 * A plane, cylinder or cone has a straight line through each point, and the least separation can be followed along it
 * to an edge. So the edges are searched, and a triangle's inside only where no such line helps. */
#include "interfere/true_fit.h"

#include "base/sort.h"
#include "collide/triangle.h"
#include "interfere/minimum.h"
#include "mesh/surface.h"

enum {
    LIFTING_STEPS = 4,
    POLL_INTERVAL = 64 /* Triangles. */
};

/* Where two solids are nearest or deepest, some face of one looks at some face of the other by at least this. */
static const double LEAST_FACING = 0.01;

/* A triangle, and one of the other body that is near it. */
typedef struct neighbour {
    uint32_t triangle;
    uint32_t other_face;
    uint32_t other;
    float distance;
} neighbour;

typedef struct neighbours {
    const neighbour *first, *end;
} neighbours;

/* The work is done in the world frame, moved to keep the numbers small. */
typedef struct body_view {
    const vd_face_index *index;
    vd_transform frame;
    vd_surface *surfaces; /* Of each face; set for those that are near. */
    double chord_error;
    VD_ARRAY(neighbour) near; /* Sorted by triangle, and then by the other's face. */
} body_view;

typedef struct fit {
    vd_table *table;
    const vd_fit_scales *scales;
    body_view views[2];
    vd_vec3 origin;
    double reach; /* A face this near to a point has a say in whether the point is in its solid. */
    bool out_of_memory;
} fit;

/* The search of one triangle against one of the other body. */
typedef struct probe {
    const fit *fit;
    const body_view *own, *other;
    const vd_surface *surface, *other_surface;
    vd_vec3 corners[3], other_corners[3];
    neighbours around;        /* The other body's triangles near this one, */
    neighbours other_around;  /* and this body's near the other. */
    vd_vec3 from, to;         /* The line that is being searched. */
    const vd_surface *across; /* The other face on which that line lies, or NULL. */
    vd_minimum_goal goal;
    double least;
    vd_vec3 least_point;
} probe;

static void place_corners(const body_view *view, uint32_t triangle, vd_vec3 corners[3]) {
    vd_mesh_corners(view->index->mesh, triangle, corners);
    for (int i = 0; i < 3; i++) corners[i] = vd_transform_apply(&view->frame, corners[i]);
}

static vd_vec3 lift(const probe *p, double at) {
    vd_vec3 point = vd_lerp(p->from, p->to, at);
    vd_vec3 normal;
    double height = vd_surface_measure(p->surface, point, &normal);
    vd_vec3 on_own = vd_add_scaled(point, normal, -height);
    if (!p->across) return on_own;

    /* Newton's steps onto both surfaces. Where they are tangent, their edge is lost in the facets; either will do. */
    for (int i = 0; i < LIFTING_STEPS; i++) {
        vd_vec3 other_normal;
        double other_height = vd_surface_measure(p->across, point, &other_normal);
        if (fabs(height) + fabs(other_height) <= p->goal.accuracy / 16) return point;
        double cosine = vd_dot(normal, other_normal);
        double sine_squared = 1 - cosine * cosine;
        if (sine_squared < 0.01) break;
        point = vd_add_scaled(point, normal, (cosine * other_height - height) / sine_squared);
        point = vd_add_scaled(point, other_normal, (cosine * height - other_height) / sine_squared);
        height = vd_surface_measure(p->surface, point, &normal);
    }
    return on_own;
}

static const neighbour *end_of_face(const neighbour *first, const neighbour *end) {
    const neighbour *next = first;
    while (next < end && next->other_face == first->other_face) next++;
    return next;
}

static bool is_near(const probe *p, const body_view *view, neighbours of_face, vd_vec3 point) {
    const vd_surface *surface = &view->surfaces[of_face.first->other_face];
    double reach = p->fit->reach;
    if (surface->kind != VDES_SURFACE_OTHER &&
        fabs(vd_surface_measure(surface, point, NULL)) > reach + view->chord_error)
        return false;
    for (const neighbour *n = of_face.first; n < of_face.end; n++) {
        vd_vec3 corners[3];
        place_corners(view, n->other, corners);
        if (vd_triangle_approach(corners, point).distance <= reach) return true;
    }
    return false;
}

/* The signed distance from a wedge, given the heights over its two sides and the cosine between their normals. */
static double wedge_distance(double first, double second, double cosine) {
    if (first <= second * cosine || second <= first * cosine || vd_max(first, second) <= 0 || cosine < -0.99)
        return vd_max(first, second);
    return sqrt((first * first + second * second - 2 * first * second * cosine) / (1 - cosine * cosine));
}

/* The signed distance from the other solid, of a point at `height` over the target face. It is inside only where it is
 * behind every face near `foot`; of a face with no true surface, nothing is surely behind. */
static double distance_from_other(const probe *p, vd_vec3 point, double height, vd_vec3 normal, vd_vec3 foot) {
    double distance = height;
    for (const neighbour *first = p->around.first, *end; first < p->around.end; first = end) {
        end = end_of_face(first, p->around.end);
        const vd_surface *surface = &p->other->surfaces[first->other_face];
        if (surface == p->other_surface) continue;
        double with_face = 0;
        if (surface->kind != VDES_SURFACE_OTHER) {
            vd_vec3 face_normal;
            double over = vd_surface_measure(surface, point, &face_normal);
            with_face = wedge_distance(height, over, vd_min(vd_dot(normal, face_normal), 0.99));
        }
        if (with_face > distance && is_near(p, p->other, (neighbours){first, end}, foot)) distance = with_face;
    }
    return distance;
}

/* The facets round a hole reach into it, so a point of them may be outside its own solid, by up to the chord error. */
static double distance_from_own(const probe *p, vd_vec3 point) {
    double distance = 0;
    for (const neighbour *first = p->other_around.first, *end; first < p->other_around.end; first = end) {
        end = end_of_face(first, p->other_around.end);
        const vd_surface *surface = &p->own->surfaces[first->other_face];
        if (surface == p->surface || surface->kind == VDES_SURFACE_OTHER) continue;
        double over = vd_surface_measure(surface, point, NULL);
        if (over > distance + p->goal.accuracy / 8 && over <= 2 * p->own->chord_error &&
            is_near(p, p->own, (neighbours){first, end}, point))
            distance = over;
    }
    return distance;
}

static double height_over_surface(void *user, double at) {
    const probe *p = user;
    return vd_surface_measure(p->other_surface, lift(p, at), NULL);
}

/* The gap from a point of this face to the other triangle's piece of its face, or minus the depth below it. */
static double separation_at(void *user, double at) {
    probe *p = user;
    vd_vec3 point = lift(p, at);
    vd_vec3 normal;
    double height = vd_surface_measure(p->other_surface, point, &normal);
    vd_vec3 on_surface = vd_add_scaled(point, normal, -height);
    vd_vec3 foot = vd_triangle_approach(p->other_corners, on_surface).nearest;

    /* The true outline of the piece lies within the chord error of the triangle's; there its neighbours decide. */
    double aside = vd_distance(on_surface, foot) - 2 * p->other->chord_error - p->goal.accuracy;
    double too_deep = -height - p->fit->scales->depth;
    double separation = distance_from_other(p, point, height, normal, foot);
    if (height < 0)
        separation += vd_min(separation, 0) - height; /* Where another face is nearer, the row is its own. */
    if (aside > 0) separation = vd_max(separation, height > 0 ? hypot(aside, height) : height + aside);
    if (too_deep > 0) separation = vd_max(separation, height + 2 * too_deep);
    if (aside > p->fit->reach / 2 || too_deep > 0) separation = vd_max(separation, vd_max(aside, too_deep));

    separation += 4 * distance_from_own(p, point);
    if (separation < p->least) {
        p->least = separation;
        p->least_point = separation > 0 ? vd_lerp(point, on_surface, 0.5) : point;
    }
    return separation;
}

static void aim_along_edge(probe *p, uint32_t triangle, int edge) {
    const vd_face_index *index = p->own->index;
    uint32_t across = index->faces_across[3 * triangle + (uint32_t)edge];
    p->from = p->corners[edge];
    p->to = p->corners[(edge + 1) % 3];
    bool is_border = across != VDES_NO_INDEX && across != index->mesh->triangle_faces[triangle];
    p->across = is_border && p->own->surfaces[across].kind != VDES_SURFACE_OTHER ? &p->own->surfaces[across] : NULL;
}

/* Searches the line across the triangle at this share of the way from its first corner. */
static double least_across(void *user, double at) {
    probe *p = user;
    p->from = vd_lerp(p->corners[0], p->corners[1], at);
    p->to = vd_lerp(p->corners[0], p->corners[2], at);
    p->across = NULL;
    return vd_find_minimum(separation_at, p, (vd_minimum_goal){p->goal.accuracy / 4, HUGE_VAL, -HUGE_VAL});
}

static bool may_be_least_inside(const vd_surface *own, const vd_surface *other) {
    if (own->kind == VDES_SURFACE_SPHERE || own->kind == VDES_SURFACE_TORUS) return true;
    bool both_ruled = (own->kind == VDES_SURFACE_CYLINDER || own->kind == VDES_SURFACE_CONE) &&
                      (other->kind == VDES_SURFACE_CYLINDER || other->kind == VDES_SURFACE_CONE);
    return both_ruled && own->side > 0 && other->side > 0 && vd_length(vd_cross(own->axis, other->axis)) > 1e-9;
}

static neighbours find_neighbours(const body_view *view, uint32_t triangle) {
    const neighbour *first = view->near.items;
    for (size_t count = view->near.count; count > 0; count /= 2) {
        if (first[count / 2].triangle >= triangle) continue;
        first += count / 2 + 1;
        count--;
    }
    const neighbour *end = first;
    while (end < view->near.items + view->near.count && end->triangle == triangle) end++;
    return (neighbours){first, end};
}

/* Searches a triangle against those near it of one face. `row` holds the least separation so far. */
static void search_face(probe *p, int side, neighbours targets, vd_row *row) {
    const fit *f = p->fit;
    uint32_t triangles[2];
    triangles[side] = targets.first->triangle;
    p->least = row->separation;

    /* The separation is at least the height over the whole surface, which is cheap and rules out most edges. */
    bool promising[3];
    bool inside = may_be_least_inside(p->surface, p->other_surface);
    p->goal = (vd_minimum_goal){f->scales->accuracy, p->least - f->scales->accuracy, p->least - f->scales->accuracy};
    for (int edge = 0; edge < 3; edge++) {
        aim_along_edge(p, triangles[side], edge);
        promising[edge] = vd_find_minimum(height_over_surface, p, p->goal) < p->goal.enough;
    }
    if (!inside && !promising[0] && !promising[1] && !promising[2]) return;

    double slack = p->own->chord_error + p->other->chord_error;
    for (const neighbour *target = targets.first; target < targets.end; target++) {
        triangles[!side] = target->other;
        vd_row found = vd_table_row(f->table, triangles, VDES_CLEAR, 0, f->origin);
        if (found.facing < LEAST_FACING || target->distance > vd_max(p->least, 0) + 2 * slack + f->scales->depth)
            continue;
        place_corners(p->other, target->other, p->other_corners);
        p->other_around = find_neighbours(p->other, target->other);
        for (int edge = 0; edge < 3; edge++) {
            aim_along_edge(p, triangles[side], edge);
            p->goal = (vd_minimum_goal){f->scales->accuracy, p->least - f->scales->accuracy, -HUGE_VAL};
            if (promising[edge]) vd_find_minimum(separation_at, p, p->goal);
        }
        if (inside) vd_find_minimum(least_across, p, p->goal);
        if (p->least >= row->separation) continue;
        found.separation = p->least;
        found.point = vd_add(p->least_point, f->origin);
        *row = found;
    }
}

static bool search_triangle(fit *f, int side, neighbours around) {
    probe p = {.fit = f, .own = &f->views[side], .other = &f->views[!side], .around = around};
    uint32_t faces[2];
    faces[side] = p.own->index->mesh->triangle_faces[around.first->triangle];
    p.surface = &p.own->surfaces[faces[side]];
    if (p.surface->kind == VDES_SURFACE_OTHER) return true;
    place_corners(p.own, around.first->triangle, p.corners);
    for (const neighbour *first = around.first, *end; first < around.end; first = end) {
        end = end_of_face(first, around.end);
        faces[!side] = first->other_face;
        p.other_surface = &p.other->surfaces[first->other_face];
        if (p.other_surface->kind == VDES_SURFACE_OTHER) continue;
        const vd_row *known = vd_table_find(f->table, faces[0], faces[1]);
        double before = known ? known->separation : f->scales->gap;
        vd_row row = {.separation = before};
        search_face(&p, side, (neighbours){first, end}, &row);
        if (row.separation < before && !vd_table_add(f->table, row)) return false;
    }
    return true;
}

static bool is_exact(const body_view *view, uint32_t triangle) {
    return view->surfaces[view->index->mesh->triangle_faces[triangle]].kind != VDES_SURFACE_OTHER;
}

static bool wants_pair(void *user, uint32_t triangle_a, uint32_t triangle_b) {
    const fit *f = user;
    return is_exact(&f->views[0], triangle_a) || is_exact(&f->views[1], triangle_b);
}

static bool note_pair(void *user, const vd_witness *near) {
    fit *f = user;
    const uint32_t triangles[2] = {near->triangle_a, near->triangle_b};
    for (int side = 0; side < 2; side++) {
        uint32_t other = triangles[!side];
        neighbour noted = {triangles[side], f->views[!side].index->mesh->triangle_faces[other], other,
                           (float)near->length};
        f->out_of_memory |= !vd_array_push(f->table->context, &f->views[side].near, noted);
    }
    return !f->out_of_memory;
}

static bool neighbour_before(const void *first, const void *second, void *user) {
    (void)user;
    const neighbour *a = first;
    const neighbour *b = second;
    if (a->triangle != b->triangle) return a->triangle < b->triangle;
    return a->other_face != b->other_face ? a->other_face < b->other_face : a->distance < b->distance;
}

static bool start_view(fit *f, int side) {
    body_view *view = &f->views[side];
    view->index = f->table->indices[side];
    view->frame = f->table->bodies[side]->placed.world;
    view->frame.shift = vd_sub(view->frame.shift, f->origin);
    view->chord_error = f->scales->chord_errors[side];
    const vdes_mesh *mesh = view->index->mesh;
    view->surfaces = VD_NEW(f->table->context, vd_surface, mesh->info.face_count);
    for (uint32_t i = 0; view->surfaces && i < mesh->info.face_count; i++) {
        if (!vd_face_is_exact(&mesh->faces[i])) continue;
        vd_surface *surface = &view->surfaces[i];
        *surface = vd_surface_from_face(&mesh->faces[i]);
        surface->origin = vd_transform_apply(&view->frame, surface->origin);
        surface->axis = vd_mat3_apply(&view->frame.rotation, surface->axis);
    }
    return view->surfaces != NULL;
}

static vdes_status search_bodies(fit *f, vdes_error *error) {
    vd_table *table = f->table;
    if (!start_view(f, 0) || !start_view(f, 1)) return vd_fail_memory(error);
    vd_near_visitor visitor = {wants_pair, note_pair, f, false};
    if (!vd_visit_near_triangles(&table->bodies[0]->placed, &table->bodies[1]->placed, f->scales->gap + 2 * f->reach,
                                 &visitor))
        return vd_fail_memory(error);
    for (int side = 0; side < 2; side++)
        if (!vd_sort(table->context, f->views[side].near.items, f->views[side].near.count, sizeof(neighbour),
                     neighbour_before, NULL))
            return vd_fail_memory(error);

    for (int side = 0; side < 2; side++) {
        const body_view *view = &f->views[side];
        for (size_t next = 0, done = 0; next < view->near.count; done++) {
            if (done % POLL_INTERVAL == 0 && !vd_monitor_poll(table->monitor)) return vd_fail_cancelled(error);
            neighbours around = find_neighbours(view, view->near.items[next].triangle);
            if (!search_triangle(f, side, around)) return vd_fail_memory(error);
            next += (size_t)(around.end - around.first);
        }
    }
    return VDES_OK;
}

vdes_status vd_table_add_true_fits(vd_table *table, const vd_fit_scales *scales, vdes_error *error) {
    fit f = {.table = table, .scales = scales, .origin = table->bodies[0]->placed.world.shift};
    f.reach = scales->depth + scales->chord_errors[0] + scales->chord_errors[1];
    vdes_status status = search_bodies(&f, error);
    for (int side = 0; side < 2; side++) {
        vd_free(table->context, f.views[side].surfaces);
        vd_array_free(table->context, &f.views[side].near);
    }
    return status;
}
