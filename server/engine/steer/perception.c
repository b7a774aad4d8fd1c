#include "steer/perception.h"

#define PERSON_RADIUS  0.2f /* m */
#define CROWD_MIN      0.3f /* people a square metre, below which no one slows */
#define CROWD_PACE_MIN 0.2f
#define SURVEY_SECONDS 1.4f
#define VEER_MIN       0.02f /* below which a fading veer ends */

/* Weidmann's measured share of the free speed at a density in people a square metre. */
static float crowd_pace(float density)
{
    if (density < CROWD_MIN)
        return 1;
    return maxf(1 - (float)maths_exp(-1.913f * (1 / density - 1 / 5.4f)), CROWD_PACE_MIN);
}

/* The curve is for people. A smaller body is less in the way, and a larger disc stands for a person
 * with the room around it, so both feel a crowd less. */
void perceive_density(CrowdResponse *response, const AgentView *view, float crowding)
{
    float size = minf(view->radius / PERSON_RADIUS, PERSON_RADIUS / view->radius);
    float felt = crowding * squaref(size), packed = 1 / squaref(2 * view->radius);
    response->pace =
        felt * packed < CROWD_MIN ? 1 : crowd_pace(felt * KERNEL_CHOSEN(perception_density)(view));
}

void perceive_counterflow(CrowdResponse *response, const AgentView *view, bool turned)
{
    if (view->context->frame < response->veer_frame && !turned)
        return;
    float veer = KERNEL_CHOSEN(perception_counterflow)(view);
    response->veer =
        turned || veer + response->veer < VEER_MIN ? veer : (veer + response->veer) / 2;
    response->veer_frame = view_next_due(view, SURVEY_SECONDS,
                                         response->veer > 0 ? SURVEY_SECONDS : 2 * SURVEY_SECONDS);
}
