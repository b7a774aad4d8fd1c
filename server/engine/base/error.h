/* The one error type: a code for programs and a sentence for the user. */
#pragma once

#include <stdbool.h>

typedef enum ErrorCode {
    ERROR_NONE,
    ERROR_INVALID,   /* the input is wrong */
    ERROR_NOT_FOUND, /* the request names something that does not exist */
    ERROR_EXISTS,    /* the request would create something that exists */
    ERROR_STATE,     /* the request cannot be met now */
    ERROR_LIMIT,     /* the request is past a stated limit */
    ERROR_IO,        /* a file or the archive failed */
    ERROR_DENIED,    /* the client may not make the request */
} ErrorCode;

typedef struct Error {
    ErrorCode code;
    char message[320];
} Error;

/* Both return false, so that a failing function can end with `return error_set(...)`. */
bool error_set(Error *error, ErrorCode code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Puts the place of the fault before the message: "agent 3" gives "agent 3: ...". */
bool error_prefix(Error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
