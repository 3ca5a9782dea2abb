/* vdes session: the interactive commands, typed, piped, or sent by a speech process over loopback. */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <vdes/session.h>

#include "link.h"
#include "net.h"
#include "plan.h"
#include "script.h"
#include "store.h"

enum {
    MOST_SPEAKERS = 8,
    LONGEST_LINE = 4096,
    MOST_RESCUES = 100,
    WAIT_MILLISECONDS = 500
};

/* Standard input, or a connection. */
typedef struct source {
    int fd; /* -1 once it has ended. */
    unsigned line_number;
    size_t size;
    bool is_overlong; /* The rest of this line is skipped. */
    char line[LONGEST_LINE + 2];
} source;

typedef struct talk {
    cli_run *run;
    vdes_session *session;
    source sources[1 + MOST_SPEAKERS];
    cli_listener listener;
    bool is_script; /* Lines come from a pipe or file, so the first refusal ends the run. */
    cli_script script;
    bool has_ended;
    FILE *recording;
    vdes_buffer *saved; /* The model as its file has it. */
    char *shown[2];     /* The parts that the other users see in each hand. */
} talk;

static const char *const cue_words[] = {"reply",   "text",    "refused", "grabbed", "released", "proposed",
                                        "snapped", "blocked", "clash",   "done",    "lost"};

static void hang_up(source *from) {
    if (from->fd != STDIN_FILENO && from->fd >= 0) close(from->fd);
    from->fd = -1;
}

/* A speaker that does not read its replies is dropped once the socket is full. */
static void hear_cue(void *user, const vdes_cue *cue) {
    talk *t = user;
    char line[LONGEST_LINE + 16];
    int size = snprintf(line, sizeof line, "%s %.*s\n", cue_words[cue->kind], LONGEST_LINE, cue->text);
    for (source *to = t->sources + 1; to <= t->sources + MOST_SPEAKERS; to++)
        if (to->fd >= 0 && cli_send(to->fd, line, (size_t)size) != size) hang_up(to);
    bool is_bad = cue->kind == VDES_CUE_REFUSED || cue->kind == VDES_CUE_BLOCKED || cue->kind == VDES_CUE_CLASH;
    cli_style style = is_bad ? CLI_RED : cue->kind == VDES_CUE_DONE ? CLI_GREEN : CLI_PLAIN;
    if (cue->kind != VDES_CUE_REFUSED || !t->is_script) cli_print_styled(t->run, style, "%s\n", cue->text);
}

static void record_line(void *user, const char *line) {
    fprintf(((talk *)user)->recording, "%s\n", line);
}

static bool note_saved(talk *t) {
    vdes_buffer_destroy(t->saved);
    t->saved = NULL;
    return vdes_prototype_write(t->run->prototype, 0, &t->saved, &t->run->error) == VDES_OK;
}

static vdes_status save_model(void *user, vdes_error *error) {
    talk *t = user;
    cli_run *run = t->run;
    const char *path = cli_output_is(run, ".vdes") ? run->output : run->operands[0];
    bool fine = path != run->operands[0] || !(cli_value(run, "--set") || cli_value(run, "--replay")) ||
                cli_fail(run, "after --set or --replay, the model is saved only with -o FILE.vdes");
    if (fine && cli_write_model(run, run->operands[0], run->prototype, NULL, path) && note_saved(t)) return VDES_OK;
    *error = run->error;
    return VDES_ERROR_IO;
}

static vdes_session_info info_of(const talk *t) {
    vdes_session_info info = {.struct_size = sizeof info};
    vdes_session_get_info(t->session, &info, NULL);
    return info;
}

/* The other users of a shared model see the parts that are held move. */
static void show_held_parts(talk *t) {
    vdes_client *client = cli_link_client(t->run->link);
    vdes_frame frame = {.struct_size = sizeof frame};
    if (vdes_session_get_frame(t->session, &frame, NULL) != VDES_OK) return;
    vdes_session_info info = info_of(t);
    for (int hand = 0; hand < 2; hand++) {
        if (t->shown[hand]) vdes_client_show_pose(client, t->shown[hand], NULL, NULL);
        free(t->shown[hand]);
        t->shown[hand] = info.held[hand] ? strdup(info.held[hand]) : NULL;
        for (const vdes_draw_item *item = frame.items; t->shown[hand] && item < frame.items + frame.item_count; item++)
            if (item->mesh && item->role != VDES_ROLE_PROPOSAL && strcmp(item->text, t->shown[hand]) == 0)
                vdes_client_show_pose(client, item->text, &item->pose, NULL);
    }
}

/* A person hears at once of an edit that did not stand. A script fails over it at its end. */
static void tell_losses(talk *t) {
    vdes_client *client = cli_link_client(t->run->link);
    vdes_loss loss = {.struct_size = sizeof loss};
    for (uint32_t i = 0; vdes_client_get_loss(client, i, &loss, NULL) == VDES_OK; i++)
        hear_cue(t, &(vdes_cue){.kind = VDES_CUE_REFUSED, .text = loss.message});
    vdes_client_clear_losses(client);
}

static bool keep_in_step(talk *t) {
    cli_run *run = t->run;
    if (run->link) show_held_parts(t);
    if (run->link && !cli_link_pump(run, run->link, -1, 0)) return false;
    if (run->link && !t->is_script) tell_losses(t);
    if (t->recording && fflush(t->recording) != 0)
        return cli_fail(run, "%s: cannot write: %s", cli_value(run, "--record"), strerror(errno));
    return vdes_session_update(t->session, &run->progress, &run->error) == VDES_OK;
}

static bool obey_line(talk *t, source *from) {
    cli_run *run = t->run;
    bool is_speaker = from != t->sources;
    from->line[from->size] = '\0';
    for (size_t i = 0; i < from->size; i++)
        if (!from->line[i]) from->line[i] = '\xFF';
    from->size = 0;
    /* A web page can send a request to loopback, and its body must not pass for commands. */
    if (++from->line_number == 1 && is_speaker && (from->is_overlong || strstr(from->line, " HTTP/"))) {
        hang_up(from);
        return true;
    }
    vdes_status status = vdes_session_say(t->session, from->line, &run->progress, &run->error);
    if (status == VDES_ERROR_CANCELLED) return false;
    if (status != VDES_OK && t->is_script)
        return cli_fail(run, "standard input:%u: %s", from->line_number, run->error.message);
    if (status != VDES_OK && (status == VDES_ERROR_MEMORY || from->line[strspn(from->line, " \t")] == '@'))
        hear_cue(t, &(vdes_cue){.kind = VDES_CUE_REFUSED, .text = run->error.message});
    t->has_ended = info_of(t).wants_to_quit;
    return keep_in_step(t);
}

static bool take_bytes(talk *t, source *from, const char *bytes, size_t count) {
    for (size_t i = 0; i < count && from->fd >= 0 && !t->has_ended; i++) {
        if (bytes[i] != '\n' && from->size <= LONGEST_LINE)
            from->line[from->size++] = bytes[i];
        else if (bytes[i] != '\n')
            from->is_overlong = true;
        if (bytes[i] != '\n') continue;
        /* What is left of an overlong line must not pass for a whole one. */
        if (from->is_overlong) from->line[0] = '\xFF';
        if (!obey_line(t, from)) return false;
        from->is_overlong = false;
    }
    return true;
}

static bool take_script_byte(talk *t, int byte) {
    char text[CLI_SCRIPT_ROOM];
    return take_bytes(t, t->sources, text, cli_script_decode(&t->script, byte, text));
}

static bool read_source(talk *t, source *from) {
    char bytes[LONGEST_LINE];
    ssize_t count = read(from->fd, bytes, sizeof bytes);
    if (count < 0 && (errno == EINTR || errno == EAGAIN)) return true;
    bool is_script = t->is_script && from == t->sources;
    for (ssize_t i = 0; i < count; i++)
        if (!(is_script ? take_script_byte(t, (unsigned char)bytes[i]) : take_bytes(t, from, bytes + i, 1)))
            return false;
    if (count > 0) return true;
    if (is_script && !take_script_byte(t, EOF)) return false;
    /* A speaker that is cut off may have left half a number. */
    bool fine = from != t->sources || from->size == 0 || obey_line(t, from);
    if (from != t->sources) cli_note("a speech process has left; the session goes on");
    hang_up(from);
    return fine;
}

static void welcome(talk *t) {
    int fd = cli_accept(t->listener.fd);
    for (source *seat = t->sources + 1; fd >= 0 && seat <= t->sources + MOST_SPEAKERS; seat++) {
        if (seat->fd >= 0) continue;
        *seat = (source){.fd = fd};
        return;
    }
    if (fd >= 0) close(fd);
}

static bool converse(talk *t) {
    static const char *const modes[] = {"modelling", "assembling", "planning"};
    cli_run *run = t->run;
    bool prompts = isatty(STDIN_FILENO) && !run->json;
    if (prompts) cli_print(run, "Type \"help\" or \"帮助\" for the commands, and \"quit\" to end.\n");
    for (bool is_due = true; !t->has_ended && (t->sources[0].fd >= 0 || t->listener.fd >= 0);) {
        if (prompts && is_due) cli_print_styled(run, CLI_BOLD, "%s> ", modes[info_of(t).mode]);
        fflush(run->out);
        struct pollfd waits[MOST_SPEAKERS + 3] = {{t->listener.fd, POLLIN, 0},
                                                  {run->link ? cli_link_socket(run->link) : -1, POLLIN, 0}};
        for (int i = 0; i <= MOST_SPEAKERS; i++) waits[i + 2] = (struct pollfd){t->sources[i].fd, POLLIN, 0};
        poll(waits, CLI_COUNT(waits), WAIT_MILLISECONDS);
        if (cli_interrupted()) return false;
        if (!keep_in_step(t)) return false;
        for (int i = 0; i <= MOST_SPEAKERS && !t->has_ended; i++)
            if (waits[i + 2].revents && t->sources[i].fd >= 0 && !read_source(t, &t->sources[i])) return false;
        if (waits[0].revents) welcome(t);
        is_due = waits[2].revents;
    }
    return true;
}

static bool replay(talk *t, const char *path) {
    cli_run *run = t->run;
    vdes_resolver disk;
    const void *bytes;
    uint64_t size;
    vdes_resolver_from_disk(run->context, &disk);
    if (disk.open(disk.user, path, &bytes, &size, &run->error) != VDES_OK) return false;
    bool was_script = t->is_script;
    t->is_script = true;
    bool fine = vdes_session_replay(t->session, path, bytes, size, &run->progress, &run->error) == VDES_OK;
    t->is_script = was_script;
    disk.close(disk.user, bytes, size);
    return fine;
}

/* Edits that a person has not saved go into a new file beside the model. A script's can be made again. */
static void rescue(talk *t) {
    cli_run *run = t->run;
    vdes_buffer *now;
    if (run->link || !t->saved || vdes_prototype_write(run->prototype, 0, &now, NULL) != VDES_OK) return;
    const char *model = run->operands[0];
    size_t size = (size_t)vdes_buffer_size(now);
    bool is_saved =
        size == vdes_buffer_size(t->saved) && !memcmp(vdes_buffer_data(now), vdes_buffer_data(t->saved), size);
    if (!is_saved && t->is_script) cli_note("%s is unchanged; \"save\" or -o FILE.vdes keeps the edits", model);
    for (int n = 1; !is_saved && !t->is_script && n <= MOST_RESCUES; n++) {
        int stem = (int)(strlen(model) - (cli_has_extension(model, ".vdes") ? strlen(".vdes") : 0));
        cli_path path = cli_path_of("%.*s.unsaved%d.vdes", stem, model, n);
        if (access(path.text, F_OK) == 0) continue;
        vdes_error error;
        if (vdes_file_replace(path.text, vdes_buffer_data(now), size, &error) == VDES_OK)
            cli_note("the edits that were not saved are in %s", path.text);
        else
            cli_note("the edits that were not saved are lost: %s", error.message);
        break;
    }
    vdes_buffer_destroy(now);
}

static bool write_results(talk *t) {
    cli_run *run = t->run;
    if (run->link && !cli_link_flush(run, run->link)) return false;
    vdes_error error;
    if (cli_output_is(run, ".vdes") && save_model(t, &error) != VDES_OK) return false;
    if (!cli_wants_json(run) && !cli_output_is(run, ".html") && !cli_output_is(run, ".glb")) return true;
    vdes_plan *plan = NULL;
    vdes_plan_info info = {0};
    bool fine = vdes_session_create_plan(t->session, &run->progress, &plan, &run->error) == VDES_OK &&
                vdes_prototype_create_parts(run->prototype, &run->parts, &run->error) == VDES_OK &&
                cli_emit_plan(run, plan, &info);
    run->finding &= info.step_count > 0;
    vdes_plan_destroy(plan);
    return fine;
}

static bool open_model(cli_run *run) {
    const char *path = run->operands[0];
    if (cli_is_shared(path) && (cli_value(run, "--replay") || cli_value(run, "--new") || cli_value(run, "--set")))
        return cli_fail_usage(run, "--replay, --new and --set take a file, and no shared model");
    if (!cli_value(run, "--new")) return cli_load_model(run);
    if (access(path, F_OK) == 0) return cli_fail(run, "%s is there already; leave out --new to open it", path);
    const char *empty = "vdes 1\nunits mm\n";
    return cli_write_file(run, path, empty, strlen(empty)) && cli_load_model(run);
}

static bool start(talk *t) {
    cli_run *run = t->run;
    const char *language = cli_value(run, "--language");
    const char *address = cli_value(run, "--listen");
    const char *recording = cli_value(run, "--record");
    vdes_session_options options = {.struct_size = sizeof options,
                                    .flags = run->has_tolerance ? VDES_SESSION_TOLERANCE_SET : 0,
                                    .tolerance = run->tolerance,
                                    .user = t,
                                    .save = save_model,
                                    .record = recording ? record_line : NULL};
    if (language && strcmp(language, "en") != 0 && strcmp(language, "zh") != 0)
        return cli_fail_usage(run, "--language takes `en` or `zh`, but found `%s`", language);
    if (run->json && cli_value(run, "--grammar")) return cli_fail_usage(run, "--grammar prints no JSON");
    if (language && strcmp(language, "zh") == 0) options.language = VDES_LANGUAGE_CHINESE;
    if (!cli_time_limit(run, &options.time_limit) || !open_model(run) || !note_saved(t)) return false;
    if (address && !cli_listen(run, address, "whoever connects can change and save the model", &t->listener))
        return false;
    if (recording && !(t->recording = fopen(recording, "wx")))
        return cli_fail(run, "%s: cannot start a new recording: %s", recording, strerror(errno));
    vdes_device voice = {.struct_size = sizeof voice, .user = t, .cue = hear_cue};
    if (vdes_session_create(run->prototype, &options, &run->progress, &t->session, &run->error) != VDES_OK ||
        vdes_session_add_device(t->session, &voice, &run->error) != VDES_OK)
        return false;
    if (address) fprintf(run->json ? stderr : stdout, "listening on %s\n", t->listener.address);
    fflush(stdout);
    return true;
}

static bool print_grammar(talk *t) {
    vdes_buffer *grammar;
    if (vdes_session_write_grammar(t->session, info_of(t).language, NULL, NULL, &grammar, &t->run->error) != VDES_OK)
        return false;
    cli_print(t->run, "%s", vdes_buffer_data(grammar));
    vdes_buffer_destroy(grammar);
    return true;
}

static bool run_session(cli_run *run) {
    talk *t = calloc(1, sizeof *t);
    if (!t) return cli_fail(run, "out of memory");
    t->run = run;
    t->is_script = !isatty(STDIN_FILENO) && !cli_value(run, "--listen");
    t->listener.fd = -1;
    for (int i = 1; i <= MOST_SPEAKERS; i++) t->sources[i].fd = -1;
    const char *played = cli_value(run, "--replay");
    bool fine = start(t) && (!played || replay(t, played));
    if (played && !cli_value(run, "--listen")) {
        t->is_script = true;
        t->sources[0].fd = -1;
    }
    fine = fine && (cli_value(run, "--grammar") ? print_grammar(t) : converse(t) && write_results(t));
    rescue(t);
    if (t->recording && fclose(t->recording) != 0 && fine)
        fine = cli_fail(run, "%s: cannot write: %s", cli_value(run, "--record"), strerror(errno));
    for (int i = 1; i <= MOST_SPEAKERS; i++) hang_up(&t->sources[i]);
    if (t->listener.fd >= 0) close(t->listener.fd);
    vdes_session_destroy(t->session);
    vdes_buffer_destroy(t->saved);
    free(t->shown[0]);
    free(t->shown[1]);
    free(t);
    return fine;
}

static const cli_option options[] = {
    {"--listen", "HOST:PORT", "also take commands from speech processes, on loopback (port 0 picks one)"},
    {"--record", "FILE", "write all that is said and done into a new file"},
    {"--replay", "FILE", "play a recording or a script, in place of standard input"},
    {"--new", NULL, "make MODEL, empty"},
    {"--language", "en|zh", "of the replies until the first command, and of --grammar"},
    {"--grammar", NULL, "print the spoken commands as a JSGF grammar, and end"},
    {"--time-limit", "S", "for the planner's help and for finding a repair (default: 10)"},
    {0}};

const cli_command cli_session_command = {
    .name = "session",
    .operands = "MODEL",
    .summary = "model, assemble and take apart by commands in English or Chinese",
    .details =
        "Reads one utterance a line; \"help\" lists the commands. From a pipe or file, the first that is refused\n"
        "ends the run with exit 2. The model's file changes only at \"save\"; -o FILE.vdes writes the model\n"
        "there instead, and at the end. --json and the other kinds of -o give the plan that was recorded.\n",
    .common = CLI_TOLERANCE | CLI_SET | CLI_JSON,
    .outputs = ".vdes .html .glb",
    .options = options,
    .run = run_session};
