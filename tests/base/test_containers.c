/* Maps, sorting, sets, arrays, arenas and text, against plain arrays. */
#include <stdio.h>

#include "base/hash.h"
#include "base/map.h"
#include "base/memory.h"
#include "base/sets.h"
#include "base/sort.h"
#include "base/text.h"
#include "base/utf8.h"
#include "support/faults.h"
#include "support/testing.h"

enum {
    KEY_COUNT = 300
};

typedef struct keyed {
    uint32_t key, place;
} keyed;

static bool key_before(const void *a, const void *b, void *user) {
    (void)user;
    return ((const keyed *)a)->key < ((const keyed *)b)->key;
}

TEST(maps_follow_random_puts_and_removals) {
    vd_random random = {1};
    vd_map by_number = {0};
    vd_name_map by_name = {0};
    uint32_t wanted[KEY_COUNT];
    char names[KEY_COUNT][16];
    for (uint32_t i = 0; i < KEY_COUNT; i++) {
        wanted[i] = VDES_NO_INDEX;
        snprintf(names[i], sizeof names[i], "%.0u", i); /* The first name is empty. */
    }
    for (uint32_t step = 0; step < 4000; step++) {
        uint32_t key = vd_random_below(&random, KEY_COUNT);
        wanted[key] = vd_random_below(&random, 5) < 2 ? VDES_NO_INDEX : step;
        if (wanted[key] == VDES_NO_INDEX) {
            vd_map_remove(&by_number, vd_pair_key(key, 7));
            vd_name_map_remove(&by_name, names[key], strlen(names[key]));
        } else {
            assert_true(vd_map_put(NULL, &by_number, vd_pair_key(key, 7), step));
            assert_true(vd_name_map_put(NULL, &by_name, names[key], strlen(names[key]), step));
        }
        size_t count = 0;
        for (uint32_t i = 0; i < KEY_COUNT; i++) {
            count += wanted[i] != VDES_NO_INDEX;
            assert_int_equal(vd_map_get(&by_number, vd_pair_key(i, 7)), wanted[i]);
            assert_int_equal(vd_name_map_get(&by_name, names[i], strlen(names[i])), wanted[i]);
        }
        assert_int_equal(by_number.count, count);
    }
    vd_map_free(NULL, &by_number);
    vd_map_free(NULL, &by_name);
}

TEST(sorting_is_stable) {
    vd_random random = {2};
    for (uint32_t count = 0; count <= 1000; count += 1 + count / 4) {
        keyed items[1000];
        uint32_t keys[1000];
        for (uint32_t i = 0; i < count; i++) items[i] = (keyed){keys[i] = vd_random_below(&random, 20), i};
        assert_true(vd_sort(NULL, items, count, sizeof *items, key_before, NULL));
        const keyed *next = items;
        for (uint32_t key = 0; key < 20; key++)
            for (uint32_t i = 0; i < count; i++)
                if (keys[i] == key) assert_int_equal(next++->place, i);
    }
}

TEST(sets_agree_with_relabelling) {
    vd_random random = {3};
    uint32_t parents[KEY_COUNT];
    uint32_t labels[KEY_COUNT];
    vd_sets_reset(parents, KEY_COUNT);
    for (uint32_t i = 0; i < KEY_COUNT; i++) labels[i] = i;
    for (int step = 0; step < KEY_COUNT; step++) {
        uint32_t a = vd_random_below(&random, KEY_COUNT);
        uint32_t b = vd_random_below(&random, KEY_COUNT);
        uint32_t kept = labels[a] < labels[b] ? labels[a] : labels[b];
        uint32_t lost = labels[a] + labels[b] - kept;
        assert_int_equal(vd_sets_join(parents, a, b), kept != lost);
        for (uint32_t i = 0; i < KEY_COUNT; i++) labels[i] = labels[i] == lost ? kept : labels[i];
        assert_int_equal(vd_sets_find(parents, a), kept);
    }
}

TEST(an_arena_gives_zeroed_aligned_blocks_that_stay) {
    vd_arena arena = {0};
    unsigned char *blocks[200];
    for (size_t i = 0; i < 200; i++) {
        blocks[i] = vd_arena_allocate(&arena, i * i + 1, 1);
        require(blocks[i] && (uintptr_t)blocks[i] % 16 == 0, "block %zu is missing or misaligned", i);
        assert_int_equal(blocks[i][0] | blocks[i][i * i], 0);
        memset(blocks[i], (int)i, i * i + 1);
    }
    for (size_t i = 0; i < 200; i++) assert_int_equal(blocks[i][0] + blocks[i][i * i], 2 * i);
    vd_arena_free(&arena);
}

TEST(text_is_built_piece_by_piece) {
    vd_text text = {0};
    vd_text_string(&text, "x");
    vd_text_char(&text, '=');
    vd_text_number(&text, -0.25);
    vd_text_format(&text, " %0300d", 7);
    vdes_buffer *buffer = NULL;
    assert_ok(vd_text_finish(&text, &buffer, &error));
    assert_int_equal(vdes_buffer_size(buffer), 308);
    assert_memory_equal(vdes_buffer_data(buffer), "x=-0.25 000", 11);
    assert_string_equal(vdes_buffer_data(buffer) + 306, "07");
    vdes_buffer_destroy(buffer);
}

TEST(utf8_reads_back_and_refuses_what_is_invalid) {
    for (uint32_t character = 0; character <= 0x10FFFF; character++) {
        if (character >= 0xD800 && character <= 0xDFFF) continue;
        char bytes[4];
        uint32_t read = 0;
        size_t length = vd_utf8_encode(character, bytes);
        require(vd_utf8_decode(bytes, length, &read) == length && read == character, "U+%X was misread", character);
    }
    const char *const invalid[] = {"a\xC0\xAF", "a\xED\xA0\x80", "a\xF4\x90\x80\x80", "a\xE2\x82", "a\x80"};
    for (size_t i = 0; i < VD_COUNT(invalid); i++)
        assert_int_equal(vd_utf8_valid_length(invalid[i], strlen(invalid[i])), 1);
    char shown[7];
    vd_utf8_copy_printable(shown, sizeof shown, "\x1B\xC3\xA9\xFF\xE2\x82\xAC");
    assert_string_equal(shown, "?\xC3\xA9?");
}

static vdes_status fill_containers(vdes_context *context, const vdes_progress *progress, void *user,
                                   vdes_error *error) {
    (void)progress;
    (void)user;
    VD_ARRAY(keyed) array = {0};
    vd_map map = {0};
    vd_arena arena = {.context = context};
    vd_text text = {.context = context};
    bool ok = true;
    for (uint32_t i = 0; ok && i < 1000; i++) {
        vd_text_string(&text, "word ");
        ok = vd_array_push(context, &array, (keyed){1000 - i, i}) && vd_map_put(context, &map, i, i) &&
             vd_arena_text(&arena, "name", 4);
    }
    ok = ok && vd_sort(context, array.items, array.count, sizeof(keyed), key_before, NULL);
    vd_array_free(context, &array);
    vd_map_free(context, &map);
    vd_arena_free(&arena);
    vdes_buffer *buffer = NULL;
    vdes_status status = vd_text_finish(&text, &buffer, error);
    vdes_buffer_destroy(buffer);
    return ok ? status : vd_fail_memory(error);
}

TEST(each_allocation_may_fail) {
    const char *problem = faults_fail_each_allocation(fill_containers, NULL);
    require(!problem, "%s", problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(maps_follow_random_puts_and_removals),
        cmocka_unit_test(sorting_is_stable),
        cmocka_unit_test(sets_agree_with_relabelling),
        cmocka_unit_test(an_arena_gives_zeroed_aligned_blocks_that_stay),
        cmocka_unit_test(text_is_built_piece_by_piece),
        cmocka_unit_test(utf8_reads_back_and_refuses_what_is_invalid),
        cmocka_unit_test(each_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
