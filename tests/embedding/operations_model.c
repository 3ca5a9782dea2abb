/* A prototype's file, records, transactions and parts. */
#include "operations.h"

void look_at_prototype(const vdes_prototype *prototype) {
    vdes_prototype_info info = {.struct_size = sizeof info};
    vdes_buffer *file = NULL;
    vdes_prototype_get_info(prototype, &info, NULL);
    vdes_prototype_write(prototype, VDES_MODEL_WRITE_IDS, &file, NULL);
    vdes_buffer_destroy(file);
    for (uint32_t i = 0; i < info.instance_count; i++) {
        vdes_instance instance = {.struct_size = sizeof instance};
        vdes_prototype_get_instance(prototype, i, &instance, NULL);
        if (instance.mesh) vdes_mesh_get_info(instance.mesh, SIZED(vdes_mesh_info), NULL);
    }
    for (uint32_t i = 0; i < info.failure_count; i++) {
        vdes_record failed = 0;
        vdes_prototype_get_failure(prototype, i, &failed, &(vdes_error){0}, NULL);
    }
}

static const char seated_peg[] = "param d = 8\n"
                                 "part base facets=4 {\n"
                                 "  box plate size=(20, 20, 5)\n"
                                 "  cylinder hole cut diameter=d height=5 at=(10, 10, 0)\n"
                                 "}\n"
                                 "part peg { box body size=(1, 1, 1) }\n"
                                 "instance frame of=base fixed\n"
                                 "instance pin of=peg\n"
                                 "against seat a=pin.body.bottom b=frame.plate.top\n";

static void read_seated_peg(subject *s) {
    read_model(s, seated_peg);
}

/* With one edit to undo and one to redo. */
static void read_block(subject *s) {
    read_model(s, "param d = 8\nparam e = d / 2\npart block { box body size=(d, 1, 1) }\ninstance one of=block\n");
    vdes_prototype_assign(s->prototype, "d", "7", NULL);
    vdes_prototype_assign(s->prototype, "d", "6", NULL);
    vdes_prototype_undo(s->prototype, NULL, NULL);
}

static void query_records(const subject *s) {
    vdes_record hole = record_named(s->prototype, "cylinder", "base.hole");
    look_at_prototype(s->prototype);
    vdes_prototype_get_record(s->prototype, vdes_prototype_first(s->prototype, 0), SIZED(vdes_record_info), NULL);
    vdes_prototype_text(s->prototype, hole, vdes_prototype_key(s->prototype, hole, 1));
    vdes_prototype_get_value(s->prototype, hole, "at.x", SIZED(vdes_value), NULL);
    vdes_prototype_evaluate(s->prototype, "max(d, base.plate.size.x) / 3", SIZED(vdes_value), NULL);
    vdes_prototype_get_change(s->prototype, 1, SIZED(vdes_change), NULL);
}

static void query_parts(const subject *s) {
    vdes_record base = record_named(s->prototype, "part", "base");
    vdes_solid *solid = NULL;
    subject own = {0};
    uint32_t face = 0;
    vdes_prototype_mesh(s->prototype, base);
    vdes_prototype_find_face(s->prototype, base, "hole.side", &face, NULL);
    vdes_prototype_face_feature(s->prototype, base, face);
    vdes_prototype_create_solid(s->prototype, record_named(s->prototype, NULL, "base.plate"), NULL, &solid, NULL);
    vdes_solid_get_info(solid, SIZED(vdes_solid_info), NULL);
    vdes_solid_release(solid);
    vdes_prototype_create_parts(s->prototype, &own.parts, NULL);
    look_at_parts(&own);
    vdes_parts_destroy(own.parts);
}

static void make_scene(subject *s) {
    vdes_prototype_create_scene(s->prototype, NULL, &s->scene, NULL);
}

static void widen_hole(subject *s) {
    vdes_prototype_assign(s->prototype, "d", "9", NULL);
}

static void rename_plate(subject *s) {
    vdes_prototype_rename(s->prototype, record_named(s->prototype, NULL, "base.plate"), "slab", NULL);
}

static void delete_seat(subject *s) {
    vdes_prototype_delete(s->prototype, record_named(s->prototype, NULL, "seat"), NULL);
}

static void add_feature(subject *s) {
    vdes_record block = record_named(s->prototype, "part", "block");
    vdes_record added = 0;
    vdes_prototype_add(s->prototype, SIZED(vdes_record_info, .parent = block, .class_name = "box", .name = "nose"),
                       (const char *[]){"size=(1, 2, 1)", NULL}, &added, NULL);
}

static void set_and_move(subject *s) {
    vdes_prototype_set(s->prototype, record_named(s->prototype, NULL, "one"), "at", "(e, 0, 0)", NULL);
    vdes_prototype_move(s->prototype, record_named(s->prototype, NULL, "d"), 0, 0, NULL);
}

static void refuse_edits(subject *s) {
    vdes_prototype_assign(s->prototype, "d", "-1", MAY_FAIL);
    vdes_prototype_assign(s->prototype, "d", "e", MAY_FAIL);
    vdes_prototype_assign(s->prototype, "d", "f + (", MAY_FAIL);
    vdes_prototype_delete(s->prototype, record_named(s->prototype, NULL, "d"), MAY_FAIL);
}

static void transact(subject *s) {
    do {
        vdes_prototype_begin(s->prototype, NULL);
        vdes_prototype_assign(s->prototype, "block.body.size.z", "2", NULL);
        vdes_prototype_rebuild(s->prototype, NULL, NULL);
        vdes_prototype_assign(s->prototype, "d", "2", NULL);
    } while (vdes_prototype_commit(s->prototype, "both", NULL, MAY_FAIL) != VDES_OK);
}

static void try_and_roll_back(subject *s) {
    vdes_prototype_begin(s->prototype, NULL);
    vdes_prototype_assign(s->prototype, "d", "3", NULL);
    vdes_prototype_rebuild(s->prototype, NULL, NULL);
    vdes_prototype_rollback(s->prototype);
}

static void undo_and_redo(subject *s) {
    vdes_prototype_undo(s->prototype, NULL, NULL);
    vdes_prototype_redo(s->prototype, NULL, NULL);
}

static void read_other_file(subject *s) {
    vdes_prototype_read(s->prototype, NULL, BYTES("part block { box body size=(1, 1, 3) } # alone\nparam d = 1\n"), 0,
                        NULL, NULL);
}

static void merge_failing_changes(subject *s) {
    vdes_record d = record_named(s->prototype, NULL, "d");
    const vdes_change changes[] = {
        *SIZED(vdes_change, .kind = VDES_CHANGE_SET, .record = d, .key = "value", .after = "-1"),
        *SIZED(vdes_change, .kind = VDES_CHANGE_RENAME, .record = d, .after = "length"),
        *SIZED(vdes_change, .kind = VDES_CHANGE_CREATE, .record = 77, .key = "note", .after = "n", .position = "f8")};
    vdes_prototype_merge(s->prototype, changes, VD_COUNT(changes), NULL, NULL);
}

static void break_block(subject *s) {
    read_block(s);
    merge_failing_changes(s);
}

static void query_failures(const subject *s) {
    vdes_prototype *empty = NULL;
    look_at_prototype(s->prototype);
    vdes_prototype_create(s->context, NULL, &empty, NULL);
    vdes_prototype_begin(empty, NULL);
    vdes_prototype_destroy(empty);
}

static void load_model(subject *s) {
    vdes_prototype_create(s->context, NULL, &s->prototype, NULL);
    vdes_prototype_load(s->prototype, "model.vdes", 0, NULL, NULL);
}

static void open_files(subject *s) {
    write_files(s);
    load_model(s);
}

static void name_another_mesh_and_save(subject *s) {
    vdes_prototype_assign(s->prototype, "spare.file", "\"large.obj\"", NULL);
    vdes_prototype_save(s->prototype, "model.vdes", 0, NULL);
}

static void save_unchanged(const subject *s) {
    vdes_buffer *file = NULL;
    vdes_prototype_save(s->prototype, "model.vdes", 0, NULL);
    vdes_prototype_write(s->prototype, 0, &file, NULL);
    vdes_file_replace("model.vdes", vdes_buffer_data(file), vdes_buffer_size(file), NULL);
    vdes_buffer_destroy(file);
}

const operation model_operations[] = {CHANGES(NULL, read_seated_peg),
                                      LOOKS(read_seated_peg, query_records),
                                      LOOKS(read_seated_peg, query_parts),
                                      CHANGES(read_seated_peg, make_scene),
                                      CHANGES(read_seated_peg, widen_hole),
                                      CHANGES(read_seated_peg, rename_plate),
                                      CHANGES(read_seated_peg, delete_seat),
                                      CHANGES(read_block, add_feature),
                                      CHANGES(read_block, set_and_move),
                                      CHANGES(read_block, refuse_edits),
                                      CHANGES(read_block, transact),
                                      CHANGES(read_block, try_and_roll_back),
                                      CHANGES(read_block, undo_and_redo),
                                      CHANGES(read_block, read_other_file),
                                      CHANGES(read_block, merge_failing_changes),
                                      LOOKS(break_block, query_failures),
                                      CHANGES(write_files, load_model),
                                      CHANGES(open_files, name_another_mesh_and_save),
                                      LOOKS(open_files, save_unchanged),
                                      {0}};
