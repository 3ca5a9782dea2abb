#include "meshio/xml.h"

#include <string.h>

#include "base/utf8.h"

static bool take(vd_xml *xml, const char *mark) {
    size_t length = strlen(mark);
    if ((size_t)(xml->end - xml->at) < length || memcmp(xml->at, mark, length) != 0) return false;
    xml->at += length;
    return true;
}

static void skip_space(vd_xml *xml) {
    while (xml->at < xml->end && vd_xml_is_space(*xml->at)) xml->at++;
}

static vdes_status expected(vd_xml *xml, const char *what, vdes_error *error) {
    xml->place = xml->at;
    if (xml->at == xml->end) return vd_fail(error, VDES_ERROR_FORMAT, "the XML ends where %s should follow", what);
    return vd_fail(error, VDES_ERROR_FORMAT, "expected %s in the XML", what);
}

static vdes_status skip_past(vd_xml *xml, const char *mark, vdes_error *error) {
    for (; xml->at < xml->end; xml->at++)
        if (take(xml, mark)) return VDES_OK;
    return expected(xml, mark, error);
}

static bool ends_name(char c) {
    return (unsigned char)c <= ' ' || c == '=' || c == '/' || c == '>' || c == '<';
}

static vdes_status take_name(vd_xml *xml, vd_xml_name *name, vdes_error *error) {
    const char *start = xml->at;
    const char *local = start;
    for (; xml->at < xml->end && !ends_name(*xml->at); xml->at++)
        if (*xml->at == ':') local = xml->at + 1;
    *name = (vd_xml_name){{start, local > start ? (size_t)(local - start) - 1 : 0}, {local, (size_t)(xml->at - local)}};
    return name->local.size ? VDES_OK : expected(xml, "a name", error);
}

static vd_span whole_name(vd_xml_name name) {
    return (vd_span){name.prefix.data, (size_t)(name.local.data - name.prefix.data) + name.local.size};
}

static vdes_status take_attribute(vd_xml *xml, vdes_error *error) {
    if (xml->attribute_count == VD_XML_MOST_ATTRIBUTES)
        return vd_fail(error, VDES_ERROR_LIMIT, "the element has more than %d attributes", VD_XML_MOST_ATTRIBUTES);
    vd_xml_attribute *attribute = &xml->attributes[xml->attribute_count++];
    VD_TRY(take_name(xml, &attribute->name, error));
    skip_space(xml);
    if (!take(xml, "=")) return expected(xml, "`=`", error);
    skip_space(xml);
    if (!take(xml, "\"") && !take(xml, "'")) return expected(xml, "a quote", error);
    const char *close = memchr(xml->at, xml->at[-1], (size_t)(xml->end - xml->at));
    if (!close) return expected(xml, "a closing quote", error);
    attribute->value = (vd_span){xml->at, (size_t)(close - xml->at)};
    xml->at = close + 1;
    return VDES_OK;
}

static vdes_status take_start_tag(vd_xml *xml, vdes_error *error) {
    if (xml->open_count == VD_XML_MOST_DEPTH)
        return vd_fail(error, VDES_ERROR_LIMIT, "the XML nests more than %d deep", VD_XML_MOST_DEPTH);
    VD_TRY(take_name(xml, &xml->name, error));
    xml->depth = xml->open_count + 1;
    xml->attribute_count = 0;
    for (;;) {
        skip_space(xml);
        if (take(xml, "/>")) return VDES_OK;
        if (take(xml, ">")) break;
        VD_TRY(take_attribute(xml, error));
    }
    xml->open[xml->open_count++] = whole_name(xml->name);
    return VDES_OK;
}

static vdes_status take_end_tag(vd_xml *xml, vdes_error *error) {
    vd_xml_name name;
    VD_TRY(take_name(xml, &name, error));
    vd_span whole = whole_name(name);
    if (!xml->open_count || !vd_span_same_bytes(whole, xml->open[--xml->open_count]))
        return vd_fail(error, VDES_ERROR_FORMAT, "</%.*s> does not end the element that is open", (int)whole.size,
                       whole.data);
    skip_space(xml);
    return take(xml, ">") ? VDES_OK : expected(xml, "`>`", error);
}

vdes_status vd_xml_next(vd_xml *xml, vdes_error *error) {
    for (;;) {
        while (xml->at < xml->end && *xml->at != '<') xml->at++;
        xml->place = xml->at;
        xml->depth = 0;
        if (!take(xml, "<")) return xml->open_count ? expected(xml, "an end tag", error) : VDES_OK;
        if (take(xml, "/"))
            VD_TRY(take_end_tag(xml, error));
        else if (take(xml, "?"))
            VD_TRY(skip_past(xml, "?>", error));
        else if (take(xml, "!--"))
            VD_TRY(skip_past(xml, "-->", error));
        else if (take(xml, "![CDATA["))
            VD_TRY(skip_past(xml, "]]>", error));
        else if (take(xml, "!"))
            return vd_fail(error, VDES_ERROR_FORMAT, "the XML has a document type declaration, which is not allowed");
        else
            return take_start_tag(xml, error);
    }
}

vd_span vd_xml_attribute_value(const vd_xml *xml, const char *local, bool prefixed) {
    for (uint32_t i = 0; i < xml->attribute_count; i++) {
        const vd_xml_attribute *attribute = &xml->attributes[i];
        if ((attribute->name.prefix.size != 0) == prefixed && vd_span_is(attribute->name.local, local))
            return attribute->value;
    }
    return (vd_span){0};
}

/* What stands between `&` and `;`, or 0 where that is nothing known. */
static uint32_t referenced_character(vd_span reference) {
    static const char *const names[] = {"lt", "gt", "amp", "quot", "apos"};
    for (size_t i = 0; i < VD_COUNT(names); i++)
        if (vd_span_is(reference, names[i])) return (uint32_t) "<>&\"'"[i];
    if (reference.size < 2 || reference.data[0] != '#') return 0;
    int base = reference.data[1] == 'x' ? 16 : 10;
    uint32_t character = 0;
    for (size_t i = base == 16 ? 2 : 1; i < reference.size; i++) {
        int digit = vd_hex_digit(reference.data[i]);
        character = character * (uint32_t)base + (uint32_t)digit;
        if (digit < 0 || digit >= base || character > 0x10FFFF) return 0;
    }
    return vd_is_surrogate(character) ? 0 : character;
}

bool vd_xml_unescape(vd_arena *arena, vd_span value, vd_span *text) {
    enum {
        LONGEST_REFERENCE = 12
    };
    char *start = vd_arena_allocate(arena, value.size + 1, 1); /* No reference is shorter than its character. */
    if (!start) return false;
    char *out = start;
    for (size_t i = 0; i < value.size; i++) {
        const char *at = value.data + i;
        size_t left = value.size - i;
        const char *end = *at == '&' ? memchr(at, ';', left < LONGEST_REFERENCE ? left : LONGEST_REFERENCE) : NULL;
        uint32_t character = end ? referenced_character((vd_span){at + 1, (size_t)(end - at) - 1}) : 0;
        if (character) {
            out += vd_utf8_encode(character, out);
            i += (size_t)(end - at);
        } else {
            *out++ = *at;
        }
    }
    *text = (vd_span){start, (size_t)(out - start)};
    return true;
}
