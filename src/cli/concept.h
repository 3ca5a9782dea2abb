/* What the files of `vdes concept` share. */
#ifndef CLI_CONCEPT_H
#define CLI_CONCEPT_H

#include <vdes/report.h>

#include "cli.h"

typedef struct cli_phrase {
    char text[320];
} cli_phrase;

/* concept_status.c */

/* "62 g", "50..80 g", "up to 80 g" or "unknown". */
cli_phrase cli_range_text(vdes_range range, const char *unit);

extern const char *const cli_status_names[];
extern const cli_style cli_status_styles[];

/* "" for zero. */
const char *cli_record_name(const cli_run *run, vdes_record record);

bool cli_print_concept(cli_run *run, const vdes_concept *concept_model);
bool cli_print_chain(cli_run *run, const vdes_concept *concept_model, vdes_record record);

/* concept_compare.c */

typedef struct cli_variants {
    char **items;
    uint32_t count;
} cli_variants;

/* From --compare and --vary. The caller frees them, whether or not that works. */
bool cli_list_variants(cli_run *run, const vdes_concept *concept_model, cli_variants *variants);
void cli_free_variants(cli_variants *variants);
bool cli_print_variants(cli_run *run, const cli_variants *variants);

/* concept_edit.c */

/* Runs the operation that the operands after the model name, tells what it changed, and saves. */
bool cli_edit_concept(cli_run *run);

#endif
