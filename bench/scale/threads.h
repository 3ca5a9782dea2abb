/* How much quicker check and plan are on two threads than on one, from reading the parts to the result. */
#ifndef BENCH_SCALE_THREADS_H
#define BENCH_SCALE_THREADS_H

#include "bench.h"

void run_thread_rows(bench_run *run);

#endif
