/* The standard loads, which keep the same density at any size. */
#include "scenario/outline.h"
#include "scenario/readers.h"

#define BLOCK_SIDE       20.0f /* m */
#define STREET_WIDTH     10.0f /* m */
#define STREET_PER_AGENT 10.0  /* m^2 */
#define OPEN_PER_AGENT   4.0   /* m^2 */

/* Everyone starts and heads anywhere in the square. */
static bool add_crowd(Draft *draft, float half_side, uint32_t agents, GoalKind kind, Error *error)
{
    Group crowd = draft_new_group(draft, 1);
    crowd.count = agents;
    crowd.layout = LAYOUT_RANDOM;
    crowd.random_direction = true;
    crowd.goals[0].goal.kind = kind;
    crowd.goals[0].random = true;
    return draft_add_group(draft, crowd, error) &&
           draft_set_bounds(draft, box_grow((Box){0}, half_side), error);
}

static bool add_town(Draft *draft, uint32_t agents, GoalKind kind, Error *error)
{
    float pitch = BLOCK_SIDE + STREET_WIDTH;
    float street_per_block = squaref(pitch) - squaref(BLOCK_SIDE);
    int blocks = (int)ceil(sqrt(agents * STREET_PER_AGENT / street_per_block));
    float half_side = (blocks * pitch + STREET_WIDTH) / 2;
    if (!add_crowd(draft, half_side, agents, kind, error))
        return false;
    for (int column = 0; column < blocks; column++) {
        for (int row = 0; row < blocks; row++) {
            Vec2 corner = vec(STREET_WIDTH - half_side + column * pitch,
                              STREET_WIDTH - half_side + row * pitch);
            Box block = {corner, vec_add(corner, vec(BLOCK_SIDE, BLOCK_SIDE))};
            if (!draft_add_obstacle(draft, outline_box(&draft->scenario->arena, block), error))
                return false;
        }
    }
    return true;
}

bool generate_open(Draft *draft, uint32_t agents, Error *error)
{
    float half_side = (float)sqrt(agents * OPEN_PER_AGENT) / 2;
    return add_crowd(draft, half_side, agents, GOAL_SEEK_POINT, error);
}

bool generate_town(Draft *draft, uint32_t agents, Error *error)
{
    return add_town(draft, agents, GOAL_SEEK_POINT, error);
}

bool generate_wander_town(Draft *draft, uint32_t agents, Error *error)
{
    return add_town(draft, agents, GOAL_WANDER, error);
}
