/* Short names for the most used of the generated messages, and ways to build messages in an arena.
 */
#pragma once

#include "proto/framing.h"
#include "run/checks.h"

#define LIMIT_UNPACKED_BYTES (1u << 30) /* of memory, for one message */
#define LIMIT_ANSWERS        1000000u   /* paths or agents' scores in one reply */

typedef Throng__V1__Agent PbAgent;
typedef Throng__V1__AgentDef PbAgentDef;
typedef Throng__V1__AgentPage PbAgentPage;
typedef Throng__V1__Box PbBox;
typedef Throng__V1__Command PbCommand;
typedef Throng__V1__CreateWorld PbCreateWorld;
typedef Throng__V1__Error PbError;
typedef Throng__V1__ErrorCode PbErrorCode;
typedef Throng__V1__Event PbEvent;
typedef Throng__V1__Frame PbFrame;
typedef Throng__V1__Goal PbGoal;
typedef Throng__V1__Obstacle PbObstacle;
typedef Throng__V1__ObstaclePage PbObstaclePage;
typedef Throng__V1__Order PbOrder;
typedef Throng__V1__Point PbPoint;
typedef Throng__V1__ReadAgents PbReadAgents;
typedef Throng__V1__Request PbRequest;
typedef Throng__V1__Results PbResults;
typedef Throng__V1__RunInfo PbRunInfo;
typedef Throng__V1__ScenarioSource PbScenarioSource;
typedef Throng__V1__Score PbScore;
typedef Throng__V1__Shape PbShape;
typedef Throng__V1__WorldDef PbWorldDef;
typedef Throng__V1__WorldInfo PbWorldInfo;

/* An enum's value: PB(MODE, BATCH). */
#define PB(type, value) THRONG__V1__##type##__##type##_##value

/* A message with its defaults: PB_NEW(arena, world_info). */
#define PB_NEW(arena, name) message_new(arena, &throng__v1__##name##__descriptor)

/* Null unless the bytes are such a message. The result lives in the arena. */
#define PB_UNPACK(arena, name, data, size, error)                                                  \
    message_unpack(arena, &throng__v1__##name##__descriptor, data, size, error)

/* Room for the pointers of a repeated field. */
#define PB_LIST(arena, count) arena_new(arena, count, sizeof(void *))

/* Gives a repeated field `count` null items, and yields them. */
#define PB_REPEAT(arena, message, field, count)                                                    \
    ((message)->field = PB_LIST(arena, (message)->n_##field = (count)))

void *message_new(Arena *arena, const ProtobufCMessageDescriptor *type);
void *message_unpack(Arena *arena, const ProtobufCMessageDescriptor *type, const void *data,
                     size_t size, Error *error);
ProtobufCBinaryData message_pack(Arena *arena, const void *message);

/* For a repeated field of numbers or pointers, or for bytes. Null if there are none. */
void *message_copy(Arena *arena, const void *items, size_t count, size_t size);

/* Puts a body in the member of an envelope's oneof that has its type. */
void message_wrap(void *envelope, const void *body);

PbError *message_error(Arena *arena, PbErrorCode code, const char *text);
PbError *error_encode(const Error *error, Arena *arena);

/* In the protocol a number that is left out reads as 0, and often stands for a default. */
static inline float or_default(float value, float usual)
{
    return value == 0 ? usual : value;
}

static inline float unless_default(float value, float usual)
{
    return value == usual ? 0 : value;
}

/* A point that is left out is the origin. */
static inline Vec2 point_decode(const PbPoint *point)
{
    return point ? vec(point->x, point->y) : vec(0, 0);
}

static inline Box box_decode(const PbBox *box)
{
    return (Box){{box->min_x, box->min_y}, {box->max_x, box->max_y}};
}

PbPoint *point_encode(Vec2 point, Arena *arena);
PbBox *box_encode(Box box, Arena *arena);
