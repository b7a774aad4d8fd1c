/* The list of hosted worlds, which the next daemon resumes. */
#include "storage/recording/recovery.h"
#include "storage/schema/database.h"

bool archive_host(Archive *archive, const HostedWorld *world, Error *error)
{
    return db_write(archive, "REPLACE INTO hosted VALUES (?, ?, ?, ?, ?, ?)",
                    SQL_ROW(SQL_TEXT(world->name), SQL_INT(world->run), SQL_TEXT(world->creator),
                            SQL_BLOB(world->request), SQL_INT(world->mark.frame),
                            SQL_INT(world->mark.paused)),
                    error);
}

static void read_world(sqlite3_stmt *row, Arena *arena, void *item)
{
    *(HostedWorld *)item = (HostedWorld){
        .name = column_text(row, 0, arena),
        .run = sqlite3_column_int64(row, 1),
        .creator = column_text(row, 2, arena),
        .request = column_blob(row, 3, arena),
        .mark = {column_unsigned(row, 4), column_unsigned(row, 5) != 0},
    };
}

bool archive_hosted(Archive *archive, Arena *arena, HostedList *worlds, Error *error)
{
    static const ListQuery query = {"SELECT world, run, creator, request, frame, paused FROM hosted"
                                    " WHERE run >= ?2 ORDER BY run LIMIT ?3",
                                    read_world, sizeof(HostedWorld), .of_run = false};
    worlds->items = db_list(archive, &query, 0, EVERYTHING, arena, &worlds->count, error);
    return worlds->items;
}
