/* A world's definition as its client sent it: with the scenario's file, and with defaults left out.
 *
 * A run keeps this form and a replay decodes it again, so a default can never change. It is a
 * protobuf message, whose members only the codecs and the handlers of requests see. */
#pragma once

#include "scenario/scenario.h"
#include "storage/archive.h"
#include "world/world.h"

typedef struct Throng__V1__WorldDef WorldSpec;

/* What makes a world step. The values are the protocol's. */
typedef enum StepMode {
    MODE_REAL_TIME, /* the clock */
    MODE_BATCH,     /* nothing holds it back, until no agent has a goal left */
    MODE_LOCKSTEP,  /* a client's request */
} StepMode;

/* Leaves the scenario and the job pool null. The result points into the arena and the spec. */
bool spec_decode(const WorldSpec *spec, Arena *arena, WorldDef *def, Error *error);

/* The scenario is empty if the spec has none. The caller frees it. */
bool spec_read_scenario(const WorldSpec *spec, ScenarioQuota quota, Scenario *scenario,
                        Error *error);
bool spec_has_scenario(const WorldSpec *spec);
uint64_t spec_frame_limit(const WorldSpec *spec); /* 0 for none */

/* For a fork. Another mode has other defaults, so those that held so far are spelled out. */
bool spec_change_mode(WorldSpec *spec, StepMode mode, uint64_t frame_limit, Arena *arena,
                      Error *error);

/* To and from the archive, which keeps the scenario's file as a blob of its own. */
RunInputs spec_pack(const WorldSpec *spec, Arena *arena);
WorldSpec *spec_load(Archive *archive, RunId run, Arena *arena, Error *error);

/* A sweep's job comes in two packed parts: its variant, and an input that many jobs share, which
 * holds the scenario and the model. */
WorldSpec *spec_unpack_variant(Blob variant, uint64_t seed, Arena *arena, Error *error);
bool spec_add_input(WorldSpec *spec, Blob input, Arena *arena, Error *error);
