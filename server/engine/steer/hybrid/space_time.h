/* Plans a way through a small knot of agents: A* over positions and times, with the paper's 25
 * moves (stand, 8 slow, 16 at full speed) and its cost (time first, then distance). Stepping aside,
 * waiting and backing out of a passage all come out of the search. */
#pragma once

#include "steer/module.h"

enum {
    PLAN_MOVES = 14,
    DEADLOCK_CAPACITY = 4
};

#define PLAN_MOVE_SECONDS 0.4f

/* Another agent of the knot, taken to keep its velocity. */
typedef struct Mover {
    Vec2 position, velocity;
    float radius;
} Mover;

typedef struct Deadlock {
    Mover movers[DEADLOCK_CAPACITY];
    int count;
} Deadlock;

typedef struct SpaceTimePlan {
    Vec2 start;
    Vec2 stride; /* one move at full speed, straight along the aim that it was planned for */
    uint32_t start_frame;
    uint8_t moves[PLAN_MOVES];
} SpaceTimePlan;

/* Towards the agent's target. Returns false if its budget finds no plan that stays clear. */
bool space_time_plan(const AgentView *view, const Deadlock *deadlock, SpaceTimePlan *plan);

/* Where the plan has the agent after some of its moves. */
Vec2 space_time_place(const SpaceTimePlan *plan, int moves);

/* The velocity that keeps to the plan. Returns false once it has run out or been left behind. */
bool space_time_follow(const AgentView *view, const SpaceTimePlan *plan, Vec2 *velocity);
