/* A script on standard input, however it was saved. Bytes go in as they come, and UTF-8 with LF comes out. */
#ifndef CLI_SCRIPT_H
#define CLI_SCRIPT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* All zeros is the start of one. */
typedef struct cli_script {
    unsigned char held[4]; /* Bytes that are no whole unit yet. */
    size_t held_count;
    size_t width; /* Bytes in a unit; 0 until the first bytes have shown it. */
    bool big_endian;
    uint32_t previous; /* The unit before. */
} cli_script;

enum {
    CLI_SCRIPT_ROOM = 8
};

/* Takes a byte, or EOF at the end. Returns how many bytes it has put in `out`; 0xFF stands for what is no text. */
size_t cli_script_decode(cli_script *script, int byte, char out[CLI_SCRIPT_ROOM]);

#endif
