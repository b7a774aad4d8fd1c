/* The paths of a crowd, simplified as they come so that a run of any size fits a fixed budget.
 *
 * Past the budget of points the paths get coarser. Past the budget of tracks only every second
 * agent is kept, then every fourth, and so on. */
#pragma once

#include "throng.h"

typedef struct Track {
    ThrongVec2 *points; /* the start, the bends and the latest position; NaN marks a gap */
    size_t count, capacity;
    ThrongVec2 course; /* unit, of the last leg; zero until that is longer than the tolerance */
    float reach;       /* the furthest that the last leg has come along its course, m */
    float radius;
} Track;

typedef struct Tracks {
    Track *items; /* of the agents 0, stride, 2 * stride, ...; empty for one never seen */
    size_t count, track_budget;
    size_t point_count, point_budget;
    uint32_t stride;
    float tolerance; /* about how far a track strays from the true path, m */
} Tracks;

/* The budget must allow several points for each track. */
void tracks_init(Tracks *tracks, size_t track_budget, size_t point_budget);
void tracks_free(Tracks *tracks);

void tracks_add(Tracks *tracks, uint32_t agent, ThrongVec2 position, float radius);

/* Before adding an agent that has been out of sight, so that no line joins the two places. */
void tracks_break(Tracks *tracks, uint32_t agent);

/* Simplifies further, if the tolerance is larger than the present one. */
void tracks_coarsen(Tracks *tracks, float tolerance);
