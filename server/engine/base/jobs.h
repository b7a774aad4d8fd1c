/* Splits a loop over the cores.
 *
 * Any thread may call jobs_run, and works on the loop itself. While the pool serves one caller,
 * another runs its loop alone, so no world waits for another. Which worker gets which range is
 * not fixed: a result must not depend on it. */
#pragma once

#include <stddef.h>

typedef struct Jobs Jobs;

/* `worker` is below jobs_threads() and unique among the threads of this loop: an index for
 * scratch memory. */
typedef void JobFunction(void *context, size_t begin, size_t end, int worker);

/* `threads` counts the caller. Null is a valid pool of one thread. */
Jobs *jobs_create(int threads);
void jobs_destroy(Jobs *jobs);
int jobs_threads(const Jobs *jobs);

/* Covers [0, count) in ranges that start at multiples of `grain` and are no longer than it. */
void jobs_run(Jobs *jobs, size_t count, size_t grain, JobFunction *function, void *context);
