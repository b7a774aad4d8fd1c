/* Joins the scorer to scenarios, worlds and the protocol. */
#include "run/judge.h"

#define POINT_REACH 0.5f /* m */

/* A group gathers in a disc that grows with the crowd; this allows it four times its own area. */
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
                      &(Walker){def->params.radius, places.items, (uint32_t)places.count,
                                def->params.scripted});
    }
    ARRAY_FREE(&places);
}

bool judge_describe_case(Scorer *scorer, const Scenario *scenario, Error *error)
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
static void judge_order(Scorer *scorer, const Order *order)
{
    bool sends = false;
    for (uint32_t i = 0; i < order->goal_count; i++)
        sends |= goal_has_arrival(order->goals[i].kind);
    for (size_t i = 0; sends && i < order->agent_count; i++)
        scorer_set_arrived(scorer, order->agents[i], false);
}

void judge_command(Scorer *scorer, const Command *command, AgentId first_id)
{
    if (command->kind == COMMAND_SPAWN)
        define_agents(scorer, first_id, command->spawn.defs, command->spawn.count);
    CommandPart part;
    for (size_t i = 0; command_part(command, i, &part); i++)
        if (part.is_order)
            judge_order(scorer, &part.order);
}

void judge_frame(Scorer *scorer, const World *world)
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

static PbAgentScore *report_agent_score(const AgentScore *score, Arena *arena)
{
    PbAgentScore *message = PB_NEW(arena, agent_score);
    message->id = score->id;
    message->scenery = score->scenery;
    message->arrived = score->arrived;
    message->passed = score->passed;
    message->failure = message_text(arena, score->failure);
    message->score = score->score;
    message->hybrid_score = score->hybrid_score;
    Metrics *metrics = ARENA_NEW(arena, Metrics, 1);
    *metrics = score->metrics;
    message->metrics = metrics->of;
    message->n_metrics = METRIC_COUNT;
    return message;
}

static PbScore *report_case_score(const CaseScore *score, Arena *arena)
{
    PbScore *message = PB_NEW(arena, score);
    message->agents = score->agents;
    message->arrived = score->arrived;
    message->failed = score->failed;
    message->passed = score->passed;
    message->failure = message_text(arena, score->failure);
    message->score = score->score;
    message->plain_score = score->plain_score;
    message->hybrid_score = score->hybrid_score;
    message->n_metrics = METRIC_COUNT;
    message->metrics = PB_LIST(arena, METRIC_COUNT);
    for (Metric i = 0; i < METRIC_COUNT; i++) {
        Throng__V1__Metric *metric = message->metrics[i] = PB_NEW(arena, metric);
        metric->name = (char *)metric_info(i)->name;
        metric->unit = (char *)metric_info(i)->unit;
        metric->mean = score->mean.of[i];
        metric->max = score->max.of[i];
    }
    return message;
}

PbScore *judge_report(const Scorer *scorer, const char *scenario, bool per_agent, Arena *arena,
                      Error *error)
{
    size_t count = per_agent ? scorer_agent_count(scorer) : 0;
    if (count > LIMIT_ANSWERS) {
        error_set(error, ERROR_LIMIT, "scores by agent are limited to %u agents", LIMIT_ANSWERS);
        return NULL;
    }
    CaseScore score = scorer_case(scorer);
    PbScore *message = report_case_score(&score, arena);
    message->scenario = message_text(arena, scenario);
    message->n_per_agent = count;
    message->per_agent = PB_LIST(arena, count);
    for (size_t i = 0; i < count; i++) {
        AgentScore agent = scorer_agent(scorer, i);
        message->per_agent[i] = report_agent_score(&agent, arena);
    }
    return message;
}
