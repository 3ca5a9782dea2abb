/* The relation graph, built by hand. */
#include <stdio.h>
#include <vdes/feature_graph.h>

#include "base/error.h"
#include "base/hash.h"
#include "support/faults.h"
#include "support/testing.h"

enum {
    DF0,
    DF1,
    DF2,
    MF1,
    MF2,
    MF3,
    AF1,
    FEATURES
};

static const char *const names[] = {"DF0", "DF1", "DF2", "MF1", "MF2", "MF3", "AF1"};

static vdes_status fill_figure_5(vdes_feature_graph *graph, vdes_error *error) {
    static const int32_t relations[][3] = {{DF0, DF1, 1}, {DF0, DF1, 3}, {DF0, DF2, 3}, {DF1, DF2, 1},
                                           {DF1, DF2, 3}, {DF1, MF1, 6}, {DF1, MF2, 6}, {DF1, AF1, 7},
                                           {DF2, MF3, 5}, {DF2, AF1, 7}, {MF1, MF2, 9}, {MF2, MF3, 9}};
    for (int i = 0; i < FEATURES; i++) VD_TRY(vdes_feature_graph_add(graph, i / 3, names[i], NULL, error));
    for (size_t i = 0; i < VD_COUNT(relations); i++)
        VD_TRY(vdes_feature_graph_relate(graph, (uint32_t)relations[i][0], (uint32_t)relations[i][1], relations[i][2],
                                         error));
    return VDES_OK;
}

static vdes_feature_graph *figure_5(void) {
    vdes_feature_graph *graph;
    assert_ok(vdes_feature_graph_create(NULL, &graph, &error));
    assert_ok(fill_figure_5(graph, &error));
    return graph;
}

/* `call` fills `found` and `count`. */
#define assert_lists(graph, call, wanted)                                                                              \
    do {                                                                                                               \
        uint32_t found[FEATURES];                                                                                      \
        uint32_t count;                                                                                                \
        assert_ok(call);                                                                                               \
        assert_names(graph, found, count, wanted);                                                                     \
    } while (0)

static void assert_names(const vdes_feature_graph *graph, const uint32_t *found, uint32_t count, const char *wanted) {
    char text[64] = "";
    for (uint32_t i = 0; i < count; i++)
        snprintf(text + strlen(text), sizeof text - strlen(text), i ? " %s" : "%s",
                 vdes_feature_graph_name(graph, found[i]));
    assert_string_equal(text, wanted);
}

TEST(the_matrix_of_the_paper_is_reproduced) {
    static const char *const printed[FEATURES][FEATURES] = {
        {"0", "1, 3", "3", "0", "0", "0", "0"}, {"0", "0", "1, 3", "6", "6", "0", "7"},
        {"0", "0", "0", "0", "0", "5", "7"},    {"0", "6", "0", "0", "9", "0", "0"},
        {"0", "6", "0", "0", "0", "9", "0"},    {"0", "0", "5", "0", "0", "0", "0"},
        {"0", "7", "7", "0", "0", "0", "0"}};
    vdes_feature_graph *graph = figure_5();
    for (uint32_t row = 0; row < FEATURES; row++) {
        for (uint32_t column = 0; column < FEATURES; column++) {
            char pair[16];
            snprintf(pair, sizeof pair, "%s, %s", names[row], names[column]);
            vdes_feature_cell cell = {.struct_size = sizeof cell};
            assert_ok(vdes_feature_graph_get_cell(graph, row, column, &cell, &error));
            assert_string_equal(cell.pair, row == column ? "NULL" : pair);
            assert_string_equal(cell.types, printed[row][column]);
        }
    }
    assert_lists(graph, vdes_feature_graph_find_order(graph, VDES_FEATURE_DESIGN, found, FEATURES, &count, &error),
                 "DF0 DF1 DF2");
    assert_lists(graph, vdes_feature_graph_find_order(graph, VDES_FEATURE_MACHINING, found, FEATURES, &count, &error),
                 "MF1 MF2 MF3");
    vdes_feature_graph_destroy(graph);
}

TEST(neighbours_and_the_effects_of_a_change_are_found) {
    vdes_feature_graph *graph = figure_5();
    assert_lists(
        graph,
        vdes_feature_graph_find_neighbours(graph, DF1, 0, VDES_NEIGHBOURS_EITHER, found, FEATURES, &count, &error),
        "DF0 DF2 MF1 MF2 AF1");
    assert_lists(
        graph,
        vdes_feature_graph_find_neighbours(graph, DF2, 1 << 3, VDES_NEIGHBOURS_TO, found, FEATURES, &count, &error),
        "DF0 DF1");
    assert_lists(
        graph,
        vdes_feature_graph_find_neighbours(graph, DF0, 1 << 1, VDES_NEIGHBOURS_FROM, found, FEATURES, &count, &error),
        "DF1");
    assert_lists(graph, vdes_feature_graph_find_affected(graph, DF2, found, FEATURES, &count, &error), "MF3 AF1");
    assert_lists(graph, vdes_feature_graph_find_affected(graph, MF1, found, FEATURES, &count, &error),
                 "DF1 DF2 MF2 MF3 AF1");
    assert_ok(vdes_feature_graph_relate(graph, DF2, DF0, VDES_RELATION_TOLERANCE, &error));
    assert_lists(graph, vdes_feature_graph_find_affected(graph, DF2, found, FEATURES, &count, &error), "DF0 MF3 AF1");
    assert_ok(vdes_feature_graph_unrelate(graph, DF0, DF2, VDES_RELATION_TOLERANCE, &error));
    assert_ok(vdes_feature_graph_relate(graph, DF2, DF1, VDES_RELATION_INTERSECTING, &error));
    assert_lists(graph, vdes_feature_graph_find_affected(graph, DF2, found, FEATURES, &count, &error),
                 "DF1 MF1 MF2 MF3 AF1");
    uint32_t first[2] = {0, 99};
    uint32_t total;
    assert_ok(vdes_feature_graph_find_affected(graph, DF0, first, 1, &total, &error));
    assert_true(total == 6 && first[0] == DF1 && first[1] == 99);
    vdes_feature_graph_destroy(graph);
}

TEST(an_order_follows_the_relations_and_not_the_numbering) {
    enum {
        COUNT = 200
    };
    vd_random random = {5};
    uint32_t ranks[COUNT];
    vdes_feature_graph *graph;
    assert_ok(vdes_feature_graph_create(NULL, &graph, &error));
    for (uint32_t i = 0; i < COUNT; i++) {
        char name[16];
        snprintf(name, sizeof name, "f%u", i);
        assert_ok(vdes_feature_graph_add(graph, VDES_FEATURE_DESIGN, name, NULL, &error));
        ranks[i] = vd_random_below(&random, 1000);
    }
    for (int i = 0; i < 4 * COUNT; i++) {
        uint32_t from = vd_random_below(&random, COUNT);
        uint32_t to = vd_random_below(&random, COUNT);
        if (ranks[from] < ranks[to])
            assert_ok(vdes_feature_graph_relate(graph, from, to, VDES_RELATION_LOCATING, &error));
    }
    uint32_t order[COUNT];
    uint32_t count;
    assert_ok(vdes_feature_graph_find_order(graph, VDES_FEATURE_DESIGN, order, COUNT, &count, &error));
    assert_int_equal(count, COUNT);
    for (uint32_t i = 0; i < COUNT; i++)
        for (uint32_t k = 0; k < i; k++)
            assert_true(order[i] != order[k] && !vdes_feature_graph_types(graph, order[i], order[k]));
    vdes_feature_graph_destroy(graph);
}

TEST(bad_relations_are_refused) {
    vdes_feature_graph *graph = figure_5();
    uint32_t count;
    assert_fails(vdes_feature_graph_add(graph, 0, "MF1", NULL, &error), VDES_ERROR_ARGUMENT, "`MF1` already");
    assert_fails(vdes_feature_graph_add(graph, 3, "x", NULL, &error), VDES_ERROR_ARGUMENT, "no kind");
    assert_fails(vdes_feature_graph_relate(graph, DF0, DF0, 1, &error), VDES_ERROR_ARGUMENT, "itself");
    assert_fails(vdes_feature_graph_relate(graph, DF0, 7, 1, &error), VDES_ERROR_ARGUMENT, "no feature 7");
    assert_fails(vdes_feature_graph_relate(graph, DF0, DF1, 11, &error), VDES_ERROR_ARGUMENT, "no type");
    assert_fails(vdes_feature_graph_relate(graph, DF0, MF1, 9, &error), VDES_ERROR_ARGUMENT,
                 "the design feature `DF0`");
    assert_fails(vdes_feature_graph_relate(graph, MF1, AF1, 7, &error), VDES_ERROR_ARGUMENT, "cannot join");
    assert_ok(vdes_feature_graph_unrelate(graph, MF1, MF2, 9, &error));
    assert_ok(vdes_feature_graph_relate(graph, MF3, MF2, 9, &error));
    assert_ok(vdes_feature_graph_relate(graph, MF3, MF1, 9, &error));
    assert_fails(vdes_feature_graph_find_order(graph, VDES_FEATURE_MACHINING, NULL, 0, &count, &error),
                 VDES_ERROR_MODEL, "cycle through `MF3`");
    vdes_feature_graph_destroy(graph);
}

static vdes_status build_and_query(vdes_context *context, const vdes_progress *progress, void *user,
                                   vdes_error *error) {
    (void)progress;
    (void)user;
    vdes_feature_graph *graph = NULL;
    uint32_t count;
    vdes_status status = vdes_feature_graph_create(context, &graph, error);
    if (status == VDES_OK) status = fill_figure_5(graph, error);
    if (status == VDES_OK)
        status = vdes_feature_graph_find_neighbours(graph, DF1, 0, VDES_NEIGHBOURS_EITHER, NULL, 0, &count, error);
    if (status == VDES_OK) status = vdes_feature_graph_find_affected(graph, DF0, NULL, 0, &count, error);
    if (status == VDES_OK) status = vdes_feature_graph_find_order(graph, VDES_FEATURE_DESIGN, NULL, 0, &count, error);
    vdes_feature_graph_destroy(graph);
    return status;
}

TEST(each_allocation_may_fail) {
    const char *problem = faults_fail_each_allocation(build_and_query, NULL);
    require(!problem, "%s", problem);
}

TEST(a_matrix_reads_like_a_dense_one_as_its_lines_grow_long) {
    enum {
        COUNT = 70
    };
    static uint32_t dense[COUNT][COUNT];
    vd_random random = {9};
    vdes_feature_graph *graph;
    assert_ok(vdes_feature_graph_create(NULL, &graph, &error));
    for (uint32_t i = 0; i < COUNT; i++)
        assert_ok(vdes_feature_graph_add(graph, VDES_FEATURE_DESIGN, (char[]){(char)('0' + i), 0}, NULL, &error));
    for (uint32_t round = 0; round < 4000; round++) {
        uint32_t from = vd_random_below(&random, 1 + vd_random_below(&random, COUNT));
        uint32_t to = (from + 1 + vd_random_below(&random, COUNT - 1)) % COUNT;
        int32_t type = VDES_RELATION_SUBORDINATE + (int32_t)vd_random_below(&random, 4);
        assert_ok(vdes_feature_graph_relate(graph, from, to, type, &error));
        dense[from][to] |= 1U << type;
        if (type == VDES_RELATION_TOLERANCE || type == VDES_RELATION_INTERSECTING) dense[to][from] |= 1U << type;
        uint32_t wanted = 0;
        uint32_t count;
        for (uint32_t i = 0; i < COUNT; i++) {
            assert_int_equal(vdes_feature_graph_types(graph, from, i), dense[from][i]);
            assert_int_equal(vdes_feature_graph_types(graph, i, to), dense[i][to]);
            wanted += dense[from][i] || dense[i][from];
        }
        assert_ok(vdes_feature_graph_find_neighbours(graph, from, 0, VDES_NEIGHBOURS_EITHER, NULL, 0, &count, &error));
        assert_int_equal(count, wanted);
    }
    assert_int_equal(vdes_feature_graph_types(graph, 0, COUNT), 0);
    vdes_feature_graph_destroy(graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_matrix_of_the_paper_is_reproduced),
        cmocka_unit_test(neighbours_and_the_effects_of_a_change_are_found),
        cmocka_unit_test(an_order_follows_the_relations_and_not_the_numbering),
        cmocka_unit_test(bad_relations_are_refused),
        cmocka_unit_test(each_allocation_may_fail),
        cmocka_unit_test(a_matrix_reads_like_a_dense_one_as_its_lines_grow_long),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
