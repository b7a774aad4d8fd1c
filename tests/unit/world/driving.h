/* Short ways to create a world and give it commands that must succeed. */
#pragma once

#include "scenes.h"

/* Frees the scenario. Agents stay after their last goal. */
World *drive_create(Scenario *scenario, Detail detail, Jobs *jobs);

/* Returns the first id that it gives out. */
uint32_t drive(World *world, Command command);

void drive_view(World *world, ViewId id, Box box);
void drive_order(World *world, AgentId id, Goal goal);

/* An agent without goals. */
AgentDef *drive_add_stander(Scenario *scenario, Vec2 position, float radius, bool holds);

void drive_for(World *world, float seconds);

/* Until no one is busy, which must be within the limit. Returns the seconds that it took. */
float drive_to_end(World *world, float limit);

Vec2 drive_position(const World *world, AgentId id);
