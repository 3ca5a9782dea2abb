/* Positions are hexadecimal fractions, so there is always one between two others, and a record can be placed without
 * touching its siblings. That lets replicas insert at the same time and still agree on the order. */
#include "record/store.h"

enum {
    HEAD_DIGITS = 8,
    FIRST_HEAD = 0x10000000, /* Leaves room in front. */
    HEAD_STEP = 0x100
};

/* Counts upwards in the leading digits, so that a long run of appends keeps to one length. */
static bool append_after(const char *low, vd_text *position) {
    uint64_t head = 0;
    for (int i = 0; low && i < HEAD_DIGITS; i++) head = head * 16 + (*low ? (uint64_t)vd_hex_digit(*low++) : 0);
    head = low ? head + HEAD_STEP : FIRST_HEAD;
    if (head > UINT32_MAX) return false;
    vd_text_format(position, "%08x", (unsigned)head);
    return true;
}

/* Ends on a digit that is above that of `low` and below that of `high`, so more digits may follow it. */
static void split(const char *low, const char *high, vd_text *position) {
    static const char digits[] = "0123456789abcdef";
    for (;;) {
        if (high && !*high) high = NULL; /* The two are equal. */
        int least = low && *low ? vd_hex_digit(*low++) & 15 : 0;
        int most = high ? vd_hex_digit(*high++) : 16;
        if (most - least >= 2) {
            /* Inserts tend to follow one another, so leave most of the room above. */
            vd_text_char(position, digits[least + (most - least > 8 ? 2 : 1)]);
            return;
        }
        vd_text_char(position, digits[least]);
        if (most > least) high = NULL;
    }
}

void vd_position_between(const char *low, const char *high, uint32_t client, vd_text *position) {
    if (high || !append_after(low, position)) split(low, high, position);
    /* A last digit of zero would leave no room just below. */
    vd_text_format(position, "%x1", client);
}
