/* The proxy's share of a checkpoint. */
#include "proxy/state.h"

/* Only the visits under way: the rest of the pool was never written. */
static void keep_cell(Ledger *ledger, uint32_t cell, Tape *tape)
{
    TAPE_RAW(tape, ledger->cells[cell]);
    if (ledger->cells[cell].count > 0)
        tape_raw(tape, ledger_visits(ledger, cell), ledger->cells[cell].count * sizeof(Visit));
}

static void keep_ledger(Ledger *ledger, Tape *tape)
{
    TAPE_RAW(tape, ledger->pool.count);
    TAPE_RAW(tape, ledger->spare);
    TAPE_RAW(tape, ledger->used);
    TAPE_RAW(tape, ledger->largest_radius);
    if (ledger->pool.count == 0)
        return;
    ARRAY_RESERVE(&ledger->pool, ledger->pool.count);
    for (int order = 0; order < LEDGER_ORDERS; order++)
        for (uint32_t run = ledger->spare[order]; run; run = ledger->pool.items[run - 1].entry)
            TAPE_RAW(tape, ledger->pool.items[run - 1].entry);
    Box used = box_grow(ledger->used, LEDGER_CELL);
    for (uint32_t row = ledger_line(used.min.y); row <= ledger_line(used.max.y); row++)
        for (uint32_t column = ledger_line(used.min.x); column <= ledger_line(used.max.x); column++)
            keep_cell(ledger, row * LEDGER_SIDE + column, tape);
}

void proxy_keep(Proxy *proxy, Tape *tape)
{
    TAPE_RAW(tape, proxy->frame);
    TAPE_ARRAY(tape, &proxy->travellers);
    keep_ledger(&proxy->ledger, tape);
    for (size_t day = 0; day < CALENDAR_DAYS; day++)
        TAPE_ARRAY(tape, &proxy->calendar[day]);
    TAPE_ARRAY(tape, &proxy->backlog);
    TAPE_ARRAY(tape, &proxy->gates);
    TAPE_RAW(tape, proxy->gatherings);
    TAPE_RAW(tape, proxy->counts);
}

void proxy_start_at(Proxy *proxy, uint32_t frame)
{
    proxy->frame = frame;
}

void proxy_set_encounters(Proxy *proxy, uint32_t id, uint32_t encounters)
{
    while (proxy->travellers.count <= id)
        ARRAY_PUSH(&proxy->travellers, (Traveller){0});
    proxy->travellers.items[id].encounters = (uint16_t)encounters;
}
