/* Commands between their native form and protobuf, in which clients send them and a log keeps them.
 *
 * A replay decodes the log again, so a default can never change. What is decoded points into the
 * arena and into the message. Its values are left for the world to check. */
#pragma once

#include "run/messages.h"
#include "storage/archive.h"
#include "world/command.h"

/* COMMAND_KIND_COUNT for a message that is null or of an unknown kind, which decoding refuses. */
CommandKind command_kind_of(const PbCommand *message);
bool command_decode(const PbCommand *message, Arena *arena, Command *command, Error *error);

/* To and from a row of a run's log. */
Blob command_pack(const Command *command, Arena *arena);
bool command_unpack(Blob packed, Arena *arena, Command *command, Error *error);
