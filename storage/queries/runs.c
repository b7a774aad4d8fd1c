/* Reads the plain tables of runs into structs. */
#include "storage/queries/runs.h"

#include "storage/schema/database.h"

static void read_run(sqlite3_stmt *row, Arena *arena, void *item)
{
    *(Run *)item = (Run){
        .id = sqlite3_column_int64(row, 0),
        .def = {.world = column_text(row, 1, arena),
                .scenario = column_text(row, 2, arena),
                .steering = column_text(row, 3, arena),
                .detail = column_text(row, 4, arena),
                .build = column_text(row, 5, arena),
                .seed = column_unsigned(row, 6),
                .frame_seconds = column_real(row, 7)},
        .result = {.status = run_status_from_name(column_peek_text(row, 8)),
                   .frames = column_unsigned(row, 9),
                   .agents = (uint32_t)column_unsigned(row, 10),
                   .arrived = (uint32_t)column_unsigned(row, 11),
                   .checksum = strtoull(column_peek_text(row, 12), NULL, 16)},
        .has_checksum = !column_is_null(row, 12),
        .started = sqlite3_column_int64(row, 13),
        .ended = sqlite3_column_int64(row, 14),
        .failure = column_text(row, 15, arena),
        .is_hosted = sqlite3_column_int(row, 16),
    };
}

static void read_inputs(sqlite3_stmt *row, Arena *arena, void *item)
{
    *(RunInputs *)item = (RunInputs){column_blob(row, 0, arena), column_blob(row, 1, arena)};
}

static void read_command(sqlite3_stmt *row, Arena *arena, void *item)
{
    *(RunCommand *)item = (RunCommand){column_unsigned(row, 0), column_blob(row, 1, arena)};
}

static void read_event(sqlite3_stmt *row, Arena *arena, void *item)
{
    (void)arena;
    *(RunEvent *)item = (RunEvent){
        .frame = column_unsigned(row, 0),
        .kind = run_event_from_name(column_peek_text(row, 1)),
        .agent = (uint32_t)column_unsigned(row, 2),
        .other = column_is_null(row, 3) ? ARCHIVE_NOBODY : (uint32_t)column_unsigned(row, 3),
        .position = vec((float)column_real(row, 4), (float)column_real(row, 5)),
    };
}

static void read_agent(sqlite3_stmt *row, Arena *arena, void *item)
{
    (void)arena;
    *(RunAgent *)item = (RunAgent){
        .id = (uint32_t)column_unsigned(row, 0),
        .radius = (float)column_real(row, 1),
        .spawn_frame = column_frame(row, 2),
        .arrival_frame = column_frame(row, 3),
        .goals_missed = (uint32_t)column_unsigned(row, 4),
        .collisions = (uint32_t)column_unsigned(row, 5),
        .time = column_real(row, 6),
        .energy = column_real(row, 7),
        .effort = column_real(row, 8),
    };
}

static const ListQuery RUNS = {
    "SELECT id, world, scenario, steering, detail, build, seed, frame_seconds, status, frames,"
    " agents, arrived, checksum, unixepoch(started), unixepoch(ended), failure,"
    " id IN (SELECT run FROM hosted) FROM runs WHERE id >= ?2 ORDER BY id LIMIT ?3",
    read_run, sizeof(Run), .of_run = false};

static const char METRICS[] =
    "SELECT name, value FROM metrics WHERE run = ?1 ORDER BY name LIMIT ?3";

static const ListQuery INPUTS = {"SELECT scenario, request FROM inputs WHERE run = ?1 LIMIT ?3",
                                 read_inputs, sizeof(RunInputs), .of_run = true};

static const ListQuery COMMANDS = {"SELECT frame, request FROM commands"
                                   " WHERE run = ?1 AND sequence >= ?2 ORDER BY sequence LIMIT ?3",
                                   read_command, sizeof(RunCommand), .of_run = true};

static const ListQuery EVENTS = {"SELECT frame, kind, agent, other, x, y FROM events"
                                 " WHERE run = ?1 AND sequence >= ?2 ORDER BY sequence LIMIT ?3",
                                 read_event, sizeof(RunEvent), .of_run = true};

static const ListQuery AGENTS = {
    "SELECT agent, radius, spawn_frame, arrival_frame, goals_missed, collisions, time, energy,"
    " effort FROM agents WHERE run = ?1 AND agent >= ?2 ORDER BY agent LIMIT ?3",
    read_agent, sizeof(RunAgent), .of_run = true};

bool archive_runs(Archive *archive, Range range, Arena *arena, RunList *runs, Error *error)
{
    *runs = (RunList){0};
    sqlite3 *db = db_open_reader(archive, error);
    if (db)
        runs->items = read_list(db, &RUNS, 0, range, arena, &runs->count, error);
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
    const RunInputs *found = db_list(archive, &INPUTS, run, EVERYTHING, arena, &count, error);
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
    commands->items = db_list(archive, &COMMANDS, run, range, arena, &commands->count, error);
    return commands->items;
}

bool archive_events(Archive *archive, RunId run, Range range, Arena *arena, RunEventList *events,
                    Error *error)
{
    events->items = db_list(archive, &EVENTS, run, range, arena, &events->count, error);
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
    agents->items = db_list(archive, &AGENTS, run, range, arena, &agents->count, error);
    return agents->items;
}

bool archive_bounds(Archive *archive, RunId run, Box *bounds, Error *error)
{
    static const char query[] =
        "SELECT min(min_x) / 1e3, min(min_y) / 1e3, max(max_x) / 1e3, max(max_y) / 1e3 FROM ("
        " SELECT min_x, min_y, max_x, max_y FROM chunks WHERE run = ?1 UNION ALL"
        " SELECT min_x, min_y, max_x, max_y FROM legs WHERE run = ?1)";
    sqlite3 *db = db_open_run_reader(archive, run, error);
    sqlite3_stmt *row = NULL;
    bool ok = db && sql_first(db, query, SQL_ROW(SQL_INT(run)), &row, error) != NEXT_FAILED;
    float sides[4] = {0};
    for (int i = 0; ok && i < 4; i++)
        sides[i] = (float)sqlite3_column_double(row, i);
    *bounds = (Box){{sides[0], sides[1]}, {sides[2], sides[3]}};
    sqlite3_finalize(row);
    sqlite3_close(db);
    return ok;
}
