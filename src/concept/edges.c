/* Generating, merging and absorbing edges (definitions 13 to 15 of V-desModel). */
#include <string.h>

#include "concept/editor.h"

vdes_status vd_generate_edge(vd_editor *editor, const char *name, const char *type, const vdes_record *ends,
                             uint32_t count, const char *condition, vdes_record *edge) {
    VD_REQUIRE(name, editor->error);
    if (count) VD_REQUIRE(ends, editor->error);
    const vd_record *made;
    VD_TRY(vd_model_add(editor->model, vd_model_top(editor->model), NULL, condition ? "constraint" : "relation", name,
                        &made, editor->error));
    *edge = vd_record_id(made);
    if (condition) VD_TRY(vd_model_set(editor->model, made, "value", condition, editor->error));
    for (uint32_t i = 0; i < count; i++) {
        const vd_record *end;
        VD_TRY(vd_editor_find(editor, ends[i], VD_ROLE_ENTITY, VD_ROLE_FEATURE, &end));
        vd_text_string(&editor->text, i ? ", " : "(");
        vd_editor_spell(editor, end, made);
        if (i + 1 < count) continue;
        vd_text_char(&editor->text, ')');
        VD_TRY(vd_editor_set(editor, made, "between"));
    }
    if (!type) return VDES_OK;
    vd_name_write(type, &editor->text);
    return vd_editor_set(editor, made, "type");
}

static bool spell_alike(const vd_record *a, const vd_record *b, const char *key) {
    return vd_texts_equal(vd_record_spelling(a, key), vd_record_spelling(b, key));
}

bool vd_edges_can_merge(const vd_record *a, const vd_record *b) {
    return vd_record_parent(a) == vd_record_parent(b) &&
           (!vd_record_has(b, "by") || (spell_alike(a, b, "by") && spell_alike(a, b, "inputs")));
}

/* Appends the items of a key that are not yet listed. */
static bool list_items(vd_editor *editor, const vd_record *edge, const char *key, vd_name_map *listed) {
    const vd_value *value = vd_record_value(edge, key);
    bool is_list = value && value->type == VD_VALUE_TUPLE && !value->text;
    for (uint32_t i = 0; i < (is_list ? value->count : value != NULL); i++) {
        const vd_value *item = is_list ? &value->items[i] : value;
        const char *start = vd_record_spelling(edge, key) + item->start;
        size_t length = item->end - item->start;
        if (vd_name_map_get(listed, start, length) != VDES_NO_INDEX) continue;
        vd_text_string(&editor->text, listed->count ? ", " : "(");
        vd_text_bytes(&editor->text, start, length);
        if (!vd_name_map_put(editor->context, listed, start, length, 0)) return false;
    }
    return true;
}

static vdes_status unite(vd_editor *editor, const vd_record *const *edges, size_t count, const vd_record *into,
                         const char *key) {
    vd_name_map listed = {0};
    bool done = list_items(editor, edges[0], key, &listed);
    size_t own_count = into == edges[0] ? listed.count : 0;
    for (size_t i = 1; done && i < count; i++) done = list_items(editor, edges[i], key, &listed);
    size_t item_count = listed.count;
    vd_map_free(editor->context, &listed);
    if (!done || editor->text.failed) return vd_fail_memory(editor->error);
    if (item_count == own_count) {
        editor->text.size = 0;
        return VDES_OK;
    }
    if (item_count > 1)
        vd_text_char(&editor->text, ')');
    else
        editor->text.data[0] = ' ';
    return vd_editor_set(editor, into, key);
}

/* The worst that is stated of any of them, or NULL. A relation that states nothing is open. */
static const char *worst_status(const vd_record *const *edges, size_t count, bool has_numbers) {
    static const char *const names[] = {NULL, "met", "open", "violated"};
    size_t worst = 0;
    bool is_stated = has_numbers;
    for (size_t i = 0; i < count; i++) {
        const char *status = vd_key_text(edges[i], "status");
        is_stated |= *status != '\0';
        if (!*status && !vd_record_has(edges[i], "value") && !vd_record_has(edges[i], "by")) status = "open";
        for (size_t rank = worst + 1; rank < VD_COUNT(names); rank++)
            if (strcmp(status, names[rank]) == 0) worst = rank;
    }
    return is_stated ? names[worst] : NULL;
}

vdes_status vd_edges_merge(vd_editor *editor, const vd_record *const *edges, size_t count, const vd_record *into) {
    static const char *const lists[] = {"value", "between", "type"};
    static const char *const singles[] = {"by", "inputs", "note"};
    bool same_origin = true;
    for (size_t i = 0; i < count; i++) same_origin &= spell_alike(edges[0], edges[i], "from");
    for (size_t k = 0; k < VD_COUNT(lists); k++) VD_TRY(unite(editor, edges, count, into, lists[k]));
    for (size_t k = 0; k < VD_COUNT(singles); k++)
        for (size_t i = 0; i < count && !vd_record_has(into, singles[k]); i++)
            VD_TRY(
                vd_model_set(editor->model, into, singles[k], vd_record_spelling(edges[i], singles[k]), editor->error));
    /* Planning a budget again deletes all that is `from` it, which must not take another constraint along. */
    if (!same_origin) VD_TRY(vd_model_set(editor->model, into, "from", NULL, editor->error));
    const char *status = worst_status(edges, count, vd_record_has(into, "value") || vd_record_has(into, "by"));
    VD_TRY(vd_model_set(editor->model, into, "status", status, editor->error));
    for (size_t i = 0; i < count; i++)
        if (edges[i] != into) VD_TRY(vd_model_delete(editor->model, edges[i], editor->error));
    return VDES_OK;
}

static vdes_status names_entity(vd_editor *editor, const vd_record *edge, const vd_record *entity, bool *found) {
    VD_TRY(vd_editor_read_edge(editor, edge));
    *found = false;
    for (size_t i = 0; i < editor->mentions.count; i++)
        *found |= vd_entity_of(editor->mentions.items[i].target) == entity;
    return VDES_OK;
}

/* Fails unless `b` joins every entity that `a` does. */
static vdes_status require_ends_of(vd_editor *editor, const vd_record *a, const vd_record *b) {
    VD_TRY(vd_editor_read_edge(editor, a));
    editor->members.count = 0;
    for (size_t i = 0; i < editor->mentions.count; i++)
        VD_TRY(VD_EDITOR_PUSH(editor, &editor->members, vd_entity_of(editor->mentions.items[i].target)));
    for (size_t i = 0; i < editor->members.count; i++) {
        bool found;
        VD_TRY(names_entity(editor, b, editor->members.items[i], &found));
        if (!found)
            return vd_fail(editor->error, VDES_ERROR_MODEL, "`%s` ends at `%s`, and `%s` does not",
                           vd_record_path(a).text, vd_record_name(editor->members.items[i]), vd_record_path(b).text);
    }
    return VDES_OK;
}

static vdes_status gather_edge(vd_editor *editor, vdes_record id) {
    const vd_record *edge;
    VD_TRY(vd_editor_find(editor, id, VD_ROLE_EDGE, VD_ROLE_EDGE, &edge));
    for (size_t i = 0; i < editor->edges.count; i++) {
        const vd_record *other = editor->edges.items[i];
        if (other == edge)
            return vd_fail(editor->error, VDES_ERROR_ARGUMENT, "`%s` is given twice", vd_record_path(edge).text);
        if (!vd_edges_can_merge(other, edge) && !vd_edges_can_merge(edge, other))
            return vd_fail(editor->error, VDES_ERROR_MODEL,
                           "`%s` and `%s` stand in different blocks, or are verified by different operators",
                           vd_record_path(other).text, vd_record_path(edge).text);
    }
    if (editor->edges.count) VD_TRY(require_ends_of(editor, edge, editor->edges.items[0]));
    if (editor->edges.count) VD_TRY(require_ends_of(editor, editor->edges.items[0], edge));
    return VD_EDITOR_PUSH(editor, &editor->edges, edge);
}

vdes_status vd_merge_edges(vd_editor *editor, const vdes_record *edges, uint32_t count, const char *name,
                           vdes_record *edge) {
    if (count < 2 || count > VD_MOST_MEMBERS)
        return vd_fail(editor->error, VDES_ERROR_ARGUMENT, "merging takes from 2 to %d edges", VD_MOST_MEMBERS);
    VD_REQUIRE(edges, editor->error);
    for (uint32_t i = 0; i < count; i++) VD_TRY(gather_edge(editor, edges[i]));
    const vd_record *const *records = editor->edges.items;
    const vd_record *into = records[0];
    bool are_alike = true;
    const char *class_name = "relation";
    for (uint32_t i = 0; i < count; i++) {
        are_alike &= vd_record_class(records[i]) == vd_record_class(into) && spell_alike(into, records[i], "type");
        if (strcmp(vd_record_class_name(records[i]), "relation") != 0) class_name = "constraint";
    }
    if (!are_alike)
        VD_TRY(vd_model_add(editor->model, vd_record_parent(into), into, class_name, name ? name : vd_record_name(into),
                            &into, editor->error));
    VD_TRY(vd_edges_merge(editor, records, count, into));
    *edge = vd_record_id(into);
    return are_alike && name ? vd_model_rename(editor->model, into, name, editor->error) : VDES_OK;
}

vdes_status vd_absorb_edge(vd_editor *editor, vdes_record edge) {
    const vd_record *record;
    VD_TRY(vd_editor_find(editor, edge, VD_ROLE_EDGE, VD_ROLE_EDGE, &record));
    VD_TRY(vd_editor_read_edge(editor, record));
    const vd_element *whole = NULL;
    for (size_t i = 0; i < editor->mentions.count; i++) {
        const vd_element *end = vd_node_of(editor->network, vd_entity_of(editor->mentions.items[i].target));
        if (!whole) whole = end;
        while (whole && !vd_node_is_whole_of(whole, end)) whole = whole->holder.ties[VD_TIE_WHOLE].to;
    }
    const vd_record *entity = whole ? vd_entity_of(whole->record) : NULL;
    if (!entity)
        return vd_fail(
            editor->error, VDES_ERROR_MODEL,
            "no entity holds all that `%s` joins, so it cannot become an inner relation; aggregate them first",
            vd_record_path(record).text);
    if (vd_record_within(record, entity))
        return vd_fail(editor->error, VDES_ERROR_MODEL, "`%s` is an inner relation already",
                       vd_record_path(record).text);
    VD_TRY(vd_editor_note(editor, record));
    VD_TRY(vd_editor_move(editor, record, entity, NULL));
    return vd_editor_finish(editor);
}
