/* vdes-bench solid: booleans beside manifold-3d, and editing a model within one frame.
 *
 * Both libraries get the same triangles and make their operands of them before the clock starts. libvdes's time ends
 * with the B-rep and the mesh; the peer's ends with its own half-edge mesh, before that is copied out. */
#include <vdes/part.h>

#include "manifold_peer.h"

static const double FRAME_MICROSECONDS = 1e6 / 90;

typedef struct workload {
    vdes_solid_step *steps;
    uint32_t step_count;
    vdes_solid_info info;
    vdes_mesh_info mesh;
} workload;

static void build_solid(void *user) {
    workload *w = user;
    vdes_error error;
    vdes_solid *solid = NULL;
    bench_require(vdes_solid_create(NULL, w->steps, w->step_count, NULL, NULL, &solid, &error), &error);
    bench_require(vdes_solid_get_info(solid, &w->info, &error), &error);
    bench_require(vdes_mesh_get_info(vdes_solid_mesh(solid), &w->mesh, &error), &error);
    vdes_solid_release(solid);
}

/* `target` is the least ratio of the peer's time to libvdes's. Uses up the history. */
static void run_history(bench_run *run, const char *name, test_history history, uint32_t genus, double target) {
    workload w = {VD_NEW(NULL, vdes_solid_step, history.count), (uint32_t)history.count,
                  .info.struct_size = sizeof w.info, .mesh.struct_size = sizeof w.mesh};
    bench_require_memory(w.steps);
    for (uint32_t i = 0; i < w.step_count; i++) {
        vdes_operand *operand = NULL;
        bench_require(shape_operand(NULL, &history.items[i].shape, false, &operand, NULL), NULL);
        w.steps[i] = (vdes_solid_step){sizeof *w.steps, history.items[i].operation, operand, NULL, "feature"};
    }
    bench_row *row = bench_add_row(run, name, bench_measure(run, build_solid, &w));
    bench_add_figure(row, "target", target);
    bench_add_figure(row, "triangles", w.mesh.triangle_count);
    if (w.info.genus != genus || w.info.shell_count != 1)
        bench_fail(run, "%s: genus %u and %u shells", name, w.info.genus, w.info.shell_count);

    manifold_result peer;
    if (run->peers && manifold_measure(run, &history, &peer)) {
        bench_add_peer(row, "manifold-3d", peer.microseconds);
        /* The peer takes its vertices as floats. */
        if (!(fabs(peer.volume / w.info.volume - 1) < 1e-6))
            bench_fail(run, "%s: the volume is %.9g, and the peer's %.9g", name, w.info.volume, peer.volume);
    }
    for (uint32_t i = 0; i < w.step_count; i++) vdes_operand_release((vdes_operand *)w.steps[i].operand);
    vd_free(NULL, w.steps);
    history_free(&history);
}

typedef struct editor {
    vdes_prototype *prototype;
    const char *parameter;
    const char *values[2];
    uint64_t edit_count;
} editor;

static void edit_and_make_scene(void *user) {
    editor *e = user;
    vdes_error error;
    vdes_scene *scene = NULL;
    bench_require(vdes_prototype_assign(e->prototype, e->parameter, e->values[e->edit_count++ % 2], &error), &error);
    bench_require(vdes_prototype_create_scene(e->prototype, NULL, &scene, &error), &error);
    vdes_scene_destroy(scene);
}

/* From the text of a new value to a scene with the new collision tree. */
static void run_edit(bench_run *run, const char *name, const char *path, editor e) {
    if (!bench_wants(run, name)) return;
    vdes_error error;
    bench_require(vdes_prototype_create(NULL, NULL, &e.prototype, &error), &error);
    bench_require(vdes_prototype_load(e.prototype, path, 0, NULL, &error), &error);
    bench_row *row = bench_add_row(run, name, bench_measure(run, edit_and_make_scene, &e));
    bench_add_figure(row, "frames_at_90_hz", row->microseconds / FRAME_MICROSECONDS);
    vdes_prototype_info info = {.struct_size = sizeof info};
    bench_require(vdes_prototype_get_info(e.prototype, &info, &error), &error);
    if (info.shapes_built != e.edit_count) bench_fail(run, "%s: not every edit built a new shape", name);
    vdes_prototype_destroy(e.prototype);
}

static void run_solid(bench_run *run) {
    if (bench_wants(run, "plate")) run_history(run, "plate", history_plate(10), 100, 2);
    if (bench_wants(run, "bracket")) run_history(run, "bracket", history_bracket(), 2, 2);
    if (bench_wants(run, "sponge")) run_history(run, "sponge", history_sponge(3), 1409, 2);
    if (bench_wants(run, "spheres")) run_history(run, "spheres", history_spheres(224), 0, 0.5);
    run_edit(run, "edit/bracket", VDES_SOURCE_DIR "/examples/models/bracket.vdes",
             (editor){.parameter = "bore", .values = {"11", "12"}});
    run_edit(run, "edit/bolt", VDES_SOURCE_DIR "/examples/models/bolt.vdes",
             (editor){.parameter = "length", .values = {"45", "50"}});
}

const bench_command bench_solid = {"booleans beside manifold-3d, and editing a model", run_solid, NULL};
