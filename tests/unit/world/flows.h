/* The classic experiments of pedestrian research, with people-sized agents: radius 0.2 m and a
 * desired speed of 1.34 m/s. Each takes the seed and settings from `def`. */
#pragma once

#include "world/world.h"

typedef struct CorridorFlow {
    float density; /* people a square metre, as measured */
    float speed;   /* m/s along the corridor */
} CorridorFlow;

/* Weidmann's speed at a density. */
float flow_weidmann_speed(float density);

/* One-way flow in a 60 m corridor filled at random, measured in 15 m of it from 8 s to 20 s. */
CorridorFlow flow_in_corridor(WorldDef def, float width, float density);

/* People a metre and second through a door, from the 10th to the 90th in a hundred to pass. */
float flow_through_door(WorldDef def, float width);

typedef struct CounterFlow {
    float order_before, order_after; /* 1 where everyone's lane goes one way, near 0 where mixed */
    float speed;
} CounterFlow;

/* Two-way flow in a corridor that starts mixed, measured after 20 s. */
CounterFlow flow_both_ways(WorldDef def, float width, float density);
