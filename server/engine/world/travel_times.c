#include "world/travel_times.h"

bool travel_times_measure(const WorldDef *def, uint32_t frame_limit, Interrupter interrupter,
                          TravelTimes *journeys, Error *error)
{
    World *world = world_create(def, error);
    bool ran = world != NULL;
    for (uint32_t frame = 0; ran && frame < frame_limit && world_stats(world).busy > 0; frame++)
        if (interrupter.asks_to_stop && interrupter.asks_to_stop(interrupter.context))
            ran = error_set(error, ERROR_STATE, "it was interrupted");
        else
            world_step(world);
    for (AgentId id = 0; ran && id < def->scenario->agents.count; id++) {
        AgentReport report = world_agent(world, id);
        bool arrived = report.arrival_frame != FRAME_NEVER;
        double end = (double)(arrived ? report.arrival_frame : world_frame(world).number);
        double seconds = fmax(end - (double)report.spawn_frame, 0) * def->frame_seconds;
        ARRAY_PUSH(journeys, (TravelTime){(float)seconds, arrived, report.encounters});
    }
    world_destroy(world);
    return ran;
}

static int ascending(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

float *travel_times_sorted(const TravelTimes *first, const TravelTimes *other, uint32_t *count)
{
    float *times = NEW(float, first->count);
    *count = 0;
    for (size_t i = 0; i < first->count; i++)
        if (first->items[i].arrived)
            times[(*count)++] = other->items[i].seconds;
    qsort(times, *count, sizeof *times, ascending);
    return times;
}

TravelTimeGap travel_times_compare(const TravelTimes *first, const TravelTimes *other)
{
    TravelTimeGap gap = {0};
    float *ours = travel_times_sorted(first, first, &gap.journeys);
    float *theirs = travel_times_sorted(first, other, &gap.journeys);
    uint32_t count = gap.journeys;
    for (uint32_t i = 0; i < count; i++) {
        gap.mean += (double)ours[i] / count;
        gap.other_mean += (double)theirs[i] / count;
    }
    for (uint32_t i = 0, k = 0; i < count && k < count;) {
        float time = minf(ours[i], theirs[k]);
        while (i < count && ours[i] == time)
            i++;
        while (k < count && theirs[k] == time)
            k++;
        gap.distance = fmax(gap.distance, fabs((double)i - k) / count);
    }
    free(ours);
    free(theirs);
    return gap;
}
