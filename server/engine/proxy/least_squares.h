/* Least squares for a few unknowns, where the errors come from a simulation and so are rough:
 * Levenberg-Marquardt, with wide differences and a slight pull towards zero. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum {
    LEAST_SQUARES_UNKNOWN_LIMIT = 24
};

typedef struct LeastSquares {
    size_t unknowns, errors;
    bool (*find_errors)(void *context, const double *unknowns, double *errors); /* false aborts */
    void *context;
} LeastSquares;

/* Starts from zero. The unknowns should be of a scale at which 0.1 is a small step. */
bool least_squares_solve(const LeastSquares *problem, double *unknowns);
