#include "proxy/state.h"

#define GOLDEN_ANGLE 2.399963229728653
#define SPACING      1.3f /* radii; times the root of its number, a spot's distance out */
#define BESIDE       1.0f /* m between two rims */
#define LATENESS     3.0f /* the most that delays are expected to stretch the last walk */

enum {
    SPOT_TRIES = 256
};

static float spot_distance(uint32_t spot, float radius)
{
    return spot ? SPACING * radius * sqrtf((float)spot + 2.5f) : 0;
}

static bool is_taken(const Proxy *proxy, const ProxyAgent *traveller, Vec2 spot)
{
    const Ledger *ledger = &proxy->ledger;
    const Visit *own = proxy_visit(proxy, traveller);
    Box box = box_around(spot, traveller->params.radius + ledger->largest_radius);
    for (LedgerScan scan = ledger_scan(ledger, box); ledger_next(ledger, &scan);)
        for (const Visit *visit = scan.begin; visit < scan.end; visit++)
            if (visit->exit == VISIT_FOR_GOOD && visit != own &&
                vec_distance(visit->from, spot) < traveller->params.radius + visit->radius)
                return true;
    return false;
}

static bool can_walk_to(const Ground *ground, const ProxyAgent *traveller, Vec2 centre, Vec2 spot)
{
    return box_contains(BOX_WORLD, spot) && ground_sweep_clear(ground, centre, spot, 0) &&
           corridor_can_head_for(ground, traveller->position, spot, traveller->params.radius,
                                 CELL_SLACK);
}

static Gathering *gathering_at(Proxy *proxy, Vec2 place)
{
    uint64_t bits;
    memcpy(&bits, &place, sizeof bits);
    return &proxy->gatherings.recent[random_mix(bits) % GATHERINGS_KEPT];
}

void gatherings_claim(Proxy *proxy, ProxyAgent *traveller, float horizon)
{
    PathCorridor *route = &traveller->corridor;
    if (!route->complete || !route->reaches)
        return;
    Vec2 place = corridor_next_point(route);
    Gathering *kept = gathering_at(proxy, place);
    bool is_known = kept->spots > 0 && vec_distance(kept->place, place) == 0;
    float distance = vec_distance(traveller->position, place);
    if (distance > horizon + (is_known ? spot_distance(kept->spots, traveller->params.radius) : 0))
        return;

    Gathering gathering = *kept;
    if (!is_known ||
        (proxy->frame > kept->open_until && !is_taken(proxy, traveller, kept->centre))) {
        float reach = maxf(traveller->target.reach - proxy_stride(proxy, traveller) / 2, 0);
        Vec2 nearest = vec_add(place, vec_limit(vec_sub(traveller->position, place), reach));
        gathering = (Gathering){.place = place, .centre = nearest};
    }
    Vec2 centre = gathering.centre;
    for (int i = 0; i < SPOT_TRIES; i++) {
        uint32_t number = gathering.spots + (uint32_t)i;
        Vec2 spot = vec_along(centre, vec_from_angle(GOLDEN_ANGLE * number),
                              spot_distance(number, traveller->params.radius));
        if (is_taken(proxy, traveller, spot) ||
            (number && !can_walk_to(proxy->def.ground, traveller, centre, spot)))
            continue;
        gathering.spots = number + 1;
        gathering.open_until =
            proxy->frame + (uint32_t)(LATENESS * distance / proxy_stride(proxy, traveller)) + 1;
        *kept = gathering;
        traveller->is_first = number == 0;
        traveller->has_spot = number > 0;
        corridor_points(route)[route->next] = number > 0 ? spot : place;
        return;
    }
}

bool gatherings_joined(const Proxy *proxy, const ProxyAgent *traveller, Vec2 end)
{
    const Ledger *ledger = &proxy->ledger;
    const MoveTarget *target = &traveller->target;
    float reach = traveller->params.radius + BESIDE;
    for (LedgerScan scan = ledger_scan(ledger, box_around(end, reach + ledger->largest_radius));
         ledger_next(ledger, &scan);)
        for (const Visit *visit = scan.begin; visit < scan.end; visit++) {
            const MoveTarget *its = &proxy->travellers.items[visit->id].target;
            if (vec_distance(visit->from, end) > reach + visit->radius || its->speed > 0)
                continue;
            bool same_place = vec_distance(its->area.min, target->area.min) == 0 &&
                              vec_distance(its->area.max, target->area.max) == 0;
            if ((target->gathers && same_place) ||
                target_distance(target, visit->from) < visit->radius + traveller->params.radius)
                return true;
        }
    return false;
}
