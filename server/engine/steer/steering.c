#include "steer/steering.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/phase.h"
#include "steer/arrival.h"
#include "steer/fields/fields.h"
#include "steer/groups.h"
#include "steer/guard.h"
#include "steer/hybrid/hybrid.h"
#include "steer/learned/learned.h"
#include "steer/locomotion.h"
#include "steer/passages.h"
#include "steer/portrait.h"
#include "steer/right_of_way.h"
#include "steer/wayfinding.h"

static const SteeringModule *const modules[] = {
    &hybrid_module,
    &fields_module,
    &learned_module,
};

#define MODULE_COUNT (sizeof modules / sizeof(const SteeringModule *))

#define AGENT_RANGE 0.5f  /* m; the least that Nearby covers */
#define WALL_RANGE  0.3f  /* m */
#define ASLEEP      0.01f /* m/s; a stopped agent that is slower stands still */
#define GRAIN       256

/* One agent's step is a long chain of dependent operations. So a squad of agents goes through each
 * phase together, and the processor works on several chains at once. */
enum {
    SQUAD = 16
};

typedef struct SteeringParameters {
    float right_of_way;
    float schedule;
    float ripple; /* s over which a large order reaches its agents */
} SteeringParameters;

static const char *const schedules[] = {"every-frame", "static", "adaptive"};

static const Parameter steering_parameters[] = {
    PARAMETER_CHOICE(SteeringParameters, right_of_way, 1, parameter_off_on),
    PARAMETER_CHOICE(SteeringParameters, schedule, SCHEDULE_ADAPTIVE, schedules),
    PARAMETER(SteeringParameters, ripple, 1.6f, 0, 10),
    {0},
};

/* One thread's own. */
typedef struct Desk {
    NavScratch *scratch;
    PassageRequests requests;
    SteeringCounts counts;
    float longest_move;
    Situation squad[SQUAD]; /* last, to keep the next desk's counts off these cache lines */
} Desk;

struct Steering {
    SteeringParameters parameters;
    void *module_parameters[MODULE_COUNT];
    Locomotion locomotion;
    uint32_t ripple_frames;
    bool guard;
    Passages passages;
    Jobs *jobs;
    Desk *desks;

    const StepContext *scene; /* of the step under way */
    atomic_bool any_stopped;
};

static bool read_settings(Steering *steering, const SteeringDef *def, Error *error)
{
    LocomotionParameters limits;
    if (!parameters_read(steering_parameters, "steer", def->settings, def->setting_count,
                         &steering->parameters, error) ||
        !parameters_read(locomotion_parameters, "locomotion", def->settings, def->setting_count,
                         &limits, error))
        return false;
    steering->locomotion = locomotion_make(&limits, def->frame_seconds);
    steering->ripple_frames = (uint32_t)(steering->parameters.ripple / def->frame_seconds + 0.5f);

    for (size_t i = 0; i < MODULE_COUNT; i++) {
        steering->module_parameters[i] = memory_new(1, modules[i]->parameters_size);
        if (!parameters_read(modules[i]->parameters, modules[i]->name, def->settings,
                             def->setting_count, steering->module_parameters[i], error))
            return false;
        if (modules[i]->open &&
            !modules[i]->open(steering->module_parameters[i], def->model, def->model_size, error))
            return false;
    }
    return true;
}

Steering *steering_create(const SteeringDef *def, Error *error)
{
    Steering *steering = NEW(Steering, 1);
    steering->guard = def->guard;
    steering->jobs = def->jobs;
    steering->desks = NEW(Desk, jobs_threads(def->jobs));
    for (int i = 0; i < jobs_threads(def->jobs); i++)
        steering->desks[i].scratch = nav_scratch_create();
    if (read_settings(steering, def, error))
        return steering;
    steering_destroy(steering);
    return NULL;
}

void steering_destroy(Steering *steering)
{
    if (!steering)
        return;
    for (int i = 0; i < jobs_threads(steering->jobs); i++) {
        nav_scratch_destroy(steering->desks[i].scratch);
        ARRAY_FREE(&steering->desks[i].requests);
    }
    for (size_t i = 0; i < MODULE_COUNT; i++) {
        if (steering->module_parameters[i] && modules[i]->close)
            modules[i]->close(steering->module_parameters[i]);
        free(steering->module_parameters[i]);
    }
    ARRAY_FREE(&steering->passages.necks);
    free(steering->desks);
    free(steering);
}

bool steering_owns(const Setting *setting)
{
    bool owns = setting_in_group(setting, "steer") || setting_in_group(setting, "locomotion");
    for (size_t i = 0; i < MODULE_COUNT; i++)
        owns |= setting_in_group(setting, modules[i]->name);
    return owns;
}

bool steering_find_module(const char *name, uint8_t *module, Error *error)
{
    char known[64] = "";
    for (size_t i = 0, used = 0; i < MODULE_COUNT; i++, used = strlen(known)) {
        if (strcasecmp(name, modules[i]->name) == 0) {
            *module = (uint8_t)i;
            return true;
        }
        snprintf(known + used, sizeof known - used, "%s%s", i ? ", " : "", modules[i]->name);
    }
    return error_set(error, ERROR_INVALID, "no steering module is called '%s' (try %s)", name,
                     known);
}

size_t steering_mind_size(void)
{
    size_t size = 0;
    for (size_t i = 0; i < MODULE_COUNT; i++)
        size = modules[i]->mind_size > size ? modules[i]->mind_size : size;
    return (size + 3) / 4 * 4;
}

uint32_t steering_ripple_frames(const Steering *steering)
{
    return steering->ripple_frames;
}

void *steering_module_parameters(Steering *steering, uint8_t module)
{
    return steering->module_parameters[module];
}

const Footstep *steering_footstep(const Crowd *crowd, uint32_t slot)
{
    const SteeringModule *module = modules[crowd->walker[slot].params.module];
    const Footstep *footstep = module->footstep ? module->footstep(crowd_mind(crowd, slot)) : NULL;
    return footstep && footstep->lift_frame > 0 ? footstep : NULL;
}

/* Copies out the last frame for the neighbours to read, and settles who is awake. */
static void publish(void *context, size_t begin, size_t end, int worker)
{
    (void)worker;
    Steering *steering = context;
    const Crowd crowd = *steering->scene->crowd;
    bool any_stopped = false;
    for (size_t slot = begin; slot < end; slot++) {
        const PublicState *stance = &crowd.walker[slot].stance;
        Body *body = &crowd.body[slot];
        body->position = crowd.position[slot];
        body->velocity = crowd.velocity[slot];
        body->radius = crowd.radius[slot];
        body->id = crowd.id[slot];
        body->stance = *stance;
        bool awake = true;
        if (stance->stopped) {
            any_stopped = true;
            awake = atomic_load_explicit(&crowd.roused[slot], memory_order_relaxed) ||
                    stance->pressing || vec_length_squared(crowd.velocity[slot]) > 0;
            atomic_store_explicit(&crowd.roused[slot], false, memory_order_relaxed);
        }
        crowd.notice[slot] = awake ? NOTICE_MOVED : 0;
    }
    if (any_stopped)
        steering->any_stopped = true;
}

static void take_stock(const Steering *steering, Situation *situation, uint32_t slot)
{
    const StepContext *scene = steering->scene;
    const Crowd *crowd = scene->crowd;
    SteeredAgent *walker = &crowd->walker[slot];
    situation->scene = scene;
    situation->schedule = (Schedule)steering->parameters.schedule;
    situation->among_stopped = atomic_load_explicit(&steering->any_stopped, memory_order_relaxed);
    situation->walker = walker;
    situation->slot = slot;
    situation->id = crowd->id[slot];
    situation->position = crowd->position[slot];
    situation->velocity = crowd->velocity[slot];
    situation->aim = situation->heading = crowd->heading[slot];
    situation->radius = crowd->radius[slot];
    situation->top_speed = locomotion_top_speed(&steering->locomotion, walker->target.speed);
    situation->speed = 0;
    situation->give_way.cause = SLOT_NONE;

    /* Wide enough that the guard's bound on a step's length holds back no possible move. */
    float stride = (situation->top_speed + vec_length(situation->velocity)) * scene->frame_seconds;
    situation->nearby.range = maxf(AGENT_RANGE, 2.05f * stride);
    situation->nearby.wall_range = maxf(WALL_RANGE, 1.1f * stride);
}

static void find_nearby(Situation *squad, int count)
{
    KERNEL_CHOSEN(nearby_find_agents)(squad, count);
    for (Situation *situation = squad; situation < squad + count; situation++) {
        SteeredAgent *walker = situation->walker;
        Nearby *nearby = &situation->nearby;
        float wall_range = nearby->wall_range;
        nearby->wall_range = walker->wall_gap;
        if (walker->wall_gap < wall_range)
            walker->wall_gap = nearby_add_walls(nearby, situation->scene->ground,
                                                situation->position, situation->radius, wall_range);
    }
}

static void choose_aim(const Steering *steering, Desk *desk, Situation *situation)
{
    SteeredAgent *walker = situation->walker;
    bool orderly = steering->parameters.right_of_way != 0 && !keeps_its_line(walker);
    walker->stance.horizon = INFINITY;
    if (target_is_driven(&walker->target)) {
        situation->aim = walker->target.drive;
        situation->speed = walker->target.speed;
    } else if (!walker->stance.stopped) {
        wayfinding_aim(situation, desk->scratch);
        if (situation->scene->groups && orderly)
            situation->aim = groups_skirt(situation->scene->groups, situation->position,
                                          situation->radius, walker->way.target, situation->aim);
        if (orderly)
            passages_approach(situation, &desk->requests);
    }
    walker->stance.aim = walker->stance.wish = situation->aim;
    situation->scene->crowd->desire[situation->slot] = vec_scale(situation->aim, situation->speed);
    walker->stance.admitted = walker->turn.state == TURN_ADMITTED;
    walker->stance.queuing = walker->turn.state == TURN_WAITING;
    phase_enter(PHASE_RIGHT_OF_WAY);
    if (orderly)
        right_of_way_settle(situation);
    else if (target_is_driven(&walker->target))
        right_of_way_insist(situation);
    else
        walker->stance.pressing = keeps_its_line(walker) && !walker->stance.stopped;
}

static bool needs_module(const SteeredAgent *walker)
{
    return !keeps_its_line(walker) && (!walker->stance.stopped || walker->stance.yielding);
}

static SteerCommand choose_command(const Steering *steering, const Situation *situation)
{
    const SteeredAgent *walker = situation->walker;
    if (!needs_module(walker)) {
        Vec2 velocity = vec_scale(situation->aim, situation->speed);
        return steer_command(situation->aim, velocity, velocity);
    }
    uint8_t module = walker->params.module;
    return modules[module]->steer(steering->module_parameters[module], situation,
                                  crowd_mind(situation->scene->crowd, situation->slot));
}

static void rouse_neighbours(const Situation *situation)
{
    const Crowd *crowd = situation->scene->crowd;
    for (int i = 0; i < situation->nearby.agents; i++) {
        uint32_t slot = situation->nearby.slot[i];
        if (crowd->body[slot].stance.stopped)
            atomic_store_explicit(&crowd->roused[slot], true, memory_order_relaxed);
    }
}

/* Two can only overlap if they did before, or if one of them covered more than half the gap. */
static bool may_have_met(const Nearby *nearby, Vec2 step, float length)
{
    static const Allowance half = {.agent_share = 0.5f, .wall_share = 1};
    return 2 * length >= nearby->least_gap &&
           (nearby->least_gap < 0 || 2 * length >= nearby->range ||
            !KERNEL_CHOSEN(nearby_allows)(nearby, &half, step));
}

static void move(const Steering *steering, Desk *desk, const Situation *situation, Motion motion)
{
    const StepContext *scene = steering->scene;
    Crowd *crowd = scene->crowd;
    SteeredAgent *walker = situation->walker;
    if (walker->stance.stopped && vec_length_squared(motion.velocity) < squaref(ASLEEP))
        motion.velocity = vec(0, 0);

    Vec2 step = vec_scale(motion.velocity, scene->frame_seconds);
    Vec2 position = vec_add(situation->position, step);
    bool trimmed = false;
    if (steering->guard)
        position = guard_move(&situation->nearby, situation->position, step, &trimmed);
    position = box_nearest(box_grow((Box){0}, COORDINATE_LIMIT), position);
    step = vec_sub(position, situation->position);
    desk->counts.guard_trims += trimmed;

    float length = vec_length(step);
    walker->wall_gap -= length;
    desk->longest_move = maxf(desk->longest_move, length);
    crowd->position[situation->slot] = position;
    crowd->velocity[situation->slot] =
        trimmed ? vec_scale(step, 1 / scene->frame_seconds) : motion.velocity;
    crowd->heading[situation->slot] = motion.heading;

    uint8_t *notice = &crowd->notice[situation->slot];
    if (walker->wall_gap < 0 || may_have_met(&situation->nearby, step, length))
        *notice |= NOTICE_CLOSE;
    if (!walker->stance.stopped)
        *notice |= arrival_check(situation, position);
}

static void foresee(const Situation *situation)
{
    const Crowd *crowd = situation->scene->crowd;
    const SteeringModule *module = modules[situation->walker->params.module];
    if (module->foresee)
        module->foresee(situation, crowd_mind(crowd, situation->slot));
    crowd_prefetch(crowd, situation->slot + 2 * SQUAD);
}

static void steer_squad(const Steering *steering, Desk *desk, int count)
{
    Situation *squad = desk->squad;
    find_nearby(squad, count);
    for (int i = 0; i < count; i++) {
        phase_enter(PHASE_ROUTE);
        foresee(&squad[i]);
        choose_aim(steering, desk, &squad[i]);
    }

    phase_enter(PHASE_STEERING);
    SteerCommand commands[SQUAD];
    for (int i = 0; i < count; i++)
        commands[i] = choose_command(steering, &squad[i]);

    phase_enter(PHASE_MOVE);
    Motion motions[SQUAD];
    for (int i = 0; i < count; i++)
        motions[i] = locomotion_follow(&steering->locomotion, &squad[i], &commands[i]);
    for (int i = 0; i < count; i++) {
        PublicState *stance = &squad[i].walker->stance;
        stance->intent = commands[i].intent;
        move(steering, desk, &squad[i], motions[i]);
        if (stance->pressing && squad[i].among_stopped)
            rouse_neighbours(&squad[i]);
    }
    desk->counts.agent_steps += (uint64_t)count;
}

static void steer_agents(void *context, size_t begin, size_t end, int worker)
{
    const Steering *steering = context;
    Desk *desk = &steering->desks[worker];
    for (uint32_t slot = (uint32_t)begin; slot < end;) {
        phase_enter(PHASE_NEIGHBOURS);
        int count = 0;
        for (; slot < end && count < SQUAD; slot++)
            if (steering->scene->crowd->notice[slot])
                take_stock(steering, &desk->squad[count++], slot);
        if (count > 0)
            steer_squad(steering, desk, count);
    }
}

void steering_step(Steering *steering, const StepContext *scene)
{
    steering->scene = scene;
    steering->any_stopped = false;
    for (int i = 0; i < jobs_threads(steering->jobs); i++)
        steering->desks[i].longest_move = 0;
    jobs_run(steering->jobs, scene->crowd->count, 8 * GRAIN, publish, steering);
    jobs_run(steering->jobs, scene->crowd->count, GRAIN, steer_agents, steering);

    PassageRequests *requests = &steering->desks[0].requests;
    for (int i = 1; i < jobs_threads(steering->jobs); i++)
        for (PassageRequests *more = &steering->desks[i].requests; more->count > 0; more->count--)
            ARRAY_PUSH(requests, more->items[more->count - 1]);
    passages_admit(&steering->passages, scene, requests);
}

void steering_rehearse(const Steering *steering, const StepContext *scene, uint32_t slot,
                       Sketch *sketch)
{
    Steering stand_in = *steering;
    stand_in.scene = scene;
    Desk desk = {.scratch = nav_scratch_create()};
    Situation *situation = desk.squad;
    publish(&stand_in, 0, scene->crowd->count, 0);
    take_stock(&stand_in, situation, slot);
    find_nearby(situation, 1);
    choose_aim(&stand_in, &desk, situation);

    /* The module is shown the agent as it was before the move. */
    SteeredAgent walker = *situation->walker;
    void *mind = memory_new(1, scene->crowd->mind_size);
    memcpy(mind, crowd_mind(scene->crowd, slot), scene->crowd->mind_size);
    SteerCommand command = choose_command(&stand_in, situation);
    move(&stand_in, &desk, situation, locomotion_follow(&stand_in.locomotion, situation, &command));
    *situation->walker = walker;

    const SteeringModule *module = modules[walker.params.module];
    portrait_draw(situation, module->name, scene->crowd->velocity[slot], sketch);
    if (desk.counts.guard_trims)
        sketch_note(sketch, "guard", "trims the move");
    if (module->inspect && needs_module(&walker))
        module->inspect(steering->module_parameters[walker.params.module], situation, mind, sketch);
    free(mind);
    ARRAY_FREE(&desk.requests);
    nav_scratch_destroy(desk.scratch);
}

float steering_longest_move(const Steering *steering)
{
    float longest = 0;
    for (int i = 0; i < jobs_threads(steering->jobs); i++)
        longest = maxf(longest, steering->desks[i].longest_move);
    return longest;
}

SteeringCounts steering_counts(const Steering *steering)
{
    SteeringCounts total = {0};
    for (int i = 0; i < jobs_threads(steering->jobs); i++) {
        total.agent_steps += steering->desks[i].counts.agent_steps;
        total.guard_trims += steering->desks[i].counts.guard_trims;
    }
    return total;
}

void steering_set_counts(Steering *steering, SteeringCounts counts)
{
    for (int i = 0; i < jobs_threads(steering->jobs); i++)
        steering->desks[i].counts = i == 0 ? counts : (SteeringCounts){0};
}

const char *steering_module_name(uint8_t module)
{
    return module < MODULE_COUNT ? modules[module]->name : NULL;
}

void steering_serialize(Steering *steering, Serializer *serializer)
{
    SteeringCounts counts = steering_counts(steering);
    SERIALIZE_RAW(serializer, counts);
    steering_set_counts(steering, counts);
    SERIALIZE_ARRAY(serializer, &steering->passages.necks);
}
