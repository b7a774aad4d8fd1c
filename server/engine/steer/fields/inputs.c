/* Works out what an agent's fields are filled from: the speed and direction that it would like, and
 * what it expects of each neighbour. */
#include "steer/fields/fields.h"
#include "steer/right_of_way.h"

/* For two agents whose ways meet. Both reach the same verdict. */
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
        return fields_tuning.duty_traffic;
    if (theirs->firm || theirs->priority > own->public_state.priority)
        return fields_tuning.duty_all;
    if (theirs->stopped || relation == RELATION_LEADER)
        return 1;
    if (relation == RELATION_FOLLOWER || theirs->priority < own->public_state.priority)
        return fields_tuning.duty_followed;
    return goes_first(other, own) ? 1 + fields_tuning.duty_by_rank : 1 - fields_tuning.duty_by_rank;
}

/* A held-up agent that goes first is expected to come on, so that standing in its way is unfit. */
static Vec2 expected_velocity(const AgentView *view, const AgentSnapshot *other, float gap,
                              Relation relation)
{
    const PublicState *theirs = &other->public_state;
    Vec2 velocity =
        vec_lerp(other->velocity, theirs->declared, clampf(gap / fields_tuning.close_gap, 0, 1));
    if (relation != RELATION_MEETING || theirs->stopped || theirs->queuing ||
        !goes_first(other, view->snapshot))
        return velocity;
    float lacking = fields_tuning.insistence * view->speed - vec_length(velocity);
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
        berth += course_tuning.firm_berth * vec_length(velocity);
    return (Neighbour){
        .body = other,
        .offset = vec_seen_along(inputs->forward, offset),
        .velocity = vec_seen_along(inputs->forward, velocity),
        .contact = radii + fields_tuning.body_skin,
        .room = radii + fields_tuning.body_skin + berth,
        .duty = share_of_duty(view->snapshot, other, relation),
        .horizon = other->public_state.horizon,
    };
}

/* In a packed crowd every way runs into someone, and standing is the fittest. So an agent that
 * presses leaves out of its fields those whom right of way will move. */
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
    if (offset.x <= 0 || fabsf(offset.y) >= fields_tuning.line_width * radii ||
        their_speed >= fields_tuning.line_pace * view->context->agents[leader].target.speed)
        return INFINITY;
    float room = vec_length(offset) - (1 + fields_tuning.line_gap) * radii;
    return maxf(maxf(their_speed, 0) + room / fields_tuning.headway, fields_tuning.speed_min);
}

static void gather_neighbours(const FieldsParameters *parameters, const AgentView *view,
                              float *sight, FieldInputs *inputs)
{
    const SteeredAgent *agent = view->agent;
    float range = clampf(fields_tuning.sight_speed * agent->target.speed * inputs->horizon,
                         fields_tuning.sight_min, fields_tuning.sight_max);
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
    perceive_density(&state->course, view, parameters->crowding);
    perceive_counterflow(&state->course, view);
    Vec2 preferred = preferred_velocity(&state->course, view);
    inputs->forward = vec_unit_or(preferred, view->aim);
    inputs->speed = vec_length(preferred);
    inputs->horizon = parameters->reach;
    inputs->course = vec_seen_along(inputs->forward, fields_held_course(view, state));
    gather_neighbours(parameters, view, &state->course.sight, inputs);

    float way_left = view->public_state->horizon * agent->target.speed;
    if (view->on_last_leg)
        way_left = minf(way_left, vec_distance(view->waypoint, view->position));
    inputs->arrival = way_left / inputs->speed;
    KERNEL_CHOSEN(fields_measure_walls)(&parameters->lattice, view, inputs);
    if (state->course.veer == 0)
        trust_route(&parameters->lattice, inputs);
}
