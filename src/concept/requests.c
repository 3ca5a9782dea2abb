/* Requesting a presentation feature, and choosing an alternative. */
#include <string.h>

#include "concept/editor.h"
#include "record/lookup.h"

vdes_status vd_present(vd_editor *editor, vdes_record entity, const char *by, const char *name, vdes_record *made) {
    static const char *const classes[] = {"shape", "sound", "touch"};
    VD_REQUIRE(by, editor->error);
    const vd_record *holder;
    VD_TRY(vd_editor_find(editor, entity, VD_ROLE_ENTITY, VD_ROLE_FEATURE, &holder));
    const vdes_operator *known = vd_concept_operator(editor->network, by);
    if (!known || known->kind < VDES_OPERATOR_SHAPE) {
        vd_nearest nearest = {.wanted = vd_span_of(by)};
        for (size_t i = 0; (known = vd_concept_operator_at(editor->network, i)) != NULL; i++)
            if (known->kind >= VDES_OPERATOR_SHAPE) vd_nearest_offer(&nearest, vd_span_of(known->name));
        return vd_fail(editor->error, VDES_ERROR_NOT_FOUND, "no presentation operator is named `%s`%s", by,
                       vd_nearest_hint(&nearest).text);
    }
    const char *class_name = classes[known->kind - VDES_OPERATOR_SHAPE];
    const vd_record *record;
    VD_TRY(name ? vd_model_add(editor->model, holder, NULL, class_name, name, &record, editor->error)
                : vd_editor_add(editor, holder, NULL, class_name, known->name, NULL, &record));
    *made = vd_record_id(record);
    return vd_model_set(editor->model, record, "by", known->name, editor->error);
}

vdes_status vd_choose(vd_editor *editor, const char *variant) {
    const vd_record *top = vd_model_top(editor->model);
    const char *equals = strchr(variant, '=');
    if (equals && !vd_record_child(top, "alternative", variant)) {
        vd_text_bytes(&editor->text, variant, (size_t)(equals - variant));
        if (editor->text.failed) return vd_fail_memory(editor->error);
        return vd_model_assign(editor->model, editor->text.data ? editor->text.data : "", equals + 1, editor->error);
    }
    const vd_record *block;
    VD_TRY(vd_record_find(top, "alternative", variant, &block, editor->error));
    for (const vd_record *change = vd_record_first(block); change; change = vd_record_next(change)) {
        if (vd_role_of(change) != VD_ROLE_CHANGE) continue;
        const vd_record *target = NULL;
        VD_TRY(vd_record_check(change, editor->error));
        VD_TRY(vd_record_target(change, "of", &target, editor->error));
        if (!(vd_record_class(target)->flags & VD_CLASS_ASSIGNED))
            return vd_fail_at_key(editor->error, change, "of", VDES_ERROR_MODEL,
                                  "expected an attribute or a parameter");
        VD_TRY(vd_editor_respell(editor, change, "value", target, "value"));
    }
    return vd_editor_finish(editor);
}
