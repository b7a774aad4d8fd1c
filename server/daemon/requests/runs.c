/* The requests that list stored runs and read their tables. */
#include <inttypes.h>
#include <string.h>
#include <time.h>

#include "daemon/requests/handlers.h"
#include "run/report.h"
#include "run/stored.h"
#include "run/translate.h"

bool errand_check_archive(const Errand *errand, Call *call)
{
    if (!errand->services->archive)
        error_set(&call->error, ERROR_STATE, "this daemon was started without an archive");
    return errand->services->archive != NULL;
}

bool errand_find_run(Errand *errand, Call *call, uint64_t id, Run *run)
{
    if (id == 0 || id > INT64_MAX) {
        error_set(&call->error, ERROR_NOT_FOUND, "there is no run %" PRIu64, id);
        return false;
    }
    if (!errand_check_archive(errand, call) ||
        !archive_run(errand->services->archive, (RunId)id, &call->arena, run, &call->error))
        return false;
    return grant_covers(call_grant(call), run->def.world) ||
           error_set(&call->error, ERROR_DENIED, "this token is not for the world of run %" PRIu64,
                     id);
}

static Range range_of(uint64_t first, uint32_t limit)
{
    return (Range){first < INT64_MAX ? first : INT64_MAX, page_limit(limit)};
}

static char *timestamp(int64_t unix_time, Arena *arena)
{
    char text[32] = "";
    struct tm parts;
    if (gmtime_r(&(time_t){unix_time}, &parts))
        strftime(text, sizeof text, "%Y-%m-%dT%H:%M:%SZ", &parts);
    return arena_copy_text(arena, text);
}

static PbRunInfo *describe(const Run *run, Arena *arena)
{
    static const Throng__V1__RunStatus statuses[RUN_STATUS_COUNT] = {
        [RUN_RUNNING] = PB(RUN_STATUS, RUNNING), [RUN_FINISHED] = PB(RUN_STATUS, FINISHED),
        [RUN_STOPPED] = PB(RUN_STATUS, STOPPED), [RUN_INTERRUPTED] = PB(RUN_STATUS, INTERRUPTED),
        [RUN_FAILED] = PB(RUN_STATUS, FAILED),
    };
    PbRunInfo *info = PB_NEW(arena, run_info);
    info->run = (uint64_t)run->id;
    info->world = message_text(arena, run->def.world);
    info->scenario = message_text(arena, run->def.scenario);
    info->status = statuses[run->result.status];
    info->seed = run->def.seed;
    info->steering = message_text(arena, run->def.steering);
    info->detail = run_has_proxy(&run->def) ? PB(DETAIL, PROXY) : PB(DETAIL, FULL);
    info->imported = run_is_imported(&run->def);
    info->hosted = run->is_hosted;
    info->frames = run->result.frames;
    info->frame_seconds = (float)run->def.frame_seconds;
    info->started = timestamp(run->started, arena);
    info->build = message_text(arena, run->def.build);
    info->failure = message_text(arena, run->failure);
    if (run->has_checksum)
        info->results = stored_read_results(&run->result, arena);
    return info;
}

Answer handle_list_runs(Errand *errand, Call *call)
{
    Range range = range_of(call->request->list_runs->first, call->request->list_runs->limit);
    RunList runs;
    if (!errand_check_archive(errand, call) ||
        !archive_runs(errand->services->archive, range, &call->arena, &runs, &call->error))
        return NULL;
    PbRunPage *page = PB_NEW(&call->arena, run_page);
    page->runs = PB_LIST(&call->arena, runs.count);
    for (size_t i = 0; i < runs.count; i++)
        if (grant_covers(call_grant(call), runs.items[i].def.world))
            page->runs[page->n_runs++] = describe(&runs.items[i], &call->arena);
    page->next = runs.count == range.limit ? (uint64_t)runs.items[runs.count - 1].id + 1 : 0;
    return page;
}

Answer errand_describe_run(Errand *errand, Call *call, uint64_t id)
{
    Run run;
    Box bounds;
    if (!errand_find_run(errand, call, id, &run) ||
        !archive_bounds(errand->services->archive, run.id, &bounds, &call->error))
        return NULL;
    PbRunInfo *info = describe(&run, &call->arena);
    info->bounds = box_encode(bounds, &call->arena);
    info->def = stored_read_def(errand->services->archive, run.id, &call->arena, &call->error);
    if (!info->def)
        return NULL;
    info->def->model = (ProtobufCBinaryData){0};
    info->def->model_name = message_text(&call->arena, info->def->model_name);
    PbScenarioSource *source = info->def->scenario;
    if (source) {
        source->content = source->companion = (ProtobufCBinaryData){0};
        source->companion_name = message_text(&call->arena, source->companion_name);
        source->file_name = message_text(&call->arena, source->file_name);
    }
    return info;
}

Answer handle_get_run(Errand *errand, Call *call)
{
    return errand_describe_run(errand, call, call->request->get_run->run);
}

static bool read_arrival_times(Archive *archive, const Run *run, PbResults *results, Call *call)
{
    results->n_arrival_times = results->agents;
    results->arrival_times = ARENA_NEW(&call->arena, double, results->agents);
    bool ok = true;
    for (Range range = {0, LIMIT_PAGE_ITEMS}; ok && range.first < results->agents;
         range.first += range.limit) {
        Arena arena = {0};
        RunAgentList rows = {0};
        ok = archive_agents(archive, run->id, range, &arena, &rows, &call->error);
        for (size_t i = 0; ok && i < rows.count && rows.items[i].id < results->agents; i++)
            results->arrival_times[rows.items[i].id] =
                report_arrival_time(rows.items[i].arrival_frame, run->def.frame_seconds);
        arena_free(&arena);
    }
    return ok;
}

Answer handle_run_results(Errand *errand, Call *call)
{
    Run run;
    if (!errand_find_run(errand, call, call->request->get_results->run, &run))
        return NULL;
    if (!run.has_checksum)
        return call_fail(call, ERROR_STATE, "run %" PRId64 " has no results: it is %s", run.id,
                         run_status_name(run.result.status));
    PbResults *results = stored_read_results(&run.result, &call->arena);
    if (call->request->get_results->arrival_times &&
        !read_arrival_times(errand->services->archive, &run, results, call))
        return NULL;
    return results;
}

static bool read_scenario(Archive *archive, RunId run, Scenario *scenario, Call *call)
{
    const PbWorldDef *def = stored_read_def(archive, run, &call->arena, &call->error);
    return def &&
           translate_scenario(def->scenario, def->seed, (ScenarioQuota){0}, scenario, &call->error);
}

typedef struct Itinerary {
    Destinations destinations;
    AgentId next_id; /* AGENT_NONE once an emitter takes ids too, which the log does not show */
} Itinerary;

static void count_ids(Itinerary *itinerary, const AgentDef *defs, size_t count)
{
    for (size_t i = 0; i < count && itinerary->next_id != AGENT_NONE; i++)
        itinerary->next_id = defs[i].emitter ? AGENT_NONE : itinerary->next_id + 1;
}

static bool note_command(void *context, uint64_t frame, const Command *command, Error *error)
{
    (void)frame, (void)error;
    Itinerary *itinerary = context;
    destinations_note_command(&itinerary->destinations, command, itinerary->next_id);
    if (command->kind == COMMAND_SPAWN)
        count_ids(itinerary, command->spawn.defs, command->spawn.count);
    return true;
}

static bool add_destinations(Archive *archive, RunId run, PbAgentPage *page, Call *call)
{
    Scenario scenario;
    if (!read_scenario(archive, run, &scenario, call))
        return false;
    Itinerary itinerary = {0};
    destinations_note_scenario(&itinerary.destinations, &scenario);
    count_ids(&itinerary, scenario.agents.items, scenario.agents.count);
    scenario_free(&scenario);

    bool ok = stored_read_commands(archive, run, note_command, &itinerary, &call->error);
    for (size_t i = 0; i < page->n_agents; i++)
        page->agents[i]->destination =
            destinations_report(&itinerary.destinations, page->agents[i]->id, &call->arena);
    ARRAY_FREE(&itinerary.destinations);
    return ok;
}

Answer handle_run_agents(Errand *errand, Call *call)
{
    const PbReadAgents *request = call->request->read_agents;
    if (request->n_ids > 0)
        return call_fail(call, ERROR_INVALID, "a stored run's agents are read by page, not by id");
    Range range = range_of(request->first, request->limit);
    Run run;
    RunAgentList rows;
    if (!errand_find_run(errand, call, request->run, &run) ||
        !archive_agents(errand->services->archive, run.id, range, &call->arena, &rows,
                        &call->error))
        return NULL;
    PbAgentPage *page = PB_NEW(&call->arena, agent_page);
    page->frame = run.result.frames;
    page->n_agents = rows.count;
    page->agents = PB_LIST(&call->arena, rows.count);
    for (size_t i = 0; i < rows.count; i++)
        page->agents[i] = stored_read_agent(&rows.items[i], &call->arena);
    page->next = rows.count == range.limit ? rows.items[rows.count - 1].id + 1 : 0;
    if (request->destinations && !add_destinations(errand->services->archive, run.id, page, call))
        return NULL;
    return page;
}

Answer handle_read_events(Errand *errand, Call *call)
{
    const PbReadEvents *request = call->request->read_events;
    Range range = range_of(request->first, request->limit);
    Run run;
    RunEventList rows;
    if (!errand_find_run(errand, call, request->run, &run) ||
        !archive_events(errand->services->archive, run.id, range, &call->arena, &rows,
                        &call->error))
        return NULL;
    PbEventPage *page = PB_NEW(&call->arena, event_page);
    page->n_events = rows.count;
    page->events = PB_LIST(&call->arena, rows.count);
    for (size_t i = 0; i < rows.count; i++)
        page->events[i] = stored_read_event(&rows.items[i], &call->arena);
    page->next = rows.count == range.limit ? range.first + range.limit : 0;
    return page;
}

/* Obstacles are not stored as such: they are the scenario's, then those of the command log. */
typedef struct ObstaclePager {
    Arena *arena;
    Range range;
    ObstacleId next_id;
    PbObstaclePage *page;
} ObstaclePager;

static void page_obstacle(ObstaclePager *pager, const Shape *shape)
{
    PbObstaclePage *page = pager->page;
    ObstacleId id = pager->next_id++;
    if (id == pager->range.first + pager->range.limit)
        page->next = id;
    if (id >= pager->range.first && page->n_obstacles < pager->range.limit)
        page->obstacles[page->n_obstacles++] = report_obstacle(id, shape, pager->arena);
}

static bool page_added_obstacle(void *pager, uint64_t frame, const Command *command, Error *error)
{
    (void)frame, (void)error;
    if (command->kind == COMMAND_ADD_OBSTACLE)
        page_obstacle(pager, &command->add_obstacle);
    return true;
}

Answer handle_run_obstacles(Errand *errand, Call *call)
{
    const PbReadObstacles *request = call->request->read_obstacles;
    Archive *archive = errand->services->archive;
    Run run;
    Scenario scenario;
    if (!errand_find_run(errand, call, request->run, &run) ||
        !read_scenario(archive, run.id, &scenario, call))
        return NULL;

    ObstaclePager pager = {
        .arena = &call->arena,
        .range = range_of(request->first, request->limit),
        .page = PB_NEW(&call->arena, obstacle_page),
    };
    pager.page->obstacles = PB_LIST(&call->arena, pager.range.limit);
    for (size_t i = 0; i < scenario.obstacles.count; i++)
        page_obstacle(&pager, &scenario.obstacles.items[i]);
    scenario_free(&scenario);
    bool ok = stored_read_commands(archive, run.id, page_added_obstacle, &pager, &call->error);
    return ok ? pager.page : NULL;
}
