/* The archive's table of access tokens. */
#include "storage/tokens.h"

#include <string.h>

#include "storage/internal.h"

/* Gives the number of rows changed, or -1. */
static int change(Archive *archive, const char *statement, SqlRow row, Error *error)
{
    pthread_mutex_lock(&archive->db_mutex);
    sqlite3 *db = archive->db;
    bool ok = sql_begin(db, error) && sql_run_once(db, statement, row, error);
    int changed = sqlite3_changes(db);
    ok = sql_end(db, ok, error);
    pthread_mutex_unlock(&archive->db_mutex);
    return ok ? changed : -1;
}

bool archive_add_token(Archive *archive, const Token *token, Error *error)
{
    Blob hash = {token->hash, sizeof token->hash};
    int changed = change(archive,
                         "INSERT INTO tokens (name, hash, role, worlds, view_size, sight, agents) "
                         "VALUES (?, ?, ?, ?, ?, ?, ?) ON CONFLICT (name) DO NOTHING",
                         SQL_ROW(SQL_TEXT(token->name), SQL_BLOB(hash), SQL_TEXT(token->role),
                                 SQL_TEXT(token->worlds), SQL_REAL(token->view_size),
                                 SQL_REAL(token->sight), SQL_INT(token->agents)),
                         error);
    if (changed == 0)
        error_set(error, ERROR_EXISTS, "there is already a token \"%s\"", token->name);
    return changed > 0;
}

bool archive_remove_token(Archive *archive, const char *name, Error *error)
{
    int changed =
        change(archive, "DELETE FROM tokens WHERE name = ?", SQL_ROW(SQL_TEXT(name)), error);
    if (changed == 0)
        error_set(error, ERROR_NOT_FOUND, "there is no token \"%s\"", name);
    return changed > 0;
}

static const char *get_text(sqlite3_stmt *row, int column, Arena *arena)
{
    const char *text = (const char *)sqlite3_column_text(row, column);
    return arena_copy_text(arena, text ? text : "");
}

static Token read_token(sqlite3_stmt *row, Arena *arena)
{
    Token token = {
        .id = sqlite3_column_int64(row, 0),
        .name = get_text(row, 2, arena),
        .role = get_text(row, 3, arena),
        .worlds = get_text(row, 4, arena),
        .view_size = sqlite3_column_double(row, 5),
        .sight = sqlite3_column_double(row, 6),
        .agents = (uint32_t)sqlite3_column_int64(row, 7),
        .created = get_text(row, 8, arena),
    };
    Blob hash = sql_column_blob(row, 1);
    if (hash.size == sizeof token.hash)
        memcpy(token.hash, hash.data, hash.size);
    return token;
}

bool archive_tokens(Archive *archive, Arena *arena, TokenList *tokens, Error *error)
{
    static const char query[] = "SELECT id, hash, name, role, worlds, view_size, sight, agents, "
                                "strftime('%Y-%m-%dT%H:%M:%SZ', created) FROM tokens ORDER BY id";
    sqlite3 *db = archive_connect(archive, error);
    sqlite3_stmt *rows = db ? sql_prepare(db, query, error) : NULL;
    ARRAY(Token) found = {0};
    Next next = NEXT_FAILED;
    while (rows && (next = sql_next(rows, error)) == NEXT_FOUND)
        ARRAY_PUSH(&found, read_token(rows, arena));
    sqlite3_finalize(rows);
    sqlite3_close(db);

    *tokens = (TokenList){ARENA_NEW(arena, Token, found.count), found.count};
    for (size_t i = 0; i < found.count; i++)
        tokens->items[i] = found.items[i];
    ARRAY_FREE(&found);
    return next == NEXT_DONE;
}

bool archive_tokens_version(Archive *archive, int64_t *version, Error *error)
{
    /* The ids given out, plus those of them that are gone. */
    static const char query[] = "SELECT 2 * seq - (SELECT count(*) FROM tokens) "
                                "FROM sqlite_sequence WHERE name = 'tokens'";
    sqlite3 *db = archive_connect(archive, error);
    bool ok = db && sql_integer(db, query, SQL_NO_VALUES, version, error);
    sqlite3_close(db);
    return ok;
}
