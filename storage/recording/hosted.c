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

static const Select HOSTED = {
    "SELECT %s FROM hosted ORDER BY run",
    sizeof(HostedWorld),
    {COLUMN(HostedWorld, name, "world"), COLUMN(HostedWorld, run, "run"),
     COLUMN(HostedWorld, creator, "creator"), COLUMN(HostedWorld, request, "request"),
     COLUMN(HostedWorld, mark.frame, "frame"), COLUMN(HostedWorld, mark.paused, "paused")}};

bool archive_hosted(Archive *archive, Arena *arena, HostedList *worlds, Error *error)
{
    worlds->items = db_page(archive, &HOSTED, EVERYTHING, arena, &worlds->count, error);
    return worlds->items;
}
