/* Sparse QR by Givens rotations, one row at a time (George and Heath, 1980), with pivoting among the six columns of
 * each link. Unlike the normal equations it does not square the condition, and it shows which row is the repeat. */
#include "mate/rank.h"

#include <string.h>

#include "base/sort.h"

#define LEAST_THRESHOLD 1e-7

/* Up to this many mates in a block, rows may come in any order without taking long. */
#define MOST_MATES_AS_GIVEN 256

double vd_rank_threshold(const vd_system *system) {
    return vd_clamp(4 * system->noise, LEAST_THRESHOLD, 0.02);
}

void vd_rank_free(vdes_context *context, vd_rank *rank) {
    vd_array_free(context, &rank->redundant);
    vd_array_free(context, &rank->pivots);
    vd_array_free(context, &rank->order);
    vd_array_free(context, &rank->rows);
}

static uint64_t pair_of(const vd_system *system, uint32_t mate) {
    const uint32_t *places = system->equations.items[mate].places;
    return vd_unordered_key(places[0], places[1]);
}

static bool starts_earlier(const void *a, const void *b, void *system) {
    return pair_of(system, *(const uint32_t *)a) < pair_of(system, *(const uint32_t *)b);
}

static size_t largest_of(const double *values, size_t count) {
    size_t largest = 0;
    for (size_t i = 1; i < count; i++)
        if (fabs(values[i]) > fabs(values[largest])) largest = i;
    return largest;
}

/* Turns two rows so that the second has zero in `column`. */
static void rotate(double *restrict kept, double *restrict row, size_t column, size_t width) {
    if (row[column] == 0) return;
    double per_length = 1 / sqrt(kept[column] * kept[column] + row[column] * row[column]);
    double cosine = kept[column] * per_length;
    double sine = row[column] * per_length;
    for (size_t c = 0; c < width; c++) {
        double above = kept[c];
        kept[c] = cosine * above + sine * row[c];
        row[c] = cosine * row[c] - sine * above;
    }
    row[column] = 0;
}

/* Rotates a row into R, from panel to panel. Returns whether anything of it was left to raise the rank. */
static bool insert_row(vd_system *system, vd_rank *rank, const uint32_t places[2], const vd_twist gradient[2]) {
    int first = places[1] < places[0];
    if (places[first] == VDES_NO_INDEX) return false;
    double threshold = vd_rank_threshold(system);
    double *row = rank->rows.items;
    double *spare = row + rank->rows.capacity / 2;
    vd_panel panel = vd_sparse_panel(&system->matrix, places[first]);
    memset(row, 0, panel.width * sizeof *row);
    memcpy(row, &gradient[first], sizeof(vd_twist));
    if (places[!first] != VDES_NO_INDEX)
        memcpy(row + vd_panel_offset(&panel, places[!first]), &gradient[!first], sizeof(vd_twist));
    for (;;) {
        vd_pivots *pivots = &rank->pivots.items[panel.columns[0]];
        for (size_t i = 0; i < pivots->count; i++)
            rotate(panel.values + i * panel.width, row, pivots->columns[i], panel.width);
        size_t pivot = largest_of(row, 6);
        if (fabs(row[pivot]) > threshold) {
            memcpy(panel.values + pivots->count * panel.width, row, panel.width * sizeof *row);
            pivots->columns[pivots->count++] = (uint8_t)pivot;
            rank->rank++;
            return true;
        }
        if (!(fabs(row[largest_of(row, panel.width)]) > threshold) || panel.blocks == 1) return false;
        vd_panel next = vd_sparse_panel(&system->matrix, panel.columns[1]);
        memset(spare, 0, next.width * sizeof *row);
        for (size_t b = 1; b < panel.blocks; b++)
            memcpy(spare + vd_panel_offset(&next, panel.columns[b]), row + 6 * b, sizeof(vd_twist));
        memcpy(row, spare, next.width * sizeof *row);
        panel = next;
    }
}

/* An orthonormal basis of the turns that the mates of one pair of links rule out. */
typedef struct held_turns {
    vd_vec3 axes[3];
    int count;
} held_turns;

static bool holds_new_turn(held_turns *held, const vd_row *row, double threshold) {
    vd_vec3 axis = vd_normalize(vd_twist_turn(&row->gradient[0]));
    for (int i = 0; i < held->count; i++) axis = vd_reject(axis, held->axes[i]);
    if (held->count == 3 || vd_length(axis) <= threshold) return false;
    held->axes[held->count++] = vd_normalize(axis);
    return true;
}

/* Returns whether the mate is redundant. Sharing a direction with another mate of its pair, as `against` and `fits`
 * do on a bolt, counts only where it adds nothing else. */
static bool insert_mate(vd_system *system, vd_rank *rank, const vd_equations *equations, held_turns *held) {
    bool adds = false;
    bool shares = false;
    bool repeats = false;
    for (int i = 0; i < equations->rows.count; i++) {
        const vd_row *row = &equations->rows.items[i];
        if (!vd_row_is_equation(row)) continue;
        if (row->angular && !holds_new_turn(held, row, vd_rank_threshold(system)))
            shares = true;
        else if (insert_row(system, rank, equations->places, row->gradient))
            adds = true;
        else
            repeats = true;
    }
    return repeats || (shares && !adds);
}

/* Puts the mates of a pair together. As they are given, the repeat is the mate that closes a loop, as its author
 * expects. Sorted by their places instead, each row finds a free place in R soon. */
static bool order_mates(vd_system *system, uint32_t *order) {
    uint32_t count = system->mates.count;
    for (uint32_t m = 0; m < count; m++) order[m] = m;
    if (system->links.count <= 1) return true;
    if (count > MOST_MATES_AS_GIVEN)
        return vd_sort(system->mechanism->context, order, count, sizeof *order, starts_earlier, system);
    for (uint32_t next = 1; next < count; next++) {
        uint32_t found = next;
        while (found < count && pair_of(system, order[found]) != pair_of(system, order[next - 1])) found++;
        if (found == count) continue;
        uint32_t mate = order[found];
        memmove(order + next + 1, order + next, (found - next) * sizeof *order);
        order[next] = mate;
    }
    return true;
}

bool vd_find_rank(vd_system *system, vd_rank *rank) {
    vdes_context *context = system->mechanism->context;
    uint32_t mate_count = system->mates.count;
    size_t widest = 6;
    for (uint32_t k = 0; k < system->links.count; k++)
        if (vd_sparse_panel(&system->matrix, k).width > widest) widest = vd_sparse_panel(&system->matrix, k).width;
    if (!vd_array_reserve(context, &rank->redundant, mate_count + 1U) ||
        !vd_array_reserve(context, &rank->order, mate_count + 1U) ||
        !vd_array_reserve(context, &rank->pivots, system->links.count + 1U) ||
        !vd_array_reserve(context, &rank->rows, 2 * widest))
        return false;
    uint32_t *order = rank->order.items;
    if (!order_mates(system, order)) return false;

    memset(rank->pivots.items, 0, system->links.count * sizeof(vd_pivots));
    rank->rank = 0;
    rank->any_redundant = false;
    held_turns held = {0};
    for (uint32_t i = 0; i < mate_count; i++) {
        if (!system->links.count || (i && pair_of(system, order[i]) != pair_of(system, order[i - 1]))) held.count = 0;
        rank->redundant.items[order[i]] = insert_mate(system, rank, &system->equations.items[order[i]], &held);
        rank->any_redundant |= rank->redundant.items[order[i]];
    }
    return true;
}

void vd_random_motion(vd_system *system, const vd_rank *rank, vd_random *random) {
    vd_twist *motion = system->step.items;
    for (uint32_t k = system->links.count; k-- > 0;) {
        vd_panel panel = vd_sparse_panel(&system->matrix, k);
        const vd_pivots *pivots = &rank->pivots.items[k];
        for (int j = 0; j < 6; j++) motion[k].at[j] = vd_random_between(random, -1, 1);
        for (size_t i = pivots->count; i-- > 0;) {
            const double *row = panel.values + i * panel.width;
            motion[k].at[pivots->columns[i]] = 0;
            double sum = 0;
            for (size_t b = 0; b < panel.blocks; b++)
                for (size_t j = 0; j < 6; j++) sum += row[6 * b + j] * motion[panel.columns[b]].at[j];
            motion[k].at[pivots->columns[i]] = -sum / row[pivots->columns[i]];
        }
    }
}
