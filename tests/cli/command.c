#include "cli/command.h"

#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/number.h"
#include "base/text.h"

static char scratch[] = "/tmp/vdes-test-XXXXXX";
static vd_arena kept;

int enter_scratch_folder(void **state) {
    (void)state;
    vd_text path = {0};
    vd_text_format(&path, "%s:%s", VDES_BINARY_DIR, getenv("PATH"));
    bool ok = mkdtemp(scratch) && chdir(scratch) == 0 && path.data && setenv("PATH", path.data, 1) == 0;
    vd_text_free(&path);
    return !ok;
}

int leave_scratch_folder(void **state) {
    (void)state;
    char command[sizeof scratch + 8];
    snprintf(command, sizeof command, "rm -r %s", scratch);
    vd_arena_free(&kept);
    return chdir("/") != 0 || system(command) != 0;
}

const char *read_text_file(const char *path) {
    FILE *file = fopen(path, "rb");
    require(file && fseek(file, 0, SEEK_END) == 0, "cannot read %s", path);
    size_t size = (size_t)ftell(file);
    char *text = vd_arena_allocate(&kept, size + 1, 1);
    rewind(file);
    require(text && fread(text, 1, size, file) == size, "cannot read %s", path);
    fclose(file);
    return text;
}

void write_text_file(const char *path, const char *text) {
    FILE *file = fopen(path, "wb");
    require(file && fputs(text, file) >= 0 && fclose(file) == 0, "cannot write %s", path);
}

void write_shape(const char *path, test_shape shape) {
    vd_text text = {0};
    vd_text_string(&text, "solid\n");
    for (uint32_t t = 0; t < shape.triangle_count; t++) {
        vd_text_string(&text, "facet normal 0 0 0\nouter loop\n");
        for (int k = 0; k < 3; k++) {
            vd_vec3 corner = shape.vertices[shape.triangles[t].corner[k]];
            vd_text_format(&text, "vertex %s %s %s\n", vd_number_exact(corner.x).text, vd_number_exact(corner.y).text,
                           vd_number_exact(corner.z).text);
        }
        vd_text_string(&text, "endloop\nendfacet\n");
    }
    vd_text_string(&text, "endsolid\n");
    write_text_file(path, text.data);
    vd_text_free(&text);
    shape_free(shape);
}

command_output run_expecting(int code, const char *command) {
    vd_text line = {0};
    vd_text_format(&line, "{ %s\n} </dev/null >.out 2>.err", command);
    int status = system(line.data);
    vd_text_free(&line);
    command_output output = {read_text_file(".out"), read_text_file(".err")};
    require(WIFEXITED(status) && WEXITSTATUS(status) == code, "`%s` gave exit %d, not %d:\n%s%s", command,
            WEXITSTATUS(status), code, output.out, output.err);
    return output;
}

void assert_refused(const char *command, const char *words) {
    command_output output = run_expecting(2, command);
    assert_string_equal(output.out, "");
    assert_contains(output.err, words);
}

const vd_json *parse_json(const char *text) {
    const vd_json *root = NULL;
    assert_ok(vd_json_parse(&kept, text, strlen(text), NULL, &root, &error));
    return root;
}

const vd_json *json_at(const vd_json *root, const char *path, vd_json_kind kind) {
    const vd_json *value = root;
    for (const char *at = path; *at; at += *at == '.') {
        const char *key = vd_arena_text(&kept, at, strcspn(at, "."));
        value =
            vd_json_is(value, VD_JSON_ARRAY) ? vd_json_item(value, strtoul(key, NULL, 10)) : vd_json_member(value, key);
        at += strlen(key);
    }
    require(vd_json_is(value, kind), "the JSON has no %s of the kind wanted", path);
    return value;
}

double json_number(const vd_json *root, const char *path) {
    return json_at(root, path, VD_JSON_NUMBER)->number;
}

const char *json_string(const vd_json *root, const char *path) {
    return json_at(root, path, VD_JSON_STRING)->string;
}
