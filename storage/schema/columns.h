/* Reads rows into structs, by a table that pairs each member with an SQL expression. */
#pragma once

#include "storage/schema/sql.h"

typedef enum ColumnType {
    AS_BOOL,
    AS_INT32,
    AS_INT64,
    AS_FLOAT, /* NULL gives NAN, as for a double */
    AS_DOUBLE,
    AS_TEXT, /* copied to the arena, as a blob is; NULL gives "" */
    AS_BLOB,
    AS_BYTES, /* a blob of exactly the member's size */
    AS_HEX,   /* a text of hexadecimal digits, into 64 bits */
    AS_ENUM,
} ColumnType;

typedef struct Column {
    const char *expression;
    size_t offset, size;
    ColumnType type;
    const EnumNames *names; /* for AS_ENUM */
} Column;

// clang-format off
#define COLUMN_AS(type, names, Record, member, expression) \
    {expression, offsetof(Record, member), sizeof(((Record *)0)->member), type, names}
#define COLUMN_TYPE(value) _Generic(value, bool: AS_BOOL, uint32_t: AS_INT32, int64_t: AS_INT64, \
    uint64_t: AS_INT64, float: AS_FLOAT, double: AS_DOUBLE, const char *: AS_TEXT,              \
    Blob: AS_BLOB, uint8_t *: AS_BYTES)
// clang-format on
#define COLUMN(Record, member, expression)                                                         \
    COLUMN_AS(COLUMN_TYPE(((Record *)0)->member), NULL, Record, member, expression)
#define HEX_COLUMN(...)         COLUMN_AS(AS_HEX, NULL, __VA_ARGS__)
#define ENUM_COLUMN(names, ...) COLUMN_AS(AS_ENUM, &(names), __VA_ARGS__)

typedef struct Select {
    const char *sql; /* %s stands for the columns' expressions */
    size_t record_size;
    Column columns[20]; /* at most 19: the first zeroed column ends them */
} Select;

/* Sets the listed members of `record` from the first row, if there is a row. */
Next select_one(sqlite3 *db, const Select *select, SqlRow values, Arena *arena, void *record,
                Error *error);

/* Returns a record for each row, in the arena, or null after a failure. */
void *select_all(sqlite3 *db, const Select *select, SqlRow values, Arena *arena, size_t *count,
                 Error *error);
