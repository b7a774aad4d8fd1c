#include "proxy/mixture.h"

#include <string.h>

#include "base/maths.h"
#include "base/memory.h"

#define DEVIATION_MIN 0.01 /* keeps a part from shrinking onto one repeated value */
#define CONVERGED     1e-7 /* gain in the log-likelihood of a sample */

enum {
    ROUNDS_LIMIT = 500
};

float mixture_noise(Random *random)
{
    /* Four uniform draws from one word; their sum has a variance of a third. */
    uint64_t bits = random_bits(random);
    uint32_t sum = 0;
    for (int i = 0; i < 4; i++, bits >>= 16)
        sum += (uint16_t)bits;
    return ((float)sum * 0x1p-16f - 2) * sqrtf(3);
}

float mixture_draw(const Mixture *mixture, Random *random)
{
    float total = 0;
    for (int k = 0; k < MIXTURE_PARTS; k++)
        total += mixture->weight[k];
    float pick = random_unit(random) * total;
    int part = 0;
    for (; part + 1 < MIXTURE_PARTS && pick >= mixture->weight[part]; part++)
        pick -= mixture->weight[part];
    return mixture->mean[part] + mixture->deviation[part] * mixture_noise(random);
}

/* What a part is estimated from: sums over the samples, each by its share in the part. */
typedef struct PartSums {
    double samples, encounters, delay, square; /* the last is of delay^2 / encounters */
} PartSums;

static void sums_add(PartSums *sums, DelaySample sample, double share)
{
    sums->samples += share;
    sums->encounters += share * sample.encounters;
    sums->delay += share * sample.delay;
    sums->square += share * sample.delay * sample.delay / sample.encounters;
}

static void maximise(Mixture *mixture, const PartSums *sums, size_t count)
{
    for (int k = 0; k < MIXTURE_PARTS; k++) {
        const PartSums *part = &sums[k];
        mixture->weight[k] = (float)(part->samples / (double)count);
        if (mixture->weight[k] == 0)
            continue;
        double mean = part->delay / part->encounters;
        double variance = (part->square - mean * part->delay) / part->samples;
        mixture->mean[k] = (float)mean;
        mixture->deviation[k] = (float)sqrt(fmax(variance, DEVIATION_MIN * DEVIATION_MIN));
    }
}

/* Shares a sample out among the parts. Returns its log-likelihood, but for a constant. */
static double expect(const Mixture *mixture, DelaySample sample, PartSums *sums)
{
    double exponent[MIXTURE_PARTS], share[MIXTURE_PARTS], highest = -INFINITY, total = 0;
    for (int k = 0; k < MIXTURE_PARTS; k++) {
        double off =
            (sample.delay - (double)sample.encounters * mixture->mean[k]) / mixture->deviation[k];
        exponent[k] = mixture->weight[k] > 0 ? -off * off / (2 * sample.encounters) : -INFINITY;
        highest = fmax(highest, exponent[k]);
    }
    for (int k = 0; k < MIXTURE_PARTS; k++)
        total += share[k] = mixture->weight[k] / mixture->deviation[k] *
                            maths_exp(fmax(exponent[k] - highest, -100));
    for (int k = 0; k < MIXTURE_PARTS; k++)
        sums_add(&sums[k], sample, share[k] / total);
    return highest + maths_log(total);
}

static int by_delay_per_encounter(const void *a, const void *b)
{
    const DelaySample *first = a, *second = b;
    float order =
        first->delay / (float)first->encounters - second->delay / (float)second->encounters;
    if (order == 0)
        order = (float)first->encounters - (float)second->encounters;
    return (order > 0) - (order < 0);
}

Mixture mixture_fit(const DelaySample *samples, size_t count)
{
    DelaySample *sorted = memcpy(NEW(DelaySample, count), samples, count * sizeof *samples);
    qsort(sorted, count, sizeof *sorted, by_delay_per_encounter);
    PartSums sums[MIXTURE_PARTS] = {0};
    for (size_t i = 0; i < count; i++)
        sums_add(&sums[i * MIXTURE_PARTS / count], sorted[i], 1);

    Mixture mixture = {0};
    double likelihood = -INFINITY;
    for (int round = 0; round < ROUNDS_LIMIT; round++) {
        maximise(&mixture, sums, count);
        memset(sums, 0, sizeof sums);
        double before = likelihood;
        likelihood = 0;
        for (size_t i = 0; i < count; i++)
            likelihood += expect(&mixture, sorted[i], sums);
        if (likelihood - before < CONVERGED * (double)count)
            break;
    }
    free(sorted);
    return mixture;
}
