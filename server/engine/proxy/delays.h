/* The delay that other agents cause an agent on one segment.
 *
 * On quiet ground its encounters are counted, and a delay is drawn for each. In a crowd, counting
 * is slow and wrong, since one swerve clears several people and lanes form. There the delay follows
 * from the density ahead, and from how much of the crowd flows the other way. */
#pragma once

#include "base/maths.h"
#include "base/parameters.h"
#include "proxy/mixture.h"

#define USUAL_SPEED  1.34f /* m/s */
#define USUAL_RADIUS 0.2f  /* m, of a person */

typedef struct Proxy Proxy;
typedef struct ProxyAgent ProxyAgent;

typedef enum DelayMethod {
    DELAYS_OFF, /* and no queues either */
    DELAYS_PAIRS,
    DELAYS_DENSITY,
    DELAYS_MIXED,
} DelayMethod;

enum {
    DELAY_LAWS = 23
};

/* The settings of the group "proxy". docs/proxy.md explains each. */
typedef struct DelayModel {
    float margin, plans;
    float delays; /* DelayMethod */

    float start;
    Mixture encounter;
    union {
        struct {
            float stream_person, stream_along, stream_against, stream_growth, stream_walls;
            float cross_person, cross_lag, cross_growth, crowd_from, crowd_spread, crowd_haste;
            float door_haste, door_person, door_flow, door_edge, door_against;
            float file_person, file_flow, file_against, file_turnover, file_patience;
            float against_radius, against_edge;
        };
        float laws[DELAY_LAWS]; /* the same, for fitting */
    };
} DelayModel;

bool delays_read(const Setting *settings, size_t count, DelayModel *model, Error *error);

/* The model as settings that delays_read gives back exactly: all, or only the fitted settings. */
Setting *delays_write(const DelayModel *model, bool all, Arena *arena, size_t *count);

/* Brings each value into its setting's range. */
void delays_clamp(DelayModel *model);

/* How many people an agent counts as in a density. Its body's area counts, and so does its being
 * near the size of a person, since people slow down for people. `person` weighs the second against
 * the first. */
static inline float delays_bulk(float radius, float person)
{
    float body = squaref(radius / USUAL_RADIUS);
    return (body + person * minf(body, 1 / body)) / (1 + person);
}

static inline float delays_power(float base, float exponent)
{
    return (float)maths_exp(exponent * maths_log(base));
}

/* In frames, for a segment in this cell along the agent's heading. Each encounter that is found is
 * charged to the other agent too. */
float delays_draw(Proxy *proxy, ProxyAgent *agent, uint32_t cell, float length);
