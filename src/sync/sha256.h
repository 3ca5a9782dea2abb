/* SHA-256, as FIPS 180-4 defines it. */
#ifndef VD_SYNC_SHA256_H
#define VD_SYNC_SHA256_H

#include "base/encoding.h"

typedef struct vd_digest {
    char bytes[32];
} vd_digest;

vd_digest vd_sha256(vd_span message);

#endif
