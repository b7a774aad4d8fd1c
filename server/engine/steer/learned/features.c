/* Turns an observation into the whole-number features that the trees read. */
#include "steer/learned/observation.h"

/* The highest value of each kind of feature. */
enum {
    DENSITY_TOP = 63,
    FLOW_TOP = 32,
    DISTANCE_TOP = 40,
    SPEED_TOP = 15,
    ORIENTATION_TOP = 32,
    BEARING_TOP = 64,
    ORIENTATION_OF_WALL = ORIENTATION_TOP + 1,
};

static uint8_t level(float share, int top)
{
    return (uint8_t)(clampf(share, 0, 1) * (float)top + 0.5f);
}

/* Rises with the angle from the x axis, from 0 to 1 anticlockwise, without trigonometry. */
static float turn_of(Vec2 v)
{
    float quarters = 1 - v.x / maxf(fabsf(v.x) + fabsf(v.y), 1e-9f);
    return (v.y >= 0 ? quarters : 4 - quarters) / 4;
}

static void describe_context(const Observation *observation, uint8_t *feature)
{
    for (const RegionCount *region = observation->regions;
         region < observation->regions + REGION_COUNT; region++) {
        float flow = region->inflow / maxf((float)region->agents, 1);
        *feature++ = level((float)(region->agents + region->walls) / DENSITY_TOP, DENSITY_TOP);
        *feature++ = level((flow + 1) / 2, FLOW_TOP);
    }
    *feature = level(observation->wall_ahead, DISTANCE_TOP);
}

static void describe_slices(const Observation *observation, uint8_t *feature)
{
    StepHits hits;
    observation_slices(observation, &hits);
    for (int slice = 0; slice < SLICE_COUNT; slice++, feature += 3) {
        int what = (int)hits.what[slice];
        feature[0] = what == HIT_NOTHING
                         ? DISTANCE_TOP
                         : level(hits.seconds[slice] / HORIZON_SECONDS, DISTANCE_TOP - 1);
        if (what == HIT_WALL)
            feature[2] = ORIENTATION_OF_WALL;
        if (what < 0)
            continue;
        Vec2 velocity = observation->agents[what].velocity;
        feature[1] = level(vec_length(velocity) / learned_tuning.speed_range, SPEED_TOP);
        feature[2] = level(turn_of(velocity), ORIENTATION_TOP);
    }
    feature[0] = level(observation->target / learned_tuning.target_range, DISTANCE_TOP);
    feature[1] = level(turn_of(vec_scale(observation->heading, -1)), BEARING_TOP);
}

Features features_of(const Observation *observation)
{
    Features features = {0};
    describe_context(observation, features.context.of);
    describe_slices(observation, features.policy.of);
    return features;
}
