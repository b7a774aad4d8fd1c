/* What one query works with. */
#pragma once

#include "nav/chart.h"
#include "nav/rim.h"

struct NavScratch {
    Sight sight;
    Flood flood;
    Lookup lookup;
    Rim rim;
    Indices bends, mended;
    Points points; /* the way found last, with both its ends */
    bool complete; /* whether those go all the way */
};

typedef enum Reach {
    REACH_AHEAD,   /* as far as a Route holds */
    REACH_END,     /* all of that same way */
    REACH_SHORTEST /* all of the shortest, whatever it costs */
} Reach;

typedef struct Planner {
    const Chart *chart;
    const Layer *layer;
    NavScratch *scratch;
    Reach reach;
} Planner;

static inline Searcher searcher_on(const Planner *planner, const Graph *graph)
{
    return (Searcher){graph, &planner->layer->terrain, &planner->scratch->flood,
                      &planner->scratch->sight, NULL};
}

static inline Place place_on(const Planner *planner, const Graph *graph, Vec2 point)
{
    return (Place){point,
                   graph_anchor(graph, &planner->layer->terrain, &planner->scratch->sight, point)};
}

static inline bool same_region(const Graph *graph, Place a, Place b)
{
    return a.anchor != NO_BEND && b.anchor != NO_BEND &&
           graph->regions[a.anchor] == graph->regions[b.anchor];
}
