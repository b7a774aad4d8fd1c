#include "mutate.h"

#include <float.h>
#include <math.h>
#include <string.h>

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t limit);

enum {
    GROWTH_BYTES = 64
};

static const double REALS[] = {0,    1,     -1,   0.05,    0.3,     5,        -7,        1e-30,
                               7999, -8001, 1e30, FLT_MAX, FLT_MIN, INFINITY, -INFINITY, NAN};
static const uint64_t WHOLES[] = {0, 1, 2, 3, 4, 5, 7, 9, 200, 1u << 24, 1u << 31, UINT64_MAX};

static const size_t ITEM_BYTES[] = {
    [PROTOBUF_C_TYPE_INT64] = 8,
    [PROTOBUF_C_TYPE_SINT64] = 8,
    [PROTOBUF_C_TYPE_SFIXED64] = 8,
    [PROTOBUF_C_TYPE_UINT64] = 8,
    [PROTOBUF_C_TYPE_FIXED64] = 8,
    [PROTOBUF_C_TYPE_DOUBLE] = 8,
    [PROTOBUF_C_TYPE_STRING] = sizeof(char *),
    [PROTOBUF_C_TYPE_BYTES] = sizeof(ProtobufCBinaryData),
    [PROTOBUF_C_TYPE_MESSAGE] = sizeof(void *),
};

static size_t item_bytes(const ProtobufCFieldDescriptor *field)
{
    return ITEM_BYTES[field->type] ? ITEM_BYTES[field->type] : sizeof(uint32_t);
}

/* Followed by a zero, so that it is a text too. */
static ProtobufCBinaryData mutate_bytes(ProtobufCBinaryData old, Arena *arena)
{
    uint8_t *data = arena_new(arena, old.len + GROWTH_BYTES + 1, 1);
    if (old.len > 0)
        memcpy(data, old.data, old.len);
    size_t size = LLVMFuzzerMutate(data, old.len, old.len + GROWTH_BYTES);
    data[size] = 0;
    return (ProtobufCBinaryData){size, data};
}

static void mutate_item(const ProtobufCFieldDescriptor *field, void *item, Arena *arena,
                        Random *random)
{
    if (field->type == PROTOBUF_C_TYPE_MESSAGE) {
        const ProtobufCMessageDescriptor *type = field->descriptor;
        ProtobufCMessage **inner = item;
        if (!*inner)
            protobuf_c_message_init(type, *inner = arena_new(arena, 1, type->sizeof_message));
        mutate_message(*inner, arena, random);
    } else if (field->type == PROTOBUF_C_TYPE_STRING) {
        char **text = item;
        ProtobufCBinaryData old = {*text ? strlen(*text) : 0, (uint8_t *)*text};
        *text = (char *)mutate_bytes(old, arena).data;
    } else if (field->type == PROTOBUF_C_TYPE_BYTES) {
        *(ProtobufCBinaryData *)item = mutate_bytes(*(ProtobufCBinaryData *)item, arena);
    } else if (field->type == PROTOBUF_C_TYPE_FLOAT) {
        *(float *)item = (float)REALS[random_below(random, COUNT_OF(REALS))];
    } else if (field->type == PROTOBUF_C_TYPE_DOUBLE) {
        *(double *)item = REALS[random_below(random, COUNT_OF(REALS))];
    } else {
        memcpy(item, &WHOLES[random_below(random, COUNT_OF(WHOLES))], item_bytes(field));
    }
}

/* One of the items of a repeated field, or a new one, which starts as a copy of the last. */
static void *choose_item(const ProtobufCFieldDescriptor *field, char **items, size_t *count,
                         Arena *arena, Random *random)
{
    size_t size = item_bytes(field), chosen = random_below(random, (uint32_t)*count + 1);
    if (chosen == *count) {
        char *longer = arena_new(arena, chosen + 1, size);
        if (chosen > 0) {
            memcpy(longer, *items, chosen * size);
            memcpy(longer + chosen * size, *items + (chosen - 1) * size, size);
        }
        *items = longer;
        ++*count;
    }
    return *items + chosen * size;
}

static bool is_other_case(const ProtobufCMessage *message, const ProtobufCFieldDescriptor *field)
{
    return (field->flags & PROTOBUF_C_FIELD_FLAG_ONEOF) &&
           *(const uint32_t *)((const char *)message + field->quantifier_offset) != field->id;
}

void mutate_message(ProtobufCMessage *message, Arena *arena, Random *random)
{
    const ProtobufCMessageDescriptor *type = message->descriptor;
    if (type->n_fields == 0)
        return;
    /* Another case of a oneof throws away what is there, so it is seldom chosen. */
    const ProtobufCFieldDescriptor *field;
    do {
        field = &type->fields[random_below(random, type->n_fields)];
    } while (is_other_case(message, field) && random_below(random, 4 * type->n_fields) > 0);

    void *item = (char *)message + field->offset;
    void *quantifier = (char *)message + field->quantifier_offset;
    if (is_other_case(message, field)) {
        *(uint32_t *)quantifier = field->id;
        memset(item, 0, item_bytes(field));
    }
    if (field->label == PROTOBUF_C_LABEL_REPEATED)
        item = choose_item(field, item, quantifier, arena, random);
    mutate_item(field, item, arena, random);
}
