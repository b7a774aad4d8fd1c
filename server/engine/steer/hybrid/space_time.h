/* Plans a way out of a small deadlock: A* over positions and times, with the paper's 25 moves
 * (stand, 8 slow, 16 at full speed). Stepping aside, waiting and backing out of a passage all come
 * out of the search. */
#pragma once

#include "steer/module.h"

enum {
    PLAN_MOVES = 14
};

#define PLAN_MOVE_SECONDS 0.4f

typedef struct SpaceTimePlan {
    Vec2 start;
    Vec2 stride; /* one move at full speed, straight along the aim that it was planned for */
    uint32_t start_frame;
    uint8_t moves[PLAN_MOVES];
} SpaceTimePlan;

/* Towards the waypoint. Returns false if too many are near, or the budget finds no clear plan. */
bool space_time_plan(const AgentView *view, SpaceTimePlan *plan);

/* Where the plan has the agent after some of its moves. */
Vec2 space_time_place(const SpaceTimePlan *plan, int moves);

/* The velocity that keeps to the plan. Returns false once the plan has run out or the agent
 * lags. */
bool space_time_follow(const AgentView *view, const SpaceTimePlan *plan, Vec2 *velocity);
