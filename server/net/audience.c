/* The subscriptions to one world. */
#include "net/audience.h"

#include "base/log.h"
#include "net/afar.h"
#include "net/report.h"
#include "net/roster.h"
#include "net/services.h"
#include "net/translate.h"

enum {
    LAG_BYTES = 256 << 10,      /* unsent, past which a subscriber is skipped */
    DRIVER_LAG_BYTES = 4 << 20, /* unsent, past which the world waits for its driver */
    EVENTS_KEPT = 1 << 14,      /* for a subscriber that is being skipped */
};

typedef struct Subscription {
    Peer *peer;
    uint32_t id;
    bool has_view, all_events;
    bool afar;          /* it has a box, but the world has no view for it */
    float density_cell; /* m; 0 for agents */
    ViewId view_id;
    Box view;
    uint32_t interval; /* frames */

    Encoder *encoder;
    uint64_t sent_frame;
    uint64_t sent_place; /* where that frame ends in the peer's stream */
    bool due, lagging, unflushed;
    ARRAY(PbEvent) events;
    bool events_lost;
} Subscription;

struct Audience {
    Simulation *simulation;
    ARRAY(Subscription) subscriptions;
    uint32_t views_made;
    uint64_t frames_sent, frames_dropped;
    Roster roster;
    Afar afar;
    Bytes encoded;
    ARRAY(PbEvent *) event_list;
};

Audience *audience_create(Simulation *simulation)
{
    Audience *audience = NEW(Audience, 1);
    audience->simulation = simulation;
    return audience;
}

static void remove_subscription(Audience *audience, Subscription *subscription)
{
    peer_release(subscription->peer);
    encoder_destroy(subscription->encoder);
    ARRAY_FREE(&subscription->events);
    *subscription = audience->subscriptions.items[--audience->subscriptions.count];
}

static void remove_all(Audience *audience)
{
    for (size_t i = audience->subscriptions.count; i-- > 0;)
        remove_subscription(audience, &audience->subscriptions.items[i]);
}

void audience_destroy(Audience *audience)
{
    remove_all(audience);
    ARRAY_FREE(&audience->subscriptions);
    ARRAY_FREE(&audience->event_list);
    afar_free(&audience->afar);
    roster_free(&audience->roster);
    bytes_free(&audience->encoded);
    free(audience);
}

AudienceCounts audience_counts(const Audience *audience)
{
    return (AudienceCounts){(uint32_t)audience->subscriptions.count, audience->frames_sent,
                            audience->frames_dropped};
}

static bool set_box_afar(const Audience *audience, Subscription *subscription, const PbBox *view,
                         Error *error)
{
    Box box = audience->simulation->bounds;
    if ((view && !translate_view(view, &box, error)) ||
        !afar_check(box, subscription->density_cell, error))
        return false;
    subscription->view = box;
    return true;
}

/* Views decide who is steered, so they change by commands, which go in the log. */
static bool set_view(Audience *audience, Subscription *subscription, const PbBox *view,
                     Error *error)
{
    Throng__V1__SetView body = THRONG__V1__SET_VIEW__INIT;
    body.id = subscription->view_id;
    body.box = (PbBox *)view;
    PbCommand command = THRONG__V1__COMMAND__INIT;
    message_wrap(&command, &body);
    return simulation_apply(audience->simulation, &command, NULL, error) &&
           translate_view(view, &subscription->view, error);
}

static void end_subscription(Audience *audience, Subscription *subscription)
{
    Throng__V1__DropView body = THRONG__V1__DROP_VIEW__INIT;
    body.id = subscription->view_id;
    PbCommand command = THRONG__V1__COMMAND__INIT;
    message_wrap(&command, &body);
    Error error;
    if (subscription->has_view && !simulation_apply(audience->simulation, &command, NULL, &error))
        log_write(LOG_ERROR, "cannot drop a subscription's view: %s", error.message);
    remove_subscription(audience, subscription);
}

static bool choose_format(const PbSubscribe *request, CodecFormat *format, Error *error)
{
    double precision = request->precision == 0 ? CODEC_PRECISION_DEFAULT : request->precision;
    *format = (CodecFormat){request->exact ? 0 : precision, request->headings};
    return (precision >= CODEC_PRECISION_MIN && precision <= CODEC_PRECISION_MAX) ||
           error_set(error, ERROR_INVALID, "precision must be from %g to %g m, not %g",
                     CODEC_PRECISION_MIN, CODEC_PRECISION_MAX, precision);
}

static bool check_room(const Audience *audience, const Peer *peer, Error *error)
{
    size_t count = 0;
    for (size_t i = 0; i < audience->subscriptions.count; i++)
        count += audience->subscriptions.items[i].peer == peer;
    return count < LIMIT_SUBSCRIPTIONS ||
           error_set(error, ERROR_LIMIT, "the limit is %u subscriptions to a world a connection",
                     LIMIT_SUBSCRIPTIONS);
}

bool audience_subscribe(Audience *audience, Peer *peer, const PbSubscribe *request, uint32_t *id,
                        Error *error)
{
    bool afar = (request->afar && request->view) || request->density_cell != 0;
    Subscription subscription = {
        .has_view = request->view && !afar,
        .afar = afar,
        .density_cell = request->density_cell,
        .all_events = request->all_events || !(request->view || afar),
        .view_id = SUBSCRIPTION_VIEWS | audience->views_made++,
        .interval = request->interval > 0 ? request->interval : 1,
        .due = true,
    };
    CodecFormat format;
    if (!choose_format(request, &format, error) || !check_room(audience, peer, error) ||
        (afar && !set_box_afar(audience, &subscription, request->view, error)) ||
        (subscription.has_view && !set_view(audience, &subscription, request->view, error)))
        return false;

    subscription.encoder = encoder_create(format);
    message_check_memory(subscription.encoder != NULL);
    subscription.peer = peer_retain(peer);
    subscription.id = *id = peer_next_subscription(peer);
    ARRAY_PUSH(&audience->subscriptions, subscription);
    return true;
}

static Subscription *find(Audience *audience, const Peer *peer, uint32_t id, Error *error)
{
    for (size_t i = 0; i < audience->subscriptions.count; i++) {
        Subscription *subscription = &audience->subscriptions.items[i];
        if (subscription->peer == peer && subscription->id == id)
            return subscription;
    }
    error_set(error, ERROR_NOT_FOUND, "this connection has no subscription %u to the world", id);
    return NULL;
}

bool audience_move(Audience *audience, const Peer *peer, uint32_t id, const PbBox *view,
                   Error *error)
{
    Subscription *subscription = find(audience, peer, id, error);
    if (!subscription)
        return false;
    if (subscription->afar && !view)
        return error_set(error, ERROR_INVALID, "the view is missing");
    if (subscription->afar)
        return set_box_afar(audience, subscription, view, error);
    if (!subscription->has_view)
        return error_set(error, ERROR_STATE, "subscription %u is to the whole world", id);
    return set_view(audience, subscription, view, error);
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
    for (size_t i = audience->subscriptions.count; i-- > 0;)
        if (peer_is_gone(audience->subscriptions.items[i].peer))
            end_subscription(audience, &audience->subscriptions.items[i]);
}

static bool concerns(const Subscription *subscription, const Event *event)
{
    if (event->kind == EVENT_DEMOTED || event->kind == EVENT_WAYPOINT ||
        event->kind == EVENT_PROMOTED)
        return false;
    if (subscription->density_cell != 0 && !subscription->all_events)
        return false;
    return subscription->all_events || box_contains(subscription->view, event->position);
}

static void note_events(Subscription *subscription, const Frame *frame)
{
    for (size_t i = 0; i < frame->event_count; i++) {
        if (!concerns(subscription, &frame->events[i]))
            continue;
        if (subscription->lagging && subscription->events.count >= EVENTS_KEPT) {
            subscription->events_lost = true;
            return;
        }
        ARRAY_PUSH(&subscription->events, report_event(&frame->events[i], frame->number));
    }
}

void audience_observe(Audience *audience)
{
    Frame frame = world_frame(audience->simulation->world);
    for (size_t i = 0; i < audience->subscriptions.count; i++) {
        Subscription *subscription = &audience->subscriptions.items[i];
        note_events(subscription, &frame);
        audience->frames_dropped += subscription->due;
        /* Events that pile up between rare frames bring the next one forward. */
        subscription->due |= frame.number - subscription->sent_frame >= subscription->interval ||
                             subscription->events.count >= LIMIT_PAGE_ITEMS;
    }
}

static const CodecAgents *agents_for(Audience *audience, const Subscription *subscription)
{
    static const CodecAgents none;
    if (subscription->density_cell != 0)
        return &none;
    if (subscription->afar)
        return afar_agents(&audience->afar, audience->simulation->world, subscription->view);
    if (subscription->has_view)
        return roster_within(&audience->roster, subscription->view);
    if (audience->simulation->detail == DETAIL_PROXY)
        return roster_everyone(&audience->roster, audience->simulation->world);
    return &audience->roster.steered;
}

static void send_frame(Audience *audience, Subscription *subscription)
{
    if (subscription->lagging)
        encoder_restart(subscription->encoder);
    const CodecAgents *agents = agents_for(audience, subscription);
    audience->encoded.size = 0;
    message_check_memory(
        encoder_encode(subscription->encoder, agents->items, agents->count, &audience->encoded));

    audience->event_list.count = 0;
    for (size_t i = 0; i < subscription->events.count; i++)
        ARRAY_PUSH(&audience->event_list, &subscription->events.items[i]);

    PbFrame frame = THRONG__V1__FRAME__INIT;
    frame.subscription = subscription->id;
    frame.number = audience->simulation->frame;
    frame.agents = (ProtobufCBinaryData){audience->encoded.size, audience->encoded.data};
    frame.events = audience->event_list.items;
    frame.n_events = audience->event_list.count;
    frame.events_lost = subscription->events_lost;
    if (subscription->density_cell != 0)
        frame.density = afar_density(&audience->afar, audience->simulation->world,
                                     subscription->view, subscription->density_cell);

    subscription->sent_place = peer_queue(subscription->peer, &frame);
    subscription->sent_frame = frame.number;
    subscription->events.count = 0;
    subscription->due = subscription->lagging = subscription->events_lost = false;
    subscription->unflushed = true;
    audience->frames_sent++;
}

/* Once skipped, it stays so until all that it was sent has left, so that it starts afresh. */
static bool must_skip(Subscription *subscription)
{
    uint64_t allowed = subscription->lagging ? 0 : LAG_BYTES;
    bool lags = peer_lags(subscription->peer, subscription->sent_place, allowed);
    subscription->lagging |= lags;
    return lags;
}

void audience_send(Audience *audience, const Peer *driver)
{
    bool taken = false;
    for (size_t i = 0; i < audience->subscriptions.count; i++) {
        Subscription *subscription = &audience->subscriptions.items[i];
        if (!subscription->due || (subscription->peer != driver && must_skip(subscription)))
            continue;
        if (!taken)
            roster_take(&audience->roster, audience->simulation->world);
        taken = true;
        send_frame(audience, subscription);
    }
}

void audience_flush(Audience *audience)
{
    for (size_t i = 0; i < audience->subscriptions.count; i++) {
        Subscription *subscription = &audience->subscriptions.items[i];
        if (subscription->unflushed)
            peer_flush(subscription->peer);
        subscription->unflushed = false;
    }
}

bool audience_holds_up(Audience *audience, const Peer *driver)
{
    for (size_t i = 0; i < audience->subscriptions.count; i++) {
        Subscription *subscription = &audience->subscriptions.items[i];
        if (subscription->peer == driver &&
            peer_lags(subscription->peer, subscription->sent_place, DRIVER_LAG_BYTES))
            return true;
    }
    return false;
}

void audience_send_last(Audience *audience)
{
    if (audience->subscriptions.count > 0)
        roster_take(&audience->roster, audience->simulation->world);
    for (size_t i = 0; i < audience->subscriptions.count; i++) {
        Subscription *subscription = &audience->subscriptions.items[i];
        if (subscription->due || subscription->sent_frame < audience->simulation->frame)
            send_frame(audience, subscription);
    }
    audience_flush(audience);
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
    const Subscription *subscriptions = audience->subscriptions.items;
    for (size_t i = 0; i < audience->subscriptions.count; i++) {
        size_t first = 0;
        while (subscriptions[first].peer != subscriptions[i].peer)
            first++;
        if (first == i && subscriptions[i].peer != creator)
            notify(subscriptions[i].peer, notice);
    }
    remove_all(audience);
}
