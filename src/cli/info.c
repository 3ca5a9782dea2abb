/* vdes info: the parts, their sizes and the health of their meshes. */
#include <math.h>
#include <string.h>
#include <vdes/report.h>

#include "cli.h"

typedef struct totals {
    unsigned long long triangle_count;
    uint32_t open_count;
    double bounds[2][3];
} totals;

static void add_health(cli_table *table, const vdes_mesh_info *info) {
    char open[48] = "closed";
    char degenerate[48] = "";
    char turned[48] = "";
    if (!info->closed)
        snprintf(open, sizeof open, "%u open edge%s", info->open_edge_count, cli_plural(info->open_edge_count));
    if (info->degenerate_count) snprintf(degenerate, sizeof degenerate, ", %u of no area", info->degenerate_count);
    if (info->turned_count == info->triangle_count)
        snprintf(turned, sizeof turned, ", was inside out");
    else if (info->turned_count)
        snprintf(turned, sizeof turned, ", %u turned outwards", info->turned_count);
    cli_table_add(table, info->closed ? CLI_PLAIN : CLI_YELLOW, "%s%s%s", open, degenerate, turned);
}

/* Five digits, but never an exponent for what is merely large. */
static void add_amount(cli_table *table, double amount) {
    cli_table_add(table, CLI_PLAIN, fabs(amount) >= 1e4 && fabs(amount) < 1e15 ? "%.0f" : "%.5g", amount);
}

static bool add_part(cli_run *run, cli_table *table, uint32_t index, totals *sum) {
    const vdes_mesh *mesh = vdes_parts_mesh(run->parts, index);
    vdes_mesh_info info = {.struct_size = sizeof info};
    double box[2][3];
    if (vdes_mesh_get_info(mesh, &info, &run->error) != VDES_OK ||
        vdes_mesh_get_bounds(mesh, vdes_parts_pose(run->parts, index), box, &run->error) != VDES_OK)
        return false;
    sum->triangle_count += info.triangle_count;
    sum->open_count += !info.closed;
    for (int k = 0; k < 3; k++) {
        sum->bounds[0][k] = fmin(sum->bounds[0][k], box[0][k]);
        sum->bounds[1][k] = fmax(sum->bounds[1][k], box[1][k]);
    }
    cli_table_add(table, CLI_PLAIN, "%s", vdes_parts_name(run->parts, index));
    cli_table_add(table, CLI_PLAIN, "%u", info.triangle_count);
    cli_table_add(table, CLI_PLAIN, "%.5g × %.5g × %.5g", box[1][0] - box[0][0], box[1][1] - box[0][1],
                  box[1][2] - box[0][2]);
    add_amount(table, info.area);
    if (info.closed)
        add_amount(table, info.volume);
    else
        cli_table_add(table, CLI_DIM, "-");
    cli_table_add(table, CLI_PLAIN, "%u", info.shell_count);
    cli_table_add(table, CLI_PLAIN, info.closed ? "%d" : "-", info.genus);
    add_health(table, &info);
    return true;
}

static bool print_parts(cli_run *run) {
    uint32_t count = vdes_parts_count(run->parts);
    cli_table table = {.headings = {"Part", ">Triangles", "Size", ">Area", ">Volume", ">Shells", ">Genus", "Mesh"}};
    totals sum = {.bounds = {{HUGE_VAL, HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL}}};
    bool ok = true;
    for (uint32_t i = 0; ok && i < count; i++) ok = add_part(run, &table, i, &sum);
    if (!cli_table_print(run, &table) || !ok) return false;
    const double *low = sum.bounds[0];
    const double *high = sum.bounds[1];
    cli_print_styled(run, CLI_BOLD, "\n%u part%s, %llu triangle%s, %.5g × %.5g × %.5g %s.\n", count, cli_plural(count),
                     sum.triangle_count, cli_plural(sum.triangle_count), high[0] - low[0], high[1] - low[1],
                     high[2] - low[2], cli_unit(run));
    if (sum.open_count)
        cli_print(run, "%u %s not closed. Checks and plans still work where the holes are small.\n", sum.open_count,
                  sum.open_count == 1 ? "mesh is" : "meshes are");
    return true;
}

static bool run_info(cli_run *run) {
    if (!cli_load_parts(run, run->operand_count)) return false;
    vdes_buffer *json = NULL;
    if (cli_wants_json(run) &&
        (vdes_report_parts_json(run->context, run->parts, &json, &run->error) != VDES_OK || !cli_emit_json(run, json)))
        return false;
    return run->json || print_parts(run);
}

const cli_command cli_info_command = {
    .name = "info",
    .operands = "INPUT...",
    .summary = "list the parts, their sizes and the health of their meshes",
    .details = "Lists each part where it stands: its size along X, Y and Z, its area and volume, and whether its\n"
               "mesh is closed. Lengths are in the input's own unit.\n",
    .common = CLI_MESHES | CLI_SET | CLI_JSON,
    .run = run_info};
