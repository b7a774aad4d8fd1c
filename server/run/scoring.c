#include "run/scoring.h"

#define POINT_REACH 0.5f /* m */

/* A group gathers in a disc that grows with the crowd; the reach allows the group four times its
 * own area. */
static Destination destination_of(const Goal *goal, float radius, size_t crowd)
{
    Destination place = {{goal->point, goal->point}, SCORER_NO_AGENT, maxf(POINT_REACH, radius)};
    if (goal->kind == GOAL_SEEK_BOX)
        return (Destination){goal->box, SCORER_NO_AGENT, radius};
    if (goal->kind == GOAL_SEEK_AGENT)
        return (Destination){.agent = goal->agent, .reach = POINT_REACH + radius};
    if (goal->kind == GOAL_SEEK_GROUP)
        place.reach += 2 * radius * sqrtf((float)crowd);
    return place;
}

static void define_agents(Scorer *scorer, AgentId first, const AgentDef *defs, size_t count)
{
    ARRAY(Destination) places = {0};
    for (uint32_t i = 0; i < count; i++) {
        const AgentDef *def = &defs[i];
        places.count = 0;
        for (uint32_t goal = 0; goal < def->goal_count; goal++)
            if (goal_has_arrival(def->goals[goal].kind))
                ARRAY_PUSH(&places, destination_of(&def->goals[goal], def->params.radius, count));
        scorer_define(scorer, first + i,
                      &(ScoredAgentDef){def->params.radius, places.items, (uint32_t)places.count,
                                        def->params.scripted});
    }
    ARRAY_FREE(&places);
}

bool scoring_describe_case(Scorer *scorer, const Scenario *scenario, Error *error)
{
    define_agents(scorer, 0, scenario->agents.items, scenario->agents.count);
    for (size_t i = 0; i < scenario->constraints.count; i++) {
        const ScenarioConstraint *rule = &scenario->constraints.items[i];
        if (!scorer_constrain(scorer, rule->first, rule->count,
                              (Constraint){rule->metric, rule->min, rule->max, rule->below}, error))
            return error_prefix(error, "%s: constraints", scenario->name);
    }
    for (size_t i = 0; i < scenario->weights.count; i++) {
        const ScenarioWeight *rule = &scenario->weights.items[i];
        if (!scorer_weigh(scorer, rule->first, rule->count, rule->metric, rule->weight, error))
            return error_prefix(error, "%s: weights", scenario->name);
    }
    return true;
}

/* An agent with new goals has not arrived until the world says so. */
static void note_order(Scorer *scorer, const Order *order)
{
    bool sends = false;
    for (uint32_t i = 0; i < order->goal_count; i++)
        sends |= goal_has_arrival(order->goals[i].kind);
    for (size_t i = 0; sends && i < order->agent_count; i++)
        scorer_set_arrived(scorer, order->agents[i], false);
}

void scoring_note_command(Scorer *scorer, const Command *command, AgentId first_id)
{
    if (command->kind == COMMAND_SPAWN)
        define_agents(scorer, first_id, command->spawn.defs, command->spawn.count);
    CommandPart part;
    for (size_t i = 0; command_part(command, i, &part); i++)
        if (part.is_order)
            note_order(scorer, &part.order);
}

void scoring_feed(Scorer *scorer, const World *world)
{
    Frame frame = world_frame(world);
    scorer_feed(scorer, &(Snapshot){frame.number, frame.count, frame.id, frame.position,
                                    frame.heading, frame.radius});
    for (size_t i = 0; i < frame.event_count; i++) {
        AgentId id = frame.events[i].agent;
        if (frame.events[i].kind == EVENT_ARRIVED)
            scorer_set_arrived(scorer, id, world_agent(world, id).arrival_frame != FRAME_NEVER);
    }
}
