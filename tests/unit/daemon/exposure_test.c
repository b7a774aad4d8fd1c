/* The rule for serving beyond loopback. Addresses are only parsed: no socket is opened. */
#include <string.h>

#include "testing.h"

#include "daemon/transport/listeners.h"

static const char *const beyond[] = {"0.0.0.0:7470", "[::]:7470", "192.0.2.1:7470",
                                     "[2001:db8::1]:7470"};

/* The complaint, or the empty text. The address is the second of two. */
static const char *verdict(const char *text, Exposure exposure)
{
    static Error error;
    Address addresses[2];
    assert_true(address_parse("127.0.0.1:0", &addresses[0], &error));
    assert_true(address_parse(text, &addresses[1], &error));
    exposure_add(&exposure, &addresses[0]);
    exposure_add(&exposure, &addresses[1]);
    return exposure_check(&exposure, &error) ? "" : error.message;
}

static void loopback_needs_no_set_up(void **state)
{
    (void)state;
    static const char *const local[] = {"127.0.0.1:7470", "127.9.8.7:0", "[::1]:1", "unix:socket"};
    for (size_t i = 0; i < COUNT_OF(local); i++)
        assert_string_equal(verdict(local[i], (Exposure){0}), "");
}

static void any_other_address_needs_tokens(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(beyond); i++) {
        const char *said =
            verdict(beyond[i], (Exposure){.has_tls = true, .allows_plaintext = true});
        assert_non_null(strstr(said, beyond[i]));
        assert_non_null(strstr(said, "no tokens"));
    }
}

static void any_other_address_needs_tls_unless_the_operator_says_so(void **state)
{
    (void)state;
    for (size_t i = 0; i < COUNT_OF(beyond); i++) {
        assert_non_null(strstr(verdict(beyond[i], (Exposure){.has_tokens = true}), "--tls-cert"));
        assert_string_equal(verdict(beyond[i], (Exposure){.has_tokens = true, .has_tls = true}),
                            "");
        assert_string_equal(
            verdict(beyond[i], (Exposure){.has_tokens = true, .allows_plaintext = true}), "");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(loopback_needs_no_set_up),
        cmocka_unit_test(any_other_address_needs_tokens),
        cmocka_unit_test(any_other_address_needs_tls_unless_the_operator_says_so),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
