/* What a subscription looks at: a box, which may follow an agent, and for a player with a sight,
 * only the part of it that is near its own agents. */
#pragma once

#include "daemon/access/grant.h"
#include "daemon/access/limits.h"
#include "run/simulation.h"

/* What a client asks to see. Either member is null if it was left out. */
typedef struct CameraTarget {
    const Box *view; /* around the followed agent, if there is one */
    const AgentId *follow;
} CameraTarget;

typedef struct Camera {
    ViewId id;
    const Limits *limits;
    PlayerId player; /* the camera's owner, or PLAYER_NONE for another role's */
    float sight;     /* m; 0 for no rule */

    Box view;
    Box steered;            /* the world's view, which contains `view` */
    AgentId followed;       /* or AGENT_NONE */
    Box around;             /* the view, with the followed agent at the origin */
    ARRAY(Vec2) viewpoints; /* the player's agents that are within sight of the view */
} Camera;

/* Checks the view against the grant. Views decide who is steered, so this and the next two change
 * the world by commands, which go in its log. */
bool camera_aim(Camera *camera, Simulation *simulation, const Grant *grant, CameraTarget target,
                Error *error);
void camera_drop(Camera *camera, Simulation *simulation);

/* After each step. A player's view stops following an agent that is no longer its own. */
void camera_follow(Camera *camera, Simulation *simulation);

/* For a camera with a sight, when the player's agents or the view may have changed. */
void camera_find_viewpoints(Camera *camera, Simulation *simulation);

/* Whether the sight allows a point of the view to be shown. */
bool camera_reveals(const Camera *camera, Vec2 point);
