#include "storage/schema/columns.h"

#include <stdio.h>

static uint32_t enum_value(const EnumNames *names, const char *name)
{
    for (uint32_t value = 0; value < names->count; value++)
        if (strcmp(names->names[value], name) == 0)
            return value;
    return names->unknown;
}

static void read_column(sqlite3_stmt *row, int index, const Column *column, Arena *arena,
                        void *member)
{
    bool is_null = sqlite3_column_type(row, index) == SQLITE_NULL;
    Blob blob;
    switch (column->type) {
    case AS_BOOL:
        *(bool *)member = sqlite3_column_int64(row, index);
        break;
    case AS_INT32:
        *(uint32_t *)member = (uint32_t)sqlite3_column_int64(row, index);
        break;
    case AS_INT64:
        *(int64_t *)member = sqlite3_column_int64(row, index);
        break;
    case AS_FLOAT:
        *(float *)member = is_null ? NAN : (float)sqlite3_column_double(row, index);
        break;
    case AS_DOUBLE:
        *(double *)member = is_null ? NAN : sqlite3_column_double(row, index);
        break;
    case AS_TEXT:
        *(const char **)member = arena_copy_text(arena, sql_column_text(row, index));
        break;
    case AS_BLOB:
        blob = sql_column_blob(row, index);
        *(Blob *)member = (Blob){copy_to_arena(arena, blob.data, blob.size), blob.size};
        break;
    case AS_BYTES:
        blob = sql_column_blob(row, index);
        if (blob.size == column->size)
            memcpy(member, blob.data, blob.size);
        break;
    case AS_HEX:
        *(uint64_t *)member = strtoull(sql_column_text(row, index), NULL, 16);
        break;
    case AS_ENUM:
        *(uint32_t *)member = enum_value(column->names, sql_column_text(row, index));
    }
}

static void read_record(sqlite3_stmt *row, const Column *columns, Arena *arena, char *record)
{
    for (int i = 0; columns[i].expression; i++)
        read_column(row, i, &columns[i], arena, record + columns[i].offset);
}

static Next select_first(sqlite3 *db, const Select *select, SqlRow values, sqlite3_stmt **rows,
                         Error *error)
{
    char list[1024] = "", text[2048];
    for (const Column *column = select->columns; column->expression; column++) {
        size_t used = strlen(list);
        snprintf(list + used, sizeof list - used, "%s%s", used ? ", " : "", column->expression);
    }
    snprintf(text, sizeof text, select->sql, list);
    return sql_first(db, text, values, rows, error);
}

Next select_one(sqlite3 *db, const Select *select, SqlRow values, Arena *arena, void *record,
                Error *error)
{
    sqlite3_stmt *row;
    Next next = select_first(db, select, values, &row, error);
    if (next == NEXT_FOUND)
        read_record(row, select->columns, arena, record);
    sqlite3_finalize(row);
    return next;
}

void *select_all(sqlite3 *db, const Select *select, SqlRow values, Arena *arena, size_t *count,
                 Error *error)
{
    ARRAY(char) bytes = {0};
    size_t size = select->record_size;
    sqlite3_stmt *rows;
    Next next = select_first(db, select, values, &rows, error);
    for (; next == NEXT_FOUND; next = sql_next(rows, error), bytes.count += size) {
        ARRAY_RESERVE(&bytes, bytes.count + size);
        read_record(rows, select->columns, arena, memset(bytes.items + bytes.count, 0, size));
    }
    sqlite3_finalize(rows);

    void *records = next == NEXT_DONE ? copy_to_arena(arena, bytes.items, bytes.count) : NULL;
    *count = records ? bytes.count / size : 0;
    ARRAY_FREE(&bytes);
    return records;
}
