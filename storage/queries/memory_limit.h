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

/* Counts this thread's SQLite allocations against the limit, until it is called with null. */
void memory_limit_set(MemoryLimit *limit);

/* Counts memory that is not SQLite's. False, and nothing is taken, if too little is left. */
bool memory_limit_take(MemoryLimit *limit, int64_t bytes);
