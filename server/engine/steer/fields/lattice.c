/* Lays out the rings and spokes of the lattice, and the swerves between them. */
#include "steer/fields/fields.h"

#define OFF_LATTICE 1e6f

float lattice_bearing(const Lattice *lattice, float spoke)
{
    float side = (spoke - (float)lattice->ahead) * 2 / (float)lattice->spokes;
    return (float)TAU / 2 * side * (fields_tuning.fovea + (1 - fields_tuning.fovea) * side * side);
}

static void measure_swerves(Lattice *lattice, float growth)
{
    for (int swerve = 0; swerve < SWERVES; swerve++)
        for (int from = 0; from < SPOKES_MAX; from++) {
            int to = from + swerve - SWERVE_MAX;
            lattice->chord[swerve][from] = lattice->angle[swerve][from] = OFF_LATTICE;
            if (from >= lattice->spokes || to < 0 || to >= lattice->spokes)
                continue;
            Vec2 start = vec_scale(vec(lattice->x[from], lattice->y[from]), 1 / growth);
            lattice->chord[swerve][from] = vec_distance(start, vec(lattice->x[to], lattice->y[to]));
            lattice->angle[swerve][from] =
                fabsf(lattice_bearing(lattice, (float)to) - lattice_bearing(lattice, (float)from));
        }
}

void lattice_build(Lattice *lattice, int rings, int spokes, float reach)
{
    *lattice = (Lattice){.rings = rings, .spokes = spokes, .ahead = spokes / 2};
    float growth = (float)maths_exp(maths_log(reach / fields_tuning.innermost) / (rings - 1));
    lattice->radius[0] = fields_tuning.innermost;
    for (int ring = 1; ring < rings; ring++)
        lattice->radius[ring] = lattice->radius[ring - 1] * growth;
    for (int spoke = 0; spoke < spokes; spoke++) {
        Vec2 direction = vec_from_angle(lattice_bearing(lattice, (float)spoke));
        lattice->x[spoke] = direction.x;
        lattice->y[spoke] = direction.y;
    }
    measure_swerves(lattice, growth);
}
