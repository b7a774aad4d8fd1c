#include <float.h>

#include "proxy/state.h"

#define NECK_RADII      14.0f /* a wider neck is open ground */
#define PASSING_ROOM    0.1f  /* m that two need, besides their own widths */
#define PASSAGE_LENGTH  60.0f /* m, the longest that is reserved whole */
#define PAST            0.02f /* m beyond a neck, where the neck is surely behind */
#define MOUTH_RADII     3.5f  /* from a neck to the head of its queue */
#define QUEUE_RADII     1.9f  /* a queue's depth, for each root of the number who wait */
#define QUEUE_LIMIT     60.0f /* radii */
#define QUEUE_SPEEDS    1.5f  /* the most that a flow is reckoned at, in desired speeds */
#define ASK_SECONDS     0.5f  /* between the tries of a waiting agent */
#define RESERVE_SECONDS 2.0f  /* how far ahead a single file can be reserved */

enum {
    PASSAGE_NECKS = 8
};

/* The first neck on a route, and the necks that follow without room to pass in between. */
typedef struct Passage {
    int count;
    NeckCrossing necks[PASSAGE_NECKS];
    float distance[PASSAGE_NECKS]; /* m along the route */
    float width;                   /* of the narrowest */
} Passage;

static float width_for_two(const ProxyAgent *agent)
{
    return 4 * agent->params.radius + PASSING_ROOM;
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
static Passage find_passage(const Proxy *proxy, const ProxyAgent *agent, float range, bool whole)
{
    const Ground *ground = proxy->def.ground;
    /* A route that turns in a neck may cross it again, once on each leg. */
    NeckCrossing met[PASSAGE_NECKS + ROUTE_CAPACITY];
    float distances[COUNT_OF(met)];
    int count = corridor_necks_ahead(&agent->corridor, ground, agent->position, range,
                                     NECK_RADII * agent->params.radius, met, distances,
                                     whole ? COUNT_OF(met) : 1);
    Passage passage = {.width = INFINITY};
    const Neck *last = NULL;
    for (int i = 0; i < count && passage.count < PASSAGE_NECKS; i++) {
        const Neck *neck = ground_neck(ground, met[i].neck);
        if (neck == last)
            continue;
        if (last && !is_one_passage(ground, last, neck, width_for_two(agent)))
            break;
        passage.necks[passage.count] = met[i];
        passage.distance[passage.count++] = distances[i];
        passage.width = minf(passage.width, neck->width);
        last = neck;
    }
    return passage;
}

/* The frames from one agent to the next. */
static float headway_at(const Proxy *proxy, const ProxyAgent *agent, float width)
{
    const DelayModel *model = &proxy->model;
    /* Wanting to go faster gains little in a queue, but slow agents do hold the queue up. */
    float pace = agent->target.speed / USUAL_SPEED;
    float stride = minf(USUAL_SPEED * delays_power(pace, model->door_haste),
                        QUEUE_SPEEDS * agent->target.speed) *
                   proxy->def.frame_seconds;
    float in_file =
        sqrtf(delays_bulk(agent->params.radius, model->file_person)) / (model->file_flow * stride);
    if (width < width_for_two(agent))
        return in_file;
    float usable = maxf(width - 2 * agent->params.radius * model->door_edge, FLT_EPSILON);
    float area = delays_bulk(agent->params.radius, model->door_person);
    return minf(area / (model->door_flow * usable * stride), in_file);
}

static float queue_depth(const Proxy *proxy, const ProxyAgent *agent, const Passage *passage)
{
    const NeckQueue *queue = &proxy->queues.items[passage->necks[0].neck];
    float reserved =
        (float)(queue->free_at - agent->exit) / headway_at(proxy, agent, passage->width);
    float people = maxf(reserved, 0) + (float)queue->waiting[passage->necks[0].forward];
    return agent->params.radius * minf(MOUTH_RADII + QUEUE_RADII * sqrtf(people), QUEUE_LIMIT);
}

static uint32_t frames_in(const Proxy *proxy, float seconds)
{
    return (uint32_t)ceilf(seconds / proxy->def.frame_seconds);
}

/* When a single file can be entered, or INFINITY if the agent must wait and ask again. */
static double turn_in_file(Proxy *proxy, const ProxyAgent *agent, const Passage *passage,
                           double soonest)
{
    const DelayModel *model = &proxy->model;
    float stride = proxy_stride(proxy, agent);
    double turn = soonest, latest = soonest + frames_in(proxy, RESERVE_SECONDS);
    for (int i = 0; i < passage->count; i++) {
        NeckQueue *queue = &proxy->queues.items[passage->necks[i].neck];
        bool wanted = proxy->frame <= queue->wanted_until;
        if (queue->forward == passage->necks[i].forward) {
            turn =
                fmax(turn, queue->free_at - (passage->distance[i] - passage->distance[0]) / stride);
            if (wanted && queue->let_in > (float)frames_in(proxy, model->file_patience))
                latest = -1; /* the other direction has waited long enough */
        } else if (queue->free_at > proxy->frame) {
            queue->let_in = wanted ? queue->let_in : 0;
            queue->wanted_until = proxy->frame + 3 * frames_in(proxy, ASK_SECONDS);
            latest = -1; /* the other direction is using the neck */
        } else if (queue->free_at > 0) {
            double clear = queue->free_at + frames_in(proxy, model->file_turnover);
            latest += latest < 0 ? 0 : fmax(clear - turn, 0);
            turn = fmax(turn, clear);
        }
    }
    return turn <= latest ? turn : INFINITY;
}

/* From 0 to 1. Waiting agents stand back by their own size, so small agents are more in the way. */
static float hindrance(const Proxy *proxy, const ProxyAgent *agent)
{
    const DelayModel *model = &proxy->model;
    return 1 / (1 + delays_power(clampf(agent->params.radius / model->against_radius, 0.1f, 10),
                                 model->against_edge));
}

/* The factor by which the agents waiting at the far end slow a single file. */
static float crush_at_exit(const Proxy *proxy, const ProxyAgent *agent, const Passage *passage)
{
    NeckCrossing last = passage->necks[passage->count - 1];
    float waiting = (float)proxy->queues.items[last.neck].waiting[!last.forward];
    return 1 + proxy->model.file_against * hindrance(proxy, agent) * sqrtf(waiting);
}

static void stop_waiting(Proxy *proxy, Reservation *reservation)
{
    if (reservation->waiting)
        proxy->queues.items[reservation->neck].waiting[reservation->forward]--;
    reservation->waiting = false;
}

static bool reserve(Proxy *proxy, ProxyAgent *agent, const Passage *passage)
{
    NeckCrossing mouth = passage->necks[0];
    NeckQueue *first = &proxy->queues.items[mouth.neck];
    float stride = proxy_stride(proxy, agent);
    float unhindered = headway_at(proxy, agent, passage->width), headway = unhindered;
    double turn = agent->exit + (double)(passage->distance[0] / stride);
    if (passage->width < width_for_two(agent)) {
        turn = turn_in_file(proxy, agent, passage, turn);
        headway *= crush_at_exit(proxy, agent, passage);
    } else if (first->free_at > turn) {
        turn = first->free_at;
        headway *= first->forward == mouth.forward
                       ? 1
                       : 1 + proxy->model.door_against * (1 + hindrance(proxy, agent));
    }

    stop_waiting(proxy, &agent->reservation);
    if (isinf(turn)) {
        agent->reservation = (Reservation){mouth.neck, .waiting = true, .forward = mouth.forward};
        first->waiting[mouth.forward]++;
        return false;
    }
    for (int i = 0; i < passage->count; i++) {
        NeckQueue *queue = &proxy->queues.items[passage->necks[i].neck];
        if (queue->forward != passage->necks[i].forward)
            queue->wanted_until = 0;
        queue->forward = passage->necks[i].forward;
        queue->let_in += unhindered;
        queue->free_at = turn + headway + (passage->distance[i] - passage->distance[0]) / stride;
    }
    agent->reservation = (Reservation){.neck = mouth.neck,
                                       .frame = (uint32_t)fmin(turn + 0.5, UINT32_MAX),
                                       .headway = headway,
                                       .to_neck = passage->distance[0] + PAST,
                                       .to_end = passage->distance[passage->count - 1] + PAST};
    return true;
}

QueueApproach queues_approach(Proxy *proxy, ProxyAgent *agent, float lookahead)
{
    const Reservation *reservation = &agent->reservation;
    uint32_t necks = ground_neck_limit(proxy->def.ground);
    if (necks == 0 || agent->params.scripted || proxy->model.delays == DELAYS_OFF)
        return (QueueApproach){.length = lookahead};
    while (proxy->queues.count < necks)
        ARRAY_PUSH(&proxy->queues, (NeckQueue){0});

    if (!reservation_is_held(reservation)) {
        float range = lookahead + QUEUE_LIMIT * agent->params.radius;
        Passage passage = find_passage(proxy, agent, range, false);
        float to_queue =
            passage.count ? passage.distance[0] - queue_depth(proxy, agent, &passage) : lookahead;
        if (to_queue > 2 * agent->params.radius) {
            stop_waiting(proxy, &agent->reservation);
            bool queues = passage.count && to_queue < lookahead &&
                          proxy->queues.items[passage.necks[0].neck].free_at >
                              agent->exit + (double)frames_in(proxy, ASK_SECONDS + RESERVE_SECONDS);
            return (QueueApproach){.length = minf(to_queue, lookahead), .joins_queue = queues};
        }
        bool is_file = passage.width < width_for_two(agent);
        range = passage.distance[0] + (is_file ? PASSAGE_LENGTH : width_for_two(agent));
        Passage whole = find_passage(proxy, agent, range, true);
        if (!reserve(proxy, agent, whole.count ? &whole : &passage))
            return (QueueApproach){.wait_frames = frames_in(proxy, ASK_SECONDS)};
    }
    float to_go = reservation->to_neck > 0 ? reservation->to_neck : reservation->to_end;
    return (QueueApproach){.length = minf(to_go, lookahead)};
}

float queues_delay(Proxy *proxy, ProxyAgent *agent, float length)
{
    Reservation *held = &agent->reservation;
    float delay = 0;
    if (held->to_neck > 0) {
        float spare = (float)((double)held->frame - agent->exit) - agent->delay_left -
                      held->to_neck / proxy_stride(proxy, agent);
        delay = maxf(spare, 0) * minf(length / held->to_neck, 1);
    }
    held->to_neck = held->to_neck - length > PAST / 2 ? held->to_neck - length : 0;
    held->to_end = held->to_end - length > PAST / 2 ? held->to_end - length : 0;
    return delay;
}

void queues_cancel(Proxy *proxy, ProxyAgent *agent)
{
    Reservation *reservation = &agent->reservation;
    stop_waiting(proxy, reservation);
    if (reservation->frame > proxy->frame)
        proxy->queues.items[reservation->neck].free_at -= reservation->headway;
    *reservation = (Reservation){0};
}
