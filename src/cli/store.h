/* The files that stand beside a shared model. */
#ifndef CLI_STORE_H
#define CLI_STORE_H

#include <limits.h>
#include <vdes/sync.h>

#include "cli.h"

typedef struct cli_path {
    char text[PATH_MAX];
} cli_path;

/* One that is too long comes out empty, which no call can open. */
cli_path cli_path_of(const char *format, ...) CLI_PRINTF(1, 2);

/* All zeros is a file that does not exist. */
typedef struct cli_bytes {
    char *data; /* With a zero after them. */
    size_t size;
} cli_bytes;

/* Replaces `*bytes`. A missing file is no failure. */
bool cli_read_file(cli_run *run, const char *path, cli_bytes *bytes);
bool cli_bytes_equal(cli_bytes a, cli_bytes b);
void cli_bytes_free(cli_bytes *bytes);

/* Waits until the file and its name would survive a power cut. */
bool cli_make_durable(cli_run *run, const char *path);
bool cli_store_file(cli_run *run, const char *path, const void *bytes, size_t size);

/* The folder of a model. Its resolver opens nothing outside, not even through a link. */
typedef struct cli_folder {
    vdes_context *context;
    char path[PATH_MAX + 1]; /* Absolute, with a slash at its end. */
} cli_folder;

bool cli_folder_of(cli_run *run, const char *file, cli_folder *folder);
vdes_resolver cli_folder_resolver(cli_folder *folder);

/* Writes the client's mesh files, where there are none of those names. */
bool cli_write_shared_files(cli_run *run, const vdes_client *client, const cli_folder *folder);

#endif
