/* Words, numbers and lines of the text formats, STL and OBJ. Lines end in LF, CRLF or CR. */
#ifndef VD_MESHIO_SCANNER_H
#define VD_MESHIO_SCANNER_H

#include "meshio/import.h"

typedef struct vd_scanner {
    const vd_import *import;
    const char *start, *at, *end;
    const char *word; /* Where the last word or number started: the place of an error. */
    uint32_t lines_since_poll;
} vd_scanner;

/* Leaves out the zero bytes and Ctrl-Z that some programs put at the end. */
vd_scanner vd_scanner_start(const vd_import *import, vd_span text);

/* The next word of this line, or an empty one. A backslash at the end of a line joins the next line to it. */
vd_span vd_scan_word(vd_scanner *scanner);

/* What is left of this line, without the white space round it. */
vd_span vd_scan_rest(vd_scanner *scanner);

/* Moves to the start of the next line. Fails only where the call is cancelled. */
vdes_status vd_scan_next_line(vd_scanner *scanner, vdes_error *error);

/* Three finite numbers on this line. */
vdes_status vd_scan_point(vd_scanner *scanner, vd_vec3 *point, vdes_error *error);

/* Fails with "expected WHAT, found WORD". */
vdes_status vd_scan_expected(const vd_scanner *scanner, const char *what, vd_span found, vdes_error *error);

/* Puts the file, line and column of a byte of `text` before an error's message. `place` may be NULL. */
void vd_locate_in_text(vdes_error *error, const char *file, const char *text, const char *place);

#endif
