/* Keeps the travellers and their calendar, and handles their events. */
#include "proxy/stretch.h"

/* Keeps the proxy's draws apart from those of goals and of steering. */
#define PROXY_STREAMS (UINT64_C(2) << 32)

#define STRAIGHT_PLAN      0.03f /* what a route without bends costs, of one with them */
#define SLOWEST_HANDOVER   0.25f /* of its desired speed */
#define PACE_WORTH_TELLING 0.2f  /* a change by this share makes a waypoint */

enum {
    PLAN_GRAIN = 8,
    PLAN_BATCH = 250,
    REROUTE_GRAIN = 4096,
    PREFETCH_AHEAD = 8,
    DAY_KEPT = 1 << 16 /* appointments; a day that held more gives its memory back */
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
    ledger_init(&proxy->ledger);
    return proxy;
}

void proxy_destroy(Proxy *proxy)
{
    if (!proxy)
        return;
    for (int i = 0; i < jobs_threads(proxy->def.jobs); i++)
        nav_scratch_destroy(proxy->scratch[i]);
    free(proxy->scratch);
    for (size_t day = 0; day < CALENDAR_DAYS; day++)
        ARRAY_FREE(&proxy->calendar[day]);
    ledger_free(&proxy->ledger);
    for (size_t id = 0; id < proxy->travellers.count; id++)
        corridor_free(&proxy->travellers.items[id].corridor);
    ARRAY_FREE(&proxy->travellers);
    ARRAY_FREE(&proxy->backlog);
    ARRAY_FREE(&proxy->gates);
    ARRAY_FREE(&proxy->due);
    ARRAY_FREE(&proxy->planning);
    ARRAY_FREE(&proxy->news);
    free(proxy);
}

float proxy_margin(const Proxy *proxy)
{
    return proxy->model.margin;
}

bool proxy_holds(const Proxy *proxy, uint32_t id)
{
    return id < proxy->travellers.count && proxy->travellers.items[id].sequel != SEQUEL_ABSENT;
}

Vec2 proxy_position(const Proxy *proxy, uint32_t id)
{
    const ProxyAgent *traveller = &proxy->travellers.items[id];
    return proxy->frame >= traveller->exit
               ? traveller->position
               : visit_position(proxy_visit(proxy, traveller), proxy->frame);
}

static void make_appointment(Proxy *proxy, uint32_t id, uint32_t frame)
{
    frame = frame > proxy->frame ? frame : proxy->frame + 1;
    if (frame >= proxy->travellers.items[id].due)
        return;
    proxy->travellers.items[id].due = frame;
    ARRAY_PUSH(&proxy->calendar[frame % CALENDAR_DAYS], (Appointment){id, frame});
}

/* For the frame in which a visit has come this share of its way, or else for its end. */
static void appoint_at_share(Proxy *proxy, const Visit *visit, float share)
{
    uint32_t frame = visit->exit;
    if (share < 1 && visit->exit != VISIT_FOR_GOOD)
        frame = visit->entry + (uint32_t)ceilf(share * (float)(visit->exit - visit->entry));
    make_appointment(proxy, visit->id, frame);
}

static void leave_cell(Proxy *proxy, const ProxyAgent *traveller)
{
    uint32_t moved = ledger_remove(&proxy->ledger, traveller->cell, traveller->place);
    proxy->travellers.items[moved].place = traveller->place;
}

/* Begins a visit where and when the last one ended. */
static void lay(Proxy *proxy, uint32_t id, Stretch stretch)
{
    ProxyAgent *traveller = &proxy->travellers.items[id];
    bool ends = stretch.frames < VISIT_FOR_GOOD - traveller->exit;
    Visit visit = {
        .from = traveller->position,
        .step = vec_scale(vec_sub(stretch.to, traveller->position), 1 / (float)stretch.frames),
        .entry = traveller->exit,
        .exit = ends ? traveller->exit + stretch.frames : VISIT_FOR_GOOD,
        .radius = traveller->params.radius,
        .id = id,
    };
    if (traveller->sequel != SEQUEL_ABSENT && traveller->cell == stretch.cell) {
        *proxy_visit(proxy, traveller) = visit;
    } else {
        if (traveller->sequel != SEQUEL_ABSENT)
            leave_cell(proxy, traveller);
        traveller->cell = stretch.cell;
        traveller->place = ledger_add(&proxy->ledger, stretch.cell, &visit);
    }
    traveller->position = stretch.to;
    traveller->exit = visit.exit;
    traveller->sequel = (uint8_t)stretch.sequel;
    traveller->bends = stretch.bends;
    traveller->due = NOT_DUE;
    appoint_at_share(proxy, &visit, views_entry(proxy->def.views, visit.from, stretch.to));

    uint64_t bits;
    memcpy(&bits, &stretch.to, sizeof bits);
    proxy->counts.checksum += random_mix(random_mix(bits + id) + visit.exit);
}

/* Ends its visit here and now. If it has somewhere to go, it sets out in the next advance, as from
 * this frame. */
static void interrupt(Proxy *proxy, uint32_t id, Vec2 position, bool has_route)
{
    ProxyAgent *traveller = &proxy->travellers.items[id];
    gates_cancel(proxy, traveller);
    traveller->position = position;
    traveller->exit = proxy->frame;
    traveller->has_spot = traveller->is_first = false;
    if (!has_route)
        corridor_forget(&traveller->corridor);
    lay(proxy, id, stretch_standing(position, VISIT_FOR_GOOD, SEQUEL_NONE));
    if (traveller->target.speed == 0) {
        traveller->told_pace = 0;
        return;
    }
    traveller->sequel = has_route ? SEQUEL_REINSERT : SEQUEL_PLAN;
    traveller->exit = proxy->frame;
    if (has_route) {
        make_appointment(proxy, id, proxy->frame + 1);
    } else if (!traveller->in_backlog) {
        traveller->in_backlog = true;
        ARRAY_PUSH(&proxy->backlog, id);
    }
}

/* It goes on as slowly as it went until it next looks around, or being seen would be a gain. */
static float lag_of(const Handover *handover)
{
    float speed = maxf(vec_length(handover->velocity), SLOWEST_HANDOVER * handover->target.speed);
    return handover->target.speed > speed ? handover->target.speed / speed - 1 : 0;
}

void proxy_insert(Proxy *proxy, uint32_t id, const Handover *handover)
{
    while (proxy->travellers.count <= id) {
        Random random = random_stream(proxy->def.seed, PROXY_STREAMS + proxy->travellers.count);
        ARRAY_PUSH(&proxy->travellers, (ProxyAgent){.random = random, .due = NOT_DUE});
    }
    ProxyAgent *traveller = &proxy->travellers.items[id];
    *traveller = (ProxyAgent){
        .heading = handover->heading,
        .params = handover->params,
        .lag = lag_of(handover),
        .in_backlog = traveller->in_backlog,
        .told_pace = vec_length(handover->velocity) * proxy->def.frame_seconds,
        .encounters = traveller->encounters,
        .random = traveller->random,
        .target = handover->target,
        .corridor = handover->corridor,
    };
    proxy->counts.travellers++;

    /* Steering looks only so far ahead, and may brush a corner. */
    bool has_route = traveller->corridor.count > 0 && traveller->target.speed > 0 &&
                     corridor_can_head_for(proxy->def.ground, handover->position,
                                           corridor_next_point(&traveller->corridor),
                                           traveller->params.radius, CELL_SLACK);
    interrupt(proxy, id, handover->position, has_route);
}

Vec2 proxy_velocity(const Proxy *proxy, uint32_t id)
{
    const ProxyAgent *traveller = &proxy->travellers.items[id];
    bool between_visits = proxy->frame >= traveller->exit;
    Vec2 step = between_visits ? vec_scale(traveller->heading, traveller->told_pace)
                               : proxy_visit(proxy, traveller)->step;
    return vec_scale(step, 1 / proxy->def.frame_seconds);
}

Vec2 proxy_heading(const Proxy *proxy, uint32_t id)
{
    return proxy->travellers.items[id].heading;
}

void proxy_set_params(Proxy *proxy, uint32_t id, AgentParams params)
{
    proxy->travellers.items[id].params = params;
}

Handover proxy_remove(Proxy *proxy, uint32_t id)
{
    ProxyAgent *traveller = &proxy->travellers.items[id];
    Handover handover = {proxy_position(proxy, id), proxy_velocity(proxy, id), traveller->heading,
                         traveller->params,         traveller->target,         traveller->corridor};
    if (traveller->has_spot)
        corridor_forget(&handover.corridor);
    traveller->corridor = (PathCorridor){0};
    gates_cancel(proxy, traveller);
    leave_cell(proxy, traveller);
    traveller->sequel = SEQUEL_ABSENT;
    traveller->due = NOT_DUE;
    proxy->counts.travellers--;
    return handover;
}

bool proxy_send(Proxy *proxy, uint32_t id, const MoveTarget *target)
{
    ProxyAgent *traveller = &proxy->travellers.items[id];
    const DelayModel *model = &proxy->model;
    if (traveller->target.speed == 0 && target->speed > 0)
        traveller->owed =
            (model->delays == DELAYS_OFF ? 0 : model->start) / proxy->def.frame_seconds;
    bool halts = target->speed == 0 && traveller->told_pace > 0;
    traveller->target = *target;
    interrupt(proxy, id, proxy_position(proxy, id), false);
    return halts;
}

static void collect_due(Proxy *proxy)
{
    Appointments *day = &proxy->calendar[proxy->frame % CALENDAR_DAYS];
    ProxyAgent *travellers = proxy->travellers.items;
    size_t kept = 0;
    proxy->due.count = proxy->planning.count = 0;
    for (size_t i = 0; i < day->count; i++) {
        if (i + PREFETCH_AHEAD < day->count)
            memory_prefetch(&travellers[day->items[i + PREFETCH_AHEAD].id], sizeof(ProxyAgent));
        Appointment appointment = day->items[i];
        ProxyAgent *traveller = &travellers[appointment.id];
        if (traveller->due != appointment.frame)
            continue;
        if (appointment.frame != proxy->frame) {
            day->items[kept++] = appointment;
            continue;
        }
        traveller->due = NOT_DUE;
        ARRAY_PUSH(&proxy->due, appointment.id);
        if (traveller->sequel == SEQUEL_REPLAN && traveller->exit <= proxy->frame)
            ARRAY_PUSH(&proxy->planning, appointment.id);
    }
    day->count = kept;
    if (kept == 0 && day->capacity > DAY_KEPT)
        ARRAY_FREE(day);
}

static void plan_routes(void *context, size_t begin, size_t end, int worker)
{
    const Proxy *proxy = context;
    for (size_t i = begin; i < end; i++) {
        ProxyAgent *traveller = &proxy->travellers.items[proxy->planning.items[i]];
        corridor_plan(&traveller->corridor, proxy->def.ground, proxy->scratch[worker],
                      traveller->position, traveller->target.area, traveller->params.radius);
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
            proxy->travellers.items[id].in_backlog = false;
            if (proxy->travellers.items[id].sequel == SEQUEL_PLAN)
                ARRAY_PUSH(&proxy->planning, id);
        }
        plan(proxy);
        for (size_t i = 0; i < proxy->planning.count; i++) {
            ProxyAgent *traveller = &proxy->travellers.items[proxy->planning.items[i]];
            spent += traveller->corridor.count > 1 ? 1 : STRAIGHT_PLAN;
            traveller->sequel = SEQUEL_REINSERT;
            traveller->exit = proxy->frame - 1;
            ARRAY_PUSH(&proxy->due, proxy->planning.items[i]);
        }
    }
}

static void tell(Proxy *proxy, ProxyEventKind kind, uint32_t id)
{
    ARRAY_PUSH(&proxy->news, (ProxyEvent){kind, id, proxy_position(proxy, id)});
}

static void reinsert(Proxy *proxy, uint32_t id)
{
    ProxyAgent *traveller = &proxy->travellers.items[id];
    bool bent = traveller->bends, had_spot = traveller->has_spot;
    traveller->unpaid += proxy_visit(proxy, traveller)->met;
    lay(proxy, id, stretch_next(proxy, traveller));

    float pace = vec_length(proxy_visit(proxy, traveller)->step);
    if ((bent && pace > 0) || traveller->has_spot != had_spot ||
        fabsf(pace - traveller->told_pace) > PACE_WORTH_TELLING * traveller->told_pace) {
        traveller->told_pace = pace;
        tell(proxy, PROXY_WAYPOINT, id);
    }
}

static void stop(Proxy *proxy, uint32_t id)
{
    ProxyAgent *traveller = &proxy->travellers.items[id];
    tell(proxy, traveller->sequel == SEQUEL_ARRIVE ? PROXY_ARRIVED : PROXY_STRANDED, id);
    gates_cancel(proxy, traveller);
    corridor_forget(&traveller->corridor);
    lay(proxy, id, stretch_standing(traveller->position, VISIT_FOR_GOOD, SEQUEL_NONE));
}

static bool is_ending(const ProxyAgent *traveller)
{
    return traveller->sequel == SEQUEL_ARRIVE || traveller->sequel == SEQUEL_STRAND;
}

static void attend(Proxy *proxy, uint32_t id)
{
    ProxyAgent *traveller = &proxy->travellers.items[id];
    if (traveller->exit > proxy->frame) {
        /* An entry, unless the zone has moved on; then there may be another further along. */
        const Visit *visit = proxy_visit(proxy, traveller);
        float done = (float)(proxy->frame - visit->entry) / (float)(visit->exit - visit->entry);
        float share = views_entry(proxy->def.views, proxy_position(proxy, id), traveller->position);
        appoint_at_share(proxy, visit, done + share * (1 - done));
    } else {
        /* One that sets out as from the last frame may be there already. */
        if (!is_ending(traveller))
            reinsert(proxy, id);
        if (is_ending(traveller) && traveller->exit <= proxy->frame)
            stop(proxy, id);
    }
    if (views_near(proxy->def.views, proxy_position(proxy, id), 0))
        tell(proxy, PROXY_ENTERED, id);
}

const ProxyEvents *proxy_advance(Proxy *proxy)
{
    proxy->frame++;
    proxy->news.count = 0;
    collect_due(proxy);
    plan(proxy);
    plan_backlog(proxy);
    for (size_t i = 0; i < proxy->due.count; i++)
        attend(proxy, proxy->due.items[i]);
    return &proxy->news;
}

static Sighting sight(const Proxy *proxy, const Visit *visit, Vec2 position)
{
    return (Sighting){visit->id, position, vec_scale(visit->step, 1 / proxy->def.frame_seconds),
                      visit->radius};
}

void proxy_watch(Proxy *proxy, Box zone, Sightings *inside)
{
    for (LedgerScan scan = ledger_scan(&proxy->ledger, zone); ledger_next(&proxy->ledger, &scan);)
        for (const Visit *visit = scan.begin; visit < scan.end; visit++) {
            Vec2 position = visit_position(visit, proxy->frame);
            if (box_contains(zone, position)) {
                ARRAY_PUSH(inside, sight(proxy, visit, position));
            } else if (visit->exit != VISIT_FOR_GOOD) {
                float share = zone_entry(zone, visit->from, visit_position(visit, visit->exit));
                if (share < 1)
                    appoint_at_share(proxy, visit, share);
            }
        }
}

void proxy_within(const Proxy *proxy, Box box, Sightings *found)
{
    for (LedgerScan scan = ledger_scan(&proxy->ledger, box); ledger_next(&proxy->ledger, &scan);)
        for (const Visit *visit = scan.begin; visit < scan.end; visit++) {
            Vec2 position = visit_position(visit, proxy->frame);
            if (box_contains(box, position))
                ARRAY_PUSH(found, sight(proxy, visit, position));
        }
}

bool proxy_overlaps(const Proxy *proxy, Vec2 centre, float radius)
{
    Box box = box_around(centre, radius + proxy->ledger.largest_radius);
    for (LedgerScan scan = ledger_scan(&proxy->ledger, box); ledger_next(&proxy->ledger, &scan);)
        for (const Visit *visit = scan.begin; visit < scan.end; visit++)
            if (vec_distance(visit_position(visit, proxy->frame), centre) < radius + visit->radius)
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
        const ProxyAgent *traveller = &proxy->travellers.items[id];
        rerouting->touched[id] =
            traveller->sequel != SEQUEL_ABSENT &&
            corridor_is_touched(&traveller->corridor, proxy->def.ground, proxy_position(proxy, id),
                                traveller->params.radius);
    }
}

void proxy_reroute(Proxy *proxy)
{
    Rerouting rerouting = {proxy, NEW(bool, proxy->travellers.count)};
    jobs_run(proxy->def.jobs, proxy->travellers.count, REROUTE_GRAIN, find_touched, &rerouting);
    for (uint32_t id = 0; id < proxy->travellers.count; id++)
        if (rerouting.touched[id])
            interrupt(proxy, id, proxy_position(proxy, id), false);
    free(rerouting.touched);
}

uint32_t proxy_encounters(const Proxy *proxy, uint32_t id)
{
    return id < proxy->travellers.count ? proxy->travellers.items[id].encounters : 0;
}

ProxyCounts proxy_counts(const Proxy *proxy)
{
    return proxy->counts;
}
