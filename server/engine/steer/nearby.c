#include "steer/nearby.h"

#define NEARBY_TUNING(X)                                                                           \
    X(open_ground, "m", 8) /* looking this far for a wall spares dozens of frames the search */
TUNING(tuning, NEARBY_TUNING);

float nearby_add_walls(Nearby *nearby, const Ground *ground, Vec2 position, float radius,
                       float range)
{
    Wall walls[NEARBY_WALLS];
    int count = ground_walls_near(ground, position, radius + range, walls, NEARBY_WALLS);
    nearby->wall_range = range;
    if (count == 0)
        return ground_clearance(ground, position, radius + range + tuning.open_ground) - radius;

    float least = range, greatest = 0;
    for (const Wall *wall = walls; wall < walls + count; wall++) {
        Vec2 towards = vec_sub(segment_nearest(wall->a, wall->b, position), position);
        Vec2 normal = vec_unit_or(towards, vec(0, 0));
        int i = nearby->count++;
        nearby->nx[i] = normal.x;
        nearby->ny[i] = normal.y;
        nearby->gap[i] = vec_length(towards) - radius;
        nearby->vx[i] = nearby->vy[i] = 0;
        least = minf(least, nearby->gap[i]);
        greatest = maxf(greatest, nearby->gap[i]);
    }
    if (count == NEARBY_WALLS)
        nearby->wall_range = greatest;
    return least;
}
