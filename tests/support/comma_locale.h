/* A locale with decimal commas, whether or not the machine has one. */
#ifndef SUPPORT_COMMA_LOCALE_H
#define SUPPORT_COMMA_LOCALE_H

#include <stdbool.h>

/* Compiles one with localedef and switches the process's numbers to it. True where printf then writes "1,5".
 * `setlocale(LC_NUMERIC, "C")` switches back. */
bool use_comma_locale(void);

#endif
