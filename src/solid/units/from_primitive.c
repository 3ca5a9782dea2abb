/* Primitives as feature units. */
#include "base/number.h"
#include "geom/pose.h"
#include "solid/units/job.h"

/* The unit comes first, so a pointer to it is one to the whole. */
typedef struct stored_unit {
    vdes_feature_unit unit;
    vdes_context *context;
    vdes_section sections[2];
    vdes_pose poses[2];
    vdes_section_edge edges[4];
    vdes_path_leg leg;
    uint32_t edge_count;
} stored_unit;

/* Starts a section whose pose in the primitive's frame is `local`. */
static void add_section(stored_unit *s, vd_pose placed, vdes_pose local) {
    uint32_t index = s->unit.section_count++;
    vd_quat turn = {local.rotation[0], local.rotation[1], local.rotation[2], local.rotation[3]};
    turn = vd_quat_multiply(placed.rotation, turn);
    s->poses[index] = vd_pose_public((vd_pose){vd_pose_apply(placed, vd_vec_load(local.position)), turn});
    s->sections[index] = (vdes_section){sizeof(vdes_section), 0, s->edges + s->edge_count, &s->poses[index], NULL};
}

static void add_edge(stored_unit *s, int32_t kind, vd_vec2 start, vd_vec2 end, double centre_x, const char *name) {
    s->edges[s->edge_count++] =
        (vdes_section_edge){sizeof(vdes_section_edge), kind, {start.x, start.y}, {end.x, end.y}, {centre_x, 0}, name};
    s->sections[s->unit.section_count - 1].edge_count++;
}

/* A point where the diameter is zero. */
static void add_circle(stored_unit *s, double centre_x, double diameter) {
    vd_vec2 start = {centre_x + diameter / 2, 0};
    add_edge(s, diameter > 0 ? VDES_SECTION_ARC : VDES_SECTION_LINE, start, start, centre_x, "side");
}

static void describe(stored_unit *s, const vdes_primitive *p, vd_pose placed) {
    static const vdes_pose flat = {{0, 0, 0}, {0, 0, 0, 1}};
    static const vdes_pose upright = {{0, 0, 0}, {1, 0, 0, 1}}; /* Not of unit length, so it turns exactly. */
    static const char *const box_sides[] = {"front", "right", "back", "left"};
    vd_vec3 up = vd_quat_apply(placed.rotation, vd_axis(2));
    bool revolved = p->kind == VDES_PRIMITIVE_SPHERE || p->kind == VDES_PRIMITIVE_TORUS;
    add_section(s, placed, revolved ? upright : flat);
    if (p->kind == VDES_PRIMITIVE_BOX) {
        vd_vec2 corners[] = {{0, 0}, {p->size[0], 0}, {p->size[0], p->size[1]}, {0, p->size[1]}};
        for (int i = 0; i < 4; i++) add_edge(s, VDES_SECTION_LINE, corners[i], corners[(i + 1) % 4], 0, box_sides[i]);
    } else if (p->kind == VDES_PRIMITIVE_SPHERE) {
        vd_vec2 south = {0, -p->diameter / 2};
        vd_vec2 north = {0, p->diameter / 2};
        add_edge(s, VDES_SECTION_ARC, south, north, 0, "side");
        add_edge(s, VDES_SECTION_LINE, north, south, 0, "axis");
    } else {
        add_circle(s, revolved ? p->diameter / 2 : 0, revolved ? p->tube_diameter : p->diameter);
    }

    if (revolved) {
        s->unit.kind = VDES_FEATURE_UNIT_REVOLVE;
        s->leg.angle = 2 * VD_PI;
        vd_vec_store(s->leg.centre, placed.position);
        vd_vec_store(s->leg.axis, up);
    } else if (p->kind == VDES_PRIMITIVE_BOX || p->kind == VDES_PRIMITIVE_CYLINDER) {
        s->unit.kind = VDES_FEATURE_UNIT_SWEEP;
        vd_vec_store(s->unit.path_start, placed.position);
        vd_vec_store(s->leg.shift, vd_scale(up, p->kind == VDES_PRIMITIVE_BOX ? p->size[2] : p->height));
    } else {
        s->unit.kind = VDES_FEATURE_UNIT_BLEND;
        s->unit.leg_count = 0;
        add_section(s, placed, (vdes_pose){{0, 0, p->height}, {0, 0, 0, 1}});
        add_circle(s, 0, p->kind == VDES_PRIMITIVE_CONE ? 0 : p->top_diameter);
    }
}

static vdes_status check_size(const char *name, double size, bool may_be_zero, vdes_error *error) {
    if (isfinite(size) && (size > 0 || (may_be_zero && size == 0))) return VDES_OK;
    return vd_fail(error, VDES_ERROR_GEOMETRY, "`%s` is %s; it must be %s", name, vd_number_short(size).text,
                   may_be_zero ? "zero or more" : "more than zero");
}

static vdes_status check_sizes(const vdes_primitive *p, vdes_error *error) {
    switch (p->kind) {
    case VDES_PRIMITIVE_BOX:
        for (int i = 0; i < 3; i++)
            VD_TRY(check_size((const char *[]){"size.x", "size.y", "size.z"}[i], p->size[i], false, error));
        return VDES_OK;
    case VDES_PRIMITIVE_CYLINDER:
    case VDES_PRIMITIVE_CONE:
        VD_TRY(check_size("diameter", p->diameter, false, error));
        return check_size("height", p->height, false, error);
    case VDES_PRIMITIVE_FRUSTUM:
        VD_TRY(check_size("top_diameter", p->top_diameter, true, error));
        VD_TRY(check_size("diameter", p->diameter, p->top_diameter > 0, error));
        return check_size("height", p->height, false, error);
    case VDES_PRIMITIVE_SPHERE: return check_size("diameter", p->diameter, false, error);
    case VDES_PRIMITIVE_TORUS:
        VD_TRY(check_size("diameter", p->diameter, false, error));
        VD_TRY(check_size("tube_diameter", p->tube_diameter, false, error));
        if (p->tube_diameter <= p->diameter) return VDES_OK;
        return vd_fail(error, VDES_ERROR_GEOMETRY, "`tube_diameter` exceeds `diameter`, so the torus crosses itself");
    default: return vd_fail(error, VDES_ERROR_ARGUMENT, "%d is no kind of primitive", p->kind);
    }
}

static bool is_all_zeros(const vdes_pose *pose) {
    return vd_largest_component(vd_vec_load(pose->position)) == 0 &&
           vd_largest_component(vd_vec_load(pose->rotation)) == 0 && pose->rotation[3] == 0;
}

vdes_status vdes_feature_unit_create_from_primitive(vdes_context *context, const vdes_primitive *primitive,
                                                    vdes_feature_unit **unit, vdes_error *error) {
    VD_REQUIRE(primitive, error);
    VD_REQUIRE(unit, error);
    vdes_primitive full;
    VD_TRY(VD_OPTIONS_READ(vdes_primitive, &full, primitive, error));
    const vdes_pose *pose = is_all_zeros(&full.pose) ? NULL : &full.pose;
    VD_TRY(vd_pose_check(pose, "pose", error));
    VD_TRY(check_sizes(&full, error));
    stored_unit *s = VD_NEW(context, stored_unit, 1);
    if (!s) return vd_fail_memory(error);
    s->context = context;
    s->leg.struct_size = sizeof s->leg;
    s->unit = (vdes_feature_unit){.struct_size = sizeof s->unit,
                                  .leg_count = 1,
                                  .sections = s->sections,
                                  .legs = &s->leg,
                                  .start_name = "bottom",
                                  .end_name = "top"};
    describe(s, &full, vd_pose_load(pose));
    *unit = &s->unit;
    return VDES_OK;
}

void vdes_feature_unit_destroy(vdes_feature_unit *unit) {
    if (unit) vd_free(((stored_unit *)unit)->context, unit);
}
