/* The report page that -o asks for. */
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

bool cli_write_page(cli_run *run, vdes_page_options results) {
    if (!cli_output_is(run, ".html")) return true;
    char path[PATH_MAX];
    results.struct_size = sizeof results;
    results.title = find_title(run, path);
    if (vdes_format_from_name(run->operands[0]) == VDES_FORMAT_GLTF) results.flags |= VDES_PAGE_Y_UP;
    vdes_buffer *page;
    return vdes_report_page(run->context, run->parts, &results, &run->progress, &page, &run->error) == VDES_OK &&
           cli_write_output(run, page);
}
