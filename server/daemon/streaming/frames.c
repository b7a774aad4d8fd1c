/* Builds and queues the present frame for each subscription that is due one. */
#include "daemon/streaming/footsteps.h"
#include "daemon/streaming/subscription.h"

enum {
    LAG_BYTES = 256 << 10 /* unsent, past which a subscriber is skipped */
};

static void keep_to_sight(const Camera *camera, const Roster *roster, Outlook *outlook)
{
    size_t kept = 0;
    for (size_t i = 0; i < outlook->places.count; i++) {
        const CodecAgent *agent = &roster->steered.items[outlook->places.items[i]];
        if (camera_reveals(camera, vec(agent->x, agent->y)))
            outlook->places.items[kept++] = outlook->places.items[i];
    }
    outlook->places.count = kept;
}

static const CodecAgents *agents_without_view(Audience *audience, const Subscription *subscription)
{
    static const CodecAgents none;
    if (subscription->density_cell != 0)
        return &none;
    if (subscription->afar)
        return afar_agents(&audience->afar, audience->simulation, subscription->camera.view);
    if (audience->simulation->detail == DETAIL_PROXY)
        return roster_everyone(&audience->roster, audience->simulation->world);
    return &audience->roster.steered;
}

/* `outlook` is null for one that has no view in the world. */
static void pack_agents(Audience *audience, Subscription *subscription, Outlook *outlook)
{
    Simulation *simulation = audience->simulation;
    Roster *roster = &audience->roster;
    if (subscription->lagging)
        packer_restart(&subscription->packer);
    if (!outlook) {
        packer_pack(&subscription->packer, agents_without_view(audience, subscription),
                    &audience->encoded);
        return;
    }
    if (subscription->camera.sight > 0) {
        camera_find_eyes(&subscription->camera, simulation);
        keep_to_sight(&subscription->camera, roster, outlook);
    }
    packer_pack_view(&subscription->packer, roster, outlook, simulation->frame, &audience->encoded);
}

static void add_footsteps(Audience *audience, const Subscription *subscription,
                          const Outlook *outlook, PbFrame *frame, Arena *arena)
{
    const CodecAgents *agents = outlook ? roster_gather(&audience->roster, outlook)
                                        : agents_without_view(audience, subscription);
    uint64_t first = subscription->lagging ? 0 : subscription->sent_frame + 1;
    footsteps_report(frame, audience->simulation->world, agents->items, agents->count, first,
                     arena);
}

static void send_frame(Audience *audience, Subscription *subscription, Outlook *outlook)
{
    pack_agents(audience, subscription, outlook);
    echoes_list(&subscription->echoes, &audience->echo_list);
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
    frame.echoes = audience->echo_list.items;
    frame.n_echoes = audience->echo_list.count;
    frame.overloaded = audience->overloaded;
    if (subscription->density_cell != 0)
        frame.density = afar_density(&audience->afar, audience->simulation,
                                     subscription->camera.view, subscription->density_cell);
    Arena arena = {0};
    if (subscription->footsteps)
        add_footsteps(audience, subscription, outlook, &frame, &arena);

    subscription->sent_place = peer_queue(subscription->peer, &frame);
    arena_free(&arena);
    subscription->sent_frame = frame.number;
    subscription->events.count = 0;
    subscription->due = subscription->lagging = subscription->events_lost = false;
    audience->frames_sent++;

    size_t count = audience->unflushed.count;
    if (count == 0 || audience->unflushed.items[count - 1] != subscription->peer)
        ARRAY_PUSH(&audience->unflushed, peer_retain(subscription->peer));
}

static void send_to_served(Audience *audience)
{
    const Subscriptions *served = &audience->served;
    Roster *roster = &audience->roster;
    if (served->count == 0)
        return;
    roster_begin(roster);
    for (size_t i = 0; i < served->count; i++) {
        if (served->items[i]->has_view)
            roster_ask(roster, served->items[i]->camera.view);
        else if (!served->items[i]->afar)
            roster_ask_all(roster);
    }
    roster_take(roster, simulation_frame(audience->simulation));
    for (size_t i = 0, views = 0; i < served->count; i++)
        send_frame(audience, served->items[i],
                   served->items[i]->has_view ? &roster->outlooks.items[views++] : NULL);
    audience->served.count = 0;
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
    size_t skipped = 0;
    for (size_t i = 0; i < audience->due.count; i++) {
        Subscription *subscription = audience->due.items[i];
        if (subscription->peer != driver && must_skip(subscription))
            audience->due.items[skipped++] = subscription;
        else
            ARRAY_PUSH(&audience->served, subscription);
    }
    audience->due.count = skipped;
    send_to_served(audience);
}

void audience_flush(Audience *audience)
{
    for (size_t i = 0; i < audience->unflushed.count; i++) {
        peer_flush(audience->unflushed.items[i]);
        peer_release(audience->unflushed.items[i]);
    }
    audience->unflushed.count = 0;
}

void audience_send_last(Audience *audience)
{
    for (size_t i = 0; i < audience->all.count; i++) {
        Subscription *subscription = audience->all.items[i];
        if (subscription->due || subscription->sent_frame < audience->simulation->frame)
            ARRAY_PUSH(&audience->served, subscription);
    }
    audience->due.count = 0;
    send_to_served(audience);
    audience_flush(audience);
}
