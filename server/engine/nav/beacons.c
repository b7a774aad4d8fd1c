#include "nav/beacons.h"

#include <stdatomic.h>

/* Every bend is within one spacing of a beacon. In spacings: */
#define HOME_RANGE 1.2f
/* Whoever reaches a home must be in range of the next finer level: HOME_RANGE to the goal and half
 * a spacing on to its beacon, in spacings that are half as long. */
#define BEACON_RANGE 3.45f
#define NEAR_RANGE   2.0f

#define FIRST_SPACING 1.5f  /* in typical links */
#define LEAST_SPACING 1.0f  /* in metres */
#define WAVE_WIDTH    0.05f /* in first spacings */

enum {
    PAGE = 32,
    OUT_OF_RANGE = UINT16_MAX,
    SAMPLE_LINKS = 1001,
    START_TRIES = 8
};

static Signpost signpost_at(const Beacon *beacon, uint32_t bend)
{
    uint32_t page = bend / PAGE - beacon->first_page;
    return beacon->signposts[(page < beacon->page_count ? beacon->pages[page] : 0) + bend % PAGE];
}

static float median_link(const Graph *graph)
{
    uint64_t count = graph->starts[graph_size(graph)];
    Ranks sample = {0};
    for (uint32_t i = 0; count && i < SAMPLE_LINKS; i++)
        ranks_push(&sample, graph->links[count * i / SAMPLE_LINKS].length, i);
    float median = 0;
    while (sample.count > SAMPLE_LINKS / 2)
        median = rank_distance(ranks_pop(&sample));
    ARRAY_FREE(&sample);
    return median;
}

typedef struct Surveyor {
    Flood flood;
    Indices within;
} Surveyor;

typedef struct Survey {
    const Graph *graph;
    Level *level;
    float spacing, wave_width;
    Surveyor *surveyors;
    atomic_bool cut_short; /* some landmark of the level did not reach its whole region */
} Survey;

static bool flood_around(const Survey *survey, Surveyor *surveyor, uint32_t bend, float range)
{
    return flood_spread(&surveyor->flood, survey->graph, bend, range, survey->wave_width,
                        &surveyor->within);
}

static void pick_beacons(const Survey *survey)
{
    Surveyor *surveyor = survey->surveyors;
    bool *served = NEW(bool, graph_size(survey->graph));
    for (uint32_t bend = 0; bend < graph_size(survey->graph); bend++) {
        if (served[bend])
            continue;
        ARRAY_PUSH(&survey->level->beacons, (Beacon){.bend = bend});
        flood_around(survey, surveyor, bend, survey->spacing);
        for (size_t i = 0; i < surveyor->within.count; i++)
            served[surveyor->within.items[i]] = true;
    }
    free(served);
}

static void allot_pages(Beacon *beacon, const Indices *bends)
{
    uint32_t low = UINT32_MAX, high = 0, size = PAGE;
    for (size_t i = 0; i < bends->count; i++) {
        low = bends->items[i] < low ? bends->items[i] : low;
        high = bends->items[i] > high ? bends->items[i] : high;
    }
    beacon->first_page = low / PAGE;
    beacon->page_count = high / PAGE - low / PAGE + 1;
    beacon->pages = NEW(uint32_t, beacon->page_count);
    for (size_t i = 0; i < bends->count; i++) {
        uint32_t *page = &beacon->pages[bends->items[i] / PAGE - beacon->first_page];
        if (!*page) {
            *page = size;
            size += PAGE;
        }
    }
    beacon->signposts = memset(NEW(Signpost, size), 0xFF, size * sizeof(Signpost));
}

static uint16_t link_towards(const Graph *graph, uint32_t bend, uint32_t next)
{
    uint16_t before = 0;
    for (const Link *link = graph_links(graph, bend); link < graph_links_end(graph, bend); link++)
        before += link->to < next;
    return before;
}

static void post_signs(void *context, size_t begin, size_t end, int worker)
{
    Survey *survey = context;
    Surveyor *surveyor = &survey->surveyors[worker];
    for (size_t index = begin; index < end; index++) {
        Beacon *beacon = &survey->level->beacons.items[index];
        if (!flood_around(survey, surveyor, beacon->bend, BEACON_RANGE * survey->spacing))
            survey->cut_short = true;
        allot_pages(beacon, &surveyor->within);
        for (size_t i = 0; i < surveyor->within.count; i++) {
            uint32_t bend = surveyor->within.items[i];
            Visit visit = surveyor->flood.visits.items[bend];
            beacon->signposts[beacon->pages[bend / PAGE - beacon->first_page] + bend % PAGE] =
                (Signpost){(uint16_t)(visit.distance / survey->level->unit),
                           link_towards(survey->graph, bend, visit.parent)};
        }
    }
}

static void offer_home(Homes *homes, uint32_t beacon, uint16_t distance)
{
    int place = HOMES - 1;
    if (distance >= homes->distances[place])
        return;
    for (; place && homes->distances[place - 1] > distance; place--) {
        homes->beacons[place] = homes->beacons[place - 1];
        homes->distances[place] = homes->distances[place - 1];
    }
    homes->beacons[place] = beacon;
    homes->distances[place] = distance;
}

static void find_homes(const Survey *survey)
{
    Level *level = survey->level;
    uint32_t size = graph_size(survey->graph);
    uint16_t range = (uint16_t)(HOME_RANGE * survey->spacing / level->unit);
    level->homes = memset(NEW(Homes, size), 0xFF, size * sizeof(Homes));
    for (size_t index = 0; index < level->beacons.count; index++) {
        const Beacon *beacon = &level->beacons.items[index];
        for (uint32_t page = 0; page < beacon->page_count; page++) {
            for (uint32_t i = 0; beacon->pages[page] && i < PAGE; i++) {
                uint16_t distance = beacon->signposts[beacon->pages[page] + i].distance;
                if (distance <= range)
                    offer_home(&level->homes[(beacon->first_page + page) * PAGE + i], index,
                               distance);
            }
        }
    }
}

void beacons_build(Beacons *beacons, const Graph *graph, Jobs *jobs)
{
    Survey survey = {.graph = graph, .surveyors = NEW(Surveyor, jobs_threads(jobs))};
    survey.spacing = maxf(FIRST_SPACING * median_link(graph), LEAST_SPACING);
    survey.wave_width = WAVE_WIDTH * survey.spacing;
    beacons->near = NEAR_RANGE * survey.spacing;
    for (survey.cut_short = true; survey.cut_short; survey.spacing *= 2) {
        survey.cut_short = false;
        Level level = {.unit = BEACON_RANGE * survey.spacing / (OUT_OF_RANGE - 2)};
        survey.level = &level;
        pick_beacons(&survey);
        jobs_run(jobs, level.beacons.count, 1, post_signs, &survey);
        find_homes(&survey);
        ARRAY_PUSH(&beacons->levels, level);
    }
    for (int worker = 0; worker < jobs_threads(jobs); worker++) {
        flood_free(&survey.surveyors[worker].flood);
        ARRAY_FREE(&survey.surveyors[worker].within);
    }
    free(survey.surveyors);
}

void beacons_free(Beacons *beacons)
{
    for (size_t i = 0; i < beacons->levels.count; i++) {
        Level *level = &beacons->levels.items[i];
        for (size_t index = 0; index < level->beacons.count; index++) {
            free(level->beacons.items[index].pages);
            free(level->beacons.items[index].signposts);
        }
        ARRAY_FREE(&level->beacons);
        free(level->homes);
    }
    ARRAY_FREE(&beacons->levels);
}

/* The home of the goal that is most on the way from a bend. */
typedef struct Bearing {
    const Level *level;
    const Beacon *beacon; /* null if none is in range */
    float distance;       /* to the goal, by way of it */
} Bearing;

static Bearing bearing_from(const Level *level, uint32_t bend, uint32_t goal)
{
    const Homes *homes = &level->homes[goal];
    Bearing best = {level, NULL, INFINITY};
    for (int i = 0; i < HOMES && homes->distances[i] != OUT_OF_RANGE; i++) {
        const Beacon *beacon = &level->beacons.items[homes->beacons[i]];
        uint16_t to_beacon = signpost_at(beacon, bend).distance;
        float distance = (to_beacon + homes->distances[i]) * level->unit;
        if (to_beacon != OUT_OF_RANGE && distance < best.distance)
            best = (Bearing){level, beacon, distance};
    }
    return best;
}

/* At the finest level that is in range. The coarsest always is. */
static Bearing finest_bearing(const Beacons *beacons, const Graph *graph, uint32_t bend,
                              uint32_t goal)
{
    float straight = vec_distance(graph_at(graph, bend), graph_at(graph, goal));
    const Level *level = beacons->levels.items, *coarsest = level + beacons->levels.count - 1;
    for (; level < coarsest; level++) {
        if (straight > level->unit * OUT_OF_RANGE * (1 + HOME_RANGE / BEACON_RANGE))
            continue;
        Bearing bearing = bearing_from(level, bend, goal);
        if (bearing.beacon)
            return bearing;
    }
    return bearing_from(coarsest, bend, goal);
}

/* The bend in sight from which the way is shortest, of those around the start. */
static uint32_t best_start(const Level *level, const Searcher *searcher, Place from, uint32_t goal)
{
    const Graph *graph = searcher->graph;
    Ranks *ranks = &searcher->sight->ranks;
    float to_anchor = vec_distance(from.at, graph_at(graph, from.anchor));
    float by_anchor = to_anchor + bearing_from(level, from.anchor, goal).distance;
    Box around = box_around(from.at, 1.5f * graph->map.cells.size);
    for (CellScan scan = cells_within(&graph->map.cells, around); cells_next(&scan);) {
        float distance = vec_distance(from.at, graph_at(graph, scan.item)) +
                         bearing_from(level, scan.item, goal).distance;
        if (distance < by_anchor)
            ranks_push(ranks, distance, scan.item);
    }
    uint32_t best = from.anchor;
    for (int i = 0; i < START_TRIES && ranks->count && best == from.anchor; i++) {
        uint32_t bend = rank_index(ranks_pop(ranks));
        if (terrain_passable(searcher->terrain, from.at, graph_at(graph, bend)))
            best = bend;
    }
    ranks->count = 0;
    return best;
}

bool beacons_lead(const Beacons *beacons, const Searcher *searcher, Place from, uint32_t goal,
                  uint32_t limit, Indices *bends)
{
    const Level *level = finest_bearing(beacons, searcher->graph, from.anchor, goal).level;
    uint32_t bend = best_start(level, searcher, from, goal);
    for (bends->count = 0; bends->count < limit;) {
        ARRAY_PUSH(bends, bend);
        Bearing bearing = finest_bearing(beacons, searcher->graph, bend, goal);
        if (!bearing.beacon || bearing.beacon->bend == bend || bearing.distance <= beacons->near)
            return true;
        bend = graph_links(searcher->graph, bend)[signpost_at(bearing.beacon, bend).link].to;
    }
    return false;
}

float beacons_distance(const Beacons *beacons, const Graph *graph, uint32_t bend, uint32_t goal)
{
    return finest_bearing(beacons, graph, bend, goal).distance;
}
