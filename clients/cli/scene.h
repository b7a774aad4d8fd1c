/* What plots and recordings show besides the walking: the obstacles and the agents' goals. */
#pragma once

#include "throng.h"

/* It owns what it points to. Empty when zeroed. */
typedef struct Scene {
    char *name;
    ThrongShape *obstacles;
    size_t obstacle_count, obstacle_capacity;
    ThrongVec2 *goals; /* by id, the last place that each was sent to; NaN for none */
    size_t goal_count, goal_capacity;
} Scene;

void scene_free(Scene *scene);
void scene_add_obstacle(Scene *scene, ThrongShape shape);

void scene_set_goal(Scene *scene, uint32_t agent, ThrongVec2 goal);

/* False for an agent that was not sent to a place. */
bool scene_goal(const Scene *scene, size_t agent, ThrongVec2 *goal);

/* Holds nothing, and so takes the shape of what is included next. */
ThrongBox box_empty(void);
void box_include(ThrongBox *box, ThrongVec2 centre, float radius);
ThrongBox box_of_shape(const ThrongShape *shape);
float box_longest_side(ThrongBox box);
ThrongBox box_widened(ThrongBox box, float x, float y);
