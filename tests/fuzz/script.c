/* A libFuzzer target for the encodings of a script on the command's standard input. */
#include <stdlib.h>

/* The decoder is no part of the library. */
#include "cli/script.c" /* NOLINT(bugprone-suspicious-include) */

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    cli_script script = {0};
    bool is_plain = true; /* ASCII without CR or zeros, which must come out as it went in. */
    size_t total = 0;
    for (size_t i = 0; i < size; i++) is_plain &= data[i] > 0 && data[i] < 0x80 && data[i] != '\r';
    for (size_t i = 0; i <= size; i++) {
        char out[CLI_SCRIPT_ROOM];
        size_t count = cli_script_decode(&script, i < size ? data[i] : EOF, out);
        if (count > sizeof out || memchr(out, '\r', count)) abort();
        if (is_plain && count && (total + count > size || memcmp(out, data + total, count) != 0)) abort();
        total += count;
    }
    if (is_plain && total != size) abort();
    return 0;
}
