/* Moves agents between the two levels of detail: steered in the zone of a view, in the proxy
 * everywhere else. At full detail there is no proxy, and views are merely kept. */
#pragma once

#include "world/state.h"

/* Puts an agent that enters the world at its level, standing. */
void detail_enter(World *world, AgentId id);

/* Adds or moves a view, and promotes the agents in its zone. */
void detail_set_view(World *world, ViewId id, Box box);

/* Takes the proxy into this frame, and acts on its events. */
void detail_advance_proxy(World *world);

/* Hands the proxy the agents whom no view has been near for a while. */
void detail_demote(World *world);

/* Puts a present agent somewhere else, at once. It plans anew from there. */
void detail_displace(World *world, AgentId id, Vec2 position);
