#include "proxy/least_squares.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

#define DIFFERENCE    0.15
#define LONGEST_STEP  0.7
#define PULL          5e-4 /* regularisation: the cost of an unknown at 1 */
#define FIRST_DAMPING 0.003
#define WORTHWHILE    0.995 /* one of two rounds must bring the cost below this share */

enum {
    LIMIT = LEAST_SQUARES_UNKNOWN_LIMIT,
    ROUNDS = 8,
    TRIES = 6
};

typedef struct Estimate {
    double unknowns[LIMIT];
    double *errors;
    double cost;
} Estimate;

/* The normal equations; the last column is their right side. */
typedef struct Equations {
    double rows[LIMIT][LIMIT + 1];
} Equations;

static double dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

static bool evaluate(const LeastSquares *problem, Estimate *estimate)
{
    if (!problem->find_errors(problem->context, estimate->unknowns, estimate->errors))
        return false;
    estimate->cost = dot(estimate->errors, estimate->errors, problem->errors) +
                     PULL * dot(estimate->unknowns, estimate->unknowns, problem->unknowns);
    return true;
}

static bool linearise(const LeastSquares *problem, const Estimate *at, double difference,
                      Estimate *probe, Equations *equations)
{
    size_t n = problem->unknowns, m = problem->errors;
    double *slopes = NEW(double, n *m);
    bool ran = true;
    for (size_t i = 0; ran && i < n; i++) {
        memcpy(probe->unknowns, at->unknowns, sizeof probe->unknowns);
        probe->unknowns[i] += difference;
        ran = evaluate(problem, probe);
        for (size_t k = 0; k < m; k++)
            slopes[i * m + k] = (probe->errors[k] - at->errors[k]) / difference;
    }
    for (size_t i = 0; i < n; i++) {
        for (size_t k = 0; k < n; k++)
            equations->rows[i][k] = dot(slopes + i * m, slopes + k * m, m) + (i == k ? PULL : 0);
        equations->rows[i][n] = -dot(slopes + i * m, at->errors, m) - PULL * at->unknowns[i];
    }
    free(slopes);
    return ran;
}

/* Gauss-Jordan. The matrix is positive definite, so it needs no pivoting. */
static void take_step(Equations equations, size_t n, double damping, const Estimate *from,
                      Estimate *to)
{
    double(*rows)[LIMIT + 1] = equations.rows;
    for (size_t i = 0; i < n; i++)
        rows[i][i] += damping;
    for (size_t pivot = 0; pivot < n; pivot++)
        for (size_t i = 0; i < n; i++) {
            double factor = i == pivot ? 0 : rows[i][pivot] / rows[pivot][pivot];
            for (size_t k = pivot; k <= n; k++)
                rows[i][k] -= factor * rows[pivot][k];
        }
    for (size_t i = 0; i < n; i++)
        to->unknowns[i] =
            from->unknowns[i] + fmax(fmin(rows[i][n] / rows[i][i], LONGEST_STEP), -LONGEST_STEP);
}

bool least_squares_solve(const LeastSquares *problem, double *unknowns)
{
    Estimate best = {.errors = NEW(double, problem->errors)};
    Estimate probe = {.errors = NEW(double, problem->errors)};
    bool ran = evaluate(problem, &best);
    for (int round = 0, idle = 0; ran && idle < 2 && round < ROUNDS; round++) {
        Equations equations;
        ran = linearise(problem, &best, round % 2 ? -DIFFERENCE : DIFFERENCE, &probe, &equations);
        Estimate start = best;
        double damping = FIRST_DAMPING;
        for (int attempt = 0; ran && attempt < TRIES; attempt++, damping *= 4) {
            take_step(equations, problem->unknowns, damping, &start, &probe);
            ran = evaluate(problem, &probe);
            if (ran && probe.cost < best.cost) {
                Estimate worse = best;
                best = probe;
                probe = worse;
            }
        }
        idle = best.cost < WORTHWHILE * start.cost ? 0 : idle + 1;
    }
    memcpy(unknowns, best.unknowns, problem->unknowns * sizeof *unknowns);
    free(best.errors);
    free(probe.errors);
    return ran;
}
