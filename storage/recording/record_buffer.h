/* Copies of what was recorded, on their way to the writer thread. */
#pragma once

#include "storage/schema/records.h"

/* Empty when zeroed. Clearing keeps the arrays, so a steady run does not allocate for frames. */
typedef struct RecordBuffer {
    /* The frames' own pointers are null: their agents lie, frame after frame, in the next three. */
    ARRAY(RunFrame) frames;
    ARRAY(uint32_t) ids;
    ARRAY(Vec2) positions, velocities;
    ARRAY(RunEvent) events;
    ARRAY(RunAgent) agents;
    ARRAY(RunCommand) commands;
    Arena requests; /* the commands' blobs */
    size_t bytes;
} RecordBuffer;

void record_buffer_add_frame(RecordBuffer *buffer, const RunFrame *frame);
void record_buffer_add_events(RecordBuffer *buffer, const RunEvent *events, size_t count);
void record_buffer_add_agents(RecordBuffer *buffer, const RunAgent *agents, size_t count);
void record_buffer_add_command(RecordBuffer *buffer, RunCommand command);

/* Adds all of another buffer but its frames. */
void record_buffer_add_rows(RecordBuffer *buffer, const RecordBuffer *other);

/* Frame `index`, with its pointers set. `first` is the number of agents in the frames before it. */
RunFrame record_buffer_frame(const RecordBuffer *buffer, size_t index, size_t first);

void record_buffer_clear(RecordBuffer *buffer);
void record_buffer_free(RecordBuffer *buffer);
