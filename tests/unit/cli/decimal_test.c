#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/formats/decimal.h"
#include "testing.h"

static const char *text_of(float value)
{
    static char text[DECIMAL_CAPACITY + 1];
    *decimal_float(text, value) = '\0';
    return text;
}

static const char *rounded(float value, int places)
{
    static char text[DECIMAL_CAPACITY + 1];
    *decimal_rounded(text, value, places) = '\0';
    return text;
}

static void assert_reads_back(uint32_t bits)
{
    float value;
    memcpy(&value, &bits, sizeof value);
    if (!isfinite(value))
        return;
    const char *text = text_of(value);
    float direct = strtof(text, NULL), through_double = (float)strtod(text, NULL);
    assert_memory_equal(&direct, &value, sizeof value);
    assert_memory_equal(&through_double, &value, sizeof value);
}

static void floats_of_every_size_read_back_exactly(void **state)
{
    (void)state;
    for (uint64_t bits = 0; bits <= UINT32_MAX; bits += 9973)
        assert_reads_back(bits);
}

static void floats_beside_a_power_of_two_read_back_exactly(void **state)
{
    (void)state;
    for (uint32_t exponent = 1; exponent < 255; exponent++)
        for (int step = -3; step <= 3; step++)
            assert_reads_back((exponent << 23) + step);
}

static void a_number_that_someone_typed_comes_back_as_typed(void **state)
{
    (void)state;
    const char *const typed[] = {"0",     "-0",      "1",       "-10", "0.1",
                                 "0.001", "-12.345", "99999.9", "1500"};
    for (size_t i = 0; i < sizeof typed / sizeof *typed; i++)
        assert_string_equal(text_of(strtof(typed[i], NULL)), typed[i]);
}

static void rounding_drops_trailing_zeros_and_the_sign_of_zero(void **state)
{
    (void)state;
    assert_string_equal(rounded(1.2349f, 3), "1.235");
    assert_string_equal(rounded(-7.5f, 3), "-7.5");
    assert_string_equal(rounded(0.05f, 2), "0.05");
    assert_string_equal(rounded(9.9996f, 3), "10");
    assert_string_equal(rounded(-0.0001f, 3), "0");
}

static void the_largest_whole_number_fits(void **state)
{
    (void)state;
    char text[DECIMAL_CAPACITY + 1];
    *decimal_whole(text, UINT64_MAX) = '\0';
    assert_string_equal(text, "18446744073709551615");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(floats_of_every_size_read_back_exactly),
        cmocka_unit_test(floats_beside_a_power_of_two_read_back_exactly),
        cmocka_unit_test(a_number_that_someone_typed_comes_back_as_typed),
        cmocka_unit_test(rounding_drops_trailing_zeros_and_the_sign_of_zero),
        cmocka_unit_test(the_largest_whole_number_fits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
