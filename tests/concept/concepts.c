#include "concepts.h"

#include <stdio.h>

static vdes_status read_text(vdes_prototype **prototype, const char *text, vdes_error *error) {
    VD_TRY(vdes_prototype_create(NULL, NULL, prototype, error));
    return vdes_prototype_read(*prototype, "test.vdes", text, strlen(text), 0, NULL, error);
}

vdes_prototype *open_concept(const char *text) {
    vdes_prototype *prototype = NULL;
    vdes_error error;
    require(read_text(&prototype, text, &error) == VDES_OK, "%s, in:\n%s", error.message, text);
    return prototype;
}

void assert_model_refused(const char *text, const char *words) {
    vdes_prototype *prototype = NULL;
    vdes_error error = {0};
    require(read_text(&prototype, text, &error) != VDES_OK && strstr(error.message, words) && error.line,
            "got \"%s\"; wanted \"%s\" for:\n%s", error.message, words, text);
    assert_int_equal(counts_of(prototype).entity_count, 0);
    vdes_prototype_destroy(prototype);
}

const vdes_concept *concept_of(vdes_prototype *prototype) {
    const vdes_concept *model;
    assert_ok(vdes_prototype_get_concept(prototype, NULL, &model, &error));
    return model;
}

vdes_record id_of(const vdes_prototype *prototype, const char *class_name, const char *name) {
    vdes_record record;
    assert_ok(vdes_prototype_find(prototype, 0, class_name, name, &record, &error));
    return record;
}

vdes_concept_info counts_of(vdes_prototype *prototype) {
    vdes_concept_info info = {.struct_size = sizeof info};
    assert_ok(vdes_concept_get_info(concept_of(prototype), &info, &error));
    return info;
}

vdes_entity entity_named(vdes_prototype *prototype, const char *name) {
    vdes_entity entity = {.struct_size = sizeof entity};
    assert_ok(vdes_concept_get_entity(concept_of(prototype), id_of(prototype, "entity", name), &entity, &error));
    return entity;
}

vdes_attribute attribute_named(vdes_prototype *prototype, const char *name) {
    vdes_attribute attribute = {.struct_size = sizeof attribute};
    assert_ok(
        vdes_concept_get_attribute(concept_of(prototype), id_of(prototype, "attribute", name), &attribute, &error));
    return attribute;
}

static vdes_record edge_id(const vdes_prototype *prototype, const char *name) {
    vdes_record record;
    return vdes_prototype_find(prototype, 0, "edge", name, &record, NULL) == VDES_OK
               ? record
               : id_of(prototype, "attribute", name);
}

vdes_constraint constraint_named(vdes_prototype *prototype, const char *name) {
    vdes_constraint constraint = {.struct_size = sizeof constraint};
    assert_ok(vdes_concept_get_constraint(concept_of(prototype), edge_id(prototype, name), &constraint, &error));
    return constraint;
}

static bool is_near(double a, double b) {
    return a == b || (isfinite(a - b) && fabs(a - b) <= 1e-7 * (1 + fabs(b)));
}

void assert_range_near(const char *what, vdes_range range, vdes_range wanted) {
    require(is_near(range.low, wanted.low) && is_near(range.high, wanted.high),
            "%s is %.12g..%.12g; wanted %.12g..%.12g", what, range.low, range.high, wanted.low, wanted.high);
}

static void append_name(const vdes_prototype *prototype, vdes_record record, const char *joint, name_list *list) {
    vdes_record_info info = {.struct_size = sizeof info};
    assert_ok(vdes_prototype_get_record(prototype, record, &info, &error));
    if (info.parent) append_name(prototype, info.parent, joint, list);
    size_t used = strlen(list->text);
    snprintf(list->text + used, sizeof list->text - used, "%s%s", info.parent ? "." : joint, info.name);
}

name_list ends_of(vdes_prototype *prototype, const char *edge) {
    vdes_record ends[32];
    uint32_t count;
    assert_ok(vdes_concept_find_ends(concept_of(prototype), edge_id(prototype, edge), ends, 32, &count, &error));
    name_list list = {""};
    for (uint32_t i = 0; i < count && i < 32; i++) append_name(prototype, ends[i], i ? " " : "", &list);
    return list;
}

name_list chain_of(vdes_prototype *prototype, const char *edge) {
    vdes_chain_link links[32];
    uint32_t count;
    assert_ok(vdes_concept_get_chain(concept_of(prototype), edge_id(prototype, edge), links, 32, &count, &error));
    name_list list = {""};
    for (uint32_t i = 0; i < count; i++) append_name(prototype, links[i].record, i ? " " : "", &list);
    return list;
}

vdes_buffer *file_of(const vdes_prototype *prototype) {
    vdes_buffer *file;
    assert_ok(vdes_prototype_write(prototype, 0, &file, &error));
    return file;
}

void assert_file_is(const vdes_prototype *prototype, const char *text) {
    vdes_buffer *file = file_of(prototype);
    require(strcmp(vdes_buffer_data(file), text) == 0, "the file is:\n%s\nwanted:\n%s", vdes_buffer_data(file), text);
    vdes_buffer_destroy(file);
}

int trial_count(int quick) {
    return getenv("VDES_CONCEPT_LONG") ? 100 * quick : quick;
}
