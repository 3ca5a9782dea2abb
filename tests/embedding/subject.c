#include <dirent.h>
#include <stdio.h>
#include <unistd.h>

#include "operations.h"

static char folder[] = "/tmp/vdes-embedding-XXXXXX";

static const char *const files[][2] = {
    {"model.vdes", "param width = 5\npart spare file=\"small.obj\"\ninstance loose of=spare at=(width, 0, 0)\n"},
    {"small.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n"},
    {"large.obj", "v 0 0 0\nv 2 0 0\nv 0 2 0\nv 0 0 2\nf 1 3 2\nf 1 2 4\nf 2 3 4\nf 1 4 3\n"},
    {"sheet.gltf", "{\"asset\": {\"version\": \"2.0\"}, \"scenes\": [{\"nodes\": [0]}], \"nodes\": [{\"mesh\": 0}],"
                   " \"meshes\": [{\"primitives\": [{\"attributes\": {\"POSITION\": 0}}]}],"
                   " \"accessors\": [{\"bufferView\": 0, \"componentType\": 5126, \"count\": 3, \"type\": \"VEC3\"}],"
                   " \"bufferViews\": [{\"buffer\": 0, \"byteLength\": 36}],"
                   " \"buffers\": [{\"uri\": \"sheet.bin\", \"byteLength\": 36}]}"},
    {"sheet.bin", "@@@@@@@@@@@@AAAA@@@@@@@@@@@@AAAA@@@@"} /* As floats, @@@@ is about 3 and AAAA about 12. */};

static int is_not_a_dot_folder(const struct dirent *entry) {
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

/* Appends each file's name and contents, or without `text` deletes the files. */
static void visit_files(vd_text *text) {
    struct dirent **entries = NULL;
    int count = scandir(".", &entries, is_not_a_dot_folder, alphasort);
    require(count >= 0, "cannot list %s", folder);
    for (int i = 0; i < count; i++) {
        if (text) {
            char contents[2048];
            FILE *file = fopen(entries[i]->d_name, "rb");
            require(file, "cannot open %s", entries[i]->d_name);
            vd_text_string(text, entries[i]->d_name);
            vd_text_bytes(text, contents, fread(contents, 1, sizeof contents, file));
            fclose(file);
        } else {
            unlink(entries[i]->d_name);
        }
        free(entries[i]);
    }
    free(entries);
}

int enter_scratch_folder(void **state) {
    (void)state;
    return !mkdtemp(folder) || chdir(folder) != 0;
}

int leave_scratch_folder(void **state) {
    (void)state;
    visit_files(NULL);
    return chdir("/") != 0 || rmdir(folder) != 0;
}

void write_files(subject *s) {
    visit_files(NULL);
    for (size_t i = 0; i < VD_COUNT(files); i++) {
        FILE *file = fopen(files[i][0], "wb");
        require(file && fputs(files[i][1], file) >= 0 && fclose(file) == 0, "cannot write %s", files[i][0]);
    }
    s->has_files = true;
}

void read_model(subject *s, const char *text) {
    vdes_prototype_create(s->context, SIZED(vdes_prototype_options, .client = 2), &s->prototype, NULL);
    vdes_prototype_read(s->prototype, "a/b.vdes", BYTES(text), 0, NULL, NULL);
}

vdes_record record_named(const vdes_prototype *prototype, const char *class_name, const char *name) {
    vdes_record record = 0;
    vdes_prototype_find(prototype, 0, class_name, name, &record, NULL);
    return record;
}

void destroy_buffers(vdes_buffer **buffers, size_t count) {
    for (size_t i = 0; i < count; i++) vdes_buffer_destroy(buffers[i]);
}

const operation *nth_operation(size_t index) {
    static const operation *const areas[] = {mesh_operations,     collision_operations, solid_operations,
                                             assembly_operations, model_operations,     concept_operations,
                                             sharing_operations,  session_operations};
    for (size_t i = 0; i < VD_COUNT(areas); i++)
        for (const operation *each = areas[i]; each->name; each++)
            if (index-- == 0) return each;
    return NULL;
}

int test_each_operation(CMUnitTestFunction test, const struct CMUnitTest *last) {
    const char *word = getenv("VDES_OPERATION");
    struct CMUnitTest tests[200];
    size_t count = 0;
    for (size_t i = 0; nth_operation(i); i++) {
        const operation *job = nth_operation(i);
        if (count + 1 == VD_COUNT(tests)) return 1;
        if (word && !strstr(job->name, word)) continue;
        tests[count++] = (struct CMUnitTest){.name = job->name, .test_func = test, .initial_state = (void *)job};
    }
    if (last && !word) tests[count++] = *last;
    return _cmocka_run_group_tests("operations", tests, count, enter_scratch_folder, leave_scratch_folder);
}

subject subject_make(const operation *job, vdes_context *context) {
    subject made = {.context = context};
    watch_calls(NULL);
    if (job->prepare) job->prepare(&made);
    return made;
}

void subject_run(subject *s, const operation *job, const watcher *by) {
    watch_calls(by);
    if (job->look)
        job->look(s);
    else
        job->change(s);
    watch_calls(NULL);
}

void subject_free(subject *s) {
    vdes_client_destroy(s->clients[1]);
    vdes_client_destroy(s->clients[0]);
    vdes_server_destroy(s->server);
    vdes_session_destroy(s->session);
    vdes_adapter_destroy(s->adapter);
    vdes_simulation_destroy(s->simulation);
    vdes_grab_destroy(s->grab);
    vdes_mechanism_destroy(s->mechanism);
    vdes_feature_graph_destroy(s->graph);
    vdes_features_destroy(s->features);
    vdes_worst_case_destroy(s->worst_case);
    vdes_repairs_destroy(s->repairs);
    vdes_proposals_destroy(s->proposals);
    vdes_plan_destroy(s->plan);
    vdes_check_destroy(s->check);
    vdes_scene_destroy(s->scene);
    vdes_parts_destroy(s->parts);
    vdes_prototype_destroy(s->prototype);
}

void subject_describe(const subject *s, vd_text *text) {
    const watcher *outer = watch_calls(&(watcher){.transcript = text});
    if (s->prototype) look_at_prototype(s->prototype);
    if (s->has_concept) {
        const vdes_concept *concept_model = NULL;
        vdes_prototype_get_concept(s->prototype, NULL, &concept_model, NULL);
        look_at_concept(concept_model);
    }
    if (s->parts) look_at_parts(s);
    if (s->scene) look_at_scene(s);
    if (s->graph) look_at_graph(s);
    if (s->mechanism) look_at_mechanism(s);
    if (s->grab) look_at_grab(s);
    if (s->simulation) look_at_simulation(s);
    if (s->session) vdes_session_get_info(s->session, SIZED(vdes_session_info), NULL);
    look_at_replicas(s);
    if (s->has_files) visit_files(text);
    watch_calls(outer);
}
