/* Replacing a file in one step: write a draft beside it, then rename that over it. */
#define _XOPEN_SOURCE 700 /* NOLINT(bugprone-reserved-identifier): for realpath and fsync */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "meshio/import.h"
#include "meshio/windows_files.h"

#ifndef _WIN32
enum {
    MOST_DRAFTS = 10000 /* In one folder: those of other threads, and those that a crash has left. */
};

/* These return 0 or an errno. */

static int write_all(int file, const char *bytes, size_t size) {
    while (size) {
        ssize_t written = write(file, bytes, size);
        if (written < 0 && errno != EINTR) return errno;
        if (written < 0) continue;
        bytes += written;
        size -= (size_t)written;
    }
    return 0;
}

/* Unlike mkstemp, this leaves the mode of a new file to the umask. */
static int open_draft(const char *path, mode_t mode, char draft[PATH_MAX], int *file) {
    int folder_length = (int)(vd_path_base(path) - path);
    for (int number = 0; number < MOST_DRAFTS; number++) {
        if (snprintf(draft, PATH_MAX, "%.*s.vdes-%ld-%d", folder_length, path, (long)getpid(), number) >= PATH_MAX)
            return ENAMETOOLONG;
        *file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
        if (*file >= 0) return 0;
        if (errno != EEXIST) return errno;
    }
    return EEXIST;
}

/* Syncing before the rename keeps a power cut from leaving an empty file where an old one stood. */
static int write_and_rename(const char *path, const struct stat *old, const void *bytes, size_t size) {
    char draft[PATH_MAX];
    int file = -1;
    int cause = open_draft(path, old ? 0600 : 0666, draft, &file);
    if (cause) return cause;
    if (old) fchmod(file, old->st_mode & 0777); /* Some file systems have no modes to set. */
    cause = write_all(file, bytes, size);
    if (!cause && old && fsync(file) != 0) cause = errno;
    if (close(file) != 0 && !cause) cause = errno;
    if (!cause && rename(draft, path) != 0) cause = errno;
    if (cause) unlink(draft);
    return cause;
}

/* Returns NULL or the cause in words. */

static const char *replace(const char *path, const void *bytes, size_t size) {
    struct stat old;
    char target[PATH_MAX]; /* A link stays a link. */
    int cause = 0;
    if (stat(path, &old) != 0)
        cause = write_and_rename(path, NULL, bytes, size);
    else if (!S_ISREG(old.st_mode))
        return "it is not a plain file";
    else
        cause = access(path, W_OK) == 0 && realpath(path, target) ? write_and_rename(target, &old, bytes, size) : errno;
    return cause ? strerror(cause) : NULL;
}
#else
#define replace vd_windows_replace
#endif

vdes_status vdes_file_replace(const char *path, const void *bytes, uint64_t size, vdes_error *error) {
    VD_REQUIRE(path, error);
    if (size) VD_REQUIRE(bytes, error);
    const char *problem = replace(path, bytes, (size_t)size);
    if (!problem) return VDES_OK;
    vd_error_set(error, VDES_ERROR_IO, "cannot write: %s", problem);
    vd_error_locate(error, path, 0, 0);
    return VDES_ERROR_IO;
}
