#include "steer/senses.h"

#define PERSON_RADIUS  0.2f /* m */
#define CROWD_PACE_MIN 0.2f
#define SURVEY_SECONDS 1.2f
#define VEER_MIN       0.02f /* below which a fading veer ends */

/* Weidmann's measured share of the free speed at a density in people a square metre. */
static float crowd_pace(float density)
{
    if (density < 0.3f)
        return 1;
    return maxf(1 - (float)maths_exp(-1.913f * (1 / density - 1 / 5.4f)), CROWD_PACE_MIN);
}

void drift_sense_density(Drift *drift, const Situation *situation, float crowding)
{
    float size = minf(situation->radius / PERSON_RADIUS, PERSON_RADIUS / situation->radius);
    drift->pace = crowd_pace(crowding * squaref(size) * KERNEL_CHOSEN(senses_density)(situation));
}

void drift_sense_counterflow(Drift *drift, const Situation *situation, bool turned)
{
    if (situation->scene->frame < drift->veer_frame && !turned)
        return;
    float veer = KERNEL_CHOSEN(senses_counterflow)(situation);
    drift->veer = turned || veer + drift->veer < VEER_MIN ? veer : (veer + drift->veer) / 2;
    drift->veer_frame = situation_next_turn(situation, SURVEY_SECONDS, SURVEY_SECONDS);
}
