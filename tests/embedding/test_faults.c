/* Each operation meets a failure of each of its allocations, reads and writes, and is cancelled at each report.
 * It must say so, leak no memory and no file, change nothing, and then give the usual result when tried again. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "operations.h"

/* The linker sends the library's calls to these. */
/* NOLINTBEGIN(bugprone-reserved-identifier) */
#define WRAP(type, name, parameters)                                                                                   \
    type __real_##name parameters;                                                                                     \
    type __wrap_##name parameters;                                                                                     \
    type __wrap_##name parameters

static FILE *failed_stream;

static bool strikes(faults_kind kind) {
    bool struck = faults_strike(kind);
    if (struck) errno = kind == FAULTS_READ ? EIO : ENOSPC;
    return struck;
}

WRAP(FILE *, fopen, (const char *path, const char *mode)) {
    failed_stream = NULL;
    return strikes(FAULTS_READ) ? NULL : __real_fopen(path, mode);
}

WRAP(size_t, fread, (void *bytes, size_t size, size_t count, FILE *stream)) {
    size_t got = __real_fread(bytes, size, count, stream);
    if (!strikes(FAULTS_READ)) return got;
    failed_stream = stream;
    return got / 2;
}

WRAP(int, ferror, (FILE * stream)) {
    return stream == failed_stream || __real_ferror(stream);
}

WRAP(int, open, (const char *path, int flags, mode_t mode)) {
    return strikes(FAULTS_WRITE) ? -1 : __real_open(path, flags, mode);
}

/* Short writes make a disk that fills halfway through a file. */
WRAP(ssize_t, write, (int file, const void *bytes, size_t size)) {
    return strikes(FAULTS_WRITE) ? -1 : __real_write(file, bytes, size > 100 ? 100 : size);
}

WRAP(int, fsync, (int file)) {
    (void)file; /* Waiting for the disk would only make the test slow. */
    return strikes(FAULTS_WRITE) ? -1 : 0;
}

WRAP(int, close, (int file)) {
    int closed = __real_close(file);
    return strikes(FAULTS_WRITE) ? -1 : closed;
}

WRAP(int, rename, (const char *from, const char *to)) {
    return strikes(FAULTS_WRITE) ? -1 : __real_rename(from, to);
}
/* NOLINTEND(bugprone-reserved-identifier) */

typedef struct trial {
    const operation *operation;
    vd_text before;
    vd_text wanted; /* The result and then the subject, after a run without a fault. */
} trial;

static int first_free_file(void) {
    int file = dup(STDERR_FILENO);
    close(file);
    return file;
}

static void assert_same(const subject *made, vd_text *text, const vd_text *wanted, const char *complaint) {
    subject_describe(made, text);
    require(text->size == wanted->size && memcmp(text->data, wanted->data, text->size) == 0, "%s", complaint);
    vd_text_free(text);
}

static vdes_status run_with_retry(vdes_context *context, const vdes_progress *progress, void *user, vdes_error *fault) {
    const trial *known = user;
    vd_text result = {0};
    faults_pause(true);
    subject made = subject_make(context);
    int free_file = first_free_file();
    faults_pause(false);
    vdes_status status = known->operation->run(&made, progress, &result, fault);
    faults_pause(true);
    assert_int_equal(first_free_file(), free_file);
    if (status != VDES_OK) {
        vd_text_free(&result);
        assert_same(&made, &result, &known->before, "the failed call changed something");
        assert_ok(known->operation->run(&made, NULL, &result, &error));
    }
    assert_same(&made, &result, &known->wanted, "the result is not the usual one");
    subject_free(&made);
    return status;
}

static void survives_each_fault(void **state) {
    trial known = {.operation = *state};
    subject made = subject_make(NULL);
    subject_describe(&made, &known.before);
    assert_ok(known.operation->run(&made, NULL, &known.wanted, &error));
    subject_describe(&made, &known.wanted);
    subject_free(&made);
    for (unsigned kind = FAULTS_ALLOCATION; kind <= FAULTS_WRITE; kind *= 2) {
        if (!(known.operation->faults & kind)) continue;
        const char *problem = faults_inject_each((faults_kind)kind, run_with_retry, &known);
        require(!problem, "faults of kind %u: %s", kind, problem);
    }
    vd_text_free(&known.before);
    vd_text_free(&known.wanted);
}

int main(void) {
    int failed = 0;
    if (enter_folder_of_files(NULL) != 0) return 1;
    for (const operation *each = operations; each->name; each++) {
        const struct CMUnitTest tests[] = {
            {.name = each->name, .test_func = survives_each_fault, .initial_state = (void *)each}};
        failed += cmocka_run_group_tests(tests, NULL, NULL);
    }
    return leave_folder_of_files(NULL) + failed;
}
