/* Feature units, solids, a part's features and the relation graph. */
#include "operations.h"

static void facet(const subject *s, const vdes_feature_unit *unit) {
    vdes_operand *operand = NULL;
    vdes_operand_create_from_unit(s->context, unit, NULL, &operand, NULL);
    vdes_operand_release(operand);
}

static void facet_units(const subject *s) {
    const vdes_section_edge edges[] = {*SIZED(vdes_section_edge, .start = {1, 0}, .end = {3, 0}, .name = "foot"),
                                       *SIZED(vdes_section_edge, .start = {3, 0}, .end = {1, 2}),
                                       *SIZED(vdes_section_edge, .start = {1, 2}, .end = {1, 0})};
    const vdes_section sections[] = {*SIZED(vdes_section, .edge_count = 3, .edges = edges),
                                     *SIZED(vdes_section, .edge_count = 3, .edges = edges, .pose = POSE_AT(0, 0, 3))};
    const vdes_path_leg legs[] = {*SIZED(vdes_path_leg, .shift = {0, 0, 9}), *SIZED(vdes_path_leg, .shift = {0, 2, 9})};
    facet(s, SIZED(vdes_feature_unit, .kind = VDES_FEATURE_UNIT_SWEEP, .section_count = 1, .sections = sections,
                   .leg_count = 2, .legs = legs));
    facet(s, SIZED(vdes_feature_unit, .kind = VDES_FEATURE_UNIT_BLEND, .section_count = 2, .sections = sections));

    static const double corners[4][9] = {{0, 0, 0, 1, 0, 0, 0, 1, 0},
                                         {0, 0, 0, 1, 0, 0, 0, 0, 1},
                                         {0, 0, 0, 0, 1, 0, 0, 0, 1},
                                         {1, 0, 0, 0, 1, 0, 0, 0, 1}};
    vdes_patch patches[4];
    for (int i = 0; i < 4; i++)
        patches[i] = *SIZED(vdes_patch, .row_count = 1, .column_count = 3, .points = corners[i]);
    facet(s, SIZED(vdes_feature_unit, .kind = VDES_FEATURE_UNIT_FREE, .patch_count = 4, .patches = patches));
}

static void convert_primitive(const subject *s) {
    vdes_feature_unit *unit = NULL;
    vdes_feature_unit_create_from_primitive(
        s->context, SIZED(vdes_primitive, .kind = VDES_PRIMITIVE_SPHERE, .diameter = 2), &unit, NULL);
    vdes_primitive_from_unit(s->context, unit, SIZED(vdes_primitive), NULL);
    unit->facets = 4;
    facet(s, unit);
    vdes_feature_unit_destroy(unit);
}

static void cut_block(const subject *s) {
    vdes_operand *block = NULL;
    vdes_solid *solid = NULL;
    vdes_operand_create_from_mesh(s->context, vdes_parts_mesh(s->parts, 0), NULL, &block, NULL);
    const vdes_solid_step steps[] = {
        *SIZED(vdes_solid_step, .operand = block, .name = "stock"),
        *SIZED(vdes_solid_step, .operation = VDES_SOLID_CUT, .operand = block, .pose = POSE_AT(2, 0, 2))};
    vdes_solid_create(s->context, steps, 2, SIZED(vdes_solid_options, .tolerance = 1e-6), NULL, &solid, NULL);
    vdes_solid_get_info(solid, SIZED(vdes_solid_info), NULL);
    vdes_solid_get_shell(solid, 0, SIZED(vdes_solid_shell), NULL);
    vdes_solid_get_face(solid, 1, SIZED(vdes_solid_face), NULL);
    vdes_solid_get_loop(solid, 1, SIZED(vdes_solid_loop), NULL);
    vdes_solid_get_edge(solid, 1, SIZED(vdes_solid_edge), NULL);
    vdes_solid_get_vertex(solid, 1, SIZED(vdes_solid_vertex), NULL);
    vdes_mesh_get_info(vdes_solid_mesh(solid), SIZED(vdes_mesh_info), NULL);
    vdes_solid_release(vdes_solid_retain(solid));
    vdes_solid_release(solid);
    vdes_operand_release(vdes_operand_retain(block));
    vdes_operand_release(block);
}

#define POCKETED "part p {\n box plate size=(8, 6, 4)\n box dent cut size=(2, 2, 1) rotate=(180, 0, 0) at=(1, 4, 4)\n"

static void read_pocketed(subject *s) {
    read_model(s, POCKETED "}\n");
}

static void read_mated(subject *s) {
    read_model(s,
               POCKETED " position t of=dent.left datum=plate.left zone=1\n}\n"
                        "instance one of=p fixed\ninstance two of=p\nagainst m a=two.plate.bottom b=one.plate.top\n");
}

static void find_features_once(subject *s) {
    read_mated(s);
    vdes_prototype_create_features(s->prototype, record_named(s->prototype, "part", "p"), NULL, &s->features, NULL);
    vdes_prototype_create_parts(s->prototype, &s->parts, NULL);
}

static void find_features(const subject *s) {
    vdes_features *features = NULL;
    vdes_prototype_create_features(s->prototype, record_named(s->prototype, "part", "p"), NULL, &features, NULL);
    vdes_features_get_info(features, SIZED(vdes_features_info), NULL);
    vdes_features_get_design(features, 1, SIZED(vdes_design_feature), NULL);
    vdes_features_get_machining(features, 0, SIZED(vdes_machining_feature), NULL);
    vdes_features_get_assembly(features, 0, SIZED(vdes_assembly_feature), NULL);
    vdes_features_get_tolerance(features, 0, SIZED(vdes_feature_tolerance), NULL);
    vdes_feature_graph_count(vdes_features_graph(features));
    vdes_features_destroy(features);
}

static void report_features(const subject *s) {
    const vdes_features *const list[] = {s->features};
    vdes_solid *volume = NULL;
    vdes_buffer *files[3] = {NULL, NULL, NULL};
    vdes_features_create_volume(s->features, 0, NULL, &volume, NULL);
    vdes_solid_get_info(volume, SIZED(vdes_solid_info), NULL);
    vdes_solid_release(volume);
    vdes_report_features_json(s->context, list, 1, 1, &files[0], NULL);
    vdes_report_features_dot(s->context, list, 1, &files[1], NULL);
    vdes_report_page(s->context, s->parts, SIZED(vdes_page_options, .features = list, .features_count = 1), NULL,
                     &files[2], NULL);
    destroy_buffers(files, 3);
}

static void deepen_pocket(subject *s) {
    vdes_prototype_edit_machining(s->prototype, record_named(s->prototype, "part", "p"), "MF1", "depth", 2, NULL, NULL,
                                  NULL);
}

void look_at_graph(const subject *s) {
    uint32_t count = vdes_feature_graph_count(s->graph);
    for (uint32_t from = 0; from < count; from++) {
        vdes_feature_graph_find(s->graph, vdes_feature_graph_name(s->graph, from));
        vdes_feature_graph_kind(s->graph, from);
        for (uint32_t to = 0; to < count; to++) vdes_feature_graph_types(s->graph, from, to);
    }
}

static void build_graph(subject *s) {
    static const char *const names[] = {"plate", "boss", "hole"};
    uint32_t added = 0;
    vdes_feature_graph_create(s->context, &s->graph, NULL);
    for (size_t i = 0; i < VD_COUNT(names); i++)
        vdes_feature_graph_add(s->graph, VDES_FEATURE_DESIGN, names[i], &added, NULL);
    vdes_feature_graph_relate(s->graph, 0, 1, VDES_RELATION_LOCATING, NULL);
    vdes_feature_graph_relate(s->graph, 1, 2, VDES_RELATION_INTERSECTING, NULL);
    vdes_feature_graph_relate(s->graph, 0, 2, VDES_RELATION_TOLERANCE, NULL);
    vdes_feature_graph_unrelate(s->graph, 2, 0, VDES_RELATION_TOLERANCE, NULL);
}

static void query_graph(const subject *s) {
    uint32_t found[3] = {0};
    uint32_t count = 0;
    vdes_feature_graph *empty = NULL;
    look_at_graph(s);
    vdes_feature_graph_get_cell(s->graph, 0, 1, SIZED(vdes_feature_cell), NULL);
    vdes_feature_graph_find_neighbours(s->graph, 1, 0, VDES_NEIGHBOURS_EITHER, found, 3, &count, NULL);
    vdes_feature_graph_find_affected(s->graph, 0, found, 3, &count, NULL);
    vdes_feature_graph_find_order(s->graph, VDES_FEATURE_DESIGN, found, 3, &count, NULL);
    vdes_feature_graph_create(s->context, &empty, NULL);
    vdes_feature_graph_destroy(empty);
}

const operation solid_operations[] = {LOOKS(NULL, facet_units),
                                      LOOKS(NULL, convert_primitive),
                                      LOOKS(make_two_blocks, cut_block),
                                      LOOKS(read_mated, find_features),
                                      LOOKS(find_features_once, report_features),
                                      CHANGES(read_pocketed, deepen_pocket),
                                      CHANGES(NULL, build_graph),
                                      LOOKS(build_graph, query_graph),
                                      {0}};
