/* A MovingAI .scen file: each query on its map becomes an agent, from one cell to another. */
#include <string.h>

#include "scenario/readers.h"

#define QUERY_RADIUS_CELLS 0.25f

typedef enum QueryField {
    QUERY_WIDTH,
    QUERY_HEIGHT,
    QUERY_START_X,
    QUERY_START_Y,
    QUERY_GOAL_X,
    QUERY_GOAL_Y,
    QUERY_LENGTH,
    QUERY_FIELD_COUNT,
} QueryField;

static const char *const QUERY_FIELDS[QUERY_FIELD_COUNT] = {
    "width", "height", "start x", "start y", "goal x", "goal y", "length",
};

typedef struct PathQuery {
    const char *map_name;
    double fields[QUERY_FIELD_COUNT];
} PathQuery;

/* Reads from the right, since a map's path may hold spaces. */
static bool parse_query(char *line, PathQuery *query, Error *error)
{
    for (int field = QUERY_FIELD_COUNT - 1; field >= 0; field--) {
        char *word = line + strlen(line);
        while (word > line && word[-1] != ' ' && word[-1] != '\t')
            word--;
        if (word == line)
            return error_set(error, ERROR_INVALID,
                             "expected bucket, map, width, height, start x and y, goal x and y, "
                             "and length");
        if (!text_to_number(word, &query->fields[field], error))
            return error_prefix(error, "%s", QUERY_FIELDS[field]);
        *word = '\0';
        line = text_trim(line);
    }
    query->map_name = text_trim(line + strcspn(line, " \t"));
    return true;
}

static bool check_query(const PathQuery *query, Vec2 map_size, float cell_size, Error *error)
{
    const double *fields = query->fields;
    double width = round(map_size.x / (double)cell_size);
    double height = round(map_size.y / (double)cell_size);
    if (fields[QUERY_WIDTH] != width || fields[QUERY_HEIGHT] != height)
        return error_set(error, ERROR_INVALID, "it is for a map of %g by %g cells, not %g by %g",
                         fields[QUERY_WIDTH], fields[QUERY_HEIGHT], width, height);
    for (int field = QUERY_START_X; field <= QUERY_GOAL_Y; field++)
        if (fields[field] < 0 || fields[field] > fields[field % 2 ? QUERY_HEIGHT : QUERY_WIDTH] - 1)
            return error_set(error, ERROR_INVALID, "%s is %g, which is off the map",
                             QUERY_FIELDS[field], fields[field]);
    return true;
}

static Vec2 cell_centre(const double *xy, float cell_size)
{
    return vec_scale(vec((float)xy[0] + 0.5f, (float)xy[1] + 0.5f), cell_size);
}

static bool add_query(ScenarioBuilder *builder, const PathQuery *query, int line)
{
    Scenario *scenario = builder->scenario;
    float cell_size = builder_cell_size(builder);
    if (!check_query(query, scenario->bounds.max, cell_size, builder->error))
        return false;
    AgentGroup group = builder_new_group(builder, 1);
    group.line = line;
    group.def.params.radius =
        clampf(QUERY_RADIUS_CELLS * cell_size, AGENT_RADIUS_MIN, group.def.params.radius);
    group.def.position = cell_centre(&query->fields[QUERY_START_X], cell_size);
    group.goals[0].goal.point = cell_centre(&query->fields[QUERY_GOAL_X], cell_size);
    ARRAY_PUSH(&scenario->query_lengths, query->fields[QUERY_LENGTH] * cell_size);
    return builder_add_group(builder, group);
}

bool read_movingai_queries(ScenarioBuilder *builder, Text *text)
{
    Error *error = builder->error;
    TextLines lines = {text->chars, 0};
    lines_next(&lines); /* the version */
    const char *map_name = NULL;
    for (char *line; (line = lines_next(&lines));) {
        PathQuery query = {.map_name = ""};
        if (!parse_query(line, &query, error))
            return error_prefix(error, "line %d", lines.number);
        if (!map_name && !read_companion(builder, map_name = query.map_name))
            return false;
        if (strcmp(map_name, query.map_name) != 0)
            return error_set(error, ERROR_INVALID, "line %d: every query must be on the same map",
                             lines.number);
        if (!add_query(builder, &query, lines.number))
            return error_prefix(error, "line %d", lines.number);
    }
    return map_name || error_set(error, ERROR_INVALID, "it has no queries");
}
