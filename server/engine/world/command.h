/* All that can change a world from outside. Scenario, seed and these fix every bit of a run.
 *
 * Each kind of command is a row of the table in commands.c. */
#pragma once

#include <stddef.h>

#include "agent/agent.h"
#include "space/obstacles.h"

typedef struct World World;
typedef uint32_t ViewId;

typedef enum CommandKind {
    COMMAND_SPAWN,
    COMMAND_REMOVE,
    COMMAND_ORDER,
    COMMAND_DRIVE,
    COMMAND_SET_CONDUCT,
    COMMAND_ASSIGN,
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

/* A player's input. The agent drops its goals and takes on the velocity, without steering. */
typedef struct DriveInput {
    AgentId agent;
    Vec2 velocity;     /* below GOAL_SPEED_MIN, the agent stops */
    float seconds;     /* the agent stops after this long without another input */
    uint32_t sequence; /* the player's own count, which the world does not read */
} DriveInput;

typedef struct Command {
    CommandKind kind;
    /* The agents that the command acts on, unless its member below names them. */
    const AgentId *agents;
    size_t agent_count;
    const char *player; /* who is to own the agents spawned or assigned; null or empty for no one */
    union {
        struct {
            const AgentDef *defs;
            size_t count;
        } spawn;
        struct {
            const Order *orders;
            size_t count;
        } order;
        struct {
            const DriveInput *inputs;
            size_t count;
        } drive;
        struct {
            int8_t priority;
            bool holds;
        } conduct;
        struct {
            ViewId id; /* the caller's choice; setting a known view moves that view */
            Box box;   /* not read by a drop */
        } view;
        Shape add_obstacle;
        ObstacleId remove_obstacle;
    };
} Command;

/* A piece of a command, in terms that all kinds share. The rules on ownership, speeds and places
 * are written for parts, and so cover a new kind of command as they are. */
typedef struct CommandPart {
    Order order;         /* the agents acted on and the goals given; either may be none */
    bool is_order;       /* the goals replace those of the agents, or join them */
    const AgentDef *def; /* of an agent that is spawned, whose goals these are; else null */
    Goal made_goal;      /* room for a goal that the command only implies */
} CommandPart;

/* Every accepted command is in its run's log. Some leave more there. */
typedef enum CommandLog {
    LOG_COMMAND,
    LOG_COMMAND_AND_EVENTS, /* an event for each agent that is ordered */
    LOG_FRAME_AND_COMMAND,  /* first the frame, with the agents that the command takes out of it */
} CommandLog;

typedef struct CommandType {
    const char *name; /* as in the protocol's Command */

    /* Changes nothing. Optional, since the parts' agents and goals are checked for every kind. */
    bool (*check)(const World *world, const Command *command, Error *error);

    /* May still refuse, before it changes anything. `id` is as for world_apply. */
    bool (*apply)(World *world, const Command *command, uint32_t *id, Error *error);

    /* Optional. Fills a zeroed part, or returns false past the last. Without this function, the one
     * part is Command.agents. */
    bool (*part)(const Command *command, size_t index, CommandPart *part);
    const char *part_name; /* for errors */

    bool open_to_players; /* for their own agents */
    bool takes_departed;  /* the command may name agents that have left the world */
    CommandLog log;
} CommandType;

extern const CommandType COMMAND_TYPES[COMMAND_KIND_COUNT];

/* False past the last part. */
bool command_part(const Command *command, size_t index, CommandPart *part);

/* Puts the name and number of a part before the error's text, and returns false. */
bool command_blame_part(const Command *command, size_t index, Error *error);
