/* Works out what an agent's fields are filled from: the speed and direction that it would like, and
 * what it expects of each neighbour. */
#include "steer/fields/fields.h"
#include "steer/right_of_way.h"

#define TURNED      0.7f /* cosine of the turn in its aim that calls for a new look at the crowd */
#define SIGHT_SPEED 2.0f /* of its own speed: how fast it expects anyone to come closer */
#define SIGHT_MIN   6.0f /* m */
#define SIGHT_MAX   40.0f

#define BODY_SKIN    0.02f /* m */
#define FIRM_SECONDS 0.15f /* of its travel: more berth for one that will not swerve */
#define CLOSE_GAP    0.5f  /* m within which what another does counts over what it means to */
#define INSISTENCE   0.6f  /* of the agent's speed, that one who goes first is expected at */

#define LINE_PACE  0.5f  /* of its desired speed, below which one ahead is held up */
#define LINE_WIDTH 0.8f  /* of their radii, to each side */
#define LINE_GAP   0.25f /* of their radii, when they stand */
#define HEADWAY    0.8f  /* s */
#define SHUFFLE    0.03f /* m/s; the lattice shrinks with the speed, and needs some */

/* Shares of the avoiding, where 1 is an even one. */
#define DUTY_FOLLOWED 0.3f
#define DUTY_BY_RANK  0.3f /* more for the lower rank, less for the higher */
#define DUTY_ALL      2.0f
#define DUTY_TRAFFIC  8.0f /* a far threat counts for little only because the other may yet turn */

/* Of two whose ways meet. Both reach the same verdict. */
static bool goes_first(const AgentSnapshot *other, const AgentSnapshot *own)
{
    const PublicState *theirs = &other->public_state;
    if (theirs->priority != own->public_state.priority)
        return theirs->priority > own->public_state.priority;
    return theirs->rank != own->public_state.rank ? theirs->rank > own->public_state.rank
                                                  : other->id < own->id;
}

static float share_of_duty(const AgentSnapshot *own, const AgentSnapshot *other, Relation relation)
{
    const PublicState *theirs = &other->public_state;
    if (theirs->firm && !theirs->stopped)
        return DUTY_TRAFFIC;
    if (theirs->firm || theirs->priority > own->public_state.priority)
        return DUTY_ALL;
    if (theirs->stopped || relation == RELATION_LEADER)
        return 1;
    if (relation == RELATION_FOLLOWER || theirs->priority < own->public_state.priority)
        return DUTY_FOLLOWED;
    return goes_first(other, own) ? 1 + DUTY_BY_RANK : 1 - DUTY_BY_RANK;
}

/* One who goes first and is held up is expected to come on, so that standing in its way is unfit.
 */
static Vec2 expected_velocity(const AgentView *view, const AgentSnapshot *other, float gap,
                              Relation relation)
{
    const PublicState *theirs = &other->public_state;
    Vec2 velocity = vec_lerp(other->velocity, theirs->declared, clampf(gap / CLOSE_GAP, 0, 1));
    if (relation != RELATION_MEETING || theirs->stopped || theirs->queuing ||
        !goes_first(other, view->snapshot))
        return velocity;
    float lacking = INSISTENCE * view->speed - vec_length(velocity);
    return vec_along(velocity, theirs->aim, maxf(lacking, 0));
}

static Neighbour observe(const FieldsParameters *parameters, const AgentView *view,
                         const FieldInputs *inputs, const AgentSnapshot *other, Relation relation)
{
    Vec2 offset = vec_sub(other->position, view->position);
    float radii = view->radius + other->radius;
    Vec2 velocity = parameters->dynamic != 0
                        ? expected_velocity(view, other, vec_length(offset) - radii, relation)
                        : vec(0, 0);
    float berth = parameters->berth * view->radius;
    if (other->public_state.firm)
        berth += FIRM_SECONDS * vec_length(velocity);
    return (Neighbour){
        .body = other,
        .offset = vec_seen_along(inputs->forward, offset),
        .velocity = vec_seen_along(inputs->forward, velocity),
        .contact = radii + BODY_SKIN,
        .room = radii + BODY_SKIN + berth,
        .duty = share_of_duty(view->snapshot, other, relation),
        .horizon = other->public_state.horizon,
    };
}

/* In a packed crowd every way runs into someone, and standing is the fittest. So one who presses
 * leaves out of its fields those whom right of way will move. */
static bool will_make_way(const AgentView *view, const AgentSnapshot *other, Relation relation)
{
    const PublicState *own = view->public_state;
    if (!own->pressing || own->yielding || other->public_state.firm || relation == RELATION_LEADER)
        return false;
    return relation == RELATION_FOLLOWER || !goes_first(other, view->snapshot);
}

/* Behind a leader who is held up there is nothing to overtake, and milling about gains nothing. */
static float speed_in_line(const AgentView *view, uint32_t leader)
{
    const AgentSnapshot *other = &view->context->snapshots[leader];
    Vec2 offset = vec_seen_along(view->aim, vec_sub(other->position, view->position));
    float radii = view->radius + other->radius;
    float their_speed = vec_dot(other->velocity, view->aim);
    if (offset.x <= 0 || fabsf(offset.y) >= LINE_WIDTH * radii ||
        their_speed >= LINE_PACE * view->context->agents[leader].target.speed)
        return INFINITY;
    float room = vec_length(offset) - (1 + LINE_GAP) * radii;
    return maxf(maxf(their_speed, 0) + room / HEADWAY, SHUFFLE);
}

static void gather_neighbours(const FieldsParameters *parameters, const AgentView *view,
                              float *sight, FieldInputs *inputs)
{
    const SteeredAgent *agent = view->agent;
    float range = clampf(SIGHT_SPEED * agent->target.speed * inputs->horizon, SIGHT_MIN, SIGHT_MAX);
    Seen seen;
    KERNEL_CHOSEN(perception_look)(view, range, inputs->horizon, sight, &seen);
    inputs->wary = seen.hidden;
    inputs->count = 0;
    float limit = INFINITY;
    for (int i = 0; i < seen.count; i++) {
        const AgentSnapshot *other = &view->context->snapshots[seen.slot[i]];
        Relation relation = right_of_way_relation(view->snapshot, other);
        if (relation == RELATION_LEADER && !view->public_state->pressing)
            limit = minf(limit, speed_in_line(view, seen.slot[i]));
        if (!will_make_way(view, other, relation))
            inputs->neighbours[inputs->count++] =
                observe(parameters, view, inputs, other, relation);
    }
    inputs->in_line = view->public_state->following || limit < inputs->speed;
    inputs->speed = minf(inputs->speed, limit);
}

/* Before a tight gap or a near bend, walls bar every spoke around the aim, and the fields would shy
 * away for ever. The route is known to lead through. */
static void trust_route(const Lattice *lattice, FieldInputs *inputs)
{
    for (int spoke = lattice->ahead - SWERVE_MAX; spoke <= lattice->ahead + SWERVE_MAX; spoke++)
        if (inputs->clear[spoke] >= inputs->wall_range)
            return;
    inputs->clear[lattice->ahead] = INFINITY;
}

void fields_gather_inputs(const FieldsParameters *parameters, const AgentView *view,
                          FieldsState *state, FieldInputs *inputs)
{
    const SteeredAgent *agent = view->agent;
    perceive_density(&state->response, view, parameters->crowding);
    perceive_counterflow(&state->response, view, vec_dot(view->aim, state->course_aim) < TURNED);
    Vec2 preferred = preferred_velocity(&state->response, view);
    inputs->forward = vec_unit_or(preferred, view->aim);
    inputs->speed = vec_length(preferred);
    inputs->horizon = parameters->reach;
    inputs->course = vec_seen_along(inputs->forward, fields_held_course(view, state));
    gather_neighbours(parameters, view, &state->sight, inputs);

    float way_left = view->public_state->horizon * agent->target.speed;
    if (view->on_last_leg)
        way_left = minf(way_left, vec_distance(view->waypoint, view->position));
    inputs->arrival = way_left / inputs->speed;
    KERNEL_CHOSEN(fields_measure_walls)(&parameters->lattice, view, inputs);
    if (state->response.veer == 0)
        trust_route(&parameters->lattice, inputs);
}
