/* Finds room for an agent among the steered ones. */
#pragma once

#include "proxy/views.h"
#include "steer/crowd.h"

typedef struct Occupant {
    Vec2 position;
    float radius;
    uint32_t next; /* one more than the place of the next in its chain */
} Occupant;

/* The spots that are taken. Unlike the grid it takes one disc at a time. It is scratch, filled from
 * the crowd when first needed after the crowd has changed. Empty when zeroed. */
typedef struct Occupancy {
    ARRAY(Occupant) occupants;
    ARRAY(uint32_t) chains; /* by a hash of the square */
    float side, largest_radius;
    bool current;
} Occupancy;

void occupancy_free(Occupancy *occupancy);

/* Makes it current, with room for about `more` discs of about this radius. */
void occupancy_refresh(Occupancy *occupancy, const Crowd *crowd, size_t more, float radius);

void occupancy_add(Occupancy *occupancy, Vec2 position, float radius);
bool occupancy_is_free(const Occupancy *occupancy, Vec2 position, float radius);

typedef struct SpotSearch {
    const Occupancy *occupancy;
    const Ground *ground;
    const Views *views;   /* if not null, it may not turn up in one of these */
    const Shape *shunned; /* if not null, nor touch this */
    Vec2 from;
    Vec2 heading; /* spots behind it come first, so that it gains nothing; zero for no matter */
    float radius;
} SpotSearch;

/* A free spot near `from` to which the agent could have walked, were it alone. */
bool placement_find(const SpotSearch *search, Vec2 *spot);
