/* One decision: the trees' scores, and the step that comes of them. */
#include "steer/learned/learned.h"

void policy_score(const Model *model, const Features *features, Foot foot, PolicyScores *scores)
{
    forest_score(&model->contexts, &features->context, &scores->contexts);
    scores->context = scores_best(&scores->contexts, 0);
    forest_score(&model->steps[scores->context][foot], &features->policy, &scores->steps);
}

StepChoice policy_choose(const LearnedParameters *parameters, const Scores *steps, uint32_t safe)
{
    const StepChoice stop = {STEP_STAND, FOOTSTEP_STOP};
    if (scores_confidence(steps, scores_best(steps, 0)) < parameters->confidence)
        return stop;

    uint32_t tried = 0;
    for (int i = 0; i < (int)parameters->tries; i++) {
        int step = scores_best(steps, tried);
        if (parameters->paper != 0 || (safe >> step & 1))
            return (StepChoice){step, i == 0 ? FOOTSTEP_BEST : FOOTSTEP_NEXT_BEST};
        tried |= 1u << step;
    }
    return stop;
}
