/* Who is where, and when: the ground in cells, each with the visits that are under way in it.
 *
 * A cell's visits lie side by side in one pool, so a look around a point reads a few short runs of
 * memory. There are no inner pointers. */
#pragma once

#include "base/serializer.h"
#include "space/cells.h"

#define LEDGER_CELL  16.0f /* m */
#define LEDGER_SLACK 0.05f /* m that a visit may stray out of its cell */

/* In cells. The origin is in the middle of one, since that is where small scenes are drawn. */
#define LEDGER_ORIGIN 511.5f

#define VISIT_FOR_GOOD UINT32_MAX /* as an exit */

enum {
    LEDGER_SIDE = 1024, /* cells; they cover COORDINATE_LIMIT */
    LEDGER_ORDERS = 26,
    VISIT_MET_LIMIT = 255
};

/* A straight walk at a steady pace within one cell, or a stand. */
typedef struct Visit {
    Vec2 from;
    Vec2 step;            /* m a frame */
    uint32_t entry, exit; /* frames */
    float radius;
    uint32_t id : 24;
    uint32_t met : 8; /* encounters that later comers found with it */
} Visit;

typedef struct LedgerCell {
    uint32_t first; /* in the pool */
    uint32_t count : 27;
    uint32_t order : 5; /* it has room for 2^order visits; 0 for none */
} LedgerCell;

typedef struct Ledger {
    ARRAY(LedgerCell) cells;    /* whole rows; the first stands for all that were never used */
    uint32_t rows[LEDGER_SIDE]; /* where each starts */
    ARRAY(Visit) pool;
    uint32_t spare[LEDGER_ORDERS]; /* one more than the start of a free run, chained by `entry` */
    Box used;                      /* holds every visit that there has been */
    float largest_radius;
} Ledger;

void ledger_init(Ledger *ledger);
void ledger_free(Ledger *ledger);
void ledger_serialize(Ledger *ledger, Serializer *serializer);

/* Returns the visit's place in its cell. Pointers to visits do not survive either call. */
uint32_t ledger_add(Ledger *ledger, uint32_t cell, const Visit *visit);

/* The cell's last visit takes over the place. Returns whose that is. */
uint32_t ledger_remove(Ledger *ledger, uint32_t cell, uint32_t place);

static inline LedgerCell *ledger_cell(const Ledger *ledger, uint32_t cell)
{
    return &ledger->cells.items[ledger->rows[cell / LEDGER_SIDE] + cell % LEDGER_SIDE];
}

static inline Visit *ledger_visits(const Ledger *ledger, uint32_t cell)
{
    return ledger->pool.items + ledger_cell(ledger, cell)->first;
}

static inline uint32_t ledger_line(float coordinate)
{
    return (uint32_t)clampf(coordinate / LEDGER_CELL + LEDGER_ORIGIN, 0, LEDGER_SIDE - 1);
}

static inline uint32_t ledger_cell_at(Vec2 point)
{
    return ledger_line(point.y) * LEDGER_SIDE + ledger_line(point.x);
}

static inline Box ledger_cell_box(uint32_t cell)
{
    uint32_t column = cell % LEDGER_SIDE, row = cell / LEDGER_SIDE;
    Vec2 min = vec(((float)column - LEDGER_ORIGIN) * LEDGER_CELL,
                   ((float)row - LEDGER_ORIGIN) * LEDGER_CELL);
    return (Box){min, vec_add(min, vec(LEDGER_CELL, LEDGER_CELL))};
}

static inline Vec2 visit_position(const Visit *visit, uint32_t frame)
{
    uint32_t until = frame < visit->exit ? frame : visit->exit;
    return vec_along(visit->from, visit->step, (float)(int32_t)(until - visit->entry));
}

/* Goes through the cells that may hold a visit within a box:
 *
 *     for (LedgerScan scan = ledger_scan(ledger, box); ledger_next(ledger, &scan);)
 *         for (const Visit *visit = scan.begin; visit < scan.end; visit++)
 */
typedef struct LedgerScan {
    const Visit *begin, *end;
    uint32_t column, row;
    uint32_t first_column, last_column, last_row;
} LedgerScan;

static inline LedgerScan ledger_scan(const Ledger *ledger, Box box)
{
    if (!ledger->pool.count)
        return (LedgerScan){.row = 1};
    box = box_grow(box, 2 * LEDGER_SLACK);
    Vec2 min = box_nearest(ledger->used, box.min), max = box_nearest(ledger->used, box.max);
    return (LedgerScan){.column = ledger_line(min.x),
                        .row = ledger_line(min.y),
                        .first_column = ledger_line(min.x),
                        .last_column = ledger_line(max.x),
                        .last_row = ledger_line(max.y)};
}

static inline bool ledger_next(const Ledger *ledger, LedgerScan *scan)
{
    if (scan->row > scan->last_row)
        return false;
    uint32_t cell = scan->row * LEDGER_SIDE + scan->column;
    scan->begin = ledger_visits(ledger, cell);
    scan->end = scan->begin + ledger_cell(ledger, cell)->count;
    if (scan->column++ == scan->last_column) {
        scan->column = scan->first_column;
        scan->row++;
    }
    return true;
}
