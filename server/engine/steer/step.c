/* The step: publishes the last frame, then puts each batch of agents through the stages. */
#include "base/phase.h"
#include "steer/groups.h"
#include "steer/stages.h"
#include "steer/state.h"

#define STEP_TUNING(X)                                                                             \
    X(agent_range, "m", 0.5f) /* the least that the nearby list covers */                          \
    X(wall_range, "m", 0.3f)  /* likewise for walls */                                             \
    X(asleep, "m/s", 0.01f)   /* a stopped agent that is slower stands still */
TUNING(tuning, STEP_TUNING);

enum {
    GRAIN = 256
};

typedef struct StepJob {
    const Steering *steering;
    Crowd *crowd;
    const Groups *groups;
    FrameContext *context;
    atomic_bool any_stopped;
} StepJob;

/* Copies out the last frame for the neighbours to read, and settles who is awake. */
static void publish(void *argument, size_t begin, size_t end, int worker)
{
    (void)worker;
    StepJob *job = argument;
    const Crowd crowd = *job->crowd;
    bool any_stopped = false;
    for (size_t slot = begin; slot < end; slot++) {
        const PublicState *public_state = &crowd.public_state[slot];
        crowd.snapshots[slot] = (AgentSnapshot){crowd.position[slot], crowd.velocity[slot],
                                                crowd.radius[slot], crowd.id[slot], *public_state};
        bool awake = true;
        if (public_state->stopped) {
            any_stopped = true;
            awake = atomic_load_explicit(&crowd.woken[slot], memory_order_relaxed) ||
                    public_state->pressing || vec_length_squared(crowd.velocity[slot]) > 0;
            atomic_store_explicit(&crowd.woken[slot], false, memory_order_relaxed);
        }
        crowd.notice[slot] = awake ? NOTICE_MOVED : 0;
    }
    if (any_stopped)
        job->any_stopped = true;
}

static void begin_step(StepJob *job, const StepContext *given, Jobs *jobs)
{
    const Crowd *crowd = job->crowd;
    jobs_run(jobs, crowd->count, 8 * GRAIN, publish, job);
    *job->context = (FrameContext){
        .ground = given->ground,
        .grid = given->grid,
        .snapshots = crowd->snapshots,
        .agents = crowd->agent,
        .slot_of = crowd->slot_of.items,
        .id_count = (uint32_t)crowd->slot_of.count,
        .frame = given->frame,
        .frame_seconds = given->frame_seconds,
        .highest_speed = crowd->highest_speed,
        .schedule = (Schedule)job->steering->parameters.schedule,
        .any_stopped = job->any_stopped,
    };
}

static inline void begin_view(const StepJob *job, AgentView *view, uint32_t slot)
{
    const Crowd *crowd = job->crowd;
    view->context = job->context;
    view->agent = &crowd->agent[slot];
    view->public_state = &crowd->public_state[slot];
    view->snapshot = &crowd->snapshots[slot];
    view->slot = slot;
    view->id = view->snapshot->id;
    view->position = view->snapshot->position;
    view->velocity = view->snapshot->velocity;
    view->radius = view->snapshot->radius;
    view->aim = view->heading = crowd->heading[slot];
    view->top_speed = locomotion_top_speed(&job->steering->locomotion, view->agent->target.speed);
    view->speed = 0;
    view->give_way.cause = SLOT_NONE;

    /* Wide enough that the guard's bound on a step's length holds back no possible move. */
    float stride = (view->top_speed + vec_length(view->velocity)) * job->context->frame_seconds;
    view->nearby.range = maxf(tuning.agent_range, 2.05f * stride);
    view->nearby.wall_range = maxf(tuning.wall_range, 1.1f * stride);
}

static void find_nearby(Crowd *crowd, AgentView *batch, int count)
{
    KERNEL_CHOSEN(nearby_find_agents)(batch, count);
    for (AgentView *view = batch; view < batch + count; view++) {
        float wall_range = view->nearby.wall_range;
        view->nearby.wall_range = view->agent->wall_gap;
        if (view->agent->wall_gap < wall_range)
            crowd->agent[view->slot].wall_gap = nearby_add_walls(
                &view->nearby, view->context->ground, view->position, view->radius, wall_range);
    }
}

/* Wayfinding, narrow passages and right of way. */
static void choose_aim(const StepJob *job, WorkerScratch *worker, AgentView *view)
{
    Crowd *crowd = job->crowd;
    const SteeredAgent *agent = view->agent;
    const PathState *path = &crowd->path[view->slot];
    PublicState *own = &crowd->public_state[view->slot];
    bool takes_turns = job->steering->parameters.right_of_way != 0 && !ignores_others(agent);
    own->horizon = INFINITY;
    if (target_is_driven(&agent->target)) {
        view->aim = agent->target.drive;
        view->speed = agent->target.speed;
    } else if (!own->stopped) {
        wayfinding_aim(view, crowd, worker->nav);
        if (job->groups && takes_turns)
            view->aim =
                groups_skirt(job->groups, view->position, view->radius, path->target, view->aim);
        if (takes_turns)
            passages_approach(view, crowd, &worker->requests);
    }
    own->aim = own->push = view->aim;
    crowd->desire[view->slot] = vec_scale(view->aim, view->speed);
    own->admitted = agent->passage == PASSAGE_ADMITTED;
    own->queuing = agent->passage == PASSAGE_WAITING;

    phase_enter(PHASE_RIGHT_OF_WAY);
    if (takes_turns)
        right_of_way_settle(view, crowd);
    else if (target_is_driven(&agent->target))
        right_of_way_insist(view, own);
    else
        own->pressing = ignores_others(agent) && !own->stopped;

    view->waypoint = path->target;
    view->outward = path->outward;
    view->corner_offset = path->offset;
    view->on_last_leg = corridor_on_last_leg(&path->corridor);
}

/* The module and the tail. */
static SteerCommand choose_command(const StepJob *job, const AgentView *view)
{
    Crowd *crowd = job->crowd;
    PublicState *own = &crowd->public_state[view->slot];
    if (!needs_module(view->agent, own)) {
        own->declared = vec_scale(view->aim, view->speed);
        return (SteerCommand){view->aim, own->declared};
    }
    const ModuleInstance *instance = &job->steering->modules[view->agent->params.module];
    void *state = crowd_module_state(crowd, view->slot);
    Intent intent =
        instance->module->steer(instance->parameters, view, state, &crowd->cold[view->slot].random);
    return tail_apply(&instance->tail, view, &intent, own,
                      instance->module->has_footsteps ? state : NULL);
}

static void wake_neighbours(Crowd *crowd, const AgentView *view)
{
    for (int i = 0; i < view->nearby.agents; i++)
        if (view_neighbour(view, i)->public_state.stopped)
            atomic_store_explicit(&crowd->woken[view->nearby.slot[i]], true, memory_order_relaxed);
}

/* Two agents can only overlap if they did before, or if one covered more than half the gap. */
static bool may_have_met(const Nearby *nearby, Vec2 step, float length)
{
    static const Allowance half = {.agent_share = 0.5f, .wall_share = 1};
    return 2 * length >= nearby->least_gap &&
           (nearby->least_gap < 0 || 2 * length >= nearby->range ||
            !KERNEL_CHOSEN(nearby_allows)(nearby, &half, step));
}

/* The guard, the move itself, and what the world is to hear of it. */
static void move(const StepJob *job, WorkerScratch *worker, const AgentView *view,
                 Movement movement)
{
    Crowd *crowd = job->crowd;
    uint32_t slot = view->slot;
    float seconds = view->context->frame_seconds;
    bool stopped = view->public_state->stopped, trimmed = false;
    if (stopped && vec_length_squared(movement.velocity) < squaref(tuning.asleep))
        movement.velocity = vec(0, 0);

    Vec2 step = vec_scale(movement.velocity, seconds);
    Vec2 position = job->steering->guard ? guard_move(&view->nearby, view->position, step, &trimmed)
                                         : vec_add(view->position, step);
    position = box_nearest(box_grow((Box){0}, COORDINATE_LIMIT), position);
    step = vec_sub(position, view->position);
    worker->counts.guard_trims += trimmed;

    float length = vec_length(step), wall_gap = crowd->agent[slot].wall_gap -= length;
    worker->longest_move = maxf(worker->longest_move, length);
    crowd->position[slot] = position;
    crowd->velocity[slot] = trimmed ? vec_scale(step, 1 / seconds) : movement.velocity;
    crowd->heading[slot] = movement.heading;

    if (wall_gap < 0 || may_have_met(&view->nearby, step, length))
        crowd->notice[slot] |= NOTICE_CLOSE;
    if (!stopped)
        crowd->notice[slot] |= arrival_check(view, crowd, position);
    if (view->context->any_stopped && view->public_state->pressing)
        wake_neighbours(crowd, view);
}

/* In a large crowd an agent's own columns have left the cache since the last frame. */
PREFETCHER void prefetch(const StepJob *job, const AgentView *view)
{
    const Crowd *crowd = job->crowd;
    const SteeringModule *module = job->steering->modules[view->agent->params.module].module;
    if (module->prefetch)
        module->prefetch(view, crowd_module_state(crowd, view->slot));
    uint32_t later = view->slot + 2 * BATCH_SIZE;
    if (later >= crowd->count)
        return;
    memory_prefetch(&crowd->agent[later], sizeof(SteeredAgent));
    memory_prefetch(&crowd->public_state[later], sizeof(PublicState));
    memory_prefetch(&crowd->path[later], sizeof(PathState));
    memory_prefetch(crowd_module_state(crowd, later), crowd->module_state_size);
}

static void step_batch(const StepJob *job, WorkerScratch *worker, int count)
{
    AgentView *batch = worker->batch;
    find_nearby(job->crowd, batch, count);
    for (int i = 0; i < count; i++) {
        phase_enter(PHASE_ROUTE);
        prefetch(job, &batch[i]);
        choose_aim(job, worker, &batch[i]);
    }

    phase_enter(PHASE_STEERING);
    SteerCommand commands[BATCH_SIZE];
    for (int i = 0; i < count; i++)
        commands[i] = choose_command(job, &batch[i]);

    phase_enter(PHASE_MOVE);
    Movement movements[BATCH_SIZE];
    for (int i = 0; i < count; i++)
        movements[i] = locomotion_follow(&job->steering->locomotion, &batch[i], &commands[i]);
    for (int i = 0; i < count; i++)
        move(job, worker, &batch[i], movements[i]);
    worker->counts.agent_steps += (uint64_t)count;
}

static void step_agents(void *argument, size_t begin, size_t end, int index)
{
    const StepJob *job = argument;
    WorkerScratch *worker = &job->steering->workers[index];
    for (uint32_t slot = (uint32_t)begin; slot < end;) {
        phase_enter(PHASE_NEIGHBOURS);
        int count = 0;
        for (; slot < end && count < BATCH_SIZE; slot++)
            if (job->crowd->notice[slot])
                begin_view(job, &worker->batch[count++], slot);
        if (count > 0)
            step_batch(job, worker, count);
    }
}

void steering_step(Steering *steering, const StepContext *given)
{
    FrameContext context;
    StepJob job = {steering, given->crowd, given->groups, .context = &context};
    begin_step(&job, given, steering->jobs);
    jobs_run(steering->jobs, job.crowd->count, GRAIN, step_agents, &job);

    PassageRequests *requests = &steering->workers[0].requests;
    steering->longest_move = 0;
    for (int i = 0; i < jobs_threads(steering->jobs); i++) {
        WorkerScratch *worker = &steering->workers[i];
        while (i > 0 && worker->requests.count > 0)
            ARRAY_PUSH(requests, worker->requests.items[--worker->requests.count]);
        steering->counts.agent_steps += worker->counts.agent_steps;
        steering->counts.guard_trims += worker->counts.guard_trims;
        steering->longest_move = maxf(steering->longest_move, worker->longest_move);
        worker->counts = (SteeringCounts){0};
        worker->longest_move = 0;
    }
    passages_admit(&steering->passages, &context, job.crowd->agent, requests);
}

void step_one_agent(const Steering *steering, const StepContext *given, uint32_t slot,
                    WorkerScratch *worker, FrameContext *context)
{
    StepJob job = {steering, given->crowd, given->groups, .context = context};
    begin_step(&job, given, NULL);
    begin_view(&job, worker->batch, slot);
    step_batch(&job, worker, 1);
}
