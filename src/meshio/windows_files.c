#include "meshio/windows_files.h"

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <errno.h>
#include <io.h>
#include <stdbool.h>
#include <string.h>
#include <windows.h>

enum {
    LONGEST_PATH = 4096
};

static bool widen(const char *path, wchar_t wide[LONGEST_PATH]) {
    if (MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path, -1, wide, LONGEST_PATH)) return true;
    errno = GetLastError() == ERROR_INSUFFICIENT_BUFFER ? ENAMETOOLONG : EILSEQ;
    return false;
}

FILE *vd_windows_open(const char *name) {
    wchar_t wide[LONGEST_PATH];
    return widen(name, wide) ? _wfopen(wide, L"rb") : NULL;
}

/* Returns 0 or an errno. */
static int write_draft(const wchar_t *draft, const void *bytes, size_t size) {
    FILE *file = _wfopen(draft, L"wb");
    if (!file) return errno;
    bool written = (!size || fwrite(bytes, size, 1, file) == 1) && fflush(file) == 0 && _commit(_fileno(file)) == 0;
    int cause = written ? 0 : errno;
    return fclose(file) != 0 && !cause ? errno : cause;
}

const char *vd_windows_replace(const char *path, const void *bytes, size_t size) {
    char name[LONGEST_PATH];
    wchar_t target[LONGEST_PATH];
    wchar_t draft[LONGEST_PATH];
    /* No two running threads have the same id, whatever their process. */
    if (snprintf(name, sizeof name, "%s.vdes-%lu", path, GetCurrentThreadId()) >= LONGEST_PATH)
        return strerror(ENAMETOOLONG);
    if (!widen(path, target) || !widen(name, draft)) return strerror(errno);
    int cause = write_draft(draft, bytes, size);
    if (!cause && MoveFileExW(draft, target, MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH)) return NULL;
    DeleteFileW(draft);
    return cause ? strerror(cause) : "it is in use, read-only or not a plain file";
}
#endif
