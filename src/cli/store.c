#include "store.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

cli_path cli_path_of(const char *format, ...) {
    cli_path path;
    va_list arguments;
    va_start(arguments, format);
    if (vsnprintf(path.text, sizeof path.text, format, arguments) >= (int)sizeof path.text) path.text[0] = '\0';
    va_end(arguments);
    return path;
}

void cli_bytes_free(cli_bytes *bytes) {
    free(bytes->data);
    *bytes = (cli_bytes){0};
}

bool cli_bytes_equal(cli_bytes a, cli_bytes b) {
    return a.size == b.size && (a.data && b.data ? memcmp(a.data, b.data, a.size) == 0 : a.data == b.data);
}

bool cli_read_file(cli_run *run, const char *path, cli_bytes *bytes) {
    cli_bytes_free(bytes);
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0 && errno == ENOENT) return true;
    struct stat status;
    bool ok = fd >= 0 && fstat(fd, &status) == 0;
    if (ok) bytes->data = calloc((size_t)status.st_size + 1, 1);
    ok = ok && bytes->data;
    for (ssize_t got = 1; ok && got && bytes->size < (size_t)status.st_size;) {
        got = read(fd, bytes->data + bytes->size, (size_t)status.st_size - bytes->size);
        ok = got >= 0;
        if (ok) bytes->size += (size_t)got;
    }
    if (!ok) cli_fail(run, "%s: cannot read: %s", path, strerror(errno));
    if (!ok) cli_bytes_free(bytes);
    if (fd >= 0) close(fd);
    return ok;
}

static int synchronise(const char *path) {
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    int cause = fd < 0 || fsync(fd) != 0 ? errno : 0;
    if (fd >= 0) close(fd);
    return cause == EINVAL ? 0 : cause; /* Some file systems cannot do it for a folder. */
}

bool cli_make_durable(cli_run *run, const char *path) {
    int cause = synchronise(path);
    if (!cause) cause = synchronise(cli_path_of("%.*s.", cli_folder_length(path), path).text);
    return !cause || cli_fail(run, "%s: cannot write: %s", path, strerror(cause));
}

bool cli_store_file(cli_run *run, const char *path, const void *bytes, size_t size) {
    return vdes_file_replace(path, bytes, size, &run->error) == VDES_OK && cli_make_durable(run, path);
}

bool cli_folder_of(cli_run *run, const char *file, cli_folder *folder) {
    folder->context = run->context;
    if (!realpath(cli_path_of("%.*s.", cli_folder_length(file), file).text, folder->path))
        return cli_fail(run, "%s: %s", file, strerror(errno));
    if (folder->path[1]) memcpy(folder->path + strlen(folder->path), "/", 2);
    return true;
}

/* Follows links. Where it fails, `errno` is zero for a path that leads outside. */
static bool find_inside(const cli_folder *folder, const char *name, cli_path *real) {
    if (!realpath(cli_path_of("%s%s", folder->path, name).text, real->text)) return false;
    errno = 0;
    return strncmp(cli_path_of("%s/", real->text).text, folder->path, strlen(folder->path)) == 0;
}

static vdes_resolver disk_of(const cli_folder *folder) {
    vdes_resolver disk;
    vdes_resolver_from_disk(folder->context, &disk);
    return disk;
}

static vdes_status open_inside(void *user, const char *name, const void **bytes, uint64_t *size, vdes_error *error) {
    cli_path real;
    struct stat status;
    const char *problem = NULL;
    if (!find_inside(user, name, &real))
        problem = errno ? strerror(errno) : "a link leads out of the shared model's folder";
    else if (stat(real.text, &status) != 0 || !S_ISREG(status.st_mode))
        problem = "it is not a plain file";
    vdes_resolver disk = disk_of(user);
    if (!problem) return disk.open(disk.user, real.text, bytes, size, error);
    snprintf(error->message, sizeof error->message, "cannot read: %s", problem);
    return error->status = VDES_ERROR_IO;
}

static void close_inside(void *user, const void *bytes, uint64_t size) {
    vdes_resolver disk = disk_of(user);
    disk.close(disk.user, bytes, size);
}

vdes_resolver cli_folder_resolver(cli_folder *folder) {
    return (vdes_resolver){open_inside, close_inside, folder};
}

/* Someone else chose the name, so it must not become a script or a setting. */
static bool is_harmless(const char *name) {
    return (vdes_format_from_name(name) != VDES_FORMAT_UNKNOWN || cli_has_extension(name, ".bin")) && name[0] != '.' &&
           !strstr(name, "/.");
}

static bool make_folders_inside(const cli_folder *folder, const char *name) {
    for (const char *slash = strchr(name, '/'); slash; slash = strchr(slash + 1, '/')) {
        cli_path inner = cli_path_of("%.*s", (int)(slash - name), name);
        cli_path real;
        mkdir(cli_path_of("%s%s", folder->path, inner.text).text, 0777);
        if (!find_inside(folder, inner.text, &real)) return false;
    }
    return true;
}

static bool write_shared_file(cli_run *run, const vdes_shared_file *file, const cli_folder *folder) {
    cli_path path = cli_path_of("%s%s", folder->path, file->name);
    struct stat status;
    if (!is_harmless(file->name) || !make_folders_inside(folder, file->name)) {
        cli_note("warning: the shared file `%s` is not written: only mesh files inside the folder are", file->name);
        return true;
    }
    if (lstat(path.text, &status) != 0) return cli_write_file(run, path.text, file->bytes, (size_t)file->size);
    cli_bytes present = {0};
    if (!S_ISREG(status.st_mode) || !cli_read_file(run, path.text, &present) ||
        !cli_bytes_equal(present, (cli_bytes){(char *)file->bytes, (size_t)file->size}))
        cli_note("warning: %s is not the shared file of that name; move it away to get that", path.text);
    cli_bytes_free(&present);
    return true;
}

bool cli_write_shared_files(cli_run *run, const vdes_client *client, const cli_folder *folder) {
    vdes_shared_file file = {.struct_size = sizeof file};
    for (uint32_t i = 0; vdes_client_get_file(client, i, &file, NULL) == VDES_OK; i++)
        if (!write_shared_file(run, &file, folder)) return false;
    return true;
}
