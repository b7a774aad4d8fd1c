/* Turns and mirrors a scenario, to show that a result does not depend on its orientation. */
#include "scenario/scenario.h"
#include "space/cells.h"

typedef struct Transform {
    int quarter_turns;
    bool mirror;
    Arena *arena;
} Transform;

static Vec2 move_point(const Transform *transform, Vec2 point)
{
    if (transform->mirror)
        point.x = -point.x;
    for (int i = 0; i < transform->quarter_turns; i++)
        point = vec_left(point);
    return point;
}

static Box move_box(const Transform *transform, Box box)
{
    return box_of_segment(move_point(transform, box.min), move_point(transform, box.max));
}

static void move_shape(const Transform *transform, Shape *shape)
{
    shape->centre = move_point(transform, shape->centre);
    if (shape->vertex_count == 0)
        return;
    Vec2 *vertices = ARENA_NEW(transform->arena, Vec2, shape->vertex_count);
    for (uint32_t i = 0; i < shape->vertex_count; i++)
        vertices[i] = move_point(transform, shape->vertices[i]);
    shape->vertices = vertices;
}

/* Into a copy, since agents may share their goals. */
static const Goal *move_goals(const Transform *transform, const Goal *goals, uint32_t count)
{
    Goal *moved = ARENA_NEW(transform->arena, Goal, count);
    for (uint32_t i = 0; i < count; i++) {
        moved[i] = goals[i];
        GoalTarget target = goal_target(goals[i].kind);
        if (target == TARGET_BOX)
            moved[i].box = move_box(transform, goals[i].box);
        else if (target == TARGET_POINT || target == TARGET_DIRECTION)
            moved[i].point = move_point(transform, goals[i].point);
    }
    return moved;
}

void scenario_transform(Scenario *scenario, int quarter_turns, bool mirror)
{
    Transform transform = {(quarter_turns % 4 + 4) % 4, mirror, &scenario->arena};
    scenario->bounds = move_box(&transform, scenario->bounds);
    for (size_t i = 0; i < scenario->obstacles.count; i++)
        move_shape(&transform, &scenario->obstacles.items[i]);
    for (size_t i = 0; i < scenario->agents.count; i++) {
        AgentDef *def = &scenario->agents.items[i];
        def->position = move_point(&transform, def->position);
        def->direction = move_point(&transform, def->direction);
        def->goals = move_goals(&transform, def->goals, def->goal_count);
    }
}
