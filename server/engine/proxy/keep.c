/* The proxy's share of a checkpoint. */
#include "proxy/state.h"

/* Only the visits under way: the rest of the pool was never written. */
static void serialize_visits(Ledger *ledger, Serializer *serializer)
{
    for (size_t i = 0; i < ledger->cells.count; i++) {
        LedgerCell cell = ledger->cells.items[i];
        if (cell.count > 0)
            serialize_items(serializer, ledger->pool.items + cell.first, cell.count, sizeof(Visit));
    }
}

static void serialize_ledger(Ledger *ledger, Serializer *serializer)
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
    serialize_visits(ledger, serializer);
}

void proxy_serialize(Proxy *proxy, Serializer *serializer)
{
    SERIALIZE_RAW(serializer, proxy->frame);
    proxy->travellers.count =
        serialize_count(serializer, proxy->travellers.count, sizeof(ProxyAgent));
    ARRAY_RESERVE(&proxy->travellers, proxy->travellers.count);
    for (size_t id = 0; id < proxy->travellers.count; id++) {
        serialize_items(serializer, &proxy->travellers.items[id], 1,
                        offsetof(ProxyAgent, corridor));
        corridor_serialize(&proxy->travellers.items[id].corridor, serializer);
    }
    serialize_ledger(&proxy->ledger, serializer);
    for (size_t day = 0; day < CALENDAR_DAYS; day++)
        SERIALIZE_ARRAY(serializer, &proxy->calendar[day]);
    SERIALIZE_ARRAY(serializer, &proxy->backlog);
    SERIALIZE_ARRAY(serializer, &proxy->gates);
    SERIALIZE_RAW(serializer, proxy->gatherings);
    SERIALIZE_RAW(serializer, proxy->counts);
}

void proxy_start_at(Proxy *proxy, uint32_t frame)
{
    proxy->frame = frame;
}

void proxy_set_encounters(Proxy *proxy, uint32_t id, uint32_t encounters)
{
    while (proxy->travellers.count <= id)
        ARRAY_PUSH(&proxy->travellers, (ProxyAgent){0});
    proxy->travellers.items[id].encounters = (uint16_t)encounters;
}
