/* What people who edit one model at the same time can rely on. */
#include "sync/network.h"

static const char bolted[] = "vdes 1\n"
                             "param bore = 8\n"
                             "param width = 40\n"
                             "param depth = 30\n"
                             "part base {\n"
                             "  box plate size=(width, 20, 10)\n"
                             "  cylinder hole cut diameter=bore height=10 at=(10, 10, 0)\n"
                             "  box lug size=(5, 5, 5) at=(20, 0, 10)\n"
                             "}\n"
                             "part bolt {\n"
                             "  cylinder shaft diameter=bore height=25\n"
                             "  cylinder cap diameter=14 height=5 at=(0, 0, 25)\n"
                             "}\n"
                             "instance frame of=base fixed\n"
                             "instance screw of=bolt\n";

static network net;
static member *const a = &net.members[0];
static member *const b = &net.members[1];

static int start(void **state) {
    (void)state;
    net = (network){0};
    network_start(&net, bolted, 2);
    return 0;
}

static int stop(void **state) {
    (void)state;
    network_free(&net);
    return 0;
}

static void assign(const member *m, const char *name, const char *text) {
    assert_ok(vdes_prototype_assign(m->model, name, text, &error));
}

/* The edits of `first` reach the server before those of the other. */
static void settle_after(member *first) {
    member_exchange(&net, first);
    network_settle(&net);
    assert_converged(&net);
}

static void assert_loss(const member *m, int32_t cause, const char *value, const char *words) {
    require(member_info(m).loss_count > 0, "there is no loss");
    vdes_loss loss = member_loss(m, member_info(m).loss_count - 1);
    assert_int_equal(loss.cause, cause);
    if (value) assert_string_equal(loss.value, value);
    require(strstr(loss.message, words), "`%s` is not in: %s", words, loss.message);
    assert_int_equal(member_info(m == a ? b : a).loss_count, 0);
}

TEST(an_edit_shows_at_once_and_reaches_others_only_when_stored) {
    double before = first_volume(a->model);
    assign(a, "width", "50");
    assert_near(first_volume(a->model), before + 2000, 1e-6);
    member_speak(&net, a);
    server_hear(&net, a, SIZE_MAX);
    server_speak(&net, a);
    server_speak(&net, b);
    assert_int_equal(a->down.size + b->down.size, 0);
    assert_int_equal(member_info(a).pending_count, 1);
    settle_after(a);
    assert_near(first_volume(b->model), before + 2000, 1e-6);
}

TEST(edits_to_different_keys_both_survive) {
    assign(a, "base.hole.diameter", "6");
    assign(b, "base.hole.height", "4");
    settle_after(a);
    assert_string_equal(text_of(a->model, "base.hole", "diameter"), "6");
    assert_string_equal(text_of(a->model, "base.hole", "height"), "4");
    assert_int_equal(member_info(a).loss_count + member_info(b).loss_count, 0);
}

TEST(the_loser_of_a_conflict_is_told_and_keeps_its_value) {
    assign(a, "bore", "6");
    assign(b, "bore", "7");
    settle_after(a);
    assert_string_equal(text_of(a->model, "bore", "value"), "7");
    member_restart(&net, a);
    assert_loss(a, VDES_LOSS_OVERWRITTEN, "6", "`bore=6` was overwritten by b");
    vdes_client_clear_losses(a->client);

    /* An edit that follows another is no conflict. */
    assign(a, "bore", "5");
    settle_after(a);
    assert_int_equal(member_info(a).loss_count + member_info(b).loss_count, 0);
}

TEST(a_loser_who_was_away_is_told_through_a_snapshot) {
    assign(b, "bore", "7");
    assign(a, "bore", "6");
    member_exchange(&net, a);
    member_disconnect(&net, a);
    for (int i = 0; i < 2; i++) {
        server_take_snapshot(&net);
        vd_text_free(&net.journal);
        server_restart(&net);
        member_connect(&net, b);
        member_exchange(&net, b);
        member_exchange(&net, b);
    }
    server_take_snapshot(&net);
    server_restart(&net);
    settle_after(b);
    assert_loss(a, VDES_LOSS_OVERWRITTEN, "6", "overwritten by b");
}

TEST(an_edit_of_a_deleted_record_is_a_loss_in_either_order) {
    for (int order = 0; order < 2; order++) {
        assign(a, "base.lug.size", order ? "(6, 6, 6)" : "(7, 7, 7)");
        assert_ok(vdes_prototype_delete(b->model, find(b->model, "base.lug"), &error));
        settle_after(order ? a : b);
        assert_loss(a, VDES_LOSS_DELETED, order ? "(6, 6, 6)" : "(7, 7, 7)", "base.lug.size");
        vdes_client_clear_losses(a->client);
        assert_ok(vdes_prototype_undo(b->model, NULL, &error));
        settle_after(b);
    }
}

TEST(a_cycle_is_refused_with_its_whole_transaction) {
    assign(a, "width", "depth + 10");
    assert_ok(vdes_prototype_begin(b->model, &error));
    assign(b, "bore", "3");
    assign(b, "depth", "width - 10");
    assert_ok(vdes_prototype_commit(b->model, NULL, NULL, &error));
    settle_after(a);
    assert_string_equal(text_of(b->model, "bore", "value"), "8");
    assert_int_equal(member_info(b).loss_count, 2);
    assert_loss(b, VDES_LOSS_REFUSED, "width - 10", "depth");
}

TEST(subassemblies_cannot_come_to_hold_each_other) {
    add(a->model, add(a->model, 0, "assembly", "left", NULL), "instance", "one", "of=bolt");
    add(a->model, add(a->model, 0, "assembly", "right", NULL), "instance", "one", "of=bolt");
    settle_after(a);
    add(a->model, find(a->model, "left"), "instance", "inner", "of=right");
    add(b->model, find(b->model, "right"), "instance", "inner", "of=left");
    settle_after(a);
    assert_loss(b, VDES_LOSS_REFUSED, "left", "itself");
}

TEST(records_whose_making_was_refused_can_be_read_in_again) {
    static const char lines[] = "param gap = 2\npart peg {\n box rod size=(1, 2, 3)\n}\n";
    vdes_buffer *before;
    vdes_buffer *refused;
    vd_text text = {0};
    add(a->model, 0, "param", "gap", "value=1");
    assert_ok(vdes_prototype_write(b->model, VDES_MODEL_WRITE_IDS, &before, &error));
    vd_text_format(&text, "%s%s", (const char *)vdes_buffer_data(before), lines);
    assert_ok(vdes_prototype_read(b->model, NULL, text.data, text.size, 0, NULL, &error));
    assert_ok(vdes_prototype_write(b->model, VDES_MODEL_WRITE_IDS, &refused, &error));
    settle_after(a);
    assert_int_equal(member_loss(b, 0).cause, VDES_LOSS_REFUSED);
    vdes_client_clear_losses(b->client);

    /* With their ids, and in place of the other `gap`. */
    assert_ok(
        vdes_prototype_read(b->model, NULL, vdes_buffer_data(refused), vdes_buffer_size(refused), 0, NULL, &error));
    settle_after(b);
    assert_int_equal(member_info(b).loss_count, 0);
    assert_string_equal(text_of(a->model, "gap", "value"), "2");
    assert_string_equal(text_of(a->model, "peg.rod", "size"), "(1, 2, 3)");
    vdes_buffer_destroy(before);
    vdes_buffer_destroy(refused);
    vd_text_free(&text);
}

TEST(a_dangling_reference_is_refused_in_either_order) {
    assert_ok(vdes_prototype_delete(a->model, find(a->model, "depth"), &error));
    assign(b, "width", "depth");
    settle_after(b);
    assert_loss(a, VDES_LOSS_REFUSED, NULL, "deleting param `depth`");
    vdes_client_clear_losses(a->client);

    assign(b, "width", "40");
    settle_after(b);
    assert_ok(vdes_prototype_delete(a->model, find(a->model, "depth"), &error));
    assign(b, "width", "depth");
    settle_after(a);
    assert_loss(b, VDES_LOSS_REFUSED, "depth", "would be deleted");
}

TEST(a_mate_keeps_the_feature_that_it_names) {
    vdes_record_info seat = {.struct_size = sizeof seat, .class_name = "against", .name = "seat"};
    const char *const faces[] = {"a=screw.cap.bottom", "b=frame.plate.top", NULL};
    assert_ok(vdes_prototype_add(a->model, &seat, faces, NULL, &error));
    assert_ok(vdes_prototype_delete(b->model, find(b->model, "bolt.cap"), &error));
    settle_after(a);
    assert_loss(b, VDES_LOSS_REFUSED, NULL, "bolt.cap");
}

TEST(a_new_reference_follows_a_rename_in_either_order) {
    assert_ok(vdes_prototype_rename(a->model, find(a->model, "depth"), "reach", &error));
    assign(b, "width", "depth * 2");
    settle_after(a);
    assert_string_equal(text_of(a->model, "width", "value"), "reach * 2");
    assert_ok(vdes_prototype_rename(a->model, find(a->model, "reach"), "span", &error));
    assign(b, "bore", "reach / 5");
    settle_after(b);
    assert_string_equal(text_of(a->model, "bore", "value"), "span / 5");
    assert_int_equal(member_info(a).loss_count + member_info(b).loss_count, 0);
}

TEST(a_reference_is_never_moved_to_a_namesake) {
    assert_ok(vdes_prototype_rename(a->model, find(a->model, "depth"), "reach", &error));
    add(a->model, 0, "param", "depth", "value=99");
    assign(b, "width", "depth");
    settle_after(a);
    assert_loss(b, VDES_LOSS_REFUSED, "depth", "renamed to `reach`");
}

TEST(two_sound_edits_may_leave_a_feature_failed_until_it_is_mended) {
    assign(a, "base.lug.size.x", "width - depth");
    settle_after(a);
    assign(a, "width", "35");
    assign(b, "depth", "38");
    settle_after(a);
    vdes_record failed;
    assert_ok(vdes_prototype_get_failure(b->model, 0, &failed, NULL, &error));
    assert_true(failed == find(b->model, "base.lug"));
    assign(a, "depth", "30");
    settle_after(a);
    assert_int_not_equal(vdes_prototype_get_failure(b->model, 0, &failed, NULL, NULL), VDES_OK);
}

TEST(undo_takes_back_only_ones_own_edit) {
    assign(a, "bore", "6");
    settle_after(a);
    assign(b, "width", "60");
    settle_after(b);
    assert_ok(vdes_prototype_undo(a->model, NULL, &error));
    settle_after(a);
    assert_string_equal(text_of(b->model, "bore", "value"), "8");
    assert_string_equal(text_of(b->model, "width", "value"), "60");
    assert_fails(vdes_prototype_undo(a->model, NULL, &error), VDES_ERROR_NOT_FOUND, "nothing to undo");
}

TEST(offline_work_outlasts_the_client_and_a_late_joiner_gets_it) {
    member_disconnect(&net, a);
    vdes_record made = add(a->model, find(a->model, "base"), "sphere", "knob", "diameter=4");
    member_restart(&net, a);
    assert_int_equal(member_info(a).state, VDES_CLIENT_OFFLINE);
    assert_true(find(a->model, "base.knob") == made);
    add(b->model, find(b->model, "base"), "sphere", "ball", "diameter=3");
    member *late = network_add(&net, "late");
    settle_after(b);
    assert_int_equal(member_info(late).state, VDES_CLIENT_LIVE);
    assert_true(find(late->model, "base.knob") == made);
}

TEST(a_client_from_an_old_save_is_not_taken_for_a_repeat) {
    vdes_buffer *old;
    assert_ok(vdes_client_write_snapshot(a->client, &old, &error));
    assign(a, "bore", "6");
    settle_after(a);
    member_disconnect(&net, a);
    vdes_client_destroy(a->client);
    vdes_client_options options = {
        .struct_size = sizeof options, .snapshot = vdes_buffer_data(old), .snapshot_size = vdes_buffer_size(old)};
    assert_ok(vdes_client_create(NULL, &options, NULL, &a->client, &error));
    vdes_buffer_destroy(old);
    a->model = vdes_client_prototype(a->client);
    assign(a, "width", "41");
    settle_after(a);
    assert_string_equal(text_of(b->model, "width", "value"), "41");
}

TEST(news_waits_while_a_transaction_is_open) {
    assert_ok(vdes_prototype_begin(a->model, &error));
    assign(a, "bore", "6");
    assign(b, "bore", "7");
    network_settle(&net);
    assert_ok(vdes_prototype_commit(a->model, NULL, NULL, &error));
    settle_after(a);
    assert_loss(b, VDES_LOSS_OVERWRITTEN, "7", "by a");
}

TEST(poses_are_live_and_never_stored) {
    size_t journal_size = net.journal.size;
    size_t bytes = b->bytes_down;
    for (int x = 0; x <= 100; x++) {
        assert_ok(vdes_client_show_pose(a->client, "screw", &(vdes_pose){{x, 0, 0}, {0, 0, 0, 1}}, &error));
        member_exchange(&net, a);
    }
    settle_after(a);
    vdes_live_pose pose = {.struct_size = sizeof pose};
    vdes_peer peer = {.struct_size = sizeof peer};
    assert_ok(vdes_client_get_pose(b->client, 0, &pose, &error));
    assert_ok(vdes_client_get_peer(b->client, pose.peer, &peer, &error));
    assert_string_equal(peer.name, "a");
    assert_string_equal(pose.name, "screw");
    assert_near(pose.pose.position[0], 100, 0);
    assert_true(b->bytes_down - bytes < 100);
    assert_int_equal(net.journal.size, journal_size);

    assert_ok(vdes_client_show_pose(a->client, "screw", NULL, &error));
    settle_after(a);
    assert_int_equal(member_info(b).pose_count, 0);
    member_disconnect(&net, a);
    member_exchange(&net, b);
    assert_int_equal(member_info(b).peer_count, 0);
}

#define SHARED(name) cmocka_unit_test_setup_teardown(name, start, stop)

int main(void) {
    const struct CMUnitTest tests[] = {
        SHARED(an_edit_shows_at_once_and_reaches_others_only_when_stored),
        SHARED(edits_to_different_keys_both_survive),
        SHARED(the_loser_of_a_conflict_is_told_and_keeps_its_value),
        SHARED(a_loser_who_was_away_is_told_through_a_snapshot),
        SHARED(an_edit_of_a_deleted_record_is_a_loss_in_either_order),
        SHARED(a_cycle_is_refused_with_its_whole_transaction),
        SHARED(subassemblies_cannot_come_to_hold_each_other),
        SHARED(records_whose_making_was_refused_can_be_read_in_again),
        SHARED(a_dangling_reference_is_refused_in_either_order),
        SHARED(a_mate_keeps_the_feature_that_it_names),
        SHARED(a_new_reference_follows_a_rename_in_either_order),
        SHARED(a_reference_is_never_moved_to_a_namesake),
        SHARED(two_sound_edits_may_leave_a_feature_failed_until_it_is_mended),
        SHARED(undo_takes_back_only_ones_own_edit),
        SHARED(offline_work_outlasts_the_client_and_a_late_joiner_gets_it),
        SHARED(a_client_from_an_old_save_is_not_taken_for_a_repeat),
        SHARED(news_waits_while_a_transaction_is_open),
        SHARED(poses_are_live_and_never_stored),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
