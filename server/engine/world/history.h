/* What was done to a world's obstacles and its planner, in order.
 *
 * Walls, necks and charts are mended change by change, so their last bits depend on that order. A
 * checkpoint holds this in place of them, and a restore does it all again. */
#pragma once

#include "base/serializer.h"
#include "nav/nav.h"
#include "scenario/scenario.h"

typedef struct World World;

/* Empty when zeroed. */
typedef struct History {
    Serializer serializer;
    bool blockades_untold; /* they matter only to what is built while they stand */
} History;

void history_begin(World *world, const Shape *shapes, size_t count);

/* Each does what nav's function of that name does, and notes it. */
bool history_prepare(World *world, float radius, Error *error);
void history_obstacle_changed(World *world, ObstacleId id, Box bounds);
void history_set_blockades(World *world);

/* Takes back the history_prepare calls of a command that is then refused. */
typedef struct HistoryMark {
    size_t size, charts;
    bool blockades_untold;
} HistoryMark;

HistoryMark history_mark(const World *world);
void history_go_back(World *world, HistoryMark mark);

/* Reading: first the obstacles to create the world with, and then the rest is done to it. */
void history_read_start(Serializer *serializer, Scenario *scenario);
bool history_repeat(World *world, Serializer *serializer, Error *error);

/* Portable. The vertices of one that is read live in the arena. */
void serialize_shape(Serializer *serializer, Shape *shape, Arena *arena);
