/* Agents that stop at the same goal stand side by side, in slots on a sunflower spiral. */
#pragma once

#include "proxy/delays.h"

typedef struct GoalSlots {
    Vec2 goal;
    Vec2 centre;         /* where the first agent came within reach of the goal, and stopped */
    uint32_t count;      /* handed out */
    uint32_t open_until; /* the frame by which every claimed slot will be occupied */
} GoalSlots;

enum {
    GOAL_SLOT_CACHE_SIZE = 1024
};

/* By a hash of the goal. An evicted entry is rebuilt from the agents that stand at the goal. */
typedef struct GoalSlotCache {
    GoalSlots recent[GOAL_SLOT_CACHE_SIZE];
} GoalSlotCache;

/* For an agent on its last leg. If its next segment could take it among the slots, the agent gets a
 * slot, and its route ends there. */
void goal_slots_claim(Proxy *proxy, ProxyAgent *agent, float lookahead);

/* Whether an agent that blockades hold up at `end` is beside the agents that stand on its goal. */
bool goal_slots_joined(const Proxy *proxy, const ProxyAgent *agent, Vec2 end);
