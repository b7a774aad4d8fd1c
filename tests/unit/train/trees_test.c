/* The flattened trees, and the file that holds them. */
#include "testing.h"

#include <string.h>
#include <xgboost/c_api.h>

#include "steer/learned/steps.h"
#include "train/booster.h"
#include "train/fit.h"

enum {
    ROWS = 1500,
    ROUNDS = 5
};

/* XGBoost's own margins: one for each class, for each example. They live in the booster. */
static const float *margins_of(BoosterHandle booster, const Examples *examples, size_t features)
{
    static const char as_margins[] = "{\"type\": 1, \"training\": false, \"iteration_begin\": 0, "
                                     "\"iteration_end\": 0, \"strict_shape\": true}";
    size_t cells = examples->count * features;
    float *values = NEW(float, cells);
    for (size_t e = 0; e < examples->count; e++)
        for (size_t f = 0; f < features; f++)
            values[e * features + f] = examples->items[e].row->of[f];
    DMatrixHandle matrix;
    const bst_ulong *shape;
    bst_ulong dimensions;
    const float *margins;
    assert_int_equal(XGDMatrixCreateFromMat_omp(values, examples->count, features, NAN, &matrix, 1),
                     0);
    assert_int_equal(
        XGBoosterPredictFromDMatrix(booster, matrix, as_margins, &shape, &dimensions, &margins), 0);
    XGDMatrixFree(matrix);
    free(values);
    return margins;
}

/* Eleven classes leave trees over after those that are walked abreast. */
static void flattened_trees_give_the_margins_that_xgboost_gives(void **state)
{
    (void)state;
    const BoosterDef def = {POLICY_FEATURES, 11, ROUNDS, 0.5f};
    static FeatureRow rows[2 * ROWS];
    Examples seen = {0}, all = {0};
    Random random = random_stream(1, 0);
    for (int i = 0; i < 2 * ROWS; i++) {
        for (int feature = 0; feature < def.features; feature++)
            rows[i].of[feature] = (uint8_t)random_below(&random, feature % 2 ? 256 : 5);
        int label = (rows[i].of[1] / 40 + rows[i].of[28] + (i % 7 == 0)) % def.classes;
        ARRAY_PUSH(&all, (Example){&rows[i], label, 1});
        if (i < ROWS)
            ARRAY_PUSH(&seen, all.items[i]);
    }

    Error error;
    BoosterHandle booster;
    Forest forest;
    assert_true(booster_fit(&def, &seen, &forest, &booster, &error));
    const float *margins = margins_of(booster, &all, POLICY_FEATURES);

    int right = 0;
    for (size_t i = 0; i < all.count; i++) {
        Scores scores;
        forest_score(&forest, &rows[i], &scores);
        for (int k = 0; k < def.classes; k++)
            assert_between(fabsf(scores.of[k] - margins[i * def.classes + k] * FOREST_SCORE_UNIT),
                           0, 0.51 * ROUNDS);
        right += scores_best(&scores, 0) == all.items[i].label;
    }
    assert_between(right, 0.6 * all.count, all.count);
    free((Tree *)forest.trees);
    XGBoosterFree(booster);
    ARRAY_FREE(&seen);
    ARRAY_FREE(&all);
}

static void confidence_is_the_softmax_of_the_scores(void **state)
{
    (void)state;
    Scores scores = {3, {0, (int32_t)(logf(3) * FOREST_SCORE_UNIT), INT32_MIN / 4}};
    assert_between(scores_confidence(&scores, 1), 0.749, 0.751);
    assert_between(scores_confidence(&scores, 0), 0.249, 0.251);
    assert_between(scores_confidence(&scores, 2), 0, 1e-5);
    assert_int_equal(scores_best(&scores, 0), 1);
    assert_int_equal(scores_best(&scores, 1 << 1), 0);
}

static void the_built_in_model_is_whole_small_and_says_how_it_was_made(void **state)
{
    (void)state;
    size_t size, written_size;
    const void *file = model_builtin_file(&size);
    Model model;
    Error error;
    assert_true(model_read(&model, file, size, &error));
    assert_between(size, 1, 5e6);
    assert_int_equal(model.contexts.classes, STANDARD_CONTEXTS);
    assert_non_null(strstr(model.note, "throng-train all --seed "));

    void *written = model_write(&model, &written_size);
    assert_int_equal(written_size, size);
    assert_memory_equal(written, file, size);
    free(written);
    model_free(&model);
}

static void a_model_with_any_byte_changed_or_any_end_cut_is_refused(void **state)
{
    (void)state;
    static Tree trees[STEP_COUNT];
    Model model = {
        .contexts = {.classes = 1}, .steps = {{{trees, STEP_COUNT, 1}, {0}}}, .note = "a"};
    size_t size;
    unsigned char *file = model_write(&model, &size);
    Error error;
    assert_true(model_check(file, size, &error));
    for (size_t i = 0; i < size; i++) {
        file[i] ^= 1 << i % 8;
        assert_false(model_check(file, size, &error));
        file[i] ^= 1 << i % 8;
        assert_false(model_check(file, i, &error));
    }
    file[8] = MODEL_VERSION + 1;
    assert_false(model_check(file, size, &error));
    assert_non_null(strstr(error.message, "version 2"));
    free(file);
}

static bool are_alike(const Forest *a, const Forest *b)
{
    return a->rounds == b->rounds && a->classes == b->classes &&
           memcmp(a->trees, b->trees, sizeof(Tree) * a->rounds * a->classes) == 0;
}

/* A context is told by its first feature, and always takes one step. */
static void add_samples(StepSamples *samples, int context, int step)
{
    for (int i = 0; i < 80; i++) {
        StepSample sample = {.context = context, .foot = i % FOOT_COUNT, .step = step};
        sample.features.context.of[0] = context;
        ARRAY_PUSH(samples, sample);
    }
}

static int step_in(const Model *model, int context)
{
    FeatureRow row = {{context}};
    return forest_classify(&model->steps[forest_classify(&model->contexts, &row)][FOOT_LEFT], &row);
}

static void a_context_is_retrained_or_added_without_touching_the_others(void **state)
{
    (void)state;
    StepSamples samples = {0};
    add_samples(&samples, 0, 3);
    add_samples(&samples, 1, 4);
    Model first, retrained, grown;
    Error error;
    assert_true(fit_model(&(FitDef){2, 2, "", .base = NULL}, &samples, &first, &error));

    samples.count = 0;
    add_samples(&samples, 0, 5);
    add_samples(&samples, 1, 6);
    add_samples(&samples, 2, 7);
    assert_true(fit_model(&(FitDef){3, 2, "", NULL, &first, 1}, &samples, &retrained, &error));
    assert_true(are_alike(&retrained.contexts, &first.contexts));
    assert_true(are_alike(&retrained.steps[0][FOOT_RIGHT], &first.steps[0][FOOT_RIGHT]));
    assert_int_equal(step_in(&retrained, 0), 3);
    assert_int_not_equal(step_in(&retrained, 1), 4);

    assert_true(fit_model(&(FitDef){3, 2, "", NULL, &first, 2}, &samples, &grown, &error));
    assert_int_equal(step_in(&grown, 0), 3);
    assert_int_equal(step_in(&grown, 1), 4);
    assert_int_equal(step_in(&grown, 2), 7);

    samples.count = 0;
    add_samples(&samples, 2, 7);
    assert_false(fit_model(&(FitDef){3, 2, "", NULL, &first, 2}, &samples, &grown, &error));
    assert_non_null(strstr(error.message, "context 0 has no samples"));
    model_free(&first);
    model_free(&retrained);
    model_free(&grown);
    ARRAY_FREE(&samples);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(flattened_trees_give_the_margins_that_xgboost_gives),
        cmocka_unit_test(confidence_is_the_softmax_of_the_scores),
        cmocka_unit_test(the_built_in_model_is_whole_small_and_says_how_it_was_made),
        cmocka_unit_test(a_model_with_any_byte_changed_or_any_end_cut_is_refused),
        cmocka_unit_test(a_context_is_retrained_or_added_without_touching_the_others),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
