/* The virtual table positions(run, frame, time, agent, x, y, vx, vy) over an archive's chunks. */
#pragma once

#include <sqlite3.h>

/* Makes it exist on this connection, with nothing stored in the file. Returns SQLite's code. */
int positions_register(sqlite3 *db);
