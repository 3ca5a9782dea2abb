/* Keeps a model file and a live model in step, both ways, while someone edits the file.
 *
 * An editor may save a buffer that is older than the file. So the file's last line names its revision, the latest
 * revisions are kept in MODEL.revisions/, and a save counts only for what it changes against the one that it names. */
#ifndef CLI_FOLLOW_H
#define CLI_FOLLOW_H

#include <sys/stat.h>

#include "store.h"

/* The live model. */
typedef struct cli_followed {
    bool (*write)(void *user, vdes_buffer **file); /* With ids. */
    /* As one edit, or fails and changes nothing. `base` is the sequence that its author saw, or zero. */
    bool (*read)(void *user, cli_bytes file, uint64_t base);
    uint64_t (*sequence)(void *user);
    bool (*store)(void *user); /* Makes the model durable, before a file says that it is. */
    void *user;
} cli_followed;

typedef struct cli_follower {
    cli_run *run;
    const char *path;
    cli_followed model;
    int lock;
    uint64_t latest; /* Revision; zero where there is none. */
    cli_bytes on_disk;
    struct stat status; /* When that was read. */
    double changed_at;
    cli_bytes judged; /* What was last written, or taken in, or refused. */
    cli_bytes taken;  /* The last save that the model took. */
    bool is_refused;  /* Then the file is left alone until it is mended. */
    bool is_stale;    /* The owner sets this when the model changes. */
} cli_follower;

/* Fails where another process follows the file. Close the follower either way. */
bool cli_follower_open(cli_run *run, const char *path, cli_followed model, cli_follower *follower);
void cli_follower_close(cli_follower *follower);

/* Removes the revisions, which were those of another model. */
void cli_follower_forget(cli_follower *follower);

/* Takes in the file as it is at the start. Where no revision says what it has in common with the model, the file stands
 * if `file_leads`; otherwise the model does, and a file that differs is kept as MODEL.old. */
bool cli_follower_start(cli_follower *follower, bool file_leads);

/* Takes in a save once it has settled, and with `may_write` brings a stale file up to date. A save that cannot be taken
 * is noted, and no failure. */
bool cli_follower_step(cli_follower *follower, bool may_write);

/* Keeps the last save as MODEL.old, where the server has refused what it says. */
bool cli_follower_keep_save(cli_follower *follower);

/* The last step, which waits for a save to settle. */
bool cli_follower_finish(cli_follower *follower);

#endif
