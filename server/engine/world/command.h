/* All that can change a world from outside. Scenario, seed and these fix every bit of a run. */
#pragma once

#include <stddef.h>

#include "scenario/agent_def.h"
#include "space/obstacles.h"

typedef uint32_t ViewId;

typedef enum CommandKind {
    COMMAND_SPAWN,
    COMMAND_REMOVE,
    COMMAND_ORDER,
    COMMAND_SET_CONDUCT,
    COMMAND_SET_VIEW,
    COMMAND_DROP_VIEW,
    COMMAND_ADD_OBSTACLE,
    COMMAND_REMOVE_OBSTACLE,
    COMMAND_KIND_COUNT,
} CommandKind;

/* The same goals for some agents. Replacing with no goals stops them. */
typedef struct Order {
    const AgentId *agents;
    size_t agent_count;
    const Goal *goals;
    uint32_t goal_count;
    bool queue;  /* after their present goals, not in place of them */
    bool spread; /* each gets a spot of its own around a point goal */
} Order;

typedef struct Command {
    CommandKind kind;
    union {
        struct {
            const AgentDef *defs;
            size_t count;
        } spawn;
        struct {
            const AgentId *agents;
            size_t count;
        } remove;
        struct {
            const Order *orders;
            size_t count;
        } order;
        struct {
            const AgentId *agents;
            size_t count;
            int8_t priority;
            bool holds;
        } conduct;
        struct {
            ViewId id; /* the caller's choice; setting a known one moves it */
            Box box;   /* not read by a drop */
        } view;
        Shape add_obstacle;
        ObstacleId remove_obstacle;
    };
} Command;
