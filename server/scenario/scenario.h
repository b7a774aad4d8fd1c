/* Reads scenarios from files, and makes the built-in ones. A failure leaves nothing to free. */
#pragma once

#include "scenario/limits.h"
#include "world/scenario.h"

typedef struct ScenarioFile {
    const char *name;
    const void *content;
    size_t size;
} ScenarioFile;

typedef struct ScenarioSource {
    ScenarioFile main;
    ScenarioFile companion; /* the map that a .scen or a JSON scenario names; else zeroed */
    float cell_size;        /* of a MovingAI map, m; 0 for 1 m */
    uint64_t seed;
    ScenarioQuota quota;
} ScenarioSource;

typedef struct BuiltinInfo {
    const char *name;     /* "open-N" stands for any count of agents */
    const char *category; /* "small" and "large" are the SteerBench suite; "people", "load" */
    const char *description;
} BuiltinInfo;

/* Reads a file's content in any supported format and encoding, told apart by the content.
 * `file_name` is for messages, and names a scenario that does not name itself. */
bool scenario_read(Scenario *scenario, const char *file_name, const void *content, size_t size,
                   uint64_t seed, Error *error);

/* The same, for a file that needs a map beside it. Without it, fails with ERROR_NOT_FOUND. */
bool scenario_read_source(Scenario *scenario, const ScenarioSource *source, Error *error);

/* A built-in scenario: a SteerBench case, "demo", or a standard load such as "open-10000".
 * An unknown name fails with ERROR_NOT_FOUND, and the message suggests the nearest. */
bool scenario_builtin(Scenario *scenario, const char *name, uint64_t seed, Error *error);
bool scenario_builtin_within(Scenario *scenario, const char *name, uint64_t seed,
                             ScenarioQuota quota, Error *error);

/* Describes each built-in in turn; false past the last. The texts are static. */
bool scenario_builtin_info(size_t index, BuiltinInfo *info);

/* Mirrors x if asked, then makes quarter turns anticlockwise about the origin. Exact. */
void scenario_transform(Scenario *scenario, int quarter_turns, bool mirror);
