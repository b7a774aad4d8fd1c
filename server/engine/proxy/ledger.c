#include "proxy/ledger.h"

enum {
    LEAST_ORDER = 2
};

static uint32_t add_row(Ledger *ledger)
{
    size_t start = ledger->cells.count;
    ledger->cells.count += LEDGER_SIDE;
    ARRAY_RESERVE(&ledger->cells, ledger->cells.count);
    memset(ledger->cells.items + start, 0, LEDGER_SIDE * sizeof(LedgerCell));
    return (uint32_t)start;
}

void ledger_init(Ledger *ledger)
{
    *ledger = (Ledger){.used = BOX_NOWHERE};
    add_row(ledger);
}

void ledger_free(Ledger *ledger)
{
    ARRAY_FREE(&ledger->cells);
    ARRAY_FREE(&ledger->pool);
}

static uint32_t take_run(Ledger *ledger, uint32_t order)
{
    uint32_t first = ledger->spare[order];
    if (first--) {
        ledger->spare[order] = ledger->pool.items[first].entry;
        return first;
    }
    first = (uint32_t)ledger->pool.count;
    ledger->pool.count += (size_t)1 << order;
    ARRAY_RESERVE(&ledger->pool, ledger->pool.count);
    return first;
}

static void move_to_run(Ledger *ledger, LedgerCell *cell, uint32_t order)
{
    uint32_t first = take_run(ledger, order);
    Visit *pool = ledger->pool.items;
    if (cell->order) {
        memcpy(pool + first, pool + cell->first, cell->count * sizeof *pool);
        pool[cell->first].entry = ledger->spare[cell->order];
        ledger->spare[cell->order] = cell->first + 1;
    }
    cell->first = first;
    cell->order = order;
}

uint32_t ledger_add(Ledger *ledger, uint32_t index, const Visit *visit)
{
    if (!ledger->rows[index / LEDGER_SIDE])
        ledger->rows[index / LEDGER_SIDE] = add_row(ledger);
    LedgerCell *cell = ledger_cell(ledger, index);
    if (!cell->order) {
        ledger->used = box_join(ledger->used, ledger_cell_box(index));
        move_to_run(ledger, cell, LEAST_ORDER);
    } else if (cell->count == 1u << cell->order) {
        move_to_run(ledger, cell, cell->order + 1);
    }
    ledger->largest_radius = maxf(ledger->largest_radius, visit->radius);
    ledger->pool.items[cell->first + cell->count] = *visit;
    return cell->count++;
}

uint32_t ledger_remove(Ledger *ledger, uint32_t index, uint32_t place)
{
    LedgerCell *cell = ledger_cell(ledger, index);
    Visit *visits = ledger_visits(ledger, index);
    visits[place] = visits[--cell->count];
    uint32_t moved = visits[place].id;

    /* Or a crowd on the march would leave a trail of large, empty runs. */
    if (cell->order > LEAST_ORDER && cell->count < (1u << cell->order) / 4)
        move_to_run(ledger, cell, cell->order - 1);
    return moved;
}

void ledger_serialize(Ledger *ledger, Serializer *serializer)
{
    SERIALIZE_ARRAY(serializer, &ledger->cells);
    SERIALIZE_RAW(serializer, ledger->rows);
    SERIALIZE_RAW(serializer, ledger->pool.count);
    SERIALIZE_RAW(serializer, ledger->spare);
    SERIALIZE_RAW(serializer, ledger->used);
    SERIALIZE_RAW(serializer, ledger->largest_radius);
    if (ledger->pool.count == 0)
        return;
    ARRAY_RESERVE(&ledger->pool, ledger->pool.count);
    for (int order = 0; order < LEDGER_ORDERS; order++)
        for (uint32_t run = ledger->spare[order]; run; run = ledger->pool.items[run - 1].entry)
            SERIALIZE_RAW(serializer, ledger->pool.items[run - 1].entry);
    /* Only the segments under way: the rest of the pool was never written. */
    for (size_t i = 0; i < ledger->cells.count; i++) {
        LedgerCell cell = ledger->cells.items[i];
        if (cell.count > 0)
            serialize_items(serializer, ledger->pool.items + cell.first, cell.count, sizeof(Visit));
    }
}
