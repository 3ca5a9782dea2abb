/* The adapter, record lines, the merge of files, the client and the server. */
#include "operations.h"

static void read_slab(subject *s) {
    read_model(s, "part block { box slab size=(2, 2, 1) }\n");
}

static void convert_objects(subject *s) {
    const vdes_adapter_rule rules[] = {
        *SIZED(vdes_adapter_rule, .type = "Slab", .property = "X", .class_name = "box", .key = "size.x"),
        *SIZED(vdes_adapter_rule, .type = "Slab", .property = "Z", .class_name = "box", .key = "size.z", .factor = 2)};
    vdes_record record = 0;
    int32_t mark = 0;
    vdes_adapter_create(s->prototype, SIZED(vdes_adapter_options, .rule_count = 2, .rules = rules, .unit = 10),
                        &s->adapter, NULL);
    for (int i = 0; i < 2; i++) vdes_adapter_watch(s->adapter, &record, &mark, NULL);
    vdes_adapter_get(s->adapter, record, SIZED(vdes_cad_object), NULL);
    vdes_adapter_put(s->adapter,
                     SIZED(vdes_cad_object, .record = record, .type = "Slab", .name = "slab", .property_count = 2,
                           .properties = (const char *[]){"X", "Z"}, .values = (double[]){1, 1},
                           .pose = POSE_AT(9, 0, 0)),
                     &record, NULL);
    vdes_adapter_watch(s->adapter, &record, &mark, NULL);
}

static void read_lines(subject *s) {
    static const char lines[] = "CADWR 1 SWEEP ADD 2 6\nCADWR 2 SEC NULL 3 4 5\nCADWR 3 LINE NULL 3 0 0 0 0 0\n"
                                "CADWR 4 LINE NULL 0 0 4 3 0 0\nCADWR 5 LINE NULL 0 0 4 0 0 0\n"
                                "CADWR 6 LINE NULL 0 0 0 0 7 0\n";
    vdes_prototype_read_lines(s->prototype, "wedge.txt", BYTES(lines), "wedge", NULL, NULL);
}

static void read_wedge(subject *s) {
    read_slab(s);
    read_lines(s);
}

static void write_for_other_systems(const subject *s) {
    vdes_buffer *texts[3] = {NULL, NULL, NULL};
    vdes_prototype_mark(s->prototype, record_named(s->prototype, "part", "wedge"), 0);
    vdes_prototype_write_lines(s->prototype, "wedge", 0, 0, &texts[0], NULL);
    vdes_prototype_write_lines(s->prototype, NULL, 0, VDES_LINES_TRANSFER, &texts[1], NULL);
    vdes_prototype_write_openscad(s->prototype, &texts[2], NULL);
    destroy_buffers(texts, 3);
}

static const char first_file[] = "vdes 1\nparam n = 0 id=1\nparam m = n id=2\nparam k = 1 id=3\n";
static const char second_file[] = "vdes 1\nparam count = 0 id=1\nparam m = count id=2\n";

static void merge_files(const subject *s) {
    static const char edited[] = "vdes 1\nparam n = 5 id=1 # five\nparam m = n id=2\nparam j = n\n";
    vdes_buffer *merged = NULL;
    vdes_file_merge(s->context,
                    SIZED(vdes_file_versions, .name = "a.vdes", .base = first_file, .base_size = strlen(first_file),
                          .edited = edited, .edited_size = strlen(edited), .current = second_file,
                          .current_size = strlen(second_file)),
                    NULL, &merged, NULL);
    vdes_buffer_destroy(merged);
}

void look_at_replicas(const subject *s) {
    if (s->server) {
        vdes_buffer *file = NULL;
        vdes_server_get_info(s->server, SIZED(vdes_server_info), NULL);
        vdes_server_write(s->server, &file, NULL);
        vdes_buffer_destroy(file);
    }
    for (size_t i = 0; i < VD_COUNT(s->clients) && s->clients[i]; i++) {
        vdes_buffer *file = NULL;
        vdes_client_get_info(s->clients[i], SIZED(vdes_client_info), NULL);
        /* The log and the words of losses are left out, as they show whether the changes of others came in one go. */
        vdes_prototype_write(vdes_client_prototype(s->clients[i]), VDES_MODEL_WRITE_IDS, &file, NULL);
        vdes_buffer_destroy(file);
    }
}

static void connect_client(subject *s, size_t index) {
    vdes_server_connect(s->server, 0, &s->connections[index], NULL);
    vdes_client_connect(s->clients[index], 0, NULL);
}

static void disconnect_client(subject *s, size_t index) {
    vdes_server_disconnect(s->server, s->connections[index]);
    vdes_client_disconnect(s->clients[index]);
}

static void update(vdes_client *client) {
    while (vdes_client_update(client, 0, NULL, MAY_FAIL) != VDES_OK) continue;
}

/* False where the connection is lost. Otherwise `*moved` is set where there was anything to carry. */
static bool carry_bytes(subject *s, size_t index, bool *moved) {
    vdes_client *client = s->clients[index];
    uint64_t up = 0;
    uint64_t down = 0;
    update(client);
    const void *bytes = vdes_client_output(client, &up);
    if (vdes_server_receive(s->server, s->connections[index], 0, bytes, up, MAY_FAIL) != VDES_OK) return false;
    vdes_client_mark_sent(client, up);
    vdes_server_journal(s->server, &down);
    vdes_server_mark_stored(s->server);
    if (vdes_server_get_output(s->server, s->connections[index], 0, &bytes, &down, MAY_FAIL) != VDES_OK ||
        vdes_client_receive(client, bytes, down, MAY_FAIL) != VDES_OK)
        return false;
    vdes_server_mark_sent(s->server, s->connections[index], down);
    *moved |= up || down;
    return true;
}

/* Until all is quiet. The first client has the first word, whatever fails. */
static void settle(subject *s) {
    for (size_t index = 0, round = 0; index < VD_COUNT(s->clients) && s->clients[index]; round++) {
        require(round < 100, "the replicas do not come to rest");
        bool moved = false;
        if (!carry_bytes(s, index, &moved)) {
            disconnect_client(s, index);
            connect_client(s, index);
            moved = true;
        }
        index = moved ? 0 : index + 1;
    }
}

static void start_server(subject *s) {
    vdes_server_create(s->context, SIZED(vdes_server_options, .identity = 1, .token = "t"), NULL, &s->server, NULL);
    vdes_server_read(s->server, "a.vdes", BYTES(first_file), 0, NULL, NULL, NULL);
}

static void join(subject *s, size_t index) {
    vdes_client_create(s->context,
                       SIZED(vdes_client_options, .identity = 2 + index, .name = index ? "Bo" : "Al", .token = "t"),
                       NULL, &s->clients[index], NULL);
    connect_client(s, index);
    settle(s);
}

static void join_first(subject *s) {
    join(s, 0);
}

static void start_pair(subject *s) {
    start_server(s);
    join(s, 0);
    join(s, 1);
}

/* The first client's edits cross a rename and a deletion, so one is respelled and one is lost. */
static void edit_against_file(subject *s) {
    vdes_prototype *model = vdes_client_prototype(s->clients[0]);
    vdes_server_read(s->server, NULL, BYTES(second_file), 0, NULL, NULL, NULL);
    vdes_prototype_assign(model, "m", "n + 1", NULL);
    vdes_prototype_assign(model, "n", "k", NULL);
    vdes_client_backdate(s->clients[0], 1);
    settle(s);
}

static void show_pose(subject *s) {
    vdes_client_show_pose(s->clients[1], "hand", POSE_AT(1, 2, 3), NULL);
    settle(s);
}

static vdes_status open_tip(void *user, const char *name, const void **bytes, uint64_t *size, vdes_error *error) {
    static const char tip[] = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 3 2\n";
    (void)user, (void)name, (void)error;
    *bytes = tip;
    *size = strlen(tip);
    return VDES_OK;
}

static void start_single(subject *s) {
    start_server(s);
    join(s, 0);
}

static void share_mesh_file(subject *s) {
    vdes_server_read(s->server, "a.vdes", BYTES("vdes 1\npart tip file=\"tip.obj\"\n"), 0,
                     &(vdes_resolver){.open = open_tip}, NULL, NULL);
    settle(s);
}

static void share_everything(subject *s) {
    start_pair(s);
    edit_against_file(s);
    share_mesh_file(s);
    show_pose(s);
}

static void query_replicas(const subject *s) {
    const vdes_client *client = s->clients[0];
    uint64_t size = 0;
    vdes_buffer *files[2] = {NULL, NULL};
    vdes_client_get_info(client, SIZED(vdes_client_info), NULL);
    vdes_client_get_file(client, 0, SIZED(vdes_shared_file), NULL);
    vdes_client_get_loss(client, 0, SIZED(vdes_loss), NULL);
    vdes_client_get_peer(client, 0, SIZED(vdes_peer), NULL);
    vdes_client_get_pose(client, 0, SIZED(vdes_live_pose), NULL);
    vdes_client_output(client, &size);
    vdes_server_get_info(s->server, SIZED(vdes_server_info), NULL);
    vdes_server_write(s->server, &files[0], NULL);
    vdes_server_write_snapshot(s->server, &files[1], NULL);

    subject copy = {0};
    vdes_server_create(
        s->context,
        SIZED(vdes_server_options, .snapshot = vdes_buffer_data(files[1]), .snapshot_size = vdes_buffer_size(files[1])),
        NULL, &copy.server, NULL);
    look_at_replicas(&copy);
    vdes_server_destroy(copy.server);
    destroy_buffers(files, 2);
}

static void make_client(const subject *s) {
    vdes_client *client = NULL;
    vdes_client_create(s->context, SIZED(vdes_client_options, .identity = 9), NULL, &client, NULL);
    vdes_client_destroy(client);
}

static void recover_from_journal(subject *s) {
    uint64_t size = 0;
    subject copy = {0};
    const void *journal = vdes_server_journal(s->server, &size);
    vdes_server_create(s->context, SIZED(vdes_server_options, .identity = 1, .journal = journal, .journal_size = size),
                       NULL, &copy.server, NULL);
    look_at_replicas(&copy);
    vdes_server_stop(copy.server, "The disk is full.");
    vdes_server_destroy(copy.server);
}

static void edit_offline(subject *s) {
    start_single(s);
    disconnect_client(s, 0);
    vdes_prototype_assign(vdes_client_prototype(s->clients[0]), "k", "2", NULL);
}

static void resume_from_snapshot(subject *s) {
    vdes_buffer *snapshot = NULL;
    vdes_client *resumed = NULL;
    while (vdes_client_write_snapshot(s->clients[0], &snapshot, MAY_FAIL) != VDES_OK) continue;
    vdes_client_create(s->context,
                       SIZED(vdes_client_options, .token = "t", .snapshot = vdes_buffer_data(snapshot),
                             .snapshot_size = vdes_buffer_size(snapshot)),
                       NULL, &resumed, NULL);
    vdes_buffer_destroy(snapshot);
    vdes_client_destroy(s->clients[0]);
    s->clients[0] = resumed;
    vdes_client_clear_losses(resumed);
    connect_client(s, 0);
    settle(s);
    disconnect_client(s, 0);
}

const operation sharing_operations[] = {CHANGES(read_slab, convert_objects),
                                        CHANGES(read_slab, read_lines),
                                        LOOKS(read_wedge, write_for_other_systems),
                                        LOOKS(NULL, merge_files),
                                        LOOKS(NULL, make_client),
                                        CHANGES(NULL, start_server),
                                        CHANGES(start_server, join_first),
                                        CHANGES(start_pair, edit_against_file),
                                        CHANGES(start_pair, show_pose),
                                        CHANGES(start_single, share_mesh_file),
                                        LOOKS(share_everything, query_replicas),
                                        CHANGES(start_server, recover_from_journal),
                                        CHANGES(edit_offline, resume_from_snapshot),
                                        {0}};
