/* The table of commands as help for people, and as a JSGF grammar for a speech recogniser. */
#include <string.h>

#include "base/hash.h"
#include "base/utf8.h"
#include "session/commands.h"

enum {
    HELP_COLUMN = 34
};

/* Chinese characters are twice as wide as others. */
static size_t width_of(const char *text, size_t size) {
    size_t width = 0;
    for (size_t i = 0; i < size; i++)
        width += (unsigned char)text[i] < 0x80 ? 1 : (unsigned char)text[i] >= 0xE0 ? 2 : 0;
    return width;
}

static void end_help_line(vd_text *help, size_t start, const char *meaning) {
    size_t width = help->failed ? 0 : width_of(help->data + start, help->size - start);
    if (width + 2 > HELP_COLUMN) vd_text_char(help, '\n');
    vd_text_format(help, "%*s%s", (int)(width + 2 > HELP_COLUMN ? HELP_COLUMN : HELP_COLUMN - width), "", meaning);
}

static void write_phrases(vd_text *help, const char *phrases, int32_t language) {
    vd_span phrase;
    for (const char *part = ""; vd_next_phrase(&phrases, &phrase); part = " | ") {
        vd_text_string(help, part);
        vd_span words;
        for (vd_slot slot; vd_next_piece(&phrase, &words, &slot);)
            if (slot == VD_SLOT_COUNT)
                vd_text_bytes(help, words.data, words.size);
            else
                vd_text_string(help, vd_slots[slot].label.phrases[language]);
    }
}

void vd_write_help(vd_text *help, int32_t language) {
    for (const vd_command *command = vd_commands; command->obey; command++) {
        size_t start = help->size;
        write_phrases(help, command->phrases.phrases[language], language);
        end_help_line(help, start, command->help.phrases[language]);
        vd_text_char(help, '\n');
    }
    vd_text_char(help, '\n');
    for (const vd_slot_kind *slot = vd_slots; slot < vd_slots + VD_SLOT_COUNT; slot++) {
        if (!slot->terms) continue;
        vd_text_format(help, "%s:", slot->label.phrases[language]);
        for (const vd_term *term = slot->terms; term->phrases[0]; term++) {
            const char *phrases = term->phrases[language];
            vd_text_format(help, "%s %.*s", term > slot->terms ? "," : "", (int)strcspn(phrases, "|"), phrases);
        }
        vd_text_char(help, '\n');
    }
}

vdes_status vd_language_check(int32_t language, vdes_error *error) {
    if (language >= 0 && language < VD_LANGUAGE_COUNT) return VDES_OK;
    return vd_fail(error, VDES_ERROR_ARGUMENT, "there is no language %d", language);
}

vdes_status vdes_session_write_help(vdes_context *context, int32_t language, vdes_buffer **help, vdes_error *error) {
    VD_REQUIRE(help, error);
    VD_TRY(vd_language_check(language, error));
    vd_text text = {.context = context};
    vd_write_help(&text, language);
    return vd_text_finish(&text, help, error);
}

typedef struct grammar {
    vd_text text;
    int32_t language;
    vdes_knows_word_fn knows_word;
    void *user;
    vd_map seen;       /* The choices of the rule that is being written. */
    unsigned empty;    /* A bit for each slot that has no rule. */
    size_t rule_start; /* Of that rule. */
} grammar;

/* Only letters and Chinese characters make words, so no name can change the grammar's syntax. */
static bool put_word(grammar *g, vd_span word) {
    char lower[64];
    uint32_t first = 0;
    vd_utf8_decode(word.data, word.size, &first);
    bool is_latin = vd_is_ascii_letter((int)first);
    if (word.size >= sizeof lower || !(is_latin || (first >= 0x3007 && first <= 0x9FFF))) return false;
    for (size_t i = 0; i < word.size; i++) lower[i] = (char)(word.data[i] | (is_latin ? 0x20 : 0));
    lower[word.size] = '\0';
    vd_text_format(&g->text, " %s", lower);
    return !g->knows_word || g->knows_word(g->user, lower);
}

static bool put_number_word(grammar *g, unsigned number) {
    const char *words = vd_number_word(number, g->language);
    return words && put_word(g, (vd_span){words, strcspn(words, "|")});
}

/* In English up to 99 as one number; otherwise digit by digit. */
static bool put_figures(grammar *g, vd_span figures) {
    if (figures.size == 2 && figures.data[0] != '0' && g->language == VDES_LANGUAGE_ENGLISH) {
        unsigned number = (unsigned)(10 * (figures.data[0] - '0') + figures.data[1] - '0');
        if (number < 20 || number % 10 == 0) return put_number_word(g, number);
        return put_number_word(g, number - number % 10) && put_number_word(g, number % 10);
    }
    bool fine = true;
    for (size_t i = 0; fine && i < figures.size; i++) fine = put_number_word(g, (unsigned)(figures.data[i] - '0'));
    return fine;
}

static bool put_words(grammar *g, vd_span words) {
    vd_span word;
    for (const char *at = words.data; vd_next_name_word(&at, &word) && word.data < words.data + words.size;)
        if (!(*word.data >= '0' && *word.data <= '9' ? put_figures(g, word) : put_word(g, word))) return false;
    return true;
}

static bool put_phrase(grammar *g, vd_span phrase) {
    vd_span words;
    for (vd_slot slot; vd_next_piece(&phrase, &words, &slot);) {
        if (slot == VD_SLOT_COUNT ? !put_words(g, words) : slot >= VD_SLOT_VECTOR || g->empty >> slot & 1) return false;
        if (slot != VD_SLOT_COUNT) vd_text_format(&g->text, " <%s>", vd_slots[slot].name);
    }
    return true;
}

/* Adds a choice to the rule, unless it cannot be spoken or is there already. */
static void add_choice(grammar *g, vd_span choice, bool (*put)(grammar *g, vd_span choice)) {
    size_t before = g->text.size;
    if (g->seen.count > 0) vd_text_string(&g->text, "\n    |");
    size_t start = g->text.size;
    bool is_spoken = put(g, choice) && g->text.size > start;
    if (g->text.failed) return;
    uint64_t key = vd_hash_bytes(g->text.data + start, g->text.size - start);
    if (!is_spoken || vd_map_get(&g->seen, key) != VD_NONE)
        g->text.data[g->text.size = before] = '\0';
    else if (!vd_map_put(g->text.context, &g->seen, key, 0))
        g->text.failed = true;
}

static void add_phrases(grammar *g, const vd_term *term) {
    vd_span phrase;
    for (const char *phrases = term->phrases[g->language]; vd_next_phrase(&phrases, &phrase);)
        add_choice(g, phrase, put_phrase);
}

static void begin_rule(grammar *g, const char *modifier, const char *name) {
    g->rule_start = g->text.size;
    vd_text_format(&g->text, "%s<%s> =", modifier, name);
}

/* A rule without a choice is taken out again. */
static bool end_rule(grammar *g) {
    bool has_choice = g->seen.count > 0;
    vd_text_string(&g->text, ";\n");
    if (!has_choice && !g->text.failed) g->text.data[g->text.size = g->rule_start] = '\0';
    vd_map_free(g->text.context, &g->seen);
    return has_choice;
}

static void add_names(grammar *g, const vdes_session *session, vd_slot slot) {
    for (size_t i = 0; i < session->bodies.count; i++) {
        const vd_leaf *leaf = session->bodies.items[i].leaf;
        const vd_record *part = vd_model_record(session->prototype->model, leaf->part_id);
        if (slot == VD_SLOT_PART) add_choice(g, (vd_span){leaf->name, strlen(leaf->name)}, put_words);
        for (const vd_record *child = part ? vd_record_first(part) : NULL; child; child = vd_record_next(child))
            if (slot == VD_SLOT_FEATURE && vd_record_is(child, "feature"))
                add_choice(g, (vd_span){vd_record_name(child), strlen(vd_record_name(child))}, put_words);
    }
}

vdes_status vdes_session_write_grammar(const vdes_session *session, int32_t language, vdes_knows_word_fn knows_word,
                                       void *user, vdes_buffer **buffer, vdes_error *error) {
    VD_REQUIRE(session, error);
    VD_REQUIRE(buffer, error);
    VD_TRY(vd_language_check(language, error));
    grammar g = {.text = {.context = session->context}, .language = language, .knows_word = knows_word, .user = user};
    vd_text_string(&g.text, "#JSGF V1.0 UTF-8;\ngrammar vdes;\n");
    vd_write_number_rules(&g.text, language);
    for (vd_slot slot = VD_SLOT_PART; slot < VD_SLOT_NUMBER; slot++) {
        begin_rule(&g, "", vd_slots[slot].name);
        for (const vd_term *term = vd_slots[slot].terms; term && term->phrases[0]; term++) add_phrases(&g, term);
        if (!vd_slots[slot].terms) add_names(&g, session, slot);
        if (!end_rule(&g)) g.empty |= 1U << slot;
    }
    begin_rule(&g, "public ", "command");
    for (const vd_command *command = vd_commands; command->obey; command++) add_phrases(&g, &command->phrases);
    end_rule(&g);
    return vd_text_finish(&g.text, buffer, error);
}
