#include "plan/axes.h"

/* The side of a cell of the table. No slack exceeds half of it, so a search meets two cells a side at most. */
#define CELL 4e-3

/* Planes at a smaller angle than this sine give no reliable crossing. */
#define LEAST_CROSSING 0.1

static bool same_direction(const vd_tally *tally, vd_vec3 a, vd_vec3 b) {
    return vd_length_squared(vd_cross(a, b)) <= tally->slack * tally->slack && (!tally->is_signed || vd_dot(a, b) > 0);
}

void vd_tally_add(vd_tally *tally, vd_line line) {
    if (!(line.weight > 0) || !(vd_length_squared(line.direction) > 0.5)) return;
    vd_line *lines = tally->lines;
    uint32_t at = 0;
    while (at < tally->count && !same_direction(tally, lines[at].direction, line.direction)) at++;
    if (at < tally->count) {
        vd_line old = lines[at];
        if (old.round && (!line.round || old.heaviest >= line.heaviest)) line.point = old.point;
        if (old.heaviest >= line.heaviest) line.direction = old.direction;
        line.heaviest = vd_max(line.heaviest, old.heaviest);
        line.weight += old.weight;
        line.round |= old.round;
    } else if (tally->count < tally->capacity) {
        tally->count++;
    } else if (lines[--at].weight >= line.weight) {
        return;
    }
    for (; at > 0 && lines[at - 1].weight < line.weight; at--) lines[at] = lines[at - 1];
    lines[at] = line;
}

void vd_tally_add_crossings(vd_tally *tally, const vd_line *normals, uint32_t count, double share) {
    for (uint32_t i = 0; i < count; i++)
        for (uint32_t j = i + 1; j < count; j++) {
            vd_vec3 crossing = vd_cross(normals[i].direction, normals[j].direction);
            double sine = vd_length(crossing);
            if (sine > LEAST_CROSSING)
                vd_tally_add_direction(tally, crossing, share * sine * vd_min(normals[i].weight, normals[j].weight));
        }
}

static uint64_t cell_key(vd_vec3 direction) {
    uint64_t key = 0;
    for (int axis = 0; axis < 3; axis++) key = key << 16 | (uint64_t)((vd_component(direction, axis) + 2) / CELL);
    return key;
}

/* Lowers `*distance` where an entry is nearer to `direction`, and then gives its index. */
static uint32_t find_nearer(const vd_axis_table *table, vd_vec3 direction, double *distance) {
    uint32_t nearest = VDES_NO_INDEX;
    double reach = *distance;
    for (int corner = 0; corner < 8; corner++) {
        vd_vec3 side = {corner & 1 ? 1 : -1, corner & 2 ? 1 : -1, corner & 4 ? 1 : -1};
        uint32_t at = vd_map_get(&table->cells, cell_key(vd_add_scaled(direction, side, reach)));
        for (; at != VDES_NO_INDEX; at = table->entries.items[at].next) {
            double apart = vd_distance(table->entries.items[at].direction, direction);
            if (apart >= *distance) continue;
            *distance = apart;
            nearest = at;
        }
    }
    return nearest;
}

bool vd_axis_table_intern(vdes_context *context, vd_axis_table *table, vd_vec3 direction, double slack, vd_way *way) {
    double distance = vd_clamp(slack, 1e-12, CELL / 2);
    uint32_t along = find_nearer(table, direction, &distance);
    uint32_t against = find_nearer(table, vd_negate(direction), &distance);
    *way = against != VDES_NO_INDEX ? 2 * against + 1 : along != VDES_NO_INDEX ? 2 * along : VDES_NO_INDEX;
    if (*way != VDES_NO_INDEX || 2 * table->entries.count >= 1U << VD_WAY_BITS) return true;

    uint64_t key = cell_key(direction);
    uint32_t index = (uint32_t)table->entries.count;
    *way = 2 * index;
    return vd_array_push(context, &table->entries, (vd_axis_entry){direction, vd_map_get(&table->cells, key)}) &&
           vd_map_put(context, &table->cells, key, index);
}

void vd_axis_table_free(vdes_context *context, vd_axis_table *table) {
    vd_array_free(context, &table->entries);
    vd_map_free(context, &table->cells);
}
