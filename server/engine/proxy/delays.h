/* What others cost a traveller on one stretch.
 *
 * On open ground its encounters are counted, and a delay is drawn for each. In a crowd that neither
 * scales nor stays true, since one swerve clears several people and lanes form; there the delay
 * follows from the density ahead and from how much of it flows the other way. */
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

/* As settings that delays_read gives back exactly: all of them, or only those that are fitted. */
Setting *delays_write(const DelayModel *model, bool all, Arena *arena, size_t *count);

/* Brings each value into its setting's range. */
void delays_clamp(DelayModel *model);

/* How much of a crowd one agent makes, where a person makes 1. Its body takes up ground. But people
 * also slow down for other people, and that counts for less the further it is from their size;
 * `person` is the weight of this against the body's. */
static inline float delays_bulk(float radius, float person)
{
    float body = squaref(radius / USUAL_RADIUS);
    return (body + person * minf(body, 1 / body)) / (1 + person);
}

static inline float delays_power(float base, float exponent)
{
    return (float)maths_exp(exponent * maths_log(base));
}

/* In frames, for a stretch in this cell along the traveller's heading. Each encounter that it finds
 * is charged to the other party too. */
float delays_draw(Proxy *proxy, ProxyAgent *traveller, uint32_t cell, float length);
