#include "mesh/region.h"

#include "base/error.h"
#include "base/hash.h"
#include "mesh/fit.h"

enum {
    GUESS_TRIANGLES = 48,
    GUESS_POINTS = 48,
    FIT_POINTS = 192,
    FEWEST_PRISM_SIDES = 5,
    SPARE_POINTS = 2, /* Beyond a surface's freedom: fewer would fit by chance. */
    MANY_POINTS = 24  /* So many do not fit by chance, even loosely. */
};

/* A vertex may be off its surface by the noise and by a share of the chords' sag, as where a CAD program approximated
 * the curve in which two faces meet. A small seed gets the strict share. */
static const double STRICT_SHARE = 0.003;
static const double LOOSE_SHARE = 0.04;

/* A miss below this share of a large seed's bulge is noise that the coordinates' digits did not show. */
static const double BULGE_SHARE = 0.002;

/* How many times the sag of the others a facet may have. Lone triangles come from irregular tessellations. */
static const double FACET_SAG_RATIO = 3.3;
static const double TRIANGLE_SAG_RATIO = 9;

/* Two chords fit some circle whatever their angle, so a face must turn by more than two of its steps. */
static const double FEWEST_STEPS = 2.3;

/* How one facet lies on the surface. */
typedef struct facet_fit {
    double miss; /* The largest distance of a vertex. */
    double sag;
    double turn; /* The largest change of the surface's normal along an edge, squared. */
} facet_fit;

bool vd_region_create(vd_facets *facets, vd_region *region) {
    const vdes_mesh *mesh = facets->mesh;
    *region = (vd_region){.facets = facets};
    region->members = vd_allocate(mesh->context, facets->list.count, 2 * sizeof(uint32_t));
    region->vertices = VD_NEW(mesh->context, uint32_t, 2 * (size_t)mesh->info.vertex_count);
    if (!region->members || !region->vertices) return false;
    region->refused = region->members + facets->list.count;
    region->vertex_stamps = region->vertices + mesh->info.vertex_count;
    return true;
}

void vd_region_free(vd_region *region) {
    vd_free(region->facets->mesh->context, region->members);
    vd_free(region->facets->mesh->context, region->vertices);
}

static vd_facet *facet_at(const vd_region *region, uint32_t index) {
    return &region->facets->list.items[index];
}

static void corners_of(const vd_region *region, const vd_facet *facet, uint32_t index, vd_vec3 corners[3]) {
    vd_mesh_corners(region->facets->mesh, region->facets->triangles[facet->first_triangle + index], corners);
}

static double tolerance_of(const vd_region *region, double share) {
    return region->noise + share * region->sag;
}

/* Item `i` of `wanted` out of `count`: one from each equal stretch, scattered so as not to keep in step with a grid. */
static uint32_t pick(uint32_t i, uint32_t wanted, uint32_t count) {
    if (count <= wanted) return i;
    uint32_t start = (uint32_t)((uint64_t)i * count / wanted);
    uint32_t end = (uint32_t)((uint64_t)(i + 1) * count / wanted);
    return start + (uint32_t)((vd_hash_mix(i) >> 32) * (end - start) >> 32);
}

static uint32_t sample_points(const vd_region *region, uint32_t wanted, vd_vec3 *points) {
    uint32_t count = region->vertex_count < wanted ? region->vertex_count : wanted;
    for (uint32_t i = 0; i < count; i++)
        points[i] = region->facets->mesh->vertices[region->vertices[pick(i, count, region->vertex_count)]];
    return count;
}

/* Of a facet that is `cut`, only the vertices on the surface are kept for fitting. */
static void add_member(vd_region *region, uint32_t index, bool cut) {
    const vd_facets *facets = region->facets;
    vd_facet *facet = facet_at(region, index);
    facet->stamp = region->stamp;
    region->members[region->member_count++] = index;
    for (uint32_t i = 0; i < facet->triangle_count; i++) {
        const uint32_t *corner = facets->mesh->triangles[facets->triangles[facet->first_triangle + i]].corner;
        for (int k = 0; k < 3; k++) {
            if (region->vertex_stamps[corner[k]] == region->stamp) continue;
            if (cut && fabs(vd_surface_locate(&region->surface, facets->mesh->vertices[corner[k]]).distance) >
                           tolerance_of(region, LOOSE_SHARE))
                continue;
            region->vertex_stamps[corner[k]] = region->stamp;
            region->vertices[region->vertex_count++] = corner[k];
        }
    }
    region->work += facet->triangle_count;
}

/* Starts again with the first `count` members. */
static void restart(vd_region *region, uint32_t count) {
    region->stamp = ++region->facets->last_stamp;
    region->member_count = region->refused_count = region->vertex_count = 0;
    for (uint32_t i = 0; i < count; i++) add_member(region, region->members[i], false);
}

/* A point on the axis has no direction from it. */
static bool is_apex(const vd_region *region, const vd_surface_place *place) {
    return place->radius < 4 * region->noise;
}

/* Stops early where a vertex misses by more than `hopeless`. */
static facet_fit measure_fit(const vd_region *region, const vd_facet *facet, double hopeless) {
    const vd_surface *surface = &region->surface;
    facet_fit fit = {0, 0, 0};
    for (uint32_t t = 0; t < facet->triangle_count; t++) {
        vd_vec3 corners[3];
        vd_vec3 normals[3];
        corners_of(region, facet, t, corners);
        for (int i = 0; i < 3; i++) {
            vd_surface_place place = vd_surface_locate(surface, corners[i]);
            normals[i] = vd_surface_gradient(surface, &place);
            if (is_apex(region, &place)) normals[i] = vd_scale(facet->normal, surface->side);
            fit.miss = vd_max(fit.miss, fabs(place.distance));
        }
        if (fit.miss > hopeless) break;
        for (int i = 0; i < 3; i++) {
            vd_vec3 change = vd_sub(normals[(i + 1) % 3], normals[i]);
            fit.sag = vd_max(fit.sag, fabs(vd_dot(change, vd_sub(corners[(i + 1) % 3], corners[i]))) / 8);
            fit.turn = vd_max(fit.turn, vd_length_squared(change));
        }
        if (surface->side * vd_dot(normals[0], facet->normal) < 0.6) fit.turn = HUGE_VAL;
        /* The disc that a fillet runs into has every corner on the torus, and one normal at them all. */
        if (surface->kind == VDES_SURFACE_TORUS && (facet->stands_out || facet->triangle_count > 2))
            fit.sag = vd_max(fit.sag, vd_surface_deviation(surface, corners));
    }
    return fit;
}

/* The diagonal of a facet that is curved both ways may turn by more than one bend. */
static bool turns_gently(const vd_region *region, facet_fit fit) {
    bool doubly_curved = region->surface.kind == VDES_SURFACE_SPHERE || region->surface.kind == VDES_SURFACE_TORUS;
    return fit.turn <= (doubly_curved ? 1.3 : 1) * VD_SHARPEST_BEND * VD_SHARPEST_BEND;
}

/* Booleans and subdivision leave vertices on a cylinder's chords instead of on the cylinder. Such a facet is known by
 * its plane, which cuts as deep as the other facets do. */
static bool is_cut_chord(const vd_region *region, const vd_facet *facet) {
    const vd_surface *surface = &region->surface;
    double tolerance = tolerance_of(region, LOOSE_SHARE);
    if (surface->kind != VDES_SURFACE_CYLINDER || region->sag < 2 * tolerance) return false;
    vd_vec3 outward = vd_scale(vd_normalize(vd_reject(facet->normal, surface->axis)), surface->side);
    for (uint32_t t = 0; t < facet->triangle_count; t++) {
        vd_vec3 corners[3];
        corners_of(region, facet, t, corners);
        for (int i = 0; i < 3; i++) {
            double depth = surface->radius - vd_dot(vd_sub(corners[i], surface->origin), outward);
            if (fabs(depth - region->sag) > tolerance || vd_surface_locate(surface, corners[i]).distance > tolerance)
                return false;
        }
    }
    return true;
}

/* A flat milled on a shaft has its corners on the cylinder too, but sags far more than the facets round it. */
static bool admit(vd_region *region, uint32_t index) {
    const vd_facet *facet = facet_at(region, index);
    double tolerance = tolerance_of(region, LOOSE_SHARE);
    facet_fit fit = measure_fit(region, facet, tolerance);
    double most_sag = (facet->triangle_count > 1 ? FACET_SAG_RATIO : TRIANGLE_SAG_RATIO) * region->sag + region->noise;
    bool whole = fit.miss <= tolerance && fit.sag <= most_sag && turns_gently(region, fit);
    if (!whole && !is_cut_chord(region, facet)) return false;
    if (whole) region->sag = vd_max(region->sag, fit.sag);
    add_member(region, index, !whole);
    return true;
}

static void refit(vd_region *region) {
    vd_vec3 points[FIT_POINTS];
    vd_fit_refine(&region->surface, points, sample_points(region, FIT_POINTS, points),
                  tolerance_of(region, LOOSE_SHARE));
}

/* A fit to a small seed drifts off the surface farther out, so each refit gives the refused facets a new chance. */
static void spread(vd_region *region) {
    uint32_t fitted_count = region->vertex_count < GUESS_POINTS ? region->vertex_count : GUESS_POINTS;
    for (uint32_t done = 0;;) {
        for (; done < region->member_count; done++) {
            const vd_facet *member = facet_at(region, region->members[done]);
            for (uint32_t i = 0; i < member->link_count; i++) {
                uint32_t index = region->facets->links[member->first_link + i].facet;
                vd_facet *next = facet_at(region, index);
                if (next->stamp == region->stamp || next->face != VDES_NO_INDEX || admit(region, index)) continue;
                next->stamp = region->stamp;
                region->refused[region->refused_count++] = index;
            }
        }
        if (region->vertex_count <= fitted_count + fitted_count / 16) return;
        fitted_count = region->vertex_count;
        refit(region);
        uint32_t refused_count = region->refused_count;
        region->refused_count = 0;
        for (uint32_t i = 0; i < refused_count; i++)
            if (!admit(region, region->refused[i])) region->refused[region->refused_count++] = region->refused[i];
    }
}

/* The way that the surface faces at a point: round the axis, or along the profile of a torus. */
static vd_vec3 heading(const vd_region *region, const vd_vec3 corners[3], int corner, bool along_profile) {
    vd_surface_place place = vd_surface_locate(&region->surface, corners[corner]);
    if (is_apex(region, &place)) place = vd_surface_locate(&region->surface, corners[(corner + 1) % 3]);
    return along_profile ? vd_vec(place.slope.x, place.slope.y, 0) : place.outward;
}

static bool takes_enough_steps(const vd_region *region, bool along_profile) {
    vd_vec3 headings[GUESS_TRIANGLES][3];
    uint32_t count = region->member_count < GUESS_TRIANGLES ? region->member_count : GUESS_TRIANGLES;
    double step = 0;
    for (uint32_t i = 0; i < count; i++) {
        vd_vec3 corners[3];
        vd_mesh_corners(region->facets->mesh,
                        facet_at(region, region->members[pick(i, count, region->member_count)])->anchor, corners);
        for (int k = 0; k < 3; k++) headings[i][k] = heading(region, corners, k, along_profile);
        for (int k = 0; k < 3; k++)
            step = vd_max(step, vd_length_squared(vd_sub(headings[i][k], headings[i][(k + 1) % 3])));
    }
    /* The farthest from the farthest from any one spans an arc. */
    vd_vec3 end = count ? headings[0][0] : vd_vec(0, 0, 0);
    double range = 0;
    for (int pass = 0; pass < 2; pass++) {
        vd_vec3 start = end;
        for (uint32_t i = 0; i < 3 * count; i++) {
            double span = vd_length_squared(vd_sub(headings[i / 3][i % 3], start));
            if (span <= range) continue;
            range = span;
            end = headings[i / 3][i % 3];
        }
    }
    return range > FEWEST_STEPS * FEWEST_STEPS * step;
}

static bool leads_farther(const vd_region *region, const vd_facet *facet) {
    for (uint32_t i = 0; i < facet->link_count; i++) {
        const vd_facet *next = facet_at(region, region->facets->links[facet->first_link + i].facet);
        if (next->stamp != region->stamp && next->face == VDES_NO_INDEX && !next->stands_out) return true;
    }
    return false;
}

/* A true face ends where its neighbour plainly leaves the surface. A patch of a free-form surface fades out. */
static bool fades_out(const vd_region *region) {
    double tolerance = tolerance_of(region, LOOSE_SHARE);
    uint32_t near_misses = 0;
    uint32_t exits = 0;
    for (uint32_t i = 0; i < region->refused_count; i++) {
        const vd_facet *refused = facet_at(region, region->refused[i]);
        bool is_exit = leads_farther(region, refused);
        double miss = is_exit ? measure_fit(region, refused, 4 * tolerance).miss : HUGE_VAL;
        near_misses += miss > tolerance && miss < 4 * tolerance;
        exits += is_exit || refused->stands_out;
    }
    return 3 * near_misses > exits && 200 * near_misses > region->member_count;
}

/* Any turned surface is a stack of cones one facet high, and any short strip lies near some cylinder. Such a band has
 * facets like its own all along its sides. A long cylinder may have them along one. */
static bool is_one_band_of_many(vd_region *region) {
    uint32_t outside = ++region->facets->last_stamp;
    for (uint32_t i = 0; i < region->refused_count; i++) facet_at(region, region->refused[i])->stamp = outside;
    bool is_small = region->vertex_count < MANY_POINTS;
    uint32_t sides = 0;
    uint32_t like_sides = 0;
    for (uint32_t i = 0; i < region->member_count; i++) {
        const vd_facet *member = facet_at(region, region->members[i]);
        sides += member->triangle_count > 1 ? 2 : 1;
        for (uint32_t k = 0; k < member->link_count; k++) {
            const vd_facet *other = facet_at(region, region->facets->links[member->first_link + k].facet);
            like_sides +=
                other->stamp == outside && !other->stands_out && member->area < (is_small ? 8 : 3) * other->area;
        }
    }
    return like_sides > (region->surface.kind == VDES_SURFACE_CYLINDER && !is_small ? 0.75 : 0.4) * sides;
}

static bool is_plausible(const vd_region *region) {
    const vd_surface *surface = &region->surface;
    if (surface->kind == VDES_SURFACE_TORUS) return surface->radius > 0 && surface->tube_radius > 0;
    if (surface->kind == VDES_SURFACE_CONE) return surface->slope.x > 1e-3 && fabs(surface->slope.y) > 1e-6;
    return surface->radius > 0;
}

/* What the fits to a seed start from. */
typedef struct seed_sample {
    vd_normal_lines lines;
    vd_vec3 points[GUESS_POINTS];
    const vd_facet *facets[GUESS_TRIANGLES];
    uint32_t point_count, facet_count;
    double bulge;     /* Roughly, how far the whole seed stands out of a plane. */
    double best_miss; /* Of the surfaces tried so far. */
} seed_sample;

static void sample_seed(const vd_region *region, seed_sample *sample) {
    sample->point_count = sample_points(region, GUESS_POINTS, sample->points);
    sample->facet_count = region->member_count < GUESS_TRIANGLES ? region->member_count : GUESS_TRIANGLES;
    sample->lines = (vd_normal_lines){.origin = region->facets->mesh->vertices[region->vertices[0]]};
    sample->bulge = 0;
    sample->best_miss = HUGE_VAL;
    for (uint32_t i = 0; i < sample->facet_count; i++) {
        const vd_facet *facet = facet_at(region, region->members[pick(i, sample->facet_count, region->member_count)]);
        vd_vec3 corners[3];
        vd_mesh_corners(region->facets->mesh, facet->anchor, corners);
        vd_normal_lines_add(&sample->lines, corners);
        sample->facets[i] = facet;
        vd_vec3 turn = vd_sub(facet->normal, sample->facets[0]->normal);
        sample->bulge = vd_max(sample->bulge, fabs(vd_dot(turn, vd_sub(corners[0], sample->lines.origin))) / 8);
    }
}

/* Finds the side that the material is on, and the sag. False where a facet is too coarse for the surface, or far
 * coarser than most. */
static bool settle_seed(vd_region *region, const seed_sample *sample) {
    vd_vec3 corners[3];
    vd_mesh_corners(region->facets->mesh, sample->facets[0]->anchor, corners);
    vd_surface_place place = vd_surface_locate(&region->surface, vd_lerp(corners[0], corners[1], 0.5));
    region->surface.side =
        vd_dot(vd_surface_gradient(&region->surface, &place), sample->facets[0]->normal) < 0 ? -1 : 1;
    region->sag = 0;
    double sags[GUESS_TRIANGLES];
    for (uint32_t i = 0; i < sample->facet_count; i++) {
        facet_fit fit = measure_fit(region, sample->facets[i], HUGE_VAL);
        if (!turns_gently(region, fit)) return false;
        region->sag = vd_max(region->sag, sags[i] = fit.sag);
    }
    /* Any symmetric three facets lie on a cylinder, but only equal ones were cut from it. */
    bool is_bare = sample->point_count <= 8;
    uint32_t like_count = 0;
    for (uint32_t i = 0; i < sample->facet_count; i++)
        like_count += (is_bare ? 1.03 : TRIANGLE_SAG_RATIO) * sags[i] + region->noise >= region->sag;
    return (is_bare ? 1 : 3) * like_count >= sample->facet_count;
}

/* A surface must do far better than the simpler ones did: any two circles on one axis lie on a sphere too. */
static bool fit_seed(vd_region *region, seed_sample *sample, int32_t kind) {
    if (sample->point_count < vd_fit_freedom(kind) + SPARE_POINTS ||
        !vd_fit_guess(kind, &sample->lines, sample->points, sample->point_count, &region->surface))
        return false;
    bool is_large = sample->point_count >= MANY_POINTS;
    double share = is_large ? LOOSE_SHARE : STRICT_SHARE;
    region->noise = region->facets->noise;
    region->sag = sample->bulge; /* It is no more than that. */
    double hope = vd_min(tolerance_of(region, share), sample->best_miss / 4);
    double miss = vd_fit_refine(&region->surface, sample->points, sample->point_count, hope);
    if (!is_plausible(region)) return false;
    sample->best_miss = vd_min(sample->best_miss, miss);
    if (miss > hope || !settle_seed(region, sample)) return false;
    if (is_large && miss <= BULGE_SHARE * sample->bulge) region->noise = vd_max(region->noise, 2 * miss);
    return miss <= tolerance_of(region, share);
}

static bool restart_from_one(vd_region *region) {
    uint32_t count = region->member_count;
    restart(region, 0);
    for (uint32_t i = 0; i < count && !region->member_count; i++) admit(region, region->members[i]);
    return region->member_count > 0;
}

/* For a seed whose vertices lie on chords: the cylinder round the regular prism that its facets are sides of. */
static bool fit_prism(vd_region *region, const seed_sample *sample) {
    vd_vec3 points[GUESS_TRIANGLES];
    vd_vec3 normals[GUESS_TRIANGLES];
    double bend = HUGE_VAL;
    if (sample->facet_count < FEWEST_PRISM_SIDES) return false;
    for (uint32_t i = 0; i < sample->facet_count; i++) {
        const vdes_mesh *mesh = region->facets->mesh;
        points[i] = mesh->vertices[mesh->triangles[sample->facets[i]->anchor].corner[0]];
        normals[i] = sample->facets[i]->normal;
    }
    if (!vd_fit_inscribed(&sample->lines, points, normals, sample->facet_count, &region->surface)) return false;
    for (uint32_t i = 0; i < sample->facets[0]->link_count; i++) {
        const vd_facet *next = facet_at(region, region->facets->links[sample->facets[0]->first_link + i].facet);
        if (next->stamp == region->stamp) bend = vd_min(bend, vd_distance(next->normal, normals[0]));
    }
    if (bend > VD_SHARPEST_BEND) return false;
    region->noise = region->facets->noise;
    region->sag = region->surface.radius * (1 / sqrt(1 - bend * bend / 4) - 1);
    region->surface.radius += region->sag;
    for (uint32_t i = 0; i < sample->facet_count; i++)
        if (!is_cut_chord(region, sample->facets[i])) return false;
    return true;
}

static bool is_face(vd_region *region) {
    return is_plausible(region) && takes_enough_steps(region, false) &&
           (region->surface.kind != VDES_SURFACE_TORUS || takes_enough_steps(region, true)) &&
           !is_one_band_of_many(region);
}

bool vd_region_grow(vd_region *region) {
    static const int32_t kinds[] = {VDES_SURFACE_CYLINDER, VDES_SURFACE_CONE, VDES_SURFACE_SPHERE, VDES_SURFACE_TORUS};
    seed_sample sample;
    restart(region, region->member_count);
    sample_seed(region, &sample);
    for (size_t i = 0; i < VD_COUNT(kinds); i++) {
        bool fits = fit_seed(region, &sample, kinds[i]);
        if (!fits && (kinds[i] != VDES_SURFACE_CYLINDER || !fit_prism(region, &sample))) continue;
        /* The fit saw only a sample of a large seed, so the rest has to be admitted like any other facet. */
        bool seen_whole = fits && region->member_count <= GUESS_TRIANGLES && region->vertex_count <= GUESS_POINTS;
        if (!seen_whole && !restart_from_one(region)) return false;
        spread(region);
        if (!fades_out(region)) return is_face(region);
        /* A freer surface may carry on from where this one faded. */
        restart(region, region->member_count);
        sample_seed(region, &sample);
    }
    return false;
}
