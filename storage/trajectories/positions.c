/* The `positions` virtual table.
 *
 * Comparisons on every column but vx and vy narrow the scan. Their bounds are rounded outwards, and
 * SQLite tests each row again, so a result is always what a plain table would give. */
#include "storage/trajectories/positions.h"

#include "storage/trajectories/scan.h"

typedef enum PositionsColumn {
    COLUMN_RUN,
    COLUMN_FRAME,
    COLUMN_TIME,
    COLUMN_AGENT,
    COLUMN_X,
    COLUMN_Y,
    COLUMN_VX,
    COLUMN_VY,
    COLUMN_PROXY,
    COLUMN_COUNT,
} PositionsColumn;

/* A plan is a string of two characters for each comparison: the column's digit, and an operator. */
enum {
    AT_LEAST = '>',
    AT_MOST = '<',
    EQUAL = '=',
};

/* For SQLite's planner: the rows of a full scan, and the share left by an equality or a bound. */
static const double ASSUMED_ROWS = 1e9;
static const double EQUAL_SHARE = 1e-3, BOUND_SHARE = 0.2;

/* Times are rounded to this many parts of a second, so that frame 3 is at 0.15 exactly. */
static const double TIME_PARTS = 1e6;

typedef struct PositionsVtab {
    sqlite3_vtab base;
    sqlite3 *db;
} PositionsVtab;

typedef struct PositionsCursor {
    sqlite3_vtab_cursor base;
    double low[COLUMN_COUNT], high[COLUMN_COUNT];
    sqlite3_stmt *runs;
    double frame_seconds;
    Scan scan;
    bool done;
} PositionsCursor;

static int fail(sqlite3_vtab *table, const Error *error)
{
    sqlite3 *db = ((PositionsVtab *)table)->db;
    sqlite3_free(table->zErrMsg);
    table->zErrMsg = sqlite3_mprintf("%s", error->message);
    return sqlite3_errcode(db) == SQLITE_INTERRUPT ? SQLITE_INTERRUPT : SQLITE_ERROR;
}

static int table_connect(sqlite3 *db, void *context, int count, const char *const *arguments,
                         sqlite3_vtab **result, char **message)
{
    (void)context, (void)count, (void)arguments, (void)message;
    /* The key lets SQLite tell rows apart when it unites the scans for the sides of an OR. */
    int code = sqlite3_declare_vtab(
        db, "CREATE TABLE positions (run INTEGER, frame INTEGER, time REAL, agent INTEGER, x REAL,"
            " y REAL, vx REAL, vy REAL, proxy INTEGER,"
            " PRIMARY KEY (run, frame, agent)) WITHOUT ROWID");
    if (code != SQLITE_OK)
        return code;
    PositionsVtab *table = NEW(PositionsVtab, 1);
    table->db = db;
    *result = &table->base;
    return sqlite3_vtab_config(db, SQLITE_VTAB_INNOCUOUS);
}

static int table_disconnect(sqlite3_vtab *table)
{
    free(table);
    return SQLITE_OK;
}

static char comparison_of(const struct sqlite3_index_constraint *constraint)
{
    static const char comparisons[UINT8_MAX + 1] = {
        [SQLITE_INDEX_CONSTRAINT_EQ] = EQUAL,    [SQLITE_INDEX_CONSTRAINT_IS] = EQUAL,
        [SQLITE_INDEX_CONSTRAINT_GT] = AT_LEAST, [SQLITE_INDEX_CONSTRAINT_GE] = AT_LEAST,
        [SQLITE_INDEX_CONSTRAINT_LT] = AT_MOST,  [SQLITE_INDEX_CONSTRAINT_LE] = AT_MOST,
    };
    int column = constraint->iColumn;
    bool indexed = column >= 0 && column != COLUMN_VX && column != COLUMN_VY;
    return constraint->usable && indexed ? comparisons[constraint->op] : 0;
}

static int table_plan(sqlite3_vtab *table, sqlite3_index_info *info)
{
    (void)table;
    char *plan = sqlite3_malloc(2 * info->nConstraint + 1);
    if (!plan)
        return SQLITE_NOMEM;
    double rows = ASSUMED_ROWS;
    int used = 0;
    for (int i = 0; i < info->nConstraint; i++) {
        char comparison = comparison_of(&info->aConstraint[i]);
        if (!comparison)
            continue;
        plan[2 * used] = (char)('0' + info->aConstraint[i].iColumn);
        plan[2 * used + 1] = comparison;
        info->aConstraintUsage[i].argvIndex = ++used;
        rows *= comparison == EQUAL ? EQUAL_SHARE : BOUND_SHARE;
    }
    plan[2 * used] = '\0';
    info->idxStr = plan;
    info->needToFreeIdxStr = true;
    info->estimatedRows = (sqlite3_int64)rows + 1;
    /* However few rows are wanted, whole chunks are decoded. */
    info->estimatedCost = rows + CHUNK_FRAME_LIMIT;
    return SQLITE_OK;
}

static int cursor_close(sqlite3_vtab_cursor *base)
{
    PositionsCursor *cursor = (PositionsCursor *)base;
    sqlite3_finalize(cursor->runs);
    scan_free(&cursor->scan);
    free(cursor);
    return SQLITE_OK;
}

static int cursor_open(sqlite3_vtab *table, sqlite3_vtab_cursor **result)
{
    sqlite3 *db = ((PositionsVtab *)table)->db;
    PositionsCursor *cursor = NEW(PositionsCursor, 1);
    Error error;
    cursor->runs =
        sql_prepare(db, "SELECT id, frame_seconds FROM main.runs WHERE id BETWEEN ? AND ?", &error);
    if (!cursor->runs || !scan_init(&cursor->scan, db, &error)) {
        cursor_close(&cursor->base);
        return fail(table, &error);
    }
    *result = &cursor->base;
    return SQLITE_OK;
}

static void narrow(PositionsCursor *cursor, PositionsColumn column, char comparison,
                   sqlite3_value *value)
{
    int type = sqlite3_value_numeric_type(value);
    if (type == SQLITE_NULL)
        cursor->done = true;
    if (type != SQLITE_INTEGER && type != SQLITE_FLOAT)
        return;
    if (comparison != AT_MOST)
        cursor->low[column] = fmax(cursor->low[column], sqlite3_value_double(value));
    if (comparison != AT_LEAST)
        cursor->high[column] = fmin(cursor->high[column], sqlite3_value_double(value));
}

static Interval column_interval(const PositionsCursor *cursor, PositionsColumn column, double scale)
{
    return interval_around(cursor->low[column] * scale, cursor->high[column] * scale);
}

static Next start_next_run(PositionsCursor *cursor, Error *error)
{
    Next next = sql_next(cursor->runs, error);
    if (next != NEXT_FOUND)
        return next;
    double seconds = cursor->frame_seconds = sqlite3_column_double(cursor->runs, 1);
    ScanFilter filter = {
        .run = sqlite3_column_int64(cursor->runs, 0),
        .frame =
            interval_around(fmax(cursor->low[COLUMN_FRAME], cursor->low[COLUMN_TIME] / seconds),
                            fmin(cursor->high[COLUMN_FRAME], cursor->high[COLUMN_TIME] / seconds)),
        .agent = column_interval(cursor, COLUMN_AGENT, 1),
        .x = column_interval(cursor, COLUMN_X, MM_PER_METRE),
        .y = column_interval(cursor, COLUMN_Y, MM_PER_METRE),
        .proxy = column_interval(cursor, COLUMN_PROXY, 1),
    };
    return scan_start(&cursor->scan, &filter, error) ? NEXT_FOUND : NEXT_FAILED;
}

/* `next` is what the present run's scan gave. If that scan is over, goes on through later runs. */
static int advance(PositionsCursor *cursor, Next next, Error *error)
{
    while (next == NEXT_DONE && (next = start_next_run(cursor, error)) == NEXT_FOUND)
        next = scan_next(&cursor->scan, error);
    cursor->done = next != NEXT_FOUND;
    return next == NEXT_FAILED ? fail(cursor->base.pVtab, error) : SQLITE_OK;
}

static int cursor_filter(sqlite3_vtab_cursor *base, int number, const char *plan, int count,
                         sqlite3_value **values)
{
    (void)number;
    PositionsCursor *cursor = (PositionsCursor *)base;
    cursor->done = false;
    for (int column = 0; column < COLUMN_COUNT; column++) {
        cursor->low[column] = -INFINITY;
        cursor->high[column] = INFINITY;
    }
    for (int i = 0; i < count; i++)
        narrow(cursor, (PositionsColumn)(plan[2 * i] - '0'), plan[2 * i + 1], values[i]);
    if (cursor->done)
        return SQLITE_OK;

    Error error;
    Interval runs = column_interval(cursor, COLUMN_RUN, 1);
    bool bound = sql_bind(cursor->runs, SQL_ROW(SQL_INT(runs.low), SQL_INT(runs.high)), &error);
    return advance(cursor, bound ? NEXT_DONE : NEXT_FAILED, &error);
}

static int cursor_next(sqlite3_vtab_cursor *base)
{
    PositionsCursor *cursor = (PositionsCursor *)base;
    Error error;
    return advance(cursor, scan_next(&cursor->scan, &error), &error);
}

static int cursor_done(sqlite3_vtab_cursor *base)
{
    return ((PositionsCursor *)base)->done;
}

static int cursor_column(sqlite3_vtab_cursor *base, sqlite3_context *result, int column)
{
    const Scan *scan = &((PositionsCursor *)base)->scan;
    const TrackPose *pose = scan->pose;
    double seconds = ((PositionsCursor *)base)->frame_seconds;
    switch (column) {
    case COLUMN_RUN:
        sqlite3_result_int64(result, scan->filter.run);
        break;
    case COLUMN_FRAME:
        sqlite3_result_int64(result, scan->frame);
        break;
    case COLUMN_TIME:
        sqlite3_result_double(result,
                              rint((double)scan->frame * seconds * TIME_PARTS) / TIME_PARTS);
        break;
    case COLUMN_AGENT:
        sqlite3_result_int64(result, scan->agent);
        break;
    case COLUMN_X:
    case COLUMN_Y:
        sqlite3_result_double(result,
                              (double)(column == COLUMN_X ? pose->position.x : pose->position.y) /
                                  MM_PER_METRE);
        break;
    case COLUMN_VX:
    case COLUMN_VY:
        sqlite3_result_double(result, (column == COLUMN_VX ? pose->move.x : pose->move.y) /
                                          (MM_PER_METRE * seconds));
        break;
    default:
        sqlite3_result_int(result, scan->in_proxy);
    }
    return SQLITE_OK;
}

int positions_register(sqlite3 *db)
{
    static const sqlite3_module module = {
        .xConnect = table_connect,
        .xBestIndex = table_plan,
        .xDisconnect = table_disconnect,
        .xOpen = cursor_open,
        .xClose = cursor_close,
        .xFilter = cursor_filter,
        .xNext = cursor_next,
        .xEof = cursor_done,
        .xColumn = cursor_column,
    };
    return sqlite3_create_module(db, "positions", &module, NULL);
}
