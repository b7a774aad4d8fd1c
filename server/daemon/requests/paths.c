/* Answers path queries on a scenario's map, or in a hosted world. */
#include <string.h>

#include "base/clock.h"
#include "daemon/access/quotas.h"
#include "daemon/requests/handlers.h"
#include "run/destinations.h"
#include "run/scenario_codec.h"

enum {
    NUMBERS_A_QUERY = 4,
    WORLD_QUERY_LIMIT = 1000
};

typedef struct PathQueries {
    const Throng__V1__FindPaths *request;
    Scenario scenario; /* empty in a world */
    Ground *ground;
    size_t points; /* in the reply so far */
} PathQueries;

static bool read_query(const PathQueries *queries, size_t index, RouteRequest *query, Error *error)
{
    float radius = queries->request->radius;
    if (queries->request->n_queries > 0) {
        const float *numbers = &queries->request->queries[NUMBERS_A_QUERY * index];
        *query = (RouteRequest){vec(numbers[0], numbers[1]), vec(numbers[2], numbers[3]),
                                radius != 0 ? radius : AGENT_RADIUS_DEFAULT};
        return true;
    }
    const AgentDef *agent = &queries->scenario.agents.items[index];
    *query = (RouteRequest){.from = agent->position,
                            .radius = radius != 0 ? radius : agent->params.radius};
    for (uint32_t i = 0; i < agent->goal_count; i++)
        if (goal_place(&agent->goals[i], &query->to))
            return true;
    return error_set(error, ERROR_INVALID, "the agent has no place to go to");
}

static bool prepare(PathQueries *queries, size_t count, Jobs *jobs, Error *error)
{
    const Scenario *scenario = &queries->scenario;
    queries->ground =
        ground_create(scenario->obstacles.items, scenario->obstacles.count, jobs, error);
    if (!queries->ground)
        return false;
    for (size_t i = 0; i < count; i++) {
        RouteRequest query;
        if (read_query(queries, i, &query, error) &&
            !ground_prepare_radius(queries->ground, query.radius, error))
            return false;
    }
    return true;
}

static Throng__V1__Path *answer_query(PathQueries *queries, size_t index, Arena *arena)
{
    Throng__V1__Path *message = PB_NEW(arena, path);
    if (queries->request->n_queries == 0 && index < queries->scenario.query_lengths.count)
        message->reference_length = queries->scenario.query_lengths.items[index];

    RouteRequest query;
    Path path;
    Error error;
    if (!read_query(queries, index, &query, &error) ||
        !ground_path(queries->ground, &query, &path, &error)) {
        message->error = utf8_copy(arena, error.message);
        return message;
    }
    message->length = path.length;
    message->reaches = path.reaches;
    if (!queries->request->lengths_only) {
        message->n_points = 2 * path.count;
        message->points = message_copy(arena, path.points, path.count, sizeof(Vec2));
        queries->points += path.count;
    }
    return message;
}

static Answer answer_queries(PathQueries *queries, Call *call)
{
    bool in_world = queries->ground != NULL;
    size_t numbers = queries->request->n_queries;
    size_t count = numbers > 0 ? numbers / NUMBERS_A_QUERY : queries->scenario.agents.count;
    if (numbers % NUMBERS_A_QUERY != 0)
        return call_fail(call, ERROR_INVALID, "a query is four numbers, but there are %zu in all",
                         numbers);
    unsigned limit = in_world ? WORLD_QUERY_LIMIT : LIMIT_ANSWERS;
    if (count > limit)
        return call_fail(call, ERROR_LIMIT, "the limit is %u queries a request", limit);

    double start = clock_seconds();
    if (!in_world && !prepare(queries, count, call->services->jobs, &call->error))
        return NULL;
    Throng__V1__PathList *list = PB_NEW(&call->arena, path_list);
    list->prepare_seconds = clock_seconds() - start;
    list->paths = PB_LIST(&call->arena, count);
    for (; list->n_paths < count; list->n_paths++) {
        if (!in_world && call_is_cancelled(call))
            return NULL;
        if (queries->points > LIMIT_PATH_POINTS)
            return call_fail(call, ERROR_LIMIT,
                             "the paths have over %u points; ask for fewer, or for lengths only",
                             LIMIT_PATH_POINTS);
        list->paths[list->n_paths] = answer_query(queries, list->n_paths, &call->arena);
    }
    list->query_seconds = clock_seconds() - start - list->prepare_seconds;
    return list;
}

Answer handle_world_paths(Host *host, Call *call)
{
    const Throng__V1__FindPaths *request = call->request->find_paths;
    if (request->scenario || request->n_queries == 0)
        return call_fail(call, ERROR_INVALID, "paths in a world take queries, and no scenario");
    PathQueries queries = {.request = request, .ground = world_ground(host->simulation.world)};
    return check_radius(request->radius, &call->error) ? answer_queries(&queries, call) : NULL;
}

Answer handle_find_paths(Call *call)
{
    const Throng__V1__FindPaths *request = call->request->find_paths;
    PathQueries queries = {.request = request};
    if (!check_radius(request->radius, &call->error) ||
        !scenario_decode(request->scenario, request->seed,
                         quotas_of_scenario(&call->services->limits), &queries.scenario,
                         &call->error))
        return NULL;
    Answer answer = answer_queries(&queries, call);
    ground_destroy(queries.ground);
    scenario_free(&queries.scenario);
    return answer;
}
