/* Copies a run from an archive that holds no other. */
#pragma once

#include "storage/sql.h"

/* Outside a transaction. A file of another format is refused. Detach it whatever this returns. */
bool run_import_attach(sqlite3 *db, const char *path, Error *error);
void run_import_detach(sqlite3 *db);

/* Inside one. Gives the copy's id. */
bool run_import_copy(sqlite3 *db, RunId *run, Error *error);
