/* The readers and generators that fill a builder. Readers may change the text. Their messages name
 * the line and the field, and the caller adds the file. */
#pragma once

#include "scenario/builder.h"
#include "scenario/node.h"
#include "scenario/text.h"

typedef bool FormatReader(ScenarioBuilder *builder, Text *text);

FormatReader read_steerbench, read_json, read_wkt, read_movingai_map, read_movingai_queries;

typedef struct FileFormat {
    const char *opening; /* its first word, in any case; null ends a table */
    FormatReader *read;
} FileFormat;

/* Reads a map, or a file in one of the `others` formats. `expected` names them all for the user. */
bool read_file(ScenarioBuilder *builder, const ScenarioFile *file, const FileFormat *others,
               const char *expected);

/* Adds the map that came with the main file, which calls it `wanted`. */
bool read_companion(ScenarioBuilder *builder, const char *wanted);

void read_json_obstacle(ScenarioBuilder *builder, Node *node);
bool read_walkable_area(ScenarioBuilder *builder, const char *wkt);
bool generate_demo(ScenarioBuilder *builder);

/* Samples the random values of a builder that was `filled`, and frees the builder. After a failure
 * here or in the filling, frees the scenario too. */
bool scenario_instantiate(ScenarioBuilder *builder, bool filled);
