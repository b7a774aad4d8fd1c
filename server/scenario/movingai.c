/* MovingAI grid maps and their queries. Column x and row y of a map cover the square that starts
 * at (x, y) * cell size, so a query's numbers are its coordinates. */
#include <string.h>

#include "scenario/outline.h"
#include "scenario/readers.h"

#define QUERY_RADIUS_CELLS 0.25f
#define CELL_SIZE_MIN      (AGENT_RADIUS_MIN / QUERY_RADIUS_CELLS) /* m */
#define CELL_SIZE_MAX      100.0f                                  /* m */

enum {
    SIDE_LIMIT = 8000 /* cells */
};

typedef struct Lines {
    char *rest;
    int number;
} Lines;

typedef struct Map {
    int width, height;
    bool *is_free;
} Map;

/* Passes over empty lines. */
static char *next_line(Lines *lines)
{
    char *line;
    do {
        line = text_next_line(&lines->rest);
        lines->number += line != NULL;
    } while (line && !*line);
    return line;
}

static float cell_size_of(const Reading *reading)
{
    return reading->source->cell_size == 0 ? 1 : reading->source->cell_size;
}

static bool read_side(const char *name, const char *value, int *side, Error *error)
{
    double number;
    if (!text_to_number(value, &number, error))
        return error_prefix(error, "%s", name);
    if (number < 1 || number > SIDE_LIMIT || number != floor(number))
        return error_set(error, number > SIDE_LIMIT ? ERROR_LIMIT : ERROR_INVALID,
                         "%s is %g; it must be a whole number from 1 to %d", name, number,
                         SIDE_LIMIT);
    *side = (int)number;
    return true;
}

static bool read_map_header(Lines *lines, Map *map, Error *error)
{
    char *line;
    while ((line = next_line(lines)) && strcasecmp(line, "map") != 0) {
        const char *key = strsep(&line, " \t"), *value = line ? text_trim(line) : "";
        bool is_width = strcasecmp(key, "width") == 0;
        bool is_side = is_width || strcasecmp(key, "height") == 0;
        if (is_side && !read_side(key, value, is_width ? &map->width : &map->height, error))
            return false;
        if (!is_side && strcasecmp(key, "type") != 0)
            return error_set(error, ERROR_INVALID, "expected type, height, width or map");
    }
    return (map->width > 0 && map->height > 0) ||
           error_set(error, ERROR_INVALID, "%s is missing", map->height ? "width" : "height");
}

static bool read_row(const char *row, bool *is_free, int width, Error *error)
{
    size_t known = strspn(row, ".GS@OTWgsotw");
    if (row[known])
        return error_set(error, ERROR_INVALID, "column %zu is not one of . G S @ O T W", known + 1);
    if (known != (size_t)width)
        return error_set(error, ERROR_INVALID, "the row has %zu cells, but width is %d", known,
                         width);
    for (int x = 0; x < width; x++)
        is_free[x] = strchr(".GSgs", row[x]) != NULL;
    return true;
}

static bool read_cells(Lines *lines, Map *map, Error *error)
{
    map->is_free = NEW(bool, (size_t)map->width * map->height);
    for (int y = 0; y < map->height; y++) {
        const char *row = next_line(lines);
        if (!row)
            return error_set(error, ERROR_INVALID, "the map ends after %d rows, but height is %d",
                             y, map->height);
        if (!read_row(row, map->is_free + (size_t)y * map->width, map->width, error))
            return false;
    }
    return !next_line(lines) ||
           error_set(error, ERROR_INVALID, "there are more rows than the height, %d", map->height);
}

static bool add_map(Draft *draft, const Map *map, float cell_size, Error *error)
{
    Box bounds = {.max = vec_scale(vec(map->width, map->height), cell_size)};
    Rings rings = {0};
    rings_trace_cells(&rings, map->is_free, map->width, map->height, cell_size,
                      SCENARIO_VERTEX_LIMIT);
    if (rings.ends.count == 0)
        return error_set(error, ERROR_INVALID, "the map has no free cell");
    return draft_enclose(draft, &rings, bounds, error) ||
           error_prefix(error, "with cells of %g m", cell_size);
}

bool read_movingai_map(Reading *reading)
{
    Error *error = reading->error;
    float cell_size = cell_size_of(reading);
    if (!(cell_size >= CELL_SIZE_MIN && cell_size <= CELL_SIZE_MAX))
        return error_set(error, ERROR_INVALID, "cell size is %g; it must be from %g to %g m",
                         cell_size, CELL_SIZE_MIN, CELL_SIZE_MAX);
    Lines lines = {reading->text.chars, 0};
    Map map = {0};
    bool read = (read_map_header(&lines, &map, error) && read_cells(&lines, &map, error)) ||
                error_prefix(error, "line %d", lines.number);
    read = read && add_map(reading->draft, &map, cell_size, error);
    free(map.is_free);
    return read;
}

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

typedef struct Query {
    const char *map_name;
    double fields[QUERY_FIELD_COUNT];
} Query;

/* From the right, since a map's path may hold spaces. */
static bool parse_query(char *line, Query *query, Error *error)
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

static bool check_query(const Query *query, Vec2 map_size, float cell_size, Error *error)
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

static bool add_query(const Reading *reading, const Query *query, int line)
{
    Scenario *scenario = reading->draft->scenario;
    float cell_size = cell_size_of(reading);
    if (!check_query(query, scenario->bounds.max, cell_size, reading->error))
        return false;
    Group group = draft_new_group(reading->draft, 1);
    group.line = line;
    group.def.params.radius =
        clampf(QUERY_RADIUS_CELLS * cell_size, AGENT_RADIUS_MIN, group.def.params.radius);
    group.def.position = cell_centre(&query->fields[QUERY_START_X], cell_size);
    group.goals[0].goal.point = cell_centre(&query->fields[QUERY_GOAL_X], cell_size);
    ARRAY_PUSH(&scenario->query_lengths, query->fields[QUERY_LENGTH] * cell_size);
    return draft_add_group(reading->draft, group, reading->error);
}

bool read_movingai_queries(Reading *reading)
{
    Error *error = reading->error;
    Lines lines = {reading->text.chars, 0};
    next_line(&lines); /* the version */
    const char *map_name = NULL;
    for (char *line; (line = next_line(&lines));) {
        Query query = {.map_name = ""};
        if (!parse_query(line, &query, error))
            return error_prefix(error, "line %d", lines.number);
        if (!map_name && !read_companion(reading, map_name = query.map_name))
            return false;
        if (strcmp(map_name, query.map_name) != 0)
            return error_set(error, ERROR_INVALID, "line %d: every query must be on the same map",
                             lines.number);
        if (!add_query(reading, &query, lines.number))
            return error_prefix(error, "line %d", lines.number);
    }
    return map_name || error_set(error, ERROR_INVALID, "it has no queries");
}
