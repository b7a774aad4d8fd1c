#include "cli/memory.h"

#include <stdio.h>
#include <string.h>

_Noreturn void exit_out_of_memory(void)
{
    fputs("throng: out of memory\n", stderr);
    exit(EXIT_FAILURE);
}

void *grow(void *items, size_t count, size_t new_count, size_t size)
{
    char *grown = reallocarray(items, new_count ? new_count : 1, size);
    if (!grown)
        exit_out_of_memory();
    if (new_count > count)
        memset(grown + count * size, 0, (new_count - count) * size);
    return grown;
}

void *make_room(void *items, size_t *capacity, size_t wanted, size_t size)
{
    if (items && wanted <= *capacity)
        return items;
    size_t before = *capacity;
    *capacity = wanted + wanted / 2 + 2;
    return grow(items, before, *capacity, size);
}
