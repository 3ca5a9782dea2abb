/* Edits, transactions, undo, the change log between replicas, and the work that an edit costs. */
#include <stdio.h>

#include "base/hash.h"
#include "sample.h"
#include "support/faults.h"

static vdes_status read_again(vd_model *model, const char *text, vdes_error *error) {
    return vd_model_read(model, "m.vdes", (vd_span){text, strlen(text)}, NULL, error);
}

TEST(a_rename_respells_each_reference) {
    vd_model *model = parse(sample_text);
    uint64_t id = vd_record_id(named(model, "bolt.shaft"));
    size_t logged = vd_model_log_count(model);
    assert_ok(EDIT(model, vd_model_rename(model, named(model, "bolt.shaft"), "M8 shank", &error)));
    assert_ok(EDIT(model, vd_model_rename(model, named(model, "bore"), "d", &error)));
    assert_ok(EDIT(model, vd_model_rename(model, named(model, "bolt"), "screw", &error)));
    assert_int_equal(vd_model_log_count(model), logged + 3);
    assert_string_equal(vd_record_spelling(named(model, "axis"), "a"), "screw.\"M8 shank\".side");
    assert_string_equal(vd_record_spelling(named(model, "base.hole"), "diameter"), "d");
    assert_string_equal(vd_record_spelling(named(model, "instance screw"), "of"), "screw");
    assert_int_equal(vd_record_id(vd_value_target(vd_record_value(named(model, "axis"), "a"))), id);
    for (int i = 0; i < 3; i++) assert_ok(revert(model, false, &error));
    assert_saved(model, sample_text);
    assert_fails(revert(model, false, &error), VDES_ERROR_NOT_FOUND, "nothing to undo");
    vd_model_destroy(model);
}

TEST(a_rename_that_would_change_a_meaning_is_refused) {
    static const char text[] = "param a = 1\nparam b = 2\npart p {\n param c = 3\n box x size=(a, c, a)\n}\n";
    vd_model *model = parse(text);
    assert_fails(EDIT(model, vd_model_rename(model, named(model, "a"), "b", &error)), VDES_ERROR_MODEL,
                 "already a param `b`");
    assert_fails(EDIT(model, vd_model_rename(model, named(model, "a"), "c", &error)), VDES_ERROR_MODEL,
                 "would name `p.c`");
    assert_fails(EDIT(model, vd_model_rename(model, named(model, "p.c"), "a", &error)), VDES_ERROR_MODEL,
                 "no longer `a`");
    assert_saved(model, text);
    vd_model_destroy(model);
}

TEST(undoing_a_rename_leaves_the_names_that_it_caught_as_they_were) {
    vd_model *model = parse(sample_text);
    assert_ok(EDIT(model, vd_model_delete(model, named(model, "base.hole"), &error)));
    assert_ok(EDIT(model, vd_model_rename(model, named(model, "base.plate"), "hole", &error)));
    assert_ok(revert(model, false, &error));
    assert_string_equal(vd_record_spelling(named(model, "axis"), "b"), "frame.hole.side");
    assert_ok(revert(model, true, &error));
    assert_string_equal(vd_record_spelling(named(model, "axis"), "b"), "frame.hole.side");
    for (int i = 0; i < 2; i++) assert_ok(revert(model, false, &error));
    assert_saved(model, sample_text);
    vd_model_destroy(model);
}

TEST(an_edit_that_breaks_something_is_refused_and_leaves_no_trace) {
    vd_model *model = parse(sample_text);
    size_t logged = vd_model_log_count(model);
    uint64_t stamp = vd_record_stamp(named(model, "base"));
    assert_fails(EDIT(model, vd_model_delete(model, named(model, "bore"), &error)), VDES_ERROR_NOT_FOUND,
                 "m.vdes:11:31: cylinder base.hole");
    assert_fails(EDIT(model, vd_model_assign(model, "bore", "base.hole.diameter", &error)), VDES_ERROR_MODEL, "cycle");
    assert_fails(EDIT(model, vd_model_assign(model, "bore", "3kg", &error)), VDES_ERROR_MODEL, "found a mass");
    assert_fails(EDIT(model, vd_model_assign(model, "bor", "3", &error)), VDES_ERROR_NOT_FOUND, "did you mean `bore`");
    assert_fails(EDIT(model, vd_model_set(model, named(model, "base.hole"), "height", NULL, &error)), VDES_ERROR_MODEL,
                 "needs `height=`");
    assert_fails(EDIT(model, vd_model_move(model, named(model, "base"), named(model, "base.hole"), NULL, &error)),
                 VDES_ERROR_MODEL, "inside itself");
    assert_int_equal(vd_model_log_count(model), logged);
    assert_int_equal(vd_record_stamp(named(model, "base")), stamp);
    assert_null(vd_model_history_label(model, false));
    assert_near(number_of(model, "base.hole.diameter"), 8, 0);
    assert_saved(model, sample_text);
    vd_model_destroy(model);
}

TEST(stamps_move_with_what_an_edit_reaches_and_no_further) {
    vd_model *model = parse(sample_text);
    static const char *const names[] = {"base.plate", "base",     "frame", "axis",
                                        "base.hole",  "bolt.cap", "bolt",  "screw"};
    uint64_t stamps[VD_COUNT(names)];
    for (size_t i = 0; i < VD_COUNT(names); i++) stamps[i] = vd_record_stamp(named(model, names[i]));
    uint64_t own = vd_record_own_stamp(named(model, "base"));
    assert_ok(EDIT(model, vd_model_assign(model, "bore", "2 * 4", &error)));
    assert_ok(EDIT(model, vd_model_assign(model, "base.plate.size.x", "90", &error)));
    for (size_t i = 0; i < VD_COUNT(names); i++)
        assert_int_equal(vd_record_stamp(named(model, names[i])) != stamps[i], i < 4);
    assert_int_equal(vd_record_own_stamp(named(model, "base")), own);

    vd_text name = {0};
    vd_value_write_name(&vd_record_value(named(model, "base.plate"), "size")->items[2], &name);
    assert_string_equal(name.data, "base.plate.size.z");
    vd_text_free(&name);
    vd_model_destroy(model);
}

TEST(an_edit_among_100000_records_costs_what_it_affects) {
    enum {
        PARTS = 20000
    };
    vd_text text = {0};
    for (int i = 0; i < PARTS; i++)
        vd_text_format(
            &text, "param w%d = %d\npart p%d {\n param t = w%d / 2\n box b size=(w%d, t, 1)\n}\ninstance i%d of=p%d\n",
            i, i + 1, i, i, i, i, i);
    vd_model *model = parse(text.data);
    uint64_t evaluated = vd_model_evaluation_count(model);
    assert_int_equal(evaluated, 4 * PARTS);
    assert_ok(vd_model_begin(model, &error));
    assert_ok(vd_model_assign(model, "w777", "5", &error));
    assert_ok(vd_model_evaluate(model, &error));
    assert_int_equal(vd_model_evaluation_count(model) - evaluated, 3); /* w777, t and the size. */
    assert_int_equal(vd_model_changed_count(model), 6);                /* Those, the part, its instance and the top. */
    assert_ok(vd_model_rename(model, named(model, "p777.t"), "half", &error));
    assert_int_equal(vd_model_evaluation_count(model) - evaluated, 4);
    assert_near(number_of(model, "i777.b.size.y"), 2.5, 0);
    vd_model_rollback(model);
    vd_text_free(&text);
    vd_model_destroy(model);
}

TEST(a_long_chain_needs_no_deep_stack) {
    enum {
        LINKS = 50000
    };
    vd_text text = {0};
    for (int i = 0; i < LINKS; i++) vd_text_format(&text, "param c%d = c%d + 1\n", i, i + 1);
    vd_text_format(&text, "param c%d = 0\n", LINKS);
    vd_model *model = parse(text.data);
    assert_near(number_of(model, "c0"), LINKS, 0);
    assert_fails(EDIT(model, vd_model_assign(model, "c50000", "c0", &error)), VDES_ERROR_MODEL,
                 "cycle: c50000 -> (49988 more) -> ");
    vd_text_free(&text);
    vd_model_destroy(model);
}

TEST(reading_a_file_again_makes_the_fewest_edits) {
    static const char before[] =
        "param a = 1 id=1\nparam b = 2 id=2\nparam c = a\nparam d = 4\nparam e = 5\nparam gone = 6\n";
    static const char after[] =
        "# Swapped\nparam a = 2 id=2\nparam c = b\nparam d = 40\nparam new = d\nparam e = 5\nparam b = 1 id=1\n";
    vd_model *model = parse(before);
    uint64_t id = vd_record_id(named(model, "d"));
    size_t logged = vd_model_log_count(model);
    assert_ok(EDIT(model, read_again(model, after, &error)));
    assert_saved(model, after);
    assert_int_equal(vd_record_id(named(model, "d")), id);
    int counts[VDES_CHANGE_RESTORE + 1] = {0};
    for (size_t i = logged; i < vd_model_log_count(model); i++) counts[vd_model_log_entry(model, i)->kind]++;
    assert_memory_equal(counts,
                        ((int[]){0, [VDES_CHANGE_CREATE] = 1, [VDES_CHANGE_SET] = 2, [VDES_CHANGE_RENAME] = 3,
                                 [VDES_CHANGE_MOVE] = 1, [VDES_CHANGE_DELETE] = 1, [VDES_CHANGE_RESTORE] = 0}),
                        sizeof counts);
    logged = vd_model_log_count(model);
    assert_ok(EDIT(model, read_again(model, after, &error)));
    assert_int_equal(vd_model_log_count(model), logged);
    assert_fails(EDIT(model, read_again(model, "param a = z", &error)), VDES_ERROR_NOT_FOUND, "m.vdes:1:11");
    assert_saved(model, after);
    assert_ok(revert(model, false, &error));
    assert_near(number_of(model, "a * 1000 + c * 100 + d * 10 + gone"), 1146, 0);
    vd_model_destroy(model);
}

/* Sends the local and loaded entries of one log, from `*sent` on, to another replica. */
static void send(const vd_model *from, size_t *sent, vd_model *to) {
    assert_ok(vd_model_begin(to, &error));
    for (; *sent < vd_model_log_count(from); ++*sent)
        if (vd_model_log_entry(from, *sent)->origin != VDES_ORIGIN_MERGED)
            assert_ok(vd_model_merge(to, vd_model_log_entry(from, *sent), &error));
    assert_ok(vd_model_commit(to, NULL, &error));
}

/* Each record with its id, its keys' text and numbers, and whether it has failed. */
static vd_text describe(const vd_model *model) {
    vd_text text = {0};
    for (const vd_record *record = vd_model_top(model); record; record = vd_record_following(record)) {
        vd_text_format(&text, "%llx %s %s %d", (unsigned long long)vd_record_id(record), vd_record_class_name(record),
                       vd_record_path(record).text, vd_record_check(record, NULL) == VDES_OK);
        static const char *const keys[] = {"value", "size", "diameter", "height", "cut", "of", "at", "a"};
        for (size_t i = 0; i < VD_COUNT(keys); i++) {
            const vd_value *value = vd_record_value(record, keys[i]);
            if (vd_record_has(record, keys[i]))
                vd_text_format(&text, " %s=%s", keys[i], vd_record_spelling(record, keys[i]));
            if (value) vd_text_format(&text, ":%a:%u", value->number, value->count);
        }
        vd_text_char(&text, '\n');
    }
    return text;
}

static void assert_described(const vd_model *model, const vd_text *wanted) {
    vd_text text = describe(model);
    assert_string_equal(text.data, wanted->data);
    vd_text_free(&text);
}

static void assert_alike(const vd_model *a, const vd_model *b) {
    vd_text text = describe(b);
    assert_described(a, &text);
    vd_text_free(&text);
}

typedef struct replicas {
    vd_model *a, *b;
    size_t sent_by_a, sent_by_b;
} replicas;

static void exchange(replicas *pair) {
    send(pair->a, &pair->sent_by_a, pair->b);
    send(pair->b, &pair->sent_by_b, pair->a);
    assert_alike(pair->a, pair->b);
}

static replicas share_sample(void) {
    replicas pair = {.a = parse(sample_text)};
    assert_ok(vd_model_create(NULL, sample_tables, 2, &pair.b, &error));
    exchange(&pair);
    return pair;
}

static vdes_status add_parameter(vd_model *model, const vd_record *before, const char *name, const char *text,
                                 vdes_error *error) {
    const vd_record *record;
    VD_TRY(vd_model_add(model, before ? vd_record_parent(before) : vd_model_top(model), before, "param", name, &record,
                        error));
    return vd_model_set(model, record, "value", text, error);
}

TEST(edits_made_apart_merge_field_by_field) {
    replicas pair = share_sample();
    vd_model *a = pair.a;
    vd_model *b = pair.b;
    assert_ok(EDIT(a, vd_model_assign(a, "bolt.cap.height", "6", &error)));
    assert_ok(EDIT(b, vd_model_assign(b, "bolt.cap.diameter", "15", &error)));
    assert_ok(EDIT(a, add_parameter(a, named(a, "bore"), "from_a", "1", &error)));
    assert_ok(EDIT(b, add_parameter(b, named(b, "bore"), "from_b", "2", &error)));
    assert_ok(EDIT(a, vd_model_delete(a, named(a, "axis"), &error)));
    assert_ok(EDIT(b, vd_model_set(b, named(b, "axis"), "sense", "same", &error)));
    exchange(&pair);
    assert_near(number_of(b, "bolt.cap.height * bolt.cap.diameter + from_a + from_b"), 93, 0);
    assert_ok(revert(a, false, &error)); /* The tombstone took the other's edit. */
    exchange(&pair);
    assert_string_equal(vd_record_spelling(named(a, "axis"), "sense"), "same");
    vd_model_destroy(a);
    vd_model_destroy(b);
}

TEST(undo_takes_back_only_ones_own_edits) {
    replicas pair = share_sample();
    vd_model *a = pair.a;
    vd_model *b = pair.b;
    assert_ok(EDIT(a, add_parameter(a, NULL, "gap", "1", &error)));
    assert_ok(vd_model_begin(a, &error));
    assert_ok(vd_model_assign(a, "bore", "9", &error));
    assert_ok(conclude(a, vd_model_assign(a, "thickness", "11", &error), &error));
    exchange(&pair);
    assert_fails(revert(b, false, &error), VDES_ERROR_NOT_FOUND, "nothing to undo");
    assert_ok(EDIT(b, vd_model_assign(b, "bore", "6 + gap", &error)));
    exchange(&pair);
    assert_ok(revert(a, false, &error));
    assert_near(number_of(a, "thickness * 100 + bore"), 1007, 0);
    assert_fails(revert(a, false, &error), VDES_ERROR_NOT_FOUND, "no parameter is named `gap`");
    exchange(&pair);
    vd_model_destroy(a);
    vd_model_destroy(b);
}

TEST(a_merge_may_leave_records_failed_and_the_rest_usable) {
    replicas pair = share_sample();
    vd_model *a = pair.a;
    vd_model *b = pair.b;
    assert_ok(EDIT(a, vd_model_assign(a, "bore", "thickness - 2", &error)));
    assert_ok(EDIT(b, vd_model_assign(b, "thickness", "bore + 2", &error)));
    exchange(&pair);
    assert_fails(vd_record_check(named(a, "base.hole"), &error), VDES_ERROR_MODEL,
                 "which has failed: these values form a cycle");
    assert_ok(vd_record_check(named(a, "bolt.cap"), &error));
    assert_ok(EDIT(a, vd_model_assign(a, "bolt.cap.height", "6", &error)));
    assert_ok(EDIT(a, vd_model_assign(a, "bore", "7", &error)));
    exchange(&pair);
    assert_int_equal(vd_model_fault_count(b), 0);
    assert_near(number_of(b, "base.hole.height"), 9, 0);
    vd_model_destroy(a);
    vd_model_destroy(b);
}

TEST(records_keep_their_order_however_they_are_inserted) {
    enum {
        COUNT = 600
    };
    replicas pair = share_sample();
    const vd_record *order[COUNT + 1] = {named(pair.a, "bore")};
    vd_random random = {3};
    for (uint32_t count = 1; count <= COUNT; count++) {
        uint32_t at = count % 3 == 0 ? 0 : count % 3 == 1 ? count - 1 : vd_random_below(&random, count);
        char name[16];
        snprintf(name, sizeof name, "n%u", count);
        assert_ok(EDIT(pair.a, add_parameter(pair.a, order[at], name, "1", &error)));
        memmove(order + at + 1, order + at, (count - at) * sizeof *order);
        order[at] = named(pair.a, name);
    }
    for (int i = 0; i < COUNT; i++) assert_ptr_equal(vd_record_next(order[i]), order[i + 1]);
    exchange(&pair);
    vd_model_destroy(pair.a);
    vd_model_destroy(pair.b);
}

static const vd_record *random_record(const vd_model *model, vd_random *random, const char *kind) {
    const vd_record *chosen = vd_model_top(model);
    uint32_t seen = 0;
    for (const vd_record *record = vd_record_first(chosen); record; record = vd_record_following(record))
        if ((!kind || vd_record_is(record, kind)) && !vd_random_below(random, ++seen)) chosen = record;
    return chosen;
}

/* Few names, so that they clash, hide each other and form cycles. */
static vdes_status random_edit(vd_model *model, vd_random *random, vdes_error *error) {
    static const char *const names[] = {"bore", "thickness", "u", "v", "w", "hole"};
    const char *name = names[vd_random_below(random, VD_COUNT(names))];
    const vd_record *record = random_record(model, random, NULL);
    const vd_record *parameter = random_record(model, random, "parameter");
    char text[600];
    uint32_t term = vd_random_below(random, 9);
    snprintf(text, sizeof text, "%s + %u", vd_random_below(random, 2) ? name : vd_record_path(parameter).text, term);
    const char *value = vd_random_below(random, 3) && vd_record_id(parameter) ? text : strchr(text, '+') + 2;
    if (!vd_record_id(record)) return add_parameter(model, NULL, name, "1", error);
    const vd_record *other = random_record(model, random, NULL);
    switch (vd_random_below(random, 8)) {
    case 0: return vd_model_delete(model, record, error);
    case 1: return vd_record_is(record, "units") ? VDES_OK : vd_model_rename(model, record, name, error);
    case 2: return vd_model_move(model, record, vd_record_parent(other), other, error);
    case 3:
    case 4: return add_parameter(model, record, name, value, error);
    default: return vd_model_set(model, record, vd_record_is(record, "parameter") ? "value" : "at", value, error);
    }
}

/* What was kept up to date edit by edit must equal what is worked out afresh from the saved file. */
static void assert_equals_its_file(const vd_model *model) {
    vd_text text = saved(model, true);
    vd_model *fresh = NULL;
    assert_ok(vd_model_create(NULL, sample_tables, 9, &fresh, &error));
    assert_ok(vd_model_begin(fresh, &error));
    assert_ok(read_again(fresh, text.data, &error));
    assert_ok(vd_model_commit(fresh, NULL, &error));
    assert_alike(model, fresh);
    vd_model_destroy(fresh);
    vd_text_free(&text);
}

TEST(random_edits_agree_with_a_fresh_reading_with_undo_and_with_a_replica) {
    enum {
        EDITS = 60
    };
    const char *asked = getenv("VDES_RECORD_ROUNDS");
    uint64_t rounds = asked ? strtoull(asked, NULL, 10) : 20;
    int kept = 0;
    for (uint64_t seed = 0; seed < rounds; seed++) {
        vd_random random = {seed};
        replicas pair = share_sample();
        vd_model *model = pair.a;
        vd_text states[EDITS + 1] = {describe(model)};
        int count = 0;
        for (int i = 0; i < EDITS; i++) {
            /* A trial, which may break anything, then an edit, which must not. */
            assert_ok(vd_model_begin(model, &error));
            for (int k = 0; k < 3; k++) random_edit(model, &random, NULL);
            assert_ok(vd_model_evaluate(model, &error));
            if (i % 4 == 0 && !vd_model_verify(model, NULL)) assert_equals_its_file(model);
            vd_model_rollback(model);
            assert_described(model, &states[count]);
            size_t logged = vd_model_log_count(model);
            vdes_error error;
            EDIT(model, random_edit(model, &random, &error));
            if (vd_model_log_count(model) > logged) states[++count] = describe(model);
            assert_int_equal(vd_model_fault_count(model), 0);
            assert_equals_its_file(model);
        }
        exchange(&pair);
        for (int i = count; i > 0; i--) {
            assert_ok(revert(model, false, &error));
            assert_described(model, &states[i - 1]);
        }
        assert_saved(model, sample_text);
        for (int i = 1; i <= count; i++) {
            assert_ok(revert(model, true, &error));
            assert_described(model, &states[i]);
        }
        exchange(&pair);
        kept += count;
        for (int i = 0; i <= count; i++) vd_text_free(&states[i]);
        vd_model_destroy(pair.a);
        vd_model_destroy(pair.b);
    }
    require((uint64_t)kept > rounds * EDITS / 4, "only %d edits were kept", kept);
}

TEST(random_edits_that_break_things_are_also_followed_exactly) {
    for (uint64_t seed = 100; seed < 125; seed++) {
        vd_random random = {seed};
        replicas pair = share_sample();
        for (int i = 0; i < 40; i++) {
            assert_ok(vd_model_begin(pair.a, &error));
            random_edit(pair.a, &random, NULL);
            assert_ok(vd_model_commit(pair.a, NULL, &error));
            assert_equals_its_file(pair.a);
        }
        exchange(&pair);
        vd_model_destroy(pair.a);
        vd_model_destroy(pair.b);
    }
}

static vdes_status nth_edit(vd_model *model, int index, vdes_error *error) {
    bool merged_since;
    switch (index) {
    case 0: return vd_model_assign(model, "base.plate.size.x", "bore * 9 +/- 1", error);
    case 1: return vd_model_rename(model, named(model, "bore"), "d", error);
    case 2: return add_parameter(model, named(model, "base.hole"), "d", "3", error);
    case 3: return vd_model_move(model, named(model, "bolt.cap"), named(model, "base"), NULL, error);
    case 4: return vd_model_delete(model, named(model, "axis"), error);
    case 5: return read_again(model, sample_text, error);
    default: return vd_model_revert(model, index == 7, &merged_since, error);
    }
}

/* An edit that fails must change nothing, and work when it is tried again. */
static vdes_status edit_with_retry(vdes_context *context, const vdes_progress *progress, void *user,
                                   vdes_error *fault) {
    (void)progress;
    (void)user;
    vd_model *model = NULL;
    faults_pause(true);
    assert_ok(vd_model_parse(context, sample_tables, NULL, sample_text, strlen(sample_text), &model, &error));
    vdes_status outcome = VDES_OK;
    for (int i = 0; i < 8; i++) {
        vd_text before = describe(model);
        faults_pause(false);
        vdes_status status = vd_model_begin(model, fault);
        if (status == VDES_OK) status = conclude(model, nth_edit(model, i, fault), fault);
        faults_pause(true);
        if (status != VDES_OK) {
            outcome = status;
            assert_described(model, &before);
            assert_ok(EDIT(model, nth_edit(model, i, &error)));
        }
        vd_text_free(&before);
    }
    assert_saved(model, sample_text);
    vd_model_destroy(model);
    faults_pause(false);
    return outcome;
}

TEST(each_allocation_of_an_edit_may_fail) {
    const char *problem = faults_fail_each_allocation(edit_with_retry, NULL);
    require(!problem, "%s", problem);
}

TEST(a_name_that_two_kinds_share_means_the_same_after_saving) {
    vd_model *model = parse("part p {\n  section s at=1\n  box b size=1 at=2\n}");
    assert_ok(EDIT(model, vd_model_move(model, named(model, "p.b"), named(model, "p"), named(model, "p.s"), &error)));
    assert_ok(EDIT(model, vd_model_rename(model, named(model, "p.b"), "s", &error)));
    vd_text text = saved(model, false);
    vd_model *fresh = parse(text.data);
    assert_near(number_of(model, "p.s.at"), 2, 0);
    assert_near(number_of(fresh, "p.s.at"), 2, 0);
    vd_model_destroy(fresh);
    vd_model_destroy(model);
    vd_text_free(&text);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_rename_respells_each_reference),
        cmocka_unit_test(a_rename_that_would_change_a_meaning_is_refused),
        cmocka_unit_test(undoing_a_rename_leaves_the_names_that_it_caught_as_they_were),
        cmocka_unit_test(an_edit_that_breaks_something_is_refused_and_leaves_no_trace),
        cmocka_unit_test(stamps_move_with_what_an_edit_reaches_and_no_further),
        cmocka_unit_test(an_edit_among_100000_records_costs_what_it_affects),
        cmocka_unit_test(a_long_chain_needs_no_deep_stack),
        cmocka_unit_test(reading_a_file_again_makes_the_fewest_edits),
        cmocka_unit_test(edits_made_apart_merge_field_by_field),
        cmocka_unit_test(undo_takes_back_only_ones_own_edits),
        cmocka_unit_test(a_merge_may_leave_records_failed_and_the_rest_usable),
        cmocka_unit_test(records_keep_their_order_however_they_are_inserted),
        cmocka_unit_test(random_edits_agree_with_a_fresh_reading_with_undo_and_with_a_replica),
        cmocka_unit_test(random_edits_that_break_things_are_also_followed_exactly),
        cmocka_unit_test(each_allocation_of_an_edit_may_fail),
        cmocka_unit_test(a_name_that_two_kinds_share_means_the_same_after_saving),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
