/* The protocol beneath libthrong, for the `throng` command alone. It is not installed, and the
 * shared library exports none of it. */
#pragma once

#include "proto/framing.h"
#include "throng.h"

/* Begins a message's initializer, as in {WIRE_TYPE(step_world), .frames = 1}. A string that is left
 * out is null, which packs as an empty string. */
#define WIRE_TYPE(name) .base = PROTOBUF_C_MESSAGE_INIT(&throng__v1__##name##__descriptor)

/* WIRE_REQUEST(GET_WORLD, get_world, &name) */
#define WIRE_REQUEST(CASE, field, body)                                                            \
    ((Throng__V1__Request){WIRE_TYPE(request), .body_case = THRONG__V1__REQUEST__BODY_##CASE,      \
                           .field = (body)})

/* Speaks over a connected socket, which it closes in the end, after a failure too. */
ThrongClient *wire_adopt(int socket, const ThrongClientDef *def, ThrongError *error);

/* Sends a request and waits for a reply with the expected body, valid until the next call. */
const Throng__V1__Reply *wire_call(ThrongClient *client, Throng__V1__Request *request,
                                   Throng__V1__Reply__BodyCase expected, ThrongError *error);

/* While a call waits, its progress goes to this function. Null turns that off. */
typedef void WireProgress(void *context, const Throng__V1__Progress *progress);
void wire_on_progress(ThrongClient *client, WireProgress *report, void *context);

/* The largest request that the daemon takes, in bytes. */
size_t wire_request_limit(const ThrongClient *client);

/* These point into their argument. */
ThrongWorld wire_world(const Throng__V1__WorldInfo *info);
ThrongResults wire_results(const Throng__V1__Results *results);
ThrongShape wire_shape(const Throng__V1__Shape *shape);
Throng__V1__ScenarioSource wire_scenario(const ThrongWorldDef *def);
Throng__V1__WorldDef wire_world_def(const ThrongWorldDef *def, Throng__V1__ScenarioSource *source,
                                    Throng__V1__Setting **settings);

/* Generated messages have no const fields, but packing only reads them. Null gives "". */
static inline char *wire_text(const char *text)
{
    return (char *)(text ? text : "");
}

static inline Throng__V1__Point wire_point(ThrongVec2 point)
{
    return (Throng__V1__Point){WIRE_TYPE(point), .x = point.x, .y = point.y};
}

static inline Throng__V1__Box wire_box(ThrongBox box)
{
    return (Throng__V1__Box){WIRE_TYPE(box), .min_x = box.min.x, .min_y = box.min.y,
                             .max_x = box.max.x, .max_y = box.max.y};
}
