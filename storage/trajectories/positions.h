/* The virtual table `positions`, which presents chunks and legs as a row per agent and frame. */
#pragma once

#include "storage/schema/sql.h"

/* Adds the table to this connection, and stores nothing in the file. Returns SQLite's code. */
int positions_register(sqlite3 *db);
