/* Dividing a mesh into faces. Smooth pieces that lie on one simple surface are taken whole. From the others, surfaces
 * are peeled one at a time, which leaves smaller pieces to try whole. What remains is planes and free-form faces. */
#include <string.h>

#include "mesh/build.h"
#include "mesh/region.h"

enum {
    STRIP_FACETS = 7,
    SMALL_PATCH_FACETS = 14,
    LARGE_PATCH_FACETS = 40,
    FEWEST_FACETS = 3, /* Of a curved face. */
    SIZE_CLASSES = 40,
    PATIENCE = 24, /* Failed seeds in a row for each one more that is skipped. */
    MOST_SKIPS = 12,
    POLL_INTERVAL = 4096,
    WORK_PER_TRIANGLE = 12 /* The searches end at this, so that no mesh can make them quadratic. */
};

/* Bits of vd_facet::tried. */
enum {
    AS_PATCH = 1,
    AS_STRIP = 2
};

/* The facets of one face differ in width by no more than this from one to the next. */
static const double WIDTH_RATIO = 4;

/* CAD programs leave the facets of one plane tilted by up to this, in radians. */
static const double PLANE_WARP = 5e-4;

typedef struct recogniser {
    vd_facets *facets;
    vd_region region;
    VD_ARRAY(vdes_face) faces;
    uint32_t *by_size;     /* The facets, about from the largest down. */
    uint32_t *piece_sizes; /* For the first facet of a piece that fitted nothing, how large it then was. */
    uint32_t failure_run, skips_left;
    vd_monitor *monitor;
} recogniser;

static vd_facet *facet_at(const recogniser *r, uint32_t index) {
    return &r->facets->list.items[index];
}

static bool is_free(const vd_facet *facet) {
    return facet->face == VDES_NO_INDEX && !facet->stands_out;
}

static uint32_t size_class(const vd_facet *facet, double total_area) {
    return (uint32_t)vd_clamp(ilogb(total_area / facet->area), 0, SIZE_CLASSES - 1);
}

static void sort_by_size(recogniser *r) {
    uint32_t starts[SIZE_CLASSES + 1] = {0};
    double area = r->facets->mesh->info.area;
    for (uint32_t i = 0; i < r->facets->list.count; i++) starts[size_class(facet_at(r, i), area) + 1]++;
    for (int i = 0; i < SIZE_CLASSES; i++) starts[i + 1] += starts[i];
    for (uint32_t i = 0; i < r->facets->list.count; i++) r->by_size[starts[size_class(facet_at(r, i), area)]++] = i;
}

/* Makes the region's members the free facets nearest to `seed`, up to `most`, that links between like ones reach. */
static void gather(recogniser *r, uint32_t seed, uint32_t most, double width_ratio) {
    vd_region *region = &r->region;
    uint32_t stamp = facet_at(r, seed)->stamp = ++r->facets->last_stamp;
    region->members[0] = seed;
    region->member_count = 1;
    for (uint32_t done = 0; done < region->member_count; done++) {
        const vd_facet *member = facet_at(r, region->members[done]);
        for (uint32_t i = 0; i < member->link_count && region->member_count < most; i++) {
            uint32_t index = r->facets->links[member->first_link + i].facet;
            vd_facet *next = facet_at(r, index);
            if (next->stamp == stamp || !is_free(next) || !vd_facets_alike(member, next, width_ratio)) continue;
            next->stamp = stamp;
            region->members[region->member_count++] = index;
        }
    }
}

/* Side by side, quadrilaterals are equally long, so their areas tell their widths. */
static bool could_share_strip(const vd_facet *a, const vd_facet *b) {
    if (a->triangle_count == 1 || b->triangle_count == 1) return vd_facets_alike(a, b, WIDTH_RATIO);
    return a->area < 2 * b->area && b->area < 2 * a->area;
}

/* Makes the members a run of facets that lie side by side, as round a cylinder, starting both ways from `seed`. */
static void gather_strip(recogniser *r, uint32_t seed) {
    vd_region *region = &r->region;
    uint32_t stamp = facet_at(r, seed)->stamp = ++r->facets->last_stamp;
    uint32_t ends[2] = {seed, seed};
    region->members[0] = seed;
    region->member_count = 1;
    for (int turn = 0; turn < 2 * STRIP_FACETS && region->member_count < STRIP_FACETS; turn++) {
        const vd_facet *end = facet_at(r, ends[turn % 2]);
        vd_facet_link longest = {VDES_NO_INDEX, 0.2F};
        for (uint32_t i = 0; i < end->link_count; i++) {
            vd_facet_link link = r->facets->links[end->first_link + i];
            const vd_facet *next = facet_at(r, link.facet);
            if (link.share > longest.share && next->stamp != stamp && is_free(next) && could_share_strip(end, next))
                longest = link;
        }
        if (longest.facet == VDES_NO_INDEX) continue;
        facet_at(r, longest.facet)->stamp = stamp;
        ends[turn % 2] = region->members[region->member_count++] = longest.facet;
    }
}

static vdes_status claim_members(recogniser *r, vdes_face face, vdes_error *error) {
    for (uint32_t i = 0; i < r->region.member_count; i++)
        facet_at(r, r->region.members[i])->face = (uint32_t)r->faces.count;
    return vd_array_push(r->facets->mesh->context, &r->faces, face) ? VDES_OK : vd_fail_memory(error);
}

/* The same surface always gets the same numbers: the axis points along its largest component, and a cylinder's origin
 * is half-way along the face. */
static vdes_face face_of_region(const vd_region *region) {
    vd_surface surface = region->surface;
    vd_vec3 axis = surface.axis;
    if (surface.kind != VDES_SURFACE_CONE && vd_max(axis.x, vd_max(axis.y, axis.z)) < vd_largest_component(axis))
        surface.axis = vd_negate(axis);
    if (surface.kind == VDES_SURFACE_CYLINDER) {
        double low = HUGE_VAL;
        double high = -HUGE_VAL;
        for (uint32_t i = 0; i < region->vertex_count; i++) {
            double height = vd_dot(vd_sub(region->facets->mesh->vertices[region->vertices[i]], surface.origin), axis);
            low = vd_min(low, height);
            high = vd_max(high, height);
        }
        surface.origin = vd_add_scaled(surface.origin, axis, (low + high) / 2);
    }
    return vd_surface_to_face(&surface);
}

/* Returns how many had not been. */
static uint32_t mark_members_tried(recogniser *r, uint8_t search) {
    uint32_t fresh_count = 0;
    for (uint32_t i = 0; i < r->region.member_count; i++) {
        vd_facet *member = facet_at(r, r->region.members[i]);
        fresh_count += !(member->tried & search);
        member->tried |= search;
    }
    return fresh_count;
}

static vdes_status try_members(recogniser *r, vdes_error *error) {
    if (r->region.member_count < FEWEST_FACETS || !vd_region_grow(&r->region)) return VDES_OK;
    return claim_members(r, face_of_region(&r->region), error);
}

static vdes_status start_pass(recogniser *r, vdes_error *error) {
    for (uint32_t i = 0; i < r->facets->list.count; i++) facet_at(r, i)->tried = 0;
    return vd_monitor_poll(r->monitor) ? VDES_OK : vd_fail_cancelled(error);
}

static vdes_status try_whole_pieces(recogniser *r, vdes_error *error) {
    VD_TRY(start_pass(r, error));
    for (uint32_t i = 0; i < r->facets->list.count; i++) {
        if (!is_free(facet_at(r, i)) || facet_at(r, i)->tried) continue;
        gather(r, i, UINT32_MAX, HUGE_VAL);
        mark_members_tried(r, AS_PATCH);
        if (r->piece_sizes[i] == r->region.member_count) continue;
        r->piece_sizes[i] = r->region.member_count;
        VD_TRY(try_members(r, error));
    }
    return VDES_OK;
}

/* A seed that lies mostly where others have failed would fail too. A long run of failures means a free-form surface,
 * and ever fewer seeds are tried until one works. */
static vdes_status try_seed(recogniser *r, uint8_t search, vdes_error *error) {
    if (2 * mark_members_tried(r, search) <= r->region.member_count) return VDES_OK;
    if (r->skips_left) {
        r->skips_left--;
        return VDES_OK;
    }
    size_t face_count = r->faces.count;
    VD_TRY(try_members(r, error));
    mark_members_tried(r, search);
    r->failure_run = r->faces.count > face_count ? 0 : r->failure_run + 1;
    r->skips_left = r->failure_run / PATIENCE < MOST_SKIPS ? r->failure_run / PATIENCE : MOST_SKIPS;
    return VDES_OK;
}

/* Large faces go first, since with them gone a seed in a narrow fillet no longer strays over its edge. */
static vdes_status try_seeds(recogniser *r, uint32_t patch_size, vdes_error *error) {
    VD_TRY(start_pass(r, error));
    uint64_t most_work = r->region.work + (uint64_t)WORK_PER_TRIANGLE * r->facets->mesh->info.triangle_count;
    for (uint32_t i = 0; i < r->facets->list.count && r->region.work < most_work; i++) {
        if (i % POLL_INTERVAL == POLL_INTERVAL - 1 && !vd_monitor_poll(r->monitor)) return vd_fail_cancelled(error);
        const vd_facet *seed = facet_at(r, r->by_size[i]);
        if (is_free(seed) && !(seed->tried & AS_PATCH)) {
            gather(r, r->by_size[i], patch_size, WIDTH_RATIO);
            VD_TRY(try_seed(r, AS_PATCH, error));
        }
        if (is_free(seed) && !(seed->tried & AS_STRIP)) {
            gather_strip(r, r->by_size[i]);
            VD_TRY(try_seed(r, AS_STRIP, error));
        }
    }
    return VDES_OK;
}

static vdes_face plane_of_members(const recogniser *r) {
    const vdes_mesh *mesh = r->facets->mesh;
    vd_vec3 normal = {0, 0, 0};
    vd_vec3 moment = {0, 0, 0};
    vd_vec3 start = vd_box_centre(vd_mesh_box(mesh));
    double weight = 0;
    for (uint32_t i = 0; i < r->region.member_count; i++) {
        const vd_facet *facet = facet_at(r, r->region.members[i]);
        normal = vd_add_scaled(normal, facet->normal, facet->area);
        for (uint32_t k = 0; k < facet->triangle_count; k++) {
            vd_vec3 p[3];
            vd_mesh_corners(mesh, r->facets->triangles[facet->first_triangle + k], p);
            if (weight == 0) start = p[0]; /* A coordinate that all corners share then comes out exactly. */
            double area = vd_length(vd_triangle_normal(p[0], p[1], p[2]));
            for (int corner = 0; corner < 3; corner++) moment = vd_add_scaled(moment, vd_sub(p[corner], start), area);
            weight += 3 * area;
        }
    }
    vdes_face face = {.struct_size = sizeof face, .surface = VDES_SURFACE_PLANE};
    vd_vec_store(face.origin, vd_add_scaled(start, moment, 1 / weight));
    vd_vec_store(face.axis, vd_normalize(normal));
    return face;
}

/* Makes the members `seed` and the unclaimed facets round it that face the same way. True where no other facet that
 * is free touches them. */
static bool gather_plane(recogniser *r, uint32_t seed) {
    vd_region *region = &r->region;
    uint32_t stamp = facet_at(r, seed)->stamp = ++r->facets->last_stamp;
    bool alone = true;
    region->members[0] = seed;
    region->member_count = 1;
    for (uint32_t done = 0; done < region->member_count; done++) {
        const vd_facet *member = facet_at(r, region->members[done]);
        for (uint32_t i = 0; i < member->link_count; i++) {
            uint32_t index = r->facets->links[member->first_link + i].facet;
            vd_facet *next = facet_at(r, index);
            if (next->stamp == stamp || next->face != VDES_NO_INDEX) continue;
            if (vd_distance(next->normal, facet_at(r, seed)->normal) > PLANE_WARP) {
                alone &= next->stands_out;
                continue;
            }
            next->stamp = stamp;
            region->members[region->member_count++] = index;
        }
    }
    return alone;
}

/* Flat faces that run smoothly into a free-form one, and into each other, dwarf its facets. */
static vdes_status single_out_planes(recogniser *r, vdes_error *error) {
    VD_TRY(start_pass(r, error));
    for (uint32_t i = 0; i < r->facets->list.count; i++) {
        if (!is_free(facet_at(r, i)) || facet_at(r, i)->tried) continue;
        gather(r, i, UINT32_MAX, HUGE_VAL);
        mark_members_tried(r, AS_PATCH);
        double widths = 0;
        for (uint32_t k = 0; k < r->region.member_count; k++)
            widths += vd_facet_width(facet_at(r, r->region.members[k]));
        for (uint32_t k = 0; k < r->region.member_count; k++) {
            vd_facet *member = facet_at(r, r->region.members[k]);
            member->stands_out = member->triangle_count > 1 &&
                                 vd_facet_width(member) * r->region.member_count > 1.5 * WIDTH_RATIO * widths;
        }
    }
    return VDES_OK;
}

/* A bend or two between flat pieces is the design's own; only a run of them is a curve. */
static vdes_status claim_the_rest(recogniser *r, vdes_error *error) {
    for (uint32_t i = 0; i < r->facets->list.count; i++) {
        uint32_t seed = r->by_size[i];
        if (facet_at(r, seed)->face != VDES_NO_INDEX) continue;
        bool is_plane = gather_plane(r, seed) || facet_at(r, seed)->stands_out;
        if (!is_plane) {
            gather(r, seed, UINT32_MAX, HUGE_VAL);
            is_plane = r->region.member_count <= FEWEST_FACETS;
            if (is_plane) gather_plane(r, seed);
        }
        VD_TRY(claim_members(r, is_plane ? plane_of_members(r) : (vdes_face){.struct_size = sizeof(vdes_face)}, error));
    }
    return VDES_OK;
}

/* A triangle of no area that is in no facet joins a face at one of its corners, or else one face for all such. */
static bool place_strays(recogniser *r, uint32_t *face_of) {
    const vdes_mesh *mesh = r->facets->mesh;
    uint32_t *vertex_faces = memset(r->region.vertices, 0xFF, mesh->info.vertex_count * sizeof(uint32_t));
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++)
        for (int i = 0; i < 3 && face_of[t] != VDES_NO_INDEX; i++)
            vertex_faces[mesh->triangles[t].corner[i]] = face_of[t];
    uint32_t spare = (uint32_t)r->faces.count;
    bool spare_used = false;
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++) {
        for (int i = 0; i < 3 && face_of[t] == VDES_NO_INDEX; i++)
            face_of[t] = vertex_faces[mesh->triangles[t].corner[i]];
        spare_used |= face_of[t] == VDES_NO_INDEX;
        if (face_of[t] == VDES_NO_INDEX) face_of[t] = spare;
    }
    return !spare_used || vd_array_push(mesh->context, &r->faces, (vdes_face){.struct_size = sizeof(vdes_face)});
}

/* Numbers the faces in the order of their first triangles. */
static bool hand_over(recogniser *r, vdes_mesh *mesh) {
    uint32_t *face_of = mesh->triangle_faces = r->facets->triangle_facets;
    r->facets->triangle_facets = NULL;
    bool any_stray = false;
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++) {
        any_stray |= face_of[t] == VDES_NO_INDEX;
        if (face_of[t] != VDES_NO_INDEX) face_of[t] = facet_at(r, face_of[t])->face;
    }
    if (any_stray && !place_strays(r, face_of)) return false;
    mesh->faces = vd_allocate(mesh->context, r->faces.count, sizeof(vdes_face));
    if (!mesh->faces) return false;
    uint32_t *numbers = memset(r->by_size, 0xFF, r->faces.count * sizeof(uint32_t));
    for (uint32_t t = 0; t < mesh->info.triangle_count; t++) {
        if (numbers[face_of[t]] == VDES_NO_INDEX) {
            mesh->faces[mesh->info.face_count] = r->faces.items[face_of[t]];
            numbers[face_of[t]] = mesh->info.face_count++;
        }
        face_of[t] = numbers[face_of[t]];
    }
    return true;
}

static vdes_status find_faces(recogniser *r, vdes_mesh *mesh, vdes_error *error) {
    r->by_size = VD_NEW(mesh->context, uint32_t, 2 * r->facets->list.count + 1);
    if (!r->by_size) return vd_fail_memory(error);
    r->piece_sizes = r->by_size + r->facets->list.count;
    sort_by_size(r);
    VD_TRY(try_whole_pieces(r, error));
    VD_TRY(try_seeds(r, SMALL_PATCH_FACETS, error));
    VD_TRY(single_out_planes(r, error));
    VD_TRY(try_whole_pieces(r, error));
    VD_TRY(try_seeds(r, LARGE_PATCH_FACETS, error));
    VD_TRY(try_whole_pieces(r, error));
    VD_TRY(claim_the_rest(r, error));
    return hand_over(r, mesh) ? VDES_OK : vd_fail_memory(error);
}

vdes_status vd_mesh_recognise_faces(vdes_mesh *mesh, vd_facets *facets, vd_monitor *monitor, vdes_error *error) {
    if (!vd_monitor_report(monitor, "finding faces", 0)) return vd_fail_cancelled(error);
    recogniser r = {.facets = facets, .monitor = monitor};
    vdes_status status = vd_region_create(facets, &r.region) ? find_faces(&r, mesh, error) : vd_fail_memory(error);
    vd_free(mesh->context, r.by_size);
    vd_array_free(mesh->context, &r.faces);
    vd_region_free(&r.region);

    return status;
}
