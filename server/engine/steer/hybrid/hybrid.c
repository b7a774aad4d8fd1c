#include "steer/hybrid/hybrid.h"

#include "base/phase.h"

#define ROW(...) PARAMETER_ROW(HybridParameters, __VA_ARGS__)
static const Parameter parameter_table[] = {HYBRID_PARAMETERS(ROW){0}};

/* Seconds between runs of a phase. The static schedule has the usual ones. */
#define PERCEPTION_USUAL 0.7f
#define PERCEPTION_WARY  0.2f  /* a wall cuts off the view of someone who is near */
#define PERCEPTION_SLOW  1.05f /* at a crawl, or with no one in view, little changes */
#define PREDICTION_USUAL 0.35f
#define PREDICTION_CALM  0.7f /* nothing threatened last time */

/* Cosines of turns in its aim. */
#define NEW_AIM    0.97f /* calls for a new prediction */
#define LOOK_ROUND 0.7f  /* and for a new look */

#define CRAWL        0.4f /* m/s */
#define RESOLVE      0.4f /* how far it declares what it would like to do, over what it can */
#define NEW_SPEED    0.25f
#define WALL_SECONDS 0.12f
#define CUSHION      0.015f
#define RECEDE       0.7f

static void perceive(const HybridParameters *parameters, const AgentView *view, HybridState *state)
{
    phase_enter(PHASE_PERCEPTION);
    Seen seen;
    KERNEL_CHOSEN(perception_look)
    (view, parameters->sight, parameters->horizon, &state->sight, &seen);
    state->seen_count = (uint8_t)seen.count;
    for (int i = 0; i < seen.count; i++)
        state->seen[i].id = view->context->snapshots[seen.slot[i]].id;
    bool settled =
        state->perception_frame > 0 && (seen.count == 0 || vec_length(view->velocity) < CRAWL);
    float adaptive = seen.hidden ? PERCEPTION_WARY : settled ? PERCEPTION_SLOW : PERCEPTION_USUAL;
    state->perception_frame = view_next_due(view, PERCEPTION_USUAL, adaptive);
}

static void predict(const HybridParameters *parameters, const AgentView *view, HybridState *state)
{
    phase_enter(PHASE_PREDICTION);
    bool first = state->response.pace == 0;
    perceive_density(&state->response, view, parameters->crowding);

    Vec2 preferred = preferred_velocity(&state->response, view);
    Vec2 course = state->mode == HYBRID_NORMAL ? preferred : state->course;
    state->course = course =
        KERNEL_CHOSEN(hybrid_predict)(parameters, view, state, preferred, course);
    state->course_aim = view->aim;
    state->course_speed = view->speed;

    bool calm = course.x == preferred.x && course.y == preferred.y;
    state->mode = calm                         ? HYBRID_NORMAL
                  : vec_length(course) < CRAWL ? HYBRID_WAITING
                                               : HYBRID_PROACTIVE;
    state->prediction_frame =
        view_next_due(view, PREDICTION_USUAL, calm && !first ? PREDICTION_CALM : PREDICTION_USUAL);
}

/* Whether someone that it has not seen is close in front, as when they meet at a corner. */
static bool has_missed_someone(const AgentView *view, const HybridState *state)
{
    const Nearby *nearby = &view->nearby;
    for (int i = 0; i < nearby->agents; i++) {
        uint32_t id = view_neighbour(view, i)->id;
        bool missed = vec_dot(nearby_normal(nearby, i), view->aim) > 0;
        for (int k = 0; k < state->seen_count; k++)
            missed &= state->seen[k].id != id;
        if (missed)
            return true;
    }
    return false;
}

/* Runs the phases that are due, or that something has made urgent. */
static Vec2 follow_route(const HybridParameters *parameters, const AgentView *view,
                         HybridState *state)
{
    uint32_t frame = view->context->frame;
    float kept = vec_dot(view->aim, state->course_aim);
    perceive_counterflow(&state->response, view, kept < LOOK_ROUND);

    bool surprised = state->seen_count < SEEN_CAPACITY &&
                     view->nearby.agents > state->nearby_count && has_missed_someone(view, state);
    state->nearby_count = (uint8_t)view->nearby.agents;
    bool look = frame >= state->perception_frame || kept < LOOK_ROUND || surprised ||
                state->mode == HYBRID_PLANNED;
    if (look)
        perceive(parameters, view, state);

    bool new_speed = fabsf(view->speed - state->course_speed) > NEW_SPEED * state->course_speed;
    if (frame >= state->prediction_frame || kept < NEW_AIM || new_speed ||
        (look && view->context->schedule == SCHEDULE_ADAPTIVE) || state->mode == HYBRID_PLANNED)
        predict(parameters, view, state);
    phase_enter(PHASE_STEERING);
    return state->mode == HYBRID_NORMAL ? preferred_velocity(&state->response, view)
                                        : state->course;
}

/* The state machine: a space-time plan comes before the route and its threats. */
static Intent steer(const void *settings, const AgentView *view, void *memory, Random *random)
{
    (void)random;
    const HybridParameters *parameters = settings;
    HybridState *state = memory;
    bool stopped = view->public_state->stopped;
    bool planned =
        !stopped && parameters->planner != 0 && hybrid_follow_plan(view, state, &state->course);
    Vec2 course = stopped   ? vec(0, 0)
                  : planned ? state->course
                            : follow_route(parameters, view, state);
    Vec2 velocity = view->nearby.count > 0 ? hybrid_react(parameters, view, course) : course;
    return (Intent){velocity, course, RESOLVE, CRAWL, .keeps_distance = true, .planned = planned};
}

static TailParameters tail(const void *settings)
{
    const HybridParameters *parameters = settings;
    return (TailParameters){
        .acceleration = parameters->acceleration,
        .agent_seconds = parameters->reaction_time,
        .wall_seconds = WALL_SECONDS,
        .cushion = CUSHION,
        .wall_leeway =
            CUSHION - GUARD_SKIN, /* a route may lead through a gap that only just fits */
        .follow = RECEDE,
        .within_guard = true,
        .turns_at_once = true,
        .pushes_along_course = true,
    };
}

/* Those seen are kept by id, and ids are in no spatial order. */
static void prefetch(const AgentView *view, const void *memory)
{
    const HybridState *state = memory;
    if (view->context->frame < state->prediction_frame || state->mode == HYBRID_PLANNED)
        return;
    for (int i = 0; i < state->seen_count; i++)
        __builtin_prefetch(view->context->slot_of + state->seen[i].id);
}

const SteeringModule hybrid_module = {
    .name = "hybrid",
    .parameters = parameter_table,
    .parameters_size = sizeof(HybridParameters),
    .state_size = sizeof(HybridState),
    .steer = steer,
    .tail = tail,
    .prefetch = prefetch,
    .inspect = hybrid_inspect,
};
