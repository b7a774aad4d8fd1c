/* Reads the plain tables into structs. Each call has a connection of its own, so that readers
 * wait neither for each other nor for the writer. */
#include <string.h>

#include "storage/internal.h"
#include "storage/listing.h"
#include "storage/schema.h"

static void read_run(sqlite3_stmt *row, Arena *arena, void *item)
{
    int status = schema_run_status(peek_text(row, 8));
    *(Run *)item = (Run){
        .id = sqlite3_column_int64(row, 0),
        .def = {.world = get_text(row, 1, arena),
                .scenario = get_text(row, 2, arena),
                .steering = get_text(row, 3, arena),
                .detail = get_text(row, 4, arena),
                .build = get_text(row, 5, arena),
                .seed = get_unsigned(row, 6),
                .frame_seconds = get_real(row, 7)},
        .result = {.status = status < 0 ? RUN_FAILED : (RunStatus)status,
                   .frames = get_unsigned(row, 9),
                   .agents = (uint32_t)get_unsigned(row, 10),
                   .arrived = (uint32_t)get_unsigned(row, 11),
                   .checksum = strtoull(peek_text(row, 12), NULL, 16)},
        .has_checksum = !is_null(row, 12),
        .started = sqlite3_column_int64(row, 13),
        .ended = sqlite3_column_int64(row, 14),
        .failure = get_text(row, 15, arena),
        .is_hosted = sqlite3_column_int(row, 16),
    };
}

void read_metric(sqlite3_stmt *row, Arena *arena, void *item)
{
    *(RunMetric *)item = (RunMetric){get_text(row, 0, arena), get_real(row, 1)};
}

static void read_inputs(sqlite3_stmt *row, Arena *arena, void *item)
{
    *(RunInputs *)item = (RunInputs){get_blob(row, 0, arena), get_blob(row, 1, arena)};
}

static void read_command(sqlite3_stmt *row, Arena *arena, void *item)
{
    *(RunCommand *)item = (RunCommand){get_unsigned(row, 0), get_blob(row, 1, arena)};
}

static void read_event(sqlite3_stmt *row, Arena *arena, void *item)
{
    (void)arena;
    int kind = schema_event_kind(peek_text(row, 1));
    *(RunEvent *)item = (RunEvent){
        .frame = get_unsigned(row, 0),
        .kind = kind < 0 ? RUN_EVENT_KIND_COUNT : (RunEventKind)kind,
        .agent = (uint32_t)get_unsigned(row, 2),
        .other = is_null(row, 3) ? ARCHIVE_NOBODY : (uint32_t)get_unsigned(row, 3),
        .position = vec((float)get_real(row, 4), (float)get_real(row, 5)),
    };
}

static void read_agent(sqlite3_stmt *row, Arena *arena, void *item)
{
    (void)arena;
    *(RunAgent *)item = (RunAgent){
        .id = (uint32_t)get_unsigned(row, 0),
        .radius = (float)get_real(row, 1),
        .spawn_frame = get_frame(row, 2),
        .arrival_frame = get_frame(row, 3),
        .goals_missed = (uint32_t)get_unsigned(row, 4),
        .collisions = (uint32_t)get_unsigned(row, 5),
        .time = get_real(row, 6),
        .energy = get_real(row, 7),
        .effort = get_real(row, 8),
    };
}

static const Listing RUNS = {
    "SELECT id, world, scenario, steering, detail, build, seed, frame_seconds, status, frames,"
    " agents, arrived, checksum, unixepoch(started), unixepoch(ended), failure,"
    " id IN (SELECT run FROM hosted) FROM runs WHERE id >= ?2 ORDER BY id LIMIT ?3",
    read_run, sizeof(Run)};

static const Listing METRICS = {
    "SELECT name, value FROM metrics WHERE run = ?1 ORDER BY name LIMIT ?3", read_metric,
    sizeof(RunMetric)};

static const Listing INPUTS = {"SELECT scenario, request FROM inputs WHERE run = ?1 LIMIT ?3",
                               read_inputs, sizeof(RunInputs)};

static const Listing COMMANDS = {"SELECT frame, request FROM commands"
                                 " WHERE run = ?1 AND sequence >= ?2 ORDER BY sequence LIMIT ?3",
                                 read_command, sizeof(RunCommand)};

static const Listing EVENTS = {"SELECT frame, kind, agent, other, x, y FROM events"
                               " WHERE run = ?1 AND sequence >= ?2 ORDER BY sequence LIMIT ?3",
                               read_event, sizeof(RunEvent)};

static const Listing AGENTS = {
    "SELECT agent, radius, spawn_frame, arrival_frame, goals_missed, collisions, time, energy,"
    " effort FROM agents WHERE run = ?1 AND agent >= ?2 ORDER BY agent LIMIT ?3",
    read_agent, sizeof(RunAgent)};

void *read_list(sqlite3 *db, const Listing *listing, int64_t id, Range range, Arena *arena,
                size_t *count, Error *error)
{
    ARRAY(uint8_t) bytes = {0};
    ARRAY_RESERVE(&bytes, listing->item_size);
    sqlite3_stmt *rows = sql_prepare(db, listing->query, error);
    SqlRow values = SQL_ROW(SQL_INT(id), SQL_INT(sql_saturate(range.first)),
                            SQL_INT(sql_saturate(range.limit)));
    Next next = rows && sql_bind(rows, values, error) ? sql_next(rows, error) : NEXT_FAILED;
    for (; next == NEXT_FOUND; next = sql_next(rows, error)) {
        ARRAY_RESERVE(&bytes, bytes.count + listing->item_size);
        listing->read(rows, arena, bytes.items + bytes.count);
        bytes.count += listing->item_size;
    }
    sqlite3_finalize(rows);

    void *items = NULL;
    *count = 0;
    if (next == NEXT_DONE) {
        items = memcpy(arena_new(arena, bytes.count, 1), bytes.items, bytes.count);
        *count = bytes.count / listing->item_size;
    }
    ARRAY_FREE(&bytes);
    return items;
}

static void *read_of_run(Archive *archive, const Listing *listing, RunId run, Range range,
                         Arena *arena, size_t *count, Error *error)
{
    *count = 0;
    sqlite3 *db = archive_connect_to_run(archive, run, error);
    void *items = db ? read_list(db, listing, run, range, arena, count, error) : NULL;
    sqlite3_close(db);
    return items;
}

bool archive_runs(Archive *archive, Range range, Arena *arena, RunList *runs, Error *error)
{
    *runs = (RunList){0};
    sqlite3 *db = archive_connect(archive, error);
    if (db)
        runs->items = read_list(db, &RUNS, 0, range, arena, &runs->count, error);
    bool ok = runs->items;
    for (size_t i = 0; ok && i < runs->count; i++) {
        RunResult *result = &runs->items[i].result;
        result->metrics = read_list(db, &METRICS, runs->items[i].id, EVERYTHING, arena,
                                    &result->metric_count, error);
        ok = result->metrics;
    }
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
    const RunInputs *found = read_of_run(archive, &INPUTS, run, EVERYTHING, arena, &count, error);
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
    commands->items = read_of_run(archive, &COMMANDS, run, range, arena, &commands->count, error);
    return commands->items;
}

bool archive_events(Archive *archive, RunId run, Range range, Arena *arena, RunEventList *events,
                    Error *error)
{
    events->items = read_of_run(archive, &EVENTS, run, range, arena, &events->count, error);
    for (size_t i = 0; i < events->count; i++) {
        if (events->items[i].kind == RUN_EVENT_KIND_COUNT)
            return error_set(error, ERROR_IO, "run %lld has an event of an unknown kind",
                             (long long)run);
    }
    return events->items;
}

bool archive_find_event(Archive *archive, RunId run, uint64_t frame, uint64_t *place, Error *error)
{
    sqlite3 *db = archive_connect_to_run(archive, run, error);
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
    *place = (uint64_t)low;
    sqlite3_close(db);
    return ok;
}

bool archive_agents(Archive *archive, RunId run, Range range, Arena *arena, RunAgentList *agents,
                    Error *error)
{
    agents->items = read_of_run(archive, &AGENTS, run, range, arena, &agents->count, error);
    return agents->items;
}

bool archive_bounds(Archive *archive, RunId run, Box *bounds, Error *error)
{
    static const char query[] =
        "SELECT min(min_x) / 1e3, min(min_y) / 1e3, max(max_x) / 1e3, max(max_y) / 1e3 FROM ("
        " SELECT min_x, min_y, max_x, max_y FROM chunks WHERE run = ?1 UNION ALL"
        " SELECT min_x, min_y, max_x, max_y FROM legs WHERE run = ?1)";
    sqlite3 *db = archive_connect_to_run(archive, run, error);
    sqlite3_stmt *row = db ? sql_prepare(db, query, error) : NULL;
    bool ok = row && sql_run(row, SQL_ROW(SQL_INT(run)), error);
    float sides[4] = {0};
    for (int i = 0; ok && i < 4; i++)
        sides[i] = (float)sqlite3_column_double(row, i);
    *bounds = (Box){{sides[0], sides[1]}, {sides[2], sides[3]}};
    sqlite3_finalize(row);
    sqlite3_close(db);
    return ok;
}
