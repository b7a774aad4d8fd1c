/* What makes a file an archive, and the migrations that bring it up to date. */
#pragma once

#include "storage/sql.h"

/* Connects to an empty file or an archive, migrated and in WAL mode. Anything else is refused
 * untouched. `file` is open on `path`, and no other process may be in this call. */
sqlite3 *schema_open(const char *path, int file, Error *error);

/* Whether a connection that another program has made is to an archive that this build reads. */
bool schema_check(sqlite3 *db, Error *error);

/* The inverses of run_status_name and run_event_name. They give -1 for an unknown name. */
int schema_run_status(const char *name);
int schema_event_kind(const char *name);
