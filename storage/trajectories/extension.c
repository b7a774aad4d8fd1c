/* The `positions` table as a loadable extension, for the sqlite3 shell, Python and the like. */
#include "storage/schema/migrations.h"
#include "storage/trajectories/positions.h"

SQLITE_EXTENSION_INIT1

__attribute__((visibility("default"))) int sqlite3_extension_init(sqlite3 *db, char **message,
                                                                  const sqlite3_api_routines *api);

int sqlite3_extension_init(sqlite3 *db, char **message, const sqlite3_api_routines *api)
{
    SQLITE_EXTENSION_INIT2(api)
    Error error;
    if (schema_check(db, &error))
        return positions_register(db);
    *message = sqlite3_mprintf("cannot read the open database: %s", error.message);
    return SQLITE_ERROR;
}
