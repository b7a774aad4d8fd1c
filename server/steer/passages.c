#include "steer/passages.h"

#include "steer/wayfinding.h"

#define PASSING_ROOM   0.1f  /* m that two need, besides their own widths */
#define ASK_RADII      4.0f  /* it asks this many radii from a neck, */
#define ASK_SECONDS    1.0f  /* plus this much walking */
#define WAIT_RADII     3.5f  /* and waits this far from it */
#define PASSAGE_LENGTH 60.0f /* m, the longest that is looked through */
#define LOOK_SECONDS   0.2f
#define LEASE_LOOKS    3
#define FAIR_WAIT      12.0f /* s */

static float width_for_two(const Situation *situation)
{
    return 4 * situation->radius + PASSING_ROOM;
}

static Vec2 middle_of(const Neck *neck)
{
    return vec_lerp(neck->a, neck->b, 0.5f);
}

/* Whether two could pass each other somewhere between two necks, going by a few cross-sections. */
static bool has_passing_place(const Situation *situation, Vec2 from, Vec2 to)
{
    const Obstacles *obstacles = situation->scene->obstacles;
    float needed = width_for_two(situation);
    if (vec_distance(from, to) < needed)
        return false;
    Vec2 across = vec_left(vec_unit_or(vec_sub(to, from), situation->aim));
    int wide = 0;
    for (int quarter = 1; quarter < 4; quarter++) {
        Vec2 point = vec_lerp(from, to, (float)quarter / 4);
        wide += !obstacles_contain(obstacles, point) &&
                obstacles_ray(obstacles, point, across, needed) +
                        obstacles_ray(obstacles, point, vec_scale(across, -1), needed) >=
                    needed;
    }
    return wide >= 2;
}

/* Walks the route for the first narrow neck within `notice`, and those chained to it. */
static void find_necks(const Situation *situation, float notice, PassageRequest *request)
{
    const Obstacles *obstacles = situation->scene->obstacles;
    const Way *way = &situation->walker->way;
    Vec2 from = situation->position, last_neck = from;
    float walked = 0;
    for (int i = way->next; i < way->route.count; i++) {
        Vec2 leg = vec_sub(way->route.points[i], from);
        for (bool extended = true; extended;) {
            bool had_none = request->count == 0;
            float left = (had_none ? notice : PASSAGE_LENGTH) - walked;
            if (left <= 0)
                return;
            NeckCrossing met[PASSAGE_NECKS];
            int count =
                obstacles_necks_crossed(obstacles, from, vec_add(from, vec_limit(leg, left)),
                                        width_for_two(situation), met, PASSAGE_NECKS);
            for (int k = 0; k < count; k++) {
                if (request->count == 1 && met[k].neck == request->necks[0].neck)
                    continue;
                Vec2 middle = middle_of(obstacles_neck(obstacles, met[k].neck));
                if (request->count == PASSAGE_NECKS ||
                    (request->count > 0 && has_passing_place(situation, last_neck, middle)))
                    return;
                request->necks[request->count++] = met[k];
                last_neck = middle;
                if (had_none)
                    break;
            }
            extended = had_none && count > 0;
        }
        walked += vec_length(leg);
        from = way->route.points[i];
    }
}

static void look_for_passage(Situation *situation, PassageRequests *requests)
{
    Turn *turn = &situation->walker->turn;
    float notice = ASK_RADII * situation->radius + ASK_SECONDS * situation->walker->errand.speed;
    PassageRequest request = {.slot = situation->slot};
    if (situation->walker->wall_gap < notice)
        find_necks(situation, notice, &request);

    /* Inside a long passage, its far end is still this agent's. */
    if (request.count == 0 && turn->state == TURN_ADMITTED &&
        !has_passing_place(situation, situation->position,
                           vec_along(situation->position, situation->aim, notice)))
        find_necks(situation, PASSAGE_LENGTH, &request);

    if (request.count == 0) {
        turn->state = TURN_NONE;
        return;
    }
    turn->mouth = middle_of(obstacles_neck(situation->scene->obstacles, request.necks[0].neck));
    ARRAY_PUSH(requests, request);
}

void passages_approach(Situation *situation, PassageRequests *requests)
{
    Turn *turn = &situation->walker->turn;
    if (situation->scene->frame >= turn->look_frame) {
        look_for_passage(situation, requests);
        turn->look_frame = situation_next_turn(situation, LOOK_SECONDS, LOOK_SECONDS);
    }
    if (turn->state == TURN_WAITING) {
        float left =
            vec_distance(turn->mouth, situation->position) - WAIT_RADII * situation->radius;
        situation->speed = clampf(left / ASK_SECONDS, 0, situation->speed);
    }
}

static bool is_open(const NeckUse *use, bool forward, bool admitted, const Scene *scene)
{
    if (use->forward != forward)
        return scene->frame > use->held_until;
    bool others_are_due = scene->frame <= use->wanted_until &&
                          scene->frame - use->wanted_since > scene_frames(scene, FAIR_WAIT);
    return admitted || !others_are_due;
}

static void answer(Passages *passages, const Scene *scene, const PassageRequest *request)
{
    Turn *turn = &scene->crowd->walker[request->slot].turn;
    const NeckCrossing *end = request->necks + request->count;
    bool open = true;
    for (const NeckCrossing *neck = request->necks; neck < end; neck++)
        open &= is_open(&passages->necks.items[neck->neck], neck->forward,
                        turn->state == TURN_ADMITTED, scene);
    turn->state = open ? TURN_ADMITTED : TURN_WAITING;

    uint32_t until = scene->frame + LEASE_LOOKS * scene_frames(scene, LOOK_SECONDS);
    for (const NeckCrossing *neck = request->necks; neck < end; neck++) {
        NeckUse *use = &passages->necks.items[neck->neck];
        if (open && use->forward != neck->forward) {
            *use = (NeckUse){.held_until = until, .forward = neck->forward};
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

void passages_admit(Passages *passages, const Scene *scene, PassageRequests *requests)
{
    if (requests->count == 0)
        return;
    while (passages->necks.count < obstacles_neck_limit(scene->obstacles))
        ARRAY_PUSH(&passages->necks, (NeckUse){0});
    qsort(requests->items, requests->count, sizeof *requests->items, by_slot);
    for (size_t i = 0; i < requests->count; i++)
        answer(passages, scene, &requests->items[i]);
    requests->count = 0;
}
