#include "base/pool.h"

#include <pthread.h>
#include <sched.h>
#include <stdbool.h>

#include "base/memory.h"

struct covey_pool {
    pthread_mutex_t lock;
    pthread_cond_t posted, finished;
    COVEY_ARRAY(pthread_t) threads;
    size_t workers;
    bool closing;

    covey_task *task;
    void *context;
    size_t count, taken, done;
};

size_t covey_processors(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? (size_t)CPU_COUNT(&allowed) : 1;
}

/* Called, and returns, with the lock held. */
static void take_tasks(covey_pool *pool, size_t worker)
{
    while (pool->taken < pool->count) {
        size_t index = pool->taken++;
        pthread_mutex_unlock(&pool->lock);
        pool->task(pool->context, index, worker);
        pthread_mutex_lock(&pool->lock);
        if (++pool->done == pool->count)
            pthread_cond_signal(&pool->finished);
    }
}

static void *work(void *argument)
{
    covey_pool *pool = argument;
    pthread_mutex_lock(&pool->lock);
    size_t worker = ++pool->workers;
    for (take_tasks(pool, worker); !pool->closing; take_tasks(pool, worker))
        pthread_cond_wait(&pool->posted, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

covey_pool *covey_pool_create(size_t threads)
{
    covey_pool *pool = covey_alloc(1, sizeof *pool);
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->posted, NULL);
    pthread_cond_init(&pool->finished, NULL);
    threads = threads ? threads : covey_processors();
    for (pthread_t thread; covey_pool_size(pool) < threads && pthread_create(&thread, NULL, work, pool) == 0;)
        COVEY_PUSH(pool->threads, thread);
    return pool;
}

void covey_pool_destroy(covey_pool *pool)
{
    if (!pool)
        return;
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    pthread_cond_broadcast(&pool->posted);
    pthread_mutex_unlock(&pool->lock);
    COVEY_EACH (thread, pool->threads)
        pthread_join(*thread, NULL);
    pthread_cond_destroy(&pool->finished);
    pthread_cond_destroy(&pool->posted);
    pthread_mutex_destroy(&pool->lock);
    free(pool->threads.items);
    free(pool);
}

size_t covey_pool_size(const covey_pool *pool)
{
    return pool->threads.count + 1;
}

void covey_pool_run(covey_pool *pool, covey_task *task, void *context, size_t count)
{
    pthread_mutex_lock(&pool->lock);
    pool->task = task;
    pool->context = context;
    pool->count = count;
    pool->taken = pool->done = 0;
    if (count > 1)
        pthread_cond_broadcast(&pool->posted);
    take_tasks(pool, 0);
    while (pool->done < count)
        pthread_cond_wait(&pool->finished, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}
