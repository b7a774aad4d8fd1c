#include "run/messages.h"

#include <string.h>

void *message_new(Arena *arena, const ProtobufCMessageDescriptor *type)
{
    void *message = arena_new(arena, 1, type->sizeof_message);
    protobuf_c_message_init(type, message);
    return message;
}

/* Two bytes on the wire can unpack to a hundred, so the size of a request does not bound it. */
typedef struct Budget {
    Arena *arena;
    size_t spent;
} Budget;

static void *budget_allocate(void *context, size_t size)
{
    Budget *budget = context;
    budget->spent += size;
    return budget->spent > LIMIT_UNPACKED_BYTES ? NULL : arena_new(budget->arena, 1, size);
}

static void budget_free(void *context, void *block)
{
    (void)context;
    (void)block;
}

void *message_unpack(Arena *arena, const ProtobufCMessageDescriptor *type, const void *data,
                     size_t size, Error *error)
{
    Budget budget = {.arena = arena};
    ProtobufCAllocator allocator = {budget_allocate, budget_free, &budget};
    void *message = protobuf_c_message_unpack(type, &allocator, size, data);
    if (message)
        return message;
    if (budget.spent > LIMIT_UNPACKED_BYTES)
        error_set(error, ERROR_LIMIT, "the message unpacks to more than the limit of %u bytes",
                  LIMIT_UNPACKED_BYTES);
    else
        error_set(error, ERROR_INVALID, "the %zu bytes are not a %s", size, type->name);
    return NULL;
}

ProtobufCBinaryData message_pack(Arena *arena, const void *message)
{
    uint8_t *data = ARENA_NEW(arena, uint8_t, protobuf_c_message_get_packed_size(message));
    return (ProtobufCBinaryData){.len = protobuf_c_message_pack(message, data), .data = data};
}

void *message_copy(Arena *arena, const void *items, size_t count, size_t size)
{
    return count > 0 ? memcpy(arena_new(arena, count, size), items, count * size) : NULL;
}

void message_wrap(void *envelope, const void *body)
{
    const ProtobufCMessageDescriptor *type = ((ProtobufCMessage *)envelope)->descriptor;
    for (unsigned i = 0; i < type->n_fields; i++) {
        const ProtobufCFieldDescriptor *field = &type->fields[i];
        if (field->descriptor == ((const ProtobufCMessage *)body)->descriptor) {
            memcpy((char *)envelope + field->quantifier_offset, &field->id, sizeof field->id);
            memcpy((char *)envelope + field->offset, &body, sizeof body);
            return;
        }
    }
    abort();
}

PbError *message_error(Arena *arena, PbErrorCode code, const char *text)
{
    PbError *error = PB_NEW(arena, error);
    error->code = code;
    error->message = utf8_copy(arena, text);
    return error;
}

PbError *error_encode(const Error *error, Arena *arena)
{
    static const PbErrorCode codes[] = {
        [ERROR_INVALID] = PB(ERROR_CODE, INVALID), [ERROR_NOT_FOUND] = PB(ERROR_CODE, NOT_FOUND),
        [ERROR_EXISTS] = PB(ERROR_CODE, EXISTS),   [ERROR_STATE] = PB(ERROR_CODE, STATE),
        [ERROR_LIMIT] = PB(ERROR_CODE, LIMIT),     [ERROR_IO] = PB(ERROR_CODE, IO),
        [ERROR_DENIED] = PB(ERROR_CODE, DENIED),
    };
    PbErrorCode code =
        error->code < COUNT_OF(codes) ? codes[error->code] : PB(ERROR_CODE, UNSPECIFIED);
    return message_error(arena, code, error->message);
}

PbPoint *point_encode(Vec2 point, Arena *arena)
{
    PbPoint *message = PB_NEW(arena, point);
    message->x = point.x;
    message->y = point.y;
    return message;
}

PbBox *box_encode(Box box, Arena *arena)
{
    PbBox *message = PB_NEW(arena, box);
    message->min_x = box.min.x;
    message->min_y = box.min.y;
    message->max_x = box.max.x;
    message->max_y = box.max.y;
    return message;
}
