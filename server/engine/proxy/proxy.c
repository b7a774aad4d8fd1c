/* Keeps the agents and the timing wheel of their events, and handles the events. */
#include "proxy/next_segment.h"

/* Keeps the proxy's draws apart from those of goals and of steering. */
#define PROXY_STREAMS (UINT64_C(2) << 32)

#define STRAIGHT_PLAN        0.03f /* the cost of a straight route, where any other costs 1 */
#define SLOWEST_HANDOVER     0.25f /* of an agent's desired speed */
#define WAYPOINT_PACE_CHANGE 0.2f  /* a change by this share makes a waypoint */

enum {
    PLAN_GRAIN = 8,
    PLAN_BATCH = 250,
    REROUTE_GRAIN = 4096,
    PREFETCH_AHEAD = 8,
    SLOT_KEPT = 1 << 16 /* entries; a wheel slot that held more gives its memory back */
};

bool proxy_check(const ProxyDef *def, Error *error)
{
    DelayModel model;
    return delays_read(def->settings, def->setting_count, &model, error);
}

Proxy *proxy_create(const ProxyDef *def, Error *error)
{
    DelayModel model;
    if (!delays_read(def->settings, def->setting_count, &model, error))
        return NULL;
    Proxy *proxy = NEW(Proxy, 1);
    proxy->def = *def;
    proxy->def.settings = NULL;
    proxy->model = model;
    proxy->scratch = NEW(NavScratch *, jobs_threads(def->jobs));
    for (int i = 0; i < jobs_threads(def->jobs); i++)
        proxy->scratch[i] = nav_scratch_create();
    segment_grid_init(&proxy->grid);
    return proxy;
}

void proxy_destroy(Proxy *proxy)
{
    if (!proxy)
        return;
    for (int i = 0; i < jobs_threads(proxy->def.jobs); i++)
        nav_scratch_destroy(proxy->scratch[i]);
    free(proxy->scratch);
    for (size_t slot = 0; slot < WHEEL_SLOTS; slot++)
        ARRAY_FREE(&proxy->wheel[slot]);
    segment_grid_free(&proxy->grid);
    for (size_t id = 0; id < proxy->agents.count; id++)
        corridor_free(&proxy->agents.items[id].corridor);
    ARRAY_FREE(&proxy->agents);
    ARRAY_FREE(&proxy->backlog);
    ARRAY_FREE(&proxy->queues);
    ARRAY_FREE(&proxy->due);
    ARRAY_FREE(&proxy->planning);
    ARRAY_FREE(&proxy->events);
    free(proxy);
}

float proxy_margin(const Proxy *proxy)
{
    return proxy->model.margin;
}

bool proxy_contains(const Proxy *proxy, uint32_t id)
{
    return id < proxy->agents.count && proxy->agents.items[id].next_event != NOT_IN_PROXY;
}

Vec2 proxy_position(const Proxy *proxy, uint32_t id)
{
    const ProxyAgent *agent = &proxy->agents.items[id];
    return proxy->frame >= agent->exit
               ? agent->position
               : segment_position(proxy_segment(proxy, agent), proxy->frame);
}

static void schedule(Proxy *proxy, uint32_t id, uint32_t frame)
{
    frame = frame > proxy->frame ? frame : proxy->frame + 1;
    if (frame >= proxy->agents.items[id].due)
        return;
    proxy->agents.items[id].due = frame;
    ARRAY_PUSH(&proxy->wheel[frame % WHEEL_SLOTS], (WheelEntry){id, frame});
}

/* Schedules the frame in which a segment has come this share of its way, or else its end. */
static void schedule_at_share(Proxy *proxy, const Segment *segment, float share)
{
    uint32_t frame = segment->exit;
    if (share < 1 && segment->exit != FOREVER)
        frame = segment->entry + (uint32_t)ceilf(share * (float)(segment->exit - segment->entry));
    schedule(proxy, segment->id, frame);
}

static void leave_cell(Proxy *proxy, const ProxyAgent *agent)
{
    uint32_t moved = segment_grid_remove(&proxy->grid, agent->cell, agent->index);
    proxy->agents.items[moved].index = agent->index;
}

/* Begins a segment where and when the agent's last segment ended. */
static void begin_segment(Proxy *proxy, uint32_t id, NextSegment next)
{
    ProxyAgent *agent = &proxy->agents.items[id];
    bool ends = next.frames < FOREVER - agent->exit;
    Segment segment = {
        .from = agent->position,
        .step = vec_scale(vec_sub(next.to, agent->position), 1 / (float)next.frames),
        .entry = agent->exit,
        .exit = ends ? agent->exit + next.frames : FOREVER,
        .radius = agent->params.radius,
        .id = id,
    };
    if (agent->next_event != NOT_IN_PROXY && agent->cell == next.cell) {
        *proxy_segment(proxy, agent) = segment;
    } else {
        if (agent->next_event != NOT_IN_PROXY)
            leave_cell(proxy, agent);
        agent->cell = next.cell;
        agent->index = segment_grid_add(&proxy->grid, next.cell, &segment);
    }
    agent->position = next.to;
    agent->exit = segment.exit;
    agent->next_event = (uint8_t)next.event;
    agent->ends_at_turn = next.ends_at_turn;
    agent->due = NOT_DUE;
    schedule_at_share(proxy, &segment, views_entry(proxy->def.views, segment.from, next.to));

    uint64_t bits;
    memcpy(&bits, &next.to, sizeof bits);
    proxy->counts.checksum += random_mix(random_mix(bits + id) + segment.exit);
}

/* Ends the agent's segment here and now. An agent with somewhere to go sets out in the next
 * advance, as from this frame. */
static void interrupt(Proxy *proxy, uint32_t id, Vec2 position, bool has_route)
{
    ProxyAgent *agent = &proxy->agents.items[id];
    queues_cancel(proxy, agent);
    agent->position = position;
    agent->exit = proxy->frame;
    agent->has_slot = agent->is_first = false;
    if (!has_route)
        corridor_forget(&agent->corridor);
    begin_segment(proxy, id, standing_segment(position, FOREVER, NEXT_NONE));
    if (agent->target.speed == 0) {
        agent->waypoint_pace = 0;
        return;
    }
    agent->next_event = has_route ? NEXT_REINSERT : NEXT_PLAN;
    agent->exit = proxy->frame;
    if (has_route) {
        schedule(proxy, id, proxy->frame + 1);
    } else if (!agent->in_backlog) {
        agent->in_backlog = true;
        ARRAY_PUSH(&proxy->backlog, id);
    }
}

/* A demoted agent keeps its last speed until it next draws a delay. Otherwise a player could hurry
 * a jammed unit by looking at it and away again. */
static float lag_of(const Handover *handover)
{
    float speed = maxf(vec_length(handover->velocity), SLOWEST_HANDOVER * handover->target.speed);
    return handover->target.speed > speed ? handover->target.speed / speed - 1 : 0;
}

void proxy_insert(Proxy *proxy, uint32_t id, const Handover *handover)
{
    while (proxy->agents.count <= id) {
        Random random = random_stream(proxy->def.seed, PROXY_STREAMS + proxy->agents.count);
        ARRAY_PUSH(&proxy->agents, (ProxyAgent){.random = random, .due = NOT_DUE});
    }
    ProxyAgent *agent = &proxy->agents.items[id];
    *agent = (ProxyAgent){
        .heading = handover->heading,
        .params = handover->params,
        .lag = lag_of(handover),
        .in_backlog = agent->in_backlog,
        .waypoint_pace = vec_length(handover->velocity) * proxy->def.frame_seconds,
        .encounters = agent->encounters,
        .random = agent->random,
        .target = handover->target,
        .corridor = handover->corridor,
    };
    proxy->counts.agents++;

    /* Steering checks only the start of a leg and may brush a corner, so check the whole leg. */
    bool has_route = agent->corridor.count > 0 && agent->target.speed > 0 &&
                     corridor_can_head_for(proxy->def.ground, handover->position,
                                           corridor_next_point(&agent->corridor),
                                           agent->params.radius, CELL_SLACK);
    interrupt(proxy, id, handover->position, has_route);
}

Vec2 proxy_velocity(const Proxy *proxy, uint32_t id)
{
    const ProxyAgent *agent = &proxy->agents.items[id];
    bool between_segments = proxy->frame >= agent->exit;
    Vec2 step = between_segments ? vec_scale(agent->heading, agent->waypoint_pace)
                                 : proxy_segment(proxy, agent)->step;
    return vec_scale(step, 1 / proxy->def.frame_seconds);
}

Vec2 proxy_heading(const Proxy *proxy, uint32_t id)
{
    return proxy->agents.items[id].heading;
}

void proxy_set_params(Proxy *proxy, uint32_t id, AgentParams params)
{
    proxy->agents.items[id].params = params;
}

Handover proxy_remove(Proxy *proxy, uint32_t id)
{
    ProxyAgent *agent = &proxy->agents.items[id];
    Vec2 position = proxy_position(proxy, id), velocity = proxy_velocity(proxy, id);
    Handover handover = {position,      velocity,      agent->heading,
                         agent->params, agent->target, agent->corridor};
    if (agent->has_slot)
        corridor_forget(&handover.corridor);
    agent->corridor = (PathCorridor){0};
    queues_cancel(proxy, agent);
    leave_cell(proxy, agent);
    agent->next_event = NOT_IN_PROXY;
    agent->due = NOT_DUE;
    proxy->counts.agents--;
    return handover;
}

bool proxy_send(Proxy *proxy, uint32_t id, const MoveTarget *target)
{
    ProxyAgent *agent = &proxy->agents.items[id];
    const DelayModel *model = &proxy->model;
    if (agent->target.speed == 0 && target->speed > 0)
        agent->delay_left =
            (model->delays == DELAYS_OFF ? 0 : model->start) / proxy->def.frame_seconds;
    bool halts = target->speed == 0 && agent->waypoint_pace > 0;
    agent->target = *target;
    interrupt(proxy, id, proxy_position(proxy, id), false);
    return halts;
}

static void collect_due(Proxy *proxy)
{
    WheelSlot *slot = &proxy->wheel[proxy->frame % WHEEL_SLOTS];
    ProxyAgent *agents = proxy->agents.items;
    size_t kept = 0;
    proxy->due.count = proxy->planning.count = 0;
    for (size_t i = 0; i < slot->count; i++) {
        if (i + PREFETCH_AHEAD < slot->count)
            memory_prefetch(&agents[slot->items[i + PREFETCH_AHEAD].id], sizeof(ProxyAgent));
        WheelEntry entry = slot->items[i];
        ProxyAgent *agent = &agents[entry.id];
        if (agent->due != entry.frame)
            continue;
        if (entry.frame != proxy->frame) {
            slot->items[kept++] = entry;
            continue;
        }
        agent->due = NOT_DUE;
        ARRAY_PUSH(&proxy->due, entry.id);
        if (agent->next_event == NEXT_REPLAN && agent->exit <= proxy->frame)
            ARRAY_PUSH(&proxy->planning, entry.id);
    }
    slot->count = kept;
    if (kept == 0 && slot->capacity > SLOT_KEPT)
        ARRAY_FREE(slot);
}

static void plan_routes(void *context, size_t begin, size_t end, int worker)
{
    const Proxy *proxy = context;
    for (size_t i = begin; i < end; i++) {
        ProxyAgent *agent = &proxy->agents.items[proxy->planning.items[i]];
        corridor_plan(&agent->corridor, proxy->def.ground, proxy->scratch[worker], agent->position,
                      agent->target.area, agent->params.radius);
    }
}

static void plan(Proxy *proxy)
{
    jobs_run(proxy->def.jobs, proxy->planning.count, PLAN_GRAIN, plan_routes, proxy);
}

/* A million orders at once would stall a frame for many seconds, so only so many get their routes
 * in each. The rest set out later. */
static void plan_backlog(Proxy *proxy)
{
    for (float spent = 0; spent < proxy->model.plans && proxy->backlog.count > 0;) {
        float batch = minf(PLAN_BATCH, proxy->model.plans - spent);
        proxy->planning.count = 0;
        while ((float)proxy->planning.count < batch && proxy->backlog.count > 0) {
            uint32_t id = proxy->backlog.items[--proxy->backlog.count];
            proxy->agents.items[id].in_backlog = false;
            if (proxy->agents.items[id].next_event == NEXT_PLAN)
                ARRAY_PUSH(&proxy->planning, id);
        }
        plan(proxy);
        for (size_t i = 0; i < proxy->planning.count; i++) {
            ProxyAgent *agent = &proxy->agents.items[proxy->planning.items[i]];
            spent += agent->corridor.count > 1 ? 1 : STRAIGHT_PLAN;
            agent->next_event = NEXT_REINSERT;
            agent->exit = proxy->frame - 1;
            ARRAY_PUSH(&proxy->due, proxy->planning.items[i]);
        }
    }
}

static void emit(Proxy *proxy, ProxyEventKind kind, uint32_t id)
{
    ARRAY_PUSH(&proxy->events, (ProxyEvent){kind, id, proxy_position(proxy, id)});
}

static void reinsert(Proxy *proxy, uint32_t id)
{
    ProxyAgent *agent = &proxy->agents.items[id];
    bool turned = agent->ends_at_turn, had_slot = agent->has_slot;
    agent->pending_encounters += proxy_segment(proxy, agent)->encounters;
    begin_segment(proxy, id, next_segment(proxy, agent));

    float pace = vec_length(proxy_segment(proxy, agent)->step);
    if ((turned && pace > 0) || agent->has_slot != had_slot ||
        fabsf(pace - agent->waypoint_pace) > WAYPOINT_PACE_CHANGE * agent->waypoint_pace) {
        agent->waypoint_pace = pace;
        emit(proxy, PROXY_WAYPOINT, id);
    }
}

static void stop(Proxy *proxy, uint32_t id)
{
    ProxyAgent *agent = &proxy->agents.items[id];
    emit(proxy, agent->next_event == NEXT_ARRIVE ? PROXY_ARRIVED : PROXY_STRANDED, id);
    queues_cancel(proxy, agent);
    corridor_forget(&agent->corridor);
    begin_segment(proxy, id, standing_segment(agent->position, FOREVER, NEXT_NONE));
}

static bool is_ending(const ProxyAgent *agent)
{
    return agent->next_event == NEXT_ARRIVE || agent->next_event == NEXT_STRAND;
}

static void handle_event(Proxy *proxy, uint32_t id)
{
    ProxyAgent *agent = &proxy->agents.items[id];
    if (agent->exit > proxy->frame) {
        /* An entry event. If the zone has moved, the segment may enter a zone further along. */
        const Segment *segment = proxy_segment(proxy, agent);
        float done =
            (float)(proxy->frame - segment->entry) / (float)(segment->exit - segment->entry);
        float share = views_entry(proxy->def.views, proxy_position(proxy, id), agent->position);
        schedule_at_share(proxy, segment, done + share * (1 - done));
    } else {
        /* An agent that sets out as from the last frame may have arrived already. */
        if (!is_ending(agent))
            reinsert(proxy, id);
        if (is_ending(agent) && agent->exit <= proxy->frame)
            stop(proxy, id);
    }
    if (views_near(proxy->def.views, proxy_position(proxy, id), 0))
        emit(proxy, PROXY_ENTERED, id);
}

const ProxyEvents *proxy_advance(Proxy *proxy)
{
    proxy->frame++;
    proxy->events.count = 0;
    collect_due(proxy);
    plan(proxy);
    plan_backlog(proxy);
    for (size_t i = 0; i < proxy->due.count; i++)
        handle_event(proxy, proxy->due.items[i]);
    return &proxy->events;
}

static bool append_if_inside(const Proxy *proxy, const Segment *segment, Box box,
                             AgentSamples *found)
{
    Vec2 position = segment_position(segment, proxy->frame);
    if (!box_contains(box, position))
        return false;
    Vec2 velocity = vec_scale(segment->step, 1 / proxy->def.frame_seconds);
    ARRAY_PUSH(found, (AgentSample){segment->id, position, velocity, segment->radius});
    return true;
}

void proxy_add_zone(Proxy *proxy, Box zone, AgentSamples *inside)
{
    for (SegmentScan scan = segments_near(&proxy->grid, zone); segments_next(&proxy->grid, &scan);)
        for (const Segment *segment = scan.begin; segment < scan.end; segment++) {
            if (append_if_inside(proxy, segment, zone, inside) || segment->exit == FOREVER)
                continue;
            float share = zone_entry(zone, segment->from, segment_position(segment, segment->exit));
            if (share < 1)
                schedule_at_share(proxy, segment, share);
        }
}

void proxy_within(const Proxy *proxy, Box box, AgentSamples *found)
{
    for (SegmentScan scan = segments_near(&proxy->grid, box); segments_next(&proxy->grid, &scan);)
        for (const Segment *segment = scan.begin; segment < scan.end; segment++)
            append_if_inside(proxy, segment, box, found);
}

bool proxy_overlaps(const Proxy *proxy, Vec2 centre, float radius)
{
    Box box = box_around(centre, radius + proxy->grid.largest_radius);
    for (SegmentScan scan = segments_near(&proxy->grid, box); segments_next(&proxy->grid, &scan);)
        for (const Segment *segment = scan.begin; segment < scan.end; segment++)
            if (vec_distance(segment_position(segment, proxy->frame), centre) <
                radius + segment->radius)
                return true;
    return false;
}

typedef struct Rerouting {
    const Proxy *proxy;
    bool *touched; /* by id */
} Rerouting;

static void find_touched(void *context, size_t begin, size_t end, int worker)
{
    (void)worker;
    const Rerouting *rerouting = context;
    const Proxy *proxy = rerouting->proxy;
    for (uint32_t id = (uint32_t)begin; id < end; id++) {
        const ProxyAgent *agent = &proxy->agents.items[id];
        rerouting->touched[id] =
            agent->next_event != NOT_IN_PROXY &&
            corridor_is_touched(&agent->corridor, proxy->def.ground, proxy_position(proxy, id),
                                agent->params.radius);
    }
}

void proxy_reroute(Proxy *proxy)
{
    Rerouting rerouting = {proxy, NEW(bool, proxy->agents.count)};
    jobs_run(proxy->def.jobs, proxy->agents.count, REROUTE_GRAIN, find_touched, &rerouting);
    for (uint32_t id = 0; id < proxy->agents.count; id++)
        if (rerouting.touched[id])
            interrupt(proxy, id, proxy_position(proxy, id), false);
    free(rerouting.touched);
}

uint32_t proxy_encounters(const Proxy *proxy, uint32_t id)
{
    return id < proxy->agents.count ? proxy->agents.items[id].encounters : 0;
}

ProxyCounts proxy_counts(const Proxy *proxy)
{
    return proxy->counts;
}
