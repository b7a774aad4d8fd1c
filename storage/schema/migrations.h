/* What makes a file an archive, and the migrations that bring it up to date. */
#pragma once

#include "storage/schema/sql.h"

/* Connects to an empty file or an archive, migrates it and puts it in WAL mode. Anything else is
 * refused untouched. `file` is open on `path`, and the caller holds LOCK_OPENING. */
sqlite3 *schema_open(const char *path, int file, Error *error);

/* Whether a connection that another program has made is to an archive that this build reads. */
bool schema_check(sqlite3 *db, Error *error);
