#include "base/record.h"

// clang-format off
#define NUMBER_TYPES(X)                                                               \
    X(VALUE_BOOL, bool) X(VALUE_I8, int8_t) X(VALUE_U8, uint8_t) X(VALUE_U16, uint16_t) \
    X(VALUE_I32, int32_t) X(VALUE_U32, uint32_t) X(VALUE_F32, float)
// clang-format on

double record_number(const RecordField *field, const void *record)
{
#define GET(name, Type)                                                                            \
    if (field->type == (name))                                                                     \
        return *(const Type *)record_member(field, record);
    NUMBER_TYPES(GET)
    return NAN;
}

void record_set_number(const RecordField *field, void *record, double value)
{
#define SET(name, Type)                                                                            \
    if (field->type == (name))                                                                     \
        *(Type *)record_member(field, record) = (Type)value;
    NUMBER_TYPES(SET)
}

bool record_field_equal(const RecordField *field, const void *a, const void *b)
{
    return memcmp(record_member(field, a), record_member(field, b), field->size) == 0;
}

static void serialize_value(Serializer *serializer, const RecordField *field, void *record,
                            Arena *arena)
{
    void *value = record_member(field, record);
    if (field->type == VALUE_BOOL)
        serialize_bool(serializer, value);
    else if (field->type == VALUE_TEXT)
        serialize_text(serializer, value, arena);
    else
        serialize_raw(serializer, value, field->size);
}

static void read_field(Serializer *serializer, const RecordField *table, uint8_t tag, void *record,
                       Arena *arena)
{
    while (table->tag && table->tag != tag)
        table++;
    if (table->tag)
        serialize_value(serializer, table, record, arena);
    else
        serializer->broken = true;
}

void serialize_record(Serializer *serializer, const RecordField *table, void *record,
                      const void *defaults, Arena *arena)
{
    if (serializer->reading) {
        for (uint8_t tag = 0; serialize_u8(serializer, &tag), tag != 0;)
            read_field(serializer, table, tag, record, arena);
        return;
    }
    for (const RecordField *field = table; field->tag; field++)
        if (!record_field_equal(field, record, defaults)) {
            serialize_u8(serializer, &(uint8_t){field->tag});
            serialize_value(serializer, field, record, arena);
        }
    serialize_u8(serializer, &(uint8_t){0});
}

void record_read_untagged(Serializer *serializer, const RecordField *table, const uint8_t *tags,
                          void *record)
{
    for (; *tags; tags++)
        read_field(serializer, table, *tags, record, NULL);
}
