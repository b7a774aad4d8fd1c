/* Joins contacts from frame to frame into collisions. */
#include "metrics/tally.h"

static uint32_t frames_open(const Collisions *collisions, uint32_t other)
{
    for (uint32_t i = 0; i < collisions->open_count; i++)
        if (collisions->open[i].other == other)
            return collisions->open[i].frames;
    return 0;
}

uint32_t collisions_observe(Collisions *collisions, const Contact *contacts, int count)
{
    const Collisions before = *collisions;
    uint32_t begun = 0;
    for (int i = 0; i < count; i++) {
        uint32_t frames = frames_open(&before, contacts[i].other) + 1;
        if (frames == 1) {
            begun |= 1u << i;
            collisions->count++;
            collisions->wall_count += (contacts[i].other & CONTACT_OBSTACLE) != 0;
        }
        if (frames > collisions->longest_frames)
            collisions->longest_frames = frames;
        collisions->deepest = maxf(collisions->deepest, contacts[i].depth);
        collisions->open[i].other = contacts[i].other;
        collisions->open[i].frames = frames;
    }
    collisions->open_count = (uint32_t)count;
    return begun;
}
