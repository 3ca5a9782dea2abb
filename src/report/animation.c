/* The assembly as a glTF animation. Each part's keys are collected in the order of taking apart, and then reversed. */
#include "mesh/mesh.h"
#include "meshio/glb_write.h"
#include "report/report.h"
#include "report/timeline.h"

static const double PAUSE_SECONDS = 0.25; /* Before each step, and after the last. */
static const double WIDEST_TURN = VD_PI / 4;
enum {
    MOST_KEYS_PER_LEG = 256
};

typedef VD_ARRAY(double) number_array;

/* The values of one property of one node, at rising times. */
typedef struct track {
    number_array times;
    number_array values;
} track;

typedef struct actor {
    vd_pose pose; /* Of its node's origin. */
    uint32_t group;
    bool visible;
    track translation, rotation, scale;
} actor;

typedef struct animator {
    vdes_context *context;
    vd_glb *glb;
    actor *actors;
    uint32_t actor_count;
    double tolerance;
    double time;
    bool failed;
} animator;

static void add_key(animator *self, track *keys, double time, const double *values, size_t width) {
    self->failed |= !vd_array_push(self->context, &keys->times, time);
    for (size_t k = 0; k < width; k++) self->failed |= !vd_array_push(self->context, &keys->values, values[k]);
}

static void add_pose_key(animator *self, actor *part, double time, vd_pose pose) {
    pose.position = vd_scale(pose.position, self->glb->to_metres);
    vdes_pose numbers = vd_pose_public(pose);
    add_key(self, &part->translation, time, numbers.position, 3);
    add_key(self, &part->rotation, time, numbers.rotation, 4);
}

/* A player turns a node evenly between keys, as a screw does, but moves its origin along a chord. At radius r, the
 * chord of a turn by a strays by at most r a² / 8, which is kept to half the tolerance. */
static uint32_t count_keys(const vd_screw *screw, vd_vec3 origin, double tolerance) {
    if (screw->angle == 0) return 1;
    double radius = vd_length(vd_reject(vd_sub(origin, screw->centre), screw->axis));
    double turn = 4 * tolerance < radius * WIDEST_TURN * WIDEST_TURN ? sqrt(4 * tolerance / radius) : WIDEST_TURN;
    return (uint32_t)vd_clamp(ceil(fabs(screw->angle) / turn), 1, MOST_KEYS_PER_LEG);
}

static void move_actor(animator *self, actor *part, const vd_timeline_step *step) {
    double time = self->time;
    add_pose_key(self, part, time, part->pose);
    for (uint32_t i = 0; i < step->leg_count; i++) {
        const vd_timeline_leg *leg = &step->legs[i];
        vd_pose start = part->pose;
        uint32_t count = count_keys(&leg->screw, start.position, self->tolerance);
        for (uint32_t k = 1; k <= count; k++) {
            part->pose = vd_pose_compose(vd_screw_at(&leg->screw, (double)k / count), start);
            add_pose_key(self, part, time + leg->seconds * k / count, part->pose);
        }
        time += leg->seconds;
    }
}

/* Only a step's own group is sure to be out of its way, so the other parts are scaled to nothing meanwhile.
 * A key holds the scale that ends at its time, which is the one that starts there once time is reversed. */
static void add_scale_key(animator *self, actor *part) {
    double scale = part->visible;
    add_key(self, &part->scale, self->time, (double[]){scale, scale, scale}, 3);
}

static void play_step(animator *self, const vd_timeline_step *step) {
    for (uint32_t i = 0; i < self->actor_count; i++) {
        actor *part = &self->actors[i];
        if (part->visible == (part->group == step->planned.group)) continue;
        add_scale_key(self, part);
        part->visible = !part->visible;
    }
    for (uint32_t i = 0; i < step->planned.part_count; i++) {
        move_actor(self, &self->actors[step->parts[i]], step);
        self->actors[step->parts[i]].group = step->planned.new_group;
    }
    self->time += step->seconds + PAUSE_SECONDS;
}

/* Times must rise strictly as floats. */
static void reverse_track(track *keys, size_t width, double end) {
    size_t count = keys->times.count;
    for (size_t i = 0; i < count / 2; i++) {
        for (size_t k = 0; k <= width; k++) {
            double *early = k < width ? &keys->values.items[i * width + k] : &keys->times.items[i];
            double *late = early + (count - 1 - 2 * i) * (k < width ? width : 1);
            double kept = *early;
            *early = *late;
            *late = kept;
        }
    }
    float least = 0;
    for (size_t i = 0; i < count; i++) {
        float time = fmaxf((float)(end - keys->times.items[i]), least);
        keys->times.items[i] = time;
        least = nextafterf(time, HUGE_VALF);
    }
}

static const struct {
    const char *path;
    const char *interpolation;
    uint32_t width;
} properties[3] = {{"translation", "LINEAR", 3}, {"rotation", "LINEAR", 4}, {"scale", "STEP", 3}};

/* Each actor has three, in the order of `properties`. */
static track *nth_track(const animator *self, size_t index) {
    actor *part = &self->actors[index / 3];
    return index % 3 == 0 ? &part->translation : index % 3 == 1 ? &part->rotation : &part->scale;
}

static void write_samplers(animator *self) {
    vd_json_writer *json = &self->glb->json;
    vd_json_open_array(json, "samplers");
    for (size_t i = 0; i < 3 * (size_t)self->actor_count; i++) {
        track *keys = nth_track(self, i);
        uint32_t width = properties[i % 3].width;
        if (!keys->times.count) continue;
        reverse_track(keys, width, self->time);
        vd_json_open_object(json, NULL);
        vd_json_put_number(json, "input", vd_glb_add_floats(self->glb, keys->times.items, keys->times.count, 1));
        vd_json_put_number(json, "output", vd_glb_add_floats(self->glb, keys->values.items, keys->times.count, width));
        vd_json_put_string(json, "interpolation", properties[i % 3].interpolation);
        vd_json_close(json);
    }
    vd_json_close(json);
}

static void write_channels(const animator *self) {
    vd_json_writer *json = &self->glb->json;
    uint32_t sampler = 0;
    vd_json_open_array(json, "channels");
    for (uint32_t node = 0; node < self->actor_count; node++) {
        for (size_t k = 0; k < 3; k++) {
            if (!nth_track(self, 3 * (size_t)node + k)->times.count) continue;
            vd_json_open_object(json, NULL);
            vd_json_put_number(json, "sampler", sampler++);
            vd_json_open_object(json, "target");
            vd_json_put_number(json, "node", node);
            vd_json_put_string(json, "path", properties[k].path);
            vd_json_close(json);
            vd_json_close(json);
        }
    }
    vd_json_close(json);
}

/* For a player that shows captions: when each step of the assembly starts and ends, and what it says. */
static void write_captions(const animator *self, const vd_timeline *timeline) {
    vd_json_writer *json = &self->glb->json;
    vd_json_open_object(json, "extras");
    vd_json_open_array(json, "steps");
    double time = 0;
    for (uint32_t i = timeline->step_count; i-- > 0;) {
        vd_json_open_object(json, NULL);
        vd_json_put_number(json, "start", time += PAUSE_SECONDS);
        vd_json_put_number(json, "end", time += timeline->steps[i].seconds);
        vd_json_put_string(json, "instruction", timeline->steps[i].planned.instruction);
        vd_json_close(json);
    }
    vd_json_close(json);
    vd_json_close(json);
}

static void animate(animator *self, const vdes_parts *parts, const vd_timeline *timeline) {
    for (uint32_t i = 0; i < self->actor_count; i++) {
        vd_pose origin = vd_pose_shift(vd_glb_origin(self->glb, vdes_parts_mesh(parts, i)));
        self->actors[i] =
            (actor){.pose = vd_pose_compose(vd_pose_load(vdes_parts_pose(parts, i)), origin), .visible = true};
    }
    for (uint32_t i = 0; i < timeline->step_count; i++) play_step(self, &timeline->steps[i]);
    for (uint32_t i = 0; i < self->actor_count; i++)
        if (self->actors[i].scale.times.count) add_scale_key(self, &self->actors[i]);
    if (self->failed) return;

    vd_json_writer *json = &self->glb->json;
    vd_json_open_array(json, "animations");
    vd_json_open_object(json, NULL);
    vd_json_put_string(json, "name", "Assembly");
    write_samplers(self);
    write_channels(self);
    write_captions(self, timeline);
    vd_json_close(json);
    vd_json_close(json);
}

static vdes_status write_animation(vd_arena *arena, const vdes_parts *parts, const vdes_plan *plan, vd_monitor *monitor,
                                   vdes_buffer **file, vdes_error *error) {
    vdes_plan_info info = {.struct_size = sizeof info};
    vd_timeline timeline;
    vd_glb glb;
    VD_TRY(vdes_plan_get_info(plan, &info, error));
    VD_TRY(vd_timeline_build(arena, parts, plan, &timeline, error));
    animator self = {.context = arena->context,
                     .glb = &glb,
                     .actors = VD_ARENA_NEW(arena, actor, vdes_parts_count(parts)),
                     .actor_count = vdes_parts_count(parts),
                     .tolerance = info.tolerance};
    if (!self.actors) return vd_fail_memory(error);
    VD_TRY(vd_glb_begin(&glb, arena->context, parts, true, monitor, error));
    if (timeline.step_count) animate(&self, parts, &timeline);
    glb.binary.failed |= self.failed;
    for (size_t i = 0; i < 3 * (size_t)self.actor_count; i++) {
        vd_array_free(self.context, &nth_track(&self, i)->times);
        vd_array_free(self.context, &nth_track(&self, i)->values);
    }
    return vd_glb_finish(&glb, file, error);
}

vdes_status vdes_report_plan_glb(vdes_context *context, const vdes_parts *parts, const vdes_plan *plan,
                                 const vdes_progress *progress, vdes_buffer **glb, vdes_error *error) {
    VD_REQUIRE(plan, error);
    VD_REQUIRE(glb, error);
    if (!vdes_parts_count(parts)) return vd_fail(error, VDES_ERROR_ARGUMENT, "there are no parts to write");
    vd_arena arena = {.context = context};
    vd_monitor monitor = {.progress = progress};
    vdes_status status = write_animation(&arena, parts, plan, &monitor, glb, error);
    vd_arena_free(&arena);
    return status;
}
