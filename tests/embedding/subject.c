#include <dirent.h>
#include <stdio.h>
#include <unistd.h>

#include "operations.h"

static char folder[] = "/tmp/vdes-embedding-XXXXXX";

static const char *const files[][2] = {
    {"model.vdes", "param width = 5\n"
                   "part plate {\n"
                   "  box body size=(10, 10, 4)\n"
                   "  box hole cut size=(4, 4, 2) at=(3, 3, 2)\n"
                   "}\n"
                   "part peg { box body size=(width, 4, 6) }\n"
                   "part spare file=\"small.obj\"\n"
                   "instance base of=plate fixed\n"
                   "instance pin of=peg at=(3, 3, 9)\n"
                   "instance loose of=spare at=(30, 0, 0)\n"
                   "against seat a=pin.body.bottom b=base.hole.bottom\n"},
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

int enter_folder_of_files(void **state) {
    (void)state;
    return !mkdtemp(folder) || chdir(folder) != 0;
}

int leave_folder_of_files(void **state) {
    (void)state;
    visit_files(NULL);
    return chdir("/") != 0 || rmdir(folder) != 0;
}

subject subject_make(vdes_context *context) {
    visit_files(NULL);
    for (size_t i = 0; i < VD_COUNT(files); i++)
        assert_ok(vdes_file_replace(files[i][0], files[i][1], strlen(files[i][1]), &error));
    subject made = {.context = context};
    assert_ok(vdes_prototype_create(context, NULL, &made.prototype, &error));
    assert_ok(vdes_prototype_load(made.prototype, "model.vdes", 0, NULL, &error));
    assert_ok(vdes_prototype_assign(made.prototype, "width", "4.5", &error));
    assert_ok(vdes_prototype_assign(made.prototype, "width", "4", &error));
    assert_ok(vdes_prototype_undo(made.prototype, NULL, &error));
    assert_ok(vdes_prototype_create_parts(made.prototype, &made.parts, &error));
    assert_ok(vdes_prototype_create_scene(made.prototype, NULL, &made.scene, &error));
    assert_ok(vdes_check_create(made.scene, NULL, NULL, &made.check, &error));
    assert_ok(vdes_plan_create(made.scene, NULL, NULL, &made.plan, &error));
    return made;
}

void subject_free(subject *made) {
    vdes_plan_destroy(made->plan);
    vdes_check_destroy(made->check);
    vdes_scene_destroy(made->scene);
    vdes_parts_destroy(made->parts);
    vdes_prototype_destroy(made->prototype);
}

void subject_describe(const subject *made, vd_text *text) {
    vdes_buffer *file = NULL;
    assert_ok(vdes_prototype_write(made->prototype, 0, &file, &error));
    vd_text_string(text, vdes_buffer_data(file));
    vdes_buffer_destroy(file);

    vdes_prototype_info info = {.struct_size = sizeof info};
    assert_ok(vdes_prototype_get_info(made->prototype, &info, &error));
    vd_text_format(text, "%llu changes, %u open\n", (unsigned long long)info.change_count, info.open_count);
    vdes_instance instance = {.struct_size = sizeof instance};
    for (uint32_t i = 0; vdes_prototype_get_instance(made->prototype, i, &instance, NULL) == VDES_OK; i++) {
        double bounds[2][3];
        assert_ok(vdes_mesh_get_bounds(instance.mesh, &instance.pose, bounds, &error));
        vd_text_bytes(text, bounds, sizeof bounds);
    }
    vd_text_format(text, "%u bodies, %u parts\n", vdes_scene_count(made->scene), vdes_parts_count(made->parts));
    visit_files(text);
}
