/* The obstacles of the JSON form. Each is an object, one of whose keys names its kind. */
#include "scenario/json.h"
#include "scenario/readers.h"

#define WALL_THICKNESS 0.2f /* m, unless given */

typedef struct Gap {
    float from, to; /* m along a wall */
} Gap;

typedef ARRAY(Gap) Gaps;

static void read_box(ScenarioBuilder *builder, Node *node, Node *corners)
{
    node_check(node, builder_add_box(builder, json_box(corners)));
}

static void read_disc(ScenarioBuilder *builder, Node *node, Node *centre)
{
    Shape disc = {.centre = json_point(centre)};
    disc.radius = node_positive_at(node, "radius");
    node_check(node, builder_add_obstacle(builder, disc));
}

static void read_rectangle(ScenarioBuilder *builder, Node *node, Node *centre)
{
    TurnedBox box = {.centre = json_point(centre)};
    Node *size = node_require(node, "size");
    box.size = json_point(size);
    if (size && minf(box.size.x, box.size.y) <= 0)
        node_fail(size, "both sides must be above 0");
    box.turn = vec_from_degrees(node_number(node_find(node, "angle"), 0));
    node_check(node, builder_add_turned_box(builder, box, -box.size.x / 2, box.size.x / 2));
}

static void read_ring(Node *points, Rings *rings)
{
    size_t start = rings->vertices.count;
    EACH_CHILD (point, json_list(points))
        ARRAY_PUSH(&rings->vertices, json_point(point));
    rings_close(rings);
    if (rings->vertices.count < start + 3)
        node_fail(points, "a polygon needs at least three vertices");
}

static void read_polygon(ScenarioBuilder *builder, Node *node, Node *points)
{
    Rings rings = {0};
    read_ring(points, &rings);
    EACH_CHILD (hole, json_list(node_find(node, "holes")))
        read_ring(hole, &rings);
    node_check(node, builder_add_polygon(builder, &rings));
}

static int compare_gaps(const void *a, const void *b)
{
    float first = ((const Gap *)a)->from, second = ((const Gap *)b)->from;
    return (first > second) - (first < second);
}

/* Sorted, and followed by a gap that begins past the wall's end. */
static Gaps read_doors(Node *doors, float wall_length)
{
    static const char *const keys[] = {"at", "width", NULL};
    Gaps gaps = {0};
    EACH_CHILD (item, json_list(doors)) {
        Node *door = json_object_of(item, keys);
        float at = node_number_at(door, "at");
        float half = node_positive_at(door, "width") / 2;
        if (at < 0 || at > wall_length)
            node_fail(item, "at is %g, but the wall is %g m long", at, wall_length);
        ARRAY_PUSH(&gaps, (Gap){at - half, at + half});
    }
    ARRAY_PUSH(&gaps, (Gap){INFINITY, INFINITY});
    qsort(gaps.items, gaps.count, sizeof(Gap), compare_gaps);
    return gaps;
}

typedef struct WallBuilder {
    ScenarioBuilder *builder;
    const Node *node;
    float thickness;
    const Gap *gap; /* the first gap that ends past `walked` */
    float walked;   /* m along the wall */
} WallBuilder;

/* A segment runs on past each joint by half the thickness, which fills the corner. */
static void add_segment(WallBuilder *wall, Vec2 a, Vec2 b, bool joined_before, bool joined_after)
{
    float length = vec_distance(a, b), half = wall->thickness / 2;
    TurnedBox segment = {a, vec(length, wall->thickness), vec_unit_or(vec_sub(b, a), vec(1, 0))};
    float from = joined_before ? -half : 0, end = joined_after ? length + half : length;
    for (; !wall->node->document->failed; wall->gap++) {
        float to = minf(wall->gap->from - wall->walked, end);
        if (from < to)
            node_check(wall->node, builder_add_turned_box(wall->builder, segment, from, to));
        from = maxf(from, wall->gap->to - wall->walked);
        if (from >= length)
            break;
    }
    wall->walked += length;
}

static void read_wall(ScenarioBuilder *builder, Node *node, Node *line)
{
    ARRAY(Vec2) points = {0};
    float length = 0;
    EACH_CHILD (point, json_list(line)) {
        ARRAY_PUSH(&points, json_point(point));
        if (points.count > 1)
            length += vec_distance(points.items[points.count - 2], points.items[points.count - 1]);
    }
    if (!(length > 0 && isfinite(length)))
        node_fail(line, "a wall needs at least two different points");
    Gaps doors = read_doors(node_find(node, "doors"), length);
    float thickness = node_positive(node_find(node, "thickness"), WALL_THICKNESS);
    WallBuilder wall = {builder, node, thickness, doors.items, 0};
    bool closed =
        points.count > 2 && vec_distance(points.items[0], points.items[points.count - 1]) == 0;
    for (size_t i = 1; i < points.count; i++)
        add_segment(&wall, points.items[i - 1], points.items[i], closed || i > 1,
                    closed || i + 1 < points.count);
    ARRAY_FREE(&doors);
    ARRAY_FREE(&points);
}

static void read_scatter(ScenarioBuilder *builder, Node *node, Node *region)
{
    Scatter scatter = {.region = json_box(region), .line = node->line};
    scatter.size = node_positive_at(node, "size");
    scatter.count = node_count_at(node, "count");
    node_check(node, builder_add_scatter(builder, scatter));
}

static const struct {
    const char *keys[4]; /* the first names the kind */
    void (*read)(ScenarioBuilder *builder, Node *node, Node *kind_value);
} KINDS[] = {
    {{"box"}, read_box},
    {{"disc", "radius"}, read_disc},
    {{"rectangle", "size", "angle"}, read_rectangle},
    {{"polygon", "holes"}, read_polygon},
    {{"wall", "thickness", "doors"}, read_wall},
    {{"scatter", "count", "size"}, read_scatter},
};

void read_json_obstacle(ScenarioBuilder *builder, Node *node)
{
    for (size_t i = 0; i < COUNT_OF(KINDS); i++) {
        Node *kind_value = node_find(node, KINDS[i].keys[0]);
        if (kind_value) {
            KINDS[i].read(builder, json_object_of(node, KINDS[i].keys), kind_value);
            return;
        }
    }
    node_fail(node, "expected a box, disc, rectangle, polygon, wall or scatter");
}
