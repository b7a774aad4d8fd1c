/* Builds small worlds for tests, and watches them run. */
#pragma once

#include "base/random.h"
#include "scenario/scenario.h"
#include "world/world.h"

void scene_add_box(Scenario *scenario, float x0, float y0, float x1, float y1);

/* An agent that walks to a point. The definition can be changed until the next one is added. */
AgentDef *scene_add_walker(Scenario *scenario, Vec2 from, Vec2 to, float radius, float speed);

/* A spot in a box that is clear of the obstacles and, if asked, of the agents. May give up. */
bool scene_draw_free_spot(const Scenario *scenario, Random *random, Box room, float radius,
                          bool avoid_agents, Vec2 *spot);

/* Rooms in a row, joined by doors and corridors down to one body wide, with pillars, and agents of
 * mixed sizes and speeds that cross them both ways. Every goal can be reached. */
void scene_random_rooms(Scenario *scenario, uint64_t seed);

/* Makes a world and frees the scenario. Aborts, saying why, if it is refused. */
World *scene_start(WorldDef def, Scenario *scenario);

typedef struct Outcome {
    uint32_t agents, arrived, collisions;
    float seconds;       /* until the last was done, or the limit */
    float longest_stall; /* s in which no one at all arrived */
    float deepest;       /* overlap in m, measured here and not by the world */
} Outcome;

/* Steps until no agent is busy, or until no one has arrived for `patience` seconds. */
Outcome scene_run(World *world, float patience);
