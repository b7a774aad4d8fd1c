/* Errors and warnings on standard error. A function that fails reports the cause itself. */
#pragma once

#include "cli/text.h"

/* Returns false, so that a failing function can end with `return fail(...)`. */
bool fail(const char *format, ...) PRINTF_LIKE(1);
void warning(const char *format, ...) PRINTF_LIKE(1);

/* "cannot VERB PATH", with the cause in errno. Returns false. */
bool fail_on_file(const char *verb, const char *path);
