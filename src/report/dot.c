/* Users' text in Graphviz's DOT language. */
#include <string.h>

#include "base/utf8.h"
#include "report/report.h"

void vd_report_dot_text(vd_text *dot, const char *text) {
    for (size_t left = strlen(text); left;) {
        uint32_t character = 0;
        size_t size = vd_utf8_decode(text, left, &character);
        if (character == '"' || character == '\\') vd_text_char(dot, '\\');
        if (size == 0 || character < ' ' || character == 0x7F)
            vd_text_char(dot, '?');
        else if (character == '&')
            vd_text_string(dot, "&amp;"); /* Graphviz reads entities in any label. */
        else
            vd_text_bytes(dot, text, size);
        size += size == 0;
        text += size;
        left -= size;
    }
}
