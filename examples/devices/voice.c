/* Commands from a microphone through ALSA and PocketSphinx, with replies spoken by Flite. Each command starts with
 * the word "computer", since a recogniser that is held to a grammar hears commands in other talk too. */
#include <alsa/asoundlib.h>
#include <flite/flite.h>
#include <pocketsphinx.h>
#include <sphinxbase/ckd_alloc.h>
#include <sphinxbase/err.h>
#include <time.h>

#include "host.h"

#define WAKE_WORD "computer"

enum {
    RATE = 16000,
    LATENCY_MICROSECONDS = 200000
};

cst_voice *register_cmu_us_rms(const char *folder);

typedef struct voice {
    ps_decoder_t *decoder;
    cst_voice *speaker;
    snd_pcm_t *microphone; /* NULL while there is none. */
    time_t last_try;
    int fault;
    bool is_in_speech;
    uint64_t grammar_for; /* The session's state that the grammar's names are from. */
    char words[512];
} voice;

static int open_sound(snd_pcm_t **sound, snd_pcm_stream_t direction, unsigned rate, int mode) {
    int status = snd_pcm_open(sound, "default", direction, mode);
    if (status < 0) *sound = NULL;
    if (status >= 0)
        status = snd_pcm_set_params(*sound, SND_PCM_FORMAT_S16, SND_PCM_ACCESS_RW_INTERLEAVED, 1, rate, 1,
                                    LATENCY_MICROSECONDS);
    if (status < 0 && *sound) snd_pcm_close(*sound);
    if (status < 0) *sound = NULL;
    return status;
}

static void end_utterance(voice *v, vdes_input *input) {
    ps_end_utt(v->decoder);
    const char *heard = ps_get_hyp(v->decoder, NULL);
    if (heard && strncmp(heard, WAKE_WORD " ", sizeof WAKE_WORD) == 0) {
        snprintf(v->words, sizeof v->words, "%s", heard + sizeof WAKE_WORD);
        printf("Heard: %s\n", v->words);
        input->words = v->words;
    }
    ps_start_utt(v->decoder);
}

static vdes_status listen_to(void *user, vdes_input *input, vdes_error *error) {
    voice *v = user;
    if (!v->microphone && time(NULL) != v->last_try) {
        v->last_try = time(NULL);
        v->fault = open_sound(&v->microphone, SND_PCM_STREAM_CAPTURE, RATE, SND_PCM_NONBLOCK);
    }
    if (!v->microphone) return host_lose(error, snd_strerror(v->fault));
    int16_t samples[RATE / 10] = {0};
    snd_pcm_sframes_t count = snd_pcm_readi(v->microphone, samples, RATE / 10);
    if (count < 0 && count != -EAGAIN && (v->fault = snd_pcm_recover(v->microphone, (int)count, 1)) < 0) {
        snd_pcm_close(v->microphone);
        v->microphone = NULL;
        return host_lose(error, snd_strerror(v->fault));
    }
    if (count <= 0) return VDES_OK;
    ps_process_raw(v->decoder, samples, (size_t)count, 0, 0);
    bool was_in_speech = v->is_in_speech;
    v->is_in_speech = ps_get_in_speech(v->decoder);
    if (was_in_speech && !v->is_in_speech) end_utterance(v, input);
    return VDES_OK;
}

/* What the microphone picks up meanwhile is dropped, so that the program does not obey itself. */
static void speak(void *user, const vdes_cue *cue) {
    voice *v = user;
    if (cue->kind == VDES_CUE_TEXT || cue->kind == VDES_CUE_PROPOSED || cue->language != VDES_LANGUAGE_ENGLISH) return;
    char text[1024];
    snprintf(text, sizeof text, "%s", cue->text);
    for (char *at = text; (at = strchr(at, '_'));) *at = ' ';
    cst_wave *wave = flite_text_to_wave(text, v->speaker);
    snd_pcm_t *loudspeaker;
    if (wave && open_sound(&loudspeaker, SND_PCM_STREAM_PLAYBACK, (unsigned)wave->sample_rate, 0) >= 0) {
        snd_pcm_writei(loudspeaker, wave->samples, (snd_pcm_uframes_t)wave->num_samples);
        snd_pcm_drain(loudspeaker);
        snd_pcm_close(loudspeaker);
    }
    delete_wave(wave);
    if (v->microphone && snd_pcm_drop(v->microphone) >= 0) snd_pcm_prepare(v->microphone);
}

static int32_t knows_word(void *user, const char *word) {
    char *phones = ps_lookup_word(user, word);
    bool is_known = phones != NULL;
    ckd_free(phones);
    return is_known;
}

/* The grammar has the names of the parts, so it is made again when they may have changed. */
static bool update_grammar(voice *v, const vdes_session *session) {
    static const char top_rule[] = "public <utterance> = " WAKE_WORD " <command>;\n";
    vdes_session_info info = {.struct_size = sizeof info};
    vdes_buffer *grammar;
    vdes_session_get_info(session, &info, NULL);
    if (info.state_hash == v->grammar_for || v->is_in_speech) return true;
    if (vdes_session_write_grammar(session, VDES_LANGUAGE_ENGLISH, knows_word, v->decoder, &grammar, NULL) != VDES_OK)
        return false;
    size_t size = (size_t)vdes_buffer_size(grammar) + sizeof top_rule;
    char *text = malloc(size);
    if (text) snprintf(text, size, "%s%s", vdes_buffer_data(grammar), top_rule);
    if (v->grammar_for) ps_end_utt(v->decoder);
    bool is_set = text && ps_set_jsgf_string(v->decoder, "commands", text) == 0 &&
                  ps_set_search(v->decoder, "commands") == 0 && ps_start_utt(v->decoder) == 0;
    v->grammar_for = info.state_hash;
    free(text);
    vdes_buffer_destroy(grammar);
    return is_set;
}

int main(int count, char **arguments) {
    host h;
    host_open(&h, count, arguments);
    err_set_logfp(NULL);
    flite_init();
    cmd_ln_t *settings = cmd_ln_init(NULL, ps_args(), 1, "-hmm", SPHINX_MODELS "/en-us/en-us", "-dict",
                                     SPHINX_MODELS "/en-us/cmudict-en-us.dict", "-wip", "1e-4", "-bestpath", "no",
                                     "-toprule", "vdes.utterance", NULL);
    voice v = {.decoder = ps_init(settings), .speaker = register_cmu_us_rms(NULL)};
    bool is_ready = v.decoder && v.speaker && update_grammar(&v, h.session);
    if (is_ready) {
        printf("Say \"" WAKE_WORD "\" and a command, such as \"" WAKE_WORD ", help\".\n");
        host_plug(&h, (vdes_device){.name = "The microphone", .user = &v, .read = listen_to, .cue = speak});
        while (host_update(&h) && (is_ready = update_grammar(&v, h.session))) host_sleep(10);
    }
    if (!is_ready) fprintf(stderr, "PocketSphinx cannot start with the models in " SPHINX_MODELS ".\n");
    host_close(&h);
    if (v.microphone) snd_pcm_close(v.microphone);
    ps_free(v.decoder);
    cmd_ln_free_r(settings);
    return is_ready ? 0 : 2;
}
