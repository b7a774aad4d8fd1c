#include "testing.h"

#include <pthread.h>
#include <string.h>

#include "base/jobs.h"
#include "base/maths.h"
#include "base/parameters.h"
#include "base/simd.h"

static void portable_transcendentals_agree_with_libm(void **state)
{
    (void)state;
    for (int i = -400; i <= 400; i++) {
        double x = i * 0.0731;
        assert_between(maths_exp(x) / exp(x), 1 - 1e-13, 1 + 1e-13);
        assert_between(maths_log(exp(x)) - x, -1e-13, 1e-13);
        assert_between(vec_from_angle(x).x - cos(x), -1e-7, 1e-7);
        assert_between(vec_from_angle(x).y - sin(x), -1e-7, 1e-7);
    }
}

static void a_cut_message_ends_on_a_whole_character(void **state)
{
    (void)state;
    char text[1001] = "";
    for (int i = 0; i < 1000; i += 2)
        memcpy(text + i, "\xC3\xA9", 3);
    Error error;
    error_set(&error, ERROR_INVALID, "%s", text);
    assert_int_equal(strlen(error.message) % 2, 0);
    assert_true(strlen(error.message) > 300);
}

enum {
    LOOP_LENGTH = 1001,
    LOOP_REPEATS = 300
};

typedef struct Loop {
    Jobs *jobs;
    int visits[LOOP_LENGTH];
} Loop;

static void visit(void *context, size_t begin, size_t end, int worker)
{
    (void)worker;
    for (size_t i = begin; i < end; i++)
        ((Loop *)context)->visits[i]++;
}

static void *run_loops(void *context)
{
    Loop *loop = context;
    for (int i = 0; i < LOOP_REPEATS; i++)
        jobs_run(loop->jobs, LOOP_LENGTH, 16, visit, loop);
    return NULL;
}

static void callers_that_share_a_pool_each_get_every_index_once(void **state)
{
    (void)state;
    Jobs *jobs = jobs_create(3);
    Loop first = {.jobs = jobs}, second = {.jobs = jobs};
    pthread_t thread;
    assert_int_equal(pthread_create(&thread, NULL, run_loops, &second), 0);
    run_loops(&first);
    pthread_join(thread, NULL);
    jobs_destroy(jobs);
    for (int i = 0; i < LOOP_LENGTH; i++) {
        assert_int_equal(first.visits[i], LOOP_REPEATS);
        assert_int_equal(second.visits[i], LOOP_REPEATS);
    }
}

typedef struct Tuning {
    float reach, shy;
} Tuning;

static bool read_one(const char *name, const char *value, Tuning *tuning, Error *error)
{
    static const Parameter table[] = {
        PARAMETER(Tuning, reach, 2, 1, 5), PARAMETER_CHOICE(Tuning, shy, 0, parameter_off_on), {0}};
    return parameters_read(table, "test", &(Setting){name, value}, 1, tuning, error);
}

static void settings_are_read_by_name_and_refused_by_name(void **state)
{
    (void)state;
    Tuning tuning;
    Error error;
    assert_true(read_one("Test.Shy", "ON", &tuning, &error));
    assert_true(tuning.shy == 1 && tuning.reach == 2);
    assert_true(read_one("other.reach", "99", &tuning, &error));

    const char *const bad[] = {"5.5", "nan", "", "3 m"};
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        assert_false(read_one("test.reach", bad[i], &tuning, &error));
        assert_non_null(strstr(error.message, "test.reach"));
        assert_non_null(strstr(error.message, "from 1 to 5"));
    }
    assert_false(read_one("test.rech", "3", &tuning, &error));
    assert_non_null(strstr(error.message, "reach, shy"));
}

static void an_unknown_instruction_set_is_refused(void **state)
{
    (void)state;
    Error error;
    assert_true(simd_choose("baseline", &error));
    assert_false(simd_choose("neon9", &error));
    assert_int_equal(simd_chosen, SIMD_BASELINE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(portable_transcendentals_agree_with_libm),
        cmocka_unit_test(a_cut_message_ends_on_a_whole_character),
        cmocka_unit_test(callers_that_share_a_pool_each_get_every_index_once),
        cmocka_unit_test(settings_are_read_by_name_and_refused_by_name),
        cmocka_unit_test(an_unknown_instruction_set_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
