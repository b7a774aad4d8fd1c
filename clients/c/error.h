/* Each function fills in the caller's error, which may be null, and returns false. */
#pragma once

#include "throng.h"

bool client_error(ThrongError *error, ThrongErrorCode code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

bool client_out_of_memory(ThrongError *error);

/* THRONG_ERROR_CONNECTION, as "WHAT: the text of errno". */
bool client_system_error(ThrongError *error, const char *what, int number);
