/* The subject stands at the origin and heads north, along y. */
#include "train/drill.h"

#include <stdio.h>

#define DRILL_TUNING(X)                                                                            \
    X(reach, "m", 7.5f) /* to the rim of the regions, for agents of the usual size */              \
    X(usual_radius, "m", 0.5f)                                                                     \
    X(usual_speed, "m/s", 1.3f)                                                                    \
    X(clearance, "m", 0.1f) /* between anything and an agent at the start */                       \
    X(journey_min, "m", 6)                                                                         \
    X(journey_max, "m", 24)                                                                        \
    X(flow_spread, "rad", 0.3f)   /* either way */                                                 \
    X(mixed_sizes, "share", 0.3f) /* of the scenarios */                                           \
    X(mixed_speeds, "share", 0.4f)                                                                 \
    X(corridors, "share", 0.3f)                                                                    \
    X(gates, "share", 0.2f)                                                                        \
    X(standing, "share", 0.04f) /* of the agents */                                                \
    X(from_rest, "share", 0.15f)
TUNING(tuning, DRILL_TUNING);

enum {
    BOX_CAPACITY = 8,
    AGENT_CAPACITY = 64,
    PLACING_TRIES = 30,
};

static const struct {
    uint32_t least, most;
} head_counts[] = {[DENSITY_LIGHT] = {0, 2}, [DENSITY_MEDIUM] = {3, 6}, [DENSITY_HIGH] = {7, 11}};

static const Vec2 outward[REGION_COUNT] = {{0, 1}, {0, -1}, {1, 0}, {-1, 0}};

typedef struct Drill {
    Random random;
    FILE *json;
    bool mixed_sizes, mixed_speeds;
    int box_count, agent_count;
    Box boxes[BOX_CAPACITY];
    Vec2 starts[AGENT_CAPACITY];
    float radii[AGENT_CAPACITY];
} Drill;

static float between(Drill *drill, float low, float high)
{
    return random_between(&drill->random, low, high);
}

static bool chance(Drill *drill, float share)
{
    return random_unit(&drill->random) < share;
}

static Vec2 turned(Drill *drill, Vec2 direction, float spread)
{
    return vec_rotate(direction, vec_from_angle(between(drill, -spread, spread)));
}

static void add_box(Drill *drill, Box box)
{
    fprintf(drill->json, "%s{\"box\":[%.2f,%.2f,%.2f,%.2f]}", drill->box_count ? "," : "",
            box.min.x, box.min.y, box.max.x, box.max.y);
    drill->boxes[drill->box_count++] = box;
}

/* A corridor, a wall with a gate, or neither; then some blocks ahead. */
static void add_obstacles(Drill *drill)
{
    float kind = random_unit(&drill->random);
    float west = -between(drill, 0.8f, 3.5f), east = between(drill, 0.8f, 3.5f);
    float north = between(drill, 2, 5);
    if (kind < tuning.corridors) {
        float south = between(drill, -8, 2);
        add_box(drill, (Box){{west - 0.5f, south}, {west, north + 6}});
        add_box(drill, (Box){{east, south}, {east + 0.5f, north + 6}});
    } else if (kind < tuning.corridors + tuning.gates) {
        add_box(drill, (Box){{-12, north}, {west / 2 - 0.3f, north + 0.5f}});
        add_box(drill, (Box){{east / 2 + 0.3f, north}, {12, north + 0.5f}});
    }
    uint32_t blocks = drill->box_count ? 0 : 1 + random_below(&drill->random, 5);
    for (uint32_t i = 0; i < blocks; i++) {
        Vec2 half, centre;
        half.x = between(drill, 0.3f, 1.3f);
        half.y = between(drill, 0.3f, 1.3f);
        centre.y = between(drill, half.y + 1, tuning.reach);
        centre.x = between(drill, -0.8f, 0.8f) * centre.y;
        add_box(drill, (Box){vec_sub(centre, half), vec_add(centre, half)});
    }
}

static bool is_off_walls(const Drill *drill, Vec2 point, float radius)
{
    for (int i = 0; i < drill->box_count; i++)
        if (vec_distance(box_nearest(drill->boxes[i], point), point) < radius + tuning.clearance)
            return false;
    return true;
}

static bool is_free(const Drill *drill, Vec2 point, float radius)
{
    for (int i = 0; i < drill->agent_count; i++)
        if (vec_distance(drill->starts[i], point) < radius + drill->radii[i] + tuning.clearance)
            return false;
    return is_off_walls(drill, point, radius);
}

static float draw_radius(Drill *drill)
{
    return drill->mixed_sizes ? between(drill, 0.2f, 0.6f) : tuning.usual_radius;
}

static void add_agent(Drill *drill, Vec2 start, float radius, Vec2 direction, bool stands)
{
    fprintf(drill->json, "%s{\"at\":[%.2f,%.2f],\"radius\":%.2f,", drill->agent_count ? "," : "",
            start.x, start.y, radius);
    drill->starts[drill->agent_count] = start;
    drill->radii[drill->agent_count++] = radius;
    if (stands) {
        fputs("\"goals\":[{\"idle\":true,\"duration\":60}]}", drill->json);
        return;
    }
    Vec2 goal = vec_along(start, direction, between(drill, tuning.journey_min, tuning.journey_max));
    while (!is_off_walls(drill, goal, radius))
        goal = vec_add(goal, direction);
    float speed = drill->mixed_speeds ? between(drill, 0.7f, 1.9f) : tuning.usual_speed;
    fprintf(drill->json, "\"speed\":%.2f,\"start_speed\":%.2f,\"goals\":[[%.2f,%.2f]]}", speed,
            chance(drill, tuning.from_rest) ? 0 : speed, goal.x, goal.y);
}

static Vec2 draw_direction(Drill *drill, Region region, Flow flow)
{
    if (flow == FLOW_NEUTRAL)
        return turned(drill, outward[region], (float)TAU / 2);
    float spread = tuning.flow_spread * random_unit(&drill->random);
    return turned(drill, vec_scale(outward[region], flow == FLOW_AWAY ? 1 : -1), spread);
}

static void add_traffic(Drill *drill, Region region, Flow flow, Density density)
{
    uint32_t least = head_counts[density].least, most = head_counts[density].most;
    uint32_t count = least + random_below(&drill->random, most - least + 1);
    for (int tries = 0; count > 0 && tries < PLACING_TRIES * (int)most; tries++) {
        float radius = draw_radius(drill),
              distance = tuning.reach * sqrtf(random_unit(&drill->random));
        Vec2 start = vec_scale(turned(drill, outward[region], (float)TAU / 8), distance);
        if (!is_free(drill, start, radius))
            continue;
        Vec2 direction = draw_direction(drill, region, flow);
        add_agent(drill, start, radius, direction, chance(drill, tuning.standing));
        count--;
    }
}

char *drill_draw(const Context *context, DrillKey key)
{
    uint64_t stream = (uint64_t)key.context << 48 | (uint64_t)key.split << 47 |
                      (uint64_t)key.round << 32 | key.number;
    char *text = NULL;
    size_t size;
    Drill drill = {.random = random_stream(key.seed, stream), .json = open_memstream(&text, &size)};
    check_memory(drill.json != NULL);
    drill.mixed_sizes = chance(&drill, tuning.mixed_sizes);
    drill.mixed_speeds = chance(&drill, tuning.mixed_speeds);
    bool variant = chance(&drill, 0.5f);

    fputs("{\"obstacles\":[", drill.json);
    if (context->obstacles)
        add_obstacles(&drill);
    fputs("],\"agents\":[", drill.json);
    add_agent(&drill, vec(0, 0), draw_radius(&drill), outward[REGION_NORTH], false);
    for (int region = 0; region < REGION_COUNT; region++)
        add_traffic(&drill, region, context->regions[region].flow[variant],
                    context->regions[region].density);
    fputs("]}", drill.json);
    fclose(drill.json);
    return text;
}
