#include "proxy/descent.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"

#define DIFFERENCE    0.15
#define LONGEST_STEP  0.7
#define PULL          5e-4 /* the cost of an unknown at 1 */
#define FIRST_DAMPING 0.003
#define WORTHWHILE    0.995 /* one of two rounds must bring the cost below this share */

enum {
    LIMIT = DESCENT_UNKNOWN_LIMIT,
    ROUNDS = 8,
    TRIES = 6
};

typedef struct Point {
    double unknowns[LIMIT];
    double *errors;
    double cost;
} Point;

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

static bool evaluate(const Descent *descent, Point *point)
{
    if (!descent->find_errors(descent->context, point->unknowns, point->errors))
        return false;
    point->cost = dot(point->errors, point->errors, descent->errors) +
                  PULL * dot(point->unknowns, point->unknowns, descent->unknowns);
    return true;
}

static bool linearise(const Descent *descent, const Point *at, double difference, Point *probe,
                      Equations *equations)
{
    size_t n = descent->unknowns, m = descent->errors;
    double *slopes = NEW(double, n *m);
    bool ran = true;
    for (size_t i = 0; ran && i < n; i++) {
        memcpy(probe->unknowns, at->unknowns, sizeof probe->unknowns);
        probe->unknowns[i] += difference;
        ran = evaluate(descent, probe);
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
static void take_step(Equations equations, size_t n, double damping, const Point *from, Point *to)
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

bool descent_run(const Descent *descent, double *unknowns)
{
    Point best = {.errors = NEW(double, descent->errors)};
    Point probe = {.errors = NEW(double, descent->errors)};
    bool ran = evaluate(descent, &best);
    for (int round = 0, idle = 0; ran && idle < 2 && round < ROUNDS; round++) {
        Equations equations;
        ran = linearise(descent, &best, round % 2 ? -DIFFERENCE : DIFFERENCE, &probe, &equations);
        Point start = best;
        double damping = FIRST_DAMPING;
        for (int attempt = 0; ran && attempt < TRIES; attempt++, damping *= 4) {
            take_step(equations, descent->unknowns, damping, &start, &probe);
            ran = evaluate(descent, &probe);
            if (ran && probe.cost < best.cost) {
                Point worse = best;
                best = probe;
                probe = worse;
            }
        }
        idle = best.cost < WORTHWHILE * start.cost ? 0 : idle + 1;
    }
    memcpy(unknowns, best.unknowns, descent->unknowns * sizeof *unknowns);
    free(best.errors);
    free(probe.errors);
    return ran;
}
