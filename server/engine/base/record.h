/* Tables that describe a struct's members, and the tagged form in which such a struct is stored.
 *
 * A stored record is a series of fields, each a tag byte and a value, and then the tag 0. A field
 * that has its default is left out, so a record that is older than a field reads as that default.
 * A tag is never given another meaning. */
#pragma once

#include "base/serializer.h"

typedef enum ValueType {
    VALUE_BOOL,
    VALUE_I8,
    VALUE_U8,
    VALUE_U16,
    VALUE_I32,
    VALUE_U32,
    VALUE_U64,
    VALUE_F32,
    VALUE_F64,
    VALUE_POINT,
    VALUE_BOX,
    VALUE_TEXT, /* may be null */
} ValueType;

typedef struct RecordField {
    uint8_t tag; /* 0 ends a table */
    ValueType type;
    size_t offset, size;
} RecordField;

// clang-format off
#define VALUE_TYPE(value) _Generic(value, bool: VALUE_BOOL, int8_t: VALUE_I8, uint8_t: VALUE_U8, \
    uint16_t: VALUE_U16, int32_t: VALUE_I32, uint32_t: VALUE_U32, uint64_t: VALUE_U64,           \
    float: VALUE_F32, double: VALUE_F64, Vec2: VALUE_POINT, Box: VALUE_BOX,                      \
    const char *: VALUE_TEXT)
#define RECORD_FIELD(tag, Type, member) \
    {tag, VALUE_TYPE(((Type *)0)->member), offsetof(Type, member), sizeof(((Type *)0)->member)}
// clang-format on

static inline void *record_member(const RecordField *field, const void *record)
{
    return (char *)record + field->offset;
}

/* For a field that is a number or a flag. */
double record_number(const RecordField *field, const void *record);
void record_set_number(const RecordField *field, void *record, double value);

/* Texts are compared by address. */
bool record_field_equal(const RecordField *field, const void *a, const void *b);

/* Writes the fields that differ from `defaults`, or reads over a record that holds its defaults.
 * A tag that the table lacks breaks the serializer. Texts that are read live in the arena. */
void serialize_record(Serializer *serializer, const RecordField *table, void *record,
                      const void *defaults, Arena *arena);

/* Reads values that were stored without tags, in the order of `tags`, which ends with 0. */
void record_read_untagged(Serializer *serializer, const RecordField *table, const uint8_t *tags,
                          void *record);
