#include "base/sort.h"

#include <string.h>

#include "base/memory.h"

typedef struct sorter {
    size_t item_size;
    vd_before_fn before;
    void *user;
    char *spare; /* Room for half of the items. */
} sorter;

bool vd_index_before(const void *a, const void *b, void *user) {
    (void)user;
    return *(const uint32_t *)a < *(const uint32_t *)b;
}

bool vd_number_before(const void *a, const void *b, void *user) {
    (void)user;
    return *(const double *)a < *(const double *)b;
}

static void merge_sort(const sorter *sort, char *items, size_t count) {
    if (count < 2) return;
    size_t size = sort->item_size;
    size_t left_bytes = count / 2 * size;
    char *right = items + left_bytes;
    const char *right_end = items + count * size;
    merge_sort(sort, items, count / 2);
    merge_sort(sort, right, count - count / 2);
    if (!sort->before(right, right - size, sort->user)) return;

    char *left = memcpy(sort->spare, items, left_bytes);
    const char *left_end = left + left_bytes;
    for (; left < left_end && right < right_end; items += size) {
        char **taken = sort->before(right, left, sort->user) ? &right : &left;
        memcpy(items, *taken, size);
        *taken += size;
    }
    memcpy(items, left, (size_t)(left_end - left));
}

bool vd_sort(vdes_context *context, void *items, size_t count, size_t item_size, vd_before_fn before, void *user) {
    _Alignas(max_align_t) char small[1024];
    bool is_small = count / 2 <= sizeof small / item_size;
    sorter sort = {item_size, before, user, is_small ? small : vd_allocate(context, count / 2, item_size)};
    if (!sort.spare) return false;
    merge_sort(&sort, items, count);
    if (!is_small) vd_free(context, sort.spare);
    return true;
}
