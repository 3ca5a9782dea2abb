#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/utf8.h"

#define QUOTE(number) #number
#define VERSION_TEXT(major, minor, patch) QUOTE(major) "." QUOTE(minor) "." QUOTE(patch)

/* No struct of the API comes near this, so a larger struct_size was never set. */
enum {
    LARGEST_STRUCT = 4096
};

const char *vdes_version_text(void) {
    return VERSION_TEXT(VDES_VERSION_MAJOR, VDES_VERSION_MINOR, VDES_VERSION_PATCH);
}

const char *vdes_status_text(vdes_status status) {
    static const char *const texts[] = {"success",       "bad argument",    "out of memory",        "cancelled",
                                        "damaged input", "not supported",   "cannot read or write", "past a limit",
                                        "not found",     "cannot be built", "invalid model"};
    return status >= 0 && (size_t)status < VD_COUNT(texts) ? texts[status] : "unknown status";
}

void vd_error_set(vdes_error *error, vdes_status status, const char *format, ...) {
    if (!error) return;
    char message[sizeof error->message]; /* An argument may point into the old message. */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    *error = (vdes_error){.status = status};
    vd_utf8_copy_printable(error->message, sizeof error->message, message);
}

void vd_error_prefix(vdes_error *error, const char *format, ...) {
    if (!error) return;
    char prefix[sizeof error->file + 32];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    char joined[sizeof prefix + sizeof error->message + 2];
    snprintf(joined, sizeof joined, "%s: %s", prefix, error->message);
    vd_utf8_copy_printable(error->message, sizeof error->message, joined);
}

void vd_error_locate(vdes_error *error, const char *file, uint32_t line, uint32_t column) {
    if (!error) return;
    if (!error->file[0]) {
        if (file) snprintf(error->file, sizeof error->file, "%s", file);
        if (!error->line) {
            error->line = line;
            error->column = column;
        }
    }
    const char *place = file ? file : "line";
    const char *separator = file ? ":" : " ";
    if (line && column)
        vd_error_prefix(error, "%s%s%u:%u", place, separator, line, column);
    else if (line)
        vd_error_prefix(error, "%s%s%u", place, separator, line);
    else if (file)
        vd_error_prefix(error, "%s", file);
}

static uint32_t struct_size_of(const void *given) {
    uint32_t size;
    memcpy(&size, given, sizeof size);
    return size;
}

vdes_status vd_result_check(const void *given, const vd_struct_type *type, vdes_error *error) {
    if (!given) return vd_fail(error, VDES_ERROR_ARGUMENT, "the %s is NULL", type->name);
    uint32_t size = struct_size_of(given);
    if (size < type->first_size || size > LARGEST_STRUCT)
        return vd_fail(error, VDES_ERROR_ARGUMENT, "%s.struct_size is %u; set it to sizeof(%s)", type->name, size,
                       type->name);
    return VDES_OK;
}

vdes_status vd_options_read(void *full, const void *given, const vd_struct_type *type, vdes_error *error) {
    size_t full_size = type->size;
    memset(full, 0, full_size);
    if (!given) return VDES_OK;
    VD_TRY(vd_result_check(given, type, error));
    size_t size = struct_size_of(given);
    for (size_t i = full_size; i < size; i++)
        if (((const unsigned char *)given)[i])
            return vd_fail(error, VDES_ERROR_UNSUPPORTED, "the %s sets a field that is newer than libvdes %s",
                           type->name, vdes_version_text());
    memcpy(full, given, size < full_size ? size : full_size);
    return VDES_OK;
}

void vd_result_write(void *given, const void *full, size_t full_size) {
    size_t size = struct_size_of(given);
    size_t shared = size < full_size ? size : full_size;
    memcpy((char *)given + sizeof(uint32_t), (const char *)full + sizeof(uint32_t), shared - sizeof(uint32_t));
    memset((char *)given + shared, 0, size - shared);
}

vdes_status vd_stride_check(uint32_t stride, const vd_struct_type *type, vdes_error *error) {
    if (stride % sizeof(double) == 0 && vd_result_check(&stride, type, NULL) == VDES_OK) return VDES_OK;
    return vd_fail(error, VDES_ERROR_ARGUMENT, "`stride` is %u; set it to sizeof(%s)", stride, type->name);
}

void vd_result_write_item(void *items, uint32_t stride, size_t index, const void *full, size_t full_size) {
    char *item = (char *)items + index * stride;
    memcpy(item, &stride, sizeof stride);
    vd_result_write(item, full, full_size);
}
