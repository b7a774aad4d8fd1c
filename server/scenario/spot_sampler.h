/* Samples free spots for a scenario's random obstacles, agents and goals.
 *
 * A spot depends on the random stream and the geometry alone, never on the spatial index. */
#pragma once

#include "base/random.h"
#include "scenario/builder.h"

typedef struct SpotSampler SpotSampler;

/* Starts with the builder's fixed obstacles, and has room for its scatters and agents. */
SpotSampler *sampler_create(const ScenarioBuilder *builder);
void sampler_destroy(SpotSampler *sampler);

/* The shape's vertices must outlive the sampler. */
void sampler_add_obstacle(SpotSampler *sampler, const Shape *shape);
void sampler_add_agent(SpotSampler *sampler, Vec2 centre, float radius);

/* Whether a disc keeps off the obstacles; with a radius of 0, whether a point is not inside one. */
bool sampler_is_clear(const SpotSampler *sampler, Vec2 centre, float radius);

/* A centre in `centres` for a disc that keeps a little off the obstacles and, if asked, the agents.
 * False when the tries run out. Each success earns more, so the work is bounded by the output. */
bool sampler_find_spot(SpotSampler *sampler, Random *random, Box centres, float radius,
                       bool avoid_agents, Vec2 *spot);
