#include "follow.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "net.h"

enum {
    KEPT_REVISIONS = 200,
    RACY_SECONDS = 2, /* A file that is this young may change again without its time showing it. */
    MARKER_ROOM = 96
};

static const double SETTLE_SECONDS = 0.04; /* An editor may be half way through writing. */
static const char marker[] = "# Shared model, revision ";

static cli_path revision_path(const cli_follower *f, uint64_t revision) {
    return cli_path_of("%s.revisions/%" PRIu64, f->path, revision);
}

/* What the marker says; zeros where there is none. */
typedef struct origin {
    uint64_t revision, sequence;
} origin;

/* Cuts the marker's line out of the text. */
static origin cut_marker(cli_bytes *text) {
    origin found = {0, 0};
    for (char *at = text->data; at && (at = strstr(at, marker)) != NULL;) {
        if (at > text->data && at[-1] != '\n') {
            at++;
            continue;
        }
        char *rest = NULL;
        found.revision = strtoull(at + strlen(marker), &rest, 10);
        found.sequence = *rest == '.' ? strtoull(rest + 1, NULL, 10) : 0;
        size_t length = strcspn(at, "\n");
        length += at[length] == '\n';
        text->size -= length;
        memmove(at, at + length, text->size - (size_t)(at - text->data) + 1);
    }
    return found;
}

static bool copy_bytes(cli_run *run, const char *data, size_t size, cli_bytes *copy) {
    cli_bytes_free(copy);
    if (!data) return true;
    copy->data = calloc(size + MARKER_ROOM, 1);
    if (!copy->data) return cli_fail(run, "out of memory");
    memcpy(copy->data, data, size);
    copy->size = size;
    return true;
}

/* The text comes from copy_bytes, which leaves room. A file in UTF-16 goes without. */
static void add_marker(cli_bytes *text, origin own) {
    if (!text->size || strlen(text->data) < text->size) return;
    const char *line_end = strstr(text->data, "\r\n") ? "\r\n" : "\n";
    text->size += (size_t)snprintf(text->data + text->size, MARKER_ROOM, "%s%s%" PRIu64 ".%" PRIu64 "%s",
                                   text->data[text->size - 1] == '\n' ? "" : line_end, marker, own.revision,
                                   own.sequence, line_end);
}

static void find_latest(cli_follower *f) {
    DIR *folder = opendir(cli_path_of("%s.revisions", f->path).text);
    for (const struct dirent *entry; folder && (entry = readdir(folder)) != NULL;) {
        uint64_t revision = strtoull(entry->d_name, NULL, 10);
        if (revision > f->latest) f->latest = revision;
    }
    if (folder) closedir(folder);
}

static bool look_at_file(cli_follower *f) {
    struct stat now = {0};
    stat(f->path, &now);
    if (now.st_ino == f->status.st_ino && now.st_size == f->status.st_size && now.st_ctime == f->status.st_ctime &&
        now.st_ctime + RACY_SECONDS < time(NULL) && cli_now() - f->changed_at > RACY_SECONDS && f->on_disk.data &&
        now.st_mtim.tv_nsec == f->status.st_mtim.tv_nsec)
        return true;
    f->status = now;
    cli_bytes text = {0};
    if (!cli_read_file(f->run, f->path, &text)) return false;
    if (!cli_bytes_equal(text, f->on_disk)) f->changed_at = cli_now();
    cli_bytes_free(&f->on_disk);
    f->on_disk = text;
    return true;
}

bool cli_follower_open(cli_run *run, const char *path, cli_followed model, cli_follower *follower) {
    *follower = (cli_follower){.run = run, .path = path, .model = model, .lock = -1};
    if (!look_at_file(follower)) return false;
    mkdir(cli_path_of("%s.revisions", path).text, 0777);
    cli_path lock = cli_path_of("%s.revisions/lock", path);
    follower->lock = open(lock.text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (follower->lock < 0) return cli_fail(run, "%s: cannot write: %s", lock.text, strerror(errno));
    if (fcntl(follower->lock, F_SETLK, &(struct flock){.l_type = F_WRLCK}) != 0 &&
        (errno == EAGAIN || errno == EACCES)) {
        close(follower->lock);
        follower->lock = -1;
        return cli_fail(run, "%s: another `vdes serve` or `vdes sync` is running on this file", path);
    }
    find_latest(follower);
    return true;
}

void cli_follower_close(cli_follower *follower) {
    if (!follower->run) return;
    /* A run that came to nothing leaves nothing. */
    if (follower->lock >= 0 && !follower->latest && unlink(cli_path_of("%s.revisions/lock", follower->path).text) == 0)
        rmdir(cli_path_of("%s.revisions", follower->path).text);
    if (follower->lock >= 0) close(follower->lock);
    cli_bytes_free(&follower->on_disk);
    cli_bytes_free(&follower->judged);
    cli_bytes_free(&follower->taken);
}

void cli_follower_forget(cli_follower *follower) {
    while (follower->latest && unlink(revision_path(follower, follower->latest).text) == 0) follower->latest--;
    follower->latest = 0;
}

static cli_bytes bytes_of(const vdes_buffer *buffer) {
    return (cli_bytes){(char *)vdes_buffer_data(buffer), (size_t)vdes_buffer_size(buffer)};
}

/* With `backup`, a file that the merge changes is kept under that name first. */
static bool merge_and_read(cli_follower *f, cli_bytes base, cli_bytes edited, uint64_t sequence, const char *backup) {
    cli_run *run = f->run;
    vdes_buffer *current = NULL;
    vdes_buffer *merged = NULL;
    if (!f->model.write(f->model.user, &current)) return false;
    vdes_file_versions versions = {
        sizeof versions,          0, f->path, base.data, base.size, edited.data, edited.size, vdes_buffer_data(current),
        vdes_buffer_size(current)};
    bool ok = vdes_file_merge(run->context, &versions, NULL, &merged, &run->error) == VDES_OK;
    if (ok && backup && !cli_bytes_equal(bytes_of(merged), edited)) {
        ok = cli_store_file(run, backup, edited.data, edited.size);
        if (ok) cli_note("%s differs from the shared model, which replaces it; it is kept as %s", f->path, backup);
    }
    ok = ok && f->model.read(f->model.user, bytes_of(merged), sequence);
    vdes_buffer_destroy(current);
    vdes_buffer_destroy(merged);
    return ok;
}

static cli_path free_backup_path(const cli_follower *f) {
    cli_path path = cli_path_of("%s.old", f->path);
    for (int number = 2; access(path.text, F_OK) == 0; number++) path = cli_path_of("%s.old%d", f->path, number);
    return path;
}

bool cli_follower_keep_save(cli_follower *follower) {
    if (!follower->taken.size) return true;
    cli_path path = free_backup_path(follower);
    if (!cli_store_file(follower->run, path.text, follower->taken.data, follower->taken.size)) return false;
    cli_note("your last save is kept as %s; copy back the lines that you still want", path.text);
    cli_bytes_free(&follower->taken);
    return true;
}

static bool read_base(cli_follower *f, uint64_t *revision, cli_bytes *base) {
    if (*revision && !cli_read_file(f->run, revision_path(f, *revision).text, base)) return false;
    if (base->data || !f->latest) return true;
    /* Nothing says what that file has changed, and a guess would take back the edits of others. */
    if (*revision) return true;
    *revision = f->latest;
    return cli_read_file(f->run, revision_path(f, f->latest).text, base);
}

/* Sets `is_refused`, with the cause in the run's error, where the model does not take the text. */
static bool take_text(cli_follower *f, bool file_leads) {
    cli_bytes edited = {0};
    cli_bytes base = {0};
    bool ok = copy_bytes(f->run, f->on_disk.data, f->on_disk.size, &edited);
    origin from = cut_marker(&edited);
    uint64_t revision = from.revision;
    ok = ok && (file_leads || read_base(f, &revision, &base));
    if (ok && file_leads)
        f->is_refused = !f->model.read(f->model.user, edited, 0);
    else if (ok && base.data)
        f->is_refused = !merge_and_read(f, base, edited, from.sequence, NULL);
    else if (ok)
        f->is_refused = !merge_and_read(f, edited, edited, 0, free_backup_path(f).text);
    if (ok && !f->is_refused) ok = copy_bytes(f->run, f->on_disk.data, f->on_disk.size, &f->taken);
    /* The editor's next save starts from this one. */
    if (ok && !f->is_refused && !cli_bytes_equal(base, edited))
        ok = f->model.store(f->model.user) &&
             (!base.data || cli_store_file(f->run, revision_path(f, revision).text, edited.data, edited.size));
    cli_bytes_free(&edited);
    cli_bytes_free(&base);
    return ok;
}

static bool take_file(cli_follower *f, bool file_leads) {
    f->is_stale = true;
    f->is_refused = false;
    /* A missing or empty file is an accident, and no wish to delete everything. */
    return (!f->on_disk.size || take_text(f, file_leads)) &&
           copy_bytes(f->run, f->on_disk.data, f->on_disk.size, &f->judged);
}

/* Revisions start at random, so that a file from someone else's folder names none of these. */
static bool next_revision(cli_follower *f, uint64_t *revision) {
    if (!f->latest && !cli_random(f->run, revision)) return false;
    *revision = f->latest ? f->latest + 1 : *revision % 1000000000 * 1000 + 1;
    return true;
}

static bool write_revision(cli_follower *f, cli_bytes *text) {
    uint64_t revision = 0;
    if (!f->model.store(f->model.user) || !next_revision(f, &revision) ||
        !cli_store_file(f->run, revision_path(f, revision).text, text->data, text->size))
        return false;
    f->latest = revision;
    unlink(revision_path(f, revision - KEPT_REVISIONS).text);
    add_marker(text, (origin){revision, f->model.sequence(f->model.user)});
    if (!look_at_file(f)) return false;
    if (!cli_bytes_equal(f->on_disk, f->judged)) {
        /* It has just been saved, and that comes first. */
        unlink(revision_path(f, f->latest--).text);
        f->is_stale = true;
        return true;
    }
    return cli_write_file(f->run, f->path, text->data, text->size) &&
           copy_bytes(f->run, text->data, text->size, &f->judged) &&
           copy_bytes(f->run, text->data, text->size, &f->on_disk);
}

static bool write_file(cli_follower *f) {
    vdes_buffer *current = NULL;
    cli_bytes text = {0};
    cli_bytes present = {0};
    f->is_stale = false;
    bool ok = f->model.write(f->model.user, &current) &&
              copy_bytes(f->run, bytes_of(current).data, bytes_of(current).size, &text) &&
              copy_bytes(f->run, f->judged.data, f->judged.size, &present);
    uint64_t revision = cut_marker(&present).revision;
    if (ok && !(cli_bytes_equal(text, present) && access(revision_path(f, revision).text, F_OK) == 0))
        ok = write_revision(f, &text);
    vdes_buffer_destroy(current);
    cli_bytes_free(&text);
    cli_bytes_free(&present);
    return ok;
}

static void note_refusal(const cli_follower *f) {
    cli_note("%s; the file is out of step until that is mended", f->run->error.message);
}

/* After a journal has been removed or put back from a backup, the file is the only copy of the later edits. */
static bool keep_if_ahead(cli_follower *f) {
    cli_bytes text = {0};
    bool ok = copy_bytes(f->run, f->on_disk.data, f->on_disk.size, &text);
    origin from = cut_marker(&text);
    cli_bytes_free(&text);
    uint64_t stored = f->model.sequence(f->model.user);
    if (!ok || from.sequence <= stored || access(revision_path(f, from.revision).text, F_OK) != 0) return ok;
    cli_path path = free_backup_path(f);
    if (!cli_store_file(f->run, path.text, f->on_disk.data, f->on_disk.size)) return false;
    cli_note("warning: %s shows edit %" PRIu64 ", but what is stored beside it ends at %" PRIu64 "; it is kept as %s",
             f->path, from.sequence, stored, path.text);
    return true;
}

bool cli_follower_start(cli_follower *follower, bool file_leads) {
    if (!look_at_file(follower) || !(file_leads || keep_if_ahead(follower)) || !take_file(follower, file_leads))
        return false;
    if (!follower->is_refused) return write_file(follower);
    if (file_leads || !follower->latest) return false;
    note_refusal(follower);
    return true;
}

bool cli_follower_step(cli_follower *follower, bool may_write) {
    if (!look_at_file(follower)) return false;
    if (!cli_bytes_equal(follower->on_disk, follower->judged)) {
        if (cli_now() - follower->changed_at < (follower->on_disk.size ? SETTLE_SECONDS : 1)) return true;
        if (!take_file(follower, false)) return false;
        if (follower->is_refused) note_refusal(follower);
    }
    return !may_write || !follower->is_stale || follower->is_refused || write_file(follower);
}

bool cli_follower_finish(cli_follower *follower) {
    if (!look_at_file(follower)) return false;
    if (!cli_bytes_equal(follower->on_disk, follower->judged)) poll(NULL, 0, (int)(2000 * SETTLE_SECONDS));
    return cli_follower_step(follower, true);
}
