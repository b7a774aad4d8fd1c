/* Tells the processes that share an archive about each other.
 *
 * Each lock is one byte of the archive's file, far past its end and SQLite's own locks. The kernel
 * drops a dead process's locks, so a run that says "running" while its lock is free was cut off.
 * Every release must use the same bytes. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Any positive number is the lock of the run with that id. */
enum {
    LOCK_QUEUE = -2,   /* held by the process that serves the queue of jobs */
    LOCK_OPENING = -1, /* held while a process checks, creates or migrates the file */
    LOCK_HOST = 0,
};

/* Both set errno when they fail: EAGAIN if another process holds the lock. */
bool lock_try(int file, int64_t lock);
bool lock_wait(int file, int64_t lock);
void lock_release(int file, int64_t lock);

/* Whether another process holds the lock. */
bool lock_is_taken(int file, int64_t lock);
