#include "cli/scene.h"

#include <math.h>
#include <string.h>

#include "cli/memory.h"

void scene_free(SceneInfo *scene)
{
    for (size_t i = 0; i < scene->obstacle_count; i++) {
        free((void *)scene->obstacles[i].vertices);
        free((void *)scene->obstacles[i].ring_ends);
    }
    free(scene->obstacles);
    free(scene->goals);
    free(scene->name);
}

static void *copy_of(const void *items, size_t count, size_t size)
{
    return count ? memcpy(grow(NULL, 0, count, size), items, count * size) : NULL;
}

void scene_add_obstacle(SceneInfo *scene, ThrongShape shape)
{
    MAKE_ROOM(scene->obstacles, scene->obstacle_capacity, scene->obstacle_count + 1);
    shape.vertices = copy_of(shape.vertices, shape.vertex_count, sizeof *shape.vertices);
    shape.ring_ends = copy_of(shape.ring_ends, shape.ring_count, sizeof *shape.ring_ends);
    scene->obstacles[scene->obstacle_count++] = shape;
}

void scene_set_goal(SceneInfo *scene, uint32_t agent, ThrongVec2 goal)
{
    MAKE_ROOM(scene->goals, scene->goal_capacity, (size_t)agent + 1);
    while (scene->goal_count <= agent)
        scene->goals[scene->goal_count++] = (ThrongVec2){NAN, NAN};
    scene->goals[agent] = goal;
}

bool scene_goal(const SceneInfo *scene, size_t agent, ThrongVec2 *goal)
{
    if (agent >= scene->goal_count || isnan(scene->goals[agent].x))
        return false;
    *goal = scene->goals[agent];
    return true;
}

ThrongBox box_empty(void)
{
    return (ThrongBox){{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
}

void box_include(ThrongBox *box, ThrongVec2 centre, float radius)
{
    box->min.x = fminf(box->min.x, centre.x - radius);
    box->min.y = fminf(box->min.y, centre.y - radius);
    box->max.x = fmaxf(box->max.x, centre.x + radius);
    box->max.y = fmaxf(box->max.y, centre.y + radius);
}

ThrongBox box_of_shape(const ThrongShape *shape)
{
    ThrongBox box = box_empty();
    if (shape->vertex_count == 0)
        box_include(&box, shape->centre, shape->radius);
    for (size_t i = 0; i < shape->vertex_count; i++)
        box_include(&box, shape->vertices[i], 0);
    return box;
}

float box_longest_side(ThrongBox box)
{
    return fmaxf(box.max.x - box.min.x, box.max.y - box.min.y);
}

ThrongBox box_widened(ThrongBox box, float x, float y)
{
    return (ThrongBox){{box.min.x - x, box.min.y - y}, {box.max.x + x, box.max.y + y}};
}
