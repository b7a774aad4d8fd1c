/* Copies of what was recorded, on their way to the writer thread. */
#pragma once

#include "storage/archive.h"

/* Empty when zeroed. Clearing keeps the arrays, so a steady run does not allocate for frames. */
typedef struct Batch {
    /* The frames have no pointers: their agents follow one another in the next three. */
    ARRAY(RunFrame) frames;
    ARRAY(uint32_t) ids;
    ARRAY(Vec2) positions, velocities;
    ARRAY(RunEvent) events;
    ARRAY(RunAgent) agents;
    ARRAY(RunCommand) commands;
    Arena requests;
    size_t bytes;
} Batch;

void batch_add_frame(Batch *batch, const RunFrame *frame);
void batch_add_events(Batch *batch, const RunEvent *events, size_t count);
void batch_add_agents(Batch *batch, const RunAgent *agents, size_t count);
void batch_add_command(Batch *batch, RunCommand command);

/* All of another batch but its frames. */
void batch_add_rows(Batch *batch, const Batch *other);

/* `first` is the number of agents in the frames before this one. */
RunFrame batch_frame(const Batch *batch, size_t index, size_t first);

void batch_clear(Batch *batch);
void batch_free(Batch *batch);
