/* What `vdes check` adds for a model: repairs and worst cases. */
#ifndef CLI_ADVICE_H
#define CLI_ADVICE_H

#include <vdes/repair.h>

#include "cli.h"

/* All zeros is an empty one. */
typedef struct cli_advice {
    vdes_repairs *repairs;
    vdes_worst_case *worst_case;
    vdes_check *own_check;
    const vdes_check *check; /* The worst case's, where there is one. */
} cli_advice;

/* Checks the scene that is loaded. Free the advice after a failure too. */
bool cli_check_with_advice(cli_run *run, const vdes_check_options *options, cli_advice *advice);
void cli_free_advice(cli_advice *advice);

/* These print nothing where there are none. */
bool cli_print_stack_ups(cli_run *run, const cli_advice *advice);
bool cli_print_repairs(cli_run *run, const cli_advice *advice);

#endif
