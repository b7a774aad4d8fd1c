/* The proxy's share of a checkpoint. */
#include "proxy/state.h"

/* Only the visits under way: the rest of the pool was never written. */
static void keep_visits(Ledger *ledger, Spool *spool)
{
    for (size_t i = 0; i < ledger->cells.count; i++) {
        LedgerCell cell = ledger->cells.items[i];
        if (cell.count > 0)
            spool_raw(spool, ledger->pool.items + cell.first, cell.count * sizeof(Visit));
    }
}

static void keep_ledger(Ledger *ledger, Spool *spool)
{
    SPOOL_ARRAY(spool, &ledger->cells);
    SPOOL_RAW(spool, ledger->rows);
    SPOOL_RAW(spool, ledger->pool.count);
    SPOOL_RAW(spool, ledger->spare);
    SPOOL_RAW(spool, ledger->used);
    SPOOL_RAW(spool, ledger->largest_radius);
    if (ledger->pool.count == 0)
        return;
    ARRAY_RESERVE(&ledger->pool, ledger->pool.count);
    for (int order = 0; order < LEDGER_ORDERS; order++)
        for (uint32_t run = ledger->spare[order]; run; run = ledger->pool.items[run - 1].entry)
            SPOOL_RAW(spool, ledger->pool.items[run - 1].entry);
    keep_visits(ledger, spool);
}

void proxy_keep(Proxy *proxy, Spool *spool)
{
    SPOOL_RAW(spool, proxy->frame);
    SPOOL_ARRAY(spool, &proxy->travellers);
    keep_ledger(&proxy->ledger, spool);
    for (size_t day = 0; day < CALENDAR_DAYS; day++)
        SPOOL_ARRAY(spool, &proxy->calendar[day]);
    SPOOL_ARRAY(spool, &proxy->backlog);
    SPOOL_ARRAY(spool, &proxy->gates);
    SPOOL_RAW(spool, proxy->gatherings);
    SPOOL_RAW(spool, proxy->counts);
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
