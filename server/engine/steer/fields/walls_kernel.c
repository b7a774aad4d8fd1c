/* Measures how far an agent's body can go along each spoke. A lane is a spoke. */
#include "base/lanes.h"
#include "steer/fields/fields.h"

enum {
    WALLS_MAX = 24
};

/* How far a disc at the origin can go along each direction before it touches a point. */
static Lanes clear_of_corner(LaneVec direction, Vec2 corner, float radius)
{
    Lanes along = lanevec_dot(direction, lanevec_of(corner));
    Lanes aside = lanevec_cross(direction, lanevec_of(corner));
    Lanes bite = radius * radius - aside * aside;
    return lanes_select((along > 0) & (bite > 0), along - lanes_sqrt(lanes_abs(bite)),
                        lanes_of(INFINITY));
}

/* Likewise for the face of a wall, between its corners. */
static Lanes clear_of_face(LaneVec direction, Wall wall, float radius)
{
    Vec2 span = vec_sub(wall.b, wall.a), inward = vec_left(vec_unit_or(span, vec(1, 0)));
    float gap = vec_dot(wall.a, inward) - radius;
    Lanes closing = lanevec_dot(direction, lanevec_of(inward));
    Lanes distance = maxf(gap, 0) / lanes_max(closing, lanes_of(1e-6f));
    Lanes place = distance * lanevec_dot(direction, lanevec_of(span)) - vec_dot(wall.a, span);
    LaneMask hits = (closing > 1e-4f) & (place >= 0) & (place <= vec_length_squared(span));
    return lanes_select(hits, distance, lanes_of(INFINITY));
}

void KERNEL(fields_measure_walls)(const Lattice *lattice, const AgentView *view,
                                  FieldInputs *inputs)
{
    float to_target = vec_distance(view->waypoint, view->position);
    float walked = inputs->speed * minf(inputs->horizon, inputs->arrival);
    inputs->wall_range =
        minf(maxf(to_target, fields_tuning.wall_range_min * inputs->speed), walked);
    for (int i = 0; i < lattice->spokes; i += LANE_COUNT)
        lanes_store(inputs->clear + i, lanes_of(INFINITY));

    Wall walls[WALLS_MAX];
    int count = ground_walls_near(view->context->ground, view->position,
                                  view->radius + inputs->wall_range, walls, WALLS_MAX);
    float radius = view->radius + fields_tuning.wall_skin;
    for (int w = 0; w < count; w++) {
        Wall wall = {vec_seen_along(inputs->forward, vec_sub(walls[w].a, view->position)),
                     vec_seen_along(inputs->forward, vec_sub(walls[w].b, view->position))};
        for (int i = 0; i < lattice->spokes; i += LANE_COUNT) {
            LaneVec direction = lanevec_load(lattice->x + i, lattice->y + i);
            Lanes clear = lanes_min(clear_of_corner(direction, wall.a, radius),
                                    clear_of_corner(direction, wall.b, radius));
            clear = lanes_min(clear, clear_of_face(direction, wall, radius));
            lanes_store(inputs->clear + i, lanes_min(lanes_load(inputs->clear + i), clear));
        }
    }
}
