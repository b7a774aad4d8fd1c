/* Short names for the generated messages, and ways to build them in an arena. */
#pragma once

#include "base/error.h"
#include "base/maths.h"
#include "base/memory.h"
#include "proto/framing.h"

#define LIMIT_UNPACKED_BYTES (1u << 30) /* of memory, for one message */
#define LIMIT_ANSWERS        1000000u   /* paths or agents' scores in one reply */

typedef Throng__V1__Agent PbAgent;
typedef Throng__V1__AgentDef PbAgentDef;
typedef Throng__V1__AgentPage PbAgentPage;
typedef Throng__V1__AgentScore PbAgentScore;
typedef Throng__V1__Applied PbApplied;
typedef Throng__V1__Apply PbApply;
typedef Throng__V1__Box PbBox;
typedef Throng__V1__Command PbCommand;
typedef Throng__V1__CreateWorld PbCreateWorld;
typedef Throng__V1__Error PbError;
typedef Throng__V1__ErrorCode PbErrorCode;
typedef Throng__V1__Event PbEvent;
typedef Throng__V1__EventPage PbEventPage;
typedef Throng__V1__Frame PbFrame;
typedef Throng__V1__FramePage PbFramePage;
typedef Throng__V1__Goal PbGoal;
typedef Throng__V1__Limits PbLimits;
typedef Throng__V1__MoveView PbMoveView;
typedef Throng__V1__Obstacle PbObstacle;
typedef Throng__V1__ObstaclePage PbObstaclePage;
typedef Throng__V1__Order PbOrder;
typedef Throng__V1__Point PbPoint;
typedef Throng__V1__Progress PbProgress;
typedef Throng__V1__ReadAgents PbReadAgents;
typedef Throng__V1__ReadEvents PbReadEvents;
typedef Throng__V1__ReadFrames PbReadFrames;
typedef Throng__V1__ReadObstacles PbReadObstacles;
typedef Throng__V1__Replayed PbReplayed;
typedef Throng__V1__Reply PbReply;
typedef Throng__V1__Request PbRequest;
typedef Throng__V1__Results PbResults;
typedef Throng__V1__RunInfo PbRunInfo;
typedef Throng__V1__RunPage PbRunPage;
typedef Throng__V1__ScenarioSource PbScenarioSource;
typedef Throng__V1__Score PbScore;
typedef Throng__V1__ServerMessage PbServerMessage;
typedef Throng__V1__Shape PbShape;
typedef Throng__V1__Subscribe PbSubscribe;
typedef Throng__V1__Subscribed PbSubscribed;
typedef Throng__V1__Welcome PbWelcome;
typedef Throng__V1__WorldDef PbWorldDef;
typedef Throng__V1__WorldEnded PbWorldEnded;
typedef Throng__V1__WorldInfo PbWorldInfo;
typedef Throng__V1__WorldList PbWorldList;
typedef Throng__V1__WorldState PbWorldState;

/* An enum's value: PB(MODE, BATCH). */
#define PB(type, value) THRONG__V1__##type##__##type##_##value

/* A message with its defaults: PB_NEW(arena, world_info). */
#define PB_NEW(arena, name) message_new(arena, &throng__v1__##name##__descriptor)

/* Null unless the bytes are such a message. It lives in the arena. */
#define PB_UNPACK(arena, name, data, size, error)                                                  \
    message_unpack(arena, &throng__v1__##name##__descriptor, data, size, error)

/* Room for the pointers of a repeated field. */
#define PB_LIST(arena, count) arena_new(arena, count, sizeof(void *))

void *message_new(Arena *arena, const ProtobufCMessageDescriptor *type);
void *message_unpack(Arena *arena, const ProtobufCMessageDescriptor *type, const void *data,
                     size_t size, Error *error);
ProtobufCBinaryData message_pack(Arena *arena, const void *message);

/* Puts a body in the member of an envelope's oneof that has its type. */
void message_wrap(void *envelope, const void *body);

/* A copy that is valid UTF-8, with '?' for each stray byte. Stock protobuf libraries drop a whole
 * message over one bad string, and texts from users' files can hold anything. */
char *message_text(Arena *arena, const char *text);

PbError *message_error(Arena *arena, PbErrorCode code, const char *text);
PbErrorCode message_error_code(ErrorCode code);

/* Treats a failed allocation in the proto layer as base/memory.h treats its own. */
_Noreturn void message_run_out_of_memory(void);

static inline void message_check_memory(bool allocated)
{
    if (!allocated)
        message_run_out_of_memory();
}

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
