/* Draws what the trees would be asked if the next foot lifted now, and what they would answer. */
#include "steer/learned/learned.h"

static const char *const foot_names[FOOT_COUNT] = {"left", "right"};

static const char *const cause_texts[FOOTSTEP_CAUSE_COUNT] = {
    [FOOTSTEP_BEST] = "the trees' first choice",
    [FOOTSTEP_NEXT_BEST] = "a later choice, since the first fails the check",
    [FOOTSTEP_REFLEX] = "changed to keep off something close",
    [FOOTSTEP_GAVE_WAY] = "changed to give way",
    [FOOTSTEP_STOP] = "an emergency stop",
    [FOOTSTEP_SHUFFLE] = "a shuffle, since standing gets it nowhere",
};

static void draw_slices(const AgentView *view, const Observation *observation, Sketch *sketch)
{
    StepHits hits;
    observation_slices(observation, &hits);
    for (int slice = 0; slice < SLICE_COUNT; slice++) {
        Vec2 end =
            vec_along(view->position, pace_velocity(view, step_pace(slice)), hits.seconds[slice]);
        Ink ink = hits.what[slice] == HIT_NOTHING ? INK_GUIDE : INK_THREAT;
        sketch_line(sketch, ink, view->position, end);
        sketch->view = box_include(sketch->view, end);
    }
}

/* A bar for each class; those without a bit in `safe` are marked. */
static void draw_classes(const Scores *scores, uint64_t safe, int chosen, Sketch *sketch)
{
    for (int i = 0; i < (int)scores->classes; i++)
        sketch_bar(sketch, scores_confidence(scores, i), i == chosen, "%d%s", i,
                   safe >> i & 1 ? "" : "x");
}

void learned_inspect(const void *settings, const AgentView *view, const void *before,
                     const void *after, Sketch *sketch)
{
    (void)after;
    const LearnedParameters *parameters = settings;
    const LearnedState *state = before;
    if (state->footstep.lift_frame > 0) {
        const Footstep *footstep = &state->footstep;
        sketch_disc(sketch, INK_CHOICE, footstep->place, learned_tuning.foot_radius * view->radius);
        sketch_note(sketch, "footstep", "the %s foot lands in frame %u; %s",
                    foot_names[footstep->foot], footstep->land_frame, cause_texts[footstep->cause]);
    }
    if (!learned_is_walking(view))
        return;

    Observation observation;
    observation_take(&observation, view);
    Features features = features_of(&observation);
    Foot foot = learned_next_foot(view, state);
    PolicyScores scores;
    policy_score(&parameters->model, &features, foot, &scores);
    uint32_t safe = observation_safe_steps(&observation);
    StepChoice choice = policy_choose(parameters, &scores.steps, safe);

    draw_slices(view, &observation, sketch);
    sketch_note(sketch, "context", "%d", scores.context);
    sketch_note(sketch, "next step", "%d, if the %s foot lifted now; %s", choice.step,
                foot_names[foot], cause_texts[choice.cause]);
    sketch_note_velocity(sketch, "its pace", view->aim,
                         pace_velocity(view, step_pace(choice.step)));
    sketch_layer(sketch, "contexts", "Probability of each context", 0, 1);
    draw_classes(&scores.contexts, UINT64_MAX, scores.context, sketch);
    sketch_layer(sketch, "steps", "Probability of each step (x fails the check)", 0, 1);
    draw_classes(&scores.steps, safe, choice.step, sketch);
}
