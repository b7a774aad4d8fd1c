#include "world/goals.h"

#include "world/agents.h"

#define POINT_REACH    0.5f /* m */
#define REVIEW_SECONDS 0.5f
#define LEAD_SECONDS   6.0f /* of walking, to the place that stands for a direction */
#define FLOCK_RANGE    6.0f /* m */
#define WANDER_TRIES   16
#define AT_ONCE        256 /* agents that may always set out in one frame */
#define NO_ARRIVAL     (-1.0f)

static Box point_area(Vec2 point)
{
    point = box_nearest(box_grow((Box){0}, COORDINATE_LIMIT), point);
    return (Box){point, point};
}

static MoveTarget go_to(const Agent *agent, Vec2 point)
{
    return (MoveTarget){.area = point_area(point),
                        .reach = maxf(POINT_REACH, agent->params.radius)};
}

static MoveTarget go_towards(const World *world, AgentId id, Vec2 direction, float speed)
{
    direction = vec_unit_or(direction, agents_heading(world, id));
    Vec2 place = vec_along(agents_position(world, id), direction, LEAD_SECONDS * speed);
    return (MoveTarget){.area = point_area(place), .reach = NO_ARRIVAL};
}

static MoveTarget seek_point(World *world, AgentId id, const Goal *goal)
{
    return go_to(&world->agents.items[id], goal->point);
}

static MoveTarget seek_box(World *world, AgentId id, const Goal *goal)
{
    return (MoveTarget){.area = goal->box, .reach = world->agents.items[id].params.radius};
}

static MoveTarget seek_agent(World *world, AgentId id, const Goal *goal)
{
    float radii =
        world->agents.items[id].params.radius + world->agents.items[goal->agent].params.radius;
    return (MoveTarget){.area = point_area(agents_position(world, goal->agent)),
                        .reach = radii + POINT_REACH};
}

static MoveTarget flee_point(World *world, AgentId id, const Goal *goal)
{
    return go_towards(world, id, vec_sub(agents_position(world, id), goal->point), goal->speed);
}

static MoveTarget flee_agent(World *world, AgentId id, const Goal *goal)
{
    Vec2 away = vec_sub(agents_position(world, id), agents_position(world, goal->agent));
    return go_towards(world, id, away, goal->speed);
}

static MoveTarget flow(World *world, AgentId id, const Goal *goal)
{
    MoveTarget target = go_towards(world, id, goal->point, goal->speed);
    if (goal->driven)
        target.drive = vec_unit_or(goal->point, vec(1, 0));
    return target;
}

/* The steered neighbours are read from the grid, which is a frame old at most. */
static MoveTarget follow_crowd(World *world, AgentId id, const Goal *goal)
{
    const Grid *grid = &world->grid;
    Vec2 position = agents_position(world, id), drift = vec(0, 0);
    for (GridScan scan = grid_scan(grid, position, FLOCK_RANGE); grid_next(grid, &scan);)
        for (uint32_t i = scan.begin; i < scan.end; i++)
            if (vec_distance(position, vec(grid->x[i], grid->y[i])) < FLOCK_RANGE)
                drift = vec_add(drift, vec(grid->vx[i], grid->vy[i]));

    AgentSamples *unseen = &world->flock;
    unseen->count = 0;
    if (world->proxy)
        proxy_within(world->proxy, box_grow((Box){position, position}, FLOCK_RANGE), unseen);
    for (size_t i = 0; i < unseen->count; i++)
        if (vec_distance(position, unseen->items[i].position) < FLOCK_RANGE)
            drift = vec_add(drift, unseen->items[i].velocity);
    return go_towards(world, id, drift, goal->speed);
}

static MoveTarget wander(World *world, AgentId id, const Goal *goal)
{
    Agent *agent = &world->agents.items[id];
    Vec2 spot;
    for (int attempt = 0; attempt < WANDER_TRIES; attempt++) {
        spot.x = random_between(&agent->random, goal->box.min.x, goal->box.max.x);
        spot.y = random_between(&agent->random, goal->box.min.y, goal->box.max.y);
        if (!ground_is_solid(world->ground, spot) &&
            ground_clearance(world->ground, spot, agent->params.radius) >= agent->params.radius)
            break;
    }
    return go_to(agent, spot);
}

static const struct {
    MoveTarget (*target)(World *world, AgentId id, const Goal *goal); /* null to stand */
    bool timed;                                                       /* ends with its duration */
    bool moves; /* its place moves, and so is reviewed */

} kinds[GOAL_KIND_COUNT] = {
    [GOAL_SEEK_POINT] = {.target = seek_point},
    [GOAL_SEEK_BOX] = {.target = seek_box},
    [GOAL_SEEK_AGENT] = {seek_agent, .moves = true},
    [GOAL_SEEK_GROUP] = {.target = seek_point},
    [GOAL_FLEE_POINT] = {flee_point, .timed = true, .moves = true},
    [GOAL_FLEE_AGENT] = {flee_agent, .timed = true, .moves = true},
    [GOAL_FLOW] = {flow, .timed = true, .moves = true},
    [GOAL_FOLLOW_CROWD] = {follow_crowd, .timed = true, .moves = true},
    [GOAL_WANDER] = {wander, .timed = true},
    [GOAL_IDLE] = {NULL, .timed = true},
};

/* A stopped agent keeps the area that it was sent to, by which latecomers know their group. */
static void stop(World *world, AgentId id, Box area)
{
    agents_send(world, id, &(MoveTarget){.area = area, .reach = NO_ARRIVAL});
}

static void set_review(World *world, AgentId id)
{
    Agent *agent = &world->agents.items[id];
    uint32_t frame = agent->goal_end_frame;
    if (kinds[agent_goals(agent)->kind].moves) {
        uint32_t soon = world_frame_after(world, maxf(REVIEW_SECONDS, world->frame_seconds));
        frame = soon < frame ? soon : frame;
    }
    if (frame != agent->review_frame)
        agents_set_timer(world, id, agent->review_frame = frame);
}

static void update_target(World *world, AgentId id)
{
    const Agent *agent = &world->agents.items[id];
    const Goal *goal = agent_goals(agent);
    set_review(world, id);
    if (!kinds[goal->kind].target || goal->speed == 0) {
        stop(world, id, point_area(agents_position(world, id)));
        return;
    }
    bool ends_here = agent->goal_count == 1 && !kinds[goal->kind].timed;
    MoveTarget target = kinds[goal->kind].target(world, id, goal);
    target.speed = goal->speed;
    target.leaves = ends_here && (!world->agents_stay || agent->emitter);
    target.gathers = !target.leaves && (ends_here || goal->kind == GOAL_SEEK_GROUP);
    agents_send(world, id, &target);
}

void goals_begin(World *world, AgentId id)
{
    Agent *agent = &world->agents.items[id];
    agent->awaits_turn = false;
    if (agent->goal_count == 0) {
        agents_set_status(world, id, AGENT_STOPPED);
        stop(world, id, point_area(agents_position(world, id)));
        return;
    }
    const Goal *goal = agent_goals(agent);
    agent->goal_end_frame =
        kinds[goal->kind].timed
            ? world_frame_after(world, maxf(goal->duration, world->frame_seconds))
            : NEVER;
    agents_set_status(world, id, AGENT_WALKING);
    update_target(world, id);
}

/* A new place to go to costs an agent a route and a look around: several ordinary steps. */
static bool is_costly_to_begin(const World *world, AgentId id)
{
    const Agent *agent = &world->agents.items[id];
    return agent->goal_count > 0 && goal_has_arrival(agent_goals(agent)->kind) &&
           !world_is_unseen(world, id);
}

void goals_begin_in_turn(World *world, AgentId id)
{
    Agent *agent = &world->agents.items[id];
    uint32_t frames = steering_ripple_frames(world->steering), wait = 0;
    if (frames > 0 && is_costly_to_begin(world, id)) {
        if (agent->awaits_turn)
            return;
        uint32_t share = world->crowd.count / frames + 1;
        wait = world->ordered++ / (share > AT_ONCE ? share : AT_ONCE) % frames;
    }
    if (wait == 0) {
        goals_begin(world, id);
        return;
    }
    agent->awaits_turn = true;
    agent->goal_end_frame = NEVER;
    agents_set_status(world, id, AGENT_WALKING);
    agents_set_timer(world, id, agent->review_frame = world->frame + wait);
}

static void emit_successor(World *world, AgentId id)
{
    Agent before = world->agents.items[id];
    if (world->agents.count == WORLD_AGENT_LIMIT)
        return;
    AgentDef def = world->emitters.items[before.emitter - 1];
    def.despawn_time = INFINITY;
    AgentId next = agents_define(world, &def);
    world->agents.items[next].emitter = before.emitter;
    world->agents.items[next].params = before.params;
    world->agents.items[next].despawn_frame = before.despawn_frame;
    agents_set_timer(world, next, before.despawn_frame);
}

static void finish_goal(World *world, AgentId id, bool reached)
{
    Agent *agent = &world->agents.items[id];
    Goal done = agent_take_first_goal(agent);
    if (!reached && agent->goals_missed < UINT16_MAX)
        agent->goals_missed++;
    agent->missed_since_order |= !reached;
    agents_emit(world,
                !reached                ? EVENT_UNREACHABLE
                : agent->goal_count > 0 ? EVENT_GOAL_REACHED
                                        : EVENT_ARRIVED,
                id, 0);
    if (agent->goal_count > 0) {
        goals_begin(world, id);
        return;
    }

    agent_clear_goals(agent);
    agent->arrival_frame = agent->missed_since_order ? NEVER : world->frame;
    agent->missed_since_order = false;
    if (agent->emitter) {
        agents_remove(world, id);
        emit_successor(world, id);
    } else if (!world->agents_stay) {
        agents_remove(world, id);
    } else {
        bool at_point = done.kind == GOAL_SEEK_POINT || done.kind == GOAL_SEEK_GROUP;
        agents_set_status(world, id, AGENT_STOPPED);
        stop(world, id,
             done.kind == GOAL_SEEK_BOX
                 ? done.box
                 : point_area(at_point ? done.point : agents_position(world, id)));
    }
}

void goals_review(World *world, AgentId id)
{
    const Agent *agent = &world->agents.items[id];
    const Goal *goal = agent_goals(agent);
    bool other_left =
        goal->kind == GOAL_SEEK_AGENT && world->agents.items[goal->agent].status == AGENT_GONE;
    if (agent->awaits_turn)
        goals_begin(world, id);
    else if (world->frame >= agent->goal_end_frame || other_left)
        finish_goal(world, id, true);
    else
        update_target(world, id);
}

void goals_target_done(World *world, AgentId id, bool reached)
{
    const Agent *agent = &world->agents.items[id];
    if (agent->status != AGENT_WALKING)
        return;
    if (agent->awaits_turn) {
        goals_begin(world, id);
        return;
    }
    const Goal *goal = agent_goals(agent);
    bool other_moved_on = false;
    if (goal->kind == GOAL_SEEK_AGENT && reached) {
        MoveTarget now = seek_agent(world, id, goal);
        other_moved_on = world->agents.items[goal->agent].status == AGENT_PENDING ||
                         vec_distance(now.area.min, agents_position(world, id)) > now.reach;
    }
    if (kinds[goal->kind].timed || other_moved_on)
        update_target(world, id);
    else
        finish_goal(world, id, reached);
}
