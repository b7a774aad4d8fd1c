/* Rejection sampling over two hashed grids, one of obstacles and one of agents. */
#include "scenario/placer.h"

#include "base/memory.h"

#define SPARE_GAP     0.01f /* m between a drawn disc and anything else */
#define CELL_SIZE_MIN 2.0   /* m */

#define ROW_STRIDE 0x9E3779B1u /* the golden ratio spreads rows evenly over the buckets */
#define FILLED_BOX UINT32_MAX  /* an obstacle that is its own bounds */

enum {
    FIRST_TRIES = 500000,
    TRIES_PER_SPOT = 200, /* earned by each success */
    ENTRIES_PER_ITEM = 2, /* cells are made large enough for this mean */
    SPARE_ENTRIES = 1 << 16,
    SIMPLE_VERTICES = 32, /* a shape with more has its edges sorted into bands */
    EDGES_PER_BAND = 32,
    BAND_LIMIT = 256,
    PREFETCH_TRIES = 4,
    BUCKET_ITEMS = 3,
};

/* One cache line. */
typedef struct Bucket {
    Box bounds[BUCKET_ITEMS];
    uint32_t items[BUCKET_ITEMS];
    uint32_t count : 2, older : 30; /* 0, or one more than an index into `full` */
} Bucket;

/* An item is in the bucket of every cell that its bounds touch. */
typedef struct Cells {
    float per_metre;
    uint32_t mask;
    void *block; /* holds the buckets, aligned */
    Bucket *buckets;
    ARRAY(Bucket) full;
} Cells;

typedef struct CellRange {
    int x0, y0, x1, y1;
} CellRange;

typedef struct Edge {
    Vec2 a, b;
} Edge;

typedef ARRAY(Edge) Band;

/* A whole map may be one shape, so a query reads only the edges at its own height. */
typedef struct Solid {
    Shape shape;
    Band *bands;
    int band_count;
    float bottom, bands_per_metre;
} Solid;

struct Placer {
    Box enclosure;
    Cells obstacles, agents;
    ARRAY(Solid) solids;
    uint64_t tries_left;
};

void census_add(Census *census, double count, double width, double height)
{
    census->count += count;
    census->area += count * width * height;
    census->span += count * (width + height);
}

static Cells cells_create(Census census)
{
    double size = CELL_SIZE_MIN, entries;
    while ((entries = census.area / (size * size) + census.span / size + census.count) >
           ENTRIES_PER_ITEM * census.count + SPARE_ENTRIES)
        size *= 2;
    uint32_t count = 1;
    while (count < entries * 2 / BUCKET_ITEMS)
        count *= 2;
    char *block = memory_new((size_t)count + 1, sizeof(Bucket));
    Bucket *aligned = (Bucket *)(block + -(uintptr_t)block % sizeof(Bucket));
    return (Cells){(float)(1 / size), count - 1, block, aligned, {0}};
}

static void cells_free(Cells *cells)
{
    ARRAY_FREE(&cells->full);
    free(cells->block);
}

static CellRange cells_touched(const Cells *cells, Box box)
{
    Vec2 low = vec_scale(box.min, cells->per_metre), high = vec_scale(box.max, cells->per_metre);
    return (CellRange){(int)floorf(low.x), (int)floorf(low.y), (int)floorf(high.x),
                       (int)floorf(high.y)};
}

static Bucket *cells_bucket(const Cells *cells, int x, int y)
{
    return &cells->buckets[((uint32_t)y * ROW_STRIDE + (uint32_t)x) & cells->mask];
}

static void cells_add(Cells *cells, Box bounds, uint32_t item)
{
    CellRange range = cells_touched(cells, bounds);
    for (int y = range.y0; y <= range.y1; y++) {
        for (int x = range.x0; x <= range.x1; x++) {
            Bucket *bucket = cells_bucket(cells, x, y);
            if (bucket->count == BUCKET_ITEMS) {
                ARRAY_PUSH(&cells->full, *bucket);
                *bucket = (Bucket){.older = cells->full.count};
            }
            bucket->bounds[bucket->count] = bounds;
            bucket->items[bucket->count++] = item;
        }
    }
}

typedef bool Blocks(const Placer *placer, Box bounds, uint32_t item, Vec2 centre, float radius);

static inline bool bucket_blocks(const Placer *placer, const Cells *cells, const Bucket *bucket,
                                 Blocks *blocks, Vec2 centre, float radius)
{
    for (; bucket; bucket = bucket->older ? &cells->full.items[bucket->older - 1] : NULL)
        for (int i = 0; i < bucket->count; i++)
            if (blocks(placer, bucket->bounds[i], bucket->items[i], centre, radius))
                return true;
    return false;
}

static inline bool cells_block(const Placer *placer, const Cells *cells, Blocks *blocks,
                               Vec2 centre, float radius)
{
    CellRange range = cells_touched(cells, box_grow((Box){centre, centre}, radius));
    for (int y = range.y0; y <= range.y1; y++)
        for (int x = range.x0; x <= range.x1; x++)
            if (bucket_blocks(placer, cells, cells_bucket(cells, x, y), blocks, centre, radius))
                return true;
    return false;
}

static int band_at(const Solid *solid, float y)
{
    return (int)clampf((y - solid->bottom) * solid->bands_per_metre, 0, solid->band_count - 1);
}

static void add_edge(Solid *solid, Vec2 a, Vec2 b)
{
    for (int band = band_at(solid, minf(a.y, b.y)); band <= band_at(solid, maxf(a.y, b.y)); band++)
        ARRAY_PUSH(&solid->bands[band], (Edge){a, b});
}

static void sort_into_bands(Solid *solid, Box bounds)
{
    const Shape *shape = &solid->shape;
    const Vec2 *vertices = shape->vertices;
    float height = maxf(bounds.max.y - bounds.min.y, 1), climb = 0;
    for (uint32_t i = 1; i < shape->vertex_count; i++)
        climb += fabsf(vertices[i].y - vertices[i - 1].y);
    /* Fewer bands where edges are tall, so that an edge is in a handful on average. */
    float affordable = 4 * shape->vertex_count / maxf(climb / height, 1);
    float wanted = (float)shape->vertex_count / EDGES_PER_BAND;
    solid->band_count = (int)clampf(minf(wanted, affordable), 1, BAND_LIMIT);
    solid->bands = NEW(Band, solid->band_count);
    solid->bottom = bounds.min.y;
    solid->bands_per_metre = solid->band_count / height;

    for (uint32_t ring = 0, start = 0; start < shape->vertex_count; ring++) {
        uint32_t end = shape->ring_ends ? shape->ring_ends[ring] : shape->vertex_count;
        for (uint32_t i = start; i < end; i++)
            add_edge(solid, vertices[i], vertices[i + 1 < end ? i + 1 : start]);
        start = end;
    }
}

static bool bands_contain(const Solid *solid, Vec2 point)
{
    const Band *band = &solid->bands[band_at(solid, point.y)];
    bool inside = false;
    for (size_t i = 0; i < band->count; i++) {
        Vec2 a = vec_sub(band->items[i].a, point), b = vec_sub(band->items[i].b, point);
        if ((a.y > 0) != (b.y > 0) && (vec_cross(a, b) > 0) == (b.y > 0))
            inside = !inside;
    }
    return inside;
}

static bool bands_reach(const Solid *solid, Vec2 centre, float radius)
{
    for (int at = band_at(solid, centre.y - radius); at <= band_at(solid, centre.y + radius);
         at++) {
        for (size_t i = 0; i < solid->bands[at].count; i++) {
            Edge edge = solid->bands[at].items[i];
            if (minf(edge.a.x, edge.b.x) < centre.x + radius &&
                maxf(edge.a.x, edge.b.x) > centre.x - radius &&
                vec_distance(segment_nearest(edge.a, edge.b, centre), centre) < radius)
                return true;
        }
    }
    return false;
}

static inline bool obstacle_blocks(const Placer *placer, Box bounds, uint32_t item, Vec2 centre,
                                   float radius)
{
    if (vec_length_squared(vec_sub(box_nearest(bounds, centre), centre)) > radius * radius)
        return false;
    if (item == FILLED_BOX)
        return true;
    const Solid *solid = &placer->solids.items[item];
    if (!solid->bands)
        return shape_distance(&solid->shape, centre) < radius;
    return bands_contain(solid, centre) || bands_reach(solid, centre, radius);
}

static inline bool agent_blocks(const Placer *placer, Box box, uint32_t item, Vec2 centre,
                                float radius)
{
    (void)placer, (void)item;
    float apart = radius + (box.max.x - box.min.x) / 2;
    return vec_length_squared(vec_sub(vec_lerp(box.min, box.max, 0.5f), centre)) < apart * apart;
}

Placer *placer_create(Box enclosure, Census obstacles, Census agents)
{
    Placer *placer = NEW(Placer, 1);
    placer->enclosure = enclosure;
    placer->obstacles = cells_create(obstacles);
    placer->agents = cells_create(agents);
    placer->tries_left = FIRST_TRIES;
    return placer;
}

void placer_destroy(Placer *placer)
{
    for (size_t i = 0; i < placer->solids.count; i++) {
        Solid *solid = &placer->solids.items[i];
        for (int band = 0; band < solid->band_count; band++)
            ARRAY_FREE(&solid->bands[band]);
        free(solid->bands);
    }
    ARRAY_FREE(&placer->solids);
    cells_free(&placer->obstacles);
    cells_free(&placer->agents);
    free(placer);
}

static bool is_box(const Shape *shape, Box bounds)
{
    const Vec2 corners[] = {
        bounds.min, {bounds.max.x, bounds.min.y}, bounds.max, {bounds.min.x, bounds.max.y}};
    bool same = shape->vertex_count == COUNT_OF(corners);
    for (size_t i = 0; same && i < COUNT_OF(corners); i++)
        same = shape->vertices[i].x == corners[i].x && shape->vertices[i].y == corners[i].y;
    return same;
}

void placer_add_obstacle(Placer *placer, const Shape *shape)
{
    Box bounds = shape_bounds(shape);
    if (is_box(shape, bounds)) {
        cells_add(&placer->obstacles, bounds, FILLED_BOX);
        return;
    }
    Solid solid = {.shape = *shape};
    if (shape->vertex_count > SIMPLE_VERTICES)
        sort_into_bands(&solid, bounds);
    cells_add(&placer->obstacles, bounds, (uint32_t)placer->solids.count);
    ARRAY_PUSH(&placer->solids, solid);
}

void placer_add_agent(Placer *placer, Vec2 centre, float radius)
{
    cells_add(&placer->agents, box_grow((Box){centre, centre}, radius), 0);
}

bool placer_is_clear(const Placer *placer, Vec2 centre, float radius)
{
    return box_contains(placer->enclosure, centre) &&
           !cells_block(placer, &placer->obstacles, obstacle_blocks, centre, radius);
}

static Vec2 draw_point(Random *random, Box box)
{
    float x = random_between(random, box.min.x, box.max.x);
    return vec(x, random_between(random, box.min.y, box.max.y));
}

/* Among a million agents each try would wait on memory. The coming ones are known from a copy of
 * the stream, so their cells are fetched ahead. */
PREFETCHER void prefetch_try(const Cells *cells, Random ahead, Box centres, float radius)
{
    for (int i = 0; i < 2 * PREFETCH_TRIES; i++)
        random_bits(&ahead);
    Vec2 spot = draw_point(&ahead, centres);
    CellRange range = cells_touched(cells, box_grow((Box){spot, spot}, radius));
    __builtin_prefetch(cells_bucket(cells, range.x0, range.y0));
    __builtin_prefetch(cells_bucket(cells, range.x1, range.y0));
    __builtin_prefetch(cells_bucket(cells, range.x0, range.y1));
    __builtin_prefetch(cells_bucket(cells, range.x1, range.y1));
}

bool placer_draw(Placer *placer, Random *random, Box centres, float radius, bool avoid_agents,
                 Vec2 *spot)
{
    radius += SPARE_GAP;
    for (; placer->tries_left > 0; placer->tries_left--) {
        *spot = draw_point(random, centres);
        if (avoid_agents)
            prefetch_try(&placer->agents, *random, centres, radius);
        if (placer_is_clear(placer, *spot, radius) &&
            !(avoid_agents && cells_block(placer, &placer->agents, agent_blocks, *spot, radius))) {
            placer->tries_left += TRIES_PER_SPOT;
            return true;
        }
    }
    return false;
}
