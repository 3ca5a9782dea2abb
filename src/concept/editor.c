#include "concept/editor.h"

#include <stdio.h>
#include <string.h>

#include "base/sort.h"
#include "record/scan.h"

vdes_status vd_editor_create(vd_model *model, const vdes_concept *network, vd_editor **editor, vdes_error *error) {
    *editor = VD_NEW(network->context, vd_editor, 1);
    if (!*editor) return vd_fail_memory(error);
    **editor = (vd_editor){model, network, network->context, error, .text.context = network->context};
    return VDES_OK;
}

void vd_editor_destroy(vd_editor *editor) {
    if (!editor) return;
    vdes_context *context = editor->context;
    vd_array_free(context, &editor->successors);
    vd_map_free(context, &editor->successor_indices);
    vd_array_free(context, &editor->noted);
    vd_array_free(context, &editor->poured);
    vd_map_free(context, &editor->respelled);
    vd_array_free(context, &editor->expected);
    vd_array_free(context, &editor->mentions);
    vd_text_free(&editor->text);
    vd_array_free(context, &editor->members);
    vd_array_free(context, &editor->edges);
    vd_free(context, editor);
}

vdes_status vd_editor_find(vd_editor *editor, uint64_t id, vd_concept_role role, vd_concept_role last_role,
                           const vd_record **record) {
    const vd_element *node;
    VD_TRY(vd_concept_find(editor->network, id, role, last_role, &node, editor->error));
    *record = node->record;
    if (!node->fault) return vd_record_check(*record, editor->error);
    if (editor->error) *editor->error = *node->fault;
    return node->fault->status;
}

typedef struct free_name {
    char text[VD_LONGEST_NAME + 1];
} free_name;

/* A name that could not stand in an expression gives way to the class's. */
static free_name find_free_name(const vd_record *parent, const char *class_name, const char *first,
                                const char *second) {
    const char *kind = class_name;
    for (const vd_class *type = vd_concept_classes; type->name; type++)
        if (strcmp(type->name, class_name) == 0) kind = type->kind;
    char stem[2 * VD_LONGEST_NAME + 2];
    snprintf(stem, sizeof stem, "%s%s%s", first, second ? "_" : "", second ? second : "");
    bool is_feature = strcmp(class_name, "feature") == 0;
    if (strlen(stem) > VD_LONGEST_NAME - 12 || (!is_feature && !vd_is_identifier(vd_span_of(stem))))
        snprintf(stem, sizeof stem, "%s", class_name);
    free_name name;
    snprintf(name.text, sizeof name.text, "%.243s", stem);
    for (uint32_t number = 2; vd_record_child(parent, kind, name.text); number++)
        snprintf(name.text, sizeof name.text, "%.243s_%u", stem, number);
    return name;
}

vdes_status vd_editor_add(vd_editor *editor, const vd_record *parent, const vd_record *before, const char *class_name,
                          const char *first, const char *second, const vd_record **record) {
    return vd_model_add(editor->model, parent, before, class_name,
                        find_free_name(parent, class_name, first, second).text, record, editor->error);
}

vdes_status vd_editor_add_entity(vd_editor *editor, const vd_record *before, const char *name, const vd_record *like,
                                 const vd_record **entity) {
    static const char *const keys[] = {"subject", "stage", "of"};
    const vd_record *top = vd_model_top(editor->model);
    VD_REQUIRE(name, editor->error);
    const vd_record *rival = vd_record_child(top, "entity", name);
    if (rival)
        return vd_fail(editor->error, VDES_ERROR_MODEL, "there is already an entity `%s`", vd_record_name(rival));
    VD_TRY(vd_model_add(editor->model, top, before, "entity", name, entity, editor->error));
    for (size_t i = 0; i < VD_COUNT(keys); i++)
        VD_TRY(vd_model_set(editor->model, *entity, keys[i], vd_record_spelling(like, keys[i]), editor->error));
    return VDES_OK;
}

vdes_status vd_editor_move(vd_editor *editor, const vd_record *record, const vd_record *parent,
                           const vd_record *before) {
    const char *name = vd_record_name(record);
    const vd_record *rival = vd_record_child(parent, vd_class_kind(vd_record_class(record)), name);
    if (rival && rival != record)
        return vd_fail(editor->error, VDES_ERROR_MODEL,
                       "`%s` would have the same name as `%s`; rename one of them first", vd_record_path(record).text,
                       vd_record_path(rival).text);
    return vd_model_move(editor->model, record, parent, before, editor->error);
}

vdes_status vd_editor_pour(vd_editor *editor, const vd_record *from, const vd_record *to) {
    static const char *const keys[] = {"part", "refines", "note"};
    for (size_t i = 0; i < VD_COUNT(keys); i++)
        if (vd_record_has(from, keys[i]))
            VD_TRY(VD_EDITOR_PUSH(editor, &editor->poured, ((vd_mention){from, keys[i], 0, 0, to})));
    for (const vd_record *inner; (inner = vd_record_first(from)) != NULL;)
        VD_TRY(vd_model_move(editor->model, inner, to, NULL, editor->error));
    return vd_editor_redirect(editor, from, to);
}

vdes_status vd_editor_add_summand(vd_editor *editor, const vd_record *holder, const vd_record *total) {
    const vd_element *node = vd_node_of(editor->network, total);
    if (!node || node->role != VD_ROLE_ATTRIBUTE || !node->variable.unit || !node->variable.is_summed ||
        vd_record_child(holder, "attribute", vd_record_name(total)))
        return VDES_OK;
    const vd_record *added;
    const char *unit = *node->variable.unit->name ? node->variable.unit->name : "1";
    VD_TRY(vd_model_add(editor->model, holder, NULL, "attribute", vd_record_name(total), &added, editor->error));
    VD_TRY(vd_model_set(editor->model, added, "unit", unit, editor->error));
    return vd_model_set(editor->model, added, "total", vd_record_spelling(total, "total"), editor->error);
}

void vd_editor_spell(vd_editor *editor, const vd_record *target, const vd_record *user) {
    const vd_record *parent = vd_record_parent(target);
    if (!vd_record_within(vd_record_parent(user), parent)) {
        vd_editor_spell(editor, parent, user);
        vd_text_char(&editor->text, '.');
    }
    vd_name_write(vd_record_name(target), &editor->text);
}

vdes_status vd_editor_set(vd_editor *editor, const vd_record *record, const char *key) {
    if (editor->text.failed) return vd_fail_memory(editor->error);
    bool is_empty = !editor->text.size;
    editor->text.size = 0;
    const char *text = is_empty ? "" : editor->text.data;
    return vd_texts_equal(text, vd_record_spelling(record, key))
               ? VDES_OK
               : vd_model_set(editor->model, record, key, text, editor->error);
}

vdes_status vd_editor_redirect(vd_editor *editor, const vd_record *record, const vd_record *successor) {
    if (!vd_map_put(editor->context, &editor->successor_indices, vd_record_id(record),
                    (uint32_t)editor->successors.count))
        return vd_fail_memory(editor->error);
    return VD_EDITOR_PUSH(editor, &editor->successors, successor);
}

const vd_record *vd_editor_successor(const vd_editor *editor, const vd_record *record) {
    uint32_t index = vd_map_get(&editor->successor_indices, vd_record_id(record));
    return index == VDES_NO_INDEX ? record : editor->successors.items[index];
}

vdes_status vd_editor_note(vd_editor *editor, const vd_record *block) {
    for (const vd_record *inner = block; inner; inner = vd_record_next_within(inner, block)) {
        for (uint32_t i = 0; vd_record_key(inner, i); i++)
            if (!vd_mentions_in(inner, vd_record_key(inner, i), &editor->noted)) return vd_fail_memory(editor->error);
        if (!vd_mentions_of(inner, &editor->noted)) return vd_fail_memory(editor->error);
    }
    return VDES_OK;
}

vdes_status vd_editor_respell(vd_editor *editor, const vd_record *from, const char *key, const vd_record *to,
                              const char *to_key) {
    const char *old = vd_record_spelling(from, key);
    editor->mentions.count = 0;
    if (!vd_mentions_in(from, key, &editor->mentions)) return vd_fail_memory(editor->error);
    uint32_t copied = 0;
    for (uint32_t i = 0; i < editor->mentions.count; i++) {
        vd_mention mention = editor->mentions.items[i];
        const vd_record *target = vd_editor_successor(editor, mention.target);
        VD_TRY(VD_EDITOR_PUSH(editor, &editor->expected, ((vd_mention){to, to_key, i, 0, target})));
        if (from == to && !vd_map_put(editor->context, &editor->respelled, (uintptr_t)mention.key, 0))
            return vd_fail_memory(editor->error);
        if (vd_role_of(target) == VD_ROLE_NONE) continue;
        vd_text_bytes(&editor->text, old + copied, mention.start - copied);
        vd_editor_spell(editor, target, to);
        copied = mention.end;
    }
    vd_text_string(&editor->text, old + copied);
    return vd_editor_set(editor, to, to_key);
}

static vdes_status check_meanings(vd_editor *editor) {
    for (size_t i = 0; i < editor->expected.count; i++) {
        vd_mention meant = editor->expected.items[i];
        if (!meant.start) editor->mentions.count = 0;
        if (!meant.start && !vd_mentions_in(meant.record, meant.key, &editor->mentions))
            return vd_fail_memory(editor->error);
        const vd_record *found =
            meant.start < editor->mentions.count ? editor->mentions.items[meant.start].target : NULL;
        if (found && found != meant.target)
            return vd_fail_at_key(editor->error, meant.record, meant.key, VDES_ERROR_MODEL,
                                  "this would name `%s` and no longer `%s`; rename one of them first",
                                  vd_record_path(found).text, vd_record_path(meant.target).text);
    }
    return VDES_OK;
}

vdes_status vd_editor_finish(vd_editor *editor) {
    for (size_t i = 0; i < editor->poured.count; i++) {
        vd_mention key = editor->poured.items[i];
        VD_TRY(vd_editor_respell(editor, key.record, key.key, key.target, key.key));
    }
    for (size_t i = 0; i < editor->noted.count; i++) {
        vd_mention note = editor->noted.items[i];
        if (vd_model_record(editor->model, vd_record_id(note.record)) &&
            vd_map_get(&editor->respelled, (uintptr_t)note.key) == VDES_NO_INDEX)
            VD_TRY(vd_editor_respell(editor, note.record, note.key, note.record, note.key));
    }
    VD_TRY(vd_model_evaluate(editor->model, editor->error));
    VD_TRY(vd_model_verify(editor->model, editor->error));
    return check_meanings(editor);
}

vdes_status vd_editor_read_edge(vd_editor *editor, const vd_record *edge) {
    static const char *const keys[] = {"between", "value", "inputs"};
    vd_mention_list *mentions = &editor->mentions;
    mentions->count = 0;
    for (size_t i = 0; i < VD_COUNT(keys); i++)
        if (!vd_mentions_in(edge, keys[i], mentions)) return vd_fail_memory(editor->error);
    size_t kept = 0;
    for (size_t i = 0; i < mentions->count; i++)
        if (vd_entity_of(mentions->items[i].target)) mentions->items[kept++] = mentions->items[i];
    mentions->count = kept;
    return VDES_OK;
}

static bool is_older(const void *a, const void *b, void *user) {
    (void)user;
    return vd_record_id(*(const vd_record *const *)a) < vd_record_id(*(const vd_record *const *)b);
}

vdes_status vd_editor_find_edges(vd_editor *editor, const vd_record *const *entities, size_t count) {
    vd_record_list *edges = &editor->edges;
    editor->mentions.count = edges->count = 0;
    for (size_t i = 0; i < count; i++)
        for (const vd_record *inner = entities[i]; inner; inner = vd_record_next_within(inner, entities[i]))
            if (!vd_mentions_of(inner, &editor->mentions)) return vd_fail_memory(editor->error);
    for (size_t i = 0; i < editor->mentions.count; i++) {
        vd_mention mention = editor->mentions.items[i];
        bool is_outer = vd_role_of(mention.record) == VD_ROLE_EDGE && !vd_name_equal(mention.key, "from");
        for (size_t k = 0; is_outer && k < count; k++) is_outer = !vd_record_within(mention.record, entities[k]);
        if (is_outer) VD_TRY(VD_EDITOR_PUSH(editor, edges, mention.record));
    }
    if (!vd_sort(editor->context, edges->items, edges->count, sizeof *edges->items, is_older, NULL))
        return vd_fail_memory(editor->error);
    size_t kept = 0;
    for (size_t i = 0; i < edges->count; i++)
        if (!kept || edges->items[kept - 1] != edges->items[i]) edges->items[kept++] = edges->items[i];
    edges->count = kept;
    return VDES_OK;
}
