#include "train/contexts.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Each comes with obstacles, and then without. */
static const char *const traffic_patterns[STANDARD_CONTEXTS / 2] = {
    "",
    " north=towards:light",
    " north=towards:medium",
    " north=towards:high",
    " north=towards:medium south=towards:medium",
    " north=towards:light south=towards:high",
    " east=towards|away:light west=away|towards:light",
    " east=towards|away:medium west=away|towards:medium",
    " east=away|towards:high west=away|towards:high",
    " south=towards:medium east=away|towards:medium west=away|towards:medium",
    " south=towards:high east=away|towards:light west=away|towards:light",
    " north=towards:high south=towards:high east=towards:high west=towards:high",
};

static const char *const regions[] = {"north", "south", "east", "west", NULL};
static const char *const flows[] = {"neutral", "towards", "away", NULL};
static const char *const densities[] = {"light", "medium", "high", NULL};
static const char *const grounds[] = {"open", "obstacles", NULL};

void context_standard(int id, char text[CONTEXT_TEXT_SIZE])
{
    snprintf(text, CONTEXT_TEXT_SIZE, "%s%s", grounds[id < STANDARD_CONTEXTS / 2],
             traffic_patterns[id % (STANDARD_CONTEXTS / 2)]);
}

/* Moves past one of the words and returns its index, or -1. */
static int take_word(const char **text, const char *const *words)
{
    for (int i = 0; words[i]; i++)
        if (strncasecmp(*text, words[i], strlen(words[i])) == 0) {
            *text += strlen(words[i]);
            return i;
        }
    return -1;
}

static bool take_sign(const char **text, char sign)
{
    bool found = **text == sign;
    *text += found;
    return found;
}

static bool take_term(const char **text, Context *context)
{
    int ground = take_word(text, grounds);
    if (ground >= 0) {
        context->obstacles = ground;
        return true;
    }
    int region = take_word(text, regions);
    int flow = take_sign(text, '=') ? take_word(text, flows) : -1;
    int other_flow = take_sign(text, '|') ? take_word(text, flows) : flow;
    int density = take_sign(text, ':') ? take_word(text, densities) : -1;
    if (region < 0 || flow < 0 || other_flow < 0 || density < 0)
        return false;
    context->regions[region] = (Traffic){{flow, other_flow}, density};
    return true;
}

bool context_parse(Context *context, const char *text, Error *error)
{
    static const char spaces[] = " \t,";
    *context = (Context){0};
    while (*(text += strspn(text, spaces))) {
        const char *term = text;
        int length = (int)strcspn(term, spaces);
        if (!take_term(&text, context) || text != term + length)
            return error_set(error, ERROR_INVALID,
                             "'%.*s' is not open, obstacles or REGION=FLOW:DENSITY (north, south, "
                             "east, west; neutral, towards, away; light, medium, high)",
                             length < 60 ? length : 60, term);
    }
    return true;
}
