/** @file
 * Results as JSON and as other files that people and programs read.
 *
 * Each call takes the parts that the result's scene was made from, and finds them there by name.
 */
#ifndef VDES_REPORT_H
#define VDES_REPORT_H

#include <vdes/interfere.h>
#include <vdes/plan.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Writes the sizes, health and mass properties of the parts where they stand, as `vdes info --json` prints them. */
VDES_API vdes_status vdes_report_parts_json(vdes_context *context, const vdes_parts *parts, vdes_buffer **json,
                                            vdes_error *error);

/** Writes a check as `vdes check --json` prints it. */
VDES_API vdes_status vdes_report_check_json(vdes_context *context, const vdes_parts *parts, const vdes_check *check,
                                            vdes_buffer **json, vdes_error *error);

/** Gives what reports call a face: its name, or else its index and kind, such as `#7 hole Ø10`. The text is cut to
 * fit `capacity` bytes with its final zero. */
VDES_API vdes_status vdes_report_face_label(const vdes_mesh *mesh, uint32_t index, char *label, uint32_t capacity,
                                            vdes_error *error);

#ifdef __cplusplus
}
#endif
#endif
