/* A scenario with every region and random value drawn: what a world starts from. */
#pragma once

#include "base/memory.h"
#include "scenario/agent_def.h"
#include "space/shape.h"

typedef struct Scenario {
    const char *name;
    Box bounds; /* where random values are drawn; not a wall */
    ARRAY(Shape) obstacles;
    ARRAY(AgentDef) agents;
    ARRAY(const char *) warnings; /* about what was ignored */
    Arena arena;                  /* holds the texts, vertices and goals */
} Scenario;

/* Reads a file's content in any supported format and encoding, told apart by the content.
 * `file_name` is for messages, and names a scenario that does not name itself. */
bool scenario_read(Scenario *scenario, const char *file_name, const void *content, size_t size,
                   uint64_t seed, Error *error);

/* A built-in scenario: a SteerBench case, "demo", or a standard load such as "open-10000". */
bool scenario_builtin(Scenario *scenario, const char *name, uint64_t seed, Error *error);

/* Takes a zeroed scenario too. A failed read leaves nothing to free. */
void scenario_free(Scenario *scenario);
