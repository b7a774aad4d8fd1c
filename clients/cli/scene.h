/* The obstacles and goals that plots and recordings show, and bounding boxes to frame them. */
#pragma once

#include "throng.h"

/* Owns what it points to. Empty when zeroed. */
typedef struct SceneInfo {
    char *name;
    ThrongShape *obstacles;
    size_t obstacle_count, obstacle_capacity;
    ThrongVec2 *goals; /* by id, each agent's last goal; NaN for none */
    size_t goal_count, goal_capacity;
} SceneInfo;

void scene_free(SceneInfo *scene);
void scene_add_obstacle(SceneInfo *scene, ThrongShape shape);

void scene_set_goal(SceneInfo *scene, uint32_t agent, ThrongVec2 goal);

/* False for an agent that was not sent to a place. */
bool scene_goal(const SceneInfo *scene, size_t agent, ThrongVec2 *goal);

/* Inverted and infinite, so that the first box_include sets it. */
ThrongBox box_empty(void);
void box_include(ThrongBox *box, ThrongVec2 centre, float radius);
ThrongBox box_of_shape(const ThrongShape *shape);
float box_longest_side(ThrongBox box);
ThrongBox box_widened(ThrongBox box, float x, float y);
