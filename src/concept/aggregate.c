/* Vertex aggregation: entities become features of one (definitions 12, 14 and 15 of V-desModel). What an expansion
 * added and nobody has changed since is taken away again. */
#include <string.h>

#include "base/hash.h"
#include "concept/editor.h"

/* An edge that names a member. */
typedef struct incidence {
    const vd_record *edge;
    uint32_t member;           /* The first that it names. */
    bool is_inner;             /* It joins several of the members and their new whole, and nothing else. */
    bool is_shared;            /* It names several members. */
    uint32_t first;            /* The oldest edge that says the same of another member; else itself. */
    uint32_t next;             /* The next such edge, or VDES_NO_INDEX. */
    uint32_t last, twin_count; /* Kept in the oldest. */
} incidence;

typedef struct aggregator {
    vd_editor *editor;
    int32_t mode;
    const vd_record *target;
    bool is_new;
    vd_map member_indices;
    vd_map groups;
    VD_ARRAY(incidence) incidences;
} aggregator;

static uint32_t member_index(const aggregator *a, const vd_record *record) {
    const vd_record *entity = vd_entity_of(record);
    return entity ? vd_map_get(&a->member_indices, vd_record_id(entity)) : VDES_NO_INDEX;
}

static vdes_status gather_members(aggregator *a, const vdes_record *entities, uint32_t count) {
    vd_editor *editor = a->editor;
    const vd_element *first = NULL;
    for (uint32_t i = 0; i < count; i++) {
        const vd_record *member;
        VD_TRY(vd_editor_find(editor, entities[i], VD_ROLE_ENTITY, VD_ROLE_ENTITY, &member));
        const vd_element *node = vd_node_of(editor->network, member);
        if (!first) first = node;
        if (member_index(a, member) != VDES_NO_INDEX)
            return vd_fail(editor->error, VDES_ERROR_ARGUMENT, "`%s` is given twice", vd_record_name(member));
        bool same_stage = node->holder.stage == first->holder.stage;
        if (!same_stage || node->holder.ties[VD_TIE_WHOLE].to != first->holder.ties[VD_TIE_WHOLE].to)
            return vd_fail(editor->error, VDES_ERROR_MODEL, "`%s` and `%s` belong to different %s",
                           vd_record_name(first->record), vd_record_name(member), same_stage ? "wholes" : "stages");
        if (!vd_map_put(editor->context, &a->member_indices, node->id, i)) return vd_fail_memory(editor->error);
        VD_TRY(VD_EDITOR_PUSH(editor, &editor->members, member));
    }
    return VDES_OK;
}

static vdes_status find_target(aggregator *a, const char *name) {
    vd_editor *editor = a->editor;
    const vd_record *first = editor->members.items[0];
    const vd_record *whole = vd_key_target(first, "of");
    a->is_new = name && !(vd_role_of(whole) == VD_ROLE_ENTITY && vd_name_equal(name, vd_record_name(whole)));
    if (a->is_new) return vd_editor_add_entity(editor, first, name, first, &a->target);
    a->target = whole;
    if (vd_role_of(whole) == VD_ROLE_ENTITY) return VDES_OK;
    return vd_fail(editor->error, VDES_ERROR_ARGUMENT, "`%s` is a member of no entity, so the result needs a name",
                   vd_record_name(first));
}

/* Equal for edges that say the same, each of its own member. */
static vdes_status hash_edge(aggregator *a, const vd_record *edge, uint64_t *hash) {
    vd_editor *editor = a->editor;
    *hash = vd_hash_combine(vd_record_id(vd_record_parent(edge)), (uintptr_t)vd_record_class(edge));
    for (uint32_t k = 0; vd_record_key(edge, k); k++) {
        const char *key = vd_record_key(edge, k);
        const char *text = vd_record_spelling(edge, key);
        if (vd_name_equal(key, "note") || vd_name_equal(key, "status")) continue;
        editor->mentions.count = 0;
        if (!vd_mentions_in(edge, key, &editor->mentions)) return vd_fail_memory(editor->error);
        uint64_t part = vd_span_hash(vd_span_of(key));
        uint32_t done = 0;
        for (size_t i = 0; i < editor->mentions.count; i++) {
            vd_mention mention = editor->mentions.items[i];
            if (member_index(a, mention.target) == VDES_NO_INDEX) continue;
            part = vd_hash_combine(part, vd_hash_bytes(text + done, mention.start - done));
            for (const vd_record *step = mention.target; vd_role_of(step) != VD_ROLE_ENTITY;
                 step = vd_record_parent(step))
                part = vd_hash_combine(part, vd_span_hash(vd_span_of(vd_record_name(step))));
            done = mention.end;
        }
        *hash += vd_hash_combine(part, vd_hash_bytes(text + done, strlen(text + done)));
    }
    return VDES_OK;
}

/* The nth edge of one form on a member joins the nth on each other member. */
static vdes_status find_twins(aggregator *a, uint32_t index) {
    vd_editor *editor = a->editor;
    incidence *edge = &a->incidences.items[index];
    uint64_t form;
    VD_TRY(hash_edge(a, edge->edge, &form));
    uint64_t own = vd_hash_combine(vd_hash_mix(form), edge->member);
    uint32_t earlier = vd_map_get(&a->groups, own) + 1; /* VDES_NO_INDEX wraps to zero. */
    uint64_t group = vd_hash_combine(form, earlier);
    uint32_t first = vd_map_get(&a->groups, group);
    if (first != VDES_NO_INDEX) {
        incidence *oldest = &a->incidences.items[first];
        edge->first = first;
        a->incidences.items[oldest->last].next = index;
        oldest->last = index;
        oldest->twin_count++;
    }
    return vd_map_put(editor->context, &a->groups, own, earlier) &&
                   vd_map_put(editor->context, &a->groups, group, edge->first)
               ? VDES_OK
               : vd_fail_memory(editor->error);
}

static vdes_status classify(aggregator *a, const vd_record *record) {
    vd_editor *editor = a->editor;
    uint32_t index = (uint32_t)a->incidences.count;
    incidence edge = {record, VDES_NO_INDEX, .first = index, .next = VDES_NO_INDEX, .last = index, .twin_count = 1};
    bool names_target = false;
    bool names_other = false;
    VD_TRY(vd_editor_read_edge(editor, record));
    for (size_t i = 0; i < editor->mentions.count; i++) {
        const vd_record *named = editor->mentions.items[i].target;
        uint32_t member = member_index(a, named);
        if (edge.member == VDES_NO_INDEX) edge.member = member;
        edge.is_shared |= member != VDES_NO_INDEX && member != edge.member;
        names_target |= vd_entity_of(named) == a->target;
        names_other |= member == VDES_NO_INDEX && vd_entity_of(named) != a->target;
    }
    edge.is_inner = !names_other && (edge.is_shared || names_target);
    VD_TRY(VD_EDITOR_PUSH(editor, &a->incidences, edge));
    return a->mode > VD_EDGES_COPIED || edge.is_inner || edge.is_shared ? VDES_OK : find_twins(a, index);
}

static vdes_status check_mode(const aggregator *a) {
    const vd_record_list *members = &a->editor->members;
    const incidence *outer = NULL;
    for (size_t i = 0; i < a->incidences.count; i++) {
        const incidence *edge = &a->incidences.items[i];
        if (edge->is_inner) continue;
        if (!outer) outer = edge;
        const char *wanted = NULL;
        if (a->mode == VD_EDGES_COPIED && !edge->is_shared &&
            a->incidences.items[edge->first].twin_count < members->count)
            wanted = "not every one of the others has an edge like it";
        if (a->mode >= VD_EDGES_DEALT && edge->is_shared) wanted = "on another of them as well";
        if (a->mode == VD_EDGES_SINGLE && edge->member != outer->member) wanted = "another of them has edges too";
        if (wanted)
            return vd_fail(a->editor->error, VDES_ERROR_MODEL,
                           "the edges do not suit this mode: `%s` is on `%s`, and %s", vd_record_path(edge->edge).text,
                           vd_record_name(members->items[edge->member]), wanted);
    }
    return VDES_OK;
}

static bool says_only(const vd_record *attribute, const char *keys) {
    for (uint32_t i = 0; vd_record_key(attribute, i); i++)
        if (!vd_words_contain(keys, vd_span_of(vd_record_key(attribute, i)))) return false;
    return true;
}

/* Where all that adds up to a total are the members' own attributes, unknown and unnamed, they say nothing. */
static vdes_status drop_blank_summands(aggregator *a, const vd_rule *sum) {
    vd_editor *editor = a->editor;
    editor->mentions.count = 0;
    for (uint32_t i = 1; i < sum->count - 2; i++) {
        const vd_element *summand = sum->terms[i].use.node;
        if (!vd_mentions_of(summand->record, &editor->mentions)) return vd_fail_memory(editor->error);
        if (member_index(a, summand->record) == VDES_NO_INDEX || summand->variable.source || editor->mentions.count ||
            !says_only(summand->record, "unit total") || summand->home->home ||
            summand->home->holder.ties[VD_TIE_REFINES].to)
            return VDES_OK;
    }
    for (uint32_t i = 1; i < sum->count - 2; i++)
        VD_TRY(vd_model_delete(editor->model, sum->terms[i].use.node->record, editor->error));
    return VDES_OK;
}

/* An attribute that merely equals one of the whole's gives way to that. */
static vdes_status drop_mirrors(aggregator *a, const vd_record *member) {
    vd_editor *editor = a->editor;
    for (const vd_record *inner = vd_record_first(member), *next; inner; inner = next) {
        next = vd_record_next(inner);
        const vd_element *node = vd_role_of(inner) == VD_ROLE_ATTRIBUTE ? vd_node_of(editor->network, inner) : NULL;
        const vd_record *original = node ? vd_key_target(inner, "value") : NULL;
        if (!original || vd_entity_of(original) != a->target || !says_only(inner, "value total") ||
            node->variable.is_summed || node->verdict.has_numbers || node->rules[VD_RULE_STAGES])
            continue;
        VD_TRY(vd_editor_redirect(editor, inner, original));
        VD_TRY(vd_model_delete(editor->model, inner, editor->error));
    }
    return VDES_OK;
}

static bool is_outer_edge(const aggregator *a, const vd_record *record) {
    for (size_t i = 0; i < a->incidences.count; i++)
        if (a->incidences.items[i].edge == record) return !a->incidences.items[i].is_inner;
    return false;
}

static vdes_status needs_feature(aggregator *a, const vd_record *member, bool *needed) {
    vd_editor *editor = a->editor;
    editor->mentions.count = 0;
    if (!vd_mentions_of(member, &editor->mentions)) return vd_fail_memory(editor->error);
    *needed = a->is_new || vd_record_first(member) || !says_only(member, "subject stage of");
    for (size_t i = 0; !*needed && i < editor->mentions.count; i++)
        *needed = !is_outer_edge(a, editor->mentions.items[i].record);
    return VDES_OK;
}

static vdes_status absorb_member(aggregator *a, const vd_record *member) {
    vd_editor *editor = a->editor;
    bool needed;
    VD_TRY(needs_feature(a, member, &needed));
    if (needed) {
        const vd_record *feature;
        VD_TRY(vd_editor_add(editor, a->target, NULL, "feature", vd_record_name(member), NULL, &feature));
        VD_TRY(vd_editor_pour(editor, member, feature));
    }
    return vd_model_delete(editor->model, member, editor->error);
}

/* Outer edges come to end at the target itself. All else that named a member will name its feature. */
static vdes_status redirect_outer_ends(aggregator *a) {
    vd_editor *editor = a->editor;
    size_t first = editor->successors.count;
    for (size_t i = 0; i < editor->members.count; i++) {
        const vd_record *member = editor->members.items[i];
        VD_TRY(vd_editor_redirect(editor, member, vd_editor_successor(editor, member)));
        VD_TRY(vd_editor_redirect(editor, member, a->target));
    }
    for (size_t i = 0; i < a->incidences.count; i++) {
        const vd_record *edge = a->incidences.items[i].edge;
        if (!a->incidences.items[i].is_inner && vd_record_has(edge, "between"))
            VD_TRY(vd_editor_respell(editor, edge, "between", edge, "between"));
    }
    for (size_t i = 0; i < editor->members.count; i++)
        VD_TRY(vd_editor_redirect(editor, editor->members.items[i], editor->successors.items[first + 2 * i]));
    return VDES_OK;
}

static vdes_status prepare_attributes(aggregator *a) {
    vd_editor *editor = a->editor;
    for (const vd_record *inner = vd_record_first(a->target); inner; inner = vd_record_next(inner)) {
        const vd_element *node = vd_node_of(editor->network, inner);
        if (node && node->rules[VD_RULE_SUM]) VD_TRY(drop_blank_summands(a, node->rules[VD_RULE_SUM]));
    }
    for (size_t i = 0; i < editor->members.count; i++) {
        const vd_record *member = editor->members.items[i];
        VD_TRY(drop_mirrors(a, member));
        for (const vd_record *inner = vd_record_first(member); inner && a->is_new; inner = vd_record_next(inner))
            VD_TRY(vd_editor_add_summand(editor, a->target, inner));
    }
    return VDES_OK;
}

static vdes_status merge_twins(aggregator *a) {
    vd_editor *editor = a->editor;
    vd_record_list *twins = &editor->edges;
    for (uint32_t i = 0; i < a->incidences.count; i++) {
        if (a->incidences.items[i].first != i) continue;
        twins->count = 0;
        for (uint32_t k = i; k != VDES_NO_INDEX; k = a->incidences.items[k].next)
            if (vd_edges_can_merge(a->incidences.items[i].edge, a->incidences.items[k].edge))
                VD_TRY(VD_EDITOR_PUSH(editor, twins, a->incidences.items[k].edge));
        if (twins->count > 1) VD_TRY(vd_edges_merge(editor, twins->items, twins->count, twins->items[0]));
    }
    return VDES_OK;
}

static vdes_status run(aggregator *a, const vdes_record *entities, uint32_t count, const char *name) {
    vd_editor *editor = a->editor;
    VD_TRY(gather_members(a, entities, count));
    VD_TRY(find_target(a, name));
    VD_TRY(vd_editor_find_edges(editor, editor->members.items, count));
    for (size_t i = 0; i < editor->edges.count; i++) VD_TRY(classify(a, editor->edges.items[i]));
    VD_TRY(check_mode(a));
    for (uint32_t i = 0; i < count; i++) VD_TRY(vd_editor_note(editor, editor->members.items[i]));
    VD_TRY(prepare_attributes(a));
    for (uint32_t i = 0; i < count; i++) VD_TRY(absorb_member(a, editor->members.items[i]));
    VD_TRY(redirect_outer_ends(a));
    for (size_t i = 0; i < a->incidences.count; i++) {
        const vd_record *edge = a->incidences.items[i].edge;
        if (!a->incidences.items[i].is_inner || vd_record_within(edge, a->target)) continue;
        VD_TRY(vd_editor_note(editor, edge));
        VD_TRY(vd_editor_move(editor, edge, a->target, NULL));
    }
    VD_TRY(vd_editor_finish(editor));
    return merge_twins(a);
}

vdes_status vd_aggregate(vd_editor *editor, const vdes_record *entities, uint32_t count, int32_t mode, const char *name,
                         vdes_record *result) {
    if (mode < VD_EDGES_ANY || mode > VD_EDGES_SINGLE)
        return vd_fail(editor->error, VDES_ERROR_ARGUMENT, "%d is no mode of aggregation", mode);
    if (!count || count > VD_MOST_MEMBERS)
        return vd_fail(editor->error, VDES_ERROR_ARGUMENT, "an aggregation takes from 1 to %d entities",
                       VD_MOST_MEMBERS);
    VD_REQUIRE(entities, editor->error);
    aggregator a = {.editor = editor, .mode = mode};
    vdes_status status = run(&a, entities, count, name);
    if (status == VDES_OK) *result = vd_record_id(a.target);
    vd_map_free(editor->context, &a.member_indices);
    vd_map_free(editor->context, &a.groups);
    vd_array_free(editor->context, &a.incidences);
    return status;
}
