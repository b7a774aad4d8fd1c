/* The virtual table positions(run, frame, time, agent, x, y, vx, vy, proxy) over chunks and legs.
 */
#pragma once

#include "storage/sql.h"

/* Makes it exist on this connection, with nothing stored in the file. Returns SQLite's code. */
int positions_register(sqlite3 *db);
