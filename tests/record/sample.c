#include "sample.h"

#include <stdio.h>

#include "support/example_model.h"

static const vd_key placement[] = {{"at", VD_KEY_LENGTH, 0, NULL}, {"rotate", VD_KEY_ANGLE, 0, NULL}, {0}};
static const vd_key feature[] = {{"cut", VD_KEY_FLAG, 0, NULL}, {"facets", VD_KEY_NUMBER, 0, NULL}, {0}};
static const vd_key part[] = {{"file", VD_KEY_TEXT, 0, NULL}, {0}};
static const vd_key box[] = {{"size", VD_KEY_LENGTH, VD_KEY_REQUIRED, NULL}, {0}};
static const vd_key cylinder[] = {
    {"diameter", VD_KEY_LENGTH, VD_KEY_REQUIRED, NULL}, {"height", VD_KEY_LENGTH, VD_KEY_REQUIRED, NULL}, {0}};
static const vd_key section[] = {{"points", VD_KEY_LENGTH, 0, "arc"}, {"edges", VD_KEY_NAME, 0, NULL}, {0}};
static const vd_key sweep[] = {{"section", VD_KEY_REFERENCE, VD_KEY_REQUIRED, "section"}, {0}};
static const vd_key instance[] = {
    {"of", VD_KEY_REFERENCE, VD_KEY_REQUIRED, "part"}, {"fixed", VD_KEY_FLAG, 0, NULL}, {0}};
static const vd_key mate[] = {{"a", VD_KEY_REFERENCE, VD_KEY_REQUIRED, "instance feature"},
                              {"b", VD_KEY_REFERENCE, VD_KEY_REQUIRED, "instance feature"},
                              {"sense", VD_KEY_NAME, 0, "same opposed"},
                              {0}};

static const vd_class classes[] = {
    {.name = "part", .flags = VD_CLASS_BLOCK, .keys = {part}},
    {.name = "box", .kind = "feature", .parents = "part", .keys = {box, feature, placement}},
    {.name = "cylinder", .kind = "feature", .parents = "part", .keys = {cylinder, feature, placement}},
    {.name = "sweep", .kind = "feature", .parents = "part", .keys = {sweep, feature, placement}},
    {.name = "section", .parents = "part top", .keys = {section, placement}},
    {.name = "instance", .members_key = "of", .keys = {instance, placement}},
    {.name = "fits", .kind = "mate", .keys = {mate}},
    {0}};

const vd_class *const sample_tables[] = {classes, NULL};

const char sample_text[] =
    "# A bolted plate\n" EXAMPLE_PARAMETERS "\n"
    "part base {\n" EXAMPLE_PLATE "  # Clearance comes later\n" EXAMPLE_HOLE "}\n\n" EXAMPLE_BOLT
    "\n# The assembly\n\n" EXAMPLE_INSTANCES "fits     axis  a=screw.shaft.side b=frame.hole.side\n"
    "# The end\n";

vdes_status try_parse(const char *text, vd_model **model, vdes_error *error) {
    return vd_model_parse(NULL, sample_tables, "m.vdes", text, strlen(text), model, error);
}

vd_model *parse(const char *text) {
    vd_model *model = NULL;
    assert_ok(try_parse(text, &model, &error));
    return model;
}

void assert_refused(const char *text, vdes_status status, const char *words) {
    vd_model *model = NULL;
    assert_fails(try_parse(text, &model, &error), status, words);
    assert_null(model);
}

const vd_record *named(const vd_model *model, const char *name) {
    char class_name[32];
    const char *space = strchr(name, ' ');
    snprintf(class_name, sizeof class_name, "%.*s", space ? (int)(space - name) : 0, name);
    const vd_record *record = NULL;
    assert_ok(
        vd_record_find(vd_model_top(model), space ? class_name : NULL, space ? space + 1 : name, &record, &error));
    return record;
}

double number_of(const vd_model *model, const char *expression) {
    vd_value value;
    assert_ok(vd_model_calculate(vd_model_top(model), expression, &value, &error));
    return value.number;
}

vdes_status conclude(vd_model *model, vdes_status status, vdes_error *error) {
    if (status == VDES_OK) status = vd_model_evaluate(model, error);
    if (status == VDES_OK) status = vd_model_verify(model, error);
    if (status == VDES_OK) status = vd_model_commit(model, "edit", error);
    if (status != VDES_OK && vd_model_depth(model)) vd_model_rollback(model);
    return status;
}

vdes_status revert(vd_model *model, bool redo, vdes_error *error) {
    VD_TRY(vd_model_begin(model, error));
    bool merged_since;
    return conclude(model, vd_model_revert(model, redo, &merged_since, error), error);
}

vd_text saved(const vd_model *model, bool with_ids) {
    vd_text text = {0};
    vd_model_write(model, with_ids, &text);
    require(text.data && !text.failed, "out of memory");
    return text;
}

void assert_saved(const vd_model *model, const char *wanted) {
    vd_text text = saved(model, false);
    assert_string_equal(text.data, wanted);
    vd_text_free(&text);
}

void assert_saved_with(const vd_model *model, const char *original, const char *old, const char *replacement) {
    const char *found = strstr(original, old);
    require(found, "the text lacks \"%s\"", old);
    vd_text wanted = {0};
    vd_text_format(&wanted, "%.*s%s%s", (int)(found - original), original, replacement, found + strlen(old));
    assert_saved(model, wanted.data);
    vd_text_free(&wanted);
}
