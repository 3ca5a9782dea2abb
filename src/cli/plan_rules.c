/* Turns the options of `vdes plan` and `vdes verify` into rules. */
#include <fnmatch.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <vdes/assembly.h>

#include "plan.h"

typedef struct body_list {
    vdes_body *bodies;
    size_t count;
} body_list;

/* One use of an option. */
typedef struct rule_reader {
    cli_run *run;
    cli_plan_request *request;
    const char *option;
    char *value; /* A copy, which may be cut up. */
    body_list found;
} rule_reader;

bool cli_add_plan_rule(cli_run *run, cli_plan_request *request, vdes_plan_rule rule) {
    uint32_t count = request->options.rule_count;
    if ((count & (count - 1)) == 0) {
        vdes_plan_rule *rules = realloc(request->rules, (count ? 2 * (size_t)count : 1) * sizeof *rules);
        if (!rules) return cli_fail(run, "out of memory");
        request->options.rules = request->rules = rules;
    }
    rule.struct_size = sizeof rule;
    if (rule.tool) vdes_shape_retain(rule.tool);
    request->rules[request->options.rule_count++] = rule;
    return true;
}

void cli_free_plan_request(cli_plan_request *request) {
    for (uint32_t i = 0; i < request->options.rule_count; i++) vdes_shape_release((vdes_shape *)request->rules[i].tool);
    free(request->rules);
    free(request->model_rules);
}

static vdes_body_info body_info(const cli_run *run, vdes_body body) {
    vdes_body_info info = {.struct_size = sizeof info, .name = ""};
    vdes_scene_get_body(run->scene, body, &info, NULL);
    return info;
}

static bool fail_unknown(const rule_reader *r, const char *name) {
    const char *nearest = NULL;
    size_t least = strlen(name) / 2 + 1;
    for (uint32_t i = 0; i < vdes_scene_count(r->run->scene); i++) {
        const char *known = body_info(r->run, vdes_scene_body(r->run->scene, i)).name;
        size_t distance = *name && strstr(known, name) ? 0 : cli_edit_distance(name, known);
        if (distance >= least) continue;
        least = distance;
        nearest = known;
    }
    if (nearest) return cli_fail(r->run, "%s: there is no part `%s`; did you mean `%s`?", r->option, name, nearest);
    return cli_fail(r->run, "%s: there is no part `%s`; `vdes info` lists them", r->option, name);
}

/* Adds the part of this name to those found, or else all that match it as a pattern of the shell's kind. */
static bool find_parts(rule_reader *r, const char *pattern) {
    const vdes_scene *scene = r->run->scene;
    vdes_body *bodies = realloc(r->found.bodies, (r->found.count + vdes_scene_count(scene) + 1) * sizeof *bodies);
    if (!bodies) {
        cli_fail(r->run, "out of memory");
        return false;
    }
    r->found.bodies = bodies;
    size_t before = r->found.count;
    vdes_body named = vdes_scene_find(scene, pattern);
    if (named) bodies[r->found.count++] = named;
    for (uint32_t i = 0; !named && i < vdes_scene_count(scene); i++)
        if (fnmatch(pattern, body_info(r->run, vdes_scene_body(scene, i)).name, 0) == 0)
            bodies[r->found.count++] = vdes_scene_body(scene, i);
    if (r->found.count > before) return true;
    fail_unknown(r, pattern);
    return false;
}

/* Cuts the next name off a list. A comma that is part of a name does not end it. */
static const char *next_name(const rule_reader *r, char **list) {
    char *name = *list;
    char *end = vdes_scene_find(r->run->scene, name) ? NULL : strchr(name, ',');
    for (char *comma = end; comma; comma = strchr(comma + 1, ',')) {
        *comma = '\0';
        if (vdes_scene_find(r->run->scene, name)) end = comma;
        *comma = ',';
    }
    if (end) *end = '\0';
    *list = end ? end + 1 : NULL;
    return name;
}

static bool find_listed_parts(rule_reader *r, char *list) {
    while (list)
        if (!find_parts(r, next_name(r, &list))) return false;
    return true;
}

static bool add_for_each(const rule_reader *r, vdes_plan_rule rule) {
    for (size_t i = 0; i < r->found.count; i++) {
        rule.body = r->found.bodies[i];
        if (!cli_add_plan_rule(r->run, r->request, rule)) return false;
    }
    return true;
}

static bool read_base(rule_reader *r) {
    return find_listed_parts(r, r->value) && add_for_each(r, (vdes_plan_rule){.kind = VDES_RULE_BASE});
}

static bool read_remove(rule_reader *r) {
    return find_listed_parts(r, r->value) && add_for_each(r, (vdes_plan_rule){.kind = VDES_RULE_REMOVE});
}

static bool read_rigid(rule_reader *r) {
    if (!find_listed_parts(r, r->value)) return false;
    if (r->found.count < 2) return cli_fail_usage(r->run, "--rigid needs two parts or more, such as `case,lid`");
    return add_for_each(r, (vdes_plan_rule){.kind = VDES_RULE_RIGID, .other = r->found.bodies[0]});
}

static bool read_before(rule_reader *r) {
    size_t first = 0;
    char *list = r->value;
    if (!find_parts(r, next_name(r, &list))) return false;
    if (!list) return cli_fail_usage(r->run, "--before needs two parts or more, such as `cover,board`");
    while (list) {
        size_t second = r->found.count;
        if (!find_parts(r, next_name(r, &list))) return false;
        for (size_t a = first; a < second; a++)
            for (size_t b = second; b < r->found.count; b++) {
                vdes_plan_rule rule = {
                    .kind = VDES_RULE_BEFORE, .body = r->found.bodies[a], .other = r->found.bodies[b]};
                if (!cli_add_plan_rule(r->run, r->request, rule)) return false;
            }
        first = second;
    }
    return true;
}

static bool parse_direction(const char *text, double direction[3]) {
    const char *letter = text + (*text == '+' || *text == '-');
    if (*letter && strchr("xyzXYZ", *letter) && !letter[1]) {
        direction[(*letter | 0x20) - 'x'] = *text == '-' ? -1 : 1;
        return true;
    }
    for (int axis = 0; axis < 3; axis++) {
        char *end;
        direction[axis] = strtod(text, &end);
        if (end == text || *end != (axis < 2 ? ',' : '\0') || !isfinite(direction[axis])) return false;
        text = end + 1;
    }
    return direction[0] != 0 || direction[1] != 0 || direction[2] != 0;
}

static bool read_forbid(rule_reader *r) {
    char *colon = strrchr(r->value, ':');
    const char *direction = colon ? colon + 1 : r->value;
    vdes_plan_rule rule = {.kind = VDES_RULE_FORBID};
    if (!parse_direction(direction, rule.direction))
        return cli_fail_usage(r->run, "--forbid: `%s` is no direction; give one such as -z or 0,1,-1", direction);
    if (!colon) return cli_add_plan_rule(r->run, r->request, rule);
    *colon = '\0';
    return find_listed_parts(r, r->value) && add_for_each(r, rule);
}

static bool add_tool_file(const rule_reader *r, const char *path) {
    cli_run *run = r->run;
    vdes_parts *read = NULL;
    vdes_parts *converted = NULL;
    bool ok = vdes_parts_load(run->context, &path, 1, &run->read, &run->progress, &read, &run->error) == VDES_OK &&
              vdes_parts_create(run->context, vdes_parts_unit(run->parts), &converted, &run->error) == VDES_OK &&
              vdes_parts_append(converted, read, &run->error) == VDES_OK;
    for (uint32_t i = 0; ok && i < vdes_parts_count(converted); i++) {
        vdes_shape *shape = NULL;
        ok = vdes_shape_create(run->context, vdes_parts_mesh(converted, i), NULL, &run->progress, &shape,
                               &run->error) == VDES_OK &&
             add_for_each(r, (vdes_plan_rule){
                                 .kind = VDES_RULE_TOOL, .tool_pose = *vdes_parts_pose(converted, i), .tool = shape});
        vdes_shape_release(shape);
    }
    vdes_parts_destroy(read);
    vdes_parts_destroy(converted);
    return ok;
}

static bool read_tool(rule_reader *r) {
    char *equals = strchr(r->value, '=');
    if (!equals) return cli_fail_usage(r->run, "--tool needs PART=SOLID, such as `screw=driver.stl`");
    *equals = '\0';
    const char *solid = equals + 1;
    if (!find_parts(r, r->value)) return false;
    if (r->found.count > 1)
        return cli_fail_usage(r->run, "--tool: a solid stands at one part, but `%s` is several", r->value);
    vdes_body body = vdes_scene_find(r->run->scene, solid);
    if (body == r->found.bodies[0]) return cli_fail_usage(r->run, "--tool: `%s` cannot be its own tool", solid);
    if (!body) return vdes_format_from_name(solid) ? add_tool_file(r, solid) : fail_unknown(r, solid);
    vdes_body_info info = body_info(r->run, body);
    return add_for_each(r, (vdes_plan_rule){.kind = VDES_RULE_TOOL, .tool_pose = info.pose, .tool = info.shape}) &&
           vdes_scene_remove(r->run->scene, body, &r->run->error) == VDES_OK;
}

static bool add_model_tools(cli_run *run, cli_plan_request *request) {
    /* Each instance has at most a tool and a hint, and one is the base. */
    uint32_t capacity = 2 * vdes_scene_count(run->scene) + 1;
    request->model_rules = calloc(capacity, sizeof *request->model_rules);
    if (!request->model_rules) return cli_fail(run, "out of memory");
    return vdes_prototype_find_plan_rules(run->prototype, run->scene, &run->progress, request->model_rules,
                                          sizeof *request->model_rules, capacity, &request->model_rule_count,
                                          &run->error) == VDES_OK &&
           cli_add_model_rules(run, request, VDES_RULE_TOOL);
}

bool cli_add_model_rules(cli_run *run, cli_plan_request *request, int32_t kind) {
    for (uint32_t i = 0; i < request->model_rule_count; i++)
        if (request->model_rules[i].kind == kind && !cli_add_plan_rule(run, request, request->model_rules[i]))
            return false;
    return true;
}

bool cli_read_plan_request(cli_run *run, cli_plan_request *request) {
    /* Tools come first, as a part that turns out to be one leaves the scene. */
    static const struct {
        const char *option;
        bool (*read)(rule_reader *r);
    } kinds[] = {{"--tool", read_tool},     {"--base", read_base},     {"--rigid", read_rigid},
                 {"--forbid", read_forbid}, {"--before", read_before}, {"--remove", read_remove}};
    request->options.struct_size = sizeof request->options;
    request->options.flags = run->has_tolerance ? VDES_PLAN_TOLERANCE_SET : 0;
    request->options.tolerance = run->tolerance;
    bool ok = true;
    for (size_t k = 0; k < CLI_COUNT(kinds); k++)
        for (size_t i = 0; ok && cli_nth_value(run, kinds[k].option, i); i++) {
            rule_reader r = {run, request, kinds[k].option, strdup(cli_nth_value(run, kinds[k].option, i)), {0}};
            ok = r.value ? kinds[k].read(&r) : cli_fail(run, "out of memory");
            free(r.value);
            free(r.found.bodies);
        }
    return ok && (!run->prototype || add_model_tools(run, request));
}
