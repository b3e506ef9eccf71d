/* Runs the turns of a loop on several threads. */
#pragma once

#include <stddef.h>

typedef struct covey_pool covey_pool;

/* `worker` is below covey_pool_size, and no two tasks run on one worker at once. */
typedef void covey_task(void *context, size_t index, size_t worker);

/* The number of processors that this process may use. */
size_t covey_processors(void);

/* `threads` includes the caller's; 0 for one on each processor. */
covey_pool *covey_pool_create(size_t threads);
void covey_pool_destroy(covey_pool *pool);
size_t covey_pool_size(const covey_pool *pool);

/* Calls `task` for each index below `count`, and returns when all are done. */
void covey_pool_run(covey_pool *pool, covey_task *task, void *context, size_t count);
