/* A classifier of boosted trees, flattened. All of it is whole numbers, so every machine agrees.
 *
 * Each tree is complete, so it needs no links and is walked without a branch; a fitted leaf above
 * the last level is repeated below. Any bytes at all make a tree that is safe to walk. */
#pragma once

#include <stdint.h>

#define FOREST_SCORE_UNIT 2048.0f /* scores to one of XGBoost's margins */

enum {
    TREE_DEPTH = 5,
    TREE_LEAVES = 1 << TREE_DEPTH,
    FOREST_FEATURE_LIMIT = 32,
    FOREST_CLASS_LIMIT = 64,
    FOREST_ROUND_LIMIT = 256,
};

typedef struct FeatureRow {
    uint8_t of[FOREST_FEATURE_LIMIT];
} FeatureRow;

/* The root is node 1. Node n leads to 2n + 1 if its feature is above its threshold, else to 2n. */
typedef struct Tree {
    uint8_t feature[TREE_LEAVES], threshold[TREE_LEAVES];
    int16_t leaf[TREE_LEAVES];
} Tree;

/* Each round has a tree for each class. With no rounds, all classes score the same. */
typedef struct Forest {
    const Tree *trees;
    uint32_t classes, rounds;
} Forest;

typedef struct Scores {
    uint32_t classes;
    int32_t of[FOREST_CLASS_LIMIT];
} Scores;

void forest_score(const Forest *forest, const FeatureRow *row, Scores *scores);

/* The class with the highest score, of those without a bit in `excluded`; the first wins a tie. */
int scores_best(const Scores *scores, uint64_t excluded);

/* The probability that the trees give a class. */
float scores_confidence(const Scores *scores, int chosen);

int forest_classify(const Forest *forest, const FeatureRow *row);
