/* A libFuzzer target for stored plans. What can be read must be written, read again, and replayed on a scene. */
#include <stdlib.h>
#include <string.h>
#include <vdes/plan.h>
#include <vdes/prototype.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const vdes_scene *stack_of_boxes(void) {
    static const char model[] = "vdes 1\npart block {\n box body size=(4, 4, 4)\n}\ninstance a of=block\n"
                                "instance b of=block at=(0, 0, 4)\ninstance c of=block at=(3, 0, 0)\n";
    static vdes_prototype *prototype;
    static vdes_scene *scene;
    if (!scene && (vdes_prototype_create(NULL, NULL, &prototype, NULL) ||
                   vdes_prototype_read(prototype, NULL, model, strlen(model), 0, NULL, NULL) ||
                   vdes_prototype_create_scene(prototype, NULL, &scene, NULL)))
        abort();
    return scene;
}

/* A turn along a face at a tiny tolerance rightly takes long, so the replay is cancelled after some work. */
static int32_t runs_out(void *reports_left, const char *stage, double fraction) {
    (void)stage;
    (void)fraction;
    return --*(int *)reports_left < 0;
}

static void check_reads_back(const vdes_plan *plan) {
    vdes_buffer *text = NULL;
    vdes_plan *again = NULL;
    vdes_plan_info infos[2] = {{.struct_size = sizeof *infos}, {.struct_size = sizeof *infos}};
    if (vdes_plan_write_json(plan, &text, NULL) ||
        vdes_plan_read_json(NULL, NULL, vdes_buffer_data(text), vdes_buffer_size(text), &again, NULL) ||
        vdes_plan_get_info(plan, &infos[0], NULL) || vdes_plan_get_info(again, &infos[1], NULL) ||
        infos[0].step_count != infos[1].step_count)
        abort();
    vdes_plan_destroy(again);
    vdes_buffer_destroy(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    vdes_plan *plan = NULL;
    vdes_plan *verified = NULL;
    vdes_error error = {0};
    vdes_status status = vdes_plan_read_json(NULL, "plan.json", data, size, &plan, &error);
    if (status != error.status) abort();
    if (status != VDES_OK) return 0;
    check_reads_back(plan);
    int reports_left = 40;
    if (vdes_plan_verify(stack_of_boxes(), plan, NULL, &(vdes_progress){runs_out, &reports_left}, &verified, NULL) ==
        VDES_OK)
        check_reads_back(verified);
    vdes_plan_destroy(verified);
    vdes_plan_destroy(plan);
    return 0;
}
