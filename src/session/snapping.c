/* The mates that a part snaps to where it is let go: an axis, then faces, then a second axis that stops it turning.
 * Each is looked for from where those before it have put the part, and tried on the model before it is kept. */
#include "assembly/pairing.h"
#include "session/session.h"

/* A hand may miss by this share of the part's size, but by no more than the second share of the other part's. */
#define REACH_SHARE 0.12
#define OTHER_SHARE 0.25
#define SNAP_ANGLE (VD_PI / 7)
#define PARALLEL 0.9999

/* A seat with less than this share of another's area is only grazed, as a key is beside its way. */
#define GRAZING_SHARE 0.1

enum {
    MOST_TRIED = 6 /* Of one round's proposals. */
};

typedef struct snapping {
    vdes_session *session;
    const vd_shown *body;
    vd_pairing pairing;
    uint32_t fitted_to; /* The instance of the first `fits`, or VD_NONE. */
    vd_vec3 axis;       /* Of that, in the part's frame. */
    vd_text *said;
} snapping;

static vd_standing standing_of(const vdes_session *session, const vd_shown *body) {
    vd_pose pose = session->prototype->assembly->leaves.items[body->instance].pose;
    vd_transform world = vd_transform_from_pose(pose);
    return (vd_standing){body->instance, vd_body_mesh(body), pose,
                         vd_transform_box(&world, vd_mesh_box(vd_body_mesh(body)))};
}

static double reach_to(const snapping *s, const vd_shown *other) {
    return vd_min(REACH_SHARE * vd_body_size(s->body), OTHER_SHARE * vd_body_size(other));
}

/* Once a shaft is over its hole, it may slide all the way to its seat. */
static bool find_proposals(snapping *s, int32_t kind) {
    vd_standing own = standing_of(s->session, s->body);
    vd_proposal_array *found = &s->pairing.found;
    found->count = 0;
    for (const vd_shown *other = s->session->bodies.items; other < s->session->bodies.items + s->session->bodies.count;
         other++) {
        bool has_seat = kind == VDES_MATE_AGAINST && other->instance == s->fitted_to;
        vd_pairing_limits limits = {kind, has_seat ? vd_body_size(s->body) : reach_to(s, other), SNAP_ANGLE, false};
        vd_standing standing = standing_of(s->session, other);
        size_t kept = found->count;
        size_t first = kept;
        if (other != s->body && !vd_pair_faces(&s->pairing, &own, &standing, &limits)) return false;
        for (size_t i = first; i < found->count; i++)
            if (!has_seat || found->items[i].motion <= reach_to(s, other) ||
                fabs(vd_dot(s->axis, vd_vec_load(found->items[i].datum_a.axis))) > PARALLEL)
                found->items[kept++] = found->items[i];
        found->count = kept;
    }
    return true;
}

/* A near, large face comes first, and a shaft with the radius of its hole. */
static double unlikelihood(const vdes_proposal *p) {
    return (p->motion + 2 * fabs(p->datum_a.radius - p->datum_b.radius)) / sqrt(p->area);
}

/* How far a face of the part is out of the face that it would lie against. */
static double gap_of(const snapping *s, const vdes_proposal *p) {
    const vd_leaf *leaves = s->session->prototype->assembly->leaves.items;
    vdes_datum own = vd_datum_moved(&p->datum_a, leaves[p->a].pose);
    vdes_datum other = vd_datum_moved(&p->datum_b, leaves[p->b].pose);
    return vd_dot(vd_sub(vd_vec_load(own.origin), vd_vec_load(other.origin)), vd_vec_load(other.axis));
}

/* Of two seats close behind each other, the part meets the nearer first; the other would sink it into that. */
static size_t choose(const snapping *s) {
    const vd_proposal_array *found = &s->pairing.found;
    size_t best = 0;
    for (size_t i = 1; i < found->count; i++)
        if (unlikelihood(&found->items[i]) < unlikelihood(&found->items[best])) best = i;
    vdes_proposal likeliest = found->items[best];
    for (size_t i = 0; likeliest.kind == VDES_MATE_AGAINST && i < found->count; i++) {
        const vdes_proposal *rival = &found->items[i];
        if (vd_dot(vd_vec_load(rival->datum_a.axis), vd_vec_load(likeliest.datum_a.axis)) > PARALLEL &&
            rival->area > GRAZING_SHARE * likeliest.area &&
            gap_of(s, rival) < gap_of(s, &found->items[best]) - 1e-3 * vd_body_size(s->body) &&
            gap_of(s, rival) > gap_of(s, &likeliest) - REACH_SHARE * vd_body_size(s->body) / 2)
            best = i;
    }
    return best;
}

/* Keeps the mate where it can be met beside the others, and takes some freedom away. */
static vdes_status try_mate(vdes_session *session, const vdes_proposal *proposal, bool *is_kept) {
    vdes_prototype *prototype = session->prototype;
    uint32_t freedom = prototype->assembly->solution.freedom;
    VD_TRY(vdes_prototype_begin(prototype, session->error));
    vdes_proposal whole = *proposal;
    whole.struct_size = sizeof whole;
    vdes_status status = vdes_prototype_add_mate(prototype, &whole, NULL, NULL, session->error);
    if (status == VDES_OK) status = vdes_prototype_rebuild(prototype, session->progress, session->error);
    const vdes_solution *solution = &prototype->assembly->solution;
    *is_kept = status == VDES_OK && solution->outcome == VDES_SOLVED && solution->freedom < freedom;
    if (*is_kept) return vdes_prototype_commit(prototype, NULL, session->progress, session->error);
    vdes_prototype_rollback(prototype);
    return vd_is_fatal(status) ? status : VDES_OK;
}

/* Whether any way in which the part can still move would change the mate. Trying the others would be wasted. */
static bool could_bind(const snapping *s, const vdes_proposal *p) {
    const vd_leaf *leaf = &s->session->prototype->assembly->leaves.items[p->a];
    vdes_datum own = vd_datum_moved(&p->datum_a, leaf->pose);
    vd_vec3 axis = vd_vec_load(own.axis);
    for (const vdes_free_axis *free = leaf->state.axes; free < leaf->state.axes + leaf->state.freedom; free++) {
        vd_vec3 direction = vd_vec_load(free->direction);
        double along = fabs(vd_dot(direction, axis));
        double apart = vd_length(vd_reject(vd_sub(vd_vec_load(free->point), vd_vec_load(own.origin)), axis));
        bool is_idle = p->kind == VDES_MATE_FITS ? along > PARALLEL && (!free->turns || apart < own.radius)
                       : free->turns             ? along > PARALLEL && free->pitch == 0
                                                 : along < 1 - PARALLEL;
        if (!is_idle) return true;
    }
    return false;
}

static void note_mate(snapping *s, const vdes_proposal *proposal) {
    const vd_shown *other = vd_body_of_instance(s->session, proposal->b);
    const char *face = vd_body_mesh(other)->faces[proposal->face_b].name;
    bool fits = proposal->kind == VDES_MATE_FITS;
    vd_add_finding(s->session, s->said, fits ? "fits" : "against", fits ? "轴重合于" : "反向贴合于", other->leaf->name);
    if (face) vd_text_format(s->said, ".%s", face);
    if (!fits || s->fitted_to != VD_NONE) return;
    s->fitted_to = proposal->b;
    s->axis = vd_vec_load(proposal->datum_a.axis);
}

static vdes_status add_one(snapping *s, int32_t kind, bool *is_kept) {
    vd_proposal_array *found = &s->pairing.found;
    *is_kept = false;
    VD_TRY(vd_need(s->session, find_proposals(s, kind)));
    for (int tried = 0; !*is_kept && tried < MOST_TRIED && found->count > 0;) {
        size_t best = choose(s);
        vdes_proposal proposal = found->items[best];
        found->items[best] = found->items[--found->count];
        if (!could_bind(s, &proposal)) continue;
        tried++;
        VD_TRY(try_mate(s->session, &proposal, is_kept));
        if (*is_kept) note_mate(s, &proposal);
    }
    return VDES_OK;
}

static vdes_status add_all(snapping *s) {
    bool is_kept;
    VD_TRY(vdes_prototype_rebuild(s->session->prototype, s->session->progress, s->session->error));
    VD_TRY(add_one(s, VDES_MATE_FITS, &is_kept));
    VD_TRY(add_one(s, VDES_MATE_AGAINST, &is_kept));
    if (s->fitted_to != VD_NONE) VD_TRY(add_one(s, VDES_MATE_FITS, &(bool){false}));
    for (int i = 0; is_kept && i < 2; i++) VD_TRY(add_one(s, VDES_MATE_AGAINST, &is_kept));
    return VDES_OK;
}

vdes_status vd_snap_part(vdes_session *session, const vd_shown *body, vd_text *said) {
    snapping s = {.session = session, .body = body, .fitted_to = VD_NONE, .said = said};
    vdes_proposals *rest = NULL;
    VD_TRY(vd_pairing_start(session->context, NULL, &s.pairing, session->error));
    vdes_status status = vd_pairing_finish(&s.pairing, add_all(&s), &rest, session->error);
    vdes_proposals_destroy(rest);
    return status;
}
