/* Wraps SQLite's allocator, to count what a thread takes. */
#include "storage/queries/memory_limit.h"

#include <sqlite3.h>

static sqlite3_mem_methods plain;
static _Thread_local MemoryLimit *active_limit;

void memory_limit_set(MemoryLimit *limit)
{
    active_limit = limit;
}

bool memory_limit_take(MemoryLimit *limit, int64_t bytes)
{
    if (bytes > limit->bytes_left) {
        limit->exceeded = true;
        return false;
    }
    limit->bytes_left -= bytes;
    return true;
}

static void *allocate(int size)
{
    return !active_limit || memory_limit_take(active_limit, size) ? plain.xMalloc(size) : NULL;
}

static void *reallocate(void *block, int size)
{
    bool allowed = !active_limit || memory_limit_take(active_limit, size - plain.xSize(block));
    return allowed ? plain.xRealloc(block, size) : NULL;
}

static void release(void *block)
{
    if (active_limit)
        active_limit->bytes_left += plain.xSize(block);
    plain.xFree(block);
}

/* SQLite takes an allocator only before its first use. Its memory statistics are turned off, since
 * they put a process-wide mutex around every allocation, which the writer would share with
 * queries. */
__attribute__((constructor)) static void install(void)
{
    sqlite3_config(SQLITE_CONFIG_GETMALLOC, &plain);
    sqlite3_mem_methods counting = plain;
    counting.xMalloc = allocate;
    counting.xRealloc = reallocate;
    counting.xFree = release;
    sqlite3_config(SQLITE_CONFIG_MALLOC, &counting);
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
}
