/* The chain in SolveSpace's solver. A link is a workplane, which has a point and a quaternion as its unknowns. A hinge
 * is two coincident points and two right angles, as the library aborts on its own parallel constraint in space. */
#include "mate/chain.h"

#ifdef BENCH_HAS_SLVS
#include <string.h>

#include <slvs.h>

#include "bench.h"

enum {
    GIVEN = 1,
    UNKNOWN = 2,
    PARAMETERS_PER_LINK = 9,
    ENTITIES_PER_LINK = 7,
    CONSTRAINTS_PER_LINK = 3
};

typedef struct link_entities {
    Slvs_hEntity origin, normal, tip, along, across;
} link_entities;

static Slvs_hParam add_parameter(Slvs_System *system, Slvs_hGroup group, double value) {
    system->param[system->params] = Slvs_MakeParam((Slvs_hParam)system->params + 1, group, value);
    return (Slvs_hParam)++system->params;
}

static Slvs_hEntity add_entity(Slvs_System *system, Slvs_Entity entity) {
    entity.h = (Slvs_hEntity)system->entities + 1;
    system->entity[system->entities++] = entity;
    return entity.h;
}

static void add_constraint(Slvs_System *system, int type, const Slvs_hEntity points[2], const Slvs_hEntity others[2]) {
    system->constraint[system->constraints] =
        Slvs_MakeConstraint((Slvs_hConstraint)system->constraints + 1, UNKNOWN, type, SLVS_FREE_IN_3D, 0, points[0],
                            points[1], others[0], others[1]);
    system->constraints++;
}

static link_entities add_link(Slvs_System *system, Slvs_hGroup group, vd_pose pose) {
    const double values[7] = {pose.position.x, pose.position.y, pose.position.z, pose.rotation.w,
                              pose.rotation.x, pose.rotation.y, pose.rotation.z};
    Slvs_hParam p[7];
    for (int i = 0; i < 7; i++) p[i] = add_parameter(system, group, values[i]);
    link_entities link;
    link.origin = add_entity(system, Slvs_MakePoint3d(0, group, p[0], p[1], p[2]));
    link.normal = add_entity(system, Slvs_MakeNormal3d(0, group, p[3], p[4], p[5], p[6]));
    Slvs_hEntity plane = add_entity(system, Slvs_MakeWorkplane(0, group, link.origin, link.normal));
    Slvs_hParam pitch = add_parameter(system, GIVEN, CHAIN_PITCH);
    Slvs_hParam zero = add_parameter(system, GIVEN, 0);
    link.tip = add_entity(system, Slvs_MakePoint2d(0, GIVEN, plane, pitch, zero));
    Slvs_hEntity side = add_entity(system, Slvs_MakePoint2d(0, GIVEN, plane, zero, pitch));
    link.along = add_entity(system, Slvs_MakeLineSegment(0, GIVEN, SLVS_FREE_IN_3D, link.origin, link.tip));
    link.across = add_entity(system, Slvs_MakeLineSegment(0, GIVEN, SLVS_FREE_IN_3D, link.origin, side));
    return link;
}

void chain_solve_with_slvs(void *user) {
    chain *c = user;
    Slvs_System system = {.param = VD_NEW(NULL, Slvs_Param, c->count * PARAMETERS_PER_LINK),
                          .entity = VD_NEW(NULL, Slvs_Entity, c->count * ENTITIES_PER_LINK),
                          .constraint = VD_NEW(NULL, Slvs_Constraint, c->count * CONSTRAINTS_PER_LINK)};
    bench_require_memory(system.param && system.entity && system.constraint);
    const Slvs_hEntity none[2] = {0, 0};
    link_entities before = add_link(&system, GIVEN, c->starts[0]);
    for (uint32_t i = 1; i < c->count; i++) {
        link_entities link = add_link(&system, UNKNOWN, c->starts[i]);
        add_constraint(&system, SLVS_C_POINTS_COINCIDENT, (Slvs_hEntity[]){link.origin, before.tip}, none);
        add_constraint(&system, SLVS_C_PERPENDICULAR, none, (Slvs_hEntity[]){link.normal, before.along});
        add_constraint(&system, SLVS_C_PERPENDICULAR, none, (Slvs_hEntity[]){link.normal, before.across});
        before = link;
    }
    Slvs_Solve(&system, UNKNOWN);
    c->freedom = system.result == SLVS_RESULT_OKAY ? (uint32_t)system.dof : 0;
    for (uint32_t i = 0; i < c->count; i++) {
        const Slvs_Param *p = system.param + i * PARAMETERS_PER_LINK;
        c->solved[i] = (vd_pose){{p[0].val, p[1].val, p[2].val}, {p[4].val, p[5].val, p[6].val, p[3].val}};
    }
    vd_free(NULL, system.param);
    vd_free(NULL, system.entity);
    vd_free(NULL, system.constraint);
}
#endif
