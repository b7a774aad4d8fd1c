/* A passage too narrow for two is used in one direction at a time.
 *
 * An agent that nears a narrow neck asks for it, and for the necks that follow without room to pass
 * in between, and gets all or none. A neck stays with a direction for as long as its users keep
 * asking, so nothing has to be handed back when a user is removed or sent elsewhere. Once the other
 * side has waited long enough, no one new is let in. Waiting agents keep the mouth clear. */
#pragma once

#include "steer/module.h"

enum {
    PASSAGE_NECKS = 6
};

typedef struct PassageRequest {
    uint32_t slot;
    int count;
    bool inside;   /* the agent is in the passage already, and cannot be refused */
    bool at_mouth; /* too near to stand aside for the other direction */
    NeckCrossing necks[PASSAGE_NECKS];
} PassageRequest;

typedef ARRAY(PassageRequest) PassageRequests;

typedef struct NeckUse {
    uint32_t held_until;   /* frames */
    uint32_t wanted_since; /* by the other direction, */
    uint32_t wanted_until; /* which must keep asking too */
    uint32_t seized_until; /* from users who got nowhere; those inside must back out */
    bool forward;
} NeckUse;

/* Empty when zeroed. */
typedef struct Passages {
    ARRAY(NeckUse) necks;
} Passages;

/* While steering: files a request if one is due, and has a waiting agent clear the mouth. */
void passages_approach(AgentView *view, Crowd *crowd, PassageRequests *requests);

/* After steering, on one thread: answers the requests in the order of their slots. */
void passages_admit(Passages *passages, const FrameContext *context, SteeredAgent *agents,
                    PassageRequests *requests);
