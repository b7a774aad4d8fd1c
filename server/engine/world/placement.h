/* Finds a free spot for an agent among the steered agents. */
#pragma once

#include "proxy/views.h"
#include "steer/crowd.h"

typedef struct Occupant {
    Vec2 position;
    float radius;
    uint32_t next; /* one more than the index of the next occupant in its chain */
} Occupant;

/* A spatial hash of the spots that are taken, which unlike a Grid takes one disc at a time. It is
 * filled from the crowd when first needed after the crowd has changed. Empty when zeroed. */
typedef struct Occupancy {
    ARRAY(Occupant) occupants;
    ARRAY(uint32_t) chains; /* by a hash of the square */
    float side, largest_radius;
    bool current;
} Occupancy;

void occupancy_free(Occupancy *occupancy);

/* Brings the hash up to date, with room for about `more` discs of about this radius. */
void occupancy_refresh(Occupancy *occupancy, const Crowd *crowd, size_t more, float radius);

void occupancy_add(Occupancy *occupancy, Vec2 position, float radius);
bool occupancy_is_free(const Occupancy *occupancy, Vec2 position, float radius);

typedef struct SpotSearch {
    const Occupancy *occupancy;
    const Ground *ground;
    const Views *views;   /* if not null, the spot must be outside these views */
    const Shape *avoided; /* if not null, the agent must not touch this shape */
    Vec2 from;
    Vec2 heading; /* spots behind come first, so that the agent gains nothing; may be zero */
    float radius;
} SpotSearch;

/* A free spot near `from` to which the agent could have walked, were it alone. */
bool placement_find(const SpotSearch *search, Vec2 *spot);
