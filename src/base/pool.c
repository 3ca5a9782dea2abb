#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for sched_getaffinity */
#include "base/pool.h"

#include "base/memory.h"

#if VD_THREADS
#include <pthread.h>
#include <sched.h>
#include <unistd.h>

enum {
    MOST_THREADS = 256,
    STACK_BYTES = 4 << 20 /* Queries keep their work on the stack, and some C libraries give a thread very little. */
};

/* One running loop. It lives on the stack of the thread that started it. */
typedef struct loop {
    struct loop *older;
    vdes_task_fn task;
    void *data;
    uint64_t count;
    _Atomic uint64_t next;
    uint32_t helper_count; /* Workers that are inside it now. */
} loop;

struct vd_pool {
    pthread_mutex_t lock;
    pthread_cond_t work_arrived;
    pthread_cond_t helper_left;
    loop *newest;
    bool stopping;
    uint32_t worker_count;
    pthread_t workers[];
};

static uint32_t core_count(void) {
#if defined(__linux__)
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return (uint32_t)CPU_COUNT(&allowed);
#endif
#if defined(_WIN32)
    long count = pthread_num_processors_np();
#else
    long count = sysconf(_SC_NPROCESSORS_ONLN);
#endif
    return count > 0 ? (uint32_t)count : 1;
}

static void drain(loop *work) {
    for (uint64_t i; (i = atomic_fetch_add(&work->next, 1)) < work->count;) work->task(work->data, i);
}

static void *work_until_stopped(void *argument) {
    vd_pool *pool = argument;
    pthread_mutex_lock(&pool->lock);
    while (!pool->stopping) {
        loop *work = pool->newest;
        while (work && atomic_load(&work->next) >= work->count) work = work->older;
        if (!work) {
            pthread_cond_wait(&pool->work_arrived, &pool->lock);
            continue;
        }
        work->helper_count++;
        pthread_mutex_unlock(&pool->lock);
        drain(work);
        pthread_mutex_lock(&pool->lock);
        if (--work->helper_count == 0) pthread_cond_broadcast(&pool->helper_left);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

bool vd_pool_create(vdes_context *context, uint32_t thread_count, vd_pool **pool) {
    if (!thread_count) thread_count = core_count();
    if (thread_count > MOST_THREADS) thread_count = MOST_THREADS;
    if (thread_count < 2) return true;
    vd_pool *made = vd_allocate_zeroed(context, 1, sizeof *made + (thread_count - 1) * sizeof(pthread_t));
    if (!made) return false;
    pthread_mutex_init(&made->lock, NULL);
    pthread_cond_init(&made->work_arrived, NULL);
    pthread_cond_init(&made->helper_left, NULL);

    /* A thread that the system refuses only makes the work slower. */
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    while (made->worker_count < thread_count - 1 &&
           pthread_create(&made->workers[made->worker_count], &attributes, work_until_stopped, made) == 0)
        made->worker_count++;
    pthread_attr_destroy(&attributes);
    *pool = made;
    return true;
}

void vd_pool_destroy(vdes_context *context, vd_pool *pool) {
    if (!pool) return;
    pthread_mutex_lock(&pool->lock);
    pool->stopping = true;
    pthread_cond_broadcast(&pool->work_arrived);
    pthread_mutex_unlock(&pool->lock);
    for (uint32_t i = 0; i < pool->worker_count; i++) pthread_join(pool->workers[i], NULL);
    pthread_cond_destroy(&pool->helper_left);
    pthread_cond_destroy(&pool->work_arrived);
    pthread_mutex_destroy(&pool->lock);
    vd_free(context, pool);
}

void vd_pool_run(vd_pool *pool, uint64_t count, vdes_task_fn task, void *data) {
    loop work = {.task = task, .data = data, .count = count};
    pthread_mutex_lock(&pool->lock);
    work.older = pool->newest;
    pool->newest = &work;
    pthread_cond_broadcast(&pool->work_arrived);
    pthread_mutex_unlock(&pool->lock);

    drain(&work);

    pthread_mutex_lock(&pool->lock);
    loop **link = &pool->newest;
    while (*link != &work) link = &(*link)->older;
    *link = work.older;
    while (work.helper_count) pthread_cond_wait(&pool->helper_left, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}

#else

bool vd_pool_create(vdes_context *context, uint32_t thread_count, vd_pool **pool) {
    (void)context;
    (void)thread_count;
    *pool = NULL;
    return true;
}

void vd_pool_destroy(vdes_context *context, vd_pool *pool) {
    vd_free(context, pool);
}

void vd_pool_run(vd_pool *pool, uint64_t count, vdes_task_fn task, void *data) {
    (void)pool;
    for (uint64_t i = 0; i < count; i++) task(data, i);
}

#endif
