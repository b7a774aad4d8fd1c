/* Checks of values that come from outside: from a client, a user's file or another library. */
#pragma once

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"

/* Refuses a box that is null, inside out or not finite. */
bool check_view(const Box *view, Error *error);

/* Accepts 0, which stands for a default. */
bool check_radius(float radius, Error *error);

/* A copy that is valid UTF-8, with '?' for each stray byte. Stock protobuf libraries drop a whole
 * message over one bad string, and texts from users' files can hold anything. */
char *utf8_copy(Arena *arena, const char *text);
