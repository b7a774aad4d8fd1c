#include "storage/queries/runs.h"

#include "storage/schema/database.h"

static const Select RUNS = {
    "SELECT %s FROM runs WHERE id >= ?2 ORDER BY id LIMIT ?3",
    sizeof(Run),
    {COLUMN(Run, id, "id"), COLUMN(Run, def.world, "world"), COLUMN(Run, def.scenario, "scenario"),
     COLUMN(Run, def.steering, "steering"), COLUMN(Run, def.detail, "detail"),
     COLUMN(Run, def.build, "build"), COLUMN(Run, def.seed, "seed"),
     COLUMN(Run, def.frame_seconds, "frame_seconds"),
     ENUM_COLUMN(RUN_STATUS_NAMES, Run, result.status, "status"),
     COLUMN(Run, result.frames, "frames"), COLUMN(Run, result.agents, "agents"),
     COLUMN(Run, result.arrived, "arrived"), HEX_COLUMN(Run, result.checksum, "checksum"),
     COLUMN(Run, has_checksum, "checksum NOT NULL"), COLUMN(Run, started, "unixepoch(started)"),
     COLUMN(Run, ended, "unixepoch(ended)"), COLUMN(Run, failure, "failure"),
     COLUMN(Run, is_hosted, "id IN (SELECT run FROM hosted)")}};

static const char METRICS[] = "SELECT %s FROM metrics WHERE run = ? ORDER BY name";

static const Select INPUTS = {
    "SELECT %s FROM inputs WHERE run = ?",
    sizeof(RunInputs),
    {COLUMN(RunInputs, scenario, "scenario"), COLUMN(RunInputs, request, "request")}};

static const Select COMMANDS = {
    "SELECT %s FROM commands WHERE run = ?1 AND sequence >= ?2 ORDER BY sequence LIMIT ?3",
    sizeof(RunCommand),
    {COLUMN(RunCommand, frame, "frame"), COLUMN(RunCommand, request, "request")}};

/* In the next two, -1 wraps around to ARCHIVE_NOBODY and ARCHIVE_NEVER. */
static const Select EVENTS = {
    "SELECT %s FROM events WHERE run = ?1 AND sequence >= ?2 ORDER BY sequence LIMIT ?3",
    sizeof(RunEvent),
    {COLUMN(RunEvent, frame, "frame"), ENUM_COLUMN(RUN_EVENT_NAMES, RunEvent, kind, "kind"),
     COLUMN(RunEvent, agent, "agent"), COLUMN(RunEvent, other, "coalesce(other, -1)"),
     COLUMN(RunEvent, position.x, "x"), COLUMN(RunEvent, position.y, "y")}};

static const Select AGENTS = {
    "SELECT %s FROM agents WHERE run = ?1 AND agent >= ?2 ORDER BY agent LIMIT ?3",
    sizeof(RunAgent),
    {COLUMN(RunAgent, id, "agent"), COLUMN(RunAgent, radius, "radius"),
     COLUMN(RunAgent, spawn_frame, "coalesce(spawn_frame, -1)"),
     COLUMN(RunAgent, arrival_frame, "coalesce(arrival_frame, -1)"),
     COLUMN(RunAgent, goals_missed, "goals_missed"), COLUMN(RunAgent, collisions, "collisions"),
     COLUMN(RunAgent, time, "time"), COLUMN(RunAgent, energy, "energy"),
     COLUMN(RunAgent, effort, "effort")}};

static const Select BOUNDS = {
    "SELECT %s FROM (SELECT min_x, min_y, max_x, max_y FROM chunks WHERE run = ?1"
    " UNION ALL SELECT min_x, min_y, max_x, max_y FROM legs WHERE run = ?1)",
    sizeof(Box),
    {COLUMN(Box, min.x, "coalesce(min(min_x) / 1e3, 0)"),
     COLUMN(Box, min.y, "coalesce(min(min_y) / 1e3, 0)"),
     COLUMN(Box, max.x, "coalesce(max(max_x) / 1e3, 0)"),
     COLUMN(Box, max.y, "coalesce(max(max_y) / 1e3, 0)")}};

bool archive_runs(Archive *archive, Range range, Arena *arena, RunList *runs, Error *error)
{
    *runs = (RunList){0};
    sqlite3 *db = db_open_reader(archive, error);
    if (db)
        runs->items = select_all(db, &RUNS, PAGE_OF(0, range), arena, &runs->count, error);
    bool ok = runs->items;
    for (size_t i = 0; ok && i < runs->count; i++)
        ok = read_metrics(db, METRICS, runs->items[i].id, arena, &runs->items[i].result, error);
    sqlite3_close(db);
    return ok;
}

bool archive_run(Archive *archive, RunId id, Arena *arena, Run *run, Error *error)
{
    RunList runs;
    if (!archive_runs(archive, (Range){(uint64_t)id, 1}, arena, &runs, error))
        return false;
    if (runs.count == 0 || runs.items[0].id != id)
        return error_set(error, ERROR_NOT_FOUND, "there is no run %lld", (long long)id);
    *run = runs.items[0];
    return true;
}

bool archive_inputs(Archive *archive, RunId run, Arena *arena, RunInputs *inputs, Error *error)
{
    size_t count;
    const RunInputs *found = db_run_page(archive, &INPUTS, run, EVERYTHING, arena, &count, error);
    if (!found)
        return false;
    if (count == 0)
        return error_set(error, ERROR_IO, "run %lld has lost its inputs", (long long)run);
    *inputs = *found;
    return true;
}

bool archive_commands(Archive *archive, RunId run, Range range, Arena *arena,
                      RunCommandList *commands, Error *error)
{
    commands->items = db_run_page(archive, &COMMANDS, run, range, arena, &commands->count, error);
    return commands->items;
}

bool archive_events(Archive *archive, RunId run, Range range, Arena *arena, RunEventList *events,
                    Error *error)
{
    events->items = db_run_page(archive, &EVENTS, run, range, arena, &events->count, error);
    for (size_t i = 0; i < events->count; i++) {
        if (events->items[i].kind == RUN_EVENT_KIND_COUNT)
            return error_set(error, ERROR_IO, "run %lld has an event of an unknown kind",
                             (long long)run);
    }
    return events->items;
}

bool archive_find_event(Archive *archive, RunId run, uint64_t frame, uint64_t *index, Error *error)
{
    sqlite3 *db = db_open_run_reader(archive, run, error);
    int64_t low = 0, high = 0;
    bool ok = db && sql_integer(db, "SELECT max(sequence) + 1 FROM events WHERE run = ?",
                                SQL_ROW(SQL_INT(run)), &high, error);
    while (ok && low < high) {
        int64_t middle = low + (high - low) / 2, earlier;
        ok = sql_integer(db, "SELECT frame < ? FROM events WHERE run = ? AND sequence = ?",
                         SQL_ROW(SQL_INT(sql_saturate(frame)), SQL_INT(run), SQL_INT(middle)),
                         &earlier, error);
        if (earlier)
            low = middle + 1;
        else
            high = middle;
    }
    *index = (uint64_t)low;
    sqlite3_close(db);
    return ok;
}

bool archive_agents(Archive *archive, RunId run, Range range, Arena *arena, RunAgentList *agents,
                    Error *error)
{
    agents->items = db_run_page(archive, &AGENTS, run, range, arena, &agents->count, error);
    return agents->items;
}

bool archive_bounds(Archive *archive, RunId run, Box *bounds, Error *error)
{
    *bounds = (Box){0};
    sqlite3 *db = db_open_run_reader(archive, run, error);
    bool ok =
        db && select_one(db, &BOUNDS, SQL_ROW(SQL_INT(run)), NULL, bounds, error) != NEXT_FAILED;
    sqlite3_close(db);
    return ok;
}
