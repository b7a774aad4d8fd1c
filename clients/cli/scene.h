/* What plots and recordings show besides the walking: obstacles, and each agent's size and goal. */
#pragma once

#include "throng.h"

typedef struct SceneAgent {
    float radius;
    bool has_goal;
    ThrongVec2 goal; /* its last */
} SceneAgent;

/* It owns what it points to. Empty when zeroed. */
typedef struct Scene {
    char *name;
    ThrongShape *obstacles;
    size_t obstacle_count, obstacle_capacity;
    SceneAgent *agents; /* by id */
    size_t agent_capacity;
} Scene;

void scene_free(Scene *scene);
void scene_add_obstacle(Scene *scene, ThrongShape shape);

/* Made if it is new. */
SceneAgent *scene_agent(Scene *scene, uint32_t id);

/* Stands in for a goal that the scenario does not give, such as one that was ordered later. */
void scene_note_arrival(Scene *scene, uint32_t id, ThrongVec2 position);

/* False for an agent that was not sent to a place. */
bool scene_goal(const Scene *scene, size_t agent, ThrongVec2 *goal);

/* Holds nothing, and so takes the shape of what is included next. */
ThrongBox box_empty(void);
void box_include(ThrongBox *box, ThrongVec2 centre, float radius);
ThrongBox box_of_shape(const ThrongShape *shape);
