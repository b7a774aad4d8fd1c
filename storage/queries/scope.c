/* Virtual tables that forward the visible rows of an archive's tables.
 *
 * Comparisons of numeric columns are passed down to the archive, so that its keys still narrow a
 * search. SQLite tests each row again. */
#include "storage/queries/scope.h"

/* For SQLite's planner: the rows of a full scan, and the share left by an equality or a bound. */
static const double ASSUMED_ROWS = 1e6;
static const double EQUAL_SHARE = 0.02, BOUND_SHARE = 0.3;

static const char *const OPERATORS[UINT8_MAX + 1] = {
    [SQLITE_INDEX_CONSTRAINT_EQ] = "=",  [SQLITE_INDEX_CONSTRAINT_GT] = ">",
    [SQLITE_INDEX_CONSTRAINT_GE] = ">=", [SQLITE_INDEX_CONSTRAINT_LT] = "<",
    [SQLITE_INDEX_CONSTRAINT_LE] = "<=",
};

typedef struct ScopeSource {
    sqlite3 *source;
    const ScopedTable *table;
} ScopeSource;

typedef struct ScopeVtab {
    sqlite3_vtab base;
    const ScopeSource *origin;
    sqlite3_stmt *columns; /* never run; it gives the columns' names and types */
} ScopeVtab;

typedef struct ScopeCursor {
    sqlite3_vtab_cursor base;
    sqlite3_stmt *rows;
    bool done;
} ScopeCursor;

static int forward_error(sqlite3_vtab *table, int code)
{
    sqlite3_free(table->zErrMsg);
    table->zErrMsg = sqlite3_mprintf("%s", sqlite3_errmsg(((ScopeVtab *)table)->origin->source));
    return code;
}

static int declare_like(sqlite3 *db, sqlite3_stmt *columns)
{
    sqlite3_str *text = sqlite3_str_new(db);
    for (int i = 0; i < sqlite3_column_count(columns); i++)
        sqlite3_str_appendf(text, "%s\"%w\" %s", i ? ", " : "CREATE TABLE scoped (",
                            sqlite3_column_name(columns, i), sqlite3_column_decltype(columns, i));
    sqlite3_str_appendall(text, ")");
    char *declaration = sqlite3_str_finish(text);
    int code = declaration ? sqlite3_declare_vtab(db, declaration) : SQLITE_NOMEM;
    sqlite3_free(declaration);
    return code;
}

static int table_disconnect(sqlite3_vtab *table)
{
    sqlite3_finalize(((ScopeVtab *)table)->columns);
    free(table);
    return SQLITE_OK;
}

static int table_connect(sqlite3 *db, void *context, int count, const char *const *arguments,
                         sqlite3_vtab **result, char **message)
{
    (void)count, (void)arguments, (void)message;
    ScopeVtab *table = NEW(ScopeVtab, 1);
    table->origin = context;
    char text[64];
    sqlite3_snprintf(sizeof text, text, "SELECT * FROM %s", table->origin->table->name);
    int code = sqlite3_prepare_v2(table->origin->source, text, -1, &table->columns, NULL);
    if (code == SQLITE_OK)
        code = declare_like(db, table->columns);
    if (code == SQLITE_OK)
        *result = &table->base;
    else
        table_disconnect(&table->base);
    return code;
}

static bool is_numeric(const ScopeVtab *table, int column)
{
    const char *type = column < 0 ? NULL : sqlite3_column_decltype(table->columns, column);
    return type && (strcmp(type, "INTEGER") == 0 || strcmp(type, "REAL") == 0);
}

/* The plan is the statement to run on the archive. */
static int table_plan(sqlite3_vtab *base, sqlite3_index_info *info)
{
    const ScopeVtab *table = (ScopeVtab *)base;
    const ScopedTable *scoped = table->origin->table;
    sqlite3_str *plan = sqlite3_str_new(NULL);
    sqlite3_str_appendf(plan, "SELECT * FROM %s WHERE %s", scoped->name, scoped->condition);
    double rows = ASSUMED_ROWS;
    for (int i = 0, used = 0; i < info->nConstraint; i++) {
        const struct sqlite3_index_constraint *constraint = &info->aConstraint[i];
        if (!constraint->usable || !OPERATORS[constraint->op] ||
            !is_numeric(table, constraint->iColumn))
            continue;
        sqlite3_str_appendf(plan, " AND \"%w\" %s ?",
                            sqlite3_column_name(table->columns, constraint->iColumn),
                            OPERATORS[constraint->op]);
        info->aConstraintUsage[i].argvIndex = ++used;
        rows *= constraint->op == SQLITE_INDEX_CONSTRAINT_EQ ? EQUAL_SHARE : BOUND_SHARE;
    }
    info->idxStr = sqlite3_str_finish(plan);
    info->needToFreeIdxStr = true;
    info->estimatedRows = (sqlite3_int64)rows + 1;
    info->estimatedCost = rows + 1;
    return info->idxStr ? SQLITE_OK : SQLITE_NOMEM;
}

static int cursor_open(sqlite3_vtab *table, sqlite3_vtab_cursor **result)
{
    (void)table;
    *result = &NEW(ScopeCursor, 1)->base;
    return SQLITE_OK;
}

static int cursor_close(sqlite3_vtab_cursor *base)
{
    sqlite3_finalize(((ScopeCursor *)base)->rows);
    free(base);
    return SQLITE_OK;
}

static int cursor_next(sqlite3_vtab_cursor *base)
{
    ScopeCursor *cursor = (ScopeCursor *)base;
    int code = sqlite3_step(cursor->rows);
    cursor->done = code != SQLITE_ROW;
    return code == SQLITE_ROW || code == SQLITE_DONE ? SQLITE_OK : forward_error(base->pVtab, code);
}

static int cursor_filter(sqlite3_vtab_cursor *base, int number, const char *plan, int count,
                         sqlite3_value **values)
{
    (void)number;
    ScopeCursor *cursor = (ScopeCursor *)base;
    int code = SQLITE_OK;
    if (!cursor->rows || strcmp(sqlite3_sql(cursor->rows), plan) != 0) {
        sqlite3_finalize(cursor->rows);
        sqlite3 *source = ((ScopeVtab *)base->pVtab)->origin->source;
        code = sqlite3_prepare_v2(source, plan, -1, &cursor->rows, NULL);
    }
    sqlite3_reset(cursor->rows);
    for (int i = 0; code == SQLITE_OK && i < count; i++)
        code = sqlite3_bind_value(cursor->rows, i + 1, values[i]);
    return code == SQLITE_OK ? cursor_next(base) : forward_error(base->pVtab, code);
}

static int cursor_done(sqlite3_vtab_cursor *base)
{
    return ((ScopeCursor *)base)->done;
}

static int cursor_column(sqlite3_vtab_cursor *base, sqlite3_context *result, int column)
{
    sqlite3_result_value(result, sqlite3_column_value(((ScopeCursor *)base)->rows, column));
    return SQLITE_OK;
}

/* SQLite needs a rowid to unite the scans for the sides of an OR. No two rows of a table are equal,
 * so the row's FNV-1a hash serves. */
static int cursor_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid)
{
    sqlite3_stmt *row = ((ScopeCursor *)base)->rows;
    const uint64_t prime = UINT64_C(0x100000001b3);
    uint64_t hash = UINT64_C(0xcbf29ce484222325);
    for (int column = 0; column < sqlite3_column_count(row); column++) {
        sqlite3_value *copy = sqlite3_value_dup(sqlite3_column_value(row, column));
        if (!copy)
            return SQLITE_NOMEM;
        const uint8_t *bytes = sqlite3_value_blob(copy);
        for (int i = 0; bytes && i < sqlite3_value_bytes(copy); i++)
            hash = (hash ^ bytes[i]) * prime;
        hash *= prime;
        sqlite3_value_free(copy);
    }
    *rowid = (sqlite3_int64)(hash >> 1);
    return SQLITE_OK;
}

static void sees_world(sqlite3_context *call, int count, sqlite3_value **arguments)
{
    (void)count;
    const QueryDef *def = sqlite3_user_data(call);
    const char *world = (const char *)sqlite3_value_text(arguments[0]);
    sqlite3_result_int(call, world && def->sees_world(def->context, world));
}

sqlite3 *scope_open(sqlite3 *source, const ScopedTable *tables, size_t count, const QueryDef *def,
                    Error *error)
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
        .xRowid = cursor_rowid,
    };
    sqlite3 *db = sql_open(":memory:", SQLITE_OPEN_READONLY, error);
    if (!db)
        return NULL;
    sqlite3_drop_modules(db, (const char *[]){"json_each", "json_tree", NULL});
    int code = sqlite3_create_function(source, "sees_world", 1, SQLITE_UTF8, (void *)def,
                                       sees_world, NULL, NULL);
    for (size_t i = 0; code == SQLITE_OK && i < count; i++) {
        ScopeSource *origin = NEW(ScopeSource, 1);
        *origin = (ScopeSource){source, &tables[i]};
        code = sqlite3_create_module_v2(db, tables[i].name, &module, origin, free);
    }
    if (code == SQLITE_OK)
        return db;
    error_set(error, ERROR_IO, "%s", sqlite3_errstr(code));
    sqlite3_close(db);
    return NULL;
}
