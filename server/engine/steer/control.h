/* What the world does to steered agents between steps. */
#pragma once

#include "steer/crowd.h"

/* Takes over the handover's corridor. `random` is the agent's stream for steering's draws. */
void steering_insert(Crowd *crowd, uint32_t id, const Handover *handover, Random random);

/* The caller owns the handover's corridor. The last agent takes over the slot. */
Handover steering_remove(Crowd *crowd, uint32_t slot);

/* Adds a copy of an agent to another crowd, for a trial step. */
void steering_copy_agent(const Crowd *from, uint32_t slot, Crowd *to);

/* A target with a speed of 0 stops the agent. */
void steering_send(Crowd *crowd, uint32_t slot, const MoveTarget *target);

/* All but the radius can change. */
void steering_set_params(Crowd *crowd, uint32_t slot, AgentParams params);

/* The agent plans anew from there. */
void steering_teleport(Crowd *crowd, uint32_t slot, Vec2 position);

/* Walls have come or gone within the bounds. */
void steering_note_walls(Crowd *crowd, Box bounds);

/* After a change to the ground, makes the agents whom it concerns plan again. */
void steering_reroute(Crowd *crowd, const Ground *ground);
