#include "manifold_peer.h"

#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#define FOLDER VDES_SOURCE_DIR "/bench/solid"

extern char **environ;

static void write_history(const test_history *history, FILE *file) {
    for (size_t i = 0; i < history->count; i++) {
        const test_shape *shape = &history->items[i].shape;
        fprintf(file, "%c{\"cut\": %s, \"vertices\": [", i ? ',' : '[',
                history->items[i].operation == VDES_SOLID_CUT ? "true" : "false");
        for (uint32_t k = 0; k < 3 * shape->vertex_count; k++)
            fprintf(file, "%s%.17g", k ? "," : "", vd_component(shape->vertices[k / 3], (int)(k % 3)));
        fputs("], \"triangles\": [", file);
        for (uint32_t k = 0; k < 3 * shape->triangle_count; k++)
            fprintf(file, "%s%u", k ? "," : "", shape->triangles[k / 3].corner[k % 3]);
        fputs("]}", file);
    }
    fputs("]\n", file);
}

static bool run_script(double seconds, FILE *input, FILE *output) {
    char duration[32];
    snprintf(duration, sizeof duration, "%g", seconds);
    char *arguments[] = {"node", FOLDER "/manifold_peer.mjs", duration, NULL};
    posix_spawn_file_actions_t actions;
    if (posix_spawn_file_actions_init(&actions) != 0) return false;
    pid_t child = 0;
    int status = 1;
    bool ended = posix_spawn_file_actions_adddup2(&actions, fileno(input), STDIN_FILENO) == 0 &&
                 posix_spawn_file_actions_adddup2(&actions, fileno(output), STDOUT_FILENO) == 0 &&
                 posix_spawnp(&child, "node", &actions, NULL, arguments, environ) == 0 &&
                 waitpid(child, &status, 0) == child;
    posix_spawn_file_actions_destroy(&actions);
    return ended && status == 0;
}

bool manifold_measure(const bench_run *run, const test_history *history, manifold_result *result) {
    if (access(FOLDER "/node_modules/manifold-3d", F_OK) != 0) {
        bench_note("manifold-3d is left out; `npm install` in " FOLDER " adds it");
        return false;
    }
    FILE *input = tmpfile();
    FILE *output = tmpfile();
    if (!input || !output) bench_give_up("cannot make a temporary file");
    write_history(history, input);
    char line[128];
    if (fseek(input, 0, SEEK_SET) != 0 || !run_script(run->seconds, input, output) || fseek(output, 0, SEEK_SET) != 0 ||
        !fgets(line, sizeof line, output))
        bench_give_up("`node manifold_peer.mjs` failed");
    fclose(input);
    fclose(output);
    char *rest;
    result->microseconds = strtod(line, &rest);
    result->volume = strtod(rest, NULL);
    return true;
}
