/* Tables whose columns line up, whatever the script of their text. */
#include <stdlib.h>
#include <string.h>

#include "cli.h"

typedef struct cli_cell {
    char *text;
    cli_style style;
} cli_cell;

static bool make_room(cli_table *table) {
    if (table->count < table->capacity) return true;
    size_t capacity = 2 * table->capacity + 64;
    cli_cell *cells = realloc(table->cells, capacity * sizeof *cells);
    if (!cells) return false;
    table->cells = cells;
    table->capacity = capacity;
    return true;
}

void cli_table_add(cli_table *table, cli_style style, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = make_room(table) ? cli_format(format, arguments) : NULL;
    va_end(arguments);
    if (!text) {
        table->failed = true;
        return;
    }
    for (char *newline = strchr(text, '\n'); newline; newline = strchr(newline, '\n')) *newline = '?';
    table->cells[table->count++] = (cli_cell){text, style};
}

/* Padding waits in `*owed` until text follows it, so that no line ends in spaces. */
static void print_cell(cli_run *run, const char *text, cli_style style, size_t width, bool right, size_t *owed) {
    size_t padding = width - cli_text_width(text);
    *owed += 2 + (right ? padding : 0);
    if (*text) {
        cli_print(run, "%*s", (int)*owed, "");
        cli_print_styled(run, style, "%s", text);
        *owed = 0;
    }
    *owed += right ? 0 : padding;
}

static void print_rows(cli_run *run, const cli_table *table) {
    size_t widths[CLI_TABLE_COLUMNS] = {0};
    bool right[CLI_TABLE_COLUMNS] = {0};
    size_t columns = 0;
    for (; columns < CLI_TABLE_COLUMNS && table->headings[columns]; columns++) {
        right[columns] = table->headings[columns][0] == '>';
        widths[columns] = cli_text_width(table->headings[columns] + right[columns]);
    }
    if (!columns) return;
    for (size_t i = 0; i < table->count; i++) {
        size_t width = cli_text_width(table->cells[i].text);
        if (width > widths[i % columns]) widths[i % columns] = width;
    }
    size_t owed = 0;
    for (size_t k = 0; k < columns; k++)
        print_cell(run, table->headings[k] + right[k], CLI_DIM, widths[k], right[k], &owed);
    for (size_t i = 0; i < table->count; i++) {
        size_t k = i % columns;
        if (k == 0) {
            cli_print(run, "\n");
            owed = 0;
        }
        print_cell(run, table->cells[i].text, table->cells[i].style, widths[k], right[k], &owed);
    }
    cli_print(run, "\n");
}

bool cli_table_print(cli_run *run, cli_table *table) {
    if (!table->failed) print_rows(run, table);
    for (size_t i = 0; i < table->count; i++) free(table->cells[i].text);
    free(table->cells);
    table->cells = NULL;
    table->count = table->capacity = 0;
    return !table->failed || cli_fail(run, "out of memory");
}
