/* Round features on one axis are faceted in step, or surfaces that truly coincide would leave slivers between them. */
#include "part/reader.h"
#include "solid/units/job.h"

/* With fewer facets than this, a round feature is probably meant as a prism, and is left as it is. */
enum {
    LEAST_ROUND_FACETS = 12
};

/* Sizes and directions that differ by less than this share are the same, as they are to the booleans. */
static const double SAME = 1e-7;

static vd_form placed_form(const vd_part *part, const vd_step *step) {
    vd_form form = part->forms.items[step->form];
    form.centre = vd_pose_apply(step->pose, form.centre);
    form.axis = vd_quat_apply(step->pose.rotation, form.axis);
    form.spoke = vd_quat_apply(step->pose.rotation, form.spoke);
    return form;
}

static bool has_radius(const vdes_face *face) {
    return face->surface == VDES_SURFACE_CYLINDER || face->surface == VDES_SURFACE_SPHERE;
}

/* Whether two faces on one axis may coincide, or run into each other as a sphere does into its cylinder. */
static bool are_alike(const vdes_face *a, const vdes_face *b) {
    if (a->surface == VDES_SURFACE_CONE && b->surface == a->surface) return fabs(a->half_angle - b->half_angle) <= SAME;
    bool are_tori = a->surface == VDES_SURFACE_TORUS && b->surface == a->surface;
    return (are_tori || (has_radius(a) && has_radius(b))) &&
           fabs(a->radius - b->radius) + fabs(a->tube_radius - b->tube_radius) <= SAME * a->radius;
}

static bool have_alike_faces(const vdes_operand *a, const vdes_operand *b) {
    for (uint32_t i = 0; i < a->face_count; i++)
        for (uint32_t k = 0; a->faces[i].surface != VDES_SURFACE_PLANE && k < b->face_count; k++)
            if (are_alike(&a->faces[i], &b->faces[k])) return true;
    return false;
}

/* Two features that both add or both cut leave no skin between them, so each keeps the faceting that it asks for. */
static bool may_differ(const vd_reader *reader, const vd_step *step, const vd_step *earlier) {
    uint64_t id = reader->part->features.items[earlier->feature].id;
    return vd_record_is(reader->record, "feature") && step->operation == earlier->operation &&
           (vd_says_its_faceting(reader->record) ||
            vd_says_its_faceting(vd_model_record(vd_record_model(reader->record), id)));
}

/* Finds the earlier round step on this one's axis whose facets it is to follow: the first with a face alike, or else
 * the first with as many facets. A ball takes any axis through its centre for the former. `guide->facets` is zero where
 * there is none. Returns whether they have a face alike. */
static bool find_guide(const vd_reader *reader, const vd_step *step, const vd_form *own, vd_form *guide) {
    const vd_part *part = reader->part;
    bool is_ball = vd_record_class(reader->record)->tag == VD_CLASS_SPHERE;
    *guide = (vd_form){0};
    for (size_t i = 0; i < part->steps.count; i++) {
        if (part->forms.items[part->steps.items[i].form].facets < LEAST_ROUND_FACETS) continue;
        vd_form other = placed_form(part, &part->steps.items[i]);
        bool is_parallel = vd_length(vd_cross(own->axis, other.axis)) <= SAME;
        if (!is_parallel && !is_ball) continue;
        if (vd_length(vd_reject(vd_sub(other.centre, own->centre), other.axis)) > SAME * vd_length(own->spoke))
            continue;
        if (other.facets != own->facets && may_differ(reader, step, &part->steps.items[i])) continue;
        bool alike = have_alike_faces(own->operand, other.operand);
        if (alike || (is_parallel && guide->facets == 0 && other.facets == own->facets)) *guide = other;
        if (alike) return true;
    }
    return false;
}

/* The angle from the nearest corner of the guide's facets to this form's first. */
static double lead_over(const vd_form *guide, const vd_form *own, uint32_t facets) {
    double angle = atan2(vd_dot(vd_cross(guide->spoke, own->spoke), own->axis), vd_dot(guide->spoke, own->spoke));
    return remainder(angle, 2 * VD_PI / facets);
}

/* A sector cannot be turned, so it is cut out of the guide's facets where it stands. */
static vdes_status follow_as_sector(vd_reader *reader, const vd_form *guide, const vd_form *own, vd_step *step) {
    double lead = lead_over(guide, own, guide->facets);
    double lag = fabs(lead) > VD_UNIT_PRECISION ? lead * guide->facets / (2 * VD_PI) + (lead < 0) : 0;
    return vd_read_form(reader, (vd_form_overrides){.facets = guide->facets, .lag = &lag}, &step->form);
}

vdes_status vd_line_up_facets(vd_reader *reader, double height, vd_step *step) {
    vd_form own = placed_form(reader->part, step);
    if (own.facets < LEAST_ROUND_FACETS) return VDES_OK;
    vd_form guide;
    bool follows = find_guide(reader, step, &own, &guide) && guide.facets <= VD_MOST_FACETS;
    if (own.is_sector) return follows ? follow_as_sector(reader, &guide, &own, step) : VDES_OK;
    if (!follows && guide.facets != own.facets) return VDES_OK;
    if (guide.facets != own.facets)
        VD_TRY(vd_read_form(reader, (vd_form_overrides){.height = height, .facets = guide.facets}, &step->form));
    if (vd_length(vd_cross(own.axis, guide.axis)) > SAME)
        step->pose.rotation =
            vd_quat_normalize(vd_quat_multiply(vd_quat_between(own.axis, guide.axis), step->pose.rotation));
    own = placed_form(reader->part, step);
    vd_screw spin = {own.centre, own.axis, -lead_over(&guide, &own, own.facets), {0, 0, 0}};
    if (fabs(spin.angle) > VD_UNIT_PRECISION) step->pose = vd_pose_compose(vd_screw_at(&spin, 1), step->pose);
    return VDES_OK;
}
