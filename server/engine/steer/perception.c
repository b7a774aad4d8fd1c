#include "steer/perception.h"

#define CROWDING_TUNING(X)                                                                         \
    X(person_radius, "m", 0.2f)        /* for which Weidmann's curve holds */                      \
    X(density_min, "people/m^2", 0.3f) /* below which no one slows */                              \
    X(pace_min, "of its speed", 0.2f)                                                              \
    X(look_period, "s", 1.4f)     /* between looks for counterflow; twice this without any */      \
    X(veer_min, "tangent", 0.02f) /* below which a fading veer ends */                             \
    X(weidmann_gamma, "people/m^2", 1.913f)                                                        \
    X(jam_density, "people/m^2", 5.4f) /* at which Weidmann's curve reaches 0 */
TUNING(tuning, CROWDING_TUNING);

/* Weidmann's measured share of the free speed at a density in people a square metre. */
static float crowd_pace(float density)
{
    if (density < tuning.density_min)
        return 1;
    float spare_area = 1 / density - 1 / tuning.jam_density;
    return maxf(1 - (float)maths_exp(-tuning.weidmann_gamma * spare_area), tuning.pace_min);
}

/* The curve is for people. A smaller body is less in the way, and a larger disc stands for a person
 * with the room around it, so both feel a crowd less. */
void perceive_density(Course *course, const AgentView *view, float crowding)
{
    float size = minf(view->radius / tuning.person_radius, tuning.person_radius / view->radius);
    float felt = crowding * squaref(size), packed = 1 / squaref(2 * view->radius);
    course->pace = felt * packed < tuning.density_min
                       ? 1
                       : crowd_pace(felt * KERNEL_CHOSEN(perception_density)(view));
}

bool perceive_counterflow(Course *course, const AgentView *view)
{
    bool turned = vec_dot(view->aim, course->aim) < course_tuning.new_look;
    if (view->context->frame < course->veer_frame && !turned)
        return false;
    float veer = KERNEL_CHOSEN(perception_counterflow)(view);
    course->veer =
        turned || veer + course->veer < tuning.veer_min ? veer : (veer + course->veer) / 2;
    course->veer_frame = view_next_due(
        view, tuning.look_period, course->veer > 0 ? tuning.look_period : 2 * tuning.look_period);
    return turned;
}
