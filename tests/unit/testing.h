/* What every unit test includes: cmocka, and the way to material kept beside the checkout. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define assert_between(value, low, high) check_between(value, low, high, #value, __FILE__, __LINE__)

void check_between(double value, double low, double high, const char *text, const char *file,
                   int line);

/* The path of ../shared/NAME, valid until the next call. Skips the test where it is absent. */
const char *shared_path(const char *name);

/* The path of a file of this checkout, valid until the next call. */
const char *source_path(const char *name);
