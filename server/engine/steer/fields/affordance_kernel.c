/* Spreads fitness from the goal to the agent. A lane is a spoke.
 *
 * Time runs outwards, so a way leads from each ring to the next and never back. One sweep from the
 * outermost ring inwards therefore settles every node, where a spread in all directions has to
 * visit them again and again. */
#include "base/lanes.h"
#include "steer/fields/fields.h"

/* What the nodes of the last ring are worth: how much nearer to the goal they are. */
static void seed_from_goal(const Lattice *lattice, const FieldInputs *inputs, Fields *fields)
{
    int last = fields->rings - 1;
    float goal = fields_tuning.goal * inputs->horizon;
    for (int spoke = 0; spoke < lattice->spokes; spoke += LANE_COUNT) {
        LaneVec rest = lanevec_along(lanevec_of(vec(goal, 0)),
                                     lanevec_load(lattice->x + spoke, lattice->y + spoke),
                                     lanes_of(-fields->radius[last]));
        lanes_store(FIELD_RING(fields->spatial, last) + spoke,
                    goal - lanes_sqrt(lanevec_dot(rest, rest)));
    }
}

/* Swerves off the lattice are never the best, but what they read has to be a number. */
static void pad(float *nodes, int spokes)
{
    memset(nodes - SWERVE_MAX, 0, SWERVE_MAX * sizeof *nodes);
    memset(nodes + spokes, 0, LANES_MAX * sizeof *nodes);
}

/* The fitness of going from a ring to the next by each swerve. A swerve bears the worst of the
 * spokes that it crosses, in both rings: whoever was met in the first may be there still. The last
 * ring is off the lattice's ratio, and is reached straight. */
static inline void weigh_swerves(const Lattice *lattice, const Fields *fields, int ring, int spoke,
                                 Lanes fitness[SWERVES])
{
    const float *ground = FIELD_RING(fields->traversability, ring + 1) + spoke;
    const float *behind = FIELD_RING(fields->traversability, ring) + spoke;
    const float *onward = FIELD_RING(fields->spatial, ring + 1) + spoke;
    float radius = fields->radius[ring + 1];
    bool straight = ring + 2 == fields->rings || fields->pace == 0;
    float bending = fields_tuning.bending / (fields->time[ring] + fields_tuning.bend_soon);
    fitness[SWERVE_MAX] = lanes_load(onward) + lanes_load(ground) - (radius - fields->radius[ring]);
#pragma GCC unroll 2
    for (int side = -1; side <= 1; side += 2) {
        Lanes worst = lanes_load(ground);
#pragma GCC unroll 3
        for (int step = 1; step <= SWERVE_MAX; step++) {
            int across = side * step, swerve = SWERVE_MAX + across;
            worst = lanes_min(worst, lanes_load(ground + across) + lanes_load(behind + across));
            Lanes cost = lanes_load(lattice->chord[swerve] + spoke) * radius +
                         lanes_load(lattice->angle[swerve] + spoke) * bending;
            fitness[swerve] =
                straight ? lanes_of(-INFINITY) : lanes_load(onward + across) + worst - cost;
        }
    }
}

static void sweep_ring(const Lattice *lattice, Fields *fields, int ring)
{
    pad(FIELD_RING(fields->spatial, ring + 1), lattice->spokes);
    for (int spoke = 0; spoke < lattice->spokes; spoke += LANE_COUNT) {
        Lanes fitness[SWERVES];
        weigh_swerves(lattice, fields, ring, spoke, fitness);
        Lanes best = fitness[0];
#pragma GCC unroll 6
        for (int swerve = 1; swerve < SWERVES; swerve++)
            best = lanes_max(best, fitness[swerve]);
        lanes_store(FIELD_RING(fields->spatial, ring) + spoke, best);
    }
}

static void read_directions(const FieldsParameters *parameters, const FieldInputs *inputs,
                            Fields *fields)
{
    const Lattice *lattice = &parameters->lattice;
    LaneVec course = lanevec_of(vec_scale(inputs->course, 1 / inputs->speed));
    for (int spoke = 0; spoke < lattice->spokes; spoke += LANE_COUNT) {
        LaneVec change = lanevec_along(course, lanevec_load(lattice->x + spoke, lattice->y + spoke),
                                       lanes_of(-fields->pace));
        Lanes fitness = lanes_load(FIELD_RING(fields->spatial, 0) + spoke) +
                        lanes_load(FIELD_RING(fields->traversability, 0) + spoke) -
                        fields->radius[0] - parameters->steadiness * lanevec_dot(change, change);
        lanes_store(fields->direction + spoke, fitness);
    }
}

void KERNEL(fields_afford)(const FieldsParameters *parameters, const FieldInputs *inputs,
                           Fields *fields)
{
    seed_from_goal(&parameters->lattice, inputs, fields);
    for (int ring = 0; ring < fields->rings; ring++)
        pad(FIELD_RING(fields->traversability, ring), parameters->lattice.spokes);
    for (int ring = fields->rings - 2; ring >= 0; ring--)
        sweep_ring(&parameters->lattice, fields, ring);
    read_directions(parameters, inputs, fields);
}

int KERNEL(fields_way_on)(const Lattice *lattice, const Fields *fields, int ring, int spoke)
{
    int lane = spoke % LANE_COUNT, best = SWERVE_MAX;
    Lanes fitness[SWERVES];
    weigh_swerves(lattice, fields, ring, spoke - lane, fitness);
    for (int swerve = 0; swerve < SWERVES; swerve++)
        if (fitness[swerve][lane] > fitness[best][lane])
            best = swerve;
    return spoke + best - SWERVE_MAX;
}
