/* Dimensions: their control points, the size constraints that dragging one suggests, and setting one to a number. */
#include <stdio.h>
#include <string.h>

#include "part/history.h"
#include "record/lookup.h"
#include "session/session.h"

/* A dragged size takes another's value from within this share of it. */
#define EQUAL_SHARE 0.04

enum {
    MOST_SECANT_STEPS = 30
};

const vd_term vd_size_terms[] = {{{"radius", "半径"}},        {{"diameter", "直径"}}, {{"height|depth", "高度|深度"}},
                                 {{"length", "长度"}},        {{"width", "宽度"}},    {{"top radius", "顶面半径"}},
                                 {{"tube radius", "管半径"}}, {{"size", "尺寸"}},     {{0}}};

static const struct {
    const char *ending;
    vd_size_word word;
} endings[] = {{".diameter", VD_SIZE_RADIUS},
               {".height", VD_SIZE_HEIGHT},
               {".size.z", VD_SIZE_HEIGHT},
               {".size.x", VD_SIZE_LENGTH},
               {".size.y", VD_SIZE_WIDTH},
               {".top_diameter", VD_SIZE_TOP_RADIUS},
               {".tube_diameter", VD_SIZE_TUBE_RADIUS}};

vd_size_word vd_size_word_of(const char *name) {
    size_t length = strlen(name);
    for (size_t i = 0; i < VD_COUNT(endings); i++)
        if (length > strlen(endings[i].ending) &&
            strcmp(name + length - strlen(endings[i].ending), endings[i].ending) == 0)
            return endings[i].word;
    return VD_SIZE_OTHER;
}

/* The model has diameters where people say radii. */
static double word_factor(vd_size_word word) {
    return word == VD_SIZE_RADIUS || word == VD_SIZE_TOP_RADIUS || word == VD_SIZE_TUBE_RADIUS ? 2 : 1;
}

vd_number_text vd_spoken_value(vd_size_word word, double value) {
    return vd_number_short(value / word_factor(word));
}

static bool is_same_size(vd_size_word a, vd_size_word b) {
    return a == b || (a <= VD_SIZE_DIAMETER && b <= VD_SIZE_DIAMETER);
}

/* Empty where it is too long. */
static vd_path_text name_of(const vdes_session *session, const vd_value *value, bool *failed) {
    vd_text text = {.context = session->context};
    vd_path_text name = {""};
    vd_value_write_name(value, &text);
    if (!text.failed && text.size < sizeof name.text - 16) memcpy(name.text, text.data, text.size + 1);
    *failed |= text.failed;
    vd_text_free(&text);
    return name;
}

/* The parameter that alone gives a value, or else the value itself. */
static const vd_value *parameter_behind(const vd_value *value) {
    for (const vd_value *source; (source = vd_value_source(value, 0)) && !vd_value_source(value, 1); value = source)
        if (!vd_record_is(vd_value_owner(source), "parameter")) break;
    return value;
}

typedef struct size_list {
    const vdes_session *session;
    vd_pose pose;
    vd_size *sizes;
    uint32_t count;
    bool failed;
} size_list;

static void add_size(size_list *list, const vd_value *value, vd_vec3 point, vd_vec3 growth) {
    vd_size size = {.name = name_of(list->session, value, &list->failed),
                    .parameter = name_of(list->session, parameter_behind(value), &list->failed),
                    .value = value->number,
                    .point = vd_pose_apply(list->pose, point),
                    .growth = vd_quat_apply(list->pose.rotation, growth)};
    size.word = vd_size_word_of(size.name.text);
    if (size.name.text[0] && size.parameter.text[0]) list->sizes[list->count++] = size;
}

/* A height that `to` gives has no value of its own, until it is changed. */
static void add_height(size_list *list, const vd_record *feature, vd_vec3 point, vd_vec3 growth, double height) {
    const vd_value *value = vd_record_value(feature, "height");
    uint32_t index = list->count;
    add_size(list, value ? value : vd_record_value(feature, "diameter"), point, growth);
    if (value || index == list->count) return;
    vd_size *size = &list->sizes[index];
    vd_text name = {.context = list->session->context};
    vd_name_write(vd_record_name(vd_record_parent(feature)), &name);
    vd_text_char(&name, '.');
    vd_name_write(vd_record_name(feature), &name);
    snprintf(size->name.text, sizeof size->name.text, "%s.height", name.failed ? "" : name.data);
    list->failed |= name.failed;
    vd_text_free(&name);
    size->parameter = size->name;
    size->word = VD_SIZE_HEIGHT;
    size->value = height;
}

static void list_primitive_sizes(size_list *list) {
    const vdes_session *session = list->session;
    const vd_shown *body = vd_find_body(session, session->now.stage.body);
    const vd_record *feature = vd_selected_feature(session);
    vd_box box;
    if (!body || !feature || !vd_is_primitive(feature) || vd_record_check(feature, NULL) != VDES_OK ||
        !vd_feature_frame(body->leaf->part, vd_record_id(feature), &list->pose, &box))
        return;
    /* What is sunk into a face grows downwards. */
    bool is_sunk = vd_record_has(feature, "cut") && vd_record_has(feature, "on");
    vd_vec3 rise = vd_vec(0, 0, is_sunk ? -1 : 1);
    double end = is_sunk ? 0 : box.high.z;
    vd_vec3 middle = vd_box_centre(box);
    int shape = vd_record_class(feature)->tag;
    if (shape == VD_CLASS_BOX) {
        static const vd_size_word words[] = {VD_SIZE_LENGTH, VD_SIZE_WIDTH, VD_SIZE_HEIGHT};
        const vd_value *size = vd_record_value(feature, "size");
        const vd_vec3 points[] = {
            {box.high.x, middle.y, middle.z}, {middle.x, box.high.y, middle.z}, {middle.x, middle.y, end}};
        for (uint32_t axis = 0; axis < 3 && vd_value_count(size) == 3 && list->count == axis; axis++) {
            add_size(list, vd_value_item(size, axis), points[axis], axis < 2 ? vd_axis((int)axis) : rise);
            list->sizes[axis].word = words[axis];
        }
        return;
    }
    const vd_value *diameter = vd_record_value(feature, "diameter");
    const vd_value *second = vd_record_value(feature, shape == VD_CLASS_TORUS ? "tube_diameter" : "top_diameter");
    vd_vec3 outward = vd_vec(0.5, 0, 0);
    if (shape == VD_CLASS_TORUS) {
        add_size(list, diameter, vd_vec(box.high.x, 0, 0), outward);
        add_size(list, second, vd_vec(0, diameter->number / 2, box.high.z), vd_vec(0, 0, 0.5));
        return;
    }
    add_size(list, diameter, vd_vec(diameter->number / 2, 0, shape == VD_CLASS_CONE ? 0 : middle.z), outward);
    if (shape != VD_CLASS_SPHERE) add_height(list, feature, vd_vec(0, 0, end), rise, box.high.z);
    if (second) add_size(list, second, vd_vec(second->number / 2, 0, box.high.z), outward);
}

uint32_t vd_list_sizes(const vdes_session *session, vd_size sizes[VD_MOST_HANDLES]) {
    const vd_stage *stage = &session->now.stage;
    if (stage->mode != VDES_MODE_MODELLING || !vd_find_body(session, stage->body)) return 0;
    memcpy(sizes, session->sizes, sizeof session->sizes);
    if (stage->rival.body) sizes[0] = stage->size;
    return stage->rival.body ? 1 : session->size_count;
}

static vdes_status read_number(const vdes_session *session, const char *name, double *number, vdes_error *error) {
    vd_value value;
    VD_TRY(vd_model_calculate(vd_model_top(session->prototype->model), name, &value, error));
    *number = value.number;
    return VDES_OK;
}

static bool find_size(const vdes_session *session, vd_size_word word, vd_size *found) {
    for (uint32_t i = 0; i < session->size_count; i++) {
        if (!is_same_size(session->sizes[i].word, word)) continue;
        *found = session->sizes[i];
        found->word = word;
        return true;
    }
    return false;
}

/* The dimension of a repair may be any number of the model. */
static vdes_status follow_repair(vdes_session *session, vd_size *size) {
    double value;
    vdes_status status = read_number(session, size->name.text, &value, NULL);
    if (status != VDES_OK) *size = (vd_size){0};
    if (status != VDES_OK) return vd_need(session, status != VDES_ERROR_MEMORY);
    size->point = vd_add_scaled(size->point, size->growth, value - size->value);
    size->value = value;
    return VDES_OK;
}

vdes_status vd_follow_sizes(vdes_session *session) {
    vd_stage *stage = &session->now.stage;
    size_list list = {.session = session, .sizes = session->sizes};
    list_primitive_sizes(&list);
    VD_TRY(vd_need(session, !list.failed));
    session->size_count = list.count;
    if (stage->body && stage->size.name.text[0] && stage->rival.body) return follow_repair(session, &stage->size);
    if (stage->size.name.text[0] && !find_size(session, stage->size.word, &stage->size)) stage->size = (vd_size){0};
    return VDES_OK;
}

vdes_status vd_choose_size(vdes_session *session, vd_size_word word) {
    vd_stage *stage = &session->now.stage;
    vd_phrase phrase = vd_term_phrase(session, &vd_size_terms[word]);
    if (stage->size.name.text[0] && (word == VD_SIZE_OTHER || is_same_size(stage->size.word, word))) {
        if (word != VD_SIZE_OTHER) stage->size.word = word;
        return VDES_OK;
    }
    if (!stage->feature) return vd_refuse(session, "Select a feature first.", "请先选择一个特征。");
    if (!find_size(session, word, &stage->size))
        return vd_refuse(session, "The selected feature has no %s.", "所选特征没有%s。", phrase.text);
    stage->rival = (vd_rival){0};
    return VDES_OK;
}

/* Finds the parameter's value by the secant method, as the dimension may be any expression of it. */
static vdes_status solve_for(vdes_session *session, const vd_size *size, double wanted) {
    vd_model *model = session->prototype->model;
    double last;
    double last_miss = size->value - wanted;
    VD_TRY(read_number(session, size->parameter.text, &last, session->error));
    double tried = last - last_miss;
    for (int step = 0; step < MOST_SECANT_STEPS && isfinite(tried); step++) {
        double got;
        VD_TRY(vd_model_assign(model, size->parameter.text, vd_number_rounded(tried, 13).text, session->error));
        VD_TRY(vd_model_evaluate(model, session->error));
        VD_TRY(read_number(session, size->name.text, &got, session->error));
        double miss = got - wanted;
        if (fabs(miss) <= 1e-11 * vd_max(fabs(wanted), fabs(size->value))) return VDES_OK;
        double next = tried - miss * (tried - last) / (miss - last_miss);
        last = tried;
        last_miss = miss;
        tried = next;
    }
    return vd_refuse(session, "No value of %s gives that.", "%s取任何值都得不到该尺寸。", size->parameter.text);
}

/* The feature whose height a dimension is, where that may also be given by `to`. */
static const vd_record *reaching_feature(const vdes_session *session, const vd_size *size) {
    const vd_record *feature = vd_selected_feature(session);
    int shape = feature && vd_is_primitive(feature) ? vd_record_class(feature)->tag : VD_CLASS_OTHER;
    return size->word == VD_SIZE_HEIGHT && (shape == VD_CLASS_CYLINDER || shape == VD_CLASS_CONE) ? feature : NULL;
}

static bool is_own(const vd_size *size) {
    return strcmp(size->name.text, size->parameter.text) == 0;
}

/* `link`, which may be NULL, is the name of another dimension with that value, which this one is to follow. */
static vdes_status write_size(vdes_session *session, const vd_size *size, double value, const char *link) {
    vd_model *model = session->prototype->model;
    if (!is_own(size)) return solve_for(session, size, value);
    const vd_record *feature = reaching_feature(session, size);
    if (feature && vd_record_has(feature, "to")) VD_TRY(vd_model_set(model, feature, "to", NULL, session->error));
    vd_number_text number = vd_number_rounded(value, 13);
    return vd_model_assign(model, size->name.text, link ? link : number.text, session->error);
}

vdes_status vd_set_size(vdes_session *session, double spoken) {
    const vd_size *size = &session->now.stage.size;
    if (!size->name.text[0])
        return vd_refuse(session, "Select a dimension first, such as \"radius\".", "请先选择尺寸，例如“半径”。");
    VD_TRY(vd_begin_edits(session));
    VD_TRY(write_size(session, size, spoken * word_factor(size->word), NULL));
    vd_cue(session, VDES_CUE_REPLY, "The %s is now %s.", "%s已改为%s。",
           vd_term_phrase(session, &vd_size_terms[size->word]).text, vd_number_short(spoken).text);
    return vd_show_edits(session);
}

static void offer(const vd_value *candidate, double value, const vd_value **best) {
    if (candidate && candidate->type == VD_VALUE_NUMBER && fabs(candidate->number - value) <= EQUAL_SHARE * value &&
        (!*best || fabs(candidate->number - value) < fabs((*best)->number - value)))
        *best = candidate;
}

/* A diameter may equal any earlier one, as a shaft's does its hole's; a length, one of the same part. */
static const vd_value *find_equal(const vdes_session *session, const vd_size *size, double value) {
    const vd_record *own = vd_selected_feature(session);
    const vd_value *best = NULL;
    const vd_record *record = vd_model_top(session->prototype->model);
    while (own && (record = vd_record_following(record)) != own) {
        if (!vd_is_primitive(record) || vd_record_check(record, NULL) != VDES_OK) continue;
        if (word_factor(size->word) == 2 || size->word == VD_SIZE_DIAMETER) {
            offer(vd_record_value(record, "diameter"), value, &best);
        } else if (vd_record_parent(record) == vd_record_parent(own)) {
            const vd_value *sides = vd_record_value(record, "size");
            offer(vd_record_value(record, "height"), value, &best);
            for (uint32_t i = 0; i < vd_value_count(sides); i++) offer(vd_value_item(sides, i), value, &best);
        }
    }
    return best;
}

/* Tells whether the dragged face has come to another, and makes it end there. */
static vdes_status end_at_face(vdes_session *session, const vd_shown *body, double *value, vd_text *said,
                               bool *is_found) {
    const vd_size *size = &session->now.stage.size;
    const vd_record *feature = vd_selected_feature(session);
    vd_text face = {.context = session->context};
    double beyond = 0;
    vd_vec3 point = vd_add_scaled(size->point, size->growth, *value - size->value);
    double reach = vd_min(EQUAL_SHARE * vd_body_size(body), *value / 4);
    *is_found = feature && size->word >= VD_SIZE_HEIGHT && size->word <= VD_SIZE_WIDTH &&
                vd_find_end_face(body->leaf->part, feature, point, vd_normalize(size->growth), reach, &face, &beyond);
    vdes_status status = vd_need(session, !face.failed);
    if (*is_found && status == VDES_OK) {
        vd_model *model = session->prototype->model;
        *value += beyond / vd_length(size->growth);
        vd_add_finding(session, said, "as far as", "直到", face.data);
        bool reaches = reaching_feature(session, size) && is_own(size);
        status = reaches ? vd_model_set(model, feature, "to", face.data, session->error)
                         : write_size(session, size, *value, NULL);
        if (reaches && status == VDES_OK) status = vd_model_set(model, feature, "height", NULL, session->error);
    }
    vd_text_free(&face);
    return status;
}

static vdes_status snap_size(vdes_session *session, const vd_shown *body, double *value, vd_text *said) {
    const vd_stage *stage = &session->now.stage;
    const vd_size *size = &stage->size;
    const vd_rival *rival = &stage->rival;
    if (rival->has_value && is_same_size(rival->word, size->word) &&
        fabs(rival->value - *value) <= EQUAL_SHARE * *value && vd_find_body(session, rival->body)) {
        vd_add_finding(session, said, "as in", "同", vd_find_body(session, rival->body)->leaf->name);
        *value = rival->value;
        return write_size(session, size, *value, NULL);
    }
    bool is_found = false;
    if (!rival->body) VD_TRY(end_at_face(session, body, value, said, &is_found));
    if (is_found) return VDES_OK;
    const vd_value *equal = rival->body ? NULL : find_equal(session, size, *value);
    if (equal) {
        bool failed = false;
        vd_path_text link = name_of(session, equal->origin ? equal->origin : equal, &failed);
        VD_TRY(vd_need(session, !failed));
        vd_add_finding(session, said, "equal to", "等于", link.text);
        *value = equal->number;
        return write_size(session, size, *value, link.text[0] ? link.text : NULL);
    }
    double factor = word_factor(size->word);
    double step = factor * vd_grid_step(4 * vd_max(fabs(*value), vd_body_size(body) / 100) / factor);
    *value = round(*value / step) * step;
    return write_size(session, size, *value, NULL);
}

vdes_status vd_put_size(vdes_session *session, const vd_hold *hold, vd_text *said) {
    const vd_size *size = &session->now.stage.size;
    vd_vec3 shift = vd_sub(vd_pose_apply(hold->wanted, hold->point), hold->point);
    vd_vec3 growth = vd_quat_apply(hold->start.rotation, size->growth);
    double value = size->value + vd_dot(shift, growth) / vd_length_squared(growth);
    if (!isfinite(value)) return vd_refuse(session, "This dimension cannot be dragged.", "该尺寸不能拖动。");
    VD_TRY(hold->is_exact ? write_size(session, size, value, NULL)
                          : snap_size(session, vd_find_body(session, hold->body), &value, said));
    vd_phrase word = vd_term_phrase(session, &vd_size_terms[size->word]);
    vd_add_finding(session, said, word.text, word.text, vd_spoken_value(size->word, value).text);
    return VDES_OK;
}
