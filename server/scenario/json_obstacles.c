/* The obstacles of the JSON form. Each is an object whose telling key names its kind. */
#include "scenario/json.h"
#include "scenario/outline.h"
#include "scenario/readers.h"

#define WALL_THICKNESS 0.2f /* m, unless given */

typedef struct Gap {
    float from, to; /* m along a wall */
} Gap;

typedef ARRAY(Gap) Gaps;

static void add(Document *document, Draft *draft, const Node *node, Shape shape)
{
    node_check(document, node, draft_add_obstacle(draft, shape, &document->cause));
}

static float positive(Document *document, Node *object, const char *key)
{
    return node_positive(document, node_require(document, object, key), 1);
}

static void read_box(Document *document, Draft *draft, Node *node, Node *corners)
{
    add(document, draft, node, outline_box(&draft->scenario->arena, json_box(document, corners)));
}

static void read_disc(Document *document, Draft *draft, Node *node, Node *centre)
{
    Shape disc = {.centre = json_point(document, centre)};
    disc.radius = positive(document, node, "radius");
    add(document, draft, node, disc);
}

static void read_rectangle(Document *document, Draft *draft, Node *node, Node *centre)
{
    TurnedBox box = {.centre = json_point(document, centre)};
    Node *size = node_require(document, node, "size");
    box.size = json_point(document, size);
    if (size && minf(box.size.x, box.size.y) <= 0)
        node_fail(document, size, "both sides must be above 0");
    box.turn = outline_turn(node_number(document, node_find(node, "angle"), 0));
    add(document, draft, node,
        outline_turned_box(&draft->scenario->arena, box, -box.size.x / 2, box.size.x / 2));
}

static void read_ring(Document *document, Node *points, Rings *rings)
{
    size_t start = rings->vertices.count;
    EACH_CHILD (point, json_list(document, points))
        ARRAY_PUSH(&rings->vertices, json_point(document, point));
    rings_close(rings);
    if (rings->vertices.count < start + 3)
        node_fail(document, points, "a polygon needs at least three vertices");
}

static void read_polygon(Document *document, Draft *draft, Node *node, Node *points)
{
    Rings rings = {0};
    read_ring(document, points, &rings);
    EACH_CHILD (hole, json_list(document, node_find(node, "holes")))
        read_ring(document, hole, &rings);
    add(document, draft, node, outline_rings(&draft->scenario->arena, &rings));
}

static int compare_gaps(const void *a, const void *b)
{
    float first = ((const Gap *)a)->from, second = ((const Gap *)b)->from;
    return (first > second) - (first < second);
}

/* Sorted, and closed by one that begins past the wall's end. */
static Gaps read_doors(Document *document, Node *doors, float wall_length)
{
    static const char *const keys[] = {"at", "width", NULL};
    Gaps gaps = {0};
    EACH_CHILD (item, json_list(document, doors)) {
        Node *door = json_object_of(document, item, keys);
        float at = (float)node_number(document, node_require(document, door, "at"), 0);
        float half = positive(document, door, "width") / 2;
        if (at < 0 || at > wall_length)
            node_fail(document, item, "at is %g, but the wall is %g m long", at, wall_length);
        ARRAY_PUSH(&gaps, (Gap){at - half, at + half});
    }
    ARRAY_PUSH(&gaps, (Gap){INFINITY, INFINITY});
    qsort(gaps.items, gaps.count, sizeof(Gap), compare_gaps);
    return gaps;
}

typedef struct Masonry {
    Document *document;
    Draft *draft;
    const Node *node;
    float thickness;
    const Gap *gap; /* the first that is not yet behind */
    float walked;   /* m along the wall */
} Masonry;

/* A leg runs on past each joint by half the thickness, which fills the corner. */
static void build_leg(Masonry *wall, Vec2 a, Vec2 b, bool joined_before, bool joined_after)
{
    float length = vec_distance(a, b), half = wall->thickness / 2;
    TurnedBox leg = {a, vec(length, wall->thickness), vec_unit_or(vec_sub(b, a), vec(1, 0))};
    float from = joined_before ? -half : 0, end = joined_after ? length + half : length;
    for (; !wall->document->failed; wall->gap++) {
        float to = minf(wall->gap->from - wall->walked, end);
        if (from < to)
            add(wall->document, wall->draft, wall->node,
                outline_turned_box(&wall->draft->scenario->arena, leg, from, to));
        from = maxf(from, wall->gap->to - wall->walked);
        if (from >= length)
            break;
    }
    wall->walked += length;
}

static void read_wall(Document *document, Draft *draft, Node *node, Node *line)
{
    ARRAY(Vec2) points = {0};
    float length = 0;
    EACH_CHILD (point, json_list(document, line)) {
        ARRAY_PUSH(&points, json_point(document, point));
        if (points.count > 1)
            length += vec_distance(points.items[points.count - 2], points.items[points.count - 1]);
    }
    if (!(length > 0 && isfinite(length)))
        node_fail(document, line, "a wall needs at least two different points");
    Gaps doors = read_doors(document, node_find(node, "doors"), length);
    float thickness = node_positive(document, node_find(node, "thickness"), WALL_THICKNESS);
    Masonry wall = {document, draft, node, thickness, doors.items, 0};
    bool closed =
        points.count > 2 && vec_distance(points.items[0], points.items[points.count - 1]) == 0;
    for (size_t i = 1; i < points.count; i++)
        build_leg(&wall, points.items[i - 1], points.items[i], closed || i > 1,
                  closed || i + 1 < points.count);
    ARRAY_FREE(&doors);
    ARRAY_FREE(&points);
}

static void read_scatter(Document *document, Draft *draft, Node *node, Node *region)
{
    Scatter scatter = {.region = json_box(document, region), .line = node->line};
    scatter.size = positive(document, node, "size");
    scatter.count =
        (uint32_t)node_whole(document, node_require(document, node, "count"), 0, UINT32_MAX, 0);
    node_check(document, node, draft_add_scatter(draft, scatter, &document->cause));
}

static const struct {
    const char *keys[4]; /* the telling one first */
    void (*read)(Document *document, Draft *draft, Node *node, Node *telling);
} KINDS[] = {
    {{"box"}, read_box},
    {{"disc", "radius"}, read_disc},
    {{"rectangle", "size", "angle"}, read_rectangle},
    {{"polygon", "holes"}, read_polygon},
    {{"wall", "thickness", "doors"}, read_wall},
    {{"scatter", "count", "size"}, read_scatter},
};

void read_json_obstacle(Document *document, Draft *draft, Node *node)
{
    for (size_t i = 0; i < COUNT_OF(KINDS); i++) {
        Node *telling = node_find(node, KINDS[i].keys[0]);
        if (telling) {
            KINDS[i].read(document, draft, json_object_of(document, node, KINDS[i].keys), telling);
            return;
        }
    }
    node_fail(document, node, "expected a box, disc, rectangle, polygon, wall or scatter");
}
