#include "train/booster.h"

#include <stdio.h>
#include <string.h>
#include <xgboost/c_api.h>

#include "base/maths.h"

static bool succeeded(int status, Error *error)
{
    if (status == 0)
        return true;
    const char *message = XGBGetLastError();
    return error_set(error, ERROR_IO, "XGBoost: %.*s", (int)strcspn(message, "\n"), message);
}

/* The caller frees a matrix that is not null, even after a failure. */
static bool make_matrix(const Examples *examples, int features, DMatrixHandle *matrix, Error *error)
{
    float *values = NEW(float, examples->count *features);
    float *labels = NEW(float, examples->count), *weights = NEW(float, examples->count);
    for (size_t i = 0; i < examples->count; i++) {
        labels[i] = (float)examples->items[i].label;
        weights[i] = examples->items[i].weight;
        for (int feature = 0; feature < features; feature++)
            values[i * features + feature] = examples->items[i].row->of[feature];
    }
    bool ok =
        succeeded(XGDMatrixCreateFromMat_omp(values, examples->count, features, NAN, matrix, 1),
                  error) &&
        succeeded(XGDMatrixSetFloatInfo(*matrix, "label", labels, examples->count), error) &&
        succeeded(XGDMatrixSetFloatInfo(*matrix, "weight", weights, examples->count), error);
    free(values);
    free(weights);
    free(labels);
    return ok;
}

static bool configure(BoosterHandle booster, const BoosterDef *def, Error *error)
{
    char classes[16], depth[16], rate[16];
    snprintf(classes, sizeof classes, "%d", def->classes);
    snprintf(depth, sizeof depth, "%d", TREE_DEPTH);
    snprintf(rate, sizeof rate, "%g", def->rate);
    const char *const settings[][2] = {
        {"objective", "multi:softprob"},
        {"num_class", classes},
        {"max_depth", depth},
        {"eta", rate},
        {"tree_method", "hist"},
        {"max_delta_step", "3"}, /* keeps a rare class's first leaves from overshooting */
        {"lambda", "3"},
        {"base_score", "0"},
        {"nthread", "1"},
        {"verbosity", "0"},
    };
    for (size_t i = 0; i < COUNT_OF(settings); i++)
        if (!succeeded(XGBoosterSetParam(booster, settings[i][0], settings[i][1]), error))
            return false;
    return true;
}

static void fill_leaves(Tree *tree, uint32_t node, int16_t score)
{
    if (node >= TREE_LEAVES) {
        tree->leaf[node - TREE_LEAVES] = score;
        return;
    }
    fill_leaves(tree, 2 * node, score);
    fill_leaves(tree, 2 * node + 1, score);
}

/* A dump has a line for each node, depth first: "2:leaf=0.5", or "0:[f3<12] yes=1,no=2,missing=1"
 * followed by the subtree for yes and the one for no. */
static bool read_subtree(const char **dump, Tree *tree, uint32_t node)
{
    const char *colon = strchr(*dump, ':');
    if (!colon)
        return false;
    *dump = colon + 1;
    if (strncmp(*dump, "leaf=", 5) == 0) {
        float score = roundf(strtof(*dump + 5, NULL) * FOREST_SCORE_UNIT);
        fill_leaves(tree, node, (int16_t)clampf(score, INT16_MIN, INT16_MAX));
        return true;
    }
    if (node >= TREE_LEAVES || strncmp(*dump, "[f", 2) != 0)
        return false;
    char *sign;
    tree->feature[node] = (uint8_t)strtol(*dump + 2, &sign, 10);
    float highest_yes = *sign == '<' ? ceilf(strtof(sign + 1, NULL)) - 1 : -1;
    tree->threshold[node] = (uint8_t)clampf(highest_yes, 0, UINT8_MAX);
    return highest_yes >= 0 && read_subtree(dump, tree, 2 * node) &&
           read_subtree(dump, tree, 2 * node + 1);
}

static bool flatten(BoosterHandle booster, const BoosterDef *def, Forest *forest, Error *error)
{
    size_t count = (size_t)def->classes * def->rounds;
    Tree *trees = NEW(Tree, count);
    *forest = (Forest){trees, (uint32_t)def->classes, (uint32_t)def->rounds};

    bst_ulong dumped;
    const char **dumps;
    if (!succeeded(XGBoosterDumpModelEx(booster, "", 0, "text", &dumped, &dumps), error))
        return false;
    for (size_t i = 0; i < count; i++) {
        const char *dump = dumped == count ? dumps[i] : "";
        if (!read_subtree(&dump, &trees[i], 1))
            return error_set(error, ERROR_IO, "XGBoost described tree %zu in an unknown form", i);
    }
    return true;
}

bool booster_fit(const BoosterDef *def, const Examples *examples, Forest *forest, void **handle,
                 Error *error)
{
    BoosterHandle booster = NULL;
    DMatrixHandle matrix = NULL;
    bool ok = make_matrix(examples, def->features, &matrix, error) &&
              succeeded(XGBoosterCreate(&matrix, 1, &booster), error) &&
              configure(booster, def, error);
    for (int round = 0; ok && round < def->rounds; round++)
        ok = succeeded(XGBoosterUpdateOneIter(booster, round, matrix), error);
    ok = ok && flatten(booster, def, forest, error);
    if (matrix)
        XGDMatrixFree(matrix);
    if (handle)
        *handle = booster;
    else if (booster)
        XGBoosterFree(booster);
    return ok;
}
