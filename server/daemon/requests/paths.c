/* Answers path queries on a scenario's map, or in a hosted world. */
#include <string.h>

#include "base/clock.h"
#include "daemon/access/quotas.h"
#include "daemon/requests/handlers.h"
#include "run/destinations.h"
#include "run/translate.h"

enum {
    NUMBERS_A_QUERY = 4,
    WORLD_QUERY_LIMIT = 1000
};

typedef struct Survey {
    const Throng__V1__FindPaths *request;
    Scenario scenario; /* empty in a world */
    Ground *ground;
    size_t points; /* in the reply so far */
} Survey;

static bool read_query(const Survey *survey, size_t index, RouteRequest *query, Error *error)
{
    float radius = survey->request->radius;
    if (survey->request->n_queries > 0) {
        const float *numbers = &survey->request->queries[NUMBERS_A_QUERY * index];
        *query = (RouteRequest){vec(numbers[0], numbers[1]), vec(numbers[2], numbers[3]),
                                radius != 0 ? radius : AGENT_RADIUS_DEFAULT};
        return true;
    }
    const AgentDef *agent = &survey->scenario.agents.items[index];
    *query = (RouteRequest){.from = agent->position,
                            .radius = radius != 0 ? radius : agent->params.radius};
    for (uint32_t i = 0; i < agent->goal_count; i++)
        if (goal_place(&agent->goals[i], &query->to))
            return true;
    return error_set(error, ERROR_INVALID, "the agent has no place to go to");
}

static bool prepare(Survey *survey, size_t count, Jobs *jobs, Error *error)
{
    const Scenario *scenario = &survey->scenario;
    survey->ground =
        ground_create(scenario->obstacles.items, scenario->obstacles.count, jobs, error);
    if (!survey->ground)
        return false;
    for (size_t i = 0; i < count; i++) {
        RouteRequest query;
        if (read_query(survey, i, &query, error) &&
            !ground_prepare(survey->ground, &query.radius, 1, &(size_t){0}, error))
            return false;
    }
    return true;
}

static Throng__V1__Path *answer_query(Survey *survey, size_t index, Arena *arena)
{
    Throng__V1__Path *message = PB_NEW(arena, path);
    if (survey->request->n_queries == 0 && index < survey->scenario.query_lengths.count)
        message->reference_length = survey->scenario.query_lengths.items[index];

    RouteRequest query;
    Path path;
    Error error;
    if (!read_query(survey, index, &query, &error) ||
        !ground_path(survey->ground, &query, &path, &error)) {
        message->error = message_text(arena, error.message);
        return message;
    }
    message->length = path.length;
    message->reaches = path.reaches;
    if (!survey->request->lengths_only) {
        message->n_points = 2 * path.count;
        message->points =
            memcpy(ARENA_NEW(arena, Vec2, path.count), path.points, path.count * sizeof(Vec2));
        survey->points += path.count;
    }
    return message;
}

/* There is no errand in a world. */
static Answer answer_queries(Survey *survey, const Errand *errand, Call *call)
{
    size_t numbers = survey->request->n_queries;
    size_t count = numbers > 0 ? numbers / NUMBERS_A_QUERY : survey->scenario.agents.count;
    if (numbers % NUMBERS_A_QUERY != 0)
        return call_fail(call, ERROR_INVALID, "a query is four numbers, but there are %zu in all",
                         numbers);
    unsigned limit = errand ? LIMIT_ANSWERS : WORLD_QUERY_LIMIT;
    if (count > limit)
        return call_fail(call, ERROR_LIMIT, "the limit is %u queries a request", limit);

    double start = clock_seconds();
    if (errand && !prepare(survey, count, errand->services->jobs, &call->error))
        return NULL;
    Throng__V1__PathList *list = PB_NEW(&call->arena, path_list);
    list->prepare_seconds = clock_seconds() - start;
    list->paths = PB_LIST(&call->arena, count);
    for (; list->n_paths < count; list->n_paths++) {
        if (errand && errand_is_cancelled(errand, call))
            return NULL;
        if (survey->points > LIMIT_PATH_POINTS)
            return call_fail(call, ERROR_LIMIT,
                             "the paths have over %u points; ask for fewer, or for lengths only",
                             LIMIT_PATH_POINTS);
        list->paths[list->n_paths] = answer_query(survey, list->n_paths, &call->arena);
    }
    list->query_seconds = clock_seconds() - start - list->prepare_seconds;
    return list;
}

Answer handle_world_paths(Host *host, Call *call)
{
    const Throng__V1__FindPaths *request = call->request->find_paths;
    if (request->scenario || request->n_queries == 0)
        return call_fail(call, ERROR_INVALID, "paths in a world take queries, and no scenario");
    Survey survey = {.request = request, .ground = world_ground(host->simulation.world)};
    return translate_check_radius(request->radius, &call->error)
               ? answer_queries(&survey, NULL, call)
               : NULL;
}

Answer handle_find_paths(Errand *errand, Call *call)
{
    const Throng__V1__FindPaths *request = call->request->find_paths;
    Survey survey = {.request = request};
    if (!translate_check_radius(request->radius, &call->error) ||
        !translate_scenario(request->scenario, request->seed,
                            quotas_of_scenario(&errand->services->limits), &survey.scenario,
                            &call->error))
        return NULL;
    Answer answer = answer_queries(&survey, errand, call);
    ground_destroy(survey.ground);
    scenario_free(&survey.scenario);
    return answer;
}
