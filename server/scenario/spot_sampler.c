/* Rejection sampling over two hashed grids, one of obstacles and one of agents. */
#include "scenario/spot_sampler.h"

#include "space/cells.h"

#define SPARE_GAP     0.01f /* m between a sampled disc and anything else */
#define CELL_SIZE_MIN 2.0   /* m */

#define ROW_STRIDE 0x9E3779B1u /* the golden ratio spreads rows evenly over the buckets */

/* A grid's item is an index into `shapes`, or else a figure that its bounds describe. */
#define ITEM_BOX   UINT32_MAX
#define ITEM_AGENT (UINT32_MAX - 1)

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

/* Fills one cache line. A full bucket is moved to `full`, and chained from the fresh one. */
typedef struct Bucket {
    Box bounds[BUCKET_ITEMS];
    uint32_t items[BUCKET_ITEMS];
    uint32_t count : 2, older : 30; /* 0, or one more than an index into `full` */
} Bucket;

/* An item is in the bucket of every cell that its bounds touch. */
typedef struct HashGrid {
    float per_metre;
    uint32_t mask;
    void *block; /* holds the buckets, aligned */
    Bucket *buckets;
    ARRAY(Bucket) full;
} HashGrid;

typedef struct CellRange {
    int x0, y0, x1, y1;
} CellRange;

typedef struct Edge {
    Vec2 a, b;
} Edge;

typedef ARRAY(Edge) Band;

/* A whole map may be one shape, so a query reads only the edges at its own height. */
typedef struct BandedShape {
    Shape shape;
    Band *bands;
    int band_count;
    float bottom, bands_per_metre;
} BandedShape;

struct SpotSampler {
    Box enclosure;
    HashGrid obstacles, agents;
    ARRAY(BandedShape) shapes;
    uint64_t tries_left;
};

/* How many things of what size a grid will hold, from which it picks its cell size. */
typedef struct SizeEstimate {
    double count;
    double area, span; /* of their bounding boxes: width * height and width + height, summed */
} SizeEstimate;

static void estimate_add(SizeEstimate *estimate, double count, double width, double height)
{
    estimate->count += count;
    estimate->area += count * width * height;
    estimate->span += count * (width + height);
}

static HashGrid hash_grid_create(SizeEstimate estimate)
{
    double size = CELL_SIZE_MIN, entries;
    while ((entries = estimate.area / (size * size) + estimate.span / size + estimate.count) >
           ENTRIES_PER_ITEM * estimate.count + SPARE_ENTRIES)
        size *= 2;
    uint32_t count = 1;
    while (count < entries * 2 / BUCKET_ITEMS)
        count *= 2;
    char *block = memory_new((size_t)count + 1, sizeof(Bucket));
    Bucket *aligned = (Bucket *)(block + -(uintptr_t)block % sizeof(Bucket));
    return (HashGrid){(float)(1 / size), count - 1, block, aligned, {0}};
}

static CellRange cells_touched(const HashGrid *grid, Box box)
{
    Vec2 low = vec_scale(box.min, grid->per_metre), high = vec_scale(box.max, grid->per_metre);
    return (CellRange){(int)floorf(low.x), (int)floorf(low.y), (int)floorf(high.x),
                       (int)floorf(high.y)};
}

static Bucket *hash_grid_bucket(const HashGrid *grid, int x, int y)
{
    return &grid->buckets[((uint32_t)y * ROW_STRIDE + (uint32_t)x) & grid->mask];
}

static void hash_grid_add(HashGrid *grid, Box bounds, uint32_t item)
{
    CellRange range = cells_touched(grid, bounds);
    for (int y = range.y0; y <= range.y1; y++) {
        for (int x = range.x0; x <= range.x1; x++) {
            Bucket *bucket = hash_grid_bucket(grid, x, y);
            if (bucket->count == BUCKET_ITEMS) {
                ARRAY_PUSH(&grid->full, *bucket);
                *bucket = (Bucket){.older = grid->full.count};
            }
            bucket->bounds[bucket->count] = bounds;
            bucket->items[bucket->count++] = item;
        }
    }
}

static int band_at(const BandedShape *banded, float y)
{
    return (int)clampf((y - banded->bottom) * banded->bands_per_metre, 0, banded->band_count - 1);
}

static void sort_into_bands(BandedShape *banded, Box bounds)
{
    const Shape *shape = &banded->shape;
    const Vec2 *vertices = shape->vertices;
    float height = maxf(bounds.max.y - bounds.min.y, 1), climb = 0;
    for (uint32_t i = 1; i < shape->vertex_count; i++)
        climb += fabsf(vertices[i].y - vertices[i - 1].y);
    /* Fewer bands where edges are tall, so that an edge is in a handful on average. */
    float affordable = 4 * shape->vertex_count / maxf(climb / height, 1);
    float wanted = (float)shape->vertex_count / EDGES_PER_BAND;
    banded->band_count = (int)clampf(minf(wanted, affordable), 1, BAND_LIMIT);
    banded->bands = NEW(Band, banded->band_count);
    banded->bottom = bounds.min.y;
    banded->bands_per_metre = banded->band_count / height;

    for (uint32_t index = 0; index < shape_rings(shape); index++) {
        ShapeRing ring = shape_ring(shape, index);
        for (uint32_t i = 0; i < ring.count; i++) {
            Vec2 a = ring.vertices[i], b = ring.vertices[(i + 1) % ring.count];
            int top = band_at(banded, maxf(a.y, b.y));
            for (int band = band_at(banded, minf(a.y, b.y)); band <= top; band++)
                ARRAY_PUSH(&banded->bands[band], (Edge){a, b});
        }
    }
}

static bool bands_contain(const BandedShape *banded, Vec2 point)
{
    const Band *band = &banded->bands[band_at(banded, point.y)];
    bool inside = false;
    for (size_t i = 0; i < band->count; i++) {
        Vec2 a = vec_sub(band->items[i].a, point), b = vec_sub(band->items[i].b, point);
        if ((a.y > 0) != (b.y > 0) && (vec_cross(a, b) > 0) == (b.y > 0))
            inside = !inside;
    }
    return inside;
}

static bool bands_reach(const BandedShape *banded, Vec2 centre, float radius)
{
    for (int at = band_at(banded, centre.y - radius); at <= band_at(banded, centre.y + radius);
         at++) {
        for (size_t i = 0; i < banded->bands[at].count; i++) {
            Edge edge = banded->bands[at].items[i];
            if (minf(edge.a.x, edge.b.x) < centre.x + radius &&
                maxf(edge.a.x, edge.b.x) > centre.x - radius &&
                vec_distance(segment_nearest(edge.a, edge.b, centre), centre) < radius)
                return true;
        }
    }
    return false;
}

static inline bool item_blocks(const SpotSampler *sampler, Box box, uint32_t item, Vec2 centre,
                               float radius)
{
    if (item == ITEM_AGENT)
        return vec_length_squared(vec_sub(vec_lerp(box.min, box.max, 0.5f), centre)) <
               squaref(radius + (box.max.x - box.min.x) / 2);
    if (vec_length_squared(vec_sub(box_nearest(box, centre), centre)) > radius * radius)
        return false;
    if (item == ITEM_BOX)
        return true;
    const BandedShape *banded = &sampler->shapes.items[item];
    if (!banded->bands)
        return shape_distance(&banded->shape, centre) < radius;
    return bands_contain(banded, centre) || bands_reach(banded, centre, radius);
}

static inline bool bucket_blocks(const SpotSampler *sampler, const HashGrid *grid,
                                 const Bucket *bucket, Vec2 centre, float radius)
{
    for (; bucket; bucket = bucket->older ? &grid->full.items[bucket->older - 1] : NULL)
        for (int i = 0; i < bucket->count; i++)
            if (item_blocks(sampler, bucket->bounds[i], bucket->items[i], centre, radius))
                return true;
    return false;
}

static inline bool is_blocked(const SpotSampler *sampler, const HashGrid *grid, Vec2 centre,
                              float radius)
{
    CellRange range = cells_touched(grid, box_around(centre, radius));
    for (int y = range.y0; y <= range.y1; y++)
        for (int x = range.x0; x <= range.x1; x++)
            if (bucket_blocks(sampler, grid, hash_grid_bucket(grid, x, y), centre, radius))
                return true;
    return false;
}

SpotSampler *sampler_create(const ScenarioBuilder *builder)
{
    const Scenario *scenario = builder->scenario;
    SizeEstimate obstacles = {0}, agents = {0};
    for (size_t i = 0; i < scenario->obstacles.count; i++) {
        Box box = shape_bounds(&scenario->obstacles.items[i]);
        estimate_add(&obstacles, 1, box.max.x - box.min.x, box.max.y - box.min.y);
    }
    for (size_t i = 0; i < builder->scatters.count; i++) {
        const Scatter *scatter = &builder->scatters.items[i];
        estimate_add(&obstacles, scatter->count, scatter->size, scatter->size);
    }
    for (size_t i = 0; i < builder->groups.count; i++) {
        const AgentGroup *group = &builder->groups.items[i];
        double diameter = 2 * (group->def.params.radius + group->radius_spread);
        estimate_add(&agents, group->count, diameter, diameter);
    }
    SpotSampler *sampler = NEW(SpotSampler, 1);
    *sampler = (SpotSampler){builder->enclosure, hash_grid_create(obstacles),
                             hash_grid_create(agents), .tries_left = FIRST_TRIES};
    for (size_t i = 0; i < scenario->obstacles.count; i++)
        sampler_add_obstacle(sampler, &scenario->obstacles.items[i]);
    return sampler;
}

void sampler_destroy(SpotSampler *sampler)
{
    for (size_t i = 0; i < sampler->shapes.count; i++) {
        BandedShape *banded = &sampler->shapes.items[i];
        for (int band = 0; band < banded->band_count; band++)
            ARRAY_FREE(&banded->bands[band]);
        free(banded->bands);
    }
    ARRAY_FREE(&sampler->shapes);
    ARRAY_FREE(&sampler->obstacles.full);
    ARRAY_FREE(&sampler->agents.full);
    free(sampler->obstacles.block);
    free(sampler->agents.block);
    free(sampler);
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

void sampler_add_obstacle(SpotSampler *sampler, const Shape *shape)
{
    Box bounds = shape_bounds(shape);
    if (is_box(shape, bounds)) {
        hash_grid_add(&sampler->obstacles, bounds, ITEM_BOX);
        return;
    }
    BandedShape banded = {.shape = *shape};
    if (shape->vertex_count > SIMPLE_VERTICES)
        sort_into_bands(&banded, bounds);
    hash_grid_add(&sampler->obstacles, bounds, (uint32_t)sampler->shapes.count);
    ARRAY_PUSH(&sampler->shapes, banded);
}

void sampler_add_agent(SpotSampler *sampler, Vec2 centre, float radius)
{
    hash_grid_add(&sampler->agents, box_around(centre, radius), ITEM_AGENT);
}

bool sampler_is_clear(const SpotSampler *sampler, Vec2 centre, float radius)
{
    return box_contains(sampler->enclosure, centre) &&
           !is_blocked(sampler, &sampler->obstacles, centre, radius);
}

static Vec2 random_point(Random *random, Box box)
{
    float x = random_between(random, box.min.x, box.max.x);
    return vec(x, random_between(random, box.min.y, box.max.y));
}

/* Among a million agents each try would wait on memory. A copy of the stream tells where a later
 * try will fall, so its buckets are fetched ahead. */
PREFETCHER void prefetch_try(const HashGrid *grid, Random ahead, Box centres, float radius)
{
    for (int i = 0; i < 2 * PREFETCH_TRIES; i++)
        random_bits(&ahead);
    Vec2 spot = random_point(&ahead, centres);
    CellRange range = cells_touched(grid, box_around(spot, radius));
    __builtin_prefetch(hash_grid_bucket(grid, range.x0, range.y0));
    __builtin_prefetch(hash_grid_bucket(grid, range.x1, range.y0));
    __builtin_prefetch(hash_grid_bucket(grid, range.x0, range.y1));
    __builtin_prefetch(hash_grid_bucket(grid, range.x1, range.y1));
}

bool sampler_find_spot(SpotSampler *sampler, Random *random, Box centres, float radius,
                       bool avoid_agents, Vec2 *spot)
{
    radius += SPARE_GAP;
    for (; sampler->tries_left > 0; sampler->tries_left--) {
        *spot = random_point(random, centres);
        if (avoid_agents)
            prefetch_try(&sampler->agents, *random, centres, radius);
        if (sampler_is_clear(sampler, *spot, radius) &&
            !(avoid_agents && is_blocked(sampler, &sampler->agents, *spot, radius))) {
            sampler->tries_left += TRIES_PER_SPOT;
            return true;
        }
    }
    return false;
}
