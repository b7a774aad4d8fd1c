#include "steer/passages.h"

#define PASSAGE_TUNING(X)                                                                          \
    X(passing, "radii", 4.4f) /* the width that two agents need */                                 \
    X(lane, "radii", 2.2f)    /* from the middle of the lane that waiting agents keep clear */     \
    X(clearing_speed, "m/s", 0.7f) /* out of that lane */                                          \
    X(leaving, "radii", 3)         /* past a passage, to be out of it */                           \
    X(ask_radii, "radii", 4)       /* from a neck, at which an agent asks for it */                \
    X(ask_seconds, "s", 1)         /* plus this much walking */                                    \
    X(waiting, "radii", 3.5f)      /* from a neck, at which an agent waits */                      \
    X(length_max, "m", 60)         /* the longest passage that is looked through */                \
    X(look_period, "s", 0.2f)                                                                      \
    X(lease, "looks", 3)   /* for which an answer holds a neck */                                  \
    X(seize_wait, "s", 45) /* users who are still there by then lead into a full room */           \
    X(fair_wait, "s", 18)  /* of the other side, after which no one new is let in */
TUNING(tuning, PASSAGE_TUNING);

/* Agents of similar size must agree on what is narrow. So each takes the crowd's largest radius, up
 * to twice its own. */
static float size_of(const AgentView *view)
{
    return minf(view->context->grid->largest_radius, 2 * view->radius);
}

static float width_for_two(const AgentView *view)
{
    return tuning.passing * size_of(view);
}

static Vec2 middle_of(const AgentView *view, NeckCrossing crossing)
{
    const Neck *neck = ground_neck(view->context->ground, crossing.neck);
    return vec_lerp(neck->a, neck->b, 0.5f);
}

static bool has_passing_place(const AgentView *view, Vec2 from, Vec2 to)
{
    return ground_has_passing_place(view->context->ground, from, to, width_for_two(view));
}

/* The first narrow necks within some metres along the route. */
static int necks_on_route(const AgentView *view, const PathCorridor *corridor, float length,
                          NeckCrossing *necks)
{
    Vec2 from = view->position;
    int count = 0;
    for (int i = corridor->next; i < corridor->count && length > 0 && count < PASSAGE_NECKS; i++) {
        Vec2 leg = vec_sub(corridor_points(corridor)[i], from);
        count +=
            ground_necks_crossed(view->context->ground, from, vec_add(from, vec_limit(leg, length)),
                                 width_for_two(view), necks + count, PASSAGE_NECKS - count);
        length -= vec_length(leg);
        from = corridor_points(corridor)[i];
    }
    return count;
}

/* A route may cross a neck and come back, and must not wait for itself. */
static bool is_repeat(const NeckCrossing *necks, int index)
{
    for (int i = 0; i < index; i++)
        if (necks[i].neck == necks[index].neck)
            return true;
    return false;
}

/* The first narrow neck within `range`, and those that follow with no room to pass in between. */
static void find_necks(const AgentView *view, const PathCorridor *corridor, float range,
                       PassageRequest *request)
{
    NeckCrossing *necks = request->necks;
    if (range < tuning.length_max && necks_on_route(view, corridor, range, necks) == 0)
        return;
    int found = necks_on_route(view, corridor, tuning.length_max, necks), count = found > 0;
    while (
        count < found && !is_repeat(necks, count) &&
        !has_passing_place(view, middle_of(view, necks[count - 1]), middle_of(view, necks[count])))
        count++;
    request->count = count;
}

static float distance_to(const AgentView *view, NeckCrossing crossing)
{
    return vec_distance(middle_of(view, crossing), view->position);
}

/* Unit: the way through a neck. */
static Vec2 axis_of(const AgentView *view, NeckCrossing crossing)
{
    const Neck *neck = ground_neck(view->context->ground, crossing.neck);
    Vec2 span = crossing.forward ? vec_sub(neck->b, neck->a) : vec_sub(neck->a, neck->b);
    return vec_unit_or(vec_left(span), view->aim);
}

static bool has_just_left(const AgentView *view, const NeckCrossing *mouth)
{
    if (view->agent->passage != PASSAGE_ADMITTED ||
        distance_to(view, *mouth) > tuning.leaving * size_of(view))
        return false;
    Vec2 past = vec_sub(view->position, middle_of(view, *mouth));
    return vec_dot(past, axis_of(view, *mouth)) > 0;
}

static void look_for_passage(const AgentView *view, Crowd *crowd, PassageRequests *requests)
{
    SteeredAgent *agent = &crowd->agent[view->slot];
    NeckCrossing *mouth = &crowd->cold[view->slot].mouth;
    float size = size_of(view),
          range = tuning.ask_radii * size + tuning.ask_seconds * agent->target.speed;
    if (agent->wall_gap >= range && agent->passage == PASSAGE_NONE)
        return;
    PassageRequest request = {.slot = view->slot};
    if (agent->wall_gap < range) {
        bool hemmed_in =
            agent->wall_gap < 2 * size &&
            !ground_is_wide(view->context->ground, view->position, view->aim, width_for_two(view));
        find_necks(view, &crowd->path[view->slot].corridor, hemmed_in ? tuning.length_max : range,
                   &request);
        if (hemmed_in && request.count > 0) {
            request.inside =
                !has_passing_place(view, view->position, middle_of(view, request.necks[0]));
            if (!request.inside && distance_to(view, request.necks[0]) > range)
                request.count = 0;
        }
    }
    if (!request.inside && has_just_left(view, mouth))
        request =
            (PassageRequest){.slot = view->slot, .count = 1, .inside = true, .necks = {*mouth}};

    if (request.count == 0) {
        agent->passage = PASSAGE_NONE;
        return;
    }
    *mouth = request.necks[0];
    request.at_mouth = distance_to(view, *mouth) < tuning.waiting * size;
    ARRAY_PUSH(requests, request);
}

static void wait_for_turn(AgentView *view, NeckCrossing mouth)
{
    float size = size_of(view);
    Vec2 offset = vec_sub(view->position, middle_of(view, mouth));
    float short_of = vec_length(offset) - tuning.waiting * size;
    view->speed = clampf(short_of / tuning.ask_seconds, 0, view->speed);

    /* Where a wall leaves no room to step out of the lane, the agent only backs off. */
    Vec2 aside = vec_left(axis_of(view, mouth));
    if (vec_dot(offset, aside) < 0)
        aside = vec_scale(aside, -1);
    float in_lane = tuning.lane * size - vec_dot(offset, aside);
    if (in_lane > 0 && ground_ray(view->context->ground, view->position, aside,
                                  in_lane + view->radius) < in_lane + view->radius)
        in_lane = 0;
    Vec2 way = vec_along(vec_scale(aside, clampf(in_lane / size, 0, 1)), vec_unit_or(offset, aside),
                         clampf(-short_of / size, 0, 1));
    float urge = minf(vec_length(way), 1);
    if (urge > 0)
        view->give_way =
            (GiveWay){view->slot, vec_unit_or(way, aside), tuning.clearing_speed * urge};
}

void passages_approach(AgentView *view, Crowd *crowd, PassageRequests *requests)
{
    SteeredAgent *agent = &crowd->agent[view->slot];
    if (view->context->frame >= agent->passage_frame) {
        look_for_passage(view, crowd, requests);
        agent->passage_frame = view_next_due(view, tuning.look_period, tuning.look_period);
    }
    if (agent->passage == PASSAGE_WAITING)
        wait_for_turn(view, crowd->cold[view->slot].mouth);
}

/* Seconds for which the other direction has been waiting. */
static float others_have_waited(const NeckUse *use, const FrameContext *context)
{
    return context->frame <= use->wanted_until
               ? (float)(context->frame - use->wanted_since) * context->frame_seconds
               : 0;
}

static bool is_open(const NeckUse *use, bool forward, const PassageRequest *request,
                    const FrameContext *context)
{
    float waited = others_have_waited(use, context);
    if (use->forward != forward)
        return context->frame > use->held_until || waited > tuning.seize_wait ||
               (request->inside && context->frame > use->seized_until);
    bool admitted = context->agents[request->slot].passage == PASSAGE_ADMITTED;
    return request->inside || (admitted && request->at_mouth) || waited <= tuning.fair_wait;
}

static void answer(Passages *passages, const FrameContext *context, SteeredAgent *agent,
                   const PassageRequest *request)
{
    const NeckCrossing *end = request->necks + request->count;
    bool open = true;
    for (const NeckCrossing *neck = request->necks; neck < end; neck++)
        open &= is_open(&passages->necks.items[neck->neck], neck->forward, request, context);
    agent->passage = open ? PASSAGE_ADMITTED : PASSAGE_WAITING;

    uint32_t until =
        context->frame + (uint32_t)tuning.lease * context_frames(context, tuning.look_period);
    for (const NeckCrossing *neck = request->necks; neck < end; neck++) {
        NeckUse *use = &passages->necks.items[neck->neck];
        if (open && use->forward != neck->forward) {
            bool seized = others_have_waited(use, context) > tuning.seize_wait;
            *use = (NeckUse){.held_until = until,
                             .seized_until =
                                 seized ? context->frame + context_frames(context, tuning.fair_wait)
                                        : 0,
                             .forward = neck->forward};
        } else if (open) {
            use->held_until = until;
        } else if (use->forward != neck->forward && context->frame <= use->held_until) {
            if (context->frame > use->wanted_until)
                use->wanted_since = context->frame;
            use->wanted_until = until;
        }
    }
}

static int by_slot(const void *a, const void *b)
{
    uint32_t first = ((const PassageRequest *)a)->slot, second = ((const PassageRequest *)b)->slot;
    return (first > second) - (first < second);
}

void passages_admit(Passages *passages, const FrameContext *context, SteeredAgent *agents,
                    PassageRequests *requests)
{
    if (requests->count == 0)
        return;
    while (passages->necks.count < ground_neck_limit(context->ground))
        ARRAY_PUSH(&passages->necks, (NeckUse){0});
    qsort(requests->items, requests->count, sizeof *requests->items, by_slot);
    for (size_t i = 0; i < requests->count; i++)
        answer(passages, context, &agents[requests->items[i].slot], &requests->items[i]);
    requests->count = 0;
}
