/* A libFuzzer target for the mesh readers, and so for the JSON and XML readers, ZIP and inflate. */
#include <stdlib.h>
#include <string.h>
#include <vdes/meshio.h>

#include "meshio/bytes.h"
#include "meshio/inflate.h"
#include "meshio/zip.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* What can be read must be written too, and what cannot must say why. */
static void read_as(const char *name, vd_span file) {
    vdes_context_options options = {.struct_size = sizeof options, .thread_count = 1, .memory_limit = 16 << 20};
    vdes_context *context = NULL;
    vdes_parts *parts = NULL;
    vdes_buffer *written = NULL;
    vdes_error error = {0};
    if (vdes_context_create(&options, &context, &error) != VDES_OK) abort();
    vdes_status status = vdes_parts_read(context, name, file.data, file.size, NULL, NULL, &parts, &error);
    if (status == VDES_OK) status = vdes_parts_write(context, parts, VDES_FORMAT_GLTF, NULL, &written, &error);
    if (status != error.status || status == VDES_ERROR_ARGUMENT) abort();
    vdes_buffer_destroy(written);
    vdes_parts_destroy(parts);
    if (vdes_context_memory_used(context)) abort();
    vdes_context_destroy(context);
}

static void add_words(vd_text *text, const uint32_t *words, size_t count) {
    for (size_t i = 0; i < count; i++) vd_text_u32(text, words[i]);
}

/* Stores an entry, and lists it. Fields of two bytes are zero or go in pairs. */
static void add_entry(vd_text *zip, vd_text *directory, const char *name, vd_span contents) {
    uint32_t size = (uint32_t)contents.size;
    uint32_t name_size = (uint32_t)strlen(name);
    add_words(directory, (uint32_t[]){0x02014B50, 0, 0, 0, vd_crc32(contents.data, size), size, size, name_size, 0, 0},
              10);
    vd_text_bytes(directory, "\0", 2);
    vd_text_u32(directory, (uint32_t)zip->size);
    vd_text_string(directory, name);
    add_words(zip, (uint32_t[]){0x04034B50, 0, 0, 0, 0, 0}, 6);
    vd_text_bytes(zip, "\0", 2);
    vd_text_u32(zip, name_size);
    vd_text_string(zip, name);
    vd_text_bytes(zip, contents.data, size);
}

/* No changed model would get past an archive's checksum, so a model gets a fresh archive. What follows a `~` in it
 * becomes the settings of a slicer. */
static void read_as_3mf_model(vd_span model) {
    static const char relationships[] = "<a><Relationship Type='3dmodel' Target='m'/></a>";
    vd_text zip = {0};
    vd_text directory = {0};
    const char *mark = memchr(model.data, '~', model.size);
    vd_span settings = mark ? (vd_span){mark + 1, model.size - (size_t)(mark + 1 - model.data)} : (vd_span){"<a/>", 4};
    if (mark) model.size -= settings.size + 1;
    add_entry(&zip, &directory, "m", model);
    add_entry(&zip, &directory, "Metadata/model_settings.config", settings);
    add_entry(&zip, &directory, "_rels/.rels", (vd_span){relationships, strlen(relationships)});
    add_words(&directory, (uint32_t[]){0x06054B50, 0, 3 << 16, 0, (uint32_t)zip.size, 0}, 6);
    vd_text_bytes(&zip, directory.data, directory.size);
    read_as("a.3mf", (vd_span){zip.data, zip.size});
    vd_text_free(&zip);
    vd_text_free(&directory);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const names[] = {"a.stl", "a.obj", "a.gltf", "a.3mf"};
    vd_span file = {(const char *)data, size};
    for (size_t i = 0; i < VD_COUNT(names); i++) read_as(names[i], file);
    if (size && data[0] == '<') read_as_3mf_model(file);
    char inflated[1000];
    vd_inflate(file, inflated, sizeof inflated, NULL, NULL);
    return 0;
}
