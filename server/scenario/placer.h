/* Draws free spots for a scenario's random obstacles, agents and goals.
 *
 * What is drawn depends on the random stream and the geometry alone, never on the index. */
#pragma once

#include "base/random.h"
#include "space/shape.h"

/* How many things of what size will be added, from which the index picks its cells. */
typedef struct Census {
    double count;
    double area, span; /* of their bounding boxes: width * height and width + height, summed */
} Census;

typedef struct Placer Placer;

void census_add(Census *census, double count, double width, double height);

/* Nowhere outside the enclosure is clear. */
Placer *placer_create(Box enclosure, Census obstacles, Census agents);
void placer_destroy(Placer *placer);

/* The shape's vertices must outlive the placer. */
void placer_add_obstacle(Placer *placer, const Shape *shape);
void placer_add_agent(Placer *placer, Vec2 centre, float radius);

/* Whether a disc keeps off the obstacles; with a radius of 0, whether a point is not inside one. */
bool placer_is_clear(const Placer *placer, Vec2 centre, float radius);

/* A centre in `centres` for a disc that keeps a little off the obstacles and, if asked, the agents.
 * False when the search has gone on too long, which bounds the work by what has been placed. */
bool placer_draw(Placer *placer, Random *random, Box centres, float radius, bool avoid_agents,
                 Vec2 *spot);
