/* What others cost a traveller on one stretch.
 *
 * On open ground its encounters are counted, and a delay is drawn for each. In a crowd that neither
 * scales nor stays true, since one swerve clears several people and lanes form; there the delay
 * follows from the density ahead and from how much of it flows the other way. */
#pragma once

#include "base/parameters.h"
#include "proxy/mixture.h"

typedef struct Proxy Proxy;
typedef struct Traveller Traveller;

typedef enum DelayMethod {
    DELAYS_OFF, /* and no queues either */
    DELAYS_PAIRS,
    DELAYS_DENSITY,
    DELAYS_MIXED,
} DelayMethod;

enum {
    DELAY_LAWS = 16
};

/* The settings of the group "proxy". docs/proxy.md explains each. */
typedef struct DelayModel {
    float margin, plans;
    float delays; /* DelayMethod */

    float start;
    Mixture encounter;
    union {
        struct {
            float crowd_space, crowd_along, crowd_across, crowd_against;
            float crowd_growth, crowd_walls, crowd_spread;
            float door_space, door_flow, door_edge, door_against;
            float file_flow, file_against, file_turnover, file_patience, file_spread;
        };
        float laws[DELAY_LAWS]; /* the same, for fitting */
    };
} DelayModel;

bool delays_read(const Setting *settings, size_t count, DelayModel *model, Error *error);

/* As settings that delays_read gives back exactly: all of them, or only those that are fitted. */
Setting *delays_write(const DelayModel *model, bool all, Arena *arena, size_t *count);

/* Brings each value into its setting's range. */
void delays_clamp(DelayModel *model);

/* In seconds, for getting under way. */
float delays_of_start(const DelayModel *model);

/* In frames, for a stretch in this cell along the traveller's heading. Each encounter that it finds
 * is charged to the other party too. */
float delays_draw(Proxy *proxy, Traveller *traveller, uint32_t cell, float length);
