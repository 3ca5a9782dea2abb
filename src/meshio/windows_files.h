/* Files on Windows, where a UTF-8 name must be widened and rename() replaces nothing. */
#ifndef VD_MESHIO_WINDOWS_FILES_H
#define VD_MESHIO_WINDOWS_FILES_H

#include <stdio.h>

/* As fopen(name, "rb"). */
FILE *vd_windows_open(const char *name);

/* The work of vdes_file_replace. Returns NULL or the cause in words. */
const char *vd_windows_replace(const char *path, const void *bytes, size_t size);

#endif
