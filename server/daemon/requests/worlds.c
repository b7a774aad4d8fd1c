/* The requests that a world's own thread serves, between two frames. */
#include <inttypes.h>
#include <string.h>

#include "base/clock.h"
#include "daemon/access/players.h"
#include "daemon/access/quotas.h"
#include "daemon/hosting/notices.h"
#include "daemon/hosting/persistence.h"
#include "daemon/hosting/playback.h"
#include "daemon/requests/handlers.h"
#include "run/command_codec.h"
#include "run/report.h"

static bool check_unfinished(const Host *host, Call *call)
{
    return host->state != HOST_FINISHED ||
           error_set(&call->error, ERROR_STATE, "world \"%s\" has finished, at frame %" PRIu64,
                     host->def.name, host->simulation.frame);
}

static bool check_not_stepping(const Host *host, Call *call)
{
    return !host->stepping || error_set(&call->error, ERROR_STATE,
                                        "another client is stepping world \"%s\"", host->def.name);
}

static Throng__V1__Applied *applied(const Host *host, Call *call, uint32_t first_id)
{
    Throng__V1__Applied *reply = PB_NEW(&call->arena, applied);
    reply->frame = host->simulation.frame;
    reply->first_id = first_id;
    return reply;
}

static void send_confirmed(void *context, const Error *failure)
{
    Call *call = context;
    if (failure) {
        call->error = *failure;
        error_prefix(&call->error, "it took effect, but would not survive a restart");
    }
    call_answer(call, failure ? NULL : call->held);
}

/* Holds an answer back until all that the world has done would survive a kill. */
static Answer confirm(Host *host, Call *call, Answer answer)
{
    call->held = answer;
    persistence_confirm(host, send_confirmed, call);
    return ANSWER_LATER;
}

static void confirm_steps(Host *host, HostTask *task, const Error *failure)
{
    (void)failure; /* steps that have begun do not fail */
    Call *call = (Call *)task;
    confirm(host, call, host_info(host, &call->arena));
}

Answer handle_get_world(Host *host, Call *call)
{
    return host_info(host, &call->arena);
}

Answer handle_pause_world(Host *host, Call *call)
{
    if (!check_unfinished(host, call))
        return NULL;
    host->state = HOST_PAUSED;
    return confirm(host, call, host_info(host, &call->arena));
}

Answer handle_resume_world(Host *host, Call *call)
{
    if (!check_unfinished(host, call) || !check_not_stepping(host, call))
        return NULL;
    if (host->def.mode == MODE_LOCKSTEP)
        return call_fail(call, ERROR_STATE, "world \"%s\" is in lockstep: step it", host->def.name);
    if (host->state == HOST_PAUSED)
        host->pace.next_step = clock_seconds();
    host->state = HOST_RUNNING;
    return confirm(host, call, host_info(host, &call->arena));
}

Answer handle_step_world(Host *host, Call *call)
{
    if (!check_unfinished(host, call) || !check_not_stepping(host, call))
        return NULL;
    if (host->state == HOST_RUNNING)
        return call_fail(call, ERROR_STATE, "world \"%s\" is running: pause it first",
                         host->def.name);
    uint32_t frames = call->request->step_world->frames;
    host->steps_left = frames > 0 ? frames : 1;
    call->task.finish = confirm_steps;
    host->stepping = &call->task;
    return ANSWER_LATER;
}

Answer handle_close_world(Host *host, Call *call)
{
    host->closing = &call->task;
    return ANSWER_LATER;
}

Answer handle_control_playback(Host *host, Call *call)
{
    const Throng__V1__ControlPlayback *request = call->request->control_playback;
    if (host->def.origin != ORIGIN_PLAYBACK)
        return call_fail(call, ERROR_STATE, "world \"%s\" is live, not a stored run being played",
                         host->def.name);
    if (call->grant->role != ROLE_ADMIN && strcmp(call->grant->name, host->def.creator_name) != 0)
        return call_fail(call, ERROR_DENIED, "another token started this playback");
    if (request->pause && request->resume)
        return call_fail(call, ERROR_INVALID, "give either pause or resume");
    if (request->close)
        return handle_close_world(host, call);
    if (!playback_control(host, request->speed, request->seek ? &request->frame : NULL,
                          &call->error))
        return NULL;
    if (request->pause)
        return handle_pause_world(host, call);
    return request->resume ? handle_resume_world(host, call) : handle_get_world(host, call);
}

/* The edge at which a client's message becomes a native command, held to what its sender may do. */
static bool admit_command(Host *host, Call *call, Command *command)
{
    const PbCommand *message = call->request->apply->command;
    const Limits *limits = &host->services->limits;
    World *world = host->simulation.world;
    Error *error = &call->error;
    if (!players_check_kind(call->grant, command_kind_of(message), error) ||
        !command_decode(message, &call->arena, command, error) ||
        !players_check_command(world, limits, call->grant, command, error))
        return false;
    if ((command->kind == COMMAND_SET_VIEW || command->kind == COMMAND_DROP_VIEW) &&
        command->view.id >= SUBSCRIPTION_VIEWS)
        return error_set(error, ERROR_INVALID, "view ids from %u up belong to subscriptions",
                         SUBSCRIPTION_VIEWS);
    return quotas_check_command(limits, world, command, error);
}

static Answer apply(Host *host, Call *call)
{
    Command command;
    uint32_t first_id = 0;
    if (!admit_command(host, call, &command) || !check_unfinished(host, call) ||
        !persistence_check(host, &call->error) ||
        !simulation_apply(&host->simulation, &command, &first_id, &call->error))
        return NULL;
    if (command.kind == COMMAND_DRIVE)
        publisher_note_drive(host->publisher, call->task.peer, command.drive.inputs,
                             command.drive.count);
    return confirm(host, call, applied(host, call, first_id));
}

Answer handle_apply(Host *host, Call *call)
{
    double start = clock_seconds();
    call_answer(call, apply(host, call)); /* before any checkpoint, which would hold the reply up */
    persistence_count_work(host, clock_seconds() - start);
    return ANSWER_LATER;
}

/* The result points to `box`, and into `follow`. */
static CameraTarget target_decode(const PbBox *view, const Throng__V1__Follow *follow, Box *box)
{
    if (view)
        *box = box_decode(view);
    return (CameraTarget){view ? box : NULL, follow ? &follow->agent : NULL};
}

Answer handle_subscribe(Host *host, Call *call)
{
    const Throng__V1__Subscribe *request = call->request->subscribe;
    Box box;
    SubscriptionDef def = {
        .target = target_decode(request->view, request->follow, &box),
        .interval = request->interval,
        .precision = request->precision,
        .density_cell = request->density_cell,
        .exact = request->exact,
        .headings = request->headings,
        .all_events = request->all_events,
        .afar = request->afar,
        .footsteps = request->footsteps,
    };
    Throng__V1__Subscribed *reply = PB_NEW(&call->arena, subscribed);
    if (!check_unfinished(host, call) ||
        !publisher_subscribe(host->publisher, call->task.peer, call->grant, &def,
                             &reply->subscription, &call->error))
        return NULL;
    reply->world = host_info(host, &call->arena);
    return reply;
}

Answer handle_move_view(Host *host, Call *call)
{
    const Throng__V1__MoveView *request = call->request->move_view;
    Box box;
    if (!publisher_move(host->publisher, call->task.peer, call->grant, request->subscription,
                        target_decode(request->view, request->follow, &box), &call->error))
        return NULL;
    return applied(host, call, 0);
}

Answer handle_unsubscribe(Host *host, Call *call)
{
    uint32_t id = call->request->unsubscribe->subscription;
    if (!publisher_unsubscribe(host->publisher, call->task.peer, id, &call->error))
        return NULL;
    return applied(host, call, 0);
}

Answer handle_world_results(Host *host, Call *call)
{
    const Simulation *simulation = &host->simulation;
    RunResult result = results_of_world(simulation->world, simulation->frame_seconds, &call->arena);
    PbResults *results = report_results(&result, &call->arena);
    if (!call->request->get_results->arrival_times)
        return results;
    results->n_arrival_times = results->agents;
    results->arrival_times = ARENA_NEW(&call->arena, double, results->agents);
    for (AgentId id = 0; id < results->agents; id++)
        results->arrival_times[id] = report_arrival_time(
            world_agent(simulation->world, id).arrival_frame, simulation->frame_seconds);
    return results;
}

static int compare_ids(const void *a, const void *b)
{
    AgentId first = *(const AgentId *)a, second = *(const AgentId *)b;
    return (first > second) - (first < second);
}

/* Has a player's request for a page name its own agents, and gives the page's `next`. */
static AgentId name_own_agents(Host *host, Call *call)
{
    PbReadAgents *request = call->request->read_agents;
    World *world = host->simulation.world;
    const AgentIds *own =
        world_owned_agents(world, owners_player(world_owners(world), call->grant->name));
    request->ids = ARENA_NEW(&call->arena, AgentId, own->count);
    for (size_t i = 0; i < own->count; i++)
        if (own->items[i] >= request->first)
            request->ids[request->n_ids++] = own->items[i];
    qsort(request->ids, request->n_ids, sizeof(AgentId), compare_ids);
    if (request->n_ids <= page_limit(request->limit))
        return 0;
    request->n_ids = page_limit(request->limit);
    return request->ids[request->n_ids];
}

Answer handle_world_agents(Host *host, Call *call)
{
    const PbReadAgents *request = call->request->read_agents;
    const Simulation *simulation = &host->simulation;
    const Owners *owners = world_owners(simulation->world);
    AgentId total = world_stats(simulation->world).agents;
    if (request->n_ids > LIMIT_PAGE_ITEMS)
        return call_fail(call, ERROR_LIMIT, "the limit is %u ids a request", LIMIT_PAGE_ITEMS);
    if (!players_check_agents(owners, call->grant, request->ids, request->n_ids, &call->error))
        return NULL;

    PbAgentPage *page = PB_NEW(&call->arena, agent_page);
    page->frame = simulation->frame;
    page->n_agents = request->n_ids;
    if (request->n_ids == 0 && call->grant->role == ROLE_PLAYER) {
        page->next = name_own_agents(host, call);
        page->n_agents = request->n_ids;
    } else if (request->n_ids == 0 && request->first < total) {
        uint32_t limit = page_limit(request->limit), left = total - request->first;
        page->n_agents = left > limit ? limit : left;
        page->next = left > limit ? request->first + limit : 0;
    }
    page->agents = PB_LIST(&call->arena, page->n_agents);
    for (uint32_t i = 0; i < page->n_agents; i++) {
        AgentId id = request->n_ids > 0 ? request->ids[i] : request->first + i;
        if (id >= total)
            return call_fail(call, ERROR_NOT_FOUND, "there is no agent %u", id);
        page->agents[i] =
            report_agent(simulation->world, id, simulation->frame_seconds, &call->arena);
        page->agents[i]->player = (char *)owners_name(owners, owners_of(owners, id));
        if (request->destinations)
            page->agents[i]->destination =
                report_destination(&simulation->destinations, id, &call->arena);
    }
    return page;
}

Answer handle_world_obstacles(Host *host, Call *call)
{
    const Throng__V1__ReadObstacles *request = call->request->read_obstacles;
    const Obstacles *obstacles = world_obstacles(host->simulation.world);
    ObstacleId id = request->first, end = obstacles_id_limit(obstacles);
    uint32_t limit = page_limit(request->limit);

    PbObstaclePage *page = PB_NEW(&call->arena, obstacle_page);
    page->obstacles = PB_LIST(&call->arena, limit < end ? limit : end);
    for (; id < end && page->n_obstacles < limit; id++) {
        const Shape *shape = obstacles_shape(obstacles, id);
        if (shape)
            page->obstacles[page->n_obstacles++] = report_obstacle(id, shape, &call->arena);
    }
    page->next = id < end ? id : 0;
    return page;
}

Answer handle_world_score(Host *host, Call *call)
{
    if (!host->simulation.scorer)
        return call_fail(call, ERROR_STATE, "world \"%s\" was created without scoring",
                         host->def.name);
    return report_simulation_score(&host->simulation, call->request->get_score->per_agent,
                                   &call->arena, &call->error);
}
