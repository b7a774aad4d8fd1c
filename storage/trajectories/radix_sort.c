/* A radix sort, lowest byte first. */
#include "storage/trajectories/radix_sort.h"

#include <string.h>

#include "base/memory.h"

static void sort_by_byte(const SortKey *from, SortKey *to, size_t count, int shift)
{
    size_t start[257] = {0};
    for (size_t i = 0; i < count; i++)
        start[((from[i].rank >> shift) & 0xFF) + 1]++;
    for (int byte = 1; byte < 256; byte++)
        start[byte] += start[byte - 1];
    for (size_t i = 0; i < count; i++)
        to[start[(from[i].rank >> shift) & 0xFF]++] = from[i];
}

void radix_sort(SortKey *keys, size_t count)
{
    uint32_t varying = 0;
    for (size_t i = 1; i < count; i++)
        varying |= keys[i].rank ^ keys[0].rank;

    SortKey *sorted = NEW(SortKey, count);
    for (int shift = 0; shift < 32; shift += 8) {
        if ((varying >> shift) & 0xFF) {
            sort_by_byte(keys, sorted, count, shift);
            memcpy(keys, sorted, count * sizeof *keys);
        }
    }
    free(sorted);
}
