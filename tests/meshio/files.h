/* Files in memory for the readers' tests, and the checks that every format must pass. */
#ifndef TESTS_MESHIO_FILES_H
#define TESTS_MESHIO_FILES_H

#include <vdes/meshio.h>

#include "base/encoding.h"
#include "mesh/mesh.h"
#include "support/testing.h"

/* Every sample holds the tetrahedron with corners at the origin and 1, 2 and 3 along the axes: volume 1, area 9. */
#define SAMPLE_VOLUME 1.0
#define SAMPLE_AREA 9.0
extern const double sample_corners[4][3];
extern const uint32_t sample_triangles[4][3];

typedef struct test_file {
    const char *name;
    vd_span bytes;
    vdes_read_options options; /* Its size is set for you. */
} test_file;

test_file text_file(const char *name, const char *text);
test_file built_file(const char *name, const vd_text *text);

/* Fails the test where reading fails. The caller destroys the list. */
vdes_parts *read_parts(test_file file);
vdes_status try_reading(test_file file, vdes_error *error);

/* The warnings that reading gives, one to a line. Valid until the next call. */
const char *warnings_of(test_file file);

/* A copy of `text` with each `old` replaced, of which there must be one. Valid until the next call but one. */
const char *replaced(const char *text, const char *old, const char *new);

const vdes_mesh_info *info_of(const vdes_parts *parts, uint32_t index);
void assert_bounds(const vdes_parts *parts, uint32_t index, vd_vec3 low, vd_vec3 high);

/* The file holds the sample alone, facing outwards, under this name. */
void assert_sample(test_file file, const char *name);

/* The same with byte-order marks, in UTF-16 and UTF-32, with CRLF, and with tabs. The text is UTF-8. */
void assert_sample_however_saved(const char *file_name, const char *text, const char *name);

/* Each cut shorter than `complete` is refused with the file's name. No other cut and no changed byte does harm. */
void assert_survives_damage(test_file file, size_t complete);

/* Fails each allocation and cancels at each report. */
void assert_survives_faults(test_file file);

#endif
