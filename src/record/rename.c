/* Keeping references through a rename.
 *
 * Respelling is not logged. Each replica does it to the references that it holds when it applies the rename, so an edit
 * made elsewhere to the same key is not overwritten. */
#include "base/sort.h"
#include "record/store.h"

typedef struct mention {
    vd_field *field;
    uint32_t start, end;
} mention;

typedef VD_ARRAY(mention) mention_list;

/* Those of one field come together, in the order of its text. */
static bool mention_before(const void *left, const void *right, void *user) {
    (void)user;
    const mention *a = left;
    const mention *b = right;
    return a->field == b->field ? a->start < b->start : (uintptr_t)a->field < (uintptr_t)b->field;
}

static bool is_mention(const vd_watch *watch) {
    return watch->target && watch->end > watch->start;
}

/* Respells the mentions from `*next` on that are in one field. */
static bool respell_field(const mention_list *mentions, size_t *next, const char *name) {
    vd_field *field = mentions->items[*next].field;
    vd_text text = {.context = field->record->model->context};
    uint32_t copied = 0;
    for (; *next < mentions->count && mentions->items[*next].field == field; ++*next) {
        vd_text_bytes(&text, field->text + copied, mentions->items[*next].start - copied);
        vd_name_write(name, &text);
        copied = mentions->items[*next].end;
    }
    vd_text_string(&text, field->text + copied);
    if (!text.failed) return vd_step_text(field, text.data, true);
    vd_text_free(&text);
    return false;
}

vdes_status vd_respell_mentions(const vd_record *record, const char *name, vdes_error *error) {
    vdes_context *context = record->model->context;
    mention_list mentions = {0};
    bool done = true;
    for (const vd_watch *watch = record->seat->slot ? record->seat->slot->watches : NULL; done && watch;
         watch = watch->next)
        if (is_mention(watch) && watch->target == record)
            done = vd_array_push(context, &mentions, (mention){watch->field, watch->start, watch->end});
    done = done && vd_sort(context, mentions.items, mentions.count, sizeof(mention), mention_before, NULL);
    for (size_t next = 0; done && next < mentions.count;) done = respell_field(&mentions, &next, name);
    vd_array_free(context, &mentions);
    return done ? VDES_OK : vd_fail_memory(error);
}

/* The target of the first mention from `*index` on, or NULL. */
static const vd_record *next_target(const vd_result *result, size_t *index) {
    while (*index < result->watch_count)
        if (is_mention(&result->watches[(*index)++])) return result->watches[*index - 1].target;
    return NULL;
}

vdes_status vd_check_mentions_hold(const vd_model *model, size_t first, vdes_error *error) {
    for (size_t i = first; i < model->journal.count; i++) {
        const vd_step *step = &model->journal.items[i];
        if (step->kind != VD_STEP_RESULT) continue;
        const vd_result *old = step->old.block;
        if (!old || old->fault || !step->field->result) continue;
        size_t old_index = 0;
        size_t new_index = 0;
        for (const vd_record *meant; (meant = next_target(old, &old_index)) != NULL;) {
            const vd_record *found = next_target(step->field->result, &new_index);
            if (found && found != meant)
                return vd_fail_at_key(error, step->record, step->field->key, VDES_ERROR_MODEL,
                                      "after the rename this would name `%s` and no longer `%s`",
                                      vd_record_path(found).text, vd_record_path(meant).text);
        }
    }
    return VDES_OK;
}
