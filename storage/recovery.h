/* Forwards to storage/recording/recovery.h, until its users include that. */
#pragma once

#include "storage/archive.h"
#include "storage/recording/recovery.h"
