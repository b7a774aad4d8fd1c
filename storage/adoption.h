/* Copies a run from an archive that holds no other. */
#pragma once

#include "storage/sql.h"

/* Outside a transaction. A file of another format is refused. Detach it whatever this returns. */
bool adoption_attach(sqlite3 *db, const char *path, Error *error);
void adoption_detach(sqlite3 *db);

/* Inside one. Gives the copy's id. */
bool adoption_copy(sqlite3 *db, RunId *run, Error *error);
