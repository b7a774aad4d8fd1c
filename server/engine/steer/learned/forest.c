#include "steer/learned/forest.h"

#include <string.h>

#include "base/maths.h"

/* A class this many margins behind adds nothing that matters to a probability. */
#define NEGLIGIBLE 6.0f

/* Trees that are walked together, so that their loads overlap. */
enum {
    ABREAST = 8
};

static inline void walk(const Tree *trees, int count, const FeatureRow *row, int32_t *scores)
{
    uint32_t node[ABREAST] = {1, 1, 1, 1, 1, 1, 1, 1};
    for (int depth = 0; depth < TREE_DEPTH; depth++) {
#pragma GCC unroll 8
        for (int i = 0; i < count; i++) {
            uint8_t value = row->of[trees[i].feature[node[i]] % FOREST_FEATURE_LIMIT];
            node[i] += node[i] + (value > trees[i].threshold[node[i]]);
        }
    }
    for (int i = 0; i < count; i++)
        scores[i] += trees[i].leaf[node[i] - TREE_LEAVES];
}

void forest_score(const Forest *forest, const FeatureRow *row, Scores *scores)
{
    uint32_t classes = scores->classes = forest->classes;
    memset(scores->of, 0, sizeof scores->of);
    for (uint32_t round = 0; round < forest->rounds; round++) {
        const Tree *trees = forest->trees + round * classes;
        uint32_t first = 0;
        for (; first + ABREAST <= classes; first += ABREAST)
            walk(trees + first, ABREAST, row, scores->of + first);
        for (; first < classes; first++)
            walk(trees + first, 1, row, scores->of + first);
    }
}

int scores_best(const Scores *scores, uint64_t excluded)
{
    int best = 0;
    int32_t highest = INT32_MIN;
    for (uint32_t i = 0; i < scores->classes; i++)
        if (!(excluded >> i & 1) && scores->of[i] > highest) {
            highest = scores->of[i];
            best = (int)i;
        }
    return best;
}

float scores_confidence(const Scores *scores, int chosen)
{
    double odds = 0;
    for (uint32_t i = 0; i < scores->classes; i++) {
        float margin = (float)(scores->of[i] - scores->of[chosen]) / FOREST_SCORE_UNIT;
        if (margin > -NEGLIGIBLE)
            odds += maths_exp(minf(margin, 2 * NEGLIGIBLE));
    }
    return (float)(1 / odds);
}

int forest_classify(const Forest *forest, const FeatureRow *row)
{
    Scores scores;
    forest_score(forest, row, &scores);
    return scores_best(&scores, 0);
}
