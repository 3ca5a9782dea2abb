/* vdes sync: taking part in a shared model from a text editor. */
#include <stdlib.h>
#include <string.h>

#include "follow.h"
#include "link.h"
#include "net.h"

static const double ROUND_SECONDS = 0.05;

typedef struct syncing {
    cli_run *run;
    const char *path;
    cli_folder folder;
    cli_follower follower;
    cli_link *link;
    vdes_client *client;
    uint64_t change_count; /* Of the prototype, when it was last looked at. */
    uint32_t file_count;
    size_t loss_count;
    double stepped_at;
} syncing;

static cli_path replica_path(const syncing *s) {
    return cli_path_of("%s.replica", s->path);
}

static bool write_model(void *user, vdes_buffer **file) {
    const syncing *s = user;
    return vdes_prototype_write(vdes_client_prototype(s->client), VDES_MODEL_WRITE_IDS, file, &s->run->error) ==
           VDES_OK;
}

static bool read_model(void *user, cli_bytes file, uint64_t base) {
    const syncing *s = user;
    vdes_prototype *model = vdes_client_prototype(s->client);
    if (vdes_prototype_read(model, s->path, file.data, file.size, 0, NULL, &s->run->error) != VDES_OK) return false;
    if (base) vdes_client_backdate(s->client, base);
    return true;
}

static uint64_t sequence_of(void *user) {
    const syncing *s = user;
    return cli_link_info(s->link).sequence;
}

static bool store(void *user) {
    const syncing *s = user;
    vdes_buffer *saved = NULL;
    bool ok = vdes_client_write_snapshot(s->client, &saved, &s->run->error) == VDES_OK &&
              cli_store_file(s->run, replica_path(s).text, vdes_buffer_data(saved), vdes_buffer_size(saved));
    vdes_buffer_destroy(saved);
    return ok;
}

/* The file is about to lose these values, so MODEL.lost keeps them whole. */
static bool report_losses(syncing *s) {
    if (!cli_link_info(s->link).loss_count) return true;
    bool was_refused = false;
    FILE *kept = fopen(cli_path_of("%s.lost", s->path).text, "a");
    vdes_loss loss = {.struct_size = sizeof loss};
    for (uint32_t i = 0; vdes_client_get_loss(s->client, i, &loss, NULL) == VDES_OK; i++, s->loss_count++) {
        cli_note("conflict: %s", loss.message);
        was_refused |= loss.cause == VDES_LOSS_REFUSED;
        if (kept) fprintf(kept, "# %s\n", loss.message);
        if (kept && loss.kind == VDES_CHANGE_SET && loss.value) fprintf(kept, "%s=%s\n", loss.key, loss.value);
    }
    if (kept && fclose(kept) == 0) cli_note("the lost values are in %s.lost", s->path);
    vdes_client_clear_losses(s->client);
    return !was_refused || cli_follower_keep_save(&s->follower);
}

static bool take_news(syncing *s) {
    if (!report_losses(s)) return false;
    vdes_prototype_info info = {.struct_size = sizeof info};
    vdes_prototype_get_info(vdes_client_prototype(s->client), &info, NULL);
    s->follower.is_stale |= info.change_count != s->change_count;
    s->change_count = info.change_count;
    if (cli_link_info(s->link).file_count == s->file_count) return true;
    s->file_count = cli_link_info(s->link).file_count;
    return cli_write_shared_files(s->run, s->client, &s->folder);
}

static bool fail_with_hint(const syncing *s) {
    if (!strstr(s->run->error.message, "another model")) return false;
    return cli_fail(s->run, "%s; remove %s to join anew", s->run->error.message, replica_path(s).text);
}

/* Edits that were made offline are taken in before any news, so that the server sees what they conflict with. */
static bool resume(syncing *s, bool once) {
    if (!cli_follower_start(&s->follower, false)) return false;
    if (cli_link_join(s->run, s->link)) return true;
    if (once || s->run->error.status != VDES_ERROR_IO) return fail_with_hint(s);
    cli_note("%s; edits wait until it is back", s->run->error.message);
    return true;
}

static bool join_anew(syncing *s) {
    if (!cli_link_join(s->run, s->link)) return false;
    const vdes_prototype *model = vdes_client_prototype(s->client);
    vdes_record_info first = {.struct_size = sizeof first};
    bool is_empty = vdes_prototype_get_record(model, vdes_prototype_first(model, 0), &first, NULL) != VDES_OK ||
                    (!first.next && strcmp(first.class_name, "units") == 0);
    cli_follower_forget(&s->follower);
    return take_news(s) && cli_follower_start(&s->follower, is_empty) && store(s);
}

static bool start(syncing *s, bool once) {
    cli_run *run = s->run;
    cli_bytes saved = {0};
    vdes_resolver resolver = cli_folder_resolver(&s->folder);
    bool ok =
        cli_folder_of(run, s->path, &s->folder) &&
        cli_follower_open(run, s->path, (cli_followed){write_model, read_model, sequence_of, store, s}, &s->follower) &&
        cli_read_file(run, replica_path(s).text, &saved);
    vdes_client_options options = {.resolver = &resolver, .snapshot = saved.data, .snapshot_size = saved.size};
    if (ok && !cli_link_create(run, run->operands[1], options, &s->link))
        ok = saved.size && cli_fail(run, "%s: %s", replica_path(s).text, run->error.message);
    cli_bytes_free(&saved);
    if (!ok) return false;
    s->client = cli_link_client(s->link);
    return options.snapshot_size ? resume(s, once) : join_anew(s);
}

static bool keep_in_step(syncing *s) {
    cli_print(s->run, "Keeping %s in step with %s; Ctrl-C stops.\n", s->path, s->run->operands[1]);
    fflush(stdout);
    while (!cli_interrupted()) {
        if (!cli_link_pump(s->run, s->link, -1, ROUND_SECONDS)) return fail_with_hint(s);
        if (cli_now() - s->stepped_at < ROUND_SECONDS) continue;
        s->stepped_at = cli_now();
        if (!take_news(s) || !cli_follower_step(&s->follower, true)) return false;
    }
    return true;
}

static bool finish(syncing *s, bool once) {
    cli_run *run = s->run;
    if (!cli_follower_finish(&s->follower)) return false;
    bool is_online = cli_link_socket(s->link) >= 0;
    if (is_online && !cli_link_drain(run, s->link) && once) return false;
    if (!take_news(s) || !cli_follower_finish(&s->follower) || !store(s)) return false;
    if (once && s->follower.is_refused) return cli_fail(run, "%s is not in step", s->path);
    uint32_t pending = cli_link_info(s->link).pending_count;
    if (pending) cli_note("%u edit%s will be sent at the next `vdes sync`", pending, cli_plural(pending));
    if (once) cli_print(run, "%s is in step with %s.\n", s->path, run->operands[1]);
    if (run->json) printf("{\"pending\": %u, \"conflicts\": %zu}\n", pending, s->loss_count);
    run->finding = once && s->loss_count;
    return true;
}

static bool run_sync(cli_run *run) {
    syncing s = {.run = run, .path = run->operands[0]};
    if (cli_is_shared(s.path) || !cli_is_shared(run->operands[1]))
        return cli_fail_usage(run, "expected a file and then vdes://HOST:PORT");
    if (!cli_is_model(s.path)) return cli_fail_usage(run, "`%s` is no model: its name must end in .vdes", s.path);
    if (cli_value(run, "--set")) return cli_fail_usage(run, "a shared model is changed with `vdes set`, not --set");
    bool once = cli_value(run, "--once") != NULL;
    bool ok = start(&s, once) && (once || keep_in_step(&s)) && finish(&s, once);
    cli_follower_close(&s.follower);
    cli_link_destroy(s.link);
    return ok;
}

static const cli_option sync_options[] = {{"--once", NULL, "exchange the edits and stop; exit 1 after a conflict"},
                                          {0}};

const cli_command cli_sync_command = {
    .name = "sync",
    .operands = "MODEL vdes://HOST:PORT",
    .summary = "keep a local file and a shared model in step, both ways",
    .details = "Each save of MODEL goes to the server as one edit, and the edits of others appear in it. MODEL is\n"
               "made where it does not exist. Edits made offline, or while this is not running, go out later.\n"
               "A value that loses a conflict is reported, and kept in MODEL.lost. VDES_TOKEN gives the server's\n"
               "token, and VDES_USER the name that the others see.\n",
    .options = sync_options,
    .run = run_sync};
