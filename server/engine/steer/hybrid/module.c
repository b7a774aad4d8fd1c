/* Runs each phase when it is due. */
#include "base/phase.h"
#include "steer/hybrid/hybrid.h"

#define ROW(...) PARAMETER_ROW(HybridParameters, __VA_ARGS__)
static const Parameter parameter_table[] = {HYBRID_PARAMETERS(ROW){0}};

#define HYBRID_TUNING(X)                                                                           \
    X(perception_usual, "s", 0.7f)  /* between looks; the static schedule has the usual periods */ \
    X(perception_wary, "s", 0.2f)   /* while a wall hides someone who is near */                   \
    X(perception_slow, "s", 1.05f)  /* at a crawl, or with no one in view */                       \
    X(prediction_usual, "s", 0.35f) /* between predictions */                                      \
    X(prediction_calm, "s", 0.7f)   /* if nothing threatened last time */                          \
    X(course_share, "share", 0.4f)  /* how far the declared velocity leans to the course */
TUNING(tuning, HYBRID_TUNING);

static void perceive(const HybridParameters *parameters, const AgentView *view, HybridState *state)
{
    phase_enter(PHASE_PERCEPTION);
    Seen seen;
    KERNEL_CHOSEN(perception_look)
    (view, parameters->sight, parameters->horizon, &state->course.sight, &seen);
    state->seen_count = (uint8_t)seen.count;
    for (int i = 0; i < seen.count; i++)
        state->seen[i].id = view->context->snapshots[seen.slot[i]].id;
    bool settled = state->perception_frame > 0 &&
                   (seen.count == 0 || vec_length(view->velocity) < course_tuning.crawl);
    float adaptive = seen.hidden ? tuning.perception_wary
                     : settled   ? tuning.perception_slow
                                 : tuning.perception_usual;
    state->perception_frame = view_next_due(view, tuning.perception_usual, adaptive);
}

static void predict(const HybridParameters *parameters, const AgentView *view, HybridState *state)
{
    phase_enter(PHASE_PREDICTION);
    bool first = state->course.pace == 0;
    perceive_density(&state->course, view, parameters->crowding);

    Vec2 preferred = preferred_velocity(&state->course, view);
    Vec2 course = KERNEL_CHOSEN(hybrid_predict)(parameters, view, state, preferred,
                                                hybrid_held_course(view, state));
    course_set(&state->course, view, course);

    bool calm = course.x == preferred.x && course.y == preferred.y;
    state->mode = calm                                       ? HYBRID_NORMAL
                  : vec_length(course) < course_tuning.crawl ? HYBRID_WAITING
                                                             : HYBRID_PROACTIVE;
    state->prediction_frame =
        view_next_due(view, tuning.prediction_usual,
                      calm && !first ? tuning.prediction_calm : tuning.prediction_usual);
}

/* Whether an unseen agent is close in front, as when two meet at a corner. */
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
    bool turned = perceive_counterflow(&state->course, view);

    bool surprised = state->seen_count < SEEN_CAPACITY &&
                     view->nearby.agents > state->nearby_count && has_missed_someone(view, state);
    state->nearby_count = (uint8_t)view->nearby.agents;
    bool look =
        frame >= state->perception_frame || turned || surprised || state->mode == HYBRID_PLANNED;
    if (look)
        perceive(parameters, view, state);

    if (frame >= state->prediction_frame || course_is_stale(&state->course, view) ||
        (look && view->context->schedule == SCHEDULE_ADAPTIVE) || state->mode == HYBRID_PLANNED)
        predict(parameters, view, state);
    phase_enter(PHASE_STEERING);
    return hybrid_held_course(view, state);
}

/* The state machine: a space-time plan comes before the route and its threats. */
static Intent steer(const void *settings, const AgentView *view, void *memory, Random *random)
{
    (void)random;
    const HybridParameters *parameters = settings;
    HybridState *state = memory;
    bool stopped = view->public_state->stopped;
    bool planned = !stopped && parameters->planner != 0 && hybrid_follow_plan(view, state);
    Vec2 course = stopped   ? vec(0, 0)
                  : planned ? state->course.velocity
                            : follow_route(parameters, view, state);
    Vec2 velocity = view->nearby.count > 0 ? hybrid_react(parameters, view, course) : course;
    return (Intent){
        velocity,          course, tuning.course_share, course_tuning.crawl, .keeps_distance = true,
        .planned = planned};
}

static TailParameters tail(const void *settings)
{
    const HybridParameters *parameters = settings;
    return (TailParameters){
        .acceleration = parameters->acceleration,
        .agent_seconds = parameters->reaction_time,
        .wall_seconds = 0.12f,
        .cushion = 0.015f,
        .hugs_walls = true,
        .follow = 0.7f,
        .within_guard = true,
        .turns_at_once = true,
        .pushes_along_course = true,
    };
}

/* Seen agents are kept by id, and ids are in no spatial order. */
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
