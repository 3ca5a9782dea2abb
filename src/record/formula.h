/* Formulas: values that name variables, and so stay trees in place of becoming numbers.
 *
 * In a key with VD_KEY_FORMULA, a variable is a reference. An operator with a variable somewhere in its operands, and
 * any comparison, is a tuple of its operands with the text "" and the vd_operator as its number. A call is a tuple with
 * the function's name as its text. All else is worked out as usual. */
#ifndef VD_RECORD_FORMULA_H
#define VD_RECORD_FORMULA_H

#include "base/memory.h"
#include "record/record.h"

enum {
    VD_DEEPEST_FORMULA = 1000 /* Each term of a sum counts as a level. */
};

static inline bool vd_value_is_symbolic(const vd_value *value) {
    return value->type == VD_VALUE_REFERENCE || (value->type == VD_VALUE_TUPLE && value->text);
}

/* A dotted name in a key, up to its last step that is a record. */
typedef struct vd_mention {
    const vd_record *record;
    const char *key;
    uint32_t start, end; /* In the key's text. */
    const vd_record *target;
} vd_mention;

typedef VD_ARRAY(vd_mention) vd_mention_list;

/* Each appends what the last evaluation found, and is false where memory runs out. The first gives those in one key, in
 * the order of its text; the second those anywhere that end at `target`, in no set order. */
bool vd_mentions_in(const vd_record *record, const char *key, vd_mention_list *mentions);
bool vd_mentions_of(const vd_record *target, vd_mention_list *mentions);

#endif
