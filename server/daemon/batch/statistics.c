/* Welford's running moments, and Student's distribution by its finite series. */
#include "daemon/batch/statistics.h"

#include <math.h>
#include <stdbool.h>

enum {
    BISECTIONS = 52 /* one for each bit of a double */
};

void moments_add(Moments *moments, double value)
{
    double step = value - moments->mean;
    moments->mean += step / ++moments->count;
    moments->squares += step * (value - moments->mean);
}

double moments_deviation(const Moments *moments)
{
    return moments->count > 1 ? sqrt(moments->squares / (moments->count - 1)) : NAN;
}

/* P(|T| < t), where t = sqrt(degrees) tan(angle). */
static double student_mass(double angle, uint32_t degrees)
{
    bool odd = degrees % 2 == 1;
    double cosine = cos(angle), term = odd ? cosine : 1, sum = 0;
    for (uint32_t power = odd; power + 2 <= degrees; power += 2) {
        sum += term;
        term *= cosine * cosine * (power + 1) / (power + 2);
    }
    return odd ? (angle + sin(angle) * sum) / M_PI_2 : sin(angle) * sum;
}

double student_critical_value(double confidence, uint32_t degrees_of_freedom)
{
    double low = 0, high = M_PI_2;
    for (int i = 0; i < BISECTIONS; i++) {
        double middle = (low + high) / 2;
        *(student_mass(middle, degrees_of_freedom) < confidence ? &low : &high) = middle;
    }
    return sqrt(degrees_of_freedom) * tan(low);
}
