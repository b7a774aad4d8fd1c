#include "daemon/streaming/afar_view.h"

#include <string.h>

#define DENSITY_SQUARE_LIMIT (1 << 20)
#define SIDE_MIN             0.1f /* m */
#define SIDE_MAX             (2 * COORDINATE_LIMIT)

void afar_free(AfarScratch *afar)
{
    ARRAY_FREE(&afar->samples);
    ARRAY_FREE(&afar->agents);
    ARRAY_FREE(&afar->counts);
}

static double squares_between(float low, float high, float side)
{
    return fmax(ceil(((double)high - low) / side), 1);
}

bool afar_check(Box box, float side, Error *error)
{
    if (side == 0)
        return true;
    if (!(side >= SIDE_MIN && side <= SIDE_MAX))
        return error_set(error, ERROR_INVALID, "a density's cell must be from %g to %g m, not %g",
                         SIDE_MIN, SIDE_MAX, side);
    double squares =
        squares_between(box.min.x, box.max.x, side) * squares_between(box.min.y, box.max.y, side);
    return squares <= DENSITY_SQUARE_LIMIT ||
           error_set(error, ERROR_LIMIT, "the view has %.0f cells of %g m; the limit is %d",
                     squares, side, DENSITY_SQUARE_LIMIT);
}

static void find_within(const Simulation *simulation, Box box, AgentSamples *found)
{
    if (simulation->world)
        world_within(simulation->world, box, found);
    const Frame *frame = &simulation->stored;
    for (size_t i = 0; i < frame->count; i++)
        if (box_contains(box, frame->position[i]))
            ARRAY_PUSH(found, (AgentSample){.id = frame->id[i],
                                            .position = frame->position[i],
                                            .velocity = frame->velocity[i],
                                            .radius = frame->radius[i]});
}

static int by_id(const void *a, const void *b)
{
    uint32_t first = ((const AgentSample *)a)->id, second = ((const AgentSample *)b)->id;
    return (first > second) - (first < second);
}

const CodecAgents *afar_agents(AfarScratch *afar, const Simulation *simulation, Box box)
{
    AgentSamples *samples = &afar->samples;
    samples->count = afar->agents.count = 0;
    find_within(simulation, box, samples);
    if (samples->count > 0)
        qsort(samples->items, samples->count, sizeof(AgentSample), by_id);
    for (size_t i = 0; i < samples->count; i++) {
        AgentSample agent = samples->items[i];
        ARRAY_PUSH(&afar->agents, codec_agent(agent.id, agent.position, agent.radius,
                                              vec_unit_or(agent.velocity, vec(1, 0))));
    }
    return &afar->agents;
}

static uint32_t square_along(float offset, float side, uint32_t count)
{
    return (uint32_t)clampf(offset / side, 0, (float)(count - 1));
}

DensityGrid afar_density(AfarScratch *afar, const Simulation *simulation, Box box, float side)
{
    uint32_t columns = (uint32_t)squares_between(box.min.x, box.max.x, side);
    uint32_t rows = (uint32_t)squares_between(box.min.y, box.max.y, side);
    size_t squares = (size_t)columns * rows;
    uint32_t *counts = memset(ARRAY_RESERVE(&afar->counts, squares), 0, squares * sizeof *counts);
    box.max = vec_add(box.min, vec((float)columns * side, (float)rows * side));

    afar->samples.count = 0;
    find_within(simulation, box, &afar->samples);
    for (size_t i = 0; i < afar->samples.count; i++) {
        Vec2 offset = vec_sub(afar->samples.items[i].position, box.min);
        counts[square_along(offset.y, side, rows) * columns +
               square_along(offset.x, side, columns)]++;
    }
    return (DensityGrid){box, columns, rows, counts};
}
