/* The proxy's share of a checkpoint. */
#include "proxy/state.h"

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
    ledger_serialize(&proxy->ledger, serializer);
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
