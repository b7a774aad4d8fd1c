/* Keeps the subscriptions to one world: who has which, and what each is due. */
#include "daemon/streaming/publisher.h"

#include <string.h>

#include "base/sorted_array.h"
#include "daemon/streaming/subscription.h"
#include "run/checks.h"
#include "run/results.h"

enum {
    DRIVER_LAG_BYTES = 4 << 20, /* unsent, past which the world waits for its driver */
    EVENTS_KEPT = 1 << 14,      /* for a subscriber that is being skipped */
};

Publisher *publisher_create(Simulation *simulation, const Limits *limits)
{
    Publisher *publisher = NEW(Publisher, 1);
    publisher->simulation = simulation;
    publisher->limits = limits;
    return publisher;
}

static void remove_from(Subscriptions *list, const Subscription *subscription)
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
    frame_encoder_close(&subscription->encoder);
    ARRAY_FREE(&subscription->camera.viewpoints);
    ARRAY_FREE(&subscription->events);
    ARRAY_FREE(&subscription->echoes);
    free(subscription);
}

static void end_subscription(Publisher *publisher, Subscription *subscription)
{
    if (subscription->has_view)
        camera_drop(&subscription->camera, publisher->simulation);
    remove_from(&publisher->all, subscription);
    remove_from(&publisher->due, subscription);
    free_subscription(subscription);
}

static void remove_all(Publisher *publisher)
{
    for (size_t i = 0; i < publisher->all.count; i++)
        free_subscription(publisher->all.items[i]);
    publisher->all.count = publisher->due.count = 0;
}

void publisher_destroy(Publisher *publisher)
{
    publisher_flush(publisher);
    remove_all(publisher);
    ARRAY_FREE(&publisher->all);
    ARRAY_FREE(&publisher->due);
    ARRAY_FREE(&publisher->served);
    ARRAY_FREE(&publisher->unflushed);
    ARRAY_FREE(&publisher->public_events);
    afar_free(&publisher->afar);
    interest_free(&publisher->grid);
    bytes_free(&publisher->encoded);
    free(publisher);
}

PublisherCounts publisher_counts(const Publisher *publisher)
{
    return (PublisherCounts){(uint32_t)publisher->all.count, publisher->counts.frames_sent,
                             publisher->counts.frames_dropped};
}

/* ---- Requests ---- */

/* Indices in `all`. */
typedef struct Span {
    size_t begin, end;
} Span;

static bool has_lower_peer(const void *subscription, const void *peer)
{
    return (uintptr_t)(*(Subscription *const *)subscription)->peer < (uintptr_t)peer;
}

static Span span_of(const Publisher *publisher, const Peer *peer)
{
    size_t first = ARRAY_LOWER_BOUND(&publisher->all, peer, has_lower_peer);
    Span span = {first, first};
    while (span.end < publisher->all.count && publisher->all.items[span.end]->peer == peer)
        span.end++;
    return span;
}

static void make_due(Publisher *publisher, Subscription *subscription)
{
    if (subscription->due)
        publisher->counts.frames_dropped++;
    else
        ARRAY_PUSH(&publisher->due, subscription);
    subscription->due = true;
}

static bool choose_format(const SubscriptionDef *def, CodecFormat *format, Error *error)
{
    double precision = def->precision == 0 ? CODEC_PRECISION_DEFAULT : def->precision;
    *format = (CodecFormat){def->exact ? 0 : precision, def->headings};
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

static bool is_afar(const SubscriptionDef *def)
{
    return (def->afar && def->target.view) || def->density_cell != 0;
}

static bool aim_from_afar(const Publisher *publisher, Camera *camera, CameraTarget target,
                          float density_cell, Error *error)
{
    Box box = target.view ? *target.view : publisher->simulation->bounds;
    if (target.follow)
        return error_set(error, ERROR_INVALID, "a view from afar cannot follow an agent");
    if ((target.view && !check_view(&box, error)) || !afar_check(box, density_cell, error))
        return false;
    camera->view = box;
    return true;
}

/* A player's views are counted over all its connections, or it could tile the world with them. */
static bool check_player(const Publisher *publisher, PlayerId player, const SubscriptionDef *def,
                         Error *error)
{
    if (!def->target.view || def->all_events || is_afar(def))
        return error_set(
            error, ERROR_DENIED,
            "a player needs a view, and may not ask for all_events, afar or a density");
    size_t views = 0;
    for (size_t i = 0; i < publisher->all.count; i++)
        views += publisher->all.items[i]->camera.player == player &&
                 !peer_is_gone(publisher->all.items[i]->peer);
    const Limits *limits = publisher->limits;
    return views < limits->player_views || limits_refuse(limits, LIMIT(player_views), error);
}

static bool open_camera(Publisher *publisher, const Grant *grant, const SubscriptionDef *def,
                        Camera *camera, Error *error)
{
    Simulation *simulation = publisher->simulation;
    *camera = (Camera){.id = SUBSCRIPTION_VIEWS | publisher->views_made++,
                       .limits = publisher->limits,
                       .sight = grant->sight};
    if (grant->role == ROLE_PLAYER) {
        camera->player = owners_player(simulation_owners(simulation), grant->name);
        if (!check_player(publisher, camera->player, def, error))
            return false;
    }
    if (is_afar(def))
        return aim_from_afar(publisher, camera, def->target, def->density_cell, error);
    return (!def->target.view && !def->target.follow) ||
           camera_aim(camera, simulation, grant, def->target, error);
}

bool publisher_subscribe(Publisher *publisher, Peer *peer, const Grant *grant,
                         const SubscriptionDef *def, uint32_t *id, Error *error)
{
    Span span = span_of(publisher, peer);
    CodecFormat format;
    Camera camera;
    if (!choose_format(def, &format, error) || !check_room(span, error) ||
        !open_camera(publisher, grant, def, &camera, error))
        return false;

    Subscription *subscription = NEW(Subscription, 1);
    bool afar = is_afar(def), has_view = def->target.view && !afar;
    bool shares = has_view && def->interval <= 1;
    *subscription = (Subscription){
        .peer = peer_retain(peer),
        .id = *id = peer_next_subscription(peer),
        .interval = def->interval > 0 ? def->interval : 1,
        .has_view = has_view,
        .afar = afar,
        .density_cell = def->density_cell,
        .footsteps = def->footsteps && publisher->simulation->world, /* none are stored */
        .all_events = def->all_events || !(has_view || afar),
        .camera = camera,
        .encoder = frame_encoder_open(shares ? &publisher->shared : NULL, format),
    };
    ARRAY_INSERT(&publisher->all, span.end, subscription);
    make_due(publisher, subscription);
    return true;
}

static Subscription *find(Publisher *publisher, const Peer *peer, uint32_t id, Error *error)
{
    for (Span span = span_of(publisher, peer); span.begin < span.end; span.begin++)
        if (publisher->all.items[span.begin]->id == id)
            return publisher->all.items[span.begin];
    error_set(error, ERROR_NOT_FOUND, "this connection has no subscription %u to the world", id);
    return NULL;
}

bool publisher_move(Publisher *publisher, const Peer *peer, const Grant *grant, uint32_t id,
                    CameraTarget target, Error *error)
{
    Subscription *subscription = find(publisher, peer, id, error);
    if (!subscription)
        return false;
    if (subscription->afar && !target.view)
        return error_set(error, ERROR_INVALID, "the view is missing");
    if (subscription->afar)
        return aim_from_afar(publisher, &subscription->camera, target, subscription->density_cell,
                             error);
    if (!subscription->has_view)
        return error_set(error, ERROR_STATE, "subscription %u is to the whole world",
                         subscription->id);
    return camera_aim(&subscription->camera, publisher->simulation, grant, target, error);
}

bool publisher_unsubscribe(Publisher *publisher, const Peer *peer, uint32_t id, Error *error)
{
    Subscription *subscription = find(publisher, peer, id, error);
    if (subscription)
        end_subscription(publisher, subscription);
    return subscription != NULL;
}

void publisher_forget_gone(Publisher *publisher)
{
    for (size_t i = publisher->all.count; i-- > 0;)
        if (peer_is_gone(publisher->all.items[i]->peer))
            end_subscription(publisher, publisher->all.items[i]);
}

void publisher_note_drive(Publisher *publisher, const Peer *peer, const DriveInput *inputs,
                          size_t count)
{
    for (Span span = span_of(publisher, peer); span.begin < span.end; span.begin++)
        echoes_note(&publisher->all.items[span.begin]->echoes, inputs, count);
}

/* ---- Steps ---- */

static bool concerns(const Subscription *subscription, Vec2 position)
{
    return subscription->all_events || (box_contains(subscription->camera.view, position) &&
                                        camera_reveals(&subscription->camera, position));
}

static void note_events(const Publisher *publisher, Subscription *subscription)
{
    if (subscription->density_cell != 0 && !subscription->all_events)
        return;
    for (size_t i = 0; i < publisher->public_events.count; i++) {
        const Event *event = &publisher->public_events.items[i];
        if (!concerns(subscription, event->position))
            continue;
        if (subscription->lagging && subscription->events.count >= EVENTS_KEPT) {
            subscription->events_lost = true;
            return;
        }
        ARRAY_PUSH(&subscription->events, event_row(event, publisher->simulation->frame));
    }
}

/* A copy, since moving a following view is a command, which invalidates the world's events. */
static void copy_public_events(Publisher *publisher)
{
    Frame frame = simulation_frame(publisher->simulation);
    publisher->public_events.count = 0;
    for (size_t i = 0; i < frame.event_count; i++) {
        EventKind kind = frame.events[i].kind;
        if (kind != EVENT_DEMOTED && kind != EVENT_WAYPOINT && kind != EVENT_PROMOTED)
            ARRAY_PUSH(&publisher->public_events, frame.events[i]);
    }
}

void publisher_observe(Publisher *publisher, bool overloaded)
{
    Simulation *simulation = publisher->simulation;
    publisher->overloaded = overloaded;
    if (publisher->all.count > 0)
        copy_public_events(publisher);
    for (size_t i = 0; i < publisher->all.count; i++) {
        Subscription *subscription = publisher->all.items[i];
        if (subscription->has_view)
            camera_follow(&subscription->camera, simulation);
        note_events(publisher, subscription);
        echoes_observe(&subscription->echoes, simulation, subscription->camera.player);
        /* Events that pile up between rare frames bring the next one forward. */
        if (llabs((int64_t)(simulation->frame - subscription->sent_frame)) >=
                subscription->interval ||
            subscription->events.count >= LIMIT_PAGE_ITEMS)
            make_due(publisher, subscription);
    }
}

void publisher_refresh(Publisher *publisher)
{
    for (size_t i = 0; i < publisher->all.count; i++)
        if (!publisher->all.items[i]->due)
            make_due(publisher, publisher->all.items[i]);
}

bool publisher_waits_for(Publisher *publisher, const Peer *driver)
{
    for (Span span = span_of(publisher, driver); span.begin < span.end; span.begin++) {
        const Subscription *subscription = publisher->all.items[span.begin];
        if (peer_lags(subscription->peer, subscription->sent_offset, DRIVER_LAG_BYTES))
            return true;
    }
    return false;
}

static void notify(Peer *peer, const void *notice)
{
    peer_queue(peer, notice);
    peer_flush(peer);
}

void publisher_end(Publisher *publisher, Peer *creator, const void *notice)
{
    if (creator)
        notify(creator, notice);
    for (size_t i = 0; i < publisher->all.count; i++) {
        Peer *peer = publisher->all.items[i]->peer;
        if (peer != creator && (i == 0 || peer != publisher->all.items[i - 1]->peer))
            notify(peer, notice);
    }
    remove_all(publisher);
}
