/* The broad phase, and the pairs of bodies that are within a distance. */
#include "base/number.h"
#include "base/sort.h"
#include "base/task.h"
#include "collide/scene_store.h"

enum {
    FREE_PAIRS = 4000000,
    PAIRS_PER_BODY = 50 /* Beyond the free ones. */
};

typedef struct index_visitor {
    const vdes_scene *scene;
    bool (*visit)(void *user, uint32_t index);
    void *user;
} index_visitor;

static bool visit_by_index(void *user, void *item) {
    const index_visitor *visitor = user;
    return visitor->visit(visitor->user, vd_scene_entry_index(visitor->scene, item));
}

bool vd_scene_visit_box(const vdes_scene *scene, vd_box box, bool (*visit)(void *user, uint32_t index), void *user) {
    index_visitor visitor = {scene, visit, user};
    return vd_box_tree_visit(&scene->tree, box, visit_by_index, &visitor);
}

/* The search for the partners of one body. */
typedef struct partner_search {
    const vdes_scene *scene;
    uint32_t index;
    bool later_only;
    vd_index_pairs *pairs;
} partner_search;

static bool add_partner(void *user, void *item) {
    const partner_search *search = user;
    const vd_scene_entry *own = search->scene->entries.items[search->index];
    const vd_scene_entry *other = item;
    bool is_later = other->body.handle > own->body.handle;
    if ((search->later_only && !is_later) || !vd_scene_entries_are_paired(own, other)) return true;
    uint32_t index = vd_scene_entry_index(search->scene, other);
    vd_index_pair pair = {is_later ? search->index : index, is_later ? index : search->index};
    return vd_array_push(search->scene->context, search->pairs, pair);
}

static bool is_earlier_pair(const void *a, const void *b, void *user) {
    (void)user;
    const vd_index_pair *first = a;
    const vd_index_pair *second = b;
    return vd_pair_key(first->a, first->b) < vd_pair_key(second->a, second->b);
}

vdes_status vd_scene_find_candidates(const vdes_scene *scene, uint32_t only, double margin, vd_index_pairs *pairs,
                                     vdes_error *error) {
    uint64_t most = FREE_PAIRS + (uint64_t)PAIRS_PER_BODY * vdes_scene_count(scene);
    bool all = only == VDES_NO_INDEX;
    uint32_t end = all ? vdes_scene_count(scene) : only + 1;
    bool found = true;
    for (uint32_t i = all ? 0 : only; found && i < end && pairs->count <= most; i++) {
        partner_search search = {scene, i, all, pairs};
        vd_box reach = vd_box_inflate(vd_scene_body(scene, i)->bounds, margin);
        found = vd_box_tree_visit(&scene->tree, reach, add_partner, &search);
    }
    if (pairs->count > most) {
        vd_array_free(scene->context, pairs);
        return vd_fail(error, VDES_ERROR_LIMIT,
                       "more than %llu pairs of bodies are near each other; are they all at one place, or is the "
                       "distance asked for very large?",
                       (unsigned long long)most);
    }
    found = found && vd_sort(scene->context, pairs->items, pairs->count, sizeof *pairs->items, is_earlier_pair, NULL);
    if (!found) vd_array_free(scene->context, pairs);
    return found ? VDES_OK : vd_fail_memory(error);
}

typedef struct narrow_phase {
    const vdes_scene *scene;
    double distance;
    vd_index_pairs candidates;
    int32_t *within; /* For each candidate. */
} narrow_phase;

static vdes_status test_candidate(void *data, size_t index, vdes_error *error) {
    const narrow_phase *phase = data;
    const vd_body *a = vd_scene_body(phase->scene, phase->candidates.items[index].a);
    const vd_body *b = vd_scene_body(phase->scene, phase->candidates.items[index].b);
    int32_t *within = &phase->within[index];
    if (phase->distance == 0)
        return vdes_collide_hit(a->placed.shape, &a->pose, b->placed.shape, &b->pose, within, error);
    return vdes_collide_within(a->placed.shape, &a->pose, b->placed.shape, &b->pose, phase->distance, within, error);
}

static uint64_t write_pairs(const narrow_phase *phase, vdes_body_pair *pairs, uint64_t capacity) {
    const vdes_body *handles = phase->scene->handles.items;
    uint64_t count = 0;
    for (size_t i = 0; i < phase->candidates.count; i++) {
        if (!phase->within[i]) continue;
        vd_index_pair pair = phase->candidates.items[i];
        if (count < capacity) pairs[count] = (vdes_body_pair){handles[pair.a], handles[pair.b]};
        count++;
    }
    return count;
}

vdes_status vdes_scene_find_pairs(const vdes_scene *scene, vdes_body body, double distance,
                                  const vdes_progress *progress, vdes_body_pair *pairs, uint64_t capacity,
                                  uint64_t *count, vdes_error *error) {
    VD_REQUIRE(scene, error);
    VD_REQUIRE(count, error);
    if (capacity) VD_REQUIRE(pairs, error);
    if (!(distance >= 0 && isfinite(distance)))
        return vd_fail(error, VDES_ERROR_ARGUMENT, "`distance` is %s; it must be finite and not negative",
                       vd_number_short(distance).text);
    uint32_t only = VDES_NO_INDEX;
    if (body) VD_TRY(vd_scene_index(scene, body, &only, error));

    narrow_phase phase = {.scene = scene, .distance = distance};
    VD_TRY(vd_scene_find_candidates(scene, only, distance, &phase.candidates, error));
    phase.within = VD_NEW(scene->context, int32_t, phase.candidates.count);
    vd_monitor monitor = {.progress = progress};
    vdes_status status = phase.within ? vd_parallel_for(scene->context, phase.candidates.count, test_candidate, &phase,
                                                        &monitor, "testing pairs", error)
                                      : vd_fail_memory(error);
    if (status == VDES_OK) *count = write_pairs(&phase, pairs, capacity);
    vd_free(scene->context, phase.within);
    vd_array_free(scene->context, &phase.candidates);
    return status;
}
