#include "world/goals.h"

#include <string.h>

#include "world/agents.h"
#include "world/detail.h"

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

static Errand go_to(const Agent *agent, Vec2 point)
{
    return (Errand){.area = point_area(point), .reach = maxf(POINT_REACH, agent->radius)};
}

static Errand go_towards(const World *world, AgentId id, Vec2 direction, float speed)
{
    direction = vec_unit_or(direction, agents_heading(world, id));
    Vec2 place = vec_along(agents_position(world, id), direction, LEAD_SECONDS * speed);
    return (Errand){.area = point_area(place), .reach = NO_ARRIVAL};
}

static Errand seek_point(World *world, AgentId id, const Goal *goal)
{
    return go_to(&world->agents.items[id], goal->point);
}

static Errand seek_box(World *world, AgentId id, const Goal *goal)
{
    return (Errand){.area = goal->box, .reach = world->agents.items[id].radius};
}

static Errand seek_agent(World *world, AgentId id, const Goal *goal)
{
    float radii = world->agents.items[id].radius + world->agents.items[goal->agent].radius;
    return (Errand){.area = point_area(agents_position(world, goal->agent)),
                    .reach = radii + POINT_REACH};
}

static Errand flee_point(World *world, AgentId id, const Goal *goal)
{
    return go_towards(world, id, vec_sub(agents_position(world, id), goal->point), goal->speed);
}

static Errand flee_agent(World *world, AgentId id, const Goal *goal)
{
    Vec2 away = vec_sub(agents_position(world, id), agents_position(world, goal->agent));
    return go_towards(world, id, away, goal->speed);
}

static Errand flow(World *world, AgentId id, const Goal *goal)
{
    Errand errand = go_towards(world, id, goal->point, goal->speed);
    if (goal->driven)
        errand.drive = vec_unit_or(goal->point, vec(1, 0));
    return errand;
}

/* Goes by the grid, which is a frame old at most. */
static Errand follow_crowd(World *world, AgentId id, const Goal *goal)
{
    const Grid *grid = &world->grid;
    Vec2 position = agents_position(world, id), drift = vec(0, 0);
    for (GridScan scan = grid_scan(grid, position, FLOCK_RANGE); grid_next(grid, &scan);)
        for (uint32_t i = scan.begin; i < scan.end; i++)
            if (vec_distance(position, vec(grid->x[i], grid->y[i])) < FLOCK_RANGE)
                drift = vec_add(drift, vec(grid->vx[i], grid->vy[i]));

    Sightings *unseen = &world->flock;
    unseen->count = 0;
    if (world->proxy)
        proxy_within(world->proxy, box_grow((Box){position, position}, FLOCK_RANGE), unseen);
    for (size_t i = 0; i < unseen->count; i++)
        if (vec_distance(position, unseen->items[i].position) < FLOCK_RANGE)
            drift = vec_add(drift, unseen->items[i].velocity);
    return go_towards(world, id, drift, goal->speed);
}

static Errand wander(World *world, AgentId id, const Goal *goal)
{
    Agent *agent = &world->agents.items[id];
    Vec2 spot;
    for (int attempt = 0; attempt < WANDER_TRIES; attempt++) {
        spot.x = random_between(&agent->random, goal->box.min.x, goal->box.max.x);
        spot.y = random_between(&agent->random, goal->box.min.y, goal->box.max.y);
        if (!obstacles_contain(world->obstacles, spot) &&
            obstacles_clearance(world->obstacles, spot, agent->radius) >= agent->radius)
            break;
    }
    return go_to(agent, spot);
}

static const struct {
    Errand (*errand)(World *world, AgentId id, const Goal *goal); /* null to stand */
    bool timed;                                                   /* ends with its duration */
    bool moves;                                                   /* its place must be reviewed */
    bool names_agent;
} kinds[GOAL_KIND_COUNT] = {
    [GOAL_SEEK_POINT] = {.errand = seek_point},
    [GOAL_SEEK_BOX] = {.errand = seek_box},
    [GOAL_SEEK_AGENT] = {seek_agent, .moves = true, .names_agent = true},
    [GOAL_SEEK_GROUP] = {.errand = seek_point},
    [GOAL_FLEE_POINT] = {flee_point, .timed = true, .moves = true},
    [GOAL_FLEE_AGENT] = {flee_agent, .timed = true, .moves = true, .names_agent = true},
    [GOAL_FLOW] = {flow, .timed = true, .moves = true},
    [GOAL_FOLLOW_CROWD] = {follow_crowd, .timed = true, .moves = true},
    [GOAL_WANDER] = {wander, .timed = true},
    [GOAL_IDLE] = {NULL, .timed = true},
};

bool goals_check(const Goal *goals, uint32_t count, AgentId id_limit, Error *error)
{
    if (count > WORLD_GOAL_LIMIT)
        return error_set(error, ERROR_LIMIT, "%u goals are more than the limit of %u", count,
                         WORLD_GOAL_LIMIT);
    for (uint32_t i = 0; i < count; i++) {
        if (!goal_check(&goals[i], error))
            return error_prefix(error, "goal %u", i);
        if (kinds[goals[i].kind].names_agent && goals[i].agent >= id_limit)
            return error_set(error, ERROR_NOT_FOUND, "goal %u: there is no agent %u", i,
                             goals[i].agent);
    }
    return true;
}

void goals_append(World *world, AgentId id, const Goal *goals, uint32_t count)
{
    Agent *agent = &world->agents.items[id];
    if (count == 0)
        return;
    uint32_t total = agent->goal_count + count;
    if (agent->goal_count > 1) {
        RESIZE(agent->goal_block, total);
    } else if (total > 1) {
        Goal *block = NEW(Goal, total);
        block[0] = agent->only_goal;
        agent->goal_block = block;
    }
    agent->goal_count = (uint16_t)total;
    memcpy(agent_goals(agent) + total - count, goals, count * sizeof *goals);
    agent->arrival_frame = NEVER;
}

void goals_clear(Agent *agent)
{
    if (agent->goal_count > 1)
        free(agent->goal_block);
    agent->only_goal = (Goal){0};
    agent->goal_count = 0;
    if (!agent->awaits_turn)
        agent->review_frame = NEVER;
}

static Goal take_first_goal(Agent *agent)
{
    Goal *goals = agent_goals(agent), first = goals[0];
    memmove(goals, goals + 1, --agent->goal_count * sizeof(Goal));
    if (agent->goal_count == 1) {
        agent->only_goal = goals[0];
        free(goals);
    }
    return first;
}

/* It keeps the place that it was sent to, by which latecomers know it for one of their group. */
static void stop(World *world, AgentId id, Box area)
{
    agents_send(world, id, &(Errand){.area = area, .reach = NO_ARRIVAL});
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
        agents_set_alarm(world, id, agent->review_frame = frame);
}

static void run_errand(World *world, AgentId id)
{
    const Agent *agent = &world->agents.items[id];
    const Goal *goal = agent_goals(agent);
    set_review(world, id);
    if (!kinds[goal->kind].errand || goal->speed == 0) {
        stop(world, id, point_area(agents_position(world, id)));
        return;
    }
    bool ends_here = agent->goal_count == 1 && !kinds[goal->kind].timed;
    Errand errand = kinds[goal->kind].errand(world, id, goal);
    errand.speed = goal->speed;
    errand.leaves = ends_here && (!world->agents_stay || agent->emitter);
    errand.gathers = !errand.leaves && (ends_here || goal->kind == GOAL_SEEK_GROUP);
    agents_send(world, id, &errand);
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
    run_errand(world, id);
}

/* A new place to go to costs an agent a route and a look around: several ordinary steps. */
static bool is_costly_to_begin(const World *world, AgentId id)
{
    const Agent *agent = &world->agents.items[id];
    return agent->goal_count > 0 && goal_has_arrival(agent_goals(agent)->kind) &&
           !detail_is_unseen(world, id);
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
    agents_set_alarm(world, id, agent->review_frame = world->frame + wait);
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
    world->agents.items[next].conduct = before.conduct;
    world->agents.items[next].despawn_frame = before.despawn_frame;
    agents_set_alarm(world, next, before.despawn_frame);
}

static void finish_goal(World *world, AgentId id, bool reached)
{
    Agent *agent = &world->agents.items[id];
    Goal done = take_first_goal(agent);
    if (!reached && agent->goals_missed < UINT16_MAX)
        agent->goals_missed++;
    agent->missed_since_order |= !reached;
    world_emit(world,
               !reached                ? EVENT_UNREACHABLE
               : agent->goal_count > 0 ? EVENT_GOAL_REACHED
                                       : EVENT_ARRIVED,
               id, 0);
    if (agent->goal_count > 0) {
        goals_begin(world, id);
        return;
    }

    goals_clear(agent);
    agent->arrival_frame = agent->missed_since_order ? NEVER : world->frame;
    agent->missed_since_order = false;
    if (agent->emitter) {
        agents_dismiss(world, id);
        emit_successor(world, id);
    } else if (!world->agents_stay) {
        agents_dismiss(world, id);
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
    bool quarry_left =
        goal->kind == GOAL_SEEK_AGENT && world->agents.items[goal->agent].status == AGENT_GONE;
    if (agent->awaits_turn)
        goals_begin(world, id);
    else if (world->frame >= agent->goal_end_frame || quarry_left)
        finish_goal(world, id, true);
    else
        run_errand(world, id);
}

void goals_errand_over(World *world, AgentId id, bool reached)
{
    const Agent *agent = &world->agents.items[id];
    if (agent->status != AGENT_WALKING)
        return;
    if (agent->awaits_turn) {
        goals_begin(world, id);
        return;
    }
    const Goal *goal = agent_goals(agent);
    bool quarry_moved_on = false;
    if (goal->kind == GOAL_SEEK_AGENT && reached) {
        Errand now = seek_agent(world, id, goal);
        quarry_moved_on = world->agents.items[goal->agent].status == AGENT_PENDING ||
                          vec_distance(now.area.min, agents_position(world, id)) > now.reach;
    }
    if (kinds[goal->kind].timed || quarry_moved_on)
        run_errand(world, id);
    else
        finish_goal(world, id, reached);
}

Vec2 goals_first_direction(const Agent *agent)
{
    const Goal *goal = agent->goal_count > 0 ? agent_goals(agent) : NULL;
    Vec2 direction = vec(0, 0);
    if (goal && (goal->kind == GOAL_SEEK_POINT || goal->kind == GOAL_SEEK_GROUP))
        direction = vec_sub(goal->point, agent->position);
    else if (goal && goal->kind == GOAL_SEEK_BOX)
        direction = vec_sub(box_nearest(goal->box, agent->position), agent->position);
    else if (goal && goal->kind == GOAL_FLOW)
        direction = goal->point;
    return vec_unit_or(direction, vec(1, 0));
}
