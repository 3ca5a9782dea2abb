/* The entity-constraint graph for Graphviz. Explicit edges are solid and implicit ones dashed; an edge with more or
 * fewer than two ends is a small node of its own. Dotted arrows lead from a whole or an earlier stage. */
#include "concept/network.h"
#include "report/concept.h"

static const char *const STATE_STYLES[] = {"style=dashed", "style=filled fillcolor=\"#e3e6ec\"",
                                           "style=\"filled,bold\" fillcolor=\"#cfe0fb\""};
static const char *const STATUS_COLOURS[] = {"#17733f", "#945800", "#c22525"};

static void put_id(vd_text *text, const char *before, vdes_record record) {
    vd_text_format(text, "%sn%llx", before, (unsigned long long)record);
}

static void put_label(vd_text *text, const char *first, const char *second) {
    vd_text_string(text, "label=\"");
    vd_report_dot_text(text, first);
    if (*second) vd_text_string(text, "\\n");
    vd_report_dot_text(text, second);
    vd_text_char(text, '"');
}

static vdes_status put_stage(vd_text *text, const vdes_concept *network, vdes_record stage, vdes_error *error) {
    put_id(text, "  subgraph cluster_", stage);
    vd_text_string(text, " {\n    color=\"#9aa5b4\"; labeljust=l; ");
    put_label(text, stage ? vd_report_concept_name(network, stage).text : "", "");
    vd_text_string(text, ";\n");
    for (vdes_record record = 0; (record = vdes_concept_next(network, VDES_ITEM_ENTITY, record)) != 0;) {
        vdes_entity entity = {.struct_size = sizeof entity};
        VD_TRY(vdes_concept_get_entity(network, record, &entity, error));
        if (entity.stage != stage) continue;
        put_id(text, "    ", record);
        vd_text_format(text, " [%s%s ", STATE_STYLES[entity.state], entity.expanded ? " peripheries=2" : "");
        put_label(text, entity.name, vd_entity_state_names[entity.state]);
        vd_text_string(text, "];\n");
    }
    vd_text_string(text, "  }\n");
    return VDES_OK;
}

static vdes_status put_ties(vd_text *text, const vdes_concept *network, vdes_record record, vdes_error *error) {
    vdes_entity entity = {.struct_size = sizeof entity};
    VD_TRY(vdes_concept_get_entity(network, record, &entity, error));
    vdes_record above[] = {entity.whole, entity.refines};
    for (size_t i = 0; i < VD_COUNT(above); i++) {
        if (!above[i]) continue;
        put_id(text, "  ", vd_record_id(vd_entity_of(vd_model_record(network->model, above[i]))));
        put_id(text, " -> ", record);
        vd_text_format(text, " [style=dotted color=\"#5b6675\" dir=forward arrowhead=%s];\n", i ? "empty" : "odiamond");
    }
    return VDES_OK;
}

static vdes_status put_edge(vd_text *text, const vdes_concept *network, vdes_record record, vd_end_list *ends,
                            vdes_error *error) {
    vdes_constraint edge = {.struct_size = sizeof edge};
    VD_TRY(vdes_concept_get_constraint(network, record, &edge, error));
    VD_TRY(vd_report_find_ends(network, record, ends, error));
    if ((edge.flags & VDES_CONCEPT_INNER) && ends->count < 2 && edge.state != VDES_CONSTRAINT_VIOLATED) return VDES_OK;
    const char *style = edge.kind == VDES_CONSTRAINT_IMPLICIT ? "dashed" : "solid";
    const char *colour = STATUS_COLOURS[edge.state];
    bool is_pair = ends->count == 2;
    put_id(text, "  ", is_pair ? ends->items[0] : record);
    if (is_pair) put_id(text, " -> ", ends->items[1]);
    vd_text_format(text, " [%sstyle=%s color=\"%s\" fontcolor=\"%s\" fontsize=10 ", is_pair ? "" : "shape=ellipse ",
                   style, colour, colour);
    put_label(text, edge.name, vd_constraint_status_names[edge.state]);
    vd_text_string(text, "];\n");
    for (size_t i = 0; !is_pair && i < ends->count; i++) {
        put_id(text, "  ", record);
        put_id(text, " -> ", ends->items[i]);
        vd_text_format(text, " [style=%s color=\"%s\"];\n", style, colour);
    }
    return VDES_OK;
}

static vdes_status put_graph(vd_text *text, const vdes_concept *network, vd_end_list *ends, vdes_error *error) {
    vd_text_string(text, "digraph concept {\n  newrank=true; nodesep=0.45; ranksep=0.55; fontname=\"sans-serif\";\n"
                         "  node [shape=box fontname=\"sans-serif\"];\n  edge [dir=none fontname=\"sans-serif\"];\n");
    vdes_record record = vdes_concept_next(network, VDES_ITEM_STAGE, 0);
    if (!record) VD_TRY(put_stage(text, network, 0, error));
    for (; record; record = vdes_concept_next(network, VDES_ITEM_STAGE, record))
        VD_TRY(put_stage(text, network, record, error));
    while ((record = vdes_concept_next(network, VDES_ITEM_ENTITY, record)) != 0)
        VD_TRY(put_ties(text, network, record, error));
    while ((record = vdes_concept_next(network, VDES_ITEM_CONSTRAINT, record)) != 0)
        VD_TRY(put_edge(text, network, record, ends, error));
    vd_text_string(text, "}\n");
    return VDES_OK;
}

vdes_status vdes_report_concept_dot(const vdes_concept *concept_model, vdes_buffer **dot, vdes_error *error) {
    VD_REQUIRE(dot, error);
    vdes_concept_info info = {.struct_size = sizeof info};
    VD_TRY(vdes_concept_get_info(concept_model, &info, error));
    vd_text text = {.context = concept_model->context};
    vd_end_list ends = {0};
    vdes_status status = put_graph(&text, concept_model, &ends, error);
    vd_array_free(text.context, &ends);
    if (status == VDES_OK) return vd_text_finish(&text, dot, error);
    vd_text_free(&text);
    return status;
}
