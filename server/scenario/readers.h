/* The readers and generators that fill a draft. Readers may change the text. Their messages name
 * the line and the field, and the caller adds the file. */
#pragma once

#include "scenario/draft.h"
#include "scenario/node.h"
#include "scenario/text.h"

typedef struct Reading {
    Draft *draft;
    Text text;
    const ScenarioSource *source;
    Error *error;
} Reading;

bool read_steerbench(Reading *reading);
bool read_json(Reading *reading);
bool read_wkt(Reading *reading);
bool read_movingai_map(Reading *reading);
bool read_movingai_queries(Reading *reading);

void read_json_obstacle(Document *document, Draft *draft, Node *node);
bool read_walkable_area(Draft *draft, const char *wkt, Error *error);

/* Adds the map that came with the main file, which calls it `wanted`. */
bool read_companion(const Reading *reading, const char *wanted);

bool generate_demo(Draft *draft, Error *error);
bool generate_open(Draft *draft, uint32_t agents, Error *error);
bool generate_town(Draft *draft, uint32_t agents, Error *error);
bool generate_wander_town(Draft *draft, uint32_t agents, Error *error);

/* Starts a scenario and its draft. Finishing draws it if it was filled, and else frees it. */
Draft scenario_begin(Scenario *scenario, const char *name, ScenarioQuota quota);
bool scenario_finish(Draft *draft, bool filled, uint64_t seed, Error *error);
