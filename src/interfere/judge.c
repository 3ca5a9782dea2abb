#include "interfere/judge.h"

#include "interfere/true_fit.h"

/* A depth of more than this many chord errors is right to a tenth without the true surfaces. */
static const double SHALLOW_DEPTH = 24;

/* A near pair has rows for the faces whose gap is within this factor of the least. */
static const double NEAR_SPREAD = 1.1;

typedef struct trial {
    vd_table *table;
    double tolerance; /* Given, or else that of rounding alone. */
    double clearance;
    bool tolerance_given;
    vdes_verdict verdict; /* The last on the facets. */
    vdes_check_pair *pair;
} trial;

static vdes_status classify(trial *t, double tolerance, double clearance, vdes_error *error) {
    return vd_table_classify(t->table, tolerance, clearance, &t->verdict, error);
}

/* Makes the table and the pair follow the last verdict. */
static vdes_status tabulate_facets(trial *t, double tolerance, vdes_error *error) {
    const vdes_verdict *verdict = &t->verdict;
    *t->pair =
        (vdes_check_pair){.kind = verdict->kind, .depth = verdict->depth, .gap = verdict->gap, .tolerance = tolerance};
    vd_vec_store(t->pair->point, vd_vec_load(verdict->point));
    vd_table_clear(t->table);
    if (verdict->kind == VDES_CLEAR) return VDES_OK;

    vd_row worst = vd_table_row(t->table, (uint32_t[]){verdict->triangle_a, verdict->triangle_b}, verdict->kind,
                                verdict->gap - verdict->depth, vd_vec_load(verdict->point));
    if (!vd_table_add(t->table, worst)) return vd_fail_memory(error);
    if (verdict->kind == VDES_NEAR)
        VD_TRY(vd_table_add_close(t->table, VDES_NEAR, vd_min(NEAR_SPREAD * verdict->gap, t->clearance), error));
    else
        VD_TRY(vd_table_add_close(t->table, VDES_CONTACT, tolerance, error));
    return vd_table_add_deep(t->table, false) && vd_table_sort(t->table) ? VDES_OK : vd_fail_memory(error);
}

static vdes_status judge_facets(trial *t, double tolerance, vdes_error *error) {
    VD_TRY(classify(t, tolerance, t->clearance, error));
    return tabulate_facets(t, tolerance, error);
}

static const vdes_face *face_of(const trial *t, const vd_row *row, int side) {
    return &t->table->indices[side]->mesh->faces[row->faces[side]];
}

static bool is_exact(const trial *t, const vd_row *row) {
    return vd_face_is_exact(face_of(t, row, 0)) && vd_face_is_exact(face_of(t, row, 1));
}

static double tolerance_of_row(const trial *t, const vd_row *row) {
    if (t->tolerance_given || is_exact(t, row)) return t->tolerance;
    return t->tolerance + face_of(t, row, 0)->chord_error + face_of(t, row, 1)->chord_error;
}

/* Gives each row its kind, and the pair the worst of them. */
static vdes_status conclude(trial *t, vdes_error *error) {
    vd_rows *rows = &t->table->rows;
    for (size_t i = 0; i < rows->count; i++) {
        vd_row *row = &rows->items[i];
        double tolerance = tolerance_of_row(t, row);
        /* A gap that equals the clearance but for rounding is wide enough. */
        bool too_near = row->separation < t->clearance - (t->tolerance_given ? 1e-9 * t->clearance : t->tolerance);
        row->kind = row->separation < -tolerance   ? VDES_CLASH
                    : row->separation <= tolerance ? VDES_CONTACT
                    : too_near                     ? VDES_NEAR
                                                   : VDES_CLEAR;
    }
    if (!vd_table_sort(t->table)) return vd_fail_memory(error);

    *t->pair = (vdes_check_pair){.kind = VDES_CLEAR, .tolerance = t->tolerance};
    if (!rows->count) return VDES_OK;
    const vd_row *worst = rows->items;
    double least = worst->separation;
    for (size_t i = 0; i < rows->count; i++) {
        least = vd_min(least, rows->items[i].separation);
        if (worst->kind == VDES_CONTACT)
            t->pair->tolerance = vd_max(t->pair->tolerance, tolerance_of_row(t, &rows->items[i]));
    }
    t->pair->kind = worst->kind;
    t->pair->depth = vd_max(-least, 0);
    t->pair->gap = vd_max(least, 0);
    vd_vec_store(t->pair->point, worst->point);
    return VDES_OK;
}

/* Finds which faces come near, and the faceting of those alone. Keeps the rows that have no true surfaces. */
static vdes_status survey_faces(trial *t, double reach, vd_fit_scales *scales, bool *any_exact, vdes_error *error) {
    vd_table *table = t->table;
    VD_TRY(vd_table_add_close(table, VDES_CONTACT, reach, error));
    bool any_inexact = false;
    for (size_t i = 0; i < table->rows.count; i++) {
        const vd_row *row = &table->rows.items[i];
        for (int side = 0; side < 2; side++)
            scales->chord_errors[side] = vd_max(scales->chord_errors[side], face_of(t, row, side)->chord_error);
        *(is_exact(t, row) ? any_exact : &any_inexact) = true;
    }
    vd_table_clear(table);
    if (!any_inexact || !*any_exact) return VDES_OK;

    VD_TRY(vd_table_add_close(table, VDES_NEAR, reach, error));
    for (size_t i = 0; i < table->rows.count; i++) {
        vd_row *row = &table->rows.items[i];
        row->kind = VDES_CLEAR;
        if (is_exact(t, row)) row->separation = HUGE_VAL;
    }
    return VDES_OK;
}

/* Whether the last verdict stands, whatever the true surfaces do within this much of the facets. */
static bool is_settled(const trial *t, double faceting) {
    return t->verdict.kind == VDES_CLEAR ||
           (t->verdict.kind == VDES_CLASH && t->verdict.depth > SHALLOW_DEPTH * faceting + t->tolerance);
}

/* The rows need room for the faceting, but the verdict did not. */
static vdes_status accept_facets(trial *t, double faceting, vdes_error *error) {
    VD_TRY(tabulate_facets(t, t->tolerance + faceting, error));
    t->pair->tolerance = t->tolerance;
    return VDES_OK;
}

/* Faces without true surfaces clash on their facets. The last verdict allowed for faceting, which a given tolerance
 * does not. */
static vdes_status add_inexact_clashes(trial *t, vdes_error *error) {
    vdes_verdict strict;
    if (t->tolerance_given) VD_TRY(vd_table_classify(t->table, t->tolerance, 0, &strict, error));
    return vd_table_add_deep(t->table, true) ? VDES_OK : vd_fail_memory(error);
}

static vdes_status judge_models(trial *t, double rounding, vdes_error *error) {
    const vd_face_index *const *indices = t->table->indices;
    double faceting = indices[0]->mesh->info.chord_error + indices[1]->mesh->info.chord_error;
    if (faceting <= rounding) return judge_facets(t, t->tolerance, error);
    VD_TRY(classify(t, t->tolerance + faceting, t->clearance + faceting, error));
    if (is_settled(t, faceting)) return accept_facets(t, faceting, error);

    vd_fit_scales scales = {.accuracy = rounding / 4};
    bool any_exact = false;
    VD_TRY(survey_faces(t, NEAR_SPREAD * (t->verdict.gap + t->verdict.depth) + t->tolerance + 2 * faceting, &scales,
                        &any_exact, error));
    double near_faceting = scales.chord_errors[0] + scales.chord_errors[1];
    double coarse = t->tolerance_given ? t->tolerance : t->tolerance + near_faceting;
    if (!any_exact || near_faceting <= rounding) return judge_facets(t, coarse, error);

    /* The first verdict's depth is only as good as its tolerance. */
    if (near_faceting < faceting)
        VD_TRY(classify(t, t->tolerance + near_faceting, t->clearance + near_faceting, error));
    bool surely_clashes = t->verdict.kind == VDES_CLASH;
    if (is_settled(t, near_faceting)) return accept_facets(t, near_faceting, error);

    scales.depth = (surely_clashes ? 1.1 * t->verdict.depth : 0) + t->tolerance + 2 * near_faceting;
    scales.gap = NEAR_SPREAD * t->verdict.gap + t->tolerance + near_faceting;
    VD_TRY(vd_table_add_true_fits(t->table, &scales, error));
    if (t->tolerance_given || surely_clashes) VD_TRY(add_inexact_clashes(t, error));
    VD_TRY(conclude(t, error));

    /* The deepest point may be on no surface, as in a part and its duplicate. */
    bool explained = t->pair->kind == VDES_CLASH && t->pair->depth >= 0.9 * t->verdict.depth - near_faceting;
    if (!surely_clashes || explained) return VDES_OK;
    /* Under a given tolerance, the deep faces are by now those that allow nothing for faceting. */
    if (t->tolerance_given) VD_TRY(classify(t, t->tolerance + near_faceting, t->clearance + near_faceting, error));
    return accept_facets(t, near_faceting, error);
}

static vdes_status judge_bodies(trial *t, double given, vdes_error *error) {
    const vd_table *table = t->table;
    if (!table->indices[0]->faces_across || !table->indices[1]->faces_across)
        return judge_facets(t, t->tolerance_given ? given : vd_body_pair_tolerance(table->bodies[0], table->bodies[1]),
                            error);
    double rounding = vd_body_pair_rounding(table->bodies[0], table->bodies[1]);
    t->tolerance = t->tolerance_given ? vd_max(given, rounding) : rounding;
    return judge_models(t, rounding, error);
}

vdes_status vd_judge_pair(vd_table *table, const vdes_check_options *options, vdes_check_pair *pair,
                          vdes_error *error) {
    trial t = {.table = table,
               .clearance = options->clearance,
               .tolerance_given = options->flags & VDES_CHECK_TOLERANCE_SET,
               .pair = pair};
    vdes_status status = judge_bodies(&t, options->tolerance, error);
    vd_array_free(table->context, &table->deep_faces);
    return status;
}
