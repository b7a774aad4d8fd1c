#include "space/grid.h"

#include "base/simd.h"

#define CELL_RADII     4.0f /* a cell's side, in usual radii */
#define CELL_SIDE_MIN  1.0f /* m */
#define TABLE_SIDE_MIN 16u
#define GRAIN          2048

typedef struct Rebuild {
    Grid *grid;
    const Discs *discs;
    uint32_t *cell_of; /* by index; in the memory of the radii, until they are filled in */
} Rebuild;

static void reserve(Grid *grid, uint32_t count)
{
    if (count + LANES_MAX <= grid->capacity)
        return;
    grid->capacity = count + count / 16 + 4 * LANES_MAX;
    float **fields[] = {&grid->x, &grid->y, &grid->vx, &grid->vy, &grid->radius};
    for (size_t i = 0; i < COUNT_OF(fields); i++) {
        free(*fields[i]);
        *fields[i] = NEW(float, grid->capacity);
    }
    free(grid->index);
    grid->index = NEW(uint32_t, grid->capacity);
}

/* At least one and a half cells a disc keeps the spans short wherever the crowd wraps. */
static void size_table(Grid *grid, uint32_t count)
{
    uint32_t columns = TABLE_SIDE_MIN, rows = TABLE_SIDE_MIN;
    while (columns * rows < count + count / 2)
        *(columns > rows ? &rows : &columns) *= 2;
    if (columns * rows != grid->columns * grid->rows)
        RESIZE(grid->cell_start, columns * rows + 2);
    grid->columns = columns;
    grid->rows = rows;
}

static void find_cells(void *context, size_t begin, size_t end, int worker)
{
    (void)worker;
    const Rebuild *rebuild = context;
    const Grid grid = *rebuild->grid;
    const Vec2 *position = rebuild->discs->position;
    for (size_t i = begin; i < end; i++)
        rebuild->cell_of[i] = (grid_line(&grid, position[i].y) & (grid.rows - 1)) * grid.columns +
                              (grid_line(&grid, position[i].x) & (grid.columns - 1));
}

/* A counting sort. Counts sit two places up and cursors one, which leaves the starts in place. */
static void sort_by_cell(Grid *grid, const uint32_t *cell_of)
{
    uint32_t cells = grid->columns * grid->rows, count = grid->count;
    uint32_t *start = memset(grid->cell_start, 0, (cells + 2) * sizeof *start);
    for (uint32_t i = 0; i < count; i++)
        start[cell_of[i] + 2]++;
    for (uint32_t cell = 2, sum = 0; cell < cells + 2; cell++)
        start[cell] = sum += start[cell];
    for (uint32_t i = 0; i < count; i++)
        grid->index[start[cell_of[i] + 1]++] = i;
}

static void fill_entries(void *context, size_t begin, size_t end, int worker)
{
    (void)worker;
    const Rebuild *rebuild = context;
    const Grid grid = *rebuild->grid;
    const Discs discs = *rebuild->discs;
    for (size_t entry = begin; entry < end; entry++) {
        uint32_t i = grid.index[entry];
        grid.x[entry] = discs.position[i].x;
        grid.y[entry] = discs.position[i].y;
        grid.vx[entry] = discs.velocity[i].x;
        grid.vy[entry] = discs.velocity[i].y;
        grid.radius[entry] = discs.radius[i];
    }
}

void grid_rebuild(Grid *grid, const Discs *discs, Jobs *jobs)
{
    reserve(grid, discs->count);
    size_table(grid, discs->count);
    grid->count = discs->count;
    grid->largest_radius = discs->largest_radius;
    grid->cells_per_metre = 1 / maxf(CELL_RADII * discs->usual_radius, CELL_SIDE_MIN);

    Rebuild rebuild = {grid, discs, (void *)grid->radius};
    jobs_run(jobs, grid->count, GRAIN, find_cells, &rebuild);
    sort_by_cell(grid, rebuild.cell_of);
    jobs_run(jobs, grid->count, GRAIN, fill_entries, &rebuild);
}

void grid_free(Grid *grid)
{
    void *arrays[] = {grid->x,      grid->y,     grid->vx,        grid->vy,
                      grid->radius, grid->index, grid->cell_start};
    for (size_t i = 0; i < COUNT_OF(arrays); i++)
        free(arrays[i]);
    *grid = (Grid){0};
}

size_t grid_bytes(const Grid *grid)
{
    return grid->count * (5 * sizeof(float) + sizeof(uint32_t)) +
           (size_t)grid->columns * grid->rows * sizeof *grid->cell_start;
}

void grid_serialize(Grid *grid, Serializer *serializer)
{
    grid->count = serialize_count(serializer, grid->count, sizeof(float));
    reserve(grid, grid->count);
    size_table(grid, grid->count);
    SERIALIZE_RAW(serializer, grid->largest_radius);
    SERIALIZE_RAW(serializer, grid->cells_per_metre);
    float *fields[] = {grid->x, grid->y, grid->vx, grid->vy, grid->radius};
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        serialize_raw(serializer, fields[i], grid->count * sizeof(float));
    serialize_raw(serializer, grid->index, grid->count * sizeof(uint32_t));
    serialize_raw(serializer, grid->cell_start,
                  (grid->columns * grid->rows + 1) * sizeof(uint32_t));
}
