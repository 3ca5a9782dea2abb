/* Watching a prototype, and converting its records to and from a CAD system's objects by a table. */
#include <math.h>
#include <string.h>

#include "assembly/spelling.h"
#include "base/number.h"
#include "prototype/prototype.h"
#include "record/log.h"
#include "record/store.h"
#include "sync/marks.h"
#include "sync/placed.h"

enum {
    WHOLE_KEY = -1,
    DIGITS = 15
};

/* Two numbers are the same where they differ by no more than a trip through a CAD system explains. */
#define ROUNDING 1e-10

typedef struct rule {
    const char *type, *property;
    const vd_class *record_class;
    const vd_key *key;
    int item;
    double factor;
} rule;

/* A record as it was last given out; a stamp of zero is a deleted one. */
typedef struct sighting {
    uint64_t id, stamp;
} sighting;

typedef struct news {
    uint64_t id;
    int32_t mark;
} news;

struct vdes_adapter {
    vdes_prototype *prototype;
    vdes_context *context;
    double unit;
    vd_arena arena;
    rule *rules;
    uint32_t rule_count;

    VD_ARRAY(sighting) sightings;
    vd_map sighting_indices;
    VD_ARRAY(news) queue;
    size_t given;     /* Of the queue. */
    size_t looked_at; /* Entries of the log. */

    const char **properties; /* What vdes_adapter_get gave. */
    double *values;
    vdes_pose pose;
};

static const char *keep(vdes_adapter *adapter, const char *text) {
    return vd_arena_text(&adapter->arena, text, strlen(text));
}

static vdes_status read_key(rule *made, const char *key, vdes_error *error) {
    VD_REQUIRE(key, error);
    size_t length = strcspn(key, ".");
    made->key = vd_class_key(made->record_class, (vd_span){key, length});
    made->item = key[length] ? key[length + 1] - 'x' : WHOLE_KEY;
    if (made->key && vd_key_is_numeric(made->key) &&
        (!key[length] || (made->item >= 0 && made->item < 3 && !key[length + 2])))
        return VDES_OK;
    return vd_fail(error, VDES_ERROR_NOT_FOUND, "a %s has no number `%s`", made->record_class->name, key);
}

static vdes_status read_rule(vdes_adapter *adapter, const void *given, rule *made, vdes_error *error) {
    vdes_adapter_rule full;
    VD_TRY(VD_OPTIONS_READ(vdes_adapter_rule, &full, given, error));
    VD_REQUIRE(full.type, error);
    VD_REQUIRE(full.class_name, error);
    if (!isfinite(full.factor)) return vd_fail(error, VDES_ERROR_ARGUMENT, "`factor` is not finite");
    made->factor = full.factor != 0 ? full.factor : 1;
    made->record_class = vd_class_find(adapter->prototype->model, vd_class_top(), vd_span_of(full.class_name));
    if (vd_class_is_unknown(made->record_class))
        return vd_fail(error, VDES_ERROR_NOT_FOUND, "no class is named `%s`", full.class_name);
    made->type = keep(adapter, full.type);
    if (full.property) made->property = keep(adapter, full.property);
    if (!made->type || (full.property && !made->property)) return vd_fail_memory(error);
    return full.property ? read_key(made, full.key, error) : VDES_OK;
}

static vdes_status read_rules(vdes_adapter *adapter, const vdes_adapter_options *options, vdes_error *error) {
    adapter->rule_count = options->rule_count;
    adapter->rules = VD_ARENA_NEW(&adapter->arena, rule, options->rule_count);
    adapter->properties = VD_ARENA_NEW(&adapter->arena, const char *, options->rule_count);
    adapter->values = VD_ARENA_NEW(&adapter->arena, double, options->rule_count);
    if (!adapter->rules || !adapter->properties || !adapter->values) return vd_fail_memory(error);
    for (size_t i = 0; i < options->rule_count; i++) {
        const char *given = (const char *)options->rules + i * options->rules->struct_size;
        vdes_status status = read_rule(adapter, given, &adapter->rules[i], error);
        if (status == VDES_OK) continue;
        vd_error_prefix(error, "rule %zu", i);
        return status;
    }
    return VDES_OK;
}

vdes_status vdes_adapter_create(vdes_prototype *prototype, const vdes_adapter_options *options, vdes_adapter **adapter,
                                vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(adapter, error);
    vdes_adapter_options full;
    VD_TRY(VD_OPTIONS_READ(vdes_adapter_options, &full, options, error));
    if (full.rule_count) VD_REQUIRE(full.rules, error);
    if (!isfinite(full.unit) || full.unit < 0) return vd_fail(error, VDES_ERROR_ARGUMENT, "`unit` is not a length");
    vdes_adapter *made = VD_NEW(prototype->context, vdes_adapter, 1);
    if (!made) return vd_fail_memory(error);
    made->prototype = prototype;
    made->context = made->arena.context = prototype->context;
    made->unit = full.unit > 0 ? full.unit : 1;
    vdes_status status = read_rules(made, &full, error);
    if (status == VDES_OK)
        *adapter = made;
    else
        vdes_adapter_destroy(made);
    return status;
}

void vdes_adapter_destroy(vdes_adapter *adapter) {
    if (!adapter) return;
    vd_arena_free(&adapter->arena);
    vd_array_free(adapter->context, &adapter->sightings);
    vd_map_free(adapter->context, &adapter->sighting_indices);
    vd_array_free(adapter->context, &adapter->queue);
    vd_free(adapter->context, adapter);
}

static bool enrol_records(vdes_adapter *adapter) {
    const vd_record *top = vd_model_top(adapter->prototype->model);
    for (const vd_record *record = vd_record_following(top); record; record = vd_record_following(record)) {
        if (vd_map_get(&adapter->sighting_indices, record->id) != VDES_NO_INDEX) continue;
        size_t count = adapter->sightings.count;
        if (!vd_array_reserve(adapter->context, &adapter->sightings, count + 1) ||
            !vd_map_put(adapter->context, &adapter->sighting_indices, record->id, (uint32_t)count))
            return false;
        adapter->sightings.items[adapter->sightings.count++] = (sighting){record->id, 0};
    }
    return vd_array_reserve(adapter->context, &adapter->queue, adapter->sightings.count);
}

/* The stamps say what has changed, and the log says by whom. */
static void fill_queue(vdes_adapter *adapter, const vd_map *marks) {
    const vd_model *model = adapter->prototype->model;
    adapter->looked_at = vd_model_log_count(model);
    int32_t last_origin = vd_model_log_entry(model, adapter->looked_at - 1)->origin;
    adapter->queue.count = adapter->given = 0;
    for (size_t i = 0; i < adapter->sightings.count; i++) {
        sighting *seen = &adapter->sightings.items[i];
        const vd_record *record = vd_model_record(model, seen->id);
        uint64_t stamp = record ? vd_record_stamp(record) : 0;
        int32_t mark = vd_marks_get(marks, seen->id);
        if (stamp == seen->stamp && !(stamp && mark)) continue;
        int32_t deed = seen->stamp ? VDES_MARK_MODIFIED_LOCALLY : VDES_MARK_CREATED_LOCALLY;
        int32_t origin = mark > VDES_MARK_DELETED_LOCALLY ? VDES_ORIGIN_MERGED : VDES_ORIGIN_LOCAL;
        adapter->queue.items[adapter->queue.count++] =
            (news){seen->id, vd_mark_of(stamp ? deed : VDES_MARK_DELETED_LOCALLY, mark ? origin : last_origin)};
        seen->stamp = stamp;
    }
}

vdes_status vdes_adapter_watch(vdes_adapter *adapter, vdes_record *record, int32_t *mark, vdes_error *error) {
    VD_REQUIRE(adapter, error);
    VD_REQUIRE(record, error);
    const vd_model *model = adapter->prototype->model;
    if (adapter->given == adapter->queue.count && adapter->looked_at < vd_model_log_count(model) &&
        !vd_model_depth(model)) {
        vd_map marks = {0};
        bool done = vd_marks_list(model, adapter->looked_at, NULL, &marks) && enrol_records(adapter);
        if (done) fill_queue(adapter, &marks);
        vd_map_free(adapter->context, &marks);
        if (!done) return vd_fail_memory(error);
    }
    news next = adapter->given < adapter->queue.count ? adapter->queue.items[adapter->given++] : (news){0};
    *record = next.id;
    if (mark) *mark = next.mark;
    return VDES_OK;
}

/* Model units in one of the CAD system's. */
static double length_scale(const vdes_adapter *adapter) {
    return adapter->unit / vd_model_unit(adapter->prototype->model);
}

static double scale_of(const vdes_adapter *adapter, const rule *r) {
    return r->factor * (r->key->type == VD_KEY_LENGTH ? length_scale(adapter) : 1);
}

static bool is_same(double a, double b) {
    return fabs(a - b) <= ROUNDING * vd_max(fabs(a), fabs(b));
}

/* NULL where the record does not give that number. */
static const vd_value *value_for(const vd_record *record, const rule *r) {
    const vd_value *value = vd_record_value(record, r->key->name);
    if (r->item != WHOLE_KEY) value = vd_value_count(value) == 3 ? vd_value_item(value, (uint32_t)r->item) : NULL;
    return value && value->type == VD_VALUE_NUMBER ? value : NULL;
}

static bool reaches_face(const vd_record *record, const rule *r) {
    return strcmp(r->key->name, "height") == 0 && vd_record_has(record, "to");
}

static double number_for(const vdes_adapter *adapter, const vd_record *record, const rule *r) {
    const vd_value *value = value_for(record, r);
    vd_placed_feature placed;
    if (reaches_face(record, r) && vd_find_placed_feature(adapter->prototype, record, &placed)) return placed.height;
    if (value) return value->number;
    return strcmp(r->key->name, "angle") == 0 && vd_name_equal(record->class_name, "revolve") ? 360 : 0;
}

static vdes_status put_item(vd_model *model, const vd_record *record, const rule *r, double number, vdes_error *error) {
    const vd_value *item = value_for(record, r);
    if (item && vd_value_owner(item) == record && item->end > item->start)
        return vd_model_replace(model, item, vd_number_rounded(number, DIGITS).text, error);
    double numbers[3] = {0};
    vd_record_numbers(record, r->key->name, 3, numbers, NULL);
    numbers[r->item] = number;
    vd_text text = {.context = model->context};
    for (int k = 0; k < 3; k++)
        vd_text_format(&text, "%s%s%s", k ? ", " : "(", vd_number_rounded(numbers[k], DIGITS).text, k < 2 ? "" : ")");
    vdes_status status =
        text.failed ? vd_fail_memory(error) : vd_model_set(model, record, r->key->name, text.data, error);
    vd_text_free(&text);
    return status;
}

static vdes_status put_number(vdes_adapter *adapter, const vd_record *record, const rule *r, double value,
                              vdes_error *error) {
    vd_model *model = adapter->prototype->model;
    double number = value * scale_of(adapter, r);
    if (!isfinite(number)) return vd_fail(error, VDES_ERROR_ARGUMENT, "`%s` is not finite", r->property);
    VD_TRY(vd_model_evaluate(model, error));
    bool is_missing = (r->key->flags & VD_KEY_REQUIRED) && !value_for(record, r);
    if (!is_missing && is_same(number, number_for(adapter, record, r))) return VDES_OK;
    if (r->item != WHOLE_KEY) return put_item(model, record, r, number, error);
    if (reaches_face(record, r)) VD_TRY(vd_model_set(model, record, "to", NULL, error));
    return vd_model_set(model, record, r->key->name, vd_number_rounded(number, DIGITS).text, error);
}

static vdes_status find_pose(const vdes_adapter *adapter, const vd_record *record, vd_pose *pose, vdes_error *error) {
    vd_placed_feature placed;
    bool is_constrained =
        vd_record_has(record, "on") || vd_record_has(record, "coaxial") || vd_record_has(record, "from");
    if (!is_constrained || !vd_find_placed_feature(adapter->prototype, record, &placed))
        return vd_placement_read(record, pose, error);
    *pose = placed.pose;
    return VDES_OK;
}

/* Writes each of `at` and `rotate` only where it differs. */
static vdes_status put_pose(vdes_adapter *adapter, const vd_record *record, const vdes_pose *given, vdes_error *error) {
    vd_model *model = adapter->prototype->model;
    vd_pose wanted = vd_pose_load(given);
    vd_pose present;
    wanted.position = vd_scale(wanted.position, length_scale(adapter));
    VD_TRY(vd_model_evaluate(model, error));
    VD_TRY(find_pose(adapter, record, &present, error));
    vd_quat turn = vd_quat_multiply(wanted.rotation, vd_quat_conjugate(present.rotation));
    const char *keys[] = {"at", "rotate"};
    const bool same[] = {vd_distance(wanted.position, present.position) <= ROUNDING * (1 + vd_length(wanted.position)),
                         vd_length(vd_quat_to_rotation_vector(turn)) <= ROUNDING};
    if (same[0] && same[1]) return VDES_OK;
    /* A trial finds the spelling, so that the log gets nothing for a key that stays. */
    vd_text spelled = {.context = adapter->context};
    int changed = same[0];
    if (!same[0] && !same[1]) return vd_placement_write(model, record, wanted, error);
    VD_TRY(vd_model_begin(model, error));
    vdes_status status = vd_placement_write(model, record, wanted, error);
    if (vd_record_has(record, keys[changed])) vd_text_string(&spelled, vd_record_spelling(record, keys[changed]));
    vd_model_rollback(model);
    if (status == VDES_OK)
        status =
            spelled.failed ? vd_fail_memory(error) : vd_model_set(model, record, keys[changed], spelled.data, error);
    vd_text_free(&spelled);
    return status;
}

static vdes_status find_or_add(vdes_adapter *adapter, const vdes_cad_object *object, const vd_record **record,
                               vdes_error *error) {
    const rule *r = adapter->rules;
    const rule *end = r + adapter->rule_count;
    while (r < end && strcmp(r->type, object->type) != 0) r++;
    if (r == end) return vd_fail(error, VDES_ERROR_UNSUPPORTED, "the table has no rule for a %s", object->type);
    if (object->record) {
        VD_TRY(vd_prototype_record(adapter->prototype, object->record, false, record, error));
        if (vd_record_class(*record) == r->record_class) return VDES_OK;
        return vd_fail(error, VDES_ERROR_MODEL, "`%s` is no %s", vd_record_path(*record).text, r->record_class->name);
    }
    VD_REQUIRE(object->name, error);
    const vd_record *parent;
    VD_TRY(vd_prototype_record(adapter->prototype, object->parent, true, &parent, error));
    return vd_model_add(adapter->prototype->model, parent, NULL, r->record_class->name, object->name, record, error);
}

static vdes_status put(vdes_adapter *adapter, const vdes_cad_object *object, const vd_record **record,
                       vdes_error *error) {
    VD_TRY(find_or_add(adapter, object, record, error));
    for (const rule *r = adapter->rules; r < adapter->rules + adapter->rule_count; r++)
        for (uint32_t i = 0; r->property && i < object->property_count; i++)
            if (vd_texts_equal(r->property, object->properties[i]) && strcmp(r->type, object->type) == 0)
                VD_TRY(put_number(adapter, *record, r, object->values[i], error));
    return object->pose ? put_pose(adapter, *record, object->pose, error) : VDES_OK;
}

vdes_status vdes_adapter_put(vdes_adapter *adapter, const vdes_cad_object *object, vdes_record *record,
                             vdes_error *error) {
    VD_REQUIRE(adapter, error);
    vdes_cad_object full;
    VD_TRY(VD_OPTIONS_READ(vdes_cad_object, &full, object, error));
    VD_REQUIRE(full.type, error);
    if (full.property_count) VD_REQUIRE(full.properties && full.values, error);
    VD_TRY(vd_pose_check(full.pose, "pose", error));
    const vd_record *found = NULL;
    VD_TRY(vdes_prototype_begin(adapter->prototype, error));
    VD_TRY(vd_prototype_end_edit(adapter->prototype, put(adapter, &full, &found, error), "CAD edit", NULL, error));
    if (record) *record = vd_record_id(found);
    return VDES_OK;
}

static vdes_status check_built(const vdes_prototype *prototype, const vd_record *record, vdes_error *error) {
    VD_TRY(vd_record_check(record, error));
    for (size_t i = 0; i < prototype->failures.count; i++) {
        const vd_failure *failure = &prototype->failures.items[i];
        if (failure->id != record->id || !failure->reason) continue;
        if (error) *error = *failure->reason;
        return failure->reason->status;
    }
    return VDES_OK;
}

vdes_status vdes_adapter_get(vdes_adapter *adapter, vdes_record record, vdes_cad_object *object, vdes_error *error) {
    VD_REQUIRE(adapter, error);
    VD_TRY(VD_RESULT_CHECK(vdes_cad_object, object, error));
    const vd_record *found;
    vd_pose pose;
    VD_TRY(vd_prototype_record(adapter->prototype, record, false, &found, error));
    VD_TRY(check_built(adapter->prototype, found, error));
    VD_TRY(find_pose(adapter, found, &pose, error));
    pose.position = vd_scale(pose.position, 1 / length_scale(adapter));
    adapter->pose = vd_pose_public(pose);
    vdes_cad_object full = {.record = record,
                            .parent = vd_record_id(vd_record_parent(found)),
                            .name = vd_record_name(found),
                            .properties = adapter->properties,
                            .values = adapter->values,
                            .pose = &adapter->pose};
    for (const rule *r = adapter->rules; r < adapter->rules + adapter->rule_count; r++) {
        if (!full.type && r->record_class == vd_record_class(found)) full.type = r->type;
        if (!r->property || r->record_class != vd_record_class(found) || !vd_texts_equal(r->type, full.type)) continue;
        adapter->properties[full.property_count] = r->property;
        adapter->values[full.property_count++] = number_for(adapter, found, r) / scale_of(adapter, r);
    }
    if (!full.type)
        return vd_fail(error, VDES_ERROR_UNSUPPORTED, "the table has no rule for the %s `%s`", found->class_name,
                       vd_record_path(found).text);
    vd_result_write(object, &full, sizeof full);
    return VDES_OK;
}
