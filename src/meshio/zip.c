/* The offsets into records are those of PKWARE's APPNOTE.TXT. */
#include "meshio/zip.h"

#include "meshio/bytes.h"
#include "meshio/inflate.h"

enum {
    LOCAL_HEADER = 0x04034B50,
    LOCAL_HEADER_SIZE = 30,
    DIRECTORY_HEADER = 0x02014B50,
    DIRECTORY_HEADER_SIZE = 46,
    END_RECORD = 0x06054B50,
    END_RECORD_SIZE = 22,
    END_LOCATOR_64 = 0x07064B50,
    END_LOCATOR_64_SIZE = 20,
    END_RECORD_64 = 0x06064B50,
    END_RECORD_64_SIZE = 56,
    EXTRA_FIELD_64 = 1,
    ENCRYPTED = 1,
    STORED = 0,
    DEFLATED = 8
};

uint32_t vd_crc32(const char *bytes, size_t size) {
    uint32_t table[256];
    for (uint32_t i = 0; i < 256; i++) {
        table[i] = i;
        for (int bit = 0; bit < 8; bit++) table[i] = table[i] >> 1 ^ (table[i] & 1 ? 0xEDB88320U : 0);
    }
    uint32_t remainder = UINT32_MAX;
    for (size_t i = 0; i < size; i++) remainder = remainder >> 8 ^ table[(remainder ^ (unsigned char)bytes[i]) & 0xFF];
    return ~remainder;
}

static bool fits(vd_span file, uint64_t offset, uint64_t size) {
    return offset <= file.size && size <= file.size - offset;
}

/* NULL unless a whole record with that signature stands there. */
static const char *record_at(vd_span file, uint64_t offset, size_t size, uint32_t signature) {
    return file.data && fits(file, offset, size) && vd_load_u32(file.data + offset) == signature ? file.data + offset
                                                                                                 : NULL;
}

static vdes_status fail_damaged(uint64_t offset, vdes_error *error) {
    return vd_fail(error, VDES_ERROR_FORMAT, "byte %llu: the ZIP archive is damaged", (unsigned long long)offset);
}

/* The end record is followed only by a comment of up to 65535 bytes. */
static vdes_status find_directory(vd_span file, uint64_t *offset, uint64_t *count, vdes_error *error) {
    for (size_t back = END_RECORD_SIZE; back <= file.size && back <= END_RECORD_SIZE + UINT16_MAX; back++) {
        size_t at = file.size - back;
        const char *end = record_at(file, at, END_RECORD_SIZE, END_RECORD);
        if (!end) continue;
        *count = vd_load_u16(end + 10);
        *offset = vd_load_u32(end + 16);
        const char *locator = record_at(file, (uint64_t)at - END_LOCATOR_64_SIZE, END_LOCATOR_64_SIZE, END_LOCATOR_64);
        const char *end_64 =
            locator ? record_at(file, vd_load_u64(locator + 8), END_RECORD_64_SIZE, END_RECORD_64) : NULL;
        if (end_64) {
            *count = vd_load_u64(end_64 + 32);
            *offset = vd_load_u64(end_64 + 48);
        }
        return *count <= file.size / DIRECTORY_HEADER_SIZE ? VDES_OK : fail_damaged(at, error);
    }
    return vd_fail(error, VDES_ERROR_FORMAT, "the file is cut short at byte %zu, or is no ZIP archive as 3MF must be",
                   file.size);
}

/* The ZIP64 field lists, in this order, just those numbers that were too large for their own place. */
static void read_wide_numbers(vd_span extra, vd_zip_entry *entry) {
    uint64_t *numbers[] = {&entry->size, &entry->packed_size, &entry->header_offset};
    for (size_t at = 0; fits(extra, at, 4); at += 4 + vd_load_u16(extra.data + at + 2)) {
        if (vd_load_u16(extra.data + at) != EXTRA_FIELD_64) continue;
        at += 4;
        for (size_t i = 0; i < VD_COUNT(numbers) && fits(extra, at, 8); i++) {
            if (*numbers[i] != UINT32_MAX) continue;
            *numbers[i] = vd_load_u64(extra.data + at);
            at += 8;
        }
        return;
    }
}

/* NULL where memory runs out. */
static const char *matching_name(vd_zip *zip, vd_span name) {
    char *key = vd_arena_allocate(zip->arena, name.size + 1, 1);
    if (!key) return NULL;
    vd_unescape_path(name, key);
    for (char *at = key; *at; at++)
        if (*at >= 'A' && *at <= 'Z') *at |= 0x20;
    return key + (*key == '/');
}

vdes_status vd_zip_open(vd_zip *zip, vd_arena *arena, vd_span file, vdes_error *error) {
    *zip = (vd_zip){
        .arena = arena, .file = file, .bytes_left = VD_ZIP_FREE_BYTES + (uint64_t)file.size * VD_ZIP_BYTES_PER_BYTE};
    uint64_t at = 0;
    uint64_t count = 0;
    VD_TRY(find_directory(file, &at, &count, error));
    zip->entries = VD_ARENA_NEW(arena, vd_zip_entry, (size_t)count);
    if (!zip->entries) return vd_fail_memory(error);
    for (; zip->entry_count < count; zip->entry_count++) {
        const char *header = record_at(file, at, DIRECTORY_HEADER_SIZE, DIRECTORY_HEADER);
        if (!header) return fail_damaged(at, error);
        vd_span name = {header + DIRECTORY_HEADER_SIZE, vd_load_u16(header + 28)};
        size_t extra_size = vd_load_u16(header + 30);
        size_t size = DIRECTORY_HEADER_SIZE + name.size + extra_size + vd_load_u16(header + 32);
        if (!fits(file, at, size)) return fail_damaged(at, error);
        vd_zip_entry *entry = &zip->entries[zip->entry_count];
        *entry = (vd_zip_entry){.name = vd_arena_text(arena, name.data, name.size),
                                .flags = vd_load_u16(header + 8),
                                .method = vd_load_u16(header + 10),
                                .checksum = vd_load_u32(header + 16),
                                .packed_size = vd_load_u32(header + 20),
                                .size = vd_load_u32(header + 24),
                                .header_offset = vd_load_u32(header + 42)};
        read_wide_numbers((vd_span){name.data + name.size, extra_size}, entry);
        const char *key = matching_name(zip, name);
        if (!entry->name || !key ||
            !vd_name_map_put(arena->context, &zip->entry_of_name, key, strlen(key), zip->entry_count))
            return vd_fail_memory(error);
        at += size;
    }
    return VDES_OK;
}

void vd_zip_close(vd_zip *zip) {
    vd_map_free(zip->arena->context, &zip->entry_of_name);
}

uint32_t vd_zip_lookup(const vd_zip *zip, const char *key) {
    return vd_name_map_get(&zip->entry_of_name, key, strlen(key));
}

vdes_status vd_zip_find(vd_zip *zip, vd_span name, uint32_t *entry, vdes_error *error) {
    const char *key = matching_name(zip, name);
    if (!key) return vd_fail_memory(error);
    *entry = vd_zip_lookup(zip, key);
    return *entry != VDES_NO_INDEX
               ? VDES_OK
               : vd_fail(error, VDES_ERROR_FORMAT, "the archive has no %.*s, which this 3MF file needs", (int)name.size,
                         name.data);
}

vdes_status vd_zip_extract(vd_zip *zip, uint32_t entry, vd_monitor *monitor, vd_text *contents, vdes_error *error) {
    const vd_zip_entry *listed = &zip->entries[entry];
    if (listed->flags & ENCRYPTED)
        return vd_fail(error, VDES_ERROR_UNSUPPORTED, "it is encrypted; save the file without a password");
    if (listed->method != STORED && listed->method != DEFLATED)
        return vd_fail(error, VDES_ERROR_UNSUPPORTED, "it is compressed by ZIP method %u, and 3MF allows only Deflate",
                       listed->method);
    if (listed->size > zip->bytes_left || listed->size >= UINT32_MAX)
        return vd_fail(error, VDES_ERROR_LIMIT,
                       "the archive expands to 4 GiB, or to more than %d MiB and %d times its size",
                       VD_ZIP_FREE_BYTES >> 20, VD_ZIP_BYTES_PER_BYTE);
    zip->bytes_left -= listed->size;
    const char *header = record_at(zip->file, listed->header_offset, LOCAL_HEADER_SIZE, LOCAL_HEADER);
    if (!header) return fail_damaged(listed->header_offset, error);
    uint64_t start = listed->header_offset + LOCAL_HEADER_SIZE + vd_load_u16(header + 26) + vd_load_u16(header + 28);
    if (!fits(zip->file, start, listed->packed_size) ||
        (listed->method == STORED && listed->size != listed->packed_size))
        return fail_damaged(listed->header_offset, error);

    vd_span packed = {zip->file.data + start, (size_t)listed->packed_size};
    char *out = vd_text_extend(contents, (size_t)listed->size);
    if (!out) return vd_fail_memory(error);
    if (listed->method == STORED)
        memcpy(out, packed.data, packed.size);
    else
        VD_TRY(vd_inflate(packed, out, contents->size, monitor, error));
    return vd_crc32(out, contents->size) == listed->checksum
               ? VDES_OK
               : vd_fail(error, VDES_ERROR_FORMAT, "its checksum is wrong, so it is damaged");
}
