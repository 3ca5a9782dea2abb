/* Text for people, the progress line and Ctrl-C. Signals and standard error belong to the whole process, so their
 * state is static here. */
#include <locale.h>
#include <math.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#include <wchar.h>
#include <wctype.h>

#include "cli.h"

enum {
    BAR_WIDTH = 20,
    FIRST_DRAW_MS = 300, /* A quick run shows no progress at all. */
    REDRAW_MS = 80
};

static atomic_int stop_signal;
static bool shows_progress;
static long long next_draw_ms;
static bool progress_drawn; /* Guarded by the lock of stderr. */

static void note_signal(int number) {
    atomic_store(&stop_signal, number);
}

int cli_interrupted(void) {
    return atomic_load(&stop_signal);
}

static long long now_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return 1000LL * now.tv_sec + now.tv_nsec / 1000000;
}

static int32_t report_progress(void *user, const char *stage, double fraction) {
    (void)user;
    if (shows_progress && now_ms() >= next_draw_ms) {
        next_draw_ms = now_ms() + REDRAW_MS;
        char bar[BAR_WIDTH + 1] = {0};
        for (int i = 0; i < BAR_WIDTH; i++) bar[i] = i + 0.5 < fraction * BAR_WIDTH ? '#' : '.';
        flockfile(stderr);
        fprintf(stderr, "\r[%s] %3.0f%% %.48s\033[K", bar, 100 * fraction, stage);
        progress_drawn = true;
        funlockfile(stderr);
    }
    return cli_interrupted();
}

void cli_clear_progress(void) {
    flockfile(stderr);
    if (progress_drawn) fputs("\r\033[K", stderr);
    progress_drawn = false;
    funlockfile(stderr);
}

void cli_terminal_start(cli_run *run) {
    /* All text is UTF-8, whatever the user's locale. Numbers stay as in C. */
    if (!setlocale(LC_CTYPE, "C.UTF-8")) setlocale(LC_CTYPE, "en_US.UTF-8");
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = (int)SA_RESETHAND};
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    const char *terminal = getenv("TERM");
    shows_progress = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    next_draw_ms = now_ms() + FIRST_DRAW_MS;
    run->progress = (vdes_progress){report_progress, NULL};
}

/* Returns the bytes of the first character. `*width` is -1 for a control character or an invalid byte. */
static size_t measure(const char *text, int *width) {
    mbstate_t state = {0};
    wchar_t character = 0;
    size_t length = mbrtowc(&character, text, strnlen(text, 4), &state);
    if (length > 4) {
        *width = -1;
        return 1;
    }
    *width = iswcntrl((wint_t)character) ? -1 : abs(wcwidth(character)); /* One newer than the C library takes 1. */
    return length;
}

size_t cli_text_width(const char *text) {
    size_t total = 0;
    while (*text) {
        int width;
        text += measure(text, &width);
        total += (size_t)abs(width);
    }
    return total;
}

char *cli_format(const char *format, va_list arguments) {
    va_list copy;
    va_copy(copy, arguments);
    int length = vsnprintf(NULL, 0, format, copy);
    va_end(copy);
    char *text = length < 0 ? NULL : malloc((size_t)length + 1);
    if (text) vsnprintf(text, (size_t)length + 1, format, arguments);
    return text;
}

/* Frees the text. */
static void put_printable(FILE *to, char *text) {
    if (!text) {
        fputs("(out of memory)", to);
        return;
    }
    char *out = text;
    for (const char *at = text; *at;) {
        int width;
        size_t length = measure(at, &width);
        if (width < 0 && *at != '\n')
            *out++ = '?';
        else
            out = (char *)memmove(out, at, length) + length;
        at += length;
    }
    fwrite(text, 1, (size_t)(out - text), to);
    free(text);
}

static void print(cli_run *run, cli_style style, const char *format, va_list arguments) {
    static const char *const codes[] = {
        [CLI_BOLD] = "1", [CLI_DIM] = "2", [CLI_RED] = "1;31", [CLI_YELLOW] = "33", [CLI_GREEN] = "32"};
    if (run->json) return;
    cli_clear_progress();
    bool styled = run->colour && style != CLI_PLAIN;
    if (styled) fprintf(run->out, "\033[%sm", codes[style]);
    put_printable(run->out, cli_format(format, arguments));
    if (styled) fputs("\033[0m", run->out);
}

void cli_print(cli_run *run, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print(run, CLI_PLAIN, format, arguments);
    va_end(arguments);
}

void cli_print_styled(cli_run *run, cli_style style, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print(run, style, format, arguments);
    va_end(arguments);
}

void cli_put_json_string(const char *text) {
    putchar('"');
    for (size_t length = 0; *text; text += length) {
        int width;
        length = measure(text, &width);
        unsigned char byte = (unsigned char)*text;
        if (length == 1 && (width < 0 || byte == '"' || byte == '\\'))
            printf("\\u%04X", byte < 0x80 ? byte : 0xFFFDU);
        else
            fwrite(text, 1, length, stdout);
    }
    putchar('"');
}

void cli_note(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = cli_format(format, arguments);
    va_end(arguments);
    flockfile(stderr);
    cli_clear_progress();
    fputs("vdes: ", stderr);
    put_printable(stderr, text);
    fputc('\n', stderr);
    funlockfile(stderr);
}

cli_direction cli_direction_text(const double direction[3]) {
    cli_direction made;
    double shown[3];
    for (int axis = 0; axis < 3; axis++) shown[axis] = round(100 * direction[axis]) / 100 + 0.0;
    snprintf(made.text, sizeof made.text, "(%g, %g, %g)", shown[0], shown[1], shown[2]);
    for (int axis = 0; axis < 3; axis++)
        if (fabs(direction[axis]) >= 1 - 1e-5)
            snprintf(made.text, sizeof made.text, "%c%c", direction[axis] > 0 ? '+' : '-', "XYZ"[axis]);
    return made;
}
