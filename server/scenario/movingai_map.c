/* Reads a MovingAI grid map, and traces its free cells into a walkable area. Column x and row y
 * cover the square that starts at (x, y) * cell size. */
#include <string.h>

#include "scenario/readers.h"

#define CELL_SIZE_MIN (4 * AGENT_RADIUS_MIN) /* m; a query's agent is half a cell wide */
#define CELL_SIZE_MAX 100.0f                 /* m */

enum {
    SIDE_LIMIT = 8000 /* cells */
};

typedef struct GridMap {
    int width, height;
    bool *is_free; /* row after row */
} GridMap;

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

static bool read_map_header(TextLines *lines, GridMap *map, Error *error)
{
    char *line;
    while ((line = lines_next(lines)) && strcasecmp(line, "map") != 0) {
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

static bool read_cells(TextLines *lines, GridMap *map, Error *error)
{
    map->is_free = NEW(bool, (size_t)map->width * map->height);
    for (int y = 0; y < map->height; y++) {
        const char *row = lines_next(lines);
        if (!row)
            return error_set(error, ERROR_INVALID, "the map ends after %d rows, but height is %d",
                             y, map->height);
        if (!read_row(row, map->is_free + (size_t)y * map->width, map->width, error))
            return false;
    }
    return !lines_next(lines) ||
           error_set(error, ERROR_INVALID, "there are more rows than the height, %d", map->height);
}

/* A boundary is walked along the grid's lines with the free side on the left. Headings count
 * quarter turns from +x; each names the step, and the cell to its left from the step's start. */
static const struct {
    int dx, dy, left_x, left_y;
} HEADINGS[] = {{1, 0, 0, 0}, {0, 1, -1, 0}, {-1, 0, -1, -1}, {0, -1, 0, -1}};

typedef struct GridPoint {
    int x, y;
} GridPoint;

typedef struct Tracer {
    GridMap map;
    float cell_size;
    uint8_t *marks; /* for each grid point: a bit for each heading walked, and ON_PATH */
    ARRAY(GridPoint) path;
    Rings rings; /* simple, and of corners only */
} Tracer;

enum {
    ON_PATH = 1 << 4
};

static uint8_t *mark_at(const Tracer *tracer, GridPoint at)
{
    return &tracer->marks[(size_t)at.y * (tracer->map.width + 1) + at.x];
}

static bool free_to_left(const Tracer *tracer, GridPoint at, int heading)
{
    int x = at.x + HEADINGS[heading % 4].left_x, y = at.y + HEADINGS[heading % 4].left_y;
    return x >= 0 && y >= 0 && x < tracer->map.width && y < tracer->map.height &&
           tracer->map.is_free[(size_t)y * tracer->map.width + x];
}

static bool is_boundary(const Tracer *tracer, GridPoint at, int heading)
{
    return free_to_left(tracer, at, heading) && !free_to_left(tracer, at, heading + 3);
}

/* Coming back to a corner closes a ring, so a boundary that touches itself gives two rings. */
static void visit_corner(Tracer *tracer, GridPoint at)
{
    bool closes = *mark_at(tracer, at) & ON_PATH;
    while ((*mark_at(tracer, at) & ON_PATH) && tracer->path.count > 0) {
        GridPoint corner = tracer->path.items[--tracer->path.count];
        *mark_at(tracer, corner) &= ~ON_PATH;
        ARRAY_PUSH(&tracer->rings.vertices, vec_scale(vec(corner.x, corner.y), tracer->cell_size));
    }
    if (closes)
        rings_close(&tracer->rings);
    *mark_at(tracer, at) |= ON_PATH;
    ARRAY_PUSH(&tracer->path, at);
}

/* Starts at a corner. Where two free cells touch only at a point it turns left, and stays with the
 * cell that it was following. */
static void trace_boundary(Tracer *tracer, GridPoint at, int heading)
{
    visit_corner(tracer, at);
    while (!(*mark_at(tracer, at) & (1 << heading))) {
        *mark_at(tracer, at) |= 1 << heading;
        at = (GridPoint){at.x + HEADINGS[heading].dx, at.y + HEADINGS[heading].dy};
        int next = (heading + 1) % 4;
        while (!is_boundary(tracer, at, next))
            next = (next + 3) % 4;
        if (next != heading)
            visit_corner(tracer, at);
        heading = next;
    }
    *mark_at(tracer, at) &= ~ON_PATH;
    tracer->path.count = 0;
}

/* Tracing stops once there are too many vertices, which the builder then refuses. */
static bool add_map(ScenarioBuilder *builder, const GridMap *map, float cell_size)
{
    Tracer tracer = {.map = *map, .cell_size = cell_size};
    tracer.marks = NEW(uint8_t, (size_t)(map->width + 1) * (map->height + 1));
    for (int y = 0; y <= map->height && tracer.rings.vertices.count <= SCENARIO_VERTEX_LIMIT; y++)
        for (GridPoint at = {0, y}; at.x < map->width; at.x++)
            if (!(*mark_at(&tracer, at) & 1) && is_boundary(&tracer, at, 0))
                trace_boundary(&tracer, at, 0);
    ARRAY_FREE(&tracer.path);
    free(tracer.marks);
    if (tracer.rings.ends.count == 0)
        return error_set(builder->error, ERROR_INVALID, "the map has no free cell");
    Box bounds = {.max = vec_scale(vec(map->width, map->height), cell_size)};
    return builder_enclose(builder, &tracer.rings, bounds) ||
           error_prefix(builder->error, "with cells of %g m", cell_size);
}

bool read_movingai_map(ScenarioBuilder *builder, Text *text)
{
    Error *error = builder->error;
    float cell_size = builder_cell_size(builder);
    if (!(cell_size >= CELL_SIZE_MIN && cell_size <= CELL_SIZE_MAX))
        return error_set(error, ERROR_INVALID, "cell size is %g; it must be from %g to %g m",
                         cell_size, CELL_SIZE_MIN, CELL_SIZE_MAX);
    TextLines lines = {text->chars, 0};
    GridMap map = {0};
    bool read = (read_map_header(&lines, &map, error) && read_cells(&lines, &map, error)) ||
                error_prefix(error, "line %d", lines.number);
    read = read && add_map(builder, &map, cell_size);
    free(map.is_free);
    return read;
}
