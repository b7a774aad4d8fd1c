/* Holds the memory that SQLite takes on one thread to a limit.
 *
 * SQLite's own limit is for the whole process, so a greedy query would make the writer fail. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct MemoryLimit {
    int64_t bytes_left;
    bool exceeded;
} MemoryLimit;

/* From now on this thread's allocations come out of the ration. Null ends that. */
void memory_limit_impose(MemoryLimit *limit);

/* For memory that is not SQLite's. False, and nothing is taken, if there is not enough left. */
bool memory_limit_take(MemoryLimit *limit, int64_t bytes);
