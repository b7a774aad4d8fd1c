#include <float.h>

#include "proxy/state.h"

#define GATE_RADII     14.0f /* a wider neck is open ground */
#define PASSING_ROOM   0.1f  /* m that two need, besides their own widths */
#define PASSAGE_LENGTH 60.0f /* m, the longest that is booked whole */
#define PAST           0.02f /* m beyond a neck, where it is surely behind */
#define MOUTH_RADII    3.5f  /* from a neck to the head of its queue */
#define QUEUE_RADII    1.9f  /* times the root of their number: the depth of a waiting half disc */
#define QUEUE_LIMIT    60.0f /* radii */
#define QUEUE_SPEEDS   1.5f  /* the most that a flow is reckoned at, in desired speeds */
#define ASK_SECONDS    0.5f  /* between the tries of one who waits */
#define BOOK_SECONDS   2.0f  /* how far ahead a single file can be booked */

enum {
    PASSAGE_NECKS = 8
};

/* The first neck on a route, and those that follow without room to pass in between. */
typedef struct Passage {
    int count;
    NeckCrossing necks[PASSAGE_NECKS];
    float distance[PASSAGE_NECKS]; /* m along the route */
    float width;                   /* of the narrowest */
} Passage;

static float width_for_two(const ProxyAgent *traveller)
{
    return 4 * traveller->params.radius + PASSING_ROOM;
}

static Vec2 middle_of(const Neck *neck)
{
    return vec_lerp(neck->a, neck->b, 0.5f);
}

static bool is_one_passage(const Ground *ground, const Neck *last, const Neck *next, float needed)
{
    return maxf(last->width, next->width) < needed
               ? !ground_has_passing_place(ground, middle_of(last), middle_of(next), needed)
               : vec_distance(middle_of(last), middle_of(next)) < needed;
}

/* Looks `range` metres along the route. Unless `whole`, it stops at the first neck. */
static Passage find_passage(const Proxy *proxy, const ProxyAgent *traveller, float range,
                            bool whole)
{
    const Ground *ground = proxy->def.ground;
    /* A route that turns in a neck may cross it again, once on each leg. */
    NeckCrossing met[PASSAGE_NECKS + ROUTE_CAPACITY];
    float distances[COUNT_OF(met)];
    int count = corridor_necks_ahead(&traveller->corridor, ground, traveller->position, range,
                                     GATE_RADII * traveller->params.radius, met, distances,
                                     whole ? COUNT_OF(met) : 1);
    Passage passage = {.width = INFINITY};
    const Neck *last = NULL;
    for (int i = 0; i < count && passage.count < PASSAGE_NECKS; i++) {
        const Neck *neck = ground_neck(ground, met[i].neck);
        if (neck == last)
            continue;
        if (last && !is_one_passage(ground, last, neck, width_for_two(traveller)))
            break;
        passage.necks[passage.count] = met[i];
        passage.distance[passage.count++] = distances[i];
        passage.width = minf(passage.width, neck->width);
        last = neck;
    }
    return passage;
}

/* The frames from one traveller to the next. */
static float headway_at(const Proxy *proxy, const ProxyAgent *traveller, float width)
{
    const DelayModel *model = &proxy->model;
    /* Wanting to go faster gains little in a queue, but the slow do hold it up. */
    float haste = traveller->target.speed / USUAL_SPEED;
    float stride = minf(USUAL_SPEED * delays_power(haste, model->door_haste),
                        QUEUE_SPEEDS * traveller->target.speed) *
                   proxy->def.frame_seconds;
    float in_file = sqrtf(delays_bulk(traveller->params.radius, model->file_person)) /
                    (model->file_flow * stride);
    if (width < width_for_two(traveller))
        return in_file;
    float usable = maxf(width - 2 * traveller->params.radius * model->door_edge, FLT_EPSILON);
    float area = delays_bulk(traveller->params.radius, model->door_person);
    return minf(area / (model->door_flow * usable * stride), in_file);
}

static float queue_depth(const Proxy *proxy, const ProxyAgent *traveller, const Passage *passage)
{
    const Gate *gate = &proxy->gates.items[passage->necks[0].neck];
    float booked =
        (float)(gate->free_at - traveller->exit) / headway_at(proxy, traveller, passage->width);
    float people = maxf(booked, 0) + (float)gate->waiting[passage->necks[0].forward];
    return traveller->params.radius * minf(MOUTH_RADII + QUEUE_RADII * sqrtf(people), QUEUE_LIMIT);
}

static uint32_t frames_in(const Proxy *proxy, float seconds)
{
    return (uint32_t)ceilf(seconds / proxy->def.frame_seconds);
}

/* When a single file can be entered, or INFINITY if the traveller must wait and ask again. */
static double turn_in_file(Proxy *proxy, const ProxyAgent *traveller, const Passage *passage,
                           double soonest)
{
    const DelayModel *model = &proxy->model;
    float stride = proxy_stride(proxy, traveller);
    double turn = soonest, latest = soonest + frames_in(proxy, BOOK_SECONDS);
    for (int i = 0; i < passage->count; i++) {
        Gate *gate = &proxy->gates.items[passage->necks[i].neck];
        bool wanted = proxy->frame <= gate->wanted_until;
        if (gate->forward == passage->necks[i].forward) {
            turn =
                fmax(turn, gate->free_at - (passage->distance[i] - passage->distance[0]) / stride);
            if (wanted && gate->let_in > (float)frames_in(proxy, model->file_patience))
                latest = -1;
        } else if (gate->free_at > proxy->frame) {
            gate->let_in = wanted ? gate->let_in : 0;
            gate->wanted_until = proxy->frame + 3 * frames_in(proxy, ASK_SECONDS);
            latest = -1;
        } else if (gate->free_at > 0) {
            double clear = gate->free_at + frames_in(proxy, model->file_turnover);
            latest += latest < 0 ? 0 : fmax(clear - turn, 0);
            turn = fmax(turn, clear);
        }
    }
    return turn <= latest ? turn : INFINITY;
}

/* Those who wait stand back by their own size, so the small leave less room to get past. */
static float hindrance(const Proxy *proxy, const ProxyAgent *traveller)
{
    const DelayModel *model = &proxy->model;
    return 1 / (1 + delays_power(clampf(traveller->params.radius / model->against_radius, 0.1f, 10),
                                 model->against_edge));
}

/* By how much those who wait at the far end slow a single file. */
static float crush_at_exit(const Proxy *proxy, const ProxyAgent *traveller, const Passage *passage)
{
    NeckCrossing last = passage->necks[passage->count - 1];
    float waiting = (float)proxy->gates.items[last.neck].waiting[!last.forward];
    return 1 + proxy->model.file_against * hindrance(proxy, traveller) * sqrtf(waiting);
}

static void stop_waiting(Proxy *proxy, Ticket *ticket)
{
    if (ticket->waiting)
        proxy->gates.items[ticket->neck].waiting[ticket->forward]--;
    ticket->waiting = false;
}

static bool book(Proxy *proxy, ProxyAgent *traveller, const Passage *passage)
{
    NeckCrossing mouth = passage->necks[0];
    Gate *first = &proxy->gates.items[mouth.neck];
    float stride = proxy_stride(proxy, traveller);
    float unhindered = headway_at(proxy, traveller, passage->width), headway = unhindered;
    double turn = traveller->exit + (double)(passage->distance[0] / stride);
    if (passage->width < width_for_two(traveller)) {
        turn = turn_in_file(proxy, traveller, passage, turn);
        headway *= crush_at_exit(proxy, traveller, passage);
    } else if (first->free_at > turn) {
        turn = first->free_at;
        headway *= first->forward == mouth.forward
                       ? 1
                       : 1 + proxy->model.door_against * (1 + hindrance(proxy, traveller));
    }

    stop_waiting(proxy, &traveller->ticket);
    if (isinf(turn)) {
        traveller->ticket = (Ticket){mouth.neck, .waiting = true, .forward = mouth.forward};
        first->waiting[mouth.forward]++;
        return false;
    }
    for (int i = 0; i < passage->count; i++) {
        Gate *gate = &proxy->gates.items[passage->necks[i].neck];
        if (gate->forward != passage->necks[i].forward)
            gate->wanted_until = 0;
        gate->forward = passage->necks[i].forward;
        gate->let_in += unhindered;
        gate->free_at = turn + headway + (passage->distance[i] - passage->distance[0]) / stride;
    }
    traveller->ticket = (Ticket){.neck = mouth.neck,
                                 .frame = (uint32_t)fmin(turn + 0.5, UINT32_MAX),
                                 .headway = headway,
                                 .to_neck = passage->distance[0] + PAST,
                                 .to_end = passage->distance[passage->count - 1] + PAST};
    return true;
}

Clearance gates_approach(Proxy *proxy, ProxyAgent *traveller, float horizon)
{
    const Ticket *ticket = &traveller->ticket;
    uint32_t necks = ground_neck_limit(proxy->def.ground);
    if (necks == 0 || traveller->params.scripted || proxy->model.delays == DELAYS_OFF)
        return (Clearance){.length = horizon};
    while (proxy->gates.count < necks)
        ARRAY_PUSH(&proxy->gates, (Gate){0});

    if (!ticket_is_held(ticket)) {
        float range = horizon + QUEUE_LIMIT * traveller->params.radius;
        Passage passage = find_passage(proxy, traveller, range, false);
        float to_queue =
            passage.count ? passage.distance[0] - queue_depth(proxy, traveller, &passage) : horizon;
        if (to_queue > 2 * traveller->params.radius) {
            stop_waiting(proxy, &traveller->ticket);
            bool queues =
                passage.count && to_queue < horizon &&
                proxy->gates.items[passage.necks[0].neck].free_at >
                    traveller->exit + (double)frames_in(proxy, ASK_SECONDS + BOOK_SECONDS);
            return (Clearance){.length = minf(to_queue, horizon), .joins_queue = queues};
        }
        bool is_file = passage.width < width_for_two(traveller);
        range = passage.distance[0] + (is_file ? PASSAGE_LENGTH : width_for_two(traveller));
        Passage whole = find_passage(proxy, traveller, range, true);
        if (!book(proxy, traveller, whole.count ? &whole : &passage))
            return (Clearance){.wait_frames = frames_in(proxy, ASK_SECONDS)};
    }
    return (Clearance){.length =
                           minf(ticket->to_neck > 0 ? ticket->to_neck : ticket->to_end, horizon)};
}

float gates_delay(Proxy *proxy, ProxyAgent *traveller, float length)
{
    Ticket *ticket = &traveller->ticket;
    float delay = 0;
    if (ticket->to_neck > 0) {
        float spare = (float)((double)ticket->frame - traveller->exit) - traveller->owed -
                      ticket->to_neck / proxy_stride(proxy, traveller);
        delay = maxf(spare, 0) * minf(length / ticket->to_neck, 1);
    }
    ticket->to_neck = ticket->to_neck - length > PAST / 2 ? ticket->to_neck - length : 0;
    ticket->to_end = ticket->to_end - length > PAST / 2 ? ticket->to_end - length : 0;
    return delay;
}

void gates_cancel(Proxy *proxy, ProxyAgent *traveller)
{
    Ticket *ticket = &traveller->ticket;
    stop_waiting(proxy, ticket);
    if (ticket->frame > proxy->frame)
        proxy->gates.items[ticket->neck].free_at -= ticket->headway;
    *ticket = (Ticket){0};
}
