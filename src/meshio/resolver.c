/* Asking a resolver for a file, and the resolver that reads the disk. */
#define _POSIX_C_SOURCE 200809L /* NOLINT(bugprone-reserved-identifier): for fileno */
#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "base/names.h"
#include "meshio/import.h"
#include "meshio/windows_files.h"

enum {
    PIPE_CHUNK = 1 << 16
};

static vdes_status fail_too_large(vdes_error *error) {
    return vd_fail(error, VDES_ERROR_LIMIT, "the file is 4 GiB or larger");
}

static vdes_status fail_system(int cause, vdes_error *error) {
    return vd_fail(error, VDES_ERROR_IO, "cannot read: %s", strerror(cause));
}

/* Windows and macOS find a file whatever the letter case or the form of its accents, so a name that worked there may
 * fail here. Opening the other file would be a guess, and saving would then make a second one. */
static vdes_status fail_to_open(const char *name, int cause, vdes_error *error) {
    const char *base = vd_path_base(name);
    char path[FILENAME_MAX];
    snprintf(path, sizeof path, "%.*s.", (int)(base - name), name);
    DIR *folder = cause == ENOENT ? opendir(path) : NULL;
    vdes_status status = fail_system(cause, error);
    if (!folder) return status;
    for (const struct dirent *entry; (entry = readdir(folder)) != NULL;)
        if (vd_name_equal(entry->d_name, base) && strcmp(entry->d_name, base) != 0)
            vd_error_set(
                error, status,
                "cannot read: %s; there is `%s`, which differs in letter case or in how its accents are stored",
                strerror(cause), entry->d_name);
    closedir(folder);
    return status;
}

/* Asks for one byte more than a file should have, so one read finds its end. A pipe says that it has none. */
static vdes_status read_stream(FILE *stream, vd_text *contents, vdes_error *error) {
    struct stat status;
    if (fstat(fileno(stream), &status) != 0) return fail_system(errno, error);
    if (S_ISDIR(status.st_mode)) return fail_system(EISDIR, error);
    if (!S_ISREG(status.st_mode) && !S_ISFIFO(status.st_mode))
        return vd_fail(error, VDES_ERROR_IO, "cannot read: it is a device, not a file");
    if ((uint64_t)status.st_size >= VD_IMPORT_LARGEST_FILE) return fail_too_large(error);
    for (size_t wanted = (size_t)status.st_size + 1; !feof(stream); wanted = PIPE_CHUNK) {
        char *room = vd_text_extend(contents, wanted);
        if (!room) return vd_fail_memory(error);
        contents->size -= wanted - fread(room, 1, wanted, stream);
        if (ferror(stream)) return fail_system(errno, error);
        if (contents->size >= VD_IMPORT_LARGEST_FILE) return fail_too_large(error);
    }
    return VDES_OK;
}

static vdes_status open_on_disk(void *context, const char *name, const void **bytes, uint64_t *size,
                                vdes_error *error) {
#ifdef _WIN32
    FILE *stream = vd_windows_open(name);
#else
    FILE *stream = fopen(name, "rb");
#endif
    if (!stream) return fail_to_open(name, errno, error);
    vd_text contents = {.context = context};
    vdes_status status = read_stream(stream, &contents, error);
    fclose(stream);
    if (status != VDES_OK) {
        vd_text_free(&contents);
        return status;
    }
    *bytes = contents.data;
    *size = contents.size;
    return VDES_OK;
}

static void close_on_disk(void *context, const void *bytes, uint64_t size) {
    (void)size;
    vd_free(context, bytes);
}

void vdes_resolver_from_disk(vdes_context *context, vdes_resolver *resolver) {
    if (resolver) *resolver = (vdes_resolver){open_on_disk, close_on_disk, context};
}

vdes_status vd_resolver_open(const vdes_resolver *resolver, const char *name, vd_span *file, vdes_error *error) {
    const void *bytes = NULL;
    uint64_t size = 0;
    vdes_error cause = {.message = "cannot read"};
    vdes_status status = resolver && resolver->open
                             ? resolver->open(resolver->user, name, &bytes, &size, &cause)
                             : vd_fail(&cause, VDES_ERROR_IO, "cannot read: no resolver was given");
    if (status == VDES_OK && size >= VD_IMPORT_LARGEST_FILE) {
        if (resolver->close) resolver->close(resolver->user, bytes, size);
        status = fail_too_large(&cause);
    }
    if (status == VDES_OK) {
        *file = (vd_span){bytes, (size_t)size};
        return VDES_OK;
    }
    vd_error_set(error, status, "%.*s", (int)sizeof cause.message, cause.message);
    vd_error_locate(error, name, 0, 0);
    return status;
}

void vd_resolver_close(const vdes_resolver *resolver, vd_span file) {
    if (resolver->close) resolver->close(resolver->user, file.data, file.size);
}
