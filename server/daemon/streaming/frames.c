/* Writes and queues the Frame message of each subscription that is due one. */
#include "daemon/streaming/subscription.h"
#include "run/report.h"

enum {
    LAG_BYTES = 256 << 10 /* unsent, past which a subscriber is skipped */
};

static void keep_to_sight(const Camera *camera, const InterestGrid *grid, InterestSet *set)
{
    size_t kept = 0;
    for (size_t i = 0; i < set->indices.count; i++) {
        const CodecAgent *agent = &grid->steered.items[set->indices.items[i]];
        if (camera_reveals(camera, vec(agent->x, agent->y)))
            set->indices.items[kept++] = set->indices.items[i];
    }
    set->indices.count = kept;
}

static const CodecAgents *agents_without_view(Publisher *publisher,
                                              const Subscription *subscription)
{
    static const CodecAgents none;
    if (subscription->density_cell != 0)
        return &none;
    if (subscription->afar)
        return afar_agents(&publisher->afar, publisher->simulation, subscription->camera.view);
    if (publisher->simulation->detail == DETAIL_PROXY)
        return interest_everyone(&publisher->grid, publisher->simulation->world);
    return &publisher->grid.steered;
}

/* `set` is null for a subscription that has no view in the world. */
static void encode_agents(Publisher *publisher, Subscription *subscription, InterestSet *set)
{
    Simulation *simulation = publisher->simulation;
    InterestGrid *grid = &publisher->grid;
    if (subscription->lagging)
        frame_encoder_restart(&subscription->encoder);
    if (!set) {
        frame_encoder_write(&subscription->encoder, agents_without_view(publisher, subscription),
                            &publisher->encoded);
        return;
    }
    if (subscription->camera.sight > 0) {
        camera_find_viewpoints(&subscription->camera, simulation);
        keep_to_sight(&subscription->camera, grid, set);
    }
    frame_encoder_write_view(&subscription->encoder, grid, set, simulation->frame,
                             &publisher->encoded);
}

static Throng__V1__Footstep *report_footstep(AgentId id, const Footstep *footstep, Arena *arena)
{
    Throng__V1__Footstep *message = PB_NEW(arena, footstep);
    message->agent = id;
    message->right = footstep->foot == FOOT_RIGHT;
    message->x = footstep->place.x;
    message->y = footstep->place.y;
    message->facing_x = footstep->facing.x;
    message->facing_y = footstep->facing.y;
    message->lift_frame = footstep->lift_frame;
    message->land_frame = footstep->land_frame;
    return message;
}

/* The latest footstep of each agent in the frame, unless the subscriber has had it. */
static void add_footsteps(Publisher *publisher, const Subscription *subscription,
                          const InterestSet *set, PbFrame *frame, Arena *arena)
{
    const CodecAgents *agents =
        set ? interest_gather(&publisher->grid, set) : agents_without_view(publisher, subscription);
    uint64_t first = subscription->lagging ? 0 : subscription->sent_frame + 1;
    frame->footsteps = PB_LIST(arena, agents->count);
    for (size_t i = 0; i < agents->count; i++) {
        AgentId id = agents->items[i].id;
        const Footstep *footstep = world_footstep(publisher->simulation->world, id);
        if (footstep && footstep->lift_frame >= first)
            frame->footsteps[frame->n_footsteps++] = report_footstep(id, footstep, arena);
    }
}

static void add_events(const Subscription *subscription, PbFrame *frame, Arena *arena)
{
    PB_REPEAT(arena, frame, events, subscription->events.count);
    for (size_t i = 0; i < frame->n_events; i++)
        frame->events[i] = report_event(&subscription->events.items[i], arena);
}

static void add_echoes(const Echoes *echoes, PbFrame *frame, Arena *arena)
{
    frame->echoes = PB_LIST(arena, echoes->count);
    for (const Echo *echo = echoes->items; echo < echoes->items + echoes->count; echo++) {
        if (echo->frame == 0)
            continue;
        Throng__V1__Echo *sent = frame->echoes[frame->n_echoes++] = PB_NEW(arena, echo);
        sent->agent = echo->agent;
        sent->sequence = echo->sequence;
        sent->frame = echo->frame;
        sent->x = echo->position.x;
        sent->y = echo->position.y;
        sent->velocity_x = echo->velocity.x;
        sent->velocity_y = echo->velocity.y;
    }
}

static Throng__V1__Density *report_density(DensityGrid grid, Arena *arena)
{
    Throng__V1__Density *density = PB_NEW(arena, density);
    density->box = box_encode(grid.box, arena);
    density->columns = grid.columns;
    density->rows = grid.rows;
    density->n_counts = (size_t)grid.columns * grid.rows;
    density->counts = grid.counts;
    return density;
}

static void send_frame(Publisher *publisher, Subscription *subscription, InterestSet *set)
{
    encode_agents(publisher, subscription, set);
    PbFrame frame = THRONG__V1__FRAME__INIT;
    frame.subscription = subscription->id;
    frame.number = publisher->simulation->frame;
    frame.agents = (ProtobufCBinaryData){publisher->encoded.size, publisher->encoded.data};
    frame.overloaded = publisher->overloaded;
    frame.events_lost = subscription->events_lost;
    Arena arena = {0}; /* most frames need none of it */
    if (subscription->events.count > 0)
        add_events(subscription, &frame, &arena);
    if (subscription->echoes.count > 0)
        add_echoes(&subscription->echoes, &frame, &arena);
    if (subscription->density_cell != 0)
        frame.density =
            report_density(afar_density(&publisher->afar, publisher->simulation,
                                        subscription->camera.view, subscription->density_cell),
                           &arena);
    if (subscription->footsteps)
        add_footsteps(publisher, subscription, set, &frame, &arena);

    subscription->sent_offset = peer_queue(subscription->peer, &frame);
    arena_free(&arena);
    subscription->sent_frame = frame.number;
    subscription->events.count = 0;
    subscription->due = subscription->lagging = subscription->events_lost = false;
    publisher->counts.frames_sent++;

    size_t count = publisher->unflushed.count;
    if (count == 0 || publisher->unflushed.items[count - 1] != subscription->peer)
        ARRAY_PUSH(&publisher->unflushed, peer_retain(subscription->peer));
}

static void send_to_served(Publisher *publisher)
{
    const Subscriptions *served = &publisher->served;
    InterestGrid *grid = &publisher->grid;
    if (served->count == 0)
        return;
    bool wants_all = false;
    grid->asked = 0;
    for (size_t i = 0; i < served->count; i++) {
        if (served->items[i]->has_view)
            interest_ask(grid, served->items[i]->camera.view);
        wants_all |= !served->items[i]->has_view && !served->items[i]->afar;
    }
    interest_take(grid, simulation_frame(publisher->simulation), wants_all);
    for (size_t i = 0, views = 0; i < served->count; i++)
        send_frame(publisher, served->items[i],
                   served->items[i]->has_view ? &grid->sets.items[views++] : NULL);
    publisher->served.count = 0;
}

/* A subscriber stays skipped until all that it was sent has left, so that it starts afresh. */
static bool must_skip(Subscription *subscription)
{
    uint64_t allowed = subscription->lagging ? 0 : LAG_BYTES;
    bool lags = peer_lags(subscription->peer, subscription->sent_offset, allowed);
    subscription->lagging |= lags;
    return lags;
}

void publisher_send(Publisher *publisher, const Peer *driver)
{
    size_t skipped = 0;
    for (size_t i = 0; i < publisher->due.count; i++) {
        Subscription *subscription = publisher->due.items[i];
        if (subscription->peer != driver && must_skip(subscription))
            publisher->due.items[skipped++] = subscription;
        else
            ARRAY_PUSH(&publisher->served, subscription);
    }
    publisher->due.count = skipped;
    send_to_served(publisher);
}

void publisher_flush(Publisher *publisher)
{
    for (size_t i = 0; i < publisher->unflushed.count; i++) {
        peer_flush(publisher->unflushed.items[i]);
        peer_release(publisher->unflushed.items[i]);
    }
    publisher->unflushed.count = 0;
}

void publisher_send_last(Publisher *publisher)
{
    for (size_t i = 0; i < publisher->all.count; i++) {
        Subscription *subscription = publisher->all.items[i];
        if (subscription->due || subscription->sent_frame < publisher->simulation->frame)
            ARRAY_PUSH(&publisher->served, subscription);
    }
    publisher->due.count = 0;
    send_to_served(publisher);
    publisher_flush(publisher);
}
