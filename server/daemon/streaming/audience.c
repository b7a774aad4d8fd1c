/* The subscriptions to one world: who has which, and what each is due. */
#include "daemon/streaming/audience.h"

#include <string.h>

#include "daemon/services.h"
#include "daemon/streaming/subscription.h"
#include "run/report.h"
#include "run/translate.h"

enum {
    DRIVER_LAG_BYTES = 4 << 20, /* unsent, past which the world waits for its driver */
    EVENTS_KEPT = 1 << 14,      /* for a subscriber that is being skipped */
};

Audience *audience_create(Simulation *simulation, const Limits *limits)
{
    Audience *audience = NEW(Audience, 1);
    audience->simulation = simulation;
    audience->limits = limits;
    return audience;
}

static void take_out(Subscriptions *list, const Subscription *subscription)
{
    size_t kept = 0;
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i] != subscription)
            list->items[kept++] = list->items[i];
    list->count = kept;
}

static void free_subscription(Subscription *subscription)
{
    peer_release(subscription->peer);
    packer_close(&subscription->packer);
    ARRAY_FREE(&subscription->camera.eyes);
    ARRAY_FREE(&subscription->events);
    ARRAY_FREE(&subscription->echoes);
    free(subscription);
}

static void end_subscription(Audience *audience, Subscription *subscription)
{
    if (subscription->has_view)
        camera_drop(&subscription->camera, audience->simulation);
    take_out(&audience->all, subscription);
    take_out(&audience->due, subscription);
    free_subscription(subscription);
}

static void remove_all(Audience *audience)
{
    for (size_t i = 0; i < audience->all.count; i++)
        free_subscription(audience->all.items[i]);
    audience->all.count = audience->due.count = 0;
}

void audience_destroy(Audience *audience)
{
    audience_flush(audience);
    remove_all(audience);
    ARRAY_FREE(&audience->all);
    ARRAY_FREE(&audience->due);
    ARRAY_FREE(&audience->served);
    ARRAY_FREE(&audience->unflushed);
    ARRAY_FREE(&audience->public_events);
    ARRAY_FREE(&audience->event_list);
    ARRAY_FREE(&audience->echo_list);
    afar_free(&audience->afar);
    roster_free(&audience->roster);
    bytes_free(&audience->encoded);
    free(audience);
}

AudienceCounts audience_counts(const Audience *audience)
{
    return (AudienceCounts){(uint32_t)audience->all.count, audience->frames_sent,
                            audience->frames_dropped};
}

/* ---- Requests ---- */

/* Places in `all`. */
typedef struct Span {
    size_t begin, end;
} Span;

static Span span_of(const Audience *audience, const Peer *peer)
{
    Span span = {0, audience->all.count};
    while (span.begin < span.end) {
        size_t middle = (span.begin + span.end) / 2;
        if ((uintptr_t)audience->all.items[middle]->peer < (uintptr_t)peer)
            span.begin = middle + 1;
        else
            span.end = middle;
    }
    while (span.end < audience->all.count && audience->all.items[span.end]->peer == peer)
        span.end++;
    return span;
}

static void make_due(Audience *audience, Subscription *subscription)
{
    if (subscription->due)
        audience->frames_dropped++;
    else
        ARRAY_PUSH(&audience->due, subscription);
    subscription->due = true;
}

static bool choose_format(const PbSubscribe *request, CodecFormat *format, Error *error)
{
    double precision = request->precision == 0 ? CODEC_PRECISION_DEFAULT : request->precision;
    *format = (CodecFormat){request->exact ? 0 : precision, request->headings};
    return (precision >= CODEC_PRECISION_MIN && precision <= CODEC_PRECISION_MAX) ||
           error_set(error, ERROR_INVALID, "precision must be from %g to %g m, not %g",
                     CODEC_PRECISION_MIN, CODEC_PRECISION_MAX, precision);
}

static bool check_room(Span span, Error *error)
{
    return span.end - span.begin < LIMIT_SUBSCRIPTIONS ||
           error_set(error, ERROR_LIMIT, "the limit is %u subscriptions to a world a connection",
                     LIMIT_SUBSCRIPTIONS);
}

static bool is_afar(const PbSubscribe *request)
{
    return (request->afar && request->view) || request->density_cell != 0;
}

static bool aim_from_afar(const Audience *audience, Camera *camera, const PbBox *view,
                          const Throng__V1__Follow *follow, float density_cell, Error *error)
{
    Box box = audience->simulation->bounds;
    if (follow)
        return error_set(error, ERROR_INVALID, "a view from afar cannot follow an agent");
    if ((view && !translate_view(view, &box, error)) || !afar_check(box, density_cell, error))
        return false;
    camera->view = box;
    return true;
}

/* A player's views are counted over all its connections, or it could tile the world with them. */
static bool check_player(const Audience *audience, PlayerId player, const PbSubscribe *request,
                         Error *error)
{
    if (!request->view || request->all_events || is_afar(request))
        return error_set(
            error, ERROR_DENIED,
            "a player needs a view, and may not ask for all_events, afar or a density");
    size_t views = 0;
    for (size_t i = 0; i < audience->all.count; i++)
        views += audience->all.items[i]->camera.player == player &&
                 !peer_is_gone(audience->all.items[i]->peer);
    const Limits *limits = audience->limits;
    return views < limits->player_views || limits_refuse(limits, LIMIT(player_views), error);
}

static bool open_camera(Audience *audience, const Grant *grant, const PbSubscribe *request,
                        Camera *camera, Error *error)
{
    Simulation *simulation = audience->simulation;
    *camera = (Camera){.id = SUBSCRIPTION_VIEWS | audience->views_made++,
                       .limits = audience->limits,
                       .sight = grant->sight};
    if (grant->role == ROLE_PLAYER) {
        camera->player = owners_player(simulation_owners(simulation), grant->name);
        if (!check_player(audience, camera->player, request, error))
            return false;
    }
    if (is_afar(request))
        return aim_from_afar(audience, camera, request->view, request->follow,
                             request->density_cell, error);
    return (!request->view && !request->follow) ||
           camera_aim(camera, simulation, grant, request->view, request->follow, error);
}

bool audience_subscribe(Audience *audience, Peer *peer, const PbSubscribe *request, uint32_t *id,
                        Error *error)
{
    Span span = span_of(audience, peer);
    CodecFormat format;
    Camera camera;
    if (!choose_format(request, &format, error) || !check_room(span, error) ||
        !open_camera(audience, peer_grant(peer), request, &camera, error))
        return false;

    Subscription *subscription = NEW(Subscription, 1);
    bool afar = is_afar(request), has_view = request->view && !afar;
    bool shares = has_view && request->interval <= 1;
    *subscription = (Subscription){
        .peer = peer_retain(peer),
        .id = *id = peer_next_subscription(peer),
        .interval = request->interval > 0 ? request->interval : 1,
        .has_view = has_view,
        .afar = afar,
        .density_cell = request->density_cell,
        .footsteps = request->footsteps && audience->simulation->world, /* none are stored */
        .all_events = request->all_events || !(has_view || afar),
        .camera = camera,
        .packer = packer_open(shares ? &audience->shared : NULL, format),
    };
    Subscription **place = ARRAY_RESERVE(&audience->all, audience->all.count + 1) + span.end;
    memmove(place + 1, place, (audience->all.count++ - span.end) * sizeof(Subscription *));
    *place = subscription;
    make_due(audience, subscription);
    return true;
}

static Subscription *find(Audience *audience, const Peer *peer, uint32_t id, Error *error)
{
    for (Span span = span_of(audience, peer); span.begin < span.end; span.begin++)
        if (audience->all.items[span.begin]->id == id)
            return audience->all.items[span.begin];
    error_set(error, ERROR_NOT_FOUND, "this connection has no subscription %u to the world", id);
    return NULL;
}

bool audience_move(Audience *audience, const Peer *peer, const PbMoveView *request, Error *error)
{
    Subscription *subscription = find(audience, peer, request->subscription, error);
    if (!subscription)
        return false;
    if (subscription->afar && !request->view)
        return error_set(error, ERROR_INVALID, "the view is missing");
    if (subscription->afar)
        return aim_from_afar(audience, &subscription->camera, request->view, request->follow,
                             subscription->density_cell, error);
    if (!subscription->has_view)
        return error_set(error, ERROR_STATE, "subscription %u is to the whole world",
                         subscription->id);
    return camera_aim(&subscription->camera, audience->simulation, peer_grant(peer), request->view,
                      request->follow, error);
}

bool audience_unsubscribe(Audience *audience, const Peer *peer, uint32_t id, Error *error)
{
    Subscription *subscription = find(audience, peer, id, error);
    if (subscription)
        end_subscription(audience, subscription);
    return subscription != NULL;
}

void audience_forget_gone(Audience *audience)
{
    for (size_t i = audience->all.count; i-- > 0;)
        if (peer_is_gone(audience->all.items[i]->peer))
            end_subscription(audience, audience->all.items[i]);
}

void audience_note_drive(Audience *audience, const Peer *peer, const DriveInput *inputs,
                         size_t count)
{
    for (Span span = span_of(audience, peer); span.begin < span.end; span.begin++)
        echoes_note(&audience->all.items[span.begin]->echoes, inputs, count);
}

/* ---- Steps ---- */

static bool concerns(const Subscription *subscription, Vec2 position)
{
    return subscription->all_events || (box_contains(subscription->camera.view, position) &&
                                        camera_reveals(&subscription->camera, position));
}

static void note_events(const Audience *audience, Subscription *subscription)
{
    if (subscription->density_cell != 0 && !subscription->all_events)
        return;
    for (size_t i = 0; i < audience->public_events.count; i++) {
        const Event *event = &audience->public_events.items[i];
        if (!concerns(subscription, event->position))
            continue;
        if (subscription->lagging && subscription->events.count >= EVENTS_KEPT) {
            subscription->events_lost = true;
            return;
        }
        ARRAY_PUSH(&subscription->events, report_event(event, audience->simulation->frame));
    }
}

/* A copy, since a view that keeps up is a command, after which the world's own are not valid. */
static void copy_public_events(Audience *audience)
{
    Frame frame = simulation_frame(audience->simulation);
    audience->public_events.count = 0;
    for (size_t i = 0; i < frame.event_count; i++) {
        EventKind kind = frame.events[i].kind;
        if (kind != EVENT_DEMOTED && kind != EVENT_WAYPOINT && kind != EVENT_PROMOTED)
            ARRAY_PUSH(&audience->public_events, frame.events[i]);
    }
}

void audience_observe(Audience *audience, bool overloaded)
{
    Simulation *simulation = audience->simulation;
    audience->overloaded = overloaded;
    if (audience->all.count > 0)
        copy_public_events(audience);
    for (size_t i = 0; i < audience->all.count; i++) {
        Subscription *subscription = audience->all.items[i];
        if (subscription->has_view)
            camera_follow(&subscription->camera, simulation);
        note_events(audience, subscription);
        echoes_observe(&subscription->echoes, simulation, subscription->camera.player);
        /* Events that pile up between rare frames bring the next one forward. */
        if (llabs((int64_t)(simulation->frame - subscription->sent_frame)) >=
                subscription->interval ||
            subscription->events.count >= LIMIT_PAGE_ITEMS)
            make_due(audience, subscription);
    }
}

void audience_refresh(Audience *audience)
{
    for (size_t i = 0; i < audience->all.count; i++)
        if (!audience->all.items[i]->due)
            make_due(audience, audience->all.items[i]);
}

bool audience_holds_up(Audience *audience, const Peer *driver)
{
    for (Span span = span_of(audience, driver); span.begin < span.end; span.begin++) {
        const Subscription *subscription = audience->all.items[span.begin];
        if (peer_lags(subscription->peer, subscription->sent_place, DRIVER_LAG_BYTES))
            return true;
    }
    return false;
}

static void notify(Peer *peer, const PbWorldEnded *notice)
{
    peer_queue(peer, notice);
    peer_flush(peer);
}

void audience_dismiss(Audience *audience, Peer *creator, const PbWorldEnded *notice)
{
    if (creator)
        notify(creator, notice);
    for (size_t i = 0; i < audience->all.count; i++) {
        Peer *peer = audience->all.items[i]->peer;
        if (peer != creator && (i == 0 || peer != audience->all.items[i - 1]->peer))
            notify(peer, notice);
    }
    remove_all(audience);
}
