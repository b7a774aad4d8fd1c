/* How the protocol's messages lie in the archive: each mapping, in both directions. */
#pragma once

#include "run/messages.h"
#include "storage/archive.h"
#include "world/command.h"

/* The archive gets the scenario file as a blob of its own, and the rest as a packed WorldDef. */
RunInputs stored_inputs(const PbWorldDef *def, Arena *arena);
PbWorldDef *stored_read_def(Archive *archive, RunId run, Arena *arena, Error *error);

RunResult stored_result(const PbResults *results, RunStatus status, Arena *arena);
PbResults *stored_read_results(const RunResult *result, Arena *arena);

RunAgent stored_agent(const PbAgent *agent);
PbAgent *stored_read_agent(const RunAgent *row, Arena *arena);

RunEvent stored_event(const PbEvent *event);
PbEvent *stored_read_event(const RunEvent *row, Arena *arena);

/* Calls `visit` with each command of a run's log, in order, until it returns false. */
typedef bool CommandVisitor(void *context, uint64_t frame, const Command *command, Error *error);
bool stored_read_commands(Archive *archive, RunId run, CommandVisitor *visit, void *context,
                          Error *error);
