#include "base/maths.h"

#define LN_2 0.6931471805599453

/* Each function reduces its argument exactly, then sums a series to double precision. */

double maths_exp(double x)
{
    if (x < -700 || x > 700)
        return x < 0 ? 0 : HUGE_VAL;
    double doublings = floor(x / LN_2 + 0.5);
    double rest = x - doublings * LN_2;
    double sum = 1;
    for (int n = 13; n > 0; n--)
        sum = 1 + sum * rest / n;
    return ldexp(sum, (int)doublings);
}

double maths_log(double x)
{
    if (x <= 0)
        return -HUGE_VAL;
    int doublings;
    double rest = frexp(x * M_SQRT2, &doublings) * M_SQRT2;
    double ratio = (rest - 1) / (rest + 1);
    double sum = 0;
    for (int n = 19; n > 0; n -= 2)
        sum = 1.0 / n + sum * ratio * ratio;
    return 2 * ratio * sum + (doublings - 1) * LN_2;
}

Vec2 vec_from_angle(double radians)
{
    double quarters = floor(radians / (TAU / 4) + 0.5);
    double rest = radians - quarters * (TAU / 4);
    double cosine = 1, sine = 1;
    for (int n = 14; n > 0; n -= 2) {
        cosine = 1 - cosine * rest * rest / (n * (n - 1));
        sine = 1 - sine * rest * rest / (n * (n + 1));
    }
    Vec2 unit = vec((float)cosine, (float)(sine * rest));
    for (int turns = (int)(quarters - 4 * floor(quarters / 4)); turns > 0; turns--)
        unit = vec_left(unit);
    return unit;
}
