#include "storage/recording/record_buffer.h"

static size_t copy_bytes(void *to, const void *from, size_t bytes)
{
    if (bytes > 0)
        memcpy(to, from, bytes);
    return bytes;
}

#define APPEND(buffer, array, source, added)                                                       \
    do {                                                                                           \
        ARRAY_RESERVE(&(buffer)->array, (buffer)->array.count + (added));                          \
        (buffer)->bytes += copy_bytes((buffer)->array.items + (buffer)->array.count, source,       \
                                      (added) * sizeof *(buffer)->array.items);                    \
        (buffer)->array.count += (added);                                                          \
    } while (0)

void record_buffer_add_frame(RecordBuffer *buffer, const RunFrame *frame)
{
    RunFrame header = {.number = frame->number, .count = frame->count};
    APPEND(buffer, frames, &header, 1);
    APPEND(buffer, ids, frame->id, frame->count);
    APPEND(buffer, positions, frame->position, frame->count);
    APPEND(buffer, velocities, frame->velocity, frame->count);
}

void record_buffer_add_events(RecordBuffer *buffer, const RunEvent *events, size_t count)
{
    APPEND(buffer, events, events, count);
}

void record_buffer_add_agents(RecordBuffer *buffer, const RunAgent *agents, size_t count)
{
    APPEND(buffer, agents, agents, count);
}

void record_buffer_add_command(RecordBuffer *buffer, RunCommand command)
{
    command.request.data =
        copy_to_arena(&buffer->requests, command.request.data, command.request.size);
    buffer->bytes += command.request.size;
    APPEND(buffer, commands, &command, 1);
}

void record_buffer_add_rows(RecordBuffer *buffer, const RecordBuffer *other)
{
    record_buffer_add_events(buffer, other->events.items, other->events.count);
    record_buffer_add_agents(buffer, other->agents.items, other->agents.count);
    for (size_t i = 0; i < other->commands.count; i++)
        record_buffer_add_command(buffer, other->commands.items[i]);
}

RunFrame record_buffer_frame(const RecordBuffer *buffer, size_t index, size_t first)
{
    RunFrame frame = buffer->frames.items[index];
    frame.id = buffer->ids.items + first;
    frame.position = buffer->positions.items + first;
    frame.velocity = buffer->velocities.items + first;
    return frame;
}

void record_buffer_clear(RecordBuffer *buffer)
{
    buffer->ids.count = buffer->positions.count = buffer->velocities.count = 0;
    buffer->frames.count = buffer->events.count = buffer->agents.count = buffer->commands.count = 0;
    buffer->bytes = 0;
    arena_free(&buffer->requests);
}

void record_buffer_free(RecordBuffer *buffer)
{
    ARRAY_FREE(&buffer->frames);
    ARRAY_FREE(&buffer->ids);
    ARRAY_FREE(&buffer->positions);
    ARRAY_FREE(&buffer->velocities);
    ARRAY_FREE(&buffer->events);
    ARRAY_FREE(&buffer->agents);
    ARRAY_FREE(&buffer->commands);
    arena_free(&buffer->requests);
}
