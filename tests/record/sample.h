/* A small schema that stands in for the modules above `record`, and short ways to edit and read its models. */
#ifndef RECORD_SAMPLE_H
#define RECORD_SAMPLE_H

#include "record/file.h"
#include "record/log.h"
#include "record/lookup.h"
#include "support/testing.h"

extern const vd_class *const sample_tables[];

/* Two parts, two instances and a mate, with comments and uneven spacing. */
extern const char sample_text[];

/* The file is named "m.vdes". */
vdes_status try_parse(const char *text, vd_model **model, vdes_error *error);
vd_model *parse(const char *text);

/* The file must be refused with these words. */
void assert_refused(const char *text, vdes_status status, const char *words);

/* "box base.plate", or just "base.plate". */
const vd_record *named(const vd_model *model, const char *name);
double number_of(const vd_model *model, const char *expression);

/* Ends the transaction that `status` comes from, as a local edit does: it is kept only where nothing fails. */
vdes_status conclude(vd_model *model, vdes_status status, vdes_error *error);

/* Runs one edit, which passes `&error` last, in a transaction of its own. */
#define EDIT(model, call) conclude(model, vd_model_begin(model, &error) == VDES_OK ? (call) : VDES_ERROR_MEMORY, &error)

vdes_status revert(vd_model *model, bool redo, vdes_error *error);

/* The caller frees it. */
vd_text saved(const vd_model *model, bool with_ids);
void assert_saved(const vd_model *model, const char *wanted);

/* The model must save as `original` with the first `old` replaced. */
void assert_saved_with(const vd_model *model, const char *original, const char *old, const char *replacement);

#endif
