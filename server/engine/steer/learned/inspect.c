/* Draws what the trees would be asked if the next foot lifted now, and what they would answer. */
#include <stdio.h>

#include "steer/learned/policy.h"
#include "steer/portrait.h"

#define FOOT_RADIUS 0.2f /* of the agent's */

static const char *const foot_names[FOOT_COUNT] = {"left", "right"};

static const char *const cause_texts[FOOTSTEP_CAUSE_COUNT] = {
    [FOOTSTEP_BEST] = "the trees' first choice",
    [FOOTSTEP_NEXT_BEST] = "a later choice, since the first fails the check",
    [FOOTSTEP_REFLEX] = "changed to keep off something close",
    [FOOTSTEP_GAVE_WAY] = "changed to give way",
    [FOOTSTEP_STOP] = "an emergency stop",
    [FOOTSTEP_SHUFFLE] = "a shuffle, since standing gets it nowhere",
};

static Vec2 in_world(const Situation *situation, Vec2 own)
{
    return vec_scale(vec_rotate(own, situation->aim), situation->speed);
}

static void draw_slices(const Situation *situation, const Outlook *outlook, Sketch *sketch)
{
    Meetings meetings;
    outlook_slices(outlook, &meetings);
    for (int slice = 0; slice < SLICE_COUNT; slice++) {
        Vec2 end = vec_along(situation->position, in_world(situation, step_pace(slice)),
                             meetings.seconds[slice]);
        Ink ink = meetings.met[slice] == MET_NOTHING ? INK_GUIDE : INK_THREAT;
        sketch_line(sketch, ink, situation->position, end);
        sketch->view = box_include(sketch->view, end);
    }
}

static void draw_contexts(const Opinion *opinion, Sketch *sketch)
{
    sketch_layer(sketch, "contexts", "Probability of each context", 0, 1);
    for (int context = 0; context < (int)opinion->contexts.classes; context++) {
        char label[16];
        snprintf(label, sizeof label, "%d", context);
        sketch_bar(sketch, label, scores_confidence(&opinion->contexts, context),
                   context == opinion->context);
    }
}

static void draw_steps(const Opinion *opinion, uint32_t safe, int chosen, Sketch *sketch)
{
    sketch_layer(sketch, "steps", "Probability of each step (x fails the check)", 0, 1);
    for (int step = 0; step < STEP_COUNT; step++) {
        char label[16];
        snprintf(label, sizeof label, "%d%s", step, safe >> step & 1 ? "" : "x");
        sketch_bar(sketch, label, scores_confidence(&opinion->steps, step), step == chosen);
    }
}

void learned_inspect(const void *settings, const Situation *situation, const void *memory,
                     Sketch *sketch)
{
    const LearnedParameters *parameters = settings;
    const LearnedMind *mind = memory;
    if (mind->footstep.lift_frame > 0) {
        const Footstep *footstep = &mind->footstep;
        sketch_disc(sketch, INK_CHOICE, footstep->place, FOOT_RADIUS * situation->radius);
        sketch_note(sketch, "footstep", "the %s foot lands in frame %u; %s",
                    foot_names[footstep->foot], footstep->land_frame, cause_texts[footstep->cause]);
    }
    if (!learned_is_walking(situation))
        return;

    Outlook outlook;
    outlook_take(&outlook, situation);
    Features features = features_of(&outlook);
    Foot foot = learned_next_foot(situation, mind);
    Opinion opinion;
    policy_consult(&parameters->model, &features, foot, &opinion);
    uint32_t safe = outlook_safe_steps(&outlook);
    StepChoice choice = policy_choose(parameters, &opinion.steps, safe);

    draw_slices(situation, &outlook, sketch);
    sketch_note(sketch, "context", "%d", opinion.context);
    sketch_note(sketch, "next step", "%d, if the %s foot lifted now; %s", choice.step,
                foot_names[foot], cause_texts[choice.cause]);
    portrait_note_velocity(situation, "its pace", in_world(situation, step_pace(choice.step)),
                           sketch);
    draw_contexts(&opinion, sketch);
    draw_steps(&opinion, safe, choice.step, sketch);
}
