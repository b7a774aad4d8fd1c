/* The cluster's directory of worlds: which daemon hosts each. Any thread may use it, and waits for
 * the broker. An entry lapses unless it is refreshed, so a dead daemon's names become free. */
#pragma once

#include "daemon/batch/broker.h"

typedef struct Atlas Atlas;

/* It borrows the address, which is this daemon's. */
Atlas *atlas_create(Broker *broker, const char *address);
void atlas_destroy(Atlas *atlas); /* takes null */

/* Fails only if another daemon has the name. While the broker is down, the world is listed later.
 * atlas_leave must follow either way. */
bool atlas_enter(Atlas *atlas, const char *world, Error *error);
void atlas_leave(Atlas *atlas, const char *world);

/* Call about once a second. */
void atlas_refresh(Atlas *atlas);

/* Empty unless another daemon has it; null after a failure. */
char *atlas_find(Atlas *atlas, const char *world, Arena *arena, Error *error);
