/* Timing by thread CPU time. */
#include <time.h>

#include "bench.h"
#include "geom/vec.h"

/* Reading the clock is a system call, so short work is timed in batches at least this long. */
static const double SHORTEST_BATCH_MICROSECONDS = 500;

double bench_cpu_microseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e6 + (double)now.tv_nsec * 1e-3;
}

/* Interruptions and cold caches only ever add time, so the fastest batch is the best estimate. */
double bench_measure(const bench_run *run, void (*work)(void *user), void *user) {
    double least = HUGE_VAL;
    double spent = 0;
    long batch = 1;
    do {
        double start = bench_cpu_microseconds();
        for (long i = 0; i < batch; i++) work(user);
        double elapsed = bench_cpu_microseconds() - start;
        spent += elapsed;
        least = vd_min(least, elapsed / (double)batch);
        if (elapsed < SHORTEST_BATCH_MICROSECONDS) batch *= 2;
    } while (spent < run->seconds * 1e6);
    return least;
}
