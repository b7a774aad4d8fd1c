#include "steer/passages.h"

#include "steer/wayfinding.h"

#define PASSING_RADII  4.4f  /* the width that two need */
#define LANE_RADII     2.2f  /* from the middle of the lane that those who wait keep clear */
#define CLEARING_SPEED 0.7f  /* m/s */
#define LEAVING_RADII  3.0f  /* it is out of a passage this far past it */
#define ASK_RADII      4.0f  /* it asks this many radii from a neck, */
#define ASK_SECONDS    1.0f  /* plus this much walking */
#define WAIT_RADII     3.5f  /* and waits this far from it */
#define PASSAGE_LENGTH 60.0f /* m, the longest that is looked through */
#define LOOK_SECONDS   0.2f
#define LEASE_LOOKS    3
#define SEIZE_WAIT     45.0f /* s; users who are still there lead into a room that is full */
#define FAIR_WAIT      18.0f /* s */

/* Agents of about one size must agree on what is narrow, so each goes by the largest of them. */
static float size_of(const Situation *situation)
{
    return minf(situation->scene->grid->largest_radius, 2 * situation->radius);
}

static float width_for_two(const Situation *situation)
{
    return PASSING_RADII * size_of(situation);
}

static Vec2 middle_of(const Situation *situation, NeckCrossing crossing)
{
    const Neck *neck = ground_neck(situation->scene->ground, crossing.neck);
    return vec_lerp(neck->a, neck->b, 0.5f);
}

static bool has_passing_place(const Situation *situation, Vec2 from, Vec2 to)
{
    return ground_has_passing_place(situation->scene->ground, from, to, width_for_two(situation));
}

/* The first narrow necks within some metres along the route. */
static int necks_on_route(const Situation *situation, float length, NeckCrossing *necks)
{
    const Way *way = &situation->walker->way;
    Vec2 from = situation->position;
    int count = 0;
    for (int i = way->corridor.next; i < way->corridor.count && length > 0 && count < PASSAGE_NECKS;
         i++) {
        Vec2 leg = vec_sub(corridor_points(&way->corridor)[i], from);
        count += ground_necks_crossed(
            situation->scene->ground, from, vec_add(from, vec_limit(leg, length)),
            width_for_two(situation), necks + count, PASSAGE_NECKS - count);
        length -= vec_length(leg);
        from = corridor_points(&way->corridor)[i];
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

/* The first narrow neck within `notice`, and those that follow with no room to pass in between. */
static void find_necks(const Situation *situation, float notice, PassageRequest *request)
{
    NeckCrossing *necks = request->necks;
    if (notice < PASSAGE_LENGTH && necks_on_route(situation, notice, necks) == 0)
        return;
    int found = necks_on_route(situation, PASSAGE_LENGTH, necks), count = found > 0;
    while (count < found && !is_repeat(necks, count) &&
           !has_passing_place(situation, middle_of(situation, necks[count - 1]),
                              middle_of(situation, necks[count])))
        count++;
    request->count = count;
}

static float distance_to(const Situation *situation, NeckCrossing crossing)
{
    return vec_distance(middle_of(situation, crossing), situation->position);
}

/* Unit: the way through a neck. */
static Vec2 axis_of(const Situation *situation, NeckCrossing crossing)
{
    const Neck *neck = ground_neck(situation->scene->ground, crossing.neck);
    Vec2 span = crossing.forward ? vec_sub(neck->b, neck->a) : vec_sub(neck->a, neck->b);
    return vec_unit_or(vec_left(span), situation->aim);
}

static bool has_just_left(const Situation *situation, const Turn *turn)
{
    if (turn->state != TURN_ADMITTED ||
        distance_to(situation, turn->mouth) > LEAVING_RADII * size_of(situation))
        return false;
    Vec2 past = vec_sub(situation->position, middle_of(situation, turn->mouth));
    return vec_dot(past, axis_of(situation, turn->mouth)) > 0;
}

static void look_for_passage(Situation *situation, PassageRequests *requests)
{
    const SteeredAgent *walker = situation->walker;
    Turn *turn = &situation->walker->turn;
    float size = size_of(situation), notice = ASK_RADII * size + ASK_SECONDS * walker->target.speed;
    if (walker->wall_gap >= notice && turn->state == TURN_NONE)
        return;
    PassageRequest request = {.slot = situation->slot};
    if (walker->wall_gap < notice) {
        bool hemmed_in = walker->wall_gap < 2 * size &&
                         !ground_is_wide(situation->scene->ground, situation->position,
                                         situation->aim, width_for_two(situation));
        find_necks(situation, hemmed_in ? PASSAGE_LENGTH : notice, &request);
        if (hemmed_in && request.count > 0) {
            request.inside = !has_passing_place(situation, situation->position,
                                                middle_of(situation, request.necks[0]));
            if (!request.inside && distance_to(situation, request.necks[0]) > notice)
                request.count = 0;
        }
    }
    if (!request.inside && has_just_left(situation, turn))
        request = (PassageRequest){
            .slot = situation->slot, .count = 1, .inside = true, .necks = {turn->mouth}};

    if (request.count == 0) {
        turn->state = TURN_NONE;
        return;
    }
    turn->mouth = request.necks[0];
    request.at_mouth = distance_to(situation, turn->mouth) < WAIT_RADII * size;
    ARRAY_PUSH(requests, request);
}

static void wait_for_turn(Situation *situation)
{
    NeckCrossing mouth = situation->walker->turn.mouth;
    float size = size_of(situation);
    Vec2 offset = vec_sub(situation->position, middle_of(situation, mouth));
    float short_of = vec_length(offset) - WAIT_RADII * size;
    situation->speed = clampf(short_of / ASK_SECONDS, 0, situation->speed);

    /* Where a wall leaves no room to step out of the lane, it only backs off. */
    Vec2 aside = vec_left(axis_of(situation, mouth));
    if (vec_dot(offset, aside) < 0)
        aside = vec_scale(aside, -1);
    float in_lane = LANE_RADII * size - vec_dot(offset, aside);
    if (in_lane > 0 && ground_ray(situation->scene->ground, situation->position, aside,
                                  in_lane + situation->radius) < in_lane + situation->radius)
        in_lane = 0;
    Vec2 way = vec_along(vec_scale(aside, clampf(in_lane / size, 0, 1)), vec_unit_or(offset, aside),
                         clampf(-short_of / size, 0, 1));
    float urge = minf(vec_length(way), 1);
    if (urge > 0)
        situation->give_way =
            (GiveWay){situation->slot, vec_unit_or(way, aside), CLEARING_SPEED * urge};
}

void passages_approach(Situation *situation, PassageRequests *requests)
{
    Turn *turn = &situation->walker->turn;
    if (situation->scene->frame >= turn->look_frame) {
        look_for_passage(situation, requests);
        turn->look_frame = situation_next_turn(situation, LOOK_SECONDS, LOOK_SECONDS);
    }
    if (turn->state == TURN_WAITING)
        wait_for_turn(situation);
}

/* Seconds for which the other direction has been waiting. */
static float others_have_waited(const NeckUse *use, const StepContext *scene)
{
    return scene->frame <= use->wanted_until
               ? (float)(scene->frame - use->wanted_since) * scene->frame_seconds
               : 0;
}

static bool is_open(const NeckUse *use, bool forward, const PassageRequest *request,
                    const StepContext *scene)
{
    float waited = others_have_waited(use, scene);
    if (use->forward != forward)
        return scene->frame > use->held_until || waited > SEIZE_WAIT ||
               (request->inside && scene->frame > use->seized_until);
    bool admitted = scene->crowd->walker[request->slot].turn.state == TURN_ADMITTED;
    return request->inside || (admitted && request->at_mouth) || waited <= FAIR_WAIT;
}

static void answer(Passages *passages, const StepContext *scene, const PassageRequest *request)
{
    Turn *turn = &scene->crowd->walker[request->slot].turn;
    const NeckCrossing *end = request->necks + request->count;
    bool open = true;
    for (const NeckCrossing *neck = request->necks; neck < end; neck++)
        open &= is_open(&passages->necks.items[neck->neck], neck->forward, request, scene);
    turn->state = open ? TURN_ADMITTED : TURN_WAITING;

    uint32_t until = scene->frame + LEASE_LOOKS * scene_frames(scene, LOOK_SECONDS);
    for (const NeckCrossing *neck = request->necks; neck < end; neck++) {
        NeckUse *use = &passages->necks.items[neck->neck];
        if (open && use->forward != neck->forward) {
            bool seized = others_have_waited(use, scene) > SEIZE_WAIT;
            *use = (NeckUse){.held_until = until,
                             .seized_until =
                                 seized ? scene->frame + scene_frames(scene, FAIR_WAIT) : 0,
                             .forward = neck->forward};
        } else if (open) {
            use->held_until = until;
        } else if (use->forward != neck->forward && scene->frame <= use->held_until) {
            if (scene->frame > use->wanted_until)
                use->wanted_since = scene->frame;
            use->wanted_until = until;
        }
    }
}

static int by_slot(const void *a, const void *b)
{
    uint32_t first = ((const PassageRequest *)a)->slot, second = ((const PassageRequest *)b)->slot;
    return (first > second) - (first < second);
}

void passages_admit(Passages *passages, const StepContext *scene, PassageRequests *requests)
{
    if (requests->count == 0)
        return;
    while (passages->necks.count < ground_neck_limit(scene->ground))
        ARRAY_PUSH(&passages->necks, (NeckUse){0});
    qsort(requests->items, requests->count, sizeof *requests->items, by_slot);
    for (size_t i = 0; i < requests->count; i++)
        answer(passages, scene, &requests->items[i]);
    requests->count = 0;
}
