/* Feature relation graphs in Graphviz's DOT language. */
#include "feature/features.h"
#include "feature/graph.h"
#include "report/report.h"

/* What goes under a feature's name. */
static const char *describe(const vdes_features *features, uint32_t node) {
    const vdes_features_info *info = &features->info;
    if (node < info->design_count) return features->designs[node].meaning;
    node -= info->design_count;
    if (node < info->machining_count) return vdes_machining_kind_name(features->machined[node].kind);
    return features->mated[node - info->machining_count].mate_class;
}

/* One line for the types that have a direction, or for those that have none. */
static void write_edge(vd_text *dot, uint32_t part, const vd_graph_cell *cell, bool directed) {
    const char *separator = NULL;
    for (int type = 1; vdes_relation_name(type); type++) {
        if (!(cell->types >> type & 1) || vd_relation_is_directed(type) != directed) continue;
        if (!separator)
            vd_text_format(dot, "    p%u_%u -> p%u_%u [label=\"", part, cell->ends[VD_ROW], part,
                           cell->ends[VD_COLUMN]);
        vd_text_format(dot, "%s%d", separator ? separator : "", type);
        separator = ", ";
    }
    if (separator) vd_text_string(dot, directed ? "\"];\n" : "\", dir=none, style=dashed];\n");
}

static void write_part(vd_text *dot, uint32_t part, const vdes_features *features) {
    static const char *const styles[] = {"shape=box, fillcolor=\"#dbe7f7\"", "shape=ellipse, fillcolor=\"#fde6c8\"",
                                         "shape=hexagon, fillcolor=\"#d9f0df\""};
    const vdes_feature_graph *graph = features->graph;
    vd_text_format(dot, "  subgraph cluster_%u {\n    label=\"", part);
    vd_report_dot_text(dot, features->info.name);
    vd_text_string(dot, "\";\n");
    for (uint32_t i = 0; i < graph->nodes.count; i++) {
        vd_text_format(dot, "    p%u_%u [%s, label=\"", part, i, styles[graph->nodes.items[i].kind]);
        vd_report_dot_text(dot, graph->nodes.items[i].name);
        vd_text_format(dot, "\\n%s\"];\n", describe(features, i));
    }
    for (size_t i = 0; i < graph->cells.count; i++) {
        const vd_graph_cell *cell = &graph->cells.items[i];
        write_edge(dot, part, cell, true);
        if (cell->ends[VD_ROW] < cell->ends[VD_COLUMN]) write_edge(dot, part, cell, false);
    }
    vd_text_string(dot, "  }\n");
}

vdes_status vdes_report_features_dot(vdes_context *context, const vdes_features *const *features, uint32_t count,
                                     vdes_buffer **dot, vdes_error *error) {
    VD_REQUIRE(dot, error);
    for (uint32_t i = 0; i < count; i++) VD_REQUIRE(features && features[i], error);
    vd_text text = {.context = context};
    vd_text_string(&text, "digraph features {\n  node [style=filled];\n  labeljust=l;\n  label=\"");
    for (int type = 1; vdes_relation_name(type); type++)
        vd_text_format(&text, "%d %s%s", type, vdes_relation_name(type),
                       type % 4 == 0 || !vdes_relation_name(type + 1) ? "\\l" : ", ");
    vd_text_string(&text, "\";\n");
    for (uint32_t i = 0; i < count; i++) write_part(&text, i, features[i]);
    vd_text_string(&text, "}\n");
    return vd_text_finish(&text, dot, error);
}
