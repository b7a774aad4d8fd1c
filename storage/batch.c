/* Copies of what was recorded, on their way to the writer thread. */
#include "storage/batch.h"

#include <string.h>

static size_t copy_bytes(void *to, const void *from, size_t bytes)
{
    if (bytes > 0)
        memcpy(to, from, bytes);
    return bytes;
}

#define APPEND(batch, array, source, added)                                                        \
    do {                                                                                           \
        ARRAY_RESERVE(&(batch)->array, (batch)->array.count + (added));                            \
        (batch)->bytes += copy_bytes((batch)->array.items + (batch)->array.count, source,          \
                                     (added) * sizeof *(batch)->array.items);                      \
        (batch)->array.count += (added);                                                           \
    } while (0)

void batch_add_frame(Batch *batch, const RunFrame *frame)
{
    RunFrame heading = {.number = frame->number, .count = frame->count};
    APPEND(batch, frames, &heading, 1);
    APPEND(batch, ids, frame->id, frame->count);
    APPEND(batch, positions, frame->position, frame->count);
    APPEND(batch, velocities, frame->velocity, frame->count);
}

void batch_add_events(Batch *batch, const RunEvent *events, size_t count)
{
    APPEND(batch, events, events, count);
}

void batch_add_agents(Batch *batch, const RunAgent *agents, size_t count)
{
    APPEND(batch, agents, agents, count);
}

void batch_add_command(Batch *batch, RunCommand command)
{
    void *request = arena_new(&batch->requests, command.request.size, 1);
    batch->bytes += copy_bytes(request, command.request.data, command.request.size);
    command.request.data = request;
    APPEND(batch, commands, &command, 1);
}

void batch_add_rows(Batch *batch, const Batch *other)
{
    batch_add_events(batch, other->events.items, other->events.count);
    batch_add_agents(batch, other->agents.items, other->agents.count);
    for (size_t i = 0; i < other->commands.count; i++)
        batch_add_command(batch, other->commands.items[i]);
}

RunFrame batch_frame(const Batch *batch, size_t index, size_t first)
{
    RunFrame frame = batch->frames.items[index];
    frame.id = batch->ids.items + first;
    frame.position = batch->positions.items + first;
    frame.velocity = batch->velocities.items + first;
    return frame;
}

void batch_clear(Batch *batch)
{
    batch->frames.count = batch->ids.count = batch->positions.count = batch->velocities.count = 0;
    batch->events.count = batch->agents.count = batch->commands.count = 0;
    batch->bytes = 0;
    arena_free(&batch->requests);
}

void batch_free(Batch *batch)
{
    ARRAY_FREE(&batch->frames);
    ARRAY_FREE(&batch->ids);
    ARRAY_FREE(&batch->positions);
    ARRAY_FREE(&batch->velocities);
    ARRAY_FREE(&batch->events);
    ARRAY_FREE(&batch->agents);
    ARRAY_FREE(&batch->commands);
    arena_free(&batch->requests);
}
