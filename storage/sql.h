/* Forwards to storage/schema/sql.h, until its users include that. */
#pragma once

#include "storage/archive.h"
#include "storage/schema/sql.h"
