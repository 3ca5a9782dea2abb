/* A prototype as an OpenSCAD program. Primitives stay primitives, and any other feature is its own polyhedron; the
 * booleans are left to OpenSCAD, so that each feature can still be changed there. */
#include <math.h>
#include <vdes/adapter.h>

#include "base/encoding.h"
#include "base/number.h"
#include "geom/polygon.h"
#include "mesh/mesh.h"
#include "part/history.h"
#include "prototype/prototype.h"
#include "sync/placed.h"

enum {
    DIGITS = 15,
    DEEPEST_INDENT = 12
};

typedef struct writer {
    const vdes_prototype *prototype;
    vd_text text;
    int depth;
} writer;

static void start_line(writer *w, const char *words) {
    vd_text_format(&w->text, "%*s%s", 2 * (w->depth < DEEPEST_INDENT ? w->depth : DEEPEST_INDENT), "", words);
}

/* A name has no control characters, but OpenSCAD's scanner is shown nothing but plain letters anyway. */
static void write_name(writer *w, const char *name, const char *allowed) {
    for (const char *at = name; *at; at++) {
        bool plain = vd_is_ascii_letter(*at) || vd_is_digit(*at);
        for (const char *other = allowed; *other; other++) plain |= *other == *at;
        vd_text_bytes(&w->text, plain ? at : "_", 1);
    }
}

static void write_comment(writer *w, const char *name) {
    start_line(w, "// ");
    write_name(w, name, " .-");
    vd_text_char(&w->text, '\n');
}

static void write_number(writer *w, const char *before, double number) {
    vd_text_format(&w->text, "%s%s", before, vd_number_rounded(number + 0.0, DIGITS).text);
}

static void write_vector(writer *w, const char *before, vd_vec3 v) {
    vd_text_string(&w->text, before);
    for (int k = 0; k < 3; k++) write_number(w, k ? ", " : "[", vd_component(v, k));
    vd_text_char(&w->text, ']');
}

/* Quarter turns come out exact, so that flush faces stay flush. */
static double tidy(double entry) {
    return fabs(entry - round(entry)) < 1e-14 ? round(entry) : entry;
}

static void write_pose(writer *w, vd_pose pose) {
    start_line(w, "");
    if (vd_length_squared(pose.position) > 0) {
        write_vector(w, "translate(", pose.position);
        vd_text_string(&w->text, ") ");
    }
    if (tidy(pose.rotation.x) == 0 && tidy(pose.rotation.y) == 0 && tidy(pose.rotation.z) == 0) return;
    vd_mat3 turn = vd_quat_to_matrix(pose.rotation);
    for (int k = 0; k < 3; k++)
        write_vector(w, k ? ", " : "multmatrix([",
                     vd_vec(tidy(turn.row[k].x), tidy(turn.row[k].y), tidy(turn.row[k].z)));
    vd_text_string(&w->text, "]) ");
}

static void open_polyhedron(writer *w, const vd_vec3 *points, uint32_t count) {
    vd_text_string(&w->text, "polyhedron(convexity = 10, points = [");
    for (uint32_t i = 0; i < count; i++) write_vector(w, i % 4 ? ", " : i ? ",\n  " : "\n  ", points[i]);
    vd_text_string(&w->text, "], faces = [");
}

/* OpenSCAD's faces run clockwise. */
static void write_faces(writer *w, const uint32_t *corners, size_t count) {
    for (size_t i = 0; i < count; i += 3)
        vd_text_format(&w->text, "%s%s[%u, %u, %u]", i ? "," : "", i % 24 ? " " : "\n  ", corners[i + 2],
                       corners[i + 1], corners[i]);
    vd_text_string(&w->text, "]);\n");
}

static bool triangulate(vdes_context *context, const vdes_operand *operand, vd_index_array *triangles) {
    vd_index_array corners = {0};
    vd_index_array ends = {0};
    bool done = true;
    for (uint32_t facet = 0; done && facet < operand->facet_count; facet++) {
        corners.count = ends.count = 0;
        for (uint32_t i = operand->facet_starts[facet]; done && i < operand->facet_starts[facet + 1]; i++) {
            const vd_side *side = &operand->sides.items[i];
            done = vd_array_push(context, &corners, side->from) &&
                   (side->next == i + 1 || vd_array_push(context, &ends, (uint32_t)corners.count));
        }
        vd_loops loops = {corners.items, ends.items, (uint32_t)ends.count};
        done = done && vd_polygon_triangulate_3d(context, operand->vertices, &loops, vd_vec(0, 0, 0), triangles);
    }
    vd_array_free(context, &corners);
    vd_array_free(context, &ends);
    return done;
}

static void write_operand(writer *w, const vdes_operand *operand) {
    vd_index_array triangles = {0};
    if (!triangulate(w->text.context, operand, &triangles)) w->text.failed = true;
    open_polyhedron(w, operand->vertices, operand->vertex_count);
    write_faces(w, triangles.items, triangles.count);
    vd_array_free(w->text.context, &triangles);
}

static double number_of(const vd_record *record, const char *key) {
    double number = 0;
    vd_record_number(record, key, &number, NULL);
    return number;
}

/* False where the feature is no primitive. */
static bool write_primitive(writer *w, const vd_record *record, uint32_t facets) {
    int tag = vd_record_class(record)->tag;
    double size[3] = {0};
    vd_placed_feature placed;
    if (tag == VD_CLASS_BOX) {
        vd_record_numbers(record, "size", 3, size, NULL);
        write_vector(w, "cube(", vd_vec_load(size));
        vd_text_string(&w->text, ");\n");
        return true;
    }
    if (tag == VD_CLASS_SPHERE) {
        write_number(w, "sphere(d = ", number_of(record, "diameter"));
    } else if (tag == VD_CLASS_TORUS) {
        vd_text_format(&w->text, "rotate_extrude($fn = %u)", facets);
        write_number(w, " translate([", number_of(record, "diameter") / 2);
        write_number(w, ", 0]) circle(d = ", number_of(record, "tube_diameter"));
    } else if ((tag == VD_CLASS_CYLINDER || tag == VD_CLASS_CONE) &&
               vd_find_placed_feature(w->prototype, record, &placed)) {
        write_number(w, "cylinder(h = ", placed.height);
        write_number(w, tag == VD_CLASS_CONE ? ", d1 = " : ", d = ", number_of(record, "diameter"));
        if (tag == VD_CLASS_CONE) write_number(w, ", d2 = ", number_of(record, "top_diameter"));
    } else {
        return false;
    }
    vd_text_format(&w->text, ", $fn = %u);\n", facets);
    return true;
}

static void write_step(writer *w, const vd_part *part, const vd_step *step) {
    /* A pattern's copy is written as the feature that first had its form. */
    const vd_step *original = part->steps.items;
    while (original->form != step->form) original++;
    const vd_record *record = vd_model_record(w->prototype->model, part->features.items[original->feature].id);
    if (step->name) write_comment(w, step->name);
    write_pose(w, step->pose);
    if (!record || !write_primitive(w, record, part->forms.items[step->form].facets))
        write_operand(w, vd_step_operand(part, step));
}

static bool counts(const vd_part *part, size_t step) {
    return !part->features.items[part->steps.items[step].feature].failed;
}

/* Each run of like operations is one block, whose first child is all that came before it. */
static void write_history(writer *w, const vd_part *part) {
    static const char *const openings[] = {[VDES_SOLID_ADD] = "union() {\n",
                                           [VDES_SOLID_CUT] = "difference() {\n",
                                           [VDES_SOLID_INTERSECT] = "intersection() {\n"};
    const vd_step *steps = part->steps.items;
    size_t first = 0;
    while (first < part->steps.count && !(counts(part, first) && steps[first].operation == VDES_SOLID_ADD)) first++;
    int32_t operation = -1;
    for (size_t i = part->steps.count; i-- > first + 1;) {
        if (!counts(part, i) || steps[i].operation == operation) continue;
        operation = steps[i].operation;
        start_line(w, openings[operation]);
        w->depth++;
    }
    for (size_t i = first; i < part->steps.count; i++) {
        if (!counts(part, i)) continue;
        if (i > first && steps[i].operation != operation) {
            w->depth--;
            start_line(w, "}\n");
            operation = steps[i].operation;
        }
        write_step(w, part, &steps[i]);
    }
}

static void write_module_name(writer *w, const vd_part *part) {
    vd_text_format(&w->text, "part%u_", vd_map_get(&w->prototype->part_indices, part->id) + 1);
    write_name(w, part->name, "");
    vd_text_string(&w->text, "()");
}

static void write_module(writer *w, const vd_part *part) {
    vd_text_string(&w->text, "module ");
    write_module_name(w, part);
    vd_text_string(&w->text, " {\n");
    w->depth = 1;
    if (vd_part_solid(part)) {
        write_history(w, part);
    } else {
        const vdes_mesh *mesh = vd_part_mesh(part);
        start_line(w, "");
        open_polyhedron(w, mesh->vertices, mesh->info.vertex_count);
        write_faces(w, (const uint32_t *)mesh->triangles, (size_t)3 * mesh->info.triangle_count);
    }
    while (w->depth--) start_line(w, w->depth ? "}\n" : "}\n\n");
}

vdes_status vdes_prototype_write_openscad(const vdes_prototype *prototype, vdes_buffer **text, vdes_error *error) {
    VD_REQUIRE(prototype, error);
    VD_REQUIRE(text, error);
    writer w = {prototype, {.context = prototype->context}, 0};
    for (size_t i = 0; i < prototype->parts.count; i++) {
        const vd_part *part = prototype->parts.items[i].part;
        if (part && vd_part_mesh(part)) write_module(&w, part);
    }
    double unit = vd_model_unit(prototype->model);
    w.depth = unit != 1;
    if (w.depth) vd_text_format(&w.text, "scale(%s) {\n", vd_number_exact(unit).text);
    for (size_t i = 0; i < prototype->assembly->leaves.count; i++) {
        const vd_leaf *leaf = &prototype->assembly->leaves.items[i];
        if (!vd_part_mesh(leaf->part)) continue;
        write_comment(&w, leaf->name);
        write_pose(&w, leaf->pose);
        write_module_name(&w, leaf->part);
        vd_text_string(&w.text, ";\n");
    }
    if (w.depth) vd_text_string(&w.text, "}\n");
    return vd_text_finish(&w.text, text, error);
}
