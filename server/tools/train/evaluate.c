#include "train/evaluate.h"

#include <jansson.h>

typedef struct Agreement {
    size_t samples;
    size_t model;     /* of them, those that the model gets right, */
    size_t commonest; /* that the commonest class in training does, */
    size_t single;    /* and that a model without contexts does */
} Agreement;

typedef struct Evaluation {
    uint32_t context_count;
    Agreement contexts, steps;
    Agreement swerves; /* the steps for which the oracle does not go straight on */
    size_t confusion[MODEL_CONTEXT_LIMIT][MODEL_CONTEXT_LIMIT]; /* [true][picked] */
} Evaluation;

static int commonest(const size_t *counts, int classes)
{
    int best = 0;
    for (int i = 1; i < classes; i++)
        best = counts[i] > counts[best] ? i : best;
    return best;
}

static void agree(Agreement *agreement, int truth, int model, int usual, int single)
{
    agreement->samples++;
    agreement->model += model == truth;
    agreement->commonest += usual == truth;
    agreement->single += single == truth;
}

static void measure(Evaluation *evaluation, const Model *model, const Model *single,
                    const StepSamples *training, const StepSamples *validation)
{
    size_t context_counts[MODEL_CONTEXT_LIMIT] = {0}, step_counts[STEP_COUNT] = {0};
    for (size_t i = 0; i < training->count; i++) {
        context_counts[training->items[i].context] += sample_shows_context(&training->items[i]);
        step_counts[training->items[i].step]++;
    }
    int usual_context = commonest(context_counts, MODEL_CONTEXT_LIMIT);
    int usual_step = commonest(step_counts, STEP_COUNT);

    *evaluation = (Evaluation){.context_count = model->contexts.classes};
    for (size_t i = 0; i < validation->count; i++) {
        const StepSample *sample = &validation->items[i];
        int context = forest_classify(&model->contexts, &sample->features.context);
        if (sample_shows_context(sample) && sample->context < model->contexts.classes) {
            agree(&evaluation->contexts, sample->context, context, usual_context, -1);
            evaluation->confusion[sample->context][context]++;
        }
        int step = forest_classify(&model->steps[context][sample->foot], &sample->features.policy);
        int alone = forest_classify(&single->steps[0][sample->foot], &sample->features.policy);
        agree(&evaluation->steps, sample->step, step, usual_step, alone);
        if (sample->step != STEP_STRAIGHT)
            agree(&evaluation->swerves, sample->step, step, usual_step, alone);
    }
}

static double share(size_t count, const Agreement *agreement)
{
    return agreement->samples ? (double)count / (double)agreement->samples : 0;
}

static json_t *agreement_json(const Agreement *of, const char *key, json_t *value)
{
    return json_pack("{sIsfsfso}", "samples", (json_int_t)of->samples, "accuracy",
                     share(of->model, of), "commonest_class", share(of->commonest, of), key, value);
}

static json_t *steps_json(const Agreement *of)
{
    return agreement_json(of, "without_contexts", json_real(share(of->single, of)));
}

static void print_json(const Evaluation *evaluation)
{
    json_t *rows = json_array();
    for (uint32_t truth = 0; truth < evaluation->context_count; truth++) {
        json_t *row = json_array();
        for (uint32_t picked = 0; picked < evaluation->context_count; picked++)
            json_array_append_new(row,
                                  json_integer((json_int_t)evaluation->confusion[truth][picked]));
        json_array_append_new(rows, row);
    }
    json_t *root = json_pack(
        "{sososo}", "contexts", agreement_json(&evaluation->contexts, "confusion", rows), "steps",
        steps_json(&evaluation->steps), "swerves", steps_json(&evaluation->swerves));
    json_dumpf(root, stdout, JSON_REAL_PRECISION(6));
    putchar('\n');
    json_decref(root);
}

static void print_agreement(const char *name, const Agreement *of, bool has_single)
{
    printf("%-9s %9zu %8.1f%% %15.1f%%", name, of->samples, 100 * share(of->model, of),
           100 * share(of->commonest, of));
    if (has_single)
        printf(" %16.1f%%", 100 * share(of->single, of));
    putchar('\n');
}

static void print_confusion(const Evaluation *evaluation)
{
    fputs("\nPer cent of each context (row) that is taken for each (column):\n   ", stdout);
    for (uint32_t picked = 0; picked < evaluation->context_count; picked++)
        printf(" %2u", picked);
    for (uint32_t truth = 0; truth < evaluation->context_count; truth++) {
        const size_t *row = evaluation->confusion[truth];
        Agreement total = {0};
        for (uint32_t picked = 0; picked < evaluation->context_count; picked++)
            total.samples += row[picked];
        printf("\n%2u ", truth);
        for (uint32_t picked = 0; picked < evaluation->context_count; picked++)
            printf(row[picked] ? " %2.0f" : "  .", 100 * share(row[picked], &total));
    }
    putchar('\n');
}

void evaluate(const Model *model, const Model *single, const StepSamples *training,
              const StepSamples *validation, bool as_json)
{
    Evaluation evaluation;
    measure(&evaluation, model, single, training, validation);
    if (as_json) {
        print_json(&evaluation);
        return;
    }
    fputs("held out    samples  accuracy  commonest class  without contexts\n", stdout);
    print_agreement("contexts", &evaluation.contexts, false);
    print_agreement("steps", &evaluation.steps, true);
    print_agreement("swerves", &evaluation.swerves, true);
    print_confusion(&evaluation);
}
