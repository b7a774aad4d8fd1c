/* Gathers the neighbours and walls that an agent's fields are filled from. */
#include "base/lanes.h"
#include "steer/fields/phases.h"
#include "steer/right_of_way.h"

/* The field of view is a disc that reaches `sight` ahead and a little behind. */
#define VIEW_CENTRE   0.4f /* of the sight */
#define VIEW_RADIUS   0.6f
#define VIEW_CROWD    30.0f /* agents in view, past which the nearer hide the further */
#define SIGHT_SPEED   2.0f  /* of its own speed: how fast it expects anyone to come closer */
#define CONCERN_LIMIT 2.5f  /* m */
#define CONCERN_DELAY 0.3f  /* m of miss that a second's distance is as good as */

#define WALL_SKIN      0.01f /* m */
#define WALL_RANGE_MIN 1.0f  /* s of walking */
#define BODY_SKIN      0.02f /* m */
#define KEEP_RIGHT     0.1f  /* of their radii: the extra room that passing on the left takes */
#define CLOSE_GAP      0.5f  /* m within which what another does counts over what it means to */
#define INSISTENCE     0.4f  /* of its desired velocity, that one who goes first is expected at */

/* Shares of the avoiding, where 1 is an even one. */
#define DUTY_FOLLOWED 0.3f
#define DUTY_BY_RANK  0.3f /* more for the lower rank, less for the higher */
#define DUTY_ALL      2.0f

enum {
    WALLS_MAX = 24
};

/* The most pressing first. */
typedef struct Shortlist {
    int count;
    float concern[NEIGHBOURS_MAX + 1];
    uint32_t entry[NEIGHBOURS_MAX + 1];
} Shortlist;

static Vec2 egocentric(const Survey *survey, Vec2 v)
{
    return vec(vec_dot(survey->forward, v), vec_cross(survey->forward, v));
}

static void shortlist_offer(Shortlist *list, uint32_t entry, float concern)
{
    int place = list->count;
    for (; place > 0 && list->concern[place - 1] > concern; place--) {
        list->concern[place] = list->concern[place - 1];
        list->entry[place] = list->entry[place - 1];
    }
    list->concern[place] = concern;
    list->entry[place] = entry;
    list->count += list->count < NEIGHBOURS_MAX;
}

/* Returns how many are in view. Concern is the gap at the closest approach, and more if that is
 * far off. */
static int scan_view(const Situation *situation, const Survey *survey, float sight, Shortlist *list)
{
    const Grid *grid = situation->scene->grid;
    Vec2 centre = vec_along(situation->position, survey->forward, VIEW_CENTRE * sight);
    float radius = VIEW_RADIUS * sight + situation->radius + grid->largest_radius;
    LaneVec own = lanevec_of(vec_scale(survey->forward, survey->speed));
    int in_view = 0;
    for (GridScan scan = grid_scan(grid, centre, radius); grid_next(grid, &scan);)
        for (uint32_t at = scan.begin; at < scan.end; at += LANE_COUNT) {
            LaneVec position = lanevec_load(grid->x + at, grid->y + at);
            LaneVec off_centre = lanevec_sub(position, lanevec_of(centre));
            LaneMask visible = (lanevec_dot(off_centre, off_centre) < radius * radius) &
                               lanes_first((int)(scan.end - at));
            in_view += __builtin_popcount(lanes_bits(visible));

            LaneVec offset = lanevec_sub(position, lanevec_of(situation->position));
            LaneVec closing = lanevec_sub(own, lanevec_load(grid->vx + at, grid->vy + at));
            Lanes time =
                lanes_clamp(lanevec_dot(offset, closing) / (lanevec_dot(closing, closing) + 0.01f),
                            0, survey->horizon);
            LaneVec miss = lanevec_along(offset, closing, -time);
            Lanes radii = lanes_load(grid->radius + at) + situation->radius;
            Lanes concern = lanes_max(lanes_sqrt(lanevec_dot(miss, miss)) - radii, lanes_of(0)) +
                            CONCERN_DELAY * lanes_sqrt(lanevec_dot(offset, offset));
            float bar =
                list->count == NEIGHBOURS_MAX ? list->concern[NEIGHBOURS_MAX - 1] : INFINITY;
            LaneMask matters = concern < minf(bar, CONCERN_LIMIT + CONCERN_DELAY * sight / 2);
            for (uint32_t bits = lanes_bits(visible & matters); bits;) {
                int lane = lanes_next(&bits);
                if (grid->index[at + (uint32_t)lane] != situation->slot)
                    shortlist_offer(list, at + (uint32_t)lane, concern[lane]);
            }
        }
    return in_view;
}

/* Of two whose ways meet. Both reach the same verdict. */
static bool goes_first(const Body *other, const Body *own)
{
    const Stance *its = &other->stance;
    if (its->priority != own->stance.priority)
        return its->priority > own->stance.priority;
    return its->rank != own->stance.rank ? its->rank > own->stance.rank : other->id < own->id;
}

static float share_of_duty(const Body *own, const Body *other, Relation relation)
{
    const Stance *its = &other->stance;
    if (its->firm || its->priority > own->stance.priority)
        return DUTY_ALL;
    if (its->stopped || relation == RELATION_LEADER)
        return 1;
    if (relation == RELATION_FOLLOWER || its->priority < own->stance.priority)
        return DUTY_FOLLOWED;
    return goes_first(other, own) ? 1 + DUTY_BY_RANK : 1 - DUTY_BY_RANK;
}

/* One who goes first and is held up is expected to come on, so that standing in its way is unfit.
 */
static Vec2 expected_velocity(const Situation *situation, const Body *other, float gap,
                              Relation relation)
{
    const Stance *its = &other->stance;
    Vec2 velocity = vec_lerp(other->velocity, its->intent, clampf(gap / CLOSE_GAP, 0, 1));
    if (relation != RELATION_MEETING || its->stopped || its->queuing ||
        !goes_first(other, situation_body(situation)))
        return velocity;
    float lacking = INSISTENCE * situation->speed - vec_length(velocity);
    return vec_along(velocity, its->aim, maxf(lacking, 0));
}

static Neighbour observe(const FieldsParameters *parameters, const Situation *situation,
                         const Survey *survey, uint32_t slot)
{
    const Body *other = &situation->scene->crowd->body[slot];
    Vec2 offset = vec_sub(other->position, situation->position);
    float radii = situation->radius + other->radius, gap = vec_length(offset) - radii;
    Relation relation = right_of_way_relation(situation_body(situation), other);
    Vec2 velocity = expected_velocity(situation, other, gap, relation);
    return (Neighbour){
        .slot = slot,
        .offset = egocentric(survey, offset),
        .velocity = parameters->dynamic != 0 ? egocentric(survey, velocity) : vec(0, 0),
        .contact = radii + BODY_SKIN,
        .room = radii + BODY_SKIN + parameters->berth * situation->radius,
        .duty = share_of_duty(situation_body(situation), other, relation),
        .horizon = other->stance.horizon,
    };
}

float KERNEL(fields_survey_neighbours)(const FieldsParameters *parameters,
                                       const Situation *situation, float sight, Survey *survey)
{
    const Scene *scene = situation->scene;
    float furthest = maxf(SIGHT_SPEED * survey->speed * parameters->reach, 8 * situation->radius);
    float shortest = minf(6 * situation->radius + 1, furthest);
    sight = sight > 0 ? sight : furthest;
    Shortlist list = {0};
    int in_view = scan_view(situation, survey, sight, &list);

    survey->count = 0;
    float open =
        list.count ? obstacles_clearance(scene->obstacles, situation->position, 2 * sight) : 0;
    for (int i = 0; i < list.count; i++) {
        uint32_t slot = scene->grid->index[list.entry[i]];
        Vec2 position = scene->crowd->body[slot].position;
        if (vec_distance(position, situation->position) < maxf(open, shortest / 2) ||
            obstacles_sweep_clear(scene->obstacles, situation->position, position, 0))
            survey->neighbours[survey->count++] = observe(parameters, situation, survey, slot);
    }
    return clampf(sight * sqrtf(VIEW_CROWD / (float)(in_view + 1)), shortest, furthest);
}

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

void KERNEL(fields_survey_walls)(const Lattice *lattice, const Situation *situation, Survey *survey)
{
    float to_target = vec_distance(situation->walker->way.target, situation->position);
    float walked = survey->speed * minf(survey->horizon, survey->arrival);
    survey->wall_range = minf(maxf(to_target, WALL_RANGE_MIN * survey->speed), walked);
    for (int i = 0; i < lattice->spokes; i += LANE_COUNT)
        lanes_store(survey->clear + i, lanes_of(INFINITY));

    Wall walls[WALLS_MAX];
    int count = obstacles_walls_near(situation->scene->obstacles, situation->position,
                                     situation->radius + survey->wall_range, walls, WALLS_MAX);
    float radius = situation->radius + WALL_SKIN;
    for (int w = 0; w < count; w++) {
        Wall wall = {egocentric(survey, vec_sub(walls[w].a, situation->position)),
                     egocentric(survey, vec_sub(walls[w].b, situation->position))};
        for (int i = 0; i < lattice->spokes; i += LANE_COUNT) {
            LaneVec direction = lanevec_load(lattice->x + i, lattice->y + i);
            Lanes clear = lanes_min(clear_of_corner(direction, wall.a, radius),
                                    clear_of_corner(direction, wall.b, radius));
            clear = lanes_min(clear, clear_of_face(direction, wall, radius));
            lanes_store(survey->clear + i, lanes_min(lanes_load(survey->clear + i), clear));
        }
    }
}
