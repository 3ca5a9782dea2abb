/* Reads the elements and attributes of XML one at a time, and passes over its text. There is no DTD, so no entity can
 * expand or reach outside the file. */
#ifndef VD_MESHIO_XML_H
#define VD_MESHIO_XML_H

#include "base/encoding.h"
#include "base/memory.h"

enum {
    VD_XML_MOST_DEPTH = 64,
    VD_XML_MOST_ATTRIBUTES = 64
};

typedef struct vd_xml_name {
    vd_span prefix; /* Empty where there is none. */
    vd_span local;
} vd_xml_name;

typedef struct vd_xml_attribute {
    vd_xml_name name;
    vd_span value; /* As written; see vd_xml_unescape. */
} vd_xml_attribute;

/* `{.at = text, .end = text + size}` starts one. */
typedef struct vd_xml {
    const char *at, *end;
    const char *place; /* For an error: the start of the element, or of what is wrong in it. */
    vd_xml_name name;  /* Of the current element. */
    uint32_t depth;    /* Of the current element: 1 for the root, and 0 at the end of the text. */
    uint32_t attribute_count;
    vd_xml_attribute attributes[VD_XML_MOST_ATTRIBUTES];
    uint32_t open_count;
    vd_span open[VD_XML_MOST_DEPTH];
} vd_xml;

/* Moves to the start of the next element. */
vdes_status vd_xml_next(vd_xml *xml, vdes_error *error);

/* The current element's attribute of that name, with some prefix or with none. NULL data where it is absent. */
vd_span vd_xml_attribute_value(const vd_xml *xml, const char *local, bool prefixed);

/* A copy with its character references resolved. False where memory runs out. */
bool vd_xml_unescape(vd_arena *arena, vd_span value, vd_span *text);

static inline bool vd_xml_is_space(char c) {
    return c == ' ' || c == '\t' || c == '\n' || c == '\r';
}

#endif
