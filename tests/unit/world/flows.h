/* Experiments that measure a steering module. Each takes the module, seed and settings from `def`.
 *
 * The flows are the classic ones of pedestrian research, with people-sized agents: radius 0.2 m and
 * a desired speed of 1.34 m/s. */
#pragma once

#include "world/world.h"

typedef struct CorridorFlow {
    float density; /* people a square metre, as measured */
    float speed;   /* m/s along the corridor */
} CorridorFlow;

/* Weidmann's speed at a density. Steering applies this curve as a rule, so a crowd that keeps to it
 * shows that the rule works, and not that the crowd is like people. */
float flow_weidmann_speed(float density);

/* One-way flow in a 60 m corridor filled at random, measured in 15 m of it from 8 s to 20 s. */
CorridorFlow flow_in_corridor(WorldDef def, float width, float density);

/* People a metre and second through a door, from when 10% have passed until 90% have. */
float flow_through_door(WorldDef def, float width);

typedef struct CounterFlow {
    float order_before, order_after; /* 1 where everyone's lane goes one way, near 0 where mixed */
    float speed;
} CounterFlow;

/* Two-way flow in a corridor that starts mixed, measured after 20 s. */
CounterFlow flow_both_ways(WorldDef def, float width, float density);

/* Means over a scenario's agents, scripted ones left out, in J/kg. What meeting others costs is the
 * excess of `together` over `alone`. */
typedef struct Effort {
    double together;
    double alone;     /* each agent with its own goals and the same walls, and no one else */
    bool all_arrived; /* in every run; if not, the figures cover only the time allowed */
} Effort;

/* Each run stops after `seconds`. Fails if a goal names an agent, since no lone walk has one. */
bool effort_measure(WorldDef def, const Scenario *scenario, float seconds, Effort *effort,
                    Error *error);
