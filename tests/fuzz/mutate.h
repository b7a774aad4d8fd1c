/* Changes one field of a protobuf message, going by its descriptor. Changing bytes alone would
 * seldom leave a message that parses. */
#pragma once

#include "base/memory.h"
#include "base/random.h"
#include "proto/framing.h"

void mutate_message(ProtobufCMessage *message, Arena *arena, Random *random);
