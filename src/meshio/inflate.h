/* Undoes DEFLATE (RFC 1951). */
#ifndef VD_MESHIO_INFLATE_H
#define VD_MESHIO_INFLATE_H

#include "base/encoding.h"
#include "base/task.h"

/* The stream must give exactly `size` bytes. */
vdes_status vd_inflate(vd_span packed, char *out, size_t size, vd_monitor *monitor, vdes_error *error);

#endif
