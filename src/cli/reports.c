/* The report page and the animation that -o asks for. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <vdes/report.h>

#include "cli.h"

/* The name of the one input, or of the folder that the first of several is in. */
static const char *find_title(const cli_run *run, char path[PATH_MAX]) {
    if (!realpath(run->operands[0], path)) return run->operands[0];
    if (run->operand_count > 1 && !cli_is_folder(path)) *strrchr(path, '/') = '\0';
    const char *slash = strrchr(path, '/');
    return slash && slash[1] ? slash + 1 : NULL;
}

bool cli_write_report(cli_run *run, const vdes_check *check, const vdes_plan *plan) {
    vdes_buffer *file = NULL;
    vdes_status status = VDES_OK;
    if (cli_output_is(run, ".html")) {
        char path[PATH_MAX];
        bool from_gltf = vdes_format_from_name(run->operands[0]) == VDES_FORMAT_GLTF;
        vdes_page_options options = {.struct_size = sizeof options,
                                     .flags = from_gltf ? VDES_PAGE_Y_UP : 0,
                                     .title = find_title(run, path),
                                     .check = check,
                                     .plan = plan};
        status = vdes_report_page(run->context, run->parts, &options, &run->progress, &file, &run->error);
    } else if (plan && cli_output_is(run, ".glb")) {
        status = vdes_report_plan_glb(run->context, run->parts, plan, &run->progress, &file, &run->error);
    }
    return status == VDES_OK && (!file || cli_write_output(run, file));
}
