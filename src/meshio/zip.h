/* ZIP archives in memory, ZIP64 included, with entries that are stored or deflated. */
#ifndef VD_MESHIO_ZIP_H
#define VD_MESHIO_ZIP_H

#include "base/encoding.h"
#include "base/map.h"
#include "base/memory.h"
#include "base/task.h"

/* All that is extracted from an archive may be this large together. */
enum {
    VD_ZIP_FREE_BYTES = 64 << 20,
    VD_ZIP_BYTES_PER_BYTE = 100 /* Beyond the free ones. Real models reach about 15. */
};

typedef struct vd_zip_entry {
    const char *name;
    uint32_t flags, method, checksum;
    uint64_t size, packed_size, header_offset;
} vd_zip_entry;

typedef struct vd_zip {
    vd_arena *arena;
    vd_span file;
    vd_zip_entry *entries;
    uint32_t entry_count;
    vd_name_map entry_of_name;
    uint64_t bytes_left;
} vd_zip;

/* Reads the directory. Close the archive after a failure too. */
vdes_status vd_zip_open(vd_zip *zip, vd_arena *arena, vd_span file, vdes_error *error);
void vd_zip_close(vd_zip *zip);

/* Names match as those of a package's parts do: whatever their ASCII letter case, %-escapes and leading slash. */
vdes_status vd_zip_find(vd_zip *zip, vd_span name, uint32_t *entry, vdes_error *error);

/* The entry of a name that is in lower case and has no escapes or leading slash, or VDES_NO_INDEX. */
uint32_t vd_zip_lookup(const vd_zip *zip, const char *key);

/* Appends an entry to an empty text, and verifies its checksum. */
vdes_status vd_zip_extract(vd_zip *zip, uint32_t entry, vd_monitor *monitor, vd_text *contents, vdes_error *error);

uint32_t vd_crc32(const char *bytes, size_t size);

#endif
