/* Forwards to storage/queries/query.h, until its users include that. */
#pragma once

#include "storage/archive.h"
#include "storage/queries/query.h"
