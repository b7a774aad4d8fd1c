/* Copies a run from an archive that holds no other. */
#pragma once

#include "storage/schema/sql.h"

/* Call outside a transaction, and always detach. A file of another format is refused. */
bool run_import_attach(sqlite3 *db, const char *path, Error *error);
void run_import_detach(sqlite3 *db);

/* Call inside a transaction. Gives the copy's id. */
bool run_import_copy(sqlite3 *db, RunId *run, Error *error);
