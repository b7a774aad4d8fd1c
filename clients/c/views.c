/* Views, and the poll that gives them their frames. */
#include <stdlib.h>

#include "client/client.h"

static void remember_box(ThrongView *view, const ThrongBox *box, const uint32_t *follow)
{
    view->box = box ? *box : (ThrongBox){0};
    view->follow = follow ? *follow : 0;
    view->def.box = box ? &view->box : NULL;
    view->def.follow = follow ? &view->follow : NULL;
}

static bool subscribe(ThrongView *view, ThrongError *error)
{
    const ThrongViewDef *def = &view->def;
    Throng__V1__Box box = wire_box(def->box ? *def->box : (ThrongBox){0});
    Throng__V1__Follow follow = {WIRE_TYPE(follow), .agent = def->follow ? *def->follow : 0};
    Throng__V1__Subscribe body = {WIRE_TYPE(subscribe),
                                  .world = view->world,
                                  .view = def->box ? &box : NULL,
                                  .follow = def->follow ? &follow : NULL,
                                  .interval = def->interval,
                                  .precision = def->precision,
                                  .exact = def->precision == THRONG_EXACT,
                                  .headings = def->headings,
                                  .footsteps = def->footsteps,
                                  .all_events = def->all_events,
                                  .afar = def->afar,
                                  .density_cell = def->density_cell};
    Throng__V1__Request request = WIRE_REQUEST(SUBSCRIBE, subscribe, &body);
    const Throng__V1__Reply *reply =
        wire_call(view->client, &request, THRONG__V1__REPLY__BODY_SUBSCRIBED, error);
    if (reply)
        view->subscription = reply->subscribed->subscription;
    return reply;
}

ThrongView *throng_subscribe(ThrongClient *client, const char *world, const ThrongViewDef *given,
                             ThrongError *error)
{
    ThrongViewDef def = throng_view_def();
    if (!client_read_def(&def, given, 0, error))
        return NULL;
    size_t name_size = strlen(wire_text(world)) + 1;
    ThrongView *view = calloc(1, sizeof *view + name_size);
    if (!view) {
        client_out_of_memory(error);
        return NULL;
    }
    memcpy(view->world, wire_text(world), name_size);
    view->client = client;
    view->def = def;
    remember_box(view, def.box, def.follow);
    if (!subscribe(view, error)) {
        free(view);
        return NULL;
    }
    view->next = client->views;
    client->views = view;
    return view;
}

static const ThrongApplied *move_view(ThrongView *view, ThrongBox box, Throng__V1__Follow *follow,
                                      ThrongError *error)
{
    Throng__V1__Box sent = wire_box(box);
    Throng__V1__MoveView body = {WIRE_TYPE(move_view), .world = view->world,
                                 .subscription = view->subscription, .view = &sent,
                                 .follow = follow};
    Throng__V1__Request request = WIRE_REQUEST(MOVE_VIEW, move_view, &body);
    const ThrongApplied *applied = client_command(view->client, &request, error);
    if (applied || view->client->channel.failure.code != THRONG_OK)
        remember_box(view, &box, follow ? &follow->agent : NULL);
    return applied;
}

const ThrongApplied *throng_move_view(ThrongView *view, ThrongBox box, ThrongError *error)
{
    return move_view(view, box, NULL, error);
}

const ThrongApplied *throng_follow(ThrongView *view, uint32_t agent, ThrongBox box,
                                   ThrongError *error)
{
    Throng__V1__Follow follow = {WIRE_TYPE(follow), .agent = agent};
    return move_view(view, box, &follow, error);
}

bool client_resubscribe(ThrongClient *client, ThrongError *error)
{
    for (ThrongView *view = client->views; view; view = view->next) {
        view->subscription = 0;
        view->ended = true;
    }
    for (ThrongView *view = client->views; view; view = view->next) {
        if (!subscribe(view, error))
            return false;
        view->ended = false;
    }
    return true;
}

void client_drop_view(ThrongClient *client, ThrongView *view)
{
    ThrongView **place = &client->views;
    while (*place != view)
        place = &(*place)->next;
    *place = view->next;
    frame_cache_free(&view->cache);
    free(view);
}

bool throng_unsubscribe(ThrongView *view, ThrongError *error)
{
    Throng__V1__Unsubscribe body = {WIRE_TYPE(unsubscribe), .world = view->world,
                                    .subscription = view->subscription};
    Throng__V1__Request request = WIRE_REQUEST(UNSUBSCRIBE, unsubscribe, &body);
    bool ok = view->ended || client_command(view->client, &request, error);
    client_drop_view(view->client, view);
    return ok;
}

const ThrongFrame *throng_view_frame(const ThrongView *view)
{
    return &view->cache.frame;
}

void throng_view_blend(const ThrongView *view, float share, ThrongVec2 *positions)
{
    const ThrongFrame *now = &view->cache.frame, *before = &view->cache.frame_before;
    float back = share >= 1 ? 0 : share > 0 ? 1 - share : 1;
    for (size_t i = 0, k = 0; i < now->count; i++) {
        while (k < before->count && before->ids[k] < now->ids[i])
            k++;
        positions[i] = now->positions[i];
        if (k < before->count && before->ids[k] == now->ids[i]) {
            positions[i].x += back * (before->positions[k].x - now->positions[i].x);
            positions[i].y += back * (before->positions[k].y - now->positions[i].y);
        }
    }
}

/* Each take_ function sets the message that throng_poll returns, unless there is nothing to report.
 * It returns false if the connection cannot go on. */

static bool take_frame(ThrongClient *client, const Throng__V1__Frame *frame)
{
    ThrongView *view = client->views;
    while (view && view->subscription != frame->subscription)
        view = view->next;
    if (!view) /* the frame was on its way when its view was dropped */
        return true;
    if (!frame_cache_apply(&view->cache, frame, &client->error))
        return channel_fail(&client->channel, client->error.code, client->error.message);
    client->message =
        (ThrongMessage){.kind = THRONG_MESSAGE_FRAME, .view = view, .frame = &view->cache.frame};
    return true;
}

static bool take_progress(ThrongClient *client, const Throng__V1__Progress *progress)
{
    client->world = (ThrongWorld){.name = progress->world,
                                  .scenario = "",
                                  .steering = "",
                                  .frame = progress->frame,
                                  .agents = progress->agents,
                                  .busy = progress->busy};
    client->message = (ThrongMessage){.kind = THRONG_MESSAGE_PROGRESS, .world = &client->world};
    return true;
}

static bool take_world_ended(ThrongClient *client, const Throng__V1__WorldEnded *ended)
{
    if (!ended->world)
        return true;
    client->world = wire_world(ended->world);
    client->results = ended->results ? wire_results(ended->results) : (ThrongResults){0};
    if (ended->error)
        client->error = client_error_of(ended->error);
    client->message = (ThrongMessage){.kind = THRONG_MESSAGE_WORLD_ENDED,
                                      .world = &client->world,
                                      .results = &client->results,
                                      .error = ended->error ? &client->error : NULL};

    /* A view that has had no frame yet is of a later world with the same name. */
    for (ThrongView *view = client->views; view; view = view->next)
        view->ended |= view->cache.decoder && strcmp(view->world, client->world.name) == 0;
    return true;
}

static bool take_reply(ThrongClient *client, const Throng__V1__Reply *reply)
{
    if (reply->body_case != THRONG__V1__REPLY__BODY_ERROR)
        return true;
    client->error = client_error_of(reply->error);
    if (reply->id == 0)
        return channel_fail(&client->channel, client->error.code, client->error.message);
    client->message = (ThrongMessage){.kind = THRONG_MESSAGE_REFUSED, .error = &client->error};
    return true;
}

static bool take(ThrongClient *client, const Throng__V1__ServerMessage *sent)
{
    switch (sent->body_case) {
    case THRONG__V1__SERVER_MESSAGE__BODY_FRAME:
        return take_frame(client, sent->frame);
    case THRONG__V1__SERVER_MESSAGE__BODY_PROGRESS:
        return take_progress(client, sent->progress);
    case THRONG__V1__SERVER_MESSAGE__BODY_WORLD_ENDED:
        return take_world_ended(client, sent->world_ended);
    case THRONG__V1__SERVER_MESSAGE__BODY_REPLY:
        return take_reply(client, sent->reply);
    default: /* from a later daemon */
        return true;
    }
}

const ThrongMessage *throng_poll(ThrongClient *client, int timeout_ms, ThrongError *error)
{
    Deadline deadline = deadline_after(timeout_ms);
    client->message = (ThrongMessage){.kind = THRONG_MESSAGE_NONE};
    Throng__V1__ServerMessage *sent;
    while (client_next(client, deadline, &sent)) {
        client_hold(client, sent);
        if (sent && !take(client, sent))
            break;
        if (!sent || client->message.kind != THRONG_MESSAGE_NONE)
            return &client->message;
    }
    channel_report(&client->channel, error);
    return NULL;
}
