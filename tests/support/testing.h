/* CMocka with the headers that it needs first, and assertions for statuses and doubles. */
#ifndef SUPPORT_TESTING_H
#define SUPPORT_TESTING_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>
#include <vdes/base.h>

#include "geom/vec.h"

/* Declares a test without CMocka's state argument. */
#define TEST(name) static void name(void **state __attribute__((unused)))

/* A failed CMocka assertion never returns; the abort says so to the static analyser. */
#define require(condition, ...)                                                                                        \
    do {                                                                                                               \
        if (!(condition)) {                                                                                            \
            fail_msg(__VA_ARGS__);                                                                                     \
            abort();                                                                                                   \
        }                                                                                                              \
    } while (0)

/* `call` passes `&error` as its last argument, as in `assert_ok(vdes_scene_create(NULL, &scene, &error))`. */
#define assert_ok(call)                                                                                                \
    do {                                                                                                               \
        vdes_error error;                                                                                              \
        error.message[0] = '\0';                                                                                       \
        vdes_status returned = (call);                                                                                 \
        require(returned == VDES_OK, "%s: %s", vdes_status_text(returned), error.message);                             \
    } while (0)

/* Likewise; the call must fail with `wanted` and a message that contains `words`. */
#define assert_fails(call, wanted, words)                                                                              \
    do {                                                                                                               \
        vdes_error error;                                                                                              \
        error.message[0] = '\0';                                                                                       \
        vdes_status returned = (call);                                                                                 \
        require(returned == (wanted) && strstr(error.message, words), "got %s: \"%s\"; wanted %s: \"%s\"",             \
                vdes_status_text(returned), error.message, vdes_status_text(wanted), words);                           \
    } while (0)

#define assert_near(actual, wanted, tolerance)                                                                         \
    do {                                                                                                               \
        double got_value = (actual);                                                                                   \
        double wanted_value = (wanted);                                                                                \
        require(fabs(got_value - wanted_value) <= (tolerance), "%s is %.17g; wanted %.17g", #actual, got_value,        \
                wanted_value);                                                                                         \
    } while (0)

#define assert_vec_near(actual, wanted, tolerance) assert_near(vd_distance(actual, wanted), 0, tolerance)

#endif
