/* The broad phase's tree stays whole, balanced and tight however its boxes arrive. */
#include "collide/box_tree.h"
#include "collide/trials.h"

enum {
    LEAF_COUNT = 10000
};

/* Returns the number of leaves below. */
static size_t check_node(const vd_box_node *nodes, uint32_t index) {
    const vd_box_node *node = &nodes[index];
    if (node->height == 0) return 1;
    const vd_box_node *left = &nodes[node->child[0]];
    const vd_box_node *right = &nodes[node->child[1]];
    vd_box both = vd_box_union(left->box, right->box);
    assert_true(left->parent == index && right->parent == index);
    assert_true(vd_vec_equal(both.low, node->box.low) && vd_vec_equal(both.high, node->box.high));
    assert_in_range(node->height - left->height, 1, 2);
    assert_in_range(node->height - right->height, 1, node->height - left->height == 1 ? 2 : 1);
    return check_node(nodes, node->child[0]) + check_node(nodes, node->child[1]);
}

static size_t count_boxes_tested(const vd_box_node *nodes, uint32_t index, vd_box box) {
    const vd_box_node *node = &nodes[index];
    if (node->height == 0 || !vd_box_overlaps(node->box, box)) return 1;
    return 1 + count_boxes_tested(nodes, node->child[0], box) + count_boxes_tested(nodes, node->child[1], box);
}

static vd_box box_round(vd_vec3 centre) {
    return vd_box_inflate((vd_box){centre, centre}, 0.4);
}

static vd_box in_a_row(uint32_t index) {
    return box_round(vd_vec(index, 0, 0));
}

static vd_box on_a_grid(uint32_t index) {
    uint32_t row = index / 100;
    return box_round(vd_vec(index % 100, row, 0));
}

static vd_box scattered(uint32_t index) {
    vd_random random = {vd_hash_mix(index)};
    return box_round(random_point(&random, 25));
}

/* Walking past every leaf would take 20,000 tests. */
static void check_tree(const vd_box_tree *tree, size_t leaf_count, vd_box (*place)(uint32_t index)) {
    assert_int_equal(check_node(tree->nodes.items, tree->root), leaf_count);
    size_t tested = 0;
    for (uint32_t i = 0; i < 100; i++) tested += count_boxes_tested(tree->nodes.items, tree->root, place(97 * i));
    assert_in_range(tested / 100, 1, 200);
}

TEST(a_query_tests_few_boxes_after_any_history) {
    vd_box (*const layouts[])(uint32_t index) = {in_a_row, on_a_grid, scattered};
    uint32_t *leaves = VD_NEW(NULL, uint32_t, LEAF_COUNT);
    require(leaves, "out of memory");
    for (size_t first = 0; first < VD_COUNT(layouts); first++) {
        vd_box_tree tree = {0};
        assert_true(vd_box_tree_reserve(NULL, &tree, LEAF_COUNT));
        for (uint32_t i = 0; i < LEAF_COUNT; i++) leaves[i] = vd_box_tree_add(&tree, layouts[first](i), NULL);
        check_tree(&tree, LEAF_COUNT, layouts[first]);

        vd_box (*second)(uint32_t index) = layouts[(first + 1) % VD_COUNT(layouts)];
        for (uint32_t i = 0; i < LEAF_COUNT; i++) vd_box_tree_move(&tree, leaves[i], second(i));
        check_tree(&tree, LEAF_COUNT, second);

        for (uint32_t i = 0; i < LEAF_COUNT / 2; i++) vd_box_tree_remove(&tree, leaves[i]);
        check_tree(&tree, LEAF_COUNT / 2, second);
        for (uint32_t i = 0; i < LEAF_COUNT / 2; i++) leaves[i] = vd_box_tree_add(&tree, second(i), NULL);
        assert_int_equal(tree.nodes.count, 2 * LEAF_COUNT);
        for (uint32_t i = 0; i < LEAF_COUNT; i++) vd_box_tree_remove(&tree, leaves[i]);
        assert_int_equal(tree.root, 0);
        vd_box_tree_free(NULL, &tree);
    }
    vd_free(NULL, leaves);
}

TEST(equal_and_overflowing_boxes_keep_it_balanced) {
    vd_box_tree tree = {0};
    assert_true(vd_box_tree_reserve(NULL, &tree, 1000));
    for (int i = 0; i < 1000; i++)
        vd_box_tree_add(&tree, box_round(vd_vec(i < 500 ? 0 : i % 2 ? 1e308 : -1e308, 0, 0)), NULL);
    assert_int_equal(check_node(tree.nodes.items, tree.root), 1000);
    vd_box_tree_free(NULL, &tree);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_query_tests_few_boxes_after_any_history),
        cmocka_unit_test(equal_and_overflowing_boxes_keep_it_balanced),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
