/* Holds the memory that SQLite takes on one thread to a limit.
 *
 * SQLite's own limit is for the whole process, so a greedy query would make the writer fail. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct Ration {
    int64_t bytes_left;
    bool exceeded;
} Ration;

/* From now on this thread's allocations come out of the ration. Null ends that. */
void ration_impose(Ration *ration);

/* For memory that is not SQLite's. False, and nothing is taken, if there is not enough left. */
bool ration_take(Ration *ration, int64_t bytes);
