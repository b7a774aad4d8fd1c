/* The mean of a sample, and how far it can be trusted. */
#pragma once

#include <stdint.h>

/* Empty when zeroed. */
typedef struct Moments {
    uint32_t count;
    double mean, squares; /* the sum of squared distances from the mean */
} Moments;

void moments_add(Moments *moments, double value);

/* The sample's standard deviation; NaN with fewer than two values. */
double moments_deviation(const Moments *moments);

/* The t within which Student's distribution has this share of its mass, both sides of 0 together.
 */
double student_critical_value(double confidence, uint32_t degrees_of_freedom);
