/* Drags parts by hand in a real assembly, at the 1,000 samples a second of a force-feedback device, on one thread.
 *
 * Each of several parts is grabbed where it sits and led on a smooth, trembling path that pulls it up to a few
 * millimetres and degrees into its neighbours. One update is a device's sample, its sweeps, and the force. A row's
 * time is the 99th percentile of the CPU time of the updates in which the part was stopped by another.
 *
 * Most parts of a finished product are jammed, so `moved` counts the updates in which the part did move. The row
 * drag/sliding takes only parts that a straight pull frees, and draws them out while it presses them sideways. */
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vdes/session.h>

#include "base/text.h"
#include "bench.h"
#include "support/random_poses.h"

#define TOLERANCE 0.05
#define SWAY 3.0  /* In millimetres. */
#define TILT 0.05 /* In radians. */
#define TREMOR 0.01
#define PULL_SPEED 20.0 /* In millimetres a second. */

typedef enum gesture {
    STRAIGHT,
    TURNING,
    SLIDING
} gesture;

typedef VD_ARRAY(double) times;

typedef struct tally {
    times all, stopped;
    size_t moved;
} tally;

typedef struct glove {
    vdes_pose pose;
    uint32_t buttons;
    double strength;
} glove;

static vdes_status read_glove(void *user, vdes_input *input, vdes_error *error) {
    (void)error;
    const glove *g = user;
    input->tracked = 1U << VDES_TRACKER_RIGHT;
    input->buttons[VDES_TRACKER_RIGHT] = g->buttons;
    input->poses[VDES_TRACKER_RIGHT] = g->pose;
    return VDES_OK;
}

static void feel(void *user, const vdes_force *force) {
    ((glove *)user)->strength = force->strength;
}

static vdes_prototype *load_folder(const char *folder) {
    char pattern[1024];
    glob_t files;
    snprintf(pattern, sizeof pattern, "%s/*.stl", folder);
    if (glob(pattern, 0, NULL, &files) != 0) return NULL;
    vd_text model = {0};
    for (size_t i = 0; i < files.gl_pathc; i++) vd_text_format(&model, "part p%zu file=\"%s\"\n", i, files.gl_pathv[i]);
    globfree(&files);
    bench_require_memory(!model.failed);
    vdes_error error;
    vdes_prototype *prototype;
    bench_require(vdes_prototype_create(NULL, NULL, &prototype, &error), &error);
    bench_require(vdes_prototype_read(prototype, NULL, model.data, model.size, 0, NULL, &error), &error);
    vd_text_free(&model);
    return prototype;
}

static void say(vdes_session *session, const char *words) {
    vdes_error error;
    bench_require(vdes_session_say(session, words, NULL, &error), &error);
}

/* Each of six coordinates swings at its own rate, of about one swing a second. */
static vd_pose sway_at(const double rates[6], double seconds, bool turns, vd_random *random) {
    double swing[6];
    for (int i = 0; i < 6; i++) swing[i] = sin(2 * VD_PI * rates[i] * seconds);
    vd_vec3 turn = vd_scale(vd_vec_load(swing + 3), turns ? TILT : 0);
    return (vd_pose){vd_add(vd_scale(vd_vec_load(swing), SWAY), random_point(random, TREMOR)),
                     vd_quat_from_axis_angle(vd_normalize(turn), vd_length(turn))};
}

static uint64_t hash_of(const vdes_session *session) {
    vdes_session_info info = {.struct_size = sizeof info};
    bench_require(vdes_session_get_info(session, &info, NULL), NULL);
    return info.state_hash;
}

/* The direction in which "pull" takes a part out, or zero. */
static vd_vec3 way_out(vdes_session *session, const char *name) {
    char words[64];
    snprintf(words, sizeof words, "grab %s, pull", name);
    vd_vec3 way = {0, 0, 0};
    if (vdes_session_say(session, words, NULL, NULL) != VDES_OK) return way;
    vdes_frame frame = {.struct_size = sizeof frame};
    bench_require(vdes_session_get_frame(session, &frame, NULL), NULL);
    for (const vdes_draw_item *item = frame.items; item < frame.items + frame.item_count; item++)
        if (item->mesh && strcmp(item->text, name) == 0) way = vd_normalize(vd_vec_load(item->pose.position));
    say(session, "cancel");
    return way;
}

static void drag_part(vdes_session *session, glove *g, const vdes_instance *part, bool turns, vd_vec3 way, int count,
                      tally *seen) {
    vdes_error error;
    vdes_mesh_info mesh = {.struct_size = sizeof mesh};
    bench_require(vdes_mesh_get_info(part->mesh, &mesh, &error), &error);
    vd_random random = {part->part};
    double rates[6];
    for (int i = 0; i < 6; i++) rates[i] = vd_random_between(&random, 0.6, 1.6);
    char words[64];
    snprintf(words, sizeof words, "grab %s", part->name);
    g->pose = vd_pose_public(vd_pose_shift(vd_vec_load(mesh.centroid)));
    bench_require(vdes_session_update(session, NULL, &error), &error);
    say(session, words);
    for (int step = 1; step <= count; step++) {
        vd_pose sway = sway_at(rates, step / 1000.0, turns, &random);
        sway.position = vd_add_scaled(vd_reject(sway.position, way), way, PULL_SPEED * step / 1000);
        uint64_t before = hash_of(session);
        g->pose = vd_pose_public(vd_pose_compose(vd_pose_shift(vd_vec_load(mesh.centroid)), sway));
        double start = bench_cpu_microseconds();
        bench_require(vdes_session_update(session, NULL, &error), &error);
        double taken = bench_cpu_microseconds() - start;
        bench_require_memory(vd_array_push(NULL, &seen->all, taken) &&
                             (g->strength < 1e-6 || vd_array_push(NULL, &seen->stopped, taken)));
        seen->moved += hash_of(session) != before;
    }
}

static int compare_times(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double percentile(times *list, double share) {
    if (list->count == 0) return 0;
    qsort(list->items, list->count, sizeof *list->items, compare_times);
    return list->items[(size_t)ceil(share * (double)list->count) - 1];
}

/* The last part's path is kept, and verified as any plan is. */
static void verify(bench_run *run, vdes_session *session, const char *name) {
    vdes_error error;
    vdes_plan *plan;
    vdes_plan_info info = {.struct_size = sizeof info};
    vdes_session_say(session, "release", NULL, NULL);
    bench_require(vdes_session_create_plan(session, NULL, &plan, &error), &error);
    bench_require(vdes_plan_get_info(plan, &info, &error), &error);
    if (info.fault_count > 0) bench_fail(run, "%s: the recorded path is not valid", name);
    vdes_plan_destroy(plan);
    say(session, "start over");
}

static void measure(bench_run *run, vdes_prototype *prototype, vdes_session *session, glove *g, gesture kind) {
    static const char *const names[] = {"drag/straight", "drag/turning", "drag/sliding"};
    const char *name = names[kind];
    if (!bench_wants(run, name)) return;
    tally seen = {0};
    vdes_instance part = {.struct_size = sizeof part};
    for (uint32_t i = 0, stride = 1; vdes_prototype_get_instance(prototype, i, &part, NULL) == VDES_OK; i += stride) {
        say(session, "cancel");
        vd_vec3 way = kind == SLIDING ? way_out(session, part.name) : vd_vec(0, 0, 0);
        bool is_dragged = kind != SLIDING || vd_length(way) > 0;
        if (is_dragged) drag_part(session, g, &part, kind == TURNING, way, run->quick ? 300 : 1000, &seen);
        stride = !is_dragged ? 1 : run->quick ? 29 : 5;
    }
    times all = seen.all;
    times stopped = seen.stopped;
    verify(run, session, name);
    size_t quick = 0;
    for (size_t i = 0; i < stopped.count; i++) quick += stopped.items[i] < 1000;
    bench_row *row = bench_add_row(run, name, percentile(&stopped, 0.99));
    bench_add_figure(row, "updates", (double)all.count);
    bench_add_figure(row, "in_contact", (double)stopped.count);
    bench_add_figure(row, "moved", (double)seen.moved);
    bench_add_figure(row, "median_us", percentile(&stopped, 0.5));
    bench_add_figure(row, "worst_us", percentile(&all, 1));
    bench_add_figure(row, "percent_under_1ms", 100 * (double)quick / vd_max((double)stopped.count, 1));
    if (stopped.count == 0) bench_fail(run, "%s: no part met another", name);
    vd_array_free(NULL, &all);
    vd_array_free(NULL, &stopped);
}

static void run_session(bench_run *run) {
    const char *folder = bench_option_value(run, "--assembly", VDES_SOURCE_DIR "/../shared/assemblies/amazinghand");
    vdes_prototype *prototype = load_folder(folder);
    if (!prototype) {
        bench_note("skipped, as there are no STL files in %s", folder);
        return;
    }
    glove g = {0};
    vdes_error error;
    vdes_session *session;
    vdes_session_options options = {sizeof options, VDES_SESSION_TOLERANCE_SET, .tolerance = TOLERANCE};
    vdes_device device = {sizeof device, .user = &g, .read = read_glove, .force = feel};
    bench_require(vdes_session_create(prototype, &options, NULL, &session, &error), &error);
    bench_require(vdes_session_add_device(session, &device, &error), &error);
    say(session, "plan anyway");
    for (gesture kind = STRAIGHT; kind <= SLIDING; kind++) measure(run, prototype, session, &g, kind);
    vdes_session_destroy(session);
    vdes_prototype_destroy(prototype);
}

static const bench_option options[] = {{"--assembly", "a folder with one STL file for each part, in millimetres"}, {0}};

const bench_command bench_session = {"the time of one update while a hand drags a part in contact", run_session,
                                     options};
