/* An application that was built against a later release, whose structs have grown, gets the same results from this
 * one. That application is this file again, as `newer_caller`. The operations' arrays have two items or more, so a
 * wrong stride shows. */
#include <stdio.h>

#include "operations.h"

static vd_text run_all(void) {
    vd_text transcript = {0};
    for (size_t i = 0; nth_operation(i); i++) {
        subject made = subject_make(nth_operation(i), NULL);
        subject_run(&made, nth_operation(i), &(watcher){.transcript = &transcript});
        subject_describe(&made, &transcript);
        subject_free(&made);
    }
    return transcript;
}

TEST(a_newer_caller_gets_the_same_results) {
    FILE *newer = popen("'" VDES_BINARY_DIR "/tests/newer_caller' --print", "r");
    size_t its_size = 0;
    require(newer && fread(&its_size, sizeof its_size, 1, newer) == 1, "newer_caller gave nothing");
    assert_true(its_size > sizeof(vdes_face));
    vd_text transcript = {0};
    char piece[4096];
    for (size_t size; (size = fread(piece, 1, sizeof piece, newer)) > 0;) vd_text_bytes(&transcript, piece, size);
    assert_int_equal(pclose(newer), 0);
    vd_text wanted = run_all();
    const char *call = first_difference(&transcript, &wanted);
    require(!call, "the results of %s differ", call);
    vd_text_free(&transcript);
    vd_text_free(&wanted);
}

static int print_transcript(void) {
    if (enter_scratch_folder(NULL) != 0) return 1;
    vd_text transcript = run_all();
    fwrite(&(size_t){sizeof(vdes_face)}, sizeof(size_t), 1, stdout);
    fwrite(transcript.data, 1, transcript.size, stdout);
    vd_text_free(&transcript);
    return leave_scratch_folder(NULL);
}

int main(int count, char **arguments) {
    if (count == 2 && strcmp(arguments[1], "--print") == 0) return print_transcript();
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_newer_caller_gets_the_same_results)};
    return cmocka_run_group_tests(tests, enter_scratch_folder, leave_scratch_folder);
}
