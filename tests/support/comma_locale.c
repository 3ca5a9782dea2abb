#include "support/comma_locale.h"

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool use_comma_locale(void) {
    char folder[] = "/tmp/vdes-locale-XXXXXX";
    char command[128];
    if (!mkdtemp(folder)) return false;
    snprintf(command, sizeof command, "localedef --force --quiet %s/comma", folder);
    FILE *definition = popen(command, "w");
    if (!definition) return false;
    fputs("LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \".\"\ngrouping 3\nEND LC_NUMERIC\n", definition);
    pclose(definition); /* It exits with 1 for the categories that are missing. */
    setenv("LOCPATH", folder, 1);
    setlocale(LC_NUMERIC, "comma");
    unsetenv("LOCPATH");

    char number[8];
    snprintf(number, sizeof number, "%.1f", 1.5);
    snprintf(command, sizeof command, "rm -r %s", folder);
    return system(command) == 0 && strcmp(number, "1,5") == 0;
}
