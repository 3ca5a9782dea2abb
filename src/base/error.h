/* Filling in vdes_error, and reading and writing the structs that start with struct_size. */
#ifndef VD_BASE_ERROR_H
#define VD_BASE_ERROR_H

#include <stdbool.h>
#include <stddef.h>
#include <vdes/base.h>

#include "base/first_sizes.h"

#define VD_PRINTF(format_index, first_index) __attribute__((format(printf, format_index, first_index)))
#define VD_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Returns from the calling function where `call` fails. */
#define VD_TRY(call)                                                                                                   \
    do {                                                                                                               \
        vdes_status vd_tried = (call);                                                                                 \
        if (vd_tried != VDES_OK) return vd_tried;                                                                      \
    } while (0)

void vd_error_set(vdes_error *error, vdes_status status, const char *format, ...) VD_PRINTF(3, 4);

/* Records the cause and yields `status`. Print doubles through vd_number_short, as %g follows the locale.
 * It is a macro so that static analysis sees which status comes out. */
#define vd_fail(error, status, ...) (vd_error_set(error, status, __VA_ARGS__), (vdes_status)(status))
#define vd_fail_memory(error) vd_fail(error, VDES_ERROR_MEMORY, "out of memory")
#define vd_fail_cancelled(error) vd_fail(error, VDES_ERROR_CANCELLED, "cancelled")

/* Whether a status ends a whole call, where any other is the fault of one record, trial or command. */
static inline bool vd_is_fatal(vdes_status status) {
    return status == VDES_ERROR_MEMORY || status == VDES_ERROR_CANCELLED;
}

/* Returns from the calling public function where a pointer argument is NULL. */
#define VD_REQUIRE(pointer, error)                                                                                     \
    do {                                                                                                               \
        if (!(pointer)) return vd_fail(error, VDES_ERROR_ARGUMENT, "%s: `%s` is NULL", __func__, #pointer);            \
    } while (0)

/* Puts "WHAT: " before the message of an error on its way up. */
void vd_error_prefix(vdes_error *error, const char *format, ...) VD_PRINTF(2, 3);

/* Puts "FILE:LINE:COLUMN: " before the message, leaving out what is NULL or 0. The fields keep the innermost place. */
void vd_error_locate(vdes_error *error, const char *file, uint32_t line, uint32_t column);

/* A public struct that starts with struct_size. */
typedef struct vd_struct_type {
    const char *name;
    size_t size;
    size_t first_size;
} vd_struct_type;
#define VD_STRUCT_TYPE(type) (&(const vd_struct_type){#type, sizeof(type), VD_FIRST_SIZE(type)})

/* Copies the caller's options, which may be NULL or of another release's size, into a full struct. */
vdes_status vd_options_read(void *full, const void *given, const vd_struct_type *type, vdes_error *error);
#define VD_OPTIONS_READ(type, full, given, error) vd_options_read(full, given, VD_STRUCT_TYPE(type), error)

/* Checks, before the work, that the caller's result struct is there and has its struct_size. */
vdes_status vd_result_check(const void *given, const vd_struct_type *type, vdes_error *error);
#define VD_RESULT_CHECK(type, given, error) vd_result_check(given, VD_STRUCT_TYPE(type), error)

/* Copies as much of a full result as the caller's struct has room for, and keeps its struct_size. */
void vd_result_write(void *given, const void *full, size_t full_size);

/* Checks the stride of an array of results, and writes item `index` of one. The caller need not have set it up. */
vdes_status vd_stride_check(uint32_t stride, const vd_struct_type *type, vdes_error *error);
#define VD_STRIDE_CHECK(type, stride, error) vd_stride_check(stride, VD_STRUCT_TYPE(type), error)
void vd_result_write_item(void *items, uint32_t stride, size_t index, const void *full, size_t full_size);

#endif
