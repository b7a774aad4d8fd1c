#include "storage/tokens.h"

#include "storage/schema/database.h"

bool archive_add_token(Archive *archive, const Token *token, Error *error)
{
    Blob hash = {token->hash, sizeof token->hash};
    int changed =
        db_change(archive,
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
        db_change(archive, "DELETE FROM tokens WHERE name = ?", SQL_ROW(SQL_TEXT(name)), error);
    if (changed == 0)
        error_set(error, ERROR_NOT_FOUND, "there is no token \"%s\"", name);
    return changed > 0;
}

static const Select TOKENS = {"SELECT %s FROM tokens ORDER BY id",
                              sizeof(Token),
                              {COLUMN(Token, id, "id"), COLUMN(Token, hash, "hash"),
                               COLUMN(Token, name, "name"), COLUMN(Token, role, "role"),
                               COLUMN(Token, worlds, "worlds"),
                               COLUMN(Token, view_size, "view_size"), COLUMN(Token, sight, "sight"),
                               COLUMN(Token, agents, "agents"),
                               COLUMN(Token, created, "strftime('%Y-%m-%dT%H:%M:%SZ', created)")}};

bool archive_tokens(Archive *archive, Arena *arena, TokenList *tokens, Error *error)
{
    tokens->items = db_page(archive, &TOKENS, EVERYTHING, arena, &tokens->count, error);
    return tokens->items;
}

bool archive_tokens_version(Archive *archive, int64_t *version, Error *error)
{
    /* The number of tokens ever added, plus the number removed. */
    static const char query[] = "SELECT 2 * seq - (SELECT count(*) FROM tokens) "
                                "FROM sqlite_sequence WHERE name = 'tokens'";
    sqlite3 *db = db_open_reader(archive, error);
    bool ok = db && sql_integer(db, query, SQL_NO_VALUES, version, error);
    sqlite3_close(db);
    return ok;
}
