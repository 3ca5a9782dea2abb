/* Vertex expansion: an entity gets members, which take over its edges (definitions 11 and 13 of V-desModel).
 *
 * No constraint changes its meaning. A member that takes an edge on an attribute gets one of its own that equals the
 * whole's, until someone gives it another value. An edge on a total, such as the mass, stays with the whole. */
#include <string.h>

#include "concept/editor.h"

typedef struct expander {
    vd_editor *editor;
    const vd_expansion *plan;
    const vd_record *whole;
    const vd_record *last; /* Of the entities and relations that have been added. */
    uint32_t turn;         /* Of the member that is dealt the next edge. */
    vd_record_list led;    /* Records that are redirected for one edge only. */
} expander;

static vdes_status check_plan(const expander *x) {
    const vd_expansion *plan = x->plan;
    vdes_error *error = x->editor->error;
    if (plan->mode < VD_EDGES_ANY || plan->mode > VD_EDGES_SINGLE)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "%d is no mode of expansion", plan->mode);
    if (!plan->member_count || plan->member_count > VD_MOST_MEMBERS)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "an expansion has from 1 to %d members", VD_MOST_MEMBERS);
    VD_REQUIRE(plan->names, error);
    if (!plan->deal_count) return VDES_OK;
    if (plan->mode != VD_EDGES_DEALT)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "edges go to chosen members only where they are dealt");
    VD_REQUIRE(plan->edges, error);
    VD_REQUIRE(plan->takers, error);
    for (uint32_t i = 0; i < plan->deal_count; i++) {
        const vd_record *edge;
        VD_TRY(vd_editor_find(x->editor, plan->edges[i], VD_ROLE_EDGE, VD_ROLE_EDGE, &edge));
        bool is_on_whole = false;
        for (size_t k = 0; k < x->editor->edges.count; k++) is_on_whole |= x->editor->edges.items[k] == edge;
        if (!is_on_whole)
            return vd_fail(error, VDES_ERROR_ARGUMENT, "`%s` is no edge of `%s`", vd_record_path(edge).text,
                           vd_record_name(x->whole));
        if (plan->takers[i] >= plan->member_count)
            return vd_fail(error, VDES_ERROR_ARGUMENT, "there is no member %u", plan->takers[i]);
    }
    return VDES_OK;
}

static vdes_status add_member(expander *x, const char *name, const vd_record *stage) {
    vd_editor *editor = x->editor;
    const vd_record *member;
    VD_TRY(vd_editor_add_entity(editor, vd_record_next(x->last), name, x->whole, &member));
    x->last = member;
    VD_TRY(VD_EDITOR_PUSH(editor, &editor->members, member));
    if (stage) {
        vd_editor_spell(editor, stage, member);
        VD_TRY(vd_editor_set(editor, member, "stage"));
    }
    vd_editor_spell(editor, x->whole, member);
    VD_TRY(vd_editor_set(editor, member, "of"));
    const vd_record *feature = vd_record_child(x->whole, "view-feature", name);
    if (feature) {
        VD_TRY(vd_editor_note(editor, feature));
        VD_TRY(vd_editor_pour(editor, feature, member));
        return vd_model_delete(editor->model, feature, editor->error);
    }
    for (const vd_record *inner = vd_record_first(x->whole); inner; inner = vd_record_next(inner))
        VD_TRY(vd_editor_add_summand(editor, member, inner));
    return VDES_OK;
}

/* Whether a mention still leads into the whole, and not into a feature that has become a member. */
static bool stays_in_whole(const expander *x, const vd_record *target) {
    return vd_entity_of(target) == x->whole && vd_model_record(x->editor->model, vd_record_id(target));
}

/* Inner relations on features that have become members are edges now. */
static vdes_status release_relations(expander *x) {
    vd_editor *editor = x->editor;
    for (const vd_record *inner = vd_record_first(x->whole), *next; inner; inner = next) {
        next = vd_record_next(inner);
        if (vd_role_of(inner) != VD_ROLE_EDGE || vd_record_has(inner, "by")) continue;
        VD_TRY(vd_editor_read_edge(editor, inner));
        bool leaves = false;
        for (size_t i = 0; i < editor->mentions.count; i++) {
            const vd_record *entity = vd_entity_of(vd_editor_successor(editor, editor->mentions.items[i].target));
            leaves |= !vd_node_of(editor->network, entity);
        }
        if (!leaves) continue;
        VD_TRY(vd_editor_note(editor, inner));
        VD_TRY(vd_editor_move(editor, inner, vd_model_top(editor->model), vd_record_next(x->last)));
        x->last = inner;
    }
    return VDES_OK;
}

/* The member's attribute that stands for one of the whole's. */
static vdes_status mirror(expander *x, const vd_record *attribute, const vd_record *member, const vd_record **image) {
    vd_editor *editor = x->editor;
    for (*image = vd_record_first(member); *image; *image = vd_record_next(*image)) {
        if (vd_node_of(editor->network, *image) || !vd_record_has(*image, "value")) continue;
        vd_editor_spell(editor, attribute, *image);
        bool is_same = vd_texts_equal(editor->text.data, vd_record_spelling(*image, "value"));
        editor->text.size = 0;
        if (is_same) return VDES_OK;
    }
    VD_TRY(vd_editor_add(editor, member, NULL, "attribute", vd_record_name(attribute), NULL, image));
    VD_TRY(VD_EDITOR_PUSH(editor, &editor->expected, ((vd_mention){*image, "value", 0, 0, attribute})));
    vd_editor_spell(editor, attribute, *image);
    VD_TRY(vd_editor_set(editor, *image, "value"));
    const vd_quantity *quantity = vd_quantity_find(vd_record_name(*image));
    return quantity && quantity->is_summed ? vd_model_set(editor->model, *image, "total", "none", editor->error)
                                           : VDES_OK;
}

/* Makes what the edge names in the whole lead to the member. */
static vdes_status lead_to(expander *x, const vd_record *edge, const vd_record *member) {
    vd_editor *editor = x->editor;
    VD_TRY(vd_editor_read_edge(editor, edge));
    for (size_t i = 0; i < editor->mentions.count; i++) {
        const vd_record *target = editor->mentions.items[i].target;
        if (!stays_in_whole(x, target)) continue;
        const vd_record *successor = member;
        VD_TRY(VD_EDITOR_PUSH(editor, &x->led, target));
        if (vd_role_of(target) == VD_ROLE_ATTRIBUTE) VD_TRY(mirror(x, target, member, &successor));
        VD_TRY(vd_editor_redirect(editor, target, successor));
    }
    return VDES_OK;
}

/* Writes `edge` as `copy`, which may be itself, on the member. */
static vdes_status give(expander *x, const vd_record *edge, const vd_record *copy, const vd_record *member) {
    VD_TRY(lead_to(x, edge, member));
    for (uint32_t i = 0; vd_record_key(edge, i); i++)
        VD_TRY(vd_editor_respell(x->editor, edge, vd_record_key(edge, i), copy, vd_record_key(edge, i)));
    while (x->led.count) {
        const vd_record *target = x->led.items[--x->led.count];
        VD_TRY(vd_editor_redirect(x->editor, target, target));
    }
    return VDES_OK;
}

static vdes_status copy_to_each(expander *x, const vd_record *edge) {
    vd_editor *editor = x->editor;
    const vd_record *before = vd_record_next(edge);
    for (size_t i = 1; i < editor->members.count; i++) {
        const vd_record *member = editor->members.items[i];
        const vd_record *copy;
        VD_TRY(vd_editor_add(editor, vd_record_parent(edge), before, vd_record_class_name(edge), vd_record_name(edge),
                             vd_record_name(member), &copy));
        VD_TRY(give(x, edge, copy, member));
    }
    return give(x, edge, edge, editor->members.items[0]);
}

static vdes_status hand_over(expander *x, const vd_record *edge) {
    vd_editor *editor = x->editor;
    const vd_expansion *plan = x->plan;
    const vd_record *total = NULL;
    bool is_on_whole = false;
    VD_TRY(vd_editor_read_edge(editor, edge));
    for (size_t i = 0; i < editor->mentions.count; i++) {
        const vd_record *target = editor->mentions.items[i].target;
        const vd_element *node = stays_in_whole(x, target) ? vd_node_of(editor->network, target) : NULL;
        is_on_whole |= node != NULL;
        if (node && node->role == VD_ROLE_ATTRIBUTE && node->variable.is_summed) total = target;
    }
    uint32_t taker = VDES_NO_INDEX;
    for (uint32_t i = 0; i < plan->deal_count; i++)
        if (plan->edges[i] == vd_record_id(edge)) taker = plan->takers[i];
    if (total && taker != VDES_NO_INDEX)
        return vd_fail(editor->error, VDES_ERROR_MODEL,
                       "`%s` constrains `%s`, the total of all members, so one of them cannot take it over",
                       vd_record_path(edge).text, vd_record_path(total).text);
    if (total || !is_on_whole) return VDES_OK;
    if (plan->mode <= VD_EDGES_COPIED) return copy_to_each(x, edge);
    if (taker == VDES_NO_INDEX) taker = plan->mode == VD_EDGES_DEALT ? x->turn++ % plan->member_count : 0;
    return give(x, edge, edge, editor->members.items[taker]);
}

static vdes_status link_members(expander *x) {
    vd_editor *editor = x->editor;
    for (size_t i = 1; i < editor->members.count; i++) {
        const vd_record *const *pair = &editor->members.items[i - 1];
        VD_TRY(vd_editor_add(editor, vd_model_top(editor->model), vd_record_next(x->last), "relation",
                             vd_record_name(pair[0]), vd_record_name(pair[1]), &x->last));
        for (int k = 0; k < 2; k++) {
            vd_text_string(&editor->text, k ? ", " : "(");
            vd_editor_spell(editor, pair[k], x->last);
        }
        vd_text_char(&editor->text, ')');
        VD_TRY(vd_editor_set(editor, x->last, "between"));
        vd_name_write(x->plan->link, &editor->text);
        VD_TRY(vd_editor_set(editor, x->last, "type"));
    }
    return VDES_OK;
}

vdes_status vd_expand(vd_editor *editor, vdes_record entity, const vd_expansion *expansion, vdes_record *members) {
    expander x = {.editor = editor, .plan = expansion};
    const vd_record *stage = NULL;
    VD_TRY(vd_editor_find(editor, entity, VD_ROLE_ENTITY, VD_ROLE_ENTITY, &x.whole));
    if (expansion->stage) VD_TRY(vd_editor_find(editor, expansion->stage, VD_ROLE_STAGE, VD_ROLE_STAGE, &stage));
    VD_TRY(vd_editor_find_edges(editor, &x.whole, 1));
    VD_TRY(check_plan(&x));
    x.last = x.whole;
    for (uint32_t i = 0; i < expansion->member_count; i++) VD_TRY(add_member(&x, expansion->names[i], stage));
    VD_TRY(release_relations(&x));
    if (expansion->link) VD_TRY(link_members(&x));
    vdes_status status = VDES_OK;
    for (size_t i = 0; i < editor->edges.count && status == VDES_OK; i++)
        status = hand_over(&x, editor->edges.items[i]);
    vd_array_free(editor->context, &x.led);
    VD_TRY(status);
    for (uint32_t i = 0; i < expansion->member_count; i++) members[i] = vd_record_id(editor->members.items[i]);
    return vd_editor_finish(editor);
}
